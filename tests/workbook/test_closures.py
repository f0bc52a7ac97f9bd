"""Closures and swaps on the Model sheet."""

import pytest

import xlcge
from tests.support.books import Saved, assert_equilibrium, flags, read_results, run, type_in
from tests.support.economies import textbook_sam, write_sam
from tests.support.references import by_variable, largest_gap
from xlcge.models.cambodia.definition import define

pytestmark = pytest.mark.slow


def in_python(*settings, **options):
    return by_variable(xlcge.calibrate("cambodia").solve(*settings, **options).to_frame().to_dict("records"))


def solved(book, *arguments):
    assert run("solve", book, *arguments, "--csv", book.with_suffix(".csv")) == 0
    return read_results(book.with_suffix(".csv"))


def marks(saved):
    rows = saved.rows("Model!B4:J100")
    return {row[0] for row in rows if row[4] == "fixed"}, {row[8] for row in rows if row[7] == "moves"}


def test_libreoffice_confirms_each_closure_in_turn_on_one_workbook(office, book):
    closures = define(["s"]).closures
    for name in [*closures, "direct-tax"]:
        found = solved(book, "--set", "tm=0", "--closure", name)
        assert largest_gap(found, in_python("tm=0", closure=name)) < 1e-10
        swaps = closures[name].swaps
        assert marks(Saved(book)) == (
            {fix for _, fix in swaps},
            {free.replace("rsg", "rsgbar") for free, _ in swaps},
        )
        with office.open(book) as document:
            assert document.value("Closure") == name
            assert_equilibrium(document)


def test_a_closure_a_swap_and_a_target_typed_on_the_sheet(book):
    solved(book, "--set", "te=0")
    type_in(book, {"Closure": "Deficit", "Model!K42": "tm[oth]", "Model!L42": "tradeY", "tradeY": 80.0})
    found = solved(book)
    assert (
        largest_gap(found, in_python("te=0", "tradeY=80", closure="deficit", swaps="tm[oth]=tradeY")) < 1e-10
    )
    assert largest_gap(solved(book), found) < 1e-12


def test_a_target_given_as_a_setting_stays_until_initialize(book):
    arguments = ["--swap", "tm_o=tradeY", "--set", "tradeY*=0.9"]
    solved(book, *arguments)
    base, value = solved(book, *arguments)["tradey", "", ""]
    assert value == pytest.approx(0.81 * base)
    assert Saved(book).rows("Swaps")[:2] == [["tm_o", "tradeY"], [None, None]]
    assert run("init", book) == 0
    assert marks(Saved(book)) == (set(), set())
    assert largest_gap(solved(book), in_python()) < 1e-12


def test_a_shock_on_a_variable_that_is_then_freed_is_cleared_with_a_note(book, capsys):
    solved(book, "--set", "savf*=0.5")
    base, value = solved(book, "--closure", "investment-driven")["savf", "", ""]
    assert value == pytest.approx(base)
    assert "its setting (=savf0*0.5) was cleared" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Closure": "defict"}, "Model!K40: there is no closure"),
        ({"Model!K42": "savf"}, "Model!L42: this swap has no variable to fix"),
        ({"Model!K42": "tm", "Model!L42": "xi"}, 'Model!K42:L42: swap "tm=xi": it frees 2 and fixes 1'),
        ({"Model!K42": "tp_a", "Model!L42": "pm_a"}, "Model!K42:L42: the closure direct-tax, with the swap"),
    ],
)
def test_a_bad_closure_is_named_and_initialize_clears_it(book, capsys, entries, message):
    type_in(book, entries)
    assert run("solve", book) == 2
    assert message in capsys.readouterr().err
    assert run("init", book) == run("solve", book) == 0


@pytest.mark.parametrize("investment", [False, True])
def test_a_closed_economy_solves_with_the_deflator_as_numeraire(office, tmp_path, investment):
    book, sam = tmp_path / "closed.xlsx", write_sam(textbook_sam(investment=investment), tmp_path / "sam.csv")
    assert run("new", "cambodia", "-o", book, "--sam", sam) == run("check", book) == 0
    found = solved(book, *flags(["sigmav=1", "eta=1", "lambdal*=1.1"]))
    assert found["xp", "bread", ""][1] == pytest.approx(40 * 1.1**0.25, rel=1e-3 if investment else 1e-12)
    assert marks(Saved(book)) == ({"pindex"}, {"savf" if investment else "rsgbar"})
    with office.open(book) as document:
        assert_equilibrium(document)


def test_a_swap_can_be_made_undone_and_made_again(book):
    for swap in ("savf=xi", "xi=savf", "savf=xi"):
        found = solved(book, "--set", "tm=0", "--swap", swap)
    assert largest_gap(found, in_python("tm=0", swaps="savf=xi")) < 1e-10
    assert Saved(book).rows("Swaps")[:2] == [["savf", "xi"], [None, None]]
