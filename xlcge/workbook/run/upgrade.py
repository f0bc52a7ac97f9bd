"""Giving a workbook of an older format the sheets of the present one, and leaving all others as they are."""

import json

from xlcge.analysis.report import Report, with_notes
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.text import listing
from xlcge.workbook.layout import record
from xlcge.workbook.layout.blueprint import BLUEPRINT_SHEET
from xlcge.workbook.layout.record import FORMAT, Record
from xlcge.workbook.read.edits import put_back, refuse_damage
from xlcge.workbook.read.request import Request
from xlcge.workbook.run.opening import survey_model
from xlcge.workbook.run.rebuild.mending import draw_again
from xlcge.workbook.run.solve import solve

# The sheets that each format draws otherwise than the one before it.
DRAWN_ANEW = {2: (record.SHEET,)}
LATER_SHEETS = ("Diagrams", "Sensitivity")  # which the earliest workbooks of format 1 lack
# The fields of Record that belong to its drawing. All others are carried over.
_OF_THE_DRAWING = ("format", "inputs", "subtotals", "sheets", "live closure")


def upgrade(book: Book) -> Report:
    if Record(book).format == FORMAT:
        return Report(f"Nothing to upgrade: this workbook has format {FORMAT}, which is the newest.")
    refuse_damage(survey_model(book).findings.damage)  # before a live workbook is closed
    return book.as_file(_upgrade)


def _upgrade(book: FileBook) -> Report:
    with book.editing():
        book.progress("Upgrading")
        surveyed = survey_model(book)
        old, had = surveyed.record, json.loads(surveyed.record.text("sheets"))
        current = book.find(record.CURRENT)
        was_solved = current is not None and book.values(current) == [[1.0]]
        fields = {name: entry for name, entry in old.fields.items() if name not in _OF_THE_DRAWING}
        sheet = old.live_inputs.sheet
        kept = {
            Cell(sheet, *place): content
            for place, content in book.entries(sheet).items()
            if place[1] > record.LIVE_INPUTS
        }

        anew = [title for format in range(old.format + 1, FORMAT + 1) for title in DRAWN_ANEW[format]]
        added = [title for title in LATER_SHEETS if title not in had]
        titles, sheets, backup = draw_again(book, surveyed, [*anew, *added], FORMAT, "before-upgrade")
        added = [title for title in added if titles.get(title) in sheets]
        book.write(kept | Record(book).entries(**fields, sheets=json.dumps([*had, *added, BLUEPRINT_SHEET])))
        # The new sheets were drawn for the others as they first stood, before any rows were inserted.
        book.write(
            put_back([each for each in survey_model(book).findings.others if each.cell.sheet in sheets]).cells
        )

        notes = [f"The workbook as it was is in the copy {backup.name}."] if backup else []
        if added:
            notes.append(f"It has gained {listing([titles[title] for title in added])}.")
        done = f"Upgraded from format {old.format} to format {FORMAT}."
        if not was_solved:
            return Report(with_notes([f"{done} Click Solve to bring the results up to date."], notes))
        # Only a Solve can tell the new banner what to watch.
        report = solve(book, Request())
        return Report(
            with_notes([f"{done} Its shocks were solved again."], [*notes, *report.results[0].notes]),
            report.ok,
        )
