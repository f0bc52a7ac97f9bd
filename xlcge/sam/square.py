"""A SAM as a square table, found among titles, descriptions, totals and check lines."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice, product

from xlcge.errors import InputError
from xlcge.sam.check import judge
from xlcge.sam.grid import Grid, Row, amounts, imbalance, is_number
from xlcge.sam.limits import SQUARE_LINES, require_few_accounts
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.totals import is_total
from xlcge.text import as_text, listing, nearest, normal_label

# Each account's line or column in the grid, and its label.
Axis = dict[int, str]

_CHECK = re.compile(r"(check|chk|err|dif|resid|gap|[ée]cart|contr[oô]le|verif|share|%).*|.*%")
_NEAR_EDGE = 12


@dataclass(frozen=True)
class SquareTable:
    """The line of a grid that labels the columns, and the column that labels the lines."""

    grid: Grid
    top: int
    left: int

    @cached_property
    def _below(self) -> list[int]:
        """The lines below the labels that are not empty."""
        return self.grid.filled_rows(self.top + 1)

    def sam(self, region: str | None) -> Sam:
        grid = self.grid
        if region is not None:
            raise InputError("a square table has no regions. Leave out --region.", grid.name)
        SQUARE_LINES.require(len(self._below), grid.name)
        rows, columns, notes = self._axes()
        column_of = {normal_label(label): j for j, label in columns.items()}
        lines = [i for i, label in rows.items() if normal_label(label) in column_of]
        places = [column_of[normal_label(rows[i])] for i in lines]
        require_few_accounts(sum(not is_total(rows[i]) for i in lines), grid.name)
        # What follows a total is not data, and may hold anything.
        totals = [(i, j) for i, j in zip(lines, places, strict=True) if is_total(rows[i], exactly=True)]

        def is_data(i: int, j: int) -> bool:
            follows_total = any(i > line and j > place for line, place in totals)
            return (i, j) not in totals and not (follows_total and _CHECK.fullmatch(normal_label(rows[i])))

        kept = [cell for cell in zip(lines, places, strict=True) if is_data(*cell)]
        lines, places = [i for i, _ in kept], [j for _, j in kept]
        values, read_notes = self._block(lines, places)
        sam = Sam(
            tuple(rows[i] for i in lines),
            values,
            descriptions=self._descriptions(lines, places),
            notes=(*grid.notes, *notes, *read_notes),
            locate=lambda i, j: grid.place(lines[i], places[j]),
        )
        return self._without_strays(sam, rows, columns, lines, places)

    def _block(self, lines: list[int], places: list[int]) -> tuple[Array, tuple[str, ...]]:
        count, width = len(lines), max(places, default=0) + 1
        cells: list[object] = []
        for line in lines:
            row = (*self.grid.rows[line], *[None] * (width - len(self.grid.rows[line])))
            cells += map(row.__getitem__, places)
        numbers, notes = amounts(
            cells,
            lambda i: self.grid.place(lines[i // count], places[i % count]),
            lambda numbers: imbalance(numbers.reshape(count, count)),
        )
        return numbers.reshape(count, count), notes

    def _axes(self) -> tuple[Axis, Axis, list[str]]:
        """The labels of the lines and of the columns, each used once."""
        grid, top, left = self.grid, self.top, self.left
        columns = {j: text for j in range(left + 1, len(grid.rows[top])) if (text := grid.text(top, j))}
        rows = {i: text for i in self._below if (text := grid.text(i, left))}
        rows = {i: text for i, text in rows.items() if grid.rows[i][left:] != grid.rows[top][left:]}
        shared = _shared(rows, columns)
        if not _repeated(rows, shared) and not _repeated(columns, shared):
            return rows, columns, []
        for up, back in ((top - 1, left - 1), (top - 2, left - 1), (top - 1, left - 2)):
            if up >= 0 and back >= 0:
                outer_rows = _filled({i: grid.text(i, back) for i in self._below})
                outer_columns = _filled({j: grid.text(up, j) for j in range(left + 1, max(columns) + 1)})
                long_rows, long_columns = _joined(outer_rows, rows), _joined(outer_columns, columns)
                both = _shared(long_rows, long_columns)
                if len(both) > len(shared) and not _repeated(long_rows, both) + _repeated(long_columns, both):
                    return long_rows, long_columns, []
        in_rows, in_columns = (
            [k for k in map(normal_label, axis.values()) if k in shared] for axis in (rows, columns)
        )
        if in_rows == in_columns:
            note = "Labels that are used twice were paired in order, and the second was marked (2)."
            return _counted(rows), _counted(columns), [note]
        if twice := _repeated(rows, shared):
            label, at = rows[twice[0]], grid.place(twice[0], left)
        else:
            label, at = columns[(j := _repeated(columns, shared)[0])], grid.place(top, j)
        raise InputError(
            f'"{label}" labels more than one {"row" if twice else "column"}. '
            "Give each account its own label, and keep one SAM on the sheet.",
            at,
        )

    def _descriptions(self, lines: list[int], places: list[int]) -> tuple[str, ...]:
        """The words beside each row's label, with the heading of its group."""
        parts = []
        for column in range(min(places)):
            texts = {i: self.grid.text(i, column) for i in lines}
            filled = [text for text in texts.values() if text]
            if column != self.left and len(filled) > 1 and not any(map(is_number, filled)):
                grouping = column < self.left and len(filled) < len(lines) / 2
                parts.append(list((_filled(texts) if grouping else texts).values()))
        return tuple(" - ".join(filter(None, words)) for words in zip(*parts, strict=True))

    def _without_strays(
        self, sam: Sam, rows: Axis, columns: Axis, lines: list[int], places: list[int]
    ) -> Sam:
        """Account for the lines and columns that hold amounts but have no partner."""
        grid = self.grid
        end = next((i for i in rows if i > max(lines) and is_total(rows[i])), len(grid.rows))
        edge = next((j for j in columns if j > max(places) and is_total(columns[j])), None)
        edge = edge or max(len(grid.rows[i]) for i in lines)
        used_lines, used_places = set(lines), set(places)
        odd_rows = [
            (rows.get(i, ""), "row", grid.place(i, self.left))
            for i in self._below
            if i < end
            and i not in used_lines
            and not _is_check(rows.get(i, ""))
            and (i in rows or i > min(lines))
            if _has_amounts([grid.cell(i, j) for j in places]) and grid.rows[i] != grid.rows[self.top]
        ]
        odd_columns = [
            (columns.get(j, ""), "column", grid.place(self.top, j))
            for j in range(self.left + 1, edge)
            if j not in used_places
            and not _is_check(columns.get(j, ""))
            and (j in columns or j > min(places))
            if _has_amounts([grid.cell(i, j) for i in lines])
        ]
        odd = odd_rows + odd_columns
        if not odd:
            return sam
        named_rows, named_columns = (
            [name for name, _, _ in side if name] for side in (odd_rows, odd_columns)
        )
        if not (named_rows and named_columns) and sam.values.any() and judge(sam).acceptable:
            places_left = listing([f"the {side} at {at}" for _, side, at in odd])
            return sam.noting(f"The SAM balances without {places_left}, which was not read.")
        label, side, at = next((stray for stray in odd if stray[0]), odd[0])
        other, choices = ("column", named_columns) if side == "row" else ("row", named_rows)
        problem = (
            f'{side} "{label}" has no {other} with the same label' if label else f"this {side} has no label"
        )
        raise InputError(
            f"{problem}.{nearest(label, choices)} Give each account one row and one column with the same label, "
            f"or delete the {side} if it is not an account.",
            at,
        )


