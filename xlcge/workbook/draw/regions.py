"""The sheets `Closures`, `Regions`, `Sectors` and `Trade`, which a model of many regions has."""

from xlcge.modelling.items import RATE
from xlcge.modelling.regional import RegionalDefinition
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.text import listing
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.draw.results import in_sam_units
from xlcge.workbook.layout.formulas import change_formula
from xlcge.workbook.layout.model import CLOSURES
from xlcge.workbook.layout.world import SECTORS, TRADE, trade_by_commodity

CLOSURE_ROWS = 12
CHARTED, CHART_WIDTH = 3, 400


def draw_closures(sheet: Sheet, definition: RegionalDefinition) -> tuple[Area, Area]:
    """Returns the table of those chosen, and the list to choose from."""
    chosen, closures = sheet.area(6, 1, 5 + CLOSURE_ROWS, 2), definition.closures
    known = sheet.area(chosen.bottom + 3, 1, chosen.bottom + 2 + len(closures), 1)
    sheet.widths(28, 44, 90)
    sheet.put(1, 1, "Closures", "title")
    sheet.banner(sheet.area(2, 1, 2, 3))
    hint = "One a row; they hold together. Whatever they leave alone is as in the standard closure."
    sheet.put(3, 1, hint, "note")
    sheet.put(4, 1, f"The regions are {listing(definition.regions.labels, 12)}.", "note")
    sheet.line(5, 1, ["Closure", "For (with commas between; empty for all)", "What it does"], "header")
    sheet.blank_table(CLOSURES, chosen, ["shock text"] * 2)
    sheet.put(chosen.top, 1, next(iter(closures)), "shock text", "Closure")
    sheet.drop_down(chosen._replace(right=1), known)
    for row in range(chosen.top, chosen.bottom + 1):
        found = f"INDEX({known._replace(left=3, right=3).absolute},MATCH(A{row},{known.absolute},0))"
        sheet.put(row, 3, Formula(f'IF(A{row}="","",IFERROR({found},""))'), "row indent note")
    sheet.line(known.top - 1, 1, ["To choose from", "Without a choice, it is for", "What it does"], "header")
    for row, (name, closure) in enumerate(closures.items(), known.top):
        usual = [listing(labels) for _, labels in closure.usual]
        sheet.line(row, 1, [name, " in ".join([*usual, "all regions"])], "row")
        sheet.put(row, 3, closure.description, "row indent")
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(known.bottom, 3)
    sheet.raw.fit_to_pages(1, 1)
    return chosen, known


def draw_regions(sheet: Sheet, names: Names) -> None:
    definition = names.definition
    labels, shown = definition.by_sector.dimensions[0].labels, definition.by_region
    right = 1 + len(shown)
    sheet.widths(_width(labels, 14), *[max(12, sheet.canvas.amount_width)] * len(shown))
    sheet.put(1, 1, "Results by region", "title")
    sheet.banner(sheet.area(2, 1, 2, right))
    sheet.merged(sheet.area(3, 1, 3, right), Formula('"Shocks: "&LastShocks'), "note")
    sheet.put(5, 1, "Change in", "header bottom")
    sheet.line(5, 2, list[Content](shown), "header right wrap bottom")
    sheet.height(5, 32)
    sheet.put(6, 1, None, "label")
    for row, label in enumerate(labels, 7):
        sheet.put(row, 1, label, "row bold")
    for column, item in enumerate(shown.values(), 2):
        welfare = item in definition.welfare_figures
        # A figure that may be zero or negative in the base has no percent change worth reading.
        as_amount = item.kind.scaled and (welfare or (item.target is not None and item.target.tied))
        unit = "SAM units" if as_amount else "points" if item.kind is RATE and not welfare else "%"
        sheet.put(6, column, unit, "label right note")
        sheet.comment(5, column, f"{item.description} ({item.name})")
        for row, position in enumerate(item.positions[: len(labels)], 7):
            base, now = names.all[definition.base_of[position]], names.all[position]
            change = f"100*({now}-{base})" if item.kind is RATE else change_formula(base, now)
            change = in_sam_units(item, f"({now}-{base})") if as_amount else change
            sheet.put(row, column, Formula(change), f"{'amount' if as_amount else 'change'} row")
    sheet.raw.freeze_panes(6, 1)
    sheet.print_setup(6 + len(labels), right)


def _width(labels: tuple[str, ...], least: int) -> int:
    return max(least, *(len(label) + 2 for label in labels))


