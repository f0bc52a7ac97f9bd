"""Filling in the sheets that report an analysis. Each is drawn empty, and hidden until it is first used.

Their charts are drawn over tables with rows to spare, and the spare rows are hidden.
"""

from collections.abc import Iterable

from xlcge.analysis.decomposition import Contributions, WelfareSplit
from xlcge.analysis.explanation import Explanation
from xlcge.analysis.report import change_shown, explanation_sentence, shock_list
from xlcge.analysis.runs import Run
from xlcge.modelling.definition import Definition
from xlcge.simulation.result import COLUMNS, SAM_COLUMNS, Result
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.formulas.cells import Area, Content
from xlcge.text import figure
from xlcge.workbook.data.reports import ReportTable, Rows, fills, present
from xlcge.workbook.layout.analyses import (
    CAUSE_HEADINGS,
    CAUSES,
    COMPARED_SECTORS,
    COMPARISON,
    CONTRIBUTIONS,
    DECOMPOSITION,
    EXPLANATION,
    EXPLANATION_TEXT,
    FAILED,
    MOST_SHOCKS,
    PIVOT,
    PIVOT_SAM,
    SWEEP,
    SWEEP_HEADING,
    SWEPT_RESULTS,
    WATERFALL,
    WELFARE,
    WELFARE_HEADINGS,
    comparison_headings,
    is_decomposed,
)
from xlcge.workbook.layout.record import Record
from xlcge.workbook.write.pivot import write_long, write_overflowing


def _heading(book: Book, name: str, result: Result) -> None:
    """What was solved, and which version of the inputs that was."""
    closure = result.closure.describe(result.calibration.definition)
    shocks = shock_list(result)
    if period := result.calibration.period:
        shocks = f"{shocks}. This is period {period}, against its baseline."
    table = ReportTable(book, name, width=1, labels=("", "Closure", ""))
    table.fill([[shocks], [closure], [Record(book).version]])


def write_comparison(book: Book, definition: Definition, runs: list[Run]) -> list[str]:
    """Returns notes."""
    headings = comparison_headings(definition)
    table = ReportTable(book, COMPARISON, ["", *headings], shape=fills(-1))
    names = {row[0] for row in table.own_rows()}
    labels = definition.by_sector.dimensions[0].labels
    sectors = ReportTable(book, COMPARED_SECTORS, ["", *labels], shape=lambda row: row[0] in names)
    rows: list[list[Content]] = []
    by_sector: list[list[Content]] = []
    for run in runs:
        name, result = run.name, run.result
        if result is None:
            rows.append([name, *[None] * (len(headings) - 1), f"{FAILED}. {run.failure}"])
            by_sector.append([name])
            continue
        items = definition.EVshare, definition.EV, *definition.headlines.values()
        figures = [change_shown(result, item.offset)[0] for item in items]
        rows.append([name, *figures, result.closure.describe(definition), run.status])
        output = definition.by_sector.positions
        by_sector.append([name, *(change_shown(result, position)[0] for position in output)])
    table.fill(rows)
    sectors.fill(by_sector)

    results = [run.result for run in runs if run.result]
    if definition.by_region:
        notes = write_overflowing(book, results, "scenarios")
    else:
        notes = write_long(book, PIVOT, COLUMNS, [row for each in results for row in each.rows()], "--csv")
    if book.find(PIVOT_SAM):
        cells = [row for each in results for row in each.sam_rows()]
        notes += write_long(book, PIVOT_SAM, SAM_COLUMNS, cells, "--sam-csv")
    present(book, table, sectors)
    return notes


def _waterfall(book: Book, name: str, title: str, parts: Iterable[tuple[str, float]]) -> dict[Area, int]:
    """Stacked bars that float: a blank, then the gain or the loss on each side of zero, then the total.

    Their data are on a hidden sheet, which is xlcge's alone.
    """
    area = required(book, name)
    steps = _lumped(list(parts), area.shape[0] - 2)
    rows: list[list[Content]] = [[title]]
    level = 0.0
    for label, part in steps:
        low, high = sorted((level, level + part))
        above, below = max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
        bars = [above, below, 0.0, 0.0] if part >= 0 else [0.0, 0.0, above, below]
        rows.append([f"{label}:  {_signed(part)}", max(low, 0.0) + min(high, 0.0), *map(float, bars), 0.0])
        level += part
    rows.append([f"Total:  {_signed(level)}", *[0.0] * 5, level])
    fill(book, area, rows)
    return {area: len(rows)}


def _signed(number: float) -> str:
    return f"{number:+,.0f}" if abs(number) >= 1000 else f"{number:+.3g}"


