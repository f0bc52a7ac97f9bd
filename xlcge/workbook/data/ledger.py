"""What xlcge last wrote in each report, so that it can tell its own cells from the user's notes.

The ledger is on the hidden Record sheet, in two columns of plain values: a table's name, and a piece of its
entry. A workbook that has none, as after a rebuild, simply starts one.
"""

import json
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.formulas.cells import Area, Content
from xlcge.workbook.layout.record import LONGEST_TEXT, RECORD

FIRST_COLUMN, ROWS = 15, 100


@lru_cache(4096)
def mark(text: str) -> str:
    """A short stand-in for a text, which another program's saving does not change."""
    return f"{zlib.crc32(''.join(text[:200].split()).encode('utf-8', 'replace')):08x}"


def row_mark(row: Iterable[Content]) -> str:
    """That of a row's first text, which says what the row is about."""
    return mark(next((each for each in row if isinstance(each, str) and each.strip()), ""))


class Written(NamedTuple):
    """One table's entry."""

    rows: dict[str, int]  # how many rows had each mark
    texts: Collection[str]  # the marks of all its texts
    figures: Collection[int]  # the columns that had numbers, from 0

    @classmethod
    def of(cls, rows: Sequence[Sequence[Content]]) -> "Written":
        texts = {each for row in rows for each in row if isinstance(each, str)}
        figures = {k for row in rows for k, each in enumerate(row) if isinstance(each, float | int)}
        return cls(dict(Counter(row_mark(row) for row in rows if row)), set(map(mark, texts)), figures)


def recall(book: Book, name: str) -> Written | None:
    """A table's entry; None if there is none that can be read."""
    try:
        rows, texts, figures = json.loads(read_entry(book, name))
        return Written({key: int(count) for key, count in rows.items()}, set(texts.split()), set(figures))
    except (ValueError, TypeError, AttributeError):
        return None


def remember(book: Book, name: str, written: Written) -> None:
    write_entry(
        book, name, json.dumps([written.rows, " ".join(sorted(written.texts)), sorted(written.figures)])
    )


def read_entry(book: Book, name: str) -> str:
    return "".join(str(piece) for key, piece in _lines(book) if key == name)


def write_entry(book: Book, name: str, text: str) -> None:
    """One that is too long for the ledger is left out."""
    pieces = (text[start : start + LONGEST_TEXT] for start in range(0, len(text), LONGEST_TEXT))
    others, own = [line for line in _lines(book) if line[0] != name], [[name, piece] for piece in pieces]
    fill(book, _area(book), [*others, *own] if len(others) + len(own) <= ROWS else others)


def _area(book: Book) -> Area:
    first = required(book, RECORD).cell(0, FIRST_COLUMN - 1)
    return first.area._replace(bottom=first.row + ROWS - 1, right=first.column + 1)


def _lines(book: Book) -> list[list[Content]]:
    return [line for line in book.contents(_area(book)) if line[0]]
