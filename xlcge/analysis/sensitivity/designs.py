"""The methods, and the numbers that each one draws: a row for each solve, and a column for each input."""

import warnings
from collections.abc import Sequence

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.analysis.sensitivity.distributions import Distribution
from xlcge.analysis.sensitivity.uncertain import Input
from xlcge.errors import InputError
from xlcge.simulation.aims import plain
from xlcge.text import listing

SOBOL, HYPERCUBE, STROUD, ONE_AT_A_TIME = METHODS = ("sobol", "latin-hypercube", "stroud", "one-at-a-time")
SAMPLING = (SOBOL, HYPERCUBE)
TITLES = dict(zip(METHODS, ("Sobol", "Latin hypercube", "Stroud's quadrature", "One at a time"), strict=True))
DRAWS, SEED = 256, 1
MOST_DRAWS, MOST_INPUTS, LARGEST_SEED = 100_000, 2000, 2**32 - 1
_SHORT = {"lhs": HYPERCUBE, "oat": ONE_AT_A_TIME}


def method_named(text: str, at: str | None = None) -> str:
    name = plain(text)
    if _SHORT.get(name, name) not in METHODS:
        raise InputError(
            f'there is no method "{text}". Choose {listing(METHODS, last="or")}.', at or "Method"
        )
    return _SHORT.get(name, name)


def checked_draws(count: float, at: str | None = None) -> int:
    return _whole(count, 2, MOST_DRAWS, at or "Draws")


def checked_seed(seed: float, at: str | None = None) -> int:
    return _whole(seed, 0, LARGEST_SEED, at or "Seed")


def _whole(number: float, low: int, high: int, at: str) -> int:
    if not (isinstance(number, int | float | np.integer) and low <= number <= high and number == int(number)):
        raise InputError(f"this must be a whole number from {low} to {high:,}, not {number}.", at)
    return int(number)


def design(method: str, inputs: Sequence[Input], count: int, seed: int) -> Floats:
    """The numbers that a method draws.

    Only sampling uses the count and the seed. The other methods take two solves for each input.
    """
    if len(inputs) > MOST_INPUTS:
        raise InputError(
            f"That is {len(inputs):,} independent inputs, and the most is {MOST_INPUTS:,}. "
            "Vary the cells of some parameter together."
        )
    columns: dict[Distribution, list[int]] = {}
    for column, each in enumerate(inputs):
        columns.setdefault(each.source.distribution, []).append(column)
    if method == ONE_AT_A_TIME:
        draws = np.tile(middles(inputs), (2 * len(inputs), 1))
        for distribution, own in columns.items():
            for side, end in enumerate(distribution.ends):
                draws[2 * np.array(own) + side, own] = end
        return draws
    draws = stroud_points(len(inputs)) if method == STROUD else _shares(method, len(inputs), count, seed)
    for distribution, own in columns.items():
        numbers = (distribution.deviations if method == STROUD else distribution.quantiles)(draws[:, own])
        draws[:, own] = numbers.clip(distribution.low, distribution.high)
        if method == STROUD and not np.allclose(numbers, draws[:, own], 0, 1e-9 * np.ptp(numbers)):
            raise InputError(
                "this is too lopsided for Stroud's quadrature, whose points would fall outside its range. "
                "Use sobol, or a symmetric distribution.",
                inputs[own[0]].source.where,
                cell=inputs[own[0]].source.at,
            )
    return draws


def middles(inputs: Sequence[Input]) -> Floats:
    return np.array([each.source.distribution.middle for each in inputs])


def stroud_points(count: int) -> Floats:
    """Stroud's (1957) rule of order 3: equally likely points, with means of 0, variances of 1 and no
    correlation or skew."""
    steps = np.arange(1, 2 * count + 1)
    angles = np.pi * np.outer(steps, np.arange(1, count, 2)) / count
    points = np.empty((2 * count, count))
    points[:, 0 : count - 1 : 2], points[:, 1::2] = np.sqrt(2) * np.cos(angles), np.sqrt(2) * np.sin(angles)
    if count % 2:
        points[:, -1] = (-1.0) ** steps
    return points


def _shares(method: str, dimensions: int, count: int, seed: int) -> Floats:
    from scipy.stats import qmc

    with warnings.catch_warnings():
        # Sobol's points are most even in powers of 2, but each is uniform whatever their number.
        warnings.filterwarnings("ignore", "The balance properties")
        shares = (qmc.Sobol if method == SOBOL else qmc.LatinHypercube)(dimensions, seed=seed).random(count)
    return shares.clip(2.0**-31, 1 - 2.0**-31)
