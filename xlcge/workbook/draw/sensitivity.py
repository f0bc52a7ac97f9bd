"""The sheet `Sensitivity`: what is uncertain, and below it the report."""

import numpy as np

from xlcge.analysis.sensitivity import designs
from xlcge.analysis.sensitivity.distributions import FORMS
from xlcge.analysis.sensitivity.uncertain import CELLS
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import ELASTICITY, Role
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import NAVY, Canvas, Sheet, entry_style
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout import sensitivity as layout
from xlcge.workbook.layout.shocks import OPERATIONS

INPUT_ROWS, ABOUT_ROWS, RESULT_ROWS, FAILURE_ROWS, BARS = 12, 40, 80, 120, 12
EXAMPLES, CHART_ROWS, RIGHT = 4, 17, 10


def drawn_alone(definition: Definition, title: str, after: str) -> bytes:
    """A workbook from which to take just this sheet, and put it after another."""
    canvas = Canvas(title, 1.0)
    Sheet(canvas, after)
    draw_sensitivity(Sheet(canvas, title, NAVY), definition)
    return canvas.to_bytes()


def draw_sensitivity(sheet: Sheet, definition: Definition) -> None:
    sheet.widths(40, 20, 12, *[13] * 5, 11, 26)
    sheet.put(1, 1, "Sensitivity", "title")
    sheet.put(
        2,
        1,
        "How sure are the results? Say what is uncertain in the yellow cells, and click Sensitivity.",
        "note",
    )
    _options(sheet, definition, 4)
    inputs = _inputs(sheet, definition, 5 + len(layout.OPTIONS))
    bottom = _report(sheet, inputs.bottom + 2)
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(bottom, RIGHT, landscape=False)
    sheet.raw.hide()


def _options(sheet: Sheet, definition: Definition, top: int) -> None:
    own, timed = definition.examples, words_for(definition).one_period
    entries: list[tuple[Content, str]] = [
        (None, "A scenario's name, such as zero-tariff. If empty, the shocks and closure now in the model."),
        (None, f"More shocks on top, such as {own.tariff}*=0.5. Put ; between several."),
        (None, "A closure's name. If empty, that of the scenario or of the model."),
        (designs.SOBOL, "stroud and one-at-a-time take two solves for each input, and no draws or seed."),
        (float(designs.DRAWS), "How many times to calibrate and solve. Powers of 2 suit sobol best."),
        (float(designs.SEED), "The same seed gives the same results."),
        (
            None,
            f"Such as EV; {own.imports}{timed}. The first is ranked by input. If empty, the headline results.",
        ),
    ]
    for row, (option, (entry, help_text)) in enumerate(zip(layout.OPTIONS, entries, strict=True), top):
        sheet.put(row, 1, option, "bold")
        sheet.put(row, 2, entry, entry_style(entry), layout.SHEET + option)
        sheet.put(row, 4, help_text, "note")
    sheet.drop_down(sheet.cell(top + layout.OPTIONS.index("Method"), 2).area, list(designs.METHODS))


def _inputs(sheet: Sheet, definition: Definition, top: int) -> Area:
    own, (how, shape, *numbers, cells) = definition.examples, layout.INPUT_HEADINGS
    sheet.line(top, 1, ["What is uncertain", how, shape], "header")
    sheet.line(top, 4, list[Content](numbers), "header right")
    sheet.put(top, 8, cells, "header indent")
    comments = {
        1: f"A key parameter or a shock, as in a setting: {own.elasticity}, {own.tariff}[agr] or "
        f"{own.world_price}. The rows apply in order, after the shocks.",
        3: "uniform: Low and High.\ntriangular: Low and High, and Middle if the peak is not halfway.\n"
        "normal: Middle and Spread, with Low or High to cut it off.\nlognormal: Middle (its median) and Spread.",
        7: "The standard deviation. For a lognormal, that of the logarithm: 0.2 is about 20%.",
        8: "together: one number is drawn for all the sectors.\neach: every sector has its own.",
    }
    for column, text in comments.items():
        sheet.comment(top, column, text)
    styles = [*["shock text"] * 3, *["shock right"] * 4, "shock text indent"]
    table = sheet.blank_table(layout.INPUTS, sheet.area(top + 1, 1, top + INPUT_ROWS, 8), styles)
    for row, name in enumerate(_elasticities(definition), table.top):
        example: list[Content] = [name, "multiply by", "triangular", 0.5, 1.0, 1.5, None, CELLS[0]]
        for column, (entry, style) in enumerate(zip(example, styles, strict=True), 1):
            sheet.put(row, column, entry, style)
    for column, choices in ((2, OPERATIONS), (3, FORMS), (8, CELLS)):
        sheet.drop_down(table._replace(left=column, right=column), list(choices))
    return table