def _shared(rows: Axis, columns: Axis) -> set[str]:
    return set(map(normal_label, rows.values())) & set(map(normal_label, columns.values()))


def _is_check(label: str) -> bool:
    return is_total(label) or bool(_CHECK.fullmatch(normal_label(label)))


def _has_amounts(cells: list[object]) -> bool:
    return any(is_number(cell) and as_text(cell).strip("0.,-") for cell in set(cells))


def _repeated(axis: Axis, among: set[str]) -> list[int]:
    """The positions at which an account's label comes again."""
    first = {normal_label(label): at for at, label in reversed(axis.items())}
    return [
        at
        for at, label in axis.items()
        if normal_label(label) in among and first[normal_label(label)] != at and not is_total(label)
    ]


def _filled(axis: Axis) -> Axis:
    """The headings with their blanks filled in, since one in a merged cell holds until the next."""
    last = ""
    return {at: (last := text or last) for at, text in axis.items()}


def _joined(outer: Axis, inner: Axis) -> Axis:
    return {
        at: f"{outer[at]}.{text}" if outer[at] and not is_total(text) else text for at, text in inner.items()
    }


def _counted(axis: Axis) -> Axis:
    seen: Counter[str] = Counter()
    result = {}
    for at, label in axis.items():
        seen[normal_label(label)] += 1
        result[at] = label if seen[normal_label(label)] == 1 else f"{label} ({seen[normal_label(label)]})"
    return result


