"""GLOBE's equations: the reference runs, the paper's primal forms, its traps, welfare and hard cases."""

from dataclasses import replace

import numpy as np
import pandas
import pytest

import xlcge
from tests.support.globe import assert_agrees, before, now, percent
from tests.support.worlds import world
from xlcge.analysis.checks import check_model
from xlcge.analysis.decomposition import split_welfare
from xlcge.analysis.path import ShockPath
from xlcge.errors import InputError, NoSolution
from xlcge.models.globe.example.world import example
from xlcge.models.globe.reports import TERMS_OF_TRADE
from xlcge.sam.world.cells import lines
from xlcge.sam.world.closing import closed
from xlcge.sam.world.matrix import WorldSam

MIXED = (
    *("TM*=0.4", "TE[manu,*,Eastia]+=0.03", "TE[serv,glo,Northia]=0.02", "TS*=1.1", "TX[agri]+=0.02"),
    *("TF[Labour]+=0.01", "TYF+=0.01", "TYH+=0.01", "SHH*=1.02", "ADX[manu]*=1.01", "ADVA[agri]*=1.03"),
    *("ADFD[Land]=1.05", "FS[Labour,Westia]*=1.02", "QGDADJ[Northia]=1.03"),
    *("KAPWOR[Northia]+=900", "KAPWOR[Southia]+=-900"),
)
close = np.testing.assert_allclose


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("globe")


@pytest.fixture(scope="module")
def mixed(model):
    return model.solve(MIXED)


@pytest.fixture(scope="module")
def free_trade(model):
    return model.solve(scenario="free-trade")


@pytest.mark.parametrize(
    ("data", "scenarios"),
    [
        ("3x3", ("free-trade", "tariff-shock", "free-trade-sales-tax", "free-trade-investment-driven")),
        ("5x5", ("free-trade",)),
        ("2x3-v7", ("free-trade", "tariff-shock")),
    ],
)
def test_the_reference_runs(shared, data, scenarios):
    model = xlcge.calibrate("globe", shared / "data" / "gtap" / data)
    for scenario in scenarios:
        frame = model.solve(scenario=scenario).to_frame()
        assert_agrees(frame, shared / "reference" / "globe" / f"{data}-{scenario}.csv")


def test_the_checks_pass(model):
    assert all(check.passed for check in check_model(model._calibration))


def ces(volumes, base_volumes, base_prices, rho):
    """The paper's primal form without its shift. The parts run along the first axis."""
    with np.errstate(all="ignore"):
        shares = np.where(base_volumes > 0, base_prices * base_volumes ** (1 + rho), 0)
        terms = np.where(base_volumes > 0, shares / shares.sum(axis=0) * volumes**-rho, 0)
        return terms.sum(axis=0) ** (-1 / rho)


def test_a_solution_meets_the_papers_primal_functions(mixed):
    def parts(read, *names):
        return np.stack([read(mixed, name)[:, :4] for name in names])

    for total, volumes, rho in (("QQ", ("QM", "QD"), 1 / 2 - 1), ("QXC", ("QE", "QD"), -(1 / 1.5 + 1))):
        base = parts(before, *volumes)
        growth = ces(parts(now, *volumes), base, 1, rho) / ces(base, base, 1, rho)
        close(now(mixed, total), before(mixed, total) * growth)
    sold, base = (read(mixed, "QER")[..., :4].swapaxes(0, 1) for read in (now, before))
    close(
        now(mixed, "QE")[:, :4] / before(mixed, "QE")[:, :4],
        ces(sold, base, 1, -4 / 3) / ces(base, base, 1, -4 / 3),
    )
    top = ces(parts(now, "QVA", "QINT"), parts(before, "QVA", "QINT"), parts(before, "PVA", "PINT"), 1)
    close(now(mixed, "QX"), now(mixed, "ADX") * top)
    used = now(mixed, "ADFD") * now(mixed, "FD")
    close(
        now(mixed, "QVA"), now(mixed, "ADVA") * ces(used, before(mixed, "FD"), 1 + before(mixed, "TF"), 0.25)
    )


