"""Expressions as text: one Excel formula per cell, and one indexed line for the Dictionary."""

from collections.abc import Callable, Sequence
from itertools import repeat

from xlcge.algebra.binding import Term
from xlcge.algebra.expressions import Constant, Expr, Index, Reference
from xlcge.algebra.operations import ATOM, MEANS, OPERATIONS, POWER, PRODUCT, SUM

Piece = tuple[str, int]  # text, and how tightly it binds

# A sheet has no log1p or expm1. Below this power the geometric mean is nearer the truth (its error
# grows with the power) than the general formula (whose rounding error is 1e-16 over the power).
GEOMETRIC_BELOW = 1e-7
# Excel allows 8,192 characters in a formula, and a formula may hold several sums.
LONGEST_SUM = 1500
LONGEST_SUBTOTAL = 7000


def number_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(value)).removesuffix(".0").upper()


def _number(value: float) -> Piece:
    return number_text(value), ATOM if value >= 0 else SUM


def _bracket(piece: Piece, needs: int) -> str:
    return piece[0] if piece[1] >= needs else f"({piece[0]})"


def _apply(op: str, *args: Piece) -> Piece:
    operation = OPERATIONS[op]
    return operation.text.format(*map(_bracket, args, operation.needs)), operation.binds


class FormulaWriter:
    """Writes terms as Excel formulas, given the name or address of each position.

    A sum too long for one formula is cut up: `subtotal` takes a formula, finds it a cell of its own,
    and returns that cell's name. Text `for_reading` has numbers for names, so it needs no guards.
    """

    def __init__(
        self, names: Sequence[str], subtotal: Callable[[str], str], *, for_reading: bool = False
    ) -> None:
        self._for_reading = for_reading
        self._names = names
        self._subtotal = subtotal

    def formulas(self, term: Term) -> list[str]:
        return [text for text, _ in self._pieces(term, False)]

    def _pieces(self, term: Term, in_branch: bool) -> list[Piece]:
        if term.op == "cell":
            return [(self._names[position], ATOM) for position in term.places.tolist()]
        if term.op == "constant":
            return [_number(term.value)] * term.size
        args = [self._pieces(arg, in_branch or term.op == "where") for arg in term.args]
        if term.op == "stack":
            return [piece for pieces in args for piece in pieces]
        if term.op in OPERATIONS:
            operation = OPERATIONS[term.op]
            columns = (
                [text if binds >= needs else f"({text})" for text, binds in pieces]
                for pieces, needs in zip(args, operation.needs, strict=False)
            )
            return list(zip(map(operation.text.format, *columns), repeat(operation.binds)))
        members: list[list[int]] = [[] for _ in range(term.size)]
        for member, owner in enumerate(term.places.tolist()):
            members[owner].append(member)
        if term.near is None:
            return [self._join("add", [args[0][k] for k in own], in_branch) for own in members]
        return [
            self._mean(term.op, power, near, [(args[1][k], args[2][k]) for k in own], in_branch)
            for power, near, own in zip(args[0], self._pieces(term.near, in_branch), members, strict=True)
        ]

    def _mean(
        self, op: str, power: Piece, near: Piece, parts: list[tuple[Piece, Piece]], in_branch: bool
    ) -> Piece:

        def general(scaled: list[tuple[Piece, Piece]]) -> Piece:
            terms = [_apply("multiply", weight, _apply("power", x, power)) for weight, x in scaled]
            return _apply("power", self._join("add", terms, in_branch), _apply("divide", _number(1), power))

        def geometric() -> Piece:
            return self._join("multiply", [_apply("power", x, weight) for weight, x in parts], in_branch)

        if len(parts) == 1:
            return parts[0][1]
        if self._for_reading:
            return geometric() if power[0] == "1-1" else general(parts)
        guarded = _apply(
            "multiply", near, general([(weight, _apply("divide", x, near)) for weight, x in parts])
        )
        if op == "mean":
            return guarded
        vanishing = _apply("less", _apply("abs", power), _number(GEOMETRIC_BELOW))
        return _apply("where", vanishing, geometric(), guarded)

    def _join(self, op: str, pieces: list[Piece], in_branch: bool) -> Piece:
        if len(pieces) < 2:
            return pieces[0] if pieces else _number(0)
        sign, binds = ("+", SUM) if op == "add" else ("*", PRODUCT)
        texts = [_bracket(piece, binds) for piece in pieces]
        while sum(map(len, texts)) + len(texts) > LONGEST_SUM:
            # Its own cell is calculated even when the branch is not taken, as with an `inf` elasticity.
            guard = "IFERROR({},0)" if in_branch else "{}"
            texts = [self._subtotal(guard.format(sign.join(run))) for run in _runs(texts)]
        return sign.join(texts), binds


def _runs(texts: list[str]) -> list[list[str]]:
    runs: list[list[str]] = [[]]
    length = 0
    for text in texts:
        if runs[-1] and length + len(text) > LONGEST_SUBTOTAL:
            runs.append([])
            length = 0
        runs[-1].append(text)
        length += len(text) + 1
    return runs


def _with_indexes(reference: Reference) -> str:
    inside = ",".join(each.name if isinstance(each, Index) else f'"{each}"' for each in reference.subscripts)
    return reference.symbol.name + (f"[{inside}]" if inside else "")


Naming = Callable[[Reference], str]


def describe(expr: Expr, name: Naming = _with_indexes) -> str:
    """An expression with its indexes, such as `er*(1+tm[i])*wpm[i]`."""
    return _describe(expr, name)[0]


def describe_equation(gap: Expr, name: Naming = _with_indexes) -> str:
    """An equation, given as its left side less its right side."""
    if gap.op == "where":
        then, otherwise = (describe_equation(branch, name) for branch in gap.args[1:])
        return f"if {describe(gap.args[0], name)}: {then}; otherwise {otherwise}"
    sides = gap.args if gap.op == "subtract" else (gap, Constant(0))
    return " = ".join(describe(side, name) for side in sides)


def _describe(expr: Expr, name: Naming) -> Piece:
    if isinstance(expr, Constant):
        return _number(expr.value)
    if isinstance(expr, Reference):
        return name(expr), ATOM
    if expr.op in MEANS:
        power = _describe(expr.args[0], name)
        terms = []
        for part in expr.args[2:]:
            weight, x = (_describe(arg, name) for arg in part.args)
            terms.append(_summed(_apply("multiply", weight, _apply("power", x, power)), part.over)[0])
        return f"({'+'.join(terms)})^(1/{_bracket(power, POWER)})", POWER
    args = [_describe(arg, name) for arg in expr.args]
    if expr.op == "finite":
        return f"{args[0][0]} is finite", ATOM
    return _summed(args[0], expr.over) if expr.op == "sum" else _apply(expr.op, *args)


def _summed(piece: Piece, over: tuple[Index, ...]) -> Piece:
    return (f"Σ{','.join(index.name for index in over)}({piece[0]})", ATOM) if over else piece
