"""What xlwings' Windows and macOS engines hand over for a block of cells, and what they take."""

import datetime
import math
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content, Formula, Value

# On Windows an error arrives as this number plus Excel's own code for it. Real numbers arrive as floats.
_COM_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def native(thing: Any, windows: str, mac: str) -> Any:
    """A property that xlwings does not wrap, by its names in COM and in AppleScript."""
    api = thing.api
    return getattr(api, mac).get() if _is_applescript(api) else getattr(api, windows)


def hide_rows(cells: Any, hidden: bool) -> None:
    api = cells.api
    if _is_applescript(api):
        api.entire_row.hidden.set(hidden)
    else:
        api.EntireRow.Hidden = hidden


def _is_applescript(api: Any) -> bool:
    return type(api).__module__.startswith("appscript")


def as_rows(block: Any) -> list[list[Any]]:
    """Rows, though one cell comes bare and, on macOS, one row comes flat."""
    if not isinstance(block, list | tuple):
        return [[block]]
    return [list(row) for row in block] if block and isinstance(block[0], list | tuple) else [list(block)]


def as_value(raw: Any) -> Value:
    """One cell as Excel sent it. Whatever is not plainly a value is an error, never a blank."""
    if raw is None or isinstance(raw, bool | float):
        return raw
    if isinstance(raw, str):
        return raw or None
    if isinstance(raw, int) and 2000 <= raw - _COM_ERROR < 2100:
        return CellError(_ERRORS.get(raw - _COM_ERROR, "#ERROR!"))
    return float(raw) if isinstance(raw, int | Decimal) else CellError("#ERROR!")


def read_values(cells: Any, area: Area) -> list[list[Value]]:
    """The values of the xlwings range `cells`, which lies at `area`.

    xlwings' converters are passed by: they take newer errors for numbers, and `err_to_str` can neither
    tell an error from text nor read more than one row on macOS.
    """
    rows = as_rows(cells.raw_value)
    if any(isinstance(raw, Decimal | datetime.date) for row in rows for raw in row):
        # A currency format has rounded the number to four places, or a date format has disguised it.
        rows = as_rows(native(cells, "Value2", "value2"))
    height, width = area.shape
    if len(rows) != height or any(len(row) != width for row in rows):
        # Some versions of Excel for Mac leave errors out, which shifts the cells that follow.
        raise InputError(
            "Excel could not hand over these cells. Mend those that show an error, and try again.", str(area)
        )
    return [[as_value(raw) for raw in row] for row in rows]


def content_of(entry: Any, value: Value) -> Content:
    """What a cell holds, from its entry in the formula bar and its value. Text can start with = too."""
    is_formula = isinstance(entry, str) and entry.startswith("=") and entry != value
    return Formula(entry[1:]) if is_formula else value


def as_entry(content: Content) -> float | str | bool:
    """What to send so that a cell holds `content`. Excel reads a string as if it had been typed."""
    match content:
        case None | "":
            return ""
        case Formula(text):
            return f"={text}"
        case CellError(code):
            return code
        case str():
            return f"'{content}"
        case bool():
            return content
    return float(content) if math.isfinite(content) else "#NUM!"  # xlwings would leave a blank


def rectangles(cells: Collection[Cell]) -> list[Area]:
    """A few areas that cover exactly these cells: runs down each column, joined with their neighbours."""
    runs: list[Area] = []
    for cell in sorted(cells, key=lambda cell: (cell.sheet, cell.column, cell.row)):
        if runs and (runs[-1].sheet, runs[-1].left, runs[-1].bottom + 1) == (
            cell.sheet,
            cell.column,
            cell.row,
        ):
            runs[-1] = runs[-1]._replace(bottom=cell.row)
        else:
            runs.append(cell.area)
    areas: list[Area] = []
    for run in sorted(runs, key=lambda run: (run.sheet, run.top, run.bottom, run.left)):
        if areas and areas[-1]._replace(left=run.left, right=areas[-1].right + 1) == run:
            areas[-1] = areas[-1]._replace(right=run.right)
        else:
            areas.append(run)
    return areas
