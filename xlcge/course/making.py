"""An exercise's workbook, as it is handed out."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlcge.course.script import Exercise
from xlcge.course.sheet import ExerciseSheet
from xlcge.spreadsheet.entries import fill, required
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.analyses import SWEEP_INPUT, SWEEP_LABELS, SWEEP_RESULTS
from xlcge.workbook.run.new import fill_in


@contextmanager
def new_exercise(exercise: Exercise, path: Path) -> Iterator[FileBook]:
    """Make an exercise's workbook, for the block to initialize. It is then saved."""
    source, imported = exercise.economy.contents()
    cover = "Exercise", lambda sheet, names: ExerciseSheet(exercise, sheet, names).draw()
    book = FileBook(path, data=draw_workbook(source, cover))
    with book.editing():
        fill_in(book, imported)
        if sweep := exercise.sweep:
            entries: tuple[str | float, ...] = (
                sweep.varied,
                float(sweep.first),
                float(sweep.last),
                float(sweep.points),
            )
            for name, entry in zip(SWEEP_LABELS, entries, strict=True):
                fill(book, required(book, SWEEP_INPUT.format(name)), [[entry]])
            fill(book, results := required(book, SWEEP_RESULTS), [sweep.results])
            book.present(results.sheet, {})
        yield book
