import random

import openpyxl
import pytest

from tests.support.contents import cell, contents_of
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Formula, column_number, parse_area
from xlcge.spreadsheet.formulas.contents import Unknown
from xlcge.text import column_letters

DATA = {"A1": 2.0, "A2": 3.0, "A3": "text", "A5": True, "B1": 10.0, "B2": 20.0}
NAMES = {"two": "Sheet!$A$1", "pair": "Sheet!$A$1:$A$2", "six": "two*Sheet!$A$2"}
FORMULAS = [
    *("-A1^2", "2^3^2", "2^-1", "1+2*3-4/8", "50%*A1", "-(A1+1)%", "+A1--A2", "1.5E+2+.5", "six+TWO"),
    *(
        'A1&"x"&A4',
        '"a""b"',
        'A3="TEXT"',
        "A1<A3",
        "A4=0",
        'A4=""',
        "0.1+0.2=0.3",
        "A1<>A2",
        "A4",
        "Sheet!A1+'Sheet'!$A$2",
    ),
    *(
        "SUM(A1:A4,5)",
        "SUM(B:B)",
        "SUM(A3)",
        "MAX(pair)-MIN(pair,1)",
        "SUMPRODUCT(pair,B1:B2)",
        "SUMPRODUCT(--(pair>2))",
    ),
    *(
        "SUM(MMULT(TRANSPOSE({1;2}),{3;4}))",
        "IF(A1>2,1/0,7)",
        "IF(A4,1)",
        "IFERROR(1/A4,9)",
        "AND(A1,A5)",
        "OR(A4,0)",
        "NOT(A1)",
    ),
    *(
        "ABS(-A1)+LN(EXP(A2))+SQRT(9)",
        "ISNUMBER(A3)",
        "ROUND(2.675,2)",
        "ROUND(-25,-1)",
        "1/A4",
        "A3+1",
        "LN(0)",
        "missing",
    ),
    *(
        "AVERAGE(pair)",
        "VLOOKUP(3,A1:B2,2,FALSE)",
        "INDEX(B1:B2,MATCH(3,pair,0))",
        "UPPER(LEFT(A3,2))",
        "POWER(A1,3)",
        "NA()",
    ),
]


def calculator(formulas, saved=None):
    contents = contents_of(DATA | (saved or {}), formulas, {("", name): text for name, text in NAMES.items()})
    return Calculator(contents), contents


def test_formulas_agree_with_libreoffice(office, tmp_path):
    book = openpyxl.Workbook()
    formulas = {f"D{row}": text for row, text in enumerate(FORMULAS, 1)}
    for address, value in (DATA | {address: f"={text}" for address, text in formulas.items()}).items():
        book.active[address] = value
    for name, text in NAMES.items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=text)
    book.save(tmp_path / "formulas.xlsx")
    ours, _ = calculator(formulas)
    with office.open(tmp_path / "formulas.xlsx") as document:
        for address, expected in zip(formulas, document.column(f"Sheet!D1:D{len(formulas)}"), strict=True):
            found = ours.value(cell(address))
            found = None if type(found) is CellError else float(found) if isinstance(found, bool) else found
            assert found == pytest.approx(expected), formulas[address]


@pytest.mark.parametrize(
    "formula",
    [
        "C1+1",
        'INDIRECT("A1")',
        "MYMACRO(1)",
        "[1]Other!A1",
        "Table1[x]",
        "1+",
        "(" * 200,
        "__import__('os')",
    ],
)
def test_what_cannot_be_calculated_is_unknown_and_names_its_cell(formula):
    found = calculator({"C1": formula, "C2": "IFERROR(C1,0)"})[0].value(cell("C2"))
    assert isinstance(found, Unknown)
    assert "Sheet!C1" in found.code


def test_a_saved_value_stands_only_while_its_inputs_do():
    ours, contents = calculator(
        {"C1": "MYMACRO(A1)", "C2": "A2*2", "C3": "A1*2"}, {"C1": 5.0, "C2": 99.0, "C3": 4.0}
    )
    assert ours.value(cell("C1")) == 5
    contents.sheets["Sheet"].put((1, 1), 7.0)
    ours.changed("Sheet", [(1, 1)])
    ours.calculate_all()
    assert isinstance(ours.value(cell("C1")), Unknown)
    assert (ours.value(cell("C2")), ours.value(cell("C3"))) == (6, 14)


def test_every_reader_of_a_long_range_follows_a_change_in_it():
    formulas = {"D400": "A1*2", "C1": "SUM(D1:D500)", "C2": "INDEX(D1:D500,400)"}
    ours, contents = calculator(formulas, {"D400": 4.0, "C1": 4.0, "C2": 4.0})
    assert ours.value(cell("C2")) == 4
    contents.sheets["Sheet"].put((1, 1), 7.0)
    ours.changed("Sheet", [(1, 1)])
    assert [ours.value(cell(address)) for address in formulas] == [14, 14, 14]


def test_a_value_that_is_asked_for_never_trusts_a_stale_one():
    assert calculator({"C1": "A1*2"}, {"C1": 99.0})[0].value(cell("C1")) == 4


def test_long_chains_and_long_sums_need_no_deep_recursion():
    formulas = {f"C{row}": f"C{row - 1}+1" for row in range(2, 5001)} | {"C1": "+".join(["A1"] * 2500)}
    assert calculator(formulas)[0].value(cell("C5000")) == 5000 + 4999


def test_addresses():
    assert [column_letters(n) for n in (1, 26, 27, 16384)] == ["A", "Z", "AA", "XFD"]
    assert column_number("xfd") == 16384
    assert parse_area("'1-2-3 Ann''s'!$B$2:$C$9") == Area("1-2-3 Ann's", 2, 2, 9, 3)
    assert str(Cell("1-2-3 Ann's", 2, 2)) == "'1-2-3 Ann''s'!B2"
    assert parse_area("Model!#REF!") is None


def test_values_that_are_kept_between_changes_are_those_of_a_fresh_calculation():
    chance, addresses = random.Random(3), [f"C{row}" for row in range(1, 13)]
    forms = ["{}+{}", "IF({}>3,{},1)", "SUM(C1:{})", "{}*2", "two+{}"]
    (ours, contents), typed, assumed = calculator({}), {}, {}
    for _ in range(1500):
        row, step = chance.randrange(2, 13), chance.random()
        address = addresses[row - 1]
        if step < 0.5:
            formula = Formula(chance.choice(forms).format(*chance.choices(addresses[: row - 1], k=2)))
            typed[address] = chance.choice([formula, formula, float(chance.randrange(5)), None])
            contents.sheets["Sheet"].put((row, 3), typed[address])
            ours.changed("Sheet", [(row, 3)])
            assumed.pop(address, None)
        elif step < 0.65:
            ours.assume({cell(address): step})
            assumed |= {address: step} if isinstance(typed.get(address), Formula) else {}
        elif step < 0.67:
            ours.calculate_all()
        elif step < 0.72:
            ours.assume_nothing()
            assumed = {}
        else:
            now = typed | assumed
            formulas = {key: each.text for key, each in now.items() if isinstance(each, Formula)}
            fresh, _ = calculator(formulas, {key: each for key, each in now.items() if key not in formulas})
            assert ours.value(cell(address)) == fresh.value(cell(address))
