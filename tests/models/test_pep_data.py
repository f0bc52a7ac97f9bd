"""Other SAMs mapped to PEP's accounts, and PEP's parameter files."""

from dataclasses import replace

import numpy as np
import pytest

import xlcge
from tests.sam import economies
from tests.sam.economies import cell, circuit
from tests.support.economies import GAPS, random_sam
from xlcge.importing.sam import import_sam
from xlcge.models.catalogue import calibration_for, family
from xlcge.sam.recognise import recognise
from xlcge.sam.tables import Entry

PEP = family("pep")
VAL_PAR = """Made-up parameters,,,
Parameters indexed in j,,,
,sigma_KD,sigma_VA,
AGR,0.3,0.4,
,,,
Parameters indexed in i,,,
,sigma_M,sigma_XD,
FOOD,3.5,6,
,,,
"Parameters indexed in j,i",,,
,AGR,FOOD,
IND,1.1,1.2,
,,,
Parameters indexed in ag,,,
,RURAL,URBAN,FIRM
frisch,-3,-2,0
FOOD,0.6,0.5,
sh0O,-20,0,
ttdf0O,,,9
,,,
Parameters indexed in t,,,
,n,,
1,0.02,,
2,0.01,,
,,,
Depreciation rates,,,
,AGR,IND,
CAP,0.05,0.07,
,,,
Elasticity (investment demand),,,
,AGR,IND,
LAND,0.9,,
"""


def changed(*changes):
    """The example, with (receiver, payer, amount) added."""
    sam = family("pep").example()
    values = sam.values.copy()
    for receiver, payer, amount in changes:
        values[sam.labels.index(receiver), sam.labels.index(payer)] += amount
    return replace(sam, values=values)


def assert_usable(sam, **options):
    imported = import_sam(PEP, sam, **options)
    assert np.abs(imported.detailed.gaps).max() < 1e-9 * imported.detailed.values.max()
    result = xlcge.calibrate("pep", sam, periods=2, aggregate=options.get("into")).solve("PWM*=1.01")
    assert result.calibration.sam_error()[0] < 1e-12 and abs(result.walras) < 1e-12
    return imported


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "layout", [economies.hosoe, economies.gtap, economies.supply_use, economies.two_level]
)
def test_each_layout_keeps_its_gdp_and_tariffs(layout, seed):
    totals = {total.name: total for total in assert_usable(layout(seed)).report.totals}
    for name in ("GDP", "Tariffs"):
        assert totals[name].after == pytest.approx(totals[name].before)


@pytest.mark.slow
@pytest.mark.parametrize("gap", GAPS)
def test_a_sector_may_lack_a_flow(gap):
    assert_usable(random_sam(3, lacking={1: gap}))


def test_peps_own_layout_states_its_roles_and_needs_no_rule():
    assert recognise(replace(family("pep").example(), roles=())).roles == family("pep").example().roles
    imported = import_sam(PEP, family("pep").example())
    assert imported.report.steps == ()
    assert (
        cell(imported.prepared, "TIW.high", "J.ser") == 70 and cell(imported.prepared, "GVT", "X.agr") == 24
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "rule", "receiver", "payer", "amount"),
    [
        (circuit(30, "AG.rural", "J.adm", "L.low"), "home consumption", "I.adm", "H.rural", 60),
        (
            circuit(10, "AG.row", "K.land", "AG.rural"),
            "no industry pays",
            "H.urban",
            "ROW",
            130 + 10 * 60 / 410,
        ),
        (
            circuit(43, "L.high", "AG.row", "AG.urban", "I.adm", "J.adm"),
            "pass through households",
            "ROW",
            "H.rural",
            5.5,
        ),
        (circuit(25, "AG.firm", "I.adm", "J.adm", "K.cap"), "Purchases by firms", "I.adm", "INV", 25),
        (circuit(3, "AG.rural", "AG.td"), "transfer from government", "H.rural", "GVT", 113),
        (circuit(5, "AG.gvt"), "to itself", "GVT", "GVT", 0),
        (circuit(-8, "J.adm", "K.land", "AG.rural", "I.adm"), "negative factor income", "GVT", "PUB.adm", -8),
        (circuit(6, "I.adm", "AG.tm", "AG.gvt"), "tariff without imports", "TI", "I.adm", 6),
        (circuit(9, "J.adm", "AG.cap", "AG.gvt", "I.adm"), "", "TIK.cap", "PUB.adm", 9),
        (circuit(7, "AG.row", "I.adm", "J.adm", "K.cap"), "", "PUB.adm", "X.adm", 7),
        (circuit(4, "OTH.inv", "AG.row"), "netted against", "ROW", "INV", 0),
    ],
)
def test_a_stray_payment_is_moved_by_a_stated_rule(changes, rule, receiver, payer, amount):
    imported = assert_usable(changed(*changes))
    assert cell(imported.prepared, receiver, payer) == pytest.approx(amount)
    rules = [step.rule for step in imported.report.steps]
    assert any(rule in each for each in rules) if rule else rules == []


