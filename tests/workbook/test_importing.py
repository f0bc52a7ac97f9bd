"""A published SAM in a workbook: its report, its roles and its regions."""

import csv

import pytest

import xlcge
from tests.support.books import (
    Saved,
    assert_equilibrium,
    assert_saved_values_hold,
    read_results,
    run,
    type_in,
)
from tests.support.economies import random_sam, write_sam
from tests.support.references import by_variable, largest_gap
from xlcge.errors import InputError
from xlcge.models.catalogue import family
from xlcge.sam.files import read_grids
from xlcge.sam.tables import parameter_table
from xlcge.workbook.data import imports

# Large workbooks are slow, so the other published SAMs are solved in Python, in tests/models/test_fold.py.
PUBLISHED = {"kenya-2019.csv": [], "japan-2005.csv": [], "gtap5-65-regions-long.csv": ["--region", "tha"]}


def write(path, *lines):
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def role_cell(path, account, column=2):
    saved = Saved(path)
    row = [row[0] for row in saved.rows("xlcge_accounts")].index(account)
    return str(saved.area("xlcge_accounts").cell(row, column))


@pytest.fixture
def regional(tmp_path):
    """Three regions of the same sectors, of which the last has a typo."""
    with (tmp_path / "world.csv").open("w", newline="") as file:
        lines = csv.writer(file)
        lines.writerow(["region", "row", "column", "value"])
        for seed, region in enumerate(["north", "=south", "east"]):
            sam = random_sam(2, seed)
            sam.values[0, 1] += 5 * (region == "east")
            for (i, j), amount in zip(
                zip(*sam.values.nonzero(), strict=True), sam.values[sam.values != 0], strict=True
            ):
                lines.writerow([region, sam.labels[i], sam.labels[j], amount])
    assert (
        run(
            "new",
            "cambodia",
            "-o",
            tmp_path / "world.xlsx",
            "--sam",
            tmp_path / "world.csv",
            "--region",
            "North",
        )
        == 0
    )
    return tmp_path / "world.xlsx"


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_sam_becomes_a_workbook_that_solves(shared, tmp_path, capsys, name):
    path = tmp_path / "book.xlsx"
    assert run("new", "cambodia", "-o", path, "--sam", shared / "data/sams" / name, *PUBLISHED[name]) == 0
    assert run("solve", path, "--scenario", "zero-tariff", "--set", "wpm*=0.95") == 0
    assert float(capsys.readouterr().out.split("Walras check: ")[1].split()[0]) < 1e-9


@pytest.mark.slow
def test_the_report_reconciles_and_libreoffice_confirms(office, shared, tmp_path):
    path = tmp_path / "japan.xlsx"
    assert run("new", "cambodia", "-o", path, "--sam", shared / "data/sams/japan-2005.csv") == 0
    assert run("init", path) == run("check", path) == run("solve", path, "--scenario", "zero-tariff") == 0
    saved = Saved(path)
    totals = {row[0]: row[1:] for row in saved.rows("xlcge_import_totals")}
    assert totals["GDP"][0] == pytest.approx(saved["gdp0"], rel=1e-5)
    assert totals["Tariffs"][1] == pytest.approx(saved["rev_tariffs0"])
    assert not list(tmp_path.glob("*before*"))
    with office.open(path) as document:
        assert_equilibrium(document)
        assert_saved_values_hold(document, path)


@pytest.mark.slow
def test_an_unbalanced_sam_is_refused_and_nothing_is_written(shared, tmp_path, capsys):
    assert (
        run(
            "new",
            "cambodia",
            "-o",
            tmp_path / "a.xlsx",
            "--sam",
            shared / "data/pep/costa-rica-unbalanced.xlsx",
        )
        == 2
    )
    assert "AG.row pays" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_choosing_another_region(office, regional, tmp_path, capsys):
    type_in(regional, {"sigmam_a": 2.0})
    assert run("solve", regional) == 0
    with office.open(regional) as document:
        document.range("Region").getCellByPosition(0, 0).setString("=south")
        assert document.value("ModelStatus").startswith("INPUTS HAVE CHANGED")
        document.save(tmp_path / "south.xlsx")
    path = tmp_path / "south.xlsx"
    assert run("solve", path) == 2
    assert "Click Initialize" in capsys.readouterr().err
    assert run("init", path) == run("solve", path, "--set", "tm=0", "--csv", tmp_path / "south.csv") == 0
    expected = xlcge.calibrate("cambodia", random_sam(2, 1)).solve("sigmam_a=2", "tm=0").to_frame()
    assert largest_gap(read_results(tmp_path / "south.csv"), by_variable(expected.to_dict("records"))) < 1e-9
    assert not list(tmp_path.glob("*before*"))


@pytest.mark.slow
def test_saving_in_another_program_is_no_change(office, regional, tmp_path):
    with office.open(regional) as document:
        document.save(tmp_path / "saved.xlsx")
    assert run("solve", tmp_path / "saved.xlsx") == 0


@pytest.mark.slow
def test_a_region_with_a_typo_names_its_cell_and_can_be_balanced(regional, capsys):
    type_in(regional, {"Region": "east"})
    assert run("init", regional) == 2
    message = capsys.readouterr().err
    assert message.startswith("Data!D")
    assert "put yes in SAM!F3" in message
    type_in(regional, {"Balance": "yes"})
    assert run("init", regional) == run("solve", regional, "--scenario", "zero-tariff") == 0
    type_in(regional, {"Region": "west"})
    assert run("init", regional) == 2
    assert 'SAM!C3: there is no region "west"' in capsys.readouterr().err


