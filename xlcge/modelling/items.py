"""What a model declares: its variables, parameters and figures, each with a description and a unit."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from xlcge.algebra.expressions import Expr, Index, Reference, Symbol


class Kind(NamedTuple):
    unit: str
    nominal: bool = False  # moves in step with the numéraire
    scaled: bool = False  # in the SAM's units, times `scale`
    positive: bool = False  # may not fall below zero, unless it starts there


PRICE = Kind("price index", nominal=True, positive=True)
WORLD_PRICE = Kind("price index, foreign currency", positive=True)
VOLUME = Kind("volume", scaled=True, positive=True)
VALUE = Kind("local currency", nominal=True, scaled=True)
REAL_VALUE = Kind("local currency at base prices", scaled=True)
WORLD_VALUE = Kind("foreign currency", scaled=True)
RATE = Kind("rate (0.1 is 10%)")
FACTOR = Kind("index", positive=True)
NUMBER = Kind("number")
COUNT = Kind("amount, in its own unit")  # of any size, and not multiplied by `scale`
ELASTICITY = Kind("elasticity")
FLAG = Kind("1 for yes, 0 for no")  # it jumps, so its change cannot be split up


class Limits(NamedTuple):
    """The open interval in which a key parameter must lie, and the same in words."""

    low: float
    high: float
    words: str


class Role(Enum):
    ENDOGENOUS = auto()
    EXOGENOUS = auto()
    BASE = auto()  # the base value of a variable or figure
    KEY = auto()  # a parameter that the user chooses
    CALIBRATED = auto()
    SHIFT = auto()  # a calibrated parameter that the user may shock
    PRINTED = auto()  # a calibrated parameter that is shown, but that no equation uses
    FIGURE = auto()  # calculated from a solution, for reports
    BASELINE = auto()  # a variable's value without shocks, in the period being solved
    TABLE = auto()  # a SAM: the data, or the solution


class Item(Symbol):
    """A declared symbol. The attributes after `kind` are set by the declarations that need them."""

    def __init__(
        self, name: str, dimensions: tuple[Index, ...], offset: int, role: Role, kind: Kind, description: str
    ) -> None:
        super().__init__(name, dimensions, offset)
        self.role = role
        self.description = description
        self.kind = kind
        self.base_item: Item | None = None
        self.base_of: Item | None = None  # for a base value: whose it is
        self.flow: Reference | None = None  # it exists only where this is not zero in the base
        self.active: Expr | None = None  # the parameters switch it off where this is false in the base
        self.default_is_calculated = False  # a key parameter whose default is calculated
        self.chosen = False  # the user enters it: a key parameter, or a base price in a green cell
        self.may_be_infinite = False
        self.limits: Limits | None = None  # for a key parameter that is no elasticity
        self.exported = False  # a figure that long tables list with the variables
        self.tied = False  # its cells must keep their sum, so that none can be shocked alone
        self.only_for_other_closures = False  # only other closures need it
        self.target: Item | None = None  # the exogenous level that an endogenous variable is held at
        self.holds: Item | None = None  # for such a level: the variable held
        self.scales: Item | None = None  # for a multiplier: the tax rates that it multiplies
        self.advice = ""  # what to change when it is undetermined or runs out

    @property
    def phrase(self) -> str:
        """The description as it stands within a sentence."""
        first = self.description.split()[0]
        proper = first == "Armington" or not first[1:].islower()
        return self.description if proper else self.description[0].lower() + self.description[1:]


class Equation(NamedTuple):
    """`gap` is zero at every cell of `own` that exists. `number` is the equation's in the paper."""

    own: Reference
    gap: Expr
    number: int | str


class Assignment(NamedTuple):
    target: Reference
    value: Expr


class Exchange(NamedTuple):
    """A swap cell by cell, which the user may confine to chosen labels of its indexes."""

    free: Reference
    fix: Reference


class NamedClosure(NamedTuple):
    """Each swap frees its first variable and fixes its second.

    `usual` has the labels that are meant where the user chooses none of an index. Otherwise all are.
    `alone` is a note for when it is aimed at only one label.
    """

    description: str
    swaps: tuple[tuple[str, str], ...] = ()
    exchanges: tuple[Exchange, ...] = ()
    usual: tuple[tuple[Index, list[str]], ...] = ()
    alone: str = ""

    @property
    def indexes(self) -> tuple[Index, ...]:
        return tuple(dict.fromkeys(index for each in self.exchanges for index in each.fix.indexes))


class Redundancy(NamedTuple):
    """Where a closure fixes all the `parts` of a fixed `total`, it frees that total for the largest of them."""

    parts: Item
    total: Item


class AimedScenario(NamedTuple):
    """A built-in scenario among some of an index's labels, which take the place of {0} in its settings."""

    settings: tuple[str, ...]
    among: Index
    usual: tuple[str, ...]


class Anchor(NamedTuple):
    """A swap for data in which the numéraire anchors nothing. What it fixes takes the numéraire's place."""

    condition: Expr
    free: str
    fix: str


class Remark(NamedTuple):
    """Something to tell the user when the calibration meets a condition."""

    condition: Expr
    text: str


class Refusal(NamedTuple):
    """A key parameter cannot be used where the condition holds. `problem` follows its name and value."""

    item: Item
    condition: Expr
    problem: str


class Caution(NamedTuple):
    """Something to tell the user when a solution meets a condition. A `fatal` one is no equilibrium.

    If the condition has indexes, the labels at which it holds take the place of {} in the text.
    """

    condition: Expr
    text: str
    fatal: bool = False


class Chart(NamedTuple):
    """Percent changes as bars: one bar per item, or one series per item if they run over sectors."""

    title: str
    items: list[Item]


class View(NamedTuple):
    """A standard table of results that share their indexes, with a chart of the `charted` ones."""

    title: str
    description: str
    items: list[Item]
    charted: list[Item]


class WelfareTerm(NamedTuple):
    """Along a shock, welfare gains `price` times the change in `volume`, summed over their indexes."""

    source: str
    price: Expr
    volume: Expr


class Welfare(NamedTuple):
    """The change in `total` is `weight` times the sum of the terms, which is how it is split by source.

    Households whose prices move differently have no common weight. `distribution` then names the source
    that makes up the difference.
    """

    total: Item
    weight: Expr
    terms: list[WelfareTerm]
    distribution: str = ""
    compensation: Item | None = None  # by region, if `total` is; otherwise it is `CV`
    exchange_rate: Item | None = None  # at which each region's compensation counts in `CV`
    at_world_prices: tuple[str, str] | None = None  # a source that is so, and the one that revalues it


class Examples(NamedTuple):
    """The model's own names, for the examples in messages and on sheets."""

    tariff: str
    productivity: str
    imports: str
    elasticity: str
    world_price: str
    swap: tuple[str, str]
    tariff_cells: str = ""  # such as [*,TAR], if `tariff` holds other rates too

    @property
    def tariffs(self) -> str:
        """All of them, as a setting names them."""
        return self.tariff + self.tariff_cells


def positions_of(items: Iterable[Item]) -> list[int]:
    return [position for item in items for position in item.positions]
