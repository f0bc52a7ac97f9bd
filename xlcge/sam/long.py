"""A SAM as a long table: one line per cell, perhaps with a column that names its region."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import combinations, compress

import numpy as np

from xlcge.errors import InputError, RegionNeeded, RepeatedCell
from xlcge.sam.grid import Grid, amounts, imbalance, is_number
from xlcge.sam.limits import require_few_accounts
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.totals import is_total
from xlcge.text import as_text, listing, nearest, normal_label

_RECEIVER = re.compile(r"r|to|rlab|(row|receiv|recip|ligne|fila|linha|zeile|dest).*")
_PAYER = re.compile(r"c|from|clab|(col|payer|paying|spend|spalte|source|orig).*")
_VALUE = re.compile(r"(val|amount|flow|montant|monto|wert).*")
_REGION = re.compile(r"(reg|countr|pays|pa[ií]s|land|iso|econom|year|ann[ée]e|a[ñn]o|scen|period).*")
_WIDEST = 16
_FEWEST_LINES = 4
_MOST_LABELS = 50_000  # a column with more different cells holds something else than accounts


@dataclass(frozen=True)
class LongTable:
    """Where a grid keeps each part of a long table."""

    grid: Grid
    lines: list[int]
    receiver: int
    payer: int
    value: int
    region: tuple[int, ...]

    def regions(self) -> dict[str, list[int]]:
        """The lines of each region. A table without regions has one, whose name is empty."""
        if not self.region:
            return {"": self.lines}
        spelling: dict[str, str] = {}
        lines: dict[str, list[int]] = {}
        own_lines: dict[tuple[object, ...], list[int]] = {}
        keys = zip(*(self.grid.column(column, self.lines) for column in self.region), strict=True)
        for line, key in zip(self.lines, keys, strict=True):
            if key not in own_lines:
                if not (name := " ".join(map(as_text, key)).strip()):
                    raise InputError(
                        "this line has no region. Fill it in.", self.grid.place(line, self.region[0])
                    )
                own_lines[key] = lines.setdefault(spelling.setdefault(normal_label(name), name), [])
            own_lines[key].append(line)
        for name, own in lines.items():
            if len(own) < _FEWEST_LINES:
                raise InputError(
                    f'region "{name}" has too few lines to be a SAM.{nearest(name, lines.keys() - {name})} '
                    "Correct its name, or delete its lines.",
                    self.grid.place(own[0], self.region[0]),
                )
        return lines

    def sam(self, region: str | None) -> Sam:
        grid, lines = self.grid, self._lines_of(region)
        labels: dict[str, tuple[int, str]] = {}
        rows, columns = (self._numbered(lines, column, labels) for column in (self.receiver, self.payer))
        count = len(labels)
        origin = np.full((count, count), -1, dtype=np.int32)
        origin[rows, columns] = lines
        for i in np.flatnonzero(origin[rows, columns] != lines)[:1].tolist():
            raise RepeatedCell(
                f"cell ({grid.text(lines[i], self.receiver)}, {grid.text(lines[i], self.payer)}) is given again "
                f"at {grid.place(int(origin[rows[i], columns[i]]), self.value)}. Keep one line, or add them up.",
                grid.place(lines[i], self.value),
            )

        def square(numbers: Array) -> Array:
            values = np.zeros((count, count))
            values[rows, columns] = numbers
            return values

        numbers, notes = amounts(
            grid.column(self.value, lines),
            lambda i: grid.place(lines[i], self.value),
            lambda numbers: imbalance(square(numbers)),
        )
        return Sam(
            tuple(label for _, label in labels.values()),
            square(numbers),
            notes=(*grid.notes, *notes),
            locate=lambda i, j: grid.place(int(origin[i, j]), self.value) if origin[i, j] >= 0 else "",
        )

    def _lines_of(self, region: str | None) -> list[int]:
        regions, at = self.regions(), self.grid.name
        if region is None and len(regions) == 1:
            return next(iter(regions.values()))
        if not self.region:
            raise InputError("the table has no region column. Leave out --region.", at)
        names = listing(list(regions), most=70)
        if region is None:
            raise RegionNeeded(f"the table has {len(regions)} regions: {names}.", at)
        for name, lines in regions.items():
            if normal_label(name) == normal_label(region):
                return lines
        raise InputError(
            f'there is no region "{region}".{nearest(region, regions)} The table has {names}.', at
        )

    def _numbered(self, lines: list[int], column: int, labels: dict[str, tuple[int, str]]) -> list[int]:
        """The number of each line's account, adding the accounts that are new to `labels`."""
        cells = self.grid.column(column, lines)
        number = {}
        for cell in dict.fromkeys(cells):
            if not (label := as_text(cell)):
                at = self.grid.place(lines[cells.index(cell)], column)
                raise InputError("this line has an amount but no account. Fill it in.", at)
            number[cell] = labels.setdefault(normal_label(label), (len(labels), label))[0]
        require_few_accounts(len(labels), self.grid.name)
        return [number[cell] for cell in cells]


