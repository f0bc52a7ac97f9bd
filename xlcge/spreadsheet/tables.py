"""Tables that users type into, read as they stand on the sheet.

A table's name misses a row that is inserted at its edge or typed below it, and takes in any column that is
inserted among its own. So the name only says where to look.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

from xlcge.errors import InputError
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Entries, label_in
from xlcge.spreadsheet.formulas.cells import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Cell,
    CellError,
    Content,
    Formula,
    Value,
)
from xlcge.text import normal_label, read_number

BESIDE = 8  # the columns that are searched beside a table that shares its sheet
HEADING_REACH = 50  # the rows above a table in which its headings are looked for
LOST_COLUMN = "a column or heading of this table is missing or has moved. Undo that change."
MARK_AS_NOTE = "put the word Note in front of it"
_PERIOD = re.compile(r"(period|year|t)? ?\d+")


def find_in_order(wanted: Sequence[str], lines: Sequence[Collection[str]]) -> list[int] | None:
    """Which of some rows or columns have these labels, given the labels of each; None if one is missing.

    An empty label stands for the next line or, at the end, for the last.
    """
    places, start = [], 0
    for number, label in enumerate(map(normal_label, wanted), 1):
        if not label and number == len(wanted):
            start = max(start, len(lines) - 1)
        place = next((k for k in range(start, len(lines)) if not label or label in lines[k]), None)
        if place is None:
            return None
        places.append(place)
        start = place + 1
    return places


def plain_label(value: Value) -> str:
    return normal_label(label_in(value))


def is_blank(content: Content) -> bool:
    return content is None or (isinstance(content, str) and not content.strip())


def is_number(value: Value) -> bool:
    """Whether it is a number, or one typed as text."""
    return isinstance(value, float) or (isinstance(value, str) and read_number(value) is not None)


def surroundings(area: Area, last_row: int) -> Area:
    """Where to look for a table that shares its sheet: from its heading to this row, and a little to the right."""
    top = max(1, area.top - HEADING_REACH)
    return area._replace(top=top, bottom=max(area.bottom, last_row), right=area.right + BESIDE)


class TypedTable:
    """An input table. `rows` has the values in its own `columns`, by the sheet's numbers of both.

    Its rows are those of `area`, and any other below the `headings` that `is_entry`. The rest are notes.
    It may fill the sheet, unless it is kept `within` an area. Columns are told by their headings, unless they
    are given. With `repeats`, the last heading also stands for the columns after it that have none.
    With `subheadings`, a phrase that is alone in its row is a note even within the area.
    """

    def __init__(
        self,
        book: Book,
        area: Area,
        headings: Sequence[str] = (),
        is_entry: Callable[[list[Value]], bool] = lambda row: False,
        *,
        within: Area | None = None,
        columns: Sequence[int] = (),
        repeats: bool = False,
        subheadings: bool = False,
    ) -> None:
        self._book, self.area = book, area
        self._within = within or Area(area.sheet, 1, 1, LAST_ROW, LAST_COLUMN)
        self._typed = _entries_by_row(book, self._within)
        self._heading = self._find_heading(headings)
        self.columns = list(columns) or self._find_columns(headings, repeats)
        self._top = self._heading + 1 if self._heading else area.top
        named = range(area.top, area.bottom + 1)
        used = (row for row, typed in self._typed.items() if not typed.keys().isdisjoint(self.columns))
        rows = {
            row: [self._value(row, column) for column in self.columns]
            for row in sorted({*named, *(row for row in used if row >= self._top)})
        }
        self.rows = {
            row: values
            for row, values in rows.items()
            if (row in named and not (subheadings and _is_phrase(values))) or is_entry(values)
        }
        self.note_rows = rows.keys() - self.rows.keys()

    def cell(self, row: int, place: int) -> Cell:
        """The cell in a row of the sheet, and in one of the table's own columns, which count from 0."""
        return Cell(self.area.sheet, row, self.columns[place])

    def cells(self, row: int) -> list[Cell]:
        return [Cell(self.area.sheet, row, column) for column in self.columns]

    @property
    def extent(self) -> Area:
        """The named area, with the rows that it misses."""
        return self.area._replace(
            top=min([self.area.top, *self.rows]), bottom=max([self.area.bottom, *self.rows])
        )

    @property
    def reach(self) -> Area:
        """Every cell that may be read, and the headings, for a table that is kept within an area."""
        return self.area._replace(top=self._heading or self.area.top, bottom=self._within.bottom)

    def contents(self, row: int) -> list[Content]:
        return [self._typed.get(row, {}).get(column) for column in self.columns]

    def cleared(self, rows: Iterable[int]) -> Entries:
        """What to write so that these rows are empty."""
        return {
            cell: None
            for row in rows
            for cell, content in zip(self.cells(row), self.contents(row), strict=True)
            if content is not None
        }

    def room(self, after: int = 0) -> Iterator[int]:
        """The rows below this one that xlcge may write: the named ones, and then any without a note."""
        rows = range(max(after + 1, self.area.top), self._within.bottom + 1)
        return (row for row in rows if row not in self.note_rows)

    @contextmanager
    def reading(self, row: int) -> Iterator[None]:
        """Add to an error in a row outside the named area that the row need not be part of the table."""
        try:
            yield
        except InputError as error:
            if self.area.top <= row <= self.area.bottom:
                raise
            raise error.adding("If this row is a note of yours, move it to another sheet.") from None

    def refuse_strays(self, is_input: Callable[[Value], bool], problem: str) -> None:
        """Stop at what looks like input, beside the table or in an inserted column.

        It is a note if the user has given its column a heading, or has put words between it and the table.
        """
        fills_sheet = self._within.bottom == LAST_ROW
        for row in sorted(self._typed.keys() & self.rows if fills_sheet else self._typed):
            for column in sorted(self._typed[row].keys() - self.columns) if row >= self._top else ():
                value = self._value(row, column)
                if not is_input(value):
                    if column > self.columns[-1] and isinstance(self._typed[row][column], str):
                        break
                elif not (self._has_own_heading(column) or (fills_sheet and column < self.area.left)):
                    cure = MARK_AS_NOTE
                    if fills_sheet and self._heading:
                        cure = f"head its column with a word, in {Cell('', self._heading, column).a1}"
                    raise InputError(
                        f"{problem} If it is a note of yours, {cure}.",
                        str(Cell(self.area.sheet, row, column)),
                    )

    def _value(self, row: int, column: int) -> Value:
        content = self._typed.get(row, {}).get(column)
        if isinstance(content, Formula):
            return self._book.values(Cell(self.area.sheet, row, column).area)[0][0]
        return content

    def _has_own_heading(self, column: int) -> bool:
        heading = self._typed.get(self._heading, {}).get(column)
        return isinstance(heading, str) and not _PERIOD.fullmatch(normal_label(heading))

    def _find_heading(self, headings: Sequence[str]) -> int:
        """The nearest row above that has at least half of the headings that are words; 0 if there is none."""
        words = {normal_label(each) for each in headings if not each.isdigit()}
        for row in sorted((row for row in self._typed if row < self.area.top), reverse=True):
            found = {
                normal_label(content)
                for column, content in self._typed[row].items()
                if isinstance(content, str) and self.area.left <= column <= self.area.right
            }
            if words and 2 * len(words & found) >= len(words):
                return row
        return 0

    def _find_columns(self, headings: Sequence[str], repeats: bool) -> list[int]:
        every = list(range(self.area.left, self.area.right + 1))
        if not headings:
            return every
        found = [plain_label(self._value(self._heading, column)) for column in every]
        if places := find_in_order(headings, [[label] for label in found]):
            more = [k for k in range(places[-1] + 1, len(every)) if repeats and not found[k]]
            return [every[k] for k in (*places, *more)]
        # Headings may be reworded, so long as every column is where it was drawn.
        wanted = list(map(normal_label, headings))
        moved = any(label in wanted and [label] != wanted[k : k + 1] for k, label in enumerate(found))
        if moved or len(every) < len(wanted) or (len(every) > len(wanted) and not repeats):
            raise InputError(LOST_COLUMN, str(self.area))
        return every


