"""A global SAM and its mapping in a workbook."""

import shutil
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.support.books import read_results, run, type_in
from tests.support.har import gtap_headers, har
from tests.support.references import by_variable, largest_gap
from tests.support.worlds import largest_imbalance, world
from xlcge import calibrate
from xlcge.errors import InputError
from xlcge.models.catalogue import family
from xlcge.sam.world.cells import lines
from xlcge.spreadsheet.file.book import FileBook
from xlcge.spreadsheet.formulas.cells import parse_area
from xlcge.workbook.data import new_world
from xlcge.workbook.data.world import read_world
from xlcge.workbook.layout import kinds
from xlcge.workbook.layout.record import Record

pytestmark = pytest.mark.slow

GLOBE = family("globe")
WORLD = world(3, 1, 3)
GOODS = {"s01": "goods", "s02": "goods", "s03": "s03"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    (folder / "basedata.har").write_bytes(har(gtap_headers(WORLD, classic=False)))
    sets = [("COMM", WORLD.sets.commodities), ("REG", WORLD.sets.regions)]
    values = dict.fromkeys(("ESBD", "ESBM", "ESBV"), (sets, np.linspace(0.6, 3, 9).reshape(3, 3)))
    (folder / "default.prm").write_bytes(har(values | {"ESBM": (sets[:1], [2, 3, 9])}))
    (folder / "map.csv").write_text("\n".join(map(",".join, [("account", "into"), *GOODS.items()])))
    options = "--sam", folder, "--aggregate", folder / "map.csv", "--params", folder / "default.prm"
    assert run("new", "globe", "-o", folder / "world.xlsx", *options) == 0
    return folder


@pytest.fixture
def book(files, tmp_path):
    return shutil.copy(files / "world.xlsx", tmp_path / "world.xlsx")


def shown(book, *cells):
    file = FileBook(book)
    return [file.values(parse_area(at) or file.find(at))[0][0] for at in cells]


def assert_solves_as(book, model):
    assert run("solve", book, "--scenario", "free-trade", "--csv", book.with_suffix(".csv")) == 0
    expected = model.solve(scenario="free-trade").to_frame().astype(object).fillna("").to_dict("records")
    found = read_results(book.with_suffix(".csv"))
    unguarded = {tuple(label.removeprefix("'") for label in at): values for at, values in found.items()}
    assert largest_gap(unguarded, by_variable(expected)) < 1e-9


@pytest.fixture(scope="module")
def opened(files):
    return FileBook(files / "world.xlsx")


def complaint(file, entries):
    """What reading the data says after these edits, which are then undone."""
    before = {parse_area(at).cell(0, 0): file.contents(parse_area(at))[0][0] for at in entries}
    file.write(dict(zip(before, entries.values(), strict=True)))
    with pytest.raises(InputError) as error:
        read_world(file, GLOBE, Record(file)).prepared(file)
    file.write(before)
    return str(error.value)


def test_a_new_mapping_rebuilds_the_model_and_keeps_what_is_the_users(files, book, capsys):
    assert shown(book, "Mapping!J7") == ["goods"]  # the activity follows its commodity
    own = openpyxl.load_workbook(book)
    own.create_sheet("Mine")["A1"] = "=sigmac_s03_r01*2"
    own["Mapping"]["A20"] = "my note"
    own.save(book)
    type_in(book, {"Mapping!B9": "r02", "Mapping!F7": "farm", "sigmac_s03_r01": 2.0, "omegat_s03_r01": 0.7})
    assert shown(book, "ModelStatus")[0].startswith("INPUTS HAVE CHANGED")
    assert run("init", book) == 0
    said = capsys.readouterr().out
    assert "not carried over" not in said
    assert "except in 1 cell that you changed" in said
    assert shown(book, "Mine!A1", "Mapping!A20", "Mapping!C9") == [4, "my note", "r02"]
    into = GOODS | {"s01": "farm", "r01": "r01", "r02": "r02", "r03": "r02"}
    chosen = {"sigmac": {"s03,r01": 2}, "omegat": {"s03,r01": 0.7}}
    assert_solves_as(book, calibrate("globe", files, aggregate=into, params=files / "default.prm", **chosen))


def test_a_pasted_sam_takes_the_place_of_the_old(book, tmp_path, capsys):
    other = world(2, 1, 2, seed=5)
    other = replace(other, sets=replace(other.sets, regions=("=1+1", "007")))
    pasted = openpyxl.load_workbook(book)
    for number, line in enumerate(lines(other), 2):
        for column, value in enumerate(line, 1):
            pasted["Data"].cell(number, column, value).data_type = "n" if column == 4 else "s"
    pasted.save(book)
    assert run("init", book) == 2
    assert "delete the old lines below it" in capsys.readouterr().err
    pasted["Data"].delete_rows(number + 1, 1000)
    pasted["Mapping"]["F8"] = "s02"
    pasted.save(book)
    assert run("solve", book) == 2
    assert "Click Initialize" in capsys.readouterr().err
    assert run("init", book) == 0
    assert "The Elasticities sheet was not used" in capsys.readouterr().out
    assert FileBook(book).values(parse_area("Mapping!A7:B8")) == [["=1+1", "=1+1"], ["007", "007"]]
    assert_solves_as(book, calibrate("globe", other, aggregate={"s01": "goods", "s02": "s02"}))


def test_a_rebuild_may_change_how_the_model_is_shown(files, book, monkeypatch, capsys):
    """Here the model is too large for formulas once its commodities are apart."""
    count = kinds._equations(GLOBE.define(Record(FileBook(book)).sectors, 0))
    monkeypatch.setattr(kinds, "MOST_REGIONAL_EQUATIONS", count)
    for name, listed in (("s01", True), ("goods", False)):
        type_in(book, {"Mapping!F7": name})
        assert run("init", book) == 0
        assert "Check" not in capsys.readouterr().out
        saved = openpyxl.load_workbook(book, read_only=True)
        assert (saved["Shocks"].sheet_state == "visible") == ("Shocks" in saved.defined_names) == listed
        assert ("AddedEquations" in saved.defined_names) != listed
        saved.close()
    assert_solves_as(book, calibrate("globe", files, aggregate=GOODS, params=files / "default.prm"))


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Mapping!B8": None}, 'Mapping!B8: region "r02" is not assigned.'),
        ({"Mapping!A8": None, "Mapping!B8": None}, "does not assign the region r02."),
        (
            {"Mapping!A10": "r01", "Mapping!B10": "x"},
            'region "r01" is assigned to both r01 (Mapping!B7) and x',
        ),
        ({"Mapping!B8": "r01"}, "Mapping!B8: the mapping or the SAM has changed. Click Initialize"),
        ({"Data!D6": 1.0}, "Data!D6: the SAM does not balance"),
        ({"Data!D6": 1.0}, "put yes in Mapping!B4"),
        ({"Data!D6": "lots"}, 'Data!D6: "lots" is not a number'),
    ],
)
def test_a_mistake_is_named_by_its_cell(opened, entries, message):
    assert message in complaint(opened, entries)


