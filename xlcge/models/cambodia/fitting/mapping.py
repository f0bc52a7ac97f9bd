"""From a SAM with any roles to one with the model's accounts."""

from collections.abc import Sequence
from dataclasses import replace

from xlcge.models.cambodia.fitting.ledger import Ledger
from xlcge.models.cambodia.fitting.products import TAX_ACCOUNTS, Products
from xlcge.models.cambodia.fitting.unread_flows import reroute
from xlcge.sam.aggregate import merge
from xlcge.sam.fitting.folding import (
    Folded,
    combined,
    hides_typo,
    leave_out_ignored,
    require_an_economy,
    step,
)
from xlcge.sam.matrix import Sam
from xlcge.sam.roles import PRODUCERS
from xlcge.text import normal_label

_ACCOUNT_OF_ROLE = {
    "labour": "lab",
    "capital": "kap",
    "land": "fct",
    "resource": "fct",
    "household": "hh",
    "enterprise": "hh",
    "government": "gov",
    "investment": "inv",
    "stocks": "inv",
    "depreciation": "depr",
    "margin": "marg",
    "bop": "row",
    "partner": "row",
    **TAX_ACCOUNTS,
}


def fold(sam: Sam, labels: Sequence[str]) -> Folded:
    """Fold a SAM with roles into its sectors followed by `labels`. Any gaps are carried along."""
    require_an_economy(sam)
    source, (sam, steps) = sam, leave_out_ignored(sam)
    sam = _with_accounts(sam)
    products = Products(sam)
    values = products.values
    sectors = [i for i in products.sectors.tolist() if values[i].any() or values[:, i].any()]
    names = [_free_name(sam.labels[i], labels, sam.labels) for i in sectors]
    position = {account: i for i, account in enumerate(sectors)}
    # A sector with no flows at all is left out; adding its zeros to the first changes nothing.
    groups = [
        position.get(int(products.home[home]), 0)
        if role in PRODUCERS
        else len(sectors) + labels.index(_ACCOUNT_OF_ROLE[role])
        for role, home in zip(sam.roles, products.home, strict=True)
    ]
    folded = merge(replace(sam, values=values), groups, (*names, *labels), rounded_as=sam)
    for account in labels:
        members = [
            i for i, group in enumerate(groups) if folded.labels[group] == account and sam.values[i].any()
        ]
        if len(members) > 1:
            amounts = sam.values[members].sum(axis=1)
            steps += step(f"Accounts were added up into {account}", amounts, [sam.labels[i] for i in members])
    ledger = Ledger(folded)
    ledger.record("Payments within the rest of the world were netted out", ledger.take("row", "row"))
    reroute(ledger)
    descriptions = tuple(sam.descriptions[i] for i in sectors) if sam.descriptions else ()
    homes = {
        label: folded.labels[group]
        for label, group, role, home in zip(sam.labels, groups, sam.roles, products.home, strict=True)
        if label and (role not in PRODUCERS or products.home[home] in position)
    }
    tidied = replace(folded, values=ledger.tidied(), descriptions=descriptions, source=source)
    steps = [*products.steps, *steps, *ledger.steps]
    return Folded(replace(tidied, hides_typo=hides_typo(source, folded)), combined(steps), homes)


def _with_accounts(sam: Sam) -> Sam:
    """Add an empty, nameless account for each role that the rules pay into and the SAM lacks."""
    missing = tuple(role for role in ("government", "prdtx", "indtx", "exptx") if role not in sam.roles)
    return sam.with_empty([""] * len(missing), missing)


def _free_name(label: str, reserved: Sequence[str], others: Sequence[str]) -> str:
    """A sector's label, changed if it is that of one of the model's own accounts."""
    if normal_label(label) not in reserved:
        return label
    taken = set(map(normal_label, others))
    while normal_label(label) in taken:
        label += "_s"
    return label
