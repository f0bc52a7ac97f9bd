"""A definition calibrated to a SAM: its base values, its shocks, and its equations under each closure."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from xlcge.algebra.binding import bind, evaluate, every_point
from xlcge.algebra.expressions import Expr
from xlcge.algebra.operations import Flags, Floats
from xlcge.errors import InputError
from xlcge.modelling.items import VOLUME, Item, Role
from xlcge.sam.matrix import Sam
from xlcge.simulation.closures import DEFAULT, Closure, Swap, exchanged, levels, unknowns_after
from xlcge.simulation.magnitudes import parameter_problem
from xlcge.simulation.messages import Locate, Wording
from xlcge.simulation.names import Names
from xlcge.simulation.settings import Setting
from xlcge.solver.slicing import shock_between
from xlcge.solver.system import Point, System
from xlcge.text import listing

if TYPE_CHECKING:
    from xlcge.sam.world.matrix import WorldSam


NEGLIGIBLE_RATE = 1e-6


class Calibration:
    """A definition with its numbers: `base` holds every position's value before any shock.

    `chosen` overrules the defaults of key parameters and base prices, by position.
    """

    is_edited = False  # whether it comes from formulas that a user has changed in a workbook

    def __init__(
        self,
        names: Names,
        sam: "Sam | WorldSam",
        chosen: Mapping[int, float] | None = None,
        locate: Locate | None = None,
    ) -> None:
        self.names, self.sam, self.chosen = names, sam, dict(chosen or {})
        self.definition = definition = names.definition
        self.wording = Wording(names, locate)
        self.base = base = definition.defaults.copy()
        base[definition.SAM.span] = definition.sam_values(sam)
        for item in definition.data_tables:
            assert isinstance(sam, Sam)
            base[item.span] = sam.tables[item.name].array([each.accounts for each in item.dimensions]).ravel()
        for position, value in self.chosen.items():
            self._check_chosen(position, value)
            if problem := parameter_problem(definition.item_at(position), value):
                raise self.wording.refusal(position, problem)
            base[position] = value
        given = np.zeros(definition.length, bool)
        given[list(self.chosen)] = True
        for positions, term in definition.bound.calibration:
            base[positions] = np.where(given[positions], base[positions], evaluate(term, base))
        base[:] = base[definition.base_of]
        self.exists: Flags = base[definition.flow_of] != 0
        self.in_use = self.exists.copy()  # see `Definition.only_if`
        for positions, term in definition.bound.active:
            self.in_use[positions] &= evaluate(term, base) != 0
        self.add_reports(base)
        self._check_refusals()
        self._check_base()
        self._starts: dict[Closure, Point] = {}
        self._systems: dict[Closure, System] = {}
        self._replicated = base[definition.solutionSAM.span], abs(base[definition.gdp.offset])
        self.period = 0  # see `in_period`
        self.baseline: list[Calibration] = []  # each period that has been solved without shocks

    def in_period(self, period: int, baseline: Floats) -> "Calibration":
        """The same calibration, with shocks and results measured from one period of the baseline."""
        moved = copy(self)
        moved.period, moved.base, moved._starts = period, baseline.copy(), {}
        moved.baseline = []
        for variable, item in self.definition.baselines.items():
            moved.base[item.span] = baseline[variable.span]
        self.add_reports(moved.base)
        return moved

    def _check_chosen(self, position: int, value: float) -> None:
        item, refusal = self.definition.item_at(position), self.wording.refusal
        if np.isnan(value):
            raise refusal(position, "is not a number. Enter one, such as 0.5.")
        if item.limits:
            if not (item.limits.low < value < item.limits.high or (item.may_be_infinite and value == np.inf)):
                raise refusal(position, f"is {value:g}, but it must be {item.limits.words}.")
            return
        if item.kind.positive and not 0 < value < np.inf:
            raise refusal(
                position, f"is {value:g}, but it must be above zero and finite. The usual value is 1."
            )
        if value < 0:
            raise refusal(position, f"is {value:g}, but an elasticity cannot be negative. Enter 0 or more.")
        if value == np.inf and not item.may_be_infinite:
            allowed = [each.name for each in self.definition.items.values() if each.may_be_infinite]
            others = f"; only {listing(allowed)} can" if allowed else ""
            raise refusal(position, f"cannot be infinite{others}. Enter a large number.")

    def _check_refusals(self) -> None:
        for positions, term, problem in self.definition.bound.refusals:
            for position in positions[evaluate(term, self.base) != 0].tolist():
                raise self.wording.refusal(position, f"is {self.base[position]:g}, {problem}")

    def _check_base(self) -> None:
        for item in self.definition.having(Role.BASE, Role.CALIBRATED, Role.SHIFT):
            values, variable = self.base[item.span], item.base_of
            if variable is not None and variable.role is Role.FIGURE:
                continue
            wrong = ~np.isfinite(values)
            may_be_absent = item.kind is VOLUME or (variable is not None and variable.flow is variable)
            if item.kind.positive and not may_be_absent:
                wrong |= values <= 0
            if wrong.any():
                position = item.offset + int(wrong.argmax())
                value = f"{self.base[position]:g}" if np.isfinite(self.base[position]) else "undefined"
                raise InputError(
                    f"calibration makes {self.wording.meaning(position)} {value}. "
                    "Check the SAM cells and the key parameters that it comes from.",
                    self.wording.locate(position) or "The SAM",
                )

    def _meets(self, condition: Expr) -> bool:
        return bool(evaluate(bind(condition, every_point(())), self.base)[0])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        met = [text for condition, text in self.definition.remarks if self._meets(condition)]
        return (*self.sam.notes, *self.definition.notes, *met)

    @cached_property
    def _anchor(self) -> list[Swap]:
        return [
            Swap(free, fix) for condition, free, fix in self.definition.anchors if self._meets(condition)
        ][:1]

    @property
    def numeraire(self) -> str:
        return next((swap.fix for swap in self._anchor), self.definition.numeraire)

    def add_reports(self, values: Floats) -> None:
        """Fill in the summary figures and the solution SAM."""
        for positions, term in self.definition.bound.reports:
            values[positions] = evaluate(term, values)

    def changed(self, settings: Iterable[Setting]) -> "Calibration":
        """The calibration after these settings: a new one, if any is for a key parameter or a base price."""
        chosen = dict(self.chosen)
        for setting in settings:
            if setting.item.chosen:
                for position in setting.positions:
                    chosen[position] = setting.applied_to(chosen.get(position, self.base[position]))
        return (
            self if chosen == self.chosen else Calibration(self.names, self.sam, chosen, self.wording.locate)
        )

    def reach(self, setting: Setting, closure: Closure = DEFAULT) -> list[int]:
        """The fixed variables that a shock moves. Flows that do not exist are left out."""
        positions = np.array(levels(self.definition, setting.positions), np.intp)
        positions = positions[self.exists[positions]]
        if (free := positions[self.system(closure).is_unknown[positions]]).size:
            raise self.wording.endogenous(setting.where, int(free[0]))
        return positions.tolist()

    def shocked(
        self, settings: Iterable[Setting], values: Floats, closure: Closure = DEFAULT
    ) -> tuple[Floats, list[str]]:
        """The values after the shocks among these settings, which are in the SAM's units; and notes."""
        values, notes = values.copy(), []
        for setting in settings:
            if not setting.item.chosen:
                unit = self.base[self.definition.scale.offset] if setting.item.kind.scaled else 1.0
                positions = self.reach(setting, closure)
                with np.errstate(all="ignore"):  # what overflows is refused later, by name
                    values[positions] = unit * setting.applied_to(values[positions] / unit)
                if not positions:
                    notes.append(setting.no_effect)
            elif not setting.positions:
                notes.append(setting.no_effect)
        return values, notes

    def shocks_in(self, shocked: Floats) -> list[int]:
        return np.flatnonzero(shock_between(self.base, shocked)).tolist()

    def start(self, closure: Closure = DEFAULT) -> Point:
        """The equations at the base, with the unknowns that the closure leaves."""
        if closure not in self._starts:
            self._starts[closure] = Point(self.system(closure), self.base)
        return self._starts[closure]

    def equation_sizes(self, values: Floats) -> Floats:
        """At the position of each equation's own variable, the size of that equation's terms."""
        start, sizes = self.start(), np.where(self.base == 0, 1.0, np.abs(self.base))
        sizes[start.system.unknowns] = start.at(values).sizes
        return sizes

    def swapped(self, closure: Closure) -> tuple[list[int], list[int]]:
        """The positions that the closure frees, and those that it fixes, compared with the default."""
        usual, unknowns = self.definition.bound.compiled(self.exists)[0], self.system(closure).unknowns
        changed = unknowns != usual
        unknowns, usual = unknowns[changed], usual[changed]
        return np.setdiff1d(unknowns, usual).tolist(), np.setdiff1d(usual, unknowns).tolist()

    def powerless_multiplier(self, closure: Closure) -> tuple[Item, int] | None:
        """A multiplier that the closure moves, though the tax rates that it multiplies are all but zero."""
        for item in self.definition.variables:
            if item.scales is not None:  # its own indexes are the last of the rates'
                largest = np.abs(self.base[item.scales.span]).reshape(-1, item.size).max(axis=0, initial=0)
                for position in (item.offset + np.flatnonzero(largest < NEGLIGIBLE_RATE)).tolist():
                    if self.system(closure).is_unknown[position]:
                        return item, position
        return None

    @property
    def usual(self) -> Closure:
        """The closure for those who choose none: the default, if the data allow it."""
        return Closure(self.definition.spare_closure) if self.powerless_multiplier(DEFAULT) else DEFAULT

    def system(self, closure: Closure = DEFAULT) -> System:
        if closure not in self._systems:
            paired, tape = self.definition.bound.compiled(self.exists)
            swaps = [*self._anchor, *closure.all_swaps(self.definition)]
            paired = exchanged(closure, paired, self.exists, self.base, self.wording)
            unknowns = unknowns_after(swaps, paired, self.exists, self.wording)
            self._systems[closure] = System(tape, unknowns, self.definition.length)
        return self._systems[closure]

    def sam_error(self) -> tuple[float, int]:
        """The largest gap between the SAM and the model's at the base, as a share of GDP; and its cell."""
        definition, (replicated, gdp) = self.definition, self._replicated
        gaps = np.abs(replicated - self.base[definition.SAM.span])
        return float(gaps.max() * self.base[definition.scale.offset] / gdp), int(gaps.argmax())

    def payment(self, cell: int) -> str:
        """One of the SAM's cells, in words."""
        *region, receiver, payer = next(self.definition.sam_labels(np.array([cell])))
        return " in ".join([f"the payment from {payer} to {receiver}", *region])

    @cached_property
    def positive(self) -> Flags:
        """The prices and gross volumes, which may not fall below zero."""
        items = [item for item in self.definition.variables if item.kind.positive]
        return self.definition.flags(items) & (self.base > 0)

    def switched_off(self, shocks: Sequence[int]) -> list[str]:
        """A note on each variable that is shocked only where it is not in use."""
        if self.in_use[list(shocks)].all():
            return []
        by_item: dict[Item, list[int]] = {}
        for position in compress(shocks, self.exists[list(shocks)]):
            by_item.setdefault(self.definition.item_at(position), []).append(position)
        return [
            f"Changing {listing([self.wording.symbol(position) for position in positions])} has no effect. "
            + item.advice
            for item, positions in by_item.items()
            if not self.in_use[positions].any()
        ]
