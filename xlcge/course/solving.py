"""The right answers: an exercise's script, followed from its own data. No student's workbook has a part in it."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from xlcge.algebra.text import number_text
from xlcge.course.figures import Numbers, Unit, Work
from xlcge.course.runs import Run
from xlcge.course.script import (
    DIRECTIONS,
    DOWN,
    SAME,
    UP,
    Action,
    Choice,
    Choose,
    Click,
    Direction,
    Enter,
    Exchange,
    Exercise,
    Marked,
    Multiply,
    Question,
    Rewrite,
    filled,
)
from xlcge.models.catalogue import family
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, Swap
from xlcge.simulation.names import Names
from xlcge.simulation.settings import built_in_scenario, parse_setting

UNMOVED = 1e-6  # a smaller change is rounding error
LAST_DIGIT = 0.6  # of the last digit shown: a little more than rounding can do


class RightNumber(NamedTuple):
    value: float
    unit: Unit
    tolerance: float

    def __str__(self) -> str:
        return self.unit.text(self.value)


class RightWord(NamedTuple):
    word: str
    options: tuple[str, ...]

    def __str__(self) -> str:
        return self.word


Right = RightNumber | RightWord


class _Desk:
    """What a workbook would hold after the actions so far."""

    def __init__(self, exercise: Exercise, numbers: Numbers) -> None:
        self._exercise, self._numbers = exercise, numbers
        self._own = self._calibration = exercise.economy.calibration
        self._parameters: dict[str, str] = {}  # settings, by the cell that they were typed in
        self._shocks: dict[str, str] = {}
        self._closure = self._own.usual
        self.runs: dict[str, Run] = {}
        self.last = self._run()

    def _run(self) -> Run:
        chosen = [parse_setting(text, self._calibration.names) for text in self._parameters.values()]
        calibration = self._calibration.changed(chosen) if chosen else self._calibration
        return Run(calibration, list(self._shocks.values()), self._closure, self._exercise.sweep)

    def do(self, action: Action) -> None:
        match action:
            case Enter(name, amount, how):
                setting = parse_setting(f"{name}={filled(amount, self._numbers)}", self._own.names)
                text = {
                    "set": setting.text,
                    "raise": f"{name}*={number_text(1 + setting.number)}",
                    "add": f"{name}+={number_text(setting.number)}",
                }[how]
                (self._parameters if setting.item.chosen else self._shocks)[name] = text
            case Multiply(variable, every, first):
                periods = [*map(str, range(1, len(first) + 1)), f"{len(first) + 1}-"]
                for when, factor in zip(periods, (*first, every), strict=True):
                    self._shocks[f"{variable}@{when}"] = f"{variable}@{when}*={filled(factor, self._numbers)}"
            case Choose(closure):
                self._closure = self._closure._replace(name=closure)
            case Exchange(free, fix):
                self._closure = Closure(self._closure.name, (Swap(free, fix),))
            case Rewrite():
                self._calibration = self._rewritten(action)
            case Click("Initialize"):
                self._shocks, self._closure = {}, self._own.usual
            case Click("Restore Equations"):
                self._calibration = self._own
            case Click(button, title):
                if scenario := built_in_scenario(self._own.definition, button):
                    self._shocks |= {text: text for text in self._own.definition.scenarios[scenario]}
                self.last = self.runs[title] = self._run()

    def _rewritten(self, edit: Rewrite) -> Calibration:
        economy = self._exercise.economy
        definition = family(economy.model).define(self._own.definition.sectors.labels, economy.periods)
        definition.equations = [
            each._replace(gap=edit.gap(definition)) if each.own.symbol.name == edit.variable else each
            for each in definition.equations
        ]
        return Calibration(Names(definition), self._own.sam)


def followed(exercise: Exercise, numbers: Numbers) -> Iterator[tuple[Question, Work]]:
    """Each question, with the work that comes before it."""
    desk = _Desk(exercise, numbers)
    for line in exercise.lines:
        if isinstance(line, Action):
            desk.do(line)
        elif isinstance(line, Question):
            yield line, Work(numbers, desk.last, dict(desk.runs))


def right_answer(question: Marked, work: Work, names: Names) -> Right:
    if isinstance(question, Choice):
        return RightWord(max(question.options, key=lambda word: question.score(work, word)), question.options)
    value = question.figure.value(work)
    if isinstance(question, Direction):
        return RightWord(SAME if abs(value) < UNMOVED else UP if value > 0 else DOWN, DIRECTIONS)
    unit = question.figure.unit(names)
    return RightNumber(value, unit, LAST_DIGIT * question.figure.roundings * 10**-unit.decimals)


def right_answers(exercise: Exercise, numbers: Numbers) -> Mapping[int, Right]:
    """The right answers for one student, by the numbers of the questions that are marked."""
    return _right_answers(exercise, tuple(numbers.items()))


@cache
def _right_answers(exercise: Exercise, numbers: tuple[tuple[str, float], ...]) -> Mapping[int, Right]:
    return {
        number: right_answer(question, work, exercise.economy.calibration.names)
        for number, (question, work) in enumerate(followed(exercise, dict(numbers)), 1)
        if isinstance(question, Marked)
    }
