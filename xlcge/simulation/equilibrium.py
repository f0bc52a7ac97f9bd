"""Finding a calibration's equilibria, and refusing what only looks like one."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import evaluate
from xlcge.algebra.operations import Floats
from xlcge.errors import InputError, NoSolution
from xlcge.modelling.items import RATE
from xlcge.sam.matrix import Sam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure
from xlcge.simulation.magnitudes import LARGEST_RATIO, mistyped_rates, swamping_elasticity
from xlcge.simulation.result import Result
from xlcge.solver.diagnosis import obstacle, redundant, undetermined
from xlcge.solver.roots import METHODS, default_method
from xlcge.solver.slicing import Stalled, apply_shock, shock_between
from xlcge.solver.system import TOLERANCE, Point
from xlcge.text import listing

MOST_STEPS = 1000
VANISHED = 1e-15  # as a share of the base
VANISHED_RATE = 1e-13


def chosen_method(method: str | None, steps: int, unknowns: int) -> str:
    """The root-finder to use, once the user's choices have been checked."""
    method = method or default_method(unknowns)
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". Choose {listing(list(METHODS), last="or")}.')
    if not 1 <= steps <= MOST_STEPS:
        raise InputError(f"The number of steps must be from 1 to {MOST_STEPS}, not {steps}.")
    return method


class Approach(NamedTuple):
    """The root-finder, the least number of slices, and whom to tell the share of the shock that is done."""

    method: str | None = None
    steps: int = 1
    progress: Callable[[float], None] | None = None


class Root(NamedTuple):
    """Every position's value, reports included, and how they were found."""

    values: Floats
    method: str
    slices: int


