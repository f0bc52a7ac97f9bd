"""Edits to the model's own formulas, and variables added to it."""

import re

import pytest

import xlcge
from tests.support.books import assert_equilibrium, read_results, run, type_in
from tests.support.economies import level, random_sam, write_sam
from tests.support.excel import Excel
from tests.support.references import CASES, case, largest_gap
from tests.support.solver_books import shown
from xlcge import actions
from xlcge.errors import InputError, NoSolution, XlcgeError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, Formula, parse_area
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.read.edits import find_shifts
from xlcge.workbook.run.opening import open_model

MORE_LABOUR = {"lseq": "=Ls-1.07*Ls0"}


def formula(path, name):
    book = FileBook(path)
    return book.contents(book.find(name))[0][0].text


def with_entries(path, entries):
    """The workbook with these cells typed in, and not yet saved."""
    book = FileBook(path)
    for name, entry in entries.items():
        content = Formula(entry[1:]) if str(entry).startswith("=") else entry
        book.write({(parse_area(name) or book.find(name)).cell(0, 0): content})
    return book


def reworded(path, entries=None):
    """With an edit that changes nothing, but has the sheet compiled."""
    book = with_entries(path, entries or {})
    equation = book.find("yheq")
    book.write({equation.cell(0, 0): Formula(f"({book.contents(equation)[0][0].text})*1")})
    return book


def levels(report):
    return {(row[2].lower(), *row[3:5]): row[7:9] for row in report.results[0].rows()}


def added_row(path, name, base, equation, row=1):
    top = FileBook(path).find("AddedEquations").top
    entries = {2: name, 3: base, 8: equation}
    return {
        str(Cell("Model", top + row, column)): entry for column, entry in entries.items() if entry is not None
    }


def solved(path, *arguments):
    assert run("solve", path, "--csv", path.with_suffix(".csv"), *arguments) == 0
    return read_results(path.with_suffix(".csv"))


def growth(results, variable):
    base, value = results[variable, "", ""]
    return value / base


@pytest.mark.slow
@pytest.mark.parametrize("number", CASES)
def test_the_compiled_sheet_agrees_with_python_on_the_reference_cases(shared, tmp_path, number):
    sam, settings, _ = case(shared, number)
    path = tmp_path / "book.xlsx"
    actions.new("cambodia", path, sam=sam)
    report = actions.solve(reworded(path), settings)
    assert "your edits to yheq" in report.text
    python = xlcge.calibrate("cambodia", xlcge.read_sam(sam)).solve(settings)
    found, expected = (
        {row[2:5]: row[7:9] for row in result.rows()} for result in (report.results[0], python)
    )
    assert found.keys() == expected.keys()
    assert largest_gap(found, expected) < 1e-8


def test_an_edited_equation_is_solved_listed_kept_and_restored(office, book, capsys):
    original = formula(book, "lseq")
    type_in(book, MORE_LABOUR)
    assert growth(solved(book), "ls") == pytest.approx(1.07, abs=1e-13)
    cell = f"Lseq ({FileBook(book).find('lseq')})"
    assert cell in capsys.readouterr().out
    assert cell in shown(book, "LastNotes")[0]
    with office.open(book) as document:
        assert_equilibrium(document)

    assert run("init", book) == 0
    assert f"Your edits to {cell} stay" in capsys.readouterr().out
    assert growth(solved(book, "--set", "tm=0"), "ls") == pytest.approx(1.07, abs=1e-13)
    for analysis in (actions.solve_all, actions.decompose, actions.sweep):
        with pytest.raises(InputError, match=r"Lseq .* was edited.*Restore Equations"):
            analysis(FileBook(book))

    assert run("restore", book) == 0
    assert f"{cell} held =Ls-1.07*Ls0" in capsys.readouterr().out
    assert formula(book, "lseq") == original
    assert shown(book, "ModelStatus")[0].startswith("NOT AN EQUILIBRIUM")
    results = solved(book)
    assert (growth(results, "ls"), results["tm", "agr", ""][1]) == (pytest.approx(1), 0)


@pytest.mark.slow
@pytest.mark.parametrize("opened", [with_entries, reworded])
def test_a_shift_is_a_shock_whether_or_not_the_sheet_is_compiled(book, opened):
    original = formula(book, "als")
    edited = opened(book, {"als": f"=({original})*1.05"})
    assert growth(levels(actions.solve(edited)), "ls") == pytest.approx(1.05, abs=1e-13)
    actions.restore(edited)
    assert edited.contents(edited.find("als")) == [[Formula(original)]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "choices",
    [
        {"closure": "unemployment"},
        {"closure": "investment-driven", "settings": ["xi*=1.1"]},
        {"closure": "deficit", "swaps": ["tm[oth]=tradeY"], "settings": ["tradeY*=1.2"]},
    ],
)
def test_an_edited_sheet_follows_its_closure_and_swaps(book, choices):
    choices = choices | {"settings": ["wpm*=1.1", *choices.get("settings", ())]}
    expected = actions.solve(FileBook(book), **choices).results[0]
    report = actions.solve(reworded(book))
    assert "your edits to yheq" in report.text
    assert report.results[0].values == pytest.approx(expected.values, rel=1e-9, abs=1e-9, nan_ok=True)
    assert shown(book, "ModelStatus")[0].startswith("Up to date")


