"""Solving a live workbook's model under further settings, without writing to it."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import xlwings as xw

from xlcge.addin.arguments import Argument, area_of
from xlcge.errors import InputError, XlcgeError
from xlcge.modelling.items import Role
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure
from xlcge.simulation.result import Result, percent_change
from xlcge.simulation.settings import parse_selection, parse_setting
from xlcge.simulation.timeline import SheetShocks, run
from xlcge.spreadsheet.formulas.cells import Value
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.spreadsheet.live.excel import ExcelDriver
from xlcge.workbook.layout.record import MODEL_INPUTS
from xlcge.workbook.read.experiment import preview_experiment
from xlcge.workbook.read.model import calibrate, refuse_edits
from xlcge.workbook.run.opening import open_model, survey_model

MOST_SOLUTIONS = 128
NIL = 1e-12  # of GDP for an amount, of 1 for anything else: a base this small is rounding error


@dataclass(frozen=True)
class SheetModel:
    """A workbook's calibration and shocks at one moment. Two are equal if their `identity` is."""

    identity: tuple[Hashable, ...]
    closure: Closure
    calibration: Calibration = field(compare=False)
    standing: SheetShocks = field(compare=False)


def sheet_model(given: Any) -> SheetModel:
    """The model of the workbook whose range `ModelInputs` is given.

    It is read afresh each time. ModelInputs would be a cheaper thing to remember it by, but that range
    lags behind the inputs until Excel has calculated it.
    """
    book = LiveBook(ExcelDriver(given.sheet.book), calculating=True) if isinstance(given, xw.Range) else None
    named = book.find(MODEL_INPUTS) if book else None
    if book is None or named is None or named != area_of(given):
        raise InputError(
            "The first argument must be the name ModelInputs, without quotes, in an xlcge workbook."
        )
    sheets = open_model(book, survey_model(book, whole=False))
    if sheets.outdated_sam:
        raise InputError(
            "the SAM has changed, and its balancing adjustments are out of date. Click Solve or Initialize.",
            str(sheets.outdated_sam),
        )
    refuse_edits(sheets)
    calibration, sides, standing, _, _ = preview_experiment(sheets, calibrate(sheets))
    sam = calibration.sam
    words = (sheets.record.model, sheets.names.suffixes, sheets.definition.sectors.labels, sam.notes)
    shocks = b"" if standing.values is None else standing.values.tobytes()
    timing = tuple(setting.text for setting in standing.settings), standing.period
    return SheetModel(
        (*words, calibration.base.tobytes(), shocks, timing), sides.closure, calibration, standing
    )


@functools.lru_cache(MOST_SOLUTIONS)
def solution(model: SheetModel, settings: tuple[str, ...]) -> Result:
    """The equilibrium that Solve would find, had these settings been entered on the sheet."""
    parsed = [parse_setting(text, model.calibration.names) for text in settings]
    return run(model.calibration, parsed, model.closure, model.standing)


def results_table(result: Result) -> list[list[Value]]:
    """The summary figures and then every variable, in the SAM's units; last, any notes."""
    definition, symbol = result.calibration.definition, result.calibration.wording.symbol
    items = [*definition.having(Role.FIGURE), *(item for item in definition.variables if item.holds is None)]
    rows: list[list[Value]] = [["Variable", "Base", "Value", "% change", "Description"]]
    for item in items:
        for position, base, value in result.levels(item):
            rows.append([symbol(position), base, value, _percent(result, position), definition.title(item)])
    for note in result.notes:
        rows.append(["Note", None, None, None, note])
    return rows


def readings(
    model: SheetModel, variables: Argument, settings: Argument, cases: Argument, *, percent: bool
) -> list[list[Value]]:
    """One reading for each variable and case. A single row or column is repeated, as Excel does."""
    height, width = map(max, variables.shape, cases.shape)
    if any(
        rows not in (1, height) or columns not in (1, width)
        for rows, columns in (variables.shape, cases.shape)
    ):
        raise InputError(
            f"give the variables in one row and the cases ({cases}) in one column.", str(variables)
        )
    shared = tuple(settings.texts())

    def text(argument: Argument, row: int, column: int) -> str:
        return argument.text(row % argument.shape[0], column % argument.shape[1])

    def reading(row: int, column: int) -> Value:
        try:
            case = text(cases, row, column)
            result = solution(model, (*shared, case) if case else shared)
            return _reading(result, text(variables, row, column), percent)
        except XlcgeError as error:  # one point without an equilibrium leaves the rest of a curve
            return f"Error: {error}"

    return [[reading(row, column) for column in range(width)] for row in range(height)]


def _reading(result: Result, variable: str, percent: bool) -> float:
    item, positions = parse_selection(variable, result.calibration.names)
    symbol = result.calibration.wording.symbol(positions[0])
    if len(positions) > 1:
        raise InputError(f"{variable} has {len(positions)} values. Name one, such as {symbol}.")
    value = next((value for position, _, value in result.levels(item) if position == positions[0]), None)
    if value is None:
        raise InputError(f"{symbol} is not in the model, because that flow is zero in the SAM.")
    if not percent:
        return value
    change = _percent(result, positions[0])
    if change is None:
        raise InputError(f"{symbol} is zero in the base, so it has no percent change. Use CGE_VALUE.")
    return change


def _percent(result: Result, position: int) -> float | None:
    base, definition = result.calibration.base, result.calibration.definition
    size = abs(base[definition.gdp.offset]) if definition.item_at(position).kind.scaled else 1.0
    if abs(base[position]) <= NIL * size:
        return None
    return percent_change(float(base[position]), float(result.values[position]))
