"""Comparing the sheet's own formulas with Python, so that an edited formula is never silently ignored."""

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.entries import gather, required
from xlcge.spreadsheet.formulas.cells import CellError, Value
from xlcge.workbook.layout.formulas import has_formulas
from xlcge.workbook.read.edits import RESTORE
from xlcge.workbook.read.model import Inputs

# Looser than the solver's tolerance, since a sheet's CES formula holds only to 1e-7 near Cobb-Douglas.
AGREEMENT = 1e-6
NOISE = 1e-11  # of GDP for an amount, of 1 for anything else
CURE = (
    f"Only Solve can honour an edit; {RESTORE} puts back the original. "
    "If the formula is as it was, see that the names in it still point to their own cells."
)


def _shown(value: Value) -> str:
    return (
        f"{value:.7g}"
        if isinstance(value, float)
        else value.code
        if isinstance(value, CellError)
        else f'"{value or ""}"'
    )


def calibration_edit(inputs: Inputs, calibration: Calibration) -> InputError | None:
    """The first base value or calibrated parameter that is not what Python calibrated."""
    definition, base = inputs.definition, calibration.base
    if not has_formulas(definition):
        return None
    calculated = definition.flags(definition.having(Role.BASE, Role.CALIBRATED, Role.PRINTED))
    # In the order of calibration, so that an edit is named before the cells that follow from it.
    positions = [
        p for targets, _ in definition.bound.calibration for p in targets[calculated[targets]].tolist()
    ]
    scaled = definition.flags([item for item in definition.items.values() if item.kind.scaled])
    printed = definition.flags(definition.having(Role.PRINTED))
    noise = NOISE * np.where(scaled, abs(base[definition.gdp.offset]), 1.0)
    for position, value in zip(positions, inputs.values(positions), strict=True):
        if (
            isinstance(value, float)
            and not abs(value - base[position]) > AGREEMENT * abs(base[position]) + noise[position]
        ):
            continue
        if printed[position] and value == "n/a":
            continue
        return initial_sam_edit(inputs, calibration) or InputError(
            f"{inputs.names.all[position]} shows {_shown(value)}, but calibration gives {base[position]:.7g}, "
            f"so its formula was edited. {CURE}",
            inputs.places.address(position),
        )
    return None


def initial_sam_edit(inputs: Inputs, calibration: Calibration) -> InputError | None:
    initial = required(inputs.book, "InitialSAM")
    shown, wanted = inputs.book.values(initial), calibration.base[inputs.definition.SAM.span]
    noise = NOISE * np.abs(wanted).max()
    for cell, found, proper in zip(
        initial.cells(), np.ravel(np.array(shown, object)), wanted.ravel(), strict=False
    ):
        if not (isinstance(found, float) and abs(found - proper) <= noise):
            return InputError(
                f"the initial SAM shows {_shown(found)} here, but BaseSAM and AggMat give {proper:.7g}. "
                "Undo the edit, and change the data on the BaseSAM sheet instead.",
                str(cell),
            )
    return None


def equation_edit(inputs: Inputs, calibration: Calibration, values: Floats) -> InputError | None:
    """The equation on the sheet that is furthest from zero, if any is, once `values` are on the sheet."""
    if not inputs.places.residuals:
        return None
    start = calibration.start()
    sizes = np.where(calibration.base == 0, 1.0, np.abs(calibration.base))
    sizes[start.system.unknowns] = start.at(values).sizes
    residuals = gather(inputs.book.values, inputs.places.residuals.values())

    def gap(position: int) -> float:
        residual = residuals[inputs.places.residuals[position]]
        return abs(residual) / sizes[position] if isinstance(residual, float) else np.inf

    worst = max(inputs.places.residuals, key=gap)
    if gap(worst) <= AGREEMENT:
        return None
    cell = inputs.places.residuals[worst]
    return InputError(
        f"the equation {inputs.names.all[worst]}eq shows {_shown(residuals[cell])} at the model's solution, not 0, "
        f"so it was edited. {CURE}",
        str(cell),
    )