@pytest.mark.slow
def test_an_edited_parameter_is_honoured(book):
    edited = with_entries(book, {"theta_a": f"=({formula(book, 'theta_a')})*1.2", "ava_a": 3.0})
    report = actions.solve(edited)
    base, value = levels(report)["xac", "agr", ""]
    theta, mu, ystar, pa, itc = shown(book, "theta_a", "mu_a", "ystar", "pa_a", "itc_a")
    assert 1.01 * base < value == pytest.approx(theta + mu * ystar / (pa * (1 + itc)))
    assert "No equation uses ava_a" in report.text


@pytest.mark.slow
def test_an_edited_base_value_is_honoured_and_reported_as_the_base(book):
    before = shown(book, "deprY0")[0]
    results = levels(actions.solve(with_entries(book, {"deprY0": before * 1.1})))
    base, value = results["depry", "", ""]
    assert base == pytest.approx(1.1 * before)
    assert value == pytest.approx(base * results["pindex", "", ""][1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "status", "words"),
    [
        ({"yheq": "=yh-1.01*yh0"}, 1, "Not an equilibrium: with your edit to yheq (Model!H"),
        ({"lseq": "=Ls+Ls0"}, 1, "No equilibrium"),
        ({"lseq": "=xg-xg0"}, 1, "would be undetermined"),
        ({"lseq": 0.0}, 2, "this equation depends on no variable"),
        ({"lseq": "=Ls-Lz0"}, 2, "this cell shows #NAME?"),
        ({"lseq": "=Ls-Ls0/(wage-1)"}, 2, "this cell shows #DIV/0!"),
        ({"lseq": "=Ls-Ls0*COS(wage)"}, 2, "uses COS"),
        ({"lseq": "=Ls-Ls0+lseq"}, 2, "circular reference"),
        ({"xp_a0": "plenty"}, 2, 'xp_a0 holds "plenty"'),
        (MORE_LABOUR | {"rgdp0": "=rgdp+0*1", "rgdp": 4000.0}, 2, "rgdp0 moved when the model was solved"),
        (MORE_LABOUR | {"tm_a": "=0.1*wage"}, 2, "depends on the solution"),
    ],
)
def test_an_edit_that_gives_no_equilibrium_is_reported_and_nothing_is_saved(book, entries, status, words):
    before = book.read_bytes()
    with pytest.raises(XlcgeError, match=re.escape(words)) as refusal:
        actions.solve(with_entries(book, entries))
    assert refusal.value.exit_status == status
    assert book.read_bytes() == before


@pytest.mark.slow
def test_an_edit_can_give_an_equilibrium_where_the_original_has_none(book):
    assert run("solve", book, "--set", "savf=-5000") == 1
    type_in(
        book,
        {
            "xieq": "=pi*xi-(savh+savg+er*savf0+deprY)",
            "Walras": f"={formula(book, 'Walras')}-(savf-savf0)*er",
        },
    )
    assert growth(solved(book, "--set", "savf=-5000"), "xi") == pytest.approx(1)


@pytest.mark.slow
def test_an_added_variable_is_named_solved_exported_and_initialized(office, book):
    row = added_row(book, "migrants", 1.0, "=migrants-0.02*Ls0*wage/pindex")
    type_in(book, row | {"Lseq": "=Ls-Ls0-migrants"})
    results = solved(book, "--set", "tm=0")
    (labour0, labour), (base, migrants) = results["ls", "", ""], results["migrants", "", ""]
    real_wage = growth(results, "wage") / growth(results, "pindex")
    assert (base, migrants, labour) == pytest.approx((1, 0.02 * labour0 * real_wage, labour0 + migrants))
    with office.open(book) as document:
        assert document.value("ModelStatus").startswith("Up to date")
        assert document.value("migrants") == pytest.approx(migrants)
        document.type(list(row)[-1], "=migrants-5")
        assert document.value("ModelStatus").startswith("NOT AN EQUILIBRIUM")
    assert run("restore", book) == run("init", book) == 0
    assert shown(book, "migrants")[0] == 1
    assert solved(book, "--set", "er*=2")["migrants", "", ""][1] == pytest.approx(0.02 * labour0)
    assert actions.decompose(FileBook(book)).ok


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "base", "equation", "words"),
    [
        ("tm_a", 1.0, "=wage-1", "the name tm_a is in use already"),
        ("Endog", 1.0, "=wage-1", "the name Endog is in use already"),
        ("tax1", 1.0, "=wage-1", '"tax1" cannot be a name'),
        (None, 1.0, "=wage-1", "its variable has no name"),
        ("aid", 1.0, None, "aid needs its equation here"),
        ("aid", None, "=aid-1", "aid0 is empty"),
    ],
)
def test_a_mistake_in_an_added_variable_is_named(book, name, base, equation, words):
    with pytest.raises(InputError, match=words):
        actions.solve(with_entries(book, added_row(book, name, base, equation)))


