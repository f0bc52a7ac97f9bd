"""The `Start` sheet, which says what to do."""

from xlcge.models.catalogue import family
from xlcge.simulation.names import Names
from xlcge.text import counted
from xlcge.workbook.draw import sketches
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout.kinds import is_editable
from xlcge.workbook.layout.shocks import SHOCKS
from xlcge.workbook.layout.sources import Source

STEPS = (
    (
        "2. Solve",
        "",
        "Click Solve on Excel's CGE tab. Without the add-in: save and close this file, run "
        "xlcge solve with its name, and open it again.",
    ),
    (
        "3. Read the results",
        "Results!A1",
        "Headline figures, welfare and charts. Model and SAM have every detail.",
    ),
    (
        "4. Start again",
        "",
        "Click Initialize (xlcge init) to clear all shocks. Green and pink cells keep your values.",
    ),
    (
        "Ready-made reforms",
        "",
        "Zero Tariff sets every tariff to 0 and solves. Full Trade Reform removes export taxes too. "
        "Check runs the model's own tests.",
    ),
    ("Try another closure", "Closure", "Choose what pays for lost revenue, or swap any two variables."),
    (
        "Ask why",
        "",
        "Explain traces the selected variable through its equation. Decompose splits welfare by source and "
        "results by shock. Sweep charts results against one setting. Sensitivity gives each result a range. "
        "Each adds a sheet.",
    ),
)
EDITING = (
    "Change the model",
    "Model!H4",
    "Edit an equation in its Residual cell, or add a variable of your own, and Solve uses your version. "
    "Restore Equations (xlcge restore) undoes the edits.",
)
AREA = (
    "A free-trade area",
    "Scenarios!A1",
    "On the Scenarios sheet, put your own regions in the row for it, with | between them, and click Solve All. "
    'Or run xlcge solve with --scenario "free-trade-area[a,b]".',
)
COLOUR_KEY = (
    ("Pink", "pink", "A key parameter: an elasticity. Changing it recalibrates the model."),
    ("Green", "green", "A base price, or the scale. Changing it moves no percent change."),
    ("White", "row", "Calculated, or written by Solve. Select a cell to see its name and formula."),
)
SHEETS = (
    (
        "AggMat",
        "Which of the data's accounts make up each sector. To add one, insert a column and click Initialize.",
    ),
    ("BaseSAM", "The data: a social accounting matrix (SAM), in which each row receives from each column."),
    ("SAM", "The model's SAM before and after the shock, and the percent changes."),
    ("Model", "Every variable and equation. At a solution, each residual and the Walras check are zero."),
    ("Parameters", "The elasticities, and the parameters calibrated from them."),
    ("Results", "What happened to the economy."),
    ("Scenarios", "Named experiments, for Solve All to compare."),
    ("Dictionary", "What each name means, and each equation."),
)
IMPORT_SHEETS = (
    ("Data", "Your SAM, in its own accounts. After a change to it, Initialize fills in BaseSAM again."),
    ("Accounts", "The role of each of those accounts, for you to check."),
    ("Import", "What was done to your SAM to fit it to the model."),
)
TABLE_SHEETS = (
    (
        "DataTables",
        "Optional tables that say more than the SAM, such as tariffs by partner and numbers of workers.",
    ),
    (
        "InitialTables",
        "Those tables for the model's accounts, or what the SAM alone implies. xlcge fills them in.",
    ),
)
PERIOD_SHEETS = (
    ("Shocks", "Your experiment, period by period; and the number of periods."),
    (
        "Paths",
        "Every period against the baseline, with charts. The other sheets show the period chosen on Results.",
    ),
)
VIEWS_SHEET = "Tables", "Standard tables of results, each with a description and a chart."
REGIONAL_SHEETS = (
    ("Data", "The global SAM, one cell a line. After a change to it, click Initialize."),
    ("Mapping", "Which regions, commodities, activities and factors are added up."),
    ("Elasticities", "GTAP's own, which Initialize weights into the pink cells."),
    ("SAM", "One region's SAM after the shock, and the percent changes."),
    ("SAMs", "Those of all regions side by side, before and after."),
    ("Model", "The variables and equations. At a solution, each residual and the Walras check are zero."),
    ("Parameters", "The elasticities, and the parameters calibrated from them."),
    ("Shocks", "Your experiment: shocks by commodity and pair of regions."),
    ("Closures", "What is fixed and what moves, region by region."),
    ("Results", "What happened to the world, with charts by region."),
    ("Regions", "Welfare, GDP, trade and prices of each region."),
    ("Sectors", "Output, trade and factor markets, by sector and region."),
    ("Trade", "Who sells what to whom."),
    ("Pivot", "Every variable in long form, for a pivot table."),
)
DIAGRAM_SHEET = (
    "Diagrams",
    "The transformation frontier, the Armington isoquant and import demand, before and after.",
)
NEST = "Production", "Each bundle is the cheapest mix of those below it. Its elasticity is on Parameters."
CIRCUIT = "The flow of income", "The arrows follow the money, and name a variable behind each payment."
_TEXT_WIDTH = 108


