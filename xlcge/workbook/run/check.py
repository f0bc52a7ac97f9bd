"""Check: the paper's tests, in Python and on the sheet's own formulas."""

from contextlib import suppress

from xlcge.algebra.operations import Floats
from xlcge.analysis.checks import Check, check_closure, check_model, check_sam
from xlcge.analysis.report import Report, check_report
from xlcge.errors import InputError
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.text import listing
from xlcge.workbook.data.choices import may_balance
from xlcge.workbook.data.model_data import read_data
from xlcge.workbook.layout.model import RESTORE
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.closure import read_closure
from xlcge.workbook.read.edits import MOST_LISTED, Findings, edit_list, put_back, users_own, what_it_held
from xlcge.workbook.read.model import calibrate
from xlcge.workbook.run.opening import open_model, survey_model
from xlcge.workbook.verify.formulas import find_edited_equation, find_edited_parameter


class _Undo(Exception):
    """Ends an edit without keeping it."""


def check(book: Book) -> Report:
    data = read_data(book, Record(book))
    checks = [check_sam(data.sam, data.imbalance(book))]
    if not (checks[0].passed or may_balance(book)):
        return check_report(checks, ["The model's tests need a balanced SAM, so they were not run."])
    surveyed = survey_model(book, data)
    checks.append(_check_formulas(surveyed.findings))
    if any(each.stops for each in surveyed.findings.damage):
        return check_report(
            checks, ["The model's tests need its cells in their places, so they were not run."]
        )
    with suppress(_Undo), book.editing():
        book.progress("Checking")
        sheets = open_model(book, surveyed._replace(findings=surveyed.findings._replace(others=[])))
        book.write(put_back(surveyed.findings.others).cells)
        book.write(sheets.repairs.cells)
        calibration, places = calibrate(sheets), sheets.places

        def on_sheet(tested: Calibration, values: Floats) -> InputError | None:
            book.write(places.entries(values, [*places.chosen, *places.variables]))
            return find_edited_parameter(sheets, tested) or find_edited_equation(sheets, tested, values)

        checks += check_model(calibration, on_sheet)
        # Solve names a closure that cannot be read, and only Solve knows the variables that a user added.
        with suppress(InputError):
            if (closure := read_closure(places)) != calibration.usual:
                checks.append(check_closure(calibration, closure))
        raise _Undo
    return check_report(checks, calibration.notes)


def _check_formulas(findings: Findings) -> Check:
    """An edit of the model passes here, since the other tests tell whether it changes anything."""
    edits, others, damage = findings
    faults = [f"{each.at}: {each.problem}" for each in damage[:3]]
    if others := users_own(others):
        faults.append(
            f"{listing([*map(what_it_held, others)], MOST_LISTED)}, in the place of xlcge's formulas."
        )
    edited = [f"You have edited {edit_list(edits)}."] if edits else []
    if faults:
        return Check("Formulas", False, " ".join([*faults, *edited, f"{RESTORE} puts them back."]))
    return Check("Formulas", True, " ".join(edited) or "every one is as xlcge wrote it.")
