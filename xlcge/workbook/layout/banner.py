"""The watchers behind the banner of format 2: formulas on `Record` whose values move when some cells change.

Each has a row: its formula, its value at the last solve, and how far it may stray from that. Solve writes all
three, so they always cover the tables as they then stand, whatever rows were inserted or deleted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from xlcge.spreadsheet.formulas.cells import LAST_ROW, Area, CellError, Value

TABLE_WATCHERS = 32  # the first rows, which watch the tables of inputs; the rest watch results
MOST_LETTERS, LETTER_BUDGET = (
    48,
    100_000,
)  # of each text, and of a whole table, since Excel reads them one by one
_DOWN, _ACROSS = 7, 131  # small, since Excel has no sine of a large number


class Watcher(NamedTuple):
    """A formula, how far its value may stray, and that value if it is known without calculating."""

    formula: str
    tolerance: float
    value: float | None = None


def fingerprints(area: Area, rows: Sequence[Sequence[Value]], precision: float = 1e-12) -> list[Watcher]:
    """Two weighted sums of a table: of its numbers, and of its letters. Each cell has a weight of its own,
    so they also change when amounts are moved about, or a column is sorted."""
    cells, weights = area.absolute, _weights(area)
    ends = range(1, min(MOST_LETTERS, max(1, LETTER_BUDGET // area.size)) + 1)
    letters = "".join(f'+{k * k + 2}*_xlfn.UNICODE(RIGHT({cells},{k})&" ")' for k in ends)
    letters = f'LEN({cells})+2*_xlfn.UNICODE({cells}&" "){letters}'
    numbers = size = words = 0.0
    codes: dict[str, int] = {}
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if value is None:
                continue
            weight = 2 + math.sin(down * _DOWN + across * _ACROSS)
            if type(value) is float:
                numbers, size, words = numbers + value * weight, size + abs(value), words + weight
            elif type(value) is str:
                if value not in codes:
                    last = sum((k * k + 2) * ord(f"{value[-k:]} "[0]) for k in ends)
                    codes[value] = len(value) + 2 * ord(f"{value} "[0]) + last
                words += codes[value] * weight
            elif isinstance(value, CellError):
                numbers = words = math.nan
    known = not math.isnan(words)
    return [
        Watcher(f"SUMPRODUCT({cells},{weights})", precision * size, numbers if known else None),
        Watcher(
            f"SUMPRODUCT((ISNUMBER({cells})+ISTEXT({cells})*({letters}))*({weights}))",
            min(0.5, 1e-11 * words) if known else 0.0,
            words if known else None,
        ),
    ]


def count_of_entries(area: Area) -> Watcher:
    """For whatever is typed beyond the part of a sheet that its fingerprints cover."""
    whole = area.absolute.replace(f"$A$1:$XFD${LAST_ROW}", f"$1:${LAST_ROW}")  # as every program writes it
    return Watcher(f"COUNTA({whole})", 0.5)


def counts_of_formulas(area: Area) -> list[Watcher]:
    """Of formulas, and of numbers that are none. Typing over a formula moves both, so that neither a new
    formula nor a cleared number can hide it."""
    cells = area.absolute
    formulas = f"SUMPRODUCT(--_xlfn.ISFORMULA({cells}))"
    return [
        Watcher(formulas, 0.5),
        Watcher(f"SUMPRODUCT(ISNUMBER({cells})*(1-_xlfn.ISFORMULA({cells})))", 0.5),
    ]


def order_of_labels(column: Area) -> Watcher:
    """It moves when a column of labels is sorted away from its figures. Formulas, such as notes, are left out."""
    cells = column.absolute
    letters = f'LEN({cells})+_xlfn.UNICODE(RIGHT({cells},1)&" ")/7'
    return Watcher(
        f"SUMPRODUCT(ISTEXT({cells})*(1-_xlfn.ISFORMULA({cells}))*({letters})*({_weights(column)}))", 1e-4
    )


def largest_of(residuals: Area, size: float) -> Watcher:
    """For the equations of one variable, given the size of their terms."""
    return Watcher(f"MAX(MAX({residuals.absolute}),-MIN({residuals.absolute}))", 1e-6 * size)


def _weights(area: Area) -> str:
    cells, corner = area.absolute, area.cell(0, 0).area.absolute
    return f"2+SIN((ROW({cells})-ROW({corner}))*{_DOWN}+(COLUMN({cells})-COLUMN({corner}))*{_ACROSS})"
