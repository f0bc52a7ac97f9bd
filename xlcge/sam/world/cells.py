"""A global SAM's cells by region, row and column: the way between its arrays and its long form."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlcge.sam.matrix import Array, Mask
from xlcge.sam.world.matrix import AXES, GLOBE, Sets, WorldSam

Numbers = NDArray[np.intp]
Line = tuple[str, str, str, float]
HEADINGS = ("region", "row", "column", "value")

# Each kind of account, with the axes that its label names after the prefix, and its role.
KINDS = {
    "a": ("a", "activity"),
    "c": ("c", "commodity"),
    "f": ("f", "capital"),
    "tf": ("f", "fcttx"),
    "h": ("h", "household"),
    "tm": ("r", "imptx"),
    "te": ("r", "exptx"),
    "m": ("mr", "margin"),
    "w": ("r", "partner"),
    "wglo": ("", "partner"),
    "saltax": ("", "indtx"),
    "prodtax": ("", "prdtx"),
    "factax": ("", "dirtx"),
    "dirtax": ("", "dirtx"),
    "govt": ("", "government"),
    "kap": ("", "investment"),
}


class Place(NamedTuple):
    """Where an array lies. A row or column is a kind of account with the array's axes that label it, and
    `region` is the axis of the region whose SAM it is in, or empty for Globe's.

    Without a `total`, the array is the block `name`. With one, it is a sum or a copy of other cells.
    """

    name: str
    region: str
    row: str
    column: str
    axes: str = ""
    total: Callable[[WorldSam], Array] | None = None

    def array(self, sam: WorldSam) -> Array:
        return self.total(sam) if self.total else getattr(sam, self.name)


def _bilateral_deficit(sam: WorldSam) -> Array:
    flows = sam.trade.sum(axis=0)
    return flows - flows.T


def _margin_deficit(sam: WorldSam) -> Array:
    return sam.margins.sum(axis=(0, 1, 2)) - sam.margin_exports.sum(axis=0)


PLACES = (
    Place("make", "r", "a:a", "c:c"),
    Place("use", "r", "c:c", "a:a"),
    Place("factor_use", "r", "f:f", "a:a"),
    Place("factor_use_tax", "r", "tf:f", "a:a"),
    Place("", "r", "govt", "tf:f", "fr", lambda sam: sam.factor_use_tax.sum(axis=1)),
    Place("production_tax", "r", "prodtax", "a:a"),
    Place("", "r", "govt", "prodtax", "r", lambda sam: sam.production_tax.sum(axis=0)),
    Place("consumption", "r", "c:c", "h:h"),
    Place("government", "r", "c:c", "govt"),
    Place("investment", "r", "c:c", "kap"),
    Place("trade", "s", "c:c", "w:d"),
    Place("margin_exports", "r", "c:m", "wglo"),
    Place("imports", "d", "w:s", "c:c", "csd", lambda sam: sam.trade),
    Place("margins", "d", "m:ms", "c:c"),
    Place("", "d", "wglo", "m:ms", "msd", lambda sam: sam.margins.sum(axis=1)),
    Place("tariff", "d", "tm:s", "c:c"),
    Place("", "d", "govt", "tm:s", "sd", lambda sam: sam.tariff.sum(axis=0)),
    Place("export_tax", "s", "te:d", "c:c"),
    Place("", "s", "govt", "te:d", "sd", lambda sam: sam.export_tax.sum(axis=0)),
    Place("sales_tax", "r", "saltax", "c:c"),
    Place("", "r", "govt", "saltax", "r", lambda sam: sam.sales_tax.sum(axis=0)),
    Place("factor_income", "r", "h:h", "f:f"),
    Place("factor_tax", "r", "factax", "f:f"),
    Place("", "r", "govt", "factax", "r", lambda sam: sam.factor_tax.sum(axis=0)),
    Place("depreciation", "r", "kap", "f:f"),
    Place("income_tax", "r", "dirtax", "h:h"),
    Place("", "r", "govt", "dirtax", "r", lambda sam: sam.income_tax.sum(axis=0)),
    Place("saving", "r", "kap", "h:h"),
    Place("government_saving", "r", "kap", "govt"),
    Place("", "d", "kap", "w:s", "sd", _bilateral_deficit),
    Place("", "r", "kap", "wglo", "r", _margin_deficit),
    Place("margins_sold", "", "c:m", "w:r", "mr", lambda sam: sam.margins.sum(axis=(1, 2))),
    Place("margins_bought", "", "w:r", "c:m", "mr", lambda sam: sam.margin_exports),
    Place("", "", "kap", "w:r", "r", lambda sam: -_margin_deficit(sam)),
)
PLACE = {place.name: place for place in PLACES if place.name}


class Accounts:
    """The accounts that every region's SAM has, numbered. Globe's number follows those of the regions."""

    def __init__(self, sets: Sets) -> None:
        self.sets = sets
        self.regions = (*sets.regions, GLOBE)
        sizes = [math.prod(sets.shape(axes)) for axes, _ in KINDS.values()]
        self.first = dict(zip(KINDS, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.kinds = np.repeat(np.arange(len(KINDS)), sizes)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(
            f"w:{GLOBE}" if kind == "wglo" else ":".join((kind, *members))
            for kind, (axes, _) in KINDS.items()
            for members in product(*map(self.sets.along, axes))
        )

    @property
    def roles(self) -> tuple[str, ...]:
        roles = [role for _, role in KINDS.values()]
        return tuple(roles[kind] for kind in self.kinds)

    def cell(self, place: Place, position: tuple[int, ...]) -> str:
        """A cell of a region's SAM by its accounts, for a message."""
        at = {axis: np.array([i]) for axis, i in zip(AXES[place.name], position, strict=True)}
        row, column = (self.labels[self.numbers(side, at)[0]] for side in (place.row, place.column))
        return f"({row}, {column}) of {self.regions[at[place.region][0]]}"

    def numbers(self, side: str, at: dict[str, Numbers]) -> Numbers:
        """The accounts on one side of a place, for these positions along its axes."""
        kind, _, axes = side.partition(":")
        number = np.zeros_like(next(iter(at.values())))
        for axis in axes:
            number = number * len(self.sets.along(axis)) + at[axis]
        if side == "c:m":
            number = np.array(self.sets.service_positions, dtype=np.intp)[number]
        return number + self.first[kind]

    def positions(self, side: str, numbers: Numbers) -> dict[str, Numbers]:
        """The positions along a place's axes, which is the reverse of `numbers`.

        A commodity that is no margin service gives -1 where it should be one.
        """
        kind, _, axes = side.partition(":")
        within = numbers - self.first[kind]
        if side == "c:m":
            service = np.full(len(self.sets.commodities), -1)
            service[self.sets.service_positions] = range(len(self.sets.services))
            return {"m": service[within]}
        return dict(zip(axes, np.unravel_index(within, self.sets.shape(axes)), strict=True)) if axes else {}


