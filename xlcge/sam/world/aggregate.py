"""Merging the regions, commodities, activities, factors and households of a global SAM."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.matrix import Array
from xlcge.sam.tables import Entry, Mapped, as_entries
from xlcge.sam.world.cells import KINDS, Accounts, Cells
from xlcge.sam.world.matrix import AXES, GLOBE, Sets, WorldSam
from xlcge.text import listing, nearest, normal_label

# The sets that can be aggregated, by the prefix that names them in a mapping.
NOUNS = {"r": "region", "c": "commodity", "a": "activity", "f": "factor", "h": "household"}


def aggregate(sam: WorldSam, into: Mapped) -> WorldSam:
    """Add up the members that `into` gives one name, in the order of their first members.

    A set that it does not mention stays as it is. Of any other, it must assign every member once.
    """
    names = assignments(sam.sets, into)
    if all(names[axis] == sam.sets.along(axis) for axis in NOUNS):
        return sam
    labels, joined = {}, {}
    for axis, own in names.items():
        first = {normal_label(name): name for name in reversed(own)}
        labels[axis] = tuple(dict.fromkeys(first[normal_label(name)] for name in own))
        joined[axis] = tuple(labels[axis].index(first[normal_label(name)]) for name in own)
    if len(labels["r"]) < 2:
        raise InputError("The mapping leaves one region, and a global SAM needs two. Keep one apart.")
    carriers = [joined["c"][c] for c in sam.sets.service_positions]
    services = sorted(set(carriers))
    joined |= {"m": tuple(map(services.index, carriers)), "s": joined["r"], "d": joined["r"]}
    regions, goods, activities, factors, households = labels.values()
    sets = Sets(regions, goods, activities, factors, households, tuple(goods[c] for c in services))
    blocks = {name: added(block, AXES[name], joined) for name, block in sam.blocks.items()}
    counts = zip(vars(sets), sam.sets.shape("rcafh"), sets.shape("rcafh"), strict=False)
    fewer = [f"{before} {name} to {after}" for name, before, after in counts if after < before]
    notes = [f"Aggregated {listing(fewer)}."] if fewer else []
    notes += dict.fromkeys(note for axis in NOUNS for note in _slips(labels[axis], sam.sets.along(axis)))
    merged = WorldSam.of(sets, blocks, (*sam.notes, *notes))
    given = _merged_cells(sam.given, sets, joined) if sam.given else None
    return replace(merged, given=given, parameters=sam.parameters, source=sam, joined=joined)


def _slips(names: Sequence[str], members: Sequence[str]) -> list[str]:
    """Notes on new names that differ only in punctuation or spaces."""
    alike: dict[str, list[str]] = {}
    for name in names:
        letters = "".join(each for each in normal_label(name) if unicodedata.category(each)[0] not in "PZ")
        alike.setdefault(letters, []).append(name)
    quoted = ([f'"{name}"' for name in each] for each in alike.values() if not {*each} <= {*members})
    return [
        f"The mapping keeps {listing(each)} apart. If they are one, spell them alike."
        for each in quoted
        if each[1:]
    ]


def mapping_in_words(sets: Sets, into: Mapped) -> list[str]:
    """What goes into each new name, for the user to check."""
    lines = []
    for axis, names in assignments(sets, into).items():
        groups: dict[str, tuple[str, list[str]]] = {}
        for member, name in zip(sets.along(axis), names, strict=True):
            groups.setdefault(normal_label(name), (name, []))[1].append(member)
        lines += [
            f"  {NOUNS[axis]} {name}: {listing(members, 12)}"
            for name, members in groups.values()
            if members != [name]
        ]
    if not lines:
        return ["The mapping merges nothing and renames nothing, so the SAM stays as it is."]
    return ["The mapping makes these, and leaves the rest as they are:", *lines]


def added(values: Array, axes: str, joined: Mapping[str, Sequence[int]]) -> Array:
    """An array with the members along each axis added into the positions that they joined."""
    for number, axis in enumerate(axes):
        into = np.array(joined[axis], dtype=np.intp)
        order = np.argsort(into, kind="stable")
        starts = np.flatnonzero(np.diff(into[order], prepend=-1))
        values = np.add.reduceat(values.take(order, number), starts, number) if len(into) else values
    return values


def assignments(sets: Sets, into: Mapped) -> dict[str, tuple[str, ...]]:
    """For each set, the name that each of its members goes into."""
    entries = as_entries(into)
    positions = {axis: {normal_label(label): i for i, label in enumerate(sets.along(axis))} for axis in NOUNS}
    found: dict[str, dict[int, Entry]] = {axis: {} for axis in NOUNS}
    for entry in entries:
        for axis, position in _members(entry, sets, positions):
            member = f'{NOUNS[axis]} "{sets.along(axis)[position]}"'
            named = replace(entry, value=_target(entry, axis, member))
            earlier = found[axis].setdefault(position, named)
            if normal_label(earlier.value) != normal_label(named.value):
                where = f" ({earlier.at})" if earlier.at else ""
                raise InputError(
                    f"{member} is assigned to both {earlier.value}{where} and {named.value}. Keep one of them.",
                    entry.at,
                )
    for axis, own in found.items():
        if own and (left := [label for i, label in enumerate(sets.along(axis)) if i not in own]):
            raise InputError(
                f"the mapping does not assign the {NOUNS[axis]} {listing(left, 30)}. Add a line for each "
                f'one, such as "{axis}:{left[0]}" into "{left[0]}" if it is to stay apart.',
                list(own.values())[-1].at or "aggregate",
            )
    return {axis: tuple(own[i].value for i in sorted(own)) or sets.along(axis) for axis, own in found.items()}


def _split(label: str) -> tuple[str, str]:
    """The set that a label's prefix names, if it has one, and the rest."""
    prefix, colon, rest = label.partition(":")
    axis = "r" if normal_label(prefix) == "w" else normal_label(prefix)
    return (axis, rest.strip()) if colon and axis in NOUNS else ("", label.strip())