@pytest.mark.slow
def test_a_corrected_role_and_a_group_take_effect_and_last(regional, capsys):
    land, capital = (sum(Saved(regional)[f"{name}_{s}0"] for s in "ao") for name in ("fd", "kd"))
    type_in(regional, {role_cell(regional, "fct"): "capital", role_cell(regional, "s2", 3): "Modern"})
    assert Saved(regional)["ModelStatus"].startswith("INPUTS HAVE CHANGED")
    assert run("init", regional) == 0
    assert Saved(regional)["TK0"] == pytest.approx(land + capital)
    type_in(regional, {"Region": "north ", "Balance": "yes"})
    assert run("init", regional) == run("solve", regional, "--set", "tm[modern]=0") == 0
    saved = Saved(regional)
    assert (saved["fd_a0"], saved["tm_o"], saved["tm_a"] > 0) == (0, 0, True)
    type_in(regional, {role_cell(regional, "kap"): "captial"})
    assert run("init", regional) == 2
    assert capsys.readouterr().err.startswith(role_cell(regional, "kap"))


@pytest.mark.slow
def test_a_folder_with_accounts_and_parameters_and_an_aggregation(tmp_path):
    folder, path = tmp_path / "country", tmp_path / "book.xlsx"
    folder.mkdir()
    write_sam(random_sam(4), folder / "sam.csv")
    write(folder / "accounts.csv", "account,role,group", "fct,labour,", "s1,sector,farms", "s2,sector,farms")
    write(
        folder / "parameters.csv",
        "name,index1,index2,value",
        "sigmam,,,3",
        "sigmam,farms,,1.5",
        "epse,s4,,inf",
    )
    joins = write(tmp_path / "joins.csv", "account,into", "s1,crops", "s2,crops")
    assert run("new", "cambodia", "-o", path, "--sam", folder, "--aggregate", joins) == 0
    saved = Saved(path)
    assert [saved[name] for name in ("sigmam_crops", "sigmam_s3", "epse_s4", "fd_s30")] == [1.5, 3, "inf", 0]
    assert saved.area("BaseSAM").shape == (18, 18)


@pytest.mark.slow
def test_the_example_can_be_aggregated_otherwise(tmp_path):
    sectors = Saved("workbooks/cambodia.xlsx").rows("AggMat!A2:A58")
    joins = write(
        tmp_path / "joins.csv", *(f"{s},{'rice' if s == 'pdr' else 'rest'}" for (s,) in sectors if s != "wap")
    )
    assert run("new", "cambodia", "-o", tmp_path / "a.xlsx", "--aggregate", joins) == 0
    assert Saved(tmp_path / "a.xlsx").rows("AggMat!C1:F1") == [["rice", "rest", "wap", "lab"]]


@pytest.mark.slow
def test_the_sam_commands(tmp_path, capsys):
    sam = random_sam(3)
    sam.values[0, 1] += 3
    bad, good, small = write_sam(sam, tmp_path / "bad.csv"), tmp_path / "good.xlsx", tmp_path / "small.csv"
    assert run("sam", "check", bad) == 1
    assert "typo in cell (s1, s2)" in capsys.readouterr().out
    assert run("sam", "balance", bad, "-o", good, "--method", "ras") == run("sam", "check", good) == 0
    assert run("sam", "balance", bad, "-o", bad) == 2
    assert (
        run("sam", "aggregate", good, "--aggregate", write(tmp_path / "j.csv", "s1,a", "s2,a"), "-o", small)
        == 0
    )
    assert xlcge.read_sam(small).labels[:2] == ("a", "s3")


@pytest.mark.slow
def test_loading_again_keeps_aggmat_and_says_that_basesam_was_replaced(tmp_path, capsys):
    path, sam = tmp_path / "book.xlsx", random_sam(1)
    assert run("new", "cambodia", "-o", path, "--sam", write_sam(sam, tmp_path / "sam.csv")) == 0
    land_to_capital = {"AggMat!F5": 0.0, "AggMat!E5": 1.0}
    type_in(path, land_to_capital | {"BaseSAM!B2": 1.0, "Data!A2": "goods", "Data!B1": "goods"})
    assert run("init", path) == 0
    printed = capsys.readouterr().out
    assert "rebuilt for goods" in printed
    assert "on BaseSAM were replaced" in printed
    rents = sum(sam.values[sam.labels.index(factor)].sum() for factor in ("kap", "fct"))
    assert Saved(path)["TK0"] == pytest.approx(rents)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("name,sector,value", "sigmam,agr,2"), 'Head its column "index1"'),
        (("name,index1,value", "sigmam,agr,1,5", "sigmax,agr,2", "epse,agr,2"), "Write it as 1.5"),
    ],
)
def test_no_part_of_a_parameter_is_passed_over(tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        parameter_table(read_grids(write(tmp_path / "parameters.csv", *lines)))


def test_a_mapping_without_lines_is_said_to_do_nothing(tmp_path):
    model, mapping = family("cambodia"), write(tmp_path / "map.csv", "account,into")
    done = imports.from_sam(model, model.example(), mapping)
    assert "map.csv has no lines below its headings" in str(done.result.report)
