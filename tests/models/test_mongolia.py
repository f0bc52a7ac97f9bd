"""The Mongolia model in Python: the reference runs, and then what must hold on our own example."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import xlcge
from tests.support.economies import GAPS, random_sam
from tests.support.mongolia import FTA, MIXED, RUNS, by_cell, data_folder, largest_gap
from xlcge.analysis.checks import check_model
from xlcge.analysis.explanation import explain, single_result
from xlcge.analysis.path import ShockPath
from xlcge.errors import InputError, NoSolution
from xlcge.models.catalogue import family

SAM = family("mongolia").example()
CLOSURES = ("direct-tax", "vat", "deficit")
SWITCHES = ("wminbar[Unsk,urban]*=0.8", "wminbar[Skil,total]*=1.3")  # one floor stops binding, one starts


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("mongolia")


@pytest.fixture(scope="module")
def dynamic():
    return xlcge.calibrate("mongolia", periods=4, base_year=2024)


class Levels:
    """`levels("xa", "cCrop", "hRural")` is a value; with fewer labels, an array of all that start so."""

    def __init__(self, result, period=""):
        rows = by_cell(result.to_frame().to_dict("records"))
        self.cells = {
            tuple(filter(None, key[1:])): pair for key, pair in rows.items() if key[0] == str(period)
        }

    def __call__(self, *key, column=1):
        if key in self.cells:
            return self.cells[key][column]
        return np.array([pair[column] for cell, pair in self.cells.items() if cell[: len(key)] == key])

    def base(self, *key):
        return self(*key, column=0)

    def growth(self, *key):
        return self(*key) / self.base(*key)


def solution_sam(result):
    item = result.calibration.definition.solutionSAM
    return result.values[item.span].reshape(item.shape)


def cell(result, row, column):
    labels = result.calibration.sam.labels
    return solution_sam(result)[labels.index(row), labels.index(column)]


def without_tables(*cycles):
    """The example's SAM alone, with each amount added to the payments around a cycle of accounts."""
    values = SAM.values.copy()
    for amount, *accounts in cycles:
        for payer, receiver in zip(accounts, (*accounts[1:], accounts[0]), strict=True):
            values[SAM.labels.index(receiver), SAM.labels.index(payer)] += amount
    return replace(SAM, values=values, tables={}, parameters=())


def paid(row, column):
    return SAM.values[SAM.labels.index(row), SAM.labels.index(column)]


def untaxed_households():
    return without_tables(*((-paid("dirtx", h), h, "dirtx", "Govnt") for h in ("hRural", "hUrban")))


@pytest.mark.parametrize("run", RUNS)
def test_the_reference_runs(shared, tmp_path, run):
    data, periods, closure, settings = RUNS[run]
    model = xlcge.calibrate("mongolia", data_folder(shared, data, tmp_path), periods=periods)
    rows = model.solve(settings, closure=closure).to_frame().to_dict("records")
    assert largest_gap(shared, run, rows) < 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("sam", [SAM, without_tables()], ids=["with tables", "alone"])
def test_calibration_gives_back_the_sam_without_a_solver_step(sam):
    calibration = xlcge.calibrate("mongolia", sam)._calibration
    assert calibration.sam.labels == sam.labels
    assert calibration.base[calibration.definition.solutionSAM.span] == approx(
        sam.values.ravel(), 1e-12, 1e-9
    )
    assert calibration.start().error < 1e-13


@pytest.mark.slow
@pytest.mark.parametrize(
    ("closure", "swaps", "fixed", "moved"),
    [
        ("direct-tax", [], ["rsg", "vattxadj"], "dirtxhadj"),
        ("vat", [], ["rsg", "dirtxhadj"], "vattxadj"),
        ("deficit", [], ["dirtxhadj", "vattxadj"], "rsg"),
        (None, ["savadj=xf[Invst]"], ["xf"], "savadj"),
        (None, ["savhadj=xf[Invst]"], ["xf"], "savhadj"),
        ("vat", ["savf=xf[Invst]"], ["xf"], "savf"),
        (None, ["er=cpit"], ["cpit"], "er"),
    ],
)
def test_each_closure_fixes_what_it_says_and_balances_the_sam(model, closure, swaps, fixed, moved):
    result = model.solve(
        [text for text in MIXED if not text.startswith("savadj")], closure=closure, swaps=swaps
    )
    levels, sam = Levels(result), solution_sam(result)
    assert all(np.all(levels.growth(name) == approx(1, 1e-12)) for name in fixed)
    assert abs(levels.growth(moved) - 1) > 1e-3
    assert sam.sum(axis=0) == approx(sam.sum(axis=1), 1e-11, 1e-7)


