"""The functions that `import xlcge` offers."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlcge.analysis.decomposition import COLUMNS, WELFARE_COLUMNS, by_shock, split_welfare
from xlcge.analysis.path import ShockPath
from xlcge.errors import InputError, RegionNeeded, Unbalanced, XlcgeError, offering
from xlcge.importing.parameters import read_parameters
from xlcge.models.catalogue import calibration_for, family
from xlcge.sam import read
from xlcge.sam.matrix import Sam
from xlcge.sam.tables import read_entries
from xlcge.sam.world.matrix import WorldSam
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.model import Model
from xlcge.simulation.result import Result
from xlcge.simulation.settings import flatten, parse_parameter, parse_selection
from xlcge.text import listing

if TYPE_CHECKING:
    from pandas import DataFrame

    from xlcge.analysis.sensitivity.study import Study

Parameter = float | str | Sequence[float] | Mapping[str, float]
CURES: dict[type[XlcgeError], str] = {
    Unbalanced: "To balance it, pass balance=True to xlcge.calibrate.",
    RegionNeeded: "Choose one with the argument region of xlcge.read_sam.",
}

read_sam = offering(CURES)(read.read_sam)


@offering(CURES)
def calibrate(
    model: str,
    sam: Sam | WorldSam | str | Path | None = None,
    *,
    aggregate: Mapping[str, str] | str | Path | None = None,
    balance: bool = False,
    periods: int | None = None,
    base_year: int | None = None,
    params: str | Path | None = None,
    **parameters: Parameter,
) -> Model:
    """Calibrate a model to a SAM or a SAM's file, or to its shipped example.

    Each key parameter is one number for all sectors, a list with one per sector, or a dictionary by
    label. `aggregate`, `balance`, `periods`, `base_year` and `params` are as on the command line;
    `aggregate` may also be a dictionary.
    """
    if sam is None:
        sam = family(model).example()
    into = read_entries(aggregate, "into") if isinstance(aggregate, str | Path) else aggregate or {}
    sam = sam if isinstance(sam, Sam | WorldSam) else read_sam(sam)
    calibration = calibration_for(
        model, sam, into, balance=balance, periods=periods, base_year=base_year, attached=not params
    )
    texts = [text for name, value in parameters.items() for text in _as_settings(calibration, name, value)]
    settings, notes = (
        read_parameters(family(calibration.names.definition.name), params, calibration.names, calibration.sam)
        if params
        else ([], [])
    )
    calibration.sam = calibration.sam.noting(*notes)
    return Model(
        calibration.changed([*settings, *(parse_parameter(text, calibration.names) for text in texts)])
    )


def decompose_welfare(result: Result) -> "DataFrame":
    """The equivalent and compensating variation by source, and by any region, in the SAM's units."""
    import pandas

    split = split_welfare(ShockPath(result))
    if split.regions:
        frame = pandas.DataFrame(split.by_region(), columns=("region", *WELFARE_COLUMNS))
        return frame.set_index(["region", "source"])
    return pandas.DataFrame(split.by_source, columns=WELFARE_COLUMNS).set_index("source")


def decompose_shocks(result: Result, by: str | None = None) -> "DataFrame":
    """Each shock's contribution to every result, in long form. `by` is "cell" or "variable"."""
    import pandas

    return pandas.DataFrame(by_shock(ShockPath(result), by).rows(), columns=COLUMNS).astype(
        {"pct_points": float}
    )


def sensitivity(
    model: Model,
    *settings: str | Iterable[str],
    vary: str | Iterable[str],
    scenario: str | None = None,
    closure: str | None = None,
    swaps: str | Iterable[str] = (),
    method: str = "sobol",
    draws: int = 256,
    seed: int = 1,
    show: str | Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
) -> "Study":
    """Solve as `model.solve` would, for many draws of the ranges in `vary`, such as "sigmam*=0.5..1.5"."""
    from tqdm import tqdm

    from xlcge.analysis.sensitivity import designs
    from xlcge.analysis.sensitivity.running import Machines, Plan, analyse
    from xlcge.analysis.sensitivity.uncertain import parse_uncertain

    calibration, parsed, chosen, _ = model._experiment(settings, scenario, closure, swaps)
    plan = Plan(
        [parse_uncertain(text) for text in flatten([vary])],
        parsed,
        chosen,
        designs.method_named(method),
        designs.checked_draws(draws),
        designs.checked_seed(seed),
        [(text, None) for text in flatten([show])],
    )
    watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    progress = tqdm.status_printer(sys.stderr) if watched else lambda message: None
    try:
        study = analyse(calibration, plan, Machines(workers, scheduler), progress)
    finally:
        progress("")
    study.forget()
    return study


def _as_settings(calibration: Calibration, name: str, value: Any) -> list[str]:
    if hasattr(value, "items"):
        return [f"{name}[{label}]={_text(number)}" for label, number in value.items()]
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return [f"{name}={_text(value)}"]
    item, _ = parse_selection(name, calibration.names)
    labels = (item.dimensions or (calibration.definition.sectors,))[0].labels
    if len(value) != len(labels):
        raise InputError(
            f"{name} has {len(value)} values, but there are {len(labels)} sectors: {listing(labels)}."
        )
    return [f"{name}[{label}]={_text(number)}" for label, number in zip(labels, value, strict=True)]


def _text(number: float | str) -> str:
    return number if isinstance(number, str) else repr(float(number))
