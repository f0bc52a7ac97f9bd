"""What is the user's on a damaged sheet, and where each entry belongs on that sheet when it is drawn again."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from xlcge.modelling.items import Role
from xlcge.spreadsheet.formulas.cells import LAST_ROW, Area, Cell, Content, Formula, Place
from xlcge.spreadsheet.formulas.spelling import addresses_in, readdressed, shape_of
from xlcge.workbook.read.survey import Found, mark_of, marks_of
from xlcge.workbook.run.opening import Surveyed


class Salvage:
    """`carried` has the entries by their new places, `left` those that have none, and `doubtful` the names of
    the inputs that a sort may have mixed up."""

    def __init__(self, surveyed: Surveyed, title: str, found: Found) -> None:
        self._surveyed, self._title, self.found = surveyed, title, found
        self._book, self._page = surveyed.survey.book, surveyed.survey.blueprint.pages[title]
        self._entries = dict(self._book.entries(found.sheet))
        self._starting = {shape_of(formula) for formula in self._page.inputs.values() if formula}
        ours = {*marks_of(self._page).values(), *((shape,) for shape in self._starting)}
        self._ours = {place for place, content in self._entries.items() if mark_of(content) in ours}
        self.carried: dict[Place, Content] = {}
        self.doubtful: list[str] = []

        moves = [*self._named_inputs(), *self._table_rows()]
        claimed = {cell[1:] for cell, _ in moves if cell.sheet == found.sheet} | self._ours
        taken = {place for _, place in moves}
        self.left: dict[Cell, Content] = {}
        for place, content in self._entries.items():
            cell, home = Cell(found.sheet, *place), self.place_of(place)
            if place in claimed or home in self._page.formulas or self._book.workings().array(cell):
                continue  # what was typed over a formula is told with the formulas
            if home is None or home in taken:
                self.left[cell] = content
            elif not isinstance(self._page.labels.get(home), float):
                moves.append((cell, home))
        for cell, place in moves:
            ((content,),) = self._book.contents(cell.area)
            if isinstance(content, Formula) and (text := self.readdress(content.text, cell.sheet)) is None:
                self.left[cell] = content
            else:
                self.carried[place] = Formula(text or "") if isinstance(content, Formula) else content

    def place_of(self, place: Place) -> Place | None:
        """Where a cell of the damaged sheet will be; None if its row or column was inserted."""
        row, column = self.found.rows.before(place[0]), self.found.columns.before(place[1])
        return (row, column) if row and column else None

    def readdress(self, formula: str, sheet: str) -> str | None:
        """A formula on any sheet, reading the same cells of the new one; None if one of those is not on it."""

        def moved(area: Area) -> Area | None:
            if area.sheet != self.found.sheet or area.bottom == LAST_ROW:
                return area
            first, last = self.place_of(area[1:3]), self.place_of(area[3:])
            return Area(area.sheet, *first, *last) if first and last else None

        if not all(map(moved, addresses_in(formula, sheet))):
            return None
        return readdressed(formula, sheet, lambda area: moved(area) or area)

    def _named_inputs(self) -> Iterator[tuple[Cell, Place]]:
        """A name follows a cell that is cut or shifted, but stays behind in a sort."""
        columns: dict[int, dict[Place, tuple[str, Cell]]] = defaultdict(dict)
        for place in self._page.inputs:
            if name := self._surveyed.survey.name_at(Cell(self._title, *place)):
                area = self._book.find(name)
                if area and area.size == 1:
                    columns[place[1]][place] = name, area.cell(0, 0)
                elif not self.found.is_deleted(place):
                    columns[place[1]][place] = name, self.found.cell(place)
        travelled = {other for _, other in self.found.moved}
        for column, inputs in sorted(columns.items()):
            # A sort took this column along with some other, or left it. What was last solved tells which.
            sorted_with = sorted(
                {other for _, other in self.found.moved}, key=lambda other: abs(other - column)
            )
            options = [
                {place: self._beside(place, other, cell) for place, (_, cell) in inputs.items()}
                for other in sorted_with
            ]
            unmoved = {place: cell for place, (_, cell) in inputs.items()}
            options.insert(
                1 if column - 1 in travelled else 0, unmoved
            )  # in a tie, it went as its neighbour did
            best = max(
                options, key=lambda cells: sum(self._fit(inputs[p][0], p, cell) for p, cell in cells.items())
            )
            travelled |= set() if best == unmoved else {column}
            for place, cell in best.items():
                if self._book.contents(cell.area) != [[None]]:
                    yield cell, place
                    if (
                        sorted_with
                        and self._fit(name := inputs[place][0], place, cell) <= 0
                        and self._is_chosen(name)
                    ):
                        self.doubtful.append(name)

    def _beside(self, place: Place, column: int, cell: Cell) -> Cell:
        """The input's cell, had it gone with the label or formula that was drawn in this column of its row."""
        now = self.found.located.get((place[0], column))
        return cell._replace(row=now[0]) if now and cell.sheet == self.found.sheet else cell

    def _fit(self, name: str, place: Place, cell: Cell) -> int:
        """Above zero if the cell holds what this input had, and below if it holds another's formula."""
        ((content,),), ((value,),) = self._book.contents(cell.area), self._book.values(cell.area)
        if isinstance(content, Formula) and shape_of(content.text) in self._starting:
            return 1 if shape_of(content.text) == shape_of(self._page.inputs[place]) else -1
        if isinstance(content, Formula) and re.search(rf"(?i)\b{re.escape(name)}_?0\b", content.text):
            return 1  # it reads its own base; its value is no guide while the names are astray
        solved = self._solved.get(self._surveyed.names.positions.get(name.lower(), -1))
        number = -1.0 if value == "inf" else value
        return int(isinstance(number, float) and solved is not None and math.isclose(number, solved))

    def _is_chosen(self, name: str) -> bool:
        """Whether it is a shock or a coloured cell, rather than part of the solution."""
        names = self._surveyed.names
        position = names.positions.get(name.lower())
        return position in self._solved and names.definition.item_at(position).role is not Role.ENDOGENOUS

    @cached_property
    def _solved(self) -> dict[int, float]:
        return self._surveyed.record.solved_values(self._surveyed.names.definition)

    def _table_rows(self) -> Iterator[tuple[Cell, Place]]:
        """The rows in use of each table of inputs, such as the swaps, with any inserted or typed below."""
        survey = self._surveyed.survey
        for name in survey.names_on(self._title):
            drawn, now = survey.blueprint.area(name), self._book.find(name)
            if not (drawn and now and drawn.shape[0] > 1 and now.sheet == self.found.sheet):
                continue
            if any(
                self._page.inputs.get(cell[1:]) != "" or survey.name_at(cell)
                for cell in list(drawn.cells())[1:]
            ):
                continue
            columns = [self.found.columns.now(column) for column in range(drawn.left, drawn.right + 1)]
            # It runs from its headings to whatever of xlcge's comes next.
            edges = {
                row for row, column in self._ours if column in columns and not now.top <= row <= now.bottom
            }
            top = max((row for row in edges if row < now.top), default=now.top - 1)
            bottom = min((row for row in edges if row > now.bottom), default=LAST_ROW)
            used = sorted({row for row, column in self._entries if top < row < bottom and column in columns})
            for new, row in enumerate(used, drawn.top):
                places = [(new, column) for column in range(drawn.left, drawn.right + 1)]
                if new <= drawn.bottom or not any(
                    p in self._page.formulas or p in self._page.labels for p in places
                ):
                    yield from zip((Cell(now.sheet, row, column) for column in columns), places, strict=True)
