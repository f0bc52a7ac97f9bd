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
    """Calibrate a model to a social accounting matrix (SAM), and return a `Model` that is ready to solve.

    Args:
        model: "cambodia", "pep", "mongolia" or "globe".
        sam: a SAM from `read_sam`, or its file. Without it, the model's own example is used.
        aggregate: the accounts to add up, as a dictionary or as a file with the columns `account,into`.
        balance: whether to remove gaps in the SAM that are larger than rounding.
        periods: the number of periods, which makes "pep" or "mongolia" dynamic.
        base_year: with periods, the calendar year of the SAM.
        params: a file of key parameters, with the columns `name,index1,value`.
        parameters: key parameters by name. Each is one number for all sectors, a list with one for each
            sector, or a dictionary by label.

    Example:
        >>> import xlcge
        >>> model = xlcge.calibrate("cambodia", sigmam=2, eta={"agr": 0.7})
        >>> model.solve("tm=0").summary().loc["avg_tariff", "value"].item()
        0.0
    """
    if sam is None:
        sam = family(model).example()
    into = read_entries(aggregate, "into") if isinstance(aggregate, str | Path) else aggregate or {}
    sam = sam if isinstance(sam, Sam | WorldSam) else read_sam(sam)
    calibration = calibration_for(
        model, sam, into, balance=balance, periods=periods, base_year=base_year, attached=not params
    )
    texts = [text for name, value in parameters.items() for text in _as_settings(calibration, name, value)]
    names = calibration.names
    settings, notes = read_parameters(family(model), params, names, calibration.sam) if params else ([], [])
    calibration.sam = calibration.sam.noting(*notes)
    return Model(calibration.changed([*settings, *(parse_parameter(text, names) for text in texts)]))


def decompose_welfare(result: Result) -> "DataFrame":
    """Split a result's change in welfare by its sources, and by region if the model has several.

    The columns are the equivalent variation (EV) and the compensating variation (CV), in the SAM's units.

    Args:
        result: a result of `Model.solve`. With periods, the last is split; `Result.period` gives any other.

    Example:
        >>> import xlcge
        >>> result = xlcge.calibrate("cambodia").solve("tm=0")
        >>> print(f"{xlcge.decompose_welfare(result).loc['Efficiency: tariffs', 'EV']:.2f}")
        1.67
    """
    import pandas

    split = split_welfare(ShockPath(result))
    if split.regions:
        frame = pandas.DataFrame(split.by_region(), columns=("region", *WELFARE_COLUMNS))
        return frame.set_index(["region", "source"])
    return pandas.DataFrame(split.by_source, columns=WELFARE_COLUMNS).set_index("source")


def decompose_shocks(result: Result, by: str | None = None) -> "DataFrame":
    """Split every variable's change among the shocks, with a row for each variable and shock.

    Args:
        result: a result of `Model.solve`.
        by: what counts as one shock: a "cell", such as one tariff, or a "variable", such as all of them.
            By default it is a cell, unless many were shocked.

    Example:
        >>> import xlcge
        >>> result = xlcge.calibrate("cambodia").solve("tm=0")
        >>> parts = xlcge.decompose_shocks(result)
        >>> print(parts[parts.variable == "cons"][["shock", "pct_points"]].round(2).values.tolist())
        [['tm[agr]', -0.42], ['tm[oth]', -2.07]]
    """
    import pandas

    rows = by_shock(ShockPath(result), by).rows()
    return pandas.DataFrame(rows, columns=COLUMNS).astype({"pct_points": float})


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
    """Solve a model for many draws of some uncertain numbers, and return a `Study` of the results.

    Args:
        model: a model from `calibrate`.
        settings: the shocks, such as "tm=0" or "lambdal[agr]*=1.03", singly or in lists. They apply in order.
        scenario: a built-in scenario, such as "zero-tariff", whose settings come first.
        closure: a named closure, such as "deficit". It says which variables are fixed.
        swaps: changes to the closure, each a variable to free and one to fix, such as "rsg=kappa".
        vary: the uncertain numbers, each a setting with a range or a distribution, such as "sigmam*=0.5..1.5".
        method: "sobol", "latin-hypercube", "stroud" or "one-at-a-time".
        draws: how many solves the first two methods take.
        seed: the seed of the random numbers. The same seed gives the same results.
        show: the results to keep, such as "EV" or "xp". By default, welfare and the headlines.
        workers: how many processes to use. By default, a large run uses every core.
        scheduler: the address of a Dask cluster to solve on instead.

    Example:
        >>> import xlcge
        >>> model = xlcge.calibrate("cambodia")
        >>> study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", draws=8, show="EV")
        >>> print(f"{study.summary().loc['EV', 'central']:.1f}")
        -22.5
    """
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
