"""Moving the payments that the model does not read into cells that it does, with a record of each rule."""

import numpy as np

from xlcge.models.pep.accounts import companion
from xlcge.sam.fitting import rerouting
from xlcge.sam.fitting.rerouting import AGENTS, CAPITAL, CRUMB, Draft
from xlcge.sam.matrix import Array
from xlcge.sam.roles import PRIVATE


def reroute(draft: Draft) -> None:
    rerouting.reroute_direct_sales(draft)
    _move_exports(draft)
    rerouting.reroute_factor_payments(draft, AGENTS)
    rule = "Wages paid to others than households pass through households"
    others = "enterprise", "government", "bop", "investment"
    rerouting.pass_through_owners(draft, rule, others, ("labour",), ("household",))
    rule = "Capital income that is saved directly is saved by its owners"
    rerouting.pass_through_owners(draft, rule, ("investment",), CAPITAL, PRIVATE)
    rerouting.net_capital_accounts(draft)
    _move_taxes(draft)
    rerouting.drop_own_payments(draft)


def _move_exports(draft: Draft) -> None:
    """Move exports in a commodity's own row to its export account, with their tax and their share of margins."""
    v, goods, makers = draft.values, draft.of("commodity"), draft.of("activity")
    world, state, stocks, saving = (draft.one(role) for role in ("bop", "government", "stocks", "investment"))
    for good, _ in draft.cells(("commodity",), ("bop",)):
        sold, output, imports = v[good, world], v[makers, good].sum(), v[world, good]
        moved = _borne_by_exports(draft, good) if output else np.zeros(len(v))
        wanted = sold - moved.sum()
        made = _at_most(wanted, output)
        again = _at_most(wanted - made, imports) if wanted - made > CRUMB * abs(sold) else 0.0
        rest = wanted - made - again if wanted - made - again > CRUMB * abs(sold) else 0.0
        draft.note("Exports bear their share of a commodity's margins", moved[goods].sum(), good)
        draft.note("Exports above output were netted out of imports, as re-exports", again, good)
        draft.note("Exports above output and imports were left in stocks", rest, good)
        v[world, good] -= again
        for cell in ((good, stocks), (stocks, saving), (saving, world)):
            v[cell] += rest
        moved[makers] = v[makers, good] * (made / output if output else 0)
        v[:, good] -= moved
        levies = draft.of("imptx", "indtx")
        rule = "Taxes on a commodity that is nearly all exported count as export taxes"
        draft.note(rule, moved[levies].sum(), good)
        moved[state], moved[levies] = moved[state] + moved[levies].sum(), 0
        account = draft.place[companion(draft.labels[good])]
        v[:, account] += moved
        v[account, world] += moved.sum()
        v[good, world] = 0


def _at_most(amount: float, limit: float) -> float:
    """An amount, up to a limit. One within rounding error of the limit takes all of it."""
    return limit if amount > limit * (1 - 10 * CRUMB) else amount


def _borne_by_exports(draft: Draft, good: int) -> Array:
    """The margins and taxes in a commodity's column that fall on its exports."""
    paid = draft.values[:, good].copy()
    goods, taxes = draft.of("commodity"), draft.of("government", "imptx", "indtx")
    state, own_tax = draft.one("government"), draft.on_exports[good]
    paid[state] -= own_tax
    sold = draft.values[good, draft.one("bop")] - own_tax
    untaxed = paid.sum() - paid[taxes].sum()
    # Other taxes fall on the home market, unless that would leave it no supply to fall on.
    shared = goods if sold < untaxed else np.concatenate([goods, taxes])
    borne = np.zeros(len(paid))
    borne[shared] = paid[shared] * _at_most(sold / (untaxed if sold < untaxed else paid.sum()), 1)
    borne[state] += own_tax
    return borne


def _move_taxes(draft: Draft) -> None:
    v = draft.values
    state, tariffs, on_products = (draft.one(role) for role in ("government", "imptx", "indtx"))

    def move(rule: str, payer: int, old: int, new: int) -> None:
        draft.note(rule, v[old, payer], payer)
        v[new, payer] += v[old, payer]
        v[old, payer] = 0

    for good in draft.of("commodity").tolist():
        move("What a commodity pays straight to government is a tax on products", good, state, on_products)
        if not v[draft.one("bop"), good]:
            move("A tariff without imports is a tax on products", good, tariffs, on_products)
    for factor in draft.of("labour", *CAPITAL).tolist():
        account = draft.place[companion(draft.labels[factor])]
        for industry in np.flatnonzero((v[account] != 0) & (v[factor] == 0)).tolist():
            move("A tax on a factor that is not used is a tax on production", industry, account, state)
    for firm in draft.of("enterprise").tolist():
        if not v[firm, draft.of(*CAPITAL)].any():
            move("The tax of a firm without capital income is a transfer", firm, draft.one("dirtx"), state)
    accounts = draft.of("fcttx", "dirtx", "imptx", "indtx")
    v[state, accounts] = v[accounts].sum(axis=1)
