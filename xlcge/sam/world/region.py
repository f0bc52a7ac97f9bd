"""One region of a global SAM, as the SAM of a country with its trade partners."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.aggregate import aggregate
from xlcge.sam.grid import Grid
from xlcge.sam.matrix import Guess, Sam
from xlcge.sam.tables import Entry
from xlcge.sam.world.cells import HEADINGS, KINDS, cells_of
from xlcge.sam.world.check import square
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.text import figure, listing, nearest, normal_label

PAYMENTS = "bop"
_FACTORS = {
    "land": r"land|lnd|aez",
    "resource": r"res",
    "capital": r"cap|kap|^k$",
    # GTAP's five kinds of labour are among these.
    "labour": r"lab|sk|work|wage|^l$|tech_aspros|clerks|service_shop|off_mgr_pros",
}


def factor_role(name: str) -> str:
    """What a factor's name says that it is; empty if it says nothing."""
    return next((role for role, words in _FACTORS.items() if re.search(words, normal_label(name))), "")


def one_region(world: WorldSam, region: str | None) -> Sam:
    """One region's SAM.

    Only this region's cells are read, so only its own gaps matter. The notes say what was moved.
    """
    regions = world.sets.regions
    if region is None:
        raise _one_of(world)
    if normal_label(region) not in map(normal_label, regions):
        raise InputError(
            f'There is no region "{region}".{nearest(region, regions)} The data have {listing(regions, 200)}.'
        )
    number = list(map(normal_label, regions)).index(normal_label(region))
    sam, name = square(cells_of(world, number), number), regions[number]
    values, position = sam.values.copy(), {label: i for i, label in enumerate(sam.labels)}

    def receipts(labels: list[str]) -> float:
        return float(values[[position[label] for label in labels if label in position]].sum())

    own, goods = position.get(f"w:{name}"), np.array([label.startswith("c:") for label in sam.labels])
    home = np.zeros(1)
    if own is not None:
        home = np.minimum(values[goods, own], values[own, goods])
        values[goods, own] -= home
        values[own, goods] -= home
    margins = {label: f"w:{label.rpartition(':')[2]}" for label in sam.labels if label.startswith("m:")}
    taxes = [f"tm:{name}", f"te:{name}"]
    rules = {
        f"The trade of {name} with itself became home sales": float(home.sum()),
        "Tariffs and export taxes on that trade became sales taxes": receipts(taxes),
        "Transport margins were added to the imports that they carry": receipts(list(margins)),
    }
    into = margins | dict.fromkeys(taxes, "saltax") | {f"w:{name}": f"w:{name}"}
    into = {old: f"w:{GLOBE}" if new == f"w:{name}" else new for old, new in into.items() if old in position}
    merged = _with_payments(aggregate(replace(sam, values=values), into))
    notes = [f"{rule}: {figure(amount)}." for rule, amount in rules.items() if amount]
    if f"w:{GLOBE}" in merged.labels:
        notes.append(
            f"The partner w:{GLOBE} buys the margin services of {name}, and carries its trade with itself."
        )
    return replace(merged, notes=(*world.notes, *notes))


def _one_of(world: WorldSam) -> InputError:
    regions = world.sets.regions
    return InputError(
        f"This is a global SAM of {len(regions)} regions: {listing(regions, 200)}. "
        "Choose one with --region, or use the globe model."
    )


def region_grid(world: WorldSam, region: str | None, file: str) -> Grid:
    """The region's SAM as a long table, for data that are in none."""
    sam = one_region(world, region)
    name = next(label for label in world.sets.regions if normal_label(label) == normal_label(region or ""))
    cells = np.argwhere(sam.values).tolist()
    rows = [HEADINGS, *((name, sam.labels[i], sam.labels[j], float(sam.values[i, j])) for i, j in cells)]
    return Grid(file, rows, lambda row, column: file, sam.notes)


def _with_payments(sam: Sam) -> Sam:
    """A region's SAM with its balance of payments.

    Partners settle through a balance of payments, which holds all of foreign saving.
    """
    partners = np.array([*(label.startswith("w:") for label in sam.labels), False])
    saving = np.array([*(label == "kap" for label in sam.labels), False])
    values = np.pad(sam.values, (0, 1))
    values[saving, -1] = values[np.ix_(saving, partners)].sum()
    values[np.ix_(saving | partners, partners)] = 0
    values[-1, partners], values[partners, -1] = values[partners].sum(axis=1), values[:, partners].sum(axis=0)
    count = len(sam.labels)
    whole = Sam(
        (*sam.labels, PAYMENTS), values, locate=lambda i, j: (max(i, j) < count and sam.where(i, j)) or ""
    )
    return whole.only(np.flatnonzero(whole.used).tolist())


def stated_guesses(sam: Sam) -> dict[int, Guess]:
    """The roles of accounts that are labelled as in a global SAM."""
    kinds = [normal_label(label).partition(":") for label in sam.labels]
    if not {"a", "c", "f", "h"} <= {kind for kind, colon, _ in kinds if colon}:
        return {}
    saving = np.array([kind == ("kap", "", "") for kind in kinds])
    guesses, stated = {}, "its label says so, in a global SAM's layout"
    for i, (label, (kind, colon, name)) in enumerate(zip(sam.labels, kinds, strict=True)):
        if kind == "f" and colon:
            role = factor_role(name)
            if not role and sam.values[saving, i].any():
                guesses[i] = Guess(label, "capital", "it pays depreciation")
            elif not role:
                guesses[i] = Guess(
                    label, "labour", "it is a factor whose name says nothing of its kind", True
                )
            else:
                guesses[i] = Guess(label, role, stated)
        elif kind == PAYMENTS or (kind in KINDS and bool(colon) == bool(KINDS[kind][0])):
            guesses[i] = Guess(label, KINDS[kind][1] if kind in KINDS else "bop", stated)
    return guesses


def with_prefixes(sam: Sam, entries: Sequence[Entry]) -> list[Entry]:
    """An aggregation's entries under the SAM's own labels.

    An aggregation may name such accounts as a global SAM's does: `food` for both c:food and a:food.
    """
    labels = set(map(normal_label, sam.labels))

    def spelt(entry: Entry) -> list[Entry]:
        accounts = [
            f"{kind}:{entry.account}" for kind in "cafw" if normal_label(f"{kind}:{entry.account}") in labels
        ]
        return (
            []
            if normal_label(entry.account) in labels
            else [replace(entry, account=each) for each in accounts]
        )

    return [each for entry in entries for each in spelt(entry) or [entry]]
