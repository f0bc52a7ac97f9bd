"""The experiment on a workbook's sheets: all that is needed to solve it, with no more reading."""

from typing import NamedTuple

from xlcge.simulation.calibration import Calibration
from xlcge.simulation.timeline import SheetShocks
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.workbook.read.added_variables import added_variables, refuse_strays
from xlcge.workbook.read.closure import Sides
from xlcge.workbook.read.model import ModelSheets, calibrate, refuse_edits
from xlcge.workbook.read.request import Request, Setup, set_up


class Experiment(NamedTuple):
    """A calibration, a closure with the variables that it fixes, and the shocks to those."""

    calibration: Calibration
    sides: Sides
    shocks: SheetShocks
    scenario: str | None = None
    notes: tuple[str, ...] = ()


def read_calibration(sheets: ModelSheets) -> Calibration:
    """xlcge's own calibration if the model's formulas are as it wrote them; otherwise the sheet's."""
    refuse_strays(sheets)
    if sheets.why_not_editable:
        refuse_edits(sheets)
        return calibrate(sheets)
    edits, added = sheets.edits, added_variables(sheets.book)
    if edits or added:
        from xlcge.workbook.read.edited_calibration import EditedCalibration

        return EditedCalibration(sheets, edits, added)
    return calibrate(sheets)


def read_experiment(sheets: ModelSheets, setup: Setup, calibration: Calibration) -> Experiment:
    """The experiment, once the setup's cells have been written and the sheet has calculated its shocks."""
    shocks = sheets.shocks.read(calibration, setup.sides.fixed)
    return Experiment(calibration, setup.sides, shocks, setup.scenario, setup.change.notes)


def preview_experiment(
    sheets: ModelSheets, calibration: Calibration, closure: str | None = None
) -> Experiment:
    """What Solve would solve, perhaps under another closure, for those who must write nothing."""
    change, sides, _, _ = set_up(sheets, Request(closure=closure))
    # A cell that Solve would put back to its base holds no shock, whatever it shows.
    fixed = [p for p in sides.fixed if not isinstance(change.cells.get(sheets.places.cells[p]), Formula)]
    return Experiment(calibration, sides, sheets.shocks.read(calibration, fixed))