def _members(entry: Entry, sets: Sets, positions: Mapping[str, Mapping[str, int]]) -> list[tuple[str, int]]:
    """The members that a label names.

    A label without a prefix stands for both the commodity and the activity of that name.
    """
    prefix, label = _split(entry.account)
    axes = [axis for axis in prefix or NOUNS if normal_label(label) in positions[axis]]
    if (
        not axes
        and prefix in ("", "r")
        and normal_label(label) == normal_label(_split(entry.value)[1]) == GLOBE
    ):
        return []
    if not axes:
        known = [each for axis in prefix or NOUNS for each in sets.along(axis)]
        noun = NOUNS[prefix] if prefix else "region, commodity, activity or factor"
        raise InputError(
            f'the SAM has no {noun} "{label}".{nearest(label, known)} Correct the label, or delete the line.',
            entry.at or "aggregate",
        )
    if len(axes) > 1 and axes != ["c", "a"]:
        raise InputError(
            f'"{label}" could be the {listing([NOUNS[axis] for axis in axes], last="or the")}. '
            f"Write {listing([f'{axis}:{label}' for axis in axes], last='or')}.",
            entry.at,
        )
    return [(axis, positions[axis][normal_label(label)]) for axis in axes]


def _target(entry: Entry, axis: str, member: str) -> str:
    prefix, name = _split(entry.value)
    if not name:
        problem = "is not assigned. Name what it joins, or repeat its own label to keep it apart."
    elif prefix not in ("", axis):
        problem = f'cannot join the {NOUNS[prefix]} "{name}". Leave out the prefix.'
    elif axis == "r" and normal_label(name) == GLOBE:
        problem = f"cannot join {GLOBE}, which only trades margin services. Choose another name."
    elif ":" in name:
        problem = f'cannot join "{name}", which has a colon in it. Choose another name.'
    else:
        return name
    raise InputError(f"{member} {problem}", entry.at)


def _merged_cells(cells: Cells, sets: Sets, joined: Mapping[str, Sequence[int]]) -> Cells:
    """The cells as they were given, added up. Each is located at its largest part."""
    old, new = cells.accounts, Accounts(sets)
    accounts = []
    for number, (kind, (axes, _)) in enumerate(KINDS.items()):
        side, own = f"{kind}:{axes}", np.flatnonzero(old.kinds == number)
        at = {axis: np.array(joined[axis], np.intp)[i] for axis, i in old.positions(side, own).items()}
        accounts.append(new.numbers(side, at or {"": own}))
    account, region = np.concatenate(accounts), np.array([*joined["r"], len(sets.regions)])
    shape = len(new.regions), len(new.labels), len(new.labels)
    codes = np.ravel_multi_index((region[cells.region], account[cells.row], account[cells.column]), shape)
    distinct, entry = np.unique(codes, return_inverse=True)

    def locate(merged: int) -> str:
        parts = np.flatnonzero(entry == merged)
        place = cells.locate(int(parts[np.abs(cells.value[parts]).argmax()]))
        return f"{place} and the cells merged with it" if place and len(parts) > 1 else place

    regions, rows, columns = np.unravel_index(distinct, shape)
    return Cells(new, regions, rows, columns, np.bincount(entry, cells.value).astype(float), locate)
