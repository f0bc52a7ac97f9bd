"""The `Shocks` sheet, which a workbook has if its model has periods or is a large world."""

from xlcge.modelling.definition import Definition
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.shocks import BASE_YEAR, EVERY_PERIOD, OPERATIONS, PERIODS, SHOCKS

SHOCK_ROWS = 30


def _periods(definition: Definition) -> list[Content]:
    return [float(label) for label in definition.periods.labels]


def calendar_years(definition: Definition, otherwise: str) -> list[Content]:
    """Each period's calendar year, if the base year is given. In `otherwise`, {} is the period's number."""
    year = BASE_YEAR
    return [
        Formula(
            f"IF(ISNUMBER({year}),{year}+{int(label) - definition.base_period},{otherwise.format(label)})"
        )
        for label in definition.periods.labels
    ]


def draw_shocks(sheet: Sheet, definition: Definition) -> Area:
    count, tariff = len(definition.periods), definition.examples.tariff
    table = sheet.area(9, 1, 8 + SHOCK_ROWS, EVERY_PERIOD + 1 + count)
    wide = max(table.right, 11)
    sheet.widths(26, 13, 12, *[8.5] * (wide - 3))
    sheet.put(1, 1, "Shocks by period", "title")
    sheet.banner(sheet.area(2, 1, 2, wide))
    sheet.put(3, 1, "Number of periods", "bold")
    sheet.put(3, 2, float(count), "shock left", PERIODS)
    sheet.put(3, 3, "After changing it, click Initialize, which also clears the shocks.", "note indent")
    sheet.put(4, 1, "Base year", "bold")
    sheet.put(4, 2, None, "shock left", BASE_YEAR)
    sheet.put(
        4, 3, f"Optional: the year of the SAM, which is period {definition.base_period}.", "note indent"
    )
    sheet.line(7, table.left + EVERY_PERIOD + 1, calendar_years(definition, '""'), "note right")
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
    sheet.blank_table(SHOCKS, table, ["shock text"] * 2 + ["shock"] * (count + 1))
    sheet.drop_down(table._replace(left=2, right=2), list(OPERATIONS))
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
    sheet.blank_table(SHOCKS, table, ["shock text", "shock text", "shock"])
    sheet.drop_down(table._replace(left=2, right=2), list(OPERATIONS))
    sheet.raw.freeze_panes(8, 0)
    sheet.print_setup(table.bottom, 4, landscape=False)
    return table
