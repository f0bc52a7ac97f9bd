"""The `Model` sheet: endogenous variables beside their equations, exogenous ones, and summary tables."""

from xlcge.algebra.text import describe, describe_equation
from xlcge.modelling.items import RATE, Item, Role, positions_of
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.workbook.draw.canvas import ALERT, YELLOW, Sheet, number_style
from xlcge.workbook.draw.titles import in_period, sector_label
from xlcge.workbook.draw.wording import words_for
from xlcge.workbook.layout.formulas import Generated, active_formulas, change_formula, unshocked
from xlcge.workbook.layout.kinds import (
    MOST_LIVE_EQUATIONS,
    has_formulas,
    has_live_equations,
    is_editable,
    lists_shocks,
    on_sheets,
)
from xlcge.workbook.layout.model import (
    ADDED_EQUATIONS,
    ADDED_HEADER,
    BASE,
    BASELINE,
    CLOSURE_LABEL,
    ENDOG,
    ENDOGENOUS_LABELS,
    EQUATION_LIST,
    EXOG,
    EXOGENOUS_LABELS,
    FIGURE_LABELS,
    FIXED,
    FIXED_MARKS,
    MOVES,
    MOVING_MARKS,
    RESIDUALS,
    SWAP_LABEL,
    at_base,
)

FIRST_ROW = 4
ENDOGENOUS = 2  # the column of the names
ADDED_ROWS = 8
SWAP_ROWS = 12


