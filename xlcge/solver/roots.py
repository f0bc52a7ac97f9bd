"""The two root-finders. Each returns the best point it found, which the caller then judges."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.solver.factors import Singular
from xlcge.solver.system import TOLERANCE, Point

LARGEST_SMALL_SYSTEM = 200
LARGEST_DENSE_SYSTEM = 600  # MINPACK's time grows with the cube of the size
AIM = 1e-14  # far below the tolerance, so that sums of residuals, such as the Walras check, meet it too
ROUNDING = 1e-13  # an error that is not worth another factorisation
NEWTON_STEPS = 30
BROYDEN_STEPS = 40
SLOWEST_RATE = 0.5  # on average, each Broyden step must leave no more than this share of the residuals
WORTH_KEEPING = 1e-2  # steps that leave more of the residuals may have gone astray, where Newton's would not
HALVINGS = 8
EVALUATIONS = 150


def newton(point: Point) -> Point:
    """Damped Newton steps on sparse LU factors, which are re-used for as long as they serve."""
    for _ in range(NEWTON_STEPS):
        if AIM < point.error < np.inf:
            point = _broyden(point)
        if not ROUNDING < point.error < np.inf:
            break
        try:
            step = point.correction(point.residuals)
        except Singular:
            break
        distance = _length(point.residuals / point.sizes)
        polishing = point.error < TOLERANCE
        for halving in range(1 if polishing else HALVINGS):
            share = 0.5**halving
            trial = point.moved(share * step)
            enough = (1 - (0.5 if polishing else 1e-4) * share) * distance
            if _length(trial.residuals / point.sizes) < enough:
                break
        else:
            break
        point = trial
    return point


def _broyden(start: Point) -> Point:
    """Broyden's updates to the factors of an earlier point, for as long as the residuals fall quickly."""
    if start.guide is None:
        return start
    point = best = start
    gaps, steps = start.residuals / start.sizes, list[tuple[Floats, float]]()
    first = least = due = _length(gaps)
    while len(steps) < BROYDEN_STEPS:
        step = -start.guide.solve(gaps)
        for (earlier, length), (later, _) in pairwise(steps):
            step += _dot(earlier, step) / length * later
        if steps:
            step /= 1 - _dot(steps[-1][0], step) / steps[-1][1]
        steps.append((step, _dot(step, step)))
        point = point.moved(start.column_scale * step)
        gaps = point.residuals / start.sizes
        distance = _length(gaps)
        if distance < least:
            best, least = point, distance
        due = min(due * SLOWEST_RATE, least / SLOWEST_RATE)
        if not distance < due / SLOWEST_RATE**2 or np.abs(gaps).max() < AIM:
            break
    return best if least < WORTH_KEEPING * first or best.error < TOLERANCE else start


def root(start: Point) -> Point:
    """`scipy.optimize.root`: Powell's hybrid method on the exact Jacobian.

    Where a dense Jacobian would be too slow, it is the Krylov method, with the exact Jacobian's sparse
    factors as preconditioner.
    """
    from scipy import optimize

    if not AIM < start.error < np.inf:
        return start
    system, scale, sizes = start.system, start.column_scale, start.sizes
    # The unknowns are offset from zero because MINPACK's stopping rule is relative to their size.
    origin = np.ones(system.count)

    @lru_cache(2)  # scipy asks for the same point several times
    def known(x: bytes) -> Point:
        change = scale * (np.frombuffer(x) - origin)
        return start.moved(change) if change.any() else start

    def at(x: Floats) -> Point:
        return known(x.tobytes())

    def residuals(x: Floats) -> Floats:
        # A large value in place of an undefined one makes the method step back.
        return np.fmin(np.maximum(at(x).residuals / sizes, -1e10), 1e10)

    def jacobian(x: Floats) -> Floats:
        dense = np.zeros((system.count, system.count))
        entries = at(x).entries * scale[system.columns] / sizes[system.rows]
        dense[system.rows, system.columns] = np.nan_to_num(entries)
        return dense

    if system.count <= LARGEST_DENSE_SYSTEM:
        options = {"xtol": AIM, "maxfev": EVALUATIONS, "diag": origin}
        return at(optimize.root(residuals, origin, jac=jacobian, method="hybr", options=options).x)
    try:
        options = {"fatol": 100 * AIM, "maxiter": NEWTON_STEPS}
        return at(
            optimize.root(
                lambda x: start.factors.solve(residuals(x)), origin, method="krylov", options=options
            ).x
        )
    except (Singular, ValueError):
        return start


METHODS: dict[str, Callable[[Point], Point]] = {"root": root, "newton": newton}


def default_method(unknowns: int) -> str:
    return "root" if unknowns <= LARGEST_SMALL_SYSTEM else "newton"


def _dot(first: Floats, second: Floats) -> float:
    """The inner product, without BLAS, which would wake its threads for a long one."""
    return np.einsum("i,i", first, second)


def _length(vector: Floats) -> float:
    return np.sqrt(_dot(vector, vector))
