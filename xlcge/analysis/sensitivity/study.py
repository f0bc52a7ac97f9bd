"""A finished analysis, and its tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.analysis.sensitivity.designs import ONE_AT_A_TIME
from xlcge.analysis.sensitivity.effects import effects
from xlcge.analysis.sensitivity.outcomes import Outcome
from xlcge.analysis.sensitivity.statistics import statistics
from xlcge.analysis.sensitivity.uncertain import Input
from xlcge.analysis.sensitivity.wording import caveats
from xlcge.simulation.result import Result, Row

if TYPE_CHECKING:
    from pandas import DataFrame

    from xlcge.analysis.sensitivity.running import Plan

STATISTICS = ("central", "mean", "sd", "low", "high", "same_sign")
SMALLEST_SHARE = 0.01  # an input with less of the variance is not said to matter most


def known(number: float) -> float | None:
    return None if np.isnan(number) else float(number)


class Study:
    """The results of a sensitivity analysis, from `xlcge.sensitivity`.

    Users' programs may rely on `summary`, `effects`, `draws`, `failed`, which counts the draws that did not
    solve, and `notes`. The rest is internal: `numbers` and `changes` have a row for each draw, and a column for
    each input and outcome. Any further rows of the changes that are given are those at the inputs' ends.

    Example:
        >>> import xlcge
        >>> model = xlcge.calibrate("cambodia")
        >>> study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", method="one-at-a-time", show="EV")
        >>> study.failed
        0
    """

    def __init__(
        self,
        result: Result,
        plan: Plan,
        inputs: Sequence[Input],
        outcomes: Sequence[Outcome],
        numbers: Floats,
        central: Floats,
        changes: Floats,
        failures: dict[int, str],
        notes: Sequence[str],
        forget: Callable[[], None],
    ) -> None:
        self.calibration, self.plan, self.inputs, self.outcomes = result.calibration, plan, inputs, outcomes
        at_ends = (changes if plan.method == ONE_AT_A_TIME else changes[len(numbers) :]) - central
        changes = changes[: len(numbers)]
        self.numbers, self.central, self.changes, self.failures = numbers, central, changes, failures
        self.failed, self.forget = len(failures), forget
        solved = ~np.isin(np.arange(len(numbers)), list(failures))
        self.statistics = statistics(plan.method, changes, solved, central)
        self.influence = effects(plan.method, inputs, numbers, changes, solved, at_ends)
        seen = np.vstack([changes[solved], central])
        self.varies = np.ptp(seen, axis=0) > [10 * outcome.noise for outcome in outcomes]
        self.statistics.deviation[~self.varies & (self.statistics.deviation > 0)] = 0.0
        self.names = [
            self.calibration.wording.symbol(each.position) + (f"@{each.period}" if each.period else "")
            for each in outcomes
        ]
        self.notes = (*caveats(self), *notes)

    def by_entry(self, outcome: int) -> list[tuple[str, float]]:
        """The weight of each of the user's entries, the largest first. Shares of its cells add up; swings do not."""
        if self.influence is None or not self.varies[outcome]:
            return []
        weights: dict[str, float] = {}
        for each, weight in zip(self.inputs, self.influence.weight[:, outcome].tolist(), strict=True):
            name, add = each.source.target, max if self.plan.method == ONE_AT_A_TIME else sum
            if not np.isnan(weight):
                weights[name] = add([weights.get(name, 0.0), weight])
        return sorted(weights.items(), key=lambda entry: -entry[1])

    def matters_most(self, outcome: int) -> tuple[str, float] | tuple[None, None]:
        """The entry that matters most to an outcome, and its weight.

        One at a time, nothing can be said if a draw failed: its input may be the one.
        """
        ranked, swings = self.by_entry(outcome), self.plan.method == ONE_AT_A_TIME
        if not ranked or (self.failed if swings else ranked[0][1] < SMALLEST_SHARE):
            return None, None
        return ranked[0]

    def figures(self, outcome: int) -> list[float | None]:
        """An outcome's figures, under `STATISTICS`."""
        return [known(each[outcome]) for each in (self.central, *self.statistics)]

    @property
    def measure(self) -> str:
        return "swing" if self.plan.method == ONE_AT_A_TIME else "variance_share"

    def summary_rows(self) -> Iterator[Row]:
        """The table of statistics, with a header, as the other tables have."""
        yield "result", "unit", *STATISTICS, "matters_most", self.measure, "method", "solved", "failed"
        run = self.plan.method, len(self.numbers) - self.failed, self.failed
        for k, (name, outcome) in enumerate(zip(self.names, self.outcomes, strict=True)):
            yield name, outcome.unit, *self.figures(k), *self.matters_most(k), *run

    def effect_rows(self) -> Iterator[Row]:
        yield "result", "input", "at_low", "at_high", self.measure
        for k in np.flatnonzero(self.varies) if self.influence else ():
            for place, each in enumerate(self.inputs):
                yield self.names[k], each.name, *(known(table[place, k]) for table in self.influence or ())

    def draw_rows(self) -> Iterator[Row]:
        yield "draw", *(each.heading for each in self.inputs), *self.names, "failure"
        for place, (numbers, changes) in enumerate(zip(self.numbers, self.changes, strict=True)):
            failure = self.failures.get(place)
            results = [None] * len(changes) if failure else changes.tolist()
            yield place + 1, *numbers.tolist(), *results, failure

    def summary(self) -> DataFrame:
        """A pandas table of each result's statistics. One that the method cannot support is missing.

        Example:
            >>> import xlcge
            >>> model = xlcge.calibrate("cambodia")
            >>> study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", method="one-at-a-time", show="EV")
            >>> study.summary().loc["EV", "matters_most"]
            'sigmam'
        """
        return _frame(self.summary_rows(), "result").astype(dict.fromkeys((*STATISTICS, self.measure), float))

    def effects(self) -> DataFrame:
        """A pandas table of each input's effect on each result that varies.

        Example:
            >>> import xlcge
            >>> model = xlcge.calibrate("cambodia")
            >>> study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", method="one-at-a-time", show="EV")
            >>> study.effects().loc[("EV", "sigmam")].index.tolist()
            ['at_low', 'at_high', 'swing']
        """
        return _frame(self.effect_rows(), "result", "input").astype(float)

    def draws(self) -> DataFrame:
        """A pandas table of each draw's numbers and results, or the reason that it failed.

        Example:
            >>> import xlcge
            >>> model = xlcge.calibrate("cambodia")
            >>> study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", method="one-at-a-time", show="EV")
            >>> study.draws()["sigmam="].tolist()
            [2.0, 6.0]
        """
        return _frame(self.draw_rows(), "draw").astype(dict.fromkeys(self.names, float))


def _frame(rows: Iterator[Row], *index: str) -> DataFrame:
    import pandas

    header = next(rows)
    return pandas.DataFrame(rows, columns=header).set_index(list(index))
