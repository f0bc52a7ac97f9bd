"""Time paths: a baseline, and policy runs against it. Nobody looks ahead, so periods are solved in turn."""

from collections.abc import Callable, Sequence
from copy import copy
from itertools import groupby
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import bind, evaluate, every_point
from xlcge.algebra.operations import Floats
from xlcge.errors import InputError, NoSolution
from xlcge.modelling.items import Item
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import DEFAULT, Closure, Swap
from xlcge.simulation.equilibrium import Approach, Solver
from xlcge.simulation.names import Names
from xlcge.simulation.result import Result
from xlcge.simulation.settings import MOST_PERIODS, Setting
from xlcge.solver.system import Point
from xlcge.text import listing


class SheetShocks(NamedTuple):
    """What a workbook adds to a run: shocked `values`, or else `settings` and any `period` to show."""

    values: Floats | None = None
    settings: tuple[Setting, ...] = ()
    period: int = 0


class Incomplete(NoSolution):
    """A period has no solution. `result` holds the periods before it."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result, result.failure = result, message


def checked_periods(count: float, at: str | None = None) -> int:
    if not (
        isinstance(count, int | float | np.integer) and 1 <= count <= MOST_PERIODS and count == int(count)
    ):
        raise InputError(
            f"{'t' if at else 'T'}he number of periods must be a whole number from 1 to {MOST_PERIODS}, not {count}.",
            at,
        )
    return int(count)


def checked_year(year: float, at: str | None = None) -> int:
    """Four digits, so that no year can be taken for a period's number."""
    if not (isinstance(year, int | float | np.integer) and 1000 <= year <= 9000 and year == int(year)):
        raise InputError(f"{'t' if at else 'T'}he base year must be a year such as 2024, not {year}.", at)
    return int(year)


def year_for(base_year: int | None, periods: int) -> int:
    """The base year that a user gave, or 0."""
    if base_year is not None and not periods:
        raise InputError("A base year only names periods, so give the number of periods too.")
    return 0 if base_year is None else checked_year(base_year)


