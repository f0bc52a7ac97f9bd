"""Where each of a model's cells is now, after whatever rows and columns the user has inserted.

Looking up thousands of names one by one would take minutes in a live workbook. So a few names give
the columns, and the labels printed beside the cells give the rows.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.items import Item, Role, positions_of
from xlcge.simulation.names import Names
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, as_content, gather, label_in, required
from xlcge.spreadsheet.formulas.cells import Area, Cell, Value
from xlcge.spreadsheet.tables import BESIDE, HEADING_REACH
from xlcge.workbook.layout.kinds import has_formulas, has_live_equations, on_sheets
from xlcge.workbook.layout.model import (
    BASE,
    BASELINE,
    ENDOG,
    ENDOGENOUS_LABELS,
    EXOG,
    EXOGENOUS_LABELS,
    FIGURE_LABELS,
    PARAMETER_ROLES,
    PARAMETER_TABLE,
    RESIDUALS,
    SCALE,
    column_heads,
    heading_label,
    parameter_rows,
)


class Places:
    """The model's `cells` by position, and `residuals` by the position of each equation's own variable.

    `chosen` are the positions of the green and pink cells, and `variables` those that are shocked or solved for.
    With periods, `baselines` has the cell of each variable's and figure's baseline.
    """

    def __init__(self, book: Book, names: Names) -> None:
        self.book, self.names = book, names
        definition = names.definition
        left, _, right = (required(book, name) for name in (ENDOGENOUS_LABELS, EXOGENOUS_LABELS, EXOG))
        # A live book reads a sheet as far as it is asked to, so the farthest cell comes first.
        book.contents(Cell(left.sheet, left.bottom + HEADING_REACH, right.right + BESIDE).area)
        self.baselines: dict[int, Cell] = {}
        self.cells = {definition.scale.offset: required(book, SCALE).cell(0, 0)}
        rows = self._variables(
            ENDOGENOUS_LABELS, ENDOG, [*definition.having(Role.ENDOGENOUS), definition.Walras]
        )
        del rows[definition.Walras.offset]
        residuals = required(book, RESIDUALS)
        self.residuals = (
            {position: Cell(residuals.sheet, row, residuals.left) for position, row in rows.items()}
            if has_live_equations(definition)
            else {}
        )
        self._variables(EXOGENOUS_LABELS, EXOG, definition.having(Role.EXOGENOUS))
        figures = [item for item in definition.having(Role.FIGURE) if item is not definition.Walras]
        if not has_formulas(definition):
            self._variables(FIGURE_LABELS, ENDOG, figures)
        if definition.periods:
            self._baselines(ENDOG, self._rows(FIGURE_LABELS, figures))
        parameters = on_sheets(definition, definition.having(*PARAMETER_ROLES))
        self._parameters([item for item in parameters if item is not definition.scale])
        self.chosen = positions_of(
            on_sheets(definition, filter(lambda item: item.chosen, definition.items.values()))
        )
        self.variables = self.listed(Role.ENDOGENOUS, Role.EXOGENOUS, Role.SHIFT)

    def listed(self, *roles: Role) -> list[int]:
        """The positions that have cells, among the items of these roles."""
        definition = self.names.definition
        return positions_of(on_sheets(definition, definition.having(*roles)))

    def cells_at(self, positions: Iterable[int]) -> list[Cell]:
        return [self.cells[position] for position in positions]

    def values(self, positions: Sequence[int]) -> list[Value]:
        cells = self.cells_at(positions)
        found = gather(self.book.values, cells)
        return [found[cell] for cell in cells]

    def entries(self, values: Floats, positions: Sequence[int]) -> Entries:
        """What to write so that the cells of these positions hold their values."""
        return dict(zip(self.cells_at(positions), map(as_content, values[positions].tolist()), strict=True))

    def address(self, position: int) -> str | None:
        return str(self.cells[position]) if position in self.cells else None

    def _rows(self, labels_name: str, items: list[Item]) -> dict[int, int]:
        labels = required(self.book, labels_name)
        positions = [p for item in on_sheets(self.names.definition, items) for p in item.positions]
        line = [row[0] for row in self.book.values(labels)]
        places = find_labels([self.names.all[position] for position in positions], line, labels)
        return {position: labels.top + place for position, place in zip(positions, places, strict=True)}

    def _baselines(self, block: str, rows: dict[int, int]) -> None:
        column = required(self.book, BASELINE.format(block))
        self.baselines.update(
            {position: Cell(column.sheet, row, column.left) for position, row in rows.items()}
        )

    def _variables(self, labels_name: str, block: str, items: list[Item]) -> dict[int, int]:
        base, now = (required(self.book, name) for name in (BASE.format(block), block))
        rows = self._rows(labels_name, items)
        if self.names.definition.periods:
            self._baselines(block, rows)
        base_of = self.names.definition.base_of
        for position, row in rows.items():
            self.cells[position] = Cell(now.sheet, row, now.left)
            self.cells[int(base_of[position])] = Cell(base.sheet, row, base.left)
        return rows

    def _parameters(self, items: list[Item]) -> None:
        table = required(self.book, PARAMETER_TABLE)
        self.book.contents(table.cell(0, table.shape[1]).area)  # for a live book, the farthest cell
        side = table._replace(right=table.left)
        labels = [row[0] for row in self.book.values(side)]
        rows = {
            label: (item, line)
            for item in items
            if item.size
            for label, line in parameter_rows(self.names, item).items()
        }
        marks = set() if self.names.definition.has_one_set else set(map(heading_label, items))
        headings = [0, *(k for k, label in enumerate(labels) if label_in(label) in marks)]
        columns: dict[tuple[int, tuple[str, ...]], list[int]] = {}
        suffixes = tuple(f"_{suffix}" for suffix in self.names.suffixes)
        for place, (item, positions) in zip(find_labels(rows, labels, side), rows.values(), strict=True):
            heading = headings[bisect_right(headings, place) - 1]
            heads = column_heads(item) if heading else suffixes
            if (heading, heads) not in columns:
                line = table._replace(
                    top=table.top + heading, bottom=table.top + heading, left=table.left + 1
                )
                columns[heading, heads] = find_labels(heads, self.book.values(line)[0], line)
            self.cells.update(
                {
                    p: table.cell(place, 1 + column)
                    for p, column in zip(positions, columns[heading, heads], strict=False)
                }
            )


def find_labels(wanted: Iterable[str], line: list[Value], area: Area) -> list[int]:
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
