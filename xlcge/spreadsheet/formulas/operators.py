"""Excel's operators, and how they convert between numbers, text and truth values."""

import math
import operator
import re
from collections.abc import Callable

from xlcge.spreadsheet.formulas.cells import Area, CellError, Value
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.spreadsheet.limits import LONGEST_TEXT

Grid = list[list[Value]]
Result = Value | Grid


class Range(list[list[Value]]):
    """A grid that was read from a sheet, and knows from where."""

    def __init__(self, rows: Grid, area: Area) -> None:
        super().__init__(rows)
        self.area = area


class Failed(Exception):
    """The exception for a calculation that has met an error value, which is its result unless IFERROR catches it."""

    def __init__(self, code: str) -> None:
        self.error = CellError(code)


def number(value: Value) -> float:
    if type(value) is float:
        return value
    if isinstance(value, CellError):
        raise Failed(value.code)
    if not isinstance(value, str):
        return float(value or 0)
    if match := re.fullmatch(r"\s*+([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)\s*+(%?)\s*", value):
        return finite(float(match[1]) / (100 if match[2] else 1))
    if re.search(r"\d", value):
        raise Unsupported(f'reads the text "{value}" as a number, which depends on the regional settings')
    raise Failed("#VALUE!")


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise Failed("#NUM!")
    return value


def text(value: Value) -> str:
    if isinstance(value, CellError):
        raise Failed(value.code)
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0.0:.15g}".upper() if isinstance(value, float) else value or ""


def joined(*values: Value) -> str:
    """The values as one text, unless that is longer than a cell can hold."""
    whole = "".join([value if type(value) is str else text(value) for value in values])
    if len(whole) > LONGEST_TEXT:
        raise Failed("#VALUE!")
    return whole


def truth(value: Value) -> bool:
    if not isinstance(value, str):
        return number(value) != 0
    if value.upper() not in ("TRUE", "FALSE"):
        raise Failed("#VALUE!")
    return value.upper() == "TRUE"


def _divide(a: float, b: float) -> float:
    if b == 0:
        raise Failed("#DIV/0!")
    return a / b


def _power(a: float, b: float) -> float:
    if a == 0 and b <= 0:
        raise Failed("#DIV/0!" if b else "#NUM!")
    try:
        return math.pow(a, b)
    except (ValueError, OverflowError):
        raise Failed("#NUM!") from None


ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "^": _power,
}
COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def _rank(value: Value, other: Value) -> tuple[int, float | str]:
    """A value's place in Excel's order.

    Numbers, to 15 digits, come before text in any case, and text before truth values.
    """
    if value is None:
        value = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
    if isinstance(value, str):
        return 1, value.casefold()
    return (2, value) if isinstance(value, bool) else (0, float(f"{number(value):.15g}"))


def binary(sign: str, a: Value, b: Value) -> Value:
    if type(a) is float and type(b) is float and sign in COMPARISONS and not 0 < abs(a - b) < 1e-13 * abs(a):
        return bool(COMPARISONS[sign](a, b))  # rounding to 15 digits would change nothing
    if sign in ARITHMETIC:
        return finite(ARITHMETIC[sign](number(a), number(b)))
    if sign == "&":
        return joined(a, b)
    return bool(COMPARISONS[sign](_rank(a, b), _rank(b, a)))


def caught(function: Callable[..., Value], *args: object) -> Value:
    try:
        return function(*args)
    except Failed as failure:
        return failure.error


def as_grid(result: Result) -> Grid:
    return result if isinstance(result, list) else [[result]]


def element(grid: Grid, row: int, column: int) -> Value:
    """One element of a grid. A single row or column is repeated as far as needed; beyond other edges lies #N/A."""
    row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else CellError("#N/A")


def cell_by_cell(function: Callable[..., Value], *args: Result) -> Grid:
    grids = [as_grid(arg) for arg in args]
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    return [
        [caught(function, *[element(grid, row, column) for grid in grids]) for column in range(width)]
        for row in range(height)
    ]
