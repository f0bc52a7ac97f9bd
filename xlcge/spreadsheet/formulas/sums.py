"""SUMPRODUCT over long ranges: a whole operation at a time, and without going through the empty cells."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, Protocol

import numpy as np

from xlcge.spreadsheet.formulas.cells import Area, CellError, Place, Value
from xlcge.spreadsheet.formulas.functions import OF_VALUES
from xlcge.spreadsheet.formulas.operators import COMPARISONS, Failed, binary, caught, finite
from xlcge.spreadsheet.formulas.syntax import Node, area_of
from xlcge.spreadsheet.limits import Allowance

Vector = Any  # an array of floats, of truth values, or of any values. One of length 1 stands for all.
_POSITIONS = ("ROW", "COLUMN")
_OF_REFERENCES = (*_POSITIONS, "ISFORMULA")
_ON_NUMBERS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "ABS": np.abs, "SIN": np.sin}
_TYPE_TESTS = {"ISNUMBER": float, "ISTEXT": str}


class Ranges(Protocol):
    """Where the cells come from."""

    def filled(self, area: Area) -> tuple[Sequence[int], list[Value]]:
        """The offsets and the values of an area's cells that are not empty, row by row."""

    def formulas_in(self, area: Area) -> list[int]:
        """The offsets of an area's cells that formulas fill."""


def sum_of_products(factors: list[Node], ranges: Ranges, work: Allowance) -> float | None:
    """The result, or None unless the arguments work cell by cell on ranges that all have one shape."""
    shapes = {_shape(node) for node in factors}
    if len(shapes) != 1 or not (shape := shapes.pop()):
        return None
    leaves = {leaf: None for node in factors for leaf in _leaves(node)}
    areas = [(kind, area) for kind, area in leaves if area.size > 1]
    if not areas or any(area.shape != shape for _, area in areas):
        return None
    found = {leaf: _entries(*leaf, ranges) for leaf in leaves if leaf[0] not in _POSITIONS}

    def at(offsets: Any) -> _Vectors:
        work.spend(len(offsets) * len(leaves) / 4)
        return _Vectors({leaf: _leaf(*leaf, found.get(leaf), offsets) for leaf in leaves}, len(offsets), work)

    size = shape[0] * shape[1]
    used = np.sort(np.concatenate([[], *(found[leaf][0] for leaf in areas if leaf in found)])).astype(int)
    used = used[np.diff(used, prepend=-1) > 0]  # several times as fast as np.unique
    if len(used) == size:
        return finite(at(used).total(factors))
    empty = at(np.setdiff1d(np.arange(len(used) + 1), used, assume_unique=True)[:1])
    terms = [term for node in factors for term in _terms(node)]
    moving = [term for term in terms if any(kind in _POSITIONS for kind, _ in _leaves(term))]
    if moving and not (
        all(map(_is_bounded, moving)) and any(empty.is_zero(term) for term in terms if term not in moving)
    ):
        work.spend(size)  # empty cells may add something, and each its own amount
        return finite(at(np.arange(size)).total(factors))
    return finite(at(used).total(factors) + (size - len(used)) * empty.total(factors))


def _parts(node: Node) -> list[Node]:
    """The operands of an operator, or the arguments of a function."""
    if node[0] == "chain":
        return [node[1], *(operand for _, operand in node[2])]
    return [node[1]] if node[0] == "negate" else list(node[2]) if node[0] == "call" else []


def _as_leaf(node: Node) -> tuple[str, Area] | None:
    """A reference's area, with the function of references that is applied to it, if any."""
    if node[0] == "call" and node[1] in _OF_REFERENCES and len(node[2]) == 1:
        return (node[1], area) if (area := area_of(node[2][0])) else None
    return ("", area) if (area := area_of(node)) else None


def _leaves(node: Node) -> Iterator[tuple[str, Area]]:
    """All that a tree reads."""
    if leaf := _as_leaf(node):
        yield leaf
    else:
        for part in _parts(node):
            yield from _leaves(part)


def _shape(node: Node) -> Place | None:
    """The rows and columns of a tree's result, or None if it does not work cell by cell."""
    if leaf := _as_leaf(node):
        height, width = leaf[1].shape
        return 1 if leaf[0] == "COLUMN" else height, 1 if leaf[0] == "ROW" else width
    if node[0] == "call":
        if (
            node[1] not in OF_VALUES
            or not OF_VALUES[node[1]].fewest <= len(node[2]) <= OF_VALUES[node[1]].most
        ):
            return None
    elif node[0] not in ("value", "chain", "negate"):
        return None
    height = width = 1
    for part in _parts(node):
        if not (shape := _shape(part)):
            return None
        height, width = max(height, shape[0]), max(width, shape[1])
    return height, width


def _terms(node: Node) -> list[Node]:
    """What a tree is the product of."""
    return _parts(node) if node[0] == "chain" and all(sign == "*" for sign, _ in node[2]) else [node]


def _is_bounded(node: Node) -> bool:
    """Whether a tree gives a number at every cell of a sheet, so that zero times it is zero."""
    if leaf := _as_leaf(node):
        return leaf[0] in _POSITIONS
    if node[0] == "value":
        return isinstance(node[1], float)
    safe = all(sign in "+-*" for sign, _ in node[2]) if node[0] == "chain" else node[:2] == ("call", "SIN")
    return safe and all(map(_is_bounded, _parts(node)))


