"""Results as text for a terminal or a message box."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xlcge.modelling.items import RATE, Item
from xlcge.simulation.result import AMOUNT, PERCENT, POINTS, Result, Row
from xlcge.text import as_sentence, columns, counted, figure, listing

if TYPE_CHECKING:
    from xlcge.analysis.checks import Check
    from xlcge.analysis.decomposition import Contributions, WelfareSplit
    from xlcge.analysis.explanation import Explanation
    from xlcge.analysis.runs import Run
    from xlcge.simulation.calibration import Calibration

METHOD_NAMES = {"root": "scipy.optimize.root", "newton": "sparse Newton"}
NO_SHOCKS = "none"
REGIONAL_COLUMNS = 7  # as many as fit a terminal


@dataclass(frozen=True)
class Report:
    """What an action has to say. `ok` is false when a check or one of many runs has failed.

    `table` is what `--csv` writes, with its header, for an action that has other rows than its results'.
    """

    text: str
    ok: bool = True
    results: Sequence[Result] = ()
    table: Sequence[Row] = ()

    def noting(self, notes: Sequence[str]) -> Report:
        """The same, with these notes at its end."""
        return replace(self, text=with_notes([self.text], notes))


def _level(item: Item, value: float) -> str:
    return f"{100 * value + 0.0:.4g}%" if item.kind is RATE else figure(value)


def shock_list(result: Result, positions: Iterable[int] | None = None) -> str:
    """A result's shocks in words and in the SAM's units: `tm[agr] from 5% to 0% and ...`."""
    if result.settings and positions is None:
        return listing(result.settings, 5)
    calibration, wanted = result.calibration, set(result.shocks if positions is None else positions)
    items = dict.fromkeys(calibration.definition.item_at(position) for position in sorted(wanted))
    shocks = [
        f"{calibration.wording.symbol(position)} from {_level(item, base)} to {_level(item, value)}"
        for item in items
        for position, base, value in result.levels(item)
        if position in wanted
    ]
    return listing(shocks, 5) or NO_SHOCKS


def status(result: Result) -> str:
    slices = f", in {result.slices} slices" if result.slices > 1 else ""
    scenario = f" {result.scenario}" if result.scenario not in ("custom", "base") else ""
    if result.path:
        slices = f", for {counted(len(result.path), 'period')}"
    closure = result.closure.describe(result.calibration.definition)
    return f"Solved{scenario} with {METHOD_NAMES[result.method]}{slices}. Closure: {closure}."


def with_notes(lines: list[str], notes: Iterable[str]) -> str:
    remarks = [f"Note: {note}" for note in notes]
    return "\n".join([*lines, *([""] if remarks else []), *remarks])


def change_shown(result: Result, position: int) -> tuple[float, str]:
    """A change in percent, points or the SAM's units. Rounding error is not shown as a result."""
    changes, units, _, _ = shown_at([result], [position])
    return changes[0][0], units[0][0]


def shown_at(results: Sequence[Result], positions: Sequence[int]) -> list[list[list[Any]]]:
    """Four tables, with a row for each position and a column for each result of one model.

    They hold the changes as `change_shown` gives them, their units, the levels and the base values.
    """
    definition = results[0].calibration.definition
    kinds = [definition.item_at(position).kind for position in positions]
    is_rate, is_scaled = np.array([[kind is RATE, kind.scaled] for kind in kinds]).T
    scales = np.where(is_scaled, [[each.values[definition.scale.offset]] for each in results], 1.0)
    levels = np.array([each.values[positions] for each in results]) / scales
    bases = np.array([each.calibration.base[positions] for each in results]) / scales
    gdp, is_zero = [[each.base(definition.gdp.offset)] for each in results], bases == 0
    sizes = np.where(is_zero, np.where(is_rate, 1.0, gdp), bases)
    factors = np.where(is_rate, 100.0, np.where(is_zero, 1.0, 100 / sizes))
    changes = np.where(np.abs(levels - bases) <= 1e-12 * np.abs(sizes), 0.0, factors * (levels - bases))
    units = np.array([PERCENT, AMOUNT, POINTS], object)[np.where(is_rate, 2, is_zero)]
    return [each.T.tolist() for each in (changes, units, levels, bases)]


def _change(result: Result, position: int) -> str:
    return _signed(*change_shown(result, position))


