"""A made-up world of four regions, in millions of dollars. It describes no real place.

Northia is rich and open. Eastia makes manufactures and Southia farms; both are protected, and buy much from
outsiders, so that free trade between them diverts trade as well as creating it. Westia stands for many
countries, and so trades with itself.
"""

import numpy as np

from xlcge.models.globe.example.structure import Structure
from xlcge.sam.matrix import Array
from xlcge.sam.world.matrix import Sets, WorldSam

_GOODS = ("agri", "manu", "serv")
SETS = Sets(
    ("Northia", "Eastia", "Southia", "Westia"),
    _GOODS,
    _GOODS,
    ("Land", "Labour", "Capital"),
    ("hh",),
    ("serv",),
)


def _percent(*rows: object) -> Array:
    return np.array(rows, dtype=float) / 100


def example() -> WorldSam:
    # In each table the last axis is the region, or the importer.
    final_demand = np.array([900_000, 300_000, 120_000, 600_000])
    buyers = _percent([55, 51, 63, 57], [25, 19, 16, 22], [20, 30, 21, 21])
    baskets = _percent(
        [[8, 20, 34, 14], [26, 30, 26, 28], [66, 50, 40, 58]],  # household
        [[0, 0, 0, 0], [6, 8, 8, 6], [94, 92, 92, 94]],  # government
        [[0, 1, 3, 1], [45, 52, 50, 48], [55, 47, 47, 51]],  # investment
    )
    inputs = _percent([18, 5, 1], [14, 36, 11], [15, 19, 25])[:, :, None] * _percent(100, 108, 88, 100)
    factor_shares = _percent(
        [[18, 28, 34, 24], [0, 0, 0, 0], [0, 0, 0, 0]],  # land, by activity
        [[42, 52, 50, 46], [58, 48, 44, 54], [66, 56, 54, 62]],
        [[40, 20, 16, 30], [42, 52, 56, 46], [34, 44, 46, 38]],
    )
    sourcing = _percent(
        [[0, 30, 30, 25], [8, 0, 25, 1], [42, 30, 0, 29], [50, 40, 45, 45]],  # agri, by source
        [[0, 50, 38, 42], [45, 0, 30, 24], [4, 9, 0, 5], [51, 41, 32, 29]],
        [[0, 55, 50, 58], [16, 0, 12, 9], [6, 5, 0, 3], [78, 40, 38, 30]],
    )
    tariff = _percent(
        [[0, 22, 14, 10], [9, 0, 14, 10], [6, 22, 0, 10], [8, 22, 14, 3]],
        [[0, 14, 24, 10], [4, 0, 24, 10], [3, 14, 0, 10], [4, 14, 24, 2]],
        np.zeros((4, 4)),
    )
    export_tax = _percent([-3, 0, 5, 0], [0, 1, 1, 0], [0, 0, 0, 0])[:, :, None]
    distance = _percent([0, 110, 130, 90], [110, 0, 70, 100], [130, 70, 0, 110], [90, 100, 110, 60])
    return Structure(
        SETS,
        spending=buyers[:, None] * baskets * final_demand,
        deficit=_percent(1, -4, 3, 0),
        inputs=inputs,
        factor_shares=factor_shares,
        import_share=_percent([17, 16, 8, 16], [19, 22, 32, 30], [3, 5, 6, 5]),
        sourcing=sourcing,
        tariff=tariff,
        export_tax=export_tax,
        margins=(_percent(8, 4, 0)[:, None, None] * distance)[None],
        sales_tax=_percent([2, 1, 1, 2], [6, 4, 4, 5], [3, 2, 2, 3]),
        production_tax=_percent([-3, 1, 1, -1], [1, 2, 2, 1], [2, 1, 1, 2]),
        factor_use_tax=_percent([-8, 0, 0, -2], [9, 4, 2, 7], [2, 1, 1, 2])[:, None],
        factor_tax=_percent([4, 2, 1, 3], [7, 3, 2, 5], [8, 5, 4, 7]),
        depreciation=_percent([0], [0], [26]),
    ).sam(whole=True)
