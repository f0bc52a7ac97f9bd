"""Initialize redraws the model's sheets for other sectors or another SAM, and keeps what is the user's."""

import posixpath
import shutil
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from openpyxl.chart import BarChart, Reference
from openpyxl.workbook.defined_name import DefinedName

import xlcge
from tests.spreadsheet.test_file import add_own_sheet
from tests.support.books import (
    Saved,
    assert_equilibrium,
    assert_saved_values_hold,
    edit,
    parts,
    read_results,
    run,
    type_in,
)
from tests.support.economies import random_sam
from tests.support.references import by_variable, largest_gap
from xlcge.errors import InputError
from xlcge.models.cambodia.estimate import TWO_SECTORS, estimate
from xlcge.sam.aggregate import aggregate
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.workbook.data.imports import from_book

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]


def add_garments(office, path, column):
    """In LibreOffice, insert a column into AggMat and move wearing apparel to it."""
    with office.open(path) as document:
        document.component.Sheets.getByName("AggMat").Columns.insertByIndex(column, 1)
        new, other = "CDE"[column - 2], "D" if column == 4 else "E"
        for address, entry in ((f"{new}1", "wear"), (f"{new}29", 1), (f"{other}29", 0)):
            document.type(f"AggMat!{address}", entry)
        document.save(path.with_name("wider.xlsx"))
    return path.with_name("wider.xlsx")


def split_off_garments(path):
    """As `add_garments`, but by openpyxl, which adjusts no name."""
    book = openpyxl.load_workbook(path)
    sheet = book[next(book.defined_names["AggMat"].destinations)[0]]
    sheet.insert_cols(5)
    sheet["E1"], sheet["E29"], sheet["D29"] = "wear", 1, 0
    book.save(path)


def paste(path, rows):
    book = openpyxl.load_workbook(path)
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            book["BaseSAM"].cell(i, j).value = value
    book.save(path)


def assert_whole(path):
    """Each part that is referred to or typed exists, and no name is defined twice."""
    files = parts(path)
    trees = {name: etree.fromstring(data) for name, data in files.items() if name.endswith((".xml", ".rels"))}
    for name, tree in trees.items():
        for link in tree if name.endswith(".rels") else ():
            folder = posixpath.dirname(posixpath.dirname(name))
            assert posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/") in files
    typed = [entry.get("PartName")[1:] for entry in trees["[Content_Types].xml"] if entry.get("PartName")]
    assert len(set(typed)) == len(typed)
    assert (
        {name for name in files if "/charts/chart" in name and "_rels" not in name}
        <= set(typed)
        <= set(files)
    )
    names = [
        e.get("name").lower()
        for e in trees["xl/workbook.xml"].iter("{*}definedName")
        if not e.get("localSheetId")
    ]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("column", [2, 4], ids=["at the edge", "inside"])
def test_aggmat_gains_a_column(office, book, tmp_path, capsys, column):
    add_own_sheet(book, A1="=xp_a/xp_a0", A2="=Model!D5", A3="=SUM(Model!D4:D5)", A4="xp_a")
    type_in(book, {"sigmam_o": 2.0, "wage0": 3.0, "Scenarios!E5": "lambdal_a*=1.1", "Lseq": "=Ls-1.07*Ls0"})
    path = add_garments(office, book, column)
    before = path.read_bytes()
    assert run("solve", path) == 2
    assert "Click Initialize" in capsys.readouterr().err
    assert run("init", path) == 0
    printed = capsys.readouterr().out
    assert "Check Mine!A3" in printed
    assert "lseq (=Ls-1.07*Ls0)" in printed
    assert (tmp_path / "wider-before-rebuild.xlsx").read_bytes() == before

    assert run("solve", path, "--scenario", "No tariffs", "--csv", tmp_path / "wider.csv") == 0
    model = xlcge.calibrate(
        "cambodia", aggregate(estimate(), TWO_SECTORS | {"wap": "wear"}), sigmam={"oth": 2}, wage0=3
    )
    expected = by_variable(model.solve("tm=0", "lambdal[agr]*=1.1").to_frame().to_dict("records"))
    assert largest_gap(read_results(tmp_path / "wider.csv"), expected) < 1e-9
    saved, formulas = Saved(path), Saved(path, formulas=True)
    assert [formulas[f"Mine!A{row}"] for row in (1, 2, 4)] == ["=xp_agr/xp_agr0", "=xp_oth", "xp_a"]
    assert saved["Mine!A2"] == saved["xp_oth"]
    assert (saved.cell("Mine!A1").comment.text, len(saved.book["Mine"]._charts)) == ("my note", 1)
    assert "xp_a" not in saved.book.defined_names
    assert formulas.cell("sigmam_wear").fill.fgColor.rgb.endswith("FBD0E0")
    assert_whole(path)
    with office.open(path) as document:
        assert_equilibrium(document)
        assert_saved_values_hold(document, path)


def test_aggmat_loses_columns_and_added_variables_stay(office, tmp_path):
    path = Path(shutil.copy(ROOT / "workbooks/cambodia-10-sectors.xlsx", tmp_path))
    row = Saved(path).area("AddedEquations").top + 1
    type_in(path, {f"Model!B{row}": "share", f"Model!C{row}": 0.1, f"Model!H{row}": "=share-xp_rice/gdp"})
    with office.open(path) as document:
        ones = document.rows("AggMat!C2:L58")
        document.range("AggMat!D2:D58").setDataArray([[1 - line[0]] for line in ones])
        document.component.Sheets.getByName("AggMat").Columns.removeByIndex(4, 8)
        document.save(tmp_path / "two.xlsx")
    assert run("init", tmp_path / "two.xlsx") == run("solve", tmp_path / "two.xlsx", "--set", "tm=0") == 0
    saved = Saved(tmp_path / "two.xlsx")
    assert str(saved.area("Endog")) == "Model!D4:D89"
    assert saved["share"] == pytest.approx(saved["xp_a"] / saved["gdp"])
    assert_whole(tmp_path / "two.xlsx")