@pytest.mark.slow
def test_the_checks_pass(dynamic):
    assert [check for check in check_model(dynamic._calibration) if not check.passed] == []


def test_the_units_of_the_sam_do_not_matter():
    sam = without_tables()
    small, large = (
        xlcge.calibrate("mongolia", replace(sam, values=sam.values * unit)).solve(FTA) for unit in (1e-6, 1e9)
    )
    for name in ("xp", "xm", "ewage", "welf"):
        assert Levels(small).growth(name) == approx(Levels(large).growth(name), 1e-9)


def test_sectors_that_lack_a_flow_solve_without_it():
    sam = random_sam(len(GAPS) + 1, lacking=dict(enumerate(GAPS)))
    result = xlcge.calibrate("mongolia", sam, periods=2).solve(scenario="zero-tariff")
    assert np.isfinite(result.to_frame().value).all() and np.isfinite(result.summary().value).all()
    assert solution_sam(result).sum(axis=0) == approx(solution_sam(result).sum(axis=1), 1e-11, 1e-9)
    assert not solution_sam(result)[result.calibration.sam.values == 0].any()


@pytest.mark.slow
def test_a_large_shock_gives_one_answer_however_it_is_solved(model):
    ways = [{}, {"steps": 10}, {"method": "root"}]
    first, *others = (Levels(model.solve("wpm*=2", *SWITCHES, **way))("xp") for way in ways)
    assert all(other == approx(first, 1e-9) for other in others)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sigmap", "sigmav", "sigmam", "sigmaw", "sigmac", "sigmaf"])
def test_an_elasticity_near_one_loses_no_digits(model, name):
    at_one, near = (Levels(model.solve(f"{name}={value}", FTA))("xp") for value in (1, 1 + 1e-9))
    assert near == approx(at_one, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["omegas", "sigmac", "sigmax[cCrop]", "omegakt", "omegak", "omegar", "etae[cMeat]"]
)
def test_an_elasticity_in_the_thousands_is_close_to_infinity(model, name):
    large, limit = (
        Levels(model.solve(f"{name}={value}", "tm*=0.95")).growth("xp") for value in (9000, "inf")
    )
    assert large - 1 == approx(limit - 1, abs=2e-5)
    assert np.abs(limit - 1).max() > 2e-4


# The labour market


def test_floors_switch_either_way_in_one_run(model):
    assert model.solve().notes[-1] == "The minimum wage binds for Unsk urban."
    result = model.solve(SWITCHES)
    levels = Levels(result)
    assert levels("ue", "Unsk", "urban") == approx(0.03, abs=1e-13)
    assert levels("ewage", "Unsk", "urban") > 1.01 * levels("wmin", "Unsk", "urban")
    assert levels("ewage", "Skil", "total") == approx(levels("wmin", "Skil", "total"), 1e-12)
    assert levels("ue", "Skil", "total") > 0.05
    assert list(levels("floor_binds")) == [0, 0, 1]
    assert result.notes[-2] == "The minimum wage binds for Skil total."
    assert "lift the wage of Unsk urban off the minimum wage" in result.notes[-1]


@pytest.mark.parametrize(("factor", "binds"), [(1.02, 1), (0.98, 0)])
def test_a_base_at_the_corner_can_leave_it_either_way(model, factor, binds):
    result = model.solve("wmin0[Skil]=1", f"wminbar[Skil]*={factor}")
    assert Levels(result)("floor_binds", "Skil", "total") == binds
    assert xlcge.decompose_welfare(result).EV.sum() == approx(result.summary().value["EV"], 1e-7, 1e-9)


