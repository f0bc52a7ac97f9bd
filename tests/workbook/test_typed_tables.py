"""Input tables have no silent edge: what is typed in or beside one is read, or is named by its cell."""

import shutil
from pathlib import Path

import pytest

from tests.support.books import Saved, rearranged, type_in
from tests.support.excel import Excel
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell, parse_area
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.read.scenarios import read_scenarios
from xlcge.workbook.read.sensitivity import StudyRequest
from xlcge.workbook.run.opening import open_model
from xlcge.workbook.run.sensitivity import analyse_book

RELEASED = Path(__file__).parent / "released"
slow = pytest.mark.slow


@pytest.fixture
def dynamic(example_workbook, tmp_path):
    return Path(shutil.copy(example_workbook("pep", 2), tmp_path))


def line(first, *entries):
    """Entries for one row, from this cell rightwards."""
    sheet, row, column = first if isinstance(first, Cell) else parse_area(first).cell(0, 0)
    return {str(Cell(sheet, row, column + k)): each for k, each in enumerate(entries) if each is not None}


def typed(path, *lines):
    """The workbook with these entries, which only an action saves."""
    book = FileBook(path)
    book.write({parse_area(at).cell(0, 0): each for entries in lines for at, each in entries.items()})
    return book


def shown(book, at):
    return book.values(parse_area(str(at)) or book.find(at))[0][0]


def refused(action, book, cell, words=None):
    before = book.location.read_bytes()
    with pytest.raises(InputError, match=words) as error:
        action(book)
    assert error.value.cell == str(cell)
    assert book.location.read_bytes() == before


def change(book, name):
    return shown(book, name) / shown(book, f"{name}0")


def test_a_shock_below_the_table_is_read_watched_and_cleared(dynamic):
    book = typed(
        dynamic, line("Shocks!A40", "e", "multiply by", 1.5), line("Shocks!A43", "From the IMF's report")
    )
    actions.solve(book)
    assert shown(book, "e") == pytest.approx(1.5) and shown(book, "ModelCurrent") == 1
    book.write({Cell("Shocks", 40, 3): 1.25})
    assert shown(book, "ModelCurrent") == 0
    actions.initialize(book)
    assert book.values(parse_area("Shocks!A40:C40")) == [[None] * 3]
    assert (shown(book, "e"), shown(book, "Shocks!A43")) == (1, "From the IMF's report")


def test_a_number_past_the_last_period_is_refused_until_it_is_a_note(dynamic):
    shock = line("Shocks!A9", "e", "multiply by", None, 1.1, 1.2, 1.3)
    refused(actions.solve, typed(dynamic, shock, {"Shocks!F8": 3.0}), "Shocks!F9", "head its column.*F8")
    book = typed(dynamic, shock, {"Shocks!F8": "As published"}, line("Shocks!F10", "my rate", 0.5))
    assert actions.solve(book).results[0].periods[1].level(position(book, "e")) == pytest.approx(1.2)
    assert shown(book, "Shocks!F9") == 1.3


def position(book, name):
    return open_model(book).names.positions[name]


@slow
@pytest.mark.parametrize(
    ("entries", "cell"),
    [(("e",), "B45"), (("e=2",), "A45"), (("ee", None, 2.0), "B45"), ((None, "add", 2.0), "A45")],
)
def test_half_a_shock_below_the_table_is_refused(dynamic, entries, cell):
    refused(
        actions.solve, typed(dynamic, line("Shocks!A45", *entries)), f"Shocks!{cell}", "is a note of yours"
    )


@slow
def test_a_full_table_of_shocks_grows_past_a_note(dynamic):
    rows = [line(f"Shocks!A{row}", "e", "multiply by", 1.01) for row in range(9, 39)]
    rows[1] = {"Shocks!A10": "The later steps"}
    book = typed(dynamic, *rows, {"Shocks!A39": "Thirty small steps", "Shocks!XFD1048576": 1.0})
    actions.solve(book, ["e*=2"])
    assert shown(book, "e") == pytest.approx(2 * 1.01**29)
    assert book.values(parse_area("Shocks!A39:C40")) == [
        ["Thirty small steps", None, None],
        ["e", "multiply by", 2],
    ]
    actions.initialize(book)
    assert [text for (text,) in book.values(parse_area("Shocks!A9:A40")) if text] == [
        "The later steps",
        "Thirty small steps",
    ]


