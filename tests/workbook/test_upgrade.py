"""`xlcge upgrade` gives a format 1 workbook the present format, and keeps the user's work."""

import shutil
from pathlib import Path

import pytest

from tests.support import clumsy
from tests.support.books import Saved, assert_equilibrium, assert_saved_values_hold, run
from xlcge import actions
from xlcge.errors import InputError
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import Cell
from xlcge.workbook.layout.record import FORMAT, Record
from xlcge.workbook.run.opening import open_model

FOLDER = Path(__file__).parent / "released"
QUICK = "format-1-cambodia-imported.xlsx"
OTHERS = sorted({path.name for path in FOLDER.glob("format-1-*.xlsx")} - {QUICK})


def entries(path):
    """All that is typed on the visible sheets, but for the solution."""
    book = FileBook(path)
    return {
        (sheet, place): content
        for sheet in book.sheets()
        if sheet not in ("Record", "Blueprint")
        for place, content in book.entries(sheet).items()
    }


@pytest.mark.parametrize("name", [QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)])
def test_a_released_workbook_is_upgraded_whole(office, name, tmp_path, capsys, monkeypatch):
    if "values" in name:
        monkeypatch.setattr("xlcge.workbook.layout.kinds.MOST_REGIONAL_EQUATIONS", 0)
    path = Path(shutil.copy(FOLDER / name, tmp_path))
    assert run("upgrade", path) == 0
    assert " held " not in capsys.readouterr().out
    assert path.with_stem(f"{path.stem}-before-upgrade").read_bytes() == (FOLDER / name).read_bytes()
    assert Record(FileBook(path)).format == FORMAT
    before, after, gdp = entries(FOLDER / name), entries(path), Saved(path)["gdp"]
    sheets = open_model(FileBook(path))
    solved = set(sheets.places.cells_at(sheets.places.residuals))
    for key, content in before.items():
        same = pytest.approx(content, rel=1e-9, abs=1e-11 * gdp) if isinstance(content, float) else content
        assert after.get(key) == same or key[0] == "Pivot" or Cell(key[0], *key[1]) in solved, key
    assert set(FileBook(FOLDER / name).known_names()) <= set(FileBook(path).known_names())
    assert run("check", path) == 0
    with office.open(path) as document:
        assert document.value("ModelStatus").startswith("Up to date")
        assert_saved_values_hold(document, path)
    upgraded = path.read_bytes()
    assert "Nothing to upgrade" in actions.upgrade(FileBook(path)).text and path.read_bytes() == upgraded


@pytest.mark.slow
def test_the_users_work_survives(office, tmp_path):
    path = tmp_path / "mine.xlsx"
    with office.open(FOLDER / "format-1-cambodia.xlsx", ReadOnly=False) as document:
        document.type("Lseq", "=Ls-1.07*Ls0")
        document.type("sigmam_a", 1.5)
        document.type("Results!L5", "my note")
        document.type("Model!R5", "=gdp/2")
        clumsy.insert_row(document, Cell("SAM", 4, 1))
        clumsy.insert_row(document, Cell("Model", 12, 1))
        clumsy.rename_sheet(document, "Model", "Équations")
        document.component.Sheets.insertNewByName("Blueprint", 0)
        document.type("Blueprint!A1", "my own blueprint")
        document.save(path)
    wanted = actions.solve(FileBook(path, tmp_path / "solved.xlsx")).results[0].values
    assert "Click Solve" in actions.upgrade(FileBook(path)).text
    assert not Saved(path)["ModelStatus"].startswith("Up to date")
    report = actions.solve(FileBook(path))
    assert "your edits to Lseq" in report.text and " held " not in report.text
    assert report.results[0].values == pytest.approx(wanted, nan_ok=True)
    saved = Saved(path)
    assert [saved[at] for at in ("Results!L5", "Blueprint!A1", "sigmam_a")] == [
        "my note",
        "my own blueprint",
        1.5,
    ]
    with office.open(path) as document:
        assert_equilibrium(document)


def test_a_workbook_keeps_its_format_until_it_is_upgraded(tmp_path):
    path = Path(shutil.copy(FOLDER / QUICK, tmp_path))
    assert run("solve", path, "--set", "tm=0") == 0 and run("init", path) == 0
    assert Record(FileBook(path)).format == 1 and "Blueprint" not in FileBook(path).sheets()


@pytest.mark.slow
def test_a_rebuild_spares_a_sheet_of_the_users_that_has_a_title_of_xlcges(office, book):
    def rearrange(document):
        clumsy.rename_sheet(document, "Results", "Findings")
        clumsy.rename_sheet(document, "Blueprint", "Plan")
        for title in ("Results", "Blueprint"):
            document.component.Sheets.insertNewByName(title, 0)
            document.type(f"{title}!A1", "mine")
        clumsy.insert_column(document, Cell("AggMat", 1, 4))
        for cell, entry in {"D1": "rice", "C2": 0, "D2": 1}.items():
            document.type(f"AggMat!{cell}", entry)

    with office.open(book) as document:
        rearrange(document)
        document.save(path := book.with_name("mine.xlsx"))
    with pytest.raises(InputError, match="needs the name of your sheet Results"):
        actions.initialize(FileBook(path))
    with office.open(path) as document:
        clumsy.rename_sheet(document, "Results", "Mine")
        document.save(book)
    assert "rebuilt" in actions.initialize(FileBook(book)).text
    assert [Saved(book)[f"{title}!A1"] for title in ("Mine", "Blueprint")] == ["mine", "mine"]
