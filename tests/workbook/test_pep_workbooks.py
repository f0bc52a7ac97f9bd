"""PEP's workbooks, static and with periods: in a file, and live in LibreOffice."""

import csv
import shutil
from pathlib import Path

import pytest
import xlwings

import xlcge
from tests.sam.economies import supply_use
from tests.support.books import assert_equilibrium, run, type_in
from tests.support.excel import Excel
from xlcge import actions
from xlcge.addin import what_if
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.layout import kinds


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pep")
    assert run("new", "pep", "-o", folder / "static.xlsx") == 0
    assert run("new", "pep", "-o", folder / "dynamic.xlsx", "--periods", 4) == 0
    return folder


@pytest.fixture
def static(made, tmp_path):
    return Path(shutil.copy(made / "static.xlsx", tmp_path))


@pytest.fixture
def dynamic(made, tmp_path):
    return Path(shutil.copy(made / "dynamic.xlsx", tmp_path))


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("pep", periods=4)


def rows(book, name):
    return book.values(book.find(name))


def value(book, name):
    return rows(book, name)[0][0]


def path_of(book, name):
    """The changes, the levels and the baseline of one result."""
    row = next(row for row in rows(book, "xlcge_paths") if row[1] == name)
    return row[3:7], row[8:12], row[13:17]


def series(result, name, column="value"):
    return result.to_frame().query("variable == @name")[column].tolist()


def test_solving_by_period_from_the_command_line(dynamic, model, tmp_path):
    type_in(dynamic, {"Period": 3, "sigma_M_food": 4})
    settings = "ttim@2-*=0.5", "G@3+=50"
    table = tmp_path / "out.csv"
    assert (
        run(
            "solve",
            dynamic,
            "--set",
            settings[0],
            "--set",
            settings[1],
            "--closure",
            "direct-tax",
            "--csv",
            table,
        )
        == 0
    )
    expected, book = model.solve("sigma_M[food]=4", settings, closure="direct-tax"), FileBook(dynamic)
    assert [row[:7] for row in rows(book, "Shocks")[:2]] == [
        ["ttim", "multiply by", None, None, 0.5, 0.5, 0.5],
        ["G", "add", None, None, None, 50, None],
    ]
    for found, column in zip(path_of(book, "GDP_BP"), ("pct_change", "value", "base"), strict=True):
        assert found == pytest.approx(series(expected, "GDP_BP", column), abs=1e-9)
    assert value(book, "GDP_BP") == pytest.approx(series(expected, "GDP_BP")[2])
    assert value(book, "EVH_rural") == pytest.approx(expected.summary()["value"]["EVH[rural]", 3])
    assert max(map(abs, path_of(book, "Walras")[0])) < 1e-12
    assert value(book, "ModelStatus").startswith("Up to date")
    with table.open() as file:
        written = [row for row in csv.DictReader(file) if row["variable"] == "IR"]
    assert [row["period"] for row in written] == ["1", "2", "3", "4"]
    assert [float(row["value"]) for row in written] == pytest.approx(series(expected, "IR"))


@pytest.mark.slow
def test_built_in_scenarios_replace_their_own_rows_and_leave_the_others(dynamic):
    book = FileBook(dynamic)
    with book.editing():
        actions.solve(book, ["ttim_agr=0.3", "LS*=1.01"])
        for _ in range(2):
            report = actions.solve(book, scenario="tariff-phase-out")
            assert "Other shocks are still in place: LS*=1.01" in report.text
        assert path_of(book, "ttim[agr]")[1] == pytest.approx([0.075, 0.05, 0.025, 0])
        assert "took the place of ttim@1*=0.75" in actions.solve(book, scenario="baseline").text
        actions.initialize(book)
        assert not any(map(any, rows(book, "Shocks")))
        assert path_of(book, "GDP_BP")[1] == pytest.approx([6720 * 1.03**t for t in range(4)])