def test_every_regions_solution_sam_balances_in_its_own_currency(mixed):
    cells = pandas.DataFrame(mixed.sam_rows(), columns=mixed.sam_columns)
    receipts, payments = (cells.groupby(["region", side]).value.sum() for side in ("row", "column"))
    gaps = receipts.rename_axis(payments.index.names).sub(payments, fill_value=0)
    assert gaps.abs().max() < 1e-6 and set(cells.region) == {*example().sets.regions, "glo"}
    base = {(c.region, c.row, c.column): c.base for c in cells.itertuples() if c.base}
    assert base == pytest.approx({line[:3]: line[3] for line in lines(example())})
    assert cells.query("row == 'te:glo'").value.sum() > 0


@pytest.mark.parametrize("name", ["TM", "TE", "TS", "TX", "TYF", "TYH", "TF", "SHH", "ADX", "ADVA"])
def test_a_rate_follows_its_adjusters(model, name):
    multiplier, low = "SADJ" if name == "SHH" else f"{name}ADJ", name.lower()
    result = model.solve(f"dab{low}=0.004", f"{multiplier}=1.01", f"D{name}=0.002", f"{low}01=0.5")
    item = result.calibration.definition.items[name]
    there = result.calibration.exists[item.span].reshape(item.shape)
    close(now(result, name)[there], (before(result, name)[there] + 0.004) * 1.01 + 0.001)


def test_an_addition_reaches_the_weighted_rates_or_else_all(model):
    aimed = model.solve("DTM[Eastia]=0.05", "tm01[*,agri,*]=1")
    close(now(aimed, "QX"), now(model.solve("dabtm[*,agri,Eastia]=0.05"), "QX"))
    close(now(model.solve("DTM[Eastia]=0.05"), "QX"), now(model.solve("TM[*,*,Eastia]+=0.05"), "QX"))


@pytest.mark.parametrize(
    ("settings", "closure", "words"),
    [
        (("DTM=0.05", "tm01[*,agri,*]=0"), None, "Every tm01 is 0, so DTM was added to every TM."),
        (("DTM[Eastia|Westia]=0.05", "tm01[*,agri,Eastia]=1"), None, "DTM does nothing in Westia,"),
        (("TS[agri]=0",), "sales-tax-points", "apply on top of the TS that you set"),
        (("ADX[agri]=1.03",), None, "this setting is a large fall"),
        (("DTM[Eastia]=0.05", "tm01[*,agri,*]=1", "TS[agri]=0", "ADX*=0.99"), "income-tax", ""),
    ],
)
def test_a_rate_that_ends_where_its_user_may_not_think_gets_a_note(model, settings, closure, words):
    notes = " ".join(model.solve(settings, closure=closure).cautions)
    assert words in notes and bool(notes) == bool(words)


def test_a_shock_to_a_rate_itself(model, free_trade):
    assert not now(free_trade, "TM").any() and not now(free_trade, "MTAX").any()
    close(now(model.solve("TMADJ=0"), "QX"), now(free_trade, "QX"))
    halved = model.solve("tm[Northia,manu,Southia]*=0.5")
    moved = np.abs(now(halved, "TM") - before(halved, "TM"))
    assert (moved > 1e-14).sum() == 1 and moved[0, 1, 2] == pytest.approx(before(halved, "TM")[0, 1, 2] / 2)
    assert "they add up" in model.solve("dabtm=0.1", "TM=0").notes[-1]


def test_a_free_trade_area_removes_the_tariffs_among_its_members_alone(model, free_trade):
    result = model.solve(scenario="Free trade area[southia, EASTIA]")
    wanted = before(result, "TM").copy()
    wanted[1:3, :, 1:3] = 0
    close(now(result, "TM"), wanted, atol=1e-15)
    assert result.scenario == "free-trade-area[Eastia,Southia]"
    assert percent(result, "QMR")[1, 1, 2] > 0 > percent(result, "QMR")[0, 1, 2]
    everyone = model.solve(scenario="free-trade-area[Northia,Eastia,Southia,Westia]")
    close(now(everyone, "QX"), now(free_trade, "QX"))
    with pytest.raises(InputError, match="two or more"):
        model.solve(scenario="free-trade-area[Eastia]")
    with pytest.raises(InputError, match=r"Did you mean .*Eastia"):
        model.solve(scenario="free-trade-area[Estia,Southia]")


