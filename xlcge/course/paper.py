"""What a student has put on the Exercise sheet, and its marks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from xlcge.course.exercises import NAMES, exercise_named
from xlcge.course.figures import Numbers
from xlcge.course.judging import Verdict, judge, typed_text
from xlcge.course.script import Exercise
from xlcge.course.solving import Right
from xlcge.errors import InputError
from xlcge.spreadsheet.formulas.cells import Area, Content

# The sheet's names. An answer's runs across its row, and ends in two hidden cells: what was checked, and its mark.
STUDENT, STUDENT_NAME = "StudentID", "StudentName"
EXERCISE, VERSION, DEALT_TO = "xlcge_exercise", "xlcge_exercise_version", "xlcge_numbers_for"
NUMBER, ANSWER = "xlcge_number_{}", "xlcge_answer_{}"
CORRECT = "Correct"


class Readable(Protocol):
    """As much of a `Book` as marking needs. Nothing is calculated."""

    @property
    def title(self) -> str: ...

    def find(self, name: str) -> Area | None: ...

    def contents(self, area: Area) -> list[list[Content]]: ...


@dataclass(frozen=True)
class Paper:
    """One student's answers. `shown` are the numbers in the sheet's instructions, which may be another student's.

    `deleted` are the names whose cells are gone. They read as empty.
    """

    exercise: Exercise
    student: str
    name: str
    shown: Mapping[str, Content]
    answers: Mapping[int, Content]
    deleted: Sequence[str]

    def shows(self, numbers: Numbers) -> bool:
        return self.shown == numbers

    def verdicts(self, right: Mapping[int, Right]) -> dict[int, Verdict]:
        return {number: judge(self.answers[number], each) for number, each in right.items()}


def read_paper(book: Readable) -> Paper:
    deleted = list[str]()

    def typed(name: str) -> Content:
        if (area := book.find(name)) is None:
            deleted.append(name)
            return None
        return book.contents(area.cell(0, 0).area)[0][0]

    if not book.find(EXERCISE):
        raise InputError(
            "this is not an exercise workbook. The command xlcge exercises writes those.", book.title
        )
    name, version = (typed_text(typed(each)) for each in (EXERCISE, VERSION))
    if deleted:
        raise incomplete(book.title)
    if name not in NAMES:
        raise InputError("this xlcge does not know its exercise. Upgrade xlcge.", book.title)
    exercise = exercise_named(name)
    if version != str(exercise.version):
        raise InputError(
            f"it is version {version[:20]} of the exercise, and this xlcge marks version {exercise.version}. "
            "Mark it with the xlcge that made it, or start from a new copy.",
            book.title,
        )
    return Paper(
        exercise,
        typed_text(typed(STUDENT)),
        typed_text(typed(STUDENT_NAME)),
        {each: typed(NUMBER.format(each)) for each in (*exercise.givens, *exercise.derived)},
        {number: typed(ANSWER.format(number)) for number in exercise.questions},
        deleted,
    )


def incomplete(title: str) -> InputError:
    return InputError(
        "part of the Exercise sheet was deleted. Undo that, or copy the answers into a new copy.", title
    )
