"""The definition of a model of many regions, whose data is a SAM for each."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from xlcge.algebra.expressions import Expr, Index, Reference, Subscript, Symbol
from xlcge.algebra.operations import Floats, Integers
from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Assignment, Item
from xlcge.sam.matrix import Sam
from xlcge.sam.world import cells as layout
from xlcge.sam.world.cells import Accounts, Place
from xlcge.sam.world.matrix import AXES, GLOBE, Sets, WorldSam

# Sales to Globe bear no tax in the data, but a shock can give them one.
_GLOBE_TAX = "teglo"
PLACES = (
    *(place for place in layout.PLACES if place.region),  # Globe's own cells lie in the same rows
    Place("", "r", _GLOBE_TAX, "c:m", "mr"),
    Place("", "r", "govt", _GLOBE_TAX, "r"),
)
_PLACE_AT = {(place.row, place.column): place for place in PLACES}
_PREFIXES = {"regions": "w", "commodities": "c", "activities": "a", "factors": "f", "households": "h"}
_PREFIXES["services"] = "m"


def labels_of(sets: Sets) -> tuple[str, ...]:
    """All the sets as one list, which is how a workbook remembers its accounts."""
    return tuple(f"{prefix}:{label}" for name, prefix in _PREFIXES.items() for label in getattr(sets, name))


def sets_of(labels: tuple[str, ...]) -> Sets:
    return Sets(
        **{
            name: tuple(label[2:] for label in labels if label.startswith(f"{prefix}:"))
            for name, prefix in _PREFIXES.items()
        }
    )


class Trade(NamedTuple):
    """A volume by commodity and pair of regions, and its price. Each is under these three indexes."""

    volume: Expr
    price: Expr
    commodity: Index
    source: Index
    destination: Index


class RegionalDefinition(Definition):
    """The definition of a model of many regions.

    A square for each region would be nearly all zeros, so `SAM` has a row for each pair of accounts that
    can pay each other, and a column for each region and for Globe. It is read and written block by block,
    under the axes that `sam.world.cells` gives each place.

    Besides the world's figures, a model names what is to be shown `by_region` and `by_member` (of a set, in
    each region), and its `trade`.
    """

    sam_headings = ("region", "row", "column")
    member = "region"
    trade: Trade

    def __init__(self, name: str, sets: Sets, regions: Index) -> None:
        self.sets, self.regions, self._accounts = sets, regions, Accounts(sets)
        self.account_labels = (*self._accounts.labels, f"te:{GLOBE}")
        self.by_member: list[Item] = []
        sizes = [prod(sets.shape(_other_axes(place))) for place in PLACES]
        self._first_rows = dict(zip(PLACES, accumulate([0, *sizes]), strict=False))
        super().__init__(name, Index("account", labels_of(sets)), Index("cell", [""] * sum(sizes)))

    def _payers(self, accounts: Index) -> Index:
        return Index("region", self._accounts.regions)

    def _block(self, table: Item, place: Place, subscripts: Sequence[Subscript]) -> Reference:
        axes, columns = _other_axes(place), table.dimensions[1]
        dimensions = (*(Index(axis, self.sets.along(axis)) for axis in axes), columns)
        offset = table.offset + self._first_rows[place] * len(columns)
        at = dict(zip(_axes(place), subscripts, strict=True))
        return Symbol(f"{table.name}.{place.name}", dimensions, offset)[
            *map(at.__getitem__, axes + place.region)
        ]

    def given(self, name: str, *subscripts: Index) -> Expr:
        """A block of the data, in the model's units."""
        return self._block(self.SAM, layout.PLACE[name], subscripts) * self.scale

    def pay(self, row: str, column: str, at: Sequence[Subscript], value: Expr) -> None:
        """Set a block of the solution SAM, in the currency of the region whose SAM it is in."""
        target = self._block(self.solutionSAM, _PLACE_AT[row, column], at)
        self.reports.append(Assignment(target, value / self.scale))

    def sam_values(self, sam: Sam | WorldSam) -> Floats:
        assert isinstance(sam, WorldSam)
        cells, count = layout.cells_of(sam), len(self.account_labels)
        pairs = self.pairs @ [count, 1]
        order = np.argsort(pairs)
        values = np.zeros(self.SAM.shape)
        rows = order[np.searchsorted(pairs, cells.row * count + cells.column, sorter=order)]
        values[rows, cells.region] = cells.value
        return values.ravel()

    @cached_property
    def pairs(self) -> Integers:
        """For each row of `SAM`, the numbers of its receiver and its payer among the `account_labels`."""
        found = []
        for place in PLACES:
            shape = self.sets.shape(axes := _other_axes(place))
            size = prod(shape)
            at = dict(zip(axes, np.indices(shape).reshape(len(shape), size), strict=True))
            at[place.region], last = np.zeros(size, np.intp), np.full(size, len(self.account_labels) - 1)
            sides = place.row, place.column
            found.append([last if side == _GLOBE_TAX else self._accounts.numbers(side, at) for side in sides])
        return np.hstack(found).T

    def sam_labels(self, cells: Integers) -> Iterator[tuple[str, ...]]:
        regions, labels = self._accounts.regions, self.account_labels
        rows, columns = np.divmod(cells, len(regions))
        return (
            (regions[region], labels[receiver], labels[payer])
            for region, (receiver, payer) in zip(columns.tolist(), self.pairs[rows].tolist(), strict=True)
        )

    def in_sam_order(self, cells: Integers) -> Integers:
        return cells[np.argsort(cells % self.SAM.shape[1], kind="stable")]


def _axes(place: Place) -> str:
    return place.axes or AXES[place.name]


def _other_axes(place: Place) -> str:
    return _axes(place).replace(place.region, "")
