"""Reading a global SAM from a long table: `region,row,column,value`."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError, RepeatedCell
from xlcge.sam.grid import Grid, amounts
from xlcge.sam.long import LongTable, find_long
from xlcge.sam.matrix import Array
from xlcge.sam.world.cells import KINDS, PLACES, Accounts, Cells, Numbers
from xlcge.sam.world.limits import require_room
from xlcge.sam.world.matrix import GLOBE, Sets, WorldSam
from xlcge.text import as_text, listing, nearest, normal_label

_PLAIN = [kind for kind, (axes, _) in KINDS.items() if not axes and kind != "wglo"]
_PREFIXES = [f"{kind}:" for kind, (axes, _) in KINDS.items() if axes]


def world_in(grid: Grid) -> WorldSam | None:
    prefixed = any(":" in str(cell) for row in grid.rows[:300] for cell in row[:16])
    table = find_long(grid) if prefixed else None  # which would be slow on a long table of another kind
    return world_from(table) if table and is_global(table) else None


def is_global(table: LongTable) -> bool:
    """Whether it has several regions, whose accounts have the prefixes of commodities and trade partners."""
    if len(table.region) != 1:
        return False
    prefixes = {_parts(as_text(cell))[0] for cell in set(_column(table, table.receiver)) if ":" in str(cell)}
    regions = {normal_label(as_text(cell)) for cell in set(_column(table, table.region[0]))} - {GLOBE}
    return {"c", "w"} <= prefixes and len(regions) > 1


def world_from(table: LongTable) -> WorldSam:
    """The SAM as it is given. Its balance is not judged here."""
    grid, lines = table.grid, table.lines
    columns = (table.region[0], table.receiver, table.payer)
    region, row, column = (_Labels(table, number) for number in columns)
    sets = _sets(region, row, column)
    require_room(sets, grid.name)
    accounts = Accounts(sets)
    cells = Cells(
        accounts,
        region.numbers(accounts.regions),
        row.numbers(accounts.labels),
        column.numbers(accounts.labels),
        np.zeros(len(lines)),
        lambda entry: grid.place(lines[entry], table.value),
    )
    _require_once(cells)
    values, notes = amounts(_column(table, table.value), cells.locate, lambda v: _imbalance(cells, v))
    cells = replace(cells, value=values)
    _require_places(cells)
    return replace(WorldSam.of(sets, cells.blocks(), (*grid.notes, *notes)), given=cells)


def _column(table: LongTable, column: int) -> list[object]:
    return table.grid.column(column, table.lines)


def _parts(label: str) -> tuple[str, list[str]]:
    """An account's kind, and the members that its label names."""
    prefix, colon, rest = label.partition(":")
    members = rest.rsplit(":", 1) if normal_label(prefix) == "m" else [rest]
    return normal_label(prefix), [member.strip() for member in members] if colon else []


class _Labels:
    """One column of labels, each distinct one looked at once."""

    def __init__(self, table: LongTable, column: int) -> None:
        self._cells = _column(table, column)
        self._place: Callable[[int], str] = lambda entry: table.grid.place(table.lines[entry], column)
        self.texts = {cell: as_text(cell) for cell in dict.fromkeys(self._cells)}
        for cell, text in self.texts.items():
            if not text:
                raise self.refusal(cell, "this line lacks its region or an account. Fill it in.")

    def refusal(self, cell: object, problem: str) -> InputError:
        return InputError(problem, self._place(self._cells.index(cell)))

    def counts(self) -> Counter[str]:
        counts = Counter[str]()
        for cell, count in Counter(self._cells).items():
            counts[normal_label(self.texts[cell])] += count
        return counts

    def numbers(self, labels: tuple[str, ...]) -> Numbers:
        def spelt(label: str) -> tuple[str, ...]:
            return tuple(normal_label(part) for part in label.split(":"))

        known = {spelt(label): number for number, label in enumerate(labels)}
        for cell, text in self.texts.items():
            if spelt(text) not in known:
                raise self.refusal(cell, _unknown(text, labels))
        number = {cell: known[spelt(text)] for cell, text in self.texts.items()}
        return np.fromiter(map(number.__getitem__, self._cells), np.intp, len(self._cells))


