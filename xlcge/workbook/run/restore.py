"""Restore Equations: every formula of xlcge's, on every sheet, as it was drawn."""

from xlcge.analysis.report import Report, with_notes
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import Change
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.layout.record import INCOMPLETE
from xlcge.workbook.read.edits import find_shifts, put_back, what_it_held
from xlcge.workbook.run.opening import open_model, survey_model

DONE = "Restored the original equations. Solve to bring the results up to date."
MOST_NOTES = 200


def restore(book: Book) -> Report:
    """Put formulas back in place. A sheet whose cells were moved or deleted is drawn again, in the file."""
    surveyed = survey_model(book)
    if not surveyed.findings.damage:
        with book.editing():
            return _put_back(book, [])

    def redraw(file: FileBook) -> Report:
        from xlcge.workbook.run.rebuild.mending import mend_sheets

        with file.editing():
            return _put_back(file, mend_sheets(file, survey_model(file)), is_mended=True)

    return book.as_file(redraw)


def _put_back(book: Book, notes: list[str], *, is_mended: bool = False) -> Report:
    """After mending, what differs only follows the cells that have moved, and is not the user's doing."""
    sheets = open_model(book, restoring=True)
    shifts = find_shifts(sheets.survey, sheets.places)
    changed = [*sheets.edits, *shifts, *sheets.others]
    notes += map(what_it_held, shifts if is_mended else changed)
    notes += (note for note in sheets.repairs.notes if note not in put_back(sheets.others).notes)
    if not notes:
        return Report("Nothing to restore: every formula is as xlcge wrote it.")
    notes[MOST_NOTES:] = [f"And {len(notes) - MOST_NOTES:,} more."] if len(notes) > MOST_NOTES else []
    status = sheets.record.text("status")  # by which the banner knows of a run that failed part of the way
    record = sheets.record.entries(
        status=status if status.startswith(INCOMPLETE) else DONE, notes="\n".join(notes)
    )
    book.write((put_back(changed) + sheets.repairs + Change(record)).cells)
    return Report(with_notes([DONE], notes))
