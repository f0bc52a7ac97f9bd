"""Reading the auxiliary tables of a SAM from grids of cells."""

from collections.abc import Iterable, Sequence

from xlcge.errors import InputError
from xlcge.sam.auxiliary import FORMS, Form, Labels, Table
from xlcge.sam.grid import Grid, amounts, is_number
from xlcge.sam.limits import TABLE_VALUES
from xlcge.text import as_text, listing, normal_label

Line = tuple[Labels, int, int]  # its labels, and the row and column of its value
_KNOWN = {normal_label(name): form for name, form in FORMS.items()}
_UNSUMMED = ("eta00", "split", "maptr")  # no sum would show that n/a had been read as zero
_REMARKS = ("note", "desc", "comment", "source", "unit")


def form_of(name: str) -> Form | None:
    """The table that a sheet, a GAMS statement or a file without its extension is named after."""
    return _KNOWN.get(normal_label(name))


def read_tables(grids: Iterable[tuple[Form, Grid]]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for form, grid in grids:
        table = read_table(form, grid)
        if (earlier := tables.setdefault(form.name, table)) is not table:
            raise InputError(f"{form.name} is also given at {earlier.at}. Keep one of them.", table.at)
    return tables


def read_table(form: Form, grid: Grid) -> Table:
    """Read one auxiliary table.

    One line for each value, with or without headings; or with the last column's labels as the headings.
    """
    lines = _lines(form, grid)
    cells = [grid.cell(row, column) for _, row, column in lines]
    places = [grid.place(row, column) for _, row, column in lines]
    for cell, place in zip(cells, places, strict=True) if form.name in _UNSUMMED else ():
        if not is_number(cell) and normal_label(as_text(cell)) != "eps":
            raise InputError(f'"{as_text(cell)}" is not a number. Type one, or delete the line.', place)
    # Both readings of a doubtful decimal mark count as equally good, so a point is taken as one.
    numbers = amounts(cells, places.__getitem__, lambda _: 0.0)[0].tolist() if cells else []
    seen: dict[Labels, str] = {}
    for (labels, *_), place in zip(lines, places, strict=True):
        if (alike := tuple(map(normal_label, labels))) in seen:
            raise InputError(
                f"{form.name}({', '.join(labels)}) was already given at {seen[alike]}. "
                "Keep one line, or add them up.",
                place,
            )
        seen[alike] = place
    order = [labels for labels, *_ in lines]
    at = grid.place(0, 0) if grid.rows else grid.name
    return Table(form, dict(zip(order, numbers, strict=True)), dict(zip(order, places, strict=True)), at)


def _lines(form: Form, grid: Grid) -> list[Line]:
    filled = [row for row in grid.filled_rows() if any(map(as_text, grid.rows[row]))]
    TABLE_VALUES.require(len(filled), grid.name)
    count = len(form.columns)
    for number, row in enumerate(filled[:50]):
        header = [normal_label(as_text(cell)) for cell in grid.rows[row]]
        if "value" in header:
            return _long(form, grid, filled[number + 1 :], _columns(form, grid, row, header), header)
    if not filled:
        return []
    top = filled[0]
    last = max(column for column, cell in enumerate(grid.rows[top]) if as_text(cell))
    if last == count and all(grid.text(top, k) for k in range(count)) and is_number(grid.cell(top, last)):
        return _long(form, grid, filled, range(count + 1), [])
    if count < 2 or last < count - 1 or not all(grid.text(top, k) for k in range(count - 1, last + 1)):
        raise _needs_headings(form, grid.place(top, 0))
    TABLE_VALUES.require(sum(cell not in (None, "") for row in filled for cell in grid.rows[row]), grid.name)
    return [
        ((*_labels(form, grid, row, range(count - 1)), _heading(form, grid, top, row, column)), row, column)
        for row in filled[1:]
        for column in range(count - 1, len(grid.rows[row]))
        if grid.text(row, column)
    ]


def _heading(form: Form, grid: Grid, top: int, row: int, column: int) -> str:
    if not grid.text(top, column):
        raise _needs_headings(form, grid.place(row, column))
    return grid.text(top, column)


def _needs_headings(form: Form, at: str) -> InputError:
    headings = listing([f'"{name}"' for name in (*form.columns, "value")])
    return InputError(f"{form.name} needs a first line with the headings {headings}.", at)


def _columns(form: Form, grid: Grid, row: int, header: list[str]) -> list[int]:
    """The places of a table's columns: by their headings or, if those are the user's own, in order."""
    value = header.index("value")
    if all(name in header for name in form.columns):
        return [*map(header.index, form.columns), value]
    own = [k for k in range(value) if header[k] and not header[k].startswith(_REMARKS)]
    misplaced = any(
        header[k] in form.columns and header[k] != n for k, n in zip(own, form.columns, strict=False)
    )
    if len(own) != len(form.columns) or misplaced:
        raise _needs_headings(form, grid.place(row, 0))
    return [*own, value]


def _long(
    form: Form, grid: Grid, rows: Sequence[int], columns: Sequence[int], header: Sequence[str]
) -> list[Line]:
    *labelled, value = columns
    lines = []
    for row in rows:
        if not any(grid.text(row, column) for column in columns):
            continue
        if not any(header[value + 1 : value + 2]) and is_number(grid.cell(row, value + 1)):
            raise InputError(
                f"this line of {form.name} has two numbers. If a comma has cut one in two, write it with a point.",
                grid.place(row, value),
            )
        labels = _labels(form, grid, row, labelled)
        if grid.text(row, value) or form.name in ("split", "maptr"):
            lines.append((labels, row, value))
    return lines


def _labels(form: Form, grid: Grid, row: int, columns: Iterable[int]) -> Labels:
    for name, column in zip(form.columns, columns, strict=False):
        if not grid.text(row, column) and (form.name, name) != ("split", "i"):
            raise InputError(f"this line of {form.name} has no {name}. Fill it in.", grid.place(row, column))
    return tuple(grid.text(row, column) for column in columns)
