"""Integrating along the straight path from no shock to the whole shock.

This is the method of Harrison, Horridge and Pearson (2000). Each part is integrated by Gauss-Lobatto
quadrature. Since the parts must add up to a change that is known exactly, the error is known too, and
a stretch of the path is halved until that error is negligible.

Where a complementarity changes sides the path has a corner, and no slope. It is cut at each, and the
pieces are integrated by Gauss-Legendre quadrature, which does not use their ends.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from xlcge.algebra.binding import bind_for, evaluate, stack
from xlcge.algebra.operations import Floats
from xlcge.algebra.tape import Tape
from xlcge.errors import NoSolution
from xlcge.modelling.items import Role
from xlcge.simulation.result import Result
from xlcge.solver.slicing import Stalled, apply_shock
from xlcge.solver.system import Point

ADDS_UP = 1e-8  # the error aimed at, as a share of each total
MUST_ADD_UP = 1e-6
NOISE = 1e-13  # as a share of a result's size
MOST_STRETCHES = 64

_LEGENDRE = np.polynomial.Legendre.basis(6)
_NODES = np.concatenate([[-1], np.sort(_LEGENDRE.deriv().roots().real), [1]])
NODES, WEIGHTS = (_NODES + 1) / 2, 1 / (42 * _LEGENDRE(_NODES) ** 2)  # seven, on (0, 1)
_INNER = np.polynomial.legendre.leggauss(6)
INNER_NODES, INNER_WEIGHTS = (_INNER[0] + 1) / 2, _INNER[1] / 2
AT_THE_CORNER = 1e-11


class Figures:
    """The summary figures, compiled so as to give their slopes too."""

    def __init__(self, result: Result) -> None:
        definition = result.calibration.definition
        figures = definition.flags(definition.having(Role.FIGURE))
        bound = [(positions, term) for positions, term in definition.bound.reports if figures[positions[0]]]
        self.positions = np.concatenate([positions for positions, _ in bound])
        moves = figures | definition.flags([*definition.variables, *definition.having(Role.SHIFT)])
        self.tape = Tape(stack([term for _, term in bound]), moves)
        # A figure may be made of earlier ones, so they take as many passes as the longest such chain.
        depth = np.zeros(definition.length, int)
        depth[self.positions] = 1
        chained = figures[self.tape.positions]
        for row, read in sorted(zip(self.tape.rows[chained], self.tape.positions[chained], strict=True)):
            depth[self.positions[row]] = max(depth[self.positions[row]], 1 + depth[read])
        self.passes = range(depth.max())


class Station:
    """The equilibrium part of the way along a shock."""

    def __init__(self, point: Point, figures: Figures) -> None:
        self.point, self._figures = point, figures
        self.values = point.values.copy()
        for _ in figures.passes:
            self._work = figures.tape.run(self.values)
            self.values[figures.positions] = figures.tape.results(self._work)

    @cached_property
    def figure_slopes(self) -> csr_array:
        return self._figures.tape.jacobian(self._work, len(self.values))

    def rates(self, shocks: Floats) -> Floats:
        """The rate of change of every value, as the fixed ones move along each column of `shocks`."""
        rates = shocks.copy()
        rates[self.point.system.unknowns] = self.point.correction(self.point.jacobian @ shocks)
        for _ in self._figures.passes:
            rates[self._figures.positions] = self.figure_slopes @ rates
        return rates


class ShockPath:
    """The path from the base to a solution. Each equilibrium on the way is solved once, however it is used."""

    def __init__(self, result: Result, progress: Callable[[str], None] | None = None) -> None:
        self.result, self._progress = result, progress
        calibration = result.calibration
        self.shock = np.zeros(len(result.values))
        self.shock[result.shocks] = result.values[result.shocks] - calibration.base[result.shocks]
        self.figures = Figures(result)
        start = calibration.start(result.closure)
        self._stations = {
            0.0: Station(start, self.figures),
            1.0: Station(start.at(result.values), self.figures),
        }

    def at(self, share: float) -> Station:
        share = round(share, 14)
        if share not in self._stations:
            if self._progress:
                self._progress(f"Following the shock: {share:.0%}")
            near = min(self._stations, key=lambda known: abs(known - share))
            point = self._stations[near].point
            positive = self.result.calibration.positive[point.system.unknowns]
            try:
                point, _ = apply_shock(point, point.values + (share - near) * self.shock, positive, "newton")
            except Stalled:
                raise NoSolution(
                    f"The shock cannot be followed step by step: there is no equilibrium at {share:.0%} of it. "
                    "Try a smaller one."
                ) from None
            self._stations[share] = Station(point, self.figures)
        return self._stations[share]

    @cached_property
    def corners(self) -> list[float]:
        """The shares of the shock at which a complementarity changes sides."""
        calibration = self.result.calibration
        if not (switches := calibration.definition.switches):
            return []
        from scipy.optimize import brentq

        term = stack([bind_for(*each, calibration.exists)[1] for each in switches])

        def side(share: float, row: int) -> float:
            return float(evaluate(term, self.at(share).values)[row])

        found = set()
        for row in range(term.size):
            clear = [share for share in (0, *INNER_NODES, 1) if abs(side(share, row)) > AT_THE_CORNER]
            for start, end in pairwise(clear):
                if side(start, row) * side(end, row) < 0:
                    found.add(round(brentq(side, start, end, (row,), xtol=AT_THE_CORNER), 11))
        return sorted(found)

    def integrate(self, parts: Callable[[Station], Floats], positions: list[int]) -> Floats:
        """Split the change in some values: `parts` gives their rates of change, one column per part."""
        first, last = self.at(0).values[positions], self.at(1).values[positions]
        definition, total = self.result.calibration.definition, np.abs(last - first)
        amounts = np.array([definition.item_at(position).kind.scaled for position in positions])
        gdp = abs(self.result.values[definition.gdp.offset])
        noise = NOISE * np.maximum(np.abs(first), np.where(amounts, gdp, 1))
        found, waiting, stretches = [], list(pairwise([0.0, *self.corners, 1.0])), 0
        nodes, weights = (INNER_NODES, INNER_WEIGHTS) if definition.switches else (NODES, WEIGHTS)
        most = MOST_STRETCHES + len(self.corners)
        while waiting:
            start, end = waiting.pop()
            stations = [self.at(start + (end - start) * node) for node in nodes]
            piece = (end - start) * np.tensordot(weights, [parts(station) for station in stations], 1)
            before, after = (self.at(share).values[positions] for share in (start, end))
            error = np.abs(piece.sum(axis=1) - after + before)
            stretches += 1
            if np.all(error <= ADDS_UP * total + noise) or stretches + len(waiting) >= most:
                found.append(piece)
            else:
                waiting += [((start + end) / 2, end), (start, (start + end) / 2)]
        whole = np.sum(found, axis=0)
        if not np.all(np.abs(whole.sum(axis=1) - (last - first)) <= MUST_ADD_UP * total + 1e3 * noise):
            raise NoSolution(
                "The parts do not add up to the whole, so they are not shown. The economy changes too "
                "abruptly along this shock: try a smaller one, or smaller elasticities."
            )
        return whole
