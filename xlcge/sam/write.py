"""Writing a SAM so that it reads back exactly, and no label is ever run as a formula."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Sam
from xlcge.text import guard

Rows = Iterable[Sequence[str | float]]


def write_sam(sam: Sam, path: str | Path, *, long: bool = False) -> None:
    """Write a .csv or .xlsx file: a square table or, if `long`, one line per cell."""
    labels = 2 if long or any(sam.descriptions) else 1
    write_rows(_long_rows(sam) if long else _square_rows(sam), Path(path), labels)


def write_rows(rows: Rows, path: Path, label_columns: int) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError("a SAM is written as .csv or .xlsx. End the name with one of them.", path.name)
    try:
        if suffix == ".csv":
            _write_csv(rows, path)
        else:
            _write_xlsx(rows, path, label_columns)
    except OSError as error:
        raise InputError(
            f"the file cannot be written ({error.strerror}). Check the folder, and close the file if it is open.",
            str(path),
        ) from error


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


def _write_xlsx(rows: Rows, path: Path, label_columns: int) -> None:
    from xlsxwriter import Workbook

    with path.open("wb") as file, Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("SAM")
        label = book.add_format({"bold": True, "num_format": "@"})
        sheet.set_column(0, label_columns - 1, 18)
        sheet.freeze_panes(1, label_columns)
        for i, row in enumerate(rows):
            if i >= sheet.xls_rowmax:
                raise InputError(
                    "the table has more lines than a sheet can hold. Write it as .csv.", path.name
                )
            for j, cell in enumerate(row):
                if cell and isinstance(cell, str):
                    sheet.write_string(i, j, cell, label)
                elif cell or (len(row) == 3 and j == 2):
                    sheet.write_number(i, j, cell)