def test_omegam_decides_the_segments(model):
    usual, swapped = Levels(model.solve(FTA)), Levels(model.solve("omegam[Unsk]=inf", "omegam[Skil]=1", FTA))
    for levels, apart, whole in ((usual, "Unsk", "Skil"), (swapped, "Skil", "Unsk")):
        segments = {key[1:] for key in levels.cells if key[0] == "ls"}
        assert segments == {(apart, "rural"), (apart, "urban"), (whole, "total")}
        assert [key for key in levels.cells if key[0] == "migr"] == [("migr", apart)]
        assert levels.growth("nfr", "aFarm", whole) == approx(levels.growth("nfr", "aServ", whole), 1e-12)
        assert levels.growth("nfr", "aFarm", apart) != approx(levels.growth("nfr", "aServ", apart), 1e-4)


def test_a_shock_to_a_segment_that_is_not_in_use_is_noted(model):
    result = model.solve("uemin[Unsk,total]=0.2")
    assert any("uemin[Unsk,total] has no effect" in note and "omegam" in note for note in result.notes)
    assert Levels(result).growth("xp") == approx(1, 1e-12)
    assert any("wminbar[Unsk,total]" in note for note in model.solve("wminbar[Unsk,total]*=1.1").notes)


def test_raising_a_minimum_wage_that_was_never_given_is_noted(model):
    notes = model.solve("wminbar*=1.1").notes
    assert "The minimum wage of Unsk rural is below 1% of the wage" in notes[-1]
    assert not any("below 1%" in note for note in model.solve("wminbar[Skil]*=1.01", FTA).notes)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("ue0[Skil]=0.01", r"ue0\[Skil,total\] is 0.01, which is below the lowest rate"),
        ("wmin0=1.1", "must be from 0 to 1"),
        ("migr00[Unsk]=12000", "units of labvol00"),
        ("omegak=-1", "cannot be negative"),
        ("sigmam=inf", "cannot be infinite"),
        ("pm=1", "is endogenous"),
    ],
)
def test_bad_settings_are_refused(model, setting, message):
    with pytest.raises(InputError, match=message):
        model.solve(setting)


def test_calculated_defaults_follow_what_they_are_made_of():
    levels = Levels(xlcge.calibrate("mongolia", without_tables(), uemin0=0.04).solve())
    assert levels("ue") == approx(0.04)
    assert levels("kstock") == approx(10 * levels("ks"))


@pytest.mark.slow
def test_decompositions_stay_exact_across_the_corners(model):
    result = model.solve(
        SWITCHES,
        MIXED,
        "lambdaf[aFarm]*=1.02",
        "lprod*=1.01",
        "pop*=1.01",
        "lsbar*=1.01",
        "wminbar[Unsk]*=0.9",
    )
    path, summary = ShockPath(result), result.summary().value
    assert len(path.corners) == 2
    by_source = xlcge.decompose_welfare(result)
    assert by_source.sum().to_list() == approx([summary["EV"], summary["CV"]], 1e-8)
    parts = xlcge.decompose_shocks(result, "variable").query("variable == 'ue' and index2 == 'urban'")
    assert parts.change.sum() == approx(0.03 - 0.09, 1e-8)
    for name in ("ue[Skil,total]", "ewage[Unsk,urban]", "migr[Unsk]"):
        found = explain(path, single_result(name, result.calibration.names))
        assert sum(cause.part for cause in found.causes) == approx(found.change, 1e-7)


# The traps


def test_margins_are_per_unit_and_bear_sales_and_export_tax_but_no_vat(model):
    result = model.solve("wpm*=1.3", "tcd[cServ,Margn]=0.1", "tmgd*=1.2")
    v, at = Levels(result), ("CON", "cManu", "China")
    margin = v("ptmg", "cManu")
    border = v("wpm", *at[1:]) * (1 + v("tm", *at).sum()) * (1 + v("tvm", *at))
    assert v("pm", *at) == approx(border + v("tmgm", *at) * margin, 1e-12)
    at = "cMeat", "China"
    assert v("wpe", *at) == approx((v("pe", *at) + v("tmge", *at) * v("ptmg", "cMeat")) * (1 + v("te", *at)))
    at = "cMeat", "DelSt"  # which has no imports
    assert v("pa", *at) * v("xa", *at) / v("xdd", *at) == approx(
        (v("pd", "cMeat") + v("tmgd", *at) * v("ptmg", "cMeat")) * (1 + v("tcd", *at))
    )
    assert margin == approx(1.1 * v("pd", "cServ"), 1e-12)
    assert solution_sam(result).sum(axis=0) == approx(solution_sam(result).sum(axis=1), 1e-11, 1e-7)


