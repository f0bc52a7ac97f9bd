"""Making each account's receipts equal its payments, with zeros and signs kept."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.check import NOISE, allowances, describe_gap, judge, refusal, sizes
from xlcge.sam.matrix import Array, Mask, Sam
from xlcge.text import figure, listing

METHODS = ("entropy", "ras")
LET_THROUGH = "These gaps cancel when accounts are added up, so they were let through."


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f'"{method}" is not a way to balance a SAM. Choose {listing(METHODS, last="or")}.')


def settle(sam: Sam, *, force: bool = False, method: str = "entropy") -> Sam:
    """Remove gaps that are rounding. Others are refused, unless `force` says to remove them too."""
    require_method(method)
    verdict = judge(sam)
    if verdict.kind == "balanced":
        return sam
    if not (verdict.acceptable or force):
        raise refusal(sam, verdict)
    values, notes = _without_dead_ends(sam)
    values = cross_entropy(ras(values) if method == "ras" else values)
    balanced = replace(sam, values=values, source=None, hides_typo=False)
    if np.any(np.abs(balanced.gaps) > 1e-12 * sizes(values)):
        raise InputError(
            "The SAM cannot be balanced with its zeros and signs kept: "
            f"{describe_gap(sam, int(np.abs(balanced.gaps).argmax()))}. Look for a missing cell there."
        )
    largest = np.abs(sam.gaps).max()
    if largest > 1e-12 * sizes(sam.values).max():
        changes = [
            (sam.cell(*at), sam.values[at], values[at])
            for at in largest_changes(sam.values, values, 1 if verdict.acceptable else 5)
        ]
        notes.append(removal_note(largest, method, changes, rounding=verdict.acceptable))
    return replace(balanced, notes=(*sam.notes, *notes))


def removal_note(
    gap: float, method: str, changes: Sequence[tuple[str, float, float]], *, rounding: bool
) -> str:
    """The note on gaps that were removed. Each change is a cell, with its amounts before and after."""
    how = "RAS" if method == "ras" else "cross-entropy"
    done = f"{'Rounding gaps' if rounding else 'Gaps'} of up to {figure(gap)} were removed by {how}."
    if not changes:
        return f"{done} Only cells that are sums or copies of others changed."
    texts = [f"{cell} from {figure(before)} by {after - before:+,.3g}" for cell, before, after in changes]
    return f"{done} The largest change{'s' if len(texts) > 1 else ''}: {listing(texts)}."


def largest_changes(before: Array, after: Array, most: int) -> list[tuple[int, int]]:
    """The positions of the cells that changed most, largest change first."""
    change = np.abs(after - before).ravel()
    moved = np.flatnonzero(change)
    if len(moved) > most:
        moved = moved[np.argpartition(-change[moved], most)[:most]]
    return [divmod(int(at), len(before)) for at in moved[np.argsort(-change[moved], kind="stable")]]


def _circuits(values: Array) -> Array:
    """Number the accounts so that those between which money can go round share a number."""
    flows = (values > 0) | (values < 0).T
    circuit = np.full(len(values), -1.0)
    while (free := circuit < 0).any():
        start = int(free.argmax())
        circuit[_reached(flows, start, free) & _reached(flows.T, start, free)] = start
    return circuit


def _reached(flows: Mask, start: int, among: Mask) -> Mask:
    seen = np.arange(len(flows)) == start
    frontier = seen.copy()
    while frontier.any():
        frontier = flows[frontier].any(axis=0) & among & ~seen
        seen |= frontier
    return seen


def _without_dead_ends(sam: Sam) -> tuple[Array, list[str]]:
    """Drop the payments that no money returns from, which only zero can balance, if they are tiny."""
    circuit = _circuits(sam.values)
    dead = (sam.values != 0) & (circuit[:, None] != circuit)
    if not dead.any():
        return sam.values, []
    lost = np.where(dead, np.abs(sam.values), 0.0)
    amounts = np.maximum(lost.sum(axis=0), lost.sum(axis=1))
    stranded = np.flatnonzero((circuit != circuit[sizes(sam.values - lost).argmax()]) & (amounts > 0))
    allowed = allowances(sam)
    if large := [describe_gap(sam, i) for i in stranded.tolist() if amounts[i] > allowed[i]]:
        raise InputError(
            f"The SAM cannot be balanced with its zeros and signs kept: {listing(large)}. "
            "Fill in the missing side of each such account, or merge it with another."
        )
    names = listing([sam.labels[i] for i in stranded])
    note = (
        f"Payments of {figure(lost.sum())} to or from {names} were dropped: "
        "the other side of the account was rounded to zero."
    )
    return np.where(dead, 0.0, sam.values), [note]


def cross_entropy(values: Array) -> Array:
    """The balanced matrix nearest to `values` in cross-entropy, a negative cell being a reverse payment.

    Each cell is multiplied by exp(±(λ[column] − λ[row])). The λ minimise the sum of all absolute
    cells, which is convex with the gaps as its gradient, so Newton's method finds them.
    """
    signs, values = np.sign(values), values.copy()
    diagonal = values.diagonal().copy()
    floor = NOISE / 4 * sizes(values)
    np.fill_diagonal(values, 0.0)
    circuit, size = _circuits(values), sizes(values)
    # Only differences of λ matter, so the largest account of each circuit keeps λ = 0.
    order = np.argsort(-size, kind="stable")
    free = np.delete(order, np.unique(circuit[order], return_index=True)[1])
    polished = 0
    for _ in range(100):
        gaps = values.sum(axis=1) - values.sum(axis=0)
        if np.all(np.abs(gaps) <= floor) or polished == 3:
            break
        weights = np.abs(values)
        weights += weights.T
        root = np.sqrt(weights.sum(axis=1)[free])
        hessian = -weights[np.ix_(free, free)] / root / root[:, None]
        np.fill_diagonal(hessian, 1 + 1e-14)
        step = np.zeros(len(values))
        step[free] = np.linalg.solve(hessian, gaps[free] / root) / root
        exponents = signs * (step - step[:, None])
        # Far from the answer a whole step can overshoot; within a factor of e it cannot by much.
        longest = np.abs(exponents).max()
        values += values * np.expm1(exponents / max(1.0, longest))
        polished += longest < 1e-12
    np.fill_diagonal(values, diagonal)
    return values


def ras(values: Array) -> Array:
    """Scale rows and columns in turn towards the mean of each account's two totals.

    Negative cells are divided where positive ones are multiplied (generalised RAS). Those means are
    not always within reach of the cells that exist, so cross-entropy closes whatever gap is left.
    """
    targets = (values.sum(axis=0) + values.sum(axis=1)) / 2
    positive, negative = np.maximum(values, 0.0), np.maximum(-values, 0.0)
    rows, columns = np.ones(len(values)), np.ones(len(values))
    size, error = sizes(values) + 1e-300, np.inf
    for sweep in range(5000):
        rows = _multipliers(positive @ columns, negative @ (1 / columns), targets)
        columns = _multipliers(rows @ positive, (1 / rows) @ negative, targets)
        if sweep % 25 == 0:
            totals = rows * (positive @ columns) - (negative @ (1 / columns)) / rows
            last, error = error, float((np.abs(totals - targets) / size).sum())
            if error < 1e-13 or error > 0.99 * last:
                break
    scale = np.outer(rows, columns)
    return positive * scale - negative / scale


def _multipliers(positive: Array, negative: Array, targets: Array) -> Array:
    """The positive r with r·positive − negative/r = target, or 1 where there is none."""
    root = np.sqrt(targets**2 + 4 * positive * negative)
    above = np.where(targets >= 0, targets + root, 2 * negative)
    below = np.where(targets >= 0, 2 * positive, root - targets)
    ratio = np.divide(above, below, out=np.ones_like(above), where=(above > 0) & (below > 0))
    return np.clip(ratio, 1e-30, 1e30)
