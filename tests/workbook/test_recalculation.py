"""LibreOffice, recalculating from scratch, is the independent check of what Python wrote."""

import numpy as np
import pytest

from tests.support.books import (
    Saved,
    assert_equilibrium,
    assert_saved_values_hold,
    edit,
    flags,
    read_results,
    run,
    type_in,
)
from tests.support.economies import GAPS, random_sam, write_sam
from tests.support.references import CASES, case, largest_gap

pytestmark = pytest.mark.slow


def made_from(sam, folder):
    path = folder / "own.xlsx"
    assert run("new", "cambodia", "-o", path, "--sam", write_sam(sam, folder / "own.csv")) == 0
    return path


def assert_confirmed(office, path, tolerance=1e-9):
    with office.open(path) as document:
        assert_equilibrium(document, tolerance)
        assert_saved_values_hold(document, path)


@pytest.mark.parametrize("number", CASES)
def test_reference_cases_through_the_workbook(shared, tmp_path, number):
    sam, settings, expected = case(shared, number)
    path, results = tmp_path / "case.xlsx", tmp_path / "case.csv"
    assert run("new", "cambodia", "-o", path, "--sam", sam) == 0
    for method in ("root", "newton"):
        solved = tmp_path / f"{method}.xlsx"
        assert run("solve", path, "-o", solved, *flags(settings), "--method", method, "--csv", results) == 0
        assert largest_gap(read_results(results), expected) < 1e-7
    assert Saved(solved)["wage"] == pytest.approx(expected["wage", "", ""][1], rel=1e-7)


def test_a_new_workbook_is_at_its_base(office, pristine):
    assert_confirmed(office, pristine)
    saved = Saved(pristine)
    assert len(saved.rows("Residuals")) == 86
    assert (
        max(abs(change) for row in saved.rows("ChangeSAM") + saved.rows("Model!E4:E89") for change in row)
        < 1e-10
    )


@pytest.mark.parametrize(
    "entries",
    [
        {},
        {"AggMat!C24": 1, "AggMat!D24": None, "AggMat!C1": "food"},
        {"wage0": 7, "pa_a0": 0.4, "er0": 4000, "pe_o0": 3, "wpebar_a0": 2, "TRent0": 0.1},
        {"sigmam_a": 1, "sigmap_o": 0.6, "eta_a": 1.4, "sigmak_a": 1000, "omegal": 0.5},
        {"sigmax_a": "inf", "epse_o": "INF", "omegak": "∞", "sigmak_a": 0.5},
        {"scale": 0.001},
        {"lambdal_a": "=lambdal_a0*1.03", "xgbar": "=xg0+10", "als": "=Ls0*1.05"},
    ],
    ids=["none", "AggMat", "green", "pink", "infinite", "scale", "shocks"],
)
def test_each_kind_of_edit(office, book, entries):
    edit(book, entries)
    assert run("solve", book, "--scenario", "full-trade-reform") == 0
    assert_confirmed(office, book)
    assert Saved(book)["xm_o"] > Saved(book)["xm_o0"]


@pytest.mark.parametrize("elasticity", [0, 1 - 1e-9, 1 + 2e-7, 1000])
def test_the_sheets_formulas_hold_at_awkward_elasticities(office, book, elasticity):
    names = ["sigmap", "sigmav", "sigmam", "sigmai"]
    assert (
        run(
            "solve",
            book,
            *flags([*(f"{name}={elasticity!r}" for name in names), "sigmak=1", "tm*=0.9", "er*=3"]),
        )
        == 0
    )
    with office.open(book) as document:
        assert_equilibrium(document, 1e-7)


def test_flows_that_come_and_go_with_the_aggregation(office, book):
    def move(column, other):
        """Leave only housing, which has no land and no exports, in one sector."""
        rows = range(2, 59)
        edit(
            book,
            {f"AggMat!{c}{row}": int((row == 58) == (c == column)) for row in rows for c in (column, other)},
        )
        assert run("solve", book, "--set", "tm=0", "--set", "sigmak=0.5") == 0
        assert_confirmed(office, book)

    move("C", "D")
    assert Saved(book)["es_a"] == Saved(book)["fd_a"] == 0
    move("D", "C")
    assert Saved(book)["es_o"] == 0 < Saved(book)["es_a"]


def test_every_kind_of_absent_flow(office, tmp_path):
    path = made_from(random_sam(10, lacking=dict(enumerate(GAPS, 1)), saving_rate=0), tmp_path)
    assert run("solve", path, "--scenario", "full-trade-reform", "--set", "er*=1.5") == 0
    assert_confirmed(office, path)


