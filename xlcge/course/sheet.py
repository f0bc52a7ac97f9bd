"""The `Exercise` sheet. It holds the questions and the student's numbers, and nothing of the answers."""

from string import Formatter

from xlcge.course import paper
from xlcge.course.exercises import NAMES
from xlcge.course.script import (
    DIRECTIONS,
    Action,
    Choice,
    Choose,
    Click,
    Enter,
    Exchange,
    Exercise,
    Explain,
    Marked,
    Multiply,
    Note,
    Number,
    Part,
    Predict,
    Question,
    Rewrite,
    filled,
)
from xlcge.course.students import numbers_for
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Cell, Content, Formula
from xlcge.text import listing
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout.shocks import EVERY_PERIOD, SHOCKS

LABEL, TEXT, ANSWER, MARK, CHECKED, FEEDBACK = range(1, 7)  # the columns; the last two are hidden
WIDTHS = 13, 80, 19, 48
LONGEST_LITERAL = 250  # Excel's limit for a text within a formula is 255
HOW = (
    "Work from the top down. The buttons are on Excel's CGE tab. To reach a cell, click the link beside the step. "
    "Type answers in the yellow cells, with all the decimals that the workbook shows, and click Check Answers as "
    "often as you like. Numbers and choices earn one mark each. Predictions earn none, so guess boldly. Your "
    "lecturer reads the written answers."
)
WITHOUT_ADDIN = (
    "For each button, save and close this file, run a command on it, and open it again: xlcge mark FILE for "
    "Check Answers, and {}."
)
COMMANDS = {
    "Initialize": "init FILE",
    "Solve": "solve FILE",
    "Zero Tariff": "solve FILE --scenario zero-tariff",
    "Full Trade Reform": "solve FILE --scenario full-trade-reform",
    "Decompose": "decompose FILE",
    "Sweep": "sweep FILE",
    "Check": "check FILE",
    "Restore Equations": "restore FILE",
}
PRACTICE = "Type your student ID below and click Check Answers, to get your own numbers. Those shown are for practice."
NOT_DEALT = "STOP: these are not your numbers yet. Click Check Answers."


