"""Whether a global SAM that was read from a table balances, and whether its regions agree on their trade."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcge.errors import Unbalanced
from xlcge.sam.check import OR_BALANCE, Verdict, judge, last_digit, refusal
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.world.cells import PLACE, Cells, Place
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.text import as_sentence, nearest

# Gaps below this share of an account's total are the error of adding up its cells.
EXACT = 1e-12

# The cells that repeat what another region's SAM holds, and the block that each repeats.
_COPIES = {"imports": "trade", "margins_bought": "margin_exports", "margins_sold": "margins"}


def square(cells: Cells, region: int) -> Sam:
    """One region's SAM, in the accounts that it uses."""
    entries = np.flatnonzero(cells.region == region)
    used = np.union1d(cells.row[entries], cells.column[entries])
    at = np.searchsorted(used, cells.row[entries]), np.searchsorted(used, cells.column[entries])
    values, origin = np.zeros((len(used), len(used))), np.full((len(used), len(used)), -1, np.int32)
    values[at], origin[at] = cells.value[entries], entries
    labels, roles = cells.accounts.labels, cells.accounts.roles
    return Sam(
        tuple(labels[i] for i in used),
        values,
        tuple(roles[i] for i in used),
        locate=lambda i, j: cells.locate(int(origin[i, j])) if origin[i, j] >= 0 else "",
    )


def largest_gap(sam: WorldSam) -> float:
    """The largest gap in an account, or between two regions' records of one flow; zero if all are negligible."""
    if not sam.given:
        return 0.0
    gaps = [_gaps(sam.given), *(gap for _, _, gap in _disagreements(sam, sam.given))]
    return max(float(np.abs(each).max(initial=0)) for each in gaps)


def fault(sam: WorldSam) -> Unbalanced | None:
    """The error for the first gap that is more than rounding, if there is one."""
    if not (cells := sam.given):
        return None
    gaps, unit = _gaps(cells), last_digit(square(cells, 0))
    for copy, flows, gap in _disagreements(sam, cells):
        terms = np.count_nonzero(sam.margins, axis=(1, 2)) if copy.name == "margins_sold" else 0
        allowed = np.maximum(unit * (terms / 2 + 1), np.maximum(1e-4 * np.abs(flows), 1e-6 * sam.gdp.min()))
        if (beyond := np.abs(gap) > allowed * (1 + 1e-9)).any():
            at = np.unravel_index(np.argmax(np.abs(gap) * beyond), gap.shape)
            return _disagreement(cells, copy, tuple(map(int, at)), float(flows[at]), int(beyond.sum()), gaps)
    for region in np.flatnonzero(gaps.any(axis=1)).tolist():
        own = replace(square(cells, region), unit=unit)
        if not (verdict := judge(own)).acceptable:
            return _refusal(own, verdict, cells.accounts.regions[region])
    return None


def _refusal(sam: Sam, verdict: Verdict, region: str) -> Unbalanced:
    """The error for a region that does not balance.

    Where no one cell is to blame, it still gives a line to start from.
    """
    error = refusal(replace(sam, labels=tuple(f"{label} of {region}" for label in sam.labels)), verdict)
    if verdict.kind == "typo" and error.cell != "SAM":
        return error
    one_sided = [i for i in verdict.accounts if not (sam.values[i].any() and sam.values[:, i].any())]
    account = (one_sided or verdict.accounts)[0]
    own = np.arange(len(sam.labels)) == account
    at = np.unravel_index(np.argmax(np.abs(sam.values) * (own | own[:, None])), sam.values.shape)
    label, place = sam.labels[account], sam.where(*map(int, at))
    hint = nearest(label, set(sam.labels) - {label}) if one_sided else ""
    return Unbalanced(
        as_sentence(f"{error.problem} The largest cell of {label} is at {place}.{hint}"), cell=place
    )


def _gaps(cells: Cells) -> Array:
    """Receipts less payments, by region and account."""
    gaps = cells.totals(cells.row, cells.value) - cells.totals(cells.column, cells.value)
    sizes = np.maximum(*(cells.totals(side, np.abs(cells.value)) for side in (cells.row, cells.column)))
    # A trade balance is a small difference of large flows, and carries their error.
    floor = 1e-15 * sizes.max(axis=1, keepdims=True)
    return np.where(np.abs(gaps) > np.maximum(EXACT * sizes, floor), gaps, 0.0)


def _disagreements(sam: WorldSam, cells: Cells) -> Iterator[tuple[Place, Array, Array]]:
    for name in _COPIES:
        flows = PLACE[name].array(sam)
        gap = cells.array(PLACE[name]) - flows
        yield PLACE[name], flows, np.where(np.abs(gap) > EXACT * np.abs(flows), gap, 0.0)


def _disagreement(
    cells: Cells, copy: Place, at: tuple[int, ...], flow: float, count: int, gaps: Array
) -> Unbalanced:
    """The error for two records of a flow that differ. It opens with the line that is likelier to be wrong."""
    sets = cells.accounts.sets
    entry = cells.entry(copy, at)
    other = cells.entry(PLACE[_COPIES[copy.name]], at) if copy.name != "margins_sold" else None
    places = ["" if each is None else cells.locate(each) for each in (other, entry)]
    ours, theirs = (f" ({place or 'no line'})" for place in places)
    copied = f"{0 if entry is None else cells.value[entry]:,.10g}{theirs}"
    good, *regions = (sets.along(axis)[i] for axis, i in zip(copy.axes, at, strict=True))
    if copy.name == "margins_sold":
        records = f"the imports of {regions[0]} use {flow:,.10g} of {good} as margins, but {GLOBE} sells it {copied}"
    else:
        buyer = regions[1] if copy.name == "imports" else GLOBE
        records = (
            f"{regions[0]} exports {flow:,.10g} of {good} to {buyer}{ours}, "
            f"but {buyer} imports {copied} from {regions[0]}"
        )
    if entry is not None and gaps[cells.region[entry], [cells.row[entry], cells.column[entry]]].all():
        places.reverse()
    more = f" In all, {count} flows disagree." if count > 1 else ""
    return Unbalanced(
        f"two records of one flow disagree: {records}.{more} Make them equal, at fob prices, {OR_BALANCE}",
        places[0] or places[1] or None,
    )