@pytest.mark.parametrize("switch", ["omegae", "omegat"])
def test_homogeneous_exports(model, switch):
    result = model.solve("TM=0", f"{switch}=inf")
    sold, price = now(result, "QER")[..., :4], now(result, "PE")[:, None, :4]
    close((now(result, "PER")[..., :4] - price) * (sold > 0), 0, atol=1e-12)
    close(sold.sum(axis=1), now(result, "QE")[:, :4])
    assert np.allclose(now(result, "PD"), price[:, 0]) == (switch == "omegat")
    large = model.solve("TM=0", "omegae=1e5", f"{switch}=1e5")
    close(percent(large, "QX"), percent(result, "QX"), atol=0.01)


# The traps


def test_the_base_cpi_is_not_one(free_trade):
    final = before(free_trade, "PQD") * (
        before(free_trade, "QCD")[:, 0] + before(free_trade, "QGD") + before(free_trade, "QINVD")
    )
    index = (final / final.sum(axis=0) * now(free_trade, "PQD")).sum(axis=0)
    close(index, before(free_trade, "CPI"))
    assert (index > 1.001).all()


def test_the_reference_basket_is_not_neutral(model, free_trade):
    alone = model.solve("TM=0", "ref=0", "ref[Northia]=1")
    assert now(alone, "ER")[0] == pytest.approx(1)
    assert np.abs(percent(alone, "QX") - percent(free_trade, "QX")).max() > 1e-3
    sales = example().exports.sum(axis=0)
    assert now(free_trade, "ER")[:4] @ sales / sales.sum() == pytest.approx(1)
    with pytest.raises(InputError, match="Set it to 1 for at least one"):
        model.solve("ref=0")


def test_a_small_source_follows_total_imports_whatever_its_own_tariff_does(model):
    shock = "TM[Eastia,agri,Westia]+=0.5"
    small, large = model.solve(shock), model.solve(shock, "small=0")
    assert percent(small, "QMR")[1, 0, 3] == pytest.approx(percent(small, "QM")[0, 3])
    assert percent(large, "QMR")[1, 0, 3] < -30 < -5 < percent(small, "QMR")[1, 0, 3]
    assert "QMS" in set(small.to_frame().variable) - set(large.to_frame().variable)
    every = model.solve("TM=0", "small=1")
    close(percent(every, "QMR")[0, :, 1], percent(every, "QM")[:, 1])


def test_a_peg_needs_the_swap_of_kapworsys(model):
    regions = "Eastia|Southia"
    with pytest.raises(NoSolution, match=r"do not add up to zero.*pegged"):
        model.solve("TM=0", swaps=f"KAPWOR[{regions}]=ER[{regions}]")
    by_hand = model.solve("TM=0", swaps=[f"KAPWOR[{regions}]=ER[{regions}]", "ERPI=KAPWORSYS"])
    close(now(by_hand, "QX"), now(model.solve("TM=0", closure="pegged[Eastia,Southia]"), "QX"))


def changed(sam, **blocks):
    return closed(replace(sam, **blocks))


def test_a_regions_trade_with_itself_is_an_ordinary_flow_even_if_tiny(free_trade):
    assert before(free_trade, "TM")[3, :, 3].any() and percent(free_trade, "QMR")[3, :, 3].all()
    trade = example().trade.copy()
    trade[:, 0, 0] = 1e-5
    result = xlcge.calibrate("globe", changed(example(), trade=trade), small=0).solve(
        "TM[Northia,*,Northia]=0.2"
    )
    price = now(result, "PMR")[0, :, 0] / now(result, "PML")[:, 0]
    close(
        now(result, "QMR")[0, :, 0], 1e-5 * (1 + percent(result, "QML")[:, 0] / 100) * price**-4, rtol=1e-10
    )
    assert (percent(result, "QMR")[0, :, 0] < -20).all()


def test_margins_are_not_imports_and_globe_pays_no_tariff(model):
    result, sam = model.solve("dabtm=0.1"), example()
    close(before(result, "QM")[:, :4], sam.imports + sam.tariff.sum(axis=1))
    close(now(result, "PMR")[:, 2, 4], now(result, "PWE")[2, 4, :4])
    assert now(result, "QT").sum() == pytest.approx(now(result, "QM")[2, 4])
    assert before(result, "QMR")[:, 2, :4].any()


