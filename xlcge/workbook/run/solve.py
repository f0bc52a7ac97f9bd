"""Solve, for every model and kind of workbook."""

from xlcge.analysis.report import Report, solve_report, status
from xlcge.simulation.equilibrium import Approach
from xlcge.spreadsheet.book import Book
from xlcge.workbook.read.experiment import read_calibration, read_experiment
from xlcge.workbook.read.model import ModelSheets, Solution
from xlcge.workbook.read.request import Request, Setup, set_up
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.solve.experiment import solve_experiment
from xlcge.workbook.verify.formulas import verify_calibration, verify_equations
from xlcge.workbook.verify.inputs import verify_inputs
from xlcge.workbook.write.known_values import assume_calibration
from xlcge.workbook.write.solution import write_solution


def solve(book: Book, request: Request) -> Report:
    """Enter the request, solve the workbook, and write the solution into it."""
    with book.editing():
        book.progress("Calibrating")
        sheets = open_model(book)
        return solve_setup(sheets, set_up(sheets, request), request.approach)


def solve_setup(sheets: ModelSheets, setup: Setup, approach: Approach, *, is_base: bool = False) -> Report:
    """The stages of a Solve. A failure in any of them ends the edit, which undoes every write."""
    book = sheets.book
    book.write(setup.change.cells)  # the sheet calculates the shocks

    calibration = read_calibration(sheets)
    assume_calibration(sheets, calibration)
    verify_calibration(sheets, calibration)
    experiment = read_experiment(sheets, setup, calibration)

    result, failure = solve_experiment(
        experiment, approach, book.progress, lambda: verify_inputs(sheets, experiment)
    )
    if setup.scenario:
        result.notes += sheets.shocks.note_others(result, set(setup.entered))

    book.progress("Writing the solution")
    write_solution(sheets, Solution(result, setup.sides, failure or status(result), is_base))

    verify_inputs(sheets, experiment)
    verify_equations(sheets, calibration, result.values)
    return solve_report(result, failure)
