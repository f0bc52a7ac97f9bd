"""Whatever is done to a file or a formula, it is read or refused. XLCGE_FUZZ=100 tries 100 times as many."""

import os
import random
from contextlib import suppress

from tests.support.books import parts
from tests.support.contents import cell, contents_of
from tests.support.damage import damaged_formula, damaged_workbook
from tests.support.small_book import write_small_book
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Formula
from xlcge.spreadsheet.formulas.compiler import Compiler

TIMES = int(os.environ.get("XLCGE_FUZZ", "1"))
FORMULAS = [
    *('IF(A1=0,IF(B2=0,0,"n/a"),100*(B2/A1-1))', '"Imports: "&C1', "MAX(MAX(pair),-MIN(A1:B3))"),
    *("SUMPRODUCT(--(ABS(A1:A3-B1:B3)>1E-11*ABS(B1:B3)))", "INDEX(A1:B3,MATCH(two,A1:A3,0),2)"),
    *('SUMPRODUCT(ISTEXT(A1:C3)*UNICODE(RIGHT(A1:C3,3)&" ")*(2+SIN(ROW(A1:C3)+COLUMN(A1:C3))))',),
    *("SUM(MMULT(TRANSPOSE(A1:B2),MINVERSE(A1:B2)))", "IFERROR(ROUND(LN(A1)^B1,2),Other!A1%)"),
    *("VLOOKUP(2,A1:B3,2,FALSE)", 'MATCH("a*",C1:C3,0)', 'LEFT(C1,B1)&TEXT(A1,"0.0")'),
]


def use(path, data):
    """Do a little of everything, and return what was written."""
    book = FileBook(path, data=data)
    sheet = book.sheets()[0]
    cells = {Cell(sheet, 1, 1): 4.0, Cell(sheet, 4, 2): "new", Cell(sheet, 12, 1): Formula("A1*2")}
    with book.editing():
        for title in book.sheets():
            book.entries(title)
        for area in filter(None, map(book.find, book.known_names())):
            book.values(area)
        book.write(cells)
        book.define("", "Added", "1")
        book.present(
            book.active_sheet() if book.active_sheet() in book.sheets() else sheet,
            {Area(sheet, 2, 1, 3, 1): 1},
        )
        list(book.formulas_beside_cells(bool))
    return cells


def test_a_damaged_file_is_refused_or_else_keeps_what_is_written(tmp_path):
    sound, path, kept = parts(write_small_book(tmp_path / "small.xlsx")), tmp_path / "out.xlsx", 0
    sheet = "xl/worksheets/sheet1.xml"
    more = (
        '<row r="11"><c r="A11"><f t="shared" ref="A11:B11" si="0">A1+$A2</f><v>1</v></c><c r="B11"><f t="shared" '
        'si="0"/></c><c r="C11" t="inlineStr"><is><r><t>a&amp;b</t></r></is></c><c r="D11"><f t="array" '
        'ref="D11:E11">A1:B1</f></c></row></sheetData>'
    )
    sound[sheet] = sound[sheet].replace(b"</sheetData>", more.encode())
    for seed in range(500 * TIMES):
        try:
            written = use(path, damaged_workbook(random.Random(seed), sound))
        except InputError:
            continue
        again = FileBook(path)
        assert {each: again.contents(each.area)[0][0] for each in written} == written, seed
        kept += 1
    assert 50 * TIMES < kept < 450 * TIMES


def test_a_damaged_formula_has_a_value_or_says_why_not():
    values = {"A1": 2.0, "A2": 3.0, "B1": 5.0, "B2": -1.0, "C1": "abc", "C2": True, "Other!A1": 1.0}
    names, numbers = {("", "two"): "Sheet!$A$1", ("", "pair"): "Sheet!$A$1:$A$2"}, 0
    for seed in range(1500 * TIMES):
        chance = random.Random(seed)
        formula = damaged_formula(chance, chance.choice(FORMULAS))
        calculator = Calculator(contents_of(values, {"Other!E5": "Sheet!E5", "E5": formula}, names))
        value = calculator.value(cell("Other!E5"))
        assert type(value) in (float, str, bool) or isinstance(value, CellError), formula
        numbers += type(value) is float
        with suppress(InputError):
            Compiler(calculator, [cell("A1")]).cell(cell("E5"))
    assert numbers > 50 * TIMES
