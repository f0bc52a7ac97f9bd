"""What a cell holds while the unknowns have no values yet, and Excel's operators on such things.

A number that depends on the unknowns is a `Varying`. Anything else that does, such as the result of
a comparison, is a `Choice` between two things. An operation on a choice is done to both of them, so
the rules for text, blanks and truth values are those of `operators`, and are not written again.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from typing import Any

from xlcge.spreadsheet.formulas.cells import CellError
from xlcge.spreadsheet.formulas.operators import COMPARISONS, binary, caught, number, truth
from xlcge.spreadsheet.formulas.syntax import Unsupported

Entry = Any  # a Value, a Varying or a Choice
MOST_OUTCOMES = 64
AS_TEXT = "turns a number that depends on the unknowns into text"
_ARITHMETIC = {"*": "multiply", "/": "divide", "^": "power"}
# Each comparison's operation in the engine, and whether it is the opposite of that.
_TESTS = {
    "=": ("equal", False),
    "<>": ("equal", True),
    "<": ("less", False),
    ">=": ("less", True),
    ">": ("greater", False),
    "<=": ("greater", True),
}
_serials = count()


class Varying:
    """An operation of the engine on numbers and other `Varying`s. An error value is NaN.

    `serial` grows with each one made, so it puts arguments before their results.
    """

    __slots__ = ("args", "op", "serial")

    def __init__(self, op: str, *args: "Varying | float") -> None:
        self.op = op
        self.args = args
        self.serial = next(_serials)


class Input(Varying):
    """The value at one position of the solver's vector."""

    __slots__ = ("position",)

    def __init__(self, position: int) -> None:
        super().__init__("cell")
        self.position = position


class Choice:
    """`yes` where `test` is not zero, otherwise `no`; an error where `test` is one."""

    __slots__ = ("no", "outcomes", "test", "yes")

    def __init__(self, test: Varying, yes: Entry, no: Entry) -> None:
        self.test, self.yes, self.no = test, yes, no
        self.outcomes: int = sum(each.outcomes if isinstance(each, Choice) else 1 for each in (yes, no))
        if self.outcomes > MOST_OUTCOMES:
            raise Unsupported(f"chooses among more than {MOST_OUTCOMES} texts according to the unknowns")


def operations_made() -> int:
    return next(_serials)


def uses_in(entries: Iterable[Varying | float]) -> Counter[Varying]:
    """Every operation that these rest on, and how many times its result is used."""
    uses, waiting = Counter[Varying](), list(entries)
    while waiting:
        if isinstance(node := waiting.pop(), Varying):
            uses[node] += 1
            if uses[node] == 1:
                waiting += node.args
    return uses


def inputs_of(entries: Iterable[Varying | float]) -> set[int]:
    return {node.position for node in uses_in(entries) if isinstance(node, Input)}


def varies(entry: Entry) -> bool:
    return isinstance(entry, Varying | Choice)


def is_number(entry: Entry) -> bool:
    return isinstance(entry, float | Varying)


def _is_truth(entry: Entry) -> bool:
    return isinstance(entry, bool) or (isinstance(entry, Choice) and entry.yes is True and entry.no is False)


def _operand(entry: Entry) -> Varying | float:
    """A number, a truth value or an error, as the engine holds it."""
    if isinstance(entry, Choice):
        return entry.test
    return entry if isinstance(entry, Varying) else math.nan if isinstance(entry, CellError) else float(entry)


def _branch(test: Varying, yes: Entry, no: Entry) -> Entry:
    sound = [entry for entry in (yes, no) if not isinstance(entry, CellError)]
    if not sound:
        return yes
    if all(map(is_number, sound)):
        return Varying("where", test, _operand(yes), _operand(no))
    if all(map(_is_truth, sound)) and not (yes is True and no is False):
        return Choice(Varying("where", test, _operand(yes), _operand(no)), True, False)
    return Choice(test, yes, no)


def on_each(function: Callable[..., Entry], *args: Entry) -> Entry:
    """A function of things that are not choices, applied to things that may be."""
    for place, arg in enumerate(args):
        if isinstance(arg, Choice):
            yes, no = (
                on_each(function, *args[:place], each, *args[place + 1 :]) for each in (arg.yes, arg.no)
            )
            return _branch(arg.test, yes, no)
    return caught(function, *args)


def choose(test: Entry, yes: Entry, no: Entry) -> Entry:
    """Excel's IF, for a condition that may depend on the unknowns."""
    return on_each(lambda t: _branch(t, yes, no) if isinstance(t, Varying) else yes if truth(t) else no, test)


def unless_error(entry: Entry, function: Callable[[Entry], Entry], instead: Entry) -> Entry:
    """The function of a thing, or `instead` wherever that thing is an error."""
    if isinstance(entry, Choice):
        yes, no = (unless_error(each, function, instead) for each in (entry.yes, entry.no))
        return _branch(Varying("finite", entry.test), _branch(entry.test, yes, no), instead)
    if isinstance(entry, Varying):
        return _branch(Varying("finite", entry), function(entry), instead)
    return instead if isinstance(entry, CellError) else function(entry)


def as_number(entry: Entry) -> Entry:
    """A thing as a number: a float, a `Varying` or an error."""
    return on_each(lambda each: each if isinstance(each, Varying) else number(each), entry)


def operate(sign: str, left: Entry, right: Entry) -> Entry:
    """One of Excel's operators. An error comes back as a value."""
    return on_each(partial(_operate, sign), left, right)


def _operate(sign: str, left: Entry, right: Entry) -> Entry:
    if not (isinstance(left, Varying) or isinstance(right, Varying)):
        return binary(sign, left, right)
    if sign == "&":
        raise Unsupported(AS_TEXT)
    if sign in COMPARISONS and (isinstance(left, str | bool) or isinstance(right, str | bool)):
        # Every number comes before all text and truth values, so any number will do.
        outcome = binary(sign, *(0.0 if isinstance(each, Varying) else each for each in (left, right)))
        return _branch(left if isinstance(left, Varying) else right, outcome, outcome)
    a, b = (each if isinstance(each, Varying) else number(each) for each in (left, right))
    if sign in _TESTS:
        op, opposite = _TESTS[sign]
        return _branch(Varying(op, a, b), not opposite, opposite)
    if sign == "/" and b == 0:
        return CellError("#DIV/0!")
    if sign == "-":
        b = Varying("negate", b) if isinstance(b, Varying) else -b
    return Varying(_ARITHMETIC.get(sign, "sum"), a, b)
