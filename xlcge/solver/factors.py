"""LU factors of a scaled Jacobian whose diagonal holds each equation's own variable.

Most of a large model's equations only define one flow or price from a few others. Those are
substituted out first, thousands at a time, by products of sparse matrices. What is left is a small
core, in which the markets meet.
"""

from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from xlcge.algebra.operations import Flags, Floats, Integers
from xlcge.solver.threads import one_thread

SMALLEST_PIVOT = 1e-3  # as a share of the largest entry in its column
SMALL_SYSTEM = 1_000  # unknowns, up to which sparse LU alone is the fastest
SMALL_CORE = 200
CHEAPEST = 0.3  # a pivot may make about twice as many entries as this quantile of those that are fit
LEAST_YIELD = 0.03  # the share of the unknowns that a round must remove
DENSE_FROM = 0.002  # the share of a core's entries in use, from which its factors would fill up anyway
LARGEST_DENSE_CORE = 20_000  # 3.2 GB
ON_ONE_THREAD = range(
    100, 3_000
)  # unknowns of a core. BLAS starts no threads for fewer, and gains by them for more.

_Solve = Callable[[Floats, bool], Floats]


class Singular(Exception):
    """The error for a Jacobian that has no inverse."""


class _Round(NamedTuple):
    """The matrix [[diagonal, across], [down, ...]], with the `pivots` first and then the `rest`."""

    pivots: Integers
    rest: Integers
    diagonal: Floats
    across: csr_array
    down: csr_array


class Factors:
    def __init__(self, matrix: csr_array) -> None:
        if not np.isfinite(matrix.data).all():
            raise Singular
        self._rounds: list[_Round] = []
        while (count := matrix.shape[0]) > (SMALL_CORE if self._rounds else SMALL_SYSTEM):
            rows = np.repeat(np.arange(count), np.diff(matrix.indptr))
            chosen = _cheap_pivots(matrix, rows)
            if not LEAST_YIELD * count < chosen.sum() < count:
                break
            done, matrix = _substitute(matrix, rows, chosen)
            self._rounds.append(done)
        dense = self._rounds and count <= LARGEST_DENSE_CORE and matrix.nnz > DENSE_FROM * count**2
        self._threads = one_thread if count in ON_ONE_THREAD else nullcontext
        with self._threads():
            self._core = _dense(matrix) if dense else _sparse(matrix)

    def solve(self, right: Floats, *, transposed: bool = False) -> Floats:
        """Solve for a right-hand side. Several may be given as columns."""
        partial = []
        for pivots, rest, diagonal, across, down in self._rounds:
            partial.append((right[pivots].T / diagonal).T)
            right = right[rest] - (across.T if transposed else down) @ partial[-1]
        with self._threads():
            found = self._core(right, transposed)
        for pivots, rest, diagonal, across, down in reversed(self._rounds):
            whole = np.empty((len(pivots) + len(rest), *found.shape[1:]))
            whole[rest] = found
            whole[pivots] = partial.pop() - (((down.T if transposed else across) @ found).T / diagonal).T
            found = whole
        return found


def _cheap_pivots(matrix: csr_array, rows: Integers) -> Flags:
    """Unknowns that can be substituted out at once: none is in another's equation, and few entries result."""
    count, columns = matrix.shape[0], matrix.indices.astype(np.intp)
    largest = np.zeros(count)
    np.maximum.at(largest, columns, np.abs(matrix.data))
    fit = np.abs(matrix.diagonal()) > SMALLEST_PIVOT * largest
    if not fit.any():
        return fit
    cost = (np.diff(matrix.indptr) - 1.0) * (np.bincount(columns, minlength=count) - 1.0)
    waiting = fit & (cost <= 2 * np.quantile(cost[fit], CHEAPEST) + 4)
    # The fraction breaks ties evenly, so that a chain of like equations is thinned and not peeled.
    rank = cost + np.arange(count) * 0.6180339887498949 % 1
    chosen = np.zeros(count, bool)
    links = waiting[rows] & waiting[columns] & (rows != columns)
    first, second = rows[links], columns[links]
    while waiting.any():
        best = waiting.copy()
        best[np.where(rank[first] > rank[second], first, second)] = False
        chosen |= best
        waiting &= ~best
        waiting[second[best[first]]] = waiting[first[best[second]]] = False
        links = waiting[first] & waiting[second]
        first, second = first[links], second[links]
    return chosen


def _substitute(matrix: csr_array, rows: Integers, chosen: Flags) -> tuple[_Round, csr_array]:
    pivots, rest = np.flatnonzero(chosen), np.flatnonzero(~chosen)
    diagonal = matrix.diagonal()[pivots]
    places = np.where(chosen, np.cumsum(chosen), np.cumsum(~chosen)).astype(matrix.indices.dtype) - 1
    in_row, in_column = chosen[rows], chosen[matrix.indices]

    def block(entries: Flags, own: Integers, width: int) -> csr_array:
        """These entries, which lie in these rows. Indexing the matrix would take twice as long."""
        kept = np.flatnonzero(entries)
        starts = np.searchsorted(kept, np.append(matrix.indptr[own], matrix.nnz)).astype(places.dtype)
        return csr_array((matrix.data[kept], places[matrix.indices[kept]], starts), (len(own), width))

    across, down = (
        block(in_row & ~in_column, pivots, len(rest)),
        block(~in_row & in_column, rest, len(pivots)),
    )
    scaled = csr_array((down.data / diagonal[down.indices], down.indices, down.indptr), down.shape)
    return _Round(pivots, rest, diagonal, across, down), block(
        ~(in_row | in_column), rest, len(rest)
    ) - scaled @ across


def _sparse(matrix: csr_array) -> _Solve:
    try:
        lu = splu(matrix.tocsc(), "MMD_AT_PLUS_A", SMALLEST_PIVOT, options={"SymmetricMode": True})
    except RuntimeError:
        raise Singular from None
    return lambda right, transposed: lu.solve(right, "T" if transposed else "N")


def _dense(matrix: csr_array) -> _Solve:
    from scipy.linalg.lapack import dgetrf, dgetrs

    lu, order, zero_pivot = dgetrf(matrix.toarray("F"), overwrite_a=True)
    if zero_pivot:
        raise Singular
    return lambda right, transposed: dgetrs(lu, order, right, int(transposed))[0]
