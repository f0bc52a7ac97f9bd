"""The workbook mirrors the authors'."""

import re

import pytest

from tests.support.books import Saved, parts, run
from tests.support.economies import random_sam, write_sam
from xlcge.simulation.names import is_legal_name
from xlcge.workbook.draw.canvas import GREEN, PINK, YELLOW


@pytest.fixture(scope="module")
def formulas(pristine):
    return Saved(pristine, formulas=True)


@pytest.mark.slow
def test_the_sheets(formulas):
    visible = [sheet for sheet in formulas.book if sheet.sheet_state == "visible"]
    assert {"AggMat", "BaseSAM", "SAM", "Model", "Parameters", "Results", "Dictionary"} < {
        s.title for s in visible
    }
    assert visible[0].title == "Start"
    assert all(sheet.print_area for sheet in visible)
    assert all(sheet.freeze_panes for sheet in visible[1:])


@pytest.mark.parametrize(
    ("name", "address"),
    {
        "BaseSAM": "BaseSAM!B2:BW75",
        "AggMat": "AggMat!C2:R75",
        "scale": "SAM!A47",
        "Endog0": "Model!C4:C89",
        "Endog": "Model!D4:D89",
        "Exog0": "Model!K4:K32",
        "Exog": "Model!L4:L32",
        "xp_a0": "Model!C4",
        "xp_aeq": "Model!H4",
        "kappa": "Model!D89",
        "Walras": "Model!D90",
        "er": "Model!L23",
        "savf": "Model!L32",
    }.items(),
)
def test_fixed_positions(formulas, name, address):
    assert str(formulas.area(name)) == address


def test_formulas_use_names(formulas):
    assert formulas["pm_aeq"] == "=pm_a-er*(1+tm_a)*wpm_a"
    assert formulas["tm_a"] == "=tm_a0*1"
    assert formulas["xp_a"] == "=xp_a0"
    assert formulas["InitialSAM"].text.startswith("=MMULT(MMULT(TRANSPOSE(AggMat),BaseSAM),AggMat)")
    assert not any("!" in formula for (formula,) in formulas.rows("Residuals"))
    assert all(
        shift in formulas[eq] for shift, eq in (("als", "Lseq"), ("afs_a", "fs_aeq"), ("aed_o", "ed_oeq"))
    )
    assert all(map(is_legal_name, formulas.book.defined_names))


def test_the_authors_parameters_are_live(formulas):
    by_sector = ["and", "ava", "al", "akf", "ak", "af", "mu", "theta", "ag", "ai", "ad", "am", "gd", "ge"]
    for name in (*(f"{name}_o" for name in by_sector), "a_ao", "mus", "als", "aed_a", "aks_a", "afs_a"):
        assert formulas[name].startswith("="), name


def test_colours_and_comments(formulas):
    for colour, names in (
        (GREEN, "wage0 pa_a0 TRent0 er0 wpm_o0"),
        (PINK, "sigmam_a omegak"),
        (YELLOW, "tm_a er"),
    ):
        for cell in map(formulas.cell, names.split()):
            assert cell.fill.fgColor.rgb[2:] == colour[1:]
            assert cell.comment.text
    assert "(33)" in formulas.cell("pm_aeq").offset(0, -1).comment.text


def test_the_dictionary_and_the_first_sheet(pristine):
    book = Saved(pristine).book
    entries = {row[0]: row for row in book["Dictionary"].iter_rows(values_only=True)}
    assert entries["pm[i]"][3:] == ("(33)", "pm[i] = er*(1+tm[i])*wpm[i]")
    assert "estimate" in book["Start"]["B1"].value


def test_the_charts_are_native(pristine):
    assert sum(bool(re.fullmatch(r"xl/charts/chart\d+.xml", part)) for part in parts(pristine)) >= 4


@pytest.mark.slow
def test_odd_labels_stay_text_everywhere(tmp_path):
    labels = ["=1+1", "@x", "007", "NA", "v_f", "អង្ករ"]
    path, results = tmp_path / "odd.xlsx", tmp_path / "odd.csv"
    assert (
        run(
            "new",
            "cambodia",
            "-o",
            path,
            "--sam",
            write_sam(random_sam(6, labels=labels), tmp_path / "sam.csv"),
        )
        == 0
    )
    assert run("solve", path, "--set", "tm[007]=0", "--csv", results) == 0
    saved = Saved(path)
    assert saved.rows("AggMat!C1:H1") == saved.rows("BaseSAM!B1:G1") == saved.rows("SAM!C5:H5") == [labels]
    assert Saved(path, formulas=True).cell("AggMat!C1").data_type == "s"
    assert saved["tm_007"] == 0
    written = [line.split(",")[3] for line in results.read_text("utf-8-sig").splitlines()[1:7]]
    assert written == ["'=1+1", "'@x", *labels[2:]]


@pytest.mark.filterwarnings("error")
def test_openpyxl_reads_it_without_a_warning(pristine):
    Saved(pristine)
