"""Pointing the banner's watchers at what has just been solved, so that any later change turns it red."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise, zip_longest

from xlcge.modelling.items import Role, positions_of
from xlcge.simulation.result import Result
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import Entries, required
from xlcge.spreadsheet.formulas.cells import LAST_COLUMN, LAST_ROW, Area, Cell, CellError, Formula
from xlcge.spreadsheet.formulas.spelling import same_formula
from xlcge.workbook.layout import data, world
from xlcge.workbook.layout.banner import (
    TABLE_WATCHERS,
    Watcher,
    count_of_entries,
    counts_of_formulas,
    fingerprints,
    largest_of,
    order_of_labels,
)
from xlcge.workbook.layout.kinds import has_formulas
from xlcge.workbook.layout.model import MODEL_SHEET, MODEL_SHEETS
from xlcge.workbook.layout.paths import BLOCKS, FIRST_PERIOD, PATHS
from xlcge.workbook.layout.shocks import SHOCKS
from xlcge.workbook.read.closure import closure_table, swap_table
from xlcge.workbook.read.model import ModelSheets

LABELLED = (
    *MODEL_SHEETS,
    "Results",
    "Regions",
)  # whose figures have their labels beside them, in a few columns
# Each table of inputs, and how far its watchers reach beyond it: above, to the left, below and to the right.
TABLES = {
    data.BASE_SAM: (1, 1, 0, 0),
    data.AGGMAT: (1, 2, 0, 1),
    data.ACCOUNTS: (LAST_ROW, 0, 20, 0),
    SHOCKS: (1, 0, 200, 2),
}


def write_watchers(sheets: ModelSheets, result: Result) -> tuple[list[str], bool]:
    """Once the solution is on the sheets. Returns notes, and whether a table of inputs had changed."""
    book, block = sheets.book, sheets.record.watchers
    if block is None:
        return [], False
    inputs = list(_input_areas(sheets))
    watchers = [each for area in inputs for each in fingerprints(area, book.values(area))]
    watchers += [count_of_entries(Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN)) for sheet in _whole(sheets)]
    if sheets.shocks.are_listed:
        watchers.append(count_of_entries(required(book, SHOCKS)._replace(bottom=LAST_ROW)))
    watchers += [Watcher("", 0.0)] * (TABLE_WATCHERS - len(watchers))
    watchers += _result_watchers(sheets, result)
    if len(watchers) > block.shape[0]:
        raise sheets.record.damaged()

    live, before = block._replace(right=block.left), book.contents(block)
    formulas = Entries()
    for cell, watcher, (held, _, _) in zip_longest(live.cells(), watchers, before):
        wanted = watcher.formula if watcher else ""
        if not (same_formula(held, wanted) if wanted else held is None):
            formulas[cell] = Formula(wanted) if wanted else None
    book.write(formulas)
    book.assume(
        {
            cell: each.value
            for cell, each in zip(live.cells(), watchers, strict=False)
            if each.value is not None
        }
    )

    values, entries = [row[0] for row in book.values(live)], Entries()
    # What is written from here on is not watched, so a file need not calculate them again.
    book.assume(
        {cell: each for cell, each in zip(live.cells(), values, strict=True) if isinstance(each, float)}
    )
    for row, (value, watcher) in enumerate(zip_longest(values, watchers)):
        entries[block.cell(row, 1)] = value if isinstance(value, float) else 0.0
        entries[block.cell(row, 2)] = watcher.tolerance if watcher else 0.0
    book.write(entries)
    changed = any(
        isinstance(now, float) and isinstance(then, float) and abs(now - then) > watcher.tolerance
        for now, (_, then, _), watcher in zip(values, before[:TABLE_WATCHERS], watchers, strict=False)
    )
    return _note_errors(book, inputs) if any(isinstance(each, CellError) for each in values) else [], changed


def _note_errors(book: Book, areas: Iterable[Area]) -> list[str]:
    cells = (zip(area.cells(), chain(*book.values(area)), strict=True) for area in areas)
    return [
        f"{cell} shows the error {value.code}, so the banner cannot tell whether that table changes, and stays "
        "red. Mend or clear the cell, and solve again."
        for cell, value in chain(*cells)
        if isinstance(value, CellError)
    ][:1]


def _whole(sheets: ModelSheets) -> list[str]:
    """The sheets on which any entry may be data."""
    drawn = sheets.survey.blueprint.names
    names = [name for name in (data.DATA, data.TABLES, world.MAPPED_FOR) if name in drawn]
    names += [data.INITIAL.format(item.name) for item in sheets.definition.data_tables[:1]]
    names += [world.ELASTICITIES] if world.MAPPED_FOR in drawn else []
    return [area.sheet for name in names if (area := sheets.book.find(name))]


def _input_areas(sheets: ModelSheets) -> Iterator[Area]:
    book = sheets.book
    yield from (whole_sheet(book, sheet) for sheet in _whole(sheets))
    for name, margins in TABLES.items():
        if name in sheets.survey.blueprint.names and (area := book.find(name)):
            yield _widened(area, *margins)
    if sheets.definition.by_region:
        yield closure_table(sheets.places).reach
    yield swap_table(sheets.places).reach


def _result_watchers(sheets: ModelSheets, result: Result) -> Iterator[Watcher]:
    """Those of xlcge's formulas, of the figures that they give, and of the tables that Solve fills in."""
    definition, places, survey, book = sheets.definition, sheets.places, sheets.survey, sheets.book
    for title in survey.titles:
        page, found = survey.blueprint.pages[title], survey.found(title)
        # A banner reads the watchers, so they must not read it.
        banners = [row for (row, _), formula in page.formulas.items() if row < 9 and "ModelStatus" in formula]
        if found and banners and (below := [place for place in page.formulas if place[0] > max(banners)]):
            rows, columns = zip(*below, strict=True)
            corners = (min(rows), min(columns)), (max(rows), max(columns) + 1)
            yield from counts_of_formulas(_around(map(found.cell, corners)))
            labelled = Counter(
                column for (row, column), label in page.labels.items() if row > max(banners) and label
            )
            for column in (
                column
                for column, count in labelled.items()
                if count > 4 and title in LABELLED and (column <= 2 or title == MODEL_SHEET)
            ):
                ends = (max(banners) + 1, column), (max(row for row, _ in page.labels), column)
                yield order_of_labels(_around(map(found.cell, ends)))

    gdp = abs(result.values[definition.gdp.offset])
    figures = positions_of(definition.having(Role.FIGURE))
    for position in (*figures, *definition.base_of[figures].tolist()):
        if (name := sheets.names.all[position]) in survey.blueprint.names:
            size = gdp if definition.item_at(position).kind.scaled else 1.0
            yield Watcher(f"IF(ISNUMBER({name}),{name},0)", 1e-6 * abs(result.values[position]) + 1e-8 * size)
    if places.residuals:
        sizes = result.calibration.equation_sizes(result.values)
        for _, own in groupby(places.residuals, definition.item_at):
            members = list(own)
            yield largest_of(_around(places.residuals[p] for p in members), float(sizes[members].max()))

    for area, precision in _written_areas(sheets):
        yield fingerprints(area, book.values(area), precision)[0]


