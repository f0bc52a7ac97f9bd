"""From a SAM with any roles to one with the model's accounts. Every rule keeps each account's balance."""

from dataclasses import replace

import numpy as np

from xlcge.models.mongolia.accounts import FIXED
from xlcge.models.mongolia.fitting.account_map import MongoliaAccounts
from xlcge.models.mongolia.fitting.bilateral import with_own_rates
from xlcge.models.mongolia.fitting.table_labels import relabelled_tables
from xlcge.sam.fitting import rerouting
from xlcge.sam.fitting.folding import (
    Folded,
    Step,
    combined,
    hides_typo,
    leave_out_ignored,
    require_an_economy,
)
from xlcge.sam.fitting.rerouting import LEVIES, Draft
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import FACTORS, FOREIGN, PRIVATE, TAXES
from xlcge.sam.splitting import split_factors
from xlcge.text import normal_label


def fold(source: Sam) -> Folded:
    require_an_economy(source)
    sam, moved = split_factors(source)
    splits = [Step(f"Part of {old} became {new}", amount) for (old, new), amount in moved.items()]
    sam, _ = leave_out_ignored(sam)
    homes, steps = MongoliaAccounts(sam), [*leave_out_ignored(source)[1], *splits]
    draft = homes.make_draft(steps, TAXES, ("Govnt", "Invst", "DelSt", "BOP"))
    # With a direct tax account, or in the manual's own labels, a transfer to government is meant as one.
    shows_direct_tax = "dirtx" in sam.roles or "govnt" in map(normal_label, sam.labels)
    _reroute(draft, homes.world, shows_direct_tax=shows_direct_tax)

    described = (*homes.inherited(sam.descriptions)[: -len(FIXED)], *(text for _, text in FIXED.values()))
    merged = homes.merge(replace(sam, tables={}), draft)
    merged = replace(merged, descriptions=described, attributes=homes.attributes(), source=source)
    merged, kept = with_own_rates(sam, relabelled_tables(sam, homes, merged))
    groups = zip(homes.labels, homes.inherited(sam.attributes.get("group", ())), strict=True)
    return Folded(
        replace(merged, hides_typo=hides_typo(source, merged)),
        combined([*draft.steps, *kept]),
        {sam.labels[number]: home for number, home in (homes.of | homes.products).items()},
        {account: group for account, group in groups if group},
    )


def _reroute(draft: Draft, world: str, *, shows_direct_tax: bool) -> None:
    v, state = draft.values, draft.one("government")
    rerouting.reroute_direct_sales(draft)
    _move_trade_to_partners(draft, draft.place[world])
    rerouting.reroute_factor_payments(draft, (*PRIVATE, "government"))
    rule = "Factor income that is saved directly is saved by its owners"
    rerouting.pass_through_owners(draft, rule, ("investment",), FACTORS, PRIVATE)
    rerouting.net_capital_accounts(draft)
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
    rerouting.drop_own_payments(draft)


def _move_trade_to_partners(draft: Draft, world: int) -> None:
    """Give the partners all the trade, and the balance of payments all else."""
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
