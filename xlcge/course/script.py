"""The language that an exercise is written in. One script gives both the sheet's text and the marker's solves.

In any text, `{name}` stands for one of the student's own numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xlcge.algebra.expressions import Expr
from xlcge.course.economies import Economy
from xlcge.course.figures import Figure, Numbers, Work
from xlcge.course.runs import Sweep
from xlcge.modelling.definition import Definition

UP, DOWN, SAME = DIRECTIONS = "up", "down", "no change"


class Given(NamedTuple):
    """A number that differs between students: one of `many`, from `first` in equal steps."""

    meaning: str
    first: float
    step: float
    many: int

    @property
    def values(self) -> list[float]:
        return [float(round(self.first + k * self.step, 6)) for k in range(self.many)]


class Part(NamedTuple):
    title: str
    text: str = ""


class Note(NamedTuple):
    """Something to read or to look at."""

    text: str


# What the student does


class Enter(NamedTuple):
    """Set a cell to an amount, raise it from its base by a share such as `-5%`, or add to its base."""

    name: str
    amount: str
    how: Literal["set", "raise", "add"] = "set"

    @property
    def entry(self) -> str:
        signed = self.amount if self.amount.startswith("-") else f"+{self.amount}"
        entries = {"set": self.amount, "raise": f"={self.name}0*(1{signed})", "add": f"={self.name}0{signed}"}
        return entries[self.how]


class Multiply(NamedTuple):
    """Multiply a variable in each period.

    The first row of the Shocks sheet. `every` holds in the periods that come after `first`.
    """

    variable: str
    every: str
    first: tuple[str, ...] = ()


class Choose(NamedTuple):
    closure: str


class Exchange(NamedTuple):
    """Enter a swap in the first row of the table of swaps."""

    free: str
    fix: str


class Rewrite(NamedTuple):
    """A new equation for a variable: the formula to type, and the same for the marker."""

    variable: str
    formula: str
    gap: Callable[[Definition], Expr]


class Click(NamedTuple):
    """Click a button. Later questions can ask about this run by its `title`."""

    button: Literal[
        "Initialize",
        "Solve",
        "Zero Tariff",
        "Full Trade Reform",
        "Decompose",
        "Sweep",
        "Check",
        "Restore Equations",
    ]
    title: str = ""


# What the student is asked. `why` is for the lecturer's key.


class Predict(NamedTuple):
    """A guess at what will happen. It earns no mark. `outcome` is what happens, for every student."""

    text: str
    outcome: str
    options: tuple[str, ...] = DIRECTIONS


class Explain(NamedTuple):
    """A written answer, for the lecturer to read."""

    text: str
    why: str


class Number(NamedTuple):
    text: str
    figure: Figure
    hint: str
    why: str


class Direction(NamedTuple):
    """A question about the sign of a figure."""

    text: str
    figure: Figure
    hint: str
    why: str


class Choice(NamedTuple):
    """A question with options. The right option is the one with the highest score."""

    text: str
    options: tuple[str, ...]
    score: Callable[[Work, str], float]
    hint: str
    why: str


Action = Enter | Multiply | Choose | Exchange | Rewrite | Click
Marked = Number | Direction | Choice
Question = Marked | Predict | Explain
Line = Part | Note | Action | Question


@dataclass(frozen=True, eq=False)
class Exercise:
    """One exercise's script.

    Students' copies are marked by the script as it is now. So a change to the numbers, to the order of the
    questions or to any right answer needs a new `version`. `derived` numbers follow from the `givens`.
    """

    name: str
    version: int
    title: str
    minutes: int
    aim: str
    economy: Economy
    givens: Mapping[str, Given]
    lines: tuple[Line, ...]
    derived: Mapping[str, Callable[[Numbers], float]] = field(default_factory=dict)
    sweep: Sweep | None = None

    @property
    def questions(self) -> dict[int, Question]:
        return dict(enumerate((line for line in self.lines if isinstance(line, Question)), 1))

    def completed(self, given: Numbers) -> dict[str, float]:
        return {**given, **{name: float(round(rule(given), 6)) for name, rule in self.derived.items()}}


def filled(text: str, numbers: Numbers) -> str:
    return text.format_map({name: f"{number:g}" for name, number in numbers.items()})
