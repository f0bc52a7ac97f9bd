"""The arguments of worksheet functions, each of which may be a range, an array or one value."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import xlwings as xw

from xlcge.errors import InputError
from xlcge.spreadsheet.entries import label_in
from xlcge.spreadsheet.formulas.cells import Area, CellError, Value, parse_area
from xlcge.spreadsheet.live.excel import as_rows, as_value, read_values


@dataclass(frozen=True)
class Argument:
    """A table of values. `area` is where they lie, if they came from cells."""

    name: str
    rows: list[list[Value]]
    area: Area | None = None

    @classmethod
    def read(cls, name: str, given: Any) -> "Argument":
        if not isinstance(given, xw.Range):
            return cls(name, [[as_value(raw) for raw in row] for row in as_rows(given)])
        area = area_of(given)
        if area is None:
            raise InputError("select one block of cells, not whole rows or columns.", name)
        return cls(name, read_values(given, area), area)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def __str__(self) -> str:
        return str(self.area or self.name)

    def where(self, row: int, column: int) -> str:
        if self.area:
            return str(self.area.cell(row, column))
        return self.name if self.shape == (1, 1) else f"{self.name}, row {row + 1}, column {column + 1}"

    def text(self, row: int, column: int) -> str:
        value = self.rows[row][column]
        if isinstance(value, CellError):
            raise InputError(f"this shows the error {value.code}. Mend it first.", self.where(row, column))
        return label_in(value)

    def texts(self) -> Iterator[str]:
        """The cells as text, row by row, without the blanks."""
        height, width = self.shape
        return filter(None, (self.text(row, column) for row in range(height) for column in range(width)))


def area_of(cells: Any) -> Area | None:
    return parse_area("'{}'!{}".format(cells.sheet.name.replace("'", "''"), cells.address))
