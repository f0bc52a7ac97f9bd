import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pyopenvba.interpreter import VBAArray

import xlcge
from tests.support.excel import pipe_of
from tests.support.vba import Addin, Stub, modules
from xlcge import actions
from xlcge.addin import functions, what_if
from xlcge.addin.functions import (
    CGE_AGGREGATE,
    CGE_BALANCE,
    CGE_CHECKSAM,
    CGE_PCT,
    CGE_SOLVE,
    CGE_VALUE,
    CGE_WALRAS,
)
from xlcge.spreadsheet.live.book import LiveBook

SAM = (
    (None, "farm", "mill", "007", "hh"),
    ("farm", None, 20.0, None, 30.0),
    ("mill", 10.0, None, None, 70.0),
    ("007", 40.0, 60.0, None, None),
    ("hh", None, None, 100.0, None),
)


def changed(row, column, value):
    rows = [list(line) for line in SAM]
    rows[row][column] = value
    return rows


def one(table):
    ((value,),) = table
    return value


@pytest.fixture
def model(excel):
    area = LiveBook(excel.driver).find("ModelInputs")
    return excel.book.sheets(area.sheet).range(area.a1)


@pytest.fixture
def cells(document, excel):
    """Puts rows on a new sheet, and gives their range."""
    document.component.Sheets.insertNewByName("My work", 0)

    def put(address, rows):
        document.range(f"My work!{address}").setDataArray(
            [["" if v is None else v for v in row] for row in rows]
        )
        return excel.book.sheets("My work").range(address)

    return put


def test_solve_gives_pythons_numbers_and_only_reads(model, excel, cells):
    settings = cells("A1:A3", [["tm=0"], [None], ["sigmam[agr]=2"]])
    excel.calls.clear()
    header, *rows = CGE_SOLVE(model, settings)
    assert header == ["Variable", "Base", "Value", "% change", "Description"]
    assert not [call for call in excel.calls if call.endswith("=") or call == "App.calculate"]

    table = {row[0]: row[1:4] for row in rows}
    for line in xlcge.calibrate("cambodia").solve("tm=0", "sigmam[agr]=2").to_frame().itertuples():
        labels = ",".join(filter(None, (line.index1, line.index2)))
        base, value, percent = table[f"{line.variable}[{labels}]" if labels else line.variable]
        assert (base, value) == pytest.approx((line.base, line.value), rel=1e-9, abs=1e-9)
        assert percent == (pytest.approx(line.pct_change, abs=1e-7) if line.base else "")
    assert all(type(value) in (float, str) for row in rows for value in row)


@pytest.mark.slow
def test_the_functions_agree_with_the_button_on_top_of_the_sheets_own_edits(model, document, excel):
    document.type("sigmax_o", "inf")
    document.type("scale", 0.001)
    document.type("lambdal_a", "=lambdal_a0*1.03")
    settings = [["tm[oth]*=0.5", "savf+=20", "sigmam=2"]]
    value, percent = (one(function(model, "xm[oth]", settings)) for function in (CGE_VALUE, CGE_PCT))
    assert abs(one(CGE_WALRAS(model, settings))) < 1e-9
    actions.solve(LiveBook(excel.driver), settings[0])
    assert value * 0.001 == pytest.approx(document.value("xm_o"), rel=1e-9)
    assert percent == pytest.approx(100 * (document.value("xm_o") / document.value("xm_o0") - 1), rel=1e-7)


@pytest.mark.slow
def test_a_function_gives_no_number_once_an_equation_is_edited(model, document):
    document.type("Lseq", "=Ls-1.07*Ls0")
    assert re.search(r"Lseq \(Model!H\d+\) was edited.*Restore Equations", one(CGE_PCT(model, "Ls", "tm=0")))


@pytest.mark.slow
def test_a_column_of_tariffs_gives_a_curve_and_one_failure_spares_the_rest(model):
    curve = CGE_PCT(model, (("real_gdp", "xm[oth]"),), "te=0", (("tm=0",), ("tm=0,1",), ("tm=-1",)))
    for row, tariff in zip(curve, ("tm=0", "tm=0.1"), strict=False):
        assert row == [one(CGE_PCT(model, name, [["te=0"], [tariff]])) for name in ("real_gdp", "xm_o")]
    assert curve[0][1] > 0 > curve[1][1]
    assert curve[2][0].startswith("Error: No equilibrium")


