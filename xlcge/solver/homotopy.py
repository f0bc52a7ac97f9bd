"""Solving from a starting point that is no solution.

Whatever gap an equation has at the start is taken off it, so that the start solves these eased
equations exactly. Removing the gaps again is then a shock like any other, which can be sliced.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from xlcge.algebra.operations import Flags, Floats, Integers, total
from xlcge.solver.factors import Singular
from xlcge.solver.roots import newton
from xlcge.solver.slicing import Stalled, apply_shock
from xlcge.solver.system import SMALLEST_SIZE, TOLERANCE, Equations, Point, System

VANISHED = 1e-6  # an equation whose terms all vanish is scaled by this share of the size that it had
FINISHING_STEPS = 8


class Eased:
    """The `chosen` rows of some equations in `count` values, each less a gap that follows those values."""

    def __init__(self, equations: Equations, chosen: Integers, count: int) -> None:
        self._equations, self._chosen, self._count = equations, chosen, count
        own = np.arange(len(chosen))
        place = np.full(max(equations.rows.max(), chosen.max()) + 1, -1)
        place[chosen] = own
        self._kept: Flags = place[equations.rows] >= 0
        self.rows = np.concatenate([place[equations.rows[self._kept]], own])
        self.positions = np.concatenate([equations.positions[self._kept], count + own])

    def run(self, values: Floats) -> tuple[Any, Floats]:
        return self._equations.run(values[: self._count]), values[self._count :]

    def results(self, work: tuple[Any, Floats]) -> Floats:
        return self._equations.results(work[0])[self._chosen] - work[1]

    def sizes(self, work: tuple[Any, Floats]) -> Floats:
        return self._equations.sizes(work[0])[self._chosen] + np.abs(work[1])

    def slopes(self, work: tuple[Any, Floats]) -> Floats:
        return np.concatenate([self._equations.slopes(work[0])[self._kept], np.full(len(self._chosen), -1.0)])


def row_sizes(equations: Equations, values: Floats) -> Floats:
    """Each row's own size. That of LN(a/b) is nothing at its root, so its slopes count as well."""
    work = equations.run(values)
    sizes = equations.sizes(work)
    with np.errstate(all="ignore"):
        moves = np.abs(equations.slopes(work) * values[equations.positions])
    reach = total(np.where(np.isfinite(moves), moves, 0.0), equations.rows, len(sizes))
    return np.maximum(sizes, SMALLEST_SIZE * reach)


def eased_start(equations: Equations, chosen: Integers, unknowns: Integers, values: Floats) -> Point:
    """The point at `values` of the eased system that pairs row `chosen[k]` with `unknowns[k]`."""
    start = np.concatenate([values, equations.results(equations.run(values))[chosen]])
    system = System(Eased(equations, chosen, len(values)), unknowns, len(start))
    return _judged_afresh(Point(system, start), np.zeros(len(chosen)))


def without_gaps(start: Point, values: Floats) -> Floats:
    """The end of the path: these values of what is fixed, and the equations as they really are."""
    return np.concatenate([values, np.zeros(start.system.count)])


def solve_eased(
    start: Point,
    target: Floats,
    positive: Flags,
    method: str,
    steps: int = 1,
    progress: Callable[[float], None] | None = None,
) -> tuple[Point, int]:
    """Solve an eased system, as `apply_shock` does a shock.

    A wild start says nothing of the equations' sizes, so they are taken at the end.
    """
    point, slices = apply_shock(start, target, positive, method, steps, progress)
    with np.errstate(all="ignore"), suppress(Singular):
        polished = newton(_judged_afresh(point, VANISHED * start.sizes))
        for _ in range(FINISHING_STEPS):
            limits = TOLERANCE * row_sizes(polished.system.tape, polished.values)
            failing = ~(np.abs(polished.residuals) <= limits)
            if not failing.any():
                return polished, slices
            polished = _finished(polished, failing)
    raise Stalled(1.0, point)


def _finished(point: Point, failing: Flags) -> Point:
    """The point with its vanishing unknowns at zero.

    An equation whose terms all vanish holds only at exactly zero, so unknowns heading there are put there.
    """
    now = point.values[point.system.unknowns]
    step = point.correction(np.where(failing, point.residuals, 0.0))
    moved = point.moved(np.where((now == 0) | (np.abs(now + step) < 1e-3 * np.abs(now)), -now, step))
    return _judged_afresh(moved, VANISHED * point.sizes)


def _judged_afresh(point: Point, least: Floats) -> Point:
    floor = np.maximum(row_sizes(point.system.tape, point.values) * SMALLEST_SIZE, least)
    return Point(point.system, point.values, np.where(floor > 0, floor, point.sizes))