def test_sums_too_long_for_one_formula(office, tmp_path):
    path = made_from(
        random_sam(22, lacking={3: "capital"}, labels=[f"a rather long one {k}" for k in range(22)]), tmp_path
    )
    assert run("solve", path, *flags(["tm=0", "omegak=inf", "sigmai=1", "sigmag=2"])) == 0
    assert_confirmed(office, path)
    cells = (
        cell
        for sheet in Saved(path, formulas=True).book
        for row in sheet.iter_rows(values_only=True)
        for cell in row
    )
    assert 4000 < max(len(cell) for cell in cells if isinstance(cell, str) and cell[0] == "=") < 8192


@pytest.mark.parametrize(("sectors", "factor"), [(1, 1), (2, 1e9), (2, 1e-6)])
def test_one_sector_and_extreme_units(office, tmp_path, sectors, factor):
    sam = random_sam(sectors)
    sam.values[:] *= factor
    path = made_from(sam, tmp_path)
    assert run("solve", path, "--scenario", "zero-tariff") == 0
    with office.open(path) as document:
        assert_equilibrium(document)


def test_a_rounded_sam_is_balanced_beside_the_users_data(office, tmp_path, capsys):
    path = made_from(random_sam(3), tmp_path)
    rounded = np.round(Saved(path).rows("BaseSAM")).tolist()
    type_in(
        path,
        dict(zip(map(str, Saved(path).area("BaseSAM").cells()), np.ravel(rounded).tolist(), strict=True)),
    )
    assert run("solve", path, "--scenario", "zero-tariff") == 0
    assert "Rounding" in capsys.readouterr().out
    assert Saved(path).rows("BaseSAM") == rounded
    assert_confirmed(office, path)


def test_a_pasted_gtap_sam(office, shared, book, tmp_path):
    lines = (shared / "data/sams/thailand-2001-gtap57.csv").read_text().splitlines()[1:]
    with office.open(book) as document:
        document.range("BaseSAM").setDataArray([[float(x) for x in line.split(",")[1:]] for line in lines])
        document.save(tmp_path / "thai.xlsx")
    assert run("solve", tmp_path / "thai.xlsx", "--scenario", "zero-tariff") == 0
    assert Saved(tmp_path / "thai.xlsx")["xm_a"] == pytest.approx(
        case(shared, 0)[2]["xm", "agr", ""][1], rel=1e-4
    )
    assert_confirmed(office, tmp_path / "thai.xlsx")


@pytest.mark.parametrize(
    ("name", "entry"),
    [
        ("tm_a", 0.3),
        ("sigmam_o", 2),
        ("epse_a", "inf"),
        ("wage0", 2),
        ("scale", 2),
        ("BaseSAM!B2", 99),
        ("tm_o", "x"),
        ("pm_a", 1.2),
        ("Closure", "deficit"),
        ("Swaps", "savf"),
    ],
)
def test_the_sheet_says_when_its_inputs_have_changed(office, book, name, entry):
    with office.open(book) as document:
        assert document.value("Results!A2").startswith("Up to date")
        document.type(name, entry)
        assert document.value("Results!A2") == document.value("Model!A2")
        assert document.value("Results!A2").startswith("INPUTS HAVE CHANGED")


def test_the_sheet_says_when_an_equation_does_not_hold(office, book):
    with office.open(book) as document:
        document.type("pm_aeq", "=pm_a-2")
        assert document.value("Results!A2").startswith("NOT AN EQUILIBRIUM")


def test_a_workbook_rearranged_and_saved_by_libreoffice(office, book, tmp_path):
    moved = tmp_path / "moved.xlsx"
    with office.open(book) as document:
        sheets = document.component.Sheets
        for name, row, column in (
            ("Model", 20, 3),
            ("Parameters", 8, 3),
            ("AggMat", 1, 1),
            ("BaseSAM", 0, 0),
            ("SAM", 2, 0),
        ):
            sheets.getByName(name).Rows.insertByIndex(row, 2)
            sheets.getByName(name).Columns.insertByIndex(column, 1)
        sheets.moveByName("Model", 0)
        sheets.getByName("Model").Name = "My model"
        document.type("My model!B21", "my note")
        document.type("tm_a", "=tm_a0/2")
        document.type("sigmam_o", 2)
        document.save(moved)
    assert run("solve", moved, "--csv", tmp_path / "moved.csv") == 0
    assert (
        run("solve", book, "--set", "tm_a*=0.5", "--set", "sigmam_o=2", "--csv", tmp_path / "plain.csv") == 0
    )
    assert largest_gap(read_results(tmp_path / "moved.csv"), read_results(tmp_path / "plain.csv")) < 1e-10
    assert Saved(moved)["My model!B21"] == "my note"
    with office.open(moved) as document:
        assert document.value("ModelStatus").startswith("Up to date")
        assert abs(document.value("Walras")) < 1e-8
