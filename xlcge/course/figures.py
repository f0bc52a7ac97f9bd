"""The figures that a question may ask for: each knows its value in a run, and where a workbook shows it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlcge.course.runs import Run
from xlcge.modelling.items import RATE
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Cell
from xlcge.workbook.layout.analyses import WELFARE, WELFARE_HEADINGS
from xlcge.workbook.layout.paths import FIRST_PERIOD, PATHS, path_rows

Numbers = Mapping[str, float]  # one student's, by name
Place = Callable[[str], Area]  # where a defined name is


class Work(NamedTuple):
    """What a student has done so far: the latest run, and the earlier ones by their titles."""

    numbers: Numbers
    last: Run
    runs: Mapping[str, Run]


class Unit(NamedTuple):
    """How a figure is shown.

    `decimals` are those that the sheet shows. A `rate` is shown in percent, but held as a fraction.
    """

    percent: bool
    decimals: int
    rate: bool = False

    def text(self, value: float) -> str:
        number = f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"
        return f"{number}%" if self.percent else number


AMOUNT, PERCENT = Unit(False, 2), Unit(True, 2)


class Figure(ABC):
    roundings = 1.0  # how many rounded cells go into it

    @abstractmethod
    def value(self, work: Work) -> float: ...

    @abstractmethod
    def unit(self, names: Names) -> Unit: ...

    def where(self, names: Names, place: Place) -> tuple[str, Cell] | None:
        """What to read, and its cell, unless the student is to find it."""
        return None


def _on_paths(names: Names, place: Place, name: str, period: int, block: int) -> Cell:
    definition = names.definition
    row = path_rows(definition).index(names.positions[name.lower()])
    return place(PATHS).cell(row, FIRST_PERIOD + block * (len(definition.periods) + 1) + period - 1)


@dataclass(frozen=True)
class Change(Figure):
    """A percent change on Model or, in one period, on Paths."""

    name: str
    period: int = 0

    def value(self, work: Work) -> float:
        return work.last.change(self.name, self.period)

    def unit(self, names: Names) -> Unit:
        return PERCENT

    def where(self, names: Names, place: Place) -> tuple[str, Cell]:
        if self.period:
            cell = _on_paths(names, place, self.name, self.period, 0)
            return f"the % change of {self.name} in period {self.period}", cell
        return f"the % change of {self.name}", place(self.name).cell(0, 1)


@dataclass(frozen=True)
class Level(Figure):
    """An amount or a rate in the solution."""

    name: str
    period: int = 0
    decimals: int = AMOUNT.decimals

    def value(self, work: Work) -> float:
        factor = 100 if self.unit(work.last.result.calibration.names).rate else 1
        return factor * work.last.level(self.name, self.period)

    def unit(self, names: Names) -> Unit:
        kind = names.definition.item_at(names.positions[self.name.lower()]).kind
        return Unit(True, 3, rate=True) if kind is RATE else Unit(False, self.decimals)

    def where(self, names: Names, place: Place) -> tuple[str, Cell]:
        if self.period:
            cell = _on_paths(names, place, self.name, self.period, 1)
            return f"the level of {self.name} in period {self.period}", cell
        return f"the level of {self.name}", place(self.name).cell(0, 0)


@dataclass(frozen=True)
class Gain(Figure):
    """One source's part of the equivalent variation, as Decompose lists it."""

    source: str
    region: str = ""
    decimals: int = AMOUNT.decimals

    def value(self, work: Work) -> float:
        return work.last.gain(self.source, self.region)

    def unit(self, names: Names) -> Unit:
        return Unit(False, self.decimals)

    def where(self, names: Names, place: Place) -> tuple[str, Cell]:
        welfare = names.definition.welfare
        assert welfare is not None
        row = list(dict.fromkeys(term.source for term in welfare.terms)).index(self.source)
        if not self.region:
            return f"the row {self.source}", place(WELFARE).cell(row, 1)
        column = 1 + len(WELFARE_HEADINGS) + welfare.total.dimensions[0].place[self.region]
        return f"the row {self.source} under {self.region}", place(WELFARE).cell(row, column)


@dataclass(frozen=True)
class Worked(Figure):
    """What the student has to find, or to work out from several cells."""

    working: Callable[[Work], float]
    shown: Unit = AMOUNT
    roundings: float = 1.0

    def value(self, work: Work) -> float:
        return self.working(work)

    def unit(self, names: Names) -> Unit:
        return self.shown