def _elasticities(definition: Definition) -> list[str]:
    """The model's own example, and then the largest of the others that differ by sector."""
    sizes = {
        item.name: float(np.median(definition.defaults[item.span]))
        for item in definition.having(Role.KEY)
        if item.kind is ELASTICITY and item.dimensions and item.size and not item.limits
    }
    ranked = sorted((name for name in sizes if 0 < sizes[name] < np.inf), key=lambda name: -sizes[name])
    return list(dict.fromkeys([definition.examples.elasticity, *ranked]))[:EXAMPLES]


def _report(sheet: Sheet, top: int) -> int:
    """Returns the last row to print. Each table's spare rows are hidden when it is filled in."""

    def table(name: str, first: int, rows: int, styles: list[str]) -> Area:
        return sheet.blank_table(name, sheet.area(first, 1, first + rows - 1, len(styles)), styles)

    sheet.line(top, 1, ["The report, from the last click", *[None] * (RIGHT - 1)], "section")
    status = sheet.area(top + 1, 1, top + 1, RIGHT)
    sheet.line(status.top, 1, [None] * RIGHT, "banner")
    sheet.put(status.top, 1, "Not run yet.", "banner", layout.STATUS)
    sheet.highlight(
        status, f'ISNUMBER(FIND("FAILED",$A${status.top}))', font_color="#FFFFFF", bg_color="#C00000"
    )
    sheet.height(status.top, 21)

    charted = status.top + 2
    about = table(layout.ABOUT, charted + CHART_ROWS + 1, ABOUT_ROWS, ["note", ""])
    name, unit, *figures, most = layout.RESULT_HEADINGS
    sheet.line(about.bottom + 2, 1, ["Result", name, unit], "header")
    sheet.line(about.bottom + 2, 4, list[Content](figures), "header right")
    sheet.put(about.bottom + 2, RIGHT, most, "header indent")
    styles = ["row", "name row", "note row", *["part row"] * 5, "share row", "row indent"]
    results = table(layout.RESULTS, about.bottom + 3, RESULT_ROWS, styles)

    styles = ["row", "share row", *["part row"] * 5]
    effects = table(layout.EFFECTS, results.bottom + 2, 2 * BARS + 1, styles)
    sheet.put(effects.top, 1, None, "header")
    sheet.line(effects.top, 2, [None] * 6, "header right")
    for area in (results._replace(left=4, right=8), effects._replace(left=3)):  # amounts may be of any size
        for least, shown in ((1e10, "0.000E+00"), (1000, "#,##0")):
            sheet.highlight(area, f"ABS(N({area.cell(0, 0).a1}))>={least:.0f}", num_format=shown)
    failures = table(layout.FAILURES, effects.bottom + 2, FAILURE_ROWS, ["bold", ""])
    sheet.line(failures.top, 1, [None] * RIGHT, "header")

    sheet.put(failures.bottom + 3, 1, "The charts' data", "note bold")
    intervals = table(layout.INTERVALS, failures.bottom + 4, BARS + 1, ["note", *["part note"] * 5])
    tornado = table(layout.TORNADO, intervals.bottom + 1, BARS + 1, ["note", *["part note"] * 2])
    for data, draw, column, width in ((intervals, charts.ranges, 1, 610), (tornado, charts.tornado, 5, 560)):
        sheet.put(charted, column, Formula(f'{data.cell(0, 0).a1}&""'), "bold name")
        charts.place(sheet, draw(sheet, data), (charted + 1, column), width, CHART_ROWS - 1)
    return failures.bottom
