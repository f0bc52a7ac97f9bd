"""Reading and filling cells. What users typed is read as they meant it where that is certain, or else refused."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TypeVar

from xlcge.errors import InputError
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Value
from xlcge.spreadsheet.formulas.contents import Unknown
from xlcge.text import read_number

T = TypeVar("T")
Entries = dict[Cell, Content]


@dataclass(frozen=True)
class Change:
    """Cells that a step wants written, and what to tell the user about them. `a + b` is a, and then b."""

    cells: Mapping[Cell, Content] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __add__(self, later: "Change") -> "Change":
        return Change({**self.cells, **later.cells}, self.notes + later.notes)


def required(book: Book, name: str) -> Area:
    area = book.find(name)
    if area is None:
        raise InputError(
            f"the range named {name} is missing, or its cells were deleted. "
            "Undo that change, or define the name again (Formulas, Name Manager).",
            book.title,
        )
    return area


def filled_by_solve(book: Book, name: str, shape: tuple[int, ...]) -> Area:
    area = required(book, name)
    if area.shape != shape:
        raise InputError(
            "Solve fills in this table, so it must keep its rows and columns. Undo the change.", str(area)
        )
    return area


def with_error_codes(rows: Sequence[Sequence[Value]]) -> list[list[object]]:
    """As the readers of SAMs take them: an error is its text, such as #REF!."""
    return [[value.code if isinstance(value, CellError) else value for value in row] for row in rows]


def gather(read: Callable[[Area], list[list[T]]], cells: Iterable[Cell]) -> dict[Cell, T]:
    """Scattered cells, read a column at a time with `book.values` or `book.contents`."""
    columns: dict[tuple[str, int], list[Cell]] = defaultdict(list)
    for cell in cells:
        columns[cell.sheet, cell.column].append(cell)
    found = {}
    for (sheet, column), members in columns.items():
        top, bottom = min(members).row, max(members).row
        rows = read(Area(sheet, top, column, bottom, column))
        found.update({cell: rows[cell.row - top][0] for cell in members})
    return found


def fill(book: Book, area: Area, rows: Sequence[Sequence[Content]]) -> None:
    """Write rows from the area's corner, and empty the rest of it."""
    padded = (row or () for row, _ in zip_longest(rows, range(area.shape[0])))
    contents = (value for row in padded for value, _ in zip_longest(row, range(area.shape[1])))
    book.write(
        {cell: None if value == "" else value for cell, value in zip(area.cells(), contents, strict=True)}
    )


def columns_under(book: Book, area: Area, headings: Sequence[str]) -> list[int] | None:
    """The area's first column, and those with these headings above them; None if one is missing."""
    above = area._replace(top=area.top - 1, bottom=area.top - 1)
    found = [label_in(value) for value in book.values(above)[0]] if area.top > 1 else []
    return [0, *(found.index(each, 1) for each in headings)] if set(headings) <= set(found[1:]) else None


def fill_under(book: Book, area: Area, headings: Sequence[str], rows: Sequence[Sequence[Content]]) -> None:
    """As `fill`, but past any columns that the user has inserted. `headings` start with the second column."""
    if area.shape[1] == len(headings) + 1:
        fill(book, area, rows)
        return
    columns = columns_under(book, area, headings)
    if columns is None:
        raise InputError("a column or heading of this table is missing. Undo that change.", str(area))
    for number, column in enumerate(columns):
        line = area._replace(left=area.left + column, right=area.left + column)
        fill(book, line, [row[number : number + 1] for row in rows])


def number_in(value: Value, cell: Cell, what: str, cure: str = "Type a number, such as 0.5.") -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, str) and (number := read_number(value)) is not None:
        return number
    if isinstance(value, Unknown):
        problem = f"cannot be calculated outside Excel: {value.code}"
    elif isinstance(value, CellError):
        problem = f"shows the error {value.code}"
    elif value is None or not str(value).strip():
        problem = "is empty"
    else:
        problem = f'holds "{value}", which is not certain to be a number'
    raise InputError(f"{what} {problem}. {cure}", str(cell))


def as_content(number: float) -> Content:
    """A sheet holds infinity as text."""
    return "inf" if number == math.inf else number


def label_in(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None or isinstance(value, CellError) else str(value).strip()


def text_in(value: Value, cell: Cell) -> str:
    """A name or a setting. An error value must not pass for an empty cell."""
    if isinstance(value, CellError):
        raise InputError("this cell shows an error. Type plain text here, without a leading =.", str(cell))
    return label_in(value)


def show_value(value: Value) -> str:
    """What a cell shows, for a message."""
    if isinstance(value, float):
        return f"{value:.7g}"
    return value.code if isinstance(value, CellError) else f'"{value or ""}"'
