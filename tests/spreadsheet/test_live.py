"""What only a live workbook can do wrong. test_contract.py has what it shares with a file."""

import random
from types import SimpleNamespace

import pytest

from tests.support.excel import Excel
from tests.support.small_book import write_small_book
from xlcge.errors import InputError, XlcgeError
from xlcge.spreadsheet.formulas.cells import Cell, CellError, Formula, parse_area, rectangles
from xlcge.spreadsheet.live.book import LiveBook
from xlcge.spreadsheet.live.excel import as_entry, as_value, read_values

A1, C5 = Cell("Data", 1, 1), Cell("Data", 5, 3)


@pytest.fixture
def document(office, tmp_path):
    with office.open(write_small_book(tmp_path / "small.xlsx")) as opened:
        yield opened


@pytest.fixture(params=[False, True], ids=["windows", "mac"])
def excel(request, document):
    return Excel(document.component, mac=request.param)


def refuse(excel, refused, numbers):
    """Make Excel fail at these occurrences of a call."""

    def before_call(call):
        if call == refused and excel.calls.count(call) in numbers:
            raise RuntimeError("Excel is busy")

    excel.before_call = before_call


def test_excels_settings_come_back_after_an_error(excel):
    excel.status_bar = "Another add-in's message"
    book = LiveBook(excel.driver)
    with pytest.raises(ValueError), book.editing():
        book.progress("Solving")
        book.write({A1: 3.0})
        assert (excel.status_bar, excel.screen_updating) == ("xlcge: Solving", False)
        raise ValueError
    assert (excel.status_bar, excel.screen_updating) == ("Another add-in's message", True)


@pytest.mark.slow
def test_a_sheet_is_read_once_and_a_rectangle_written_once(excel):
    book = LiveBook(excel.driver)
    with book.editing():
        for each in book.find("Column").cells():
            book.values(each.area)
        assert excel.calls.count("Range.raw_value") == 1
        book.write(dict.fromkeys(parse_area("Data!D1:Z200").cells(), 1.0))
    assert excel.calls.count("Range.raw_value=") == 1


def test_a_refused_write_is_named_and_the_earlier_ones_undone(excel, document):
    refuse(excel, "Range.raw_value=", {2, 4})
    with pytest.raises(InputError, match="Data!C5: Excel would not change"):
        LiveBook(excel.driver).write({A1: 3.0, C5: 4.0})
    assert document.value("first") == 1.5


def test_an_undo_that_fails_is_never_passed_over(excel):
    refuse(excel, "Range.raw_value=", {2, 3, 4})
    with pytest.raises(XlcgeError, match=r"would not put back Data!A1\. Do not trust"):
        LiveBook(excel.driver).write({A1: 3.0, C5: 4.0})
    assert excel.screen_updating


def test_only_the_locked_cells_of_a_protected_sheet_are_refused(excel, document):
    protection = document.range("first").CellProtection
    protection.IsLocked = False
    document.range("first").CellProtection = protection
    document.component.Sheets.getByName("Data").protect("")
    LiveBook(excel.driver).write({A1: 3.0})
    with pytest.raises(InputError, match=r"Data!C5: .*Unprotect Sheet"):
        LiveBook(excel.driver).write({A1: 4.0, C5: 4.0})
    assert document.value("first") == 3


def test_a_busy_excel_is_not_taken_for_a_missing_name(excel):
    refuse(excel, "Name.refers_to", {1})
    with pytest.raises(RuntimeError, match="busy"):
        LiveBook(excel.driver).find("first")


def test_only_a_cell_that_can_be_shown_is_selected(excel, document):
    excel.become_caller()
    book = LiveBook(excel.driver)
    book.present("Zoë's sheet", {})
    book.select("'Zoë''s sheet'!B2:C3")
    document.component.CurrentController.setActiveSheet(document.component.Sheets.getByIndex(1))
    document.component.Sheets.getByName("Data").IsVisible = False
    for address in ("Data!A1", "Nowhere!A1", "kenya.csv, line 3"):
        book.select(address)
    assert excel.selected == "'Zoë''s sheet'!B2:C3"


def test_newer_errors_are_errors_and_their_numbers_are_numbers():
    assert as_value(-2146826243) == CellError("#SPILL!")
    assert as_value(-2146826239) == CellError("#ERROR!")
    assert as_value(-2146826243.0) == -2146826243.0


def test_a_block_from_which_macos_dropped_an_error_is_refused():
    with pytest.raises(InputError, match=r"Data!A1:B2: .*show an error"):
        read_values(SimpleNamespace(raw_value=[[1.0, 2.0], [4.0]]), parse_area("Data!A1:B2"))


def test_not_a_number_is_not_written_as_a_blank():
    assert as_entry(float("nan")) == as_entry(float("inf")) == "#NUM!"


def test_rectangles_cover_exactly_their_cells():
    blocks = [parse_area(address) for address in ("A!B2:D9", "A!E3:E9", "A!B11:D11", "B!B2:D9")]
    assert sorted(rectangles({cell for block in blocks for cell in block.cells()})) == sorted(blocks)
    pool = [*parse_area("A!A1:F6").cells(), *parse_area("B!A1:F6").cells()]
    for seed in range(50):
        cells = random.Random(seed).sample(pool, 50)
        assert sorted(cell for area in rectangles(cells) for cell in area.cells()) == sorted(cells)


def test_a_newer_function_is_sent_as_it_is_typed():
    assert as_entry(Formula('_xlfn.UNICODE("_xlfn.")')) == '=UNICODE("_xlfn.")'
