"""Many solves at once: a list of scenarios, or one setting swept over a range. A failure stops no other run."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from xlcge.algebra.text import number_text
from xlcge.errors import InputError, XlcgeError
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE, Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, closure_name, parse_swap
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting, parse_setting
from xlcge.simulation.timeline import SheetShocks, run

Progress = Callable[[str], None]
Typed = tuple[str, str | None]  # a text, and the cell that it was typed in
MOST_POINTS = 101


class Scenario(NamedTuple):
    """A scenario as it was typed, so that a mistake in one fails that scenario alone."""

    name: str
    settings: Sequence[Typed] = ()
    closure: Typed = ("", None)
    swaps: Sequence[Typed] = ()

    def parsed_closure(self, definition: Definition) -> Closure:
        return Closure(
            closure_name(definition, *self.closure), tuple(parse_swap(*swap) for swap in self.swaps)
        )


class Run(NamedTuple):
    name: str
    result: Result | None
    failure: str = ""
    notes: Sequence[str] = ()  # those that the other runs do not share

    @property
    def status(self) -> str:
        period = self.result.calibration.period if self.result else 0
        solved = f"Solved, shown for period {period}" if period else "Solved"
        return ". ".join([solved, " ".join(self.notes)]) if self.notes else solved


def _solved(name: str, result: Result, shared: Calibration) -> Run:
    return Run(name, result, notes=[note for note in result.notes if note not in shared.notes])


def shifts_set(settings: Iterable[Setting]) -> list[int]:
    """The positions of the shift parameters that these settings reach.

    A scenario starts them from their base, so it gives one answer however often it is solved.
    """
    return [p for setting in settings if setting.item.role is Role.SHIFT for p in setting.positions]


def run_scenarios(
    calibration: Calibration,
    scenarios: Sequence[Scenario],
    standing: SheetShocks | None = None,
    progress: Progress | None = None,
) -> list[Run]:
    runs = []
    for number, scenario in enumerate(scenarios, 1):
        if progress:
            progress(f"Scenario {number} of {len(scenarios)}: {scenario.name}")
        try:
            settings = [parse_setting(text, calibration.names, at) for text, at in scenario.settings]
            closure = scenario.parsed_closure(calibration.definition)
            others = standing or SheetShocks()
            if others.values is not None:
                others = others._replace(values=(values := others.values.copy()))
                values[shifts_set(settings)] = calibration.base[shifts_set(settings)]
            result = run(calibration, settings, closure, others, scenario=scenario.name)
            runs.append(_solved(scenario.name, result, calibration))
        except XlcgeError as failure:
            runs.append(Run(scenario.name, None, str(failure)))
    return runs


def sweep_points(first: float, last: float, count: float) -> list[float]:
    if not (np.isfinite([first, last]).all() and first != last):
        raise InputError("A sweep needs two different, finite numbers to run from and to.")
    if not (2 <= count <= MOST_POINTS and count == int(count)):
        raise InputError(f"A sweep has a whole number of points from 2 to {MOST_POINTS}, not {count:g}.")
    points = np.linspace(first, last, int(count))
    return [float(f"{point:.12g}") if abs(point) > 1e-12 * abs(last - first) else 0.0 for point in points]


def sweep_settings(calibration: Calibration, varied: Typed, points: Sequence[float]) -> list[Setting]:
    """One setting for each point of a sweep.

    `varied` is a setting without its number, such as `tm`, `tm[agr]=` or `wpm*=`.
    """
    stem, at = varied[0].strip(), varied[1]
    stem += "" if stem.endswith("=") else "="
    return [parse_setting(stem + number_text(point), calibration.names, at) for point in points]


def sweep(
    calibration: Calibration,
    settings: Sequence[Setting],
    closure: Closure,
    standing: SheetShocks,
    progress: Progress | None = None,
) -> list[Run]:
    if not (settings[0].item.chosen or calibration.reach(settings[0], closure)):
        raise InputError("that flow is zero in the SAM, so varying it does nothing.", settings[0].where)
    runs = []
    for number, setting in enumerate(settings, 1):
        if progress:
            progress(f"Point {number} of {len(settings)}: {setting.text}")
        try:
            result = run(calibration, [setting], closure, standing, scenario=setting.text)
            runs.append(_solved(setting.text, result, calibration))
        except XlcgeError as failure:
            runs.append(Run(setting.text, None, str(failure)))
    return runs


def as_settings(calibration: Calibration, standing: SheetShocks) -> list[str]:
    """Short settings that make these shocks."""
    if (shocked := standing.values) is None:
        return [setting.text for setting in standing.settings]
    definition, base, texts = calibration.definition, calibration.base, []
    scale, shocks = base[definition.scale.offset], set(calibration.shocks_in(shocked))
    for item in definition.having(Role.ENDOGENOUS, Role.EXOGENOUS, Role.SHIFT):
        present = [position for position in item.positions if calibration.exists[position]]
        moved = [position for position in present if position in shocks]
        levels = {p: f"={shocked[p] / (scale if item.kind.scaled else 1):.14g}" for p in present}
        factors = {p: f"*={shocked[p] / base[p]:.14g}" for p in present if base[p]}
        # Only a factor means the same whatever the green cells hold, but a rate or a zero has no such doubt.
        forms = [factors, levels] if item.kind is not RATE else [levels, factors]
        forms = forms if item.kind is RATE or len(factors) < len(present) else [factors]
        if moved and (whole := _common(forms, present)):
            texts.append((item.holds or item).name + whole)
        else:
            texts += [calibration.names.all[p] + _common(forms, [p]) for p in moved]
    return texts


def _common(forms: Iterable[dict[int, str]], positions: list[int]) -> str:
    """The shortest operator and number that suits all these cells, or nothing."""
    shared = [{form.get(position) for position in positions} for form in forms]
    return min((text for each in shared if len(each) == 1 and (text := each.pop())), key=len, default="")
