"""Comparing the sheet's own formulas with Python, so that an edited formula is never silently ignored."""

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.entries import gather, show_value
from xlcge.workbook.layout.kinds import has_formulas
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.read.model import ModelSheets
from xlcge.workbook.read.sam_sync import NOISE, find_edited_sam

# Looser than the solver's tolerance, since a sheet's CES formula holds only to 1e-7 near Cobb-Douglas.
AGREEMENT = 1e-6
CURE = (
    f"Only Solve can honour an edit; {RESTORE} puts back the original. "
    "If the formula is as it was, see that the names in it still point to their own cells."
)


def find_edited_parameter(sheets: ModelSheets, calibration: Calibration) -> InputError | None:
    """The first base value or calibrated parameter that is not what Python calibrated."""
    definition, base = sheets.definition, calibration.base
    if calibration.is_edited or not has_formulas(definition):  # then there is nothing to compare
        return None
    calculated = definition.flags(definition.having(Role.BASE, Role.CALIBRATED, Role.PRINTED))
    # In the order of calibration, so that an edit is named before the cells that follow from it.
    positions = [
        p for targets, _ in definition.bound.calibration for p in targets[calculated[targets]].tolist()
    ]
    scaled = definition.flags([item for item in definition.items.values() if item.kind.scaled])
    printed = definition.flags(definition.having(Role.PRINTED))
    noise = NOISE * np.where(scaled, abs(base[definition.gdp.offset]), 1.0)
    for position, value in zip(positions, sheets.places.values(positions), strict=True):
        if (
            isinstance(value, float)
            and not abs(value - base[position]) > AGREEMENT * abs(base[position]) + noise[position]
        ):
            continue
        if printed[position] and value == "n/a":
            continue
        return find_edited_sam(sheets.book, calibration) or InputError(
            f"{sheets.names.all[position]} shows {show_value(value)}, but calibration gives {base[position]:.7g}, "
            f"so its formula was edited. {CURE}",
            sheets.places.address(position),
        )
    return None


def find_edited_equation(sheets: ModelSheets, calibration: Calibration, values: Floats) -> InputError | None:
    """The equation on the sheet that is furthest from zero, if any is, once `values` are on the sheet."""
    if not sheets.places.residuals or calibration.is_edited:  # that one checks its own
        return None
    sizes = calibration.equation_sizes(values)
    residuals = gather(sheets.book.values, sheets.places.residuals.values())

    def gap(position: int) -> float:
        residual = residuals[sheets.places.residuals[position]]
        return abs(residual) / sizes[position] if isinstance(residual, float) else np.inf

    worst = max(sheets.places.residuals, key=gap)
    if gap(worst) <= AGREEMENT:
        return None
    cell = sheets.places.residuals[worst]
    return InputError(
        f"the equation {sheets.names.all[worst]}eq shows {show_value(residuals[cell])} at the model's solution, not 0, "
        f"so it was edited. {CURE}",
        str(cell),
    )


def verify_calibration(sheets: ModelSheets, calibration: Calibration) -> None:
    """Stop unless the sheet's calibration is Python's."""
    if edit := find_edited_parameter(sheets, calibration):
        raise edit


def verify_equations(sheets: ModelSheets, calibration: Calibration, values: Floats) -> None:
    """Stop unless the sheet's equations hold, once the solution `values` are on it."""
    if edit := find_edited_equation(sheets, calibration, values):
        raise edit
