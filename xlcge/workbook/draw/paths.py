"""The `Paths` sheet, which shows every period against the baseline, with charts."""

from collections.abc import Iterable

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet, number_style
from xlcge.workbook.draw.shocks import calendar_years
from xlcge.workbook.layout.paths import BLOCKS, FIRST_PERIOD, PATHS, path_rows

CHART_WIDTH, CHART_ROWS = 500, 16


def draw_paths(sheet: Sheet, definition: Definition) -> None:
    count, positions = len(definition.periods), path_rows(definition)
    header = 5 + 2 * CHART_ROWS + 2
    firsts = [FIRST_PERIOD + 1 + block * (count + 1) for block in range(len(BLOCKS))]
    table = sheet.area(header + 1, 1, header + len(positions), firsts[-1] + count - 1)
    rows = {position: row for row, position in enumerate(positions, table.top)}
    wide = FIRST_PERIOD + max(count, 10)
    sheet.widths(46, 20, 10, *[9] * count, 2, *([sheet.canvas.amount_width] * count + [2]) * 2)
    sheet.put(1, 1, "Paths over time", "title")
    sheet.banner(sheet.area(2, 1, 2, wide))
    sheet.merged(sheet.area(3, 1, 3, wide), Formula('"Shocks: "&LastShocks'), "note")
    sheet.line(header, 1, ["Result", "Name", "Unit"], "header")
    for first, title in zip(firsts, BLOCKS, strict=True):
        sheet.line(header - 1, first, [f"{title}, by period", *[None] * (count - 1)], "section")
        sheet.line(header, first, calendar_years(definition, "{}"), "header right")
    sheet.canvas.define(PATHS, table)
    for position, row in rows.items():
        item = definition.item_at(position)
        for column, style in enumerate(("row", "row name", "row note"), 1):
            sheet.put(row, column, None, style)
        change = "tiny right" if item is definition.Walras else "change"
        for first, style in zip(firsts, (change, *[number_style(item.kind)] * 2), strict=True):
            sheet.line(row, first, [None] * count, f"{style} row")

    def series(name: Cell, position: int, first: int) -> tuple[Cell, Area, Area]:
        periods = sheet.area(header, first, header, first + count - 1)
        return name, periods, periods._replace(top=rows[position], bottom=rows[position])

    def changes(shown: Iterable[int], names_in: int) -> list[tuple[Cell, Area, Area]]:
        return [series(sheet.cell(rows[position], names_in), position, firsts[0]) for position in shown]

    def first_few(title: str, total: int) -> str:
        return f"{title} (the first {len(charts.COLOURS)})" if total > len(charts.COLOURS) else title

    (name, main), *_ = definition.headlines.items()
    gains = next(item for item in definition.welfare_figures if item.kind is RATE)
    output = definition.by_sector
    drawn = {
        "Headline figures, % from the baseline": changes(
            [item.offset for item in definition.headlines.values()][:5], 1
        ),
        name: [series(sheet.cell(header - 1, first), main.offset, first) for first in firsts[1:]],
        first_few("Welfare gain, % of income", gains.size): changes(gains.positions, 2),
        first_few(f"{output.description}, % from the baseline", output.size): changes(output.positions, 2),
    }
    for number, (title, lines) in enumerate(drawn.items()):
        at = 5 + number // 2 * CHART_ROWS, 1
        charts.place(
            sheet,
            charts.lines(sheet, title, lines),
            at,
            CHART_WIDTH,
            CHART_ROWS,
            number % 2 * (CHART_WIDTH + 8),
        )
    sheet.raw.freeze_panes(2, 0)
    sheet.raw.set_h_pagebreaks([header - 2])
    sheet.print_setup(table.bottom, wide)
