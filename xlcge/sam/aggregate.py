"""Merging accounts."""

from collections.abc import Sequence

import numpy as np

from xlcge.sam.check import last_digit
from xlcge.sam.matrix import Array, Sam
from xlcge.sam.tables import Mapped, as_entries, by_position
from xlcge.text import normal_label


def aggregate(sam: Sam, into: Mapped) -> Sam:
    """Add up the accounts that `into` gives one name. Those it leaves out stay as they are.

    The new accounts come in the order of their first members, and take the role of their largest.
    """
    names = list(sam.labels)
    for i, entry in by_position(as_entries(into), sam.labels).items():
        names[i] = entry.target()
    spelling: dict[str, str] = {}
    for name in names:
        spelling.setdefault(normal_label(name), name)
    number = {name: i for i, name in enumerate(spelling)}
    return merge(sam, [number[normal_label(name)] for name in names], tuple(spelling.values()))


def merge(sam: Sam, groups: Sequence[int], labels: tuple[str, ...], rounded_as: Sam | None = None) -> Sam:
    """Add each account into the new one whose position `groups` gives. A new account may have no members.

    `rounded_as` is the SAM as it was rounded, if its cells have been rewritten since.
    """
    rounded = rounded_as or sam
    group = np.asarray(groups)
    members = [np.flatnonzero(group == i) for i in range(len(labels))]
    between = (rounded.values != 0) & (group[:, None] != group)
    counts = between.sum(axis=0) + between.sum(axis=1) if sam.cell_counts is None else sam.cell_counts
    size = np.abs(sam.values).sum(axis=0)
    into = {label: labels[number] for label, number in zip(sam.labels, groups, strict=True)}

    def locate(row: int, column: int) -> str:
        block = np.abs(sam.values[np.ix_(members[row], members[column])])
        if not block.size:
            return ""
        i, j = np.unravel_index(block.argmax(), block.shape)
        place = sam.where(members[row][i], members[column][j]) or ""
        return f"{place} and the cells merged with it" if place and np.count_nonzero(block) > 1 else place

    def common(entries: tuple[str, ...]) -> tuple[str, ...]:
        return entries and tuple(entries[m[0]] if len({entries[i] for i in m}) == 1 else "" for m in members)

    return Sam(
        labels,
        _add_rows(_add_rows(sam.values, groups, len(labels)).T, groups, len(labels)).T.copy(),
        tuple(sam.roles[m[size[m].argmax()]] if len(m) else "" for m in members) if sam.roles else (),
        common(sam.descriptions),
        sam.notes,
        locate if sam.locate else None,
        attributes={name: common(entries) for name, entries in sam.attributes.items()},
        source=sam.source or sam,
        hides_typo=sam.hides_typo,
        unit=last_digit(rounded),
        cell_counts=np.bincount(group, weights=counts, minlength=len(labels)).astype(float),
        tables={name: table.merged(sam.labels, sam.values, into) for name, table in sam.tables.items()},
        parameters=sam.parameters,
    )


def _add_rows(values: Array, groups: Sequence[int], count: int) -> Array:
    """Add each row into the row of the result that `groups` gives."""
    result = np.zeros((count, values.shape[1]))
    for row, group in zip(values, groups, strict=True):
        result[group] += row
    return result
