"""The sheets `Decomposition`, `Explanation` and `Sweep`, and the hidden one that feeds their waterfalls."""

from collections.abc import Iterable

from xlcge.analysis.runs import MOST_POINTS
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item, Role
from xlcge.spreadsheet.formulas.cells import Area, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet, entry_style
from xlcge.workbook.layout.analyses import (
    CAUSE_HEADINGS,
    CAUSES,
    CHARTED_RESULT,
    CONTRIBUTIONS,
    DECOMPOSITION,
    EXPLANATION,
    EXPLANATION_TEXT,
    MOST_SHOCKS,
    SWEEP,
    SWEEP_HEADING,
    SWEEP_INPUT,
    SWEEP_LABELS,
    SWEEP_RESULTS,
    SWEPT_RESULTS,
    WATERFALL,
    WELFARE,
    WELFARE_HEADINGS,
    is_decomposed,
)

MOST_STEPS = 14
CURRENT = "Up to date: this is about the solution that is now on the Model sheet."
OUTDATED = "OUT OF DATE: the model has changed since this was made. Click {} again."


def draw_waterfall_data(sheet: Sheet) -> dict[str, Area]:
    tables = {}
    for number, name in enumerate(("welfare", "shocks", "causes")):
        top = 1 + number * (MOST_STEPS + 3)
        tables[name] = sheet.area(top, 1, top + MOST_STEPS + 1, 7)
        sheet.canvas.define(WATERFALL.format(name), tables[name])
    sheet.raw.hide()
    return tables


def _heading(sheet: Sheet, name: str, title: str, button: str, right: int) -> None:
    """Rows 1 to 5. The last, which is hidden, holds the version of the inputs that was analysed."""
    sheet.put(1, 1, title, "title")
    current = "AND(ModelCurrent=1,ModelVersion=$B$5)"
    sheet.banner(
        sheet.area(2, 1, 2, right),
        Formula(f'IF({current},"{CURRENT}","{OUTDATED.format(button)}")'),
        f"NOT({current})",
    )
    sheet.put(3, 1, "Shocks", "note")
    sheet.put(4, 1, "Closure", "note")
    sheet.canvas.define(name, sheet.area(3, 2, 5, 2))
    sheet.raw.set_row(4, None, None, {"hidden": True})
    sheet.raw.hide()


def _waterfall(sheet: Sheet, table: Area, at: tuple[int, int], width: int, rows: int) -> None:
    sheet.put(*at, Formula(f'{table.cell(0, 0)}&""'), "bold name left")
    charts.place(sheet, charts.waterfall(sheet, table), (at[0] + 1, at[1]), width, rows - 1)


def _symbol_width(items: Iterable[Item], least: int) -> int:
    """Room for the longest name with its labels, such as `tm[INT,cManu,China,TAR]`, within reason."""
    lengths = (
        len(item.name) + 2 + sum(1 + max(map(len, index.labels), default=0) for index in item.dimensions)
        for item in items
    )
    return min(max([least, *lengths]), 30)


def draw_decomposition(sheet: Sheet, definition: Definition, data: dict[str, Area]) -> None:
    assert definition.welfare is not None
    sources, right, chart_rows = len({term.source for term in definition.welfare.terms}), 12, 15
    listed = list(filter(is_decomposed, definition.having(Role.FIGURE, Role.ENDOGENOUS, Role.EXOGENOUS)))
    sheet.widths(46, _symbol_width(listed, 17), max(14, sheet.canvas.amount_width))
    sheet.column_style(4, 4, 13, "part bold")
    sheet.column_style(5, 4 + MOST_SHOCKS, _symbol_width(definition.having(Role.EXOGENOUS), 13), "part")
    _heading(sheet, DECOMPOSITION, "Decomposition", "Decompose", right)
    sheet.put(6, 1, "Result to chart by shock", "note")
    sheet.put(6, 2, next(iter(definition.headlines.values())).name, "shock text", CHARTED_RESULT)
    _waterfall(sheet, data["welfare"], (8, 1), 550, chart_rows)
    _waterfall(sheet, data["shocks"], (8, 4), 650, chart_rows)

    top = 8 + chart_rows + 1
    sheet.put(top, 1, "Welfare by source, in the SAM's units", "header")
    regions = [label for index in definition.welfare.total.dimensions for label in index.labels]
    heads = [*WELFARE_HEADINGS, *regions]
    sheet.line(top, 2, [*heads], "header right")
    if regions:
        sheet.put(top - 1, 4, "Each region's equivalent variation", "note")
    area = sheet.area(top + 1, 1, top + sources + 1, 1 + len(heads))
    welfare = sheet.blank_table(WELFARE, area, ["row", *["amount row"] * len(heads)])
    sheet.line(welfare.bottom, 1, [None], "total")
    sheet.line(welfare.bottom, 2, [None] * len(heads), "amount total")

    top = welfare.bottom + 2
    sheet.line(
        top,
        1,
        ["Each shock's contribution to each result. The parts add up to the total.", *[None] * (right - 1)],
        "section",
    )
    sheet.line(top + 1, 1, [None] * 3, "bold")
    sheet.line(top + 1, 4, [None] * (MOST_SHOCKS + 1), "bold right")
    results = sum(item.size for item in listed)
    sheet.canvas.define(CONTRIBUTIONS, sheet.area(top + 1, 1, top + 1 + results, 4 + MOST_SHOCKS))
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(top + 1 + results, right)


