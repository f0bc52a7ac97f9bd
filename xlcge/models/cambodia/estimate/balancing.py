"""Scale weights to given totals, in whole numbers that add up exactly."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def whole(amounts: Floats) -> Integers:
    """Round, with halves going up even where a machine computes one a hair too low."""
    return np.floor(amounts + 0.50001).astype(np.int64)


def apportion(total: int, weights: Floats) -> Integers:
    """Split a total in proportion to the weights; the largest part takes up the rounding."""
    parts = whole(total * weights / weights.sum())
    parts[weights.argmax()] += total - parts.sum()
    return parts


def ras(weights: Floats, rows: Integers, columns: Integers) -> Floats:
    """Scale rows and columns in turn until both have their totals."""
    table = weights.copy()
    for _ in range(2000):
        table *= _factors(rows, table.sum(axis=1))[:, None]
        table *= _factors(columns, table.sum(axis=0))
        if np.abs(table.sum(axis=1) - rows).max() < 1e-6 and np.abs(table.sum(axis=0) - columns).max() < 1e-6:
            return table
    raise ValueError("no table with these empty cells has these row and column totals")


def _factors(wanted: Integers, sums: Floats) -> Floats:
    return np.divide(wanted, sums, out=np.zeros_like(sums), where=sums > 0)


def round_table(table: Floats, rows: Integers, columns: Integers, slack: int) -> Integers:
    """Round a table, keeping its totals and its empty cells.

    Rounding gaps are passed along until they meet, and cancel, in the column `slack`.
    """
    cells = whole(table)
    reaches_slack = table[:, slack] > 0
    for i in np.flatnonzero(~reaches_slack):
        cells[i, table[i].argmax()] += rows[i] - cells[i].sum()
    largest = (table * reaches_slack[:, None]).argmax(axis=0)
    cells[largest, np.arange(len(columns))] += columns - cells.sum(axis=0)
    cells[:, slack] += rows - cells.sum(axis=1)
    return cells
