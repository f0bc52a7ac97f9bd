"""The entries that bring the model's sheets into line with a SAM whose amounts have changed."""

from typing import TYPE_CHECKING

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Sam
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change, Entries, gather, required, same_formula, show_value
from xlcge.spreadsheet.formulas.cells import Area, Formula
from xlcge.workbook.layout.data import ADJUST_SAM, INITIAL_SAM
from xlcge.workbook.layout.formulas import residual_formulas
from xlcge.workbook.layout.kinds import has_formulas, sam_fits
from xlcge.workbook.layout.record import Record, flows_text
from xlcge.workbook.read.places import Places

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
    return (Change(entries), None) if np.all(gaps <= noise) else (Change(entries, tuple(notes)), area)


def sync_equations(
    book: Book, record: Record, places: Places, default: Calibration, *, restoring: bool
) -> Entries:
    """What to write so that the equations are those for the flows that now exist."""
    names, definition, entries = default.names, default.definition, Entries()
    before, now = record.exists(definition), default.exists
    if not has_formulas(definition) or np.array_equal(before, now):
        return entries
    (old, _), (new, subtotals) = (residual_formulas(names, exists) for exists in (before, now))
    if len(subtotals) > record.subtotals.shape[0]:
        raise record.damaged()
    residuals = places.residuals
    contents = gather(book.contents, residuals.values())
    for position, cell in residuals.items():
        content = contents[cell]
        if new[position] != old[position]:
            if same_formula(content, old[position]):
                content = Formula(new[position])
            elif not restoring:
                raise InputError(
                    "this equation was edited, and it must now change because a flow has appeared in the SAM "
                    "or left it. Restore Equations (xlcge restore) lists and removes your edits: then redo them.",
                    str(cell),
                )
        entries[cell] = content
    spare = [0.0] * (record.subtotals.shape[0] - len(subtotals))
    entries.update(zip(record.subtotals.cells(), [*map(Formula, subtotals), *spare], strict=True))
    entries.update(record.entries(flows=flows_text(definition, now)))
    return entries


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