def _written_areas(sheets: ModelSheets) -> Iterator[tuple[Area, float]]:
    """The tables of numbers that Solve fills in, each with how closely two programs agree on it."""
    book, drawn, places = sheets.book, sheets.survey.blueprint.names, sheets.places
    for name in (data.SOLUTION_SAM, data.BASELINE_SAM, world.SECTORS, *world.TRADE, PATHS):
        if name in drawn and (area := book.find(name)):
            # The blocks of Paths differ too much in size for one sum to serve them all.
            width = (area.shape[1] - FIRST_PERIOD + 1) // len(BLOCKS)
            lefts = range(area.left + FIRST_PERIOD, area.right, width) if name == PATHS else [area.left]
            for left, following in pairwise([*lefts, area.right + 1]):
                yield (
                    area._replace(left=left, right=following - 1),
                    1e-7 if name == data.SOLUTION_SAM else 1e-11,
                )
    for column in sorted({cell.column for cell in places.baselines.values()}):
        yield _around(cell for cell in places.baselines.values() if cell.column == column), 1e-11
    for sheet in (
        () if has_formulas(sheets.definition) else sorted({cell.sheet for cell in places.cells.values()})
    ):
        yield _around(cell for cell in places.cells.values() if cell.sheet == sheet), 1e-11


def _around(cells: Iterable[Cell]) -> Area:
    sheets, rows, columns = zip(*cells, strict=True)
    return Area(sheets[0], min(rows), min(columns), max(rows), max(columns))


def _widened(area: Area, above: int, left: int, below: int, right: int) -> Area:
    corner = max(1, area.top - above), max(1, area.left - left)
    return Area(area.sheet, *corner, min(LAST_ROW, area.bottom + below), min(LAST_COLUMN, area.right + right))
