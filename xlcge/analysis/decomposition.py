"""Splitting a solution: welfare by source, and every result by shock."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlcge.algebra.binding import bind, every_point, stack
from xlcge.algebra.operations import Floats, total
from xlcge.algebra.tape import Tape
from xlcge.analysis.path import ShockPath, Station
from xlcge.errors import InputError
from xlcge.modelling.items import FLAG, Role
from xlcge.simulation.result import INDEXES, Result, Row

MOST_SINGLE_SHOCKS = 12  # with more shocked cells than this, those of one variable count as one shock
COLUMNS = ("variable", *(f"index{k + 1}" for k in range(INDEXES)), "shock", "base", "change", "pct_points")
WELFARE_COLUMNS = ("source", "EV", "CV")


class WelfareSplit(NamedTuple):
    """Each source's part of the equivalent and of the compensating variation, in the SAM's units.

    There is a row for each of the `regions`, or one row in a model that has none.
    """

    regions: tuple[str, ...]
    sources: list[str]
    gains: Floats
    compensation: Floats  # in each region's own currency
    exchange_rates: Floats

    @property
    def by_source(self) -> list[tuple[str, float, float]]:
        compensation = self.compensation / self.exchange_rates[:, None]
        totals = (each.sum(axis=0).tolist() for each in (self.gains, compensation))
        return list(zip(self.sources, *totals, strict=True))

    def by_region(self) -> list[tuple[str, str, float, float]]:
        return [
            (region, source, float(self.gains[row, column]), float(self.compensation[row, column]))
            for row, region in enumerate(self.regions)
            for column, source in enumerate(self.sources)
        ]


def split_welfare(path: ShockPath) -> WelfareSplit:
    result = path.result
    definition, welfare = result.calibration.definition, result.calibration.definition.welfare
    if welfare is None:
        raise InputError(f"The {definition.name} model has no split of welfare.")
    regions, rows = welfare.total.indexes, welfare.total.size
    sources = list(dict.fromkeys(term.source for term in welfare.terms))
    owners, prices, volumes = [], [], []
    for source, price, volume in welfare.terms:
        points = every_point((price * volume).indexes)
        row = points.positions(welfare.total) - welfare.total.offset
        owners.append(row * len(sources) + sources.index(source))
        prices.append(bind(price, points))
        volumes.append(bind(volume, points))
    weight, part_of = bind(welfare.weight, every_point(regions)), np.concatenate(owners)
    tape = Tape(stack([*prices, *volumes, weight]), definition.flags(definition.variables))
    count = len(part_of)

    def parts(station: Station) -> Floats:
        work = tape.run(station.values)
        levels, rate = tape.results(work), station.rates(path.shock[:, None])[:, 0]
        changes = total(tape.slopes(work) * rate[tape.positions], tape.rows, len(levels))
        found = total(levels[:count] * changes[count:-rows], part_of, rows * len(sources))
        return levels[-rows:, None] * found.reshape(rows, -1)

    gains = path.integrate(parts, list(welfare.total.positions)) / result.unit(welfare.total)
    compensation = gains / tape.results(tape.run(result.values))[-rows:, None]
    if welfare.distribution:
        whole = definition.CV if welfare.compensation is None else welfare.compensation
        rest = result.values[whole.span] / result.unit(whole) - compensation.sum(axis=1)
        compensation[:, sources.index(welfare.distribution)] += rest
    rate = welfare.exchange_rate
    rates = np.ones(rows) if rate is None else result.values[rate.span][:rows]
    if welfare.at_world_prices:
        valued, revaluing = map(sources.index, welfare.at_world_prices)
        compensation[:, revaluing] += compensation[:, valued] - rates * gains[:, valued]
        compensation[:, valued] = rates * gains[:, valued]
    return WelfareSplit(regions[0].labels if regions else (), sources, gains, compensation, rates)


class Contributions(NamedTuple):
    """Every result's change, split by shock.

    `changes[r, k]` is what shock k adds to the value at `positions[r]`, in the SAM's units.
    """

    result: Result
    shocks: list[str]
    positions: list[int]
    changes: Floats

    def shown(self, position: int) -> tuple[Floats, str]:
        """One result's parts as a reader wants them, and their unit."""
        factor, unit = self.result.presentation(position)
        return factor * self.changes[self.positions.index(position)], unit

    def rows(self) -> Iterator[Row]:
        """The contributions in long form, under `COLUMNS`."""
        for position, changes in zip(self.positions, self.changes.tolist(), strict=True):
            item, base = self.result.calibration.definition.item_at(position), self.result.base(position)
            labels = (*item.labels(position), *("",) * INDEXES)[:INDEXES]
            for shock, change in zip(self.shocks, changes, strict=True):
                yield item.name, *labels, shock, base, change, 100 * change / base if base else None


def by_shock(path: ShockPath, by: str | None = None) -> Contributions:
    """Split every result's change among the shocks.

    `by` is "cell" or "variable"; by default it is "cell" unless there are many.
    """
    result, calibration = path.result, path.result.calibration
    definition, shocked = calibration.definition, [p for p in result.shocks if calibration.in_use[p]]
    if not shocked:
        raise InputError("There is no shock to decompose. Enter one, or choose a scenario.")
    if by not in (None, "cell", "variable"):
        raise InputError(f'Shocks are grouped by "cell" or by "variable", not by "{by}".')
    singly = by == "cell" or (by is None and len(shocked) <= MOST_SINGLE_SHOCKS)
    groups: dict[str, list[int]] = defaultdict(list)
    for position in shocked:
        symbol = calibration.wording.symbol(position)
        groups[symbol if singly else symbol.partition("[")[0]].append(position)
    shocks = np.zeros((definition.length, len(groups)))
    for column, members in enumerate(groups.values()):
        shocks[members, column] = path.shock[members]

    figures = [item for item in definition.having(Role.FIGURE) if item is not definition.Walras]
    items = [
        item for item in (*figures, *definition.variables) if item.holds is None and item.kind is not FLAG
    ]
    positions = [position for item in items for position in item.positions if calibration.in_use[position]]
    changes = path.integrate(lambda station: station.rates(shocks)[positions], positions)
    units = np.array([result.unit(definition.item_at(position)) for position in positions])
    return Contributions(result, list(groups), positions, changes / units[:, None])