def test_a_sam_pasted_into_the_template_and_then_another(office, tmp_path, capsys):
    path = Path(shutil.copy(ROOT / "templates/cambodia.xlsx", tmp_path))
    add_own_sheet(path, A1="=gdp")
    for sectors in (3, 5):
        sam = random_sam(sectors, labels=[f"good {sectors}{k}" for k in range(sectors)])
        rows = [
            [None, *sam.labels],
            *(
                [label, *(x or None for x in row)]
                for label, row in zip(sam.labels, sam.values.tolist(), strict=True)
            ),
        ]
        paste(path, rows)
        assert run("solve", path) == 2
        assert "click Initialize" in capsys.readouterr().err
        assert run("init", path) == run("solve", path, "--set", "tm=0", "--csv", tmp_path / "own.csv") == 0
        expected = by_variable(xlcge.calibrate("cambodia", sam).solve("tm=0").to_frame().to_dict("records"))
        assert largest_gap(read_results(tmp_path / "own.csv"), expected) < 1e-9
        assert_whole(path)
    assert Saved(path).book.sheetnames[:5] == ["Start", "Data", "Accounts", "Import", "AggMat"]
    assert Saved(path)["Mine!A1"] == Saved(path)["gdp"]
    with office.open(path) as document:
        assert_equilibrium(document)


def test_the_thai_sam_pasted_into_the_template_has_two_sectors(shared, tmp_path):
    path = Path(shutil.copy(ROOT / "templates/cambodia.xlsx", tmp_path))
    lines = (shared / "data/sams/thailand-2001-gtap57.csv").read_text().splitlines()
    paste(
        path,
        [[float(x) if i and j else x for j, x in enumerate(line.split(","))] for i, line in enumerate(lines)],
    )
    assert run("init", path) == run("solve", path, "--scenario", "zero-tariff") == 0
    assert Saved(path)["xm_a0"] == pytest.approx(1652.29, rel=1e-4)


def test_a_rebuild_that_fails_changes_nothing(office, book, tmp_path, capsys):
    edit(book, {"AggMat!D1": "agr"})
    path = add_garments(office, book, 4)
    before = path.read_bytes()
    assert run("init", path) == 2
    assert "also called" in capsys.readouterr().err
    assert path.read_bytes() == before
    assert not list(tmp_path.glob("*before*"))


def test_renamed_sheets_are_rebuilt_under_their_new_titles(book):
    titles = {"Model": "Sok's model", "AggMat": "Map", "Results": "results", "Scenarios": "Runs"}
    add_own_sheet(book, A1="=Model!D5")
    file = FileBook(book)
    with file.editing():
        file.write({Cell("Scenarios", 5, 5): "lambdal_a*=1.1"})
        file.retitle(titles)
    split_off_garments(book)
    assert run("init", book) == 0
    saved = Saved(book, formulas=True)
    assert saved.book.sheetnames == list(file.workings().sheets)
    assert (saved["Mine!A1"], saved["Runs!E5"]) == ("=xp_oth", "lambdal_agr*=1.1")
    assert not any(b"Results!" in data or b"AggMat!" in data for data in parts(book).values())


def test_whatever_reads_a_rebuilt_sheet_follows_it_or_is_listed(book, capsys):
    file = openpyxl.load_workbook(book)
    mine, copy, chart = file.create_sheet("Mine"), file.create_sheet("Copy"), BarChart()
    mine.append(["=INDEX(Model!D:D,9)", "=[1]Model!D5+[1]!xp_a", "=output"])
    mine.defined_names["output"] = DefinedName("output", attr_text="Model!$D$5")
    copy.append([7, "=xp_a"])
    copy.defined_names["xp_a"] = DefinedName("xp_a", attr_text="Copy!$A$1")
    chart.add_data(Reference(file["Model"], 5, 8, 5, 9))
    mine.add_chart(chart)
    file.save(book)
    split_off_garments(book)
    assert run("init", book) == 0
    assert "Check Mine!A1 and the charts and rules on Mine:" in capsys.readouterr().out
    saved = Saved(book, formulas=True)
    assert (saved["Mine!B1"], saved["Copy!B1"]) == ("=[1]Model!D5+[1]!xp_a", "=xp_a")
    assert saved.book["Mine"].defined_names["output"].attr_text == saved.area("xp_oth").absolute


def test_a_smaller_sam_is_not_mixed_with_the_rest_of_the_old_one(book):
    sam, file = random_sam(2), FileBook(book)
    rows = [
        [None, *sam.labels],
        *([a, *row] for a, row in zip(sam.labels, (1e9 * sam.values).tolist(), strict=True)),
    ]
    file.write({Cell("BaseSAM", i, j): x for i, row in enumerate(rows, 1) for j, x in enumerate(row, 1)})
    assert from_book(file, {}, pasted=True).sam.labels == sam.labels
    file.write({Cell("BaseSAM", 2, 3): 1e12, file.find("Balance").cell(0, 0): "yes"})
    with pytest.raises(InputError, match=f"BaseSAM!A{len(rows) + 1}: .* Clear the whole sheet"):
        from_book(file, {}, pasted=True)


def test_renaming_the_first_accounts_is_no_smaller_sam(book):
    file = FileBook(book)
    file.write({Cell("BaseSAM", *at): f"crop {k}" for k in (2, 3, 4) for at in ((1, k), (k, 1))})
    assert len(from_book(file, {}, pasted=True).sam.labels) > 57
