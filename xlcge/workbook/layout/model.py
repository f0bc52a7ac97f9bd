"""The names and labels on the `Model` and `Parameters` sheets."""

from itertools import product

from xlcge.modelling.items import Item, Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Cell, Formula

MODEL_SHEET, PARAMETERS_SHEET = MODEL_SHEETS = "Model", "Parameters"
ENDOG, EXOG, RESIDUALS = "Endog", "Exog", "Residuals"  # the columns of values
BASE, BASELINE = "{}0", "{}Baseline"  # the columns beside ENDOG and EXOG
SCALE = "scale"
RESTORE = "Restore Equations (xlcge restore)"
ENDOGENOUS_LABELS = "xlcge_endogenous"
EXOGENOUS_LABELS = "xlcge_exogenous"
CLOSURE_LABEL, SWAP_LABEL = "closure", "swap"  # among the exogenous labels
SWAPS = "Swaps"
CLOSURES = "Closures"  # with several regions: a closure a row, and the labels that it is aimed at
PARAMETER_TABLE = "xlcge_parameters"  # labels in its first column, and sectors' suffixes in its first row
FIGURE_LABELS, EQUATION_LIST = "xlcge_figures", "xlcge_equations"
PARAMETER_ROLES = (Role.KEY, Role.SHIFT, Role.CALIBRATED, Role.PRINTED)
FIXED, MOVES = "fixed", "moves"
FIXED_MARKS, MOVING_MARKS = "xlcge_fixed", "xlcge_moves"
ADDED_EQUATIONS = "AddedEquations"
ADDED_HEADER = "New name"  # the added variables run from here to the last of the endogenous labels


def parameter_rows(names: Names, item: Item) -> dict[str, range]:
    """The label of each of a parameter's rows, and the positions along it."""
    if len(item.shape) < 2:
        return {item.name: item.positions}
    width = item.shape[-1]
    return {
        "_".join((item.name, *suffixes)): item.positions[k * width : (k + 1) * width]
        for k, suffixes in enumerate(product(*map(names.suffixes_of, item.dimensions[:-1])))
    }


def heading_label(item: Item) -> str:
    """The label of the row that heads a parameter's columns in a model with several sets."""
    return f"by {item.dimensions[-1].name}" if item.dimensions else "one for all"


def column_heads(item: Item) -> tuple[str, ...]:
    """What stands above a parameter's columns in a model with several sets."""
    return item.dimensions[-1].labels if item.dimensions else ("Value",)


def at_base(base: Cell) -> Formula:
    """What the solution cell of an added variable holds until it is solved."""
    return Formula(f'IF(ISNUMBER({base.a1}),{base.a1},"")')
