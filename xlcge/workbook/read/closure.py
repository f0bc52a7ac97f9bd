"""The closure on the Model sheet: its drop-down, its table of swaps, and the marks beside swapped cells."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.aims import parts_of
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, Swap, closure_name
from xlcge.spreadsheet.entries import Entries, gather, required, text_in
from xlcge.workbook.layout.model import FIXED, FIXED_MARKS, MOVES, MOVING_MARKS
from xlcge.workbook.read.places import Places


class Sides(NamedTuple):
    """Under one closure, the variables' cells that are solved for and those that are fixed, by position."""

    closure: Closure
    unknowns: list[int]
    fixed: list[int]
    swapped: set[int]  # those that are on the other side under the default closure


def sides_under(closure: Closure, places: Places, calibration: Calibration) -> Sides:
    freed, fixed = ({*each} & places.cells.keys() for each in calibration.swapped(closure))
    unknowns = {*places.listed(Role.ENDOGENOUS), *freed} - fixed
    return Sides(closure, sorted(unknowns), sorted({*places.variables} - unknowns), freed | fixed)


def read_closure(places: Places) -> Closure:
    book, definition = places.book, places.names.definition
    values = gather(book.values, [cell for row in (*places.closures, *places.swaps) for cell in row])
    texts = {cell: text_in(value, cell) for cell, value in values.items()}
    swaps = []
    for free, fix in places.swaps:
        if texts[free] and texts[fix]:
            swaps.append(Swap(texts[free], texts[fix], str(free.area._replace(right=fix.column))))
        elif texts[free] or texts[fix]:
            missing, verb = (fix, "fix") if texts[free] else (free, "free")
            raise InputError(
                f"this swap has no variable to {verb}. Type one here, or clear the row.", str(missing)
            )
    parts = []
    for name, *aims in places.closures:
        aim = "".join(f"[{texts[cell]}]" for cell in aims if texts[cell])
        if aim and (not texts[name] or "[" in texts[name]):
            raise InputError("choose one closure here, for the labels beside it. Or clear those.", str(name))
        parts.append(closure_name(definition, texts[name] + aim, str(name)))
    return Closure(closure_name(definition, " + ".join(parts)), tuple(swaps))


def closure_entries(closure: Closure, places: Places) -> Entries:
    """What to write so that the sheet shows this closure."""
    definition = places.names.definition
    if len(closure.swaps) > len(places.swaps):
        raise InputError(
            f"the table holds {len(places.swaps)} swaps, not {len(closure.swaps)}. "
            "Name whole variables, as in tp=xp, to swap many cells in one row.",
            str(places.swaps[0][0]),
        )
    entries: Entries = {cell: None for pair in places.swaps for cell in pair}
    for (free, fix), swap in zip(places.swaps, closure.swaps, strict=False):
        entries[free], entries[fix] = swap.free, swap.fix
    whole = closure.name or next(iter(definition.closures))
    parts: Sequence[tuple[str, ...]] = parts_of(whole) if definition.by_region else [(whole,)]
    if len(parts) > len(places.closures):
        raise InputError(
            f"the table holds {len(places.closures)} closures, not {len(parts)}. Insert rows above its last.",
            str(places.closures[0][0]),
        )
    for cells, texts in zip_longest(places.closures, parts, fillvalue=()):
        entries.update({cell: text or None for cell, text in zip_longest(cells, texts)})
    return entries


def mark_entries(places: Places, before: set[int], now: set[int]) -> Entries:
    """The words that say which cells have changed sides, which also recolour them."""
    entries: Entries = {}
    for position in sorted(before ^ now):
        name, mark = (
            (FIXED_MARKS, FIXED)
            if places.names.definition.item_at(position).role is Role.ENDOGENOUS
            else (MOVING_MARKS, MOVES)
        )
        entries[places.cells[position]._replace(column=required(places.book, name).left)] = (
            mark if position in now else None
        )
    return entries
