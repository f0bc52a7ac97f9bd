"""What users add to a report survives the next one, or stops it by its cell."""

import shutil
from pathlib import Path

import pytest

from tests.support.books import Saved, rearranged, type_in
from tests.support.excel import Excel
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, Formula, parse_area
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.workbook.layout import kinds
from xlcge.workbook.read.sensitivity import StudyRequest
from xlcge.workbook.run.sensitivity import analyse_book

RELEASED = Path(__file__).parent / "released"
LEDGER = Area("Record", 1, 15, 100, 16)
slow = pytest.mark.slow


def analyse(book):
    analyse_book(book, StudyRequest(method="stroud"))[1].forget()


def run_everything(book):
    actions.solve_all(book)
    actions.decompose(book)
    actions.explain(book, "xm_o")
    actions.sweep(book, points=3)
    analyse(book)


@pytest.fixture(scope="module")
def compared(pristine, tmp_path_factory):
    path = Path(shutil.copy(pristine, tmp_path_factory.mktemp("notes")))
    actions.solve_all(FileBook(path))
    return path


@pytest.fixture(params=["ledger", pytest.param("no ledger", marks=slow)])
def has_ledger(request):
    return request.param == "ledger"


def opened(source, tmp_path, has_ledger=True):
    book = FileBook(Path(shutil.copy(source, tmp_path / "mine.xlsx")))
    if not has_ledger:
        with book.editing():
            book.write(dict.fromkeys(LEDGER.cells()))
    return book


def at(address):
    return parse_area(address).cell(0, 0)


def held(book, cells):
    return {cell: book.contents(cell.area)[0][0] for cell in cells}


def test_notes_under_a_report_stay_and_are_shown(compared, tmp_path, has_ledger):
    book = opened(compared, tmp_path, has_ledger)
    figure, last = (
        held(book, [at("Comparison!B5")]),
        int(book.values(book.find("xlcge_pivot_rows"))[0][0]) + 1,
    )
    notes = {
        at("Comparison!A10"): "Published",
        at("Comparison!B10"): 1.5,
        at("Comparison!B20"): Formula("B5*2"),
    }
    notes |= {
        at("Comparison!P30"): "beside",
        Cell("Pivot", last + 1, 1): "end",
        at("Comparison!XFD1048576"): 1.0,
    }
    book.write(notes | dict.fromkeys(figure, 99.0) | dict.fromkeys(parse_area("Scenarios!A9:I9").cells()))
    actions.solve_all(book)
    assert held(book, [*notes, *figure]) == notes | figure
    assert not any(book.values(parse_area("Comparison!A9:J9"))[0])
    assert not any(book.values(Area("Pivot", last, 1, last, 10))[0])
    rows = Saved(book.location).book["Comparison"].row_dimensions
    assert [row for row in range(5, 55) if not rows[row].hidden] == [5, 6, 7, 8, 10, 20, 30]


@pytest.mark.parametrize("cell", ["Comparison!A10", pytest.param("Comparison!C6", marks=slow)])
def test_a_note_in_the_way_stops_the_action(compared, tmp_path, has_ledger, cell):
    book = opened(compared, tmp_path, has_ledger)
    with book.editing():
        book.write({at(cell): "mine", at("Scenarios!A10"): "Sixth", at("Scenarios!D10"): "er*=2"})
    before = book.location.read_bytes()
    with pytest.raises(InputError, match=f"^{cell}: the report needs this cell"):
        actions.solve_all(book)
    assert book.location.read_bytes() == before


@slow
def test_a_copy_of_the_last_results_is_the_users(compared, tmp_path):
    book = opened(compared, tmp_path)
    first = book.find("xlcge_comparison")._replace(bottom=5)
    copy = dict(zip(first._replace(top=10, bottom=10).cells(), book.values(first)[0], strict=True))
    book.write(copy | {book.find("sigmam_o").cell(0, 0): 5.0})
    actions.solve_all(book)
    assert held(book, copy) == copy and book.values(first)[0] != list(copy.values())


@slow
def test_a_row_added_to_the_long_table_is_the_users(compared, tmp_path, has_ledger):
    book = opened(compared, tmp_path, has_ledger)
    first = book.find("xlcge_pivot")._replace(top=2, bottom=2)
    row = int(book.values(book.find("xlcge_pivot_rows"))[0][0]) + 2
    copy = dict(zip(first._replace(top=row, bottom=row).cells(), book.values(first)[0], strict=True))
    book.write(copy | dict.fromkeys(parse_area("Scenarios!A9:I9").cells()))
    actions.solve_all(book)
    assert held(book, copy) == copy


@slow
def test_a_row_whose_name_was_typed_over_is_not_left_with_old_figures(compared, tmp_path):
    book = opened(compared, tmp_path)
    book.write({at("Comparison!A6"): "My name for it"})
    with pytest.raises(InputError, match=r"^Comparison!A6: "):
        actions.solve_all(book)


def test_notes_stay_in_a_table_that_every_solve_fills(example_workbook, tmp_path):
    book = opened(example_workbook("pep", 2), tmp_path)
    paths = book.find("xlcge_paths")
    gap, figure = paths.cell(1, 5), paths.cell(1, 6)
    level = held(book, [figure])
    book.write({gap: 7.0, figure: 99.0})
    actions.solve(book)
    assert held(book, [gap, figure]) == {gap: 7.0, figure: pytest.approx(level[figure])}
    book.write({figure: "too high?"})
    with pytest.raises(InputError, match=f"^{figure}: the report needs this cell"):
        actions.solve(book)


