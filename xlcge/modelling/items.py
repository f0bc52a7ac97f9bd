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
    """One block of equations.

    `gap` is zero at every cell of `own` that exists. `number` is the equation's in the paper.
    """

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
    """A closure that users can choose by name: a list of changes to which variables are fixed.

    Args:
        description: a sentence on what is fixed and what moves.
        swaps: pairs of names, each of which frees its first variable and fixes its second.
        exchanges: swaps cell by cell, which users can aim at some labels.
        usual: for an index, the labels that are meant where the user chooses none. Otherwise all are.
        alone: a note for when it is aimed at only one label.

    Example:
        >>> from xlcge.modelling import NamedClosure
        >>> closure = NamedClosure("The wage is fixed, and employment moves.", (("L", "W"),))
        >>> [f"free {free}, fix {fix}" for free, fix in closure.swaps]
        ['free L, fix W']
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
    """A total that a closure can make redundant.

    Where a closure fixes all the `parts` of a fixed `total`, it frees that total for the largest of them.
    """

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
    """A rule against some values of a key parameter.

    A key parameter cannot be used where the condition holds. `problem` follows its name and value.
    """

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
    """A bar chart of percent changes.

    Args:
        title: its heading.
        items: the variables: a bar for each, or a series for each if they run over sectors.

    Example:
        >>> from xlcge.modelling import VOLUME, Chart, Definition, Index
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> m.charts = [Chart("Output", [m.endogenous("X", i, VOLUME, "Output")])]
        >>> m.by_sector.name
        'X'
    """

    title: str
    items: list[Item]


class View(NamedTuple):
    """A standard table of results that share their indexes, with a chart of the `charted` ones."""

    title: str
    description: str
    items: list[Item]
    charted: list[Item]


class WelfareTerm(NamedTuple):
    """One source of a change in welfare: `price` times the change in `volume`, summed over their indexes.

    Args:
        source: the name that it is shown under. Terms of one name are added up.
        price: what one more unit adds to welfare.
        volume: what changes along the shock.

    Example:
        >>> from xlcge.modelling import PRICE, VOLUME, Definition, Index, WelfareTerm
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> wage, labour = m.endogenous("W", (), PRICE, "Wage"), m.exogenous("L", i, VOLUME, "Labour")
        >>> WelfareTerm("Labour supply", wage, labour).volume.name
        'L'
    """

    source: str
    price: Expr
    volume: Expr


class Welfare(NamedTuple):
    """How a change in welfare is split by source: the change in `total` is `weight` times the sum of the terms.

    Args:
        total: the equivalent variation, by region if there are several.
        weight: what turns a gain at present prices into one at base prices.
        terms: the sources.
        distribution: the source that makes up the difference, where households' prices move differently and
            so have no common weight.
        compensation: the compensating variation by region, if `total` is by region. Otherwise it is `CV`.
        exchange_rate: the rate at which each region's compensation counts in `CV`.
        at_world_prices: a source that is valued at world prices, and the one that revalues it.

    Example:
        >>> from xlcge.modelling import PRICE, REAL_VALUE, VOLUME, Definition, Index, Welfare, WelfareTerm
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> wage, labour = m.endogenous("W", (), PRICE, "Wage"), m.exogenous("L", i, VOLUME, "Labour")
        >>> gain = m.welfare_figure("EV", REAL_VALUE, "Equivalent variation", (labour - m.L0).sum(i))
        >>> m.welfare = Welfare(gain, 1 / wage, [WelfareTerm("Labour supply", wage, labour)])
        >>> m.welfare.total.name
        'EV'
    """

    total: Item
    weight: Expr
    terms: list[WelfareTerm]
    distribution: str = ""
    compensation: Item | None = None
    exchange_rate: Item | None = None
    at_world_prices: tuple[str, str] | None = None


class Examples(NamedTuple):
    """The model's own names, for the examples in messages and on sheets.

    Args:
        tariff: its tariff rates.
        productivity: a productivity index.
        imports: its import volumes.
        elasticity: an elasticity that is worth varying.
        world_price: a world price.
        swap: a variable to free, and one to fix in its place.
        tariff_cells: the cells that are tariffs, such as "[*,TAR]", if `tariff` holds other rates too.

    Example:
        >>> from xlcge.modelling import Examples
        >>> Examples("tm", "A", "M", "sigma", "wpm", ("L", "W"), "[*,TAR]").tariffs
        'tm[*,TAR]'
    """

    tariff: str
    productivity: str
    imports: str
    elasticity: str
    world_price: str
    swap: tuple[str, str]
    tariff_cells: str = ""

    @property
    def tariffs(self) -> str:
        """All the tariffs, as a setting names them."""
        return self.tariff + self.tariff_cells


def positions_of(items: Iterable[Item]) -> list[int]:
    return [position for item in items for position in item.positions]
