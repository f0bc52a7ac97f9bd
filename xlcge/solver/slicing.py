"""Applying a shock: whole if that works, otherwise in slices, each started from the last."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlcge.algebra.operations import Flags, Floats
from xlcge.solver.factors import Singular
from xlcge.solver.roots import METHODS
from xlcge.solver.system import TOLERANCE, Point

THINNEST_SLICE = 1e-7
LOCATED_WITHIN = 1e-3  # how closely to find the share of a shock at which a variable turns negative
MOST_ATTEMPTS = 600


@dataclass
class Stalled(Exception):
    """The error for a shock with no solution beyond `share` of it; `point` is the solution there."""

    share: float
    point: Point


def shock_between(base: Floats, shocked: Floats) -> Floats:
    """The change in each value. An infinite elasticity does not change."""
    return np.subtract(shocked, base, out=np.zeros(len(base)), where=np.isfinite(base))


def apply_shock(
    base: Point,
    shocked: Floats,
    positive: Flags,
    method: str,
    steps: int = 1,
    progress: Callable[[float], None] | None = None,
) -> tuple[Point, int]:
    """Solve with the fixed variables as in `shocked`; return the solution and the number of slices.

    `positive` marks the unknowns that may not be negative. At least `steps` slices are used.
    """
    unknowns = base.system.unknowns
    shock = shock_between(base.values, shocked)
    lowest = -TOLERANCE * np.abs(base.values[unknowns])
    point, done, width, slices = base, 0.0, 1 / steps, 0
    with np.errstate(all="ignore"):
        for _ in range(MOST_ATTEMPTS + steps):
            share = 1.0 if done + width > 1 - THINNEST_SLICE / 2 else done + width
            guess = shocked.copy() if share == 1 else base.values + share * shock
            try:
                guess[unknowns] = _predict(point, (share - done) * shock, positive)
            except Singular:
                break
            trial = METHODS[method](point.at(guess))
            converged = trial.error < TOLERANCE
            if converged and not (positive & (trial.values[unknowns] < lowest)).any():
                point, done, width, slices = trial, share, min(2 * width, 1 / steps), slices + 1
                if done == 1:
                    return _without_noise(point, positive), slices
                if progress:
                    progress(done)
                continue
            width = share - done
            if width < (LOCATED_WITHIN if converged else THINNEST_SLICE):
                break
            width /= 3
    raise Stalled(done, point)


def _predict(point: Point, shock: Floats, positive: Flags) -> Floats:
    """A step along the tangent, bent where it would take a positive variable near zero or below."""
    now = point.values[point.system.unknowns]
    ahead = now + point.response(shock)
    bend = 0.2 * now
    return np.where(positive & (ahead < bend) & (now > 0), bend * np.exp(ahead / bend - 1), ahead)


def _without_noise(point: Point, positive: Flags) -> Point:
    """The point without rounding errors below zero.

    A flow that has all but vanished may come out a rounding error below zero.
    """
    now = point.values[point.system.unknowns]
    noise = positive & (now < 0)
    return point.moved(np.where(noise, -now, 0.0)) if noise.any() else point
