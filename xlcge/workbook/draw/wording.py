"""The words and phrases that differ between kinds of workbook."""

from typing import NamedTuple

from xlcge.modelling.definition import Definition
from xlcge.workbook.layout.kinds import has_formulas


class Words(NamedTuple):
    """Those of a static workbook of one country. A name in braces stands for one of the model's own."""

    base: str = "Base"  # what a solution is compared with
    households: str = "household"  # whose welfare is shown
    first_step: str = "On the Model sheet, type a new rate into a yellow {tariff} cell, such as 0 or 10%."
    yellow: str = (
        "Your experiment: a shock, as a number or a formula such as ={productivity}*1.03, or a 1 in AggMat."
    )
    model_hint: str = "Change only the coloured cells, then click Solve."
    settings: str = "{tariffs}=0 or {productivity}*=1.03"
    one_period: str = ""  # ends a list of results


_WITH_PERIODS = Words(
    base="Baseline",
    first_step="On the Shocks sheet, type {tariffs}, choose multiply by, and put 0.5 under some periods.",
    yellow="Your experiment: a shock, a closure or the period to show; or a 1 in AggMat.",
    model_hint="Solve writes this sheet. Enter shocks on the Shocks sheet, and choose the period on Results.",
    settings="{tariffs}=0 or {productivity}*=1.03. {tariffs}@4-=0 holds from period 4 on",
    one_period=", or EV@3 for one period",
)
_WORLD = Words(
    households="region",
    yellow="Your experiment: a shock, a closure, the region to show, or a name on Mapping.",
)
_LARGE_WORLD = _WORLD._replace(
    first_step="On the Shocks sheet, type {tariffs}, choose multiply by, and enter 0.5.",
    model_hint="A world this large has no live formulas. Solve writes this sheet; enter shocks on Shocks. "
    "Variables of several indexes are on Sectors, Trade and Pivot.",
)


def words_for(definition: Definition) -> Words:
    if definition.by_region:
        return _WORLD if has_formulas(definition) else _LARGE_WORLD
    return _WITH_PERIODS if definition.periods else Words()
