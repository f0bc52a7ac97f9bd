"""Scenarios, decompositions, explanations and sweeps, in a workbook."""

import csv

import pytest
import xlwings

import xlcge
from tests.support.books import (
    Saved,
    assert_equilibrium,
    assert_saved_values_hold,
    flags,
    read_results,
    run,
    type_in,
)
from tests.support.excel import Excel
from tests.support.references import by_variable, largest_gap
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.live.book import LiveBook


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def shown(saved, name):
    """The rows of a table that are not hidden."""
    area = saved.area(name)
    hidden = saved.book[area.sheet].row_dimensions
    return [row for number, row in enumerate(saved.rows(name), area.top) if not hidden[number].hidden]


@pytest.mark.slow
def test_solve_all_runs_each_scenario_from_the_base_and_marks_a_failure(office, book, tmp_path, capsys):
    assert run("solve", book, "--set", "wpm*=1.2", "--closure", "unemployment") == 0
    before = Saved(book, formulas=True).rows("Model!A1:N100")
    type_in(book, {"Scenarios!A10": "Collapse", "Scenarios!D10": "savf=-3000"})
    type_in(book, {"Scenarios!A11": "Typo", "Scenarios!D11": "tmm=0"})
    type_in(
        book,
        {
            "Scenarios!A12": "@last",
            "Scenarios!C12": "savf=xi",
            "Scenarios!D12": "sigmam=2; te=0",
            "Scenarios!E13": "xi*=1.1",
        },
    )
    assert run("scenarios", book, "--csv", tmp_path / "all.csv", "--sam-csv", tmp_path / "sams.csv") == 1
    assert 'FAILED "Collapse": No equilibrium' in capsys.readouterr().out

    saved = Saved(book)
    rows = {row[0]: row for row in shown(saved, "xlcge_comparison")}
    assert len(rows) == 8
    assert "investment (xi) reaches zero" in rows["Collapse"][-1]
    assert rows["Typo"][-1].startswith("FAILED. Scenarios!D11")
    model = xlcge.calibrate("cambodia")
    last = model.solve("sigmam=2", "te=0", "xi*=1.1", swaps="savf=xi")
    assert rows["@last"][2] == pytest.approx(last.summary().value["EV"])
    assert rows["No tariffs, deficit"][3] == pytest.approx(
        model.solve("tm=0", closure="deficit").summary()["pct_change"]["real_gdp"]
    )

    long = table(tmp_path / "all.csv")
    assert len(long) == saved["xlcge_pivot_rows"] == saved.book["Pivot"].max_row - 1
    expected = by_variable(last.to_frame().to_dict("records"))
    assert largest_gap(by_variable(row for row in long if row["scenario"] == "'@last"), expected) < 1e-10
    cells = [row for row in table(tmp_path / "sams.csv") if row["scenario"] == "Free trade"]
    receipts, payments = (
        sum(float(row["value"]) for row in cells if row[side] == "gov") for side in ("row", "column")
    )
    assert receipts == pytest.approx(payments)
    assert receipts > 100

    assert Saved(book, formulas=True).rows("Model!A1:N100") == before
    with office.open(book) as document:
        assert_equilibrium(document)


def test_a_second_run_leaves_nothing_of_the_first(book):
    assert run("scenarios", book) == 0
    type_in(book, {f"Scenarios!{column}{row}": None for row in range(6, 10) for column in "ABDEF"})
    assert run("scenarios", book) == 0
    saved = Saved(book)
    assert [row[0] for row in saved.rows("xlcge_comparison") if row[0]] == ["No tariffs"]
    assert {row[0] for row in saved.book["Pivot"].iter_rows(2, values_only=True)} == {"No tariffs", None}


def test_saved_shocks_come_back_by_name(book, tmp_path, capsys):
    settings = [
        "scale=0.01",
        "er0=7",
        "tm*=0.5",
        "itg[oth]=0.1",
        "savf+=30",
        "lambdal_a*=1.03",
        "xg*=0.9",
        "kappa=0.02",
    ]
    assert run("solve", book, *flags(settings), "--closure", "deficit", "--csv", tmp_path / "first.csv") == 0
    assert run("scenarios", book, "--save", "=My plan") == 0
    assert run("scenarios", book, "--save", "=my PLAN") == 2
    assert run("solve", book, "--set", "wpm*=1.5", "--closure", "sales-tax") == 0
    assert run("solve", book, "--scenario", "=my plan", "--csv", tmp_path / "again.csv") == 0
    assert largest_gap(read_results(tmp_path / "again.csv"), read_results(tmp_path / "first.csv")) < 1e-11
    assert run("solve", book, "--scenario", "no tarifs") == 2
    assert "Did you mean No tariffs" in capsys.readouterr().err


