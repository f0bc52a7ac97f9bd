"""Data for the Mongolia model: reading a SAM's tables, checking them, folding, aggregating and splitting."""

from dataclasses import replace

import numpy as np
import pytest

import xlcge
from tests.sam.economies import cell, gtap, hosoe, regional_household, supply_use, two_level
from tests.support.folders import sheets_of, write_folder, write_gams, write_workbook
from xlcge.errors import InputError
from xlcge.importing.sam import import_sam
from xlcge.models.catalogue import calibration_for, family
from xlcge.models.mongolia.accounts import TABLES, TRADE_TABLES
from xlcge.models.mongolia.fitting.blocks import Cells
from xlcge.sam.matrix import Sam

MONGOLIA = family("mongolia")
EXAMPLE = MONGOLIA.example()
ALONE = replace(EXAMPLE, tables={}, parameters=())


@pytest.fixture
def sheets():
    return sheets_of(EXAMPLE)


@pytest.fixture
def read(tmp_path):
    return lambda sheets: xlcge.read_sam(write_folder(tmp_path / "data", sheets))


def prepared(sam, into=(), **options):
    return import_sam(MONGOLIA, sam, into, **options).prepared


def paying(sam, *payments):
    """With these (receiver, payer, amount) added."""
    values = sam.values.copy()
    for row, column, amount in payments:
        values[sam.labels.index(row), sam.labels.index(column)] += amount
    return replace(sam, values=values)


def line(sheets, name, *labels):
    return next(row for row in sheets[name] if tuple(row[: len(labels)]) == labels)


def refusal(sam, into=()):
    with pytest.raises(InputError) as caught:
        prepared(sam, into)
    return str(caught.value)


def assert_solves(sam, **options):
    """Solve refuses a calibration that does not give back its SAM, or whose base is no equilibrium."""
    model = xlcge.calibrate("mongolia", sam, **options)
    assert model.solve().to_frame()["pct_change"].abs().max() < 1e-7
    result = model.solve(scenario="zero-tariff")
    assert abs(result.walras) < 1e-9
    return result


def assert_is_the_example(sam):
    found = prepared(sam)
    order = [found.labels.index(label) for label in EXAMPLE.labels]
    assert np.array_equal(found.values[np.ix_(order, order)], EXAMPLE.values)
    assert {name: found.tables[name].cells for name in TABLES} == {
        n: t.cells for n, t in EXAMPLE.tables.items()
    }
    assert MONGOLIA.sectors_of(found).traits["Margn"] == {"role": "margin", "regime": "INT"}
    assert Cells(found).s.zone == Cells(EXAMPLE).s.zone
    assert Cells(found).s.sl.labels == ("Skil",)


def test_the_example_uses_every_account_and_needs_no_rule():
    imported = import_sam(MONGOLIA, EXAMPLE)
    assert not EXAMPLE.gaps.any()
    assert [label for label, used in zip(EXAMPLE.labels, EXAMPLE.used, strict=True) if not used] == ["Margn"]
    assert imported.report.steps == imported.report.notes == ()
    assert_is_the_example(EXAMPLE)


@pytest.mark.slow
def test_a_folder_brings_its_tables_accounts_and_parameters(sheets, read, tmp_path):
    sam = read(sheets)
    assert_is_the_example(sam)

    def stock(**options):
        frame = xlcge.calibrate("mongolia", sam, **options).solve().to_frame()
        return frame.query("variable == 'kstock'")["base"].item()

    (tmp_path / "other.csv").write_text("name,value\ntk00,300000\n")
    assert stock() == line(sheets, "parameters", "tk00")[-1]
    assert stock(params=tmp_path / "other.csv") == 300_000


