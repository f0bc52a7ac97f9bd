"""Other people's Solver workbooks."""

import csv
import re
import shutil

import openpyxl
import pytest

import xlcge
from tests.support.books import Saved, flags, parts, run, type_in
from tests.support.economies import level
from tests.support.excel import Excel
from tests.support.solver_books import (
    SHEET,
    authors_book,
    qualified,
    rewrite,
    shown,
    small_book,
    solver_names,
    trade_book,
)
from xlcge import actions
from xlcge.errors import NoSolution
from xlcge.spreadsheet.live.book import LiveBook


def assert_constraints_hold(document):
    value = document.value
    first, second, output, *gaps = document.column(f"'{SHEET}'!H1:H8")
    sides = [value("E") / value("Ds"), value("M") / value("Ds"), value("output")]
    assert [first, second, output] == pytest.approx(sides, rel=1e-11)
    assert gaps == pytest.approx([0] * 5, abs=1e-9)


@pytest.fixture
def trade(tmp_path):
    return trade_book(tmp_path / "trade.xlsx")


@pytest.fixture
def refused(capsys):
    def attempt(path, status, *arguments):
        before = path.read_bytes()
        assert run("solve", path, *arguments) == status
        assert path.read_bytes() == before
        return capsys.readouterr().err

    return attempt


@pytest.mark.parametrize("method", ["root", "newton"])
def test_a_workbook_with_every_oddity_solves(office, trade, capsys, method):
    assert run("solve", trade, "--method", method, *flags(["tariff=0", "'1-2-3 Model'!B5*=1.5"])) == 0
    printed = capsys.readouterr().out
    assert "7 changing cells and 8 equations, 1 of them redundant" in printed
    assert "'1-2-3 Model'!H9 = 1 is off by 0.001" in printed
    saved = Saved(trade)
    with office.open(trade) as document:
        assert_constraints_hold(document)
        assert document.value("Pm") == pytest.approx(1.5)
        assert saved[f"'{SHEET}'!N1"] == document.value(f"'{SHEET}'!N1")
        assert saved[f"'{SHEET}'!K2"] == pytest.approx(document.value(f"'{SHEET}'!K2"))


def test_a_workbook_that_libreoffice_saved_solves(office, trade, tmp_path):
    with office.open(trade) as document:
        document.save(tmp_path / "saved.xlsx")
    assert run("solve", tmp_path / "saved.xlsx", "--set", "tariff=0.25") == 0
    assert shown(tmp_path / "saved.xlsx", "Pm") == pytest.approx([1.25])


@pytest.mark.parametrize("start", [None, 1, 5000])
def test_the_starting_values_need_not_be_near_a_solution(tmp_path, start):
    path = trade_book(
        tmp_path / "cold.xlsx", cells=dict.fromkeys(["D1", "D2", "D3", "F1", "F2", "D6", "D7"], start)
    )
    assert run("solve", path) == 0
    assert shown(path, "E", "M", "Ds", "Pd", "Y") == pytest.approx([25, 30, 75, 1, 108], rel=1e-11)


def test_walras_law_is_dropped_rather_than_the_numeraire(tmp_path):
    cells = {"A1": 3, "A2": 0.2, "B1": "=0.3*(A1*10+A2*20)/A1-10", "B2": "=0.7*(A1*10+A2*20)/A2-20"}
    constraints = [("B1:B2", "=", "0"), ("A2", "=", "1")]
    path = small_book(tmp_path / "exchange.xlsx", cells, "A1:A2", constraints, {"p": "A1"})
    assert run("solve", path) == 0
    assert shown(path, "p") == pytest.approx([6 / 7], rel=1e-12)


def test_an_objective_with_a_value_is_an_equation(tmp_path):
    cells = {"A1": 1, "A2": 4, "B1": "=LN(A1^3/base)"}
    path = small_book(tmp_path / "seek.xlsx", cells, "A1:A2", [], {"x": "A1", "base": "2"}, opt="B1", typ=3)
    assert run("solve", path, "--set", "BASE*=4") == 0
    assert shown(path, "x") == pytest.approx([2], rel=1e-12)
    assert Saved(path).book.defined_names["base"].attr_text == "(2)*4"
    assert Saved(path)[f"'{SHEET}'!A2"] == 4


