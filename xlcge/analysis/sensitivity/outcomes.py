"""The results that are kept from each draw."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlcge.analysis.runs import Typed
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.result import AMOUNT, PERCENT, Result
from xlcge.simulation.settings import parse_periods, parse_selection

NOISE = 1e-10  # a change below this share of a result's size may be the solver's own
ROUNDING = 1e-14  # a base below this share of its size is zero, and has no percent change


class Outcome(NamedTuple):
    """One cell's change from the base, or from the baseline in `period`. Up to `noise`, it counts as none."""

    position: int
    period: int
    unit: str
    noise: float

    def of(self, whole: Result) -> float:
        result = whole.period(self.period) if self.period else whole
        factor, unit = result.presentation(self.position)
        if unit != self.unit == PERCENT:
            raise result.calibration.wording.refusal(self.position, "has a base of zero in this draw.")
        change = result.level(self.position) - result.base(self.position)
        change *= factor if unit == self.unit else 1.0
        return 0.0 if abs(change) <= self.noise else change


def outcomes_of(central: Result, shown: Sequence[Typed], period: int) -> list[Outcome]:
    """The results to keep: those named, such as `xp` or `EV@5`, or else welfare, the headlines and the result by
    sector.

    `period` is for those that name none.
    """
    calibration, definition = central.calibration, central.calibration.definition
    usual = definition.EVshare, definition.EV, *definition.headlines.values(), definition.by_sector
    wanted = [cell for text, at in shown for cell in _named(text, at, central, period)] or [
        (position, period) for item in usual for position in item.positions if calibration.in_use[position]
    ]
    outcomes = []
    for position, when in dict.fromkeys(wanted):
        result = central.period(when) if when else central
        unit = result.presentation(position)[1]
        size = abs(result.base(definition.gdp.offset)) if definition.item_at(position).kind.scaled else 1
        if unit == PERCENT and abs(result.base(position)) < ROUNDING * size:
            unit = AMOUNT
        outcomes.append(Outcome(position, when, unit, NOISE * (size if unit == AMOUNT else 100)))
    return outcomes


def _named(text: str, at: str | None, central: Result, period: int) -> list[tuple[int, int]]:
    calibration, where = central.calibration, at or f'"{text}"'
    name, when = re.split(r"(?=@[^\]]*$)|$", text.strip(), maxsplit=1)
    periods = parse_periods(when, calibration.names, where) if when else [period]
    try:
        item, positions = parse_selection(name, calibration.names)
    except InputError as error:
        raise error.located(where) from None
    if item.role not in (Role.ENDOGENOUS, Role.EXOGENOUS, Role.FIGURE):
        example = calibration.names.example
        raise InputError(f"{name} is not a result. Name a variable, such as {example}, or EV.", where)
    if not (present := [position for position in positions if calibration.in_use[position]]):
        raise InputError(
            f"{name} is not in the model: its flow is zero in the SAM, or a parameter switches it off.", where
        )
    return [(position, each) for position in present for each in periods]
