"""Telling totals and subtotals from accounts."""

import re

import numpy as np

from xlcge.sam.matrix import Array, Sam
from xlcge.text import listing, normal_label

_WORD = (
    r"(?:(?:sub|sous|grand|row|col|column)[-_ ]?)?"
    r"(?:tot|totals?|totaux|totale?s|totale|totais|sum|suma|soma|somme|summe|gesamt|jumlah|итого|всего|合计|合計|总计|รวม|សរុប)"
)
_EXACTLY = re.compile(rf"(?:\w+\.)?{_WORD}[.:]?")
_LOOSELY = re.compile(rf"(?:.*[\W_])?{_WORD}(?:[\W_].*)?")


def is_total(label: str, *, exactly: bool = False) -> bool:
    """Whether a label is a word for "total" or, unless `exactly`, has one in it."""
    return bool((_EXACTLY if exactly else _LOOSELY).fullmatch(normal_label(label)))


def without_totals(sam: Sam) -> Sam:
    """Leave out the accounts that only add up others, whatever they are called."""
    values = sam.values
    drop = {i for i, label in enumerate(sam.labels) if is_total(label)}
    exact = {i for i in drop if is_total(sam.labels[i], exactly=True)}
    # "Total exports" may be a real account: then the others do not balance without it.
    while drop - exact:
        gaps, likeliest = min((_gaps_without(values, drop - {i}), i) for i in drop - exact)
        if gaps >= _gaps_without(values, drop) - 1e-9 * np.abs(values).sum():
            break
        drop.remove(likeliest)
    rest = [i for i in range(len(values)) if i not in drop]
    if len(rest) > 4:
        largest = rest[int(np.abs(values[np.ix_(rest, rest)]).sum(axis=1).argmax())]
        others = [i for i in rest if i != largest]
        block = values[np.ix_(others, others)]
        error = np.abs(values[largest, others] - block.sum(axis=0))
        error += np.abs(values[others, largest] - block.sum(axis=1))
        if error.sum() < 0.05 * np.abs(block).sum():
            drop.add(largest)
    if not drop:
        return sam
    names = [sam.labels[i] for i in sorted(drop - exact)]
    notes = [f"{listing(names)} only added up other accounts, and was not read."] if names else []
    return sam.only([i for i in range(len(values)) if i not in drop]).noting(*notes)


def _gaps_without(values: Array, drop: set[int]) -> float:
    kept = np.ones(len(values))
    kept[list(drop)] = 0.0
    return float(np.abs(values @ kept - kept @ values) @ kept)
