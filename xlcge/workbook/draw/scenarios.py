"""The sheets `Scenarios` and `Comparison`."""

from contextlib import suppress

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.simulation.names import Names
from xlcge.simulation.settings import parse_setting
from xlcge.spreadsheet.formulas.cells import Area, Content
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.titles import member_label
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout.analyses import (
    COMPARED_SECTORS,
    COMPARISON,
    FAILED,
    FIRST_SETTING,
    MOST_SCENARIOS,
    SCENARIO_HEADINGS,
    SCENARIOS,
    comparison_headings,
)

SETTING_COLUMNS = 6
CHART_WIDTH, CHART_ROWS = 420, 16


def _examples(names: Names) -> list[tuple[str, str, tuple[str, ...]]]:
    """Of the example scenarios with one name, the last whose labels and groups the data have; or else the first."""
    chosen: dict[str, tuple[str, str, tuple[str, ...]]] = {}
    for name, closure, settings in names.definition.example_scenarios:
        with suppress(InputError):
            if name not in chosen or all(parse_setting(text, names) for text in settings):
                chosen[name] = name, closure, settings
    return list(chosen.values())


def draw_scenarios(sheet: Sheet, names: Names, closures: Area | None = None) -> None:
    """`closures` lists those that can be aimed at regions, if the model has any."""
    definition = names.definition
    table = sheet.area(5, 1, 4 + MOST_SCENARIOS, FIRST_SETTING + SETTING_COLUMNS)
    sheet.canvas.define(SCENARIOS, table)
    own = definition.examples
    examples = words_for(definition).settings.format(tariffs=own.tariffs, productivity=own.productivity)
    sheet.put(1, 1, "Scenarios", "title")
    sheet.put(
        2,
        1,
        "One scenario a row. Solve All runs each from the base, and fills in the Comparison sheet.",
        "note",
    )
    sheet.put(3, 1, f"A setting is name=number, name*=number or name+=number, as in {examples}.", "note")
    sheet.line(4, 1, ["Name", *SCENARIO_HEADINGS, *[None] * (SETTING_COLUMNS - 1)], "header")
    sheet.comment(4, 1, "A row without a name goes on with the scenario above it.")
    sheet.comment(
        4,
        3,
        f"The variable to free, = and the variable to fix, as in {'='.join(own.swap)}. Put ; between several.",
    )
    sheet.comment(
        4,
        4,
        "Add [sector] to aim at one sector. Key parameters can be set too. Amounts are in the SAM's units.",
    )
    for row in range(table.top, table.bottom + 1):
        sheet.line(row, 1, [None] * table.shape[1], "shock text")
    for row, (name, closure, settings) in enumerate(_examples(names), table.top):
        sheet.line(row, 1, [name, closure or next(iter(definition.closures)), None, *settings], "shock text")
    sheet.drop_down(
        table._replace(left=2, right=2), closures or list(definition.closures), strict=not closures
    )
    if closures:
        sheet.comment(4, 2, "Add [region,region] to aim a closure, and put + between several.")
    sheet.widths(*([38, 26, 16, 46] if closures else [28, 20, 20, 19]), *[19] * (SETTING_COLUMNS - 1))
    sheet.raw.freeze_panes(4, 1)
    sheet.print_setup(table.bottom, table.right)
    sheet.raw.fit_to_pages(1, 1)


def draw_comparison(sheet: Sheet, definition: Definition) -> None:
    *titles, closure, status = comparison_headings(definition)
    sectors, (index,) = definition.by_sector.size, definition.by_sector.dimensions
    right = len(titles) + 3
    sheet.widths(28, *[13.5] * len(titles), 34, 60, *[12] * max(0, sectors + 1 - right))
    sheet.put(1, 1, "Comparison of scenarios", "title")
    sheet.put(
        2,
        1,
        f"Changes from the {words_for(definition).base.lower()}, as they stood at the last Solve All.",
        "note",
    )

    first = sheet.area(4, 1, 4 + MOST_SCENARIOS, right)
    sheet.put(first.top, 1, "Scenario", "header")
    sheet.line(first.top, 2, list[Content](titles), "header right wrap bottom")
    sheet.line(first.top, right - 1, [closure, status], "header indent")
    sheet.height(first.top, 48)
    styles = [
        "row bold",
        "change row",
        "amount row",
        *["change row"] * (len(titles) - 2),
        "row indent",
        "row indent",
    ]
    body = sheet.blank_table(COMPARISON, first._replace(top=first.top + 1), styles)
    sheet.highlight(
        body, f'LEFT(${body.cell(0, right - 1).a1},{len(FAILED)})="{FAILED}"', font_color="#C00000"
    )

    top = first.bottom + 2
    for number, column in enumerate((1, 3, 6)):
        chart = charts.bars(sheet, titles[column - 1], charts.columns_of(first, [column]))
        charts.place(sheet, chart, (top, 1), CHART_WIDTH, CHART_ROWS, number * (CHART_WIDTH + 8))

    second = sheet.area(top + CHART_ROWS + 1, 1, top + CHART_ROWS + 1 + MOST_SCENARIOS, sectors + 1)
    title = f"{definition.by_sector.description} by {definition.member}, % change"
    sheet.put(second.top, 1, title, "header")
    sheet.line(second.top, 2, [member_label(definition, index, k) for k in range(sectors)], "header right")
    body = sheet.blank_table(
        COMPARED_SECTORS,
        second._replace(top=second.top + 1),
        ["row bold", *["change row"] * sectors],
    )
    labels = second._replace(bottom=second.top, left=2)
    series = [
        (body.cell(k, 0), labels, labels._replace(top=body.top + k, bottom=body.top + k))
        for k in range(len(charts.COLOURS))
    ]
    rows = max(CHART_ROWS + 2, min(4 * sectors, 120))
    charts.place(
        sheet,
        charts.bars(sheet, f"{title} (up to {len(series)} scenarios)", series),
        (second.bottom + 2, 1),
        2 * CHART_WIDTH + 8,
        rows,
    )
    sheet.raw.freeze_panes(0, 1)
    sheet.print_setup(second.bottom + 2 + rows, max(right, second.right))
    sheet.raw.hide()