@pytest.mark.slow
def test_results_are_cached_until_an_input_or_a_label_changes(model, document):
    first = one(CGE_VALUE(model, "xm[agr]", "tm=0"))
    solves = what_if.solution.cache_info().misses
    assert one(CGE_VALUE(model, "xm[agr]", "tm=0")) == first
    assert what_if.solution.cache_info().misses == solves

    seen = [first]
    for name, entry in (("sigmam_a", 2), ("wpm_a", 1.1)):
        inputs = document.column("ModelInputs")
        document.type(name, entry)
        assert document.column("ModelInputs") != inputs  # which is what makes Excel call again
        seen.append(one(CGE_VALUE(model, "xm[agr]", "tm=0")))
    assert len(set(seen)) == 3
    document.type("AggMat!C1", "oth")
    document.type("AggMat!D1", "agr")
    assert one(CGE_VALUE(model, "xm[oth]", "tm=0")) == pytest.approx(seen[-1])


@pytest.mark.slow
def test_a_call_before_excel_has_calculated_does_not_spoil_later_ones(model, document):
    usual = document.value("sigmam_a")
    document.component.enableAutomaticCalculation(False)
    document.type("sigmam_a", 2)
    early = one(CGE_PCT(model, "xm[agr]", "tm=0.2"))
    document.type("sigmam_a", usual)
    document.component.calculateAll()
    assert one(CGE_PCT(model, "xm[agr]", "tm=0.2")) < early - 1


@pytest.mark.slow
def test_bad_input_gives_a_message(model, document, cells):
    for table, message in [
        (CGE_SOLVE("ModelInputs"), "must be the name ModelInputs"),
        (CGE_SOLVE(cells("A1", [[1.0]])), "must be the name ModelInputs"),
        (CGE_SOLVE(model, "tariff=0"), 'nothing called "tariff"'),
        (CGE_SOLVE(model, 0.05), "write it as name=number"),
        (CGE_SOLVE(model, "pm=1"), "endogenous"),
        (CGE_WALRAS(model, -2146826246), "settings: this shows the error #N/A"),
        (CGE_VALUE(model, "xp"), "Name one, such as xp[agr]"),
        (CGE_VALUE(model, "xp[arg]"), "Did you mean agr"),
        (CGE_VALUE(model, None), "is not a name"),
        (CGE_PCT(model, "EV", "tm=0"), "no percent change"),
        (CGE_PCT(model, "Walras", "tm=0"), "no percent change"),
        (CGE_PCT(model, [["xp_a"], ["xp_o"]], None, [["tm=0"]] * 3), "variables in one row"),
    ]:
        assert one(table).startswith("Error: ")
        assert message in one(table)
    document.type("tm_a", "=1/0")
    assert re.match(r"Error: Model!L\d+: .*#DIV/0!", one(CGE_WALRAS(model)))


@pytest.mark.slow
def test_what_only_the_sheet_could_work_out_is_refused(model, document, excel):
    document.type("er", "=er0*1.1")
    assert "move its base" in one(CGE_VALUE(model, "pindex", "er0=2"))
    rounded = [[round(value, 1) for value in row] for row in document.rows("BaseSAM")]
    document.range("BaseSAM").setDataArray(rounded)
    assert "Click Solve or Initialize" in one(CGE_VALUE(model, "pindex"))
    actions.solve(LiveBook(excel.driver))
    assert one(CGE_VALUE(model, "pindex")) == pytest.approx(1.1)


def test_aggregate():
    mapping = (("account", "into"), ("Farm", "goods"), ("mill", "goods"), (None, None))
    assert CGE_AGGREGATE(SAM, mapping) == [
        ["", "goods", "007", "hh"],
        ["goods", 30, 0, 100],
        ["007", 100, 0, 0],
        ["hh", 0, 100, 0],
    ]


def test_columns_are_matched_by_label_and_totals_left_out():
    shuffled = [[row[0], *row[:0:-1], "Total" if row[0] is None else 999.0] for row in SAM]
    assert CGE_CHECKSAM(shuffled) == CGE_CHECKSAM(SAM)
    assert CGE_CHECKSAM(SAM)[:3] == [
        ["The SAM balances.", "", "", ""],
        ["Account", "Receipts", "Payments", "Gap"],
        ["farm", 50, 50, 0],
    ]


@pytest.mark.parametrize("method", [None, "RAS"])
def test_balance_keeps_zeros_and_stays_near(method):
    balanced = np.array([row[1:] for row in CGE_BALANCE(changed(1, 4, 33.0), method)[1:]])
    original = np.array([[value or 0 for value in row[1:]] for row in SAM[1:]])
    assert balanced.sum(axis=0) == pytest.approx(balanced.sum(axis=1), rel=1e-12)
    assert np.array_equal(balanced == 0, original == 0)
    assert 0 < np.abs(balanced - original).max() < 3


