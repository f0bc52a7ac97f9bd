"""The Sensitivity button."""

import json

from xlcge.analysis.report import Report
from xlcge.analysis.sensitivity import wording
from xlcge.analysis.sensitivity.running import Machines, analyse
from xlcge.analysis.sensitivity.study import Study
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.file.book import FileBook
from xlcge.text import normal_label
from xlcge.workbook.layout import sensitivity as layout
from xlcge.workbook.layout.analyses import SWEEP_SHEET
from xlcge.workbook.layout.record import Record
from xlcge.workbook.read.sensitivity import StudyRequest, read_plan
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.run.studies import calibrate_and_audit
from xlcge.workbook.write.sensitivity import write_request, write_study


def analyse_book(
    book: Book, request: StudyRequest | None = None, machines: Machines | None = None
) -> tuple[Report, Study]:
    """Run the analysis on the Sensitivity sheet. The model's own sheets are left as they were."""
    request, notes = request or StudyRequest(), []
    if not (book.find(layout.INPUTS) or book.find(layout.RESULTS)):
        Record(book)  # which refuses another author's workbook, before a live one is closed
        notes.append(book.as_file(_add_sheet))
    with book.editing():
        write_request(book, request)
        sheets, calibration = calibrate_and_audit(book)
        plan, remarks = read_plan(sheets, calibration, request)
        study = analyse(calibration, plan, machines, book.progress)
        book.progress("Writing the report")
        write_study(book, study, remarks)
    return wording.report(study, [*remarks, *notes, *sheets.repairs.notes]), study


def _add_sheet(file: FileBook) -> str:
    """Draw the sheet, for a workbook from before there was one, or one whose user deleted it."""
    from xlcge.workbook.draw.sensitivity import drawn_alone

    with file.editing():
        sheets = file.workings().sheets
        titles = (layout.SHEET, *(f"{layout.SHEET}_{number + 2}" for number in range(len(sheets))))
        title = next(each for each in titles if normal_label(each) not in map(normal_label, sheets))
        after = SWEEP_SHEET if SWEEP_SHEET in sheets else list(sheets)[-1]
        file.replace_sheets(
            FileBook(file.title, data=drawn_alone(open_model(file).definition, title, after)), [title]
        )
        record = Record(file)
        ours = [each for each in json.loads(record.text("sheets")) if each != layout.SHEET]
        file.write(record.entries(sheets=json.dumps([*ours, title])))
    return f"The sheet {title} was added to this workbook."
