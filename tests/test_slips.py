"""Numbers that were not meant as they were typed, or that are too large or small to calculate with."""

import functools

import pytest

import xlcge
from tests.support.books import Saved, run, type_in
from tests.support.economies import level
from xlcge.spreadsheet.file.book import FileBook
from xlcge.text import read_number
from xlcge.workbook.layout.shocks import EVERY_PERIOD, SHOCKS

MODELS = ["cambodia", "pep", "mongolia", "globe"]
QUESTION = "is 10, which is a rate of 1,000%. Did you mean 0.1, which is 10%?"
model_of = functools.cache(lambda name, periods=None: xlcge.calibrate(name, periods=periods))
ONE_TARIFF = {
    "cambodia": "tm[agr]",
    "pep": "ttim[agr]",
    "mongolia": "tm[CON,cCrop,China,TAR]",
    "globe": "TM[Eastia,agri,Southia]",
}


def questions(result):
    return [note for note in result.notes if "Did you mean" in note]


@pytest.mark.parametrize(
    ("text", "number"), [("20%%", 0.2), ("-2,5 %%", -0.025), ("20%%%", None), ("%%", None), ("--2", None)]
)
def test_a_percentage_as_libreoffice_stores_it(text, number):
    assert read_number(text) == number


def test_two_percent_signs_in_a_cell(book):
    type_in(book, {"tm_a": "20%%"})
    assert run("solve", book) == 0
    assert Saved(book)["tm_a"] == 0.2


@pytest.mark.slow
def test_two_percent_signs_on_the_shocks_sheet(example_workbook, tmp_path):
    path = tmp_path / "pep.xlsx"
    assert run("solve", example_workbook("pep", 2), "-o", path, "--set", "ttim[agr]=0") == 0
    type_in(path, {str(FileBook(path).find(SHOCKS).cell(0, EVERY_PERIOD)): "20%%"})
    assert run("solve", path) == 0
    assert Saved(path)["ttim_agr"] == 0.2


@pytest.mark.parametrize("name", MODELS)
def test_a_percentage_typed_as_a_number_is_solved_and_questioned(name):
    assert questions(model_of(name).solve(f"{ONE_TARIFF[name]}=10")) == [f"{ONE_TARIFF[name]} {QUESTION}"]
    assert questions(model_of(name).solve(f"{ONE_TARIFF[name]}=0.9")) == []


def test_it_is_questioned_once_for_all_cells_and_periods():
    (note,) = questions(model_of("pep", 3).solve("ttim[agr|ser]@2-=10"))
    assert note == f"In periods 2 and 3: ttim[agr] {QUESTION} Check ttim[ser] too."


def test_it_is_questioned_in_a_cell(book, capsys):
    type_in(book, {"tm_a": 10})
    assert run("solve", book) == 0
    assert f"tm[agr] ({Saved(book).area('tm_a')}) {QUESTION}" in capsys.readouterr().out
    assert Saved(book)["tm_a"] == 10


def test_it_is_questioned_when_there_is_no_solution():
    with pytest.raises(xlcge.NoSolution) as failure:
        model_of("cambodia").solve("tm[agr]=-10")
    assert str(failure.value).endswith("Did you mean -0.1, which is -10%?")


def test_a_rate_that_is_large_in_the_base_and_an_index_are_not_questioned(tmp_path):
    from xlcge.simulation.magnitudes import mistyped_rates

    calibration = model_of("cambodia")._calibration
    at, base = calibration.definition.tm.offset, calibration.base.copy()
    shocked = base.copy()
    base[at], shocked[at] = 2.5, 3
    assert mistyped_rates([at], base, shocked, calibration.wording) == []
    result = model_of("cambodia").solve("er=10")
    assert level(result, "er") == 10 and questions(result) == []


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("{elasticity}=1e308", r"is 1e\+308, which is too large to calculate with\. Enter 1000 or less\.$"),
        ("{elasticity}=1e13", r"is 1e\+13, which is too large to calculate with\. Enter 1000 or less\.$"),
        ("scale=1e-300", "^scale is 1e-300, which is too small to calculate with"),
        ("scale=1e308", r"^scale is 1e\+308, which is too large to calculate with"),
        ("{productivity}=1e25", r"is 1e\+25, which is too large to calculate with\. Enter a smaller shock"),
        ("{tariff}=-1e200", r"-1e\+200 is too large to calculate with"),
    ],
)
def test_a_number_too_large_or_small_is_the_cause_that_is_named(name, setting, message):
    examples = model_of(name)._calibration.definition.examples
    with pytest.raises(xlcge.InputError, match=message):
        model_of(name).solve(setting.format(**examples._asdict()), scenario="zero-tariff")


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("number", ["1e308", "-1e308", "1e29", "1e14", "1e-29", "1e-300", "-1e-300"])
def test_no_parameter_makes_numpy_warn(name, number):
    model, refused = model_of(name), 0
    for item in model._calibration.definition.items.values():
        try:
            assert not item.chosen or abs(model.solve(f"{item.name}={number}").walras) < 1e-9
        except xlcge.XlcgeError:
            refused += 1
    assert refused or number == "1e-29"


@pytest.mark.parametrize(("name", "number"), [("sigmam_a", 1e308), ("scale", 1e-300), ("wage0", 1e300)])
def test_such_a_number_in_a_cell_is_named(book, pristine, capsys, name, number):
    type_in(book, {name: number})
    assert run("solve", book) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"{Saved(pristine).area(name)}: ") and "to calculate with" in line


@pytest.mark.parametrize("setting", ["sigmam=1e308", "scale=1e-300", "savf*=1e308", "wpm=1e308"])
def test_such_a_number_in_a_setting_for_a_workbook(book, capsys, setting):
    assert run("solve", book, "--set", setting) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "to calculate with" in line
