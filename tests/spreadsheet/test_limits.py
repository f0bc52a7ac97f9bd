"""What is too much is refused by the name of its limit. tests/benchmarks/limits.py tries the real sizes."""

import pytest

from tests.support.books import parts, run, type_in
from tests.support.contents import cell, contents_of
from tests.support.damage import packed
from tests.support.economies import random_sam, write_sam
from tests.support.small_book import write_small_book
from xlcge.errors import InputError
from xlcge.spreadsheet import limits
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas import calculator
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.cells import CellError
from xlcge.spreadsheet.formulas.contents import Unknown

SHEET, TEXTS, WORKBOOK = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"
ENDS = {SHEET: "</sheetData>", TEXTS: "</sst>", WORKBOOK: "</definedNames>"}


def rows(inside, count=1001):
    return "".join(f'<row r="{row}"><c r="A{row}"{inside}</c></row>' for row in range(20, 20 + count))


@pytest.mark.parametrize(
    ("limit", "part", "more", "things"),
    [
        ("MOST_CELLS", SHEET, rows("><v>1</v>"), "cells"),
        ("MOST_FORMULAS", SHEET, rows("><f>1</f>"), "formulas"),
        ("MOST_FORMULAS", SHEET, rows('><f t="array" ref="A20:Z99">1</f>', 1), "formulas"),
        ("MOST_CHARACTERS", SHEET, rows(' t="s"><v>0</v>'), "characters of text"),
        ("MOST_CHARACTERS", TEXTS, f"<si><t>{'ស' * 300}</t></si>", "characters of text"),
        ("MOST_SHARED_CHARACTERS", SHEET, rows('><f t="shared" si="0">B1</f>'), "characters in formulas"),
        ("MOST_TEXTS", TEXTS, "<si><t>x</t></si>" * 1001, "different texts"),
        ("MOST_MARKUP", WORKBOOK, '<definedName name="a">1</definedName>' * 400, "pieces of names"),
        ("MOST_UNUSUAL_TAGS", SHEET, f"<row>{'<c/>' * 1001}</row>", "pieces of cells"),
        ("LONGEST_ROW", TEXTS, f"<si><t>{'x' * 300_000}</t></si>", "bytes in one row or one text"),
    ],
    ids=lambda each: each[:20],
)
def test_each_limit_on_a_file(tmp_path, monkeypatch, limit, part, more, things):
    sound = parts(write_small_book(tmp_path / "small.xlsx"))
    large = packed(sound | {part: sound[part].replace(ENDS[part].encode(), (more + ENDS[part]).encode())})
    FileBook("large.xlsx", data=large)
    monkeypatch.setattr(limits, limit, 1000)
    FileBook("small.xlsx", data=packed(sound))
    with pytest.raises(InputError, match=f"large.xlsx: it has more than 1,000 {things}.* limit"):
        FileBook("large.xlsx", data=large)


def test_a_model_with_very_many_names_may_be_larger(book, monkeypatch):
    cells = limits.MOST_CELLS - FileBook(book)._package.room.cells.left
    monkeypatch.setattr(limits, "MOST_CELLS", cells // 3)
    with pytest.raises(InputError, match="cells, which is xlcge's limit"):
        FileBook(book)
    monkeypatch.setattr(limits, "LONG_LIST_OF_NAMES", 1000)
    assert FileBook(book).find("gdp")


def value_of(formulas, wanted, values=None, names=None):
    return Calculator(contents_of(values or {}, formulas, names or {})).value(cell(wanted))


@pytest.mark.parametrize(
    "form", ["K{0}&K{0}", "CONCATENATE(K{0},K{0})", "CONCAT(K{0},K{0})", "K{0}:K{0}&K{0}"]
)
def test_text_stops_where_excels_does(form):
    formulas = {f"K{row + 1}": form.format(row) for row in range(1, 41)}
    assert value_of(formulas, "K15", {"K1": "x"}) == "x" * 2**14
    assert isinstance(value_of(formulas, "K16", {"K1": "x"}), CellError)
    assert isinstance(value_of(formulas, "K41", {"K1": "x"}), CellError)
    assert value_of({"A1": "B1&B1"}, "A1", {"B1": "x" * 2**14}) == CellError("#VALUE!")


@pytest.mark.parametrize(
    "formula",
    [
        *(
            "SUMPRODUCT(Other!A1:A900000*Other!A1:XFD1)",
            "INDEX(Other!A1:OOO900000,2,2)",
            "SUMPRODUCT(1/ROW(everything))",
        ),
        *("FACT(1E15)", 'BASE(1,2,"1E9")', "SUBSTITUTE(B1,LEFT(B1),B1)", "FIXED(1,1E9)"),
    ],
)
def test_a_formula_that_would_take_too_long_is_left_to_a_spreadsheet_program(formula):
    values, names = {"B1": "x" * 30_000, "Other!XFD1": 1.0}, {("", "everything"): "Other!$A$1:$XFD$1048576"}
    assert isinstance(value_of({"A1": formula}, "A1", values, names), Unknown)


def test_what_once_hung_or_crashed():
    values = {"B1": "x" * 30_000, "B2": "1" * 30_000 + "x", "B3": "\ud800", "B4": "a[b]*"}
    assert value_of({"A1": 'MATCH("*x*x*x*x*x*y",B1:B2,0)'}, "A1", values) == CellError("#N/A")
    assert value_of({"A1": 'MATCH("?[B]~*",B1:B4,0)'}, "A1", values) == 4
    assert value_of({"A1": "LEFT(B1,1E999)"}, "A1", values) == CellError("#NUM!")
    assert isinstance(value_of({"A1": "B2+1"}, "A1", values), Unknown)
    assert value_of({"A1": "UPPER(B3)"}, "A1", values) == "?"


def test_one_sheets_heavy_formulas_leave_the_others_their_share(monkeypatch):
    monkeypatch.setattr(calculator, "MOST_STEPS", 200_000)
    heavy = {f"A{row}": f"VLOOKUP({row},C1:D400,2,FALSE)" for row in range(1, 400)}
    table = {f"{column}{row}": float(row) for row in range(1, 401) for column in "CD"}
    ours = Calculator(contents_of(table | {"A398": 398.0}, heavy | {"Other!A1": "SUM(Sheet!C:C)"}, {}))
    ours.calculate_all()
    assert [ours.value(cell(address)) for address in ("A1", "A398", "Other!A1")] == [1, 398, 80_200]
    assert "limit on the work" in ours.value(cell("A399")).code


@pytest.mark.parametrize(
    "sheet",
    [
        "Data",
        *(pytest.param(each, marks=pytest.mark.slow) for each in ("Model", "AggMat", "Scenarios", "Results")),
    ],
)
def test_a_stray_value_in_a_sheets_last_cell_changes_nothing(tmp_path, sheet):
    sam, book = write_sam(random_sam(2), tmp_path / "sam.csv"), tmp_path / "book.xlsx"
    assert run("new", "cambodia", "--sam", sam, "-o", book) == 0
    type_in(book, {f"{sheet}!XFD1048576": 1})
    for command in (["solve", "--set", "tm=0"], ["check"], ["scenarios"], ["restore"], ["init"]):
        assert run(command[0], book, *command[1:]) == 0, command
    saved = FileBook(book)
    assert saved.entries(sheet)[1_048_576, 16_384] == 1
    assert saved.values(saved.find("ModelCurrent")) == [[1]]