def refuse_beside(
    book: Book, areas: Sequence[Area], is_input: Callable[[Value], bool], problem: str, *, below: int = 0
) -> None:
    """Stop at what looks like input among some input cells, to their right, or in so many rows `below` them.

    It is a note if words stand before it in its row.
    """
    own = {cell for area in areas for cell in area.cells()}
    top, left = min(area.top for area in areas), min(area.left for area in areas)
    bottom, right = max(area.bottom for area in areas), max(area.right for area in areas)
    whole = Area(areas[0].sheet, top, left, bottom + below, right + BESIDE)
    for row, values in enumerate(book.values(whole), top):
        for column, value in enumerate(values, left):
            if is_blank(value) or (cell := Cell(whole.sheet, row, column)) in own:
                continue
            if not is_input(value):
                break
            raise InputError(f"{problem} If it is a note of yours, {MARK_AS_NOTE}.", str(cell))


def _is_phrase(row: Sequence[Value]) -> bool:
    texts = [text for text in map(label_in, row) if text]
    return len(texts) == 1 and " " in texts[0] and not any(isinstance(value, CellError) for value in row)


def _entries_by_row(book: Book, area: Area) -> dict[int, dict[int, Content]]:
    """What was typed in an area, by row and then column. Only a small area is read cell by cell."""
    rows: dict[int, dict[int, Content]] = defaultdict(dict)
    if area.bottom == LAST_ROW:
        for (row, column), content in book.entries(area.sheet).items():
            if area.left <= column <= area.right and not is_blank(content):
                rows[row][column] = content
    else:
        for row, contents in enumerate(book.contents(area), area.top):
            for column, content in (
                enumerate(contents, area.left) if contents.count(None) < len(contents) else ()
            ):
                if not is_blank(content):
                    rows[row][column] = content
    return dict(rows)
