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
    """A model calibrated to a SAM. Get one from `xlcge.calibrate`; `solve` never changes it."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, and anything odd in the calibration."""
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
        """Solve from the base, after a built-in scenario's settings and then these, in order."""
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
