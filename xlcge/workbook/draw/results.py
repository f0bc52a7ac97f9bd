"""The `Results` sheet: the last solve's status, headline figures, welfare, and charts of what changed."""

from collections.abc import Callable

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE, Chart, Item
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet, number_style
from xlcge.workbook.draw.titles import in_period, member_label
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout.formulas import change_formula
from xlcge.workbook.layout.shocks import PERIOD

TABLES_ROW, CHARTS_COLUMN = 8, 7
CHART_WIDTH, CHART_ROWS = 400, 13
Comparison = Callable[[int], str]  # the name or address of what a position's value is compared with


def draw_results(sheet: Sheet, names: Names, title: str, against: Comparison) -> None:
    definition, right = names.definition, CHARTS_COLUMN + 1
    amount = max(14, sheet.canvas.amount_width + 1)
    sheet.widths(38, amount, amount, 9, 8, 2)
    sheet.raw.set_column_pixels(CHARTS_COLUMN - 1, right - 1, CHART_WIDTH + 8)
    sheet.put(1, 1, f"Results for {title}", "title")
    sheet.banner(sheet.area(2, 1, 2, right))
    for row, (label, formula, style) in enumerate(
        (
            ("Last action", "LastAction", ""),
            ("Shocks solved", "LastShocks", ""),
            ("Walras check, as a share of GDP", "IF(gdp=0,0,Walras/gdp)", "tiny"),
            ("Largest residual", "ABS(LargestResidual)", "tiny"),  # LibreOffice shows the sign of a zero
        ),
        3,
    ):
        sheet.put(row, 1, label, "note")
        sheet.merged(sheet.area(row, 2, row, right), Formula(formula), style)

    if count := len(definition.periods):
        sheet.put(7, 1, "Period to show", "bold")
        sheet.put(7, 2, float(count), "shock left", PERIOD)
        sheet.put(7, 3, "Choose one, and click Solve.", "note indent")
        sheet.raw.data_validation(
            "B7", {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": count}
        )

    row = _figures(sheet, TABLES_ROW, definition, against)
    welfare = definition.welfare_figures
    sheet.put(row, 1, "Household welfare", "header")
    sheet.line(row, 2, [None, "Gain", None, None], "header right")
    for row, item in enumerate((item for item in welfare if not item.dimensions), row + 1):  # noqa: B020
        sheet.line(row, 1, [item.description, *[None] * 4], "row")
        sheet.put(row, 3, Formula(in_sam_units(item, item.name)), f"{number_style(item.kind)} row")
    sheet.line(row + 2, 1, ["Notes on the last action", *[None] * 4], "header")
    sheet.merged(sheet.area(row + 3, 1, TABLES_ROW + 2 * CHART_ROWS + 1, 5), Formula("LastNotes"), "wrap")

    row, tops = TABLES_ROW + 2 * CHART_ROWS + 3, [TABLES_ROW, TABLES_ROW]
    if by_household := [item for item in welfare if len(item.dimensions) == 1]:
        row = _by_household(sheet, names, by_household, row)
    for number, chart in enumerate(definition.charts):
        data = _chart_data(sheet, names, chart, row, against)
        row = data.bottom + 2
        rows = max(CHART_ROWS + 1, round(0.6 * (data.shape[0] - 1) * (data.shape[1] - 1)) + 6)
        drawn = charts.bars(
            sheet, f"{chart.title}, % change", charts.columns_of(data, range(1, data.shape[1]))
        )
        charts.place(sheet, drawn, (tops[number % 2], CHARTS_COLUMN + number % 2), CHART_WIDTH, rows)
        tops[number % 2] += rows
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(max(row - 2, *tops), right)
    if definition.by_sector.size <= 10:
        sheet.raw.set_h_pagebreaks([max(TABLES_ROW + 2 * CHART_ROWS + 2, *tops) - 1])


def in_sam_units(item: Item, name: str) -> str:
    return f"{name}/scale" if item.kind.scaled else name


def _by_household(sheet: Sheet, names: Names, items: list[Item], row: int) -> int:
    (index,) = items[0].dimensions
    sheet.put(row, 1, f"Welfare by {words_for(names.definition).households}", "header")
    sheet.line(row, 2, [item.name for item in items], "header right")
    for column, item in enumerate(items, 2):
        sheet.comment(row, column, item.description)
    for number in range(len(index)):
        row += 1
        sheet.put(row, 1, member_label(names.definition, index, number), "row left")
        for column, item in enumerate(items, 2):
            gain = Formula(in_sam_units(item, names.all[item.offset + number]))
            sheet.put(row, column, gain, f"{number_style(item.kind)} row")
    return row + 2


def _figures(sheet: Sheet, row: int, definition: Definition, against: Comparison) -> int:
    sheet.put(row, 1, in_period(definition, "Headline figures"), "header")
    sheet.line(row, 2, [words_for(definition).base, "Solution", "Change", None], "header right")
    for label, item in definition.headlines.items():
        row += 1
        base, now = against(item.offset), item.name
        sheet.put(row, 1, label, "row")
        sheet.line(
            row,
            2,
            [Formula(in_sam_units(item, name)) for name in (base, now)],
            f"{number_style(item.kind)} row",
        )
        change = f"100*({now}-{base})" if item.kind is RATE else change_formula(base, now)
        sheet.put(row, 4, Formula(change), "change row bold")
        sheet.put(row, 5, "points" if item.kind is RATE else "%", "note row indent")
    return row + 2


def _chart_data(sheet: Sheet, names: Names, chart: Chart, top: int, against: Comparison) -> Area:
    """A table of percent changes, rounded so that no chart magnifies rounding error."""

    def change(position: int) -> Formula:
        base, now = against(position), names.all[position]
        if names.definition.item_at(position).kind is RATE:
            return Formula(f"ROUND(100*({now}-{base}),6)")
        return Formula(f"IF({base}=0,0,ROUND(100*({now}/{base}-1),6))")

    by_sector = bool(chart.items[0].dimensions)
    rows: list[list[Content]]
    if by_sector:
        series = [item.description for item in chart.items]
        rows = [
            [
                member_label(names.definition, chart.items[0].dimensions[0], k),
                *(change(item.offset + k) for item in chart.items),
            ]
            for k in range(chart.items[0].size)
        ]
    else:
        series = ["% change"]
        rows = [[item.description, change(item.offset)] for item in chart.items]
    sheet.put(top, 1, chart.title + (", % change" if by_sector else ""), "header")
    sheet.line(top, 2, list(series), "header right wrap bottom")
    if (longest := max(map(len, series))) > 14:
        sheet.height(top, 30 if longest < 22 else 45)
    for row, (label, *changes) in enumerate(rows, top + 1):
        sheet.put(row, 1, label, "row left")
        sheet.line(row, 2, changes, "change row")
    return sheet.area(top, 1, top + len(rows), 1 + len(series))
