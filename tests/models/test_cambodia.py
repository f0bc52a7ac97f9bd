import numpy as np
import pytest

import xlcge
from tests.support.economies import GAPS, changes, level, random_sam, textbook_sam
from tests.support.references import CASES, by_variable, case, largest_gap
from xlcge.analysis.checks import check_model
from xlcge.modelling.items import Role
from xlcge.models.cambodia.accounts import LABELS
from xlcge.models.cambodia.definition import define
from xlcge.models.cambodia.estimate import TWO_SECTORS, estimate
from xlcge.sam.aggregate import aggregate

ELASTICITIES = [
    "sigmap",
    "sigmav",
    "sigmak",
    "sigmag",
    "sigmai",
    "sigmam",
    "sigmax",
    "epse",
    "omegak",
    "omegal",
    "omegaf",
]


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("cambodia", random_sam(3))


def solution_sam(result):
    size = len(result.calibration.sam.labels)
    return result.values[result.calibration.definition.solutionSAM.span].reshape(size, size)


@pytest.mark.parametrize("method", ["root", "newton"])
@pytest.mark.parametrize("number", CASES)
def test_reference_cases(shared, number, method):
    path, settings, expected = case(shared, number)
    frame = xlcge.calibrate("cambodia", xlcge.read_sam(path)).solve(*settings, method=method).to_frame()
    assert largest_gap(by_variable(frame.to_dict("records")), expected) < 1e-7


@pytest.mark.parametrize("sectors", [1, 2, 57])
def test_it_has_the_papers_equations(sectors):
    definition = define([f"s{k}" for k in range(sectors)])
    rows = sum(item.size for item in definition.having(Role.ENDOGENOUS) if not item.only_for_other_closures)
    assert rows == sectors * (30 + sectors) + 22
    assert {equation.number for equation in definition.equations} - {""} == set(range(1, 55)) - {51}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_economies_obey_walras_law_and_homogeneity(seed):
    rng = np.random.default_rng(seed)
    sectors = int(rng.integers(1, 7))
    lacking = {k: rng.choice(GAPS) for k in range(1, sectors) if rng.random() < 0.5}
    parameters = {name: rng.choice([0.3, 1, rng.uniform(0.2, 5)]) for name in ELASTICITIES}
    parameters["epse"] += 2  # with inelastic trade on both sides, there may be no equilibrium
    sam = random_sam(sectors, seed, lacking=lacking)
    model = xlcge.calibrate("cambodia", sam, eta=rng.uniform(0.5, 1.2, sectors), **parameters)
    shocks = [
        f"tm*={rng.uniform(0, 2)}",
        f"lambdal[s1]*={rng.uniform(0.9, 1.2)}",
        f"itc+={rng.uniform(0, 0.1)}",
    ]
    result, doubled = model.solve(shocks), model.solve(*shocks, "er*=2")
    assert abs(result.walras) < 1e-12
    assert solution_sam(result).sum(axis=0) == pytest.approx(solution_sam(result).sum(axis=1), abs=1e-8)
    assert solution_sam(doubled) == pytest.approx(2 * solution_sam(result), abs=1e-8)
    assert level(doubled, "xp", "s1") == pytest.approx(level(result, "xp", "s1"), rel=1e-11)
    assert [check for check in check_model(result.calibration) if not check.passed] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gap", "absent"),
    list(zip(GAPS, ["ld", "rent", "pf", "xm", "es", "xds", "xp", "nd", "xac"], strict=True)),
)
def test_an_absent_flow_stays_absent(gap, absent):
    sam = random_sam(3, lacking={1: gap})
    result = xlcge.calibrate("cambodia", sam).solve("tm=0", "te=0.1", "lambdak*=1.1")
    frame = result.to_frame()
    assert list(frame[frame.variable == absent].index1) == ["s1", "s3"]
    assert np.isfinite(frame.value).all()
    assert not solution_sam(result)[:3][sam.values[:3] == 0].any()


def test_shocking_an_absent_flow_says_that_it_does_nothing():
    result = xlcge.calibrate("cambodia", random_sam(3, lacking={1: "imports"})).solve("tm[s2]=0.5")
    assert "no effect" in result.notes[-1]
    assert max(map(abs, changes(result).values())) < 1e-10


