"""Sparing a file's calculator the formulas whose values the engine has already.

That is sound only for formulas that are still xlcge's own, so nothing is assumed once the model is edited.
The first cell of each variable, parameter and figure is always left to the calculator, so that `verify` still
holds every kind of formula against the engine. Check assumes nothing.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

from xlcge.algebra.operations import Floats
from xlcge.modelling.items import Item, Role
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.formulas.cells import Cell, Value
from xlcge.workbook.layout.data import CHANGE_SAM, INITIAL_SAM, SOLUTION_SAM
from xlcge.workbook.layout.formulas import change_value
from xlcge.workbook.layout.kinds import has_formulas
from xlcge.workbook.layout.record import watched
from xlcge.workbook.read.model import ModelSheets


def assume_calibration(sheets: ModelSheets, calibration: Calibration) -> None:
    """The initial SAM, the base values and the calibrated parameters."""
    if _applies(sheets, calibration):
        definition, base = sheets.definition, calibration.base
        items = [item for item in definition.having(Role.BASE, Role.CALIBRATED) if not item.chosen]
        sheets.book.assume(
            _cells(sheets, items, base) | _table(sheets, INITIAL_SAM, base[definition.SAM.span].tolist())
        )


def assume_solution(sheets: ModelSheets, calibration: Calibration, values: Floats) -> None:
    """The residuals and the solution SAM, once the solution is on the sheet."""
    if _applies(sheets, calibration):
        definition, residuals = sheets.definition, sheets.places.residuals
        known: dict[Cell, Value] = {
            residuals[position]: 0.0
            for item in definition.having(Role.ENDOGENOUS)
            for position in _all_but_one(item, calibration)
            if position in residuals
        }
        sheets.book.assume(known | _table(sheets, SOLUTION_SAM, values[definition.solutionSAM.span].tolist()))


def assume_changes(
    sheets: ModelSheets, calibration: Calibration, values: Floats, unknowns: Sequence[int]
) -> None:
    """The percent changes of the solution SAM, and those beside the unknowns if no column has been inserted."""
    if _applies(sheets, calibration):
        span, cells, base = sheets.definition.solutionSAM.span, sheets.places.cells, calibration.base
        before = base[span if sheets.definition.periods else sheets.definition.SAM.span]
        known = _table(sheets, CHANGE_SAM, list(map(change_value, before.tolist(), values[span].tolist())))
        if (model := sheets.survey.found("Model")) and not model.columns.have_moved:
            changes = map(change_value, base[unknowns].tolist(), values[unknowns].tolist())
            beside = (Cell(sheet, row, column + 1) for sheet, row, column in map(cells.__getitem__, unknowns))
            known.update(zip(beside, changes, strict=True))
        sheets.book.assume(known)


def assume_copies(sheets: ModelSheets, calibration: Calibration) -> None:
    """The Record's live copies of the inputs, which have the values of the cells that they copy."""
    book, definition, sam = sheets.book, sheets.definition, sheets.book.find(INITIAL_SAM)
    if _applies(sheets, calibration) and has_formulas(definition) and sam and sam.size == definition.SAM.size:
        copied = [*chain(*book.values(sam)), *sheets.places.values(watched(definition)[sam.size :])]
        copies = zip(sheets.record.live_inputs.cells(), copied, strict=False)
        book.assume({cell: value for cell, value in copies if type(value) is float})


def _applies(sheets: ModelSheets, calibration: Calibration) -> bool:
    return not (calibration.is_edited or sheets.edits) and sheets.book.known_names() is not None


def _all_but_one(item: Item, calibration: Calibration) -> Iterable[int]:
    """Without the first cell whose flow exists."""
    first = item.offset + int(calibration.exists[item.span].argmax()) if item.size else 0
    return (position for position in item.positions if position != first)


def _cells(sheets: ModelSheets, items: Iterable[Item], values: Floats) -> dict[Cell, Value]:
    cells, numbers = sheets.places.cells, values.tolist()
    return {cells[p]: numbers[p] for item in items for p in _all_but_one(item, sheets.default) if p in cells}


def _table(sheets: ModelSheets, name: str, values: Sequence[Value]) -> dict[Cell, Value]:
    area = sheets.book.find(name)
    return dict(zip(area.cells(), values, strict=True)) if area and area.size == len(values) else {}