def test_margin_rates_do_nothing_where_there_are_no_margins(model):
    result = model.solve("tmgd[cServ]=0.2")
    assert ("ptmg", "cServ") not in Levels(result).cells
    assert Levels(result).growth("pa") == approx(1, 1e-12)
    assert any("has no margins" in note for note in result.notes)


def test_rents_of_barriers_reach_the_government_only_by_its_share(model):
    result = model.solve("tm[*,*,*,NTB]*=2")
    v = Levels(result)
    assert v.growth("trf", "Govnt", "ntbY") == approx(v.growth("taxrev", "ntbY"), 1e-12)
    assert v("yg") == approx(v("taxrev").sum() - v("taxrev", "ntbY") + v("trf", "Govnt").sum(), 1e-12)
    assert cell(result, "Govnt", "ntbY") == approx(0.4 * v("taxrev", "ntbY"), 1e-2)


def test_new_rents_and_transfers_start_from_zero():
    rents = [paid("ntbY", k) for k in SAM.labels]
    cycles = [
        cycle
        for k, rent in zip(SAM.labels, rents, strict=True)
        if rent
        for cycle in ((-rent, k, "ntbY", "Govnt"), (rent, k, "imptx", "Govnt"))
    ]
    owned = paid("Firms", "ntbY")
    sam = without_tables(
        *cycles, (-owned, "ntbY", "Firms", "Govnt"), (owned, "Govnt", "Firms"), (owned, "ntbY", "Govnt")
    )
    assert not sam.values[:, SAM.labels.index("ntbY")].any()
    result = xlcge.calibrate("mongolia", sam).solve("tm[*,*,*,NTB]=0.05", "gtr[Firms]+=7", "wtr[Land]=50")
    assert cell(result, "Govnt", "ntbY") == approx(Levels(result)("taxrev", "ntbY"))
    assert cell(result, "Govnt", "ntbY") > 100
    assert cell(result, "Land", "BOP") == approx(50)


def test_imports_by_regime_are_in_user_prices_and_each_agent_pays_its_regimes(model):
    v = Levels(model.solve("tm[CON,cManu,*,TAR]=0.6", "sigmam[cManu]=0"))
    assert v.base("xmtr", "CON", "cManu") == approx(
        v.base("xm", "CON", "cManu") @ v.base("pm", "CON", "cManu")
    )
    assert v.base("xmtr", "CON", "cManu") > 1.2 * v.base("xm", "CON", "cManu").sum()
    for agent, regime in (("hUrban", "CON"), ("aManu", "INT")):
        at = "cManu", agent
        home = (1 + v("tcd", *at)) * (v("pd", "cManu") + v("tmgd", *at) * v("ptmg", "cManu")) * v("xdd", *at)
        imported = (1 + v("tcm", *at)) * v("pmt", regime, "cManu") * v("xmt", *at)
        assert v("pa", *at) * v("xa", *at) == approx(home + imported, 1e-12)
    assert v.growth("pmt", "CON", "cManu") > 1.2 > v.growth("pmt", "INT", "cManu")


def test_money_is_neutral_only_if_every_minimum_wage_is_indexed(model):
    v = Levels(model.solve("er*=1.5"))
    assert all(v.growth(name) == approx(1.5, 1e-11) for name in ("pa", "nfr", "wmin", "yg", "gdpmp"))
    assert all(v.growth(name) == approx(1, 1e-11) for name in ("xp", "wpe", "rsg", "savf", "welf", "ue"))
    v = Levels(model.solve("er*=1.5", "omegap[Unsk,urban]=0.5"))
    assert v.growth("wmin", "Unsk", "urban") < 1.3
    assert v("ue", "Unsk", "urban") == approx(0.03)


