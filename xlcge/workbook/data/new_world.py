"""What a world model's sheets are drawn from: a file or the example when new, and the workbook's own data after."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from xlcge.errors import InputError, RegionNeeded
from xlcge.importing.gtap_elasticities import origin, read_elasticities, weighted
from xlcge.modelling.family import WorldFamily
from xlcge.sam.read import read_sam
from xlcge.sam.tables import Entry, read_entries
from xlcge.sam.world.aggregate import NOUNS, assignments, mapping_in_words
from xlcge.sam.world.cells import lines
from xlcge.sam.world.commands import described
from xlcge.sam.world.har import is_har
from xlcge.sam.world.matrix import Sets, WorldSam
from xlcge.spreadsheet.book import Book
from xlcge.text import listing, normal_label
from xlcge.workbook.data import elasticities
from xlcge.workbook.data.world import WorldData, is_mapped, read_global_sam, read_mapping
from xlcge.workbook.layout.data import DATA_SHEET, MAPPING_SHEET
from xlcge.workbook.layout.record import Record
from xlcge.workbook.layout.shocks import SHOCKS
from xlcge.workbook.layout.sources import Recipe, Source, WorldSource

# A sheet has more rows, but every click reads all of these, and a Solve takes some 15 KB of memory for each.
MOST_LINES = 350_000
MOST_DETAILED_LINES = 200_000  # of data that are kept only so that they can be aggregated in another way

_BY_SIZE = ("SAMs", SHOCKS, "Diagrams")  # the sheets that only some sizes of model have
_MAPPING = (
    "Aggregation",
    "On the Mapping sheet, give one name to the regions, commodities, activities or factors that are to be "
    "added up, and click Initialize.",
)
_OWN_DATA = (
    "Your own data",
    "Clear the Data sheet, paste your global SAM there in the same four columns, and click Initialize. "
    "For GTAP's files, use Import SAM or xlcge new globe --sam.",
)


def make_world(family: WorldFamily, recipe: Recipe) -> tuple[Source, Recipe]:
    """What to draw, and the recipe with a folder's parameters found."""
    if recipe.sam is None:
        return made_up_world(family, recipe.aggregate, recipe.params), recipe
    try:
        sam = read_sam(recipe.sam, sheet=recipe.sheet, region=recipe.region, accounts=recipe.accounts)
    except RegionNeeded:
        # Several countries' SAMs with no trade between them: choosing one would not help.
        raise family.not_global() from None
    if not isinstance(sam, WorldSam):
        raise family.not_global()
    if not recipe.params and sam.parameters:
        beside = (file for file in recipe.sam.iterdir() if file.name.lower() == "parameters.csv")
        recipe = replace(recipe, params=next(beside))
    assert recipe.sam is not None
    title = recipe.sam.resolve().name
    return new_source(
        family, sam, title, recipe.aggregate, balance=recipe.balance, params=recipe.params
    ), recipe


def made_up_world(family: WorldFamily, aggregate: Path | None = None, params: Path | None = None) -> Source:
    source = new_source(family, family.example(), "Made-up world", aggregate, params=params)
    about = (
        ("The data", "The SAM on the Data sheet is made up, and describes no real place."),
        _MAPPING,
        _OWN_DATA,
    )
    return replace(source, about=about)


def template_world(family: WorldFamily) -> Source:
    """Its made-up SAM is so short that nearly any other covers it when pasted on top."""
    world = family.example()
    into = {f"r:{label}": "Abroad" if number else "Home" for number, label in enumerate(world.sets.regions)}
    into |= {label: label if label in world.sets.services else "goods" for label in world.sets.commodities}
    source = new_source(
        family, replace(family.prepared(world, into), source=None, notes=()), "Your own world"
    )
    return replace(source, about=(_OWN_DATA, _MAPPING))


