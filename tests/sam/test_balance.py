from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.sam.economies import CONVENTIONS, cell, circuit, hosoe, small, supply_use
from xlcge.errors import InputError
from xlcge.sam import commands
from xlcge.sam.aggregate import aggregate
from xlcge.sam.balance import METHODS, cross_entropy, ras, settle
from xlcge.sam.check import judge
from xlcge.sam.read import read_sam
from xlcge.sam.roles import gdp, having


def noisy(sam, seed, spread=0.1):
    return replace(
        sam, values=sam.values * np.random.default_rng(seed).lognormal(0, spread, sam.values.shape)
    )


def rounded(sam):
    return replace(sam, values=(sam.values * 10).round())


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_balancing_keeps_zeros_and_signs(method, seed):
    sam = noisy(CONVENTIONS[seed % 4](seed), seed, spread=0.1 + seed // 4)
    tax = sam.roles.index("imptx")
    sam.values[tax] *= -1
    sam.values[:, tax] *= -1
    result = settle(sam, force=True, method=method)
    assert np.abs(result.gaps).max() < 1e-14 * gdp(result)
    assert np.array_equal(np.sign(result.values), np.sign(sam.values))
    assert "largest changes" in result.notes[0]


def test_cross_entropy_finds_the_minimum_that_an_optimiser_finds():
    values = np.array([[0, 5.0, 2], [3, 1, -1], [4, 2, 0]])
    filled = values != 0

    def scaled(ratios):
        result = values.copy()
        result[filled] *= ratios
        return result

    best = minimize(
        lambda z: np.abs(values[filled]) @ (z * np.log(z) - z),
        np.ones(filled.sum()),
        bounds=[(0.01, None)] * filled.sum(),
        constraints={"type": "eq", "fun": lambda z: (scaled(z).sum(axis=0) - scaled(z).sum(axis=1))[1:]},
        tol=1e-14,
    )
    np.testing.assert_allclose(cross_entropy(values), scaled(best.x), atol=1e-5)


def test_ras_reaches_the_mean_of_each_accounts_totals():
    values = np.array([[1, 5.0, 2], [3, 1, -1], [4, 2, 3]])
    for axis in (0, 1):
        np.testing.assert_allclose(ras(values).sum(axis=axis), [8, 5.5, 6.5], rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_whole_numbers_are_rounding_and_so_is_their_aggregate(seed):
    sam = rounded(CONVENTIONS[seed % 4](seed, 30))
    goods = np.array(sam.labels)[having(sam, "sector", "commodity")]
    assert judge(sam).kind == "rounding"
    assert judge(aggregate(sam, dict.fromkeys(goods, "goods"))).kind == "rounding"


def test_a_typo_is_found_among_rounding_errors():
    sam = rounded(supply_use(0, 20))
    sam.values[sam.labels.index("c-3"), sam.labels.index("hhd-1")] += 90
    with pytest.raises(InputError, match=r"typo in cell \(c-3, hhd-1\)"):
        settle(sam)


def test_twenty_typed_as_twenty_one():
    with pytest.raises(InputError, match=r"\(indtx, hh\), which holds 21 and would balance at 20\."):
        settle(small(("indtx", "hh", 1)))


def test_both_cells_that_could_hold_a_typo_are_named():
    with pytest.raises(
        InputError, match=r"R0C1: .*\(agr, oth\), .* or in \(oth, agr\) at R1C0, .* balance at 49"
    ):
        settle(small(("agr", "oth", 9)))


def test_a_large_one_sided_account_cannot_be_balanced():
    with pytest.raises(InputError, match="zeros and signs kept: gift receives 50 more"):
        settle(small(("gift", "hh", 50)), force=True)


@pytest.mark.parametrize("seed", range(8))
def test_aggregation_keeps_balance_and_gdp(seed):
    sam, random = CONVENTIONS[seed % 4](seed, 9), np.random.default_rng(seed)
    merged = aggregate(
        sam, {label: f"{role}{random.integers(3)}" for label, role in zip(sam.labels, sam.roles, strict=True)}
    )
    assert len(merged.labels) < len(sam.labels)
    assert np.abs(merged.gaps).max() < 1e-14 * gdp(sam)
    assert gdp(merged) == pytest.approx(gdp(sam), rel=1e-14)


def test_check_describes_roles_totals_and_gaps():
    passed, text = commands.check(replace(small(*circuit(5, "agr", "row")), roles=("sector",) * 16))
    assert passed
    assert text.endswith("The SAM balances.")
    passed, text = commands.check(noisy(hosoe(0), 0))
    assert not passed
    assert "household     HOH" in text
    assert "does not balance" in text


def test_balance_and_aggregate_write_files(tmp_path):
    text = commands.balance_to_file(noisy(hosoe(0), 0), tmp_path / "balanced.csv", method="ras")
    assert "removed by RAS" in text
    balanced = read_sam(tmp_path / "balanced.csv")
    assert judge(balanced).kind == "balanced"
    (tmp_path / "map.csv").write_text("account,into\nG0,farm\nG1,farm\n")
    text = commands.aggregate_to_file(balanced, tmp_path / "map.csv", tmp_path / "small.xlsx")
    assert "12 accounts became 11." in text
    wages = cell(balanced, "LAB", "G0") + cell(balanced, "LAB", "G1")
    assert cell(read_sam(tmp_path / "small.xlsx"), "LAB", "farm") == pytest.approx(wages, rel=1e-15)
