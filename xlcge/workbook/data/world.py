"""A global SAM in a workbook: the `Data` sheet holds it in long form, and `Mapping` says how it is aggregated."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xlcge.errors import InputError, RepeatedCell, Unbalanced
from xlcge.modelling.family import WorldFamily
from xlcge.modelling.regional import labels_of
from xlcge.sam.grid import Grid
from xlcge.sam.tables import Entry
from xlcge.sam.world.aggregate import NOUNS, aggregate
from xlcge.sam.world.check import fault
from xlcge.sam.world.long import world_in
from xlcge.sam.world.matrix import GLOBE, Sets, WorldSam
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required, text_in, with_error_codes
from xlcge.spreadsheet.formulas.cells import Cell, Content
from xlcge.text import normal_label
from xlcge.workbook.data.choices import DATA, Outdated, balancing_cure, may_balance, whole_sheet
from xlcge.workbook.layout.record import Record

# For each set, two columns: its members and what they go into. A third has what they went into when last loaded.
MEMBERS, INTO, LOADED = "xlcge_members_{}", "xlcge_into_{}", "xlcge_loaded_{}"
MAPPED_FOR = "xlcge_mapped_for"  # the fingerprint of the sets that Mapping was drawn for
INITIALIZE = "Click Initialize (xlcge init) to load the SAM again."


class MappingLine(NamedTuple):
    """One line of Mapping, and its cell for what was last loaded."""

    entry: Entry
    loaded: str
    cell: Cell


@dataclass
class WorldAggregation:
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

    def suits(self, record: Record) -> bool:
        return self.sectors == record.sectors


def read_world(book: Book, family: WorldFamily) -> WorldAggregation:
    """Amounts on Data may have changed since it was loaded, but not its accounts or their mapping."""
    data, lines = read_data(book), list(read_mapping(book))
    if not is_mapped(book, data.sets):
        raise Outdated(f"the SAM's accounts have changed. {INITIALIZE}", str(required(book, DATA)))
    world = WorldAggregation(family, data, [line.entry for line in lines])
    changed = [line.entry.at for line in lines if line.entry.value != line.loaded]
    if not world.suits(Record(book)) or changed:
        raise Outdated(
            f"the mapping or the SAM has changed. {INITIALIZE}", changed[0] if changed else "Mapping"
        )
    return world


def read_data(book: Book) -> WorldSam:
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
    for axis in NOUNS:
        areas = [required(book, name.format(axis)) for name in (MEMBERS, INTO, LOADED)]
        if len({(area.top, area.bottom) for area in areas}) > 1:
            raise InputError(
                "this column has been moved out of line with its neighbours. Undo that.", str(areas[1])
            )
        for row, ((member,), (into,), (loaded,)) in enumerate(zip(*map(book.values, areas), strict=True)):
            cell = areas[1].cell(row, 0)
            label, target = text_in(member, areas[0].cell(row, 0)), text_in(into, cell)
            if label or target:
                entry = Entry(f"{axis}:{label}", target, str(cell))
                yield MappingLine(entry, label_in(loaded), areas[2].cell(row, 0))


def fingerprint(sets: Sets) -> float:
    labels = sorted(f"{axis}:{normal_label(label)}" for axis in NOUNS for label in sets.along(axis))
    return float(zlib.crc32("\n".join(labels).encode("utf-8", "replace")))


def is_mapped(book: Book, sets: Sets) -> bool:
    return book.values(required(book, MAPPED_FOR))[0][0] == fingerprint(sets)