@pytest.mark.slow
def test_a_closure_needs_the_tax_that_it_moves():
    model = xlcge.calibrate("mongolia", untaxed_households(), periods=2)
    with pytest.raises(InputError, match=r"cannot raise the revenue\. Choose the closure deficit"):
        model.solve(FTA, closure="direct-tax")
    result = model.solve(FTA)
    assert result.closure.name == "deficit"
    assert any("closure deficit takes its place" in note for note in result.notes)

    payers = [label for label in SAM.labels if paid("vattx", label)]
    moves = [
        (
            (-paid("vattx", p), p, "vattx", "Govnt"),
            (paid("vattx", p), p, "prdtx" if p[0] == "a" else "indtx", "Govnt"),
        )
        for p in payers
    ]
    with pytest.raises(InputError, match=r"vattxadj multiplies .* cannot raise the revenue"):
        xlcge.calibrate("mongolia", without_tables(*sum(moves, ()))).solve(FTA, closure="vat")


def test_limits_that_leave_no_solution_are_reported(model):
    with pytest.raises(NoSolution, match=r"xe\[cMeat,.*undetermined.*etae"):
        model.solve("sigmaz[cMeat]=inf", "etae[cMeat]=inf", FTA)
    with pytest.raises(NoSolution, match=r"xe\[cMeat,China\]\) reaches zero"):
        model.solve("sigmaz[cMeat]=inf", "etae[cMeat,China]=inf", "wpebar[cMeat,China]*=0.6")


def test_migration_is_in_workers_and_the_capital_stock_in_the_sams_units(dynamic):
    result = dynamic.solve("scale=0.001")
    start, first = Levels(result, 0), Levels(result, 1)
    assert (start("migr", "Unsk"), start("kstock")) == approx((12, 260_000))
    assert start("ls", "Unsk", "urban") - start("lsbar", "Unsk", "urban") == approx(12)
    assert first("kstock") == approx(0.95 * 260_000 + start("xf", "Invst"))


def test_negative_stock_changes_and_subsistence_are_no_errors(model):
    result = model.solve("frisch=-1.05", FTA)
    assert result.calibration.base[result.calibration.definition.theta.span].min() < 0
    assert Levels(result)("xa", "cMeat", "DelSt") == approx(paid("cMeat", "DelSt"))
    assert paid("cMeat", "DelSt") < 0


def test_a_nest_whose_volumes_differ_in_sign_has_fixed_proportions():
    tables = dict(SAM.tables)
    for name, sign in (("xddY00", -1), ("xmtY00", 1)):
        lines = dict(tables[name].cells)
        for level in {line[0] for line in lines}:
            for agent, amount in (("DelSt", 10 * sign), ("aManu", -10 * sign)):
                lines[level, "cMeat", agent] = lines.get((level, "cMeat", agent), 0) + amount
        tables[name] = replace(tables[name], cells=lines)
    v = Levels(xlcge.calibrate("mongolia", replace(SAM, tables=tables)).solve("tm=0"))
    assert (v.growth("xmt", "cMeat", "DelSt"), v.growth("xdd", "cMeat", "DelSt")) == approx((1, 1), 1e-12)
    assert v.growth("xmt", "cMeat", "aManu") > 1.1


@pytest.mark.slow
@pytest.mark.parametrize("sigmax", [2, "inf"])
def test_exports_out_of_stocks_leave_supply_in_fixed_proportions(sigmax):
    sold = 1.5 * Levels(xlcge.calibrate("mongolia").solve())("xd", "cOre")
    tables = dict(SAM.tables)
    for name, other, amount in (("xddY00", "DelSt", -sold), ("XEY00", "China", sold)):
        lines = dict(tables[name].cells)
        for level in ("Base", "Marg", "User"):
            lines[level, "cOre", other] = lines.get((level, "cOre", other), 0) + amount
        tables[name] = replace(tables[name], cells=lines)
    sam = without_tables((-sold, "BOP", "Invst", "DelSt", "cOre"), (sold, "BOP", "China", "cOre"))
    v = Levels(xlcge.calibrate("mongolia", replace(sam, tables=tables), sigmax={"cOre": sigmax}).solve(FTA))
    assert v.base("xd", "cOre") < 0
    assert v.growth("xd", "cOre") == approx(v.growth("xet", "cOre"), 1e-12)
    assert v("pd", "cOre") != approx(v("pet", "cOre"), 1e-4)


