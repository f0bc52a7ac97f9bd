"""The Sensitivity sheet and its command."""

import csv
import errno
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

import xlcge
from tests.support.books import Saved, parts, run, type_in
from tests.support.excel import Excel
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.layout import sensitivity as layout

RELEASED = Path(__file__).parent / "released"
QUICK = "--method", "stroud", "--vary", "sigmam*=0.5..1.5"


def filled(saved, name):
    """The rows of a table that are not hidden."""
    area = saved.area(name)
    heights = saved.book[area.sheet].row_dimensions
    return [row for number, row in enumerate(saved.rows(name), area.top) if not heights[number].hidden]


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def central(path, name="EV"):
    book = FileBook(path)
    return next(row[3] for row in book.contents(book.find(layout.RESULTS)) if row[1] == name)


def model_sheet(path):
    return FileBook(path).entries("Model")


@pytest.mark.slow
def test_the_sheet_the_files_and_python_agree(book, tmp_path, kept_draws, capsys):
    type_in(book, {"tm_a": 0.0, "xgbar": "=xgbar0*1.1", "Closure": "deficit", "epse_a": 10.0})
    before = model_sheet(book)
    ranges = ["sigmam*=lognormal(1, 0.2)", "wpm[agr]*=normal(1, 0.1, 0.9, inf)"]
    summary, draws = tmp_path / "summary.csv", tmp_path / "draws.csv"
    flags = ["--vary", ranges[0], "--vary", ranges[1], "--draws", 40, "--seed", 3, "--method", "lhs"]
    assert run("sensitivity", book, *flags, "--csv", summary, "--draws-csv", draws) == 0
    assert "Latin hypercube: 40 draws of 2 inputs, seed 3. All solved." in capsys.readouterr().out
    assert not list(kept_draws.iterdir())
    assert model_sheet(book) == before

    model, saved = xlcge.calibrate("cambodia", epse={"agr": 10}), Saved(book)
    study = xlcge.sensitivity(
        model, "tm[agr]=0", "xg*=1.1", vary=ranges, closure="deficit", method="lhs", draws=40, seed=3
    )
    expected, figures = study.summary(), ["central", "mean", "sd", "low", "high"]
    for line, row in zip(table(summary), filled(saved, layout.RESULTS), strict=True):
        wanted = pytest.approx(expected.loc[line["result"], figures].tolist(), rel=1e-6, abs=1e-9)
        assert ([float(line[name]) for name in figures], row[3:8]) == (wanted, wanted)
    assert [float(line["EV"]) for line in table(draws)] == pytest.approx(study.draws()["EV"].tolist())
    assert saved.book[layout.SHEET].sheet_state == "visible"
    assert filled(saved, layout.FAILURES) == []
    assert saved.rows(layout.INPUTS)[1] == [
        "wpm[agr]",
        "multiply by",
        "normal",
        0.9,
        1,
        None,
        0.1,
        "together",
    ]

    # Each floating bar runs from the low to the high, and changes shade at the mean.
    bars = filled(saved, layout.INTERVALS)[1:]
    assert len(bars) > 5
    for label, blank, lower, upper, upper_below, lower_below in bars:
        low, high = min(blank, 0) + upper_below + lower_below, max(blank, 0) + lower + upper
        low, high = (blank if blank > 0 else low), (blank if blank < 0 else high)
        found = expected.loc[label.split(",")[0], ["low", "mean", "high"]].tolist()
        assert [low, low + lower - lower_below, high] == pytest.approx(found, rel=1e-6)
    effects = study.effects().loc["EVshare"].sort_values("variance_share", ascending=False)
    for (name, effect), (label, low, high) in zip(
        effects.iterrows(), filled(saved, layout.TORNADO)[1:], strict=True
    ):
        assert (label.split(":")[0], [low, high]) == (name, pytest.approx(effect.tolist()[:2], rel=1e-6))


def test_scenarios_are_analysed_as_solve_would_solve_them(book, capsys):
    def welfare(*settings, **choices):
        return pytest.approx(model.solve(*settings, **choices).summary().loc["EV", "value"])

    model = xlcge.calibrate("cambodia")
    type_in(book, {"sigmax_a": "=sigmam_a", "wpm_a": "=wpm_o", "te_a": "=MAX(te_a0,-1e0)"})
    assert run("sensitivity", book, *QUICK) == 0
    assert re.search(
        r"in Parameters!\w+ and Model!\w+ is calculated once.*\n.*this analyses zero-tariff",
        capsys.readouterr().out,
    )
    assert central(book) == welfare("tm=0")
    type_in(
        book,
        {
            "xgbar": "=xgbar0*1.1",
            "Scenarios!A20": "Mine",
            "Scenarios!B20": "deficit",
            "Scenarios!D20": "te=0",
        },
    )
    assert run("sensitivity", book, "--scenario", "mine") == 0
    assert central(book) == welfare("te=0", closure="deficit")
    assert run("sensitivity", book, "--set", "tm*=0.5", "--closure", "sales-tax") == 0
    assert central(book) == welfare("xg*=1.1", "tm*=0.5", closure="sales-tax")