def test_decompose_and_explain_fill_their_sheets_and_say_when_they_are_out_of_date(
    office, book, tmp_path, capsys
):
    type_in(book, {"tm_o": 0.0, "lambdal_a": 1.03})
    assert run("decompose", book, "--show", "EV", "--csv", tmp_path / "parts.csv") == 0
    assert run("explain", book, "xm[oth]") == 0
    assert "Imports (xm[oth]) rose by" in capsys.readouterr().out
    saved = Saved(book)
    *sources, total = saved.rows("xlcge_welfare")
    assert sum(row[1] for row in sources) == pytest.approx(total[1]) == pytest.approx(saved["EV"])
    parts = {
        row["shock"]: float(row["change"]) for row in table(tmp_path / "parts.csv") if row["variable"] == "EV"
    }
    header, *rows = saved.rows("xlcge_contributions")
    assert dict(
        zip(header[4:6], next(row for row in rows if row[1] == "EV")[4:6], strict=True)
    ) == pytest.approx(parts)
    assert shown(saved, "xlcge_causes")[-1][2] == pytest.approx(100 * (saved["xm_o"] / saved["xm_o0"] - 1))

    level = 0  # each bar of a waterfall starts where the last one ended
    for (_, gain, _), (_, blank, *bars, _) in zip(
        [row for row in sources if abs(row[1]) > 1e-9], shown(saved, "xlcge_chart_welfare")[1:-1], strict=True
    ):
        ends = sorted([blank + bars[1] + bars[3], blank + bars[0] + bars[2]])
        assert ends == pytest.approx(sorted([level, level + gain]), abs=1e-9)
        level += gain

    assert saved["Decomposition!A2"].startswith("Up to date")
    with office.open(book) as document:
        assert_saved_values_hold(document, book)
    assert run("solve", book, "--set", "sigmam=3") == 0
    assert Saved(book)["Decomposition!A2"].startswith("OUT OF DATE")


@pytest.mark.slow
def test_a_sweep_finds_the_top_of_a_laffer_curve_and_goes_on_past_a_failure(book, capsys):
    arguments = [
        "tm[agr]",
        "--from",
        "-1",
        "--to",
        "1",
        "--points",
        "9",
        "--show",
        "rev_tariffs",
        "--show",
        "xm_a",
    ]
    assert run("sweep", book, *arguments) == 1
    printed = capsys.readouterr().out
    assert 'FAILED "tm[agr]=-1"' in printed
    assert "rev_tariffs is highest at tm[agr]=0." in printed
    rows = Saved(book).rows("xlcge_sweep")
    assert rows[1][1] is None
    assert rows[6][:2] == pytest.approx(
        [0.25, xlcge.calibrate("cambodia").solve("tm[agr]=0.25").summary().value["rev_tariffs"]]
    )
    assert Saved(book, formulas=True)["tm_a"] == "=tm_a0*1"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "pm"], "endogenous"),
        (["sweep", "tm", "--points", "1"], "from 2 to 101"),
        (["sweep", "--show", "xm"], "Name one"),
        (["explain", "xmm_a"], "Did you mean xm_a"),
        (["decompose"], "no shock"),
    ],
)
def test_a_mistake_changes_nothing(book, pristine, capsys, arguments, message):
    assert run(arguments[0], book, *arguments[1:]) == 2
    assert message in capsys.readouterr().err
    assert book.read_bytes() == pristine.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["scenarios"], ["sweep"], ["decompose"], ["explain", "xm_a"]])
def test_no_analysis_ignores_an_edited_equation(book, capsys, arguments):
    type_in(book, {"deprYeq": "=deprY-deprY0", "tm_a": 0.0})
    assert run(arguments[0], book, *arguments[1:]) == 2
    assert "deprYeq" in capsys.readouterr().err


