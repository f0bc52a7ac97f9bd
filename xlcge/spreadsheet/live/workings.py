"""The formulas and names of a workbook that is open in Excel, for the compiler.

Excel itself supplies every value, so only the cells that depend on the unknowns need be understood.
"""

import contextlib
import functools
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula, Value, parse_area
from xlcge.spreadsheet.formulas.workings import Workings

if TYPE_CHECKING:
    from xlcge.spreadsheet.live.book import LiveBook

# A sheet is fetched in blocks of this size, since Solver can leave notes in its very last cells.
BLOCK_ROWS, BLOCK_COLUMNS = 4096, 256


class LiveWorkings(Workings):
    def __init__(self, book: "LiveBook", excel_book: Any) -> None:
        self._book, self._excel_book = book, excel_book
        self._worksheets = {sheet.name: sheet for sheet in excel_book.sheets}
        super().__init__(self._worksheets)
        self._extents: dict[str, tuple[int, int]] = {}
        self._fetched: set[Area] = set()
        self._arrays: dict[Cell, Area | None] = {}
        self._texts: dict[tuple[str, str], str] = {}
        self._expected: Mapping[str, Cell] = {}
        self._replaced: list[tuple[Any, str | None]] = []  # each name defined here, and what it stood for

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
            used = parse_area(f"x!{self._worksheets[sheet].used_range.address}")
            self._extents[sheet] = (used.bottom, used.right) if used else (BLOCK_ROWS, BLOCK_COLUMNS)
        return self._extents[sheet]

    def written(self, area: Area) -> None:
        if area.sheet in self._extents:
            rows, columns = self._extents[area.sheet]
            self._extents[area.sheet] = max(rows, area.bottom), max(columns, area.right)

    def known_array(self, cell: Cell) -> Area | None:
        return self._arrays.get(cell)

    def array(self, cell: Cell) -> Area | None:
        """Excel gives each cell of an array formula the same text, and no sign of its braces."""
        if cell not in self._arrays:
            self._arrays[cell] = None
            if self._takes_ranges(cell) and self._worksheets[cell.sheet].range(cell.a1).has_array:
                (top, bottom), (left, right) = (self._run(cell, axis) for axis in ("row", "column"))
                area = Area(cell.sheet, top, left, bottom, right)
                self._arrays.update(dict.fromkeys(area.cells(), area))
        return self._arrays[cell]

    def _takes_ranges(self, cell: Cell) -> bool:
        """Braces make no difference to any other formula, so Excel need not be asked about it."""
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
    def _every_name(self) -> dict[tuple[str, str], tuple[str, Any]]:
        """Each name's spelling and xlwings object, by sheet and lower case. This takes a call for each."""
        found = {}
        for defined in self._excel_book.names:
            scope, _, name = defined.name.rpartition("!")
            sheet = scope[1:-1].replace("''", "'") if scope.startswith("'") else scope
            found[sheet, name.lower()] = name, defined
        return found

    def names(self, sheet: str) -> list[str]:
        return [name for (scope, _), (name, _) in self._every_name.items() if scope in (sheet, "")]

    def definition(self, sheet: str, name: str) -> str | None:
        key = sheet, name.lower()
        if key in self._texts:
            return self._texts[key]
        if self._expected:  # this workbook has too many names to list, so that is the last resort
            cell = self._expected.get(key[1])
            if area := cell.area if cell else self._book.find(name):
                return None if sheet else area.absolute
            if not (sheet or self._excel_book.names.contains(name)):
                return None
        if key not in self._every_name:
            return None
        title = re.escape(self._book.title.replace("'", "''"))
        text = self._every_name[key][1].refers_to.removeprefix("=")
        self._texts[key] = re.sub(rf"(?:'{title}'|{title})!", "[0]!", text)
        return self._texts[key]

    def define(self, sheet: str, name: str, formula: str) -> None:
        key, names = (sheet, name.lower()), self._excel_book.names
        if (sheet or names.contains(name)) and key in self._every_name:
            defined = self._every_name[key][1]
            self._replaced.append((defined, defined.refers_to))
            defined.refers_to = f"={formula}"
        else:
            self._replaced.append((names.add(name, f"={formula}"), None))
        self._texts[key] = formula
        self.forget_names()

    def keep_names(self) -> None:
        self._replaced.clear()

    def undo_names(self) -> bool:
        """Put back the names that an edit defined, and say whether there were any."""
        replaced, self._replaced = self._replaced, []
        for defined, before in reversed(replaced):
            with contextlib.suppress(Exception):  # the cells must still be put back
                if before is None:
                    defined.delete()
                else:
                    defined.refers_to = before
        self._texts.clear()
        self.forget_names()
        return bool(replaced)