def new_source(
    family: WorldFamily,
    sam: WorldSam,
    title: str,
    aggregate: Path | None = None,
    *,
    balance: bool = False,
    params: Path | None = None,
) -> Source:
    entries = read_entries(aggregate, "into") if aggregate else []
    prepared = family.prepared(sam, entries, balance=balance)
    given = read_elasticities(params, sam) if params and is_har(params) else {}
    notes, held = list(sam.notes), f"It is on the Data sheet: {sam.sets}."
    mapped = mapping_in_words(sam.sets, entries) if aggregate else []
    count, needed = _count_lines(sam), _count_lines(prepared)
    if needed > MOST_LINES:
        raise InputError(
            f"A SAM of {prepared.sets} has {needed:,} cells, and a workbook holds {MOST_LINES:,}. "
            "Aggregate it further (--aggregate), or solve it in Python with xlcge.calibrate."
        )
    if count > MOST_DETAILED_LINES and sam.sets.shape("rcafh") != prepared.sets.shape("rcafh"):
        held = (
            f"With {sam.sets}, it has {count:,} cells, which would slow every click. So the Data sheet has "
            "its aggregate. To split that again, make a new workbook with another mapping."
        )
        given, notes = weighted(given, prepared), [*prepared.notes, held]
        sam, entries = replace(prepared, source=None, notes=()), []
    world = WorldSource(
        sam.sets,
        assignments(sam.sets, entries),
        balance,
        list(lines(sam)),
        elasticities.elasticity_rows(given, sam),
        "\n".join([*mapped, *notes, described(prepared)]),
        bool(given),
    )
    about = [("Your SAM", " ".join(dict.fromkeys([held, *notes]))), _MAPPING]
    if given and params:
        about.append(("Elasticities", origin(params.name, prepared)))
    return Source(family.name, title, prepared, {}, about, world=world)


def _count_lines(sam: WorldSam) -> int:
    """Without the few totals, unless they were read."""
    if sam.given:
        return len(sam.given.value)
    return sum(int(np.count_nonzero(block)) for block in (*sam.blocks.values(), sam.trade))


class Reload:
    """The workbook's data as the user left them. Making one names any mistake, and touches nothing.

    `source` is what to draw, but for the sheets to `keep`; None if no sheet must change shape.
    """

    def __init__(self, book: Book, family: WorldFamily) -> None:
        record, data = Record(book), read_global_sam(book)
        entries, self._notes = [line.entry for line in read_mapping(book)], list[str]()
        self.keep = {DATA_SHEET, MAPPING_SHEET}
        if not (mapped := is_mapped(book, data.sets)):
            entries, self._notes = _carried_over(entries, data.sets)
            self.keep.remove(MAPPING_SHEET)
        world = WorldData(family, data, entries)
        self._prepared, self.source = world.prepared(book), None
        if not (mapped and world.suits(record)):
            replaces = [sheet for sheet in _BY_SIZE if sheet in json.loads(record.text("sheets"))]
            self.source = replace(world.source(book, record), replaces=replaces)
            if not mapped:
                about = [("Your SAM", f"It is on the Data sheet: {data.sets}."), _MAPPING]
                self.source = replace(self.source, title="Your own world", about=about)

    def load(self, book: Book, redraw: Callable[[], list[str]] = list) -> list[str]:
        """Returns notes."""
        own = elasticities.withdraw(book)
        notes = [*self._notes, *redraw()]
        book.write(
            {line.cell: line.entry.value for line in read_mapping(book) if line.loaded != line.entry.value}
        )
        return [*notes, *elasticities.enter(book, self._prepared, own)]


def _carried_over(entries: list[Entry], sets: Sets) -> tuple[list[Entry], list[str]]:
    """For a SAM with other accounts: those that Mapping knows go where it says, and the rest stay apart."""
    members = {normal_label(f"{axis}:{label}"): (axis, label) for axis in NOUNS for label in sets.along(axis)}
    kept = [entry for entry in entries if normal_label(entry.account) in members]
    known = {normal_label(entry.account) for entry in kept}
    new = [Entry(f"{axis}:{label}", label) for at, (axis, label) in members.items() if at not in known]
    note = f"Loaded a SAM of {sets}."
    if new:
        note += f" On the Mapping sheet, {listing([entry.account for entry in new])} are new, and stay apart."
    return [*kept, *new], [note]