def region_choice(sheet: Sheet, choice: Cell, heads: Area, first: str) -> str:
    """A drop-down of the labels in one row. Returns the address of a cell that holds the chosen one's number."""
    sheet.put(choice.row, choice.column - 1, "Region to show", "bold")
    sheet.put(choice.row, choice.column, first, "shock text")
    sheet.drop_down(choice.area, heads)
    number = choice._replace(column=choice.column + 1)
    found = Formula(f'MATCH({choice.a1}&"",{heads.absolute},0)')
    sheet.put(number.row, number.column, found, "unseen")
    return number.area.absolute.rpartition("!")[2]


def draw_sectors(sheet: Sheet, definition: RegionalDefinition) -> None:
    items, labels = definition.by_member, definition.regions.labels
    chart_rows = max(11, round(0.8 * max(item.shape[0] for item in items[:CHARTED])) + 4)
    header = 7 + chart_rows
    table = sheet.area(header + 1, 4, header + sum(item.shape[0] for item in items), 3 + len(labels))
    members = tuple(label for item in items for label in item.dimensions[0].labels)
    sheet.widths(26, _width((*members, *labels), 12), 13, *[_width(labels, 10)] * max(len(labels), 12))
    right = max(table.right, 15)
    sheet.put(1, 1, "Results by sector and region, % change", "title")
    sheet.banner(sheet.area(2, 1, 2, right))
    sheet.line(header, 1, ["Result", "For"], "header")
    sheet.line(header, 3, ["Region shown", *labels], "header right text")
    chosen = region_choice(sheet, sheet.cell(4, 2), table._replace(top=header, bottom=header), labels[0])
    sheet.blank_table(SECTORS, table, ["change row"] * len(labels))
    _shade(sheet, table)
    top = table.top
    for number, item in enumerate(items):
        for row, member in enumerate(item.dimensions[0].labels, top):
            first = "total" if row == top else "row"
            sheet.put(row, 1, f"{item.description} ({item.name})" if row == top else None, first)
            sheet.put(row, 2, member, "row")
            line = table._replace(top=row, bottom=row).a1
            sheet.put(row, 3, Formula(f"N(INDEX({line},{chosen}))"), "change label")
        names = sheet.area(top, 2, top + item.shape[0] - 1, 2)
        if number < CHARTED:
            series = [(sheet.cell(top, 1), names, names._replace(left=3, right=3))]
            chart = charts.bars(sheet, f"{item.description} of the region shown, % change", series)
            charts.place(sheet, chart, (6, 1), CHART_WIDTH, chart_rows, number * (CHART_WIDTH + 8))
        top += item.shape[0]
    sheet.raw.freeze_panes(2, 0)
    sheet.print_setup(table.bottom, right)


def _shade(sheet: Sheet, area: Area) -> None:
    scale = {"min_color": "#F2B8B5", "mid_color": "#FFFFFF", "max_color": "#A9D8B8"}
    sheet.raw.conditional_format(
        area.a1, {"type": "3_color_scale", "mid_type": "num", "mid_value": 0, **scale}
    )


def draw_trade(sheet: Sheet, definition: RegionalDefinition) -> None:
    detailed = trade_by_commodity(definition)
    goods = ("All commodities", *(definition.trade.commodity.labels if detailed else ()))
    labels = (*definition.regions.labels, "Total")
    count, top = len(labels), 7
    bottom, amount = top + len(goods) * count - 1, _width(labels, sheet.canvas.amount_width)
    sheet.widths(
        _width(goods, 18), _width(labels, 10), *[_width(labels, 9)] * count, *([2] + [amount] * count) * 2
    )
    sheet.put(1, 1, "Bilateral trade", "title")
    sheet.banner(sheet.area(2, 1, 2, 1 + 3 * (count + 1)))
    more = (
        "" if detailed else " By commodity it is too long for a sheet: see QER in the file that Pivot names."
    )
    sheet.put(
        3, 1, f"Each row sells to each column. Sales of margin services to Globe are left out.{more}", "note"
    )
    sheet.line(top - 1, 1, ["Commodity", "From \\ To"], "header")
    for row in range(top, bottom + 1):
        good, source = divmod(row - top, count)
        sheet.put(row, 1, None if source else goods[good], "bold")
        sheet.put(row, 2, labels[source], "label")
    for number, (name, title) in enumerate(TRADE.items()):
        area = sheet.area(top, 3 + number * (count + 1), bottom, 1 + (number + 1) * (count + 1))
        sheet.line(top - 2, area.left, [title, *[None] * (count - 1)], "section")
        sheet.line(top - 1, area.left, list(labels), "header right")
        sheet.canvas.define(name, area)
        for row in range(top, bottom + 1):
            style = ("amounts " if number else "change ") + ("row" if (row - top + 1) % count else "label")
            sheet.line(row, area.left, [None] * count, style)
        if not number:
            _shade(sheet, area)
    sheet.raw.freeze_panes(top - 1, 2)
    sheet.print_setup(bottom, area.right, across=1 if count < 8 else 3, titles=top - 1)
