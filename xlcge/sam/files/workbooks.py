"""The saved values of Excel and OpenDocument workbooks. An error cell stays an error, and never becomes zero."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from xlcge.errors import InputError
from xlcge.sam import limits
from xlcge.sam.files.markup import Parts
from xlcge.sam.files.ods import CONTENT, ods_sheets
from xlcge.sam.files.xlsx import xlsx_sheets
from xlcge.sam.grid import Grid, Row, collect, sheets_asked_for


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a workbook into one error.

    The libraries raise errors of any kind on a damaged file, and warn about features that we do not read.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, PermissionError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            "the workbook is damaged, has a password, or is of another kind. Open it and save a copy as .xlsx.",
            path.name,
        ) from error


def zipped_grids(path: Path, sheet: str | None) -> list[Grid]:
    with _reading(path), zipfile.ZipFile(path) as archive:
        read = ods_sheets if CONTENT in archive.namelist() else xlsx_sheets
        sheets = read(Parts(archive, limits.Room(path.name)), sheet)
    return [Grid.of_sheet(name, rows, file=path.name) for name, rows in sheets.items()]


def xls_grids(path: Path, sheet: str | None) -> list[Grid]:
    import xlrd

    def rows(page: Any) -> Iterator[Row]:
        for number in range(page.nrows):
            row, kinds = page.row_values(number), page.row_types(number)
            if xlrd.XL_CELL_ERROR in kinds or xlrd.XL_CELL_BOOLEAN in kinds:
                row = list(map(value, row, kinds))
            yield row

    def value(cell: Any, kind: int) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell, "#N/A")
        return bool(cell) if kind == xlrd.XL_CELL_BOOLEAN else cell

    limits.XLS_MB.require(path.stat().st_size / 1e6, path.name)
    grids, room = [], limits.Room(path.name)
    with (
        _reading(path),
        xlrd.open_workbook(path, logfile=io.StringIO(), on_demand=True, ragged_rows=True) as book,
    ):
        for name in sheets_asked_for(book.sheet_names(), sheet, path.name):
            grids.append(Grid.of_sheet(name, collect(rows(book.sheet_by_name(name)), room), file=path.name))
            book.unload_sheet(name)
    return grids