def test_amounts_may_change_without_a_rebuild_and_be_balanced(book):
    file = FileBook(book)
    before = read_world(file, GLOBE, Record(file)).prepared(file)
    cell = parse_area("Data!D6")
    file.write({cell.cell(0, 0): 1.2 * file.values(cell)[0][0], file.find("Balance").cell(0, 0): "yes"})
    after = read_world(file, GLOBE, Record(file)).prepared(file)
    assert 1.01 < after.use[0, 0, 0] / before.use[0, 0, 0] < 1.2
    assert largest_imbalance(after) < 1e-13


def test_of_data_too_large_for_a_workbook_the_sheet_holds_the_aggregate(files, monkeypatch):
    options = {"aggregate": files / "map.csv", "params": files / "default.prm"}
    monkeypatch.setattr(new_world, "MOST_DETAILED_LINES", 200)
    whole = new_world.new_source(GLOBE, WORLD, "large")
    assert whole.world.sets == WORLD.sets and "its aggregate" not in whole.about[0][1]
    monkeypatch.setattr(new_world, "MOST_LINES", 200)
    source = new_world.new_source(GLOBE, WORLD, "large", **options)
    assert source.world.sets.commodities == ("goods", "s03")
    assert {row[1] for row in source.world.elasticities} == {"goods", "s03"}
    assert "commodity goods: s01 and s02" in source.world.report
    assert "So the Data sheet has its aggregate" in source.about[0][1]
    with pytest.raises(InputError, match=r"a workbook holds 200\. Aggregate it further"):
        new_world.new_source(GLOBE, WORLD, "large")


def test_a_changed_elasticity_is_not_passed_over(book, capsys):
    line = FileBook(book).find("xlcge_elasticities")
    first, below = line.cell(0, 3), line.bottom + 1
    name, member, region, value, into, *_ = FileBook(book).values(line)[0]
    (before,) = shown(book, f"{name}_{into}_{region}")
    type_in(book, {str(first): value + 4, f"Elasticities!A{below + 2}": "From version 11"})
    assert run("solve", book) == 2
    error = capsys.readouterr().err
    assert str(first) in error and "Click Initialize" in error
    assert run("init", book) == run("solve", book) == 0
    assert shown(book, f"{name}_{into}_{region}")[0] > before + 0.1
    type_in(
        book,
        {
            f"Elasticities!{c}{below}": each
            for c, each in zip("ABCD", (name, member, region, 2.0), strict=True)
        },
    )
    assert run("solve", book) == 2
    assert f"Elasticities!D{below}: this elasticity is also given in {first.a1}" in capsys.readouterr().err


def test_a_line_below_the_mapping_is_read(opened):
    row = opened.find("xlcge_members_r").bottom + 2
    entries = {f"Mapping!A{row}": WORLD.sets.regions[0], f"Mapping!B{row}": "elsewhere"}
    assert complaint(opened, entries).startswith(f"Mapping!B{row}: ")