def test_settings_reach_names_and_addresses_and_say_when_they_do_nothing(trade, tmp_path, capsys):
    settings = ["B1=20%", "1-2-3 Model!b6+=1", "Pd=3", "P9=1"]
    assert run("solve", trade, *flags(settings), "--csv", tmp_path / "out.csv") == 0
    printed = capsys.readouterr().out
    assert "Setting Pd ('1-2-3 Model'!F1) gave only a starting value" in printed
    assert "No constraint depends on '1-2-3 Model'!P9" in printed
    with (tmp_path / "out.csv").open() as file:
        values = {row["variable"]: float(row["value"]) for row in csv.DictReader(file)}
    assert (values["tariff"], values["Pm"], values["M"] - values["E"]) == pytest.approx((0.2, 1.2, 6))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "arguments", "status", "words"),
    [
        ({}, ["--set", "tarif=0"], 2, "Did you mean tariff?"),
        ({}, ["--set", "tariff=lots"], 2, "not a finite number"),
        ({}, ["--scenario", "zero-tariff"], 2, "Endog, tm_a and te_a are not defined"),
        ({}, ["--closure", "deficit"], 2, "its closure is its list of changing cells"),
        ({}, ["--set", "sigma=0"], 2, "H6: this cell shows #DIV/0!"),
        ({}, ["--set", "inflow=-500"], 1, "No solution was found"),
        ({"extra": [("D2", "<=", "31")]}, ["--set", "tariff=0"], 1, "M ('1-2-3 Model'!D2) <= 31 fails by"),
        ({"extra": [("D2", "int", "integer")]}, [], 2, "whole numbers, so this is an optimisation problem"),
        ({"extra": [("#REF!", "=", "0")]}, [], 2, "constraint 8 refers to cells that no longer exist"),
        ({"extra": [("D1:D3", ">=", "L1:L2")]}, [], 2, "these 3 cells has 2 on its right"),
        ({"cells": {"H8": "=Y-Pm*M-Pd*Ds+0.5"}}, [], 1, "contradict each other"),
        ({"cells": {"D1": "many"}}, [], 2, "D1: this changing cell holds"),
        ({"adj": "D1:D3,F1:F2,D6:D7,B1"}, [], 2, "true optimisation problem"),
        (
            {"adj": "D1:D3,F1:F2,D6:D7,B1,B6"},
            [],
            2,
            "9 changing cells but 8 equations, so the aim to maximise Q",
        ),
    ],
)
def test_what_is_not_solved_is_refused_with_its_reason(tmp_path, refused, changes, arguments, status, words):
    assert words in refused(trade_book(tmp_path / "trade.xlsx", **changes), status, *arguments)


@pytest.mark.parametrize(("start", "formula"), [(1e12, "=A1^2+1"), (1, "=EXP(-A1)"), (1, "=1/A1")])
def test_a_gap_that_only_becomes_small_is_no_solution(tmp_path, refused, start, formula):
    path = small_book(tmp_path / "rootless.xlsx", {"A1": start, "B1": formula}, "A1", [("B1", "=", "0")])
    assert "No solution was found" in refused(path, 1)


def test_unknowns_and_equations_may_vanish_at_the_solution(tmp_path):
    cells = {
        "A1": 7,
        "A2": 3,
        "A3": 0.4,
        "B1": "=A1+A1^3",
        "B2": "=ABS(A2*(1+A1)-0.7)",
        "B3": "=A3+A2*10/7-1",
    }
    constraints = [("B1:B3", "=", "0"), ("A3", "=", "0"), ("A1:A3", ">=", "0")]
    path = small_book(tmp_path / "zero.xlsx", cells, "A1:A3", constraints, {"x": "A1", "y": "A2", "z": "A3"})
    assert run("solve", path) == 0
    assert shown(path, "x", "y", "z") == pytest.approx([0, 0.7, 0], abs=1e-14)


def test_a_linear_programme_is_refused(tmp_path, refused):
    cells = {"A1": 0, "A2": 0, "B1": "=3*A1+A2", "B2": "=A1+A2"}
    path = small_book(tmp_path / "lp.xlsx", cells, "A1:A2", [("B2", "<=", "4")], opt="B1")
    assert "true optimisation problem" in refused(path, 2)


def test_solvers_ban_on_negative_values_counts(tmp_path, refused, capsys):
    def made(ban):
        return small_book(tmp_path / "sign.xlsx", {"A1": 1, "B1": "=A1+2"}, "A1", [("B1", "=", "0")], neg=ban)

    assert "A1 = -2, but the model allows no negative values" in refused(made(1), 1)
    assert run("solve", made(2)) == 0
    assert "A1 turned negative" in capsys.readouterr().out


