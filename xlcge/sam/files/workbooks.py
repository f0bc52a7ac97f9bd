"""The saved values of Excel and OpenDocument workbooks. An error cell stays an error, and never becomes zero."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any

from xlcge.errors import InputError
from xlcge.files import UNPACKED_BYTES
from xlcge.sam.grid import UNSAVED_FORMULA, Grid, Row, collect, sheets_asked_for
from xlcge.sam.limits import require_few_cells

_UNSAVED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a workbook into one error.

    The libraries raise errors of any kind on a damaged file, and warn about features that we do not read.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        raise InputError(
            "the workbook is damaged, has a password, or is of another kind. Open it and save a copy as .xlsx.",
            path.name,
        ) from error


def zipped_grids(path: Path, sheet: str | None) -> list[Grid]:
    with _reading(path), zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member's stated size, so the sum can be trusted.
        if (size := sum(member.file_size for member in archive.infolist())) > UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {size / 1e6:,.0f} MB, and the limit is {UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Save the SAM alone in a new file.",
                path.name,
            )
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                sheets = _ods_sheets(content, path.name)
            sheets = {name: sheets[name] for name in sheets_asked_for(list(sheets), sheet, path.name)}
        else:
            sheets = _xlsx_sheets(path, sheet, saved=True)
            if _has_unsaved_formulas(archive):
                for name, formulas in _xlsx_sheets(path, sheet, saved=False).items():
                    sheets[name] = [_marked(*rows) for rows in zip(sheets[name], formulas, strict=True)]
    return [Grid.of_sheet(name, rows, file=path.name) for name, rows in sheets.items()]


def _xlsx_sheets(path: Path, sheet: str | None, *, saved: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets = {}
    with path.open("rb") as file, closing(load_workbook(file, read_only=True, data_only=saved)) as book:
        for name in sheets_asked_for([each.title for each in book.worksheets], sheet, path.name):
            book[name].reset_dimensions()
            sheets[name] = collect(book[name].iter_rows(values_only=True), f"{path.name}, sheet {name}")
    return sheets


def _has_unsaved_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as member:
                tail = b""
                while chunk := member.read(1 << 22):
                    text = tail + chunk
                    for match in _UNSAVED.finditer(text) if b"<f" in text else ():
                        # A formula whose saved value is the empty text is marked as giving text.
                        if b't="str"' not in text[text.rfind(b"<c ", 0, match.start()) : match.start()]:
                            return True
                    tail = chunk[-10_000:]
    return False


def _marked(values: Row, formulas: Row) -> Row:
    padded = (*values, *[None] * (len(formulas) - len(values)))
    return [
        UNSAVED_FORMULA if value is None and formula is not None else value
        for value, formula in zip(padded, formulas, strict=True)
    ]


def _ods_sheets(content: IO[bytes], file: str) -> dict[str, list[Row]]:
    # Read here because the libraries for it turn error cells into blanks and expand repeats without limit.
    from lxml.etree import iterparse

    sheets: dict[str, list[Row]] = {}
    rows: list[Row] = []
    empty = count = 0
    for _, element in iterparse(
        content, tag=(f"{_TABLE}table", f"{_TABLE}table-row"), resolve_entities=False
    ):
        if element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name")] = collect(rows, file)
            rows, empty = [], 0
        else:
            row, repeats = _ods_row(element, file), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row:
                count += empty + repeats * len(row)
                require_few_cells(count, file)
                rows += [()] * empty + [row] * repeats
            empty = 0 if row else empty + repeats
        element.clear()
    return sheets


def _ods_row(element: Any, file: str) -> Row:
    row: list[object] = []
    empty = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        text = " ".join("".join(part.itertext()) for part in cell.findall(_PARAGRAPH))
        number = cell.get(f"{_OFFICE}value")
        value = (
            text if number is None or (text.startswith(("#", "Err:")) and text.strip("#")) else float(number)
        )
        if value == "":
            empty += repeats
        else:
            require_few_cells(len(row) + empty + repeats, file)
            row += [None] * empty + [value] * repeats
            empty = 0
    return row


def xls_grids(path: Path, sheet: str | None) -> list[Grid]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    grids = []
    with (
        _reading(path),
        xlrd.open_workbook(path, logfile=io.StringIO(), on_demand=True, ragged_rows=True) as book,
    ):
        for name in sheets_asked_for(book.sheet_names(), sheet, path.name):
            rows = ([value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())
            grids.append(Grid.of_sheet(name, collect(rows, path.name), file=path.name))
    return grids
