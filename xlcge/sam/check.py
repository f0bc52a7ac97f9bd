"""Whether a SAM balances, and if it does not, whether rounding, a typo or something larger is the cause."""

import math
from dataclasses import dataclass

import numpy as np

from xlcge.errors import InputError, Unbalanced
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.roles import gdp
from xlcge.text import figure, listing

# The error of adding up floating-point numbers, as a share of their absolute sum.
BALANCING_COMMANDS = "To balance it, use xlcge sam balance, or give --balance to xlcge new."
OR_BALANCE = "or balance the SAM, which spreads the difference over other cells."
NOISE = 2e-15


def sizes(values: Array) -> Array:
    """Each account's total, with negative cells counted as positive so that they cannot hide its size."""
    magnitude = np.abs(values)
    return np.maximum(magnitude.sum(axis=0), magnitude.sum(axis=1))


def last_digit(sam: Sam) -> float:
    """The power of ten that the SAM was rounded to, or 0 if it shows no sign of rounding."""
    if sam.unit is not None:
        return sam.unit
    cells = np.abs(sam.values[sam.values != 0])
    if not cells.size:
        return 0.0
    # Cells far below the largest are what is left of a cancelled sum, not data.
    cells = cells[cells > 1e-14 * cells.max()]
    first = math.floor(math.log10(cells.min()) + 1e-9)
    for power in range(first, math.floor(math.log10(cells.max())) - 12, -1):
        unit = 10.0**power
        if _multiples(cells[:200], unit) and _multiples(cells, unit):
            # A classroom SAM of 20s and 50s was not rounded to tens.
            return 1.0 if 1 < unit < 1000 and unit > gdp(sam) / 1000 else unit
    return 0.0


def _multiples(cells: Array, unit: float) -> bool:
    counts = cells / unit
    return bool(np.all(np.abs(counts - np.rint(counts)) <= 1e-9 + 1e-14 * counts))


def allowances(sam: Sam) -> Array:
    """The largest gap that rounding can explain in each account."""
    filled = sam.values != 0
    units = (filled.sum(axis=0) + filled.sum(axis=1) - filled.diagonal()) / 2
    if sam.cell_counts is not None:
        # The errors of many merged cells mostly cancel: twice the root is seven standard deviations.
        units = np.maximum(units, np.minimum(sam.cell_counts / 2, 2 * np.sqrt(sam.cell_counts)))
    totals = np.maximum(np.abs(sam.values.sum(axis=0)), np.abs(sam.values.sum(axis=1)))
    return np.maximum(last_digit(sam) * (units + 2), np.maximum(1e-4 * totals, 1e-6 * gdp(sam)))


@dataclass(frozen=True)
class Verdict:
    """What the gaps of a SAM amount to.

    `kind` is "balanced", "rounding", "typo" or "unbalanced". `accounts` are those to blame, worst
    first; for a typo, the one that receives too much and then the one that pays too much.
    """

    kind: str
    accounts: tuple[int, ...] = ()

    @property
    def acceptable(self) -> bool:
        return self.kind in ("balanced", "rounding")


def judge(sam: Sam) -> Verdict:
    """Tell rounding from a typo, and both from a SAM that does not balance."""
    require_numbers(sam)
    if sam.hides_typo and _explained_by_source(sam):
        return Verdict("unbalanced")
    gaps, size = sam.gaps, sizes(sam.values)
    if np.all(np.abs(gaps) <= NOISE * size):
        return Verdict("balanced")
    if source := _explained_by_source(sam):
        earlier = judge(source)
        if earlier.acceptable:
            return Verdict("rounding")
        if earlier.kind == "typo" and np.abs(gaps).max() > np.abs(source.gaps).max() / 2:
            return Verdict("unbalanced", (int(gaps.argmax()), int(gaps.argmin())))
    allowed = allowances(sam)
    worst = np.argsort(-np.abs(gaps), kind="stable")
    beyond = tuple(int(i) for i in worst if abs(gaps[i]) > allowed[i] * (1 + 1e-9))
    if len(gaps) > 1:
        over, under = sorted((int(worst[0]), int(worst[1])), key=lambda i: -gaps[i])
        others = float(abs(gaps[worst[2]])) if len(gaps) > 2 else 0.0
        if beyond:
            paired = abs(gaps[over] + gaps[under]) <= min(allowed[over] + allowed[under], gaps[over] / 4)
            if paired and set(beyond) <= {over, under}:
                return Verdict("typo", (over, under))
        elif _stands_out(sam, over, under, others):
            return Verdict("typo", (over, under))
    return Verdict("unbalanced", beyond) if beyond else Verdict("rounding")


