"""Worksheet functions. Those that economic models use are here; IronCalc supplies the rest.

IronCalc is not given whole workbooks because its time grows with the square of the number of names:
7 seconds for 4,000, and a 57-sector workbook has 30,000.
"""

import math
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from xlcge.spreadsheet.formulas.cells import Area, CellError, Value, plain
from xlcge.spreadsheet.formulas.operators import (
    Failed,
    Grid,
    Result,
    as_grid,
    binary,
    caught,
    finite,
    joined,
    number,
    text,
    truth,
)
from xlcge.spreadsheet.formulas.syntax import Unsupported
from xlcge.spreadsheet.limits import LONGEST_TEXT


def _real(function: Callable[[float], float]) -> Callable[[Value], Value]:
    def apply(value: Value) -> Value:
        try:
            return function(number(value))
        except (ValueError, OverflowError):
            raise Failed("#NUM!") from None

    return apply


def _log(value: Value, base: Value = 10.0) -> Value:
    x, b = number(value), number(base)
    if x <= 0 or b <= 0:
        raise Failed("#NUM!")
    return math.log10(x) if b == 10 else binary("/", math.log(x), math.log(b))


def _round(value: Value, places: Value) -> Value:
    """Round as Excel does: halves go away from zero, judged on the 15 digits that it keeps."""
    x, unit = number(value), 10.0 ** max(-300, min(300, int(number(places))))
    shifted = abs(x) * unit
    return x if shifted > 1e15 else math.copysign(math.floor(float(f"{shifted:.15g}") + 0.5) / unit, x) + 0.0


def _left(value: Value, length: Value = 1.0) -> str:
    whole = text(value)
    if number(length) < 0:
        raise Failed("#VALUE!")
    return whole[: int(number(length))]


def _right(value: Value, length: Value = 1.0) -> str:
    return _left(text(value)[::-1], length)[::-1]


def _unicode(value: Value) -> Value:
    if not (whole := text(value)):
        raise Failed("#VALUE!")
    return float(ord(whole[0]))


def _value(value: Value) -> Value:
    if isinstance(value, bool):
        raise Failed("#VALUE!")
    return number(value)


class Function(NamedTuple):
    apply: Callable[..., Value]
    fewest: int = 1  # arguments
    most: int = 1


# These take single values, and are applied cell by cell in an array formula.
OF_VALUES = {
    "ABS": Function(_real(abs)),
    "EXP": Function(_real(math.exp)),
    "LN": Function(_real(math.log)),
    "LOG": Function(_log, 1, 2),
    "LOG10": Function(_log),
    "SIN": Function(_real(math.sin)),
    "SQRT": Function(_real(math.sqrt)),
    "POWER": Function(lambda a, b: binary("^", a, b), 2, 2),
    "ROUND": Function(_round, 2, 2),
    "NOT": Function(lambda value: not truth(value)),
    "NA": Function(lambda: CellError("#N/A"), 0, 0),
    "ISNUMBER": Function(lambda value: isinstance(value, float)),
    "ISTEXT": Function(lambda value: isinstance(value, str)),
    "ISERROR": Function(lambda value: isinstance(value, CellError)),
    "LEFT": Function(_left, 1, 2),
    "RIGHT": Function(_right, 1, 2),
    "LEN": Function(lambda value: float(len(text(value)))),
    "UNICODE": Function(_unicode),
    "CONCATENATE": Function(joined, 1, 255),
    "VALUE": Function(_value),
}


def _values(args: list[Result], *kinds: type) -> Iterator[Value]:
    """The values among a function's arguments.

    Arguments given directly all count; within a range, only errors and values of these kinds do.
    """
    for arg in args:
        if isinstance(arg, list):
            yield from (value for row in arg for value in row if isinstance(value, (*kinds, CellError)))
        else:
            yield arg


def _numbers(args: list[Result]) -> list[float]:
    numbers: list[Any] = []
    for arg in args:
        row = arg[0] if isinstance(arg, list) and len(arg) == 1 else None
        numbers += row if row and set(map(type, row)) == {float} else map(number, _values([arg], float))
    return numbers


def _truths(args: list[Result]) -> list[bool]:
    if truths := [truth(value) for value in _values(args, float, bool)]:
        return truths
    raise Failed("#VALUE!")


def _matrix(result: Result, otherwise: float | None) -> Any:
    """A grid's numbers, with `otherwise` for text and blanks, or #VALUE! if that is None."""
    grid = as_grid(result)
    if set(map(type, chain.from_iterable(grid))) == {float}:
        return np.array(grid)
    for value in (value for row in grid for value in row if not isinstance(value, float)):
        if isinstance(value, CellError) or otherwise is None:
            raise Failed(value.code if isinstance(value, CellError) else "#VALUE!")
    return np.array([[value if isinstance(value, float) else otherwise for value in row] for row in grid])


def _sumproduct(args: list[Result]) -> Result:
    matrices = [_matrix(arg, 0.0) for arg in args]
    if len({matrix.shape for matrix in matrices}) != 1:
        raise Failed("#VALUE!")
    with np.errstate(all="ignore"):
        return finite(float(np.prod(matrices, axis=0).sum()))


def _mmult(args: list[Result]) -> Result:
    matrices = [_matrix(arg, None) for arg in args]
    if len(matrices) != 2 or matrices[0].shape[1] != matrices[1].shape[0]:
        raise Failed("#VALUE!")
    with np.errstate(all="ignore"):
        product = matrices[0] @ matrices[1]
    finite(float(np.abs(product).max()))
    return product.tolist()