def test_a_regime_may_run_down_its_stocks_of_an_import():
    regimes = [
        "STK" if a == "DelSt" else r for a, r in zip(SAM.labels, SAM.attributes["regime"], strict=True)
    ]
    alone = replace(without_tables(), attributes={**SAM.attributes, "regime": tuple(regimes)})
    model = xlcge.calibrate("mongolia", alone)
    result = model.solve("tm=0")
    v = Levels(result)
    assert np.all(v("xm", "STK", "cMeat") < 0) and v("xm", "STK", "cMeat").size
    assert any("xm is negative" in note for note in result.notes)
    with_tables = xlcge.calibrate("mongolia", model._calibration.sam)
    assert Levels(with_tables.solve("tm=0"))("xm") == approx(v("xm"), 1e-10)


# Dynamics


def test_the_baseline_meets_gdp_growth_by_productivity(dynamic):
    frame = dynamic.solve("ggdp[2026]=0.01").to_frame()
    gdp, productivity = (
        frame[frame.variable == name].set_index("period").value for name in ("rgdpmp", "lprod")
    )
    assert list(gdp.index) == [0, 1, 2, 3, 4]
    assert gdp.pct_change()[1:].to_list() == approx([0.045, 0.01, 0.045, 0.045], 1e-10)
    assert productivity[0] == 1 < productivity[1] > productivity[2]


@pytest.mark.parametrize("closure", CLOSURES)
def test_a_policy_run_without_a_shock_gives_back_the_baseline(dynamic, closure):
    frame = dynamic.solve(closure=closure).to_frame()
    assert frame.value.to_numpy() == approx(frame.base.to_numpy(), 1e-10, 1e-8)


def test_a_policy_run_takes_productivity_and_the_baselines_tax_as_given(dynamic):
    result = dynamic.solve("tm[*,*,*,TAR]@2026=0", closure="deficit")
    before, during, after = (Levels(result, period) for period in (1, 2, 3))
    assert before.growth("rgdpmp") == approx(1, 1e-12)
    assert during.growth("rgdpmp") != approx(1, 1e-4)
    assert during.growth("lprod") == during.growth("dirtxhadj") == 1 != during("dirtxhadj")
    assert after("tm") == approx(after.base("tm"))
    assert after("kstock") - after.base("kstock") == approx(
        during("xf", "Invst") - during.base("xf", "Invst")
    )
    assert after("lsbar") == approx(1.014 * during("ls"))
    for period in result.periods:
        assert solution_sam(period).sum(axis=0) == approx(solution_sam(period).sum(axis=1), 1e-11, 1e-7)


def test_notes_say_in_which_periods_a_floor_binds(dynamic):
    notes = dynamic.solve("wminbar[Unsk,urban]*=1.2", "wminbar[Skil,total]@2028*=1.5").notes
    assert "In periods 1 (2025) to 3 (2027): The minimum wage binds for Unsk urban." in notes
    assert "In period 4 (2028): The minimum wage binds for Unsk urban and Skil total." in notes


def test_full_employment_is_exactly_zero_unemployment():
    model = xlcge.calibrate("mongolia", without_tables(), periods=3, omegam=1, ue0={"Unsk,urban": 0.002})
    rates = model.solve("tm=0").to_frame().query("variable == 'ue' and period > 0")
    assert set(rates.base) == set(rates.value) == {0}


def test_years_must_be_those_of_the_run(dynamic):
    with pytest.raises(InputError, match=r"from 1 \(2025\) to 4 \(2028\)"):
        dynamic.solve("tm@2024=0")
    with pytest.raises(InputError, match="give the base year first"):
        xlcge.calibrate("pep", periods=2).solve("ttim@2025=0")
    assert not xlcge.calibrate("pep", periods=2, base_year=2024).solve("ttim@2025=0").period(1).shocks
    with pytest.raises(InputError, match="give the number of periods too"):
        xlcge.calibrate("mongolia", base_year=2024)


def test_figures_per_head_appear_only_where_their_data_are_given(model):
    figures = model.solve().summary().value
    assert figures["gdp_per_head_ppp"] == approx(figures["gdp"] / 3200 / 8 * 2.4)
    assert not any(
        "per_head" in name for name in xlcge.calibrate("mongolia", without_tables()).solve().summary().index
    )
