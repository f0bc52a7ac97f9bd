"""Values and exact slopes of a whole system of equations, in a few dozen numpy calls.

Every node of every equation gets a slot in one array. Small nodes that do the same operation at the
same height in their trees are done together, so the number of calls depends on neither the number of
equations nor the number of sectors. Each slot feeds one other, so a step's arguments can lie side by
side, and one reverse sweep gives the slope of each equation in each occurrence of a variable.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from xlcge.algebra.binding import Term
from xlcge.algebra.operations import MEANS, OPERATIONS, Flags, Floats, Integers, mean_slope, mean_value, total

LARGE = 1000  # cells: such a node is a step of its own, whose results need no scattering


class _Node:
    """One occurrence of a term. Each argument is a list, since a stack is several nodes end to end."""

    __slots__ = ("args", "start", "term")

    def __init__(self, term: Term, args: tuple[list["_Node"], ...] = ()) -> None:
        self.term, self.args, self.start = term, args, 0


_Groups = dict[tuple[int, str, tuple[bool, ...], int], list[_Node]]


class _Step(NamedTuple):
    op: str
    out: slice | Integers
    size: int
    args: list[slice]
    moving: tuple[bool, ...]  # which arguments depend on a variable
    owners: Integers


class Tape:
    """The rows of a term, compiled. `moves` marks the positions in which slopes are wanted.

    Slope number k is that of row `rows[k]` in position `positions[k]`; a pair may recur, and then
    its slopes add up. On a `strict` tape, as in a spreadsheet, whatever is calculated from an infinite
    or undefined number is undefined.
    """

    def __init__(self, term: Term, moves: Flags, *, strict: bool = False) -> None:
        self._strict = strict
        groups: _Groups = defaultdict(list)
        self._length = 0
        self._results = self._allot(_file(term, moves, groups)[2])
        self._steps = [
            self._step(op, moving, nodes)
            for (height, op, moving, _), nodes in sorted(groups.items(), reverse=True)
            if height
        ][::-1]
        constants, cells = (groups[0, op, (), 0] for op in ("constant", "cell"))
        self._constants = _slots(constants)
        self._numbers = np.repeat([n.term.value for n in constants], [n.term.size for n in constants])
        self._cells = _slots(cells)
        self._sources = np.zeros(self._length, np.intp)
        for node in cells:
            self._sources[node.start : node.start + node.term.size] = node.term.places
        self._leaves, self.rows, self.positions = self._trace(moves)

    def _allot(self, nodes: list[_Node]) -> slice:
        first = last = self._length
        for node in nodes:
            node.start = last
            last += node.term.size
        self._length = last
        return slice(first, last)

    def _step(self, op: str, moving: tuple[bool, ...], nodes: list[_Node]) -> _Step:
        """Make one step of the tape.

        Its nodes have their slots from the steps above, and it gives their arguments theirs.
        """
        args = [self._allot([arg for node in nodes for arg in node.args[k]]) for k in range(len(moving))]
        size, owners = 0, []
        for node in nodes:
            owners.append(node.term.places if op in OPERATIONS else node.term.places + size)
            size += node.term.size
        out = slice(nodes[0].start, nodes[0].start + size) if len(nodes) == 1 else _slots(nodes)
        return _Step(op, out, size, args, moving, np.concatenate(owners))

    def _trace(self, moves: Flags) -> tuple[Integers, Integers, Integers]:
        """The slot, row and position of every occurrence of a variable."""
        row = np.full(self._length, -1)
        row[self._results] = np.arange(self._results.stop)
        for op, out, _, args, moving, owners in reversed(self._steps):
            for slots, is_moving in zip(args, moving, strict=True):
                if is_moving:
                    row[slots] = row[out] if op in OPERATIONS else row[out][owners]
        wanted = self._cells[moves[self._sources[self._cells]] & (row[self._cells] >= 0)]
        return wanted, row[wanted], self._sources[wanted]

    def run(self, values: Floats) -> Floats:
        """The value of every slot, for the methods below. Undefined slots are NaN, with no warning."""
        work = values.take(self._sources)
        work[self._constants] = self._numbers
        with np.errstate(all="ignore"):
            for op, out, size, args, _, owners in self._steps:
                x = [work[slots] for slots in args]
                if op == "sum":
                    found = total(x[0], owners, size)
                elif op in MEANS:
                    found = mean_value(x[0], x[1], x[2], owners)
                else:
                    found = OPERATIONS[op].value(*x)
                work[out] = np.where(_undefined(op, found, x), np.nan, found) if self._strict else found
        return work

    def results(self, work: Floats) -> Floats:
        return work[self._results].copy()

    def sizes(self, work: Floats, of_values: Floats | None = None) -> Floats:
        """Each row's own size: the sum of the absolute values of the terms that it adds up.

        `of_values` gives the size at each position, where some of them hold sums themselves.
        """
        size = np.abs(work)
        if of_values is not None:
            size[self._cells] = of_values[self._sources[self._cells]]
        with np.errstate(all="ignore"):
            for op, out, count, args, _, owners in self._steps:
                if op == "sum":
                    size[out] = total(size[args[0]], owners, count)
                elif op in OPERATIONS and (rule := OPERATIONS[op].size):
                    size[out] = rule([work[slots] for slots in args], [size[slots] for slots in args])
        return size[self._results].copy()

    def jacobian(self, work: Floats, length: int) -> csr_array:
        """The slope of every row in every position of a vector of this length."""
        return csr_array((self.slopes(work), (self.rows, self.positions)), shape=(self._results.stop, length))

    def slopes(self, work: Floats) -> Floats:
        adjoint = np.zeros(self._length)
        adjoint[self._results] = 1.0
        chain = chain_through_zeros if self._strict else _chain
        with np.errstate(all="ignore"):
            for op, out, _, args, moving, owners in reversed(self._steps):
                if not any(moving):
                    continue
                outer = adjoint[out]
                if op == "sum":
                    adjoint[args[0]] = outer[owners]
                    continue
                y, x = work[out], [work[slots] for slots in args]
                if op in MEANS:
                    adjoint[args[2]] = _chain(outer[owners], mean_slope(y, x[0], x[1], x[2], owners))
                    continue
                for slots, is_moving, rule in zip(args, moving, OPERATIONS[op].slopes, strict=True):
                    if is_moving and rule:
                        slope = rule(y, *x)
                        adjoint[slots] = outer * slope if type(slope) is float else chain(outer, slope)
        return adjoint[self._leaves]


def _slots(nodes: list[_Node]) -> Integers:
    sizes = np.array([node.term.size for node in nodes], np.intp)
    starts = np.array([node.start for node in nodes], np.intp)
    return np.repeat(starts + sizes - sizes.cumsum(), sizes) + np.arange(sizes.sum())


def _chain(adjoint: Floats, slope: Floats) -> Floats:
    """The chain rule, under which a branch not taken stays at zero even where it is undefined."""
    return np.where(adjoint == 0, 0.0, adjoint * slope)


def chain_through_zeros(outer: Floats, inner: Floats) -> Floats:
    """The chain rule for a sheet's formulas.

    A sheet has no masks, so it may take the root of a flow that is zero whatever the unknowns are.
    """
    return np.where((outer == 0) | (inner == 0), 0.0, outer * inner)


def _undefined(op: str, results: Floats, args: list[Floats]) -> Flags:
    """Which results are undefined, so that a spreadsheet would show an error."""
    undefined = ~np.isfinite(results)
    if op == "power":
        undefined |= (args[0] == 0) & (args[1] == 0)
    if op not in ("sum", "finite"):
        for arg in args[:1] if op == "where" else args:
            undefined |= np.isnan(arg)
    return undefined


def _file(term: Term, moves: Flags, groups: _Groups) -> tuple[int, bool, list[_Node]]:
    """File each node under its height and operation; return the height, whether it moves, and the nodes."""
    if not term.args:
        groups[0, term.op, (), 0].append(node := _Node(term))
        return 0, bool(term.places.size and moves[term.places[0]]), [node]
    heights, moving, args = zip(*[_file(arg, moves, groups) for arg in term.args], strict=True)
    if term.op == "stack":
        return max(heights), any(moving), [node for nodes in args for node in nodes]
    if term.op in MEANS and (moving[0] or moving[1]):
        raise ValueError("the power and the weights of a mean may not depend on a variable")
    height = max(heights) + 1
    groups[height, term.op, moving, len(groups) if term.size >= LARGE else 0].append(
        node := _Node(term, args)
    )
    return height, any(moving), [node]