def _signed(change: float, unit: str) -> str:
    if unit == AMOUNT:
        return ("+" if change >= 0 else "") + figure(change)
    return f"{round(change, 2) + 0.0:+.2f}{f' {unit}' if unit == POINTS else unit}"


def solve_report(result: Result, failure: str = "") -> Report:
    """The report of one solve. `failure` says why a run with periods is incomplete."""
    definition, period = result.calibration.definition, result.calibration.period
    corner = f"Period {result.calibration.names.period_text(period)}" if period else ""
    rows = [(corner, "Baseline" if period else "Base", "Solution", "Change")]
    freed = result.calibration.swapped(result.closure)[0][:6]
    shown = {title: item.offset for title, item in definition.headlines.items()}
    shown |= {f"Freed: {result.calibration.wording.symbol(position)}": position for position in freed}
    for title, position in shown.items():
        if result.calibration.exists[position]:
            item, base, value = definition.item_at(position), result.base(position), result.level(position)
            if not change_shown(result, position)[0]:
                value = base
            elif abs(value) < 1e-12 * abs(base):
                value = 0.0
            rows.append((title, _level(item, base), _level(item, value), _change(result, position)))
    gain, share = (change_shown(result, item.offset)[0] for item in (definition.EV, definition.EVshare))
    lines = [
        *(failure or status(result), f"Shocks: {shock_list(result)}.", "", *columns(rows), ""),
        *_by_region(result),
        f"Welfare (equivalent variation): {figure(gain)}, or {_signed(share, '%')} of disposable income.",
        f"Walras check: {abs(result.walras):.1e} of GDP.",
    ]
    notes = (note for note in result.notes if note != result.failure)
    return Report(with_notes(lines, notes), not failure, [result])


def _by_region(result: Result) -> list[str]:
    shown = list(result.calibration.definition.by_region.items())[:REGIONAL_COLUMNS]
    if not shown:
        return []

    def percent(position: int) -> str:
        change, unit = change_shown(result, position)
        return _signed(change, PERCENT if unit == POINTS else unit)

    regions = shown[0][1].dimensions[0].labels
    rows = [(region, *(percent(item.offset + k) for _, item in shown)) for k, region in enumerate(regions)]
    return [*columns([("By region", *(title for title, _ in shown)), *rows]), ""]


def _corner(result: Result, *titles: str) -> str:
    """The heading of a table's first column, with any period that the table is for."""
    period = result.calibration.period
    return ", ".join([*titles, f"period {period}"] if period else titles)


def _outcome(runs: list[Run], rows: list[Sequence[str]], notes: Iterable[str]) -> Report:
    failures = [f'FAILED "{run.name}": {run.failure}' for run in runs if run.failure]
    lines = [*columns(rows), *([""] if failures else []), *failures]
    common = [note for note in runs[0].notes if all(note in run.notes for run in runs)] if runs[1:] else []
    notes = [*notes, *(f"In every run: {note}" for note in common)]
    notes += [f'"{run.name}": {note}' for run in runs for note in run.notes if note not in common]
    return Report(with_notes(lines, notes), not failures, [run.result for run in runs if run.result])


def comparison_report(runs: list[Run], notes: Iterable[str]) -> Report:
    rows: list[Sequence[str]] = []
    for name, result, *_ in runs:
        if result:
            definition = result.calibration.definition
            headlines = list(definition.headlines.items())[:4]
            rows = rows or [(_corner(result, "Scenario"), "Welfare", *(title for title, _ in headlines))]
            welfare = _signed(change_shown(result, definition.EVshare.offset)[0], PERCENT)
            rows.append((name, welfare, *(_change(result, item.offset) for _, item in headlines)))
    return _outcome(runs, rows or [("No scenario solved.",)], notes)


def sweep_report(runs: list[Run], positions: list[int], calibration: Calibration, others: str) -> Report:
    symbols = [calibration.wording.symbol(position) for position in positions]
    solved = {run.name: run.result for run in runs if run.result}
    rows: list[Sequence[str]] = [(next(map(_corner, solved.values()), ""), *symbols)]
    rows += [
        (name, *(figure(result.level(position)) for position in positions)) for name, result in solved.items()
    ]
    notes = [] if others == NO_SHOCKS else [f"The sheet's other shocks are in place: {others}."]
    for symbol, position in zip(symbols, positions, strict=True):
        levels = [result.level(position) for result in solved.values()]
        if levels and max(levels) > max(levels[0], levels[-1]) + 1e-9 * max(map(abs, levels)) > 1e-9:
            notes.append(
                f"Of these points, {symbol} is highest at {list(solved)[levels.index(max(levels))]}."
            )
    return _outcome(runs, rows, notes)


