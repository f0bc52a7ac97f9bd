"""The `Start` sheet, which says what to do."""

from xlcge.models.catalogue import family
from xlcge.simulation.names import Names
from xlcge.workbook.draw import sketches
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.kinds import has_formulas, is_editable, lists_shocks, sam_fits
from xlcge.workbook.layout.sources import Source

FIRST_STEP = "On the Model sheet, type a new rate into a yellow {tariff} cell, such as 0 or 10%."
FIRST_STEP_WITH_PERIODS = (
    "On the Shocks sheet, type {tariff}, choose multiply by, and put 0.5 under some periods."
)
FIRST_STEP_LISTED = "On the Shocks sheet, type {tariff}, choose multiply by, and enter 0.5."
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
    (
        "Yellow",
        "shock",
        "Your experiment: a shock, as a number or a formula such as ={productivity}*1.03, or a 1 in AggMat.",
    ),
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
    definition = names.definition
    count, examples = definition.by_sector.size, definition.examples
    right = 2 + sketches.COLUMNS
    sheet.widths(2, 24)
    sheet.raw.set_column_pixels(2, right - 1, sketches.COLUMN_PIXELS)
    sheet.put(1, 2, source.title, "title")
    sheet.height(1, 32)
    size = f"{count} {definition.member}{'s' * (count > 1)}"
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
    rate, listed = definition.items[examples.tariff], lists_shocks(definition)
    tariff = "Shocks!A9" if listed else names.all[(rate.target or rate).offset]
    first = FIRST_STEP_WITH_PERIODS if definition.periods else FIRST_STEP_LISTED if listed else FIRST_STEP
    named = examples.tariffs if listed else examples.tariff
    entry("1. Change a tariff", first.format(tariff=named), target=tariff)
    area = [AREA] * ("free-trade-area" in definition.aimed_scenarios)
    for heading, target, text in (*STEPS, *area, *([EDITING] if is_editable(definition) else [])):
        entry(heading, text, target=target)
    if pictures := definition.pictures:
        section("How the model works")
        entry(*NEST)
        row = sketches.draw_nest(sheet, definition, pictures, row + 1, 3) + 1
        entry(*CIRCUIT)
        row = sketches.draw_circuit(sheet, pictures, row + 1, 3)
    section("Colour key")
    productivity = names.all[definition.items[examples.productivity].base.symbol.offset]
    for heading, style, text in COLOUR_KEY:
        if definition.periods and style == "shock":
            text = "Your experiment: a shock, a closure or the period to show; or a 1 in AggMat."
        elif definition.by_region and style == "shock":
            text = "Your experiment: a shock, a closure, the region to show, or a name on Mapping."
        entry(heading, text.format(productivity=productivity), style)
    section("The sheets")
    absent = {"Shocks": not listed, "SAMs": not sam_fits(definition)}
    absent["Elasticities"] = not (source.world and source.world.has_elasticities)
    regional = [each for each in REGIONAL_SHEETS if not absent.get(each[0])]
    for name, text in (
        *IMPORT_SHEETS * bool(source.published),
        *TABLE_SHEETS * bool(definition.data_tables),
        *(regional if definition.by_region else SHEETS[:-2]),
        *PERIOD_SHEETS * bool(definition.periods),
        *[VIEWS_SHEET] * bool(definition.views),
        *[DIAGRAM_SHEET] * bool(pictures and has_formulas(definition)),
        *SHEETS[-2:],
    ):
        entry(name, text, "", f"{name}!A1")
    section("Where it comes from")
    for heading, text in (*source.about, ("The model", family(source.model).credit)):
        entry(heading, text)
    sheet.print_setup(row, right, landscape=False)
