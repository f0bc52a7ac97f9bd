"""What a command asks for, as cells to write, so that the workbook shows what was solved."""

import math
from typing import NamedTuple

from xlcge.errors import InputError
from xlcge.simulation.closures import Closure, Swap, closure_name, levels, parse_swap
from xlcge.simulation.equilibrium import Approach
from xlcge.simulation.settings import Setting, built_in_scenario, parse_setting
from xlcge.spreadsheet.entries import Change
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.text import listing, normal_label
from xlcge.workbook.read.closure import Sides, closure_entries, mark_entries, read_closure, sides_under
from xlcge.workbook.read.edits import find_shifts, put_back
from xlcge.workbook.read.model import ModelSheets, last_swapped
from xlcge.workbook.read.shock_cells import Held, typed_since_solve


class Request(NamedTuple):
    """The arguments of Solve. Whatever is left out is as the sheet has it."""

    settings: tuple[str, ...] = ()
    scenario: str | None = None
    closure: str | None = None
    swaps: tuple[str, ...] = ()
    approach: Approach = Approach()


class Setup(NamedTuple):
    """The cells that put a request on the sheet, repairs included; and what will then be solved."""

    change: Change
    sides: Sides
    scenario: str | None = None  # in its own spelling
    entered: frozenset[int] = frozenset()  # the positions that the request sets


def set_up(sheets: ModelSheets, request: Request) -> Setup:
    """Work out a request's cells.

    A built-in scenario adds to the sheet's shocks. One from the Scenarios sheet replaces them, and the
    closure too, so that it gives what Solve All gives.
    """
    definition, names, change = sheets.definition, sheets.names, sheets.repairs
    name = built_in(sheets, request.scenario or "")
    settings = own = [parse_setting(text, names) for text in definition.scenarios.get(name or "", ())]
    if request.scenario is None or name:
        on_sheet = read_closure(sheets.places)
        closure = on_sheet._replace(name=definition.scenario_closures.get(name or "", on_sheet.name))
        if request.closure is None and on_sheet.name not in ("", closure.name):
            note = f"{name} brings the closure {closure.name}, which took the place of {on_sheet.name}."
            change += Change(notes=(note,))
    else:
        from xlcge.workbook.read.scenarios import find_scenario

        scenario = find_scenario(sheets.book, definition, request.scenario)
        name, closure, on_sheet = scenario.name, scenario.parsed_closure(definition), None
        settings = [parse_setting(text, names, at) for text, at in scenario.settings]
        change += Change(sheets.shocks.clear()) + _ready_parameters(sheets, settings)
    if request.closure is not None:
        closure = closure._replace(name=closure_name(definition, request.closure))
    for swap in map(parse_swap, request.swaps):
        closure = _with_swap(closure, swap)
    change, sides, _, _ = _adopt(sheets, change, closure, on_sheet)

    settings = [*settings, *(parse_setting(text, names) for text in request.settings)]
    reached = [(setting, _reach(sheets, setting, closure)) for setting in settings]
    change += Change(notes=tuple(setting.no_effect for setting, positions in reached if not positions))
    change += sheets.shocks.enter(reached, {**sheets.held, **change.cells}, name or "", own)
    return Setup(change, sides, name, frozenset(p for _, positions in reached for p in positions))


def set_up_base(sheets: ModelSheets) -> Setup:
    """Work out the cells that put every variable back to its base, and the closure to its default."""
    return _adopt(sheets, sheets.repairs + Change(sheets.shocks.clear()), sheets.default.usual, None)


def _reach(sheets: ModelSheets, setting: Setting, closure: Closure) -> list[int]:
    if setting.item.chosen:
        return setting.positions
    positions = sheets.default.reach(setting, closure)
    if not math.isfinite(setting.number):
        raise InputError("a shock must be a finite number.", setting.where)
    return positions


def _adopt(sheets: ModelSheets, change: Change, closure: Closure, on_sheet: Closure | None) -> Setup:
    """The change so far, and then what makes this the sheet's closure."""
    places, before = sheets.places, last_swapped(sheets.record, sheets.names)
    sides = sides_under(closure, places, sheets.default)
    if closure != on_sheet:
        change += Change(closure_entries(closure, places))
    change += Change(mark_entries(places, before, sides.swapped))
    change += sheets.shocks.change_sides(sides, before ^ sides.swapped, {**sheets.held, **change.cells})
    notes = _check_unknowns(sheets, sides, {**sheets.held, **change.cells})
    return Setup(change + Change(notes=notes), sides)


def _check_unknowns(sheets: ModelSheets, sides: Sides, held: Held) -> tuple[str, ...]:
    """Refuse a formula typed in a cell that Solve overwrites, and note a number, which may be a starting value."""
    cells, numbers = sheets.places.cells, []
    for position in typed_since_solve(sheets.places, sheets.record, sides.unknowns, held):
        if isinstance(held[cells[position]], Formula):
            raise _not_a_shock(sheets, position)
        if isinstance(held[cells[position]], float | str):
            numbers.append(position)
    if not numbers:
        return ()
    where = listing([str(cells[position]) for position in numbers])
    return (
        f"What was typed in {where} is not a shock, and was overwritten. {_not_a_shock(sheets, numbers[0])}",
    )


def _not_a_shock(sheets: ModelSheets, position: int) -> InputError:
    cell, (level,) = str(sheets.places.cells[position]), levels(sheets.definition, [position])
    if level == position:
        return sheets.default.wording.endogenous(cell, position)
    proper = sheets.shocks.place_to_shock(level) or "the Shocks sheet"
    return InputError(f"Solve writes this cell. Put the shock in {proper} instead.", cell)


def built_in(sheets: ModelSheets, asked: str) -> str | None:
    """The built-in scenario that is meant, if any. A user's row "Zero tariff" comes first, unless spelt with -."""
    name = built_in_scenario(sheets.definition, asked)
    if name in (None, asked):
        return name
    from xlcge.workbook.read.scenarios import read_scenarios

    return (
        None
        if any(normal_label(row.name) == normal_label(asked) for row in read_scenarios(sheets.book))
        else name
    )


def _with_swap(closure: Closure, swap: Swap) -> Closure:
    """The closure with one more swap. One that it has already is not repeated, and its reverse removes it."""
    swaps, known = list(closure.swaps), [str(each).casefold() for each in closure.swaps]
    if (reverse := str(Swap(swap.fix, swap.free)).casefold()) in known:
        del swaps[known.index(reverse)]
    elif str(swap).casefold() not in known:
        swaps.append(swap)
    return closure._replace(swaps=tuple(swaps))


def _ready_parameters(sheets: ModelSheets, settings: list[Setting]) -> Change:
    """Start a scenario's shifts from their base, and say which of its cells will outlast it."""
    from xlcge.analysis.runs import shifts_set

    shifts = shifts_set(settings)
    cells = set(sheets.places.cells_at(shifts))
    edits = (
        [each for each in find_shifts(sheets.survey, sheets.places) if each.cell in cells] if cells else []
    )
    lasting = {*shifts, *(p for setting in settings if setting.item.chosen for p in setting.positions)}
    if not lasting:
        return Change()
    named = listing([sheets.default.wording.cell(position) for position in sorted(lasting)])
    note = (
        f"This scenario changed {named}. That stays in force for later solves and other scenarios, "
        "even after Initialize, until you change it back."
    )
    return Change(put_back(edits).cells, (note,))