class Solver:
    """Finds one calibration's equilibria under one `closure`, which is the usual one unless given."""

    def __init__(
        self, calibration: Calibration, closure: Closure | None = None, approach: Approach | None = None
    ) -> None:
        self.calibration = calibration
        self.definition, self.wording = calibration.definition, calibration.wording
        self.closure = calibration.usual if closure is None else closure
        self.approach = approach or Approach()
        self.reached: Point | None = None  # the last solution that was found from a `near` one

    def solve(
        self,
        shocked: Floats,
        scenario: str | None = None,
        notes: Iterable[str] = (),
        near: Floats | None = None,
        reached: Point | None = None,
    ) -> Result:
        """An equilibrium that has passed every test, for the fixed variables as in `shocked`.

        `near` is a solution to try starting from, such as the previous period's. `reached` is the same
        solution as its solver kept it, if it did, whose factors then serve again.
        """
        calibration = self.calibration
        shocks = calibration.shocks_in(shocked)
        for position in compress(shocks, ~np.isfinite(shocked[shocks]) | (shocked[shocks] <= 0)):
            self._check_shock(position, shocked[position])
        self._require_moderate(shocks, shocked)
        self._require_replication()
        felt = list(compress(shocks, calibration.exists[shocks]))
        questions = mistyped_rates(felt, calibration.base, shocked, self.wording)
        with self._suspecting(questions):
            found = None if near is None else self._continued(near, shocked, reached)
            values, method, slices = found or self.root(shocked)
            cautions = [*self.closure.notes(self.definition), *self._cautions(values)]
        idle = [self.wording.symbol(position) for position in compress(shocks, ~calibration.exists[shocks])]
        if idle:
            note = f"Changing {listing(idle)} has no effect: a flow that is zero in the SAM stays zero."
            notes = [*notes, note]
        notes = (*questions, *calibration.notes, *notes, *calibration.switched_off(shocks), *cautions)
        result = Result(calibration, self.closure, values, shocks, scenario, method, slices, notes)
        result.cautions = [*questions, *cautions]
        if not abs(result.walras) < TOLERANCE:
            raise self._walras_failure(result.walras)
        return result

    def root(self, shocked: Floats) -> Root:
        """Values at which the equations hold, without the tests that `solve` adds."""
        base, start = self.calibration.base, self.calibration.start(self.closure)
        method, steps, progress = self.approach
        method = chosen_method(method, steps, start.system.count)
        self._require_determined()
        positive = self.calibration.positive[start.system.unknowns]
        try:
            point, slices = apply_shock(start, shocked, positive, method, steps, progress)
        except Stalled as stop:
            found = obstacle(start, stop.point, shock_between(base, shocked), positive)
            raise self.wording.stalled(stop.share, found, base, stop.point.values) from None
        return Root(self._reported(point), method, slices)

    def _continued(self, near: Floats, shocked: Floats, reached: Point | None) -> Root | None:
        """A root found from another solution, rather than from the base; None if there is no way from there."""
        system, target = self.calibration.system(self.closure), shocked.copy()
        method, steps, _ = self.approach
        method = chosen_method(method, steps, system.count)
        target[system.unknowns] = near[system.unknowns]
        positive = self.calibration.positive[system.unknowns]
        with suppress(Stalled):
            point, slices = apply_shock(
                Point(system, near).borrowing(reached), target, positive, method, steps
            )
            if not undetermined(point):
                self.reached = point
                return Root(self._reported(point), method, slices)
        return None

    @contextmanager
    def _suspecting(self, questions: list[str]) -> Iterator[None]:
        """Add to a failure the doubts about the user's numbers, which may well be its cause."""
        try:
            yield
        except NoSolution as failure:
            if swamping := swamping_elasticity(self.calibration.chosen, self.wording):
                position, problem = swamping
                questions = [*questions, f"{self.wording.cell(position)} {problem}"]
            raise (failure.adding(" ".join(questions)) if questions else failure) from None

    def _require_moderate(self, shocks: list[int], shocked: Floats) -> None:
        base, definition = self.calibration.base, self.definition
        ordinary = np.where(base[shocks] == 0, max(abs(base[definition.gdp.offset]), 1), np.abs(base[shocks]))
        for position in compress(shocks, np.abs(shocked[shocks]) > LARGEST_RATIO * np.maximum(ordinary, 1)):
            unit = base[definition.scale.offset] if definition.item_at(position).kind.scaled else 1.0
            value = float(shocked[position]) / float(unit)
            raise self.wording.refusal(
                position, f"is {value:g}, which is too large to calculate with. Enter a smaller shock."
            )

    def _require_replication(self) -> None:
        sam, (error, cell) = self.calibration.sam, self.calibration.sam_error()
        if not error < TOLERANCE:
            at = sam.where(*divmod(cell, len(sam.labels))) if isinstance(sam, Sam) else None
            raise InputError(
                f"the calibrated model does not give back {self.calibration.payment(cell)}. "
                "Check that the SAM balances, and that the model has such a flow.",
                at or "The SAM",
            )

    def _require_determined(self) -> None:
        calibration, closure = self.calibration, self.closure
        start, (freed, fixed) = calibration.start(closure), calibration.swapped(closure)
        at = next((swap.at for swap in closure.swaps), None)
        item, position = calibration.powerless_multiplier(closure) or (None, 0)
        if item and item.scales:
            raise InputError(
                f"{self.wording.symbol(position)} multiplies {item.scales.name}, which is all but zero in the "
                f"SAM, so this tax cannot raise the revenue. "
                f"{item.advice or 'Use a closure that adds points to the rates.'}",
                at,
            )
        if not (loose := undetermined(start)):
            return
        if swamping := swamping_elasticity(calibration.chosen, self.wording):
            raise self.wording.refusal(*swamping)
        if not freed or undetermined(calibration.start(calibration.usual)):
            raise self.wording.undetermined(loose)
        rows = np.isin(start.system.tape.rows, redundant(start))
        idle = np.intersect1d(fixed, start.system.tape.positions[rows]).tolist()
        loose.sort(key=lambda position: position not in freed)
        raise self.wording.singular_closure(closure.describe(self.definition), loose, idle, at)

    def _check_shock(self, position: int, value: float) -> None:
        kind = self.definition.item_at(position).kind
        if not np.isfinite(value):
            raise self.wording.refusal(position, f"is {value:g}. Enter a finite number.")
        too_low = value < 0 or (value == 0 and not kind.scaled)
        if kind.positive and too_low and self.calibration.base[position] > 0:
            cure = "For a fall of 5%, multiply its base by 0.95."
            raise self.wording.refusal(position, f"is {value:g}, but it must stay above zero. {cure}")

    def _reported(self, point: Point) -> Floats:
        """A point's values with their reports.

        A tax or unemployment that has gone is zero, not what rounding leaves of it.
        """
        values, unknowns = point.values.copy(), point.system.unknowns
        rates = self.definition.flags([item for item in self.definition.variables if item.kind is RATE])
        noise = np.where(rates[unknowns], VANISHED_RATE, VANISHED * np.abs(self.calibration.base[unknowns]))
        values[unknowns[(np.abs(values[unknowns]) < noise) & ~self.calibration.positive[unknowns]]] = 0
        self.calibration.add_reports(values)
        return values

    def _cautions(self, values: Floats) -> list[str]:
        texts = []
        for (condition, text, fatal), term in self.definition.bound.cautions:
            cells = product(*(index.labels for index in condition.indexes))
            if met := [" ".join(labels) for labels in compress(cells, evaluate(term, values))]:
                texts.append(text.replace("{}", listing(met, 20)))
                if fatal:
                    raise NoSolution(texts[-1])
        return texts

    def _walras_failure(self, gap: float) -> NoSolution:
        return NoSolution(
            f"Not an equilibrium: the equations hold, but Walras' law fails by {gap:.2g} of GDP. "
            "Some payment has no receiver; xlcge check shows where to look."
        )
