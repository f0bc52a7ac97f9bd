"""The contents of `workbooks/` and `templates/`."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from xlcge import actions
from xlcge.analysis.report import Report
from xlcge.course.exercises import NAMES, exercise_named, stem
from xlcge.course.making import new_exercise
from xlcge.files import make_folder, refuse_to_replace
from xlcge.files.outputs import Kind, writing
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.data.imports import Import
from xlcge.workbook.data.new_country import made_up, make_source
from xlcge.workbook.data.templates import template
from xlcge.workbook.draw.workbook import draw_workbook
from xlcge.workbook.layout.sources import Recipe, Source, example_source
from xlcge.workbook.run.new import fill_in

Contents = tuple[Source, Import | None]


# Each file, its data, and the scenario that it is saved with. The first is a student's starting point.
SHIPPED: dict[str, tuple[Callable[[], Contents], str | None]] = {
    "workbooks/cambodia.xlsx": (lambda: (example_source("cambodia"), None), None),
    "workbooks/cambodia-10-sectors.xlsx": (lambda: (example_source("cambodia", 10), None), "zero-tariff"),
    "workbooks/pep-1-t.xlsx": (lambda: made_up("pep", 10), "tariff-phase-out"),
    "workbooks/mongolia.xlsx": (lambda: made_up("mongolia", 0), "FTA, direct-tax"),
    "workbooks/mongolia-dynamic.xlsx": (lambda: made_up("mongolia", 10), "FTA, direct-tax"),
    "workbooks/globe.xlsx": (lambda: make_source("globe", Recipe())[:2], "free-trade-area[Eastia,Southia]"),
    "templates/cambodia.xlsx": (lambda: template("cambodia"), None),
    "templates/pep-1-1.xlsx": (lambda: template("pep"), None),
    "templates/pep-1-t.xlsx": (lambda: template("pep", 10), None),
    "templates/mongolia.xlsx": (lambda: template("mongolia"), None),
    "templates/globe.xlsx": (lambda: template("globe"), None),
}
EXERCISES = {f"workbooks/exercises/{stem(name)}.xlsx": name for name in NAMES}


def write_all(folder: Path, *, force: bool = False) -> Report:
    return _write(folder, SHIPPED, EXERCISES, force=force)


def write_exercises(folder: Path, *, force: bool = False) -> Report:
    return _write(folder, (), {f"{stem(name)}.xlsx": name for name in NAMES}, force=force)


def _write(folder: Path, examples: Collection[str], exercises: Mapping[str, str], *, force: bool) -> Report:
    """Write all of these files, or none."""
    paths = [folder / name for name in (*examples, *exercises)]
    for path in () if force else paths:
        refuse_to_replace(path)
    for each in (folder, *(path.parent for path in paths)):
        make_folder(each)
    with writing([(path, Kind.WORKBOOK) for path in paths], force=force):
        for name in examples:
            _write_example(folder / name, *SHIPPED[name])
        for name, exercise in exercises.items():
            write_exercise(exercise, folder / name)
    return Report("\n".join(f"Wrote {path}." for path in paths))


def _write_example(path: Path, contents: Callable[[], Contents], scenario: str | None) -> None:
    source, imported = contents()
    book = FileBook(path, data=draw_workbook(source))
    with book.editing():
        fill_in(book, imported)
        actions.initialize(book)
        if scenario:
            actions.solve(book, scenario=scenario)


def write_exercise(name: str, path: Path) -> None:
    """Write an exercise's workbook. It is saved at its base, so that it holds no solution."""
    with new_exercise(exercise_named(name), path) as book:
        actions.initialize(book)
