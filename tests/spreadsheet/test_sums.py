"""Sums over long ranges, which pass over empty cells, and the short cut for formulas of single cells."""

import random

import pytest
import xlsxwriter

from tests.support.contents import cell, contents_of
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.cells import Area, CellError
from xlcge.spreadsheet.formulas.contents import Unknown
from xlcge.spreadsheet.formulas.evaluation import Evaluator
from xlcge.spreadsheet.formulas.syntax import Unsupported

WEIGHT = "2+SIN(ROW(@)*7919+COLUMN(@)*104729)"
OF_ANY_CELLS = [
    "SUMPRODUCT(--_xlfn.ISFORMULA(@))",
    "COUNTA(@)",
    "SUM(@)",
    f"SUMPRODUCT(@,{WEIGHT})",
    f'SUMPRODUCT(ISTEXT(@)*_xlfn.UNICODE(RIGHT(@,3)&" ")*({WEIGHT}))',
    f"SUMPRODUCT(ISTEXT(@)*LEN(@)*({WEIGHT}))",
]
OTHERS = [
    *(f"SUMPRODUCT(LEN(@)*({WEIGHT}))", f"SUMPRODUCT({WEIGHT})", 'SUMPRODUCT(--(@=""))'),
    "SUMPRODUCT(1-ISNUMBER(@),ROW(@)+COLUMN(@))",
]
CHANGED = "SUMPRODUCT(--(ABS(Pairs!D1:D9000-Pairs!E1:E9000)>1E-11*ABS(Pairs!E1:E9000)+1E-14))"


def write_sums(path, formulas):
    chance = random.Random(1)
    with xlsxwriter.Workbook(path) as book:
        sums, data, pairs = map(book.add_worksheet, ("Sums", "Data", "Pairs"))
        for row, formula in enumerate(formulas):
            sums.write_formula(row, 0, formula, None, "")
        entries = [2.5, -7, 0, "a", "ស្រូវ rice", "12", "=1+2", '="x"&"yz"', '=""', None, None]
        for row in range(60):
            data.write_row(row, 0, chance.choices(entries, k=9))
        data.write_array_formula("B62:C62", "{=TRANSPOSE({1;2})}")
        for row in chance.sample(range(9000), 8000):
            pairs.write_row(row, 3, [row / 7, chance.choice([row / 7, row / 7 * (1 + 1e-13), row, None])])
    return path


def calculated(path, count):
    return [value for (value,) in FileBook(path).values(Area("Sums", 1, 1, count, 1))]


def test_libreoffice_agrees(office, tmp_path):
    ranges = ("Data!A1:K70", "Data!C3:C40", "Data!B5:H5", "Data!A64:C69")
    formulas = [CHANGED, *(each.replace("@", cells) for each in OF_ANY_CELLS + OTHERS for cells in ranges)]
    path = write_sums(tmp_path / "sums.xlsx", formulas)
    with office.open(path) as document:
        expected = document.column(f"Sums!A1:A{len(formulas)}")
    found = calculated(path, len(formulas))
    assert dict(zip(formulas, found, strict=True)) == pytest.approx(
        dict(zip(formulas, expected, strict=True)), rel=1e-12
    )


@pytest.mark.parametrize("formula", OF_ANY_CELLS)
def test_a_whole_sheet_gives_what_its_used_part_does(formula, tmp_path):
    ranges = ("Data!A1:K70", "Data!A1:XFD1048576", "Data!$1:$1048576", "Data!A:K")
    used, *whole = calculated(
        write_sums(tmp_path / "sums.xlsx", [formula.replace("@", r) for r in ranges]), 4
    )
    assert abs(used) > 1
    assert whole == pytest.approx([used] * 3, rel=1e-12)


def test_empty_cells_count_where_they_should():
    formulas = {
        "A1": 'SUMPRODUCT(--(Other!A:B=""))',
        "A2": "SUMPRODUCT(1/Other!A1:A3)",
        "A3": "SUMPRODUCT(Other!A1:A9*(1/(ROW(Other!A1:A9)-5)))",
        "A4": "SUMPRODUCT(Other!A1:B3,ROW(Other!A1:B3))",
    }
    ours = Calculator(contents_of({"Other!A1": 4.0}, formulas, {}))
    found = [ours.value(cell(address)) for address in formulas]
    assert found[:3] == [2 * 1_048_576 - 1, CellError("#DIV/0!"), CellError("#DIV/0!")]
    assert isinstance(found[3], Unknown)


def random_formula(chance, leaves, functions, depth=3):
    if not depth or chance.random() < 0.2:
        return chance.choice(leaves)
    form = chance.choice(
        [*(f"{{}}{sign}{{}}" for sign in ("+", "-", "*", "/", "^", "&", "=", "<", ">=")), *functions]
    )
    return form.format(*(random_formula(chance, leaves, functions, depth - 1) for _ in range(3)))


@pytest.mark.parametrize("of_ranges", [False, True])
def test_the_short_cuts_agree_with_the_evaluator(of_ranges):
    values = {"A1": 2.0, "A2": -0.5, "A3": 0.3, "B1": 0.1 + 0.2, "B3": 0.0, "C1": "a", "C2": True, "C3": "7"}
    values |= {"D1": 1e308, "D2": CellError("#N/A"), "Other!A1": 3.0}
    leaves = [
        "A1",
        "$A$3",
        "B1",
        "b2",
        "C1",
        "C2",
        "C3",
        "D1",
        "D2",
        "two",
        "'Other'!A1",
        "TRUE",
        "0",
        "1E-3",
        '"A1""x"',
    ]
    functions = ["({})", "-{}", "({})%", "ABS({})", "ISTEXT({})", "LEN({})", "SIN({})", "NOT({})"]
    if of_ranges:
        leaves += ["A1:A3", "B1:B3", "C1:C3", "E1:E3", "A2:A4"] * 6
    else:
        functions += ["IF({},{},{})", "IFERROR({},{})", "ROUND({},2)"]
    chance = random.Random(2)
    texts = [random_formula(chance, leaves, functions) for _ in range(3000)]
    formulas = {f"H{row}": f"SUMPRODUCT({text})" if of_ranges else text for row, text in enumerate(texts, 1)}
    ours = Calculator(contents_of(values, formulas, {("", "two"): "Sheet!$A$1"}))
    evaluator = Evaluator(ours.value, lambda area: ours.grid(area, ours.value))
    for address, text in formulas.items():
        found = ours.value(cell(address))
        try:
            (expected,) = evaluator.filling(ours.tree(cell(address)), cell(address))
        except Unsupported:  # the short cut may never have come to that part
            continue
        if isinstance(expected, CellError):  # of two errors, either may come first
            assert isinstance(found, CellError), text
        else:
            close = pytest.approx(expected, rel=1e-13) if of_ranges else expected
            assert (type(found), found) == (type(expected), close), text
