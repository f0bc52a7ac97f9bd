"""Why one variable moved: its equation, and how much of its change came from each term.

Each term's part is integrated along the shock, so the parts add up. A price that clears a market is
not in its own equation. It is explained by that equation together with the nearest ones that it is in,
which are its market's demands and supplies.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from xlcge.algebra.binding import Points, bind, evaluate, every_point
from xlcge.algebra.expressions import Expr, Reference
from xlcge.algebra.operations import Floats
from xlcge.algebra.text import FormulaWriter, describe_equation
from xlcge.analysis.path import ShockPath, Station
from xlcge.errors import InputError
from xlcge.modelling.items import FLAG, PRICE, WORLD_PRICE, Role
from xlcge.simulation.names import Names
from xlcge.simulation.settings import parse_selection
from xlcge.text import listing

LONGEST_IN_NUMBERS = 400


class Cause(NamedTuple):
    """A term of the equation: one variable, or several that act together as a relative price."""

    label: str
    positions: list[int]
    part: float  # in the explanation's unit


class Explanation(NamedTuple):
    position: int
    change: float
    unit: str
    equation: dict[str, str]  # in symbols, in words and in numbers
    solved_with: list[int]  # the other variables whose equations were needed
    causes: list[Cause]


def single_result(text: str, names: Names) -> int:
    """The position of the one variable or summary figure that a text names."""
    item, positions = parse_selection(text, names)
    if item.role not in (Role.ENDOGENOUS, Role.EXOGENOUS, Role.FIGURE):
        raise InputError(
            f"{text} is not a result, but a parameter or a base value. Name a variable, such as {names.example}."
        )
    if len(positions) > 1:
        raise InputError(
            f"{text} has {len(positions)} cells. Name one: {listing([names.all[p] for p in positions], 4, 'or')}."
        )
    return positions[0]


def explain(path: ShockPath, position: int) -> Explanation:
    result, calibration = path.result, path.result.calibration
    item = calibration.definition.item_at(position)
    if item.kind is FLAG:
        raise InputError(f"{item.name} is only ever 0 or 1. Explain one of the variables in its formula.")
    factor, unit = result.presentation(position)
    factor /= result.unit(item)
    change = float(factor * (result.values[position] - calibration.base[position]))
    unknowns = calibration.system(result.closure).unknowns
    if item.role is not Role.FIGURE and position not in unknowns:
        return Explanation(position, change, unit, {}, [], [])

    weights, solved_with = _figure(path, position) if item.role is Role.FIGURE else _variable(path, position)
    drivers = np.flatnonzero(sum(np.abs(weights(path.at(share))) for share in (0, 1)))
    parts = path.integrate(
        lambda station: (weights(station) * station.rates(path.shock[:, None])[:, 0])[None, drivers],
        [position],
    )[0]
    gap, points = _own_equation(path, position)
    causes = _grouped(path, dict(zip(drivers.tolist(), (factor * parts).tolist(), strict=True)), gap)
    return Explanation(position, change, unit, _equation_texts(path, gap, points), solved_with, causes)


Weights = Callable[[Station], Floats]  # the slope of the explained value in every other


def _figure(path: ShockPath, position: int) -> tuple[Weights, list[int]]:
    row = path.figures.positions.tolist().index(position)
    return lambda station: station.figure_slopes[[row]].toarray()[0], []


def _variable(path: ShockPath, position: int) -> tuple[Weights, list[int]]:
    unknowns = path.at(0).point.system.unknowns
    own = unknowns.tolist().index(position)

    def weights(station: Station) -> Floats:
        equations = station.point.jacobian[rows]
        multipliers = splu(equations[:, unknowns[rows]].tocsc()).solve(np.eye(1, len(rows))[0], "T")
        slopes = -(multipliers @ equations)
        slopes[unknowns[rows]] = 0
        return slopes

    ends = [_scaled(path.at(share)) for share in (0, 1)]
    rows = _nearest_equations(ends[0], own)
    if any(np.linalg.cond(end[rows][:, rows].toarray()) > 1e9 for end in ends):
        rows = [own, *(row for row in range(len(unknowns)) if row != own)]  # only the shocks explain it
    return weights, unknowns[rows[1:]].tolist()


def _scaled(station: Station) -> csr_array:
    matrix = station.point.system.matrix(station.point.scaled_entries).tocsr()
    matrix.data[np.abs(matrix.data) < 1e-12] = 0
    matrix.eliminate_zeros()
    return matrix


def _nearest_equations(matrix: csr_array, own: int) -> list[int]:
    """The shortest chains from a variable's own equation, through other variables', back to the variable."""

    def uses(row: int) -> set[int]:
        return set(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]].tolist())

    layers, seen = [{own}], {own}
    while layers[-1] and not any(own in uses(row) for row in layers[-1]):
        layers.append(set().union(*map(uses, layers[-1])) - seen)
        seen |= layers[-1]
    chain: set[int] = set()
    wanted = {own}
    for layer in reversed(layers):
        wanted = {row for row in layer if uses(row) & wanted}
        chain |= wanted
    return [own, *sorted(chain - {own})]


def _own_equation(path: ShockPath, position: int) -> tuple[Expr, Points]:
    """A value's own equation, as its left side less its right with the branch that applies chosen; and its one
    point.
    """
    calibration = path.result.calibration
    definition, item = calibration.definition, calibration.definition.item_at(position)
    if item.role is Role.FIGURE:
        candidates = [(target, target - value) for target, value in definition.reports]
    else:
        row = calibration.system(path.result.closure).unknowns.tolist().index(position)
        paired, _ = definition.bound.compiled(calibration.exists)
        position = int(paired[row])  # a freed variable takes over an equation
        candidates = [(own, gap) for own, gap, _ in definition.equations]
    for own, gap in candidates:
        if own.symbol is definition.item_at(position):
            points = every_point(own.indexes)
            if (found := np.flatnonzero(points.positions(own) == position)).size:
                points = points.take(found)
                while gap.op == "where":
                    gap = gap.args[1 if evaluate(bind(gap.args[0], points), path.result.values)[0] else 2]
                return gap, points
    raise LookupError(f"{item.name} has no equation")


def _equation_texts(path: ShockPath, gap: Expr, points: Points) -> dict[str, str]:
    calibration = path.result.calibration

    def in_words(reference: Reference) -> str:
        item = calibration.definition.items[reference.symbol.name]
        words = item.name if item.role is Role.KEY else item.phrase
        return f"[base {words}]" if item.role is Role.BASE else f"[{words}]"

    numbers = [f"{value:.6g}" if value >= 0 else f"({value:.6g})" for value in path.result.values.tolist()]
    writer = FormulaWriter(numbers, lambda _: "…", for_reading=True)
    sides = [writer.formulas(bind(side, points, calibration.exists))[0] for side in gap.args]
    words = re.sub(r"\[([^][]+)\]/\[base \1\]", r"[\1, relative to base]", describe_equation(gap, in_words))
    texts = {
        "In symbols": describe_equation(gap),
        "In words": re.sub(r"(?<=[])\d])([-+*/])(?=[([\dΣ])", r" \1 ", words),
    }
    if len(" = ".join(sides)) <= LONGEST_IN_NUMBERS and "…" not in "".join(sides):
        texts["In numbers"] = " = ".join(sides)
    return texts


def _grouped(path: ShockPath, parts: dict[int, float], gap: Expr) -> list[Cause]:
    """The parts of a change as causes, largest first.

    Prices raised to a power together are one cause, and so are many cells of one variable.
    """
    definition, wording = path.result.calibration.definition, path.result.calibration.wording
    relative = set(_prices_under_a_power(gap, path))
    by_item: dict[str, list[int]] = defaultdict(list)
    for position in parts:
        by_item[definition.item_at(position).name].append(position)
    groups: dict[str, list[int]] = {}
    if len(together := [p for name in by_item if name in relative for p in by_item[name]]) > 1:
        symbols = [wording.symbol(position) for position in together]
        groups[f"relative price ({listing(symbols, last='against')})"] = together
    for name, positions in by_item.items():
        if len(positions) > 4:
            every = "all of them" if definition.by_region else "all sectors"
            groups[f"{definition.items[name].phrase} ({name}, {every})"] = positions
        elif not (name in relative and len(together) > 1):
            groups.update({wording.meaning(position): [position] for position in positions})
    causes = [Cause(label, members, sum(parts[p] for p in members)) for label, members in groups.items()]
    largest = max((abs(cause.part) for cause in causes), default=0.0)
    return sorted((c for c in causes if abs(c.part) > 1e-10 * largest + 1e-13), key=lambda c: -abs(c.part))


def _prices_under_a_power(expr: Expr, path: ShockPath) -> Iterator[str]:
    if expr.op == "power":
        items = [path.result.calibration.definition.items[symbol.name] for symbol in expr.args[0].symbols()]
        yield from (item.name for item in items if item.kind in (PRICE, WORLD_PRICE) and item.base_item)
    else:
        for arg in expr.args:
            yield from _prices_under_a_power(arg, path)
