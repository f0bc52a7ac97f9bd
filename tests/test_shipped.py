import re
from pathlib import Path

import numpy as np
import pytest

from tests.support.books import Saved, assert_equilibrium, assert_saved_values_hold, parts, run
from tests.support.references import ROUNDING
from xlcge.shipped import EXERCISES, SHIPPED
from xlcge.spreadsheet.file.book import FileBook
from xlcge.workbook.layout.blueprint import BLUEPRINT, BLUEPRINT_SHEET
from xlcge.workbook.read.blueprint import stored_blueprint

ROOT = Path(__file__).resolve().parents[1]
STALE = "is stale: run `xlcge examples --force` in the project's folder"


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shipped")
    assert run("examples", folder) == 0
    assert run("examples", folder) == 2
    return folder


def measure_rounding(path):
    """The size below which a residual or a slack is only the rounding of the workbook's flows."""
    book = FileBook(path)
    return ROUNDING * book.values(book.find("gdp"))[0][0]


def agree(first, second, rounding):
    """Whether numbers are the same in two workbooks. Two that are nothing but rounding are both zero."""
    both_zero = np.maximum(np.abs(first), np.abs(second)) < rounding
    return (both_zero | np.isclose(first, second, 1e-9, 1e-9)).all()


def differ_only_by_rounding(first, second, rounding):
    """A quick look at the XML, which is enough while the libraries that write it stay the same."""
    if first.keys() != second.keys():
        return False
    for name in (name for name in first if first[name] != second[name]):
        a, b = (
            re.split(rb"<v>(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)</v>", each[name]) for each in (first, second)
        )
        if a[::2] != b[::2] or not agree(*(list(map(float, x[1::2])) for x in (a, b)), rounding):
            return False
    return True


def contents(path):
    """Names, and each cell's entry, look and comment. Solved numbers differ by rounding between machines."""
    book = Saved(path, formulas=True).book
    found = {name: entry.attr_text for name, entry in book.defined_names.items()}
    found[BLUEPRINT] = stored_blueprint(FileBook(path))  # unpacked, since libraries compress differently
    for sheet in (sheet for sheet in book if sheet.title != BLUEPRINT_SHEET):
        found[sheet.title] = str([(key, column.width) for key, column in sheet.column_dimensions.items()])
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            address = f"{sheet.title}!{cell.coordinate}"
            found[address] = getattr(cell.value, "text", cell.value)
            found[f"{address} look"] = (
                f"{cell.number_format} {cell.fill.fgColor.rgb} {cell.comment and cell.comment.text}"
            )
    return found


def test_the_folders_hold_just_the_generated_files():
    found = [path for folder in ("workbooks", "templates") for path in (ROOT / folder).rglob("[!~.]*.xlsx")]
    assert {path.relative_to(ROOT).as_posix() for path in found} == {*SHIPPED, *EXERCISES}


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SHIPPED, *EXERCISES])
def test_a_shipped_workbook_is_what_the_code_makes(fresh, name):
    rounding = measure_rounding(ROOT / name)
    if differ_only_by_rounding(parts(ROOT / name), parts(fresh / name), rounding):
        return
    shipped, expected = contents(ROOT / name), contents(fresh / name)
    assert shipped.keys() == expected.keys(), f"{name} {STALE}"
    for key in (key for key in expected if shipped[key] != expected[key]):
        if all(
            isinstance(each[key], int | float) and abs(each[key]) < rounding for each in (shipped, expected)
        ):
            continue
        assert shipped[key] == pytest.approx(expected[key], rel=1e-9, abs=1e-9), f"{key} of {name} {STALE}"


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SHIPPED, *EXERCISES])
def test_libreoffice_confirms_a_shipped_workbook(office, name):
    with office.open(ROOT / name, ReadOnly=True) as document:
        assert_equilibrium(document)
        assert_saved_values_hold(document, ROOT / name)