def find_square(grid: Grid) -> SquareTable | None:
    """Find the line and the column that share the most labels, to the right of and below where they cross."""
    lines = grid.filled_rows()[: SQUARE_LINES.most]
    filled = [i for i in lines if len(grid.rows[i]) > 3]
    tops = list(
        islice((i for n, i in enumerate(filled) if n < _NEAR_EDGE or _is_wordy(grid.rows[i][-6:])), 60)
    )
    headings = {i: _positions(enumerate(grid.rows[i])) for i in tops}
    starts = {next((j for j, cell in enumerate(grid.rows[i]) if as_text(cell)), 0) for i in filled[:500]}
    best: tuple[float, float, int, int] | None = None
    lefts = sorted({start + step for start in sorted(starts)[:_NEAR_EDGE] for step in range(6)})
    for left in lefts if tops else ():
        side = _positions(zip(lines, grid.column(left, lines), strict=True))
        for top, heading in headings.items():
            shared = [
                name for name in heading.keys() & side.keys() if heading[name] > left and side[name] > top
            ]
            words = sum(not is_number(name) for name in shared)
            counted = sum(name.isdigit() for name in shared)
            # Labels may be whole numbers, but then nearly all of the line is labels.
            beyond = sum(at > left for at in heading.values())
            if words > 2 or (words + counted > max(3, 0.8 * beyond) and "0" not in shared):
                found = (words + 0.45 * counted, -sum(map(len, shared)) / len(shared), -top, -left)
                best = max(best or found, found)
    table = SquareTable(grid, -best[2], -best[3]) if best else None
    if best and best[0] > 0.4 * len(headings[-best[2]]):
        return table
    return _by_position(grid, lines, tops[:_NEAR_EDGE], lefts) or table


def _by_position(grid: Grid, lines: list[int], tops: list[int], lefts: list[int]) -> SquareTable | None:
    """A table whose columns are numbered or abbreviated. That it balances shows them to be in its rows' order."""
    note = "The columns are labelled otherwise than the rows. They were paired in order, and then balance."

    @cache
    def labels_in(column: int) -> Axis:
        return {i: text for i in lines if (text := grid.text(i, column)) and not _is_check(text)}

    @cache
    def labels_of(line: int) -> Axis:
        texts = map(as_text, grid.rows[line])
        return {j: text for j, text in enumerate(texts) if text and not _is_check(text)}

    for top, left in product(tops, lefts):
        places = [j for j in labels_of(top) if j > left]
        if len(places) < 5:
            continue
        labels = [text for i, text in labels_in(left).items() if i > top]
        if len(labels) != len(places) or any(map(is_number, labels)):
            continue
        heading = [as_text(cell) for cell in grid.rows[top]]
        for place, label in zip(places, labels, strict=True):
            heading[place] = label
        rows = [*grid.rows[:top], heading, *grid.rows[top + 1 :]]
        table = SquareTable(replace(grid, rows=rows, notes=(*grid.notes, note)), top, left)
        with suppress(InputError):
            if (values := table.sam(None).values).any() and imbalance(values) < 0.01:
                return table
    return None


def _is_wordy(cells: Row) -> bool:
    texts = [text for cell in cells if len(text := as_text(cell)) > 0]
    return sum(not is_number(text) and any(map(str.isalpha, text)) for text in texts) > max(1, len(texts) / 2)


def _positions(cells: Iterable[tuple[int, object]]) -> dict[str, int]:
    """The last position of each text that could be a label."""
    last = {cell: at for at, cell in cells}
    texts = ((normal_label(as_text(cell)), at) for cell, at in sorted(last.items(), key=lambda item: item[1]))
    return {text: at for text, at in texts if any(map(str.isalnum, text))}
