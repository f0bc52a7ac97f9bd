"""Sorting accounts into broad kinds by whom they pay and who pays them.

Each kind has a usual pattern of payments. An account's misfit is how far it departs from the pattern of
its kind, given the kinds of the others, and the search looks for the kinds with the least misfit in all.
It needs no labels; what they suggest only tips the scale.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, permutations, takewhile
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from xlcge.sam.kinds import (
    ABSENCE,
    ENTERPRISE,
    FACTOR,
    GOOD,
    GOVERNMENT,
    HOUSEHOLD,
    INVESTMENT,
    PRODUCER,
    RARITY,
    TAX,
    UNKNOWN,
    WORLD,
    usual,
)
from xlcge.sam.matrix import Array

Kinds = NDArray[np.int64]
T = TypeVar("T")

# An economy has about one each of these.
_SINGLE = [GOVERNMENT, INVESTMENT, WORLD]
# How much misfit a suggestive name makes up for.
_HINT = 0.6
_LARGE = 400  # accounts


@dataclass(frozen=True)
class Sorting:
    """Each account's kind, its misfit, and the next best kind with how much worse that would be."""

    kinds: Kinds
    misfits: Array
    runners_up: Kinds
    margins: Array
    is_cut_short: bool


class _Effort:
    """How many more passes over the table the search may make.

    A SAM needs a few hundred. A table that is no economy would take thousands, which for a large one is minutes.
    """

    def __init__(self, accounts: int) -> None:
        self.left = max(450, 1_000_000_000 // (accounts * (accounts + 500)))

    def allows(self, steps: Iterable[T]) -> Iterator[T]:
        """The steps, for as long as there are passes left."""
        return takewhile(lambda _: self.left > 0, steps)


class _Flows:
    """A SAM's payments as shares of each account's spending and receipts, for every view of it to use."""

    def __init__(self, values: Array) -> None:
        flows = np.abs(values)
        np.fill_diagonal(flows, 0.0)
        spent, received = flows.sum(axis=0), flows.sum(axis=1)
        self.size = np.maximum(spent, received) + 1e-300
        # Row i holds account i's spending, or its receipts, by partner. An empty side fits any kind.
        self.sides = (
            (flows / np.where(spent, spent, 1)).T.copy(),
            flows / np.where(received, received, 1)[:, None],
        )
        self.empty = (spent == 0, received == 0)
        self.effort = _Effort(len(flows))
        self._last_kinds, self._last_shares = np.full(len(flows), -1), list[Array]()

    def shares(self, kinds: Kinds) -> list[Array]:
        """Each account's spending, and its receipts, by the kind of its partners."""
        self.effort.left -= 1
        members, changed = np.eye(UNKNOWN + 1), np.flatnonzero(kinds != self._last_kinds)
        if len(kinds) > _LARGE and len(changed) < len(kinds) / 10:  # one attempt is much like the last
            change = members[kinds[changed]] - members[self._last_kinds[changed]]
            pairs = zip(self._last_shares, self.sides, strict=True)
            shares = [share + side[:, changed] @ change for share, side in pairs]
        else:
            shares = [side @ members[kinds] for side in self.sides]
            self._last_kinds, self._last_shares = kinds.copy(), [share.copy() for share in shares]
        for share, empty in zip(shares, self.empty, strict=True):
            share[empty, UNKNOWN] = 1.0
        return shares


class _Economy:
    """A SAM seen as having its activities and commodities `apart`, or as one account per sector."""

    def __init__(self, flows: _Flows, hinted: Array, apart: bool, pooled: bool) -> None:
        self.size, self.sides, self.shares, self.effort = flows.size, flows.sides, flows.shares, flows.effort
        self.prior = RARITY - _HINT * hinted
        # An account that passes everything to one other is a conduit, not a decision maker.
        conduits = self.sides[0].max(axis=1) > 0.9999
        self.prior[np.ix_(conduits, (PRODUCER, HOUSEHOLD, *_SINGLE))] += 0.3
        self.prior[:, GOOD] += 0 if apart else 0.1
        self.apart = apart
        self.usual = usual(apart, pooled)

    def misfits(self, shares: list[Array]) -> Array:
        """Each account's misfit as each kind."""
        total = np.zeros((len(shares[0]), UNKNOWN))
        for share, (most, needs) in zip(shares, self.usual, strict=True):
            total += _unusual(share[:, None, :UNKNOWN] - most) + np.maximum(1 - share @ needs, 0)
        return total

    def total(self, kinds: Kinds, shares: list[Array]) -> float:
        """The misfit of the whole economy."""
        everyone = np.arange(len(kinds))
        total = self.prior[everyone, kinds].sum()
        for share, (most, needs) in zip(shares, self.usual, strict=True):
            total += _unusual(share[:, :UNKNOWN] - most[kinds]).sum()
            total += np.maximum(1 - (share @ needs)[everyone, kinds], 0).sum()
        size = np.bincount(kinds, self.size, UNKNOWN)
        # Taxes and government mirror factors and households, but are smaller.
        small = max(0.0, 1 - size[FACTOR] / max(2 * size[TAX], 0.07 * size.sum()))
        small += max(0.0, 1 - size[HOUSEHOLD] / max(size[GOVERNMENT], 0.05 * size.sum()))
        return float(
            total + ABSENCE @ np.maximum(1 - size / (0.008 * size.sum()), 0) + (2 + len(kinds) / 10) * small
        )

    def core(self, factors: list[int], with_household: bool = True) -> Kinds:
        """Take some accounts for factors: their payers are then producers, and theirs may be goods."""
        kinds = np.full(len(self.size), UNKNOWN)
        producers = self.sides[0][:, factors].sum(axis=1) > 0.02
        if self.apart:
            # The world pays producers too, for exports, but not mostly one of them.
            makers = self.sides[0][:, producers]
            kinds[makers.max(axis=1, initial=0) > np.maximum(0.05, 0.6 * makers.sum(axis=1))] = GOOD
        kinds[producers] = PRODUCER
        kinds[factors] = FACTOR
        # Most of a factor's income reaches a household, directly or through an enterprise.
        account = max(factors, key=lambda factor: self.size[factor], default=0)
        for _ in range(2 * with_household):
            account = int(self.sides[0][account].argmax())
            if kinds[account] == UNKNOWN and self.sides[0][account] @ (kinds <= GOOD) > 0.25:
                kinds[account] = HOUSEHOLD
                break
        return kinds

    def complete(self, known: Kinds) -> Kinds:
        """Settle the unknown accounts, the clearest first."""
        kinds, shares = known.copy(), self.shares(known)
        # Had they been producers or goods, most of them would be known already.
        prior = self.prior - RARITY * 0.7 + 0.3 * (np.arange(UNKNOWN) <= GOOD)
        prior[:, FACTOR] += 0.05
        while (unknown := np.flatnonzero(kinds == UNKNOWN)).size:
            costs = self.misfits([share[unknown] for share in shares]) + prior[unknown]
            costs[:, _SINGLE] += 0.4 * (np.bincount(kinds, minlength=UNKNOWN)[_SINGLE] > 0)
            seen = 2 - shares[0][unknown, UNKNOWN] - shares[1][unknown, UNKNOWN]
            ranked = np.sort(costs, axis=1)
            clearest = np.argsort(-(ranked[:, 1] - ranked[:, 0] + seen), kind="stable")[
                : 1 + len(unknown) // 8
            ]
            settled = unknown[clearest]
            kinds[settled] = costs[clearest].argmin(axis=1)
            change = np.eye(UNKNOWN + 1)[kinds[settled]] - np.eye(UNKNOWN + 1)[UNKNOWN]
            for share, side in zip(shares, self.sides, strict=True):
                share += side[:, settled] @ change
        revised = (self.misfits(shares) + self.prior).argmin(axis=1)
        return min((kinds, revised), key=self.score)

    def score(self, kinds: Kinds) -> float:
        return self.total(kinds, self.shares(kinds))

    def fits(self, kinds: Kinds) -> bool:
        """Whether every account is as usual for its kind, in an economy with the usual institutions."""
        one_each = all(np.count_nonzero(kinds == kind) == 1 for kind in _SINGLE)
        return bool(one_each and self.own_misfits(kinds).max() < 0.05)

    def own_misfits(self, kinds: Kinds) -> Array:
        return self.misfits(self.shares(kinds))[np.arange(len(kinds)), kinds]

    def retry(self, kinds: Kinds, core: Kinds) -> Kinds:
        """Try each large account as each of the few institutions, and settle the others again around it."""
        best = self.score(kinds)
        outside = np.flatnonzero((core == UNKNOWN) | (kinds > FACTOR))
        hubs = outside[self.hubs(outside, kinds)[:8]]
        for kind, trusted in (
            (HOUSEHOLD, ()),
            (WORLD, ()),
            (GOVERNMENT, (WORLD,)),
            (INVESTMENT, (WORLD, GOVERNMENT, TAX)),
        ):
            for hub in self.effort.allows(hubs.tolist()):
                known = core.copy()
                known[outside] = np.where(np.isin(kinds[outside], trusted), kinds[outside], UNKNOWN)
                if kind == GOVERNMENT:
                    known[self.sides[0][:, hub] > 0.999] = TAX
                known[hub] = kind
                if (score := self.score(trial := self.complete(known))) < best - 1e-9:
                    best, kinds = score, trial
        return kinds

    def reshuffle(self, kinds: Kinds, core: Kinds) -> Kinds:
        """Try every way of casting the largest loose accounts as government, investment and the world."""
        loose = np.flatnonzero(
            ((core == UNKNOWN) | (kinds > FACTOR)) & ~np.isin(kinds, (FACTOR, HOUSEHOLD, ENTERPRISE))
        )
        known = kinds.copy()
        known[loose] = UNKNOWN
        base, sides = self.shares(known), [side[:, loose] for side in self.sides]

        def shares(cast: Kinds) -> list[Array]:
            change = np.eye(UNKNOWN + 1)[cast] - np.eye(UNKNOWN + 1)[UNKNOWN]
            return [share + side @ change for share, side in zip(base, sides, strict=True)]

        best = self.score(kinds)
        for hubs in self.effort.allows(permutations(self.hubs(loose, kinds)[:5].tolist(), len(_SINGLE))):
            self.effort.left -= 4 * len(loose) // len(kinds)
            cast = np.full(len(loose), UNKNOWN)
            for _ in range(3):
                cast[list(hubs)] = _SINGLE
                cast = (self.misfits([share[loose] for share in shares(cast)]) + self.prior[loose]).argmin(
                    axis=1
                )
            cast[list(hubs)] = _SINGLE
            known[loose] = cast
            if (score := self.total(known, shares(cast))) < best - 1e-9:
                best, kinds = score, known.copy()
        return kinds

    def hubs(self, accounts: Kinds, kinds: Kinds) -> Kinds:
        """The places in `accounts` of the likely institutions: those taken for one, and the best connected."""
        links = sum(np.count_nonzero(side[accounts], axis=1) for side in self.sides)
        return np.lexsort((-self.size[accounts] * links, ~np.isin(kinds[accounts], _SINGLE)))

    def moved(self, kinds: Kinds, shares: list[Array], account: int, kind: int) -> tuple[Kinds, list[Array]]:
        """The kinds and shares after one account changes kind."""
        changed, updated = kinds.copy(), [share.copy() for share in shares]
        changed[account] = kind
        for share, side in zip(updated, self.sides, strict=True):
            share[:, kinds[account]] -= side[:, account]
            share[:, kind] += side[:, account]
        return changed, updated

    def improve(self, kinds: Kinds) -> tuple[float, Kinds]:
        """Change one account at a time, counting the effect on the others, while that helps."""
        shares = self.shares(kinds)
        best = self.total(kinds, shares)
        for _ in range(8):
            before = best
            costs = self.misfits(shares) + self.prior
            own = costs[np.arange(len(kinds)), kinds]
            suspects = np.argsort(-(own + self.size / self.size.max() + (kinds > GOOD)), kind="stable")[:40]
            for account in self.effort.allows(suspects.tolist()):
                for kind in np.argsort(costs[account])[:5].tolist():
                    if kind != kinds[account]:
                        trial = self.moved(kinds, shares, account, kind)
                        if kinds[account] in _SINGLE and np.count_nonzero(kinds == kinds[account]) > 1:
                            # A second government or world may be propping up a neighbour's wrong kind.
                            revised = (self.misfits(trial[1]) + self.prior).argmin(axis=1)
                            revised[account] = kind
                            trial = min(
                                trial, (revised, self.shares(revised)), key=lambda each: self.total(*each)
                            )
                        if (total := self.total(*trial)) < best - 1e-9:
                            best, (kinds, shares) = total, trial
            if best == before:
                break
        return best, kinds


# A total misfit, the kinds that give it, and the layout that they assume.
Attempt = tuple[float, Kinds, _Economy]


def _unusual(excess: Array) -> Array:
    """How unusual some shares are.

    A share that should not be there at all counts from its first percent; a large one counts more.
    """
    excess = np.maximum(excess, 0)
    return (0.4 * excess / (excess + 0.01) + 1.5 * excess).sum(axis=-1)


def _named_start(economy: _Economy, hinted: Array) -> Kinds:
    """An attempt that takes every name at its word."""
    kinds = economy.core(np.flatnonzero(hinted[:, FACTOR]).tolist())
    named = hinted[:, FACTOR:].any(axis=1)
    kinds[named] = FACTOR + hinted[named, FACTOR:].argmax(axis=1)
    return economy.complete(kinds)


def _names_agree(kinds: Kinds, economy: _Economy, hinted: Array) -> bool:
    """Whether every factor, tax and institution is what its name says, and nothing is far out of pattern."""
    named = hinted[np.arange(len(kinds)), kinds] > 0
    return bool(
        named[kinds >= FACTOR].all()
        and economy.own_misfits(kinds).max() < 0.6
        and {*_SINGLE} <= {*kinds.tolist()}
    )


def _starts(economy: _Economy, with_household: bool) -> list[tuple[float, Kinds, Kinds, _Economy]]:
    """The most promising first attempts, each with its misfit and the core that it grew from."""
    attempts = {}
    # A factor is a large account that gets next to nothing back from those that it pays.
    one_way = 1 - (economy.sides[0] * (economy.sides[1] > 0.02)).sum(axis=1)
    count = 8 if len(one_way) > 40 else 14
    likely = [
        np.argsort(-economy.size * weight, kind="stable")[:count].tolist() for weight in (1, one_way**8)
    ]
    first, *others = dict.fromkeys(likely[0] + likely[1])
    for factor in chain([first], economy.effort.allows(others)):
        core = economy.core([factor], with_household)
        kinds = economy.complete(core)
        if (factors := np.flatnonzero(kinds == FACTOR).tolist()) != [factor]:
            wider = economy.core(factors, with_household)
            if economy.score(second := economy.complete(wider)) < economy.score(kinds):
                kinds, core = second, wider
        score = round(economy.score(kinds), 9)
        attempts[score] = (score, kinds, core, economy)
    return [attempts[score] for score in sorted(attempts)[:2]]


def _search(layouts: list[_Economy], hinted: Array) -> Attempt:
    named = layouts if hinted[:, FACTOR].any() else []
    found = [(*economy.improve(_named_start(economy, hinted)), economy) for economy in named]
    if not (found and _names_agree(*_best(found)[1:], hinted)):
        for with_household in (True, False):
            starts = [start for economy in layouts for start in _starts(economy, with_household)]
            for _, kinds, core, economy in sorted(starts, key=lambda start: start[0])[:3]:
                kinds = economy.retry(economy.improve(kinds)[1], core)
                found.append((*economy.improve(economy.reshuffle(kinds, core)), economy))
                if economy.fits(found[-1][1]) or economy.effort.left <= 0:
                    return _best(found)
        # The best attempt knows the factors better than any start did, so begin once more from them.
        for _ in layouts[0].effort.allows(range(3)):
            misfit, kinds, economy = _best(found)
            core = economy.core(np.flatnonzero(kinds == FACTOR).tolist())
            found.append((*economy.improve(economy.reshuffle(economy.retry(kinds, core), core)), economy))
            if found[-1][0] > misfit - 1e-9:
                break
    return _best(found)


def _best(attempts: list[Attempt]) -> Attempt:
    return min(attempts, key=lambda attempt: attempt[0])


def sort_accounts(values: Array, hinted: Array) -> Sorting:
    """The kind of each account. `hinted` has a row per account, with a weight under each kind that it may be."""
    flows = _Flows(values)
    effort = flows.effort

    def search(*, pooled: bool) -> Attempt:
        return _search([_Economy(flows, hinted, apart, pooled) for apart in (False, True)], hinted)

    misfit, kinds, economy = search(pooled=False)
    if (
        effort.left > 0
        and economy.own_misfits(kinds).max() > 0.3
        and not _names_agree(kinds, economy, hinted)
    ):
        pooled = search(pooled=True)
        if pooled[0] < misfit - 1:
            _, kinds, economy = pooled
    everyone, is_cut_short = np.arange(len(kinds)), effort.left <= 0
    misfits = economy.misfits(economy.shares(kinds))
    costs = misfits - _HINT * hinted
    own = costs[everyone, kinds]
    costs[everyone, kinds] = np.inf
    return Sorting(
        kinds, misfits[everyone, kinds], costs.argmin(axis=1), costs.min(axis=1) - own, is_cut_short
    )
