"""The buttons, through the command line."""

import subprocess
import sys

import pytest

from tests.support.books import Saved, edit, flags, read_results, run, type_in
from tests.support.references import largest_gap
from xlcge import actions
from xlcge.spreadsheet.file.book import FileBook


@pytest.mark.slow
def test_demo_never_replaces_a_workbook(tmp_path, capsys):
    assert run("demo", tmp_path / "new folder") == run("demo", tmp_path / "new folder") == 0
    assert sorted(path.name for path in (tmp_path / "new folder").iterdir()) == [
        "cambodia-2.xlsx",
        "cambodia.xlsx",
    ]
    assert "Walras check" in capsys.readouterr().out
    assert Saved(tmp_path / "new folder" / "cambodia.xlsx")["tm_o"] == 0


def test_new_replaces_only_when_forced(book):
    book.write_bytes(b"mine")
    assert run("new", "cambodia", "-o", book) == 2
    assert book.read_bytes() == b"mine"
    assert run("new", "cambodia", "-o", book, "--force") == 0


def test_solve_into_another_file_leaves_the_first(book, pristine, tmp_path):
    assert run("solve", book, "-o", tmp_path / "out.xlsx", "--set", "tm=0") == 0
    assert book.read_bytes() == pristine.read_bytes()
    assert Saved(tmp_path / "out.xlsx")["tm_a"] == 0


def test_the_csv_may_not_overwrite_the_workbook(book, pristine):
    assert run("solve", book, "--csv", book) == 2
    assert book.read_bytes() == pristine.read_bytes()


def test_the_reform_buttons_leave_other_shocks_and_say_so(book):
    assert "Other shocks" not in actions.zero_tariff(FileBook(book)).text
    assert Saved(book)["tm_a"] == 0 < Saved(book)["te_a"]
    type_in(book, {"lambdal_a": "=lambdal_a0*1.03"})
    assert (
        "Other shocks are still in place: lambdal[agr] from 1 to 1.03"
        in actions.full_trade_reform(FileBook(book)).text
    )
    assert Saved(book)["te_a"] == Saved(book)["te_o"] == 0
    assert Saved(book, formulas=True)["lambdal_a"] == "=lambdal_a0*1.03"


@pytest.mark.slow
def test_settings_are_written_into_the_workbook_and_accumulate(book):
    for _ in range(2):
        assert (
            run(
                "solve",
                book,
                *flags(["scale=0.5", "tm[agr]*=0.5", "savf+=-10", "gtrh=200", "sigmam[oth]*=0.5"]),
            )
            == 0
        )
    formulas, saved = Saved(book, formulas=True), Saved(book)
    assert formulas["tm_a"] == "=tm_a0*0.5*0.5"
    assert (saved["savf"], saved["gtrh"], saved["sigmam_o"]) == (260, 100, 1)


def test_initialize_clears_shocks_but_not_green_or_pink_cells(book):
    assert run("solve", book, *flags(["tm=0", "xg*=1.1", "sigmam=2", "wage0=3"])) == 0
    edit(book, {"te_a": "rubbish"})
    assert run("init", book) == 0
    formulas, saved = Saved(book, formulas=True), Saved(book)
    assert [formulas[name] for name in ("tm_a", "te_a", "xgbar", "xm_a")] == [
        "=tm_a0*1",
        "=te_a0*1",
        "=xgbar0*1",
        "=xm_a0",
    ]
    assert (saved["sigmam_a"], saved["wage"], saved["Results!D9"]) == (2, 3, 0)
    assert saved["ModelStatus"].startswith("Up to date")


@pytest.mark.slow
def test_green_cells_and_scale_move_no_percent_change(book, pristine, tmp_path):
    assert run("solve", pristine, "-o", tmp_path / "plain.xlsx", "--scenario", "zero-tariff") == 0
    edit(book, {"wage0": 5, "pp_a0": 2, "er0": 4000, "pi0": 0.3, "scale": 1000})
    assert run("solve", book, "--scenario", "zero-tariff") == 0
    found, expected = (
        [change for (change,) in Saved(p).rows("Model!E4:E89")] for p in (book, tmp_path / "plain.xlsx")
    )
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
def test_an_elasticity_edited_from_one_to_two_between_solves(book, pristine, tmp_path):
    assert run("solve", book, *flags(["tm=0", "sigmam=1"])) == 0
    edit(book, {"sigmam_a": 2, "sigmam_o": 2})
    assert run("solve", book, "--csv", tmp_path / "a.csv") == 0
    assert (
        run(
            "solve",
            pristine,
            "-o",
            tmp_path / "b.xlsx",
            *flags(["tm=0", "sigmam=2"]),
            "--csv",
            tmp_path / "b.csv",
        )
        == 0
    )
    assert largest_gap(read_results(tmp_path / "a.csv"), read_results(tmp_path / "b.csv")) < 1e-12