@slow
@pytest.mark.parametrize("is_live", [False, True])
def test_shocks_are_read_among_inserted_and_deleted_rows_and_columns(office, tmp_path, is_live):
    path = Path(shutil.copy(RELEASED / "format-1-pep.xlsx", tmp_path))
    actions.initialize(FileBook(path))
    with rearranged(office, path) as document:
        document.delete_rows("Shocks", 38)
        document.delete_rows("Shocks", 9)
        document.insert_rows("Shocks", 9)
        document.insert_columns("Shocks", 3)
        entries = line("Shocks!A9", "e", "multiply by", 2024, 1.5) | line(
            "Shocks!A38", "e", "add", None, 0.25
        )
        for at, entry in (entries | {"Shocks!C8": "Year of the source"}).items():
            document.type(at, entry)
        if is_live:
            actions.solve(LiveBook(Excel(document.component).driver))
    if not is_live:
        actions.solve(FileBook(path))
    assert Saved(path)["e"] == pytest.approx(1.75)
    actions.initialize(FileBook(path))
    assert Saved(path).rows("Shocks!A9:D9") == [[None, None, 2024, None]]


def test_scenarios_go_on_below_their_table(book):
    fifty = [line(f"Scenarios!A{row}", f"Mine {row}") for row in range(10, 55)]
    file = typed(
        book, *fifty, line("Scenarios!A55", "Last", None, None, "er*=2"), {"Scenarios!A56": "A note"}
    )
    actions.solve(file, scenario="Last")
    assert change(file, "er") == 2
    refused(actions.solve_all, file, "Scenarios!A55", "scenario 51")
    assert "Scenarios!A57" in actions.save_scenario(file, "One more").text
    assert [each.name for each in read_scenarios(file)][-2:] == ["Last", "One more"]


@pytest.mark.parametrize(
    ("entries", "cell"),
    [
        ({"Scenarios!J5": "er*=2"}, "J5"),
        ({"Scenarios!D60": "er*=2"}, "A60"),
        (line("Scenarios!A10", None, "deficit", None, "er*=2"), "B10"),
    ],
)
def test_what_a_scenario_would_lose_is_refused(book, entries, cell):
    refused(read_scenarios, typed(book, entries), f"Scenarios!{cell}")


def test_words_beside_scenarios_are_a_note(book):
    notes = {"Scenarios!J5": "Here tm=0 for all goods", "Scenarios!K6": 2024.0, "Scenarios!A60": "Sources"}
    assert read_scenarios(typed(book, notes)) == read_scenarios(FileBook(book))


def test_a_swap_under_its_table_is_read_and_one_beside_it_is_refused(book):
    swaps = FileBook(book).find("Swaps")
    beside, under = swaps.cell(0, 2), swaps.cell(swaps.shape[0], 0)
    refused(
        actions.solve, typed(book, line(beside, "itcscale", "kappa")), beside, "beside the table of swaps"
    )
    file = typed(book, line(under, "itcscale", "kappa"), line(beside, "ask about kappa"))
    actions.solve(file, ["tm=0"])
    assert change(file, "kappa") == 1 and change(file, "itcscale") > 1.01
    actions.initialize(file)
    assert (shown(file, under), shown(file, beside)) == (None, "ask about kappa")


@slow
def test_rows_inserted_at_the_top_of_tables_are_read(office, book):
    file = FileBook(book)
    swaps, inputs = file.find("Swaps"), file.find("SensitivityInputs")
    with rearranged(office, book) as document:
        document.insert_rows("Model", swaps.top)
        document.delete_rows("Scenarios", 5, 5)
        document.insert_rows("Scenarios", 5)
        document.delete_rows("Sensitivity", inputs.top, 4)
        document.insert_rows("Sensitivity", inputs.top)
        document.insert_columns("Sensitivity", 4)
    entries = line(swaps.cell(0, 0), "itcscale", "kappa") | line("Scenarios!A5", "First", None, None, "er*=2")
    type_in(
        book, entries | line(inputs.cell(0, 0), "sigmam", "set to", "uniform", "my guess", 1.0, None, 3.0)
    )
    file = FileBook(book)
    assert [each.name for each in read_scenarios(file)] == ["First"]
    actions.solve(file, ["tm=0"])
    assert change(file, "kappa") == 1
    _, study = analyse_book(file, StudyRequest(method="stroud"))
    assert [(each.target, each.distribution.ends) for each in study.plan.uncertain] == [("sigmam", (1, 3))]
    analyse_book(file, StudyRequest(vary=["sigmav=uniform(1,2)"]))
    assert file.values(inputs._replace(bottom=inputs.top, right=5)) == [[None, None, None, "my guess", None]]


