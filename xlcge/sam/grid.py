"""Cells as a sheet or a text file holds them, and the amounts in them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, compress, count, islice
from math import inf, nan
from typing import Any

import numpy as np

from xlcge.errors import InputError
from xlcge.sam import limits
from xlcge.sam.matrix import Array
from xlcge.text import (
    as_text,
    column_letters,
    listing,
    nearest,
    normal_label,
    read_amount,
    read_digits,
    shortened,
)

Row = Sequence[object]

UNSAVED_FORMULA = "a formula with no saved value"
_MISSING = re.compile(r"na|n/a|n\.a\.|nan|null|none", re.IGNORECASE)
_ZERO = re.compile(rf"[-−–—‒‐.…·\s]*|eps|{_MISSING.pattern}", re.IGNORECASE)
_DIGITS = re.compile(r"-?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")
_BATCH = 100_000  # cells
_CURRENCY = str.maketrans("", "", "$€£¥₹៛")


@dataclass(frozen=True)
class Grid:
    """Rows of cell values, which may differ in length. `place` names a (row, column) position for the user."""

    name: str
    rows: Sequence[Row]
    place: Callable[[int, int], str]
    notes: tuple[str, ...] = ()
    program: str = field(default="", repr=False)  # the whole text of the GAMS file that it is in, if any
    # What each search has found in it, since a search of a million lines takes seconds.
    found: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of_sheet(
        cls, name: str, rows: Sequence[Row], *, top: int = 1, left: int = 1, file: str = ""
    ) -> "Grid":
        """The values of a range whose first cell is in row `top` and column `left` of a sheet."""
        sheet = name if re.fullmatch(r"[^\W\d]\w*", name) else "'{}'".format(name.replace("'", "''"))
        prefix = f"{file}, {sheet}" if file else sheet
        return cls(name, rows, lambda row, column: f"{prefix}!{column_letters(column + left)}{row + top}")

    def cell(self, row: int, column: int) -> object:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def column(self, column: int, rows: Iterable[int]) -> list[object]:
        lines = map(self.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else None for cells in lines]

    def filled_rows(self, first: int = 0) -> list[int]:
        """The numbers of the rows that have any cells, from this one on."""
        return list(compress(count(first), islice(self.rows, first, None)))

    def text(self, row: int, column: int) -> str:
        return as_text(self.cell(row, column))


def is_number(cell: object) -> bool:
    """Whether a cell holds a number in any spelling."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    text = cell.translate(_CURRENCY)
    return read_amount(text, ".") is not None or read_amount(text, ",") is not None


def sheets_asked_for(names: Sequence[str], wanted: str | None, file: str) -> list[str]:
    """The sheet or table that was asked for, or else all of them."""
    chosen = [name for name in names if wanted is None or normal_label(name) == normal_label(wanted)]
    if wanted is not None and not chosen:
        raise InputError(
            f'there is no sheet "{wanted}".{nearest(wanted, names)} The file has {listing(names, most=20)}.',
            file,
        )
    return chosen


def collect(rows: Iterable[Row], room: limits.Room) -> list[Row]:
    """Gather a sheet's rows without their empty ends, stopping soon after they pass a limit."""
    kept: list[Row] = []
    counted = waiting = 0
    room.take(limits.SHEETS, 1)
    for row in rows:
        end = len(row)
        while end and row[end - 1] in (None, ""):
            end -= 1
        if end > limits.FILLED_COLUMNS:
            limits.require_few_accounts(len(set(row)) - (limits.FILLED_COLUMNS - limits.ACCOUNTS), room.file)
        kept.append(tuple(row[:end]))
        waiting += end + 1
        if waiting > _BATCH:
            _take_room(kept[counted:], room)
            counted, waiting = len(kept), 0
    _take_room(kept[counted:], room)
    return kept


def _take_room(rows: list[Row], room: limits.Room) -> None:
    cells = list(chain.from_iterable(rows))
    room.take(limits.CELLS, len(cells) + len(rows))
    room.take(limits.LINES, sum(map(bool, rows)))
    room.take(limits.VALUES, len(set(cells)))
    lengths = [len(cell) for cell in cells if type(cell) is str]
    room.take(limits.PROSE, sum(filter(limits.LONG_TEXT.__lt__, lengths)))
    room.take_megabytes(limits.TEXT_MB, sum(lengths))


