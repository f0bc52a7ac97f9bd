"""GLOBE's workbooks: a small world's, with live equations, and a large one's, with values."""

import shutil
from dataclasses import replace

import numpy as np
import pandas
import pytest
import xlwings

import xlcge
from tests.support.books import run, type_in
from tests.support.excel import Excel
from tests.support.globe import assert_agrees, before, gappy_world, now, percent
from tests.support.worlds import world
from xlcge import actions
from xlcge.addin import what_if
from xlcge.errors import InputError
from xlcge.sam.world.cells import HEADINGS, lines
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Formula
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.layout import kinds
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.write import pivot

AREA, CLOSURES = "free-trade-area[Eastia,Southia]", ("sales-tax[Eastia]", "unemployment[Labour,Southia]")
close = np.testing.assert_allclose


def as_csv(sam, path):
    pandas.DataFrame(lines(sam), columns=HEADINGS).to_csv(path, index=False)
    return path


def rows(book, name):
    return book.values(book.find(name))


def numbers(book, name):
    return np.array(rows(book, name), float)


def assert_holds(document):
    assert document.errors() == []
    gdp = document.value("gdp")
    for value, residual in zip(document.column("Endog"), document.column("Residuals"), strict=True):
        assert abs(residual) < 1e-9 * abs(value) + 1e-14 * gdp
    assert document.value("Walras") < 1e-9 * gdp
    assert document.value("ModelStatus").startswith("Up to date")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The example with gaps in it, and a free-trade area. Do not change it."""
    folder = tmp_path_factory.mktemp("globe")
    path, files = folder / "world.xlsx", ("--csv", folder / "all.csv", "--sam-csv", folder / "sams.csv")
    assert run("new", "globe", "-o", path, "--sam", as_csv(gappy_world(), folder / "sam.csv")) == 0
    assert (
        run("solve", path, "--scenario", AREA, "--closure", CLOSURES[0], "--closure", CLOSURES[1], *files)
        == 0
    )
    return path


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("globe", gappy_world())


def test_the_sheets_and_files_hold_what_python_finds(solved, model):
    result, book = model.solve(scenario=AREA, closure=" + ".join(CLOSURES)), FileBook(solved)
    assert before(result, "QX")[0, 2] == before(result, "QM")[2, 0] == before(result, "QINT")[2, 3] == 0
    written = pandas.read_csv(solved.with_name("all.csv"))
    close(written.value, result.to_frame().value, rtol=1e-9, atol=1e-6)
    assert rows(book, "xlcge_pivot_rows") == [[len(written)]]
    sams = pandas.read_csv(solved.with_name("sams.csv"))
    assert list(sams.columns[2:5]) == ["region", "row", "column"]
    close(numbers(book, "SolutionSAM").sum(axis=0), sams.groupby("region", sort=False).value.sum())
    assert rows(book, "Closures")[:3] == [
        ["sales-tax", "Eastia"],
        ["unemployment", "Labour,Southia"],
        [None] * 2,
    ]
    assert rows(book, "TMbar_eastia_manu_southia") == [[0]]

    output = numbers(book, "xlcge_sectors")[:3]
    close(np.nan_to_num(output), percent(result, "QX"), atol=1e-7)
    assert np.isnan(output).sum() == 1
    flows = (now(result, "PWE") * now(result, "QER"))[:, :4, :4].swapaxes(1, 2)
    trade = numbers(book, "xlcge_trade_solution").reshape(4, 5, 5)
    close(trade[1:, :4, :4], flows)
    assert trade[0, 4, 4] == pytest.approx(flows.sum())
    assert numbers(book, "xlcge_trade_change")[11, 2] == pytest.approx(percent(result, "QMR")[1, 1, 2])
    close(numbers(book, "xlcge_trade_base")[:4, :4], gappy_world().trade.sum(axis=0))


@pytest.mark.slow
def test_libreoffice_confirms_the_residuals_and_the_live_book_solves(office, solved, model, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    with office.open(solved) as document:
        assert_holds(document)
        document.type("SAM!B3", "Southia")
        square = document.rows("SAM!A6:AN43")
        assert square[0][-2:] == ["Total", "Residual"]
        close([row[-1] for row in square[1:]], 0, atol=1e-6)
        assert square[2][5] == pytest.approx(
            document.value("QX_manu_southia") * document.value("PX_manu_southia")
        )
        assert document.value("Regions!B9") == pytest.approx(document.value("EVR_southia"))
        for name, entry in (
            ("Closures!A8", "pegged"),
            ("Closures!B8", "Northia, westia"),
            ("TMbar_northia_manu_westia", 0.3),
            ("omegat_manu_eastia", "inf"),
            ("sigmam_manu_southia", 1),
            ("small", 0.15),
        ):
            document.type(name, entry)
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
        excel = Excel(document.component)
        book = LiveBook(excel.driver)
        assert actions.solve(book).ok
        assert_holds(document)
        typed = (
            "TM[Northia,manu,Westia]=0.3",
            "omegat[manu,Eastia]=inf",
            "sigmam[manu,Southia]=1",
            "small=0.15",
        )
        expected = model.solve(
            typed, scenario=AREA, closure=" + ".join((*CLOSURES, "pegged[Northia,Westia]"))
        )
        assert document.value("EVR_westia") == pytest.approx(now(expected, "EVR")[3])
        assert document.rows("xlcge_sectors")[1] == pytest.approx(percent(expected, "QX")[1])


@pytest.mark.slow
def test_an_edited_equation_is_solved(solved, tmp_path):
    path = shutil.copy(solved, tmp_path)
    book = FileBook(path)
    with book.editing():
        cell = book.find("QGD_serv_northiaeq").cell(0, 0)
        book.write({cell: Formula("QGD_serv_northia-1.05*QGD_serv_northia0")})
        result = actions.solve(book).results[0]
    assert percent(result, "QGD")[2, 0] == pytest.approx(5) and abs(result.walras) < 1e-12


@pytest.mark.slow
def test_a_reference_run_from_the_command_line(shared, tmp_path):
    path, table = tmp_path / "gtap.xlsx", tmp_path / "results.csv"
    assert run("new", "globe", "-o", path, "--sam", shared / "data" / "gtap" / "2x3-v7") == 0
    assert run("solve", path, "--set", "dabtm[ROW,*,USA]=0.1", "--csv", table) == 0
    assert_agrees(pandas.read_csv(table), shared / "reference" / "globe" / "2x3-v7-tariff-shock.csv")


# A world counts as large here so that it can be small.

SMALL = replace(world(2, 2, 3), sets=replace(world(2, 2, 3).sets, regions=("xea", "=1+1", "NA")))


@pytest.fixture(scope="module")
def drawn_large(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kinds, "MOST_REGIONAL_EQUATIONS", 0)
        actions.new("globe", folder / "large.xlsx", sam=as_csv(SMALL, folder / "sam.csv"))
    return folder / "large.xlsx"


@pytest.fixture
def large(drawn_large, tmp_path, monkeypatch):
    monkeypatch.setattr(kinds, "MOST_REGIONAL_EQUATIONS", 0)
    return tmp_path / shutil.copy(drawn_large, tmp_path)


@pytest.mark.slow
def test_a_large_world_lists_its_shocks_and_holds_values(large):
    type_in(large, {"Shocks!A9": "TM[xea|NA,s01]", "Shocks!B9": "multiply by", "Shocks!C9": 0.5})
    settings = "sigmac=3", "ts01[s01]=1"
    actions.solve(FileBook(large), settings, closure="sales-tax-points[=1+1] + specific-factor[NA]")
    expected = xlcge.calibrate("globe", SMALL).solve(
        "TM[xea|NA,s01]*=0.5", settings, closure="sales-tax-points[=1+1] + specific-factor[NA]"
    )
    book = FileBook(large)
    assert rows(book, "Shocks")[1] == ["ts01[s01]", "set to", 1] and rows(book, "Closures")[0][1] == "=1+1"
    assert book.contents(book.find("EVR_na")) == [[pytest.approx(now(expected, "EVR")[2])]]
    assert book.contents(book.find("DTS_11")) == [[pytest.approx(now(expected, "DTS")[1])]]
    close(numbers(book, "SolutionSAM"), now(expected, "solutionSAM"), atol=1e-6)
    assert rows(book, "ModelStatus")[0][0].startswith("Up to date") and book.find("QX_s01_na") is None
    assert book.find("sigmac_s01_xea")
    assert "A free-trade area" in book.entries("Start").values()

    text = actions.decompose(book).text
    assert "EV by region" in text and "Terms of trade, at world prices" in text
    close(rows(book, "xlcge_welfare")[-1][3:], now(expected, "EVR"), rtol=1e-7)
    actions.save_scenario(book, "Mine")
    again = actions.solve(book, scenario="Mine").results[0]
    close(now(again, "QX"), now(expected, "QX"))
    actions.initialize(book)
    assert rows(book, "Shocks")[0] == [None] * 3 and rows(book, "Closures")[0] == ["standard", None]
    assert not numbers(book, "xlcge_sectors").any() and rows(book, "xlcge_pivot_rows") == [[0]]


@pytest.mark.slow
def test_nothing_typed_is_dropped_without_a_word(large):
    book = FileBook(large)
    sams = book.find("InitialSAM")
    book.write({sams.cell(1, 0): 1e-13 * numbers(book, "InitialSAM")[:, 0].max()})  # as rounding leaves it
    assert not open_model(book).repairs.notes
    type_in(large, {"InitialSAM": 1.0})
    assert "written again from Data" in actions.solve(FileBook(large)).text
    (weights := large.with_name("weights.csv")).write_text("name,index1,value\nts01,s01,1\n")
    with pytest.raises(InputError, match="no cells for ts01"):
        actions.new("globe", large, sam=as_csv(SMALL, large.with_name("sam.csv")), params=weights, force=True)


@pytest.mark.slow
def test_the_analyses_of_a_large_world(large):
    type_in(large, {"Closure": "pegged"})
    book = FileBook(large)
    with book.editing():
        checked = actions.check(FileBook(large))
        assert checked.ok and "pass  Closure pegged" in checked.text
        assert len(actions.solve_all(book).results) == 6
        assert actions.sweep(book, points=2).ok
        assert "took the place of pegged" in actions.solve(book, scenario="free-trade-investment-driven").text
        assert "relative price" in actions.explain(book, "QM[s01,NA]").text
    assert rows(book, "Closures")[0][0] == "investment-driven"


@pytest.mark.slow
def test_the_examples_follow_new_regions_and_the_users_own_rows_stay(large):
    type_in(large, {"Mapping!B7": "West", "Scenarios!A9": "Mine", "sigmac_s01_na": 5.0})
    actions.initialize(FileBook(large))
    book = FileBook(large)
    assert [row[3] for row in rows(book, "Scenarios")[4:6]] == [
        "dabtm[=1+1|NA,*,xea]=0.1",
        "ADVAADJ[West]=1.03",
    ]
    assert rows(book, "SweepVary") == [["TM[*,*,West]"]] and rows(book, "sigmac_s01_na") == [[5]]


@pytest.mark.slow
def test_what_does_not_fit_goes_to_files_that_the_sheets_name(large, monkeypatch):
    monkeypatch.setattr(kinds, "MOST_SAM_CELLS", 0)
    monkeypatch.setattr(pivot, "MOST_ROWS_EACH_SOLVE", 200)
    actions.new("globe", large, sam=as_csv(SMALL, large.with_name("sam.csv")), force=True)
    mine = large.with_name("large-sams.csv")
    mine.write_text("my own notes")
    result = actions.zero_tariff(FileBook(large)).results[0]
    book = FileBook(large)
    assert str(large.with_name("large-results.csv")) in rows(book, "xlcge_pivot_note")[0][0]
    assert len(pandas.read_csv(large.with_name("large-results.csv"))) == len(result.to_frame())
    assert 150 < rows(book, "xlcge_pivot_rows")[0][0] <= 200
    sams = rows(book, "xlcge_sam_note")[0][0].removeprefix("The solution SAMs are in ").removesuffix(".")
    assert len(pandas.read_csv(sams)) == len(list(result.sam_rows())) and mine.read_text() == "my own notes"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"Closures!A7": "pegged", "Closures!B7": "xee"}, r"Closures!A7: .*Did you mean xea"),
        ({"Closures!B7": "xea"}, "Closures!A7: choose one closure"),
        ({"Shocks!A9": "TM", "Shocks!B9": "add"}, "Shocks!C9: TM has no number"),
        ({"Shocks!A9": "sigmac", "Shocks!B9": "add", "Shocks!C9": 1}, "Shocks!A9: .*Parameters sheet"),
        ({"TMADJ_na": 0.5}, "Shocks go on the Shocks sheet"),
    ],
)
def test_a_mistake_is_named_with_its_cell(large, entries, words):
    type_in(large, entries)
    with pytest.raises(InputError, match=words):
        actions.solve(FileBook(large))


@pytest.mark.slow
def test_a_large_world_as_a_live_book(office, large, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    with office.open(large) as document:
        for column, entry in zip("ABC", ("TM", "set to", 0), strict=True):
            document.type(f"Shocks!{column}9", entry)
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
        excel = Excel(document.component)
        book = LiveBook(excel.driver)
        gain = now(actions.solve(book).results[0], "EV")
        assert document.errors() == [] and document.value("ModelStatus").startswith("Up to date")
        assert document.value("EV") == pytest.approx(gain) and gain > 0
        area = book.find("ModelInputs")
        sheet = what_if.sheet_model(excel.book.sheets[area.sheet].range(area.a1))
        assert now(what_if.solution(sheet, ()), "EV") == pytest.approx(gain)