class ModelSheet:
    def __init__(self, sheet: Sheet, names: Names, generated: Generated) -> None:
        self.sheet, self.names, self.generated = sheet, names, generated
        self.definition = names.definition
        self.closure: list[Cell] = []  # the drop-down and the cells of the swaps, once drawn
        # With periods, each variable's baseline stands between its base and its value now.
        self.timed = bool(self.definition.periods)
        self.written = lists_shocks(self.definition)  # whether Solve writes the exogenous variables too
        self.now = 2 + self.timed  # how far that value is from the name
        self.equations = ENDOGENOUS + self.now + 3
        self.exogenous = self.equations + 3
        self.last = self.exogenous + self.now + 2
        self._baselines: dict[int, Cell] = {}
        self._active: dict[Item, list[str]] = {}

    def comparison(self, position: int) -> str:
        """What a value's change is measured from, once drawn."""
        return (
            str(self._baselines[position])
            if self.timed
            else self.names.all[self.definition.base_of[position]]
        )

    def draw(self) -> None:
        sheet, definition = self.sheet, self.definition
        sheet.put(1, 1, in_period(definition, "The model"), "title")
        hint = words_for(definition).model_hint
        if not self.written:
            if any(item.chosen for item in definition.having(Role.BASE)):
                sheet.put(1, ENDOGENOUS + 1, "Base price", "green centre")
            sheet.put(1, ENDOGENOUS + 2, "Shock", "shock centre")
        if has_formulas(definition) and not has_live_equations(definition):
            hint += (
                f" With over {MOST_LIVE_EQUATIONS:,} equations, they are not live formulas, but listed below."
            )
        sheet.put(1, ENDOGENOUS + (1 if self.written else 3), hint, "note indent")
        sheet.banner(sheet.area(2, 1, 2, self.last))
        self._endogenous_header(FIRST_ROW - 1, "Endogenous variables")
        self._exogenous_header(FIRST_ROW - 1, "Exogenous variables")
        endogenous, exogenous = (
            on_sheets(definition, definition.having(role)) for role in (Role.ENDOGENOUS, Role.EXOGENOUS)
        )
        levels = [item for item in exogenous if item.holds and item.size]
        usual = [item for item in exogenous if not (item.only_for_other_closures or item.holds)]
        if definition.by_region:  # its tariffs are among them
            levels, usual = [], levels + usual

        walras = self._endogenous(
            FIRST_ROW, [item for item in endogenous if not item.only_for_other_closures]
        )
        self._name_columns(ENDOG, ENDOGENOUS, walras - 1)
        sheet.canvas.define(
            RESIDUALS, sheet.area(FIRST_ROW, self.equations + 1, walras - 1, self.equations + 1)
        )
        self._walras(walras)
        row = self._exogenous(FIRST_ROW, usual)
        self._name_columns(EXOG, self.exogenous, row - 1)
        if levels:
            self._exogenous_header(row + 1, "Levels that an equation holds fixed")
            row = self._exogenous(row + 2, levels)
        walras = max(walras, self._closure(row + 1))

        self._endogenous_header(walras + 2, "For welfare and other closures")
        self._exogenous_header(walras + 2, "For other closures")
        left = self._endogenous(walras + 3, [item for item in endogenous if item.only_for_other_closures])
        right = self._exogenous(walras + 3, [item for item in exogenous if item.only_for_other_closures])
        closing = self._added(max(left, right) + 1) if is_editable(definition) else max(left, right)
        sheet.canvas.define(ENDOGENOUS_LABELS, sheet.area(FIRST_ROW, ENDOGENOUS, closing, ENDOGENOUS))
        sheet.canvas.define(
            EXOGENOUS_LABELS, sheet.area(FIRST_ROW, self.exogenous, right - 1, self.exogenous)
        )
        last = self._tables(closing + 2)
        if self.written:
            sheet.canvas.define(FIGURE_LABELS, sheet.area(closing + 2, ENDOGENOUS, last, ENDOGENOUS))
        if not has_live_equations(definition):
            last = self._equation_list(last + 2)

        for name, mark, column, now, colour in (
            (FIXED_MARKS, FIXED, self.equations - 1, ENDOGENOUS + self.now, YELLOW),
            (MOVING_MARKS, MOVES, self.exogenous - 1, self.exogenous + self.now, "#FFFFFF"),
        ):
            marks = sheet.area(FIRST_ROW, column, max(left, right) - 1, column)
            sheet.canvas.define(name, marks)
            if not self.written:
                sheet.highlight(
                    marks._replace(left=now, right=now), f'${marks.cell(0, 0).a1}="{mark}"', bg_color=colour
                )
        residuals = sheet.area(FIRST_ROW, self.equations + 1, left - 1, self.equations + 1)
        first = residuals.cell(0, 0).a1
        sheet.highlight(residuals, f"AND(ISNUMBER({first}),ABS(N({first}))>ResidualLimit)", **ALERT)
        longest = max(len(self.names.all[p]) for item in definition.variables for p in item.positions)
        label = max(len(label) for label in definition.sectors.labels)
        label = 3 * min(label, 12) if definition.by_region else min(label, 20)
        text, short, amount = 34 + label, max(11, longest + 3), sheet.canvas.amount_width + 1
        numbers = [amount] * self.now
        sheet.widths(text, max(short, 17), *numbers, 10, 6, short + 2, amount, 6, short, *numbers, 10, text)
        for column in (self.equations - 1, self.exogenous - 1):
            sheet.column_style(column, column, 6.5, "mark")
        sheet.raw.freeze_panes(FIRST_ROW - 1, 0)
        sheet.print_setup(last, self.last, titles=FIRST_ROW - 1)

    def _name_columns(self, block: str, labels: int, bottom: int) -> None:
        """Name a block's columns of numbers, given its column of labels."""
        names = (BASE, BASELINE, "{}") if self.timed else (BASE, "{}")
        for column, name in enumerate(names, labels + 1):
            self.sheet.canvas.define(name.format(block), self.sheet.area(FIRST_ROW, column, bottom, column))

    def _numbers_header(self, row: int, column: int, now: str) -> None:
        self.sheet.put(row, column, "Name", "header")
        self.sheet.line(
            row,
            column + 1,
            [*(["Base", "Baseline", "Solution"] if self.timed else ["Base", now]), "% change"],
            "header right",
        )

    def _endogenous_header(self, row: int, title: str) -> None:
        self.sheet.put(row, 1, title, "header")
        self._numbers_header(row, ENDOGENOUS, "Solution")
        self.sheet.put(row, self.equations, "Equation", "header")
        self.sheet.put(row, self.equations + 1, "Residual", "header right")

    def _exogenous_header(self, row: int, title: str) -> None:
        self._numbers_header(row, self.exogenous, "Shock")
        self.sheet.put(row, self.last, title, "header indent")

    def _description(self, item: Item, position: int) -> Content:
        if not item.dimensions:
            return item.description
        if not self.definition.is_by_sector(item.dimensions[0]):
            text = f"{item.description}: {', '.join(item.labels(position))}"
            if item.active is None or item.role is Role.FIGURE:
                return text
            if item not in self._active:
                self._active[item] = active_formulas(self.names, item)
            quoted = text.replace('"', '""')
            return Formula(f'IF({self._active[item][position - item.offset]},"","(not in use) ")&"{quoted}"')
        place = self.definition.sectors.place
        labels = '&" to "&'.join(sector_label(place[label]) for label in item.labels(position))
        return Formula(f'"{item.description}: "&{labels}')

    def _numbers(self, row: int, column: int, item: Item, position: int, now: Content, style: str) -> None:
        """Name, base, current value and percent change."""
        sheet, base = self.sheet, int(self.definition.base_of[position])
        name, base_name, number = self.names.all[position], self.names.all[base], number_style(item.kind)
        sheet.put(row, column, name, "name row")
        if item.base_item is not None and item.base_item.chosen:
            sheet.put(row, column + 1, float(self.definition.defaults[base]), f"{number} green", base_name)
            if self._annotated(item, position):
                sheet.comment(
                    row, column + 1, "A base price. Any value above zero gives the same percent changes."
                )
        else:
            sheet.put(row, column + 1, self.generated.content(base), f"{number} row", base_name)
        if self.timed:
            twin = self.definition.baselines.get(item)
            own = "" if twin is None else self.names.all[twin.offset + position - item.offset]
            sheet.put(row, column + 2, Formula(base_name), f"{number} row", own)
            self._baselines[position] = sheet.cell(row, column + 2)
            sheet.overwritten.add((row, column + 2))
            base_name = self._baselines[position].a1
        sheet.put(row, column + self.now, now, f"{number} {style}", name)
        if item.role is not Role.FIGURE:
            sheet.overwritten.add((row, column + self.now))
        sheet.put(row, column + self.now + 1, Formula(change_formula(base_name, name)), "change row")

    def _annotated(self, item: Item, position: int) -> bool:
        """With many sectors, only an item's first cell has a comment."""
        return position == item.offset or item.size <= 4

    def _endogenous(self, row: int, items: list[Item]) -> int:
        sheet, top = self.sheet, row
        for item in items:
            explained = "\n".join(
                f"{f'Equation ({number})' if number else 'Not in the paper'}:\n{describe_equation(gap)}"
                for own, gap, number in self.definition.equations
                if own.symbol is item
            )
            for position in item.positions:
                sheet.put(row, 1, self._description(item, position), "row")
                self._numbers(
                    row, ENDOGENOUS, item, position, Formula(unshocked(self.names, position)), "row"
                )
                name = f"{self.names.all[position]}eq"
                sheet.put(row, self.equations, name, "name row")
                if formula := self.generated.equations[0].get(position):
                    sheet.put(row, self.equations + 1, Formula(formula), "residual row", name)
                if self._annotated(item, position):
                    sheet.comment(row, self.equations, explained)
                row += 1
        sheet.raw.data_validation(
            sheet.area(top, ENDOGENOUS + self.now, row - 1, ENDOGENOUS + self.now).a1,
            {
                "validate": "custom",
                "value": "=1=0",
                "error_type": "warning",
                "error_title": "Is this variable fixed?",
                "error_message": "Unless the closure or a swap fixes it, the model determines this variable, "
                "and Solve will overwrite it. To shock the model, change a yellow cell.",
            },
        )
        return row

    def _exogenous(self, row: int, items: list[Item]) -> int:
        for item in items:
            for position in item.positions:
                self._numbers(
                    row,
                    self.exogenous,
                    item,
                    position,
                    Formula(unshocked(self.names, position)),
                    "row" if self.written else "shock",
                )
                self.sheet.put(row, self.last, self._description(item, position), "row indent")
                if self._annotated(item, position) and not self.written:
                    base = self.names.all[self.definition.base_of[position]]
                    example = (
                        f"5%, or ={base}/2 to halve it"
                        if item.kind is RATE
                        else f"={base}*1.03 for a rise of 3%"
                    )
                    self.sheet.comment(
                        row, self.exogenous + self.now, f"{item.description}. To shock it, type {example}."
                    )
                row += 1
        return row

    def _closure(self, row: int) -> int:
        sheet = self.sheet
        sheet.line(row, self.exogenous, ["What is fixed, and what moves", *[None] * (self.now + 2)], "header")
        if self.definition.by_region:
            sheet.link(row + 1, self.exogenous, "Choose closures by region", "Closure")
        else:
            self._choice(row)
        return self._swaps(row)

    def _choice(self, row: int) -> None:
        sheet, closures = self.sheet, self.definition.closures
        sheet.put(row + 1, self.exogenous, CLOSURE_LABEL, "name row")
        choice = sheet.area(row + 1, self.exogenous + 1, row + 1, self.exogenous + 2)
        sheet.merged(choice, next(iter(closures)), "shock text")
        sheet.canvas.define("Closure", choice.cell(0, 0))
        sheet.drop_down(choice, list(closures))
        sheet.comment(
            row + 1, self.exogenous + 1, "What is held fixed, and what moves instead. Solve marks the cells."
        )
        meaning = "&".join(
            f'IF(Closure="{name}","{closure.description}","")' for name, closure in closures.items()
        )
        sheet.merged(
            sheet.area(row + 1, self.exogenous + 3, row + 2, self.last), Formula(meaning), "wrap indent note"
        )
        self.closure.append(choice.cell(0, 0))

    def _swaps(self, row: int) -> int:
        sheet = self.sheet
        sheet.line(row + 2, self.exogenous + 1, ["Free", "Fix"], "bold")
        swaps = sheet.area(row + 3, self.exogenous + 1, row + 2 + SWAP_ROWS, self.exogenous + 2)
        sheet.blank_table("Swaps", swaps, ["shock text"] * 2)
        for each in range(swaps.top, swaps.bottom + 1):
            sheet.put(each, self.exogenous, SWAP_LABEL, "name row")
        sheet.comment(
            swaps.top,
            swaps.left,
            "Name an exogenous variable to free and an endogenous one to fix, such as "
            f"{' and '.join(self.definition.examples.swap)}. The fixed one stays "
            + (
                f"{'on its baseline' if self.timed else 'at its base'}, unless the Shocks sheet moves it."
                if self.written
                else "at its base, unless you type a target in its Solution cell."
            ),
        )
        self.closure += swaps.cells()
        return swaps.bottom

    def _walras(self, row: int) -> None:
        sheet, item = self.sheet, self.definition.Walras
        sheet.line(row, 1, ["Walras check", "Walras", *[None] * (self.now + 1)], "total")
        for column, position in (
            (ENDOGENOUS + 1, item.base.symbol.offset),
            (ENDOGENOUS + self.now, item.offset),
        ):
            sheet.put(
                row,
                column,
                self.generated.content(position),
                "residual total",
                self.names.all[position],
            )
        sheet.put(row, self.equations, "Walras", "total")
        sheet.put(row, self.equations + 1, Formula("Walras"), "residual total")
        sheet.comment(
            row,
            ENDOGENOUS + self.now,
            f"{item.description}. It is left out of the system, and must come to zero by itself.",
        )

    def _added(self, top: int) -> int:
        sheet, closing = self.sheet, top + ADDED_ROWS + 1
        self._endogenous_header(top, "Your own variables")
        sheet.put(top, ENDOGENOUS, ADDED_HEADER, "header")
        sheet.comment(
            top,
            1,
            "In one row, type a name, a base value, and under Residual a formula that must come to zero, such as "
            "=aid-0.01*yh for a variable named aid. Solve defines the name, and any equation can then use it.",
        )
        for row in range(top + 1, closing):
            base, now = (sheet.cell(row, column) for column in (ENDOGENOUS + 1, ENDOGENOUS + self.now))
            sheet.put(row, 1, None, "row")
            sheet.put(row, ENDOGENOUS, None, "shock")
            sheet.put(row, ENDOGENOUS + 1, None, "index shock")
            sheet.put(row, ENDOGENOUS + self.now, at_base(base), "index row")
            sheet.overwritten.add((row, ENDOGENOUS + self.now))
            change = f'IF(COUNT({base.a1},{now.a1})=2,{change_formula(base.a1, now.a1)},"")'
            sheet.put(row, ENDOGENOUS + self.now + 1, Formula(change), "change row")
            sheet.put(row, self.equations, None, "row")
            sheet.put(row, self.equations + 1, None, "residual shock")
        sheet.put(closing, 1, "For more, insert rows above this line.", "note")
        sheet.canvas.define(ADDED_EQUATIONS, sheet.area(top, self.equations + 1, closing, self.equations + 1))
        return closing

    def _tables(self, row: int) -> int:
        for title, items in self.definition.tables.items():
            if not title:
                continue
            self.sheet.put(row, 1, title, "header")
            self._numbers_header(row, ENDOGENOUS, "Solution")
            for position in positions_of(on_sheets(self.definition, items)):
                item = self.definition.item_at(position)
                row += 1
                self.sheet.put(row, 1, self._description(item, position), "row")
                self._numbers(row, ENDOGENOUS, item, position, self.generated.content(position), "row")
            row += 2
        return row - 2

    def _equation_list(self, top: int) -> int:
        sheet, equations = self.sheet, self.definition.equations
        sheet.line(top, 1, ["Equations, as last solved", "Name", "Max residual", "Equation"], "header")
        for row, (own, gap, _) in enumerate(equations, top + 1):
            sheet.put(row, 1, self.definition.items[own.symbol.name].description, "row")
            sheet.put(row, ENDOGENOUS, describe(own), "name row")
            sheet.put(row, ENDOGENOUS + 2, describe_equation(gap), "indent")
        bottom = top + len(equations)
        sheet.blank_table(
            EQUATION_LIST, sheet.area(top + 1, ENDOGENOUS + 1, bottom, ENDOGENOUS + 1), ["tiny row"]
        )
        return bottom
