"""A global SAM as one array for each kind of payment, since a square for each region is nearly all zeros."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from xlcge.sam.matrix import Array

if TYPE_CHECKING:
    from xlcge.sam.grid import Grid
    from xlcge.sam.world.cells import Cells

GLOBE = "glo"  # the region that buys margin services from their producers and sells them to importers

# c commodity, a activity, f factor, h household, m margin service, r region, s source, d destination
AXES = {
    "make": "acr",
    "use": "car",
    "factor_use": "far",
    "factor_use_tax": "far",
    "production_tax": "ar",
    "consumption": "chr",
    "government": "cr",
    "investment": "cr",
    "sales_tax": "cr",
    "trade": "csd",
    "export_tax": "csd",
    "tariff": "csd",
    "margins": "mcsd",
    "margin_exports": "mr",
    "factor_income": "hfr",
    "factor_tax": "fr",
    "depreciation": "fr",
    "income_tax": "hr",
    "saving": "hr",
    "government_saving": "r",
}


@dataclass(frozen=True)
class Sets:
    """The members of a global SAM's sets.

    Labels without their prefixes. `services` are the commodities that carry trade; Globe is no region.
    """

    regions: tuple[str, ...]
    commodities: tuple[str, ...]
    activities: tuple[str, ...]
    factors: tuple[str, ...]
    households: tuple[str, ...]
    services: tuple[str, ...]

    def along(self, axis: str) -> tuple[str, ...]:
        sets = self.commodities, self.activities, self.factors, self.households, self.services
        return self.regions if axis in "rsd" else sets["cafhm".index(axis)]

    def shape(self, axes: str) -> tuple[int, ...]:
        return tuple(len(self.along(axis)) for axis in axes)

    @property
    def service_positions(self) -> list[int]:
        """The positions of the margin services among the commodities."""
        return [self.commodities.index(service) for service in self.services]

    def __str__(self) -> str:
        counts = zip(self.shape("rcaf"), ("regions", "commodities", "activities", "factors"), strict=True)
        return ", ".join(f"{count} {name}" for count, name in counts)


@dataclass(frozen=True, eq=False, repr=False)
class WorldSam:
    """A global SAM.

    The cells that are not sums or copies of others, with the axes in `AXES`. Purchases include sales tax,
    and `trade` is at fob prices.

    `given` holds a table's cells as they were read, sums and copies too, until they have been judged.
    """

    sets: Sets
    make: Array
    use: Array
    factor_use: Array
    factor_use_tax: Array
    production_tax: Array
    consumption: Array
    government: Array
    investment: Array
    sales_tax: Array
    trade: Array
    export_tax: Array
    tariff: Array
    margins: Array
    margin_exports: Array
    factor_income: Array
    factor_tax: Array
    depreciation: Array
    income_tax: Array
    saving: Array
    government_saving: Array
    notes: tuple[str, ...] = ()
    given: "Cells | None" = None
    parameters: tuple["Grid", ...] = ()  # a parameter file that came with it
    source: "WorldSam | None" = None  # the SAM that this one was aggregated from
    joined: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # by axis: where its members went

    @classmethod
    def of(cls, sets: Sets, blocks: Mapping[str, Array], notes: tuple[str, ...] = ()) -> "WorldSam":
        """Make a global SAM of some blocks. Those that are left out are zero."""
        arrays = (blocks[name] if name in blocks else np.zeros(sets.shape(AXES[name])) for name in AXES)
        return cls(sets, *arrays, notes=notes)  # type: ignore[arg-type, misc]

    @property
    def blocks(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in AXES}

    def noting(self, *notes: str) -> "WorldSam":
        return replace(self, notes=(*self.notes, *notes))

    def __repr__(self) -> str:
        return f"<global SAM: {self.sets}>"

    @property
    def demand(self) -> Array:
        """All purchases of each commodity in each region."""
        return self.use.sum(axis=1) + self.consumption.sum(axis=1) + self.government + self.investment

    @property
    def exports(self) -> Array:
        """Exports at fob prices, by commodity and region, with margin services."""
        exports: Array = self.trade.sum(axis=2)
        exports[self.sets.service_positions] += self.margin_exports
        return exports

    @property
    def imports(self) -> Array:
        """Imports at cif prices, by commodity and region."""
        return self.trade.sum(axis=1) + self.margins.sum(axis=(0, 2))

    @property
    def home_sales(self) -> Array:
        return self.make.sum(axis=0) - self.exports + self.export_tax.sum(axis=2)

    @property
    def other_taxes(self) -> Array:
        """Each region's revenue from all taxes but that on household income."""
        at_home = self.factor_use_tax.sum(axis=0), self.production_tax, self.sales_tax, self.factor_tax
        on_trade = self.tariff.sum(axis=(0, 1)) + self.export_tax.sum(axis=(0, 2))
        return on_trade + sum(tax.sum(axis=0) for tax in at_home)

    @property
    def gdp(self) -> Array:
        """Each region's GDP at market prices, from incomes."""
        return self.factor_use.sum(axis=(0, 1)) + self.other_taxes - self.factor_tax.sum(axis=0)
