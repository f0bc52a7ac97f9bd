"""Each exercise is done as its sheet says, by several students, and what it says is checked against the model."""

import html
import json
from pathlib import Path

import pytest

from tests.course import claims
from tests.course.student import Student
from tests.support.books import parts
from xlcge.course.exercises import NAMES, exercise_named
from xlcge.course.handed_in import HandedIn
from xlcge.course.paper import read_paper
from xlcge.course.script import Action, Explain, Marked, Predict
from xlcge.course.solving import RightNumber, right_answers
from xlcge.course.students import numbers_for

STUDENTS = "007", " Ab12 ", "សុខា-៣"
RELEASED = json.loads((Path(__file__).parent / "released.json").read_text("utf-8"))


def spoilt(right):
    """Just outside what rounding could give, or another word."""
    if isinstance(right, RightNumber):
        return f"{right.value + right.tolerance + 10**-right.unit.decimals:.{right.unit.decimals}f}"
    return next(option for option in right.options if option != right.word)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_following_the_sheet_earns_full_marks_and_nothing_else_does(name, blank, tmp_path):
    """Each student after the first starts from the last one's workbook, as one who starts again would."""
    exercise, path = exercise_named(name), tmp_path / "mine.xlsx"
    student, slow = Student(blank(name), path), exercise.sweep or exercise.economy.model != "cambodia"
    with student.book.editing():
        for identity in STUDENTS[: 2 if slow else 3]:
            right = right_answers(exercise, numbers_for(exercise, identity))
            student.enrol(identity)
            copied = read_paper(student.book).verdicts(right)
            numbers = [copied[n].correct for n, each in right.items() if isinstance(each, RightNumber)]
            assert sum(numbers) < len(numbers) / 2, "a neighbour's numbers earn too much"
            assert student.work() == f"{exercise.title}: {len(right)} of {len(right)} marks."

        assert student.sheet()[1][0] == f"Marks so far: {len(right)} of {len(right)}."
        assert f": 0 of {len(right)} marks." in student.hand_in(
            {n: spoilt(each) for n, each in right.items()}
        )
        assert f": 0 of {len(right)} marks, with {len(right)} not" in student.hand_in(
            dict.fromkeys(right, " ")
        )
        student.hand_in(student.answers)
    assert all(verdict.correct for verdict in read_paper(HandedIn(path, name)).verdicts(right).values())


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_what_it_says_of_the_economy_holds_at_the_ends_of_its_numbers(name):
    exercise = exercise_named(name)
    for values in ([given.values[end] for given in exercise.givens.values()] for end in (0, -1)):
        claims.check(exercise, values)


@pytest.mark.parametrize("name", NAMES)
def test_it_asks_for_a_prediction_first_and_for_reasons_last(name):
    exercise = exercise_named(name)
    first = next(line for line in exercise.lines if isinstance(line, Action | Marked | Predict))
    assert isinstance(first, Predict)
    assert isinstance(exercise.lines[-1], Explain)
    assert all(line.outcome in line.options for line in exercise.lines if isinstance(line, Predict))
    assert 30 <= exercise.minutes <= 60


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_workbook_holds_no_solution_hint_or_explanation(name, blank):
    book = HandedIn(blank(name), name)
    assert book.contents(book.find("LastShocks")) == [["none"]]
    assert not any(read_paper(book).answers.values())
    texts = html.unescape(b" ".join(parts(blank(name)).values()).decode())
    assert exercise_named(name).aim[:40] in texts
    for question in exercise_named(name).questions.values():
        assert not any(getattr(question, part, "\0")[:40] in texts for part in ("hint", "why"))


@pytest.mark.parametrize("name", NAMES)
def test_a_released_version_keeps_its_numbers_and_answers(name):
    """If this fails, students' copies would be marked differently: raise the version, and add it to the file."""
    exercise = exercise_named(name)
    numbers, released = numbers_for(exercise, "007"), RELEASED[f"{name} {exercise.version}"]
    assert numbers == released["numbers"]
    assert {str(n): str(right) for n, right in right_answers(exercise, numbers).items()} == released[
        "answers"
    ]
