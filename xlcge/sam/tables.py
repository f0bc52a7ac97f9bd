"""The small tables that say something about each account: its role, or what it is aggregated into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from xlcge.errors import InputError
from xlcge.sam.limits import ENTRIES, ENTRY_CELLS
from xlcge.text import as_text, nearest, normal_label

if TYPE_CHECKING:
    from xlcge.sam.grid import Grid


_REMARKS = ("note", "desc", "comment", "source", "unit")


@dataclass(frozen=True)
class Entry:
    """What the user says about one account, where they said it, and the other columns of that line."""

    account: str
    value: str
    at: str | None = None
    more: Mapping[str, str] = field(default_factory=dict)

    def target(self, noun: str = "account") -> str:
        """In an aggregation, the name of what the account joins."""
        if not self.value.strip():
            raise InputError(
                f'"{self.account}" is aggregated into nothing. Name the {noun} it joins.', self.at
            )
        return self.value.strip()


Mapped = Mapping[str, str] | Sequence[Entry]  # an aggregation, from Python or from a table


def as_entries(into: Mapped) -> Sequence[Entry]:
    return [Entry(*pair) for pair in into.items()] if isinstance(into, Mapping) else into


def read_entries(path: str | Path, column: str) -> list[Entry]:
    """Read a table with the columns `account` and `column`. Without headings, they are its first two."""
    from xlcge.sam.files import read_grids  # every Solve imports this module, and none reads a file

    grids = read_grids(path)
    if (headed := entries_in(grids, column)) is not None:
        return headed
    for grid in grids:
        filled = [row for row in grid.rows if row and any(map(as_text, row))]
        if filled and max(map(len, filled)) == 2 and normal_label(as_text(filled[0][0])) != "account":
            return _entries(grid, 0, ["account", column], column)
    raise InputError(
        f'the table needs a first line with the headings "account" and "{column}".', Path(path).name
    )


def entries_in(grids: Sequence["Grid"], column: str) -> list[Entry] | None:
    """The entries of the first grid that has the headings `account` and `column`."""
    for grid in grids:
        for line, row in enumerate(grid.rows[:50]):
            header = [normal_label(as_text(cell)) for cell in row]
            if "account" in header and column in header:
                return _entries(grid, line + 1, header, column)
    return None


def parameter_table(grids: Sequence["Grid"]) -> list[tuple[str, str]] | None:
    """A table `name,index1,...,value` as settings, each with its place. A blank index means all."""
    for grid in grids:
        for line, row in enumerate(grid.rows[:50]):
            header = [normal_label(as_text(cell)) for cell in row]
            if "name" in header and "value" in header:
                return [
                    setting
                    for k in _lines_from(grid, line + 1, len(header))
                    if (setting := _setting(grid, k, header))
                ]
    return None


def _lines_from(grid: "Grid", first: int, width: int) -> list[int]:
    lines = grid.filled_rows(first)
    ENTRIES.require(len(lines), grid.name)
    ENTRY_CELLS.require(len(lines) * width, grid.name)
    return lines


def _setting(grid: "Grid", line: int, header: list[str]) -> tuple[str, str] | None:
    name, value = (grid.text(line, header.index(column)) for column in ("name", "value"))
    first, last = sorted(map(header.index, ("name", "value")))
    for j in range(first + 1, last):
        if grid.text(line, j) and not header[j].startswith(("index", *_REMARKS)):
            raise InputError(
                f'"{grid.text(line, j)}" would not be read. Head its column "index1" or "index2" if it is a label, '
                'or "note" if it is not.',
                grid.place(line, j),
            )
    after = header.index("value") + 1
    if not any(header[after : after + 1]) and grid.text(line, after).isdigit():
        raise InputError(
            f"a comma has cut this value in two. Write it as {value}.{grid.text(line, after)}.",
            grid.place(line, after - 1),
        )
    labels = [grid.text(line, j) or "*" for j, column in enumerate(header) if column.startswith("index")]
    while labels[-1:] == ["*"]:
        labels.pop()
    setting = f"{name}[{','.join(labels)}]={value}" if labels else f"{name}={value}"
    return (setting, grid.place(line, header.index("value"))) if name or value else None


def _entries(grid: "Grid", first: int, header: list[str], column: str) -> list[Entry]:
    entries, named = [], {name: j for j, name in enumerate(header) if name}
    for line in _lines_from(grid, first, len(named)):
        cells = {name: grid.text(line, j) for name, j in named.items()}
        account, value = cells.pop("account"), cells.pop(column)
        if value and not account:
            raise InputError(
                "this line names no account. Fill it in.", grid.place(line, header.index("account"))
            )
        if account:
            entries.append(Entry(account, value, grid.place(line, header.index(column)), cells))
    return entries


def by_position(entries: Sequence[Entry], labels: Sequence[str]) -> dict[int, Entry]:
    """Each entry under its account's position. An unknown account, or one given two values, is refused."""
    position = {normal_label(label): i for i, label in enumerate(labels)}
    found: dict[int, Entry] = {}
    for entry in entries:
        if normal_label(entry.account) not in position:
            if normal_label(entry.value) == "ignore":
                continue  # totals are left out on reading, so an entry that ignores one finds nothing
            raise InputError(
                f'the SAM has no account "{entry.account}".{nearest(entry.account, labels)} '
                "Correct the label, or delete the line.",
                entry.at or "Accounts",
            )
        earlier = found.setdefault(position[normal_label(entry.account)], entry)
        if normal_label(earlier.value) != normal_label(entry.value):
            raise InputError(
                f'"{entry.account}" is assigned to both {earlier.value} and {entry.value}. Keep one of them.',
                entry.at,
            )
    return found