@pytest.mark.slow
def test_a_shift_on_the_parameters_sheet_is_a_shock(book, capsys):
    edit(book, {"als": "=Ls0*1.05"})
    assert run("solve", book) == 0
    assert Saved(book)["Ls"] == pytest.approx(1.05 * Saved(book)["Ls0"])
    assert run("init", book) == 0
    assert "als (Parameters!" in capsys.readouterr().out


@pytest.mark.slow
def test_numbers_typed_as_text_are_read_as_meant(book, capsys):
    edit(book, {"sigmam_a": "0,5", "tm_a": " 5% ", "wage0": "2", "BaseSAM!C3": "-", "BaseSAM!C4": None})
    assert run("solve", book) == 0
    saved = Saved(book)
    assert [saved[name] for name in ("sigmam_a", "tm_a", "wage0", "BaseSAM!C3", "BaseSAM!C4")] == [
        0.5,
        0.05,
        2,
        0,
        0,
    ]
    assert '"0,5", which was read as 0.5' in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sigmam_a", "wage0", "tm_o", "scale"])
@pytest.mark.parametrize("entry", ["high", None, "#REF!", "=#REF!*2", "1,234", True, "=MYMACRO()"])
def test_a_cell_that_holds_no_number_is_named(book, pristine, capsys, name, entry):
    type_in(book, {name: entry})
    assert run("solve", book) == 2
    assert capsys.readouterr().err.startswith(f"{Saved(pristine).area(name)}: ")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (
            {"AggMat!C18": 1},
            'AggMat!C18:D18: sector "gas" is assigned to both agr and oth. Put a 1 in exactly one',
        ),
        ({"AggMat!C2": 0}, 'AggMat!C2:R2: "pdr" is assigned to nothing'),
        ({"AggMat!C2": 0.5}, "AggMat!C2: "),
        (
            {f"AggMat!{c}{row}": int(c == "D") for row in range(2, 16) for c in "CD"},
            'nothing is assigned to sector "agr"',
        ),
        ({"AggMat!D1": "AGR"}, "AggMat!D1: another column is also called"),
        ({"BaseSAM!B1": "wht", "BaseSAM!C1": "pdr"}, "BaseSAM!B1: "),
        ({"BaseSAM!D7": "lots"}, "BaseSAM!D7: "),
        ({"BaseSAM!BK2": 500}, "BaseSAM!BK2: the SAM does not balance"),
        ({"sigmav_o": -0.5}, "sigmav[oth] is -0.5, but an elasticity cannot be negative"),
        ({"sigmav_o": "inf"}, "Parameters!D7: sigmav[oth] cannot be infinite"),
        ({"er": 0}, "Model!L23: er is 0"),
        ({"pm_a": "=pm_a0*1.1"}, "is endogenous"),
        ({"xg": "=xg0*1.1"}, "Put the shock in Model!L35"),
        ({"gtrh": "=gtrh0*yh/yh0", "tm_o": 0}, "gtrh has a formula that depends on the solution"),
        ({"Model!B5": None}, "the label xp_o is missing"),
    ],
)
def test_a_mistake_is_named_with_its_cure(book, capsys, entries, message):
    type_in(book, entries)
    before = book.read_bytes()
    assert run("solve", book) == 2
    assert message in capsys.readouterr().err
    assert book.read_bytes() == before


def test_no_solution_names_the_cell_to_change(book, capsys):
    assert run("solve", book, "--set", "savf=-2000") == 1
    assert (
        "investment (xi) reaches zero. Try a smaller change to savf (Model!L32)." in capsys.readouterr().err
    )


@pytest.mark.slow
def test_there_is_no_traceback_unless_asked_for(tmp_path):
    def attempt(*more):
        command = [sys.executable, "-m", "xlcge", "solve", str(tmp_path / "missing.xlsx"), *more]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert (attempt().returncode, "Traceback" in attempt().stderr) == (2, False)
    assert "Traceback" in attempt("--debug").stderr


@pytest.mark.slow
def test_a_number_typed_over_an_endogenous_variable_is_not_dropped_in_silence(book, capsys):
    assert run("solve", book, "--set", "tm=0") == run("solve", book) == 0
    assert "overwritten" not in capsys.readouterr().out
    edit(book, {"pm_a": 1.2})
    assert run("solve", book) == 0
    printed = capsys.readouterr().out
    assert f"typed in {Saved(book).area('pm_a')} is not a shock" in printed
    assert "is endogenous: the model determines it. Shock tm or wpm" in printed