@pytest.mark.slow
def test_checksam_names_the_cell_of_a_typo(cells):
    verdict, _, farm, *_ = CGE_CHECKSAM(cells("B2:F6", changed(1, 4, 31.0)))
    assert verdict[0].startswith("'My work'!F3: the SAM does not balance")
    assert farm == ["farm", 51, 50, 1]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (CGE_CHECKSAM, [changed(2, 1, "ten")], 'sam, row 3, column 2: "ten" is not an amount'),
        (CGE_CHECKSAM, [changed(2, 1, True)], '"True" is not an amount'),
        (CGE_BALANCE, [changed(2, 1, -2146826243)], "#SPILL! is not an amount"),
        (CGE_CHECKSAM, [changed(0, 2, "mil")], '"mill" has no column'),
        (CGE_CHECKSAM, [changed(2, 0, "farm")], '"farm" labels another account too'),
        (CGE_CHECKSAM, [[row[1:] for row in SAM[1:]]], "select only the SAM"),
        (CGE_CHECKSAM, [5.0], "select the whole SAM"),
        (CGE_BALANCE, [SAM, "magic"], "Choose entropy or ras"),
        (CGE_AGGREGATE, [SAM, [["farn", "goods"]]], "Did you mean farm"),
        (CGE_AGGREGATE, [SAM, [["farm", "a"], ["FARM", "b"]]], "goes into both a and b"),
        (CGE_AGGREGATE, [SAM, [["farm", None]]], "aggregated into nothing"),
        (CGE_AGGREGATE, [SAM, "farm"], "select two columns"),
    ],
)
def test_a_bad_sam_gives_a_message(function, arguments, message):
    assert message in one(function(*arguments))


def test_each_wrapper_hands_its_arguments_to_the_function_of_its_name(xlam):
    received = []
    addin = Addin(xlam, replace={"XLPy": "Set XLPy = Outside"})
    addin.caller = Stub("Range")
    addin.outside.vba_set("CallUDF", lambda *call: received.append(call) or 42.0)
    for name, listed in re.findall(r"(?m)^Function (\w+)\((.*)\)", modules(xlam)["XlcgeFunctions"]):
        arguments = listed.replace("Optional ", "").split(", ")
        assert addin.excel.run(name, *arguments) == 42
        module, called, array, *_ = received.pop()
        assert (module, called) == (functions.__name__, name)
        assert isinstance(array, VBAArray)
        code = getattr(functions, name).__wrapped__.__code__
        assert array.elements() == list(code.co_varnames[: code.co_argcount])


def test_on_a_mac_a_function_says_that_it_needs_windows(xlam):
    addin = Addin(xlam, mac=True)
    addin.caller = Stub("Range")
    assert addin.excel.run("CGE_WALRAS", 1) == "Error: the CGE functions need Excel for Windows."


# xlwings' own dispatcher, with the test engine's ranges in the place of COM's.
THROUGH_XLWINGS = """
import json, sys, types
from xlcge.addin.wrappers import FUNCTIONS, load_functions
load_functions()
import xlwings
from xlwings.udfs import call_udf
from tests.support import excel
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.spreadsheet.live.excel import ExcelDriver

book = excel.attach(*sys.argv[1:]).book
xlwings.engines.add(xlwings.engines.active)
xlwings._xlwindows = types.SimpleNamespace(Range=lambda xl: xl, is_range_instance=lambda x: type(x) is excel.Range)
sys.modules["xlwings.com_server"] = types.SimpleNamespace(loop=None)
area = LiveBook(ExcelDriver(book)).find("ModelInputs")
model, omitted = book.sheets(area.sheet).range(area.a1).impl, -2147352572
print(json.dumps(call_udf(FUNCTIONS, "CGE_PCT", (model, "real_gdp", omitted, (("tm=0",), ("tm=0.1",))), None, model)))
"""


@pytest.mark.slow
def test_through_xlwings_dispatcher(office, model, path):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-c", THROUGH_XLWINGS, pipe_of(office), path.name]
    answer = json.loads(subprocess.check_output(command, env=environment))
    assert answer == [
        [pytest.approx(one(CGE_PCT(model, "real_gdp", tariff)))] for tariff in ("tm=0", "tm=0.1")
    ]
    assert answer[0] != answer[1]