def test_a_negative_income_tax_is_scaled_into_a_larger_subsidy():
    sam = changed(example(), factor_tax=0.5 * example().factor_use.sum(axis=1))
    assert (sam.income_tax < 0).all()
    model = xlcge.calibrate("globe", sam)
    scaled, added = model.solve("TYHADJ=1.05"), model.solve("DTYH=0.01")
    assert (now(scaled, "KAPGOV") < 0).all() and (now(added, "KAPGOV") > 0).all()
    assert "larger subsidy" in scaled.notes[-1] and "larger subsidy" not in "".join(added.notes)


def test_taxes_are_differences_of_gtaps_value_headers(shared):
    result = xlcge.calibrate("globe", shared / "data" / "gtap" / "3x3").solve()
    cells = pandas.read_csv(shared / "reference" / "globe" / "3x3.sam.csv")
    for prefix, revenue in (("te:", "ETAX"), ("tm:", "MTAX")):
        paid = cells[cells.row.str.startswith(prefix)].groupby("region", sort=False).value.sum()
        close(before(result, revenue), paid)


def test_all_buyers_face_one_sales_tax(free_trade):
    sam = example()
    price = sam.demand / (sam.demand - sam.sales_tax)
    close(before(free_trade, "QGD"), sam.government / price)
    close(before(free_trade, "QCD")[:, 0], sam.consumption[:, 0] / price)


@pytest.mark.parametrize("name", ["sigmac", "sigmam", "sigmax", "sigmava"])
def test_an_elasticity_of_one_is_the_cobb_douglas_limit(model, name):
    one, *near = (
        percent(model.solve("TM=0", f"{name}={value!r}"), "QX") for value in (1, 1 - 1e-9, 1 + 1e-9)
    )
    close(near, [one, one], atol=1e-7)


def test_adx_does_nothing_in_a_leontief_top_nest(model):
    idle = model.solve("leontief=1", "ADXADJ=1.05")
    assert not percent(idle, "QX").round(10).any() and "ADX does nothing" in idle.notes[-1]
    assert (percent(model.solve("sigmax=0", "ADXADJ=1.05"), "RGDP") > 5).all()
    fixed = model.solve("leontief=1", "TM=0")
    close(percent(fixed, "QVA"), percent(fixed, "QX"), atol=1e-10)


def test_all_trade_deficits_can_be_scaled_together(model):
    result = model.solve("KAPWOR*=0.5")
    close(now(result, "KAPREG").sum(axis=0), before(result, "KAPWOR") / 2, atol=1e-7)


def test_globes_own_prices_are_in_its_own_currency(model, free_trade):
    result = model.solve("TM=0", "ER[glo]=3")
    assert now(result, "PE")[2, 4] == pytest.approx(3 * now(free_trade, "PE")[2, 4])
    for name in ("PT", "PWE", "PWM", "QX"):
        close(now(result, name), now(free_trade, name))


# Welfare


def test_the_equivalent_variation_buys_the_new_utility_at_base_prices(mixed):
    beta, least = now(mixed, "beta"), now(mixed, "qcdconst")
    utility = [((read(mixed, "QCD") - least) ** beta).prod(axis=0) for read in (before, now)]
    spare = before(mixed, "HEXP") / 2
    close(now(mixed, "EVH"), spare * (utility[1] / utility[0] - 1))


def test_the_worlds_compensating_variation_is_in_one_currency(model, free_trade):
    inflated = model.solve("TM=0", "CPI[Eastia]*=100", "ref[Eastia]=0")
    assert now(inflated, "CV") == pytest.approx(now(model.solve("TM=0", "ref[Eastia]=0"), "CV"))
    parts = {source: part for source, _, part in split_welfare(ShockPath(free_trade)).by_source}
    assert sum(parts.values()) == pytest.approx(now(free_trade, "CV")) and abs(parts[TERMS_OF_TRADE]) < 1e-6


