"""The sheets `Shocks` and `Paths`, which a workbook has if its model has periods. A large world has the first."""

from collections.abc import Iterable

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet, number_style
from xlcge.workbook.read import shocks as schedule
from xlcge.workbook.write import paths

SHOCK_ROWS = 30
CHART_WIDTH, CHART_ROWS = 500, 16


def _periods(definition: Definition) -> list[Content]:
    return [float(label) for label in definition.periods.labels]


def _years(definition: Definition, otherwise: str) -> list[Content]:
    """Each period's calendar year, if the base year is given. In `otherwise`, {} is the period's number."""
    year = schedule.BASE_YEAR
    return [
        Formula(
            f"IF(ISNUMBER({year}),{year}+{int(label) - definition.base_period},{otherwise.format(label)})"
        )
        for label in definition.periods.labels
    ]


def draw_shocks(sheet: Sheet, definition: Definition) -> Area:
    count, tariff = len(definition.periods), definition.examples.tariff
    table = sheet.area(9, 1, 8 + SHOCK_ROWS, schedule.EVERY_PERIOD + 1 + count)
    wide = max(table.right, 11)
    sheet.widths(26, 13, 12, *[8.5] * (wide - 3))
    sheet.put(1, 1, "Shocks by period", "title")
    sheet.banner(sheet.area(2, 1, 2, wide))
    sheet.put(3, 1, "Number of periods", "bold")
    sheet.put(3, 2, float(count), "shock left", schedule.PERIODS)
    sheet.put(3, 3, "After changing it, click Initialize, which also clears the shocks.", "note indent")
    sheet.put(4, 1, "Base year", "bold")
    sheet.put(4, 2, None, "shock left", schedule.BASE_YEAR)
    sheet.put(
        4, 3, f"Optional: the year of the SAM, which is period {definition.base_period}.", "note indent"
    )
    sheet.line(7, table.left + schedule.EVERY_PERIOD + 1, _years(definition, '""'), "note right")
    sheet.put(
        5,
        1,
        f"One shock a row, such as: {definition.examples.tariffs}, multiply by, 0.5. "
        "Rows apply in order, on top of each period's baseline.",
        "note",
    )
    sheet.put(
        6, 1, "A period's own number overrules Every period. Where both are empty, there is no shock.", "note"
    )
    sheet.line(8, 1, ["Variable", "Operation"], "header")
    sheet.line(8, 3, ["Every period", *_periods(definition)], "header right")
    label = definition.items[tariff].dimensions[0].labels[0]
    sheet.comment(
        8,
        1,
        f"A fixed variable: {tariff} for all its cells, or {tariff}[{label}] for one. Amounts are in the SAM's units.",
    )
    sheet.blank_table(schedule.SHOCKS, table, ["shock text"] * 2 + ["shock"] * (count + 1))
    sheet.drop_down(table._replace(left=2, right=2), list(schedule.OPERATIONS))
    sheet.raw.freeze_panes(8, 2)
    sheet.print_setup(table.bottom, wide, across=1 + count // 25)
    return table


def draw_static_shocks(sheet: Sheet, definition: Definition) -> Area:
    """For a model without periods that has too many variables to give each a yellow cell."""
    table, tariff = sheet.area(9, 1, 8 + 2 * SHOCK_ROWS, 3), definition.items[definition.examples.tariff]
    labels = [index.labels[k // 2 % len(index)] for k, index in enumerate(tariff.dimensions)]
    sheet.widths(52, 14, 14, 60)
    sheet.put(1, 1, "Shocks", "title")
    sheet.banner(sheet.area(2, 1, 2, 4))
    for row, text in enumerate(
        (
            f"One shock a row, such as: {tariff.name}[{','.join(labels)}], multiply by, 0.5. Rows apply in order.",
            f"{tariff.name} is the {tariff.phrase}. The Dictionary has the other variables and their indexes.",
            "In place of a label, * stands for all, and a|b for several. Amounts are in the SAM's units.",
        ),
        4,
    ):
        sheet.put(row, 1, text, "note")
    sheet.line(8, 1, ["Variable", "Operation"], "header")
    sheet.put(8, 3, "Number", "header right")
    sheet.blank_table(schedule.SHOCKS, table, ["shock text", "shock text", "shock"])
    sheet.drop_down(table._replace(left=2, right=2), list(schedule.OPERATIONS))
    sheet.raw.freeze_panes(8, 0)
    sheet.print_setup(table.bottom, 4, landscape=False)
    return table


def draw_paths(sheet: Sheet, definition: Definition) -> None:
    count, positions = len(definition.periods), paths.listed(definition)
    header = 5 + 2 * CHART_ROWS + 2
    firsts = [paths.FIRST_PERIOD + 1 + block * (count + 1) for block in range(len(paths.BLOCKS))]
    table = sheet.area(header + 1, 1, header + len(positions), firsts[-1] + count - 1)
    rows = {position: row for row, position in enumerate(positions, table.top)}
    wide = paths.FIRST_PERIOD + max(count, 10)
    sheet.widths(46, 20, 10, *[9] * count, 2, *([sheet.canvas.amount_width] * count + [2]) * 2)
    sheet.put(1, 1, "Paths over time", "title")
    sheet.banner(sheet.area(2, 1, 2, wide))
    sheet.merged(sheet.area(3, 1, 3, wide), Formula('"Shocks: "&LastShocks'), "note")
    sheet.line(header, 1, ["Result", "Name", "Unit"], "header")
    for first, title in zip(firsts, paths.BLOCKS, strict=True):
        sheet.line(header - 1, first, [f"{title}, by period", *[None] * (count - 1)], "section")
        sheet.line(header, first, _years(definition, "{}"), "header right")
    sheet.canvas.define(paths.TABLE, table)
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

    def first_few(total: int) -> str:
        return f" (the first {len(charts.COLOURS)})" * (total > len(charts.COLOURS))

    (name, main), *_ = definition.headlines.items()
    gains = next(item for item in definition.tables["Welfare"] if item.kind is RATE)
    output = definition.by_sector
    drawn = {
        "Headline figures, % from the baseline": changes(
            [item.offset for item in definition.headlines.values()][:5], 1
        ),
        name: [series(sheet.cell(header - 1, first), main.offset, first) for first in firsts[1:]],
        f"Welfare gain, % of income{first_few(gains.size)}": changes(gains.positions, 2),
        f"{output.description}, % from the baseline{first_few(output.size)}": changes(output.positions, 2),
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
