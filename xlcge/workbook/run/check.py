"""Check: the paper's tests, in Python and on the sheet's own formulas."""

from contextlib import suppress

from xlcge.algebra.operations import Floats
from xlcge.analysis.checks import check_closure, check_model, check_sam
from xlcge.analysis.report import Report, check_report
from xlcge.errors import InputError
from xlcge.simulation.calibration import Calibration
from xlcge.spreadsheet.book import Book
from xlcge.workbook.data.choices import may_balance
from xlcge.workbook.data.model_data import read_data
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.closure import read_closure
from xlcge.workbook.read.model import calibrate
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.verify.formulas import find_edited_equation, find_edited_parameter


class _Undo(Exception):
    """Ends an edit without keeping it."""


def check(book: Book) -> Report:
    data = read_data(book, Record(book))
    checks = [check_sam(data.sam, data.imbalance(book))]
    if not (checks[0].passed or may_balance(book)):
        return check_report(checks, ["The model's tests need a balanced SAM, so they were not run."])
    with suppress(_Undo), book.editing():
        book.progress("Checking")
        sheets = open_model(book, data)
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