@pytest.mark.slow
@pytest.mark.parametrize("sheet", [None, "sam"])
def test_tables_can_be_sheets_long_or_wide(sheets, tmp_path, sheet):
    sheets["XEY00"] = [["", "", "China", "Russia", "RoW"]] + [
        [*labels, *(EXAMPLE.tables["XEY00"].cells.get((*labels, r)) for r in ("China", "Russia", "RoW"))]
        for labels in dict.fromkeys(each[:2] for each in EXAMPLE.tables["XEY00"].cells)
    ]
    sheets["xmtY00"] = [row[::-1] for row in sheets["xmtY00"]]
    sheets["XMY00"] = [[str(each).upper() for each in row] for row in sheets["XMY00"][1:]]
    sam = xlcge.read_sam(write_workbook(tmp_path / "data.xlsx", sheets), sheet=sheet)
    assert_is_the_example(sam)
    assert sam.parameters


def test_a_gams_file_brings_its_sets_tables_and_scalars(tmp_path):
    path = write_gams(tmp_path / "made-up.dat", EXAMPLE)
    sam = xlcge.read_sam(path)
    assert_is_the_example(sam)
    assert sam.parameters[0].rows[1:] == [("tk00", "250000"), ("tpop00", "3000")]
    path.write_text(path.read_text().replace("hRural 0.42", "hRural O.42"))
    number = path.read_text().split("O.42")[0].count("\n") + 1
    with pytest.raises(InputError, match=f"made-up.dat, line {number}: .*not labels and a number"):
        xlcge.read_sam(path)


MANUALS_SETS = """
set ul(l0) Unskilled / Unsk /;
set sl(l0);
sl(l0)$(not ul(l0)) = yes;
set mapg(i0,gz) / aFarm . rural, (aManu, aServ).urban, aMine.(rural, total), aFarm.total /;
set nag(k0) / cOre, cManu, cServ /;
set fta(r0) / China /;
table KeySect(i0,*) Key parameters
          omegas   sigmap
aFarm        inf
aMine        1.5      0.3
;
table KeyComm(*,k0)
           cCrop     cOre
sigmax       2.5        3
;
parameter frisch(h0) / hRural -3, hUrban -1.5 /;
sigmap(i) = KeySect(i,"sigmap");
omegam(l0) = 1; omegam(sl) = inf;
ue0('Unsk',"urban") = 0.09;
"""


@pytest.mark.slow
def test_a_gams_file_may_use_the_manuals_own_sets_and_key_parameters(tmp_path):
    """It has no set rural, and sl is what ul leaves."""
    path = write_gams(tmp_path / "made-up.dat", EXAMPLE)
    text = path.read_text().replace("set rural(", "set other(").replace("  sl(l0)", "  others(l0)")
    path.write_text(text + MANUALS_SETS)
    assert_is_the_example(xlcge.read_sam(path))
    same = xlcge.calibrate(
        "mongolia", replace(EXAMPLE, parameters=()), tk00=250_000, tpop00=3000, frisch=[-3, -1.5],
        omegas={"aFarm": "inf", "aMine": 1.5}, sigmap={"aMine": 0.3}, sigmax={"cCrop": 2.5, "cOre": 3},
        omegam={"Unsk": 1}, ue0={"Unsk,urban": 0.09},
    )  # fmt: skip
    gain = xlcge.calibrate("mongolia", path).solve("tm[*,nag,fta,TAR]=0").summary().value["EV"]
    assert gain == pytest.approx(same.solve("tm[*,nag,China,TAR]=0").summary().value["EV"], 1e-9)
    path.write_text(text + "\nsigmam(k,a)$(big(k)) = 3;")
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 2}: .*is not a number"):
        xlcge.calibrate("mongolia", path)


