"""Whatever a user does to the sheets, Solve refuses with a cell, or every figure shown is a fresh solve's."""

import os
from collections import defaultdict
from random import Random

import pytest

from tests.support import clumsy
from tests.support.books import Saved, assert_saved_values_hold
from xlcge import actions
from xlcge.errors import XlcgeError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import parse_area
from xlcge.workbook.run.opening import open_model

SHEETS = ["Model", "Model", "Model", "Parameters", "Parameters", "Results", "Results", "SAM", "Diagrams"]
# Each model and its periods, with a shock, its other sheets of formulas, and how many seeds to play.
MODELS = {
    ("cambodia", None): ("tm=0.2", [], 14),
    ("pep", None): ("ttim*=0.5", [], 3),
    ("pep", 2): ("ttim*=0.5", ["Paths", "Shocks"], 4),
    ("mongolia", None): ("tm*=0.5", ["Tables"], 2),
    ("globe", None): ("TM*=0.5", ["Regions", "Sectors", "SAMs"], 2),
}
FIRST = int(os.environ.get("XLCGE_FIRST_SEED", "0"))  # to play other games than the usual
GAMES = [
    pytest.param(*model, seed, marks=[pytest.mark.slow] if seed or model[0] != "cambodia" else [])
    for model, (_, _, count) in MODELS.items()
    for seed in range(FIRST, FIRST + count)
]


def figures(path, sheets):
    """The numbers in each row, by its sheet and its first text."""
    book, rows = FileBook(path), defaultdict(list)
    for sheet in sheets:
        height, width = map(max, zip(*book.entries(sheet), strict=True))
        for row in book.values(parse_area(f"{sheet}!A1")._replace(bottom=height, right=width)):
            label = next((value for value in row if isinstance(value, str) and value), "")
            rows[sheet, label] += [value for value in row if isinstance(value, float)]
    return rows


def solve_afresh(original, solved, path):
    """An untouched workbook, with the inputs that the other shows under their names."""
    book, theirs = FileBook(original, path), FileBook(solved)
    with book.editing():
        sheets = open_model(book)
        inputs = [*sheets.places.chosen, *([] if sheets.shocks.are_listed else sheets.places.variables)]
        unknowns = set(sheets.places.residuals)
        for position in set(inputs) - unknowns:
            ((value,),) = theirs.values(theirs.find(sheets.names.all[position]))
            book.write({sheets.places.cells[position]: value})
        if sheets.shocks.are_listed:
            rows = [row for row in theirs.values(theirs.find("Shocks")) if row[0]]
            book.write(
                {
                    book.find("Shocks").cell(i, j): value
                    for i, row in enumerate(rows)
                    for j, value in enumerate(row)
                }
            )
        actions.solve(book)


def attempt(action, path):
    """The report; or None if the action was refused, as it should be."""
    before = path.read_bytes()
    try:
        return action(FileBook(path))
    except XlcgeError as error:
        assert parse_area(error.cell or ""), error
        assert path.read_bytes() == before
        print("Refused:", error)
        return None


@pytest.mark.parametrize(("model", "periods", "seed"), GAMES)
def test_a_clumsy_user_is_refused_or_shown_the_truth(
    office, example_workbook, tmp_path, model, periods, seed
):
    shock, own, _ = MODELS[model, periods]
    original, path, random = (
        example_workbook(model, periods),
        tmp_path / "clumsy.xlsx",
        Random(f"{model}{periods}{seed}"),
    )
    actions.solve(FileBook(original, tmp_path / "solved.xlsx"), [shock])
    with office.open(tmp_path / "solved.xlsx") as document:
        for _ in range(random.randint(1, 3)):
            print(clumsy.blunder(document, [*SHEETS, *own], random))
        document.save(path)

    report = attempt(actions.solve, path)
    if report is None or report.results[0].calibration.is_edited:
        assert report is None or "with your edits to" in report.text
        # Restore is the cure, unless an input itself is now unusable.
        assert attempt(actions.restore, path)
        if (report := attempt(actions.solve, path)) is None:
            assert "Nothing to restore" in actions.restore(FileBook(path)).text
            return
    print(report.text)

    solve_afresh(original, path, fresh := tmp_path / "fresh.xlsx")
    sheets = [sheet for sheet in dict.fromkeys([*SHEETS, *own]) if sheet != "Shocks"]
    wanted, shown = figures(fresh, sheets), figures(path, sheets)
    noise = 1e-9 * Saved(fresh)["gdp"]
    compared = 0
    for row in wanted.keys() & shown.keys():
        for number in shown[row] if row[1] else ():
            compared += 1
            assert any(abs(number - each) <= 1e-7 * abs(each) + min(noise, 1e-6) for each in wanted[row]) or (
                abs(number) < noise
            ), (row, number, wanted[row])
    assert compared > 500
    assert Saved(path)["ModelStatus"].startswith("Up to date")
    if seed % 2 == 0:
        with office.open(path) as document:
            assert document.value("ModelStatus").startswith("Up to date")
            assert_saved_values_hold(document, path)