def _minverse(args: list[Result]) -> Result:
    matrix = _matrix(args[0], None)
    if len(args) != 1 or matrix.shape[0] != matrix.shape[1]:
        raise Failed("#VALUE!")
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        raise Failed("#NUM!") from None
    finite(float(np.abs(inverse).max()))
    return inverse.tolist()


def _count(args: list[Result]) -> Result:
    return float(sum(isinstance(caught(number, value), float) for value in _values(args, float)))


def _average(args: list[Result]) -> Result:
    numbers = _numbers(args)
    return binary("/", sum(numbers, 0.0), float(len(numbers)))


# These take ranges. A reference to a single cell comes as a range too.
OF_RANGES: dict[str, Callable[[list[Result]], Result]] = {
    "SUM": lambda args: finite(sum(_numbers(args), 0.0)),
    "MAX": lambda args: max(_numbers(args), default=0.0),
    "MIN": lambda args: min(_numbers(args), default=0.0),
    "AND": lambda args: all(_truths(args)),
    "OR": lambda args: any(_truths(args)),
    "SUMSQ": lambda args: finite(sum((x * x for x in _numbers(args)), 0.0)),
    "PRODUCT": lambda args: finite(math.prod(_numbers(args) or [0.0])),
    "AVERAGE": _average,
    "COUNT": _count,
    "COUNTA": lambda args: float(sum(1 for _ in _values(args, float, str, bool))),
    "MINVERSE": _minverse,
    "SUMPRODUCT": _sumproduct,
    "MMULT": _mmult,
    "TRANSPOSE": lambda args: [list(column) for column in zip(*as_grid(args[0]), strict=True)],
}
TAKE_ARRAYS = ("SUMPRODUCT", "MMULT", "MINVERSE")  # even outside an array formula

# Their results depend on more than the values of their arguments.
READ_ANYWHERE = ("INDIRECT", "OFFSET", "GETPIVOTDATA", "ANCHORARRAY")
_NOT_PURE = (
    *READ_ANYWHERE,
    *("ROW", "COLUMN", "CELL", "INFO", "SHEET", "SHEETS", "AREAS", "ISREF", "ISFORMULA", "FORMULATEXT"),
    *("SUBTOTAL", "AGGREGATE", "NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY"),
)
# IronCalc counts up to their arguments, or makes that many cells or characters, and cannot be interrupted.
_COUNTING = re.compile(r"FACT|COMBIN|PERMUT|MULTINOMIAL|BESSEL|V?DB$|BASE|HYPGEOM|EXPAND|WRAP|SEQUENCE|MUNIT")
_LARGEST_COUNT = 1_000


def _is_endless(name: str, args: list[Result]) -> bool:
    """Whether IronCalc might take all the memory or the day."""
    values = [value for arg in args for row in as_grid(arg) for value in row]
    if name == "SUBSTITUTE":
        return (
            math.prod(len(value) + 1 for value in values[::2] if isinstance(value, str)) > 100 * LONGEST_TEXT
        )
    if not _COUNTING.match(name):
        return False
    return any(isinstance(x := caught(number, value), float) and abs(x) > _LARGEST_COUNT for value in values)


def call_library(name: str, args: list[Result]) -> Value:
    """One function with a single result, calculated by IronCalc on a scratch sheet."""
    if not name.isupper():
        raise Unsupported(f"uses {name}")
    if name in _NOT_PURE:
        raise Unsupported(f"uses {name}, which only a spreadsheet program can calculate")
    if _is_endless(name, args):
        raise Unsupported(f"gives {name} more than xlcge can calculate")
    import ironcalc

    scratch = ironcalc.create("scratch", "en", "UTC")
    addresses, top = [], 3
    for arg in args:
        grid: Grid = as_grid(arg)
        area = Area("", top, 1, top + len(grid) - 1, len(grid[0]))
        for cell, value in zip(area.cells(), (value for row in grid for value in row), strict=True):
            _enter(scratch, cell.row, cell.column, value)
        addresses.append("" if arg is None else area.a1)
        top = area.bottom + 1
    call = f"{name}({','.join(addresses)})"
    try:
        scratch.set_user_input(0, 1, 1, f"={call}")
        scratch.set_user_input(0, 2, 1, f"=ROWS({call})*COLUMNS({call})")
        scratch.evaluate()
        result, size = scratch.get_cell_value(0, 1, 1), scratch.get_cell_value(0, 2, 1)
        failed = scratch.get_cell_type(0, 1, 1) == ironcalc.CellType.ErrorValue
    except BaseException as error:
        if not isinstance(error, ironcalc.WorkbookError) and type(error).__name__ != "PanicException":
            raise
        raise Unsupported(f"uses {name} in a way that xlcge cannot calculate") from None
    if isinstance(size, float) and size > 1:
        raise Unsupported(f"takes a whole range from {name}, which xlcge cannot calculate")
    if failed and result not in ("#N/A", "#DIV/0!"):  # the others may be IronCalc's own shortcomings
        raise Unsupported(f"uses {name} in a way that xlcge cannot calculate")
    if failed:
        raise Failed(result)
    return joined(result) if isinstance(result, str) else plain(result)


def _enter(scratch: Any, row: int, column: int, value: Value) -> None:
    if isinstance(value, bool):
        scratch.update_cell_with_bool(0, row, column, value)
    elif isinstance(value, float):
        scratch.update_cell_with_number(0, row, column, value)
    elif isinstance(value, str):
        scratch.update_cell_with_text(0, row, column, value.encode("utf-8", "replace").decode())
    elif value is not None:
        scratch.set_user_input(0, row, column, value.code)
