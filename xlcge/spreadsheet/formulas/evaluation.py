"""The value of one formula, given the values of the cells that it reads."""

import math
from collections.abc import Callable
from functools import partial

from xlcge.spreadsheet.formulas import lookups
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Value
from xlcge.spreadsheet.formulas.functions import OF_RANGES, OF_VALUES, TAKE_ARRAYS, call_library
from xlcge.spreadsheet.formulas.operators import (
    ARITHMETIC,
    Failed,
    Grid,
    Range,
    Result,
    as_grid,
    binary,
    caught,
    cell_by_cell,
    element,
    truth,
)
from xlcge.spreadsheet.formulas.syntax import Node, Unsupported

_OMITTED, _ZERO = ("value", None), ("value", 0.0)
Read = Callable[[Node, bool], Result]


class Evaluator:
    """Walks a formula's tree. The compiler overrides the last methods, which do the arithmetic.

    `arrays` is true where a range is taken whole. Elsewhere, a range that stands where one value is
    expected gives its cell in the formula's own row or column: Excel's implicit intersection.
    """

    def __init__(self, cell: Callable[[Cell], Value], area: Callable[[Area], Range]) -> None:
        self._cell = cell
        self._area = area
        self._here = Cell("", 0, 0)
        self._in_array_formula = False

    def filling(self, tree: Node, cell: Cell, array: Area | None = None) -> list[Value]:
        """What a formula puts in its cell or, row by row, in the cells of its array."""
        self._here, self._in_array_formula = cell, array is not None
        result = self._caught(tree, array is not None)
        if array is None:
            result = self._intersected(result)
            result = result[0][0] if isinstance(result, list) else result
            return [0.0 if result is None else result]
        grid, (height, width) = as_grid(result), array.shape
        values = (element(grid, row, column) for row in range(height) for column in range(width))
        return [0.0 if value is None else value for value in values]

    def whole(self, tree: Node) -> list[Value]:
        """Every value of an expression that stands in no cell, row by row."""
        self._in_array_formula = True
        return [0.0 if value is None else value for row in as_grid(self._caught(tree, True)) for value in row]

    def _caught(self, node: Node, arrays: bool) -> Result:
        """A tree's result, with an error as a value."""
        try:
            return self._result(node, arrays)
        except Failed as failure:
            return failure.error

    def _result(self, node: Node, arrays: bool) -> Result:
        kind = node[0]
        if kind == "cell":
            return self._cell(node[1])
        if kind == "chain":
            left = self._result(node[1], arrays)
            for sign, operand in node[2]:
                right = self._cell(operand[1]) if operand[0] == "cell" else self._result(operand, arrays)
                if type(left) is float and type(right) is float and sign in ARITHMETIC:
                    left = ARITHMETIC[sign](left, right)
                    if not math.isfinite(left):
                        raise Failed("#NUM!")
                else:
                    left = self._apply(partial(self._binary, sign), arrays, left, right)
            return left
        if kind == "call":
            return self._call(node[1], node[2], arrays)
        if kind == "negate":
            return self._apply(partial(self._binary, "-", 0.0), arrays, self._result(node[1], arrays))
        if kind == "name":
            outer, self._in_array_formula = self._in_array_formula, True
            result = self._caught(node[1], True)
            self._in_array_formula = outer
            return result
        return self._area(node[1]) if kind == "area" else node[1]

    def _call(self, name: str, nodes: list[Node], arrays: bool) -> Result:
        count = len(nodes)
        if name == "IF" and count in (2, 3):
            return self._if(nodes, arrays, self._caught)
        if name == "IFERROR" and count == 2:
            tried = self._operand(nodes[0], arrays)
            if isinstance(tried, float | str):
                return tried
            return self._apply(self._rescue, arrays, tried, self._caught(nodes[1], arrays))
        if name == "SINGLE" and count == 1:  # how a file stores the @ operator
            return as_grid(self._operand(nodes[0], False))[0][0]
        if name in OF_VALUES and OF_VALUES[name].fewest <= count <= OF_VALUES[name].most:
            values = [self._caught(node, arrays) for node in nodes]
            return self._apply(partial(self._of_values, name), arrays, *values)
        if name == "INDEX" and count in (2, 3):
            places = [as_grid(self._operand(node, arrays)) for node in nodes[1:]]
            if any(len(place) * len(place[0]) > 1 for place in places):
                raise Unsupported("gives INDEX several places at once")
            return self._index(self._table(nodes[0], True), *(place[0][0] for place in places))
        if name == "MATCH" and count in (2, 3):
            table = self._table(nodes[1], arrays)
            values = [self._caught(node, arrays) for node in (nodes[0], *nodes[2:])]
            return self._apply(lambda wanted, *kind: self._match(wanted, table, *kind), arrays, *values)
        arrays = arrays or name in TAKE_ARRAYS
        return self._of_ranges(name, [self._argument(node, arrays) for node in nodes])

    def _if(self, nodes: list[Node], arrays: bool, read: Read) -> Result:
        condition = self._operand(nodes[0], arrays)
        yes, no = nodes[1], nodes[2] if len(nodes) == 3 else ("value", False)
        branches = _ZERO if yes == _OMITTED else yes, _ZERO if no == _OMITTED else no
        if condition is None or isinstance(condition, bool | float | str | CellError):
            return read(branches[0 if truth(condition) else 1], arrays)
        if read == self._argument and not isinstance(condition, list):
            return self._either_range(condition, [read(node, arrays) for node in branches])
        if isinstance(condition, list) and arrays and not self._in_array_formula:
            raise Unsupported("gives IF a whole range, but was not entered as an array formula")
        return self._apply(
            self._choose, arrays, condition, *(self._caught(node, arrays) for node in branches)
        )

    def _either_range(self, test: Value, branches: list[Result]) -> Result:
        """The result of an IF whose branches may be ranges.

        Within SUM and its like, an IF whose condition is not yet known may pick between references.
        """
        if not any(isinstance(branch, list) for branch in branches):
            return self._apply(self._choose, True, test, *branches)
        grids = [
            each if isinstance(each, list) else [[caught(self._binary, "+", each, 0.0)]] for each in branches
        ]
        if len({(len(grid), len(grid[0])) for grid in grids}) > 1:
            raise Unsupported("lets the unknowns choose between ranges of different shapes")
        return cell_by_cell(self._choose, test, *grids)

    def _argument(self, node: Node, arrays: bool) -> Result:
        """The argument of a function of ranges, to which a reference to one cell is a range too."""
        if node[0] == "cell":
            return Range([[self._cell(node[1])]], node[1].area)
        if node[:2] == ("call", "IF") and len(node[2]) in (2, 3):
            try:
                return self._if(node[2], arrays, self._argument)
            except Failed as failure:
                return failure.error
        return self._caught(node, arrays)

    def _table(self, node: Node, arrays: bool) -> Grid:
        table = self._argument(node, arrays)
        if isinstance(table, CellError):
            raise Failed(table.code)
        return as_grid(table)

    def _operand(self, node: Node, arrays: bool) -> Result:
        result = self._caught(node, arrays)
        if not isinstance(result, Range) or (arrays and result.area.shape != (1, 1)):
            return result
        return self._intersected(result)

    def _intersected(self, result: Result) -> Result:
        if not isinstance(result, Range):
            return result
        sheet, top, left, bottom, right = result.area
        row, column = top if top == bottom else self._here.row, left if left == right else self._here.column
        if top <= row <= bottom and left <= column <= right:
            return self._cell(Cell(sheet, row, column))
        return CellError("#VALUE!")

    def _apply(self, function: Callable[..., Value], arrays: bool, *args: Result) -> Result:
        if Range not in (kinds := set(map(type, args))) and list not in kinds:
            return function(*args)
        if not arrays:
            args = tuple(map(self._intersected, args))
        return (
            cell_by_cell(function, *args) if any(isinstance(arg, list) for arg in args) else function(*args)
        )

    def _binary(self, sign: str, left: Value, right: Value) -> Value:
        return binary(sign, left, right)

    def _choose(self, test: Value, yes: Value, no: Value) -> Value:
        return yes if truth(test) else no

    def _rescue(self, tried: Value, instead: Value) -> Value:
        return instead if isinstance(tried, CellError) else tried

    def _of_values(self, name: str, *values: Value) -> Value:
        return OF_VALUES[name].apply(*values)

    def _of_ranges(self, name: str, args: list[Result]) -> Result:
        return OF_RANGES[name](args) if name in OF_RANGES and args else call_library(name, args)

    def _index(self, grid: Grid, *places: Value) -> Result:
        return lookups.index(grid, *places)

    def _match(self, wanted: Value, grid: Grid, *kind: Value) -> Value:
        return lookups.match(wanted, grid, *kind)