def test_a_tax_can_be_shocked_from_zero():
    frame = xlcge.calibrate("cambodia").solve("itg=0.1").to_frame().set_index(["variable", "index1"])
    assert frame.base["itg", "oth"] == 0
    assert frame.value["pg", ""] == pytest.approx(1.1 * frame.value["pa", "oth"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ELASTICITIES)
def test_results_are_continuous_at_zero_and_one(model, name):
    for at, near in ((0, [1e-9]), (1, [1 - 1e-9, 1 + 1e-9])):
        exact = changes(model.solve(f"{name}={at}", "tm*=0.8"))
        for value in near:
            assert changes(model.solve(f"{name}={value!r}", "tm*=0.8")) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("name", ELASTICITIES)
def test_an_elasticity_of_1000_solves(model, name):
    assert abs(model.solve(f"{name}=1000", "tm*=0.8").walras) < 1e-9


@pytest.mark.parametrize("name", ["sigmax", "epse", "omegak"])
def test_infinity_is_the_limit_of_large_elasticities(model, name):
    limit = changes(model.solve(f"{name}=inf", "tm*=0.8"))
    assert changes(model.solve(f"{name}=1e6", "tm*=0.8")) == pytest.approx(limit, abs=2e-3)
    assert changes(model.solve("tm*=0.8")) != pytest.approx(limit, abs=2e-3)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("sigmam[s2]=-1", r"sigmam\[s2\] is -1.*negative"),
        ("sigmav=inf", "cannot be infinite"),
        ("wage0=0", "above zero"),
    ],
)
def test_impossible_parameters_are_refused(model, setting, message):
    with pytest.raises(xlcge.InputError, match=message):
        model.solve(setting)


@pytest.mark.parametrize("saving_rate", [0, -0.1])
def test_income_elasticities_are_rescaled_when_households_do_not_save(saving_rate):
    result = xlcge.calibrate("cambodia", random_sam(2, saving_rate=saving_rate)).solve("tm=0")
    base = result.to_frame().set_index("variable").base
    assert base["ystar"] == base["yd"]
    assert any("rescaled" in note for note in result.notes)
    assert any("no income elasticity" in note for note in result.notes) == (saving_rate == 0)


def test_an_implausible_saving_elasticity_is_pointed_out(model):
    assert model.notes == ()
    assert "implausible" in xlcge.calibrate("cambodia", random_sam(3, saving_rate=0.01), eta=0.5).notes[0]


def test_stocks_may_fall():
    result = xlcge.calibrate("cambodia", random_sam(3, drawdown=True)).solve("tm=0")
    assert level(result, "xai", "s1") < 0
    assert "negative" in result.notes[0]


def test_equivalent_variation_is_the_income_that_buys_the_new_utility_at_old_prices(model):
    result = model.solve("lambdal*=1.1")
    m, new, old = result.calibration.definition, result.values, result.calibration.base
    mu, mus, theta = old[m.mu.span], old[m.mus.offset], old[m.theta.span]

    def utility(values):
        return (
            np.prod((values[m.xac.span] - theta) ** mu)
            * (values[m.savh.offset] / values[m.CPI.offset]) ** mus
        )

    gain = old[m.ystar.offset] * (utility(new) / utility(old) - 1)
    assert result.summary().value["EV"] == pytest.approx(gain, rel=1e-10)
    assert result.summary().value["CV"] == pytest.approx(
        new[m.ystar.offset] * (1 - utility(old) / utility(new))
    )


def test_gdp_by_spending_equals_gdp_by_income(model):
    result = model.solve("tm*=2", "tp+=0.03")
    value = result.summary().value
    assert value["gdp"] == pytest.approx(level(result, "gdpfc") + value["rev_total"] - value["rev_direct"])
    assert value["rev_total"] == pytest.approx(value["spend_total"])


def test_the_shipped_estimate_solves_in_all_57_sectors():
    sam = aggregate(estimate(), {label: into for label, into in TWO_SECTORS.items() if into in LABELS})
    result = xlcge.calibrate("cambodia", sam).solve(scenario="full-trade-reform")
    assert result.summary().value["rev_tariffs"] == 0
    assert result.summary()["pct_change"]["real_imports"] > 0


def test_a_negative_price_to_a_buyer_is_no_equilibrium():
    with pytest.raises(xlcge.NoSolution, match="buyer's price negative"):
        xlcge.calibrate("cambodia").solve("itp[agr,oth]=-1.5")


@pytest.mark.parametrize(
    ("settings", "note"),
    [(["wpm*=5"], "do not rely on the welfare"), (["epse=inf", "aed*=1.2"], "aed has no effect")],
)
def test_a_solution_that_would_mislead_has_a_note(settings, note):
    model = xlcge.calibrate("cambodia")
    assert note in model.solve(settings).notes[-1]
    assert model.solve("wpm*=1.1", "aed*=1.2").notes == ()


def test_saving_cannot_change_in_an_economy_without_investment():
    model = xlcge.calibrate("cambodia", textbook_sam(trade=True))
    assert abs(model.solve("tm=0.1").walras) < 1e-12
    with pytest.raises(xlcge.NoSolution, match="no investment to take it up"):
        model.solve("tm=0.1", closure="deficit")


@pytest.mark.slow
def test_an_economy_that_exports_nothing_keeps_its_imports():
    sam = random_sam(2, lacking={0: "exports", 1: "exports"})
    imports = xlcge.calibrate("cambodia", sam).solve("tm*=0.9").summary().base["imports"]
    assert imports == pytest.approx(sam.values[sam.labels.index("row")].sum())


def test_ending_government_consumption_leaves_its_deflator_continuous():
    result = xlcge.calibrate("cambodia").solve("xg=0")
    assert result.summary().value["deflator_govt"] == pytest.approx(level(result, "pg"))
    assert len(xlcge.decompose_shocks(result))