def test_parameters_may_name_a_constant_account_by_its_own_label_or_an_empty_one(sheets, read):
    own = {
        name: [["s-i" if x == "Invst" else x for x in row] for row in rows] for name, rows in sheets.items()
    }
    own["sam"] = [[*own["sam"][0], "Korea"], *([*row, 0] for row in own["sam"][1:])]
    own["sam"].append(["Korea", *[0] * len(own["sam"])])
    own["parameters"] += [["sigmaf", "s-i", "", 1.25], ["etae", "", "Korea", 2]]
    calibration = xlcge.calibrate("mongolia", read(own))._calibration
    assert calibration.base[calibration.names.positions["sigmaf_invst"]] == 1.25
    assert any("rows of etae" in note for note in calibration.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "labels", "words"),
    [
        ("xddY00", ("User", "cCrop", "aManu"), "the SAM's cell (cCrop, aManu) at sam.csv, line 6, column D"),
        ("xddY00", ("Base", "cManu", "hUrban"), "its output in the SAM is"),
        ("xddY00", ("Marg", "cServ", "Govnt"), "the SAM's cell (indtx, cServ)"),
        ("xmtY00", ("Base", "cManu", "hUrban"), "the buyers in that regime"),
        ("XMY00", ("Base", "INT", "China", "cManu"), "the SAM's cell (China, cManu)"),
        ("XMY00", ("Tax", "CON", "RoW", "cManu"), "the lines of IMPY00 come to"),
        ("XMY00", ("Marg", "INT", "China", "cManu"), "the SAM's cell (vattx, cManu)"),
        ("IMPY00", ("INT", "China", "cManu", "TAR"), "the SAM's cell (imptx, cManu)"),
        ("XEY00", ("User", "cOre", "China"), "the SAM's cell (cOre, China)"),
        ("XEY00", ("Marg", "cOre", "China"), "the SAM's cell (exptx, cOre)"),
        ("hldtsY00", ("cCrop", "hRural"), "the SAM's cell (hldts, hRural)"),
        ("fcttx00", ("Skil", "aServ"), "the SAM's cell (fcttx, aServ)"),
        ("fctts00", ("Land", "aFarm"), "the SAM's cell (fctts, aFarm)"),
    ],
)
def test_a_mismatch_is_named(sheets, read, name, labels, words):
    row = line(sheets, name, *labels)
    row[-1] += 8 * np.sign(row[-1])
    message = refusal(read(sheets))
    assert words in message
    assert "Correct one or the other by 8." in message
    if name != "xmtY00" and "largest of" not in message:
        assert message.startswith(f"{name}.csv, line {sheets[name].index(row) + 1},")


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [
        ("eta00", ["cCorp", "hRural", 1], "no such commodity. Did you mean cCrop"),
        (
            "XMY00",
            ["Base", "GOV", "China", "cOre", 1],
            "no such trade regime. The accounts' regimes are INT and CON",
        ),
        ("xmtY00", ["Marg", "cOre", "aMine", 1], "Choose Base or User"),
        ("labvol00", ["AFARM", "unsk", 5], "already given at labvol00.csv, line 2"),
        ("fcttx00", ["Land", "aFarm", "some"], '"some" is not a number'),
        ("eta00", ["cMeat", "hUrban", "n/a"], '"n/a" is not a number'),
        ("fcttx00", ["Land", "aFarm", 0, 5], "two numbers"),
        ("fcttx00", ["Land", "", 5], "has no i"),
        ("fcttx00", ["Land", "aServ", 0.01], "no such flow to tax"),
    ],
)
def test_a_bad_line_is_named(sheets, read, name, row, words):
    sheets[name].append(row)
    with pytest.raises(InputError, match=rf"^{name}.csv, line {len(sheets[name])},.*{words}"):
        prepared(read(sheets))


def test_other_faults_are_named(read):
    for name, labels, column, entry, words in (
        ("popsh00", ("hRural",), -1, 42, "come to 42.58, not 1"),
        ("labvol00", ("aMine", "Skil"), -1, 0, "Give the number of workers"),
        (
            "accounts",
            ("aMine",),
            2,
            "country",
            'accounts.csv, line 3, column B: the zone of aMine is "country"',
        ),
    ):
        sheets = sheets_of(EXAMPLE)
        line(sheets, name, *labels)[column] = entry
        assert words in refusal(read(sheets))


