"""What the actions rely on, asked of every back end alike."""

from types import SimpleNamespace

import openpyxl
import pytest

from tests.support.excel import Excel
from tests.support.small_book import write_small_book
from xlcge.errors import InputError
from xlcge.spreadsheet.book import whole_sheet
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Area, Cell, CellError, Formula, parse_area
from xlcge.spreadsheet.live.book import LiveBook

EVERYTHING = parse_area("Data!A1:F12")
TOTAL = Area("Zoë's sheet", 3, 3, 3, 3)


@pytest.fixture(params=["file", "windows", "mac", "manual calculation"])
def back_end(request, tmp_path):
    """`open` gives a book that remembers nothing of earlier ones."""
    path = write_small_book(tmp_path / "small.xlsx")
    if request.param == "file":
        yield SimpleNamespace(name="file", open=lambda: FileBook(path), save=lambda: path)
        return
    with request.getfixturevalue("office").open(path) as document:
        document.component.enableAutomaticCalculation(request.param != "manual calculation")
        excel = Excel(document.component, mac=request.param == "mac", formats=True)

        def save():
            document.save(tmp_path / "saved.xlsx")
            return tmp_path / "saved.xlsx"

        yield SimpleNamespace(name=request.param, open=lambda: LiveBook(excel.driver), save=save)


def cell(address):
    return parse_area(f"Data!{address}").cell(0, 0)


def test_title_and_names(back_end):
    book = back_end.open()
    assert book.title == "small.xlsx"
    assert book.find("cOLUMN") == Area("Data", 1, 1, 10, 1)
    assert book.find("Total") == TOTAL  # not the namesake that belongs to the active sheet
    for name in ("Missing", "Broken", "Constant", "Pieces", "Local"):
        assert book.find(name) is None


@pytest.mark.slow
def test_values_and_contents_of_every_kind_and_shape(back_end):
    book = back_end.open()
    error = CellError("#ERROR!" if back_end.name == "mac" else "#DIV/0!")  # macOS does not say which
    values = [1.5, 2.0, "text", None, True, "=1+1", "#N/A", error, 1.23456789, 45000.123456789]
    found = [value for (value,) in book.values(book.find("Column"))]
    assert found == values
    assert list(map(type, found)) == list(map(type, values))
    values[7] = Formula("1/0")
    assert book.contents(book.find("Column")) == [[content] for content in values]

    assert back_end.open().values(cell("A1").area) == [[1.5]]
    assert back_end.open().values(parse_area("Data!A1:C1")) == [[1.5, 7.0, None]]
    assert back_end.open().contents(parse_area("Data!A1:B1")) == [[1.5, Formula("SUM(A1,A2)*2")]]
    assert book.values(parse_area("Data!Y30:Z31")) == [[None, None], [None, None]]
    assert book.contents_at("Data", [(3, 1), (1, 2), (30, 9)]) == ["text", Formula("SUM(A1,A2)*2"), None]


def test_changing_what_was_read_changes_nothing(back_end):
    book = back_end.open()
    book.values(EVERYTHING)[0][0] = book.contents(EVERYTHING)[0][0] = 99.0
    assert book.values(cell("A1").area) == book.contents(cell("A1").area) == [[1.5]]


def test_reads_follow_each_write(back_end):
    book = back_end.open()
    with book.editing():
        assert book.values(TOTAL) == [[8.5]]
        book.write({cell("A1"): 10.0})
        book.progress("Half way")
        assert book.values(TOTAL) == [[34.0]]
        book.write({cell("A2"): Formula('IF(first>5,0.25,"a,b")')})
        book.write({})
        assert book.values(TOTAL) == [[30.5]]
        assert book.contents(parse_area("Data!A1:A2")) == [[10.0], [Formula('IF(first>5,0.25,"a,b")')]]
        book.write({cell("A1"): 20.0})
    assert back_end.open().values(TOTAL) == [[60.5]]


@pytest.mark.slow
def test_what_is_written_is_what_is_read(back_end):
    texts = ["=1+1", "@x", "007", "1e3", "TRUE", "#N/A", "'quoted", "-2", "3/4", "50%", "ស្រូវ", "two\nlines"]
    cells = {Cell("Data", row, 4): text for row, text in enumerate(texts, 1)}
    cells |= {cell("E1"): 0.1 + 0.2, cell("E2"): -1e-300, cell("E4"): False, cell("A3"): None}
    book = back_end.open()
    expected = book.contents(EVERYTHING)
    for (_, row, column), content in cells.items():
        expected[row - 1][column - 1] = content
    with book.editing():
        book.write(cells)
    assert back_end.open().contents(EVERYTHING) == expected
    assert back_end.open().values(parse_area("Data!D1:D12")) == [[text] for text in texts]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [ValueError, KeyboardInterrupt])