def amounts(
    cells: Sequence[object], place: Callable[[int], str], imbalance: Callable[[Array], float]
) -> tuple[Array, tuple[str, ...]]:
    """The numbers in a SAM's cells, all read with one decimal mark, and a note if that mark was in doubt.

    Where every number could be read with either mark, the reading that balances is the right one.
    """
    plain = _plain(cells)
    if plain is not None and not _could_be_thousands(cells):
        return plain, ()
    readings, notes = _readings(cells, place)
    numbers, doubt = _with_one_mark(cells, readings[:, 0], readings[:, 1], place, imbalance)
    return numbers, (*notes, *doubt)


def _readings(cells: Sequence[object], place: Callable[[int], str]) -> tuple[Array, list[str]]:
    """Each cell read with a decimal point and with a decimal comma, NaN where it cannot be; and notes."""
    notes: list[str] = []
    odd = count(1)

    @lru_cache(_BATCH, typed=True)
    def read(cell: object) -> tuple[float, float]:
        if isinstance(cell, str) and _DIGITS.fullmatch(cell):
            with_point, with_comma = read_digits(cell, "."), read_digits(cell, ",")
        elif isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
            return float(cell), float(cell)
        else:
            if next(odd) > limits.ODD_NUMBERS.most:
                limits.ODD_NUMBERS.require(inf, place(0))
            text = as_text(cell).translate(_CURRENCY).removeprefix("'")
            if not notes and _MISSING.fullmatch(text):
                notes.append(f'"{cell}" was read as zero, first at {place(cells.index(cell))}.')
            if _ZERO.fullmatch(text):
                return 0.0, 0.0
            with_point, with_comma = read_amount(text, "."), read_amount(text, ",")
        if with_point is None and with_comma is None:
            problem = f'"{shortened(as_text(cell))}" is not a number. Type one, or leave the cell empty.'
            if cell == UNSAVED_FORMULA:
                problem = f"this is {UNSAVED_FORMULA}. Open the file in a spreadsheet and save it."
            raise InputError(problem, place(next(i for i, each in enumerate(cells) if each is cell)))
        return nan if with_point is None else with_point, nan if with_comma is None else with_comma

    pairs = np.fromiter(chain.from_iterable(map(read, cells)), float, 2 * len(cells))
    return pairs.reshape(-1, 2), notes


def _with_one_mark(
    cells: Sequence[object],
    with_point: Array,
    with_comma: Array,
    place: Callable[[int], str],
    imbalance: Callable[[Array], float],
) -> tuple[Array, tuple[str, ...]]:
    no_point, no_comma = np.isnan(with_point), np.isnan(with_comma)
    doubtful = np.flatnonzero(~no_point & ~no_comma & (with_point != with_comma))
    if not doubtful.size or no_point.any() != no_comma.any():
        if no_point.any() and doubtful.size:
            return with_comma, ()
        return np.where(no_point, with_comma, with_point), ()
    first = int(doubtful[0])
    text = as_text(cells[first])
    if not no_point.any():
        by_point, by_comma = imbalance(with_point), imbalance(with_comma)
        comma_wins, point_wins = by_comma < by_point / 10 - 1e-9, by_point < by_comma / 10 - 1e-9
        if not comma_wins and not any("," in as_text(cells[i]) for i in doubtful.tolist()):
            return with_point, ()
        if comma_wins or point_wins:
            numbers = with_comma if comma_wins else with_point
            return numbers, (f'"{text}" was read as {numbers[first]:g}, and so on: the SAM balances so.',)
    raise InputError(
        f'"{text}" could be {with_point[first]:g} or {with_comma[first]:g}, and the other cells do not settle it. '
        "Save the table without thousands separators and with one decimal mark, or as .xlsx.",
        place(first),
    )


def _plain(cells: Sequence[object]) -> Array | None:
    """The cells' numbers, found the quick way; None unless all are empty or ordinary numbers."""
    if not set(map(type, cells)) <= {str, float, int, type(None)}:
        return None
    try:
        numbers = np.fromiter((cell or 0 for cell in cells), dtype=float, count=len(cells))
    except (ValueError, OverflowError):
        return None
    return numbers if np.isfinite(numbers).all() else None


def _could_be_thousands(cells: Sequence[object]) -> bool:
    def could_be(cell: str) -> bool:
        return (read_digits if _DIGITS.fullmatch(cell) else read_amount)(cell, ",") is not None

    dotted = (cell for cell in cells if isinstance(cell, str) and "." in cell)
    first = next(dotted, None)
    return first is not None and could_be(first) and all(map(could_be, dotted))


def imbalance(values: Array) -> float:
    """The gaps of a square table as a share of its cells."""
    return float(np.abs(values.sum(axis=0) - values.sum(axis=1)).sum() / (np.abs(values).sum() or 1.0))
