"""Balancing all the regions of a global SAM at once, so that they still agree on their trade."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam import balance
from xlcge.sam.check import last_digit
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.world.cells import KINDS, PLACE, PLACES, Accounts, Numbers, Place
from xlcge.sam.world.check import fault, largest_gap, square
from xlcge.sam.world.matrix import AXES, WorldSam
from xlcge.text import figure

MOST_ACCOUNTS = 5_000

# Payments that need another to exist.
LEVIED_ON = {"tariff": "trade", "export_tax": "trade", "margins": "trade", "factor_use_tax": "factor_use"}
_TAXES = [kind for kind, (_, role) in KINDS.items() if role.endswith("tx")]


def settle(sam: WorldSam, *, force: bool = False, method: str = "entropy") -> WorldSam:
    """Remove gaps that are rounding. Others are refused, unless `force` says to remove them too."""
    if (error := fault(sam)) and not force:
        raise error
    return _settled(sam, method, rounding=not error)


def _settled(sam: WorldSam, method: str, *, rounding: bool) -> WorldSam:
    balance.require_method(method)
    if not sam.given or not (gap := largest_gap(sam)):
        return replace(sam, given=None)
    unit = last_digit(square(sam.given, 0))
    agreed = replace(
        sam,
        trade=_agreed(sam.trade, sam.given.array(PLACE["imports"])),
        margin_exports=_agreed(sam.margin_exports, sam.given.array(PLACE["margins_bought"])),
        given=None,
    )
    balanced = _balanced(without_strays(agreed, unit), method, unit)
    changes = largest_changes(sam, balanced, 1 if rounding else 5)
    return balanced.noting(balance.removal_note(gap, method, changes, rounding=rounding))


def settled_as(sam: WorldSam, merged: WorldSam, *, force: bool = False) -> WorldSam:
    """Settle the aggregate of a SAM. Its gaps are rounding if they were before, and are traced to their lines."""
    error = fault(sam)
    if error and merged is not sam and not fault(merged):
        return settle(merged.noting(f"{balance.LET_THROUGH} {error}"))
    if error and not force:
        raise error
    return _settled(merged, "entropy", rounding=not error)


def largest_changes(before: WorldSam, after: WorldSam, most: int) -> list[tuple[str, float, float]]:
    """The cells that changed most, largest change first."""
    accounts, found = Accounts(before.sets), []
    for name, old in before.blocks.items():
        new = getattr(after, name)
        for flat in np.argsort(-np.abs(new - old), axis=None)[:most]:
            at = tuple(map(int, np.unravel_index(flat, old.shape)))
            if abs(new[at] - old[at]) > 1e-12 * abs(old[at]):
                found.append((accounts.cell(PLACE[name], at), float(old[at]), float(new[at])))
    return sorted(found, key=lambda change: -abs(change[2] - change[1]))[:most]


def _agreed(one: Array, other: Array) -> Array:
    """The mean of two records of a flow, or the only one."""
    return np.where((one != 0) & (other != 0), (one + other) / 2, one + other)


def without_strays(sam: WorldSam, unit: float) -> WorldSam:
    """Drops taxes and margins of up to one unit on flows that were rounded to zero."""
    kept, lost = {}, 0.0
    for name, flow in LEVIED_ON.items():
        paid = getattr(sam, name)
        stray = (getattr(sam, flow) == 0) & (np.abs(paid) <= unit)
        kept[name], lost = paid * ~stray, lost + float(np.abs(paid[stray]).sum())
    note = f"Taxes and margins of {figure(lost)} were dropped: the flows that bear them are zero."
    return replace(sam, **kept).noting(note) if lost else sam


def _payments(sam: WorldSam) -> Iterator[tuple[Place, tuple[Numbers, ...], Numbers, Numbers]]:
    """Each block's cells as payments in one network: their positions, receivers and payers.

    Accounts that only pass money on are skipped, so a flow of trade is one payment between two regions'
    commodities. All regions share one account of savings, whose parts then balance unaided.
    """
    accounts = Accounts(sam.sets)
    count = len(accounts.labels)

    def node(side: str, place: Place, at: dict[str, Numbers]) -> Numbers:
        kind = side.partition(":")[0]
        if kind == "w":
            return at["d"] * count + accounts.numbers("c:c", at)
        if kind in ("m", "wglo", "kap"):
            return len(sam.sets.regions) * count + accounts.numbers("kap" if kind == "kap" else "c:m", at)
        return at[place.region] * count + accounts.numbers("govt" if kind in _TAXES else side, at)

    for place in PLACES:
        if not place.total:
            positions = np.nonzero(place.array(sam))
            at = dict(zip(AXES[place.name], positions, strict=True))
            yield place, positions, node(place.row, place, at), node(place.column, place, at)


def _balanced(sam: WorldSam, method: str, unit: float) -> WorldSam:
    payments, accounts = list(_payments(sam)), Accounts(sam.sets)
    nodes = np.unique(np.concatenate([side for *_, to, by in payments for side in (to, by)]))
    if len(nodes) > MOST_ACCOUNTS:
        raise InputError(f"A global SAM of {sam.sets} is too large to balance. Aggregate it first.")
    network, cells = np.zeros((len(nodes), len(nodes))), []
    for place, positions, to, by in payments:
        values = place.array(sam)[positions]
        # A negative cell is a payment the other way.
        cells.append(
            tuple(np.searchsorted(nodes, np.where(values > 0, *ends)) for ends in ((to, by), (by, to)))
        )
        np.add.at(network, cells[-1], np.abs(values))
    labels = tuple(
        f"{accounts.labels[account]} of {accounts.regions[region]}"
        for region, account in zip(*np.divmod(nodes, len(accounts.labels)), strict=True)
    )
    settled = balance.settle(Sam(labels, network, unit=unit), force=True, method=method)
    blocks = {name: block.copy() for name, block in sam.blocks.items()}
    for (place, positions, _, _), at in zip(payments, cells, strict=True):
        blocks[place.name][positions] *= settled.values[at] / network[at]
    return replace(sam, **blocks).noting(*settled.notes[:-1])  # type: ignore[arg-type]