def _entries(kind: str, area: Area, ranges: Ranges) -> tuple[Any, Vector]:
    """The values that a leaf has where it is not empty, and their offsets, counted row by row."""
    if kind:
        offsets: Sequence[int] = ranges.formulas_in(area)
        values = np.ones(len(offsets), bool)
    else:
        offsets, listed = ranges.filled(area)
        values = _vector(listed)
    return np.arange(area.size) if len(offsets) == area.size else np.array(offsets, np.int64), values


def _leaf(kind: str, area: Area, entries: tuple[Any, Vector] | None, offsets: Any) -> Vector:
    """A leaf's values at these offsets."""
    if area.size == 1:
        offsets = np.zeros(1, int)
    if entries is None:
        down, across = np.divmod(offsets, area.shape[1])
        return (down + area.top if kind == "ROW" else across + area.left).astype(float)
    filled, values = entries
    present = np.isin(offsets, filled, assume_unique=True)
    if present.all():
        return values[np.searchsorted(filled, offsets)]
    if kind:
        return present
    spread = np.full(len(offsets), None)
    spread[present] = values[np.searchsorted(filled, offsets[present])]
    return spread


def _vector(values: list[Value]) -> Vector:
    """The values, in the narrowest kind of array that holds them."""
    kinds = set(map(type, values))
    return np.array(values, float if kinds <= {float} else bool if kinds == {bool} else object)


def _numbers(vector: Vector, *kinds: type) -> Any:
    """A vector as floats, with 0 for an empty cell; None unless its other values are of these kinds."""
    if vector.dtype != object:
        return vector.astype(float, copy=False) if vector.dtype in kinds else None
    if set(map(type, vector)) <= {type(None), *kinds}:
        return np.nan_to_num(vector.astype(float), nan=0.0)
    return None


class _Vectors:
    """Works out trees at so many cells, given the vectors of their leaves."""

    def __init__(self, leaves: dict[tuple[str, Area], Vector], count: int, work: Allowance) -> None:
        self._leaves, self._count, self._work = leaves, count, work

    def total(self, factors: list[Node]) -> float:
        """The sum of the products. Only numbers count, but any error is the result."""
        product = np.ones(self._count)
        for vector in map(self._of, factors if self._count else []):
            if vector.dtype != float:
                values = vector.tolist()
                if error := next((value for value in values if isinstance(value, CellError)), None):
                    raise Failed(error.code)
                vector = np.array([value if type(value) is float else 0.0 for value in values])
            with np.errstate(all="ignore"):
                product *= vector
        with np.errstate(all="ignore"):
            return float(product.sum())

    def is_zero(self, node: Node) -> bool:
        """Whether a factor counts as zero at the first cell."""
        return self._of(node).tolist()[0] in (0.0, None)

    def _of(self, node: Node) -> Vector:
        """A tree's values."""
        if leaf := _as_leaf(node):
            return self._leaves[leaf]
        if node[0] == "value":
            return _vector([node[1]])
        if node[0] == "negate":
            return self._apply("-", np.zeros(1), self._of(node[1]))
        if node[0] == "call":
            return self._apply(node[1], *map(self._of, node[2]))
        left = self._of(node[1])
        for sign, operand in node[2]:
            left = self._apply(sign, left, self._of(operand))
        return left

    def _apply(self, name: str, *args: Vector) -> Vector:
        """An operator or a function. Whatever is not plain arithmetic goes one cell at a time."""
        count = max(map(len, args), default=1)
        self._work.spend(10 + count / 50)
        if name in _ON_NUMBERS or name in COMPARISONS:
            numbers = [
                _numbers(arg, float, bool) if name in _ON_NUMBERS else _numbers(arg, float) for arg in args
            ]
            if (
                all(each is not None for each in numbers)
                and (result := _on_numbers(name, numbers)) is not None
            ):
                return result
        self._work.spend(count)
        if kind := _TYPE_TESTS.get(name):
            return np.array([type(value) is kind for value in args[0].tolist()], bool)
        function = OF_VALUES[name].apply if name in OF_VALUES else partial(binary, name)
        columns = [arg.tolist() * (count if len(arg) == 1 else 1) for arg in args]
        if name in ("&", "CONCATENATE", "LEFT", "RIGHT") or name in COMPARISONS:
            self._work.spend(
                sum(len(each) for column in columns for each in column if type(each) is str) / 32
            )
        once = lru_cache(4096, typed=True)(partial(caught, function))  # a column of labels repeats itself
        return _vector(list(map(once, *columns)) if columns else [once()])


def _on_numbers(name: str, numbers: list[Any]) -> Vector | None:
    """Plain arithmetic, or None if it meets an error, or compares numbers that Excel may round to the same."""
    with np.errstate(all="ignore"):
        if name in _ON_NUMBERS:
            result = _ON_NUMBERS[name](*numbers)
            return result if np.isfinite(result).all() else None
        gap = np.abs(numbers[0] - numbers[1])
        return None if ((gap > 0) & (gap < 1e-13 * np.abs(numbers[0]))).any() else COMPARISONS[name](*numbers)
