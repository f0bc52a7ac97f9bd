"""From a SAM with any roles to one with the model's accounts. Every rule keeps each account's balance."""

from dataclasses import replace

import numpy as np

from xlcge.models.pep.accounts import FIXED, INDUSTRIES, PREFIXES, PRIVATE, companion, kind_of, roles_of
from xlcge.models.pep.fitting.account_map import PUBLIC, Homes
from xlcge.models.pep.fitting.unread_flows import reroute
from xlcge.sam.aggregate import merge
from xlcge.sam.fitting.folding import Folded, Step, combined, hides_typo, ignored, require_an_economy
from xlcge.sam.fitting.rerouting import (
    LEVIES,
    ON_IMPORTS,
    ON_PURCHASES,
    Draft,
    added_up,
    own_products,
    without_margin_accounts,
    without_subsidies,
)
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.roles import FOREIGN, having


def fold(source: Sam) -> Folded:
    require_an_economy(source)
    sam = source.only(np.flatnonzero(~having(source, "ignore")).tolist())
    values, steps = without_margin_accounts(sam)
    homes = Homes(sam)
    draft = Draft(homes.labels, roles_of(homes.labels[: -len(FIXED)]), [*ignored(source), *steps])
    _place(sam, values, homes, draft)
    reroute(draft)

    labels, sectors = homes.labels, homes.labels[: -len(FIXED)]
    places = [labels.index(homes.of.get(n, "GVT")) for n in range(len(sam.labels))]
    meanings = PREFIXES | FIXED
    merged = replace(
        merge(sam, places, labels),
        values=draft.tidied(),
        roles=roles_of(sectors),
        descriptions=tuple(meanings[kind_of(label)][1] for label in labels),
        source=source,
    )
    groups = {label: PUBLIC for label in labels if kind_of(label) == "PUB"}
    for number, group in enumerate(sam.attributes.get("group", ())):
        groups |= dict.fromkeys(homes.all_of(number) if group else (), group)
    return Folded(
        replace(merged, hides_typo=hides_typo(source, merged)),
        combined(draft.steps),
        {sam.labels[number]: home for number, home in homes.of.items()},
        groups,
    )


def _place(sam: Sam, values: Array, homes: Homes, draft: Draft) -> None:
    """Add each published cell to the draft. A tax goes by who pays it, and its account is the government's."""
    roles, taxes = sam.roles, having(sam, *LEVIES)
    values, subsidies = without_subsidies(sam, values, draft, taxes)

    def receiver(n: int) -> str:
        return homes.products[n] if roles[n] == "sector" else homes.of.get(n, "GVT")

    for to, by in np.argwhere(values).tolist():
        amount, payer = float(values[to, by]), homes.of.get(by, "GVT")
        if roles[by] == "sector" and roles[to] in (*FOREIGN, *ON_IMPORTS, "exptx", "margin"):
            payer = homes.products[by]
        if roles[by] == "margin":
            continue
        if roles[to] == "margin":
            total = values[:, to].sum()
            for supplier in np.flatnonzero(values[:, to]).tolist():
                draft.add(receiver(supplier), payer, amount * values[supplier, to] / total)
        elif taxes[to] and not taxes[by]:
            funding = payer == "GVT" and subsidies[:, to].any()
            if roles[to] in ON_PURCHASES and kind_of(payer) in ("H", "GVT", "INV", "VSTK") and not funding:
                draft.on_purchases[draft.place[payer]] += amount
            elif payer != "GVT":
                account, meaning = _tax_account(roles[to], payer, homes.taxed_factor(to))
                draft.add(account, payer, amount)
                if meaning:
                    draft.steps.append(
                        Step(f"Taxes that the model lacks count as {meaning}", abs(amount), (sam.labels[to],))
                    )
                if roles[to] == "exptx" and kind_of(payer) == "I":
                    draft.on_exports[draft.place[payer]] += amount
        elif not (taxes[by] and receiver(to) == "GVT") and not (
            roles[by] == "export" and receiver(to) == payer
        ):
            draft.add(receiver(to), payer, amount)

    own_products(sam, draft, homes.of, homes.products)
    added_up(sam, values, draft, homes.of, FIXED)


def _tax_account(role: str, payer: str, factor: str | None) -> tuple[str, str]:
    """Where a tax goes and, unless it is the model's own kind for that place, what it counts as there."""
    kind = kind_of(payer)
    if role == "exptx" and kind in ("I", "X"):
        return "GVT", ""
    if role in ("fcttx", "fctts") and kind in INDUSTRIES and factor:
        return companion(factor), ""
    if kind == "I":
        return (
            ("TM", "tariffs" * (role != "imptx"))
            if role in ON_IMPORTS
            else ("TI", "taxes on products" * (role != "indtx"))
        )
    if kind in PRIVATE:
        return "TD", "direct taxes" * (role != "dirtx")
    if kind in INDUSTRIES:
        return "GVT", "taxes on production" * (role != "prdtx")
    return "GVT", "export taxes" if kind == "X" else "other income of the government"
