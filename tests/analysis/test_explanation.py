import numpy as np
import pytest

import xlcge
from tests.support.economies import changes, random_sam
from xlcge.analysis.explanation import explain, single_result
from xlcge.analysis.path import ShockPath
from xlcge.modelling.items import Role


def explained(result, name):
    return explain(ShockPath(result), single_result(name, result.calibration.names))


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("cambodia", random_sam(2))


def test_imports_are_explained_by_their_relative_price_and_by_demand(model):
    result = model.solve("tm*=0.99")
    found, percent = explained(result, "xm_a"), changes(result)
    parts = {cause.label: cause.part for cause in found.causes}
    assert parts == pytest.approx(
        {
            "relative price (pa[s1] against pm[s1])": 4 * (percent["pa", "s1", ""] - percent["pm", "s1", ""]),
            "Armington demand (xa[s1])": percent["xa", "s1", ""],
        },
        rel=0.01,
    )
    left, right = found.equation["In numbers"].replace("^", "**").split(" = ")
    assert eval(right) == pytest.approx(float(left), rel=1e-4)
    assert found.equation["In words"].startswith(
        "[imports] = [base imports] * [Armington demand, relative to base]"
    )


def test_a_price_that_clears_a_market_is_explained_by_its_demand_and_supply(model):
    result = model.solve("als*=1.05", "omegal=0.5")
    found = explained(result, "wage")
    assert {result.calibration.names.all[position] for position in found.solved_with} == {
        "ld_a",
        "ld_o",
        "Ls",
    }
    assert {cause.label: cause.part for cause in found.causes}["shift of labour supply (als)"] < 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "closure"),
    [
        ((), None),
        (("sigmax=inf", "omegak=inf", "sigmav=1"), "unemployment"),
        (("sigmav=0", "omegal=1"), "deficit"),
    ],
)
def test_every_variable_and_figure_is_explained_in_full(model, settings, closure):
    result = model.solve("tm*=0.8", "lambdak*=1.02", "xg*=1.05", *settings, closure=closure)
    path, definition = ShockPath(result), result.calibration.definition
    figures = [item.offset for item in definition.having(Role.FIGURE) if item is not definition.Walras]
    for position in (*result.calibration.system(result.closure).unknowns.tolist(), *figures):
        found = explain(path, position)
        assert np.isfinite(found.change)
        assert sum(cause.part for cause in found.causes) == pytest.approx(found.change, rel=1e-6, abs=1e-8)


def test_a_fixed_variable_has_only_its_shock(model):
    found = explained(model.solve("wpm*=1.1"), "wpm_a")
    assert (found.change, found.causes) == (pytest.approx(10), [])


@pytest.mark.parametrize(
    ("name", "message"), [("xm", "Name one: xm_a or xm_o"), ("sigmam_a", "not a result")]
)
def test_only_one_result_can_be_explained(model, name, message):
    with pytest.raises(xlcge.InputError, match=message):
        explained(model.solve(), name)