def draw_start(sheet: Sheet, source: Source, names: Names) -> None:
    """Draw it last, since it lists the others."""
    definition = names.definition
    count, examples, words = definition.by_sector.size, definition.examples, words_for(definition)
    right = 2 + sketches.COLUMNS
    sheet.widths(2, 24)
    sheet.raw.set_column_pixels(2, right - 1, sketches.COLUMN_PIXELS)
    sheet.put(1, 2, source.title, "title")
    sheet.height(1, 32)
    size = counted(count, definition.member)
    sheet.put(2, 2, f"A general equilibrium model with {size}, solved by xlcge.", "note")
    sheet.banner(sheet.area(3, 2, 3, right))
    row = 3

    def section(title: str) -> None:
        nonlocal row
        row += 2
        sheet.line(row, 2, [title, *[None] * sketches.COLUMNS], "section")

    def entry(heading: str, text: str, style: str = "bold", target: str = "") -> None:
        nonlocal row
        row += 1
        if target:
            sheet.link(row, 2, heading, target, f"{style} top")
        else:
            sheet.put(row, 2, heading, f"{style} wrap")
        sheet.merged(sheet.area(row, 3, row, right), text, "wrap indent")
        sheet.height(row, 3 + 15 * max(1 + len(text) // (_TEXT_WIDTH + 8), 1 + len(heading) // 26))

    section("What to do")
    rate, drawn = definition.items[examples.tariff], {each.name for each in sheet.canvas.book.worksheets()}
    target = f"{SHOCKS}!A9" if SHOCKS in drawn else names.all[(rate.target or rate).offset]
    entry(
        "1. Change a tariff",
        words.first_step.format(tariff=examples.tariff, tariffs=examples.tariffs),
        target=target,
    )
    offered = {AREA: "free-trade-area" in definition.aimed_scenarios, EDITING: is_editable(definition)}
    for heading, target, text in (*STEPS, *filter(offered.get, offered)):
        entry(heading, text, target=target)
    if pictures := definition.pictures:
        section("How the model works")
        entry(*NEST)
        row = sketches.draw_nest(sheet, definition, pictures, row + 1, 3) + 1
        entry(*CIRCUIT)
        row = sketches.draw_circuit(sheet, pictures, row + 1, 3)
    section("Colour key")
    productivity = names.all[definition.items[examples.productivity].base.symbol.offset]
    entry("Yellow", words.yellow.format(productivity=productivity), "shock")
    for heading, style, text in COLOUR_KEY:
        entry(heading, text, style)
    section("The sheets")
    if source.world:
        described = [
            each for each in REGIONAL_SHEETS if each[0] != "Elasticities" or source.world.has_elasticities
        ]
        drawn.add("Elasticities")  # a rebuild keeps that sheet, and does not draw it
    else:
        described = [*IMPORT_SHEETS, *TABLE_SHEETS, *SHEETS[:-2], *PERIOD_SHEETS]
    for name, text in (*described, VIEWS_SHEET, DIAGRAM_SHEET, *SHEETS[-2:]):
        if name in drawn:
            entry(name, text, "", f"{name}!A1")
    section("Where it comes from")
    for heading, text in (*source.about, ("The model", family(source.model).credit)):
        entry(heading, text)
    sheet.print_setup(row, right, landscape=False)
