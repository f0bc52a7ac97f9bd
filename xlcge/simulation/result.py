"""A solution, and the tables made from it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, repeat
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from xlcge.algebra.operations import Floats, Integers
from xlcge.errors import InputError
from xlcge.modelling.items import RATE, Item

if TYPE_CHECKING:
    from pandas import DataFrame

    from xlcge.simulation.calibration import Calibration
    from xlcge.simulation.closures import Closure

INDEXES = 4
COLUMNS = (
    "scenario",
    "period",
    "variable",
    *(f"index{k + 1}" for k in range(INDEXES)),
    "base",
    "value",
    "pct_change",
)
SAM_COLUMNS = ("scenario", "period", "row", "column", "base", "value", "pct_change")
POINTS, PERCENT, AMOUNT = "points", "%", "SAM units"  # the units in which a change is shown
Row = tuple[str | float | None, ...]


def percent_change(base: float, value: float) -> float | None:
    return 100 * (value / base - 1) if base else None


class Result:
    """An equilibrium, from `Model.solve`.

    Users' programs may rely on `to_frame`, `summary`, `walras`, `period` and `notes`, which are sentences on
    anything odd in the data or the solution. The rest is internal. With periods it is the equilibrium of one
    of them, the last unless another was chosen, and its tables cover them all.

    Example:
        >>> import xlcge
        >>> result = xlcge.calibrate("cambodia").solve("aed*=1.1", "epse=inf")
        >>> result.notes
        ('Changing aed has no effect where epse is inf...',)
    """

    def __init__(
        self,
        calibration: Calibration,
        closure: Closure,
        values: Floats,
        shocks: list[int],
        scenario: str | None,
        method: str,
        slices: int,
        notes: tuple[str, ...],
    ) -> None:
        self.calibration = calibration
        self.closure = closure
        self.values = values
        self.shocks = shocks
        self.scenario = scenario or ("custom" if shocks else "base")
        self.method = method
        self.slices = slices
        self.notes = notes
        self.cautions: list[str] = []  # those of the notes that are about this solution
        self.failure: str | None = None  # the note that says why later periods are missing, if they are
        self.origin: list[Result] = []  # the base year, if it comes before the periods of `path`
        self.added: list[tuple[str, float, float]] = []  # the user's own variables: name, base and value
        self.settings: list[str] = []  # the shocks of all periods, if there are several
        self.path: list[Result] = []  # the periods that it stands for, if there are several

    @property
    def periods(self) -> list[Result]:
        return self.path or [self]

    @property
    def _numbered(self) -> list[tuple[int | str, Result]]:
        """What the tables cover, each with what stands in the column `period`."""
        timed = bool(self.calibration.definition.periods)
        return [(each.calibration.period if timed else "", each) for each in (*self.origin, *self.periods)]

    def period(self, number: int) -> Result:
        """The result of one period alone.

        Args:
            number: the period. The first that is solved is 1.

        Example:
            >>> import xlcge
            >>> result = xlcge.calibrate("pep", periods=3).solve("ttim=0")
            >>> result.period(2).to_frame().period.unique().tolist()
            [2]
        """
        for period, result in self._numbered:
            if period == number:
                return result
        raise InputError(f"This result has no period {number}.")

    @property
    def walras(self) -> float:
        """The Walras check: the gap in the equation that is left out of the system, as a share of GDP.

        It is almost zero in an equilibrium. With periods it is the largest of any.

        Example:
            >>> import xlcge
            >>> result = xlcge.calibrate("cambodia").solve("tm=0")
            >>> abs(result.walras) < 1e-9
            True
        """
        definition = self.calibration.definition
        return max((definition.walras_gap(each.values) for each in self.periods), key=abs)

    def levels(self, item: Item) -> Iterator[tuple[int, float, float]]:
        """The position, base value and value of each of its cells that exists, in the SAM's units."""
        base, exists = self.calibration.base, self.calibration.in_use
        unit = self.unit(item)
        before, after = ((each[item.span] / unit).tolist() for each in (base, self.values))
        cells = zip(item.positions, before, after, strict=True)
        return (cell for cell in cells if exists[cell[0]])

    def _listed(self) -> tuple[Integers, Floats, NDArray[np.object_]]:
        """The cells of the long table: their positions, their units, and their columns of name and labels."""
        definition, in_use = self.calibration.definition, self.calibration.in_use
        items = [item for item in definition.variables if item.holds is None]
        items += [item for item in definition.items.values() if item.exported]
        cells = [np.flatnonzero(in_use[item.span]) for item in items]
        counts = list(map(len, cells))
        words = np.full((1 + INDEXES, sum(counts)), "", object)
        for item, offsets, end in zip(items, cells, accumulate(counts), strict=True):
            rows = slice(end - len(offsets), end)
            words[0, rows] = item.name
            for axis, index in reversed(list(enumerate(item.dimensions, 1))):
                offsets, places = np.divmod(offsets, len(index))
                words[axis, rows] = np.array(index.labels, object)[places]
        positions = np.concatenate(cells) + np.repeat([item.offset for item in items], counts)
        return positions, np.repeat([self.unit(item) for item in items], counts), words

    def rows(self) -> Iterator[Row]:
        """Every variable that exists, under `COLUMNS`."""
        positions, units, words = self._listed()
        for period, result in self._numbered:
            base, value = (
                (each[positions] / units).tolist() for each in (result.calibration.base, result.values)
            )
            yield from zip(
                repeat(self.scenario), repeat(period), *words, base, value, map(percent_change, base, value)
            )
        for name, base, value in self.added:
            yield (self.scenario, "", name, *[""] * INDEXES, base, value, percent_change(base, value))

    @property
    def sam_columns(self) -> tuple[str, ...]:
        return *COLUMNS[:2], *self.calibration.definition.sam_headings, *COLUMNS[-3:]

    def sam_rows(self) -> Iterator[Row]:
        """The solution SAM's cells that are or were in use, under `sam_columns`."""
        definition, sam = self.calibration.definition, self.calibration.definition.solutionSAM
        for period, result in self._numbered:
            data = result.calibration.base[(sam if period else definition.SAM).span]
            solved = result.values[sam.span]
            cells = definition.in_sam_order(np.flatnonzero((data != 0) | (solved != 0)))
            for labels, base, value in zip(
                definition.sam_labels(cells), data[cells].tolist(), solved[cells].tolist(), strict=True
            ):
                yield self.scenario, period, *labels, base, value, percent_change(base, value)

    def unit(self, item: Item) -> float:
        """What to divide its values by to have them in the SAM's units."""
        return float(self.values[self.calibration.definition.scale.offset]) if item.kind.scaled else 1.0

    def level(self, position: int) -> float:
        return float(self.values[position]) / self.unit(self.calibration.definition.item_at(position))

    def base(self, position: int) -> float:
        item = self.calibration.definition.item_at(position)
        return float(self.calibration.base[position]) / self.unit(item)

    def presentation(self, position: int) -> tuple[float, str]:
        """What to multiply a change, in the SAM's units, by in order to show it; and its unit then."""
        if self.calibration.definition.item_at(position).kind is RATE:
            return 100.0, POINTS
        return (100 / self.base(position), PERCENT) if self.base(position) else (1.0, AMOUNT)

    def to_frame(self) -> DataFrame:
        """Every variable as a pandas table in long form, with the columns of `--csv`.

        Example:
            >>> import xlcge
            >>> result = xlcge.calibrate("cambodia").solve("tm=0")
            >>> table = result.to_frame()
            >>> table[table.variable == "xp"][["index1", "pct_change"]].round(2).values.tolist()
            [['agr', -0.79], ['oth', 0.42]]
        """
        import pandas

        if self.added:
            return pandas.DataFrame(self.rows(), columns=COLUMNS).astype({"pct_change": float})
        positions, units, words = self._listed()
        periods, results = zip(*self._numbered, strict=True)
        base = np.concatenate([each.calibration.base[positions] / units for each in results])
        value = np.concatenate([each.values[positions] / units for each in results])
        change = 100 * (value / np.where(base != 0, base, np.nan) - 1)
        period = np.repeat(np.array(periods, object if "" in periods else np.int64), len(positions))
        columns = self.scenario, period, *np.tile(words, len(results)), base, value, change
        return pandas.DataFrame(dict(zip(COLUMNS, columns, strict=True)))

    def summary(self) -> DataFrame:
        """A pandas table of GDP, prices, the government's accounts, tax rates and welfare, by name and any period.

        Example:
            >>> import xlcge
            >>> result = xlcge.calibrate("cambodia").solve("tm=0")
            >>> result.summary().loc["real_gdp", ["table", "description"]].tolist()
            ['Real GDP', 'GDP at market prices']
        """
        import pandas

        symbol = self.calibration.wording.symbol
        rows = [
            (symbol(at), result.calibration.period, table, item.description, *levels, percent_change(*levels))
            for table, items in self.calibration.definition.tables.items()
            for item in items
            for _, result in self._numbered
            for at, *levels in result.levels(item)
        ]
        frame = pandas.DataFrame(rows, columns=["name", "period", "table", "description", *COLUMNS[-3:]])
        if self.calibration.period:
            return frame.set_index(["name", "period"]).sort_index()
        return frame.drop(columns="period").set_index("name")