def test_the_five_trade_tables_come_together():
    tables = {name: table for name, table in EXAMPLE.tables.items() if name != "XEY00"}
    assert "cannot be used without XEY00" in refusal(replace(EXAMPLE, tables=tables))
    others = {name: table for name, table in tables.items() if name not in TRADE_TABLES}
    assert prepared(replace(EXAMPLE, tables=others)).tables["fcttx00"].cells == others["fcttx00"].cells


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.137, 0.0213])
def test_rounding_is_removed_from_the_sam_and_its_tables_alike(factor):
    tables = {
        name: replace(table, cells={labels: float(round(factor * v)) for labels, v in table.cells.items()})
        for name, table in EXAMPLE.tables.items()
        if name in TABLES[:8]
    }
    sam = replace(EXAMPLE, values=np.rint(factor * EXAMPLE.values), tables=tables, parameters=())
    result = assert_solves(sam)
    assert any("trade tables were moved" in note for note in result.notes)
    home = Cells(prepared(sam)).array("xddY00")
    assert np.array_equal(home[0, -1], home[1, -1])  # services still bear no margin
    assert np.abs(home - Cells(sam).array("xddY00")).max() < 6


def test_a_sam_alone_has_one_rate_of_each_wedge():
    cells = Cells(prepared(ALONE))
    cif, tariffs = cells.array("XMY00")[0, ..., 3], cells.array("IMPY00")[..., 3, 0]
    imports = sum(cell(ALONE, partner, "cManu") for partner in ("China", "Russia", "RoW"))
    assert tariffs / cif == pytest.approx(np.full((2, 3), cell(ALONE, "imptx", "cManu") / imports))
    assert cells.array("labvol00")[1, 0] == cell(ALONE, "Unsk", "aMine")


