"""The model as a Python user sees it."""

from collections.abc import Iterable

from xlcge.errors import InputError
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.closures import Closure, closure_name, parse_swap
from xlcge.simulation.result import Result
from xlcge.simulation.settings import Setting, built_in_scenario, flatten, parse_setting
from xlcge.simulation.timeline import run
from xlcge.text import listing


class Model:
    """A model calibrated to a SAM. Get one from `xlcge.calibrate`; `solve` never changes it.

    Example:
        >>> import xlcge
        >>> model = xlcge.calibrate("cambodia")
        >>> results = [model.solve(f"tm={rate}") for rate in (0, 0.1)]
        >>> [round(float(result.summary().loc["avg_tariff", "value"]), 3) for result in results]
        [0.0, 0.1]
    """

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, and anything odd in the calibration, as sentences.

        Example:
            >>> import xlcge
            >>> xlcge.calibrate("pep", periods=2).notes
            (...'Public industries: adm. To choose them, give them the group public.'...)
        """
        return self._calibration.notes

    def solve(
        self,
        *settings: str | Iterable[str],
        scenario: str | None = None,
        closure: str | None = None,
        swaps: str | Iterable[str] = (),
        method: str | None = None,
        steps: int = 1,
    ) -> Result:
        """Find the equilibrium after some shocks, starting from the base, and return it as a `Result`.

        Args:
            settings: the shocks, such as "tm=0" or "lambdal[agr]*=1.03", singly or in lists. They apply in order.
            scenario: a built-in scenario, such as "zero-tariff", whose settings come first.
            closure: a named closure, such as "deficit". It says which variables are fixed.
            swaps: changes to the closure, each a variable to free and one to fix, such as "rsg=kappa".
            method: the root-finder, "root" or "newton". By default it is chosen by the model's size.
            steps: the least number of slices to apply the shocks in.

        Example:
            >>> import xlcge
            >>> model = xlcge.calibrate("cambodia")
            >>> result = model.solve("tm=0", closure="direct-tax")
            >>> print(f"Real GDP changes by {result.summary().loc['real_gdp', 'pct_change']:.2f}%")
            Real GDP changes by 0.05%
        """
        calibration, parsed, chosen, scenario = self._experiment(settings, scenario, closure, swaps)
        return run(calibration, parsed, chosen, method=method, steps=steps, scenario=scenario)

    def _experiment(
        self,
        settings: Iterable[str | Iterable[str]],
        scenario: str | None,
        closure: str | None,
        swaps: str | Iterable[str],
    ) -> tuple[Calibration, list[Setting], Closure, str | None]:
        calibration, texts = self._calibration, flatten(settings)
        if scenario is not None:
            known = calibration.definition.scenarios
            if not (name := built_in_scenario(calibration.definition, scenario)):
                raise InputError(
                    f'There is no scenario "{scenario}". Choose {listing(list(known), last="or")}.'
                )
            scenario, texts = name, [*known[name], *texts]
            closure = calibration.definition.scenario_closures.get(name) if closure is None else closure
        named = calibration.usual.name if closure is None else closure_name(calibration.definition, closure)
        chosen = Closure(named, tuple(map(parse_swap, flatten([swaps]))))
        parsed = [parse_setting(text, calibration.names) for text in texts]
        return calibration, parsed, chosen, scenario
