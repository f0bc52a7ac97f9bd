"""The PEP model: against the authors' GAMS results, and against its equations in their original form."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import xlcge
from xlcge.analysis.checks import check_model
from xlcge.models.catalogue import calibration_for, family
from xlcge.simulation.names import is_legal_name

SHOCKS = "ttim*=0.4", "ttix[agr]+=0.05", "PWM[manu]*=1.1", "ttiw[low]+=0.03", "ttip[ser]+=0.02", "G*=1.05"
GOODS, INDUSTRIES = ("agr", "food", "manu", "ser", "adm"), ("agr", "ind", "ser", "adm")


class Levels:
    """`now("C", "agr", "rural")` and `base(...)`; a flow that does not exist is 0."""

    def __init__(self, result):
        self.rows = {(row[2], *filter(None, row[3:7])): row[7:9] for row in result.rows()}

    def base(self, *key):
        return self.rows.get(key, (0, 0))[0]

    def now(self, *key):
        return self.rows.get(key, (0, 0))[1]

    def growth(self, *key):
        return self.now(*key) / self.base(*key)


@pytest.fixture(scope="module")
def static():
    return xlcge.calibrate("pep")


@pytest.fixture(scope="module")
def dynamic():
    return xlcge.calibrate("pep", periods=4)


def reference(shared, name):
    with (shared / "reference" / "pep" / name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_the_static_model_equals_gams(shared):
    data = shared / "data" / "pep"
    result = xlcge.calibrate("pep", data / "SAM-V2_0.xls", params=data / "VAL_PAR.xlsx").solve("ttix*=0.75")
    found = {(row[2], row[3].lower(), row[4].lower()): row[7:9] for row in result.rows()}
    rows = reference(shared, "export-tax-cut.csv")
    assert len(rows) == 336
    for row in rows:
        expected = float(row["base"]), float(row["value"])
        mine = found[row["variable"], row["index1"], row["index2"]]
        assert mine == pytest.approx(expected, rel=0, abs=1e-7 * (abs(expected[0]) or 1)), row


def test_the_dynamic_model_equals_gams(shared):
    data = shared / "data" / "pep"
    model = xlcge.calibrate("pep", data / "SAM-V2_0.xls", periods=10, params=data / "val_par_dynamic.csv")
    result = model.solve(scenario="tariff-phase-out")
    found = {row[1:3]: row[7:9] for row in result.rows()}
    rows = reference(shared, "tariff-phase-out.csv")
    assert len(rows) == 30
    for row in rows:
        expected = float(row["base"]), float(row["value"])
        assert found[int(row["period"]), row["variable"]] == pytest.approx(
            expected, rel=0, abs=1e-7 * expected[0]
        )
    m, base = result.calibration.definition, result.calibration.base
    assert base[[m.alpha.offset, m.A_K.offset]] == pytest.approx([1.7638723929877902, 1.8805836053332268])


@pytest.mark.slow
@pytest.mark.parametrize("periods", [None, 2])
@pytest.mark.parametrize("file", ["pep/brazil-2015.csv", "sams/kenya-2019.csv"])
def test_other_published_sams_reproduce_their_base_and_solve(shared, file, periods):
    params = shared / "data/pep/brazil-2015-par.csv" if "brazil" in file else None
    model = xlcge.calibrate("pep", shared / "data" / file, periods=periods, params=params)
    result = model.solve("ttim*=0.5")
    first = result.periods[0].calibration
    assert first.sam_error()[0] < 1e-12 and first.start().error < 1e-12
    assert 0.5 < Levels(result).growth("TIMT") < 0.6


@pytest.mark.slow
def test_an_unbalanced_sam_is_refused(shared):
    with pytest.raises(xlcge.InputError, match=r"does not balance.*AG\.row pays"):
        xlcge.calibrate("pep", shared / "data/pep/costa-rica-unbalanced.xlsx")


@pytest.mark.parametrize("periods", [None, 3])
def test_its_own_checks_pass_and_its_names_suit_excel(periods):
    calibration = calibration_for("pep", family("pep").example(), periods=periods)
    assert [check for check in check_model(calibration) if not check.passed] == []
    names = [name for name in calibration.names.all if name]
    names += [f"{calibration.names.all[p]}eq" for p in calibration.system().unknowns]
    assert all(map(is_legal_name, names))
    assert len({name.lower() for name in names}) == len(names)


def test_without_shocks_it_is_on_a_balanced_growth_path():
    model = xlcge.calibrate("pep", periods=12, n=0.02, sh0O={"rural": -90}, ttdh0O=7, tr0O=3, ttdf0O=11)
    result = model.solve()
    first = Levels(result.period(1))
    for period in (2, 12):
        later = Levels(result.period(period))
        for key in first.rows:
            item = result.calibration.definition.items[key[0]]
            grows = (item.kind.scaled and key[0] not in ("TRG", "TRW")) or key[0] == "pop"
            expected = first.now(*key) * 1.02 ** ((period - 1) * grows)
            assert later.now(*key) == pytest.approx(expected, rel=1e-9, abs=1e-9), key


def test_homogeneity_over_time_needs_full_indexation(dynamic):
    doubled = "e*=2", "CAB*=2", "G*=2"
    x = Levels(dynamic.solve(*doubled).period(4))
    assert [x.growth("XST", "ind"), x.growth("KD", "cap", "ser"), x.growth("IR")] == pytest.approx(
        [1] * 3, rel=1e-10
    )
    assert [x.growth("PC", "food"), x.growth("YH", "urban")] == pytest.approx([2, 2], rel=1e-10)
    assert abs(Levels(dynamic.solve(*doubled, "eta=0").period(4)).growth("CTH_REAL", "rural") - 1) > 0.01


@pytest.mark.parametrize("kind", ["static", "dynamic"])
def test_gdp_measures_and_indices(kind, request):
    result = request.getfixturevalue(kind).solve(SHOCKS).periods[0]
    x = Levels(result)
    assert abs(x.growth("GDP_MP") - 1) > 0.005
    assert [x.now("GDP_IB"), x.now("GDP_FD")] == pytest.approx([x.now("GDP_MP")] * 2, rel=1e-12)
    assert x.base("GDP_MP") == pytest.approx(7535)

    volumes = [np.array([at("VA", j) for j in INDUSTRIES]) for at in (x.base, x.now)]
    before, after = (
        np.array([at("PVA", j) + at("TIP", j) / at("VA", j) for j in INDUSTRIES]) for at in (x.base, x.now)
    )
    fisher = np.sqrt(np.prod([after @ volume / (before @ volume) for volume in volumes]))
    assert x.now("PIXGDP") == pytest.approx(fisher, rel=1e-12)
    assert x.now("GDP_BP_REAL") == pytest.approx(x.now("GDP_BP") / fisher, rel=1e-12)

    sam = result.values[result.calibration.definition.solutionSAM.span].reshape(
        result.calibration.sam.values.shape
    )
    assert sam.sum(axis=0) == pytest.approx(sam.sum(axis=1), rel=1e-11)


def test_the_nests_are_the_authors_primal_functions(static):
    x = Levels(static.solve(SHOCKS))
    for power, total, parts in (
        (1 - 1 / 1.5, ("VA", "ind"), [(("LDC", "ind"), ("WC", "ind")), (("KDC", "ind"), ("RC", "ind"))]),
        (
            1 - 1 / 0.8,
            ("LDC", "ser"),
            [(("LD", kind, "ser"), ("WTI", kind, "ser")) for kind in ("low", "high")],
        ),
        (
            1 - 1 / 0.8,
            ("KDC", "agr"),
            [(("KD", kind, "agr"), ("RTI", kind, "agr")) for kind in ("cap", "land")],
        ),
        (1 - 1 / 2, ("Q", "food"), [(("IM", "food"), ("PM", "food")), (("DD", "food"), ("PD", "food"))]),
        (1 + 1 / 2, ("XST", "ind"), [(("XS", "ind", i), ("P", "ind", i)) for i in ("food", "manu", "ser")]),
        (
            1 + 1 / 2,
            ("XS", "agr", "agr"),
            [(("EX", "agr", "agr"), ("PE", "agr")), (("DS", "agr", "agr"), ("PL", "agr"))],
        ),
    ):
        before, after = (np.array([at(*volume) for volume, _ in parts]) for at in (x.base, x.now))
        beta = np.array([x.base(*price) for _, price in parts]) * before ** (1 - power)
        assert x.growth(*total) == pytest.approx(
            (beta @ after**power / (beta @ before**power)) ** (1 / power), rel=1e-11
        )
        per_margin = np.array([x.now(*price) for _, price in parts]) / (beta * after ** (power - 1))
        assert per_margin == pytest.approx(per_margin[0], rel=1e-11)


def test_intercepts_are_indexed_and_their_slopes_keep_the_base():
    model = xlcge.calibrate(
        "pep", eta=0.5, sh0O={"rural": -100}, ttdh0O={"urban": -50}, tr0O={"urban": 15}, ttdf0O=40
    )
    x = Levels(model.solve(SHOCKS))
    for flow, income, intercept, base in (
        (("SH", "rural"), ("YDH", "rural"), -100, 110),
        (("TDH", "urban"), ("YH", "urban"), -50, 230),
        (("TR", "GVT", "urban"), ("YH", "urban"), 15, 40),
        (("TDF", "firm"), ("YFK", "firm"), 40, 190),
    ):
        assert x.base(*flow) == pytest.approx(base)
        expected = intercept * x.now("PIXCON") ** 0.5 + (base - intercept) * x.growth(*income)
        assert x.now(*flow) == pytest.approx(expected, rel=1e-11)


def test_public_investment_is_chosen_and_private_investment_gets_the_rest(dynamic):
    result = dynamic.solve("IND[*,public]@2*=1.5")
    first, second, third = (Levels(result.period(t)) for t in (1, 2, 3))
    assert first.now("IND", "cap", "adm") == pytest.approx(0.06 * first.now("KD", "cap", "adm"))
    assert [each.growth("IND", "cap", "adm") for each in (first, second, third)] == pytest.approx([1, 1.5, 1])
    assert second.now("IT_PUB") == pytest.approx(second.now("PK_PUB") * second.now("IND", "cap", "adm"))
    assert second.now("IT_PRI") + second.now("IT_PUB") == pytest.approx(second.now("GFCF"))
    assert second.growth("IT_PRI") < 1 < second.growth("IR")
    assert third.now("KD", "cap", "adm") == pytest.approx(
        0.97 * second.now("KD", "cap", "adm") + second.now("IND", "cap", "adm")
    )
    with pytest.raises(xlcge.InputError, match=r"IND\[cap,agr\]\) is endogenous"):
        dynamic.solve("IND*=1.5")


def test_business_investment_follows_the_rental_rate_over_the_user_cost(dynamic):
    x = Levels(dynamic.solve(SHOCKS).period(3))
    for key, delta in ((("cap", "ind"), 0.03), (("land", "agr"), 0)):
        assert x.now("U", *key) == pytest.approx(x.now("PK_PRI") * (delta + x.now("IR")))
        assert x.now("IND", *key) / x.now("KD", *key) == pytest.approx(
            (0.03 + delta) * (x.growth("R", *key) / x.growth("U", *key)) ** 2
        )


@pytest.mark.parametrize(
    ("closure", "fixed", "moves"),
    [
        ("direct-tax", ("SG",), ("ttdhadj",)),
        ("sales-tax", ("SG",), ("tticadj",)),
        ("investment-driven", ("GFCF_PRI_REAL",), ("CAB",)),
        ("unemployment", ("W_REAL", "low"), ("LS", "low")),
        ("domestic-numeraire", ("PIXCON",), ("e",)),
    ],
)
def test_a_closure_keeps_its_variable_on_the_baseline(static, dynamic, closure, fixed, moves):
    for model, name in ((static, fixed[0].replace("_PRI", "")), (dynamic, fixed[0])):
        x = Levels(model.solve("ttim*=0.5", closure=closure).periods[-1])
        assert x.growth(name, *fixed[1:]) == pytest.approx(1, rel=1e-12)
        assert abs(x.now(*moves) - x.base(*moves)) > 1e-3


def test_capital_is_mobile_or_fixed(static):
    mobile, fixed = (Levels(static.solve(SHOCKS, closure=name)) for name in (None, "fixed-capital"))
    assert [mobile.now("R", "cap", j) for j in INDUSTRIES] == pytest.approx([mobile.now("RK", "cap")] * 4)
    assert [fixed.growth("KD", "cap", j) for j in INDUSTRIES] == pytest.approx([1] * 4, rel=1e-12)
    rentals = [fixed.now("R", "cap", j) for j in INDUSTRIES]
    assert np.ptp(rentals) > 0.01
    assert np.average(rentals, weights=[240, 900, 1000, 160]) == pytest.approx(fixed.now("RK", "cap"))


def test_welfare_is_each_households_own_and_its_sources_add_up(dynamic):
    result = dynamic.solve(
        SHOCKS, "tfp[agr]*=1.02", "CMIN[food]*=1.01", "CAB*=1.1", closure="unemployment"
    ).period(3)
    x = Levels(result)
    for h in ("rural", "urban"):
        floor = np.array([x.now("CMIN", i, h) for i in GOODS])
        spare = np.array([x.now("C", i, h) for i in GOODS]) - floor
        now, before = (np.array([at("PC", i) for i in GOODS]) for at in (x.now, x.base))
        shares = now * spare / (now @ spare)
        cost_before = before @ floor + np.prod((spare * before / shares) ** shares)
        assert x.now("EVH", h) == pytest.approx(cost_before - x.base("CTH", h), rel=1e-9)
    split, summary = xlcge.decompose_welfare(result), result.summary()["value"]
    assert split.sum().tolist() == pytest.approx([summary["EV", 3], summary["CV", 3]], rel=1e-7)
    assert (split["EV"].abs() > 1e-3).all()
    shocks = (
        xlcge.decompose_shocks(result, by="variable").query("variable == 'EV'").set_index("shock")["change"]
    )
    assert shocks.sum() == pytest.approx(summary["EV", 3], rel=1e-7) and abs(shocks["KD"]) > 1


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e9, 1e-6])
def test_the_sams_units_do_not_matter(dynamic, factor):
    sam = family("pep").example()
    scaled = xlcge.calibrate("pep", replace(sam, values=sam.values * factor), periods=4)
    first, second = (Levels(model.solve(SHOCKS).period(4)) for model in (dynamic, scaled))
    for key in (("XST", "ind"), ("SG",), ("IR",), ("C", "food", "rural")):
        assert second.growth(*key) == pytest.approx(first.growth(*key), rel=1e-9)


def test_limiting_elasticities(static):
    def output(*settings):
        return Levels(static.solve("ttim*=0.8", *settings, closure="fixed-capital")).now("XST", "ind")

    assert output("sigma_VA=1", "sigma_M=1") == pytest.approx(
        output("sigma_VA=1.000000001", "sigma_M=0.999999999")
    )
    assert output("sigma_XD=inf") == pytest.approx(output("sigma_XD=1e6"))
    assert output("sigma_LD=0", "sigma_XT=0") == pytest.approx(output("sigma_LD=1e-9", "sigma_XT=1e-9"))


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("frisch=1.5", "must be below zero"),
        ("delta=3", "from 0 to below 1"),
        ("IRO=0", "between 0 and 1"),
        ("sigma_M=-2", "cannot be negative"),
        ("sigma_Y=0", "undefined"),
        ("PM=2", "endogenous.*ttim"),
        ("PC_BAU=2", "calculated by the model"),
    ],
)
def test_bad_values_are_refused(dynamic, setting, complaint):
    with pytest.raises(xlcge.InputError, match=complaint):
        dynamic.solve(setting)
