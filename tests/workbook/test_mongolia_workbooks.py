"""The Mongolia model's workbooks, static and with periods: in a file, and live in LibreOffice."""

import csv
import shutil
from pathlib import Path

import pytest
import xlwings
from pytest import approx

import xlcge
from tests.support.books import Saved, assert_equilibrium, flags, run
from tests.support.excel import Excel
from tests.support.mongolia import FTA, RUNS, by_cell, data_folder, largest_gap
from xlcge import actions
from xlcge.addin import what_if
from xlcge.modelling.family import Sectors
from xlcge.models.catalogue import family
from xlcge.simulation.names import Names
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.draw.scenarios import _examples


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    path = tmp_path_factory.mktemp("mongolia") / "static.xlsx"
    assert run("new", "mongolia", "-o", path) == 0
    return path


@pytest.fixture
def static(made, tmp_path):
    return Path(shutil.copy(made, tmp_path))


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_same(rows, result):
    found, expected = by_cell(rows), by_cell(result.to_frame().to_dict("records"))
    assert found.keys() == expected.keys()
    assert [found[key][1] for key in expected] == approx(
        [value for _, value in expected.values()], 1e-9, 1e-9
    )


@pytest.mark.slow
def test_a_dynamic_reference_run_from_the_command_line(shared, tmp_path):
    data, periods, _, settings = RUNS["fta-dynamic"]
    book, table, sams = (tmp_path / name for name in ("book.xlsx", "results.csv", "sams.csv"))
    folder = data_folder(shared, data, tmp_path)
    assert run("new", "mongolia", "-o", book, "--sam", folder, "--periods", periods, "--base-year", 2008) == 0
    assert (
        run("solve", book, "--set", settings[0].replace("=", "@2009-="), "--csv", table, "--sam-csv", sams)
        == 0
    )
    assert largest_gap(shared, "fta-dynamic", read(table)) < 1e-7
    assert {row["period"] for row in read(sams)} == {str(period) for period in range(11)}
    saved = FileBook(book)
    paths = saved.find("xlcge_paths")
    assert saved.values(paths._replace(top=paths.top - 1))[0][3:5] == [2009, 2010]
    binds = next(row for row in saved.values(paths) if row[1] == "floor_binds[lUnsk,urban]")
    assert (binds[14:24], binds[25:35]) == ([1] * 4 + [0] * 6, [1] * 5 + [0] * 5)


@pytest.mark.slow
def test_parameters_change_the_structure_without_a_rebuild(static, tmp_path):
    settings = [
        "omegam[Unsk]=inf",
        "omegam[Skil]=0.5",
        "omegakt=-1",
        "sigmax[cCrop]=inf",
        "uemin0[Skil]=0.05",
        FTA,
    ]
    assert run("solve", static, *flags(settings), "--closure", "vat", "--csv", tmp_path / "out.csv") == 0
    rows = read(tmp_path / "out.csv")
    assert_same(rows, xlcge.calibrate("mongolia").solve(settings, closure="vat"))
    assert by_cell(rows)["", "ue", "Skil", "rural", "", ""][0] == 0.05


def test_the_free_trade_area_is_ready_under_three_closures(static):
    book = FileBook(static)
    report = actions.solve_all(book)
    assert report.ok
    model = xlcge.calibrate("mongolia")
    compared = book.values(book.find("xlcge_comparison"))
    for row, closure in zip(compared, ("direct-tax", "vat", "deficit"), strict=False):
        assert row[2] == approx(model.solve(FTA, closure=closure).summary().value["EV"])
    header = book.find("xlcge_pivot_sam")
    ((count,),) = book.values(book.find("xlcge_pivot_sam_rows"))
    cells = book.values(header._replace(top=2, bottom=1 + int(count)))
    assert [cell[5] for cell in cells] == approx(
        [row[5] for each in report.results for row in each.sam_rows()]
    )


@pytest.mark.parametrize(("groups", "aim"), [({}, "*,China"), ({"RoW": "fta", "cOre": "nag"}, "nag,fta")])
def test_the_ready_area_is_with_the_manuals_partners_wherever_they_are_listed(groups, aim):
    mongolia = family("mongolia")
    sectors = mongolia.sectors_of(mongolia.example())
    names = Names(mongolia.define(Sectors(sectors[::-1], sectors.traits), 0), groups=groups)
    assert _examples(names)[0][2] == (f"tm[*,{aim},TAR]=0",)


@pytest.mark.slow
def test_the_decomposition_has_room_for_a_shocks_labels(made):
    columns = Saved(made).book["Decomposition"].column_dimensions
    assert columns["E"].width >= len("tm[INT,cManu,Russia,TAR]")


@pytest.mark.slow
def test_libreoffice_confirms_a_live_solve_in_which_floors_switch(office, static, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    with office.open(static) as document:
        assert_equilibrium(document)
        document.type("wminbar_skil_total", "=wminbar_skil_total0*1.3")
        document.type("wminbar_unsk_urban", "=wminbar_unsk_urban0*0.8")
        assert abs(document.value("wmin_skil_totaleq")) > 1
        assert actions.solve(LiveBook(Excel(document.component).driver)).ok
        assert_equilibrium(document)
        assert "SQRT(" in document.range("ewage_skil_totaleq").getFormula()
        assert document.value("ewage_skil_total") == approx(document.value("wmin_skil_total"))
        assert "The minimum wage binds for Skil total." in document.value("LastNotes")
        table = {row[0]: row for row in document.rows("Tables!A1:I140")}
        assert [table[segment][7] for segment in ("Unsk, urban", "Skil, total", "Skil, rural")] == [0, 1, "–"]
        assert table["Mining (aMine)"][2] == approx(
            100 * (document.value("xp_amine") / document.value("xp_amine0") - 1), abs=1e-6
        )
        area = FileBook(static).find("ModelInputs")
        inputs = Excel(document.component).book.sheets[area.sheet].range(area.a1)
        gain = what_if.solution(what_if.sheet_model(inputs), ()).summary().value["EV"]
        assert gain == approx(document.value("EV"))
        document.type("ue_skil_total", 0.01)  # below the lowest rate
        assert document.value("ewage_skil_totaleq") == approx(-0.04)
