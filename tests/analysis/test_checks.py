"""Each check must fail on a model or a SAM that is broken on purpose."""

import pytest

from tests.support.books import Saved, edit, run, type_in
from tests.support.economies import random_sam
from xlcge.analysis.checks import check_model
from xlcge.errors import NoSolution
from xlcge.models.cambodia.definition import define
from xlcge.simulation.calibration import Calibration
from xlcge.simulation.equilibrium import Solver
from xlcge.simulation.names import Names


def broken(number, gap):
    """The model with one equation replaced."""
    sam = random_sam(2)
    m = define(sam.labels[:2])
    m.equations = [each._replace(gap=gap(m)) if each.number == number else each for each in m.equations]
    return Calibration(Names(m), sam)


def leaky(m):
    return m.savg - (m.GRev - m.pg * m.xg0 - m.pindex * m.gtrh)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "gap", "failing"),
    [
        (4, lambda m: m.pp - (1 + m.tp) * m.px, []),
        (37, lambda m: m.Ls - 1.01 * m.als, ["Base replication", "Homogeneity"]),
        (48, leaky, ["Walras' law"]),
        (18, lambda m: m.deprY - m.deprY0, ["Homogeneity"]),
        (37, lambda m: m.Ls - m.als * (m.wage / m.pindex) ** 0.5, ["Green cells"]),
    ],
)
def test_each_check_catches_its_own_kind_of_mistake(number, gap, failing):
    assert [check.name for check in check_model(broken(number, gap)) if not check.passed] == failing


def test_a_solution_that_breaks_walras_law_is_refused():
    calibration = broken(48, leaky)
    shocked = calibration.base.copy()
    shocked[calibration.definition.xgbar.offset] *= 1.1
    with pytest.raises(NoSolution, match="Walras"):
        Solver(calibration).solve(shocked)


def test_a_sound_workbook_passes_and_is_left_as_it_was(book, capsys):
    run("solve", book, "--set", "tm=0")
    before = book.read_bytes()
    assert run("check", book) == 0
    assert capsys.readouterr().out.count("pass  ") == 6
    assert book.read_bytes() == before


@pytest.mark.slow
def test_a_typo_in_the_sam_fails_the_balance_check(book, capsys):
    type_in(book, {"BaseSAM!BK2": Saved(book)["BaseSAM!BK2"] + 1})
    assert run("check", book) == 1
    assert "FAIL  SAM balance: BaseSAM!BK2" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "passing", "failing"),
    [
        ({"deprYeq": "=deprY-deprY0"}, "Base replication", "Homogeneity"),
        ({"mu_a": 0.5}, "SAM balance", "Base replication"),
        ({"savgeq": "=savg-(GRev-pg*xg0-pindex*gtrh)"}, "Homogeneity", "Walras' law"),
        ({"pm_aeq": "=pm_a-er*(1+tm_a)*wpm_a/wpm_a0"}, "Homogeneity", "Green cells"),
    ],
)
def test_the_checks_test_the_sheets_own_formulas(book, capsys, entries, passing, failing):
    edit(book, entries)
    assert run("check", book) == 1
    printed = capsys.readouterr().out
    assert f"pass  {passing}" in printed
    assert f"FAIL  {failing}" in printed