def find_long(grid: Grid) -> LongTable | None:
    """Find two columns that name the same accounts again and again, and a column of amounts."""
    if "long" not in grid.found:
        grid.found["long"] = _search(grid)
    return grid.found["long"]


def _search(grid: Grid) -> LongTable | None:
    lines = [i for i in grid.filled_rows() if len(grid.rows[i]) > 1]
    if len(lines) < _FEWEST_LINES or len(grid.rows[lines[len(lines) // 2]]) > _WIDEST:
        return None
    first = next((i for i in lines[:200] if _is_entry(grid, i)), None)
    if first is None:
        return None
    above = [i for i in lines[:200] if i < first]
    # A line of accounts whose amount is mistyped is not the heading.
    body = [grid.rows[i] for i in lines[len(above) : 5000] if above and grid.rows[i] != grid.rows[above[-1]]]
    below = set(map(as_text, {cell for row in body for cell in row[:_WIDEST]})) - {""}
    while above and sum(as_text(cell) in below for cell in grid.rows[above[-1]]) > 1:
        above.pop()
    width = min(_WIDEST, max(len(grid.rows[i]) for i in lines[:200] if i >= first))
    header = [normal_label(grid.text(above[-1], column)) if above else "" for column in range(width)]
    lines = lines[len(above) :]
    sample = lines[:: max(1, len(lines) // 300)]
    numeric = [j for j in range(width) if sum(is_number(grid.cell(i, j)) for i in sample) > len(sample) / 2]
    if not numeric:
        return None
    value = next((j for j in numeric if _VALUE.fullmatch(header[j])), numeric[-1])
    pair = _label_columns(grid, lines, header, [j for j in range(width) if j != value], numeric)
    if pair is None:
        return None
    # A total has no second account, and a footnote no amount either; headings may be repeated at each page.
    heading = grid.rows[above[-1]] if above else None

    def is_data(line: int, receiver: object, payer: object) -> bool:
        named = (receiver not in (None, "")) + (payer not in (None, ""))
        if named == 1:
            return is_number(grid.cell(line, value)) and not is_total(
                as_text(receiver or payer), exactly=True
            )
        return named == 2 and grid.rows[line] != heading

    lines = list(compress(lines, map(is_data, lines, *(grid.column(column, lines) for column in pair))))
    others = [j for j in range(width) if j not in (*pair, value)]
    unnamed = [j for j in others if j in numeric and j > max(pair) and not _REGION.fullmatch(header[j])]
    if unnamed and not _VALUE.fullmatch(header[value]):
        raise InputError(
            'more than one column holds amounts. Head the one to read "value", or remove the others.',
            grid.place(lines[0], value),
        )
    others = [j for j in others if j not in unnamed]
    return LongTable(grid, lines, *pair, value, _region_columns(grid, lines, header, pair, others))


def _is_entry(grid: Grid, line: int) -> bool:
    filled = [cell for cell in grid.rows[line] if as_text(cell)]
    return len(filled) > 2 and any(map(is_number, filled))


def _label_columns(
    grid: Grid, lines: list[int], header: list[str], columns: list[int], numeric: list[int]
) -> tuple[int, int] | None:
    """The columns of the receiver and of the payer."""

    @cache
    def labels(column: int) -> set[str]:
        cells = set(grid.column(column, lines))
        return set() if len(cells) > _MOST_LABELS else {normal_label(as_text(cell)) for cell in cells} - {""}

    def named(column: int) -> bool:
        return bool(_RECEIVER.fullmatch(header[column]) or _PAYER.fullmatch(header[column]))

    pairs = []
    for left, right in combinations([j for j in columns if j not in numeric or named(j)], 2):
        both, either = labels(left) & labels(right), labels(left) | labels(right)
        repeated = len(both) > max(2, len(either) / 2) and len(either) < len(lines)
        if repeated and any(map(str.isalnum, "".join(both))):
            pairs.append((-len(both), -named(left) - named(right), sum(map(len, both)), left, right))
    if not pairs:
        return None
    left, right = min(pairs)[-2:]
    if _PAYER.fullmatch(header[left]) or _RECEIVER.fullmatch(header[right]):
        return right, left
    return left, right


def _region_columns(
    grid: Grid, lines: list[int], header: list[str], pair: tuple[int, int], others: list[int]
) -> tuple[int, ...]:
    """The columns that tell apart lines for the same cell, or else one that is headed as a region."""
    if not others:
        return ()

    def distinct(*columns: int) -> int:
        return len(set(zip(*(grid.column(column, lines) for column in columns), strict=True)))

    chosen: list[int] = []
    count = distinct(*pair)
    for column in sorted(others, key=lambda j: not _REGION.fullmatch(header[j])):
        # A column of line numbers or remarks tells lines apart too, but into groups too small for a SAM.
        if count < len(lines) >= 5 * distinct(column) and (finer := distinct(*pair, *chosen, column)) > count:
            chosen.append(column)
            count = finer
    constant = [j for j in others if _REGION.fullmatch(header[j]) and grid.text(lines[0], j)]
    return tuple(sorted(chosen) or constant[:1])
