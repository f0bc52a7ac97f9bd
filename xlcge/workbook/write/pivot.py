"""The long tables on the `Pivot` sheets, and the files that take what is too long for them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from xlcge.analysis.export import write_csv
from xlcge.files import unused_path
from xlcge.files.locks import holder_of
from xlcge.simulation.result import COLUMNS, Result, Row
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import fill, required
from xlcge.workbook.data.reports import ReportTable, fills
from xlcge.workbook.layout.analyses import PIVOT, PIVOT_NOTE, ROW_COUNT

MOST_LONG_ROWS = 60_000
MOST_INSERTED_ROWS = 500  # among a long table's own, which its name does not cover
MOST_ROWS_EACH_SOLVE = 15_000  # where every Solve writes the table, and every later click reads it


def write_long(book: Book, name: str, columns: Sequence[str], long: list[Row], flag: str) -> list[str]:
    """Returns notes. `flag` is the one that gives the same table as a file."""
    header, count = required(book, name), required(book, ROW_COUNT.format(name))
    notes = []
    if len(long) > MOST_LONG_ROWS:
        notes.append(
            f"The long table has {len(long):,} rows, too many for its sheet. Get it with xlcge scenarios {flag}."
        )
        long = []
    ((shown,),) = book.values(count)
    before = max(0, min(int(shown), MOST_LONG_ROWS)) if isinstance(shown, float) else 0
    height = max(len(long), before) + MOST_INSERTED_ROWS
    area = header._replace(top=header.top + 1, bottom=header.top + height)
    ReportTable(book, name, columns, shape=fills(-2), count=before, area=area).fill(long)
    fill(book, count, [[float(len(long))]])
    book.present(header.sheet, {})
    return notes


def write_overflowing(book: Book, results: Sequence[Result], ending: str) -> list[str]:
    """The sheet keeps the smallest variables that fit, and names the file that has all. Returns notes."""
    rows, notes = [row for result in results for row in result.rows()], []
    if len(rows) > MOST_ROWS_EACH_SOLVE:
        write_csv(path := file_beside(book, ending, ",".join(COLUMNS[:2])), [COLUMNS, *rows])
        notes.append(f"The Pivot sheet has only the smaller variables. All {len(rows):,} rows are in {path}.")
        column = COLUMNS.index("variable")
        names, sizes = zip(*reversed(Counter(row[column] for row in rows).most_common()), strict=True)
        kept = {
            name for name, upto in zip(names, accumulate(sizes), strict=True) if upto <= MOST_ROWS_EACH_SOLVE
        }
        rows = [row for row in rows if row[column] in kept]
    fill(book, required(book, PIVOT_NOTE), [notes])
    return notes + write_long(book, PIVOT, COLUMNS, rows, "--csv")


def file_beside(book: Book, ending: str, opening: str) -> Path:
    """A CSV file named after the workbook.

    An earlier one is replaced only if it opens as xlcge's do, and no program has it open.
    """
    path = book.location.with_name(f"{book.location.stem}-{ending}.csv")
    with suppress(OSError):
        if path.is_file() and not holder_of(path):
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                if file.read(len(opening)) == opening:
                    return path
    return unused_path(path)
