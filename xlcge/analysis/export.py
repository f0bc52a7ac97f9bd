"""Results as CSV files."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from xlcge.files import write_file
from xlcge.simulation.result import COLUMNS, SAM_COLUMNS, Result
from xlcge.text import guard


def write_results(path: Path, results: Iterable[Result]) -> None:
    write_csv(path, [COLUMNS, *(row for result in results for row in result.rows())])


def write_sams(path: Path, results: Sequence[Result]) -> None:
    header = results[0].sam_columns if results else SAM_COLUMNS
    write_csv(path, [header, *(row for result in results for row in result.sam_rows())])


def write_csv(path: Path, rows: Iterable[Iterable[str | float | None]]) -> None:
    """Write rows to a CSV file.

    Numbers keep every digit. Text that a spreadsheet would run as a formula gets an apostrophe.
    """
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    text = output.getvalue()
    # Excel reads other scripts rightly only after a byte-order mark.
    write_file(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))
