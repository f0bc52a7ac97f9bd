"""Finding a root of equations about which nothing is known, and of which some may repeat the others."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from xlcge.algebra.operations import Floats, Integers
from xlcge.solver.diagnosis import undetermined
from xlcge.solver.homotopy import eased_start, row_sizes, solve_eased, without_gaps
from xlcge.solver.roots import LARGEST_DENSE_SYSTEM
from xlcge.solver.slicing import Stalled
from xlcge.solver.system import Equations

MOST_WITH_SURPLUS = 3_000  # unknowns; telling which equations are the spare ones takes a dense matrix
FITTING_STEPS = 100


class Attempt(NamedTuple):
    """Where one try ended. If `solved`, the `chosen` rows hold at `values`; the rest are still to be judged."""

    values: Floats
    sizes: Floats  # of each unknown: the change in it that would matter to some equation
    chosen: Integers
    solved: bool
    share: float  # of the way from the start
    slices: int
    loose: list[int]  # the unknowns that are undetermined there


def attempts(
    equations: Equations, start: Floats, method: str, steps: int, progress: Callable[[float], None]
) -> Iterator[Attempt]:
    """Ever more laborious tries, in which every position is an unknown. None, if no start is defined."""
    unknowns = np.arange(len(start))
    for values in _starts(equations, start):
        chosen = _square(equations, values)
        begin = eased_start(equations, chosen, unknowns, values)
        # Most unknowns are prices and volumes, so a root at which none has turned negative comes first.
        for positive in (values > 0, np.zeros(len(values), bool)):
            try:
                point, slices = solve_eased(
                    begin, without_gaps(begin, values), positive, method, steps, progress
                )
                solved, share = True, 1.0
            except Stalled as stop:
                point, slices, solved, share = stop.point, 0, False, stop.share
            with np.errstate(all="ignore"):
                sizes = point.column_scale
                loose = undetermined(point) if solved or share == 0 else []
            yield Attempt(point.values[unknowns], sizes, chosen, solved, share, slices, loose)
            if solved or not positive.any():
                break


def _starts(equations: Equations, start: Floats) -> Iterator[Floats]:
    """The points to start from: the start, the same with 1 in its empty cells, and the best fit from there."""
    candidates = [start, np.where(start == 0, 1.0, start)][: 1 if start.all() else 2]
    defined = [values for values in candidates if np.isfinite(equations.results(equations.run(values))).all()]
    yield from defined
    if defined:
        yield _best_fit(equations, defined[-1])


def _jacobian(equations: Equations, values: Floats, sizes: Floats) -> csr_array:
    slopes = np.nan_to_num(equations.slopes(equations.run(values)), posinf=0.0, neginf=0.0)
    places = equations.rows, equations.positions
    return csr_array((slopes / sizes[equations.rows], places), shape=(len(sizes), len(values)))


def _sizes(equations: Equations, values: Floats) -> Floats:
    sizes = row_sizes(equations, values)
    return np.where(sizes > 0, sizes, 1.0)


def _square(equations: Equations, values: Floats) -> Integers:
    """A row for each unknown: the most independent rows, each paired with an unknown that it holds."""
    from scipy.linalg import qr
    from scipy.sparse.csgraph import maximum_bipartite_matching

    matrix, count = _jacobian(equations, values, _sizes(equations, values)), len(values)
    rows = np.arange(matrix.shape[0])
    if len(rows) > count:
        dense = matrix.toarray()
        for axis in (0, 1):
            largest = np.abs(dense).max(axis=axis, keepdims=True)
            dense /= np.where(largest > 0, largest, 1.0)
        rows = np.sort(qr(dense.T, mode="r", pivoting=True)[1][:count]).astype(np.intp)
    pairing = maximum_bipartite_matching(matrix[rows], perm_type="row")
    return rows[pairing] if (pairing >= 0).all() else rows


def _best_fit(equations: Equations, start: Floats) -> Floats:
    """Least squares over all the rows, which needs neither a square system nor a regular Jacobian."""
    from scipy.optimize import least_squares

    sizes = _sizes(equations, start)

    def jacobian(values: Floats) -> Floats | csr_array:
        matrix = _jacobian(equations, values, sizes)
        return matrix.toarray() if len(start) <= LARGEST_DENSE_SYSTEM else matrix

    def residuals(values: Floats) -> Floats:
        return equations.results(equations.run(values)) / sizes

    limits = {"gtol": 1e-15, "xtol": 1e-15, "max_nfev": FITTING_STEPS}
    with np.errstate(all="ignore"):
        return least_squares(residuals, start, jacobian, x_scale="jac", **limits).x
