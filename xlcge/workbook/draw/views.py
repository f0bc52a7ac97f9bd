"""The `Tables` sheet: a model's standard tables of results, as live formulas, each beside its chart."""

from collections.abc import Mapping

from xlcge.modelling.items import FLAG, RATE, Item, View
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.workbook.draw import charts
from xlcge.workbook.draw.canvas import Sheet, number_style
from xlcge.workbook.draw.results import Comparison, in_sam_units
from xlcge.workbook.draw.titles import in_period
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout.formulas import active_formulas

CHART_WIDTH, LEAST_CHART_ROWS = 430, 10
ABSENT = "–"
Series = list[tuple[Cell, Area, Area]]


class ViewsSheet:
    def __init__(self, sheet: Sheet, names: Names, against: Comparison, meanings: Mapping[str, str]) -> None:
        """`meanings` say what some labels stand for."""
        self._meanings = meanings
        self._sheet, self._names, self._against = sheet, names, against
        self._definition = names.definition
        self._base = words_for(names.definition).base.lower()

    def draw(self) -> None:
        sheet, views = self._sheet, self._definition.views
        right = 1 + max(4, *(2 * len(view.items) for view in views if view.items[0].dimensions))
        sheet.widths(38, *[max(11, sheet.canvas.amount_width)] * (right - 1), 2)
        sheet.raw.set_column_pixels(right + 1, right + 1, CHART_WIDTH + 8)
        sheet.put(1, 1, in_period(self._definition, "Standard tables"), "title")
        sheet.banner(sheet.area(2, 1, 2, right + 2))
        sheet.merged(sheet.area(3, 1, 3, right + 2), Formula('"Shocks: "&LastShocks'), "note")
        top = 5
        for view in views:
            sheet.line(top, 1, [view.title, *[None] * (right - 1)], "section")
            sheet.put(top + 1, 1, view.description, "note")
            bottom, series = (self._by_label if view.items[0].dimensions else self._totals)(view, top + 2)
            if series:
                bars = len(series) * series[0][2].shape[0]
                rows = max(LEAST_CHART_ROWS, round(0.7 * bars) + 5)
                chart = charts.bars(sheet, f"{view.title}, % from the {self._base}", series)
                charts.place(sheet, chart, (top, right + 2), CHART_WIDTH, rows)
                bottom = max(bottom, top + rows - 2)
            top = bottom + 2
        sheet.raw.freeze_panes(2, 1)
        sheet.print_setup(top - 1, right + 2)

    def _columns(self, item: Item) -> list[tuple[Formula, Formula, Formula]]:
        """Each cell's base, solution and change; a dash where the data or the parameters leave it out."""
        names, definition = self._names.all, self._definition
        tests: list[list[str]] = [[] for _ in item.positions]
        if item.flow is not None:
            for own, flow in zip(tests, definition.flow_of[item.span].tolist(), strict=True):
                own.append(f"{names[flow]}<>0")
        for own, formula in zip(tests, active_formulas(self._names, item), strict=False):
            own.append(formula)
        columns = []
        for position, own in zip(item.positions, tests, strict=True):
            base, now = self._against(position), names[position]
            # Rounded, so that no chart magnifies rounding error.
            change = f'IF({base}=0,"{ABSENT}",ROUND(100*({now}/{base}-1),6))'
            if item.kind in (RATE, FLAG):
                change = f"100*({now}-{base})" if item.kind is RATE else f"({now}-{base})"
            shown = f'IF(AND({",".join(own)}),{{}},"{ABSENT}")' if own else "{}"
            first, second = (in_sam_units(item, level) for level in (base, now))
            columns.append(
                (Formula(shown.format(first)), Formula(shown.format(second)), Formula(shown.format(change)))
            )
        return columns

    def _totals(self, view: View, top: int) -> tuple[int, Series]:
        """One row for each item. Those that are charted come first."""
        sheet = self._sheet
        sheet.put(top, 1, None, "header")
        sheet.line(top, 2, [self._base.capitalize(), "Solution", "Change", None], "header right")
        items = list(dict.fromkeys((*view.charted, *view.items)))
        for row, item in enumerate(items, top + 1):
            ((base, now, change),) = self._columns(item)
            sheet.put(row, 1, item.description, "row")
            sheet.line(row, 2, [base, now], f"{_style(item)} row")
            sheet.put(row, 4, change, "change row bold")
            sheet.put(row, 5, _unit(item), "note row indent")
        charted = sheet.area(top, 1, top + len(view.charted), 4)
        return top + len(items), charts.columns_of(charted, [3]) if view.charted else []

    def _by_label(self, view: View, top: int) -> tuple[int, Series]:
        """One row for each label, and two columns for each item."""
        sheet, first = self._sheet, view.items[0]
        labels = sheet.area(top + 2, 1, top + 1 + first.size, 1)
        for row in (top, top + 1):
            sheet.put(row, 1, None, "header")
        for row, position in enumerate(first.positions, labels.top):
            label = ", ".join(first.labels(position))
            meaning = self._meanings.get(label, label)
            sheet.put(row, 1, label if meaning == label else f"{meaning} ({label})", "row left")
        sheet.height(top, 32)
        series: Series = []
        for number, item in enumerate(view.items):
            column = 2 + 2 * number
            sheet.merged(
                sheet.area(top, column, top, column + 1), item.description, "header right wrap bottom"
            )
            heads: list[Content] = ["Solution", _unit(item) or "Change"]
            sheet.line(top + 1, column, heads, "header right")
            for row, (_, now, change) in enumerate(self._columns(item), labels.top):
                sheet.put(row, column, now, f"{_style(item)} row")
                sheet.put(row, column + 1, change, "change row bold")
            if item in view.charted:
                series.append(
                    (sheet.cell(top, column), labels, labels._replace(left=column + 1, right=column + 1))
                )
        return labels.bottom, series


def _style(item: Item) -> str:
    return "plain" if item.kind is FLAG else number_style(item.kind)


def _unit(item: Item) -> str:
    return "points" if item.kind is RATE else "" if item.kind is FLAG else "% change"
