"""Writing a run with periods: one of them goes to the model's sheets, and all to `Paths`."""

from collections.abc import Iterable

from xlcge.analysis import report as reports
from xlcge.modelling.items import RATE
from xlcge.simulation.result import Result
from xlcge.spreadsheet.formulas.cells import Content
from xlcge.workbook.data.reports import ReportTable, fills
from xlcge.workbook.layout.data import BASELINE_SAM
from xlcge.workbook.layout.paths import BLOCKS, PATHS, path_rows
from xlcge.workbook.read.model import ModelSheets, Solution


def write_periods(sheets: ModelSheets, solution: Solution) -> Iterable[str]:
    """A writer for a workbook with periods."""
    result, cells = solution.result, sheets.places.baselines
    baseline = result.calibration.base
    entries = sheets.places.entries(result.values, solution.sides.fixed)
    entries |= zip(cells.values(), baseline[list(cells)].tolist(), strict=True)
    sheets.book.write(entries | sheets.record.entries(shown=float(result.calibration.period)))
    sam = sheets.definition.solutionSAM
    accounts = sam.dimensions[0].labels
    table = ReportTable(sheets.book, BASELINE_SAM, accounts, labels=accounts)
    table.fill(baseline[sam.span].reshape(sam.shape).tolist())
    _write_paths(sheets, result)
    return ()


def _write_paths(sheets: ModelSheets, result: Result) -> None:
    definition = sheets.definition
    positions, count = path_rows(definition), len(definition.periods)
    table = ReportTable(sheets.book, PATHS, _headings(sheets), shape=fills(2))
    gap: list[Content] = [None] * (count - len(result.periods))
    rows: list[list[Content]] = []
    titles = {item: title for title, item in definition.headlines.items()}
    figures = zip(*reports.shown_at(result.periods, positions), strict=True)
    for position, (changes, units, levels, bases) in zip(positions, figures, strict=True):
        item, labels = definition.item_at(position), definition.item_at(position).labels(position)
        row: list[Content] = [
            titles.get(item, definition.title(item)) + (f": {', '.join(labels)}" if labels else ""),
            result.calibration.wording.symbol(position),
        ]
        if item is definition.Walras:
            row = ["Walras check", "Walras", "of GDP", *(each.walras for each in result.periods)]
        elif result.calibration.in_use[position]:
            last = units[-1]
            unit = "%" if item.kind is RATE and item in definition.welfare_figures else last
            row += [
                unit,
                *(change if own == last else None for change, own in zip(changes, units, strict=True)),
            ]
            row += [*gap, *levels, *gap, *bases]
        else:
            row.append("absent")
        rows.append(row)
    table.fill(rows)


def _headings(sheets: ModelSheets) -> list[str | None]:
    """The periods or their years, once for each block, with gaps between."""
    definition, year = sheets.definition, sheets.names.base_year
    start = year - definition.base_period if year else 0
    periods = [str(start + int(label)) for label in definition.periods.labels]
    return ["Result", "Name", "Unit", *[*periods, None] * len(BLOCKS)][:-1]
