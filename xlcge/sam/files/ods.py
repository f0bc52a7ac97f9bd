"""The saved values of an OpenDocument workbook.

They are read here because the libraries for it turn error cells into blanks and expand repeats without limit.
"""

from collections.abc import Iterator
from itertools import groupby, repeat
from operator import itemgetter

from xlcge.sam import limits
from xlcge.sam.files.markup import LocalNames, Parts
from xlcge.sam.grid import Row, collect, sheets_asked_for

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")


def ods_sheets(parts: Parts, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet that was asked for, or else of all."""
    parts.measure(CONTENT, limits.ODS_TAGS)
    sheets = {
        name: collect(map(itemgetter(1), rows), parts.room)[1:]
        for name, rows in groupby(_Reader(parts).rows(), itemgetter(0))
    }
    return {name: sheets[name] for name in sheets_asked_for(list(sheets), wanted, parts.room.file)}


class _Reader:
    """The state of one pass through the sheets. Empty rows and cells are only counted, until a value follows."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._local = parts, LocalNames()
        self._done: list[tuple[str, Row, int]] = []  # a sheet's name, a row and how often it comes
        self._sheet, self._row, self._pieces = "", list[object](), list[str]()
        self._empty_rows = self._empty_cells = self._row_repeats = self._waiting = 0
        self._cell: dict[str, str] = {}
        self._in_paragraph = self._in_comment = False

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each row with its sheet's name. Every sheet opens with an empty row that it does not have."""
        for _ in self._parts.parse(CONTENT, self._start, self._end, self._text):
            for sheet, row, count in self._done:
                yield from repeat((sheet, row), count)
            self._done.clear()
            self._waiting = 0

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        local = self._local
        if (name := local[tag]) == "p":
            self._in_paragraph = not self._in_comment
        elif name in _CELLS:
            self._cell = {local[key]: value for key, value in attributes.items()}
            self._pieces.clear()
        elif name in ("s", "tab", "line-break"):
            self._text(" ")
        elif name == "annotation":
            self._in_comment = True
        elif name in ("table-row", "table"):
            own = {local[key]: value for key, value in attributes.items()}
            self._row, self._empty_cells = [], 0
            self._row_repeats = int(own.get("number-rows-repeated", 1))
            if name == "table":
                self._sheet, self._empty_rows = own.get("name", ""), 0
                self._done.append((self._sheet, (), 1))

    def _text(self, text: str) -> None:
        if self._in_paragraph:
            self._pieces.append(text)

    def _end(self, tag: str) -> None:
        if (name := self._local[tag]) == "p":
            self._text(" ")
            self._in_paragraph = False
        elif name in _CELLS:
            self._end_cell()
        elif name == "annotation":
            self._in_comment = False
        elif name == "table-row" and self._row:
            self._done += [
                (self._sheet, (), self._empty_rows),
                (self._sheet, tuple(self._row), self._row_repeats),
            ]
            self._empty_rows = 0
        elif name == "table-row":
            self._empty_rows += self._row_repeats

    def _end_cell(self) -> None:
        text, number = "".join(self._pieces)[:-1], self._cell.get("value")
        is_error = text.startswith(("#", "Err:")) and text.strip("#")
        value = text if number is None or is_error else float(number)
        repeats = max(int(self._cell.get("number-columns-repeated", 1)), 0)
        if value == "":
            self._empty_cells += repeats
            return
        self._waiting += self._empty_cells + repeats
        limits.CELLS.require(max(self._waiting, len(self._row)), self._parts.room.file)
        self._row += [None] * self._empty_cells + [value] * repeats
        self._empty_cells = 0
