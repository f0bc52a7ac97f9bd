"""Sparing a file's calculator the formulas whose values the engine has already.

That is sound only for formulas that are still xlcge's own, so nothing is assumed once the model is edited.
The first cell of each variable, parameter and figure is always left to the calculator, so that `verify` still
holds every kind of formula against the engine. Check assumes nothing.
"""

from collections.abc import Iterable

from xlcge.algebra.operations import Floats
from xlcge.modelling.items import Item, Role
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.formulas.cells import Cell, Value
from xlcge.workbook.layout.data import INITIAL_SAM, SOLUTION_SAM
from xlcge.workbook.read.model import ModelSheets


def assume_calibration(sheets: ModelSheets, calibration: Calibration) -> None:
    """The initial SAM, the base values and the calibrated parameters."""
    if _applies(sheets, calibration):
        definition, base = sheets.definition, calibration.base
        items = [item for item in definition.having(Role.BASE, Role.CALIBRATED) if not item.chosen]
        sheets.book.assume(
            _cells(sheets, items, base) | _table(sheets, INITIAL_SAM, base[definition.SAM.span])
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
        sheets.book.assume(known | _table(sheets, SOLUTION_SAM, values[definition.solutionSAM.span]))


def _applies(sheets: ModelSheets, calibration: Calibration) -> bool:
    return not (calibration.is_edited or sheets.edits) and sheets.book.known_names() is not None


def _all_but_one(item: Item, calibration: Calibration) -> Iterable[int]:
    """Without the first cell whose flow exists."""
    first = item.offset + int(calibration.exists[item.span].argmax()) if item.size else 0
    return (position for position in item.positions if position != first)


def _cells(sheets: ModelSheets, items: Iterable[Item], values: Floats) -> dict[Cell, Value]:
    cells, numbers = sheets.places.cells, values.tolist()
    return {cells[p]: numbers[p] for item in items for p in _all_but_one(item, sheets.default) if p in cells}


def _table(sheets: ModelSheets, name: str, values: Floats) -> dict[Cell, Value]:
    area = sheets.book.find(name)
    return dict(zip(area.cells(), values.tolist(), strict=True)) if area and area.size == len(values) else {}
