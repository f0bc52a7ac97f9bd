"""Auxiliary tables in a workbook: the user's on `DataTables`, and the model's on `InitialTables`.

The model's are the user's added up, completed and made to agree with the initial SAM. xlcge writes them,
and the calibration's formulas refer to them.
"""

import json

import numpy as np

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.family import CountryFamily
from xlcge.sam.auxiliary import FORMS, Form, Table
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, required, show_content, with_error_codes
from xlcge.spreadsheet.formulas.cells import LAST_COLUMN, LAST_ROW, Area, Value
from xlcge.spreadsheet.tables import TypedTable, is_blank, is_number
from xlcge.text import listing
from xlcge.workbook.data.choices import same_sums, sums
from xlcge.workbook.layout.data import GIVEN, GIVEN_SHEET, INITIAL, TABLES
from xlcge.workbook.layout.record import Record


def given_tables(book: Book, family: CountryFamily) -> dict[str, Table]:
    """The user's tables that have any lines. Each runs from its headings to the foot of the sheet."""
    from xlcge.sam.grid import Grid
    from xlcge.sam.read_tables import read_table

    named = {name: heads for name in family.tables if (heads := book.find(GIVEN.format(name)))}
    if not named and (corner := book.find(TABLES)):
        raise InputError("the row of headings was deleted, so no table can be read. Undo that.", corner.sheet)
    tables = {}
    for name, heads in named.items():
        last = min((each.left - 1 for each in named.values() if each.left > heads.left), default=LAST_COLUMN)
        table = _given_table(book, FORMS[name], heads, last)
        table.refuse_strays(
            is_number,
            f"this is in none of the columns of {name}, so it would not be read. Move it under value.",
        )
        rows: list[list[Value]] = [[]] * (max(table.rows) - heads.top + 1)
        rows[0] = book.values(heads)[0]
        for row, values in table.rows.items():
            own = dict(zip(table.columns, values, strict=True))
            rows[row - heads.top] = [own.get(column) for column in range(heads.left, heads.right + 1)]
        grid = Grid.of_sheet(heads.sheet, with_error_codes(rows), top=heads.top, left=heads.left)
        tables[name] = read_table(FORMS[name], grid)
    return {name: table for name, table in tables.items() if table.cells}


def _given_table(book: Book, form: Form, heads: Area, last_column: int) -> TypedTable:
    """Only its headings have a name. A line with one entry, and that no number, is a note."""

    def is_entry(row: list[Value]) -> bool:
        return any(map(is_number, row)) or sum(not is_blank(value) for value in row) > 1

    first, within = heads._replace(top=heads.top + 1, bottom=heads.top + 1), heads._replace(right=last_column)
    headings = (*form.columns, "value")
    # `read_table` knows headings in any order, and the user's own.
    columns = range(heads.left, heads.right + 1) if heads.shape[1] <= len(headings) else ()
    return TypedTable(
        book, first, headings, is_entry, within=within._replace(bottom=LAST_ROW), columns=columns
    )


def initial_areas(book: Book, definition: Definition) -> list[Area]:
    areas = [required(book, INITIAL.format(item.name)) for item in definition.data_tables]
    for item, area in zip(definition.data_tables, areas, strict=True):
        if area.shape[0] * area.shape[1] != item.size:
            raise InputError(
                "this table has lost its shape. Undo the change to its rows or columns.", str(area)
            )
    return areas


def sync_tables(book: Book, record: Record, calibration: Calibration, *, restoring: bool) -> Change:
    """What to write so that the sheet has the calibration's tables. A change typed there is refused,
    or with `restoring` is quoted."""
    definition = calibration.definition
    if not definition.data_tables:
        return Change()
    areas = initial_areas(book, definition)
    wanted = np.concatenate([calibration.base[item.span] for item in definition.data_tables]).tolist()
    found = [content for area in areas for row in book.contents(area) for content in row]
    stale = [
        not isinstance(now, float) or abs(now - value) > 1e-14 * abs(value)
        for now, value in zip(found, wanted, strict=True)
    ]
    if not any(stale):
        return Change()
    cells = [cell for area in areas for cell in area.cells()]
    typed = [n for n, now in enumerate(found) if stale[n] and now is not None]
    entries = dict(zip(cells, wanted, strict=True)) | record.entries(tables=json.dumps(sums([wanted])))
    if not (typed and (written := record.text("tables"))):
        return Change(entries)
    numbers = [value if now is None else now for now, value in zip(found, wanted, strict=True)]
    foreign = [n for n in typed if not isinstance(found[n], float)]
    if not foreign and same_sums(json.loads(written), sums([[n for n in numbers if isinstance(n, float)]])):
        return Change(entries)  # it is as xlcge wrote it, for other data
    if not restoring:
        raise InputError(
            f"xlcge fills in this table, and a change to it would not agree with the SAM. Make it on "
            f"{GIVEN_SHEET} instead. Undo it here, or use Restore Equations (xlcge restore).",
            str(cells[(foreign or typed)[0]]),
        )
    held = [f"{cells[n]} held {show_content(found[n])}" for n in dict.fromkeys([*foreign, *typed])]
    return Change(entries, (f"The model's tables were written again: {listing(held, 40)}.",))
