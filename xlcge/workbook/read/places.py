"""Where each of a model's cells is now, after whatever rows and columns the user has inserted.

Looking up thousands of names one by one would take minutes in a live workbook. So a few names give
the columns, and the labels printed beside the cells give the rows.
"""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import product

from xlcge.errors import InputError
from xlcge.modelling.items import Item, Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import label_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Value
from xlcge.workbook.layout.formulas import has_formulas, has_live_equations, on_sheets

ENDOGENOUS_LABELS = "xlcge_endogenous"
EXOGENOUS_LABELS = "xlcge_exogenous"
CLOSURE_LABEL, SWAP_LABEL = "closure", "swap"  # among the exogenous labels
CLOSURES = "Closures"  # with several regions: a closure a row, and the labels that it is aimed at
PARAMETER_TABLE = "xlcge_parameters"  # labels in its first column, and sectors' suffixes in its first row
FIGURE_LABELS, EQUATION_LIST = "xlcge_figures", "xlcge_equations"
PARAMETER_ROLES = (Role.KEY, Role.SHIFT, Role.CALIBRATED, Role.PRINTED)


def parameter_rows(names: Names, item: Item) -> dict[str, range]:
    """The label of each of a parameter's rows, and the positions along it."""
    if len(item.shape) < 2:
        return {item.name: item.positions}
    width = item.shape[-1]
    return {
        "_".join((item.name, *suffixes)): item.positions[k * width : (k + 1) * width]
        for k, suffixes in enumerate(product(*map(names.suffixes_of, item.dimensions[:-1])))
    }


def heading_label(item: Item) -> str:
    """The label of the row that heads a parameter's columns in a model with several sets."""
    return f"by {item.dimensions[-1].name}" if item.dimensions else "one for all"


def column_heads(item: Item) -> tuple[str, ...]:
    """What stands above a parameter's columns in a model with several sets."""
    return item.dimensions[-1].labels if item.dimensions else ("Value",)


class Places:
    """`cells` by position, and `residuals` by the position of each equation's own variable.

    With periods, `baselines` has the cell of each variable's and figure's baseline.
    """

    def __init__(self, book: Book, names: Names) -> None:
        self._book, self._names = book, names
        definition = names.definition
        for name in (
            ENDOGENOUS_LABELS,
            EXOGENOUS_LABELS,
            "Exog",
        ):  # a live book then reads the sheet only once
            required(book, name)
        self.baselines: dict[int, Cell] = {}
        self.cells = {definition.scale.offset: required(book, "scale").cell(0, 0)}
        rows = self._variables(
            ENDOGENOUS_LABELS, "Endog", [*definition.having(Role.ENDOGENOUS), definition.Walras]
        )
        del rows[definition.Walras.offset]
        residuals = required(book, "Residuals")
        self.residuals = (
            {position: Cell(residuals.sheet, row, residuals.left) for position, row in rows.items()}
            if has_live_equations(definition)
            else {}
        )
        self._variables(EXOGENOUS_LABELS, "Exog", definition.having(Role.EXOGENOUS))
        figures = [item for item in definition.having(Role.FIGURE) if item is not definition.Walras]
        if not has_formulas(definition):
            self._variables(FIGURE_LABELS, "Endog", figures)
        if definition.periods:
            self._baselines("Endog", self._rows(FIGURE_LABELS, figures))
        labels, first, second = (required(book, name) for name in (EXOGENOUS_LABELS, "Exog0", "Exog"))
        line = [row[0] for row in book.values(labels)]
        self.closures: list[tuple[Cell, ...]]
        if definition.by_region:
            table = required(book, CLOSURES)
            self.closures = [
                (table.cell(k, 0), table.cell(k, table.shape[1] - 1)) for k in range(table.shape[0])
            ]
        else:
            row = labels.top + _find([CLOSURE_LABEL], line, labels)[0]
            self.closures = [(Cell(first.sheet, row, first.left),)]
        swap_rows = [labels.top + place for place, label in enumerate(line) if label == SWAP_LABEL]
        self.swaps = [
            (Cell(first.sheet, row, first.left), Cell(second.sheet, row, second.left)) for row in swap_rows
        ]
        parameters = on_sheets(definition, definition.having(*PARAMETER_ROLES))
        self._parameters([item for item in parameters if item is not definition.scale])

    def address(self, position: int) -> str | None:
        return str(self.cells[position]) if position in self.cells else None

    def _rows(self, labels_name: str, items: list[Item]) -> dict[int, int]:
        labels = required(self._book, labels_name)
        positions = [p for item in on_sheets(self._names.definition, items) for p in item.positions]
        line = [row[0] for row in self._book.values(labels)]
        places = _find([self._names.all[position] for position in positions], line, labels)
        return {position: labels.top + place for position, place in zip(positions, places, strict=True)}

    def _baselines(self, block: str, rows: dict[int, int]) -> None:
        column = required(self._book, f"{block}Baseline")
        self.baselines.update(
            {position: Cell(column.sheet, row, column.left) for position, row in rows.items()}
        )

    def _variables(self, labels_name: str, block: str, items: list[Item]) -> dict[int, int]:
        base, now = (required(self._book, name) for name in (f"{block}0", block))
        rows = self._rows(labels_name, items)
        if self._names.definition.periods:
            self._baselines(block, rows)
        base_of = self._names.definition.base_of
        for position, row in rows.items():
            self.cells[position] = Cell(now.sheet, row, now.left)
            self.cells[int(base_of[position])] = Cell(base.sheet, row, base.left)
        return rows

    def _parameters(self, items: list[Item]) -> None:
        table = required(self._book, PARAMETER_TABLE)
        side = table._replace(right=table.left)
        labels = [row[0] for row in self._book.values(side)]
        rows = {
            label: (item, line)
            for item in items
            if item.size
            for label, line in parameter_rows(self._names, item).items()
        }
        marks = set() if self._names.definition.has_one_set else set(map(heading_label, items))
        headings = [0, *(k for k, label in enumerate(labels) if label_in(label) in marks)]
        columns: dict[tuple[int, tuple[str, ...]], list[int]] = {}
        suffixes = tuple(f"_{suffix}" for suffix in self._names.suffixes)
        for place, (item, positions) in zip(_find(rows, labels, side), rows.values(), strict=True):
            heading = headings[bisect_right(headings, place) - 1]
            heads = column_heads(item) if heading else suffixes
            if (heading, heads) not in columns:
                line = table._replace(
                    top=table.top + heading, bottom=table.top + heading, left=table.left + 1
                )
                columns[heading, heads] = _find(heads, self._book.values(line)[0], line)
            self.cells.update(
                {
                    p: table.cell(place, 1 + column)
                    for p, column in zip(positions, columns[heading, heads], strict=False)
                }
            )


def _find(wanted: Iterable[str], line: list[Value], area: Area) -> list[int]:
    """The place of each label along one row or column."""
    places: dict[str, list[int]] = {}
    for place, value in enumerate(line):
        places.setdefault(label_in(value).lower(), []).append(place)
    found = []
    for label in wanted:
        matches = places.get(label.lower(), [])
        if not matches:
            raise InputError(
                f"the label {label} is missing here. Undo the change that removed it, or type it back.",
                str(area),
            )
        if len(matches) > 1:
            first, second = (list(area.cells())[place] for place in matches[:2])
            raise InputError(
                f"the label {label} is also in {first.a1}. Rename or remove the copy.", str(second)
            )
        found.append(matches[0])
    return found
