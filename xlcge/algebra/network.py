"""Equations that share intermediate results, as the cells of a sheet do.

A tape is a tree, so writing a shared result out wherever it is used could double the work at every
step. Here it is calculated once, on the tape of an earlier layer, and the chain rule joins the layers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import Term
from xlcge.algebra.operations import Floats, Integers, total
from xlcge.algebra.tape import Tape, chain_through_zeros

MOST_PRODUCTS = 10_000_000  # of two slopes, in one Jacobian


class TooEntangled(Exception):
    """The error for equations whose chain rule would need more than `MOST_PRODUCTS` products."""


class _Layer(NamedTuple):
    """One layer of shared results, with its chain rule.

    Product k is of slope `outer[k]` on the tape and the earlier entry `inner[k]`; it adds to `into[k]`.
    """

    tape: Tape
    places: Integers
    outer: Integers
    inner: Integers
    into: Integers
    entries: slice


class Network:
    """Layers of tapes that together stand in for one `Tape` over the first `count` positions.

    Each of `shared` gives further positions and the term that fills them, which reads only the first
    positions and those filled before it. The rows are those of `term`.
    """

    def __init__(self, shared: Sequence[tuple[Integers, Term]], term: Term, count: int) -> None:
        self._count = count
        first_row = count + sum(len(places) for places, _ in shared)
        self._length = first_row + term.size
        self._layers: list[_Layer] = []
        # An entry is the slope of one position in one of the first ones. Those start with their own.
        starts, lengths = np.arange(self._length), np.ones(self._length, np.intp)
        columns, products, moves = np.arange(count), 0, np.ones(self._length, bool)
        for places, each in (*shared, (np.arange(first_row, self._length), term)):
            tape = Tape(each, moves, strict=True)
            repeats = lengths[tape.positions]
            products += int(repeats.sum())
            if products > MOST_PRODUCTS:
                raise TooEntangled
            outer = np.repeat(np.arange(len(repeats)), repeats)
            inner = (starts[tape.positions] - np.cumsum(repeats) + repeats)[outer] + np.arange(len(outer))
            pairs, into = np.unique(tape.rows[outer] * count + columns[inner], return_inverse=True)
            self.rows, self.positions = np.divmod(pairs, count)
            lengths[places] = np.bincount(self.rows, minlength=len(places))
            starts[places] = len(columns) + np.cumsum(lengths[places]) - lengths[places]
            entries = slice(len(columns), len(columns) + len(pairs))
            self._layers.append(_Layer(tape, places, outer, inner, into, entries))
            columns = np.concatenate([columns, self.positions])

    def run(self, values: Floats) -> list[Floats]:
        """Calculate every layer. Returns each one's work and, last, the value at every position."""
        known, works = np.zeros(self._length), []
        known[: self._count] = values[: self._count]
        for layer in self._layers:
            works.append(layer.tape.run(known))
            known[layer.places] = layer.tape.results(works[-1])
        return [*works, known]

    def results(self, work: list[Floats]) -> Floats:
        return work[-1][self._layers[-1].places]

    def sizes(self, work: list[Floats]) -> Floats:
        sizes = np.abs(work[-1])
        for layer, each in zip(self._layers, work, strict=False):
            sizes[layer.places] = layer.tape.sizes(each, sizes)
        return sizes[self._layers[-1].places]

    def slopes(self, work: list[Floats]) -> Floats:
        last = self._layers[-1].entries
        found = np.ones(last.stop)
        with np.errstate(all="ignore"):
            for (tape, _, outer, inner, into, entries), each in zip(self._layers, work, strict=False):
                products = chain_through_zeros(tape.slopes(each)[outer], found[inner])
                found[entries] = total(products, into, entries.stop - entries.start)
        return found[last]
