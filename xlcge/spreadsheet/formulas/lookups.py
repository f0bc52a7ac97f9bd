"""INDEX and MATCH."""

import fnmatch
import re

from xlcge.spreadsheet.formulas.cells import Area, CellError, Value
from xlcge.spreadsheet.formulas.operators import Failed, Grid, Range, Result, binary, number
from xlcge.spreadsheet.formulas.syntax import Unsupported


def index(grid: Grid, first: Value, *second: Value) -> Result:
    """Part of a grid. A place of 0 stands for every row, or every column."""
    height, width = grid.area.shape if isinstance(grid, Range) else (len(grid), len(grid[0]))
    row, column = number(first), number(second[0]) if second else 0.0
    if not second and height == 1:
        row, column = 0.0, row
    elif not second and width > 1 and isinstance(grid, Range):
        raise Failed("#REF!")
    if row < 0 or column < 0:
        raise Failed("#VALUE!")
    if int(row) > height or int(column) > width:
        raise Failed("#REF!")
    rows, columns = (
        slice(int(place) - 1, int(place)) if place >= 1 else slice(None) for place in (row, column)
    )
    part = [line[columns] or [None] for line in grid[rows]] or [[None]]  # a whole column is cut short
    if not isinstance(grid, Range):
        return part if len(part) * len(part[0]) > 1 else part[0][0]
    area = grid.area
    down, across = range(area.top, area.bottom + 1)[rows], range(area.left, area.right + 1)[columns]
    return Range(part, Area(area.sheet, down[0], across[0], down[-1], across[-1]))


def line_of(grid: Grid) -> list[Value]:
    if len(grid) > 1 and len(grid[0]) > 1:
        raise Failed("#N/A")
    return [value for row in grid for value in row]


def match(wanted: Value, grid: Grid, kind: Value = 1.0) -> Value:
    """The place of a value in a row or column; unless `kind` is 0, that of the last one not beyond it."""
    if isinstance(wanted, CellError):
        raise Failed(wanted.code)
    order = number(kind)
    alike = {
        float(place): value
        for place, value in enumerate(line_of(grid), 1)
        if value is not None and type(value) is type(wanted)
    }
    if order == 0 and isinstance(wanted, str):
        pattern = _wildcards(wanted)
        found = [place for place, value in alike.items() if pattern.fullmatch(str(value))][:1]
    elif order == 0:
        found = [place for place, value in alike.items() if binary("=", value, wanted)][:1]
    else:
        found = [
            place for place, value in alike.items() if binary("<=" if order > 0 else ">=", value, wanted)
        ]
        if found != list(alike)[: len(found)]:
            raise Unsupported("looks for the nearest match in a list that is not sorted")
    if not found:
        raise Failed("#N/A")
    return found[-1]


def _wildcards(text: str) -> re.Pattern[str]:
    """The pattern for text with * and ?. That of `fnmatch` never tries the same stars in many ways."""
    pieces = re.findall(r"~[*?~]|.", text, re.DOTALL)
    meanings = (f"[{piece[-1]}]" if len(piece) > 1 or piece == "[" else piece for piece in pieces)
    return re.compile(fnmatch.translate("".join(meanings)), re.IGNORECASE)
