"""Initialize: no shocks, the default closure, and the base on show."""

from xlcge.analysis.report import with_notes
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.equilibrium import Approach
from xlcge.simulation.result import Result
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change
from xlcge.text import listing
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.read.added_variables import reset_added
from xlcge.workbook.read.closure import Sides
from xlcge.workbook.read.edits import edit_list, find_shifts
from xlcge.workbook.read.model import ModelSheets, Solution, calibrate
from xlcge.workbook.read.request import set_up_base
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.run.solve import solve_setup
from xlcge.workbook.verify.formulas import find_edited_equation, find_edited_parameter
from xlcge.workbook.write.known_values import assume_calibration, assume_solution
from xlcge.workbook.write.solution import write_solution

AT_BASE, ON_BASELINE = "Initialized: the model is at its base.", "Initialized: the model is on its baseline."


def back_to_base(book: Book, notes: list[str]) -> str:
    """Clear the shocks and swaps, and show the base. Returns the message, which ends with these notes."""
    with book.editing():
        book.progress("Calibrating")
        sheets = open_model(book)
        setup = set_up_base(sheets)
        setup = setup._replace(change=setup.change + Change(reset_added(sheets)))
        if sheets.shocks.are_listed:  # only a solve can fill in the variables' cells
            setup = setup._replace(change=Change(notes=tuple(notes)) + setup.change)
            report = solve_setup(sheets, setup, Approach(), is_base=True)
            done = ON_BASELINE if sheets.record.periods else AT_BASE
            return with_notes([done], report.results[0].notes) if report.ok else report.text
        book.write(setup.change.cells)
        calibration = calibrate(sheets)
        assume_calibration(sheets, calibration)
        notes = [*notes, *calibration.notes, *setup.change.notes]
        notes += _what_stays(sheets, calibration, setup.sides)
        result = Result(calibration, setup.sides.closure, calibration.base, [], None, "", 0, tuple(notes))
        # The unknowns keep the formulas that put them at their base.
        write_solution(sheets, Solution(result, setup.sides._replace(unknowns=[]), AT_BASE, is_base=True))
    return with_notes([AT_BASE], result.notes)


def _what_stays(sheets: ModelSheets, calibration: Calibration, sides: Sides) -> list[str]:
    """A note on anything of the user's that keeps the model away from its base."""
    if sheets.edits:
        edited = edit_list([*sheets.edits, *find_shifts(sheets.survey, sheets.places)])
        return [f"Your edits to {edited} stay in force. Solve to see their effect, or use {RESTORE}."]
    if edit := find_edited_parameter(sheets, calibration):
        return [str(edit)]
    shocked = sheets.shocks.read(calibration, sides.fixed).values
    if shocked is not None and (shifts := calibration.shocks_in(shocked)):
        cells = listing([calibration.wording.cell(position) for position in shifts])
        return [f"Your change to {cells} stays in force. Solve to see its effect."]
    assume_solution(sheets, calibration, calibration.base)
    edit = find_edited_equation(sheets, calibration, calibration.base)
    return [str(edit)] if edit else []