def draw_explanation(sheet: Sheet, data: dict[str, Area]) -> None:
    sheet.widths(46, 100, 12)
    _heading(sheet, EXPLANATION, "Why a variable moved", "Explain", 3)
    sheet.blank_table(EXPLANATION_TEXT, sheet.area(7, 1, 10, 2), ["bold top", "wrap"])
    for row, lines in zip(range(7, 11), (4, 2, 4, 3), strict=True):
        sheet.height(row, 15 * lines)
    sheet.line(11, 1, ["Term", CAUSE_HEADINGS[0]], "header")
    sheet.put(11, 3, CAUSE_HEADINGS[1], "header right")
    table = sheet.blank_table(CAUSES, sheet.area(12, 1, 12 + MOST_STEPS, 3), ["row", "row", "part row bold"])
    _waterfall(sheet, data["causes"], (table.bottom + 2, 1), 900, 14)
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(table.bottom + 16, 3)
    sheet.raw.fit_to_pages(1, 1)


def draw_sweep(sheet: Sheet, definition: Definition) -> None:
    varied, first, last, results = definition.example_sweep
    own = definition.examples
    status = 60 if definition.switches else 12  # which says where a floor binds
    sheet.widths(16, *[max(17, sheet.canvas.amount_width + 3)] * SWEPT_RESULTS, status, 58, 58)
    sheet.put(1, 1, "Sweep", "title")
    sheet.put(
        2,
        1,
        "One setting over a range. Change the yellow cells, and click Sweep. The table is from the last click.",
        "note",
    )
    entries: dict[str, str | float] = dict(zip(SWEEP_LABELS, (varied, first, last, 11), strict=True))
    for row, (label, entry) in enumerate(entries.items(), 4):
        sheet.put(row, 1, label, "bold")
        sheet.put(row, 2, entry, entry_style(entry), SWEEP_INPUT.format(label))
    sheet.comment(
        4,
        2,
        f"A setting without its number: {own.tariff}, {own.tariff}[agr], {own.elasticity}, "
        f"or {own.world_price}*= for a multiple of the present value.",
    )
    sheet.put(8, 1, "Results", "bold")
    sheet.line(8, 2, list(results), "shock text")
    sheet.canvas.define(SWEEP_RESULTS, sheet.area(8, 2, 8, 1 + SWEPT_RESULTS))
    sheet.put(10, 1, "Other shocks", "note")
    sheet.put(11, 1, "Closure", "note")
    sheet.canvas.define(SWEEP_HEADING, sheet.area(10, 2, 11, 2))

    table = sheet.area(13, 1, 13 + MOST_POINTS, 2 + SWEPT_RESULTS)
    sheet.blank_table(SWEEP, table, ["left bold", *["precise"] * SWEPT_RESULTS, "indent note"])
    sheet.line(table.top, 1, [None], "header left bottom")
    sheet.line(table.top, 2, [None] * SWEPT_RESULTS, "header right wrap bottom")
    sheet.line(table.top, table.right, [None], "header indent bottom")
    sheet.height(table.top, 48)
    for number in range(SWEPT_RESULTS):
        row, column, title = (3, 16)[number // 2], 7 + number % 2, table.cell(0, number + 1).a1
        sheet.put(
            row, column, Formula(f'IF({title}="","",{title}&", against "&{table.cell(0, 0).a1})'), "bold name"
        )
        charts.place(sheet, charts.curve(sheet, table, number + 1), (row + 1, column), 404, 13)
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(table.top + 30, 8)
    sheet.raw.hide()