def test_an_error_or_an_interrupt_undoes_every_write(back_end, stop):
    book = back_end.open()
    before = book.contents(EVERYTHING), book.values(EVERYTHING), book.contents(TOTAL), book.values(TOTAL)
    with pytest.raises(stop), book.editing():
        book.write(dict.fromkeys(parse_area("Data!A1:B10").cells(), 5.0))
        with book.editing():
            book.write({cell("A1"): Formula("A2"), cell("F12"): "new", TOTAL.cell(0, 0): None})
        assert book.values(cell("A1").area) == [[5.0]]
        raise stop
    for again in (book, back_end.open()):
        assert (again.contents(EVERYTHING), again.values(EVERYTHING)) == before[:2]
        assert (again.contents(TOTAL), again.values(TOTAL)) == before[2:]


def test_an_undo_keeps_earlier_edits(back_end):
    book = back_end.open()
    with book.editing():
        book.write({cell("A1"): 10.0})
    with pytest.raises(ValueError), book.editing():
        book.write({cell("A1"): 20.0})
        raise ValueError
    assert back_end.open().values(TOTAL) == [[34.0]]


@pytest.mark.slow
def test_a_sheet_is_presented_only_if_the_edit_is_kept(back_end):
    def appearance():
        sheet = openpyxl.load_workbook(back_end.save())[TOTAL.sheet]
        return sheet.sheet_state, [row for row in range(1, 12) if sheet.row_dimensions[row].hidden]

    book = back_end.open()
    rows = {Area(TOTAL.sheet, top, 1, top + 2, 3): count for top, count in ((1, 2), (4, 0), (7, 3))}
    with pytest.raises(ValueError), book.editing():
        book.present(TOTAL.sheet, rows)
        raise ValueError
    assert appearance() == ("hidden", [2])
    with book.editing():
        book.present(TOTAL.sheet, rows)
    assert appearance() == ("visible", [3, 4, 5, 6])


def test_sheets_and_known_names(back_end):
    book = back_end.open()
    assert book.sheets() == ["Data", "Zoë's sheet"]
    if back_end.name != "file":
        assert book.known_names() is None
        return
    with book.editing():
        book.define("", "Added", "Data!$B$1")
    names = back_end.open().known_names()
    assert names.keys() == {"column", "first", "total", "broken", "constant", "pieces", "added"}
    assert (names["total"], names["constant"]) == ("'Zoë''s sheet'!$C$3", "0.5")


def written(back_end, cells):
    book = back_end.open()
    with book.editing():
        book.formulas("Data")
        book.write(cells)
    return book


def test_formulas_and_entries_follow_each_write(back_end):
    assert back_end.open().formulas("Data") == {(8, 1): "1/0", (1, 2): "SUM(A1,A2)*2"}
    book = written(back_end, {cell("A8"): None, cell("A9"): None, cell("F20"): Formula("A1+1")})
    formulas = {(1, 2): "SUM(A1,A2)*2", (20, 6): "A1+1"}
    typed = {1: 1.5, 2: 2.0, 3: "text", 5: True, 6: "=1+1", 7: "#N/A", 10: 45000.123456789}
    entries = {(row, 1): each for row, each in typed.items()} | {k: Formula(v) for k, v in formulas.items()}
    for each in (book, back_end.open()):
        assert each.formulas("Data") == formulas
        assert each.entries("Data") == entries


def test_an_entry_in_the_last_cell_does_not_bring_the_space_before_it(back_end):
    before = back_end.open().entries("Data")
    written(back_end, {cell("XFD1048576"): Formula("A1*2")})
    book = back_end.open()
    assert book.entries("Data") == before | {(1_048_576, 16_384): Formula("A1*2")}
    assert book.values(cell("XFD1048576").area) == [[3.0]]
    assert whole_sheet(book, "Data") == parse_area("Data!A1:B10")
    with pytest.raises(InputError, match="more than 5,000,000 cells"):
        book.values(parse_area("Data!A1:XFD1048576"))


def test_only_a_file_takes_assumed_values(back_end):
    book = back_end.open()
    with book.editing():
        book.assume({cell("B1"): 100, cell("A1"): 50.0})
        assert book.values(TOTAL) == [[101.5 if back_end.name == "file" else 8.5]]
        book.assume_nothing()
        assert book.values(TOTAL) == [[8.5]]


def test_how_long_an_assumed_value_lasts(tmp_path):
    def saved():
        return openpyxl.load_workbook(path, data_only=True)[TOTAL.sheet]["C3"].value

    book = FileBook(path := write_small_book(tmp_path / "small.xlsx"))
    with book.editing():
        book.assume({cell("B1"): 100.0})
        book.assume({cell("A8"): "text"})
        book.write({cell("A1"): 10.0})
        assert book.values(cell("A8").area) + book.values(TOTAL) == [["text"], [110.0]]
        book.assume({cell("B1"): 200.0})
    assert saved() == 210
    with book.editing():
        book.write({cell("B1"): Formula("SUM(A1,A2)*2")})
    assert saved() == 34
    with pytest.raises(ValueError), book.editing():
        book.assume({cell("B1"): 300.0})
        raise ValueError
    assert book.values(TOTAL) == [[34.0]]
