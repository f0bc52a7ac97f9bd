"""Entering what a command asks for into the workbook, so that the workbook shows what was solved."""

from typing import NamedTuple

from xlcge.simulation.closures import Closure, Swap, closure_name, parse_swap
from xlcge.simulation.settings import Setting, built_in_scenario, parse_setting
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.text import listing, normal_label
from xlcge.workbook.read.edits import find_edits
from xlcge.workbook.read.model import Inputs


class Request(NamedTuple):
    settings: tuple[str, ...] = ()
    scenario: str | None = None
    closure: str | None = None
    swaps: tuple[str, ...] = ()


def still_in_place(shocks: str, cure: str = "Initialize clears them") -> str:
    return f"Other shocks are still in place: {shocks}. {cure}."


def _scheduled(inputs: Inputs) -> list[str]:
    return [setting.text for setting in inputs.schedule.settings()] if inputs.schedule else []


def set_up(inputs: Inputs, request: Request) -> tuple[str | None, set[int]]:
    """Returns the scenario's own name, and the positions that were set.

    A built-in scenario adds to the sheet's shocks. One from the Scenarios sheet replaces them, and the
    closure too, so that it gives what Solve All gives.
    """
    definition = inputs.definition
    name = built_in(inputs, request.scenario or "")
    typed: list[tuple[str, str | None]] = [(text, None) for text in definition.scenarios.get(name or "", ())]
    if request.scenario is None or name:
        closure = inputs.typed_closure()
        own = definition.scenario_closures.get(name or "", closure.name)
        if request.closure is None and closure.name not in ("", own):
            inputs.notes.append(f"{name} brings the closure {own}, which took the place of {closure.name}.")
        closure = closure._replace(name=own)
    else:
        from xlcge.workbook.read.scenarios import find_scenario

        scenario = find_scenario(inputs.book, definition, request.scenario)
        name, typed, closure = scenario.name, list(scenario.settings), scenario.parsed_closure(definition)
        inputs.reset()
        _ready_parameters(inputs, [parse_setting(text, inputs.names, at) for text, at in typed])
    if request.closure is not None:
        closure = closure._replace(name=closure_name(definition, request.closure))
    for swap in map(parse_swap, request.swaps):
        closure = _with_swap(closure, swap)
    inputs.adopt(closure)

    before = _scheduled(inputs) if name else []
    if inputs.schedule and name in definition.scenarios:
        inputs.schedule.clear([parse_setting(text, inputs.names) for text, _ in typed])
    if name and (others := _scheduled(inputs)):
        inputs.notes.append(still_in_place(listing(others, 5)))
    typed += [(text, None) for text in request.settings]
    entered = {p for text, at in typed for p in inputs.enter(parse_setting(text, inputs.names, at))}
    after = _scheduled(inputs)
    if replaced := [text for text in before if text not in after]:
        inputs.notes.append(f"On the Shocks sheet, {name} took the place of {listing(replaced, 100)}.")
    inputs.flush()
    return name, entered


def built_in(inputs: Inputs, asked: str) -> str | None:
    """A row of the user's called "Zero tariff" comes before the built-in `zero-tariff`, unless spelt so."""
    name = built_in_scenario(inputs.definition, asked)
    if name in (None, asked):
        return name
    from xlcge.workbook.read.scenarios import read_scenarios

    return (
        None
        if any(normal_label(row.name) == normal_label(asked) for row in read_scenarios(inputs.book))
        else name
    )


def _with_swap(closure: Closure, swap: Swap) -> Closure:
    """A swap that the sheet has already is not repeated, and its reverse removes it."""
    swaps, known = list(closure.swaps), [str(each).casefold() for each in closure.swaps]
    if (reverse := str(Swap(swap.fix, swap.free)).casefold()) in known:
        del swaps[known.index(reverse)]
    elif str(swap).casefold() not in known:
        swaps.append(swap)
    return closure._replace(swaps=tuple(swaps))


def _ready_parameters(inputs: Inputs, settings: list[Setting]) -> None:
    """Start a scenario's shifts from their base, and say which of its cells will outlast it."""
    from xlcge.analysis.runs import shifts_set

    shifts = shifts_set(settings)
    if cells := set(inputs.cells(shifts)):
        edits = (edit for edit in find_edits(inputs, shifts=True) if edit.cell in cells)
        inputs.pending.update({edit.cell: Formula(edit.original) for edit in edits})
    lasting = {*shifts, *(p for setting in settings if setting.item.chosen for p in setting.positions)}
    if lasting:
        named = listing([inputs.default.wording.cell(position) for position in sorted(lasting)])
        inputs.notes.append(
            f"This scenario changed {named}. That stays in force for later solves and other scenarios, "
            "even after Initialize, until you change it back."
        )
