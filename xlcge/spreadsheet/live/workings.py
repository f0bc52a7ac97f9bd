"""The formulas and names of a workbook that is open in a spreadsheet program, for the compiler.

The program itself supplies every value, so only the cells that depend on the unknowns need be understood.
"""

import functools
from collections.abc import Mapping

from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula, Value
from xlcge.spreadsheet.formulas.workings import Workings
from xlcge.spreadsheet.live.driver import Driver

# A sheet is fetched in blocks of this size, since Solver can leave notes in its very last cells.
BLOCK_ROWS, BLOCK_COLUMNS = 4096, 256


class LiveWorkings(Workings):
    """The `Workings` of a live book, which reads cells through that book's copies."""

    def __init__(self, book: Book, driver: Driver) -> None:
        self._book, self._driver = book, driver
        super().__init__(book.sheets())
        self._extents: dict[str, tuple[int, int]] = {}
        self._fetched: set[Area] = set()
        self._arrays: dict[Cell, Area | None] = {}
        self._texts: dict[tuple[str, str], str | None] = {}
        self._expected: Mapping[str, Cell] = {}

    def formula(self, cell: Cell) -> str | None:
        content = self._book.contents(cell.area)[0][0] if self._fetch(cell) else None
        return content.text if isinstance(content, Formula) else None

    def value(self, cell: Cell) -> Value:
        return self._book.values(cell.area)[0][0] if self._fetch(cell) else None

    def _fetch(self, cell: Cell) -> bool:
        """Whether the cell is in the used part of its sheet; if so, the book now has a copy of its block."""
        rows, columns = self.extent(cell.sheet)
        if cell.row > rows or cell.column > columns:
            return False
        bottom, right = cell.row + -cell.row % BLOCK_ROWS, cell.column + -cell.column % BLOCK_COLUMNS
        block = Area(cell.sheet, 1, 1, min(rows, bottom), min(columns, right))
        if block not in self._fetched:
            self._fetched.add(block)
            self._book.contents(block)
        return True

    def extent(self, sheet: str) -> tuple[int, int]:
        if sheet not in self._extents:
            used = self._driver.used_range(sheet)
            self._extents[sheet] = (used.bottom, used.right) if used else (BLOCK_ROWS, BLOCK_COLUMNS)
        return self._extents[sheet]

    def written(self, area: Area) -> None:
        """Take note that the book has written these cells."""
        if area.sheet in self._extents:
            rows, columns = self._extents[area.sheet]
            self._extents[area.sheet] = max(rows, area.bottom), max(columns, area.right)

    def known_array(self, cell: Cell) -> Area | None:
        return self._arrays.get(cell)

    def array(self, cell: Cell) -> Area | None:
        """The cells of its array formula. Each of them has the same text, and no sign of braces."""
        if cell not in self._arrays:
            self._arrays[cell] = None
            if self._takes_ranges(cell) and self._driver.in_array(cell):
                (top, bottom), (left, right) = (self._run(cell, axis) for axis in ("row", "column"))
                area = Area(cell.sheet, top, left, bottom, right)
                self._arrays.update(dict.fromkeys(area.cells(), area))
        return self._arrays[cell]

    def _takes_ranges(self, cell: Cell) -> bool:
        """Whether the formula works on several cells at once. Braces make no difference to any other."""
        return "{" in (self.formula(cell) or "") or any(area.shape != (1, 1) for area in self.reads(cell))

    def _run(self, cell: Cell, axis: str) -> tuple[int, int]:
        """The first and last row, or column, of the neighbours that have this cell's formula."""

        def same(place: int) -> bool:
            other = cell._replace(row=place) if axis == "row" else cell._replace(column=place)
            return place > 0 and self.formula(other) == self.formula(cell)

        first = last = getattr(cell, axis)
        while same(first - 1):
            first -= 1
        while same(last + 1):
            last += 1
        return first, last

    def expect(self, names: Mapping[str, Cell]) -> None:
        self._expected = names

    @functools.cached_property
    def _every_name(self) -> dict[tuple[str, str], str]:
        """Each name's spelling, by sheet and lower case."""
        return self._driver.names()

    def names(self, sheet: str) -> list[str]:
        return [name for (scope, _), name in self._every_name.items() if scope in (sheet, "")]

    def definition(self, sheet: str, name: str) -> str | None:
        key = sheet, name.lower()
        if key in self._texts:
            return self._texts[key]
        if self._expected:  # this workbook has too many names to list, so that is the last resort
            cell = self._expected.get(key[1])
            if area := cell.area if cell else self._book.find(name):
                return None if sheet else area.absolute
            if not (sheet or self._driver.has_name(name)):
                return None
        if key not in self._every_name:
            return None
        self._texts[key] = self._driver.definition(sheet, name)
        return self._texts[key]

    def defined(self, sheet: str, name: str, formula: str | None) -> None:
        """Take note that the book has set or removed a name."""
        self._texts[sheet, name.lower()] = formula
        self.forget_names()
