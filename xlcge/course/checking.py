"""Check Answers: it gives a student's workbook its numbers, and marks it."""

from xlcge.analysis.report import Report
from xlcge.course.judging import typed_text
from xlcge.course.paper import ANSWER, CORRECT, DEALT_TO, NUMBER, STUDENT, incomplete, read_paper
from xlcge.course.script import Marked, filled
from xlcge.course.solving import right_answers
from xlcge.course.students import numbers_for, student_key
from xlcge.spreadsheet.book import Book
from xlcge.spreadsheet.entries import required
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Content


def check_answers(book: Book) -> Report:
    paper = read_paper(book)
    if paper.deleted:
        raise incomplete(book.title)
    exercise, numbers = paper.exercise, numbers_for(paper.exercise, paper.student)
    book.progress("Solving the exercise")
    verdicts = paper.verdicts(right_answers(exercise, numbers))
    cells: dict[Cell, Content] = {
        required(book, DEALT_TO).cell(0, 0): _as_shown(book, required(book, STUDENT))
    }
    cells |= {required(book, NUMBER.format(name)).cell(0, 0): number for name, number in numbers.items()}
    wrong, blank = [], 0
    for number, verdict in verdicts.items():
        question, answer = exercise.questions[number], typed_text(paper.answers[number])
        assert isinstance(question, Marked)
        hint = f"Not yet. {filled(question.hint, numbers)}" if verdict.mistaken else verdict.remark
        row = required(book, ANSWER.format(number))
        cells[row.cell(0, row.shape[1] - 2)] = _as_shown(book, row)
        cells[row.cell(0, row.shape[1] - 1)] = CORRECT if verdict.correct else hint if answer else None
        blank += not answer
        if answer and not verdict.correct:
            wrong.append(f"{number}. {hint}")
    book.write(cells)

    own = "; ".join(filled(given.meaning, numbers) for given in exercise.givens.values())
    if not student_key(paper.student):
        lines = [
            "These are practice numbers. For your own, type your student ID on the Exercise sheet and check again."
        ]
    elif paper.shows(numbers):
        lines = []
    else:
        lines = [f"The instructions now have your own numbers: {own}."]
    marks = sum(verdict.correct for verdict in verdicts.values())
    score = f"{exercise.title}: {marks} of {len(verdicts)} marks"
    lines.append(f"{score}, with {blank} not answered." if blank else f"{score}.")
    return Report("\n".join([*lines, *wrong]))


def _as_shown(book: Book, area: Area) -> Content:
    """A copy of an entry, by which the sheet notices that it has changed."""
    ((value,),) = book.values(area.cell(0, 0).area)
    return None if isinstance(value, CellError) else value
