"""The entries that bring the model's sheets into line with a SAM whose amounts have changed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Sam
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, Entries, required, show_value
from xlcge.spreadsheet.formulas.cells import Area, Formula
from xlcge.workbook.layout.data import ADJUST_SAM, INITIAL_SAM
from xlcge.workbook.layout.kinds import has_formulas, sam_fits
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import Record, flows_text
from xlcge.workbook.read.blueprint import equations_for, revision_entries
from xlcge.workbook.read.strays import note_typed_over
from xlcge.workbook.read.survey import Difference, Survey

if TYPE_CHECKING:
    from xlcge.sam.world.matrix import WorldSam


NOISE = 1e-11  # of GDP for an amount, of 1 for anything else
REWRITTEN = "The initial SAMs were written again from Data and Mapping, which is where to change them."


def sync_sam(book: Book, default: Calibration, typed: "Sam | WorldSam") -> tuple[Change, Area | None]:
    """What makes the sheet's initial SAM the calibration's; and its table, if that changes by more than noise."""
    definition = default.definition
    if not sam_fits(definition):
        return Change(), None
    sam = default.base[definition.SAM.span].reshape(definition.SAM.shape)
    if definition.by_region:  # its formulas start from the SAMs as they are after aggregation
        # A file rounds the data's last digit, which a cell that is a difference magnifies.
        name, table, noise, notes = INITIAL_SAM, sam, 1e-12 * np.abs(sam).max(axis=0), [REWRITTEN]
    else:
        name, table, noise, notes = ADJUST_SAM, sam - definition.sam_values(typed).reshape(sam.shape), 0, []
    area = required(book, name)
    if area.shape != table.shape:
        raise InputError(
            "this table must keep its shape. Remove the row or column inserted into it.", str(area)
        )
    rows = book.values(area)
    numeric = all(isinstance(value, float) for row in rows for value in row)
    gaps = np.abs(np.array(rows) - table) if numeric else np.inf
    if np.all(gaps <= 1e-14 * np.abs(sam)):
        return Change(), None
    entries = dict(zip(area.cells(), table.ravel().tolist(), strict=True))
    if np.all(gaps <= noise):
        return Change(entries), None
    typed_over = note_typed_over(book, area, table, sam) if has_formulas(definition) else ()
    return Change(entries, (*typed_over, *notes)), area


def sync_equations(
    record: Record, survey: Survey, default: Calibration, edits: Sequence[Difference]
) -> Entries:
    """What to write so that the equations are those for the flows that now exist. Stops at one of the `edits`."""
    definition, blueprint = default.definition, survey.blueprint
    if not has_formulas(definition) or np.array_equal(record.exists(definition), default.exists):
        return {}
    revisions = equations_for(default.names, record, default.exists, blueprint)
    for edit in edits:
        if edit.name in revisions:
            raise InputError(
                "this equation was edited, and it must now change because a flow has appeared in the SAM "
                f"or left it. {RESTORE} lists and removes your edits: then redo them.",
                str(edit.cell),
            )
    entries = record.entries(flows=flows_text(definition, default.exists))
    for name, formula in revisions.items():
        if (drawn := blueprint.area(name)) and (area := survey.area(drawn)):
            entries[area.cell(0, 0)] = Formula(formula) if formula else 0.0
    return entries | revision_entries(survey.book, blueprint.revisions | revisions)


def find_edited_sam(book: Book, calibration: Calibration) -> InputError | None:
    """The first cell of the initial SAM that is not what the data give."""
    initial = required(book, INITIAL_SAM)
    shown, wanted = book.values(initial), calibration.base[calibration.definition.SAM.span]
    noise = NOISE * np.abs(wanted).max()
    for cell, found, proper in zip(
        initial.cells(), np.ravel(np.array(shown, object)), wanted.ravel(), strict=False
    ):
        if not (isinstance(found, float) and abs(found - proper) <= noise):
            return InputError(
                f"the initial SAM shows {show_value(found)} here, but BaseSAM and AggMat give {proper:.7g}. "
                "Undo the edit, and change the data on the BaseSAM sheet instead.",
                str(cell),
            )
    return None
