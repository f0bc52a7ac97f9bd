"""A workbook saved by any release opens whole in this one. The files in `released/` never change."""

import shutil
from pathlib import Path

import pytest

from tests.support.books import Saved, run
from xlcge.workbook.layout import kinds

FOLDER = Path(__file__).parent / "released"
QUICK = "format-1-cambodia-imported.xlsx"
OTHERS = sorted({path.name for path in FOLDER.glob("*.xlsx")} - {QUICK})
WITHOUT_FORMULAS = "format-1-globe-values.xlsx"  # a small world, saved as if it were too large for formulas


@pytest.mark.parametrize("name", [QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)])
def test_a_released_workbook_gives_the_solution_that_it_was_saved_with(name, tmp_path, capsys, monkeypatch):
    if name == WITHOUT_FORMULAS:
        monkeypatch.setattr(kinds, "MOST_REGIONAL_EQUATIONS", 0)
    path = shutil.copy(FOLDER / name, tmp_path)
    before = Saved(path)
    assert run("solve", path) == 0
    assert "edited" not in capsys.readouterr().out
    after = Saved(path)
    assert set(before.book.defined_names) <= set(after.book.defined_names)
    assert [value for (value,) in after.rows("Endog")] == pytest.approx(
        [value for (value,) in before.rows("Endog")],
        rel=1e-9,
        abs=1e-12 * before["gdp"],  # slacks are rounding
    )
    assert after["ModelStatus"].startswith("Up to date")
    assert run("init", path) == 0