@pytest.mark.slow
def test_a_failed_period_leaves_the_earlier_ones_marked_incomplete(dynamic, capsys):
    assert run("solve", dynamic, "--set", "G@3*=5", "--set", "ttim=0") == 1
    said = capsys.readouterr().out
    assert "INCOMPLETE. Period 3 of 4 failed" in said
    assert said.count("Period 3 of 4 failed") == 1
    assert "smaller change to G." in said  # without its cell on Model, which takes no shock
    book = FileBook(dynamic)
    assert value(book, "ModelStatus").startswith("INCOMPLETE") and value(book, "ModelCurrent") == 0
    assert [level is None for level in path_of(book, "GDP_BP")[1]] == [False, False, True, True]
    assert value(book, "PeriodShown") == 2
    with pytest.raises(xlcge.NoSolution, match="Period 3"):
        actions.decompose(book)


@pytest.mark.slow
def test_mistakes_name_their_cell(dynamic):
    book = FileBook(dynamic)
    first = book.find("Shocks").cell(0, 0)

    def shock(*entries):
        return {first._replace(column=column): entry for column, entry in enumerate(entries, 1)}

    def named(name, entry):
        return {book.find(name).cell(0, 0): entry}

    for entries, complaint in (
        (shock("ttim", None, 0.0), "Shocks!B9: choose 'set to'"),
        (shock(None, "add", 1.0), "Shocks!A9: type a variable"),
        (shock("ttimm", "add", 1.0), "Shocks!A9.*Did you mean ttim"),
        (shock("ttim", "add", None, "much"), "Shocks!D9.*not certain to be a number"),
        (shock("ttim", "add"), "Shocks!C9.*no number in any period"),
        (shock("sigma_M", "set to", 3.0), "Shocks!A9.*key parameter"),
        (shock("PM", "set to", 3.0), "Shocks!A9.*endogenous"),
        (shock("G", "set to", Formula("YG*0.5")), "Shocks!A9.*depends on the solution"),
        (named("ttim_agr", 0.0), "Model!.*Shocks go on the Shocks sheet"),
        (named("Period", 5.0), "Results!B7: there is no period 5"),
        (named("Periods", 6.0), "Shocks!B3.*Click Initialize"),
        (named("SGeq", Formula("SG-1")), "SGeq.*was edited"),
    ):
        with pytest.raises(xlcge.InputError, match=complaint), book.editing():
            book.write(entries)
            assert value(book, "ModelCurrent") == 0
            actions.solve(book)


@pytest.mark.slow
def test_the_analyses_are_about_the_period_shown(dynamic, model):
    book, expected = FileBook(dynamic), model.solve("ttim@2-=0").summary()["value"]["EV", 3]
    with book.editing():
        book.write({book.find("Period").cell(0, 0): 3.0})
        actions.solve(book, ["ttim@2-=0"])
        assert "period 3" in actions.decompose(book).text
        assert rows(book, "xlcge_welfare")[-1][1] == pytest.approx(expected)
        assert "relative price" in actions.explain(book, "IM[food]").text
        assert "left by earlier periods" in actions.explain(book, "KD_cap_ind").text
        assert "ttim@2-4=0" in actions.save_scenario(book, "Mine").text
        assert actions.solve_all(book).ok
        assert next(row[2] for row in rows(book, "xlcge_comparison") if row[0] == "Mine") == pytest.approx(
            expected
        )
        actions.sweep(book, "LS*=", 1, 1.02, 2, ["EV"])
        assert rows(book, "xlcge_sweep")[1][1] == pytest.approx(expected)
    assert actions.check(book).ok


@pytest.mark.slow
def test_more_periods_and_a_pasted_sam_rebuild_the_sheets(dynamic):
    book, sam = FileBook(dynamic), supply_use(0, count=3, households=2)
    with book.editing():
        book.write(
            {
                book.find(name).cell(0, 0): entry
                for name, entry in (("Periods", 5.0), ("n_4", 0.01), ("eta", 0.5))
            }
        )
        book.write(dict.fromkeys(Area("Data", 1, 1, 40, 40).cells()))
        table = [
            [None, *sam.labels],
            *([label, *row] for label, row in zip(sam.labels, sam.values.tolist(), strict=True)),
        ]
        book.write(
            {Cell("Data", r, c): entry for r, row in enumerate(table, 1) for c, entry in enumerate(row, 1)}
        )
        actions.initialize(book)
        result = actions.solve(book, ["ttim*=0.5"]).results[0]
    expected = xlcge.calibrate("pep", sam, periods=5, eta=0.5).solve("n@4-=0.01", "ttim*=0.5")
    assert value(book, "n_5") == 0.01
    assert series(result, "GDP_BP") == pytest.approx(series(expected, "GDP_BP"))


