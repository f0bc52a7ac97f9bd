"""Marking a class: python -m tests.benchmarks.marking."""

import csv
import tempfile
from pathlib import Path

from tests.benchmarks.measure import command_seconds, report
from tests.course.student import with_answers
from xlcge.course import paper
from xlcge.course.exercises import exercise_named
from xlcge.course.solving import right_answers
from xlcge.course.students import numbers_for
from xlcge.shipped import write_exercise
from xlcge.spreadsheet.file.book import FileBook

STUDENTS = 100


def hand_in(name, folder):
    """Every student has the right answers for an ID of their own."""
    exercise, blank = exercise_named(name), folder.with_suffix(".xlsx")
    write_exercise(name, blank)
    book = FileBook(blank)
    folder.mkdir()
    for student in (f"s{number:04}" for number in range(STUDENTS)):
        right = right_answers(exercise, numbers_for(exercise, student))
        typed = {paper.STUDENT: student} | {paper.ANSWER.format(n): str(each) for n, each in right.items()}
        cells = {book.find(name).cell(0, 0): text for name, text in typed.items()}
        (folder / f"{student}.xlsx").write_bytes(with_answers(blank.read_bytes(), cells))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for name, kind in (
            ("trade-reform", "a usual exercise"),
            ("optimal-tariff", "the one with three sweeps"),
        ):
            folder, gradebook = Path(scratch, name), Path(scratch, f"{name}.csv")
            hand_in(name, folder)
            (seconds,) = command_seconds(
                ["-m", "xlcge", "mark", folder, "-o", gradebook, "--force"], repeats=1
            )
            with gradebook.open(encoding="utf-8-sig") as file:
                assert [row["Percent"] for row in csv.DictReader(file)] == ["100.0"] * STUDENTS
            report(f"xlcge mark, {STUDENTS} two-sector workbooks: {kind}", seconds, "s", 60)


if __name__ == "__main__":
    main()