@dataclass(frozen=True, eq=False)
class Cells:
    """One entry for each cell, in four arrays. `locate` says where an entry was read from."""

    accounts: Accounts
    region: Numbers
    row: Numbers
    column: Numbers
    value: Array
    locate: Callable[[int], str] = lambda _: ""

    def name(self, entry: int) -> str:
        """A cell by its accounts, for a message."""
        labels, regions = self.accounts.labels, self.accounts.regions
        return f"({labels[self.row[entry]]}, {labels[self.column[entry]]}) of {regions[self.region[entry]]}"

    def at(self, place: Place) -> tuple[Numbers, tuple[Numbers, ...]]:
        """The entries that lie in a place, and their positions in its array."""
        accounts, kinds = self.accounts, list(KINDS)
        row, column = (kinds.index(side.partition(":")[0]) for side in (place.row, place.column))
        entries = np.flatnonzero(self._kinds == (row * len(kinds) + column) * 2 + (not place.region))
        at = {place.region: self.region[entries]}
        at |= accounts.positions(place.row, self.row[entries])
        at |= accounts.positions(place.column, self.column[entries])
        fits: Mask = at.get("m", entries) >= 0
        return entries[fits], tuple(at[axis][fits] for axis in place.axes or AXES[place.name])

    def entry(self, place: Place, position: tuple[int, ...]) -> int | None:
        entries, positions = self.at(place)
        found = entries[(np.transpose(positions) == position).all(axis=1)]
        return int(found[0]) if len(found) else None

    def totals(self, side: Numbers, values: Array) -> Array:
        """Values added up by region and by the account on one side."""
        shape = len(self.accounts.regions), len(self.accounts.labels)
        return (
            np.bincount(self.region * shape[1] + side, values, math.prod(shape)).reshape(shape).astype(float)
        )

    @cached_property
    def _kinds(self) -> Numbers:
        kinds = self.accounts.kinds
        in_globe = self.region == len(self.accounts.sets.regions)
        return (kinds[self.row] * len(KINDS) + kinds[self.column]) * 2 + in_globe

    def array(self, place: Place) -> Array:
        entries, positions = self.at(place)
        values = np.zeros(self.accounts.sets.shape(place.axes or AXES[place.name]))
        values[positions] = self.value[entries]
        return values

    def blocks(self) -> dict[str, Array]:
        return {place.name: self.array(place) for place in PLACES if not place.total}

    def lines(self) -> Iterator[Line]:
        regions, labels = self.accounts.regions, self.accounts.labels
        for start in range(0, len(self.value), 100_000):
            part = (
                each[start : start + 100_000].tolist()
                for each in (self.region, self.row, self.column, self.value)
            )
            for region, row, column, value in zip(*part, strict=True):
                yield regions[region], labels[row], labels[column], value


def cells_of(sam: WorldSam, only: int | None = None) -> Cells:
    """All the cells that are not zero, region by region: as they were read, if they have not been judged.

    A caller that needs `only` one region may be spared the others.
    """
    if sam.given:
        return sam.given
    accounts, parts = Accounts(sam.sets), []
    for place in PLACES:
        values = place.array(sam)
        axes, wanted = place.axes or AXES[place.name], values != 0
        if only is not None and place.region:
            wanted &= np.indices(values.shape, sparse=True)[axes.index(place.region)] == only
        positions = np.nonzero(wanted)
        at = dict(zip(axes, positions, strict=True))
        region = at[place.region] if place.region else np.full_like(positions[0], len(sam.sets.regions))
        row, column = accounts.numbers(place.row, at), accounts.numbers(place.column, at)
        order = np.lexsort((column, row))
        parts.append((region[order], row[order], column[order], values[positions][order]))
    region, row, column, value = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(region, kind="stable")
    return Cells(accounts, region[order], row[order], column[order], value[order])


def lines(sam: WorldSam) -> Iterator[Line]:
    """The cells in long form."""
    return cells_of(sam).lines()
