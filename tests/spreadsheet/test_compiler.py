import numpy as np
import pytest

from tests.support.contents import cell, contents_of
from xlcge.errors import InputError
from xlcge.spreadsheet.formulas import compiler, terms
from xlcge.spreadsheet.formulas.calculator import Calculator
from xlcge.spreadsheet.formulas.compiler import Compiler
from xlcge.spreadsheet.formulas.terms import network


def at(formulas, wanted, x, names=None, saved=None):
    """The value and slope of a cell when the one unknown, A1, is x."""
    contents = contents_of({"A1": 1.0, "A2": "words"} | (saved or {}), formulas, names or {})
    system = network([Compiler(Calculator(contents), [cell("A1")]).cell(cell(wanted))], 1)
    work = system.run(np.array([x]))
    return system.results(work)[0], system.slopes(work)[0]


def test_a_cell_that_is_used_twice_is_calculated_once():
    doubling = {"B1": "A1*1"} | {f"B{row}": f"B{row - 1}+B{row - 1}" for row in range(2, 202)}
    assert at(doubling, "B201", 3.0) == (3 * 2.0**200, 2.0**200)


@pytest.mark.slow
def test_long_chains_and_long_sums_need_no_deep_recursion():
    chain = {"B1": "+".join(["A1"] * 2000)} | {f"B{row}": f"B{row - 1}*1+1" for row in range(2, 3001)}
    assert at(chain, "B3000", 2.0) == (4000 + 2999, 2000)


def test_a_sheets_own_name_comes_before_the_workbooks():
    names = {("", "k"): "2", ("Other", "k"): "10", ("Other", "both"): "k+[0]!k"}
    formulas = {"B1": "k*A1+Other!B1+Other!k", "Other!B1": "both*Sheet!A1"}
    assert at(formulas, "B1", 1.0, names) == (2 + 12 + 10, 14)


def test_only_the_cells_between_unknowns_and_equations_are_compiled():
    formulas = {"B1": "A1*B2*B3", "B2": "MYMACRO(3)", "B3": "FACT(3)", "C1": "MYMACRO(A1)", "C2": "C2+1"}
    assert at(formulas, "B1", 2.0, saved={"B2": 5.0}) == (60, 30)


def test_a_branch_that_is_not_taken_may_be_undefined_or_unsupported():
    formulas = {"B1": "IF(A1>0,A1^2,B2+B2)+IF(1>2,B3,0)+(0*A1)^0.5", "B2": "SQRT(-A1)", "B3": "SIN(A1)"}
    assert at(formulas, "B1", 3.0) == (9, 6)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("SIN(A1)", "Sheet!C1 uses SIN"),
        ("MYMACRO(A1)", "Sheet!C1 uses MYMACRO"),
        ("ROUND(A1,2)", "Sheet!C1 uses ROUND"),
        ('VALUE(A1&"")', "Sheet!C1 turns a number"),
        ('A1*INDIRECT("A1")', "Sheet!C1: .* uses INDIRECT"),
        ("A1*relative", "Sheet!C1: .* the name relative"),
        ("SUMPRODUCT(IF(A1:A2>0,1,0))", "Sheet!C1 gives IF a whole range"),
        ("A1+B1", "Sheet!B1: there is a circular reference through Sheet!B1 and Sheet!C1"),
        ("A1+C2", "Sheet!C2: this cell shows #DIV/0!"),
        ("A1+A2", "Sheet!C1: this cell shows #VALUE!"),
        ("A1+misspelt", "Sheet!C1: this cell shows #NAME?"),
        ("(" * 81 + "A1" + ")" * 81, "Sheet!C1: .* more than 80 deep"),
        ('__import__("os").getcwd()', "Sheet!C1: "),
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_cell(formula, words):
    formulas = {"B1": "C1*2", "C1": formula, "C2": "1/0"}
    with pytest.raises(InputError, match=words):
        at(formulas, "B1", 1.0, {("", "relative"): "Sheet!$A1:$B1"}, saved={"C1": 1.0})


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [
        (compiler, "MOST_FORMULAS", "more than 50 formulas"),
        (compiler, "MOST_READINGS", "more than 50 cells"),
        (compiler, "MOST_OPERATIONS", "more than 50 operations"),
        (terms, "MOST_LAYERS", "more than 50 steps"),
    ],
)
def test_each_limit_is_enforced(monkeypatch, module, limit, words):
    chain = {"B1": "A1*1"} | {f"B{row}": f"B{row - 1}*B{row - 1}" for row in range(2, 61)}
    assert at(chain, "B60", 1.0)[0] == 1
    monkeypatch.setattr(module, limit, 50)
    with pytest.raises(InputError, match=words):
        at(chain, "B60", 1.0)
