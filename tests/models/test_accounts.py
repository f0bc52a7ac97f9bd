from dataclasses import replace

import numpy as np
import pytest

import xlcge
from tests.sam.economies import cell, circuit, small
from tests.support.cambodia import prepare
from xlcge.errors import InputError
from xlcge.models.cambodia.accounts import LABELS, arrange
from xlcge.sam.aggregate import aggregate
from xlcge.sam.read import read_sam
from xlcge.sam.roles import gdp


def prepared(sam, **options):
    """Prepare a SAM, checking what must hold whatever was done to it."""
    result = prepare(sam, **options)
    assert result.labels == sam.labels
    assert np.abs(result.gaps).max() <= 1e-14 * gdp(result)
    again = prepare(result)
    assert np.array_equal(again.values, result.values)
    assert again.notes == result.notes
    return result


def test_a_sam_that_needs_nothing_is_untouched():
    result = prepared(small())
    assert np.array_equal(result.values, small().values)
    assert not result.notes
    assert gdp(result) == 150 + 330 + 20 + 90 + 190 + 240 - 280


@pytest.mark.parametrize("name", ["thailand", "all-wedges", "missing-flows"])
def test_reference_sams_are_untouched(shared, name):
    sam = arrange(read_sam(shared / "reference" / "cambodia" / f"{name}.sam.csv"))
    assert sam.labels[-len(LABELS) :] == LABELS
    assert np.array_equal(prepared(sam).values, sam.values)


@pytest.mark.parametrize("scale", [1, 1e-6, 1e9])
def test_a_purchase_raised_by_one_is_a_typo(scale):
    sam = small(("agr", "hh", 1))
    with pytest.raises(InputError, match=r"R0C5: .*agr receives .* hh pays .*typo in cell \(agr, hh\)"):
        prepare(replace(sam, values=sam.values * scale))
    assert "cross-entropy" in prepared(sam, balance=True).notes[0]


@pytest.mark.parametrize("scale", [1, 1e-6, 1e9])
def test_rounding_is_removed_at_any_scale(scale):
    sam = small(("agr", "hh", 1), ("lab", "oth", 1), ("inv", "row", -1))
    result = prepared(replace(sam, values=sam.values * scale))
    assert result.notes[0].startswith("Rounding gaps")
    assert np.array_equal(np.sign(result.values), np.sign(sam.values))
    assert np.abs(result.values / scale - sam.values).max() < 1.5


def test_large_gaps_are_refused_at_any_scale():
    sam = small(("agr", "hh", 30), ("lab", "oth", 45))
    with pytest.raises(InputError, match="more than rounding"):
        prepare(replace(sam, values=sam.values * 1e-6))


def test_a_tiny_activity_without_costs_is_dropped():
    result = prepared(small(("tiny", "hh", 1)))
    assert cell(result, "tiny", "hh") == 0
    assert "tiny were dropped" in result.notes[0]


def test_reexports_are_netted_out():
    sam = small(
        *circuit(10, "gem", "lab", "hh"), *circuit(30, "gem", "row"), *circuit(20, "gem", "row", "inv", "hh")
    )
    result = prepared(sam)
    assert (cell(result, "gem", "row"), cell(result, "row", "gem")) == (10, 30)
    assert "Re-exports were netted out of exports and imports: 20 (gem)." in result.notes


@pytest.mark.slow
@pytest.mark.parametrize("receiver", ["agr", *LABELS])
def test_a_flow_in_any_cell_is_folded_or_refused(receiver):
    for payer in ("oth", *LABELS):
        sam = small(*circuit(2, payer, receiver))
        result = prepared(sam)
        assert np.array_equal(result.values, sam.values) or result.notes


def test_aggregating_keeps_the_layout():
    result = prepared(aggregate(small(), {"agr": "all", "OTH": "all"}))
    assert result.labels == ("all", *LABELS)
    assert cell(result, "all", "all") == 320


@pytest.mark.parametrize(
    ("changes", "expected", "note"),
    [
        (
            circuit(-45, "agr", "row"),
            {("row", "agr"): 0, ("agr", "row"): 20, ("prdtx", "agr"): 5},
            "Negative imports",
        ),
        (
            circuit(-70, "agr", "row") + circuit(40, "agr", "row", "inv"),
            {("row", "agr"): 20},
            "Negative exports",
        ),
        (
            circuit(-75, "agr", "kap", "hh"),
            {("kap", "agr"): 0, ("lab", "agr"): 88, ("fct", "agr"): 32},
            "Negative factor",
        ),
        (
            circuit(-160, "agr", "row", "inv", "hh") + circuit(160, "agr", "row", "inv"),
            {("agr", "inv"): 160},
            "Negative household",
        ),
        (circuit(-45, "agr", "oth"), {("oth", "agr"): 0, ("agr", "oth"): 20}, "Negative intermediate"),
        (
            circuit(6, "row", "hh", "inv"),
            {("hh", "row"): 0, ("inv", "hh"): 110, ("inv", "row"): 46},
            "Remittances",
        ),
        (circuit(4, "agr", "gov"), {("gov", "agr"): 0, ("prdtx", "agr"): 7}, "straight to government"),
        (
            circuit(4, "hh", "gov"),
            {("gov", "hh"): 0, ("hh", "gov"): 20, ("dirtx", "hh"): 50},
            "government's transfer",
        ),
    ],
)
def test_stated_treatments(changes, expected, note):
    result = prepared(small(*changes))
    assert {at: cell(result, *at) for at in expected} == pytest.approx(expected)
    assert any(note in sentence for sentence in result.notes)


def test_subsidies_and_negative_saving_and_stocks_are_left_alone():
    sam = small(
        *circuit(-130, "hh", "inv", "agr", "lab"),
        *circuit(130, "hh", "agr", "lab"),
        *circuit(-60, "hh", "dirtx", "gov"),
    )
    assert np.array_equal(prepared(sam).values, sam.values)


def test_a_subsidy_as_large_as_its_flow_is_refused():
    with pytest.raises(InputError, match="R13C0: imptx of -40 on agr's imports of 40 leaves a price of zero"):
        prepare(small(*circuit(-42, "agr", "imptx", "gov")))


def test_exports_out_of_stocks_are_refused():
    with pytest.raises(InputError, match="gem exports 30, more than its output of 10"):
        prepare(
            small(
                *circuit(10, "gem", "lab", "hh", "inv"),
                ("gem", "row", 30),
                ("row", "inv", 30),
                ("gem", "inv", -30),
            )
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_whatever_is_accepted_is_reproduced_by_the_model(seed):
    random = np.random.default_rng(seed)
    loops = [random.choice(["agr", "oth", "new", *LABELS], 3, replace=False).tolist() for _ in range(4)]
    sam = small(*(change for loop in loops for change in circuit(random.uniform(-2, 3), *loop)))
    try:
        result = prepared(sam)
    except InputError as error:
        assert "Aggregate it" in str(error) or "price of zero" in str(error)
    else:
        frame = xlcge.calibrate("cambodia", result).solve().to_frame()
        np.testing.assert_allclose(frame["value"], frame["base"], rtol=1e-9, atol=1e-9)


def test_an_aggregate_in_the_models_layout_is_not_folded_again():
    sam = prepare(small(("row", "row", 7)))
    result = arrange(replace(sam, roles=(*sam.roles[:-1], "partner")))
    assert np.array_equal(result.values, sam.values)
