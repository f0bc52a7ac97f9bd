"""Which inputs matter: each one's effect on each result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from xlcge.algebra.operations import Flags, Floats
from xlcge.analysis.sensitivity.designs import ONE_AT_A_TIME, STROUD, middles
from xlcge.analysis.sensitivity.uncertain import Input

HIGHEST_DEGREE = 4
SPARE_DRAWS = 20
_ROWS_AT_ONCE = 1024


class Effects(NamedTuple):
    """Each input's effect on each result, with a row for each input and a column for each outcome.

    `at_low` and `at_high` are how far a result moves as the input goes from its middle to its ends.
    `weight` is the input's share of the result's variance or, one at a time, the result's swing.
    """

    at_low: Floats
    at_high: Floats
    weight: Floats


def draws_needed(inputs: int, degree: int = 2) -> int:
    """The number of sampled draws that it takes to fit a curve for each input."""
    return 2 * degree * inputs + SPARE_DRAWS


def effects(
    method: str, inputs: Sequence[Input], draws: Floats, changes: Floats, solved: Flags, at_ends: Floats
) -> Effects | None:
    """Estimate each input's effect on each result; None if too few draws were solved to tell.

    `at_ends` has the moves from the central case as each input goes to its low and then its high. The
    quadrature has none, and uses straight lines. A sample is too thin at the ends to fit them.
    """
    low, high = at_ends[0::2], at_ends[1::2]
    if method == ONE_AT_A_TIME:
        return Effects(low, high, np.ptp([low, high, np.zeros_like(low)], axis=0))
    if method == STROUD:
        return _fitted(inputs, draws, changes, 1, sampled=False) if solved.all() else None
    degrees = [k for k in range(2, HIGHEST_DEGREE + 1) if solved.sum() >= draws_needed(len(inputs), k)]
    if not degrees:
        return None
    fitted = _fitted(inputs, draws[solved], changes[solved], max(degrees), sampled=True)
    return Effects(low, high, fitted.weight)


def _fitted(
    inputs: Sequence[Input], draws: Floats, changes: Floats, degree: int, *, sampled: bool
) -> Effects:
    """The effects by least squares on a sum of polynomials, one in each input.

    The inputs are independent, so each polynomial estimates the result's mean given that input, and its
    share of the variance is the input's first-order Sobol index.
    """
    distributions, count = [each.source.distribution for each in inputs], len(draws)
    known = {distribution: distribution.ends for distribution in set(distributions)}
    ends = np.array([known[distribution] for distribution in distributions]).T

    def scores(numbers: Floats) -> Floats:
        return np.column_stack([each.scores(numbers[:, k]) for k, each in enumerate(distributions)])

    low, high = scores(ends)

    def terms(numbers: Floats) -> Floats:
        return legvander((2 * scores(numbers) - low - high) / (high - low), degree)[:, :, 1:]

    centred, size = changes - changes.mean(axis=0), len(inputs) * degree
    sums, squares, products = np.zeros(size), np.zeros((size, size)), np.zeros((size, changes.shape[1]))
    for first in range(0, count, _ROWS_AT_ONCE):
        block = terms(draws[first : first + _ROWS_AT_ONCE]).reshape(-1, size)
        sums += block.sum(axis=0)
        squares += block.T @ block
        products += block.T @ centred[first : first + _ROWS_AT_ONCE]
    squares -= np.outer(sums, sums) / count
    inverse: Floats = np.linalg.pinv(squares, hermitian=True).astype(float)
    slopes: Floats = inverse @ products
    total = (centred**2).sum(axis=0)
    # Whatever the curves leave unexplained, a sample gives some of it to each of them by chance.
    chance = (total - (slopes * products).sum(axis=0)).clip(0) * sampled / max(count - size - 1, 1)

    def by_input(matrix: Floats) -> Floats:
        return np.einsum("iaib->iab", matrix.reshape(len(inputs), degree, len(inputs), degree))

    slopes, own = slopes.reshape(len(inputs), degree, -1), by_input(squares)
    explained = np.einsum("iar,iab,ibr->ir", slopes, own, slopes)
    explained -= np.outer(np.einsum("iab,iba->i", own, by_input(inverse)), chance)
    # Measured against the sum of the parts, which a sample's slight correlations keep from being the total.
    explained = explained.clip(0)
    whole = explained.sum(axis=0) + chance * (count - 1) if sampled else total
    at_low, at_high, at_middle = np.einsum("pia,iar->pir", terms(np.vstack([ends, middles(inputs)])), slopes)
    return Effects(at_low - at_middle, at_high - at_middle, explained / np.where(whole > 0, whole, np.inf))