@pytest.mark.parametrize(
    ("action", "entries"),
    [
        (actions.sweep, {"Sweep!F8": "gdp"}),
        (actions.sweep, {"Sweep!B9": "gdp"}),
        (actions.sweep, {"Sweep!C6": 0.9}),
        (actions.sensitivity, {"Sensitivity!C5": "tm=0"}),
        (actions.sensitivity, {"Sensitivity!I13": 0.2}),
    ],
)
@slow
def test_an_entry_beside_the_cells_of_a_study_is_refused(book, action, entries):
    refused(action, typed(book, entries), *entries, "If it is a note")


def test_a_variable_on_the_closing_line_is_read_and_one_below_is_refused(book):
    closing = FileBook(book).find("AddedEquations").bottom

    def variable(row):
        file = FileBook(book)
        name, base, equation = (file.find(n).left for n in ("xlcge_endogenous", "Endog0", "Residuals"))
        cells = [str(Cell("Model", row, column)) for column in (name, base, equation)]
        type_in(book, dict(zip(cells, ("aid", 1.0, "=aid-0.01*yh"), strict=True)))
        return cells[-1]

    variable(closing)
    actions.solve(file := FileBook(book))
    assert shown(file, "aid") == pytest.approx(0.01 * shown(file, "yh"))
    below = variable(closing + 1)
    refused(actions.solve, FileBook(book), below, "Your own variables")


@slow
def test_a_variable_among_the_models_own_is_refused(office, book):
    with rearranged(office, book) as document:
        document.insert_rows("Model", 6)
    type_in(book, {"Model!B6": "aid", "Model!C6": 1.0, "Model!H6": "=aid-0.01*yh"})
    refused(actions.solve, FileBook(book), "Model!H6", "Your own variables")


def test_numbers_without_effect_are_named(book):
    file = FileBook(book)
    adjustment, beside = file.find("AdjustSAM").cell(0, 1), file.find("sigmam_o").cell(0, 1)
    text = actions.solve(typed(book, {str(adjustment): 25.0, str(beside): 3.0})).text
    assert f"{adjustment} (25)" in text and f"{beside} was not read" in text
    assert abs(Saved(book)[str(adjustment)]) < 1e-3


@slow
def test_a_change_to_the_data_is_not_taken_for_one_to_the_adjustments(book):
    file = FileBook(book)
    cell = file.find("BaseSAM").cell(0, 0)
    text = actions.solve(
        typed(book, {str(cell): shown(file, cell) + 50, str(file.find("Balance")): "yes"})
    ).text
    assert "was replaced" not in text


@slow
def test_a_closure_below_its_table_is_read_and_one_beside_it_is_refused(example_workbook, tmp_path):
    path = Path(shutil.copy(example_workbook("globe"), tmp_path))
    refused(actions.solve, typed(path, line("Closures!A7", "sales-tax", None, None, "Eastia")), "Closures!D7")
    refused(actions.solve, typed(path, {"Closures!A18": "sales-taxes"}), "Closures!A18", "Did you mean")
    file = typed(path, line("Closures!A18", "sales-tax", "Eastia"))
    assert actions.solve(file).results[0].closure.name == "sales-tax[Eastia]"
    actions.initialize(file)
    assert shown(file, "Closures!A18") is None


@slow
def test_accounts_are_read_past_a_column_and_below_their_table(office, tmp_path):
    path = Path(shutil.copy(RELEASED / "format-1-cambodia-imported.xlsx", tmp_path))
    with rearranged(office, path) as document:
        document.insert_columns("Accounts", 2)
        document.type("Accounts!B4", "see table 3")
    assert actions.solve(FileBook(path)).ok
    file = FileBook(path)
    area = file.find("xlcge_accounts")
    below, spare = area.cell(area.shape[0], 0), area.cell(area.shape[0] - 1, 0)
    before = file.values(area._replace(bottom=area.top + 3))
    type_in(path, line(below, "elsewhere", None, None, "household") | line(spare, "Checked in May"))
    with pytest.raises(InputError, match="Click Initialize"):
        actions.solve(FileBook(path))
    actions.initialize(file := FileBook(path))
    assert file.values(area._replace(bottom=area.top + 3)) == before
    assert shown(file, spare) == "Checked in May"
    assert file.values(below.area._replace(right=area.right))[0][-2] == "it is not in this SAM"
