"""Numbers whose size is suspect: too large or small to calculate with, or a percentage without its sign."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.modelling.items import ELASTICITY, RATE, Item
from xlcge.simulation.messages import Wording
from xlcge.text import listing

# A number keeps 16 digits and ends at 1e308, and the equations multiply several together.
LARGEST, SMALLEST = 1e30, 1e-30
LARGEST_RATIO = 1e15  # of an elasticity to 1, or of a shock to its base
LARGE_ELASTICITY = 1e6  # above this, rounding may hide the equilibrium
_PLAUSIBLE_RISE = 5  # times a rate's base


def parameter_problem(item: Item, value: float) -> str | None:
    """What is wrong with the size of a key parameter or base price, if anything."""
    if (LARGEST_RATIO if item.kind is ELASTICITY else LARGEST) < abs(value) < np.inf:
        return _too_large(item, value)
    may_be_zero = item.limits.low < 0 < item.limits.high if item.limits else not item.kind.positive
    if 0 < abs(value) < SMALLEST and not may_be_zero:
        return f"is {value:g}, which is too small to calculate with. Enter a number nearer to {np.sign(value):g}."
    return None


def _too_large(item: Item, value: float) -> str:
    cure = f"Enter a number nearer to {np.sign(value):g}."
    if item.kind is ELASTICITY and value > 0:
        cure = "Enter inf for an infinite elasticity." if item.may_be_infinite else "Enter 1000 or less."
    return f"is {value:g}, which is too large to calculate with. {cure}"


def swamping_elasticity(chosen: Mapping[int, float], wording: Wording) -> tuple[int, str] | None:
    """The position of an elasticity that is large enough to explain a failure, and what is wrong with it."""
    for position, value in chosen.items():
        item = wording.names.definition.item_at(position) if LARGE_ELASTICITY < value < np.inf else None
        if item and item.kind is ELASTICITY:
            return position, _too_large(item, value)
    return None


def mistyped_rates(shocks: Sequence[int], base: Floats, shocked: Floats, wording: Wording) -> list[str]:
    """A question about each rate that is shocked to over 100%, unless it is of that order in the base."""
    sizes = np.abs(shocked[list(shocks)])
    by_item: dict[Item, list[int]] = {}
    for position in compress(shocks, (sizes > 1) & (sizes > _PLAUSIBLE_RISE * np.abs(base[list(shocks)]))):
        if (item := wording.names.definition.item_at(position)).kind is RATE:
            by_item.setdefault(item, []).append(position)
    questions = []
    for first, *others in by_item.values():
        value = float(shocked[first])
        question = (
            f"{wording.cell(first)} is {value:.4g}, which is a rate of {100 * value:,.0f}%. "
            f"Did you mean {value / 100:.3g}, which is {value:.3g}%?"
        )
        likewise = listing([wording.symbol(position) for position in others], 3)
        questions.append(f"{question} Check {likewise} too." if others else question)
    return questions
