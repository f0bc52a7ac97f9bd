"""The paper's tests of a model: base replication, Walras' law, homogeneity and the choice of base prices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlcge.algebra.operations import Floats
from xlcge.errors import NoSolution, XlcgeError
from xlcge.modelling.items import RATE, Role
from xlcge.sam.check import judge
from xlcge.sam.matrix import Sam
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure
from xlcge.simulation.equilibrium import Solver
from xlcge.simulation.settings import parse_setting
from xlcge.simulation.timeline import run
from xlcge.solver.system import TOLERANCE
from xlcge.text import listing

SAME_RESULT = 1e-8
NUMERAIRE_RISE = 1.1

# Given a calibration and one of its solutions, says what is wrong with them on a sheet, if anything.
Witness = Callable[[Calibration, Floats], object | None]


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


def check_sam(sam: Sam | WorldSam, imbalance: object | None) -> Check:
    """Test that a SAM balances. `imbalance` is the complaint about this SAM, if its gaps are more than rounding."""
    if imbalance:
        return Check("SAM balance", False, str(imbalance))
    if isinstance(sam, WorldSam):
        from xlcge.sam.world.check import largest_gap  # a Solve of one country starts without it

        gap = largest_gap(sam)
        rounded = gap > 0
    else:
        gap, rounded = np.abs(sam.gaps).max(), judge(sam).kind == "rounding"
    rounding = ", which is rounding and is removed" if rounded else ""
    return Check("SAM balance", True, f"the largest gap is {gap:.2g}{rounding}")


def check_model(calibration: Calibration, witness: Witness | None = None) -> list[Check]:
    """Run the tests of a calibrated model. Each test solves from the base, so shocks on a sheet play no part."""

    def solve(calibration: Calibration, shocked: Floats) -> Floats:
        values = Solver(calibration).root(shocked).values
        if witness and (complaint := witness(calibration, values)):
            raise NoSolution(str(complaint))
        return values

    checks = []
    for name, test in (
        ("Base replication", _replication),
        ("Walras' law", _walras),
        ("Homogeneity", _homogeneity),
        ("Green cells", _base_prices),
        *([("Baseline", _baseline)] if calibration.definition.periods else []),
    ):
        try:
            checks.append(Check(name, *test(calibration, solve)))
        except NoSolution as failure:
            checks.append(Check(name, False, str(failure)))
    return checks


def check_closure(calibration: Calibration, closure: Closure) -> Check:
    """Test Walras' law and homogeneity once more, under a closure of the user's."""
    definition, name = calibration.definition, f"Closure {closure.describe(calibration.definition)}"
    calibration, rise = _with_neutral_money(calibration)
    base, free = calibration.base, calibration.system(closure).is_unknown
    # Smaller still, since the instrument that a closure frees may be a weak one.
    shocked = small_shock(calibration, 0.01)
    try:
        first, second = (
            Solver(calibration, closure).root(np.where(free, base, each)).values
            for each in (shocked, shocked * rise)
        )
    except XlcgeError as failure:
        return Check(name, False, str(failure))
    walras = abs(definition.walras_gap(first))
    neutral, gap = _largest(calibration, _changes(calibration, second / rise) - _changes(calibration, first))
    detail = (
        f"the Walras gap is {walras:.2g} of GDP; with every fixed price and value × {NUMERAIRE_RISE}, {gap}"
    )
    return Check(name, walras < TOLERANCE and neutral, detail)


def _with_neutral_money(calibration: Calibration) -> tuple[Calibration, Floats]:
    """The calibration in which money is neutral, and what a rise in the numéraire multiplies each value by."""
    definition = calibration.definition
    settings = [parse_setting(text, calibration.names) for text in definition.homogeneous_with]
    nominal = definition.flags([item for item in definition.variables if item.kind.nominal])
    return calibration.changed(settings), np.where(nominal, NUMERAIRE_RISE, 1.0)


Solve = Callable[[Calibration, Floats], Floats]


def _replication(calibration: Calibration, solve: Solve) -> tuple[bool, str]:
    start = calibration.start()
    if not start.error < TOLERANCE:
        worst = np.nan_to_num(np.abs(start.residuals) / start.sizes, nan=np.inf).argmax()
        symbol = calibration.wording.symbol(start.system.unknowns[worst])
        return False, f"the equation of {symbol} is off by {start.error:.2g} of its size"
    error, cell = calibration.sam_error()
    if not error < TOLERANCE:
        return False, f"the model's SAM is off by {error:.2g} of GDP in {calibration.payment(cell)}"
    solve(calibration, calibration.base)
    residual = f"the largest residual is {start.error:.2g} of its equation"
    return True, f"{residual}, and the SAM is met to {error:.2g} of GDP"


def _walras(calibration: Calibration, solve: Solve) -> tuple[bool, str]:
    gap = abs(calibration.definition.walras_gap(solve(calibration, small_shock(calibration))))
    return gap < TOLERANCE, f"after a small shock to every instrument, the gap is {gap:.2g} of GDP"


def _homogeneity(calibration: Calibration, solve: Solve) -> tuple[bool, str]:
    definition, (calibration, rise) = calibration.definition, _with_neutral_money(calibration)
    nominal = [item.name for item in definition.having(Role.EXOGENOUS) if item.kind.nominal]
    others = [name for name in nominal if name != definition.numeraire]
    fixed = definition.flags([definition.items[name] for name in (*others, calibration.numeraire)])
    deflated = solve(calibration, calibration.base * np.where(fixed, NUMERAIRE_RISE, 1.0)) / rise
    passed, gap = _largest(calibration, _changes(calibration, deflated))
    claim = "moves only prices and values" if passed else "should move only prices and values"
    along = [f"{name} × {NUMERAIRE_RISE}" for name in others] + list(definition.homogeneous_with)
    aside = f", with {listing(along)}," if along else ""
    return passed, f"{calibration.numeraire} × {NUMERAIRE_RISE}{aside} {claim}; {gap}"


def _baseline(calibration: Calibration, solve: Solve) -> tuple[bool, str]:
    result = run(calibration, [], calibration.usual)
    gap, count = abs(result.walras), len(result.periods)
    return gap < TOLERANCE, f"all {count} periods solve; the largest Walras gap is {gap:.2g} of GDP"


def _base_prices(calibration: Calibration, solve: Solve) -> tuple[bool, str]:
    green = [p for item in calibration.definition.having(Role.BASE) if item.chosen for p in item.positions]
    changed, verb = ("other base prices", "give") if green else ("another scale", "gives")
    green = green or [calibration.definition.scale.offset]
    prices = calibration.base[green] * np.random.default_rng(1).uniform(0.5, 2, len(green))
    chosen = calibration.chosen | dict(zip(green, prices.tolist(), strict=True))
    other = Calibration(calibration.names, calibration.sam, chosen, calibration.wording.locate)
    first, second = (_changes(each, solve(each, small_shock(each))) for each in (calibration, other))
    passed, gap = _largest(calibration, first - second)
    return passed, f"{changed} {verb if passed else 'should give'} the same percent changes; {gap}"


def small_shock(calibration: Calibration, size: float = 1) -> Floats:
    """The base with a small shock: up to half a percent, or half a point, times `size`, on every exogenous variable."""
    shocked, random = calibration.base.copy(), np.random.default_rng(0)
    for item in calibration.definition.having(Role.EXOGENOUS):
        step = size * random.uniform(0.001, 0.005, item.size)
        step *= not item.tied
        shocked[item.span] += step if item.kind is RATE else step * shocked[item.span]
    return np.where(calibration.exists, shocked, calibration.base)


def _changes(calibration: Calibration, values: Floats) -> Floats:
    """Each endogenous variable's relative change. One that may be near zero is measured against more."""
    definition, base = calibration.definition, calibration.base
    changes = np.zeros(definition.length)
    for item in definition.having(Role.ENDOGENOUS):
        size = base[definition.gdp.offset] if item.kind.scaled else 1
        against = np.maximum(np.abs(base[item.span]), 1e-300 if item.kind.positive else 1e-3 * size)
        changes[item.span] = (values[item.span] - base[item.span]) / against
    return np.where(calibration.in_use, changes, 0.0)


def _largest(calibration: Calibration, gaps: Floats) -> tuple[bool, str]:
    worst = int(np.abs(gaps).argmax())
    passed = bool(abs(gaps[worst]) < SAME_RESULT)
    where = "" if passed else f", in {calibration.wording.symbol(worst)}"
    return passed, f"the largest departure is {abs(gaps[worst]):.2g}{where}"
