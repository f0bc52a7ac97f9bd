"""The `Diagrams` sheet: the textbook's pictures of trade, drawn by formulas from the solution.

Each curve is calibrated on the values before the shock, and each price line has that moment's own prices.
So the lines touch the curves only at an equilibrium.
"""

from collections.abc import Sequence
from typing import Any

from xlcge.algebra.expressions import Expr
from xlcge.modelling.definition import Definition
from xlcge.modelling.pictures import ImportDemand, Pictures, Split
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.charts import Trace
from xlcge.workbook.draw.picking import Picker
from xlcge.workbook.draw.wording import words_for

PANEL, COLUMN_PIXELS, CHART_ROWS = 6, 92, 19  # a panel is so many columns wide
CURVE_STEPS, DEMAND_STEPS, HATCHES = 5, 6, 10
RIGID = 0.01  # a smaller elasticity is drawn as a corner, since its powers would overflow
BEFORE, AFTER, REVENUE = "#A9B0BB", charts.COLOURS[0], charts.GAIN
FRONTIER = (
    "What producers can sell at home and abroad from their output. They pick the point that earns most, where "
    "the price line touches the frontier. More output moves the frontier out; new prices move them along it."
)
ISOQUANT = (
    "The mixes of domestic goods and imports that buyers find equally good. They pick the cheapest, where the "
    "price line touches the isoquant. More demand moves it out; new prices move them along it."
)
DEMAND = (
    "Demand for these imports, with total demand and all other prices as they are at that moment. The rectangle "
    "is what the tariff raises. The triangle is what buyers lose beyond that, by turning to dearer substitutes. "
    "It is this one market's loss: Decompose counts every market, and the terms of trade."
)
BY_SOURCE = (
    "Demand for imports from one partner, with all imports of the good and all other prices as they are at that "
    "moment. The rectangle is what the tariff raises. The triangle is only the loss from turning to other partners, "
    "and leaves out that from turning to domestic goods. Decompose counts both, and the terms of trade."
)


class _Panel:
    """A block of columns that is filled from the top down. `put` returns the cells' addresses."""

    def __init__(self, sheet: Sheet, row: int, left: int, states: Sequence[str]) -> None:
        self.sheet, self.row, self.left, self.states = sheet, row, left, states

    def heading(self, title: str, columns: Sequence[str] = ()) -> list[Cell]:
        self.row += 1
        self.sheet.line(self.row, self.left, [title, *[None] * (PANEL - 2)], "header")
        first = self.left + PANEL - 1 - len(columns)
        self.sheet.line(self.row, first, list(columns), "header right")
        return [self.sheet.cell(self.row, first + k) for k in range(len(columns))]

    def put(self, label: str, formulas: Sequence[Formula | str], style: str = "index") -> list[str]:
        self.row += 1
        first = self.left + PANEL - 1 - len(formulas)
        self.sheet.put(self.row, self.left, label)
        contents: list[Content] = [Formula(each) if isinstance(each, str) else each for each in formulas]
        self.sheet.line(self.row, first, contents, style)
        return [self.sheet.cell(self.row, first + k).a1 for k in range(len(formulas))]

    def points(self, rows: Sequence[Sequence[str | float]]) -> list[Area]:
        """A table of coordinates, and its columns. In a formula, `{0}` is the first cell of its own row, and so on."""
        top, first = self.row + 1, self.left + PANEL - 1 - len(rows[0])
        for entries in rows:
            self.row += 1
            own = [self.sheet.cell(self.row, first + k).a1 for k in range(len(entries))]
            contents: list[Content] = [Formula(x.format(*own)) if isinstance(x, str) else x for x in entries]
            self.sheet.line(self.row, first, contents, "change note")
        return [self.sheet.area(top, first + k, self.row, first + k) for k in range(len(rows[0]))]

    def legend(self, *texts: str) -> list[Cell]:
        """Names for the series that follow, since a chart takes them from cells."""
        cells = [self.sheet.cell(self.row + 1 + k, self.left) for k in range(len(texts))]
        for cell, text in zip(cells, texts, strict=True):
            self.sheet.put(cell.row, cell.column, text, "note")
        return cells


