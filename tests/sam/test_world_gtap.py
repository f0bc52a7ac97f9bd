import csv
from dataclasses import replace

import numpy as np
import pytest

from tests.support.har import gtap_headers, har
from tests.support.worlds import assert_same, largest_imbalance, world
from xlcge import calibrate, read_sam
from xlcge.errors import InputError
from xlcge.sam.read import sheets_with_a_sam
from xlcge.sam.world.aggregate import aggregate
from xlcge.sam.world.cells import lines

SINGLE = 1e-6  # of GDP: what single precision leaves


@pytest.fixture(scope="module")
def made_up():
    return world(5, 3, 4, services=2, sparse=0.3)


def read(folder, headers, **layout):
    (folder / "BASEDATA.HAR").write_bytes(har(headers, **layout))
    return read_sam(folder)


def test_gtaps_file_has_no_sheets_to_choose_among(tmp_path, made_up):
    read(tmp_path, gtap_headers(made_up, classic=True))
    assert sheets_with_a_sam(tmp_path / "BASEDATA.HAR") == []


def test_the_sam_of_gtap_3x3_is_the_reference(shared):
    with (shared / "reference/globe/3x3.sam.csv").open() as file:
        expected = {tuple(line[:3]): float(line[3]) for line in list(csv.reader(file))[1:]}
    found = {line[:3]: line[3] for line in lines(read_sam(shared / "data/gtap/3x3"))}
    assert list(found) == list(expected)
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["5x5", "2x3-v7/basedata.har"])
def test_gtaps_own_files_balance_without_a_note(shared, name):
    sam = read_sam(shared / "data/gtap" / name)
    assert largest_imbalance(sam) < 1e-13
    assert sam.notes == ()


@pytest.mark.parametrize("classic", [True, False])
@pytest.mark.parametrize("sparse", [True, False])
def test_a_world_comes_back_from_its_headers(tmp_path, made_up, classic, sparse):
    sam = read(tmp_path, gtap_headers(made_up, classic=classic), sparse=sparse, most=17)
    assert_same(sam, made_up, SINGLE)
    assert largest_imbalance(sam) < 1e-13
    assert sam.notes == ()


def test_a_rectangular_make_matrix_is_kept_and_solves(tmp_path, made_up):
    joint = aggregate(made_up, {f"a:s0{i}": name for i, name in enumerate("xxyzz", 1)})
    sam = read(tmp_path, gtap_headers(joint, classic=False))
    assert sam.make.shape == (3, 5, 4)
    assert_same(sam, joint, SINGLE)
    assert calibrate("globe", sam).solve(scenario="free-trade").to_frame().value.notna().all()


def test_a_header_may_list_its_labels_in_another_order_and_case(tmp_path, made_up):
    headers = gtap_headers(made_up, classic=True)
    (goods, (name, regions)), values = headers["VDPA"]
    headers["VDPA"] = [goods, (name, [each.upper() for each in regions[::-1]])], values[:, ::-1]
    assert_same(read(tmp_path, headers), made_up, SINGLE)
    headers["VDPA"] = [goods, (name, ["other", *regions[1:]])], values
    with pytest.raises(InputError, match="dimension 2 of header VDPA has other, r02"):
        read(tmp_path, headers)


@pytest.mark.parametrize(
    ("classic", "name"), [(True, "VIMS"), (True, "VDFM"), (False, "MAKB"), (False, "VTWR")]
)
def test_a_missing_header_is_named(tmp_path, made_up, classic, name):
    headers = gtap_headers(made_up, classic=classic)
    del headers[name]
    with pytest.raises(InputError, match=rf"BASEDATA.HAR: it lacks header {name}\."):
        read(tmp_path, headers)


def test_other_files_of_gtap_are_told_apart(tmp_path):
    (tmp_path / "sets.har").write_bytes(har({"POP": ([], 1.0)}))
    with pytest.raises(InputError, match=r"the folder has sets\.har, but no basedata\.har"):
        read_sam(tmp_path)
    with pytest.raises(InputError, match="neither header VDFM nor VDFB"):
        read_sam(tmp_path / "sets.har")


@pytest.mark.slow
@pytest.mark.parametrize("classic", [True, False])
@pytest.mark.parametrize("exported", [True, False])
def test_a_commodity_that_is_not_produced_has_no_home_sales_and_solves(tmp_path, made_up, classic, exported):
    sam = replace(made_up, **{name: block.copy() for name, block in made_up.blocks.items()})
    sam.make[0, :, 1] = sam.use[:, 0, 1] = sam.factor_use[:, 0, 1] = sam.factor_use_tax[:, 0, 1] = 0
    for flows in (sam.trade, sam.tariff, sam.export_tax, *sam.margins):
        flows[0, 1] *= 1e-6 * exported
    closed = read(tmp_path, gtap_headers(sam, classic=classic))
    assert largest_imbalance(closed) < 1e-12
    assert not closed.make[0, :, 1].any()
    assert closed.make[:, 0, 1].any() == exported
    assert closed.home_sales[0, 1] == pytest.approx(0, abs=1e-12)
    assert "the sales tax took the gap: s01 in r02" in " ".join(closed.notes)
    assert calibrate("globe", closed).solve("TM*=0.9").to_frame().value.notna().all()


def test_data_that_close_only_on_a_large_gap_are_doubted(tmp_path, made_up):
    headers = gtap_headers(made_up, classic=True)
    headers["SAVE"] = headers["SAVE"][0], made_up.saving[0] + np.array([0, 0, 5e4, 0])
    assert "saving in r03 differs from header SAVE by -50,000" in read(tmp_path, headers).notes[0]


@pytest.mark.parametrize(("name", "paid"), [("CAPITAL", True), ("Kap", True), ("Machines", False)])
def test_depreciation_falls_on_capital_or_else_stays_in_saving(tmp_path, made_up, name, paid):
    renamed = replace(made_up, sets=replace(made_up.sets, factors=("f1", "f2", name)))
    sam = read(tmp_path, gtap_headers(renamed, classic=False))
    assert sam.depreciation.any(axis=1).tolist() == [False, False, paid]
    assert len(sam.notes) == (name != "CAPITAL")
