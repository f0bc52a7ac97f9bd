"""The calculator and the compiler, against LibreOffice and against Excel's documented rules."""

import math
import random

import numpy as np
import pytest
import xlsxwriter

from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas import functions, varying_functions
from xlcge.spreadsheet.formulas.cells import Cell, CellError, Formula, parse_area
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.terms import network
from xlcge.spreadsheet.formulas.varying import Varying

# Column A holds the unknowns, B constants, and C one of everything.
DATA = {"B1": 2, "B2": -0.5, "B3": 7.25, "B4": 3, "C1": "text", "C3": "=A1*2", "C4": 5, "C5": "Agri"}
DATA |= {
    "F1": 1,
    "F2": 2.5,
    "F3": 4,
    "G1": "=A1",
    "G2": "=A2+1",
    "G3": "=A3",
    "H1": "a",
    "H2": "b",
    "H3": "a",
}
UNKNOWNS = [Cell("Data", row, 1) for row in (1, 2, 3, 4)]
POINTS = ([1.3, 2.9, 0.4, -1.7], [3.1, 0.6, 2.2, 1.15])
NAMES = {"x": "Data!$A$1", "xs": "Data!$A$1:$A$3", "last": "Data!$A$4", "twice": "Data!$A$2*2"}

EVERY_FUNCTION = """
-A1^2 ; 2^A1^2 ; A1^-A2 ; -A1%*3 ; 1-A1/A2*A3-A4 ; x+twice ; SUM(x:last) ; A1+C2 ; C2-A1 ; A1^0 ; A4^3
A4^0.5 ; A1/C2 ; (A1>A2)+(A1<=A2)*5 ; (A1=A1)+(A1<>A2)+(A3>=1) ; (A1<C1)+2*(A1>C2)+4*(C1=A1) ; A1+C1
A1*(C2="") ; ABS(A4) ; EXP(A3) ; LN(A4) ; LN(A1) ; LOG(A1) ; LOG(A2,A1) ; LOG10(A2) ; SQRT(A2) ; SQRT(A4)
POWER(A1,A2) ; A1+ABS(C2) ; A1*ROUND(B3,1) ; NOT(A1>2)*A2 ; NOT(A1)+A2 ; IF(A1>2,NA(),A2) ; IF(A1>2,A2)
IF(C2,A1,A2) ; IF(A1>2,,A2) ; IF(C1,A1,A2) ; ISNUMBER(A1)+2*ISNUMBER(C1)+4*ISNUMBER(C2)+8*ISNUMBER(LN(A4))
ISTEXT(A1)+2*ISTEXT(C1)+4*ISTEXT(C2) ; ISTEXT(IF(A1>2,"big",A1)) ; ISERROR(SQRT(A4))+A1 ; IFERROR(LN(A4),A2)
IFERROR(1/(1/(A1-A1)),9) ; IFERROR(IF(LN(A4)>0,1,2),3) ; A1*(LEFT(C1,2)="TE") ; A1*(LEFT(C5)="a")
A1*(LEFT(C2,3)="") ; A1*VALUE(LEFT(B3,3)) ; A1+ISERROR(LEFT(C1,-1)) ; A1*VALUE(CONCATENATE(B1,C2,".",B4))
VALUE(A2) ; A1*VALUE("12%") ; A1*VALUE(C1) ; A2*(CONCATENATE(IF(A1>2,"a","b"),"c")="ac") ; SUM(A1:C5)
A1*SIN(B3) ; A1*LEN(C1) ; A1*_xlfn.UNICODE(RIGHT(C1,2)) ; A1*LEN(RIGHT(C1,0)) ; A1*COUNTA(B1:B5,C1:C2)
SUM(C1,A1) ; SUM(A:A) ; SUM(IF(A1>0,C1),A2) ; SUM(IF(A1>2,xs,B1:B3)) ; MAX(IF(A1>2,C2,A4),-5) ; SUMSQ(A1:C4)
PRODUCT(A1:A3,C1:C4) ; PRODUCT(C1:C2)+A1 ; AVERAGE(C1:C4,A2) ; AVERAGE(C1:C2)+A1 ; COUNT(A1:C5)
COUNT(A1,C1,C2,LN(A4),2) ; MAX(A1:A4) ; MAX(C1:C3,A2,1) ; MAX(C1:C2,-A1) ; MIN(A1:C5) ; MIN(C1:C2)+A1
AND(A1>1,A2>1)+A3 ; OR(A1>3,A4>2,C1:C2)+A3 ; AND(A1:A2,C1:C2) ; OR(C1:C2)+A1 ; SUMPRODUCT(xs,B1:B3)
SUMPRODUCT(A1:A4,C1:C4) ; SUMPRODUCT(xs^2*(xs>1)) ; SUMPRODUCT(xs,B1:B2) ; SUMIF(H1:H3,"a",xs)
SUMIF(F1:F3,">2",xs) ; INDEX(xs,2) ; INDEX(A1:B3,3,1) ; SUM(INDEX(A1:B3,0,1)) ; SUM(INDEX(A1:B3,2,0))
INDEX(xs,4) ; INDEX(C1:C3,2)+A1 ; INDEX(B1:B4,A1) ; INDEX(A1:B1,2)*A1 ; INDEX(xs,MATCH("B",H1:H3,0))
A1*MATCH("ag*",C1:C5,0) ; A1*MATCH(3,F1:F3) ; A1*MATCH(0,F1:F3) ; MATCH(A2,F1:F3,1) ; MATCH(MAX(xs),xs,0)
MATCH(A1,{9,3,1},-1) ; A1*MATCH(5,C1:C5,0) ; A1*MATCH("z",H1:H3,0) ; VLOOKUP(2.5,F1:G3,2,FALSE)
VLOOKUP(A1,F1:G3,2) ; HLOOKUP(1,F1:F3,2,FALSE)*A1 ; HLOOKUP(2,{1,2;3,4},2)*A1 ; HLOOKUP(A1,A1:B2,2,FALSE)
{SUM(MMULT(TRANSPOSE(xs),A1:B3))} ; {SUM(MMULT(A1:B2,C1:C2))} ; {INDEX(MINVERSE(A1:B2),2,1)}
{SUM(MINVERSE(F1:G2)*{1,2;3,4})} ; {SUM(MINVERSE(A1:C3))} ; {A1*SUM(MINVERSE({2,1;1,3}))}
{A1*SUM(MINVERSE({1,2;2,4}))} ; {PRODUCT(xs^B1:B3)} ; {SUM(IF(xs>1,xs))} ; {MAX(ABS(A1:A4))}
{SUM(VALUE(B1:B2)*A1:A2)} ; {SUM(xs*TRANSPOSE(xs))}
{SUM(MINVERSE({0,1,2;1,0,3;4,-3,8}*A1+{0,0,0;0,1,0;0,0,0}*A2))}
"""
# LibreOffice departs from Excel's documentation in these, mostly because its truth values are numbers.
EXCEL_ONLY = {
    "A1*(TRUE>9)": 1.3,
    "A1*ISNUMBER(A1>0)": 0,
    "A1+SUM({1,TRUE})": 2.3,
    'A1+SUM("2",TRUE)': 4.3,
    'A1*COUNT("2",TRUE,"x")': 2.6,
    "IFERROR((A1-A1)^0,7)": 7,
    "IFERROR(A4^(1/3),7)": 7,
    "A1+VALUE(C2)": 1.3,
    "IFERROR(VALUE(TRUE),A1)": 1.3,
    "IFERROR(INDEX(A1:B2,2),7)": 7,
}