@pytest.mark.slow
def test_a_static_workbook_takes_shocks_closures_and_edits(static):
    book, model = FileBook(static), xlcge.calibrate("pep")
    with book.editing():
        book.write({book.find("ttim_food").cell(0, 0): 0.0, book.find("sh0O_rural").cell(0, 0): -50.0})
        actions.solve(book, ["sh0[urban]+=20"], closure="fixed-capital")
        expected = model.solve("sh0O[rural]=-50", "ttim[food]=0", "sh0[urban]+=20", closure="fixed-capital")
        assert value(book, "GDP_BP") == pytest.approx(series(expected, "GDP_BP")[0])
        assert actions.decompose(book).ok and actions.solve_all(book).ok
        assert rows(book, "xlcge_comparison")[0][2] == pytest.approx(
            model.solve("sh0O[rural]=-50", "ttim=0").summary()["value"]["EV"]
        )
        book.write({book.find("SH_ruraleq").cell(0, 0): Formula("SH_rural-0.1*YDH_rural")})
        actions.solve(book)
        assert value(book, "SH_rural") == pytest.approx(0.1 * value(book, "YDH_rural"))


@pytest.mark.slow
def test_a_label_on_aggmat_must_say_its_set(static):
    book = FileBook(static)
    header = book.find("AggMat")._replace(top=1, bottom=1)
    cell = next(
        cell for cell, label in zip(header.cells(), book.values(header)[0], strict=True) if label == "I.food"
    )
    for label, complaint in (("food", "what kind of account"), ("I.meals", 'needs a column "X.meals"')):
        with pytest.raises(xlcge.InputError, match=f"{cell}.*{complaint}"), book.editing():
            book.write({cell: label})
            actions.initialize(book)


@pytest.mark.slow
def test_a_large_model_lists_its_equations_once(tmp_path, monkeypatch):
    monkeypatch.setattr(kinds, "MOST_LIVE_EQUATIONS", 100)
    actions.new("pep", tmp_path / "large.xlsx")
    book = FileBook(tmp_path / "large.xlsx")
    result = actions.zero_tariff(book).results[0]
    residuals = [row[0] for row in rows(book, "xlcge_equations")]
    assert len(residuals) == len(result.calibration.definition.equations)
    assert 0 < max(residuals) == value(book, "LargestResidual") < 1e-9
    assert book.find("XST_agreq") is None and "not live formulas" in str(
        book.values(Area("Model", 1, 1, 1, 9))
    )
    assert value(book, "ModelStatus").startswith("Up to date")


@pytest.mark.slow
def test_a_live_workbook_with_periods(office, dynamic, model, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    with office.open(dynamic) as document:
        excel = Excel(document.component)
        for name, entry in (
            ("Shocks!A9", "ttim[food]"),
            ("Shocks!B9", "set to"),
            ("Shocks!E9", "0.05"),
            ("Period", 2),
        ):
            document.type(name, entry)
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
        book = LiveBook(excel.driver)
        assert actions.solve(book, closure="sales-tax").ok
        assert_equilibrium(document)
        expected = model.solve("ttim[food]@2=0.05", closure="sales-tax").summary()["value"]["EV", 2]
        assert document.value("EV") == pytest.approx(expected)
        area = book.find("ModelInputs")
        inputs = excel.book.sheets[area.sheet].range(area.a1)
        assert what_if.solution(what_if.sheet_model(inputs), ()).summary()["value"]["EV", 2] == pytest.approx(
            expected
        )
        document.type("Shocks!F9", 0)
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
