"""The kinds of workbook: how much a model of each size has as live formulas, and where its shocks go."""

from collections.abc import Iterable

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Item, Role

MOST_LIVE_EQUATIONS = 50_000  # counting those of absent flows, which have their rows too
# With several regions, each equation brings some ten formulas, which every click must calculate.
MOST_REGIONAL_EQUATIONS = 3_000
MOST_LISTED_CELLS = 4_000  # of a calibrated parameter, in a workbook without formulas
MOST_SAM_CELLS = 60_000  # of all regions together


def _equations(definition: Definition) -> int:
    return sum(item.size for item in definition.having(Role.ENDOGENOUS))


def has_formulas(definition: Definition) -> bool:
    """Whether the workbook calculates its calibration and results with live formulas.

    False for a large world, where Solve writes them as values, and only those that are `on_sheets`.
    """
    return not definition.by_region or _equations(definition) <= MOST_REGIONAL_EQUATIONS


def has_live_equations(definition: Definition) -> bool:
    """Whether each equation has a live residual. If not, it is listed once, with the largest that Solve found."""
    return has_formulas(definition) and _equations(definition) <= MOST_LIVE_EQUATIONS


def lists_shocks(definition: Definition) -> bool:
    """Whether shocks go on the Shocks sheet, and Solve writes every variable's cell."""
    return bool(definition.periods) or not has_formulas(definition)


def sam_fits(definition: Definition) -> bool:
    """Whether the sheets have room for the whole SAM."""
    return has_formulas(definition) or definition.SAM.size <= MOST_SAM_CELLS


def on_sheets(definition: Definition, items: Iterable[Item]) -> list[Item]:
    """Those of these items that have cells on Model or Parameters."""

    def is_listed(item: Item) -> bool:
        if item.role is Role.KEY:
            return not item.only_for_other_closures
        return item.size <= MOST_LISTED_CELLS if item.role is Role.CALIBRATED else len(item.dimensions) < 2

    return list(items if has_formulas(definition) else filter(is_listed, items))


def is_editable(definition: Definition) -> bool:
    """Whether Solve honours edited equations and added variables."""
    return not definition.periods and has_live_equations(definition)
