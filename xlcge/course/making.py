"""An exercise's workbook, as it is handed out."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlcge.course.script import Exercise
from xlcge.course.sheet import ExerciseSheet
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.data.imports import write_import
from xlcge.workbook.data.new_country import enter_parameters
from xlcge.workbook.draw.workbook import draw


@contextmanager
def new_exercise(exercise: Exercise, path: Path) -> Iterator[FileBook]:
    """Its workbook, for the block to initialize. It is then saved."""
    source, imported = exercise.economy.contents()
    cover = "Exercise", lambda sheet, names: ExerciseSheet(exercise, sheet, names).draw()
    book = FileBook(path, data=draw(source, cover))
    with book.editing():
        if imported:
            write_import(book, imported)
        enter_parameters(book, None, imported)
        if sweep := exercise.sweep:
            entries: tuple[str | float, ...] = (
                sweep.varied,
                float(sweep.first),
                float(sweep.last),
                float(sweep.points),
            )
            for name, entry in zip(("Vary", "From", "To", "Points"), entries, strict=True):
                fill(book, required(book, f"Sweep{name}"), [[entry]])
            fill(book, results := required(book, "SweepResults"), [sweep.results])
            book.present(results.sheet, {})
        yield book
