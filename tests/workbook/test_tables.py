"""Auxiliary tables and account attributes in a workbook."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import xlwings

import xlcge
from tests.models.test_mongolia_data import EXAMPLE, plain_sam
from tests.support.books import assert_equilibrium, run
from tests.support.excel import Excel
from tests.support.folders import sheets_of, write_folder
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.book import whole_sheet
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula
from xlcge.spreadsheet.live.book import LiveBook

pytestmark = pytest.mark.slow

# A smaller economy makes a quicker workbook.
INTO = {
    "aMine": "aFarm",
    "aManu": "aServ",
    "cMeat": "cCrop",
    "cOre": "cManu",
    "State": "Firms",
    "Build": "Equip",
}
INTO |= {"Russia": "RoW", "CON": "INT"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    write_folder(folder, {"into": [("account", "into"), *INTO.items()]})
    data = write_folder(folder / "data", sheets_of(EXAMPLE))
    assert (
        run("new", "mongolia", "--sam", data, "--aggregate", folder / "into.csv", "-o", folder / "book.xlsx")
        == 0
    )
    return folder / "book.xlsx"


@pytest.fixture
def book(made, tmp_path):
    return FileBook(Path(shutil.copy(made, tmp_path)))


def value(book, name):
    return book.values(book.find(name))[0][0]


def given(book, name, *labels):
    """The cell of one of the user's values."""
    heads = book.find(f"xlcge_given_{name}")
    rows = [tuple(row[:-1]) for row in book.values(heads._replace(bottom=400))]
    return heads.cell(rows.index(labels), len(labels))


def beside(book, sheet, label, heading):
    rows = book.values(whole_sheet(book, sheet))
    heads = next(row for row in rows if heading in row)
    return Cell(sheet, [row[0] for row in rows].index(label) + 1, heads.index(heading) + 1)


def assert_agrees(book, sam, into):
    found = actions.solve(book, ["tm=0"]).results[0].to_frame()
    wanted = xlcge.calibrate("mongolia", sam, aggregate=into).solve("tm=0").to_frame()
    for name in ("welf", "rgdpmp", "dirtxhadj"):
        assert found[found.variable == name].value.tolist() == pytest.approx(
            wanted[wanted.variable == name].value.tolist(), rel=1e-9
        )


def test_an_edited_table_is_checked_and_then_used(book):
    assert book.contents(book.find("xm_int_cmanu_china0"))[0][0].text.startswith("InitialTables!")
    workers, tariff = given(book, "labvol00", "aServ", "Skil"), given(book, "fcttx00", "Skil", "aServ")
    tax = book.values(tariff.area)[0][0]
    with book.editing():
        book.write({workers: 500.0, tariff: tax + 40})
    assert value(book, "ModelStatus").startswith("INPUTS HAVE CHANGED")
    with pytest.raises(InputError, match="DataTables sheet has changed"):
        actions.solve(book)
    with pytest.raises(InputError, match=rf"^{tariff}: the lines of fcttx00 for aServ .* at Data!.* by 40"):
        actions.initialize(book)
    book.write({tariff: tax})
    assert "rebuilt" not in actions.initialize(book).text
    assert value(book, "fd_aserv_skil0") == 500 + EXAMPLE.tables["labvol00"].cells["aManu", "Skil"]
    assert value(book, "ModelStatus").startswith("Up to date")


def test_the_models_own_tables_cannot_be_edited(book):
    cell = book.find("xlcge_initial_XEY00").cell(1, 1)
    before = book.values(cell.area)[0][0]
    for entry in (before + 5, Formula("1+1")):
        book.write({cell: entry})
        with pytest.raises(InputError, match=f"^{cell}: xlcge fills in this table.*DataTables"):
            actions.solve(book)
    book.write({cell: None})
    assert_agrees(book, EXAMPLE, INTO)
    assert book.values(cell.area)[0][0] == before


def test_tables_follow_aggmat_and_outlast_a_change_of_attribute(book):
    book.write({beside(book, "AggMat", "cOre", "cManu"): 0.0, beside(book, "AggMat", "cOre", "cCrop"): 1.0})
    actions.solve(book)
    exports = EXAMPLE.tables["XEY00"].cells
    assert value(book, "xe_ccrop_china0") == sum(
        exports["Base", k, "China"] for k in ("cCrop", "cMeat", "cOre")
    )

    book.write({beside(book, "Accounts", "Skil", "Skill"): "unskilled"})
    assert value(book, "ModelStatus").startswith("INPUTS HAVE CHANGED")
    assert "rebuilt" in actions.initialize(book).text
    assert value(book, "skl_aserv0") == 0
    skills = ("",) * len(EXAMPLE.labels)
    sam = replace(EXAMPLE, attributes={**EXAMPLE.attributes, "skill": skills})
    assert_agrees(book, sam, INTO | {"cOre": "cCrop"})


def test_another_sam_can_be_pasted_once_the_tables_are_cleared(book):
    sam = plain_sam(20)
    rows = sheets_of(replace(sam, roles=sam.labels))["sam"]
    book.write(dict.fromkeys(whole_sheet(book, "Data").cells()))
    book.write(
        {Cell("Data", i, j): each or None for i, row in enumerate(rows, 1) for j, each in enumerate(row, 1)}
    )
    with pytest.raises(InputError, match=r"^DataTables!.*If the tables belong to another SAM, remove them"):
        actions.initialize(book)
    book.write(dict.fromkeys(Area("DataTables", 8, 1, *book.workings().extent("DataTables")).cells()))
    assert "rebuilt for agr and oth" in actions.initialize(book).text
    assert actions.solve(book, scenario="zero-tariff").ok
    assert value(book, "xp_agr0") == 108


def test_a_live_workbook_takes_an_edited_table(office, made, monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", xlwings.engines.active)
    with office.open(made) as document:
        live = LiveBook(Excel(document.component).driver)
        document.type(str(given(FileBook(made), "labvol00", "aFarm", "Unsk")), 900)
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
        actions.initialize(live)
        assert actions.solve(LiveBook(Excel(document.component).driver), scenario="zero-tariff").ok
        assert document.value("fd_afarm_unsk0") == 900 + EXAMPLE.tables["labvol00"].cells["aMine", "Unsk"]
        assert_equilibrium(document)


def test_a_note_under_a_table_is_left_alone_and_a_number_beside_one_is_refused(book):
    value_cell = given(book, "labvol00", "aServ", "Skil")
    note, beside = value_cell._replace(row=900, column=value_cell.column - 2), value_cell.area.cell(0, 1)
    book.write({note: "From the labour force survey", beside: 12.0})
    with pytest.raises(InputError, match=f"^{beside}: this is in none of the columns of labvol00"):
        actions.initialize(book)
    book.write({beside: None})
    actions.initialize(book)
    assert_agrees(book, EXAMPLE, INTO)
    assert book.values(note.area) == [["From the labour force survey"]]


def test_restore_says_what_was_typed_over_the_models_tables(book):
    cell = book.find("xlcge_initial_XEY00").cell(1, 1)
    before = book.values(cell.area)
    book.write({cell: 1234.0})
    assert f"{cell} held 1234" in actions.restore(book).text
    assert book.values(cell.area) == before
