"""GTAP's elasticities in a workbook, kept in full detail so that each new aggregation can weight them again."""

import zlib
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from xlcge.errors import InputError
from xlcge.importing.gtap_elasticities import HEADERS, Elasticities, regions_of, weighted
from xlcge.models.catalogue import family
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, gather, label_in, number_in, required
from xlcge.spreadsheet.formulas.cells import Cell, Content, Value
from xlcge.spreadsheet.tables import TypedTable, is_blank, is_number
from xlcge.text import counted, listing, normal_label
from xlcge.workbook.data.choices import Outdated
from xlcge.workbook.data.ledger import read_entry, write_entry
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.sources import Rows
from xlcge.workbook.layout.world import ELASTICITIES, ELASTICITY_COLUMNS

Key = tuple[str, ...]  # a parameter, a commodity or activity, and a region
_VALUE, _RESULTS = 3, 4  # GTAP's column, and the first of those that xlcge fills in


class _Line(NamedTuple):
    row: int
    value: float


Lines = dict[Key, _Line]


def elasticity_rows(given: Elasticities, sam: WorldSam) -> Rows:
    return [
        (name, member, region, float(values[i, r]))
        for name, values in given.items()
        for i, member in enumerate(sam.sets.along(HEADERS[name][1]))
        for r, region in enumerate(regions_of(values, sam))
    ]


def withdraw(book: Book) -> set[Key]:
    """Put the pink cells that hold a weighted value back to their defaults. Returns those that the user changed."""
    if not (table := _table(book)):
        return set()
    entered = {_key(row[0], *row[-3:-1]): row[-1] for row in table.rows.values()}
    cells = {at: place for at, place in _pink_cells(book).items() if isinstance(entered.get(at), float)}
    contents = gather(book.contents, [cell for cell, _ in cells.values()])
    ours = {at for at, (cell, _) in cells.items() if _same(contents[cell], entered[at])}
    book.write(dict(cells[at] for at in ours))
    return cells.keys() - ours


def enter(book: Book, sam: WorldSam, own: Collection[Key] = ()) -> list[str]:
    """Weight them for this aggregate, into the pink cells that are not the user's `own`. Returns notes."""
    if not (table := _table(book)):
        return []
    lines, sheet = _lines(table), table.area.sheet
    entries: Entries = {cell: None for row in table.rows for cell in table.cells(row)[_RESULTS:]}
    if missing := _missing(lines, sam):
        book.write(entries)
        return [f"The {sheet} sheet was not used, since it lacks {listing(missing, 3)}."]
    cells, results = _pink_cells(book), _weigh(lines, sam)
    contents = gather(book.contents, [cell for cell, _ in cells.values()])
    for at, (member, region, value) in results.items():
        entries |= zip(table.cells(lines[at].row)[_RESULTS:], (member, region, value), strict=True)
        cell, default = cells[target := _key(at[0], member, region)]
        if target not in own and contents[cell] == default:
            entries[cell] = value
    book.write(entries)
    write_entry(book, ELASTICITIES, _checksum(lines))
    kept = len(cells.keys() & set(own))
    but = f", except in {counted(kept, 'cell')} that you changed" if kept else ""
    return [f"{listing(list(HEADERS))} are GTAP's, weighted from the {sheet} sheet{but}."]


def require_weighted(book: Book, default: Calibration) -> tuple[str, ...]:
    """Stop if the sheet's values are no longer those that were weighted. Returns notes."""
    if not (table := _table(book)):
        return ()
    lines, sam = _lines(table), default.sam
    assert isinstance(sam, WorldSam)
    cure = "Click Initialize (xlcge init) to weight them into the pink cells."
    if missing := _missing(lines, sam):
        if any(row[-1] is not None for row in table.rows.values()):
            raise Outdated(
                f"this table has lost {listing(missing, 3)}. Undo that, or click Initialize (xlcge init) to do "
                "without GTAP's elasticities.",
                str(table.area),
            )
        return ()
    results = _weigh(lines, sam)
    changed = [
        str(table.cell(lines[at].row, _VALUE))
        for at, (_, _, value) in results.items()
        if not _same(table.rows[lines[at].row][-1], value, 1e-9)
    ]
    if changed and read_entry(book, ELASTICITIES) != _checksum(lines):
        raise Outdated(
            f"GTAP's values in {listing(changed)} no longer give those under Weighted. {cure}",
            cell=changed[0],
        )
    notes = [f"GTAP's elasticities were weighted by the SAM as it was before. {cure}"] if changed else []
    if idle := [str(table.cell(line.row, 0)) for at, line in lines.items() if at not in results]:
        notes.append(f"The SAM has nothing that {listing(idle)} could be for, so that was not read.")
    return tuple(notes)


