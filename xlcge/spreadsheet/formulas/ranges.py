"""Reading a workbook's ranges for its formulas, within an allowance of work."""

from collections.abc import Callable, Sequence
from itertools import compress, count, repeat
from operator import is_not
from typing import Any, TypeVar

from xlcge.spreadsheet.formulas.cells import Area, Cell, Place, Value
from xlcge.spreadsheet.formulas.contents import (
    OPEN,
    PENDING,
    Contents,
    Pending,
    SheetContents,
    Unknown,
    offsets_in,
    places_in,
    within,
)
from xlcge.spreadsheet.formulas.evaluation import Evaluator
from xlcge.spreadsheet.formulas.functions import OF_RANGES
from xlcge.spreadsheet.formulas.operators import Grid, Range, Result, as_grid
from xlcge.spreadsheet.formulas.sums import sum_of_products
from xlcge.spreadsheet.formulas.syntax import Node, Unsupported
from xlcge.spreadsheet.formulas.workings import Workings
from xlcge.spreadsheet.limits import LARGEST_AREA, Allowance

T = TypeVar("T")
_SKIP_EMPTY_CELLS = ("SUM", "MAX", "MIN", "AND", "OR", "SUMSQ", "PRODUCT", "AVERAGE", "COUNT", "COUNTA")


class Waiting(Exception):
    """A formula reads others that must be calculated first."""

    def __init__(self, cells: list[tuple[SheetContents, Place]]) -> None:
        self.cells = cells


class Ranges:
    """The values of cells and ranges, for as long as the workbook does not change.

    Reading a formula that is still pending raises `Waiting`, and one that is unknown raises `Unsupported`.
    """

    def __init__(self, contents: Contents, workings: Workings, reading: Allowance) -> None:
        self._sheets, self._workings, self._reading = contents.sheets, workings, reading
        self._kept: dict[tuple[object, Area], Any] = {}
        self._cells_kept = 0.0

    def forget(self) -> None:
        """Drop the ranges that were kept."""
        self._kept.clear()
        self._cells_kept = 0

    def cell(self, cell: Cell) -> Value:
        """One cell's value."""
        return self._values(self._sheets[cell.sheet], [cell[1:]])[0]

    def grid(self, area: Area) -> Range:
        """An area's values, row by row."""
        used = self._workings.readable(area)
        return Range(self.once(self._rows, used, used.size), area)

    def filled(self, area: Area) -> tuple[Sequence[int], list[Value]]:
        """The offsets and the values of an area's cells that are not empty, row by row."""
        return self.once(self._filled, area, min(area.size, 2 * len(self._sheets[area.sheet].values)))

    def formulas_in(self, area: Area) -> list[int]:
        """The offsets of an area's cells that formulas fill."""
        sheet = self._sheets[area.sheet]
        self._reading.spend(min(area.size, len(sheet.formulas) + len(sheet.arrays)) / 4)
        return offsets_in(area, set(sheet.calculated()) if sheet.arrays else sheet.formulas)

    def once(self, read: Callable[[Area], T], area: Area, cells: int) -> T:
        """What `read` finds among so many cells. Thousands of formulas may look up one long table."""
        if (read, area) not in self._kept:
            self._reading.spend(cells / 6)
            found = read(area)
            if self._cells_kept + cells > LARGEST_AREA:
                self.forget()
            self._kept[read, area] = found
            self._cells_kept += cells + 50
        return self._kept[read, area]

    def _flat(self, area: Area) -> list[Value]:
        """An area's values, row after row."""
        sheet = self._sheets[area.sheet]
        values = list(map(sheet.values.get, places_in(area)))
        if sheet.name[0] == "[" or not {Pending, Unknown}.isdisjoint(map(type, values)):
            self._values(sheet, list(places_in(area)) if sheet.name[0] == "[" else within(area, sheet.values))
        return values

    def _rows(self, area: Area) -> Grid:
        """The reading that `grid` keeps."""
        values, width = self._flat(area), area.shape[1]
        return [values[start : start + width] for start in range(0, len(values), width)]

    def _filled(self, area: Area) -> tuple[Sequence[int], list[Value]]:
        """The reading that `filled` keeps."""
        sheet = self._sheets[area.sheet]
        if area.size <= 2 * len(sheet.values):
            values = self._flat(area)
            if None not in values:
                return range(len(values)), values
            is_filled = list(map(is_not, values, repeat(None)))
            return list(compress(count(), is_filled)), list(compress(values, is_filled))
        if sheet.name[0] == "[":
            self.grid(area)
        return offsets_in(area, sheet.values), self._values(sheet, within(area, sheet.values))

    def _values(self, sheet: SheetContents, places: list[Place]) -> list[Value]:
        """The values at these places, if they are all known."""
        values = list(map(sheet.values.get, places))
        kinds = set(map(type, values))
        if Pending in kinds:
            raise Waiting([(sheet, place) for place in places if sheet.values.get(place) is PENDING])
        if Unknown in kinds:
            place, value = next(pair for pair in zip(places, values, strict=True) if type(pair[1]) is Unknown)
            circle = f"is part of a circular reference through {Cell(sheet.name, *place)}"
            raise Unsupported(circle if value is OPEN else value)
        if sheet.name[0] == "[" and not all(map(sheet.values.__contains__, places)):
            raise Unsupported("uses a link to another workbook")
        return values


