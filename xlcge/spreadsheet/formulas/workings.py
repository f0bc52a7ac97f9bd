"""A workbook's formulas and names, read into trees, whether it is a file or open in Excel."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping

from xlcge.spreadsheet.formulas.cells import Area, Cell, Value, parse_area
from xlcge.spreadsheet.formulas.functions import READ_ANYWHERE
from xlcge.spreadsheet.formulas.operators import Range
from xlcge.spreadsheet.formulas.syntax import (
    Node,
    Parsed,
    Unsupported,
    has_relative_address,
    parse,
    reference,
)
from xlcge.spreadsheet.limits import LARGEST_AREA

LONGEST_CHAIN_OF_NAMES = 8
_WORKED = ("chain", "call", "negate")


class Workings(ABC):
    """How each cell is worked out. A sheet of another workbook has a name such as `[1]Data`."""

    def __init__(self, sheets: Iterable[str]) -> None:
        self._sheets = {sheet.casefold(): sheet for sheet in sheets}
        self._parsed: dict[tuple[str, str], Parsed | Unsupported] = {}
        self._meanings: dict[tuple[str, str], Parsed] = {}
        self._cells: dict[str, Parsed | None] = {}
        self._resolving: list[tuple[str, str]] = []

    @abstractmethod
    def formula(self, cell: Cell) -> str | None:
        """The text of the cell's formula, or of the array formula that fills it."""

    @abstractmethod
    def array(self, cell: Cell) -> Area | None:
        """The cells of the array formula that fills this cell, if one does."""

    @abstractmethod
    def value(self, cell: Cell) -> Value:
        """The cell's value, up to date."""

    @abstractmethod
    def definition(self, sheet: str, name: str) -> str | None:
        """The text of a name that belongs to this very sheet, or to the workbook if `sheet` is empty."""

    @abstractmethod
    def names(self, sheet: str) -> list[str]:
        """The names of this sheet and of the workbook, as they are spelt."""

    @abstractmethod
    def extent(self, sheet: str) -> tuple[int, int]:
        """The sheet's last row and column."""

    def is_hidden(self, name: str) -> bool:
        """Whether a name is known to be hidden from the user."""
        return False

    def known_array(self, cell: Cell) -> Area | None:
        """The cells of a cell's array formula, as `array` gives them, but perhaps None where finding out is slow."""
        return self.array(cell)

    def expect(self, names: Mapping[str, Cell]) -> None:  # noqa: B027
        """Say where these lower-case names should point, for a workbook in which asking is slow."""

    def forget_names(self) -> None:
        self._parsed.clear()
        self._meanings.clear()

    @property
    def sheets(self) -> list[str]:
        return [sheet for sheet in self._sheets.values() if not sheet.startswith("[")]

    def parse(self, text: str, sheet: str) -> Parsed:
        parsed = self._attempt(text, sheet)
        if isinstance(parsed, Unsupported):
            raise Unsupported(*parsed.args)
        return parsed

    def tree(self, cell: Cell) -> Node:
        return self.parse(self.formula(cell) or "", cell.sheet).tree

    def reads(self, cell: Cell) -> list[Area]:
        """The cells and ranges that a formula is seen to read."""
        parsed = self._attempt(self.formula(cell) or "", cell.sheet)
        return parsed.reads if isinstance(parsed, Parsed) else []

    def sources(self, cell: Cell) -> Iterator[Cell]:
        return self.cells_in(self.reads(cell))

    def hidden_sources(self, cell: Cell) -> str | None:
        """Why a formula may read cells other than its `sources`, if it may. It completes "It ..."."""
        formula = self.formula(cell) or ""
        if isinstance(parsed := self._attempt(formula, cell.sheet), Unsupported):
            return str(parsed)
        found = _reading_anywhere(formula)
        return f"uses {found}, which may read any cell" if found else None

    def cells_in(self, areas: Iterable[Area]) -> Iterator[Cell]:
        for area in areas:
            if area.top == area.bottom and area.left == area.right:
                yield Cell(area.sheet, area.top, area.left)
            elif (used := self._clipped(area)).size <= LARGEST_AREA:  # `grid` refuses a larger one
                yield from used.cells()

    def readable(self, area: Area) -> Area:
        """As much of an area as a formula needs. Only whole rows and columns are cut short."""
        height, width = area.shape
        used = self._clipped(area) if height > 1_000_000 or width > 16_000 else area
        if used.size > LARGEST_AREA:
            raise Unsupported(f"reads more than {LARGEST_AREA:,} cells")
        return used

    def grid(self, area: Area, read: Callable[[Cell], Value]) -> Range:
        used = self.readable(area)
        columns = range(used.left, used.right + 1)
        rows = range(used.top, used.bottom + 1)
        return Range([[read(Cell(used.sheet, row, column)) for column in columns] for row in rows], area)

    def _clipped(self, area: Area) -> Area:
        """An area without the empty rows and columns beyond the sheet's last cell."""
        rows, columns = self.extent(area.sheet)
        return area._replace(
            bottom=max(area.top, min(area.bottom, rows)), right=max(area.left, min(area.right, columns))
        )

    def _attempt(self, text: str, sheet: str) -> Parsed | Unsupported:
        key = text, sheet
        if key not in self._parsed:
            try:
                self._parsed[key] = parse(text, sheet, self._meaning, self._sheet)
            except Unsupported as reason:
                self._parsed[key] = reason
        return self._parsed[key]

    def _sheet(self, name: str) -> str | None:
        return self._sheets.get(name.casefold())

    def _meaning(self, sheet: str, name: str) -> Parsed:
        key = sheet, name.lower()
        if key not in self._meanings:
            text = self.definition(sheet, name) or self.definition("", name) or "#NAME?"
            if meaning := self._one_cell(text):
                self._meanings[key] = meaning
                return meaning
            if key in self._resolving:
                raise Unsupported(f"uses the name {name}, which is defined in terms of itself")
            if len(self._resolving) > LONGEST_CHAIN_OF_NAMES:
                raise Unsupported(f"defines names by other names more than {LONGEST_CHAIN_OF_NAMES} deep")
            self._resolving.append(key)
            try:
                self._meanings[key] = self._resolve(sheet, name, text)
            finally:
                self._resolving.pop()
        return self._meanings[key]

    def _one_cell(self, text: str) -> Parsed | None:
        """The one cell that a name stands for, if it does: a short cut, since there may be tens of thousands."""
        if text not in self._cells:
            area = parse_area(text) if text.count("$") == 2 and ":" not in text else None
            self._cells[text] = reference(area) if area and self._sheet(area.sheet) == area.sheet else None
        return self._cells[text]

    def _resolve(self, sheet: str, name: str, text: str) -> Parsed:
        if ("!" in text and has_relative_address(text)) or _reading_anywhere(text):
            raise Unsupported(f"uses the name {name}, whose cells move with the formula or the data")
        meaning = parse(text, sheet, self._meaning, self._sheet)
        # Excel calculates a name's own formula as an array formula.
        return Parsed(("name", meaning.tree), meaning.reads) if meaning.tree[0] in _WORKED else meaning


def _reading_anywhere(text: str) -> str | None:
    """The function, if any, by which a formula may read cells that it does not mention."""
    capitals = text.upper()
    return next((name for name in READ_ANYWHERE if f"{name}(" in capitals), None) if "(" in text else None
