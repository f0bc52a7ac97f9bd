"""Giving each account its role, from its pattern of payments, its label and its description."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.kinds import (
    DEPRECIATION,
    ENTERPRISE,
    FACTOR,
    GOOD,
    GOVERNMENT,
    HOUSEHOLD,
    INVESTMENT,
    KINDS,
    PRODUCER,
    RELAY,
    SUBSIDY,
    SUPPLY,
    TAX,
    WORLD,
)
from xlcge.sam.matrix import Array, Guess, Mask, Sam
from xlcge.sam.patterns import sort_accounts
from xlcge.sam.roles import FACTORS, FOREIGN, ROLES, TAXES
from xlcge.sam.tables import Entry, by_position
from xlcge.sam.two_level import stated_roles
from xlcge.sam.words import GOODS, suggested
from xlcge.sam.world.region import stated_guesses
from xlcge.text import listing, nearest, normal_label

_KINDS_OF_ROLE = {
    **dict.fromkeys(GOODS, SUPPLY),
    **dict.fromkeys(("margin", "stocks"), (RELAY,)),
    "export": (GOOD, RELAY),
    **dict.fromkeys(FACTORS, (FACTOR,)),
    **dict.fromkeys(FOREIGN, (WORLD,)),
    **dict.fromkeys((*TAXES, "ntb"), (TAX, SUBSIDY)),
    **{KINDS[kind]: (kind,) for kind in (HOUSEHOLD, ENTERPRISE, GOVERNMENT, INVESTMENT, DEPRECIATION)},
}
_PLAIN_REASONS = {
    HOUSEHOLD: "it lives on factor income and buys goods",
    ENTERPRISE: "it receives factor income and passes it on without buying goods",
    GOVERNMENT: "it collects taxes and spends them",
    DEPRECIATION: "it passes all that it receives to investment",
}
_SPELLINGS = {"labor": "labour", "row": "bop", "firm": "enterprise", "tariff": "imptx"}

# A role, the reason for it, and whether the pattern alone leaves it in doubt.
Finding = tuple[str, str, bool]


def recognise(sam: Sam, given: Sequence[Entry] = ()) -> Sam:
    """The SAM with a role and a `Guess` for each account. The roles in `given` overrule, and guide, the rest."""
    entries = by_position(given, sam.labels)
    fixed = {i: _role(entry) for i, entry in entries.items() if entry.value}
    hints = [(fixed[i],) if i in fixed else hint for i, hint in enumerate(_hints(sam))]
    live = [i for i in np.flatnonzero(sam.used).tolist() if fixed.get(i) != "ignore"]
    guesses = [
        Guess(label, hint[0] if hint else "ignore", "it is empty")
        for label, hint in zip(sam.labels, hints, strict=True)
    ]
    stated = stated_guesses(sam)
    if any(i not in fixed and i not in stated for i in live):
        reader = _Reader(sam.only(live), [hints[i] for i in live], np.isin(live, list(fixed)))
        for position, i in enumerate(live):
            guesses[i] = reader.guess(position)
        if reader.sorting.is_cut_short:
            sam = sam.noting(
                "The search for roles reached its limit for a table this large. "
                "Check every role, or give them all in a table of accounts."
            )
    for i, role in stated_roles(sam).items():
        if guesses[i].role != role or guesses[i].doubtful:
            guesses[i] = Guess(sam.labels[i], role, "its label says so, in PEP's layout")
    for i, guess in stated.items():
        guesses[i] = guess
    for i, role in fixed.items():
        at = entries[i].at
        guesses[i] = Guess(sam.labels[i], role, f"set at {at}" if at else "set by you", at=at)
    columns = dict.fromkeys(name for entry in entries.values() for name in entry.more)
    attributes = {
        name: tuple(entries[i].more.get(name, "") if i in entries else "" for i in range(len(guesses)))
        for name in columns
    }
    return replace(
        sam,
        roles=tuple(guess.role for guess in guesses),
        guesses=tuple(guesses),
        descriptions=attributes.pop("description", sam.descriptions),
        attributes={**sam.attributes, **attributes},
    )


def upright(sam: Sam) -> Sam:
    """Turn a SAM in which a column receives from a row, which shows as households paying for labour."""
    hints = _hints(sam)
    earners = [i for i, hint in enumerate(hints) if hint and set(hint) <= set(FACTORS)]
    households = [i for i, hint in enumerate(hints) if hint == ("household",)]
    if not any(hints[i] == ("labour",) for i in earners):
        return sam
    earned = sam.values[np.ix_(households, earners)].sum()
    paid = sam.values[np.ix_(earners, households)].sum()
    if paid <= max(20 * earned, 0.5 * sam.values[earners].sum(), 0.3 * sam.values[:, households].sum()):
        return sam
    turned = replace(sam, values=sam.values.T.copy(), locate=lambda row, column: sam.where(column, row) or "")
    return turned.noting("The table was transposed: in it, columns received from rows.")


def _hints(sam: Sam) -> list[tuple[str, ...]]:
    return list(map(suggested, sam.labels, sam.descriptions or [""] * len(sam.labels)))


def _kinds_of(roles: Sequence[str]) -> list[int]:
    return [kind for role in roles for kind in _KINDS_OF_ROLE.get(role, ())]


def _role(entry: Entry) -> str:
    role = _SPELLINGS.get(normal_label(entry.value), normal_label(entry.value))
    if role not in ROLES:
        raise InputError(
            f'"{entry.value}" is not a role.{nearest(role, ROLES)} The roles are {listing(ROLES, most=len(ROLES))}.',
            entry.at,
        )
    return role


class _Reader:
    """Narrows each account's broad kind down to a role."""

    def __init__(self, sam: Sam, hints: list[tuple[str, ...]], fixed: Mask) -> None:
        self.sam, self.hints = sam, hints
        hinted = np.zeros((len(hints), len(KINDS)))
        for i, hint in enumerate(hints):
            weight = 6 if hint == ("ntb",) else 2 if normal_label(sam.labels[i]) in TAXES else 1
            hinted[i, _kinds_of(hint)] = 100 if fixed[i] else weight
        self.sorting = sort_accounts(sam.values, hinted)
        self.kinds = self.sorting.kinds.copy()
        self.flows = np.abs(sam.values)
        np.fill_diagonal(self.flows, 0.0)
        self.spent, self.received = self.flows.sum(axis=0), self.flows.sum(axis=1)
        self.kinds[self.kinds == RELAY] = GOOD
        # A world that buys nothing and lends all its receipts looks like depreciation: only its name tells.
        self.kinds[self.among(DEPRECIATION) & (hinted[:, WORLD] > hinted[:, DEPRECIATION])] = WORLD
        for i in np.flatnonzero(self.among(GOOD)).tolist():
            if self._is_partner(i):
                self.kinds[i] = WORLD
        producers, goods = self.among(PRODUCER), self.among(GOOD)
        self.imports: Array = self.flows[self.among(WORLD)].sum(axis=0)
        self.exports: Array = self.flows[:, self.among(WORLD)].sum(axis=1)
        # Activities and commodities are apart if producers are paid by goods rather than by their users.
        at_home = (self.received - self.exports)[producers].sum()
        self.apart = bool((self.flows @ goods)[producers].sum() > 0.5 * at_home)

    def among(self, *kinds: int) -> Mask:
        return np.isin(self.kinds, kinds)

    def pays(self, i: int, *kinds: int) -> float:
        """The share of an account's spending that goes to these kinds."""
        return float(self.flows[:, i] @ self.among(*kinds) / (self.spent[i] or 1))

    def gets(self, i: int, *kinds: int) -> float:
        """The share of an account's receipts that comes from these kinds."""
        return float(self.flows[i] @ self.among(*kinds) / (self.received[i] or 1))

    def guess(self, i: int) -> Guess:
        kind, hint, sorting = int(self.kinds[i]), self.hints[i], self.sorting
        narrow = {
            PRODUCER: self._producer,
            GOOD: self._good,
            FACTOR: self._factor,
            TAX: self._tax,
            SUBSIDY: self._subsidy,
            INVESTMENT: self._investment,
            WORLD: self._world,
        }
        role, reason, doubtful = (
            narrow[kind](i) if kind in narrow else (KINDS[kind], _PLAIN_REASONS[kind], False)
        )
        if role in hint and not doubtful:
            reason += ", and its name agrees"
        if sorting.misfits[i] > (1.2 if role in hint else 0.6):
            reason, doubtful = f"{reason}, but some of its payments are unusual for that", True
        elif kind > GOOD and role not in hint and kind == sorting.kinds[i] and sorting.margins[i] < 0.1:
            reason, doubtful = f"{reason}, but {KINDS[sorting.runners_up[i]]} would fit as well", True
        elif kind in (GOVERNMENT, INVESTMENT, WORLD) and not hint and np.count_nonzero(self.among(kind)) > 1:
            reason, doubtful = f"{reason}, but so does another account", True
        elif kind > GOOD and role != "fcttx" and hint and kind not in _kinds_of(hint):
            reason, doubtful = f"{reason}, though its name suggests {hint[0]}", True
        return Guess(self.sam.labels[i], role, reason, doubtful)

    def _is_partner(self, i: int) -> bool:
        """Whether an account hands its imports to the balance of payments and is handed its exports."""
        imports, handed = self.gets(i, PRODUCER, GOOD) * self.received[i], self.pays(i, WORLD) * self.spent[i]
        customers = np.count_nonzero(self.flows[i] * self.among(PRODUCER, GOOD))
        lone = self.pays(i, PRODUCER, GOOD, WORLD) > 0.9999 and self.gets(i, PRODUCER, GOOD, WORLD) > 0.9999
        exports = self.gets(i, WORLD) > 0 and self.pays(i, PRODUCER, GOOD) > 0
        return bool(lone and exports and customers > 1 and abs(imports - handed) < 1e-3 * imports)

    def _producer(self, i: int) -> Finding:
        if self.apart and (self.pays(i, WORLD) <= 0.2 or self.gets(i, GOOD) > 0.9):
            return "activity", "it pays factors and sells through commodities", False
        return "sector", "it pays factors and sells its own product", False

    def _good(self, i: int) -> Finding:
        hint = self.hints[i]
        sellers = self.flows[:, i] * self.among(PRODUCER, GOOD)
        # An account that only passes money on to what final buyers buy is not itself a product.
        relays = self.pays(i, GOOD if self.apart else PRODUCER, TAX) > 0.9999 and sellers.any()
        if self.gets(i, INVESTMENT) > 0.9999 and (relays or "stocks" in hint):
            return "stocks", "investment pays it, and it buys goods", False
        if "margin" in hint and (relays or self.gets(i, PRODUCER, GOOD, WORLD) > 0.9999):
            return "margin", "it buys the services that carry goods", False
        if "stocks" in hint and relays:
            return "stocks", "it buys goods and produces nothing", False
        if self.gets(i, GOVERNMENT) > 0.9999 and relays:
            return self._subsidy(i)
        if self.gets(i, WORLD) > 0.9999 and not self.imports[i] and sellers.any():
            if relays and self.exports[sellers > 0].any():
                return "margin", "it sells services abroad beside the sectors' own exports", True
            if "export" in hint or self.exports[self.among(GOOD) & (self.exports < self.received)].sum() == 0:
                return "export", "it sells only abroad", False
        if self.apart and relays and self.gets(i, GOOD) > 0.9999 and self._main_supplier(i):
            return "activity", "it supplies a commodity, though it pays no factors", False
        if relays and self.gets(i, PRODUCER, GOOD, WORLD) > 0.9999 and np.count_nonzero(self.flows[i]) > 1:
            return "margin", "goods pay it, and it buys services", False
        if not self.apart:
            return "sector", "it is a good that pays no factors", False
        if not self.spent[i] and self.gets(i, GOOD) > 0.9999:
            return "activity", "it has sales but no costs", False
        return "commodity", "its users pay it, and it pays its producers or the world", False

    def _main_supplier(self, i: int) -> bool:
        """Whether an account sells mostly to one good, and more than any producer does."""
        good = self.flows[i].argmax()
        rivals = self.flows[:, good] @ self.among(PRODUCER)
        return bool(self.flows[i, good] > max(0.8 * self.received[i], rivals))

    def _factor(self, i: int) -> Finding:
        reason = "producers pay it, and it passes that on as income"
        if named := [role for role in self.hints[i] if role in FACTORS]:
            earned = self.flows[np.ix_(self.among(HOUSEHOLD), self.among(FACTOR))].any()
            if named[0] == "labour" and earned and self.pays(i, ENTERPRISE) > 0.3:
                return "capital", f"{reason}, largely to enterprises, though its name suggests labour", True
            return named[0], reason, False
        factors = np.flatnonzero(self.among(FACTOR)).tolist()

        def narrow(j: int) -> bool:
            small = self.spent[j] < 0.15 * self.spent[factors].sum()
            return bool(small and _overlap(self.flows[j], self.flows[factors].sum(axis=0)) < 0.88)

        if len(factors) > 2 and narrow(i) and self.pays(i, ENTERPRISE) < 0.5:
            return "land", f"{reason}; it is small, and few producers use much of it", True
        kept = {j: self.pays(j, ENTERPRISE, DEPRECIATION, INVESTMENT, GOVERNMENT) for j in factors}
        if kept[i] > 0.1:
            return "capital", f"{reason}, partly to enterprises or government", True
        # With nothing to tell them apart, the largest is taken for labour and the next for capital.
        rest = sorted(
            (j for j in factors if not set(self.hints[j]) & set(FACTORS)), key=lambda j: -self.spent[j]
        )
        named_roles = {role for j in factors for role in self.hints[j]}
        if "capital" not in named_roles and max(kept.values()) <= 0.1:
            wide = [j for j in rest if len(factors) == 2 or not narrow(j)]
            if i in wide and wide.index(i) == ("labour" not in named_roles):
                return "capital", f"{reason}; nothing tells labour from capital", True
        return "labour", f"{reason} to households", True

    def _tax(self, i: int) -> Finding:
        hint = self.hints[i]
        named = hint[0] if len(hint) < len(TAXES) and hint and hint[0] in (*TAXES, "ntb") else None
        goods, final = self.gets(i, PRODUCER, GOOD), self.gets(i, HOUSEHOLD, GOVERNMENT, INVESTMENT)
        if normal_label(self.sam.labels[i]) == named or named == "ntb":
            return named, "it collects a levy", False
        if goods < 0.01 and not self.gets(i, INVESTMENT):
            if named in ("indtx", "vattx") and not self.gets(i, ENTERPRISE, FACTOR):
                return "indtx", "buyers pay it, and it pays government", False
            return "dirtx", "it is paid out of incomes to government", named not in (None, "dirtx", "fcttx")
        if named is None and set(hint) & set(FACTORS) and self.gets(i, PRODUCER) > 0.9999:
            return "fcttx", "producers pay it to government, and it is named after a factor", False
        if final and named != "indtx" and (named == "dirtx" or self.gets(i, ENTERPRISE, FACTOR)):
            return "dirtx", "it is paid to government out of incomes, but by goods too", True
        if final and named not in ("imptx", "exptx", "prdtx", "fcttx"):
            return "indtx", "producers and final buyers pay it to government", named is None
        reason = "producers or goods pay it to government"
        if named in ("imptx", "exptx", "prdtx", "fcttx", "dirtx"):
            return named, reason, False
        if self.apart and self.gets(i, PRODUCER) > 0.9:
            return "prdtx", "activities pay it to government", False
        on_sales = "indtx" if self.apart else "vattx" if named == "vattx" else "prdtx"
        if named:
            return on_sales, reason, False
        for role, base, flow in (("imptx", self.imports, "imports"), ("exptx", self.exports, "exports")):
            if i == self._likeliest_on(base, role):
                return role, f"{reason}, in step with their {flow}", True
        return on_sales, reason, True

    def _likeliest_on(self, base: Array, role: str) -> int | None:
        """The unnamed tax on goods that looks most like a tax on `base`, if any does."""
        taxes = np.flatnonzero(self.among(TAX)).tolist()
        if any(self.hints[j] == (role,) for j in taxes):
            return None
        payers = self.among(GOOD) if self.apart else self.among(PRODUCER, GOOD)
        base, whole = base * payers, self.spent * payers
        scores = {}
        for j in taxes:
            paid = self.flows[j]
            unnamed = len(self.hints[j]) != 1 and paid @ payers > 0.99 * paid.sum()
            # A tax is not paid on a flow that is absent, and is rarely larger than its flow.
            if unnamed and paid[paid > 1.5 * base].sum() < 0.01 * paid.sum():
                scores[j] = _overlap(paid, base) - _overlap(paid, whole)
        if role == "exptx":
            tariff = self._likeliest_on(self.imports, "imptx")
            scores = {j: score - 0.15 for j, score in scores.items() if j != tariff}
        best = max(scores, key=lambda j: scores[j], default=None)
        rivals = sum(self.flows[j] @ payers > 0 for j in taxes)
        least = -0.03 if rivals > 1 and role == "imptx" else 0
        return best if best is not None and scores[best] > least else None

    def _subsidy(self, i: int) -> Finding:
        hint, reason = self.hints[i], "government pays it, and it pays producers or goods"
        if len(hint) == 1 and hint[0] in TAXES:
            return hint[0], reason, False
        return "indtx" if self.pays(i, GOOD) > 0.5 else "prdtx", reason, True

    def _investment(self, i: int) -> Finding:
        if "stocks" in self.hints[i] and np.count_nonzero(self.among(INVESTMENT)) > 1:
            return "stocks", "it buys goods out of saving", False
        return "investment", "it collects saving and buys goods", False

    def _world(self, i: int) -> Finding:
        several = np.count_nonzero(self.among(WORLD)) > 1
        if several and self.gets(i, PRODUCER, GOOD) + self.pays(i, PRODUCER, GOOD) > 0:
            return "partner", "it sells imports and buys exports", False
        return "bop", "it settles payments with the rest of the world", False


def _overlap(first: Array, second: Array) -> float:
    """How alike two distributions are, from 0 to 1."""
    return float(np.sqrt(first / first.sum() * second / (second.sum() or 1)).sum())
