"""The lecturer's key: a sheet for each exercise, with a column of answers for each student."""

from collections.abc import Callable, Sequence
from pathlib import Path

from xlcge.analysis.report import Report
from xlcge.course.exercises import stem
from xlcge.course.lecturer_book import Entry, Table, printable, write_tables
from xlcge.course.script import Exercise, Explain, Part, Predict, Question
from xlcge.course.solving import right_answers
from xlcge.course.students import numbers_for, student_key


def write_key(
    output: Path, exercises: Sequence[Exercise], students: Sequence[str], progress: Callable[[str], None]
) -> Report:
    """Write the lecturer's key for these students or, without any, for the practice numbers."""
    distinct = list({student_key(student): student.strip() for student in students}.values()) or [""]
    write_tables(output, "Key", [_table(exercise, distinct, progress) for exercise in exercises])
    return Report(f"Wrote {output}. It holds the answers, so keep it from the students.")


def _table(exercise: Exercise, students: list[str], progress: Callable[[str], None]) -> Table:
    numbers, answers = [numbers_for(exercise, student) for student in students], []
    for count, each in enumerate(numbers, 1):
        progress(f"{exercise.title}: student {count} of {len(students)}")
        answers.append(right_answers(exercise, each))

    def general(text: str) -> str:
        return text.format_map({name: f"[{name}]" for name in numbers[0]})

    rows: list[list[Entry]] = [
        [None, f"Own number: {general(given.meaning)}", None, *(each[name] for each in numbers)]
        for name, given in exercise.givens.items()
    ]
    number = 0
    for question in exercise.lines:
        if isinstance(question, Part):  # the same question may come in several
            rows.append([question.title])
        if not isinstance(question, Question):
            continue
        number += 1
        if isinstance(question, Predict):
            text, why = f"Predict: {question.text}", "No mark. This is what happens."
            own = [question.outcome] * len(students)
        elif isinstance(question, Explain):
            text, why, own = f"Explain: {question.text}", question.why, []
        else:
            text, why, own = question.text, question.why, [str(each[number]) for each in answers]
        rows.append([number, general(text), general(why), *own])
    headings = [(printable(student) or "Practice", 16) for student in students]
    return Table(
        stem(exercise.name), [("No.", 5), (exercise.title, 55), ("Explanation", 80), *headings], rows, 2
    )
