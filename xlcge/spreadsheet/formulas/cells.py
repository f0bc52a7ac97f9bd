"""Addresses of cells and ranges, and what a cell can hold."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product, repeat
from typing import NamedTuple

from xlcge.text import column_letters

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384


@dataclass(frozen=True)
class CellError:
    """An error value, such as `#REF!`."""

    code: str


@dataclass(frozen=True)
class Formula:
    """A formula in Excel's English syntax, without its `=`. A plain `str` is always text."""

    text: str


Value = float | str | bool | CellError | None
Content = Value | Formula
Place = tuple[int, int]  # a cell's row and column


def plain(value: Value) -> Value:
    """A value as a cell holds it: any kind of number is a float, or #NUM! if it is not finite."""
    if value is None or isinstance(value, (bool, str, CellError)):
        return value
    return float(value) if math.isfinite(value) else CellError("#NUM!")


@cache
def column_number(letters: str) -> int:
    """The number of a column: 1 for `A`, 27 for `AA`."""
    return (column_number(letters[:-1]) * 26 if len(letters) > 1 else 0) + ord(letters[-1].upper()) - 64


@cache
def _prefix(sheet: str) -> str:
    plain = re.fullmatch(r"[A-Za-z_]{2,}", sheet) and sheet.upper() != "RC"
    return f"{sheet}!" if plain else "'{}'!".format(sheet.replace("'", "''"))


class Cell(NamedTuple):
    """One cell. Rows and columns count from 1."""

    sheet: str
    row: int
    column: int

    @property
    def a1(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def area(self) -> "Area":
        return Area(self.sheet, self.row, self.column, self.row, self.column)

    def __str__(self) -> str:
        return _prefix(self.sheet) + self.a1


class Area(NamedTuple):
    """A rectangle of cells, edges included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_possible(self) -> bool:
        """Whether it lies on a sheet, with its corners the right way round."""
        return 0 < self.top <= self.bottom <= LAST_ROW and 0 < self.left <= self.right <= LAST_COLUMN

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def a1(self) -> str:
        first, last = self.cell(0, 0), Cell(self.sheet, self.bottom, self.right)
        return first.a1 if first == last else f"{first.a1}:{last.a1}"

    @property
    def absolute(self) -> str:
        """The address as a defined name stores it: `Model!$D$4:$D$89`."""
        first, last = (
            f"${column_letters(self.left)}${self.top}",
            f"${column_letters(self.right)}${self.bottom}",
        )
        return _prefix(self.sheet) + (first if first == last else f"{first}:{last}")

    def cell(self, down: int, across: int) -> Cell:
        return Cell(self.sheet, self.top + down, self.left + across)

    def cells(self) -> Iterator[Cell]:
        """Every cell, row by row."""
        places = product([self.sheet], range(self.top, self.bottom + 1), range(self.left, self.right + 1))
        return map(tuple.__new__, repeat(Cell), places)  # three times as fast as calling Cell

    def __str__(self) -> str:
        return _prefix(self.sheet) + self.a1


_ADDRESS = re.compile(
    r"=?(?:'((?:[^']|'')+)'|([^'!\[\]]+))!\$?([A-Za-z]{1,3})\$?(\d{1,9})(?::\$?([A-Za-z]{1,3})\$?(\d{1,9}))?"
)
_CELL = re.compile(r"(?:'((?:[^']|'')+)'!|([\w.]+)!)?\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})")


def parse_cell(address: str) -> tuple[str, Place] | None:
    """The sheet, which may be empty, and the place of one cell's address; None for any other text."""
    if not (match := _CELL.fullmatch(address)):
        return None
    quoted, sheet, letters, digits = match.groups("")
    row, column = int(digits), column_number(letters)
    return (
        (sheet or quoted.replace("''", "'"), (row, column))
        if row <= LAST_ROW and column <= LAST_COLUMN
        else None
    )


def parse_area(address: str) -> Area | None:
    """The area that `Sheet!A1` or `'My sheet'!$A$1:$B$2` stands for; None for any other text."""
    match = _ADDRESS.fullmatch(address.strip())
    if not match:
        return None
    quoted, plain, left, top, right, bottom = match.groups()
    sheet = plain or quoted.replace("''", "'")
    return Area(sheet, int(top), column_number(left), int(bottom or top), column_number(right or left))


def rectangles(cells: Collection[Cell]) -> list[Area]:
    """A few areas that cover exactly these cells: runs down each column, joined with their neighbours."""
    runs: list[Area] = []
    for cell in sorted(cells, key=lambda cell: (cell.sheet, cell.column, cell.row)):
        if runs and (runs[-1].sheet, runs[-1].left, runs[-1].bottom + 1) == (
            cell.sheet,
            cell.column,
            cell.row,
        ):
            runs[-1] = runs[-1]._replace(bottom=cell.row)
        else:
            runs.append(cell.area)
    areas: list[Area] = []
    for run in sorted(runs, key=lambda run: (run.sheet, run.top, run.bottom, run.left)):
        if areas and areas[-1]._replace(left=run.left, right=areas[-1].right + 1) == run:
            areas[-1] = areas[-1]._replace(right=run.right)
        else:
            areas.append(run)
    return areas
