"""Marking a folder of students' workbooks into one gradebook."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from xlcge.analysis.export import write_csv
from xlcge.analysis.report import Report
from xlcge.course.exercises import NAMES, stem
from xlcge.course.handed_in import HandedIn
from xlcge.course.judging import Verdict, typed_text
from xlcge.course.lecturer_book import Entry, Table, printable, write_tables
from xlcge.course.paper import Paper, read_paper
from xlcge.course.script import Marked, filled
from xlcge.course.solving import Right, right_answers
from xlcge.course.students import numbers_for, student_key
from xlcge.errors import InputError
from xlcge.text import as_sentence

_STUDENT = ("Student ID", 14), ("Name", 22), ("Exercise", 26)
MARKS = (*_STUDENT, ("Marks", 8), ("Out of", 8), ("Percent", 9), ("File", 34), ("Note", 60))
WRITTEN = (*_STUDENT, ("No.", 5), ("Question", 60), ("Answer", 80), ("File", 34))
MARKED = (*_STUDENT, ("No.", 5), ("Answer", 18), ("Right answer", 18), ("Mark", 7), ("File", 34))


class Script(NamedTuple):
    """One workbook, marked."""

    file: str
    paper: Paper
    right: Mapping[int, Right]
    verdicts: Mapping[int, Verdict]

    @property
    def whose(self) -> tuple[str, str]:
        return student_key(self.paper.student), self.paper.exercise.name

    @property
    def heading(self) -> list[Entry]:
        return [printable(self.paper.student), printable(self.paper.name), stem(self.paper.exercise.name)]

    def answer(self, number: int) -> str:
        return printable(typed_text(self.paper.answers[number]))

    @property
    def written(self) -> dict[int, str]:
        """The questions that are left to the lecturer."""
        exercise = self.paper.exercise
        numbers = numbers_for(exercise, self.paper.student)
        return {
            n: filled(each.text, numbers)
            for n, each in exercise.questions.items()
            if not isinstance(each, Marked)
        }


def mark_folder(folder: Path, output: Path, progress: Callable[[str], None]) -> Report:
    _refuse_a_students_file(output)
    paths, problems = _files_in(folder, output)
    if not paths:
        raise InputError("there are no files in this folder. Put the students' workbooks in it.", str(folder))
    scripts = list[Script]()
    for count, path in enumerate(paths, 1):
        progress(f"Marking {count} of {len(paths)}")
        file = printable(path.relative_to(folder).as_posix())
        try:
            paper = read_paper(HandedIn(path, file))
        except InputError as error:
            problems.append((file, as_sentence(printable(error.problem if error.at == file else str(error)))))
            continue
        right = right_answers(paper.exercise, numbers_for(paper.exercise, paper.student))
        scripts.append(Script(file, paper, right, paper.verdicts(right)))
    scripts.sort(key=lambda script: (NAMES.index(script.whose[1]), script.whose[0], script.file))
    copies = Counter(script.whose for script in scripts)
    notes = [_note(script, copies[script.whose]) for script in scripts]
    _write(output, scripts, notes, problems)
    lines = [f"Marked {len(scripts)} of {len(scripts) + len(problems)} files into {output}."]
    lines += [f"Check {script.file}: {note}" for script, note in zip(scripts, notes, strict=True) if note]
    return Report("\n".join([*lines, *(f"Not marked: {file}. {reason}" for file, reason in problems)]))


def _refuse_a_students_file(output: Path) -> None:
    try:
        read_paper(HandedIn(output, output.name))
    except InputError:
        return
    raise InputError("this is an exercise workbook. Give the gradebook another name.", str(output))


def _files_in(folder: Path, output: Path) -> tuple[list[Path], list[tuple[str, str]]]:
    """The files in a folder and its folders, since course websites give each student one; and the folders that
    cannot be read.
    """
    errors: list[OSError] = []
    paths = [Path(root, name) for root, _, names in os.walk(folder, onerror=errors.append) for name in names]
    litter = (".DS_Store", "._", "Thumbs.db", "desktop.ini")
    wanted = [
        p for p in paths if not p.name.startswith(litter) and os.path.realpath(p) != os.path.realpath(output)
    ]
    return sorted(wanted), [
        (printable(str(e.filename)), f"The folder cannot be read ({e.strerror}).") for e in errors
    ]


def _note(script: Script, copies: int) -> str:
    paper, notes = script.paper, []
    if not script.whose[0]:
        notes.append("It has no student ID, so it was marked on the practice numbers.")
    elif copies > 1:
        notes.append(f"{copies} workbooks have this student ID for this exercise.")
    if paper.deleted:
        notes.append("Part of its Exercise sheet was deleted. Any answer that was there counts as blank.")
    elif not paper.shows(numbers_for(paper.exercise, paper.student)):
        notes.append("Its instructions show other numbers than this ID's. It was marked on this ID's.")
    return " ".join(notes)


def _write(output: Path, scripts: list[Script], notes: list[str], problems: list[tuple[str, str]]) -> None:
    marks: list[list[Entry]] = []
    for script, note in zip(scripts, notes, strict=True):
        earned, most = sum(verdict.correct for verdict in script.verdicts.values()), len(script.verdicts)
        marks.append([*script.heading, earned, most, round(100 * earned / most, 1), script.file, note])
    if output.suffix.lower() == ".csv":
        numbers = sorted({number for script in scripts for number in script.written})
        header = [*(heading for heading, _ in MARKS), *(f"Answer {number}" for number in numbers)]
        for row, script in zip(marks, scripts, strict=True):
            written = script.written
            row += [script.answer(number) if number in written else None for number in numbers]
        unread = [
            [*[None] * 6, file, f"Not marked. {reason}", *[None] * len(numbers)] for file, reason in problems
        ]
        write_csv(output, [header, *marks, *unread])
        return
    essays = [
        [*script.heading, number, text, script.answer(number), script.file]
        for script in scripts
        for number, text in script.written.items()
    ]
    details = [
        [*script.heading, n, script.answer(n), str(script.right[n]), int(verdict.correct), script.file]
        for script in scripts
        for n, verdict in script.verdicts.items()
    ]
    tables = [
        Table("Marks", MARKS, marks),
        Table("Written answers", WRITTEN, essays),
        Table("Marked answers", MARKED, details),
        Table("Not marked", (("File", 44), ("Why", 110)), problems),
    ]
    write_tables(output, "Gradebook", tables)
