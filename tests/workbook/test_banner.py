"""The banner is green only while what is shown is the equilibrium of the inputs as they stand."""

import shutil
from pathlib import Path

import pytest

from tests.support import clumsy
from tests.support.books import Saved, type_in
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula

slow = pytest.mark.slow
RELEASED = Path(__file__).parent / "released"


def is_green(book):
    return (
        book.values(book.find("ModelCurrent")) == [[1.0]]
        and "Up to date" in book.values(book.find("ModelStatus"))[0][0]
    )


def turns_red(book, cells):
    """Whether writing these turns the banner red, and taking them back green again."""
    before = {cell: book.contents(cell.area)[0][0] for cell in cells}
    book.write(cells)
    red = not is_green(book)
    book.write(before)
    return red and is_green(book)


def value(book, cell):
    return book.values(cell.area)[0][0]


def moved_about(book, area):
    """Four cells changed so that every row and column keeps its total."""
    cells = [area.cell(down, across) for down, across in ((1, 1), (2, 2), (1, 2), (2, 1))]
    return {
        cell: (value(book, cell) or 0.0) + step
        for cell, step in zip(cells, (100, 100, -100, -100), strict=True)
    }


def reversed_column(book, area):
    return dict(zip(area.cells(), reversed([row[0] for row in book.values(area)]), strict=True))


@pytest.fixture(scope="module")
def timed(example_workbook, tmp_path_factory):
    path = tmp_path_factory.mktemp("banner") / "pep.xlsx"
    actions.solve(FileBook(example_workbook("pep", 2), path), ["ttim@1*=0.5", "G@2*=1.1"])
    return path


@slow
def test_any_change_to_a_static_workbook_turns_it_red(book):
    actions.solve(FileBook(book), ["tm=0.2"])
    book = FileBook(book)
    data, mapping = book.find("BaseSAM"), book.find("AggMat")
    named = {"real_exports": 3000.0, "gdp": Formula("gdp0"), "pm_aeq": Formula("pm_a-1.3"), "sigmam_a": 1.1}
    changes = [{book.find(name).cell(0, 0): content} for name, content in named.items()]
    changes += [
        moved_about(book, data),
        {data.cell(0, 0): 5.0},
        {mapping.cell(3, 0): 0.0, mapping.cell(3, 1): 1.0},
    ]
    changes += [{Cell("Results", 9, 4): 17.0}, {book.find("SolutionSAM").cell(0, 0): Formula("2*gdp")}]
    changes += [
        {book.find("real_gdp0").cell(0, 0): Formula("4000")},
        reversed_column(book, Area("Results", 9, 1, 18, 1)),
    ]
    changes += [{Cell("Results", 9, 4): 5.0, Cell("Results", 21, 5): Formula("gdp")}]
    assert [cells for cells in changes if not turns_red(book, cells)] == []
    book.write({Cell("Results", 60, 12): "a note", Cell("Model", 5, 20): 12.0})
    assert is_green(book)


@slow
def test_any_change_to_a_table_turns_it_red(timed):
    book = FileBook(timed)
    shocks, accounts = book.find("Shocks"), book.find("xlcge_accounts")
    changes = [
        moved_about(book, Area("Data", 5, 5, 9, 9)),
        reversed_column(book, Area("Data", 2, 1, 12, 1)),
        reversed_column(book, shocks._replace(right=shocks.left, bottom=shocks.top + 1)),
        reversed_column(book, accounts._replace(left=3, right=3, bottom=accounts.top + 12)),
        {shocks.cell(0, 0): "ttix"},
        {shocks.cell(0, 4): 0.0},
        {shocks.cell(0, 5): 0.5},
        {shocks.cell(shocks.shape[0] + 1, 0): "G"},
        {Cell("Shocks", 300, 1): "G"},
        {Cell("Data", 900, 700): 1.0},
        {book.find("xlcge_paths").cell(1, 3): 17.0},
        {book.find("EndogBaseline").cell(0, 0): 17.0},
    ]
    assert [cells for cells in changes if not turns_red(book, cells)] == []


