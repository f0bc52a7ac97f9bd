"""Reading and filling cells. What users typed is read as they meant it where that is certain, or else refused."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TypeVar

from xlcge.algebra.text import number_text
from xlcge.errors import InputError
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, Value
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


def show_content(content: Content) -> str:
    """What a cell holds, as it would be typed."""
    match content:
        case Formula(text):
            return f"={text}"
        case CellError(code):
            return code
        case float(number):
            return number_text(number)
    return "nothing" if content is None else f'"{content}"'


def show_value(value: Value) -> str:
    """What a cell shows, for a message."""
    if isinstance(value, float):
        return f"{value:.7g}"
    return value.code if isinstance(value, CellError) else f'"{value or ""}"'