def draw_diagrams(sheet: Sheet, definition: Definition, pictures: Pictures, picker: Picker) -> None:
    right, upper = 2 * PANEL - 1, 5 + len(pictures.choices)
    lower = upper + CHART_ROWS + 3
    numbers = lower + CHART_ROWS + 2
    states = words_for(definition).base, "Solution"
    sheet.raw.set_column_pixels(0, 3 * PANEL + 3 * len(pictures.choices), COLUMN_PIXELS)
    for gap in range(PANEL - 1, 3 * PANEL, PANEL):
        sheet.raw.set_column_pixels(gap, gap, 14)
    sheet.put(1, 1, "Diagrams of trade", "title")
    sheet.banner(sheet.area(2, 1, 2, right))
    sheet.put(4, 4, "Choose from the list. The diagrams follow at once, and after every Solve.", "note")
    sheet.canvas.define("xlcge_diagram_choices", sheet.area(4, 2, 3 + len(pictures.choices), 2))
    for number, (title, index) in enumerate(pictures.choices.items()):
        sheet.put(4 + number, 1, title, "bold")
        listed = sheet.cell(numbers + 2, 3 * PANEL + 1 + 3 * number)
        sheet.line(listed.row - 1, listed.column, [title, None, None], "header")
        picker.offer(index, sheet.cell(4 + number, 2), listed)

    panels = [_Panel(sheet, numbers, 1 + k * PANEL, states) for k in range(3)]
    drawn = [
        _split(panels[0], picker, pictures.frontier, selling=True),
        _split(panels[1], picker, pictures.isoquant, selling=False),
        *_demand(panels[2], picker, pictures.demand),
    ]
    for number, (title, chart) in enumerate(drawn):
        row, column = (upper, lower)[number // 2], 1 + number % 2 * PANEL
        sheet.merged(sheet.area(row, column, row, column + PANEL - 2), Formula(title), "bold name left wrap")
        charts.place(sheet, chart, (row + 1, column), (PANEL - 1) * COLUMN_PIXELS, CHART_ROWS)
    for row, left, last, text, lines in (
        (upper, 1, PANEL - 1, FRONTIER, 3),
        (upper, PANEL + 1, right, ISOQUANT, 3),
        (lower, 1, right, BY_SOURCE if pictures.demand.by_source else DEMAND, 2.5),
    ):
        row += CHART_ROWS + 1
        sheet.merged(sheet.area(row, left, row, last), text, "wrap note")
        sheet.height(row, 15 * lines + 3)
    sheet.height(lower, 32)  # these titles may take two lines
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(numbers - 1, right, landscape=False)
    sheet.raw.fit_to_pages(1, 1)


def _both(panel: _Panel, picker: Picker, label: str, expr: Expr, style: str = "index") -> list[str]:
    return panel.put(label, [picker.formula(expr, before=before) for before in (True, False)], style)


def _split(panel: _Panel, picker: Picker, split: Split, *, selling: bool) -> tuple[str, Any]:
    """A CET frontier or a CES isoquant, in percent changes. Its points lie on rays from the origin."""
    name, at_home, abroad = (
        ("Transformation frontier", "Home sales", "Exports")
        if selling
        else ("Armington isoquant", "Domestic goods", "Imports")
    )
    panel.heading(name, panel.states)
    home = _both(panel, picker, at_home, split.home, "amount")
    home_price = _both(panel, picker, "Their price", split.home_price)
    foreign = _both(panel, picker, abroad, split.foreign, "amount")
    foreign_price = _both(panel, picker, "Their price", split.foreign_price)
    (sigma,) = panel.put("Elasticity", [picker.formula(split.elasticity)], "plain")

    panel.heading("Workings")
    (able,) = panel.put("Both flows exist", [f"MIN({','.join(home + foreign)})>0"], "plain")

    def when_able(formula: str, otherwise: int = 0) -> str:
        return f"IF({able},{formula},{otherwise})"

    value = f"{foreign_price[0]}*{foreign[0]}"
    (share,) = panel.put("Foreign share", [when_able(f"{value}/({value}+{home_price[0]}*{home[0]})")])
    (rigid,) = panel.put("Fixed proportions", [f"IF(ISNUMBER({sigma}),{sigma}<{RIGID},FALSE)"], "plain")
    sign, corner = ("+", "MAX") if selling else ("-", "MIN")
    # Next to a power of zero the curve is Cobb-Douglas, to as many digits as a chart can show.
    exact = f"IF({rigid},1,IF(ISNUMBER({sigma}),1{sign}1/{sigma},1))"
    (power,) = panel.put("Power", [f"IF(ABS({exact})<0.000001,0.000001,{exact})"])

    def total(ray: str) -> str:
        """The nest's total, per unit of the home part."""
        return f"IF({rigid},{corner}(1,{ray}),(1-{share}+{share}*({ray})^{power})^(1/{power}))"

    u = panel.put("Home part, index", [when_able(f"{each}/{home[0]}", 1) for each in home])
    v = panel.put("Foreign part, index", [when_able(f"{each}/{foreign[0]}", 1) for each in foreign])
    ray = panel.put("Their ratio", [f"{v[k]}/{u[k]}" for k in (0, 1)])
    level = panel.put("Total, index", [f"{u[k]}*{total(ray[k])}" for k in (0, 1)])
    slope = panel.put(
        "Slope of the price line",
        [when_able(f"-{foreign_price[k]}*{foreign[0]}/({home_price[k]}*{home[0]})") for k in (0, 1)],
    )
    bent = f"IF(ISNUMBER({sigma}),MAX(0.4,MIN(1.1,{sigma}/3)),0.4)"  # a flatter curve needs more length to show it
    (reach,) = panel.put("Reach", [when_able(f"MIN(2,MAX({bent},1.5*ABS(LN({ray[1]}))))")])

    panel.heading("Points, %", [f"{state} {axis}" for state in panel.states for axis in "xy"])
    rows: list[list[str | float]] = []
    for step in range(-CURVE_STEPS, CURVE_STEPS + 1):
        rays = [f"{each}*EXP({step / CURVE_STEPS:g}*{reach})" for each in ray]
        rows.append(
            [
                formula
                for k in (0, 1)
                for formula in (f"100*{level[k]}/{total(rays[k])}-100", f"(100+{{{2 * k}}})*{rays[k]}-100")
            ]
        )
    curve_names = panel.legend(*panel.states)
    curves = panel.points(rows)
    panel.row += 1
    (line_name,) = panel.legend("Price lines")
    spans = [[f"{v[k]}*(EXP({end}{reach}*(1-{share}))-1)" for k in (0, 1)] for end in ("-", "")]
    lines = panel.points(
        [
            [
                f"100*({x}+{factor}{span[k]}-1)"
                for k in (0, 1)
                for x, factor in ((u[k], f"{slope[k]}*"), (v[k], ""))
            ]
            for span in spans
        ]
    )
    traces = []
    for k, colour in enumerate((BEFORE, AFTER)):
        x, y = curves[2 * k : 2 * k + 2]
        traces += [
            Trace(curve_names[k], x, y, colour, 2.25, marked=CURVE_STEPS),
            Trace(line_name, lines[2 * k], lines[2 * k + 1], colour, 1, dashed=True, listed=bool(k)),
        ]
    lacking = f"needs both {at_home.lower()} and {abroad.lower()}"
    title = f'"{name}: "&{picker.title(split.foreign)}&IF({able},""," (none: it {lacking})")'
    return title, charts.diagram(panel.sheet, f"{at_home}, % change", f"{abroad}, % change", traces)


def _demand(panel: _Panel, picker: Picker, demand: ImportDemand) -> list[tuple[str, Any]]:
    """One chart before the shock and one after, with the price as a percentage above that without the tariff."""
    panel.heading("Import demand", panel.states)
    volume = _both(panel, picker, "Imports", demand.volume, "amount")
    price = _both(panel, picker, "Their price, with the tariff", demand.price)
    tariff = _both(panel, picker, "Tariff per unit", demand.tariff)
    bundle = _both(panel, picker, "Spending on these and substitutes", demand.bundle, "amount")
    (sigma,) = panel.put("Elasticity", [picker.formula(demand.elasticity)], "plain")
    revenue = panel.put("Tariff revenue", [f"{tariff[k]}*{volume[k]}" for k in (0, 1)], "amount bold")
    losses = panel.row = panel.row + 1

    panel.heading("Workings")
    untaxed = [f"{price[k]}-{tariff[k]}" for k in (0, 1)]
    exists = f"IF(ISNUMBER({sigma}),MIN({','.join(volume + untaxed)})>0,FALSE)"
    (able,) = panel.put("Imports exist", [exists], "plain")
    share = panel.put(
        "Their share", [f"IF({able},MIN(1,{price[k]}*{volume[k]}/{bundle[k]}),1)" for k in (0, 1)]
    )
    rate = panel.put("Tariff, %", [f"IF({able},100*{tariff[k]}/({untaxed[k]}),0)" for k in (0, 1)])
    (power,) = panel.put("Power", [f"IF({able},IF(ABS({sigma}-1)<0.000001,0.000001,{sigma}-1),-1)"])
    rates = f"0,{rate[0]},{rate[1]}"
    (spare,) = panel.put("Margin", [f"MAX(2,0.4*(MAX({rates})-MIN({rates})))"])
    (low,) = panel.put("Lowest price", [f"MAX(MIN({rates})-{spare},MIN({rates})/2-50)"])
    (high,) = panel.put("Highest price", [f"MAX({rates})+{spare}"])

    def substitution(k: int, at: str) -> str:
        """(Imports' price over the bundle's) to the `power`, at a price so many percent above the untaxed one."""
        exponent = f"MAX(-300,MIN(300,{power}*LN((100+{at})/(100+{rate[k]}))))"
        return f"({share[k]}+(1-{share[k]})*EXP({exponent}))"

    def wanted(k: int, at: str) -> str:
        return f"{volume[k]}*{substitution(k, at)}^(-1-1/{power})"

    # The area left of a compensated demand curve is the change in the cost of the whole bundle.
    saved = [f"{bundle[k]}*(1-{substitution(k, '0')}^(-1/{power})/(1+{rate[k]}/100))" for k in (0, 1)]
    resume, panel.row = panel.row, losses - 1
    loss = panel.put(
        "Efficiency loss", [f"IF({able},MAX(0,{saved[k]}-{revenue[k]}),0)" for k in (0, 1)], "amount bold"
    )
    panel.row = resume

    panel.heading("Points", ["Price", *panel.states])
    names = panel.legend(
        *(f"Demand, {state.lower()}" for state in panel.states), "Tariff revenue", "Efficiency loss"
    )
    prices, *curves = panel.points(
        [
            [f"{low}+({high}-{low})*{step}/{DEMAND_STEPS}", wanted(0, "{0}"), wanted(1, "{0}")]
            for step in range(DEMAND_STEPS + 1)
        ]
    )
    drawn, lost = [], "loss by source" if demand.by_source else "loss"
    for k, state in enumerate(panel.states):
        panel.heading(state, ["Price", "Revenue", "Loss"])
        # Each area is one line: down its left side, to and fro across it up to the top, and down again.
        here = volume[k]
        rows: list[list[str | float]] = [[rate[k], 0.0, here], [0.0, 0.0, here]]
        for step in range(HATCHES + 1):
            height = f"{rate[k]}*{step}/{HATCHES}"
            across: list[list[str | float]] = [[height, 0.0, wanted(k, "{0}")], [height, here, here]]
            rows += across[:: -1 if step % 2 else 1]
        heights, box, triangle = panel.points([*rows, [0.0, here, here]])
        traces = [
            Trace(names[2], box, heights, REVENUE, 1),
            Trace(names[3], triangle, heights, charts.LOSS, 1),
            Trace(names[1 - k], curves[1 - k], prices, (BEFORE, AFTER)[1 - k], 1, dashed=True),
            Trace(names[k], curves[k], prices, (BEFORE, AFTER)[k], 2.25),
        ]
        amounts = f'"revenue "&ROUND({revenue[k]},2)&", {lost} "&ROUND({loss[k]},2)'
        imports = picker.title(demand.volume, f"Imports of {demand.title}")
        # A line break here would crash LibreOffice on saving, once a column has been inserted into AggMat.
        title = f'{imports}&". {state}: "&IF({able},{amounts},"none")'
        drawn.append(
            (title, charts.diagram(panel.sheet, "Imports", "Price, % above that without the tariff", traces))
        )
    return drawn