@slow
@pytest.mark.parametrize(("model", "sheets"), [("mongolia", ["DataTables"]), ("globe", ["Data", "Mapping"])])
def test_sorting_a_column_of_any_table_turns_it_red(example_workbook, model, sheets):
    book = FileBook(example_workbook(model))
    columns = [Area(sheet, 8, column, 30, column) for sheet in sheets for column in (1, 2, 3, 4)]
    changes = [reversed_column(book, area) for area in columns]
    changes = [cells for cells in changes if any(value(book, cell) != entry for cell, entry in cells.items())]
    assert len(changes) >= 3 and [cells for cells in changes if not turns_red(book, cells)] == []


def test_a_change_to_a_price_equation_is_seen_whatever_the_units(book):
    actions.solve(FileBook(book), ["scale=1e9", "tm=0.2"])
    book = FileBook(book)
    assert turns_red(book, {book.find("pm_aeq").cell(0, 0): Formula("pm_a-1.3")})


def test_an_error_in_a_table_keeps_it_red_and_is_named(timed, tmp_path):
    path = Path(shutil.copy(timed, tmp_path))
    cell = FileBook(path).find("xlcge_accounts").cell(0, 1)
    type_in(path, {str(cell): "=1/0"})
    assert f"{cell} shows the error #DIV/0!" in actions.solve(FileBook(path)).text
    assert not is_green(FileBook(path))


def in_libreoffice(office, path, change):
    """The banner as LibreOffice shows it after the change, without being told to calculate everything."""
    with office.open(path, recalculate=False) as document:
        change(document)
        document.save(path.with_name("saved.xlsx"))
        shown = document.value("ModelStatus")
    path.with_name("saved.xlsx").replace(path)
    assert Saved(path)["ModelStatus"] == shown
    return shown


@pytest.mark.parametrize("format", [2, pytest.param(1, marks=slow)])
def test_a_change_to_the_data_in_libreoffice_is_red_until_it_is_solved(office, book, format):
    if format == 1:
        shutil.copy(RELEASED / "format-1-cambodia-base.xlsx", book)
    shown = in_libreoffice(office, book, lambda document: document.type("BaseSAM!B2", 500))
    # LibreOffice leaves the initial SAM's array formula as it was loaded, and format 1 watches only that.
    assert format == 1 or shown.startswith("INPUTS HAVE CHANGED")
    actions.solve(FileBook(book))
    assert Saved(book)["ModelStatus"].startswith("Up to date")
    assert in_libreoffice(office, book, lambda document: None).startswith("Up to date")


@slow
@pytest.mark.parametrize("format", [2, 1])
@pytest.mark.parametrize("row", [0, 1, 29])
def test_after_a_row_of_shocks_is_deleted_solve_turns_it_green(office, timed, tmp_path, format, row):
    path = Path(shutil.copy(timed if format == 2 else RELEASED / "format-1-pep.xlsx", tmp_path))
    cell = FileBook(path).find("Shocks").cell(row, 0)
    in_libreoffice(office, path, lambda document: clumsy.delete_row(document, cell))
    assert "held" not in actions.solve(FileBook(path)).text
    assert in_libreoffice(office, path, lambda document: None).startswith("Up to date")
    assert not in_libreoffice(
        office, path, lambda document: document.type(str(cell._replace(column=3)), 0.9)
    ).startswith("Up")


@slow
def test_libreoffice_sees_a_formula_that_is_typed_over(office, book):
    assert in_libreoffice(office, book, lambda document: document.type("Results!D9", 17)).startswith(
        "A FORMULA"
    )


@slow
def test_restore_leaves_an_incomplete_run_red(timed, tmp_path):
    path = tmp_path / "failed.xlsx"
    assert not actions.solve(FileBook(timed, path), ["G@2*=50"]).ok
    type_in(path, {"Results!D9": 17})
    actions.restore(FileBook(path))
    assert Saved(path)["ModelStatus"].startswith("INCOMPLETE")


@slow
def test_a_shock_that_appears_with_the_solution_is_refused(example_workbook, tmp_path):
    path = Path(shutil.copy(example_workbook("pep", 2), tmp_path))
    row = {
        "Shocks!A9": "ttim",
        "Shocks!B9": "set to",
        "Shocks!D9": 0.0,
        "Shocks!E9": '=IF(ABS(Model!E4/Model!D4-1)<1E-9,"",0.01)',
    }
    type_in(path, row)
    with pytest.raises(InputError, match="depends on the solution"):
        actions.solve(FileBook(path))
