"""The check for feedback: with the solution on the sheet, the inputs must still be those that were solved."""

import math
from itertools import zip_longest

from xlcge.errors import InputError
from xlcge.workbook.read.experiment import Experiment
from xlcge.workbook.read.model import ModelSheets, read_chosen


def verify_inputs(sheets: ModelSheets, experiment: Experiment) -> None:
    """Stop at an input whose formula reads the solution."""
    calibration, fixed, solved = experiment.calibration, experiment.sides.fixed, experiment.shocks
    problem = (
        "has a formula that depends on the solution, so it moved when the model was solved. "
        "Refer only to base values, whose names end in 0."
    )
    now = sheets.shocks.read(calibration, fixed)
    moved = [
        position
        for position, value in read_chosen(sheets).items()
        if not math.isclose(value, calibration.chosen[position], rel_tol=1e-12)
    ]
    if now.values is not None and solved.values is not None:
        moved += [position for position in fixed if now.values[position] != solved.values[position]]
    if moved:
        raise calibration.wording.refusal(moved[0], problem)
    for before, after in zip_longest(solved.settings, now.settings):
        if not (before and after and before.text == after.text):
            raise InputError(f"this shock {problem}", (after or before).where)
