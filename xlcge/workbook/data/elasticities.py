"""GTAP's elasticities in a workbook, kept in full detail so that each new aggregation can weight them again."""

from collections.abc import Collection

import numpy as np

from xlcge.errors import InputError
from xlcge.importing.gtap_elasticities import HEADERS, Elasticities, regions_of, weighted
from xlcge.models.catalogue import family
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather, label_in, number_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Value
from xlcge.text import counted, listing, normal_label
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.sources import Rows
from xlcge.workbook.layout.world import ELASTICITIES

Key = tuple[str, ...]  # a parameter, a commodity or activity, and a region


def elasticity_rows(given: Elasticities, sam: WorldSam) -> Rows:
    return [
        (name, member, region, float(values[i, r]))
        for name, values in given.items()
        for i, member in enumerate(sam.sets.along(HEADERS[name][1]))
        for r, region in enumerate(regions_of(values, sam))
    ]


def withdraw(book: Book) -> set[Key]:
    """Put the pink cells that hold a weighted value back to their defaults. Returns those that the user changed."""
    if not (area := book.find(ELASTICITIES)):
        return set()
    entered = {_key(row[0], *row[-3:-1]): row[-1] for row in book.values(area)}
    cells = {at: place for at, place in _pink_cells(book).items() if isinstance(entered.get(at), float)}
    contents = gather(book.contents, [cell for cell, _ in cells.values()])
    ours = {at for at, (cell, _) in cells.items() if _same(contents[cell], entered[at])}
    book.write(dict(cells[at] for at in ours))
    return cells.keys() - ours


def enter(book: Book, sam: WorldSam, own: Collection[Key] = ()) -> list[str]:
    """Weight them for this aggregate, into the pink cells that are not the user's `own`. Returns notes."""
    if not (area := book.find(ELASTICITIES)):
        return []
    source, lines = sam.source or sam, _lines(book, area)
    regions = dict.fromkeys(HEADERS, source.sets.regions)
    if any(at[::2] == ("sigmam", GLOBE) for at in lines):
        regions["sigmam"] += (GLOBE,)
    joined = (*sam.joined["r"], len(sam.sets.regions)) if sam.source else ()
    wanted = {
        name: [_key(name, member, region) for member in source.sets.along(axis) for region in regions[name]]
        for name, (_, axis) in HEADERS.items()
    }
    entries: dict[Cell, Content] = dict.fromkeys(area._replace(left=area.right - 2).cells())
    if missing := [f"{at[0]}[{at[1]},{at[2]}]" for each in wanted.values() for at in each if at not in lines]:
        book.write(entries)
        return [f"The {area.sheet} sheet was not used, since it lacks {listing(missing, 3)}."]
    given = {
        name: np.reshape([lines[at][1] for at in each], (-1, len(regions[name])))
        for name, each in wanted.items()
    }
    cells = _pink_cells(book)
    contents = gather(book.contents, [cell for cell, _ in cells.values()])
    for name, values in weighted(given, sam).items():
        axis = HEADERS[name][1]
        for at, (i, r) in zip(wanted[name], np.ndindex(given[name].shape), strict=True):
            i, r = (sam.joined[axis][i], joined[r]) if sam.source else (i, r)
            result: list[Content] = [sam.sets.along(axis)[i], regions_of(values, sam)[r], float(values[i, r])]
            entries |= {area.cell(lines[at][0], area.shape[1] - 3 + k): result[k] for k in range(3)}
            cell, default = cells[target := _key(name, *map(str, result[:2]))]
            if target not in own and contents[cell] == default:
                entries[cell] = result[2]
    book.write(entries)
    kept = len(cells.keys() & set(own))
    but = f", except in {counted(kept, 'cell')} that you changed" if kept else ""
    return [f"{listing(list(HEADERS))} are GTAP's, weighted from the {area.sheet} sheet{but}."]


def _key(*labels: Value) -> Key:
    return tuple(normal_label(label_in(label)) for label in labels)


def _same(content: Content, number: Value) -> bool:
    return (
        isinstance(content, float) and isinstance(number, float) and abs(content - number) <= 1e-12 * number
    )


def _lines(book: Book, area: Area) -> dict[Key, tuple[int, float]]:
    lines = {}
    for number, row in enumerate(book.values(area)):
        if label_in(row[0]):
            cell = area.cell(number, 3)
            if not 0 <= (value := number_in(row[3], cell, "this elasticity")) < np.inf:
                raise InputError("an elasticity here must be a finite number, 0 or more.", str(cell))
            lines[_key(*row[:3])] = number, value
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
