"""GLOBE's named closures: what each holds fixed, and aiming and combining them."""

from dataclasses import replace

import numpy as np
import pytest

import xlcge
from tests.support.globe import before, now, percent
from xlcge.analysis.checks import check_closure
from xlcge.errors import InputError
from xlcge.models.globe.example.world import example
from xlcge.sam.world.closing import closed
from xlcge.simulation.closures import Closure, Swap, closure_name
from xlcge.simulation.equilibrium import Solver

SHOCK = "TM[*,manu,*]*=0.98", "ADFD[Land]=1.002"
# What each closure fixes, and what it frees.
EXCHANGES = {
    "pegged": ("ER", "KAPWOR"),
    "investment-driven": ("IADJ", "SADJ"),
    "investment-driven-points": ("IADJ", "DSHH"),
    "investment-value": ("INVEST", "SADJ"),
    "investment-value-points": ("INVEST", "DSHH"),
    "investment-share": ("INVESTSH", "SADJ"),
    "investment-share-points": ("INVESTSH", "DSHH"),
    "absorption-shares": ("VGDSH", "SADJ"),
    "spending-value": ("EG", "QGDADJ"),
    "spending-share": ("VGDSH", "QGDADJ"),
    "spending-adjusts": ("KAPGOV", "QGDADJ"),
    "sales-tax": ("KAPGOV", "TSADJ"),
    "sales-tax-points": ("KAPGOV", "DTS"),
    "income-tax-scaled": ("KAPGOV", "TYHADJ"),
    "income-tax": ("KAPGOV", "DTYH"),
    "factor-income-tax": ("KAPGOV", "TYFADJ"),
    "factor-income-tax-points": ("KAPGOV", "DTYF"),
    "factor-use-tax": ("KAPGOV", "TFADJ"),
    "factor-use-tax-points": ("KAPGOV", "DTF"),
    "production-tax": ("KAPGOV", "TXADJ"),
    "production-tax-points": ("KAPGOV", "DTX"),
    "tariff": ("KAPGOV", "TMADJ"),
    "tariff-points": ("KAPGOV", "DTM"),
    "export-tax": ("KAPGOV", "TEADJ"),
    "export-tax-points": ("KAPGOV", "DTE"),
    "growth-target": ("RGDP", "ADVAADJ"),
    "growth-target-output": ("RGDP", "ADXADJ"),
    "producer-numeraire": ("PPI", "CPI"),
    "unemployment": ("WF", "FS"),
    "specific-factor": ("FD", "WFDIST"),
    "fixed-activity": ("FD", "WFDIST"),
    "fixed-output": ("QX", "TX"),
}
close = np.testing.assert_allclose


@pytest.fixture(scope="module")
def model():
    """The example, with every tax in every region."""
    sam = example()
    taxed = replace(sam, export_tax=0.03 * sam.trade, factor_use_tax=0.05 * sam.factor_use)
    return xlcge.calibrate("globe", closed(taxed))


def moved(result, name):
    base = before(result, name)
    return np.abs(now(result, name) - base) > 1e-11 * np.maximum(np.abs(base), 1)


