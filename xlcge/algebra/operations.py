"""Each cell-by-cell operation, once: its value, its slopes, its size and its Excel text."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]

# How tightly a piece of text binds, loosest first.
COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)


class Operation(NamedTuple):
    """One cell-by-cell operation.

    `slopes` holds one function of (result, *arguments) per argument, or None for a condition.

    `size` maps (the arguments, their sizes) to the size of the terms that were added up, which
    cancellation cannot shrink; without it the size is the absolute value. `needs` is how tightly each
    argument's text must bind to go without brackets.
    """

    value: Callable[..., Any]
    slopes: tuple[Callable[..., Any] | None, ...]
    text: str
    binds: int
    needs: tuple[int, ...]
    size: Callable[[list[Floats], list[Floats]], Floats] | None = None


def _test(value: Callable[..., Any], text: str, binds: int, *needs: int) -> Operation:
    return Operation(value, (None,) * len(needs), text, binds, needs)


def _fischer_burmeister(a: Floats, b: Floats) -> Floats:
    """a + b - √(a² + b²), in a form that loses no digits when one of the two is tiny."""
    length = np.hypot(a, b)
    return np.where(a + b > 0, 2 * a * b / (a + b + length), a + b - length)


def _fischer_burmeister_slope(a: Floats, b: Floats) -> Floats:
    """The function's slope in a. At the corner, where both are zero, it is the slope on arriving along a = b."""
    length = np.hypot(a, b)
    return 1 - np.where(length > 0, a / length, np.sqrt(0.5))


OPERATIONS = {
    "add": Operation(
        np.add, (lambda y, a, b: 1.0, lambda y, a, b: 1.0), "{}+{}", SUM, (SUM, SUM), lambda x, s: s[0] + s[1]
    ),
    "subtract": Operation(
        np.subtract,
        (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
        "{}-{}",
        SUM,
        (SUM, PRODUCT),
        lambda x, s: s[0] + s[1],
    ),
    "multiply": Operation(
        np.multiply,
        (lambda y, a, b: b, lambda y, a, b: a),
        "{}*{}",
        PRODUCT,
        (PRODUCT, PRODUCT),
        lambda x, s: s[0] * s[1],
    ),
    "divide": Operation(
        np.divide,
        (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
        "{}/{}",
        PRODUCT,
        (PRODUCT, POWER),
        lambda x, s: s[0] / abs(x[1]),
    ),
    "power": Operation(
        np.power,
        (lambda y, a, b: np.where(b == 0, 0, b * a ** (b - 1)), lambda y, a, b: y * np.log(a)),
        "{}^{}",
        POWER,
        (ATOM, ATOM),
    ),
    # Excel reads -x^2 as (-x)^2, so a negated power keeps its brackets.
    "negate": Operation(np.negative, (lambda y, a: -1.0,), "-{}", SUM, (ATOM,), lambda x, s: s[0]),
    "abs": Operation(np.abs, (lambda y, a: np.sign(a),), "ABS({})", ATOM, (COMPARISON,)),
    "log": Operation(np.log, (lambda y, a: 1 / a,), "LN({})", ATOM, (COMPARISON,)),
    "exp": Operation(np.exp, (lambda y, a: y,), "EXP({})", ATOM, (COMPARISON,)),
    "complementary": Operation(
        _fischer_burmeister,
        (lambda y, a, b: _fischer_burmeister_slope(a, b), lambda y, a, b: _fischer_burmeister_slope(b, a)),
        "{0}+{1}-SQRT({0}^2+{1}^2)",
        SUM,
        (ATOM, ATOM),
        lambda x, s: s[0] + s[1],
    ),
    "where": Operation(
        np.where,
        (None, lambda y, c, a, b: c != 0, lambda y, c, a, b: c == 0),
        "IF({},{},{})",
        ATOM,
        (COMPARISON,) * 3,
        lambda x, s: np.where(x[0], s[1], s[2]),
    ),
    "greater": _test(np.greater, "{}>{}", COMPARISON, SUM, SUM),
    "less": _test(np.less, "{}<{}", COMPARISON, SUM, SUM),
    "equal": _test(np.equal, "{}={}", COMPARISON, SUM, SUM),
    "and": _test(np.logical_and, "AND({},{})", ATOM, COMPARISON, COMPARISON),
    "finite": _test(np.isfinite, "ISNUMBER({})", ATOM, COMPARISON),
}

MEANS = ("mean", "mean_or_geometric")
_LARGEST_EXPONENT = 600.0  # exp() overflows a little above 700


def total(members: Floats, owners: Integers, count: int) -> Floats:
    """The sum of each owner's members."""
    return np.bincount(owners, members, count).astype(float, copy=False)


def mean_value(power: Floats, weights: Floats, x: Floats, owners: Integers) -> Floats:
    """Each owner's power mean, to full precision whether the power is 0, 1e-9 or 1000."""
    count = len(power)
    logs = np.log(x)
    geometric = total(weights * logs, owners, count)
    spread = power[owners] * (logs - geometric[owners])
    shift = np.zeros(count)
    if (spread > _LARGEST_EXPONENT).any():
        np.maximum.at(shift, owners, spread - _LARGEST_EXPONENT)
    excess = shift + np.log1p(total(weights * np.expm1(spread - shift[owners]), owners, count))
    return np.exp(geometric + np.where(power == 0, 0, excess / power))


def mean_slope(mean: Floats, power: Floats, weights: Floats, x: Floats, owners: Integers) -> Floats:
    """The slope of each power mean in each of its members."""
    return weights * (x / mean[owners]) ** (power[owners] - 1)