def test_of_several_models_the_active_sheets_is_solved(tmp_path):
    def second(book, _):
        sheet = book.add_worksheet("Two")
        sheet.write_row("A1", [1, "=A1*5"])
        sheet.activate()
        for name, text in solver_names("A1", [("B1", "=", "10")]).items():
            book.define_name(f"Two!{name}", f"={qualified(text, 'Two')}")

    path = trade_book(tmp_path / "two.xlsx", decorate=second)
    assert run("solve", path) == 0
    assert Saved(path)["Two!A1"] == pytest.approx(2)


def test_links_to_a_missing_workbook_keep_their_saved_values(tmp_path):
    def links(_, sheet):
        sheet.write_formula("C1", "=[1]Gone!B9*2", None, 6)
        sheet.write_formula("C2", "='[2]Also gone'!A1", None, 44)

    cells = {"A1": 1, "B1": "=A1*[1]Gone!A1-C1"}
    path = small_book(tmp_path / "links.xlsx", cells, "A1", [("B1", "=", "0")], decorate=links)
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = (
        '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><externalBook>'
        '<sheetNames><sheetName val="Gone"/></sheetNames><sheetDataSet><sheetData sheetId="0">'
        '<row r="1"><cell r="A1"><v>4</v></cell></row></sheetData></sheetDataSet></externalBook></externalLink>'
    )
    listed = '</sheets><externalReferences><externalReference r:id="link"/></externalReferences>'
    related = f'<Relationship Id="link" Type="{office}/externalLink" Target="links/one.xml"/></Relationships>'
    rewrite(
        path,
        {
            "xl/links/one.xml": link.encode(),
            "xl/workbook.xml": lambda text: text.replace("</sheets>", listed),
            "xl/_rels/workbook.xml.rels": lambda text: text.replace("</Relationships>", related),
        },
    )
    assert run("solve", path) == 0
    sheet = openpyxl.load_workbook(path, data_only=True, keep_links=False)[SHEET]
    assert [sheet[address].value for address in ("A1", "C1", "C2")] == pytest.approx([1.5, 6, 44])


def test_macros_buttons_charts_and_pivot_tables_survive(tmp_path, capsys):
    (tmp_path / "macros.bin").write_bytes(bytes(range(256)) * 8)

    def decorate(book, sheet):
        book.add_vba_project(str(tmp_path / "macros.bin"))
        sheet.insert_button("P2", {"macro": "InitMod", "caption": "Initialize Model"})
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": qualified("=D1:D3")})
        sheet.insert_chart("P8", chart)
        sheet.write("D1", 25, book.add_format({"bold": True, "num_format": "0.0"}))
        sheet.write_formula("N2", "=MYMACRO(Q)", None, 7)
        book.add_worksheet("Notes").write("A1", "mine")

    path = trade_book(tmp_path / "trade.xlsm", decorate=decorate)
    rewrite(path, {"xl/pivotTables/pivotTable1.xml": b"<pivotTableDefinition  name='kept'/>"})
    before = parts(path)
    assert run("solve", path, "--set", "tariff=0") == 0
    after = parts(path)
    assert list(after) == list(before)
    assert {name for name in before if before[name] != after[name]} == {
        "xl/worksheets/sheet1.xml",
        "xl/workbook.xml",
    }
    assert (
        before["xl/worksheets/sheet1.xml"].split(b"</sheetData>")[1]
        == after["xl/worksheets/sheet1.xml"].split(b"</sheetData>")[1]
    )
    assert "'1-2-3 Model'!N2 will be brought up to date when Excel opens" in capsys.readouterr().out
    assert b'fullCalcOnLoad="1"' in after["xl/workbook.xml"]
    cell = Saved(path).cell("E")
    assert (cell.font.b, cell.number_format, cell.value > 26) == (True, "0.0", True)


@pytest.fixture(scope="module")
def authors_original(pristine, tmp_path_factory):
    return authors_book(
        pristine, tmp_path_factory.mktemp("authors") / "thai.xlsx", ("Endog0", "Exog", "Exog0")
    )


@pytest.fixture
def authors(authors_original, tmp_path):
    return tmp_path / shutil.copy(authors_original, tmp_path)


