"""The yellow cells of the `Sensitivity` sheet, read as a plan."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlcge.analysis import runs
from xlcge.analysis.sensitivity import designs
from xlcge.analysis.sensitivity.distributions import distribution, shape_named
from xlcge.analysis.sensitivity.running import Plan
from xlcge.analysis.sensitivity.uncertain import CELLS, Uncertain
from xlcge.errors import InputError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, closure_name
from xlcge.simulation.settings import Setting, is_selection, is_setting, parse_setting
from xlcge.simulation.timeline import SheetShocks
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import gather, label_in, number_in, required, text_in
from xlcge.spreadsheet.formulas.cells import Cell, Formula, Value
from xlcge.spreadsheet.tables import TypedTable, is_blank, is_number, refuse_beside, surroundings
from xlcge.text import listing, normal_label
from xlcge.workbook.layout.sensitivity import FIELDS, INPUT_HEADINGS, INPUTS, OPTIONS, SHEET, STATUS
from xlcge.workbook.layout.shocks import OPERATIONS
from xlcge.workbook.read.experiment import preview_experiment
from xlcge.workbook.read.model import ModelSheets
from xlcge.workbook.read.request import built_in
from xlcge.workbook.read.scenarios import find_scenario, split_entries

USUAL_SHOCK = "zero-tariff"
_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*+(?!\()")  # a name or an address, and not a function


class StudyRequest(NamedTuple):
    """What is not given stays as the sheet has it. A scenario or settings replace the whole experiment."""

    vary: Sequence[str] = ()
    scenario: str | None = None
    settings: Sequence[str] = ()
    closure: str | None = None
    method: str | None = None
    draws: int | None = None
    seed: int | None = None
    show: Sequence[str] = ()


def option_cells(book: Book) -> dict[str, Cell]:
    return {option: required(book, SHEET + option).cell(0, 0) for option in OPTIONS}


def input_table(book: Book) -> TypedTable:
    """The table of what is uncertain, which may grow down to the heading of the report."""

    def is_entry(row: list[Value]) -> bool:
        return normal_label(label_in(row[1])) in OPERATIONS or any(map(is_number, row[3:-1]))

    area = required(book, INPUTS)
    within = surroundings(area, required(book, STATUS).top - 2)
    return TypedTable(
        book, area, ("What is uncertain", *INPUT_HEADINGS), is_entry, within=within, subheadings=True
    )


def _read_uncertain(book: Book) -> list[Uncertain]:
    table, found = input_table(book), []
    table.refuse_strays(
        lambda value: is_number(value) or is_setting(value),
        "this is in none of the table's columns, so it would not be read. Move it under its heading.",
    )
    for row, values in table.rows.items():
        if not all(map(is_blank, (values[0], *values[3:-1]))):  # a row with only its drop-downs left is empty
            with table.reading(row):
                found.append(_uncertain(list(zip(values, table.cells(row), strict=True))))
    if not found:
        raise InputError(
            "nothing is uncertain. Fill in a row of this table, or give --vary.", str(table.area)
        )
    return found


def _uncertain(row: list[tuple[Value, Cell]]) -> Uncertain:
    target, how, shape, cells = (text_in(*row[column]) for column in (0, 1, 2, -1))
    at = str(row[0][1])
    if not target or target.endswith(("=", "*", "+")):
        raise InputError("type the name of a key parameter or a shock here, without a number.", at)
    if normal_label(how) not in OPERATIONS:
        raise InputError(f"choose {listing(list(map(repr, OPERATIONS)), last='or')}.", str(row[1][1]))
    if normal_label(cells) not in ("", *CELLS):
        raise InputError(f"choose {listing(list(map(repr, CELLS)), last='or')}.", str(row[-1][1]))
    numbers = {
        field: number_in(value, cell, f"the {field}")
        for field, (value, cell) in zip(FIELDS, row[3:-1], strict=True)
        if not is_blank(value)
    }
    span = row[3][1].area._replace(right=row[-2][1].column)
    found = distribution(shape_named(shape or "uniform", str(row[2][1])), numbers, str(span))
    return Uncertain(target, OPERATIONS[normal_label(how)], found, normal_label(cells) == CELLS[1], at)


def read_plan(sheets: ModelSheets, calibration: Calibration, request: StudyRequest) -> tuple[Plan, list[str]]:
    """The plan, and notes. A mistake in what the request entered names no cell, since it will not be saved."""
    book, cells = sheets.book, option_cells(sheets.book)
    values = gather(book.values, cells.values())
    refuse_beside(
        book,
        [cell.area for cell in cells.values()],
        lambda value: is_number(value) or is_setting(value) or is_selection(value, sheets.names),
        "only the yellow cell on its left is read. Move this there, with ; between several settings or results.",
    )
    given = {"Scenario": request.scenario, "Settings": request.settings, "Results": request.show}
    given["Closure"] = request.closure
    typed = {
        option: (text_in(values[cell], cell), None if given.get(option) else str(cell))
        for option, cell in cells.items()
    }
    uncertain = [each._replace(at=None) if request.vary else each for each in _read_uncertain(book)]
    method = designs.method_named(typed["Method"][0] or designs.SOBOL, typed["Method"][1])
    plan = Plan(uncertain, method=method, shown=split_entries([typed["Results"]]))
    for option, check in (("Draws", designs.checked_draws), ("Seed", designs.checked_seed)):
        if method in designs.SAMPLING and typed[option][0]:
            cell = cells[option]
            number = number_in(values[cell], cell, option, "Type a whole number.")
            plan = plan._replace(**{option.lower(): check(number, str(cell))})  # type: ignore[arg-type]

    own = [parse_setting(text, sheets.names, at) for text, at in split_entries([typed["Settings"]])]
    settings, closure, period = _experiment(sheets, calibration, typed["Scenario"])
    varied, notes = [each.setting(sheets.names) for each in plan.uncertain], _held(sheets, calibration)
    if not typed["Scenario"][0] and all(each.item.chosen for each in (*settings, *own, *varied)):
        settings, closure, period = _experiment(sheets, calibration, (USUAL_SHOCK, None))
        notes.append(
            f"The workbook has no shock, so this analyses {USUAL_SHOCK}. For another, shock the model, or name "
            f"a scenario in {cells['Scenario']} (--scenario)."
        )
    if typed["Closure"][0]:
        closure = closure._replace(name=closure_name(sheets.definition, *typed["Closure"]))
    return plan._replace(settings=[*settings, *own], closure=closure, period=period), notes


def _experiment(
    sheets: ModelSheets, calibration: Calibration, named: runs.Typed
) -> tuple[list[Setting], Closure, int]:
    """The settings, closure and period of a scenario, or else of the sheet: what Solve would solve."""
    definition, (name, at) = sheets.definition, named
    if name and not built_in(sheets, name):
        try:
            scenario = find_scenario(sheets.book, definition, name)
        except InputError as error:
            raise error.located(at) from None
        own = [parse_setting(text, sheets.names, cell) for text, cell in scenario.settings]
        standing = sheets.shocks.read_lasting(calibration)
        if standing.values is not None:
            standing.values[runs.shifts_set(own)] = calibration.base[runs.shifts_set(own)]
        return [*_settings(calibration, standing), *own], scenario.parsed_closure(definition), standing.period
    name = built_in(sheets, name) or ""
    _, sides, standing, _, _ = preview_experiment(sheets, calibration, definition.scenario_closures.get(name))
    own = [parse_setting(text, sheets.names) for text in definition.scenarios.get(name, ())]
    replaced = {position for setting in own for position in setting.positions}
    others = [each for each in _settings(calibration, standing) if not replaced.issuperset(each.positions)]
    return [*others, *own], sides.closure, standing.period


def _held(sheets: ModelSheets, calibration: Calibration) -> list[str]:
    """A note if a key parameter or a shock reads other cells, which only the sheet can do."""
    definition, cells = sheets.definition, sheets.places.cells
    positions = [*calibration.chosen, *sheets.places.listed(Role.ENDOGENOUS, Role.EXOGENOUS)]
    contents = gather(sheets.book.contents, sheets.places.cells_at(positions))
    linked = [
        str(cells[position])
        for position in positions
        if isinstance(content := contents[cells[position]], Formula)
        and {*_WORD.findall(content.text.lower())} - {sheets.names.all[definition.base_of[position]].lower()}
    ]
    if not linked:
        return []
    return [
        f"The formula in {listing(linked)} is calculated once, so it does not follow the draws of any cell that "
        "it reads."
    ]


def _settings(calibration: Calibration, standing: SheetShocks) -> list[Setting]:
    """As settings, the sheet's shocks follow each draw's own base."""
    typed = runs.as_settings(calibration, standing) if standing.values is not None else ()
    return [parse_setting(text, calibration.names) for text in typed] or list(standing.settings)