def test_the_list_is_whole(model):
    assert list(model._calibration.definition.closures) == ["standard", *EXCHANGES]


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["standard", *EXCHANGES])
def test_the_slacks_are_zero_and_money_is_neutral(model, closure):
    result = model.solve(SHOCK, closure=closure)
    assert np.abs(now(result, "WALRAS") / now(result, "NGDP")).max() < 1e-12
    assert abs(now(result, "GLOBESLACK")) < 1e-12 * now(result, "gdp")
    calibration = result.calibration
    definition, unknowns = calibration.definition, calibration.system(result.closure).unknowns
    factor = np.where(definition.flags([item for item in definition.variables if item.kind.nominal]), 2, 1)
    shocked = result.values * factor
    shocked[unknowns] = calibration.base[unknowns]
    doubled = Solver(calibration, result.closure).solve(shocked).values
    close(doubled[unknowns], (result.values * factor)[unknowns], rtol=1e-9, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("closure", EXCHANGES)
def test_a_closure_holds_in_the_chosen_regions_alone(model, closure):
    fixed, freed = EXCHANGES[closure]
    result, usual = model.solve(SHOCK, closure=f"{closure}[Eastia,Westia]"), model.solve(SHOCK)
    pinned, loosed = moved(usual, fixed) & ~moved(result, fixed), moved(result, freed) & ~moved(usual, freed)
    for cells in (pinned, loosed):
        assert cells.reshape(-1, cells.shape[-1]).any(axis=0)[:4].tolist() == [False, True, False, True]


def test_doubling_the_numeraires_by_name(model):
    result, usual = model.solve("TM=0", "ERPI=2", "ER[glo]=2", "CPI*=2"), model.solve("TM=0")
    for name, factor in (("PQD", 2), ("YG", 2), ("ER", 2), ("QMR", 1), ("PWE", 1), ("KAPREG", 1)):
        close(now(result, name), factor * now(usual, name), atol=1e-8)


def test_a_specific_factor_keeps_the_price_ratio_of_its_largest_user(model):
    result = model.solve("TM=0", closure="specific-factor")
    assert result.closure.name == "specific-factor[Capital]" and not moved(result, "FD")[2].any()
    assert (~moved(result, "WFDIST")[2]).argmax(axis=0).tolist() == before(result, "FD")[2].argmax(
        axis=0
    ).tolist()
    assert moved(result, "WFDIST")[2].sum() == 8 and moved(result, "FD")[1].all()


def test_an_activity_that_alone_uses_a_factor_can_be_fixed(model):
    result = model.solve("TM=0", closure="fixed-activity[agri]")
    assert not before(result, "FD")[0, 1:].any() and not moved(result, "QVA")[0].any()
    assert moved(result, "WF")[0].all() and not moved(result, "FS").any()


def test_a_growth_target_is_met(model):
    result = model.solve("RGDP[Southia]*=1.05", closure="growth-target[Southia]")
    assert percent(result, "RGDP")[2] == pytest.approx(5) and 1.03 < now(result, "ADVAADJ")[2] < 1.08


def test_a_peg_of_one_region_is_said_to_move_no_balance(model):
    alone = model.solve("ER[Eastia]=1.1", closure="pegged[Eastia]")
    assert not moved(alone, "KAPWOR")[:4].any() and "only changes the world's numéraire" in alone.notes[-1]
    for closure in ("pegged", "pegged[Eastia,Westia]", "pegged[Eastia] + pegged[Westia]"):
        assert not model.solve(closure=closure).cautions


def test_the_check_of_a_closure_can_fail(model):
    sound = Closure(closure_name(model._calibration.definition, "pegged + spending-value + unemployment"))
    assert check_closure(model._calibration, sound).passed
    # The peg that forgets KAPWORSYS: a square system that solves, with a leak.
    leaky = Closure("", (Swap("KAPWOR[Eastia]", "ER[Eastia]"),))
    assert not check_closure(model._calibration, leaky).passed


def test_closures_combine(model):
    typed = "Sales tax[westia, NORTHIA]; income_tax[Eastia] + unemployment[Eastia,labour], "
    typed += "pegged[Eastia]+pegged[Southia]"
    result = model.solve("TM=0", closure=typed)
    assert result.closure.name == (
        "sales-tax[Northia,Westia] + income-tax[Eastia] + unemployment[Labour,Eastia] "
        "+ pegged[Eastia] + pegged[Southia]"
    )
    assert closure_name(result.calibration.definition, result.closure.name) == result.closure.name
    assert moved(result, "KAPGOV").tolist() == [False, False, True, False]
    assert moved(result, "FS").sum() == 1 and moved(result, "ER").tolist() == [
        True,
        False,
        False,
        True,
        False,
    ]


def test_a_label_of_two_sets_needs_its_index():
    sam = example()
    model = xlcge.calibrate("globe", replace(sam, sets=replace(sam.sets, factors=("agri", "L, all", "Z"))))
    with pytest.raises(InputError, match="f:agri or a:agri"):
        model.solve(closure="specific-factor[agri]")
    assert model.solve(closure="specific-factor").closure.name == "specific-factor[Z]"
    assert (
        model.solve(closure="specific-factor[L, all,a:agri]").closure.name == "specific-factor[L, all,a:agri]"
    )


@pytest.mark.parametrize(
    ("factors", "idle"),
    [(("Land", "clerks", "Capital"), "clerks"), (("Land", "Obreros", "Capital"), "Obreros")],
)
def test_land_is_not_taken_for_labour(factors, idle):
    sam = example()
    model = xlcge.calibrate("globe", replace(sam, sets=replace(sam.sets, factors=factors)))
    assert model.solve(closure="unemployment").closure.name == f"unemployment[{idle}]"


@pytest.mark.parametrize(
    ("closure", "words"),
    [
        ("sales-tax + income-tax[Eastia]", r"two of them fix KAPGOV\[Eastia\]"),
        ("spending-value + spending-share", r"two of them free QGDADJ\[Northia\]"),
        ("sales-tax[Estia]", "Did you mean .*Eastia"),
        ("sales-tax[Labour]", 'cannot be aimed at "Labour"'),
        ("standard[Eastia]", "holds for the whole model"),
        ("sale-tax", "Did you mean sales-tax"),
        ("sales-tax[Eastia", "no closure"),
        ("specific-factor[Land,serv]", "would fix nothing"),
    ],
)
def test_a_mistaken_closure_is_refused(model, closure, words):
    with pytest.raises(InputError, match=words):
        model.solve(closure=closure)


def test_a_tax_that_one_region_lacks_cannot_be_scaled_there():
    sam = example()
    model = xlcge.calibrate("globe", closed(replace(sam, sales_tax=sam.sales_tax * [1, 1e-9, 1, 1])))
    with pytest.raises(InputError, match=r"TSADJ\[Eastia\] multiplies TS.*cannot raise the revenue"):
        model.solve("TM=0", closure="sales-tax")
    assert now(model.solve("TM=0", closure="sales-tax[Northia] + sales-tax-points[Eastia]"), "DTS")[1] > 0.01