@pytest.mark.slow
def test_the_buttons_work_where_the_authors_names_are(authors):
    scenario = "full-trade-reform"
    expected = xlcge.calibrate("cambodia").solve("lambdal[agr]*=1.03", scenario=scenario)
    assert run("solve", authors, "--scenario", scenario, "--set", "lambdal_a*=1.03") == 0
    assert shown(authors, "rgdp", "kappa") == pytest.approx(
        [level(expected, "rgdp"), level(expected, "kappa")], rel=1e-9
    )
    assert run("init", authors) == 0
    formulas = Saved(authors, formulas=True)
    assert [formulas[name] for name in ("xp_a", "tm_o", "lambdal_a")] == [
        "=xp_a0",
        "=tm_o0*1",
        "=lambdal_a0*1",
    ]


@pytest.mark.slow
def test_in_another_authors_workbook_a_walras_gap_is_a_warning(authors, capsys):
    type_in(authors, {"savheq": "=savh-yd+(1+itc_a)*pa_a*xac_a+(1+itc_o)*pa_o*xac_o+0.34"})
    assert run("solve", authors) == 0
    assert re.search(r"Every constraint holds, but Walras \(Model!D90\) is -?0.34,", capsys.readouterr().out)


@pytest.mark.slow
@pytest.mark.parametrize("mac", [False, True])
def test_the_solve_button_gives_the_files_solution(office, trade, mac):
    with office.open(trade) as document:
        document.component.enableAutomaticCalculation(False)
        document.type("tariff", 0.3)
        excel = Excel(document.component, mac=mac)
        report = actions.solve(LiveBook(excel.driver))
        assert "1 of them redundant" in report.text
        assert_constraints_hold(document)
        solved = document.value("M")
        with pytest.raises(NoSolution):
            actions.solve(LiveBook(excel.driver), ["inflow=-500"])
        assert (document.value("M"), document.value("inflow")) == (solved, 5)
    assert run("solve", trade, "--set", "tariff=0.3") == 0
    assert shown(trade, "M") == pytest.approx([solved], rel=1e-11)


def test_a_name_that_is_redefined_in_an_open_workbook_is_put_back_on_failure(office, tmp_path):
    cells, names = {"A1": 1, "B1": "=A1^2-target"}, {"x": "A1", "target": "4"}
    with office.open(small_book(tmp_path / "seek.xlsx", cells, "A1", [("B1", "=", "0")], names)) as document:
        excel = Excel(document.component)
        actions.solve(LiveBook(excel.driver), ["target=9"])
        with pytest.raises(NoSolution):
            actions.solve(LiveBook(excel.driver), ["target=-1"])
        assert document.component.NamedRanges.getByName("target").Content == "9"
        assert document.value("x") == pytest.approx(3)


@pytest.mark.slow
def test_the_buttons_work_on_the_authors_workbook_when_it_is_open(office, authors):
    expected = level(xlcge.calibrate("cambodia").solve("tm=0"), "rgdp")
    with office.open(authors) as document:
        excel = Excel(document.component)
        actions.zero_tariff(LiveBook(excel.driver))
        assert document.value("rgdp") == pytest.approx(expected, rel=1e-10)
        actions.initialize(LiveBook(excel.driver))
        assert (document.value("rgdp"), document.value("tm_o")) == (
            document.value("rgdp0"),
            document.value("tm_o0"),
        )


def test_a_dummy_objective_with_a_value_that_is_missed_is_a_warning(tmp_path, capsys):
    cells = {"A1": 1, "A2": 1, "B1": "=A1^2+A2-7", "B2": "=A1-A2+1"}
    path = small_book(
        tmp_path / "a.xlsx", cells, "A1:A2", [("B1:B2", "=", "0")], {"x": "A1"}, opt="A1", typ=3
    )
    assert run("solve", path) == 0
    assert "does not reach 0" in capsys.readouterr().out
    assert shown(path, "x") == pytest.approx([2])


def test_the_authors_visible_names_win_over_hidden_ones(trade, tmp_path, capsys):
    hidden = "".join(
        f'<definedName name="{name}" hidden="1">{qualified(address)}</definedName>'
        for name, address in (("_scenchg2", "D1"), ("_old", "D2"), ("Aside", "D3"))
    )
    rewrite(
        trade, {"xl/workbook.xml": lambda text: text.replace("<definedNames>", f"<definedNames>{hidden}")}
    )
    assert run("solve", trade, "--csv", tmp_path / "a.csv") == 0
    words = set(re.findall(r"\w+", capsys.readouterr().out + (tmp_path / "a.csv").read_text("utf-8")))
    assert words & {"E", "M", "Ds", "_scenchg2", "_old", "Aside"} == {"E", "M", "Ds"}
