"""A square system: equations, the unknowns that a closure leaves free, and their scaled Jacobian."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array

from xlcge.algebra.operations import Flags, Floats, Integers, total
from xlcge.solver.factors import Factors

TOLERANCE = 1e-9  # on each residual, as a share of its equation's own size
# An equation whose terms all fall to zero is judged against this share of its size in the base.
SMALLEST_SIZE = 1e-3


class Equations(Protocol):
    """What the solver needs of a `Tape`, or of anything else that stands in for one."""

    rows: Integers
    positions: Integers

    def run(self, values: Floats) -> Any: ...
    def results(self, work: Any) -> Floats: ...
    def sizes(self, work: Any) -> Floats: ...
    def slopes(self, work: Any) -> Floats: ...


class System:
    """Equations and their unknowns: row k of the tape is paired with the unknown at position `unknowns[k]`."""

    def __init__(self, tape: Equations, unknowns: Integers, length: int) -> None:
        self.tape = tape
        self.unknowns = unknowns
        self.count = count = len(unknowns)
        column = np.full(length, -1)
        column[unknowns] = np.arange(count)
        self.is_unknown: Flags = column >= 0  # by position
        columns = column[tape.positions]
        self._free: Flags = columns >= 0
        entries, self._entry = np.unique(
            tape.rows[self._free] * count + columns[self._free], return_inverse=True
        )
        self.rows, self.columns = np.divmod(entries, count)
        self._row_starts = np.searchsorted(self.rows, np.arange(count + 1))

    def entries(self, slopes: Floats) -> Floats:
        """The Jacobian's entries at (`rows`, `columns`), from the tape's slopes."""
        return total(slopes[self._free], self._entry, len(self.rows))

    def matrix(self, entries: Floats) -> csr_array:
        """The sparse matrix of these entries, without the zeros that branches not taken leave."""
        matrix = csr_array((entries, self.columns, self._row_starts), (self.count, self.count), copy=True)
        matrix.eliminate_zeros()
        return matrix


class Point:
    """The system at one vector of values. Everything is calculated when first asked for.

    Rows are scaled by each equation's own size, and columns so that the largest entry of each is 1.
    The units of the data therefore never reach the root-finders. The scaled Jacobian holds shares and
    elasticities, which change slowly, so a point hands its factors on as the `guide` of those near it.
    """

    def __init__(
        self, system: System, values: Floats, floor: Floats | None = None, guide: Factors | None = None
    ) -> None:
        self.system = system
        self.guide = guide
        self.values = values
        self._work = system.tape.run(values)
        self.residuals = system.tape.results(self._work)
        self._floor = self._base_floor() if floor is None else floor

    def at(self, values: Floats) -> "Point":
        return Point(self.system, values, self._floor, self.guide)

    def borrowing(self, other: "Point | None") -> "Point":
        """This point, with the factors of one that differs from it only by rounding, if that is of its system."""
        if other and other.system is self.system:
            self.sizes, self.column_scale = other.sizes, other.column_scale
            self.factors = self.guide = other.factors
        return self

    def moved(self, change: Floats) -> "Point":
        values = self.values.copy()
        values[self.system.unknowns] += change
        return self.at(values)

    def _base_floor(self) -> Floats:
        sizes = self.system.tape.sizes(self._work)
        if not sizes.all():  # such an equation takes its size from the variables that it shares with others
            borrowed = np.zeros(len(sizes))
            reach = self._column_scale(np.where(sizes > 0, sizes, np.inf))
            np.fmax.at(borrowed, self.system.rows, np.abs(self.entries) * reach[self.system.columns])
            sizes = np.where(sizes > 0, sizes, np.where(borrowed > 0, borrowed, 1.0))
        return SMALLEST_SIZE * sizes

    def _column_scale(self, sizes: Floats) -> Floats:
        largest = np.zeros(self.system.count)
        np.fmax.at(largest, self.system.columns, np.abs(self.entries) / sizes[self.system.rows])
        return 1 / np.where(largest > 0, largest, 1.0)

    @cached_property
    def sizes(self) -> Floats:
        return np.maximum(self.system.tape.sizes(self._work), self._floor)

    @cached_property
    def error(self) -> float:
        """The largest residual relative to its equation's size; infinite if one is undefined."""
        largest = np.max(np.abs(self.residuals) / self.sizes, initial=0.0)
        return float(largest) if np.isfinite(largest) else np.inf

    @cached_property
    def slopes(self) -> Floats:
        return self.system.tape.slopes(self._work)

    @cached_property
    def entries(self) -> Floats:
        return self.system.entries(self.slopes)

    @cached_property
    def column_scale(self) -> Floats:
        return self._column_scale(self.sizes)

    @cached_property
    def scaled_entries(self) -> Floats:
        return self.entries * self.column_scale[self.system.columns] / self.sizes[self.system.rows]

    @cached_property
    def factors(self) -> Factors:
        self.guide = Factors(self.system.matrix(self.scaled_entries))
        return self.guide

    def correction(self, residuals: Floats) -> Floats:
        """The change in the unknowns that would remove these residuals if the system were linear.

        Several sets of residuals may be given as columns.
        """
        return -(self.column_scale * self.factors.solve((residuals.T / self.sizes).T).T).T

    @cached_property
    def jacobian(self) -> csr_array:
        """The Jacobian unscaled, and in the fixed variables as well as the unknowns."""
        tape = self.system.tape
        return csr_array((self.slopes, (tape.rows, tape.positions)), (self.system.count, len(self.values)))

    def response(self, shock: Floats) -> Floats:
        """The unknowns' rates of change as the fixed variables move in the direction `shock`."""
        tape = self.system.tape
        return self.correction(total(self.slopes * shock[tape.positions], tape.rows, self.system.count))
