"""The closure on the Model sheet: its drop-down, its table of swaps, and the marks beside swapped cells."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Role
from xlcge.simulation.aims import parts_of, plain
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, Swap, closure_name
from xlcge.simulation.settings import is_selection, is_setting
from xlcge.spreadsheet.entries import Entries, label_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Value
from xlcge.spreadsheet.tables import BESIDE, TypedTable, surroundings
from xlcge.workbook.layout.model import (
    BASE,
    CLOSURE_LABEL,
    CLOSURES,
    EXOG,
    EXOGENOUS_LABELS,
    FIXED,
    FIXED_MARKS,
    MOVES,
    MOVING_MARKS,
    SWAP_LABEL,
    SWAPS,
)
from xlcge.workbook.read.places import Places, find_labels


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


def swap_table(places: Places) -> TypedTable:
    """The table of swaps, which may grow down to the next heading among the exogenous variables."""
    book, names = places.book, places.names
    labels, free, fix = (required(book, name) for name in (EXOGENOUS_LABELS, BASE.format(EXOG), EXOG))
    line = dict(enumerate((row[0] for row in book.values(labels)), labels.top))
    rows = [row for row, label in line.items() if label == SWAP_LABEL]
    named = free._replace(top=rows[0], bottom=rows[-1], right=fix.left) if rows else required(book, SWAPS)
    end = min((row for row, label in line.items() if row > named.bottom and label == "Name"), default=0)
    return TypedTable(
        book,
        named,
        ("Free", "Fix"),
        lambda row: any(is_selection(value, names) or is_setting(value) for value in row) or all(row),
        within=surroundings(named, end - 1)._replace(left=labels.left),
        columns=(free.left, fix.left),
    )


def closure_table(places: Places) -> TypedTable:
    """A closure a row, with the labels that it is aimed at. One country has just one cell."""
    book, definition = places.book, places.names.definition
    if not definition.by_region:
        labels, first = (required(book, name) for name in (EXOGENOUS_LABELS, BASE.format(EXOG)))
        (place,) = find_labels([CLOSURE_LABEL], [row[0] for row in book.values(labels)], labels)
        cell = Cell(first.sheet, labels.top + place, first.left).area
        return TypedTable(book, cell, within=cell._replace(right=cell.right + BESIDE))
    area = required(book, CLOSURES)
    below = (row for (row, column), text in book.entries(area.sheet).items() if text == "To choose from")
    return TypedTable(
        book,
        area,
        ("Closure", "For (with commas between; empty for all)"),
        lambda row: _is_closure(row[0], places) or all(row) or len(label_in(row[0]).split()) == 1,
        within=surroundings(area, min(below, default=0) - 1),
        columns=(area.left, area.right),
    )


def _is_closure(value: Value, places: Places) -> bool:
    """Whether it starts with the name of a closure, and is no sentence."""
    return plain(re.split(r"[\[+]", label_in(value))[0].strip()) in places.names.definition.closures


def read_closure(places: Places) -> Closure:
    definition, table, parts = places.names.definition, closure_table(places), []
    table.refuse_strays(
        lambda value: _is_closure(value, places) or label_in(value) in _regions(definition),
        "this is beside the cells for the closure, so it would not be read. Move it there.",
    )
    for row, values in table.rows.items():
        name, *aims = (text_in(*each) for each in zip(values, table.cells(row), strict=True))
        aim, at = "".join(f"[{each}]" for each in aims if each), str(table.cell(row, 0))
        with table.reading(row):
            if aim and (not name or "[" in name):
                raise InputError("choose one closure here, for the labels beside it. Or clear those.", at)
            parts.append(closure_name(definition, name + aim, at))
    return Closure(closure_name(definition, " + ".join(parts)), tuple(_read_swaps(places)))


def _regions(definition: Definition) -> Sequence[str]:
    return definition.by_sector.dimensions[0].labels if definition.by_region else ()


def _read_swaps(places: Places) -> Iterator[Swap]:
    table = swap_table(places)
    table.refuse_strays(
        lambda value: is_selection(value, places.names) or is_setting(value),
        "this is beside the table of swaps, so it would not be read. Type a swap's names under Free and Fix.",
    )
    for row, values in table.rows.items():
        cells = table.cells(row)
        free, fix = (text_in(*each) for each in zip(values, cells, strict=True))
        if free and fix:
            yield Swap(free, fix, str(cells[0].area._replace(right=cells[1].column)))
        elif free or fix:
            missing, verb = (cells[1], "fix") if free else (cells[0], "free")
            with table.reading(row):
                raise InputError(
                    f"this swap has no variable to {verb}. Type one here, or clear the row.", str(missing)
                )


def closure_entries(closure: Closure, places: Places) -> Entries:
    """What to write so that the sheet shows this closure."""
    definition = places.names.definition
    whole = closure.name or next(iter(definition.closures))
    parts: Sequence[tuple[str, ...]] = parts_of(whole) if definition.by_region else [(whole,)]
    cure = "Insert rows in it, or name whole variables, as in tp=xp, to swap many cells in one row."
    swaps = _retyped(swap_table(places), [(swap.free, swap.fix) for swap in closure.swaps], "swaps", cure)
    return swaps | _retyped(closure_table(places), parts, "closures", "Insert rows in it.")


def _retyped(table: TypedTable, lines: Sequence[Sequence[str]], things: str, cure: str) -> Entries:
    """What to write so that a table has these lines and no others."""
    room, entries = list(table.room()), table.cleared(table.rows)
    if len(lines) > len(room):
        raise InputError(f"the table holds {len(room)} {things}, not {len(lines)}. {cure}", str(table.area))
    for row, texts in zip(room, lines, strict=False):
        entries |= {cell: text or None for cell, text in zip_longest(table.cells(row), texts)}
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
