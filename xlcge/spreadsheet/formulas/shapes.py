"""A short cut for formulas that work on single cells, of which a workbook may have a hundred thousand.

A formula's shape is its text without its references and its quoted text, which are its operands. Few shapes
serve a whole workbook, so each is parsed once, and made into a function of the operands' values.
"""

import re
from collections.abc import Callable
from math import isfinite
from operator import itemgetter

from xlcge.spreadsheet.formulas.cells import CellError, Value
from xlcge.spreadsheet.formulas.functions import OF_VALUES
from xlcge.spreadsheet.formulas.operators import ARITHMETIC, binary, caught, truth
from xlcge.spreadsheet.formulas.syntax import Node, Parsed, Unsupported, parse

Calculation = Callable[[list[Value]], Value]

# Splitting a formula by this gives the pieces of its shape at even places, and its operands at odd ones.
OPERAND = re.compile(
    r"""("[^"]*(?:""[^"]*)*"|(?<![\w.])(?:'[^']*(?:''[^']*)*'!)?[A-Za-z_$][\w.$!]*+(?!\())"""
)
_PLAIN = re.compile(r"[-+*/^&=<>%(),.\w\s]*", re.ASCII)


def calculation(pieces: tuple[str, ...]) -> Calculation | None:
    """The function for a shape, or None if only the `Evaluator` can work it out."""
    if not _PLAIN.fullmatch("".join(pieces)):
        return None
    text = pieces[0] + "".join(f" _{number} {piece}" for number, piece in enumerate(pieces[1:]))
    try:
        return _function(parse(text, "", _slot, str).tree)
    except Unsupported:
        return None


def _slot(_sheet: str, name: str) -> Parsed:
    """The tree of the name that stands for an operand: `_0` for the first."""
    if not name[1:].isdigit():
        raise Unsupported
    return Parsed(("slot", int(name[1:])), [])


def _function(node: Node) -> Calculation:
    """What the `Evaluator` would do with this tree."""
    kind = node[0]
    if kind == "slot":
        return itemgetter(node[1])
    if kind == "value":
        return lambda _: node[1]
    if kind == "negate":
        return _chain(lambda _: 0.0, [("-", node[1])])
    if kind == "chain":
        return _chain(_function(node[1]), node[2])
    if kind != "call" or ("value", None) in node[2]:
        raise Unsupported
    return _call(node[1], [_function(each) for each in node[2]])


def _chain(first: Calculation, links: list[tuple[str, Node]]) -> Calculation:
    """Operators that are applied from the left."""
    if links == [("=", ("value", 0.0))] and type(links[0][1][1]) is float:  # the commonest test by far
        return lambda values: left == 0 if type(left := first(values)) is float else binary("=", left, 0.0)
    steps = [(sign, ARITHMETIC.get(sign), _function(node)) for sign, node in links]

    def calculate(values: list[Value]) -> Value:
        left = first(values)
        for sign, operate, operand in steps:
            right = operand(values)
            if operate and type(left) is float is type(right) and isfinite(result := operate(left, right)):
                left = result
            else:
                left = binary(sign, left, right)
        return left

    return calculate


def _call(name: str, args: list[Calculation]) -> Calculation:
    """A worksheet function of single values."""
    if name == "IF" and len(args) == 3:
        test, yes, no = args

        def choose(values: list[Value]) -> Value:
            found = test(values)
            return yes(values) if found is True or (found is not False and truth(found)) else no(values)

        return choose
    if name == "IFERROR" and len(args) == 2:
        tried, instead = args
        return lambda values: (
            instead(values) if isinstance(found := caught(tried, values), CellError) else found
        )
    if name in OF_VALUES and OF_VALUES[name].fewest <= len(args) <= OF_VALUES[name].most:
        apply = OF_VALUES[name].apply
        return lambda values: apply(*[caught(arg, values) for arg in args])
    raise Unsupported
