"""A global SAM in a workbook: the `Data` sheet holds it in long form, and `Mapping` says how it is aggregated."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xlcge.errors import InputError, RepeatedCell, Unbalanced
from xlcge.modelling.family import WorldFamily
from xlcge.modelling.regional import labels_of
from xlcge.sam.grid import Grid
from xlcge.sam.tables import Entry
from xlcge.sam.world.aggregate import NOUNS, aggregate, assignments
from xlcge.sam.world.check import fault
from xlcge.sam.world.long import world_in
from xlcge.sam.world.matrix import GLOBE, Sets, WorldSam
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import label_in, required, text_in, with_error_codes
from xlcge.spreadsheet.formulas.cells import Cell, Content, Value
from xlcge.spreadsheet.tables import TypedTable
from xlcge.text import normal_label
from xlcge.workbook.data.choices import Outdated, balancing_cure, may_balance
from xlcge.workbook.layout.data import DATA, MAPPING_SHEET
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.sources import Source, WorldSource
from xlcge.workbook.layout.world import ELASTICITIES, INTO, LOADED, MAPPED_FOR, MEMBERS, fingerprint

INITIALIZE = "Click Initialize (xlcge init) to load the SAM again. That clears the shocks."


class MappingLine(NamedTuple):
    """One line of Mapping, and its cell for what was last loaded."""

    entry: Entry
    loaded: str
    cell: Cell


@dataclass
class WorldData:
    """A global SAM, and the entries of Mapping that aggregate it."""

    family: WorldFamily
    detailed: WorldSam
    entries: list[Entry]
    into: dict[str, str] = field(default_factory=dict)  # no account has a group
    repairs: dict[Cell, Content] = field(default_factory=dict)  # no formula reads the data

    @cached_property
    def sam(self) -> WorldSam:
        return aggregate(self.detailed, self.entries)

    @property
    def sectors(self) -> tuple[str, ...]:
        return labels_of(self.sam.sets)

    def imbalance(self, book: Book) -> InputError | None:
        error = fault(self.detailed)
        return balancing_cure(book, error) if error and fault(self.sam) else None

    def prepared(self, book: Book) -> WorldSam:
        try:
            return self.family.prepared(self.detailed, self.entries, balance=may_balance(book))
        except Unbalanced as error:
            raise balancing_cure(book, error) from None

    def source(self, book: Book, record: Record) -> Source:
        title, about = json.loads(record.text("source"))
        sets, has_elasticities = self.detailed.sets, bool(book.find(ELASTICITIES))
        world = WorldSource(
            sets, assignments(sets, self.entries), may_balance(book), has_elasticities=has_elasticities
        )
        return Source(
            self.family.name, title, self.prepared(book), {}, about, world=world, format=record.format
        )

    def suits(self, record: Record) -> bool:
        return self.sectors == record.sectors


def read_world(book: Book, family: WorldFamily, record: Record) -> WorldData:
    """The data. Their amounts may have changed since they were loaded, but not their accounts or the mapping."""
    data, lines = read_global_sam(book), list(read_mapping(book))
    if not is_mapped(book, data.sets):
        raise Outdated(f"the SAM's accounts have changed. {INITIALIZE}", str(required(book, DATA)))
    world = WorldData(family, data, [line.entry for line in lines])
    changed = [line.entry.at for line in lines if line.entry.value != line.loaded]
    if not world.suits(record) or changed:
        raise Outdated(
            f"the mapping or the SAM has changed. {INITIALIZE}", changed[0] if changed else MAPPING_SHEET
        )
    return world


def read_global_sam(book: Book) -> WorldSam:
    area = whole_sheet(book, required(book, DATA).sheet)
    rows = book.values(area)
    try:
        if sam := world_in(Grid.of_sheet(area.sheet, with_error_codes(rows))):
            return sam
    except InputError as error:
        # In one table, the lines of Globe are all together at the end.
        in_globe = [normal_label(label_in(row[0])) == GLOBE for row in rows if label_in(row[0])]
        if in_globe == sorted(in_globe) and not isinstance(error, RepeatedCell):
            raise
        cure = "If you have pasted a shorter table over the old one, delete the old lines below it."
        raise error.with_cure(cure) from None
    raise InputError(
        "no global SAM was found. Paste one here in four columns, headed region, row, column and value, "
        "with labels such as c:food, a:food and w:usa.",
        str(area.cell(0, 0)),
    )


def read_mapping(book: Book) -> Iterator[MappingLine]:
    for axis, noun in NOUNS.items():
        areas = [required(book, name.format(axis)) for name in (MEMBERS, INTO, LOADED)]
        if len({(area.top, area.bottom) for area in areas}) > 1:
            raise InputError(
                "this column has been moved out of line with its neighbours. Undo that.", str(areas[1])
            )
        table = TypedTable(
            book,
            areas[0]._replace(right=areas[2].right),
            (noun, "Goes into", "Last loaded"),
            _is_line,
            columns=[area.left for area in areas],
        )
        for row, (member, into, loaded) in table.rows.items():
            cells = table.cells(row)
            label, target = text_in(member, cells[0]), text_in(into, cells[1])
            if label or target:
                yield MappingLine(Entry(f"{axis}:{label}", target, str(cells[1])), label_in(loaded), cells[2])


def _is_line(row: list[Value]) -> bool:
    """Whether a row outside the table's name is a line of it. A phrase by itself is a note."""
    texts = [text for text in map(label_in, row[:2]) if text]
    return len(texts) == 2 or any(" " not in text for text in texts)


def is_mapped(book: Book, sets: Sets) -> bool:
    return book.values(required(book, MAPPED_FOR))[0][0] == fingerprint(sets)