def _lumped(parts: list[tuple[str, float]], most: int) -> list[tuple[str, float]]:
    """Without those that are only rounding error, and with the smallest added up if there are too many."""
    largest = max((abs(part) for _, part in parts), default=0.0)
    parts = [each for each in parts if abs(each[1]) > 1e-9 * largest + 1e-12]
    if len(parts) <= most:
        return parts
    parts.sort(key=lambda each: -abs(each[1]))
    return [*parts[: most - 1], ("all others", sum(part for _, part in parts[most - 1 :]))]


def write_decomposition(book: Book, split: WelfareSplit, shocks: Contributions, charted: int) -> None:
    result, welfare = shocks.result, split.by_source
    definition, wording = result.calibration.definition, result.calibration.wording
    _heading(book, DECOMPOSITION, result)
    totals = "Total", sum(gain for _, gain, _ in welfare), sum(gain for _, _, gain in welfare)
    by_region = [*split.gains.T.tolist(), split.gains.sum(axis=1).tolist()]
    ReportTable(book, WELFARE, ["", *WELFARE_HEADINGS, *split.regions], shape=fills(2)).fill(
        [
            [*row, *gains[: len(split.regions)]]
            for row, gains in zip([*welfare, totals], by_region, strict=True)
        ]
    )

    table, room = ReportTable(book, CONTRIBUTIONS, width=4 + MOST_SHOCKS, shape=fills(3)), MOST_SHOCKS
    names = shocks.shocks if len(shocks.shocks) <= room else [*shocks.shocks[: room - 1], "all others"]
    rows: list[list[Content]] = [["Result", "Name", "Unit", "Total", *names]]
    for position in shocks.positions:
        item = definition.item_at(position)
        if is_decomposed(item):
            parts, unit = shocks.shown(position)
            shown = [*parts[: len(names) - 1].tolist(), float(parts[len(names) - 1 :].sum())]
            rows.append([definition.title(item), wording.symbol(position), unit, float(parts.sum()), *shown])
    table.fill(rows)

    parts, unit = shocks.shown(charted)
    title = (
        f"{definition.title(definition.item_at(charted))} ({wording.symbol(charted)}), by shock, in {unit}"
    )
    used = _waterfall(
        book, WATERFALL.format("welfare"), "Equivalent variation, by source", (row[:2] for row in welfare)
    )
    used |= _waterfall(
        book, WATERFALL.format("shocks"), title, zip(shocks.shocks, parts.tolist(), strict=True)
    )
    book.present(table.area.sheet, used)


def write_explanation(book: Book, result: Result, explanation: Explanation) -> None:
    calibration = result.calibration
    _heading(book, EXPLANATION, result)
    texts = {"In short": explanation_sentence(result, explanation), **explanation.equation}
    ReportTable(book, EXPLANATION_TEXT, ["", ""], shape=fills(1)).fill(list(texts.items()))
    table = ReportTable(book, CAUSES, ["", *CAUSE_HEADINGS], shape=fills(2))
    causes = {cause.label: cause for cause in explanation.causes}
    parts = _lumped([(cause.label, cause.part) for cause in explanation.causes], max(1, len(table.rows) - 1))
    rows: list[list[Content]] = []
    for label, part in parts:
        positions = causes[label].positions if label in causes and len(causes[label].positions) <= 4 else []
        moves = [f"{calibration.wording.symbol(p)} {_move(result, p)}" for p in positions]
        rows.append([label[0].upper() + label[1:], "; ".join(moves), part])
    rows.append([f"Total, in {explanation.unit}", _move(result, explanation.position), explanation.change])
    table.fill(rows)
    title = f"Why {calibration.wording.symbol(explanation.position)} moved, in {explanation.unit}"
    used = _waterfall(
        book, WATERFALL.format("causes"), title, parts or [("the shock itself", explanation.change)]
    )
    present(book, table, others=used)


def _move(result: Result, position: int) -> str:
    return f"from {figure(result.base(position))} to {figure(result.level(position))}"


def write_sweep(book: Book, header: list[str], rows: Rows, standing: str, closure: str) -> None:
    width = 2 + SWEPT_RESULTS
    table = ReportTable(book, SWEEP, width=width, heading=r".+ \(.+\).*", shape=fills(-1))
    table.fill([[*row[:-1], *[None] * (width - len(row)), row[-1]] for row in [header, *rows]])
    ReportTable(book, SWEEP_HEADING, width=1, labels=("", "")).fill([[standing], [closure]])
    book.present(table.area.sheet, {})