def add_to_reports(office, path, names, columns):
    """Insert a row after each table's first, and these columns. Each gets words and numbers."""
    with rearranged(office, path) as document:
        book = FileBook(path)
        areas = sorted({book.find(name)[:2] for name in names}, reverse=True)
        for sheet, top in areas:
            document.insert_rows(sheet, top + 1 + (top == 1))
        for sheet, column in columns.items():
            document.insert_columns(sheet, column)
    book, notes = FileBook(path), {}
    for area in map(book.find, names):
        row = 1 + (area.top == 1)
        notes |= {area.cell(row, 0): "mine", area.cell(row, min(1, area.shape[1] - 1)): 1.5}
        if area.left < (column := columns.get(area.sheet, 0)) < area.right:
            notes |= {
                Cell(area.sheet, area.top + k, column): each for k, each in enumerate(("my column", 2.5, 3.5))
            }
    type_in(path, {str(cell): each for cell, each in notes.items()})
    return notes


def assert_same_reports(path, plain, names, columns, notes):
    """Less what was inserted, the tables are those of a workbook that was left alone."""
    book, other = FileBook(path), FileBook(plain)
    assert held(book, notes) == notes
    for name in names:
        area, wanted = book.find(name), other.find(name)
        if area.top == 1:
            area, wanted = area._replace(bottom=3001), wanted._replace(bottom=3000)
        rows, column = book.values(area), columns.get(area.sheet, 0) - area.left
        del rows[1 + (area.top == 1)]
        if area.shape[1] > wanted.shape[1]:
            rows = [row[:column] + row[column + 1 :] for row in rows]
        for row, proper in zip(rows, other.values(wanted), strict=True):
            close = [pytest.approx(each, 1e-6, 1e-7) if isinstance(each, float) else each for each in proper]
            assert row == close, name


STUDIES = [
    *("xlcge_comparison", "xlcge_comparison_sectors", "xlcge_pivot", "xlcge_welfare", "xlcge_contributions"),
    *("xlcge_causes", "xlcge_explanation_text", "xlcge_sweep", "xlcge_sweep_heading"),
    *(f"xlcge_sensitivity_{part}" for part in ("about", "results", "effects", "intervals", "tornado")),
]


@slow
@pytest.mark.parametrize("how", ["ledger", "no ledger", "live"])
def test_rows_and_columns_inserted_in_the_studies_stay(office, book, tmp_path, how):
    actions.zero_tariff(FileBook(book))
    run_everything(FileBook(book))
    path = opened(book, tmp_path, how != "no ledger").location
    columns = {
        "Comparison": 3,
        "Pivot": 4,
        "Decomposition": 3,
        "Explanation": 2,
        "Sweep": 3,
        "Sensitivity": 2,
    }
    notes = add_to_reports(office, path, STUDIES, columns)
    for each in (book, path):
        type_in(each, {"sigmam_o": 3.0, "er": "=er0*1.1"})
    run_everything(FileBook(book))
    if how == "live":
        with rearranged(office, path) as document:
            run_everything(LiveBook(Excel(document.component).driver))
    else:
        run_everything(FileBook(path))
    assert_same_reports(path, book, STUDIES, columns, notes)


@slow
@pytest.mark.parametrize(
    ("name", "tables", "columns"),
    [
        ("globe-values", ["xlcge_equations"], {}),
        ("pep", ["xlcge_paths", "BaselineSAM"], {"Paths": 5}),
        (
            "globe",
            ["xlcge_sectors", "xlcge_trade_change", "xlcge_trade_base", "xlcge_pivot"],
            {"Sectors": 5, "Trade": 4, "Pivot": 2},
        ),
    ],
)
def test_rows_and_columns_inserted_in_what_solve_fills_stay(
    office, tmp_path, name, tables, columns, monkeypatch
):
    if name == "globe-values":  # a small world, saved as if it were too large for formulas
        monkeypatch.setattr(kinds, "MOST_REGIONAL_EQUATIONS", 0)
    plain = Path(shutil.copy(RELEASED / f"format-1-{name}.xlsx", tmp_path))
    path = opened(plain, tmp_path).location
    notes = add_to_reports(office, path, tables, columns)
    for each in (plain, path):
        actions.solve(FileBook(each), ["e*=1.1" if name == "pep" else "TE+=0.02"])
    assert_same_reports(path, plain, tables, columns, notes)


@slow
def test_notes_stay_in_the_report_of_an_import(tmp_path):
    book = opened(RELEASED / "format-1-cambodia-imported.xlsx", tmp_path)
    rules, accounts = book.find("xlcge_import_rules"), book.find("xlcge_accounts")
    notes = {
        rules.cell(50, 0): "ask the statistics office",
        book.find("xlcge_import_notes").cell(30, 0): "mine",
    }
    notes |= {accounts.cell(accounts.shape[0] - 2, 1): "spare", accounts.cell(0, 3): "food"}
    before = book.values(rules._replace(bottom=rules.top + 40))
    book.write(notes)
    assert "Loaded" in actions.initialize(book).text
    assert held(book, notes) == notes
    assert book.values(rules._replace(bottom=rules.top + 40)) == before
