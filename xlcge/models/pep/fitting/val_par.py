"""PEP's own parameter file, VAL_PAR: blocks of one sheet, each with a title and a line of column labels."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.modelling import Definition
from xlcge.modelling.family import Typed
from xlcge.modelling.items import Role
from xlcge.sam.grid import Grid
from xlcge.text import listing, normal_label, read_number

IN_COLUMNS = ("sigma_kd", "sigma_ld", "sigma_va", "sigma_xt", "sigma_m", "sigma_xd", "n")
IN_ROWS = ("frisch", "sh0o", "tr0o", "ttdh0o", "ttdf0o")
BY_TITLE = {r"\bj ?, ?i\b": "sigma_X", r"\bin (ag|h)\b": "sigma_Y", "deprec": "delta", "invest": "sigma_INV"}
DYNAMIC = ("n", "delta", "sigma_INV")


class _Number(NamedTuple):
    name: str
    labels: tuple[str, ...]
    text: str
    at: str


def read_val_par(grids: Sequence[Grid], definition: Definition) -> tuple[list[Typed], list[str]] | None:
    grids = [
        grid
        for grid in grids
        if any(normal_label(grid.text(*cell)) in IN_COLUMNS[:-1] for cell in _cells(grid))
    ]
    if not grids:
        return None
    settings: list[Typed] = []
    unused: dict[str, None] = {}
    growth: dict[int, _Number] = {}
    given: dict[str, set[tuple[str, ...]]] = {}
    agents = {normal_label(label) for label in definition.TR.dimensions[0].labels}
    for number in (number for grid in grids for number in _numbers(grid)):
        name, labels, text, at = number
        last = labels[-1]
        name = "n" if normal_label(name) == "n" else name
        if name in DYNAMIC and not definition.periods:
            unused[name] = None
        elif name == "n" and labels[0].isdecimal():
            growth[int(labels[0])] = number
        elif read_number(text) != 0 or normal_label(last) not in agents or _applies(definition, name, last):
            settings.append((f"{name}[{','.join(labels)}]={text}", at))
            given.setdefault(normal_label(name), set()).add(labels)
    notes = [f"Without periods, the file's {listing(list(unused))} play no part."] if unused else []
    keys = [item for item in definition.having(Role.KEY) if normal_label(item.name) in given]
    if partial := [item.name for item in keys if len(given[normal_label(item.name)]) < item.size]:
        notes.append(f"The file leaves out some values of {listing(partial, 12)}. Those keep their defaults.")
    count = len(definition.periods)
    if growth and min(growth) != 1:
        raise InputError("number the periods from 1.", growth[min(growth)].at)
    settings += [
        (f"n@{period}-={each.text}", each.at) for period, each in sorted(growth.items()) if period <= count
    ]
    if growth and max(growth) < count - 1:
        notes.append(
            f"The file's population growth (n) ends in period {max(growth)}. Later periods keep that rate."
        )
    return settings, notes


def _applies(definition: Definition, name: str, agent: str) -> bool:
    """Whether a parameter has a cell for this agent.

    Households and firms share a block, in which a zero may stand for a blank.
    """
    keys = (item for item in definition.items.values() if item.chosen)
    item = next(item for item in keys if normal_label(item.name) == normal_label(name))
    by_agent = normal_label(name) in (*IN_ROWS, "sigma_y")
    return not by_agent or normal_label(agent) in map(normal_label, item.dimensions[-1].labels)


def _cells(grid: Grid) -> Iterator[tuple[int, int]]:
    return ((row, column) for row, cells in enumerate(grid.rows) for column in range(len(cells)))


def _numbers(grid: Grid) -> Iterator[_Number]:
    """Every number in the file.

    A line of labels is one whose first column is empty. A line with only its first column is a title.
    """
    side = min(column for row, column in _cells(grid) if grid.text(row, column))
    title, header = "", dict[int, str]()
    for row, cells in enumerate(grid.rows):
        label = grid.text(row, side)
        entries = {c: text for c in range(side + 1, len(cells)) if (text := grid.text(row, c))}
        if not entries:
            title = label or title
        elif not label:
            header = entries
            if any(read_number(text) is not None and not text.isdecimal() for text in entries.values()):
                raise InputError("this line of numbers has no label. Type it here.", grid.place(row, side))
        for column, text in entries.items() if label else ():
            at = grid.place(row, column)
            if column not in header:
                raise InputError("this entry has no label above it. Type one, or remove the entry.", at)
            if normal_label(header[column]) in IN_COLUMNS and not _titled(title):
                yield _Number(header[column], (label,), text, at)
            elif normal_label(label) in IN_ROWS:
                yield _Number(label, (header[column],), text, at)
            elif name := _titled(title):
                yield _Number(name, (label, header[column]), text, at)
            else:
                raise InputError(
                    f'it is not clear which parameter this is, under "{title}" and "{header[column]}". '
                    "Keep the titles and headings of PEP's own file, or use a table name,index1,index2,value.",
                    at,
                )


def _titled(title: str) -> str | None:
    return next((name for pattern, name in BY_TITLE.items() if re.search(pattern, normal_label(title))), None)
