"""Solving a file changes only what it must."""

import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment

from tests.support.books import Saved, edit, parts, run, type_in


def repack(path, changed):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in changed.items():
            archive.writestr(name, data)


def add_own_sheet(path, **cells):
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("Mine")
    for address, entry in cells.items():
        sheet[address] = entry
    sheet["A1"].comment = Comment("my note", "me")
    chart = BarChart()
    chart.add_data(Reference(sheet, 1, 1, 1, 2))
    sheet.add_chart(chart, "D2")
    book.save(path)


@pytest.mark.slow
def test_only_sheets_with_changed_cells_are_rewritten(book):
    add_own_sheet(book, A1=1, A2="text")
    assert run("solve", book) == 0
    before = parts(book) | {"xl/media/unknown.bin": b"\x00kept"}
    repack(book, before)
    assert run("solve", book, "--scenario", "zero-tariff") == 0
    after = parts(book)
    assert list(after) == list(before)
    titles = Saved(book).book.sheetnames
    changed = {
        titles[int(name.removeprefix("xl/worksheets/sheet")[:-4]) - 1]
        for name in before
        if before[name] != after[name]
    }
    assert changed == {"SAM", "Model", "Results", "Diagrams", "Record"}


@pytest.mark.slow
def test_the_users_formulas_feed_shocks_and_follow_the_solution(book, capsys):
    add_own_sheet(book, A1=0.25, A2="=AVERAGE(xm_a,xm_o)", A3="=MYMACRO(xm_a)")
    edit(book, {"tm_a": "=ROUND(tm_a0*(1-Mine!A1),3)"})
    assert run("solve", book) == 0
    saved = Saved(book)
    assert saved["tm_a"] == 0.038
    assert saved["Mine!A2"] == pytest.approx((saved["xm_a"] + saved["xm_o"]) / 2)
    assert "Mine!A3 will be brought up to date" in capsys.readouterr().out


@pytest.mark.slow
def test_a_file_as_excel_saves_it(book):
    """Excel shares one formula among cells, and lists all formulas in a calculation chain."""
    type_in(book, {"Model!P4": 0.01, "Model!P5": 0.02, "tm_a": "=P4", "tm_o": "=P5"})
    files = parts(book)
    sheet = f"xl/worksheets/sheet{Saved(book).book.sheetnames.index('Model') + 1}.xml"
    files[sheet] = files[sheet].replace(b"<f>P4</f>", b'<f t="shared" ref="L28:L29" si="0">P4</f>')
    files[sheet] = files[sheet].replace(b"<f>P5</f>", b'<f t="shared" si="0"/>')
    link = b'<Relationship Id="chain" Type="http://x/calcChain" Target="calcChain.xml"/></Relationships>'
    files["xl/_rels/workbook.xml.rels"] = files["xl/_rels/workbook.xml.rels"].replace(
        b"</Relationships>", link
    )
    repack(book, files | {"xl/calcChain.xml": b'<calcChain><c r="D4" i="5"/></calcChain>'})
    assert run("solve", book, "--set", "tm_a=0") == 0
    assert (Saved(book)["tm_o"], Saved(book, formulas=True)["tm_o"]) == (0.02, "=P5")
    assert not any(b"calcChain" in name.encode() + data for name, data in parts(book).items())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "status"), [("savf=-3000", 1), ("tm=-1", 1), ("sigmam=-1", 2), ("nothing=1", 2)]
)
def test_a_failure_leaves_the_file_as_it_was(book, setting, status):
    run("solve", book, "--scenario", "zero-tariff")
    before = book.read_bytes()
    assert run("solve", book, "--set", "te=0", "--set", setting, "--csv", book.with_suffix(".csv")) == status
    assert book.read_bytes() == before
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.slow
def test_an_interruption_leaves_the_file_as_it_was(book, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = book.read_bytes()
    monkeypatch.setattr("pathlib.Path.replace", interrupt)
    assert run("solve", book, "--scenario", "zero-tariff") == 130
    assert book.read_bytes() == before
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: b"a,b\n1,2", lambda data: data[: len(data) // 2]]
)
def test_a_damaged_file_is_named(book, capsys, damage):
    book.write_bytes(damage(book.read_bytes()))
    assert run("solve", book) == 2
    assert "cambodia.xlsx: this is not an .xlsx workbook" in capsys.readouterr().err


def test_a_workbook_that_unpacks_too_far_is_refused(book, capsys, monkeypatch):
    monkeypatch.setattr("xlcge.spreadsheet.limits.MOST_BYTES", 2 * book.stat().st_size)
    assert run("solve", book) == 2
    assert "unpacks to more than" in capsys.readouterr().err


@pytest.mark.slow
def test_someone_elses_workbook_and_a_newer_format(book, tmp_path, capsys):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    assert run("solve", tmp_path / "other.xlsx") == 2
    assert "not an xlcge workbook" in capsys.readouterr().err
    edit(book, {"Record!B1": 99})
    assert run("solve", book) == 2
    assert "newer xlcge" in capsys.readouterr().err
