"""A balanced world from assumptions about its technology, tastes and taxes."""

from dataclasses import dataclass

import numpy as np

from xlcge.sam.matrix import Array
from xlcge.sam.world.closing import closed
from xlcge.sam.world.matrix import Sets, WorldSam


@dataclass(frozen=True)
class Structure:
    """A world's technology, tastes and taxes.

    Each activity makes one commodity. Axes are as in a `WorldSam`, and rates may leave out leading ones.
    """

    sets: Sets
    spending: Array  # final demand: buyer (household, government, investment), commodity, region
    deficit: Array  # the trade deficit aimed at, as a share of final demand
    inputs: Array  # for each unit of output
    factor_shares: Array  # of value added
    import_share: Array  # of each commodity's supply
    sourcing: Array  # weights of the sources of each import, which are tilted towards the deficits
    tariff: Array
    export_tax: Array
    margins: Array  # for each unit of fob value
    sales_tax: Array
    production_tax: Array
    factor_use_tax: Array
    factor_tax: Array
    depreciation: Array  # share of each factor's income

    def sam(self, *, whole: bool = False) -> WorldSam:
        """The balanced SAM of this world. With `whole`, every cell is a whole number."""
        blocks = self._flows()
        if whole:
            blocks = {name: np.rint(block) for name, block in blocks.items()}
            sold = blocks["margin_exports"]
            sold[:, -1] += blocks["margins"].sum(axis=(1, 2, 3)) - sold.sum(axis=1)
        return closed(WorldSam.of(self.sets, blocks))

    def _flows(self) -> dict[str, Array]:
        final, services = self.spending.sum(axis=0), self.sets.service_positions
        markup, size = 1 + self.margins.sum(axis=0), final.sum(axis=0)
        deficit = self.deficit * size - size * (self.deficit @ size) / size.sum()
        output, appeal = final, np.ones_like(size)
        for _ in range(200):
            supply = (final + (self.inputs * output).sum(axis=1)) / (1 + self.sales_tax)
            weights = self.sourcing * appeal[:, None]
            landed = weights / weights.sum(axis=1, keepdims=True) * (self.import_share * supply)[:, None]
            trade = landed / (1 + self.tariff) / markup
            margins = self.margins * trade
            carried = margins.sum(axis=(1, 2, 3))[:, None] * size / size.sum()
            output = supply * (1 - self.import_share) + (trade * (1 - self.export_tax)).sum(axis=2)
            output[services] += carried
            imports, exports = (trade * markup).sum(axis=(0, 1)), trade.sum(axis=(0, 2)) + carried.sum(axis=0)
            appeal = np.clip(appeal * (imports / (exports + deficit).clip(exports / 2)) ** 0.2, 0.1, 10)
        value_added = output * (1 - self.production_tax - self.inputs.sum(axis=0))
        shares = self.factor_shares / self.factor_shares.sum(axis=0)
        factor_use = shares * value_added / (1 + self.factor_use_tax)
        income = factor_use.sum(axis=1)
        return {
            "make": np.eye(len(output))[:, :, None] * output,
            "use": self.inputs * output,
            "factor_use": factor_use,
            "factor_use_tax": factor_use * self.factor_use_tax,
            "consumption": self.spending[0][:, None],
            "government": self.spending[1],
            "investment": self.spending[2],
            "sales_tax": supply * self.sales_tax,
            "trade": trade,
            "export_tax": trade * self.export_tax,
            "tariff": trade * markup * self.tariff,
            "margins": margins,
            "margin_exports": carried,
            "factor_tax": income * (1 - self.depreciation) * self.factor_tax,
            "depreciation": income * self.depreciation,
        }