def _explained_by_source(sam: Sam) -> Sam | None:
    """The SAM that this one was merged from, unless its gaps are too small to be the cause of these."""
    if sam.source is None:
        return None
    slack = 1e-13 * sizes(sam.values).sum()
    return sam.source if np.abs(sam.gaps).sum() <= np.abs(sam.source.gaps).sum() + slack else None


def _stands_out(sam: Sam, over: int, under: int, others: float) -> bool:
    """Whether two gaps that are small enough for rounding are too lonely to be rounding."""
    values, gaps, income = sam.values, sam.gaps, gdp(sam)
    gap = min(gaps[over], -gaps[under])
    joining = max(abs(values[over, under]), abs(values[under, over]))
    if gap <= 1e-10 * income or abs(gaps[over] + gaps[under]) > 0.05 * gap or not joining:
        return False
    if not all(values[i].any() and values[:, i].any() for i in (over, under)):
        return False  # a tiny account, all of whose costs or sales were rounded away
    if others <= 1e-13 * income:
        return True
    # Rounding to significant digits leaves its largest error in the two accounts of the largest cell.
    return bool(others <= 0.05 * gap and gap > 1e-5 * joining)


def require_numbers(sam: Sam) -> None:
    """Refuse a SAM that is empty, or has a cell that is infinite or not a number."""
    bad = np.argwhere(~(np.abs(sam.values) < 1e150))
    if len(bad):
        row, column = bad[0]
        raise InputError(
            f"cell {sam.cell(row, column)} holds {sam.values[row, column]}, which is not an amount. "
            "Type a number there, or leave it empty.",
            sam.where(row, column),
        )
    if not sam.values.any():
        raise InputError("The SAM is empty: all its cells are zero. Put its payments in first.")


def describe_gap(sam: Sam, account: int) -> str:
    """An account's gap in words: `hh pays 12 more than it receives (3.1% of its total)`."""
    receipts, payments = sam.values[account].sum(), sam.values[:, account].sum()
    gap, total = receipts - payments, max(abs(receipts), abs(payments))
    words = "receives {} more than it pays" if gap > 0 else "pays {} more than it receives"
    share = f" ({100 * abs(gap) / total:.3g}% of its total)" if total else ""
    return f"{sam.labels[account]} {words.format(figure(abs(gap)))}{share}"


def refusal(sam: Sam, verdict: Verdict) -> Unbalanced:
    """The error for a SAM with a typo or a large gap, in the accounts that the user knows."""
    if (source := _explained_by_source(sam)) and not (earlier := judge(source)).acceptable:
        sam, verdict = source, earlier
    gaps = listing([describe_gap(sam, i) for i in verdict.accounts], most=5)
    if verdict.kind != "typo":
        worst = verdict.accounts[0]
        start = sam.where(worst, int(np.abs(sam.values[worst]).argmax()))
        return Unbalanced(
            f"The SAM does not balance, by more than rounding explains: {gaps}. "
            f"Correct the rows and columns of those accounts, {OR_BALANCE}",
            cell=start,
        )
    over, under = verdict.accounts
    gap = (sam.gaps[over] - sam.gaps[under]) / 2
    suspects = [(over, under, -gap), (under, over, gap)]
    # A cell that is in use is likelier than an empty one, and one whose cure keeps its sign likelier still.
    suspects.sort(key=lambda s: (not sam.values[s[:2]], sam.values[s[:2]] * (sam.values[s[:2]] + s[2]) < 0))
    if not sam.values[over, under] and not sam.values[under, over]:
        suspects.reverse()
    cures: list[str] = []
    for row, column, change in suspects[: 2 if sam.values[suspects[1][:2]] else 1]:
        value, place = sam.values[row, column], sam.where(row, column) if cures else None
        cures.append(
            f"{sam.cell(row, column)}{f' at {place}' if place else ''}, which holds {value:,.10g} "
            f"and would balance at {round(value + change, 9 - math.floor(math.log10(gap))):,.10g}"
        )
    return Unbalanced(
        f"the SAM does not balance: {gaps}. This looks like a typo in cell {', or in '.join(cures)}. "
        f"Correct it, {OR_BALANCE}",
        sam.where(*suspects[0][:2]) or "SAM",
    )
