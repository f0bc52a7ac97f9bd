"""From an expression over indexes to flat arithmetic on the vector of values.

All index work is done here, once: broadcasting, aliases, subsets, and leaving flows that do not exist
out of sums. What remains is a tree of `Term`s, from which values, slopes and Excel text all come.
"""

from dataclasses import dataclass
from math import prod

import numpy as np

from xlcge.algebra.expressions import Constant, Expr, Index, Reference
from xlcge.algebra.operations import MEANS, OPERATIONS, Flags, Floats, Integers, mean_value, total

_NONE: Integers = np.zeros(0, np.intp)


@dataclass(slots=True, eq=False)
class Term:
    """One operation carried out at `size` points.

    For a `cell`, `places` are the positions read. For a `sum` or a mean, they say which point each
    member belongs to. A `stack` lays its arguments end to end.
    """

    op: str
    size: int
    args: tuple["Term", ...]
    places: Integers
    value: float = 0.0
    near: "Term | None" = None  # see `power_mean`


class Points:
    """A list of combinations of labels: for each index, the place of its label at every point."""

    def __init__(self, size: int, places: dict[Index, Integers]) -> None:
        self.size = size
        self.places = places
        self._offsets: dict[object, Integers] = {}

    def spread(self, over: tuple[Index, ...]) -> tuple["Points", Integers]:
        """Every point with every combination of more indexes, and the point that each came from."""
        shape = [len(index) for index in over]
        owners, *places = np.indices([self.size, *shape]).reshape(len(over) + 1, self.size * prod(shape))
        wider = self.take(owners)
        wider.places.update(zip(over, places, strict=True))
        return wider, owners

    def take(self, chosen: Integers) -> "Points":
        return Points(len(chosen), {index: places[chosen] for index, places in self.places.items()})

    def positions(self, reference: Reference) -> Integers:
        """Where a reference's value stands at each point."""
        symbol = reference.symbol
        key = symbol.dimensions, reference.subscripts
        if key not in self._offsets:
            offsets = np.zeros(self.size, np.intp)
            for dimension, subscript in zip(*key, strict=True):
                offsets = offsets * len(dimension) + self._along(dimension, subscript, symbol.name)
            self._offsets[key] = offsets
        return self._offsets[key] + symbol.offset

    def _along(self, dimension: Index, subscript: Index | str, name: str) -> Integers | int:
        if isinstance(subscript, str):
            return dimension.place[subscript]
        if subscript.original not in self.places:
            raise ValueError(f"index {subscript.name} of {name} is neither summed nor on the left-hand side")
        if subscript.labels == dimension.labels:
            return self.places[subscript.original]
        within = np.array([dimension.place[label] for label in subscript.labels], np.intp)
        return within[self.places[subscript.original]]


def every_point(indexes: tuple[Index, ...]) -> Points:
    return Points(1, {}).spread(indexes)[0]


def bind(expr: Expr, points: Points, exists: Flags | None = None) -> Term:
    """Bind an expression to positions at each point. With `exists`, sums leave out the members that are absent."""
    size = points.size
    if isinstance(expr, Reference):
        return Term("cell", size, (), points.positions(expr))
    if isinstance(expr, Constant):
        return Term("constant", size, (), _NONE, expr.value)
    if expr.op == "sum":
        members, owners = _members(expr, points, exists)
        return Term("sum", size, (bind(expr.args[0], members, exists),), owners)
    if expr.op in MEANS:
        power, near, *parts = expr.args
        found = [(part, *_members(part, points, exists)) for part in parts]
        weights, values = (
            stack([bind(part.args[side], members, exists) for part, members, _ in found]) for side in (0, 1)
        )
        owners = np.concatenate([owners for _, _, owners in found])
        return Term(
            expr.op, size, (bind(power, points, exists), weights, values), owners, near=bind(near, points)
        )
    return Term(expr.op, size, tuple([bind(arg, points, exists) for arg in expr.args]), _NONE)


def bind_for(target: Reference, expr: Expr, exists: Flags | None = None) -> tuple[Integers, Term]:
    """The positions of the target's cells that exist, and the expression at each of them."""
    points = every_point(target.indexes)
    if exists is not None:
        points = points.take(np.flatnonzero(exists[points.positions(target)]))
    return points.positions(target), bind(expr, points, exists)


def stack(terms: list[Term]) -> Term:
    return Term("stack", sum(term.size for term in terms), tuple(terms), _NONE)


def _members(expr: Expr, points: Points, exists: Flags | None) -> tuple[Points, Integers]:
    members, owners = points.spread(expr.over)
    if exists is None:
        return members, owners
    kept = np.flatnonzero(_present(expr.args[0], members, exists))
    return (members, owners) if len(kept) == members.size else (members.take(kept), owners[kept])


def _present(expr: Expr, points: Points, exists: Flags) -> Flags:
    """Where an expression exists: everywhere but where it is made only of flows that do not."""
    if isinstance(expr, Reference):
        return exists[points.positions(expr)]
    if expr.op in ("add", "subtract", "multiply"):
        left, right = (_present(arg, points, exists) for arg in expr.args)
        return left & right if expr.op == "multiply" else left | right
    if expr.op in ("divide", "negate"):
        return _present(expr.args[0], points, exists)
    return np.ones(points.size, bool)


def evaluate(term: Term, values: Floats) -> Floats:
    """A term's values, for one that is needed once. Undefined cells are NaN, with no warning."""
    with np.errstate(all="ignore"):
        return _evaluate(term, values)


def _evaluate(term: Term, values: Floats) -> Floats:
    op = term.op
    if op == "cell":
        return values[term.places]
    if op == "constant":
        return np.full(term.size, term.value)
    args = [values[arg.places] if arg.op == "cell" else _evaluate(arg, values) for arg in term.args]
    if op in OPERATIONS:
        found = OPERATIONS[op].value(*args)
        return found.astype(float) if found.dtype == np.bool_ else found
    if op == "sum":
        return total(args[0], term.places, term.size)
    return np.concatenate(args) if op == "stack" else mean_value(args[0], args[1], args[2], term.places)