def test_a_mistaken_shock_is_told_what_would_work(model):
    for settings, swaps, words in (
        ("TM[agri]=0", (), r"as in TM\[\*,agri,\*\]"),
        ("ER[Eastia]=1.1", (), "a closure such as pegged"),
        ("TM=0", ["KAPWOR=ER"], r"ER\[glo\] is fixed already.*the closure pegged"),
    ):
        with pytest.raises(InputError, match=words):
            model.solve(settings, swaps=swaps)


def two_households():
    sam = example()
    part = np.array([0.5, 0.3, 0.2])
    blocks = sam.blocks | {
        "consumption": sam.consumption * np.stack([part, 1 - part], axis=1)[..., None],
        "factor_income": sam.factor_income * np.stack([part, 1 - part])[..., None],
        "income_tax": sam.income_tax * [[0.2], [0.8]],
    }
    left = blocks["factor_income"].sum(axis=1) - blocks["income_tax"] - blocks["consumption"].sum(axis=0)
    return WorldSam.of(replace(sam.sets, households=("poor", "rich")), blocks | {"saving": left})


@pytest.mark.parametrize(("sam", "closure"), [(example, None), (two_households, "pegged + unemployment")])
def test_each_regions_split_adds_up_and_the_terms_of_trade_cancel(sam, closure):
    result = xlcge.calibrate("globe", sam()).solve(MIXED[: -4 if closure else None], closure=closure)
    split = xlcge.decompose_welfare(result)
    totals = split.groupby("region", sort=False).sum()
    close(totals.EV, now(result, "EVR"), rtol=1e-7)
    close(totals.CV, now(result, "CVR"), rtol=1e-7)
    terms = split.EV.xs(TERMS_OF_TRADE, level="source")
    assert abs(terms.sum()) < 1e-9 * terms.abs().max() and terms.abs().min() > 1


# Hard cases


@pytest.mark.parametrize("factor", [1e9, 1e-6])
def test_the_sams_units_change_no_percent(free_trade, factor):
    sam = WorldSam.of(example().sets, {name: factor * block for name, block in example().blocks.items()})
    close(percent(xlcge.calibrate("globe", sam).solve("TM=0"), "QMR"), percent(free_trade, "QMR"), atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sam",
    [
        lambda: world(3, 2, 3, services=0),
        lambda: world(4, 3, 4, services=2, sparse=0.6, seed=2),
        lambda: world(1, 1, 2),
        lambda: world(2, 2, 1),
    ],
)
def test_worlds_without_margins_with_few_flows_or_of_one_sector(sam):
    model = xlcge.calibrate("globe", sam())
    result = model.solve("TM+=0.1")
    assert all(check.passed for check in check_model(model._calibration))
    assert not now(result, "QMR")[before(result, "QMR") == 0].any() and np.isfinite(result.values).all()
    assert result.to_frame().query("variable == 'QMR'").base.min() > 0


@pytest.mark.parametrize(
    "setting", ["sigmac=0", "sigmam=0", "omegat=0", "sigmava=0.05", "sigmam=1000", "omegae=0"]
)
def test_extreme_elasticities(model, setting):
    assert abs(model.solve("TM*=0.9", setting).walras) < 1e-12


def test_one_step_and_ten_give_one_answer_by_either_method(model):
    whole = model.solve("TM+=1", "TS*=2")
    close(now(model.solve("TM+=1", "TS*=2", steps=10, method="root"), "QMR"), now(whole, "QMR"), rtol=1e-9)


@pytest.mark.parametrize(
    ("setting", "error", "words"),
    [
        ("TM=-1", NoSolution, "of this shock"),
        ("KAPWOR[Eastia]+=1000", NoSolution, "opposite change"),
        ("PM=2", InputError, "is endogenous"),
        ("TM[Nortia]=0", InputError, "Did you mean Northia"),
        ("sigmam=inf", InputError, "only omegat and omegae can"),
        ("sigmac=-1", InputError, "cannot be negative"),
        ("tm0=0", InputError, "Set TM itself"),
    ],
)
def test_what_cannot_be_solved_is_explained(model, setting, error, words):
    with pytest.raises(error, match=words):
        model.solve(setting)


def test_a_global_sam_and_a_one_country_model_do_not_mix():
    with pytest.raises(InputError, match="--region"):
        xlcge.calibrate("pep", example())