def _unknown(label: str, labels: tuple[str, ...]) -> str:
    kind, members = _parts(label)
    if kind in ("tm", "te", "m") and members and normal_label(members[-1]) == GLOBE:
        return f'"{label}" cannot be: trade with {GLOBE} bears no tax or margin. Move the amount to a region.'
    if kind in ("w", "tm", "te", "m") and len(members) == len(KINDS[kind][0]):
        return f'"{label}" names a region that has no lines.{nearest(label, labels)} Correct it, or add that region.'
    return (
        f'"{label}" is no account of a global SAM.{nearest(label, labels)} A label starts with '
        f"{listing(_PREFIXES, 9, 'or')}, or is {listing(_PLAIN, last='or')}. A margin is m:SERVICE:SOURCE."
    )


def _distinct(labels: Iterable[str]) -> tuple[str, ...]:
    spelling: dict[str, str] = {}
    for label in filter(None, labels):
        spelling.setdefault(normal_label(label), label)
    return tuple(spelling.values())


def _sets(region: _Labels, row: _Labels, column: _Labels) -> Sets:
    regions = tuple(label for label in _distinct(region.texts.values()) if normal_label(label) != GLOBE)
    counts = region.counts()
    for cell, name in region.texts.items():
        if ":" in name:
            raise region.refusal(cell, f'the region "{name}" has a colon in its name. Take it out.')
        if normal_label(name) != GLOBE and counts[normal_label(name)] < 4:
            others = [other for other in (*regions, GLOBE) if normal_label(other) != normal_label(name)]
            raise region.refusal(
                cell,
                f'region "{name}" has too few lines to be a SAM.{nearest(name, others)} '
                "Correct its name, or delete its lines.",
            )
    named = [_parts(text) for side in (row, column) for text in side.texts.values()]

    def members(*kinds: str) -> tuple[str, ...]:
        return _distinct(each[0] for wanted in kinds for kind, each in named if kind == wanted and each)

    commodities, carrying = members("c", "m"), set(map(normal_label, members("m")))
    services = tuple(label for label in commodities if normal_label(label) in carrying)
    return Sets(regions, commodities, members("a"), members("f", "tf"), members("h"), services)


def _require_once(cells: Cells) -> None:
    count = len(cells.accounts.labels)
    codes = (cells.region * count + cells.row) * count + cells.column
    order = np.argsort(codes, kind="stable")
    for at in np.flatnonzero(np.diff(codes[order]) == 0)[:1].tolist():
        first, again = order[at : at + 2].tolist()
        raise RepeatedCell(
            f"cell {cells.name(first)} is given again at {cells.locate(again)}. Keep one line, or add them up.",
            cells.locate(first),
        )


def _require_places(cells: Cells) -> None:
    for entry in np.flatnonzero(np.abs(cells.value) > 1e150)[:1].tolist():
        raise InputError(f"{cells.value[entry]:g} is not an amount. Correct it.", cells.locate(entry))
    homeless = cells.value != 0
    for place in PLACES:
        homeless[cells.at(place)[0]] = False
    for entry in np.flatnonzero(homeless)[:1].tolist():
        others = f", nor for {homeless.sum() - 1} more" if homeless.sum() > 1 else ""
        raise InputError(
            f"a global SAM has no place for cell {cells.name(entry)}{others}. The column pays the row: "
            "correct the labels, or add the amount to a cell that the manual lists.",
            cells.locate(entry),
        )


def _imbalance(cells: Cells, values: Array) -> float:
    gaps = cells.totals(cells.row, values) - cells.totals(cells.column, values)
    return float(np.abs(gaps).sum() / (np.abs(values).sum() or 1.0))
