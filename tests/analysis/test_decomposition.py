import numpy as np
import pytest

import xlcge
from tests.sam.economies import from_cells
from tests.support.economies import GAPS, random_sam
from tests.support.references import CASES, case
from xlcge.models.cambodia.accounts import LABELS
from xlcge.models.cambodia.definition import define

SHOCKS = ["tm*=0.5", "lambdal[s1]*=1.1", "wpm[s2]*=1.2", "xg*=1.1", "TK*=1.05", "itc+=0.02"]


def assert_both_add_up(result):
    figures = result.summary()
    welfare = xlcge.decompose_welfare(result)
    assert welfare.sum().to_dict() == pytest.approx(
        {name: figures.value[name] for name in ("EV", "CV")}, rel=1e-7
    )
    keys = ["variable", "index1", "index2"]
    parts = xlcge.decompose_shocks(result).groupby(keys).change.sum()
    for variable, *labels, base, value in result.to_frame()[[*keys, "base", "value"]].itertuples(index=False):
        assert parts[variable, *labels] == pytest.approx(
            value - base, rel=1e-6, abs=1e-11 * abs(base) + 1e-12
        )
    assert parts["EV", "", ""] == pytest.approx(figures.value["EV"], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("number", CASES)
def test_both_add_up_on_the_reference_cases(shared, number):
    path, settings, _ = case(shared, number)
    assert_both_add_up(xlcge.calibrate("cambodia", path).solve(settings))


@pytest.mark.slow
@pytest.mark.parametrize("closure", define(["s"]).closures)
def test_both_add_up_under_every_closure(closure):
    sam = random_sam(4, lacking={2: "capital", 3: "home sales"})
    model = xlcge.calibrate("cambodia", sam, omegal=0.4, eta=0.8, sigmap=0.3, wage0=3, er0=2, scale=10)
    assert_both_add_up(model.solve(SHOCKS, closure=closure))


def test_both_add_up_for_a_large_shock_with_every_absent_flow():
    model = xlcge.calibrate("cambodia", random_sam(10, lacking=dict(enumerate(GAPS, 1))))
    assert_both_add_up(model.solve("wpm*=3", "tm=0", "als*=1.1"))


@pytest.mark.slow
def test_a_shocks_part_is_the_integral_of_its_own_effect():
    """Against central differences at the mid-points of twenty slices, in either order of the settings."""
    model = xlcge.calibrate("cambodia", random_sam(2))

    def imports(first, second):
        return (
            model.solve(f"wpm[s1]={1 + 0.3 * first}", f"lambdal[s2]={1 + 0.4 * second}")
            .summary()
            .value["real_imports"]
        )

    expected = np.mean(
        [(imports(t + 1e-4, t) - imports(t - 1e-4, t)) / 2e-4 for t in np.arange(0.025, 1, 0.05)]
    )
    for settings in (("wpm[s1]=1.3", "lambdal[s2]=1.4"), ("lambdal[s2]=1.4", "wpm[s1]=1.3")):
        parts = xlcge.decompose_shocks(model.solve(settings)).set_index(["variable", "shock"]).change
        assert parts.sort_index()["real_imports", "wpm[s1]"].item() == pytest.approx(expected, rel=1e-3)


def test_shocks_are_grouped_by_cell_or_by_variable():
    result = xlcge.calibrate("cambodia", random_sam(2)).solve("tm=0", "er*=1.1")
    assert set(xlcge.decompose_shocks(result).shock) == {"er", "tm[s1]", "tm[s2]"}
    assert set(xlcge.decompose_shocks(result, by="variable").shock) == {"er", "tm"}


def test_no_shock_has_no_decomposition():
    with pytest.raises(xlcge.InputError, match="no shock"):
        xlcge.decompose_shocks(xlcge.calibrate("cambodia").solve())


@pytest.fixture
def textbook():
    """One sector, whose only distortion is a tariff of 20%. Households save a token amount."""
    cells = {("all", "hh"): 1059.999, ("all", "inv"): 0.001, ("all", "row"): 300, ("row", "all"): 300}
    cells |= {("lab", "all"): 1000, ("hh", "lab"): 1000, ("imptx", "all"): 60, ("gov", "imptx"): 60}
    cells |= {("hh", "gov"): 60, ("inv", "hh"): 0.001}
    return from_cells(cells, ("all", *LABELS))


@pytest.mark.slow
def test_a_small_country_gains_from_free_trade_through_efficiency_alone(textbook):
    parts = xlcge.decompose_welfare(xlcge.calibrate("cambodia", textbook, epse="inf").solve("tm=0")).EV
    assert abs(parts["Terms of trade"]) < 1e-12
    assert parts["Efficiency: tariffs"] > 1
    assert parts.sum() == pytest.approx(parts["Efficiency: tariffs"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("epse", "best"), [("inf", 0), (5, 0.25)])
def test_the_optimal_tariff_is_one_over_the_export_demand_elasticity_less_one(textbook, epse, best):
    model = xlcge.calibrate("cambodia", textbook, epse=epse)
    welfare = {tariff: model.solve(f"tm={tariff}").summary().value["EV"] for tariff in np.arange(-2, 11) / 20}
    assert max(welfare, key=welfare.get) == best
