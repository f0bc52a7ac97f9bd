"""Writing a SAM so that it reads back exactly, and no label is ever run as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from xlcge.errors import InputError
from xlcge.files import replacing
from xlcge.files.outputs import Kind, kind_named
from xlcge.sam.matrix import Sam
from xlcge.text import guard

Rows = Iterable[Sequence[str | float]]


def write_sam(sam: Sam, path: str | Path, *, long: bool = False) -> None:
    """Write a .csv or .xlsx file: a square table or, if `long`, one line per cell."""
    labels = 2 if long or any(sam.descriptions) else 1
    write_rows(_long_rows(sam) if long else _square_rows(sam), Path(path), labels)


def write_rows(rows: Rows, path: Path, label_columns: int) -> None:
    kind = kind_named(path)
    with replacing(path) as draft:
        if kind is Kind.CSV:
            _write_csv(rows, draft)
        else:
            draft.write_bytes(_as_workbook(rows, path.name, label_columns))


def _square_rows(sam: Sam) -> Iterator[list[str | float]]:
    described = any(sam.descriptions)
    yield [*[""] * (1 + described), *sam.labels]
    for i, label in enumerate(sam.labels):
        yield [*([sam.descriptions[i]] if described else []), label, *sam.values[i].tolist()]


def _long_rows(sam: Sam) -> Iterator[list[str | float]]:
    yield ["row", "column", "value"]
    # The diagonal is written even where it is zero, which keeps empty accounts and the order of all.
    for i, j in np.argwhere((sam.values != 0) | np.eye(len(sam.labels), dtype=bool)).tolist():
        yield [sam.labels[i], sam.labels[j], float(sam.values[i, j])]


def _write_csv(rows: Rows, path: Path) -> None:
    # The byte-order mark tells Excel that the file is in UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [guard(cell) if isinstance(cell, str) else cell or 0 for cell in row] for row in rows
        )


def _as_workbook(rows: Rows, name: str, label_columns: int) -> bytes:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # The rows pass through temporary files, which the library leaves behind if it fails.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book = Workbook(packed := io.BytesIO(), {"constant_memory": True, "tmpdir": folder})
        sheet = book.add_worksheet("SAM")
        label = book.add_format({"bold": True, "num_format": "@"})
        sheet.set_column(0, label_columns - 1, 18)
        sheet.freeze_panes(1, label_columns)
        for i, row in enumerate(rows):
            if i >= sheet.xls_rowmax:
                raise InputError("the table has more lines than a sheet can hold. Write it as .csv.", name)
            for j, cell in enumerate(row):
                if cell and isinstance(cell, str):
                    sheet.write_string(i, j, cell, label)
                elif cell or (len(row) == 3 and j == 2):
                    sheet.write_number(i, j, cell)
        try:
            book.close()
        except FileCreateError as wrapped:
            # Without its traceback, the half-made zip file is closed while its buffer is still open.
            raise OSError(*wrapped.args[0].with_traceback(None).args) from None
    return packed.getvalue()