class RangeEvaluator(Evaluator):
    """An evaluator that passes over empty cells where it can, and pays for its work before it does it."""

    def __init__(self, ranges: Ranges, work: Allowance) -> None:
        super().__init__(ranges.cell, ranges.grid)
        self._ranges, self._work = ranges, work

    def _call(self, name: str, nodes: list[Node], arrays: bool) -> Result:
        if name == "SUMPRODUCT" and nodes:
            if (total := sum_of_products(nodes, self._ranges, self._work)) is not None:
                return total
        elif name in _SKIP_EMPTY_CELLS:
            nodes = [("array", [self._ranges.filled(n[1])[1]]) if n[0] == "area" else n for n in nodes]
        return super()._call(name, nodes, arrays)

    def _apply(self, function: Callable[..., Value], arrays: bool, *args: Result) -> Result:
        if grids := [arg for arg in args if isinstance(arg, list) and (arrays or type(arg) is not Range)]:
            self._work.spend(3 * max(map(len, grids)) * max(len(grid[0]) for grid in grids))
        return super()._apply(function, arrays, *args)

    def _binary(self, sign: str, left: Value, right: Value) -> Value:
        return self.paid(super()._binary(sign, left, right))

    def _of_values(self, name: str, *values: Value) -> Value:
        return self.paid(super()._of_values(name, *values))

    def _of_ranges(self, name: str, args: list[Result]) -> Result:
        grids = [as_grid(arg) for arg in args]
        cells = sum(len(grid) * len(grid[0]) for grid in grids)
        self._work.spend(cells / 6 if name in OF_RANGES else 200 + 4 * cells)
        if name in ("MMULT", "MINVERSE") and grids:
            self._work.spend(len(grids[0]) * len(grids[-1][0]) * (1 + len(grids[-1]) / 2000))
        result = super()._of_ranges(name, args)
        return result if isinstance(result, list) else self.paid(result)

    def _index(self, grid: Grid, *places: Value) -> Result:
        result = super()._index(grid, *places)
        self._work.spend(len(as_grid(result)) * len(as_grid(result)[0]) / 6)
        return result

    def _match(self, wanted: Value, grid: Grid, *kind: Value) -> Value:
        self._work.spend(len(grid) * len(grid[0]))
        return super()._match(wanted, grid, *kind)

    def paid(self, value: Value) -> Value:
        """The value, once the memory of any long text in it has been paid for."""
        if type(value) is str and len(value) > 200:
            self._work.spend(len(value) / 4)
        return value