def test_exports_above_output_are_netted_out():
    sam = economies.small(*circuit(400, "row", "agr"))
    imported = assert_usable(recognise(sam))
    assert any("re-exports" in step.rule for step in imported.report.steps)
    assert cell(imported.prepared, "J.agr", "I.agr") == 0


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        (circuit(5, "I.agr", "AG.rural"), "I.agr pays 5 to H.rural, and the PEP model has no such payment"),
        (circuit(-5, "I.adm", "AG.row", "AG.gvt"), "I.adm pays -5 to ROW, and this flow cannot be negative"),
    ],
)
def test_what_no_rule_covers_is_refused(changes, complaint):
    with pytest.raises(xlcge.InputError, match=complaint):
        xlcge.calibrate("pep", changed(*changes))


def test_aggregation_stays_within_each_set():
    into = {"I.food": "manu", "AG.rural": "all", "AG.urban": "all", "L.low": "high", "J.ind": "ser"}
    sam = assert_usable(family("pep").example(), into=into).prepared
    assert cell(sam, "J.ser", "X.manu") == 900 and cell(sam, "TIW.high", "J.ser") == 110
    assert cell(sam, "H.all", "L.high") == 3740 and cell(sam, "H.all", "H.all") == 60


@pytest.mark.slow
def test_a_group_chooses_the_public_industries():
    sam = recognise(family("pep").example(), [Entry("J.ser", "activity", None, {"group": "Public"})])
    model = xlcge.calibrate("pep", sam, periods=1)
    assert any(note.startswith("Public industries: ser.") for note in model.notes)


def test_without_groups_the_industry_labelled_adm_is_public():
    model = xlcge.calibrate("pep", aggregate={"J.ser": "adm"}, periods=1)
    assert any(note.startswith("Public industries: adm.") for note in model.notes)


def parameters(tmp_path, text, periods):
    (tmp_path / "par.csv").write_text(text)
    model = xlcge.calibrate("pep", periods=periods, params=tmp_path / "par.csv")
    calibration = model.solve().calibration
    return {calibration.wording.symbol(p): value for p, value in calibration.chosen.items()}, model.notes


def test_val_par_is_read_block_by_block(tmp_path):
    chosen, notes = parameters(tmp_path, VAL_PAR, 4)
    assert chosen == {
        **{"sigma_KD[agr]": 0.3, "sigma_VA[agr]": 0.4, "sigma_M[food]": 3.5, "sigma_XD[food]": 6},
        **{"sigma_X[ind,agr]": 1.1, "sigma_X[ind,food]": 1.2, "frisch[rural]": -3, "frisch[urban]": -2},
        **{"sigma_Y[food,rural]": 0.6, "sigma_Y[food,urban]": 0.5, "sh0O[rural]": -20, "sh0O[urban]": 0},
        **{"ttdf0O[firm]": 9, "n[1]": 0.02, "n[2]": 0.01, "n[3]": 0.01, "n[4]": 0.01},
        **{"delta[cap,agr]": 0.05, "delta[cap,ind]": 0.07, "sigma_INV[land,agr]": 0.9},
    }
    assert any("ends in period 2" in note for note in notes)
    assert any("leaves out some values of sigma_VA, sigma_KD" in note for note in notes)
    static, notes = parameters(tmp_path, VAL_PAR, None)
    assert len(static) == 13 and any("n, delta and sigma_INV play no part" in note for note in notes)


def test_the_plain_table_of_parameters_works_too(tmp_path):
    text = "name,index1,index2,value\nsigma_X,ind,manu,5\ndelta,land,,0.01\nn,2,,0\n"
    chosen, _ = parameters(tmp_path, text, 2)
    assert (chosen["sigma_X[ind,manu]"], chosen["delta[land,ser]"], chosen["n[2]"], len(chosen)) == (
        5,
        0.01,
        0,
        6,
    )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("FOOD,3.5", "FODO,3.5", 'line 8.*no "FODO". Did you mean food'),
        ("AGR,0.3", "AGR,high", "line 4.*not a number"),
        ("AGR,0.3,0.4,", "AGR,0.3,0.4,7", "line 4.*no label above"),
        ("IND,1.1", ",1.1", "line 12.*no label"),
        ("Depreciation rates", "Wear", "line 28.*not clear which parameter"),
        ("frisch,-3", "frisch,3", "frisch.rural. is 3"),
    ],
)
def test_a_mistake_in_val_par_is_named(tmp_path, old, new, complaint):
    with pytest.raises(xlcge.InputError, match=complaint):
        parameters(tmp_path, VAL_PAR.replace(old, new), 3)


def test_labels_that_look_like_formulas_or_each_other_get_their_own_names():
    sam = family("pep").example()
    odd = {"AG.rural": "AG.=1+1", "AG.urban": "AG.firm 0", "J.ind": "J.ឧស្សាហកម្ម", "J.ser": "J.agr0"}
    calibration = calibration_for("pep", replace(sam, labels=tuple(odd.get(x, x) for x in sam.labels)))
    names = [name.lower() for name in calibration.names.all if name]
    assert len(set(names)) == len(names)