def test_a_variable_typed_outside_its_block_is_not_ignored(book):
    with pytest.raises(InputError, match="Model!H91: this is not one of the model's equations"):
        actions.solve(with_entries(book, {"Model!B91": "aid", "Model!D91": 1.0, "Model!H91": "=D91-0.01*yh"}))


@pytest.mark.slow
def test_a_rebuild_quotes_edits_and_carries_added_variables_over(office, book, capsys):
    type_in(
        book,
        MORE_LABOUR | added_row(book, "aid", 1.0, "=aid-0.01*yh") | added_row(book, "z", 1.0, "=z-D4", 2),
    )
    assert run("solve", book) == 0
    with office.open(book) as document:  # a third sector, which takes the 28th account
        document.component.Sheets.getByName("AggMat").Columns.insertByIndex(3, 1)
        for address, entry in {"D1": "cloth", "D29": 1, "E29": 0}.items():
            document.type(f"AggMat!{address}", entry)
        book = book.with_name("three.xlsx")
        document.save(book)
    assert run("init", book) == 0
    printed = capsys.readouterr().out
    assert "not carried over: lseq (=Ls-1.07*Ls0)" in printed
    assert "not carried over: z (base 1.0, equation =z-D4)" in printed
    results = solved(book)
    assert results["aid", "", ""][1] == pytest.approx(0.01 * results["yh", "", ""][1])


@pytest.mark.slow
def test_saving_in_another_program_is_no_edit_and_hides_none(office, book, tmp_path):
    with office.open(book) as document:
        document.component.Sheets.getByName("SAM").Rows.insertByIndex(0, 2)
        document.component.Sheets.getByName("Model").Rows.insertByIndex(20, 1)
        document.save(tmp_path / "plain.xlsx")
        document.type("Lseq", "=Ls-1.07*Ls0")
        document.save(tmp_path / "edited.xlsx")
    sheets = open_model(FileBook(tmp_path / "plain.xlsx"))
    assert [*sheets.edits, *sheets.others, *find_shifts(sheets.survey, sheets.places)] == []
    assert growth(solved(tmp_path / "edited.xlsx"), "ls") == pytest.approx(1.07, abs=1e-13)


@pytest.mark.slow
def test_absent_flows_and_infinite_elasticities_compile(tmp_path):
    sam = random_sam(3, lacking={0: "imports", 1: "exports"})
    path, settings = tmp_path / "book.xlsx", ["sigmax=inf", "sigmav=1", "wpm*=2"]
    actions.new("cambodia", path, sam=write_sam(sam, tmp_path / "sam.csv"))
    expected = level(xlcge.calibrate("cambodia", sam).solve(settings), "yh")
    assert levels(actions.solve(reworded(path), settings))["yh", "", ""][1] == pytest.approx(
        expected, rel=1e-9
    )


@pytest.mark.slow
def test_the_buttons_honour_and_restore_edits_in_an_open_workbook(office, book):
    row = added_row(book, "migrants", 1.0, "=migrants-0.07*Ls0")
    with office.open(book) as document:
        excel = Excel(document.component)
        for name, entry in (row | {"Lseq": "=Ls-Ls0-migrants", "yheq": "=yh-1.01*yh0"}).items():
            document.type(name, entry)
        with pytest.raises(NoSolution, match="Walras' law fails"):
            actions.solve(LiveBook(excel.driver))
        assert not document.component.NamedRanges.hasByName("migrants")
        assert document.value("Ls") == document.value("Ls0")

        document.type("yheq", f"={formula(book, 'yheq')}")
        assert "your edits to Lseq (" in actions.zero_tariff(LiveBook(excel.driver)).text
        assert document.value("Ls") == pytest.approx(1.07 * document.value("Ls0"), rel=1e-13)
        assert document.value("ModelStatus").startswith("Up to date")

        assert "held =Ls-Ls0-migrants" in actions.restore(LiveBook(excel.driver)).text
        assert document.range("Lseq").getFormulaArray() == ((f"={formula(book, 'Lseq')}",),)


@pytest.mark.slow
def test_a_shock_that_an_edit_has_cut_off_is_named(book, capsys):
    type_in(book, {"xgeq": "=xg-1.1*xg0"})
    assert run("solve", book, "--set", "xgbar*=1.2", "--set", "tm=0") == 0
    (note,) = (line for line in capsys.readouterr().out.splitlines() if "No equation reads" in line)
    assert "xg" in note
    assert "tm" not in note