@pytest.mark.slow
def test_failed_draws_are_on_the_sheet(book):
    assert run("sensitivity", book, "--vary", "lambdal*=-0.2..2", "--draws", 32, "--show", "xp") == 1
    saved = Saved(book)
    count = int(re.search(r"(\d+) FAILED", saved[layout.STATUS])[1])
    heading, *rows = filled(saved, layout.FAILURES)
    assert (heading[0], sum(bool(row[0]) for row in rows)) == (f"Failed draws: {count}", count)
    assert any(row[1].startswith("lambdal*=-0.") for row in rows)
    assert any("must stay above zero" in row[1] for row in rows)
    label, low, high = filled(saved, layout.TORNADO)[1]
    assert (label.endswith("an end failed"), low, high > 0) == (True, None, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Sensitivity!D13": "lots"}, 'Sensitivity!D13: the low holds "lots"'),
        ({"Sensitivity!A13": "epse+", "Sensitivity!B13": "set to"}, "Sensitivity!A13: type the name"),
        ({"Sensitivity!G13": 0.2}, "Sensitivity!D13:G13: a triangular distribution needs a low and high"),
        ({"Sensitivity!D13": -3.0}, "Sensitivity!A13: .* goes too far"),
        ({"SensitivityScenario": "zero-tarif"}, "Sensitivity!B4: .*Did you mean zero-tariff"),
        ({"pm_aeq": "=pm_a-wpm_a"}, "pm_aeq .* was edited"),
    ],
)
def test_a_mistake_names_its_cell_and_changes_nothing(book, capsys, entries, message):
    type_in(book, entries)
    before = parts(book)
    assert run("sensitivity", book) == 2
    assert re.match(message, capsys.readouterr().err)
    assert parts(book) == before


@pytest.mark.slow
def test_no_draws_are_lost_if_a_file_cannot_be_written(book, tmp_path, capsys, monkeypatch):
    assert run("sensitivity", book, *QUICK, "--draws-csv", book) == 2
    assert run("sensitivity", book, *QUICK, "-o", tmp_path / "missing" / "out.xlsx") == 2

    def fill_the_disk(package):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:  # which no check before the work can foresee
        patched.setattr("xlcge.spreadsheet.file.package.Package.to_bytes", fill_the_disk)
        assert run("sensitivity", book, *QUICK) != 0
    assert run("sensitivity", book, *QUICK) == 0
    assert "2 of the draws were kept" in capsys.readouterr().out


@pytest.mark.slow
def test_a_released_workbook_gets_the_sheet_beside_the_users_own(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1-cambodia.xlsx", tmp_path))
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("sensitivity")["A1"] = "my own"
    workbook.save(path)
    assert run("sensitivity", path, *QUICK) == 0
    saved = Saved(path)
    assert (saved.area(layout.RESULTS).sheet, saved["sensitivity!A1"]) == ("Sensitivity_2", "my own")
    assert central(path) == pytest.approx(saved["EV"])
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_with_periods_in_a_released_workbook(tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1-pep.xlsx", tmp_path))
    flags = (
        "--scenario",
        "tariff-phase-out",
        "--vary",
        "sigma_M*=0.9..1.1",
        "--method",
        "oat",
        "--show",
        "EV@2",
    )
    assert run("sensitivity", path, *flags) == 0
    alone = xlcge.calibrate("pep", periods=10).solve(scenario="tariff-phase-out")
    assert central(path, "EV@2") == pytest.approx(alone.summary().loc[("EV", 2), "value"])


@pytest.mark.slow
def test_the_button_in_a_live_workbook(office, book, tmp_path):
    with office.open(book) as document:
        for name, entry in {
            "SensitivityMethod": "one-at-a-time",
            "Sensitivity!D13": "25%",
            "tm_o": 0,
        }.items():
            document.type(name, entry)
        report = actions.sensitivity(LiveBook(Excel(document.component).driver))
        assert "sigmam*=triangular(0.25, 1, 1.5)" in report.text
        assert document.value(layout.STATUS) == "One at a time: 8 draws of 4 inputs. All solved."
        alone = xlcge.calibrate("cambodia").solve("tm[oth]=0")
        assert document.rows(layout.RESULTS)[1][3] == pytest.approx(alone.summary().loc["EV", "value"])
        assert document.errors() == []
