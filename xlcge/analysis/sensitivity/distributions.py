"""The distributions that an uncertain number may have."""

import math
from typing import Any, NamedTuple

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import InputError
from xlcge.simulation.magnitudes import LARGEST
from xlcge.text import listing, nearest

# The ways to give each distribution its numbers.
FORMS: dict[str, list[tuple[str, ...]]] = {
    "uniform": [("low", "high")],
    "triangular": [("low", "middle", "high"), ("low", "high")],
    "normal": [("middle", "spread"), ("middle", "spread", "low", "high")],
    "lognormal": [("middle", "spread")],
}
COVERAGE = 0.95
TAILS = (1 - COVERAGE) / 2, (1 + COVERAGE) / 2


class Distribution(NamedTuple):
    """The distribution of one uncertain number. `middle` is the midpoint, the peak or, for a lognormal, the median.

    A lognormal is a normal in logarithms, and `spread` is the standard deviation there. Its `scores` are
    logarithms too; those of the others are the numbers themselves.
    """

    shape: str
    low: float
    middle: float
    high: float
    spread: float

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of the fields that it takes to write the distribution down."""
        return FORMS[self.shape][self.shape == "normal" and (self.low, self.high) != (-math.inf, math.inf)]

    def __str__(self) -> str:
        return f"{self.shape}({', '.join(f'{getattr(self, field):.12g}' for field in self.fields)})"

    def _of_scores(self) -> Any:
        from scipy import stats

        shape, low, middle, high, spread = self
        if shape == "uniform":
            return stats.uniform(low, high - low)
        if shape == "triangular":
            return stats.triang((middle - low) / (high - low), low, high - low)
        if shape == "lognormal":
            return stats.norm(math.log(middle), spread)
        return stats.truncnorm((low - middle) / spread, (high - middle) / spread, middle, spread)

    def scores(self, numbers: Floats) -> Floats:
        return np.log(numbers) if self.shape == "lognormal" else numbers

    def _numbers(self, scores: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(scores) if self.shape == "lognormal" else scores

    def quantiles(self, shares: Floats) -> Floats:
        return self._numbers(self._of_scores().ppf(shares))

    def deviations(self, counts: Floats) -> Floats:
        """The numbers whose scores are so many standard deviations from the mean."""
        scores = self._of_scores()
        return self._numbers(scores.mean() + scores.std() * counts)

    @property
    def ends(self) -> tuple[float, float]:
        """Its whole range or, for a normal or lognormal, the middle 95%."""
        if self.shape in ("uniform", "triangular"):
            return self.low, self.high
        low, high = self.quantiles(np.array(TAILS)).tolist()
        return low, high

    @property
    def skewed(self) -> bool:
        return abs(self._of_scores().stats("s")) > 0.01


def shape_named(text: str, where: str) -> str:
    shape = text.strip().lower().replace("-", "")
    if shape not in FORMS:
        hint = nearest(shape, FORMS) or f" Choose {listing(list(FORMS), last='or')}."
        raise InputError(f'there is no distribution "{text}".{hint}', where)
    return shape


def distribution(shape: str, numbers: dict[str, float], where: str) -> Distribution:
    """Make a distribution from the numbers that the user gave, by field, or refuse them."""
    needed, allowed = min(FORMS[shape], key=len), max(FORMS[shape], key=len)
    if not set(needed) <= set(numbers) <= set(allowed):
        optional = [field for field in allowed if field not in needed]
        others = f", may have a {listing(optional)}," if optional else ","
        raise InputError(
            f"a {shape} distribution needs a {listing(needed)}{others} and takes no other number.", where
        )
    if not all(math.isfinite(numbers[field]) for field in numbers if field in needed or field == "middle"):
        raise InputError(f"the numbers of a {shape} distribution must be finite.", where)
    for number in numbers.values():
        if LARGEST < abs(number) < math.inf:
            raise InputError(f"{number:g} is too large to calculate with. Use a narrower range.", where)
    low, high = numbers.get("low", -math.inf), numbers.get("high", math.inf)
    middle, spread = numbers.get("middle", (low + high) / 2), numbers.get("spread", 1.0)
    if not low < high:
        raise InputError(f"the low, {low:g}, must be below the high, {high:g}.", where)
    if not low <= middle <= high:
        raise InputError(f"the middle, {middle:g}, must be between the low and the high.", where)
    if spread <= 0:
        raise InputError("the spread is a standard deviation, so it must be above zero.", where)
    if shape == "lognormal" and middle <= 0:
        raise InputError("the middle of a lognormal is its median, so it must be above zero.", where)
    if min(high - low, numbers.get("spread", math.inf)) < 1e-9 * (1 if shape == "lognormal" else abs(middle)):
        raise InputError("this range is too narrow to tell its draws apart. Widen it, or remove it.", where)
    return Distribution(shape, low, middle, high, spread)
