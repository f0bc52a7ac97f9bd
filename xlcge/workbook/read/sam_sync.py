"""The entries that bring the model's sheets into line with a SAM whose amounts have changed."""

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.sam.matrix import Sam
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather, required
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.workbook.layout.formulas import residual_formulas, sam_fits
from xlcge.workbook.layout.record import Record, flows_text
from xlcge.workbook.read.places import Places
from xlcge.workbook.read.typing_in import same_formula

Entries = dict[Cell, Content]


def sam_entries(book: Book, default: Calibration, typed: Sam | WorldSam) -> tuple[Entries, bool]:
    """What makes the sheet's initial SAM the calibration's, and whether that differs by more than noise."""
    definition = default.definition
    if not sam_fits(definition):
        return {}, False
    sam = default.base[definition.SAM.span].reshape(definition.SAM.shape)
    if definition.by_region:  # its formulas start from the SAMs as they are after aggregation
        # A file rounds the data's last digit, which a cell that is a difference magnifies.
        return _copy(book, "InitialSAM", sam, sam, 1e-12 * np.abs(sam).max(axis=0))
    return _copy(book, "AdjustSAM", sam - definition.sam_values(typed).reshape(sam.shape), sam)


def _copy(
    book: Book, name: str, table: Floats, sam: Floats, noise: Floats | float = 0
) -> tuple[Entries, bool]:
    area = required(book, name)
    if area.shape != table.shape:
        raise InputError(
            "this table must keep its shape. Remove the row or column inserted into it.", str(area)
        )
    rows = book.values(area)
    numeric = all(isinstance(value, float) for row in rows for value in row)
    gaps = np.abs(np.array(rows) - table) if numeric else np.inf
    if np.all(gaps <= 1e-14 * np.abs(sam)):
        return {}, False
    return dict(zip(area.cells(), table.ravel().tolist(), strict=True)), not np.all(gaps <= noise)


def flow_entries(
    book: Book, record: Record, places: Places, default: Calibration, *, restoring: bool
) -> Entries:
    """The equations for the flows that now exist."""
    names, definition, entries = default.names, default.definition, Entries()
    before, now = record.exists(definition), default.exists
    if np.array_equal(before, now):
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