@pytest.mark.slow
def test_an_interrupted_run_harms_nothing(book, pristine):
    def interrupt(message):
        if message.startswith("Scenario 3 of 5"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        actions.solve_all(FileBook(book, progress=interrupt))
    assert book.read_bytes() == pristine.read_bytes()


@pytest.mark.slow
def test_the_buttons_work_on_a_live_workbook(office, book, tmp_path, monkeypatch):
    monkeypatch.setattr(xlwings.Book, "_mock_caller", None, raising=False)
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    type_in(book, {"tm_o": 0.0, "Closure": "deficit"})
    buttons = [actions.save_scenario, actions.solve_all, actions.decompose, actions.sweep]
    with office.open(book) as document:
        excel = Excel(document.component)
        excel.become_caller()
        live = [button(LiveBook(excel.driver)).text for button in buttons]
        document.component.CurrentController.select(document.range("xm_oeq"))
        live.append(actions.explain(LiveBook(excel.driver)).text)
        assert any("Scenario 6 of 6" in str(status) for status in excel.statuses)
        assert document.component.CurrentController.ActiveSheet.Name == "Explanation"
        assert document.value("Explanation!A2").startswith("Up to date")
        assert_equilibrium(document)
        document.save(tmp_path / "live.xlsx")
    assert live == [
        *(button(FileBook(book)).text for button in buttons),
        actions.explain(FileBook(book), "xm_o").text,
    ]
    assert [row[0] for row in shown(Saved(tmp_path / "live.xlsx"), "xlcge_comparison")][-2:] == [
        "Productivity +3%",
        "Scenario 1",
    ]


def test_a_sweep_under_a_newly_chosen_closure_starts_the_fixed_cell_from_its_base(book):
    assert run("solve", book, "--set", "tm=0") == 0
    type_in(book, {"Closure": "deficit"})
    assert run("sweep", book, "tm", "--points", "2", "--show", "EV") == 0
    expected = xlcge.calibrate("cambodia").solve("tm=0", closure="deficit").summary().value["EV"]
    assert Saved(book).rows("xlcge_sweep")[1][:2] == pytest.approx([0, expected])


@pytest.mark.slow
def test_a_saved_shift_gives_one_answer_however_often_it_is_solved(book, capsys):
    expected = xlcge.calibrate("cambodia").solve("als*=1.1").summary().value["EV"]
    type_in(book, {"als": "=Ls0*1.1"})
    assert run("scenarios", book, "--save", "Migration") == 0
    assert "als*=1.1" in capsys.readouterr().out
    assert run("solve", book, "--scenario", "Migration") == run("scenarios", book) == 0
    assert "This scenario changed als (Parameters!" in capsys.readouterr().out
    saved = Saved(book)
    assert [saved["EV"], saved.rows("xlcge_comparison")[5][2]] == pytest.approx([expected] * 2)
    assert run("solve", book, "--scenario", "zero-tariff") == 0
    assert "(xlcge restore) clears a shift" in capsys.readouterr().out


@pytest.mark.slow
def test_a_note_on_one_scenario_reaches_its_row_and_the_report(book, capsys):
    type_in(book, {"Scenarios!A10": "Idle", "Scenarios!D10": "itg[agr]=0.1"})
    assert run("scenarios", book) == 0
    assert 'Note: "Idle": itg[agr]=0.1 has no effect' in capsys.readouterr().out
    *others, idle = (row[-1] for row in shown(Saved(book), "xlcge_comparison"))
    assert set(others) == {"Solved"}
    assert idle.startswith("Solved. itg[agr]=0.1 has no effect")


@pytest.mark.slow
def test_a_column_inserted_into_a_table_moves_no_result_from_its_heading(office, book):
    with office.open(book) as document:
        for sheet, column in (("Comparison", 2), ("Scenarios", 1)):
            document.component.Sheets.getByName(sheet).Columns.insertByIndex(column, 1)
        for cell in ("Comparison!C5", "Scenarios!B5"):
            document.type(cell, "mine")
        document.save(book.with_stem("wider"))
    assert run("scenarios", book) == run("scenarios", book.with_stem("wider")) == 0
    plain, wider = Saved(book), Saved(book.with_stem("wider"))
    for name in ("xlcge_comparison", "xlcge_comparison_sectors"):
        first = wider.rows(name)[0]
        assert first[:2] + first[3:] == pytest.approx(plain.rows(name)[0])
    assert wider["Comparison!C5"] == wider["Scenarios!B5"] == "mine"


@pytest.mark.slow
def test_a_deficit_that_deepens_is_not_said_to_rise(book, capsys):
    type_in(book, {"tm_o": 0.0, "Closure": "deficit"})
    assert run("explain", book, "rsg") == 0
    assert "(rsg) fell from -117.83 to -2" in capsys.readouterr().out


@pytest.mark.slow
def test_a_row_named_like_a_built_in_scenario_is_the_one_that_is_solved(book):
    type_in(book, {"Scenarios!A6": "Zero tariff"})
    assert run("solve", book, "--scenario", "zero tariff") == 0
    assert Saved(book)["Closure"] == "deficit"