class ExerciseSheet:
    def __init__(self, exercise: Exercise, sheet: Sheet, names: Names) -> None:
        self.exercise, self.sheet, self.names = exercise, sheet, names
        self.numbers = numbers_for(exercise, "")
        self.row = 3

    def draw(self) -> None:
        exercise, sheet = self.exercise, self.sheet
        sheet.widths(*WIDTHS)
        sheet.raw.set_column(CHECKED - 1, FEEDBACK - 1, 12, None, {"hidden": True})
        sheet.put(1, LABEL, f"Exercise {NAMES.index(exercise.name) + 1}. {exercise.title}", "title")
        sheet.height(1, 30)
        kept: dict[str, Content] = {
            paper.EXERCISE: exercise.name,
            paper.VERSION: float(exercise.version),
            paper.DEALT_TO: None,
            **{paper.NUMBER.format(name): number for name, number in self.numbers.items()},
        }
        for row, (name, content) in enumerate(kept.items(), 1):
            sheet.put(row, CHECKED, content, "text" if name == paper.DEALT_TO else "", name)

        self._draw_paragraph("Aim", f"{exercise.aim} Allow about {exercise.minutes} minutes.")
        self._draw_paragraph("How", HOW)
        buttons = dict.fromkeys(line.button for line in exercise.lines if isinstance(line, Click))
        commands = [f"xlcge {COMMANDS[button]} for {button}" for button in buttons]
        self._draw_paragraph("No CGE tab?", WITHOUT_ADDIN.format(", ".join(commands)), "note")
        for label, name in (("Student ID", paper.STUDENT), ("Name", paper.STUDENT_NAME)):
            self.row += 1
            sheet.put(self.row, LABEL, label, "bold")
            sheet.put(self.row, TEXT, None, "shock text left", name)
        self._draw_paragraph(
            "Your numbers", f"{listing([each.meaning for each in exercise.givens.values()])}."
        )

        top, number = self.row + 1, 0
        for line in exercise.lines:
            if isinstance(line, Part):
                self.row += 2
                sheet.line(self.row, LABEL, [line.title, *[None] * (MARK - LABEL)], "section")
                if line.text:
                    self._draw_paragraph("", line.text)
            elif isinstance(line, Note):
                self._draw_paragraph("", line.text)
            elif isinstance(line, Question):
                number += 1
                self._draw_question(number, line)
            else:
                for text, cell in self._steps(line):
                    self._draw_line("Do", text, cell, "name")
        self._draw_score(top)
        sheet.raw.freeze_panes(2, 0)
        sheet.print_setup(self.row, MARK, landscape=False)

    def _content(self, text: str) -> Content:
        """A text as a cell's content: a formula, if it has any of the student's numbers."""
        pieces = []
        for literal, name, _, _ in Formatter().parse(text):
            for start in range(0, len(literal), LONGEST_LITERAL):
                pieces.append('"{}"'.format(literal[start : start + LONGEST_LITERAL].replace('"', '""')))
            if name:
                pieces.append(paper.NUMBER.format(name))
        return text if filled(text, self.numbers) == text else Formula("&".join(pieces))

    def _lines(self, text: str, width: int) -> int:
        return 1 + len(filled(text, self.numbers)) // (width + width // 16)

    def _draw_paragraph(self, label: str, text: str, style: str = "") -> None:
        self.row += 1
        self.sheet.put(self.row, LABEL, label, f"bold top {style}")
        area = self.sheet.area(self.row, TEXT, self.row, MARK)
        self.sheet.merged(area, self._content(text[0].upper() + text[1:]), f"wrap {style}")
        self.sheet.height(self.row, 5 + 15 * self._lines(text, sum(WIDTHS[1:])))

    def _draw_line(self, label: str, text: str, cell: Cell | None, style: str, least: int = 1) -> None:
        self.row += 1
        self.sheet.put(self.row, LABEL, label, f"bold top {style}")
        self.sheet.put(self.row, TEXT, self._content(text), f"wrap {style}")
        self.sheet.height(self.row, 4 + 15 * max(least, self._lines(text, WIDTHS[1])))
        if cell:
            self.sheet.link(self.row, ANSWER, str(cell), str(cell), "top")

    def _steps(self, action: Action) -> list[tuple[str, Cell | None]]:
        def typing(entry: str, what: str, cell: Cell) -> tuple[str, Cell]:
            return f"In {what} ({cell}), type  {entry}", cell

        def named(name: str, down: int = 0, across: int = 0) -> Cell:
            return self.sheet.canvas.place(name).cell(down, across)

        match action:
            case Enter(name):
                return [typing(action.entry, name, named(name))]
            case Rewrite(variable, formula):
                return [typing(formula, f"{variable}eq", named(f"{variable}eq"))]
            case Choose(closure):
                return [(f"In Closure ({named('Closure')}), choose  {closure}", named("Closure"))]
            case Exchange(free, fix):
                return [typing(free, "Free", named("Swaps")), typing(fix, "Fix", named("Swaps", 0, 1))]
            case Multiply(variable, every, first):
                cells = [named(SHOCKS, 0, k) for k in range(EVERY_PERIOD + 1 + len(first))]
                headings = ["Variable", "Operation", "Every period"]
                headings += [f"period {k + 1}" for k in range(len(first))]
                entries = variable, "multiply by", every, *first
                return list(map(typing, entries, headings, cells))
            case Click(button):
                return [(f"Click {button}.", None)]

    def _draw_question(self, number: int, question: Question) -> None:
        sheet, name = self.sheet, paper.ANSWER.format(number)
        if isinstance(question, Explain):
            self._draw_paragraph(f"{number}. Explain", question.text)
            self.row += 1
            sheet.merged(sheet.area(self.row, TEXT, self.row, MARK), None, "shock text wrap")
            sheet.canvas.define(name, sheet.cell(self.row, TEXT))
            sheet.height(self.row, 64)
            return
        text, options, source = question.text, list(DIRECTIONS), None
        if isinstance(question, Predict | Choice):
            options = list(question.options)
        elif found := question.figure.where(self.names, sheet.canvas.place):
            what, source = found
            text += f" Read {what} ({source})."
        if not isinstance(question, Number):
            text += f" Choose {listing(options, last='or')}."
        # A hint may appear beside it, and a row does not grow by itself.
        if isinstance(question, Predict):
            self._draw_line(f"{number}. Predict", text, None, "row")
        else:
            least = self._lines(f"Not yet. {question.hint}", WIDTHS[-1] - 2)
            self._draw_line(f"{number}.", text, None, "row", least)
        if source:
            sheet.link(self.row, LABEL, f"{number}. Go to", str(source), "bold top row")
        answer = sheet.cell(self.row, ANSWER)
        sheet.put(self.row, ANSWER, None, "shock text top right")
        sheet.canvas.define(name, answer.area._replace(right=FEEDBACK))
        if not isinstance(question, Number):
            sheet.raw.data_validation(answer.a1, {"validate": "list", "source": options, "show_error": False})
        if isinstance(question, Marked):
            checked, feedback = (sheet.cell(self.row, column).a1 for column in (CHECKED, FEEDBACK))
            sheet.put(self.row, CHECKED, None, "text")
            # A mark goes away when its answer, or the student ID, is changed.
            current = f"AND({_same(answer.a1, checked)},{_same(paper.STUDENT, paper.DEALT_TO)})"
            sheet.put(self.row, MARK, Formula(f'IF({current},{feedback}&"","")'), "row wrap indent")

    def _draw_score(self, top: int) -> None:
        sheet, marks = self.sheet, self.sheet.area(top, MARK, self.row, MARK)
        first = marks.cell(0, 0).a1
        sheet.highlight(marks, f'{first}="{paper.CORRECT}"', font_color="#15803D", bold=True)
        sheet.highlight(marks, f'{first}<>"{paper.CORRECT}"', font_color="#B45309")
        total = sum(isinstance(line, Marked) for line in self.exercise.lines)
        score = f'"Marks so far: "&SUMPRODUCT(--({marks.a1}="{paper.CORRECT}"))&" of {total}."'
        dealt = _same(paper.STUDENT, paper.DEALT_TO)
        sheet.banner(
            sheet.area(2, LABEL, 2, MARK),
            Formula(f'IF({dealt},IF({paper.STUDENT}&""="","{PRACTICE}",{score}),"{NOT_DEALT}")'),
            f'OR({paper.STUDENT}&""="",NOT({dealt}))',
        )


def _same(typed: str, kept: str) -> str:
    return f'IFERROR({typed}&"","")={kept}&""'