def _checksum(lines: Lines) -> str:
    """A text that changes with GTAP's values, and not with the SAM."""
    text = repr(sorted((at, f"{line.value:.12g}") for at, line in lines.items()))
    return f"x{zlib.crc32(text.encode('utf-8', 'replace')):08x}"


def _table(book: Book) -> TypedTable | None:
    if not (area := book.find(ELASTICITIES)):
        return None
    table = TypedTable(
        book, area, ELASTICITY_COLUMNS, lambda row: _key(row[0])[0] in HEADERS or is_number(row[_VALUE])
    )
    table.refuse_strays(is_number, "this is not under GTAP's value, so it would not be read. Move it there.")
    return table


def _wanted(lines: Lines, sam: WorldSam) -> dict[str, list[list[Key]]]:
    """For each parameter, the lines that it needs: by commodity or activity, and then by region."""
    sets = (sam.source or sam).sets
    regions = dict.fromkeys(HEADERS, sets.regions)
    if any(at[::2] == ("sigmam", GLOBE) for at in lines):
        regions["sigmam"] += (GLOBE,)
    return {
        name: [[_key(name, member, region) for region in regions[name]] for member in sets.along(axis)]
        for name, (_, axis) in HEADERS.items()
    }


def _missing(lines: Lines, sam: WorldSam) -> list[str]:
    keys = (at for rows in _wanted(lines, sam).values() for row in rows for at in row)
    return [f"{at[0]}[{at[1]},{at[2]}]" for at in keys if at not in lines]


def _weigh(lines: Lines, sam: WorldSam) -> dict[Key, tuple[str, str, float]]:
    """For each line, the member and the region that it goes into, and their weighted value."""
    wanted, results = _wanted(lines, sam), {}
    joined = (*sam.joined["r"], len(sam.sets.regions)) if sam.source else ()
    given = {
        name: np.array([[lines[at].value for at in row] for row in rows]) for name, rows in wanted.items()
    }
    for name, values in weighted(given, sam).items():
        axis, regions = HEADERS[name][1], regions_of(values, sam)
        for place in np.ndindex(given[name].shape):
            i, r = (sam.joined[axis][place[0]], joined[place[1]]) if sam.source else place
            results[wanted[name][place[0]][place[1]]] = (
                sam.sets.along(axis)[i],
                regions[r],
                float(values[i, r]),
            )
    return results


def _key(*labels: Value) -> Key:
    return tuple(normal_label(label_in(label)) for label in labels)


def _same(content: Content, number: Value, tolerance: float = 1e-12) -> bool:
    return (
        isinstance(content, float)
        and isinstance(number, float)
        and abs(content - number) <= tolerance * number
    )


def _lines(table: TypedTable) -> Lines:
    lines: Lines = {}
    for row, values in table.rows.items():
        if is_blank(values[_VALUE]) and _key(values[0])[0] not in HEADERS:
            continue  # an empty row, or a note
        cell, at = table.cell(row, _VALUE), _key(*values[:_VALUE])
        if not 0 <= (value := number_in(values[_VALUE], cell, "this elasticity")) < np.inf:
            raise InputError("an elasticity here must be a finite number, 0 or more.", str(cell))
        if at in lines:
            other = table.cell(lines[at].row, _VALUE)
            raise InputError(
                f"this elasticity is also given in {other.a1}. Keep one of the lines.", str(cell)
            )
        lines[at] = _Line(row, value)
    return lines


def _pink_cells(book: Book) -> dict[Key, tuple[Cell, float]]:
    """Each with its default."""
    record = Record(book)
    definition = family(record.model).define(record.sectors, 0)
    names = Names(definition, record.suffixes)
    return {
        _key(name, *item.labels(p)): (required(book, names.all[p]).cell(0, 0), float(definition.defaults[p]))
        for name in HEADERS
        for item in [definition.items[name]]
        for p in item.positions
    }
