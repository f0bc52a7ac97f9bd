"""Why there is no solution: what is left undetermined, or what runs out along the way."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import diags

from xlcge.algebra.operations import Flags, Floats, Integers, total
from xlcge.solver.factors import Factors, Singular
from xlcge.solver.system import Point

# If a unit change in the scaled equations moves a scaled unknown by more than this, rounding alone
# could move the answer by 1e-5.
LARGEST_GAIN = 1e11
NEAR = 0.02  # a variable due to reach zero within this share of the shock is what stopped the solver


def undetermined(point: Point) -> list[int]:
    """The positions of the unknowns that can move together without disturbing any equation.

    The most mobile come first. The list is empty when the solution is locally unique.
    """
    system = point.system
    # A huge elasticity makes its price's scale tiny, so a move counts for no more than its relative size.
    weight = point.column_scale / np.maximum(point.column_scale, np.abs(point.values[system.unknowns]))
    try:
        if np.abs(weight * point.factors.solve(_probe(point))).max() < LARGEST_GAIN:
            return []
    except Singular:
        pass
    return system.unknowns[_largest_first(weight * _null_vector(point))].tolist()


def redundant(point: Point) -> list[int]:
    """For a singular system, the rows of the equations that together say nothing about the unknowns."""
    return _largest_first(_null_vector(point, transposed=True)).tolist()


def _probe(point: Point) -> Floats:
    return np.random.default_rng(0).uniform(0.5, 1.5, point.system.count)


def _largest_first(vector: Floats) -> Integers:
    share = np.abs(vector) / np.abs(vector).max()
    ranked = np.argsort(-share.round(6), kind="stable")
    return ranked[share[ranked] > 1e-4]


def _null_vector(point: Point, *, transposed: bool = False) -> Floats:
    """A vector that the Jacobian takes to zero, found with its diagonal nudged to make it invertible."""
    probe = _probe(point)
    nudged = point.system.matrix(np.nan_to_num(point.scaled_entries)) + diags(1e-13 * probe)
    return Factors(nudged.tocsr()).solve(probe, transposed=transposed)


class Obstacle(NamedTuple):
    """What stands in the way of a larger shock, by position in the vector of values."""

    falling: int | None  # the positive variable that will reach zero first
    exhausted: bool  # whether it is about to
    causes: list[int]  # the shocked variables, those that push it down hardest first


def obstacle(base: Point, point: Point, shock: Floats, positive: Flags) -> Obstacle:
    """Look along the shock from the last point that solved."""
    system, tape = point.system, point.system.tape
    shocked = np.flatnonzero(shock)
    try:
        with np.errstate(all="ignore"):
            rate = point.response(shock)
    except Singular:
        return Obstacle(None, False, shocked.tolist())
    now, start = point.values[system.unknowns], base.values[system.unknowns]
    falling = positive & (rate < 0) & (now > 1e-13 * start)
    if not falling.any():
        return Obstacle(None, False, shocked.tolist())
    with np.errstate(all="ignore"):
        reach = np.where(falling, now / -rate, np.inf)
    # At a turning point every rate is huge, so a variable is exhausted only if it is also nearly gone.
    exhausted = (reach < NEAR) & (now < 0.25 * start)
    if exhausted.any():
        reach = np.where(exhausted, reach, np.inf)
    # A total and its parts run out together: name the total.
    first = int(np.argmax(np.where(reach <= 1.05 * reach.min(), start, -np.inf)))
    weights = point.factors.solve(np.eye(1, system.count, first)[0], transposed=True) / point.sizes
    push = total(weights[tape.rows] * point.slopes * shock[tape.positions], tape.positions, len(shock))
    causes = shocked[np.argsort(-push[shocked], kind="stable")]
    return Obstacle(int(system.unknowns[first]), bool(exhausted.any()), causes.tolist())
