"""Seeded, plausible, balanced worlds of any size."""

import csv
from collections import defaultdict

import numpy as np

from xlcge.models.globe.example.structure import Structure
from xlcge.sam.world.cells import lines
from xlcge.sam.world.matrix import Sets


def world(sectors=5, factors=3, regions=4, *, services=1, seed=0, sparse=0.0):
    """The last `services` sectors carry trade, and the last factor is Capital.

    `sparse` is the share of bilateral flows that do not exist. Every third region trades with itself.
    """
    random = np.random.default_rng(seed)
    goods = tuple(f"s{i + 1:02}" for i in range(sectors))
    sets = Sets(
        tuple(f"r{i + 1:02}" for i in range(regions)),
        goods,
        goods,
        (*(f"f{i + 1}" for i in range(factors - 1)), "Capital"),
        ("hh",),
        goods[sectors - services :],
    )

    def between(low, high, *shape):
        return random.uniform(low, high, shape)

    def shares(*shape, spread=0.5):
        weights = random.lognormal(0, spread, shape)
        return weights / weights.sum(axis=0)

    size = 1e6 * random.lognormal(0, 0.7, regions)
    merchandise = (np.arange(sectors) < max(1, min(round(0.7 * sectors), sectors - services)))[:, None]
    baskets = np.stack([shares(sectors, regions) for _ in range(3)])
    buyers = np.array([0.6, 0.19, 0.21])[:, None] * between(0.9, 1.1, 3, regions)
    home = np.eye(regions) * (np.arange(regions) % 3 != 0)
    sourcing = size[:, None] * random.lognormal(0, 0.8, (sectors, regions, regions)) * (1 - home)
    sourcing *= (between(0, 1, *sourcing.shape) >= sparse) | (sourcing == sourcing.max(axis=1, keepdims=True))
    protection = merchandise * between(0.2, 1.8, sectors, regions) * between(0.02, 0.12, regions)
    openness = np.clip((size / size.mean()) ** -0.25, 0.6, 1.4)
    is_capital = (np.arange(factors) == factors - 1)[:, None]
    return Structure(
        sets,
        spending=buyers[:, None] * baskets * size,
        deficit=between(-0.02, 0.02, regions),
        inputs=shares(sectors, sectors, regions, spread=0.9) * between(0.3, 0.6, sectors, regions),
        factor_shares=shares(factors, sectors, regions) + 0.2 * is_capital[:, None],
        import_share=np.where(merchandise, 0.22, 0.06) * between(0.5, 1.5, sectors, regions) * openness,
        sourcing=sourcing,
        tariff=protection[:, None] * between(0.5, 1.5, sectors, regions, regions),
        export_tax=merchandise[:, None] * between(-0.01, 0.03, sectors, regions, regions),
        margins=merchandise[:, None]
        * between(0.02, 0.08, services, sectors, regions, regions)
        / max(services, 1),
        sales_tax=between(0, 0.06, sectors, regions),
        production_tax=between(-0.01, 0.03, sectors, regions),
        factor_use_tax=between(0, 0.08, factors, sectors, regions),
        factor_tax=between(0.02, 0.08, factors, regions),
        depreciation=is_capital * between(0.15, 0.3, regions),
    ).sam()


def largest_imbalance(sam):
    """Of any account in the long form, as a share of its size, added up here without xlcge's own checks."""
    gaps, sizes = defaultdict(float), defaultdict(float)
    for region, row, column, value in lines(sam):
        for account, sign in ((row, 1), (column, -1)):
            gaps[region, account] += sign * value
            sizes[region, account] += abs(value)
    return max(abs(gaps[at]) / sizes[at] for at in gaps)


def long_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("region", "row", "column", "value"), *rows])
    return path


def assert_same(sam, other, tolerance=1e-12):
    assert sam.sets == other.sets
    for name, block in other.blocks.items():
        np.testing.assert_allclose(sam.blocks[name], block, 0, tolerance * other.gdp.max(), err_msg=name)
