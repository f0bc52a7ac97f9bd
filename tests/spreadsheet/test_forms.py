"""The many ways in which a valid file may say the same thing."""

import re

import openpyxl
import pytest
from lxml import etree

from tests.support.books import parts
from tests.support.damage import packed, with_rows
from tests.support.small_book import write_small_book
from xlcge.spreadsheet.file import worksheet
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Formula, parse_area

SHEET = "xl/worksheets/sheet1.xml"
MAIN, STRICT = (
    b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/spreadsheetml/main",
)


def prefixed(xml):
    return re.sub(rb"<(/?)(\w+)", rb"<\1x:\2", xml).replace(b'xmlns="', b'xmlns:x="')


def backwards(xml):
    root = etree.fromstring(xml)
    for holder in (*root.iter("{*}sheetData"), *root.iter("{*}row")):
        holder[:] = holder[::-1]
    return etree.tostring(root)


FORMS = {
    "plain": lambda xml: xml,
    "prefixed": prefixed,
    "indented": lambda xml: etree.tostring(etree.fromstring(xml), pretty_print=True),
    "UTF-16": lambda xml: etree.tostring(etree.fromstring(xml), encoding="UTF-16"),
    "Latin-1": lambda xml: etree.tostring(etree.fromstring(xml), encoding="ISO-8859-1"),
    "with a byte order mark": lambda xml: b"\xef\xbb\xbf" + xml,
    "in single quotes": lambda xml: re.sub(rb'\b(r|t)="(\w+)"', rb"\1='\2'", xml),
    "without addresses": lambda xml: re.sub(rb' r="(A\d+|B1|[1-3])"', b"", xml),
    "with comments": lambda xml: xml.replace(b"<sheetData>", b"<!-- <sheetData> --><sheetData>").replace(
        b"1.5", b"1<!---->.5"
    ),
    "with CDATA": lambda xml: xml.replace(b"SUM(A1,A2)", b"<![CDATA[SUM(A1,A2)]]>"),
    "with entities": lambda xml: xml.replace(b"SUM(A1,A2)", b"&#83;UM(A1&#x2C;A2)"),
    "backwards": backwards,
    "strict": lambda xml: xml.replace(MAIN, STRICT),
}


@pytest.fixture
def small(tmp_path):
    return parts(write_small_book(tmp_path / "small.xlsx"))


@pytest.mark.parametrize("chunk", [1, 200_000])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_read_and_written(small, tmp_path, form, chunk, monkeypatch):
    monkeypatch.setattr(worksheet, "_CHUNK", chunk)
    row = '<row r="14"><c r="C14" t="inlineStr"><is><r><t>é </t></r><r><rPr><b/></rPr><t>&lt;b</t></r></is></c></row>'
    small[SHEET] = small[SHEET].replace(b"</sheetData>", f"{row}</sheetData>".encode())
    expected = FileBook("plain.xlsx", data=packed(small)).entries("Data")
    assert expected[14, 3] == "é <b"
    changed = {
        name: FORMS[form](xml)
        for name, xml in small.items()
        if re.search(r"xl/(\w+/sheet|work|shared)", name)
    }
    book = FileBook(path := tmp_path / "form.xlsx", data=packed(small | changed))
    assert book.entries("Data") == expected
    new = {(1, 1): 10.0, (2, 5): "a<b & c", (12, 2): Formula('IF(A1>2,"é","")'), (20, 1): True}
    with book.editing():
        book.write({Cell("Data", *place): content for place, content in new.items()})
    assert FileBook(path).entries("Data") == expected | new
    if form != "strict":  # which openpyxl cannot read
        sheet = openpyxl.load_workbook(path, data_only=True)["Data"]
        assert [sheet[a].value for a in ("B1", "E2", "B12", "C14", "A20")] == [
            24,
            "a<b & c",
            "é",
            "é <b",
            True,
        ]
        assert sheet["A9"].number_format == "[$$-409]#,##0.00"


def test_shared_formulas_move_as_when_they_are_copied(small, tmp_path):
    first = "A1+$A$1+SUM(A:$B,2:$3,'Zoë''s sheet'!A$1:$B2)&amp;\"A1\"&amp;LOG10(first)"
    rows = (
        f'<row r="20"><c r="C20"><f t="shared" ref="C20:D22" si="7">{first}</f></c></row>'
        '<row r="22"><c r="D22"><f t="shared" si="7"/><v>1</v></c></row>'
    )
    moved = "B3+$A$1+SUM(B:$B,4:$3,'Zoë''s sheet'!B$1:$B4)&\"A1\"&LOG10(first)"
    book = FileBook(path := tmp_path / "shared.xlsx", data=with_rows(small, SHEET, rows.encode()))
    assert book.formulas("Data")[22, 4] == moved
    with book.editing():
        book.write({parse_area("Data!C20").cell(0, 0): None})
    assert openpyxl.load_workbook(path)["Data"]["D22"].value == f"={moved}"


def test_a_stale_saved_value_is_put_right(small, tmp_path):
    small[SHEET] = small[SHEET].replace(b"<v>7</v>", b"<v>99</v>")
    with FileBook(path := tmp_path / "stale.xlsx", data=packed(small)).editing():
        pass
    assert openpyxl.load_workbook(path, data_only=True)["Data"]["B1"].value == 7
