"""Auxiliary tables in a workbook: the user's on `DataTables`, and the model's on `InitialTables`.

The model's are the user's added up, completed and made to agree with the initial SAM. xlcge writes them,
and the calibration's formulas refer to them.
"""

import json

import numpy as np

from xlcge.errors import InputError
from xlcge.modelling.definition import Definition
from xlcge.modelling.family import CountryFamily
from xlcge.sam.auxiliary import FORMS, Table
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book, whole_sheet
from xlcge.spreadsheet.entries import required, with_error_codes
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content
from xlcge.workbook.data.choices import same_sums, sums
from xlcge.workbook.layout.data import GIVEN, GIVEN_SHEET, INITIAL
from xlcge.workbook.layout.record import Record


def given_tables(book: Book, family: CountryFamily) -> dict[str, Table]:
    """The user's tables that have any lines. Each runs from its headings to the foot of the sheet."""
    from xlcge.sam.grid import Grid
    from xlcge.sam.read_tables import read_table

    tables = {}
    for name in family.tables:
        if heads := book.find(GIVEN.format(name)):
            area = heads._replace(bottom=max(heads.top, whole_sheet(book, heads.sheet).bottom))
            rows = with_error_codes(book.values(area))
            tables[name] = read_table(
                FORMS[name], Grid.of_sheet(area.sheet, rows, top=area.top, left=area.left)
            )
    return {name: table for name, table in tables.items() if table.cells}


def initial_areas(book: Book, definition: Definition) -> list[Area]:
    areas = [required(book, INITIAL.format(item.name)) for item in definition.data_tables]
    for item, area in zip(definition.data_tables, areas, strict=True):
        if area.shape[0] * area.shape[1] != item.size:
            raise InputError(
                "this table has lost its shape. Undo the change to its rows or columns.", str(area)
            )
    return areas


def sync_tables(
    book: Book, record: Record, calibration: Calibration, *, restoring: bool
) -> dict[Cell, Content]:
    """What to write so that the sheet has the calibration's tables. A change typed there is refused."""
    definition = calibration.definition
    if not definition.data_tables:
        return {}
    areas = initial_areas(book, definition)
    wanted = np.concatenate([calibration.base[item.span] for item in definition.data_tables]).tolist()
    found = [content for area in areas for row in book.contents(area) for content in row]
    stale = [
        not isinstance(now, float) or abs(now - value) > 1e-14 * abs(value)
        for now, value in zip(found, wanted, strict=True)
    ]
    if not any(stale):
        return {}
    cells = [cell for area in areas for cell in area.cells()]
    typed = [n for n, now in enumerate(found) if stale[n] and now is not None]
    if typed and not restoring and (written := record.text("tables")):
        numbers = [value if now is None else now for now, value in zip(found, wanted, strict=True)]
        foreign = [n for n in typed if not isinstance(found[n], float)]
        if foreign or not same_sums(
            json.loads(written), sums([[n for n in numbers if isinstance(n, float)]])
        ):
            raise InputError(
                f"xlcge fills in this table, and a change to it would not agree with the SAM. Make it on "
                f"{GIVEN_SHEET} instead. Undo it here, or use Restore Equations (xlcge restore).",
                str(cells[(foreign or typed)[0]]),
            )
    return dict(zip(cells, wanted, strict=True)) | record.entries(tables=json.dumps(sums([wanted])))
