"""From a SAM with any roles to one with the model's accounts. Every rule keeps each account's balance."""

from dataclasses import replace

import numpy as np

from xlcge.models.mongolia.accounts import FIXED
from xlcge.models.mongolia.fitting.account_map import ACCOUNT_OF, Homes
from xlcge.models.mongolia.fitting.bilateral import with_own_rates
from xlcge.models.mongolia.fitting.table_labels import relabelled_tables
from xlcge.sam.aggregate import merge
from xlcge.sam.fitting import rerouting
from xlcge.sam.fitting.folding import Folded, Step, combined, hides_typo, ignored, require_an_economy
from xlcge.sam.fitting.rerouting import AGENTS, LEVIES, ON_IMPORTS, ON_PURCHASES, Draft
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.roles import FACTORS, FOREIGN, PRIVATE, TAXES, having
from xlcge.sam.splitting import split_factors
from xlcge.text import normal_label

# By payer: the taxes that the model has, of which the first stands for any other; and what that one is.
_TAXES_OF = {
    "activity": (("prdtx", "vattx", "fcttx", "fctts"), "taxes on production"),
    "commodity": (("indtx", "vattx", "exptx", *ON_IMPORTS), "sales taxes"),
    "export": (("exptx",), "export taxes"),
    "household": (("dirtx", "hldts"), "direct taxes"),
    "enterprise": (("dirtx",), "direct taxes"),
}


def fold(source: Sam) -> Folded:
    require_an_economy(source)
    sam, moved = split_factors(source)
    splits = [Step(f"Part of {old} became {new}", amount) for (old, new), amount in moved.items()]
    sam = sam.only(np.flatnonzero(~having(sam, "ignore")).tolist())
    values, steps = rerouting.without_margin_accounts(sam)
    homes = Homes(sam)
    draft = Draft(homes.labels, homes.roles, [*ignored(source), *splits, *steps])
    _place(sam, values, homes, draft)
    # With a direct tax account, or in the manual's own labels, a transfer to government is meant as one.
    _reroute(
        draft, homes.world, shows_direct_tax="dirtx" in sam.roles or "govnt" in map(normal_label, sam.labels)
    )

    places = [draft.place[homes.of.get(n, "Govnt")] for n in range(len(sam.labels))]
    described = homes.inherited(sam.descriptions)[: -len(FIXED)]
    merged = replace(
        merge(replace(sam, tables={}), places, homes.labels),
        values=draft.tidied(),
        roles=homes.roles,
        descriptions=(*described, *(meaning for _, meaning in FIXED.values())),
        attributes=homes.attributes(),
        source=source,
    )
    merged, kept = with_own_rates(sam, relabelled_tables(sam, homes, merged))
    groups = zip(homes.labels, homes.inherited(sam.attributes.get("group", ())), strict=True)
    return Folded(
        replace(merged, hides_typo=hides_typo(source, merged)),
        combined([*draft.steps, *kept]),
        {sam.labels[number]: home for number, home in (homes.of | homes.products).items()},
        {account: group for account, group in groups if group},
    )


def _place(sam: Sam, values: Array, homes: Homes, draft: Draft) -> None:
    """Add each published cell to the draft. A tax goes by who pays it."""
    roles, levies = sam.roles, having(sam, *LEVIES)
    values, subsidies = rerouting.without_subsidies(sam, values, draft, having(sam, *TAXES))

    def receiver(n: int) -> str:
        return homes.products[n] if roles[n] == "sector" else homes.of[n]

    for to, by in np.argwhere(values).tolist():
        amount, payer, kind = float(values[to, by]), homes.of[by], roles[by]
        if kind == "sector":
            on_goods = roles[to] in (*FOREIGN, *ON_IMPORTS, "exptx", "margin")
            payer, kind = (homes.products[by], "commodity") if on_goods else (payer, "activity")
        if kind == "margin" or (kind == "export" and receiver(to) == payer):
            continue
        if roles[to] == "margin":
            for supplier in np.flatnonzero(values[:, to]).tolist():
                draft.add(receiver(supplier), payer, amount * values[supplier, to] / values[:, to].sum())
        elif levies[by]:
            if not levies[to] and roles[to] != "government":
                draft.add(receiver(to), payer if kind == "ntb" and roles[to] in AGENTS else "Govnt", amount)
        elif levies[to] or (roles[to] == "government" and kind in ("activity", "commodity", "export")):
            if not (kind == "government" and subsidies[:, to].any()):  # which only funds the subsidies
                _tax(draft, roles[to], sam.labels[to], payer, kind, amount)
        else:
            draft.add(receiver(to), payer, amount)
    rerouting.own_products(sam, draft, homes.of, homes.products)
    rerouting.added_up(sam, values, draft, homes.of, ("Govnt", "Invst", "DelSt", "BOP"))


def _tax(draft: Draft, role: str, label: str, payer: str, kind: str, amount: float) -> None:
    if role in ON_PURCHASES and kind in ("government", "investment", "stocks"):
        draft.on_purchases[draft.place[payer]] += amount
    elif kind != "government":
        taxes, meaning = _TAXES_OF.get(kind, (("government",), "transfers to government"))
        if role in ON_PURCHASES and kind == "household":
            taxes, meaning = ("hldts",), "taxes on household purchases"
        draft.add(ACCOUNT_OF[role if role in taxes else taxes[0]], payer, amount)
        if role not in taxes:
            rule = f"Taxes that the model lacks for their payer count as {meaning}"
            draft.steps.append(Step(rule, abs(amount), (label,)))


def _reroute(draft: Draft, world: str, *, shows_direct_tax: bool) -> None:
    v, state = draft.values, draft.one("government")
    rerouting.direct_sales(draft)
    _partners(draft, draft.place[world])
    rerouting.factor_payments(draft, (*PRIVATE, "government"))
    rerouting.through_owners(
        draft,
        "Factor income that is saved directly is saved by its owners",
        ("investment",),
        FACTORS,
        PRIVATE,
    )
    rerouting.capital_accounts(draft)
    makers = draft.of("activity")
    v[draft.one("prdtx"), makers] += v[state, makers]
    v[state, makers] = 0
    homes, direct = draft.of("household"), draft.one("dirtx")
    if not (shows_direct_tax or v[direct, homes].any()):
        rule = "What households pay straight to government is their direct tax"
        draft.record(rule, v[state, homes], [draft.labels[n] for n in homes])
        v[direct, homes], v[state, homes] = v[state, homes], 0
    levies = draft.of(*LEVIES)
    v[state, levies] = 0
    v[state, levies] = v[levies].sum(axis=1) - v[:, levies].sum(axis=0)
    rerouting.own_payments(draft)


def _partners(draft: Draft, world: int) -> None:
    """Partners have all the trade, and the balance of payments all else."""
    v, balance, partners = draft.values, draft.one("bop"), draft.of("partner")
    goods, others = draft.roles == "commodity", ~np.isin(draft.roles, ("commodity", *FOREIGN))
    for cells in (v, v.T):
        if len(partners) > 1:
            rule = f"Trade with no partner named is with {draft.labels[world]}"
            draft.record(rule, cells[balance] * goods)
        cells[world, goods] += cells[balance, goods]
        cells[balance, goods] = 0
        stray = cells[partners] * others
        draft.record("Partners' payments other than for trade go through BOP", stray.sum(axis=0))
        cells[balance] += stray.sum(axis=0)
        cells[partners] *= goods
    for cells in (v, v.T):
        cells[balance, partners] = cells[np.ix_(partners, goods)].sum(axis=1)
