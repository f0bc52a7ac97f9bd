"""What the draws say about each result. A statistic that the method cannot support is NaN."""

from typing import NamedTuple

import numpy as np

from xlcge.algebra.operations import Flags, Floats
from xlcge.analysis.sensitivity.designs import ONE_AT_A_TIME, STROUD
from xlcge.analysis.sensitivity.distributions import COVERAGE, TAILS

FEWEST_FOR_INTERVAL = 40  # with fewer, no draw need lie in a 2.5% tail
CHEBYSHEV = (1 - COVERAGE) ** -0.5  # 4.47 standard deviations hold at least 95% of any distribution


class Statistics(NamedTuple):
    """The statistics of the draws, each with a number for each outcome."""

    mean: Floats
    deviation: Floats
    low: Floats
    high: Floats
    same_sign: Floats


def statistics(method: str, changes: Floats, solved: Flags, central: Floats) -> Statistics:
    unknown = np.full(len(central), np.nan)
    found, changes = Statistics(*[unknown] * 5), changes[solved]
    if method == ONE_AT_A_TIME:
        seen = np.vstack([changes, central])
        return found._replace(low=seen.min(axis=0), high=seen.max(axis=0)) if len(changes) else found
    if method == STROUD:
        if not solved.all():  # the rule's points stand for the distribution only together
            return found
        mean, deviation = changes.mean(axis=0), changes.std(axis=0)
        reach = CHEBYSHEV * deviation
        return Statistics(mean, deviation, mean - reach, mean + reach, unknown)
    if len(changes) < 2:
        return found
    low, high = np.quantile(changes, TAILS, axis=0) if len(changes) >= FEWEST_FOR_INTERVAL else [unknown] * 2
    same = np.where(central != 0, (np.sign(changes) == np.sign(central)).mean(axis=0), np.nan)
    return Statistics(changes.mean(axis=0), changes.std(axis=0, ddof=1), low, high, same)
