"""One experiment of an exercise, solved in Python when a figure is first asked of it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from xlcge.algebra.text import number_text
from xlcge.analysis.decomposition import WelfareSplit, split_welfare
from xlcge.analysis.path import ShockPath
from xlcge.analysis.runs import sweep_points
from xlcge.simulation import timeline
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure
from xlcge.simulation.result import Result
from xlcge.simulation.settings import parse_setting


class Sweep(NamedTuple):
    """What the Sweep sheet is set to."""

    varied: str
    first: float
    last: float
    points: int
    results: tuple[str, ...]


class Run:
    """One experiment.

    Figures are asked for by the names of their cells. A `period` of 0 is the last, or the only one.
    """

    def __init__(
        self, calibration: Calibration, settings: Sequence[str], closure: Closure, sweep: Sweep | None = None
    ) -> None:
        self._calibration, self._closure, self._sweep = calibration, closure, sweep
        self._texts = settings
        self._points: dict[float, Run] = {}

    @cached_property
    def result(self) -> Result:
        settings = [parse_setting(text, self._calibration.names) for text in self._texts]
        return timeline.run(self._calibration, settings, self._closure)

    def _find(self, name: str, period: int) -> tuple[Result, int]:
        result = self.result.period(period) if period else self.result
        return result, self._calibration.names.positions[name.lower()]

    def level(self, name: str, period: int = 0) -> float:
        result, position = self._find(name, period)
        return result.level(position)

    def base(self, name: str, period: int = 0) -> float:
        result, position = self._find(name, period)
        return result.base(position)

    def change(self, name: str, period: int = 0) -> float:
        """A cell's change from its base, in percent."""
        return 100 * (self.level(name, period) / self.base(name, period) - 1)

    def sam(self, rows: str, columns: str) -> float:
        """The sum of some cells of the solution SAM. Labels are separated by spaces."""
        table = self._calibration.definition.solutionSAM
        cells = (table.position((row, column)) for row in rows.split() for column in columns.split())
        return sum(float(self.result.values[cell]) for cell in cells)

    @cached_property
    def _welfare(self) -> WelfareSplit:
        return split_welfare(ShockPath(self.result))

    def gain(self, source: str, region: str = "") -> float:
        """One source's part of the equivalent variation, of all regions or of one."""
        split = self._welfare
        parts = split.gains[:, split.sources.index(source)]
        return float(parts[split.regions.index(region)] if region else parts.sum())

    @property
    def points(self) -> list[float]:
        assert self._sweep is not None
        return sweep_points(self._sweep.first, self._sweep.last, self._sweep.points)

    def at(self, point: float) -> "Run":
        """One point of the sweep."""
        assert self._sweep is not None
        if point not in self._points:
            settings = [*self._texts, f"{self._sweep.varied}={number_text(point)}"]
            self._points[point] = Run(self._calibration, settings, self._closure)
        return self._points[point]

    def peak(self, name: str) -> float:
        """The point of the sweep at which a result that rises and then falls is highest."""
        points = self.points
        while len(points) > 1:
            half = len(points) // 2
            rising = self.at(points[half]).level(name) > self.at(points[half - 1]).level(name)
            points = points[half:] if rising else points[:half]
        return points[0]