def decomposition_report(welfare: WelfareSplit, shocks: Contributions) -> Report:
    from xlcge.analysis.decomposition import COLUMNS

    result, definition = shocks.result, shocks.result.calibration.definition
    noise = 1e-12 * abs(result.base(definition.gdp.offset))

    def table(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
        shown = [(name, *(figure(x if abs(x) > noise else 0.0) for x in gains)) for name, *gains in rows]
        return [*columns([heading, *shown]), ""]

    by_shock = [("Each shock's contribution", "Total", *shocks.shocks)]
    for title, item in {"Welfare (EV)": definition.EV, **definition.headlines}.items():
        if item.offset in shocks.positions:
            parts, unit = shocks.shown(item.offset)
            by_shock.append((title, _change(result, item.offset), *(_signed(part, unit) for part in parts)))
    total = "Total", result.level(definition.EV.offset), result.level(definition.CV.offset)
    lines = [f"Shocks: {shock_list(result)}.", ""]
    lines += table((_corner(result, "Welfare by source"), "EV", "CV"), [*welfare.by_source, total])
    if welfare.regions:
        by_region = zip(welfare.sources, *welfare.gains, strict=True)
        lines += table(
            ("EV by region", *welfare.regions), [*by_region, ("Total", *welfare.gains.sum(axis=1))]
        )
    text = with_notes([*lines, *columns(by_shock)], result.notes)
    return Report(text, results=[result], table=[COLUMNS, *shocks.rows()])


def _causes(found: Explanation) -> list[tuple[str, str]]:
    unit = POINTS if found.unit == PERCENT else found.unit
    return [(cause.label, _signed(cause.part, unit)) for cause in found.causes]


def explanation_sentence(result: Result, found: Explanation) -> str:
    """An explanation in one sentence, such as: Imports (xm[agr]) rose by 14.02%: +14.23 points from ..."""
    wording = result.calibration.wording
    meaning, (change, unit) = wording.meaning(found.position), change_shown(result, found.position)
    size = _signed(abs(change), unit).removeprefix("+")
    moved = f"rose by {size}" if change > 0 else f"fell by {size}" if change else "did not change"
    if change and unit == PERCENT and (base := result.base(found.position)) < 0:
        levels = f"from {figure(base)} to {figure(result.level(found.position))}"
        moved = f"{'fell' if change > 0 else 'rose'} {levels}, which is {_signed(change, unit)} of its negative base"
    opening = as_sentence(f"{meaning} {moved}")
    if result.calibration.period:
        opening += f" against the baseline of period {result.calibration.period}"
    if not found.equation:
        if result.calibration.definition.item_at(found.position) in result.calibration.definition.stocks:
            return f"{opening}. It is a stock, left by earlier periods."
        return f"{opening}. It is fixed in this closure, so only a shock moves it."
    parts = [f"{part} from {label}" for label, part in _causes(found)]
    text = f"{opening}: {listing(parts, 3)}." if parts else f"{opening}."
    if len(found.solved_with) == result.calibration.system(result.closure).count - 1:
        return f"{text} No nearby equations pin it down, so its change is traced back to the shocks."
    if found.solved_with:
        others = listing([wording.symbol(position) for position in found.solved_with])
        return f"{text} It adjusts to make the equation below hold, through the equations of {others}."
    return text


def explanation_report(result: Result, found: Explanation) -> Report:
    rows = _causes(found)
    lines = [explanation_sentence(result, found)]
    if rows:
        lines += ["", *columns([*rows, ("Total", _change(result, found.position))])]
    lines += [line for title, text in found.equation.items() for line in ("", f"{title}: {text}")]
    return Report(with_notes(lines, result.notes), results=[result])


def check_report(checks: list[Check], notes: Iterable[str] = ()) -> Report:
    lines = [f"{'pass' if passed else 'FAIL'}  {name}: {detail}" for name, passed, detail in checks]
    return Report(with_notes(lines, notes), all(check.passed for check in checks))
