"""A model's definition: the declarations, calibration, equations and reports for one set of labels."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xlcge.algebra.binding import every_point
from xlcge.algebra.expressions import Expr, Index, Operand, Reference, complementary, expression, in_sam
from xlcge.algebra.operations import Flags, Floats, Integers
from xlcge.modelling.bound import Bound
from xlcge.modelling.items import (
    ELASTICITY,
    FACTOR,
    NUMBER,
    VALUE,
    VOLUME,
    AimedScenario,
    Anchor,
    Assignment,
    Caution,
    Chart,
    Equation,
    Examples,
    Item,
    Kind,
    Limits,
    NamedClosure,
    Redundancy,
    Refusal,
    Remark,
    Role,
    View,
    Welfare,
)
from xlcge.modelling.pictures import Bundle, Pictures

if TYPE_CHECKING:
    from xlcge.sam.matrix import Sam
    from xlcge.sam.world.matrix import WorldSam

Dimensions = Index | tuple[Index, ...]


class Definition:
    """A model's variables, calibration, equations and reports, for one set of labels.

    It holds no data but the defaults. Each item is an attribute: `m.xp`, and its base value `m.xp0`.

    Every definition has `SAM` (the data), `solutionSAM` and `scale`. A model must also name its
    `numeraire`, and declare the economy-wide figures that reports and users' formulas find under the same
    names in every model: `Walras`, `gdp`, `EV`, `CV` and `EVshare`.

    Args:
        name: the model's name.
        sectors: the accounts that differ from one SAM to another.
        accounts: all the accounts of its SAM.
        periods: how many periods a recursive dynamic model has, or 0. Its equations are those of one period,
            and `motion` leads from each to the next.

    Example:
        >>> from xlcge.modelling import PRICE, RATE, Definition, Index
        >>> i = Index("i", ["farms", "factories"])
        >>> m = Definition("tiny", i, i)
        >>> _ = m.exogenous("tm", i, RATE, "Tariff"), m.endogenous("PM", i, PRICE, "Import price")
        >>> m.let(m.tm0, 0.1)
        >>> m.let(m.PM0, 1 + m.tm0)
        >>> m.equation(1, m.PM, 1 + m.tm)
        >>> [(equation.number, equation.own.name) for equation in m.equations]
        [(1, 'PM')]
    """

    examples: Examples
    member = "sector"  # what `by_sector` runs over
    sam_headings: tuple[str, ...] = ("row", "column")

    def __init__(self, name: str, sectors: Index, accounts: Index, periods: int = 0) -> None:
        self.name = name
        self.sectors = sectors
        self.periods = Index("t", [str(period + 1) for period in range(periods)])
        self.base_period = 1  # or 0, if the base year comes before the periods that are solved
        self.baseline_swaps: tuple[tuple[str, str], ...] = ()  # as in `NamedClosure`, for the baseline alone
        self.motion: list[Assignment] = []
        self.stocks: list[Item] = []
        self.baselines: dict[Item, Item] = {}  # each variable that has one, and its item of Role.BASELINE
        self.homogeneous_with: tuple[str, ...] = ()  # settings without which money is not neutral
        self.items: dict[str, Item] = {}
        self.length = 0
        self.calibration: list[Assignment] = []
        self.equations: list[Equation] = []
        self.reports: list[Assignment] = []
        self.tables: dict[str, list[Item]] = {}
        self.welfare_figures: list[Item] = []  # they are also one of the `tables`
        self.headlines: dict[str, Item] = {}
        self.by_region: dict[str, Item] = {}  # the headlines of each region, in a model that has several
        self.charts: list[Chart] = []
        self.bundles: list[Bundle] = []  # every CES nest, and any in fixed proportions that the pictures need
        self.pictures: Pictures | None = None
        self.views: list[View] = []
        self.refusals: list[Refusal] = []
        self.switches: list[Assignment] = []  # each changes sign where a complementarity changes sides
        self.notes: list[str] = []  # told with every result, as `remarks` are when their conditions hold
        self.remarks: list[Remark] = []
        self.cautions: list[Caution] = []
        self.closures: dict[str, NamedClosure] = {}  # the first is the default
        self.spare_closure = ""  # for data without the tax that the default closure scales
        self.scenarios: dict[str, tuple[str, ...]] = {}
        self.scenario_closures: dict[str, str] = {}  # for those that bring their own
        self.aimed_scenarios: dict[str, AimedScenario] = {}
        self.redundancies: list[Redundancy] = []
        self.numeraire = ""
        self.legend = "i and j are sectors"
        self.anchors: list[Anchor] = []  # the first whose condition the base meets applies
        # What to vary, from where and to where; and the results to chart.
        self.example_sweep: tuple[str, float, float, tuple[str, ...]] = ("", 0, 1, ())
        self.welfare: Welfare | None = None
        self.example_scenarios: list[tuple[str, str, tuple[str, ...]]] = []  # name, closure and settings
        self._defaults: dict[Item, float | Sequence[float]] = {}
        square = accounts, self._payers(accounts)
        self._declare("SAM", square, Role.TABLE, VALUE, "The initial SAM")
        self._declare("solutionSAM", square, Role.TABLE, VALUE, "The solution SAM")
        self.data_tables: list[Item] = []
        self.key("scale", (), "Multiplies the SAM to give the model's values", 1, kind=FACTOR)

    def __getattr__(self, name: str) -> Item:
        try:
            return self.__dict__["items"][name]
        except KeyError:
            raise AttributeError(name) from None

    # The layout of the SAM

    def _payers(self, accounts: Index) -> Index:
        return Index("payer", accounts.labels)

    def sam_values(self, sam: "Sam | WorldSam") -> Floats:
        """The data, in the order of the positions of `SAM`."""
        return sam.values.ravel()  # type: ignore[union-attr]

    def sam_labels(self, cells: Integers) -> Iterator[tuple[str, ...]]:
        """What stands under `sam_headings` for these cells, counted from the SAM's first."""
        return (self.SAM.labels(self.SAM.offset + cell) for cell in cells.tolist())

    def in_sam_order(self, cells: Integers) -> Integers:
        """These cells of the SAM, in the order in which a long table lists them."""
        return cells

    # Declarations

    def _declare(self, name: str, dimensions: Dimensions, role: Role, kind: Kind, description: str) -> Item:
        if name in self.items:
            raise ValueError(f"{name} is declared twice")
        dimensions = dimensions if isinstance(dimensions, tuple) else (dimensions,)
        item = self.items[name] = Item(name, dimensions, self.length, role, kind, description)
        self.length += item.size
        if role in (Role.ENDOGENOUS, Role.EXOGENOUS, Role.FIGURE):
            base = f"{name}_0" if f"{name}0" in self.items else f"{name}0"  # a key parameter may be spelt so
            item.base_item = self._declare(base, dimensions, Role.BASE, kind, description)
            item.base_item.base_of = item
        if kind is VOLUME and role is Role.ENDOGENOUS:
            item.flow = item
        return item

    def endogenous(self, name: str, dimensions: Dimensions, kind: Kind, description: str) -> Item:
        """Declare a variable that has an equation. A volume that is zero in the base does not exist."""
        return self._declare(name, dimensions, Role.ENDOGENOUS, kind, description)

    def exogenous(self, name: str, dimensions: Dimensions, kind: Kind, description: str) -> Item:
        """Declare a variable that is fixed, and that a user can shock."""
        return self._declare(name, dimensions, Role.EXOGENOUS, kind, description)

    def data(self, name: str, dimensions: Dimensions, kind: Kind, description: str) -> Item:
        """Declare the SAM's auxiliary table of this name, in the SAM's units.

        Its lines carry the indexes' `accounts`.
        """
        self.data_tables.append(self._declare(name, dimensions, Role.TABLE, kind, description))
        return self.data_tables[-1]

    def key(
        self,
        name: str,
        dimensions: Dimensions,
        description: str,
        default: float | Sequence[float],
        *,
        kind: Kind = ELASTICITY,
        may_be_infinite: bool = False,
        limits: Limits | None = None,
    ) -> None:
        """Declare a key parameter: one that the user chooses, such as an elasticity."""
        item = self._declare(name, dimensions, Role.KEY, kind, description)
        item.chosen, item.may_be_infinite, item.limits = True, may_be_infinite, limits
        self._defaults[item] = default

    def parameter(
        self,
        name: str,
        dimensions: Dimensions,
        description: str,
        value: Operand,
        *,
        role: Role = Role.CALIBRATED,
        kind: Kind = NUMBER,
    ) -> Item:
        """Declare a parameter, calculated from what has been calibrated so far."""
        item = self._declare(name, dimensions, role, kind, description)
        self.let(item, value)
        return item

    def belongs_to(self, flow: Reference, *items: Item) -> None:
        """Make these prices and rates exist only where the flow does."""
        for item in items:
            item.flow = flow

    def only_if(self, condition: Expr, *items: Item) -> None:
        """Leave these items out of results where the calibration does not meet the condition.

        They keep their cells and equations, so that a change of parameters can bring them into use.
        """
        for item in items:
            item.active = condition

    # Calibration

    def paid(self, receiver: Index | str, payer: Index | str) -> Expr:
        """Cells of the initial SAM, in the model's units."""
        return self.SAM[in_sam(receiver), in_sam(payer)] * self.scale

    def normalise(self, *prices: Item) -> None:
        """Make these base prices 1 unless the user chooses otherwise, which changes no percent change."""
        for price in prices:
            price.chosen = True
            self._defaults[price] = 1

    def let(self, target: Reference, value: Operand) -> None:
        """Add the next step of the calibration: `target` takes this value."""
        self.calibration.append(Assignment(target, expression(value)))

    def default(self, key: Item, value: Expr) -> None:
        """Add the next step of the calibration, for the cells of a key parameter that the user has not set."""
        key.default_is_calculated = True
        self.let(key, value)

    def remark(self, condition: Expr, text: str) -> None:
        self.remarks.append(Remark(condition, text))

    # Equations

    def equation(self, number: int | str, left: Expr, right: Operand, own: Reference | None = None) -> None:
        """Add the equation `left = right`, paired with the variable `own`, or else with `left`."""
        paired = left if own is None else own
        if not isinstance(paired, Reference):
            raise TypeError(f"equation {number} needs its own variable")
        self.condition(number, paired, left - right)

    def condition(self, number: int | str, own: Reference, gap: Expr) -> None:
        """Add the equation `gap = 0`, for one whose two sides depend on a parameter."""
        self.equations.append(Equation(own, gap, number))

    def complementarity(self, own: Reference, first: Expr, second: Expr) -> Expr:
        """The gap of a `condition` for `own`: neither is below zero, and one is at zero."""
        self.switches.append(Assignment(own, first - second))
        return complementary(first, second) - 0

    def hold(self, number: int | str, cells: Reference, own: Item | None = None) -> Item:
        """Add an equation that only fixes a variable, or part of one. A shock moves the level that it returns."""
        level = self.level(cells)
        self.equation(number, cells, level, own)
        return level

    def level(self, cells: Reference) -> Item:
        """Declare an exogenous variable for the equation of these cells to start from. Shocks to them move it."""
        variable = self.items[cells.symbol.name]
        description = f"Level set for {variable.phrase}"
        level = self.exogenous(f"{variable.name}bar", cells.indexes, variable.kind, description)
        variable.target, level.holds = level, variable
        if variable.flow is not None:
            level.flow = variable.flow if cells is variable else variable.flow.symbol[cells.subscripts]
        self.let(level.base, cells.base)
        return level

    def add_trade_reforms(self, tariff: Item, export_tax: Item, cells: str = "") -> None:
        """Add the built-in scenarios. `cells`, such as [*,TAR], picks out the tariffs from any other rates."""
        rates = tariff.name + cells
        self.scenarios = {
            "zero-tariff": (f"{rates}=0",),
            "full-trade-reform": (f"{rates}=0", f"{export_tax.name}=0"),
        }
        if count := len(self.periods):
            self.scenarios["tariff-phase-out"] = tuple(
                f"{rates}@{period}*={(count - period) / count!r}" for period in range(1, count + 1)
            )
            self.scenarios["baseline"] = (f"{rates}*=1", f"{export_tax.name}*=1")

    # Between periods

    def trend(self, variable: Item, following: Expr) -> None:
        """Set a fixed variable's next value in the baseline.

        In `following`, the first of `periods` leads away from the base year, and so on.
        """
        self.motion.append(Assignment(variable, following))

    def stock(self, variable: Item, following: Expr) -> None:
        """Set a stock's next value. Unlike a `trend`, each run has its own, so that it carries shocks forward."""
        self.trend(variable, following)
        self.stocks.append(variable)

    def baseline(self, variable: Item) -> Reference:
        """What a report compares the variable with: its baseline in the same period, or else its base."""
        if not self.periods:
            return variable.base
        if variable not in self.baselines:
            name, description = f"{variable.name}_BAU", f"Baseline {variable.phrase}"
            item = self._declare(name, variable.dimensions, Role.BASELINE, variable.kind, description)
            item.base_item, self.baselines[variable] = variable.base_item, item
        return self.baselines[variable]

    # Reports

    def figure(self, table: str, name: str, kind: Kind, description: str, value: Expr) -> Item:
        """Declare a row of a summary table, calculated for the base and for each solution."""
        item = self._declare(name, value.indexes, Role.FIGURE, kind, description)
        self.tables.setdefault(table, []).append(item)
        self.reports += [Assignment(item.base, value.base), Assignment(item, value)]
        return item

    def welfare_figure(self, name: str, kind: Kind, description: str, value: Expr) -> Item:
        """Declare a `figure` that measures welfare, such as `EV`."""
        self.welfare_figures.append(self.figure("Welfare", name, kind, description, value))
        return self.welfare_figures[-1]

    def caution(self, condition: Expr, text: str, *, fatal: bool = False) -> None:
        """Add something to tell the user when a solution meets a condition, as `Caution` describes."""
        self.cautions.append(Caution(condition, text, fatal))

    def payment(self, receiver: Index | str, payer: Index | str, value: Expr) -> None:
        """Set some cells of the solution SAM, which is in the data's units."""
        cells = self.solutionSAM[in_sam(receiver), in_sam(payer)]
        self.reports.append(Assignment(cells, value / self.scale))

    # What follows is derived, once the definition is complete.

    def having(self, *roles: Role) -> list[Item]:
        return [item for item in self.items.values() if item.role in roles]

    @cached_property
    def variables(self) -> list[Item]:
        return self.having(Role.ENDOGENOUS, Role.EXOGENOUS)

    @cached_property
    def _in_order(self) -> tuple[list[int], list[Item]]:
        return [item.offset for item in self.items.values()], list(self.items.values())

    def item_at(self, position: int) -> Item:
        offsets, items = self._in_order
        return items[bisect_right(offsets, position) - 1]

    def is_by_sector(self, index: Index) -> bool:
        """Whether it runs over all the `sectors`, as it does in a model that has no other set."""
        return index.labels == self.sectors.labels

    @property
    def has_one_set(self) -> bool:
        return self.is_by_sector(self.by_sector.dimensions[0])

    @property
    def by_sector(self) -> Item:
        """The result that scenarios are compared on, sector by sector: the first that is charted so."""
        return next(item for chart in self.charts for item in chart.items if item.dimensions)

    def title(self, item: Item) -> str:
        """An item's description, after the name of its summary table if it needs that."""
        table = next((title for title, items in self.tables.items() if item in items), "")
        return f"{table}: {item.phrase}" if table and item not in self.welfare_figures else item.description

    def walras_gap(self, values: Floats) -> float:
        """The Walras check in a vector of values, as a share of GDP."""
        return float(values[self.Walras.offset] / values[self.gdp.offset])

    def flags(self, items: Sequence[Item]) -> Flags:
        marked = np.zeros(self.length, bool)
        for item in items:
            marked[item.span] = True
        return marked

    @cached_property
    def defaults(self) -> Floats:
        values = np.zeros(self.length)
        for item, default in self._defaults.items():
            values[item.span] = default
        return values

    @cached_property
    def base_of(self) -> Integers:
        """For each position, that of its base value; its own if it has none."""
        positions = np.arange(self.length)
        for item in self.items.values():
            if item.base_item is not None:
                positions[item.span] = item.base_item.positions
        return positions

    @cached_property
    def flow_of(self) -> Integers:
        """For each position, that of the base flow it belongs to; that of `scale` if it always exists."""
        positions = np.full(self.length, self.scale.offset)
        for item in self.items.values():
            if item.flow is not None:
                positions[item.span] = every_point(item.dimensions).positions(item.flow.base)
        return positions

    @cached_property
    def conceivable(self) -> Flags:
        """What exists when every flow does that the model has an equation for."""
        present = ~self.flags([item.base_item for item in self.having(Role.ENDOGENOUS) if item.base_item])
        for own, _, _ in self.equations:
            present[every_point(own.indexes).positions(own.base)] = True
        return present[self.flow_of]

    @cached_property
    def bound(self) -> Bound:
        return Bound(self)