def run(
    calibration: Calibration,
    settings: Sequence[Setting],
    closure: Closure = DEFAULT,
    standing: SheetShocks | None = None,
    *,
    method: str | None = None,
    steps: int = 1,
    scenario: str | None = None,
    notes: Sequence[str] = (),
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Solve after these settings: once if the model is static, and otherwise for every period.

    `standing` are a workbook's own shocks, and `notes` are passed on to the result.
    """
    standing, count = standing or SheetShocks(), len(calibration.definition.periods)
    settings, approach = [*standing.settings, *settings], Approach(method, steps)
    if not count:
        changed, shocked, idle = _shocked_once(calibration, settings, closure, standing.values)
        solver = Solver(changed, closure, telling(approach, progress))
        result = solver.solve(shocked, scenario, [*notes, *idle])
        result.settings = [setting.text for setting in settings if standing.settings]
        return result
    calibration = calibration.changed(settings)
    # Before any period, so that a mistake is found at once.
    shocked, idle = calibration.shocked(settings, calibration.base, closure)
    notes = [*calibration.notes, *notes, *idle, *calibration.switched_off(calibration.shocks_in(shocked))]
    notes += _compounding(calibration, settings)
    path: list[Result] = []
    reached = None
    for period in range(1, count + 1):
        if progress:
            progress(f"Solving period {period} of {count}")
        try:
            solver = Solver(baseline(calibration, period), closure, approach)
            path.append(_next_period(solver, path, settings, reached))
            reached = solver.reached
        except InputError as error:
            raise error.adding(f"This is in period {period}.") from None
        except NoSolution as failure:
            message = f"Period {period} of {count} failed. {failure}"
            if not path:
                raise NoSolution(message) from None
            solved = "period 1 is" if period == 2 else f"periods 1 to {period - 1} are"
            message += f" The run is INCOMPLETE: only {solved} solved."
            name = f"{scenario or 'custom'} (incomplete)"
            raise Incomplete(
                message, _whole(calibration, path, standing.period, name, settings, [message, *notes])
            ) from None
    name = scenario or ("custom" if any(result.shocks for result in path) else "baseline")
    return _whole(calibration, path, standing.period, name, settings, notes)


def telling(approach: Approach, progress: Callable[[str], None] | None) -> Approach:
    """The approach, with its progress through the shock put into words."""
    return approach._replace(
        progress=progress and (lambda share: progress(f"Solving: {share:.0%} of the shock"))
    )


def _shocked_once(
    calibration: Calibration, settings: Sequence[Setting], closure: Closure, standing: Floats | None
) -> tuple[Calibration, Floats, list[str]]:
    """A static run's calibration, shocked values and notes. The settings come on top of those in `standing`."""
    base, changed = calibration.base, calibration.changed(settings)
    values = changed.base.copy()
    standing = base if standing is None else standing
    for position in calibration.shocks_in(standing):
        if abs(values[position] - base[position]) > 1e-12 * abs(base[position]):
            # Only the sheet could tell whether its shock would follow the base.
            raise calibration.wording.refusal(
                position,
                "is shocked on the sheet, and these settings move its base. Give that shock as a setting.",
            )
        values[position] = standing[position]
    return changed, *changed.shocked(settings, values, closure)


def baseline(calibration: Calibration, period: int) -> Calibration:
    """A period without shocks, under the baseline's closure. Whatever another one fixes follows this path."""
    known, first = calibration.baseline, calibration.definition.base_period
    closure = calibration.usual._replace(swaps=tuple(Swap(*s) for s in calibration.definition.baseline_swaps))
    if not known:
        known.append(calibration.in_period(first, calibration.base))
    while (last := known[-1]).period < period:
        following = _moved_on(last, last.base, last.base)
        try:
            known.append(
                calibration.in_period(last.period + 1, Solver(last, closure).solve(following).values)
            )
        except NoSolution as failure:
            raise NoSolution(f"The baseline's own growth is the shock here. {failure}") from None
    return known[period - first]


def _moved_on(
    calibration: Calibration, solution: Floats, onto: Floats, only: Sequence[Item] | None = None
) -> Floats:
    """`onto`, with the values that a solution of the calibration's period leaves to the next."""
    definition, values = calibration.definition, onto.copy()
    for target, following in definition.motion:
        if only is None or target in only:
            points = every_point(target.indexes)
            points.places[definition.periods] = np.full(
                points.size, calibration.period - definition.base_period
            )
            values[points.positions(target)] = evaluate(bind(following, points), solution)
    return values


def _next_period(
    solver: Solver, path: list[Result], settings: Sequence[Setting], reached: Point | None
) -> Result:
    now, closure = solver.calibration, solver.closure
    values = now.base
    if path:
        stocks = now.definition.stocks
        values = _moved_on(path[-1].calibration, path[-1].values, values, stocks)
        # A stock that the closure frees is no shock.
        unknowns = now.system(closure).unknowns
        values[unknowns] = now.base[unknowns]
    shocked, _ = now.shocked([each for each in settings if each.holds_in(now.period)], values, closure)
    near = path[-1].values if path and now.shocks_in(shocked) else None
    return solver.solve(shocked, near=near, reached=reached)


def _compounding(calibration: Calibration, settings: Sequence[Setting]) -> list[str]:
    return [
        f"{setting.item.name} is a stock, so {setting.text} adds up from period to period. "
        f"For a single change, name one period, as in {setting.selection}@1."
        for setting in settings
        if setting.item in calibration.definition.stocks
        and setting.operator != "="
        and len(setting.periods or calibration.definition.periods) > 1
    ]


def _spans(periods: list[int], names: Names) -> str:
    """Such as "1 to 4, 7 and 8", with any calendar years."""
    texts = []
    for _, members in groupby(enumerate(periods), lambda each: each[1] - each[0]):
        run = [names.period_text(period) for _, period in members]
        texts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return listing(texts, MOST_PERIODS)


def _whole(
    calibration: Calibration,
    path: list[Result],
    shown: int,
    scenario: str,
    settings: Sequence[Setting],
    notes: list[str],
) -> Result:
    for result in path:
        result.scenario = scenario
    whole = copy(path[min(shown or len(path), len(path)) - 1])
    met: dict[str, list[int]] = {}
    for result in path:
        for text in result.cautions:
            met.setdefault(text, []).append(result.calibration.period)
    notes = notes + [
        f"In {'periods' if len(periods) > 1 else 'period'} {_spans(periods, calibration.names)}: {text}"
        for text, periods in met.items()
    ]
    if calibration.definition.base_period == 0:
        year = baseline(calibration, 0)
        whole.origin = [Result(year, whole.closure, year.base, [], scenario, whole.method, 0, ())]
    whole.path, whole.notes = path, tuple(dict.fromkeys(notes))
    whole.settings = [setting.text for setting in settings if not setting.item.chosen]
    return whole