def test_reexports_leave_no_home_sales_even_with_margins():
    again = (
        ("China", "cCrop", 40_000),
        ("cCrop", "China", 40_000),
        ("BOP", "China", 40_000),
        ("China", "BOP", 40_000),
    )
    imported = import_sam(MONGOLIA, paying(ALONE, *again))
    assert [step.accounts for step in imported.report.steps if "Re-exports" in step.rule] == [("cCrop",)]
    assert not Cells(imported.prepared).array("xddY00")[:, 0].any()
    assert_solves(paying(ALONE, *again))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("payments", "rule"),
    [
        ([("cOre", "DelSt", -70_000), ("DelSt", "Invst", -70_000), ("cOre", "RoW", 70_000), ("RoW", "BOP", 70_000),
          ("Invst", "BOP", -70_000)], "left in stocks"),
        ([("RoW", "cMeat", -300), ("cMeat", "RoW", -300)], "Negative imports became exports"),
        ([("cOre", "hRural", -900), ("cOre", "Govnt", 900), ("hRural", "Govnt", -900)], "Negative household purchases"),
        ([("Build", "aManu", -2000), ("Equip", "aManu", 2000), ("Firms", "Build", -2000), ("Firms", "Equip", 2000)],
         "negative factor income"),
        ([("cManu", "Firms", 50), ("Invst", "Firms", -50), ("cManu", "Invst", -50)], "Purchases by firms"),
        ([("hRural", "Russia", 70), ("Russia", "BOP", 70), ("hRural", "BOP", -70)], "go through BOP"),
        ([("dirtx", "Land", 40), ("Govnt", "dirtx", 40), ("hRural", "Land", -40), ("hRural", "Govnt", 40)],
         "transfers to government"),
        ([("BOP", "Invst", 60), ("Invst", "BOP", 60)], "netted against payments into it"),
    ],
)  # fmt: skip
def test_a_flow_that_the_model_lacks_is_moved_by_a_stated_rule(payments, rule):
    result = assert_solves(paying(ALONE, *payments))
    assert any(rule in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("layout", [hosoe, gtap, supply_use, two_level, regional_household])
def test_each_published_layout_is_folded(layout):
    assert_solves(layout(1))


def plain_sam(tax):
    labels = ("agr", "oth", "lab", "kap", "hh", "gov", "inv", "imptx", "row")
    values = [
        [10, 30, 0, 0, 70, 0, 0, 0, 20],
        [20, 90, 0, 0, 190, 30, 80, 0, 80],
        [50, 130, 0, 0, 0, 0, 0, 0, 0],
        [28, 130, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 180, 158, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, tax, 0, 0, 12, 0],
        [0, 0, 0, 0, 78 - tax, tax - 18, 0, 0, 20],
        [2, 10, 0, 0, 0, 0, 0, 0, 0],
        [20, 100, 0, 0, 0, 0, 0, 0, 0],
    ]
    return Sam(labels, np.array(values, float))


def test_a_sector_is_an_activity_and_a_commodity_of_one_label():
    frame = assert_solves(plain_sam(20)).to_frame()
    assert [frame.query("variable == @name")["index1"].tolist() for name in ("xp", "xd")] == [
        ["agr", "oth"]
    ] * 2
    assert cell(prepared(plain_sam(20)), "dirtx", "hh") == 20
    assert prepared(plain_sam(20), {"agr": "all", "oth": "all"}).labels[:2] == ("all.act", "all")


def test_without_household_tax_the_deficit_moves_and_the_user_is_told():
    assert "deficit" in " ".join(assert_solves(plain_sam(0)).notes)


def test_a_sam_with_a_direct_tax_account_keeps_its_households_transfers():
    taxes = [(h, cell(ALONE, "dirtx", h)) for h in ("hRural", "hUrban")]
    moves = [each for h, x in taxes for each in (("dirtx", h, -x), ("Govnt", "dirtx", -x), ("Govnt", h, x))]
    sam = paying(ALONE, *moves)
    assert np.array_equal(prepared(sam).values, sam.values)


def test_so_does_one_in_the_manuals_labels():
    sam = plain_sam(20)
    sam = prepared(replace(sam, labels=tuple("Govnt" if each == "gov" else each for each in sam.labels)))
    assert (cell(sam, "dirtx", "hh"), cell(sam, "Govnt", "hh")) == (0, 20)


def test_the_accounts_table_may_list_a_constant_account_that_the_sam_lacks(read):
    stocks = [(k, cell(ALONE, k, "DelSt")) for k in ALONE.labels]
    moves = [each for k, x in stocks for each in ((k, "DelSt", -x), ("DelSt", "Invst", -x), (k, "Invst", x))]
    sheets, n = sheets_of(paying(ALONE, *moves)), ALONE.labels.index("DelSt") + 1
    sheets["sam"] = [[*row[:n], *row[n + 1 :]] for row in sheets["sam"] if row[0] != "DelSt"]
    assert np.array_equal(prepared(read(sheets)).values, paying(ALONE, *moves).values)


EVERY_DIMENSION = {
    "aMine": "aManu", "cCrop": "cFarm", "cMeat": "cFarm", "Skil": "Labour", "Unsk": "Labour", "Land": "Build",
    "State": "Firms", "hRural": "hh", "hUrban": "hh", "Russia": "RoW", "INT": "Any", "CON": "Any",
}  # fmt: skip


def test_aggregation_carries_the_tables_and_the_parameters():
    sam = prepared(EXAMPLE, EVERY_DIMENSION)
    s, before = Cells(sam).s, Cells(EXAMPLE)
    assert (s.tr.labels, s.r.labels, s.kt.labels, s.lt.labels) == (
        ("Any",),
        ("China", "RoW"),
        ("Equip", "Build"),
        (),
    )
    assert (
        sam.tables["IMPY00"].cells["Any", "RoW", "cFarm", "TAR"] == before.array("IMPY00")[:, 1:, :2, 0].sum()
    )
    assert sam.tables["labvol00"].cells["aManu", "Labour"] == before.array("labvol00")[1:3].sum()
    weighted = np.average(before.array("eta00")[:2], weights=before[before.s.k, before.s.h][:2])
    assert sam.tables["eta00"].cells["cFarm", "hh"] == pytest.approx(weighted)
    assert "The zone of aMine is rural, but as part of aManu it is urban." in sam.notes
    assert not any("moved" in note for note in sam.notes)

    calibration = calibration_for("mongolia", EXAMPLE, EVERY_DIMENSION, attached=True)
    frisch = {row[1]: row[-1] for row in EXAMPLE.parameters[0].rows if row[0] == "frisch"}
    sizes = [EXAMPLE.values[EXAMPLE.labels.index(household)].sum() for household in frisch]
    found = calibration.base[calibration.definition.frisch.offset]
    assert found == pytest.approx(np.average(list(frisch.values()), weights=sizes))
    assert_solves(EXAMPLE, aggregate=EVERY_DIMENSION)


def test_a_buyer_takes_its_imports_into_another_regime():
    """With households in regimes of their own, the tables must be moved before the two can be added up."""
    regimes = tuple(
        "INT" if a == "hRural" else r for a, r in zip(ALONE.labels, ALONE.attributes["regime"], strict=True)
    )
    apart = prepared(replace(ALONE, attributes={**ALONE.attributes, "regime": regimes}))
    sam = prepared(apart, {"hRural": "hUrban"})
    assert not any("moved" in note for note in sam.notes)
    assert Cells(sam).array("XMY00") == pytest.approx(Cells(prepared(ALONE)).array("XMY00"))


@pytest.mark.parametrize(
    ("into", "words"),
    [
        ({"Unsk": "Equip"}, "cannot be added up"),
        ({"hRural": "Govnt"}, "cannot be added up"),
        ({"DelSt": "Invst"}, "give the two accounts one role"),
        ({"INT": ""}, "must go whole into one other"),
        ({"Rusia": "RoW"}, "Did you mean Russia"),
    ],
)
def test_an_impossible_aggregation_is_refused(into, words):
    assert words in refusal(EXAMPLE, into)


@pytest.mark.slow
def test_a_factor_is_split_by_given_shares(sheets, read):
    heads = ["v", "into", "role", "i", "value"]
    sheets["split"] = [heads, ["Build", "Sites", "land", "aServ", 0.5], ["Build", "Sites", "land", "", 0.1]]
    sheets["split"].append(["Unsk", "Young", "labour", "", 0.25])
    sam = prepared(read(sheets))
    assert Cells(sam).s.lt.labels == ("Land", "Sites")
    assert cell(sam, "Sites", "aServ") == cell(sam, "Build", "aServ") == cell(EXAMPLE, "Build", "aServ") / 2
    assert cell(sam, "Sites", "aFarm") == pytest.approx(cell(EXAMPLE, "Build", "aFarm") / 10)
    assert cell(sam, "Firms", "Sites") + cell(sam, "Firms", "Build") == pytest.approx(
        cell(EXAMPLE, "Firms", "Build")
    )
    assert (
        sam.tables["fcttx00"].cells["Sites", "aServ"] == EXAMPLE.tables["fcttx00"].cells["Build", "aServ"] / 2
    )
    assert (
        sam.tables["labvol00"].cells["aMine", "Young"]
        == EXAMPLE.tables["labvol00"].cells["aMine", "Unsk"] / 4
    )
    assert_solves(read(sheets))
    sheets["split"].append(["Build", "Roads", "capital", "", 0.6])
    assert "shares taken out of Build in aServ come to 1.1" in refusal(read(sheets))


def test_another_model_says_that_it_leaves_the_tables_aside():
    assert any(
        "no use for xddY00" in note for note in xlcge.calibrate("pep", replace(EXAMPLE, parameters=())).notes
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["thailand-2006.csv", "indonesia-2018.csv", "kenya-2019.csv", "japan-2005.csv", "../pep/SAM-V2_0.xls"],
)
def test_published_sams_go_in_unaided(shared, name):
    assert abs(xlcge.calibrate("mongolia", shared / "data" / "sams" / name).solve("tm=0").walras) < 1e-9


@pytest.mark.slow
def test_the_mongolian_sam_is_folded_as_the_reference_was(shared):
    ours = prepared(xlcge.read_sam(shared / "data" / "sams" / "mongolia-2008.dat"))
    theirs = prepared(xlcge.read_sam(shared / "reference" / "mongolia" / "mon2008"))
    order = [[label.lower() for label in ours.labels].index(label.lower()) for label in theirs.labels]
    assert ours.values[np.ix_(order, order)] == pytest.approx(theirs.values, rel=1e-6, abs=1e-7)