def write(path, formulas, point):
    """Each formula in column J of its own row; one in braces is an array formula."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_column("A1", point)
        for address, content in DATA.items():
            sheet.write(address, content)
        for name, text in NAMES.items():
            book.define_name(name, f"={text}")
        for row, text in enumerate(formulas):
            sheet.write_formula(row, 9, f"{{={text[1:]}" if text[0] == "{" else f"={text}")
    return [Cell("Data", row, 10) for row in range(1, len(formulas) + 1)]


def compiled(path, cells):
    """The cells as functions of the unknowns. An error counts as -999, like any other result."""
    book = FileBook(path)
    guards = [cell._replace(column=11) for cell in cells]
    book.write(
        {guard: Formula(f"IFERROR({cell.a1}+0,-999)") for guard, cell in zip(guards, cells, strict=True)}
    )
    compiler = Compiler(book.workings(), UNKNOWNS)
    rows = [compiler.cell(guard) for guard in guards]
    return network(rows, len(UNKNOWNS)), sum(isinstance(row, Varying) for row in rows)


def assert_agreement(office, path, formulas):
    """Compiled once, the formulas must hold at every point, whichever branches it takes."""
    cells = write(path, formulas, POINTS[0])
    system, moving = compiled(path, cells)
    assert moving > 0.6 * len(formulas)
    for point in POINTS:
        write(path, formulas, point)
        with office.open(path) as document:
            expected = [
                -999 if value is None else value for value in document.column(f"Data!J1:J{len(cells)}")
            ]
        calculated = map(FileBook(path).workings().value, cells)
        calculated = [-999 if type(value) is CellError else value for value in calculated]
        results = system.results(system.run(np.array(point)))
        wrong = [
            (text, wanted, *found)
            for text, wanted, *found in zip(formulas, expected, calculated, results.tolist(), strict=True)
            if not all(math.isclose(each, wanted, rel_tol=1e-11, abs_tol=1e-11) for each in found)
        ]
        assert wrong == []
    return system


def assert_exact_slopes(system, formulas, point):
    """Against central differences, wherever two widths of step show the formula to be smooth."""
    point, work = np.array(point), system.run(np.array(point))
    exact = np.zeros((len(formulas), len(point)))
    exact[system.rows, system.positions] = system.slopes(work)

    def differences(width):
        steps = width * np.eye(len(point))
        ends = [[system.results(system.run(point + sign * step)) for step in steps] for sign in (1, -1)]
        return np.subtract(*ends).T / (2 * width)

    near, far = differences(1e-6), differences(1e-5)
    smooth = np.isclose(near, far, rtol=1e-6, atol=1e-6) & (np.abs(system.results(work)) < 1e4)[:, None]
    assert smooth.mean() > 0.9
    wrong = (smooth & ~np.isclose(exact, near, rtol=1e-5, atol=1e-5)).any(axis=1)
    assert [formulas[row] for row in np.flatnonzero(wrong)] == []


def test_every_supported_function(office, tmp_path):
    formulas = [text for line in EVERY_FUNCTION.strip().splitlines() for text in line.split(" ; ")]
    supported = {
        *functions.OF_VALUES,
        *functions.OF_RANGES,
        *varying_functions._OF_RANGES,
        "INDEX",
        "MATCH",
        "IFERROR",
    }
    assert [name for name in supported if f"{name}(" not in EVERY_FUNCTION] == []
    system = assert_agreement(office, tmp_path / "book.xlsx", formulas)
    assert_exact_slopes(system, formulas, POINTS[1])


def random_formula(draw, depth):
    """No brackets are added, so precedence is tested too. Truth values are made numbers at once."""

    def inner():
        return random_formula(draw, depth - 1)

    def test():
        return f"{inner()}{draw.choice(['<', '>', '<=', '>='])}{inner()}+0.0137"

    def cells():
        return draw.choice(["xs", "A1:B2", "C1:C4", "A4:C4", "C2", inner()])

    if depth == 0:
        return draw.choice(["A1", "A2", "A3", "A4", "x", "twice", "B2", "B3", "C2", "C3", "1.5", "3", "40%"])
    return draw.choice(
        [
            *[lambda: f"{inner()}{draw.choice('+-*/')}{inner()}"] * 5,
            lambda: f"({inner()})",
            lambda: f"-{inner()}",
            lambda: f"{draw.choice(['A1', '-A2', 'B1', 'A4'])}^{draw.choice(['2', '-1', 'A3', '2^2'])}",
            lambda: f"{draw.choice(['ABS', 'LN', 'SQRT'])}({inner()})",
            lambda: f"EXP(-ABS({inner()})/99)",
            lambda: (
                f"{draw.choice(['SUM', 'MAX', 'MIN', 'AVERAGE', 'PRODUCT', 'SUMSQ'])}({cells()},{cells()})"
            ),
            lambda: f"IF({test()},{inner()},{inner()})*1",
            lambda: f"{draw.choice(['AND', 'OR'])}({test()},{test()})*1",
            lambda: f"IFERROR({inner()}+0,{inner()}+0)",
        ]
    )()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_seeded_random_formulas(office, tmp_path, seed):
    draw = random.Random(seed)
    formulas = [random_formula(draw, draw.randint(1, 4)) for _ in range(400)]
    system = assert_agreement(office, tmp_path / "book.xlsx", formulas)
    assert_exact_slopes(system, formulas, POINTS[1])


def test_a_range_where_one_value_is_expected_gives_the_cell_in_the_same_row(office, tmp_path):
    formulas = ["xs*B1:B4", "A:A+LN(xs)", "IF(xs>1,xs,-xs)", "xs+A1", "SUM(A1:B2*2)+A1", "A1:A9+A1"]
    system = assert_agreement(office, tmp_path / "book.xlsx", formulas)
    expected = [2.6, 2.9 + math.log(2.9), -0.4, -999, -999, 1.3]
    assert system.results(system.run(np.array(POINTS[0]))) == pytest.approx(expected)


def test_excel_is_followed_where_libreoffice_differs(tmp_path):
    path = tmp_path / "book.xlsx"
    cells = write(path, list(EXCEL_ONLY), POINTS[0])
    system, _ = compiled(path, cells)
    assert system.results(system.run(np.array(POINTS[0]))) == pytest.approx(list(EXCEL_ONLY.values()))
    calculated = FileBook(path).values(parse_area(f"Data!J1:J{len(cells)}"))
    assert [row[0] for row in calculated] == pytest.approx(list(EXCEL_ONLY.values()))
