from dataclasses import replace

import numpy as np
import pytest

import xlcge
from tests.sam.economies import (
    CONVENTIONS,
    cell,
    from_cells,
    hosoe,
    regional_household,
    scrambled,
    supply_use,
    two_level,
)
from tests.support.cambodia import import_sam, prepare
from xlcge.errors import InputError, NoSolution
from xlcge.models.cambodia.accounts import LABELS, arrange
from xlcge.sam.aggregate import aggregate
from xlcge.sam.matrix import Sam
from xlcge.sam.read import read_grid, read_sam, regions, sam_from_grid
from xlcge.sam.roles import gdp

ROLES = {
    "farm": "activity", "rice": "commodity", "straw": "commodity", "trade": "sector", "trc": "margin",
    "work": "labour", "home": "household", "state": "government", "sales": "indtx", "duty": "imptx",
    "save": "investment", "world": "bop",
}  # fmt: skip
CELLS = {
    ("farm", "rice"): 75, ("farm", "straw"): 25, ("farm", "home"): 20, ("work", "farm"): 100, ("rice", "farm"): 20,
    ("trc", "rice"): 10, ("trade", "trc"): 10, ("work", "trade"): 10, ("world", "rice"): 40, ("duty", "rice"): 5,
    ("sales", "rice"): 10, ("rice", "home"): 80, ("rice", "world"): 40, ("straw", "state"): 15, ("straw", "save"): 10,
    ("home", "work"): 110, ("home", "world"): 7, ("state", "sales"): 10, ("state", "duty"): 5, ("save", "home"): 17,
    ("world", "save"): 7,
}  # fmt: skip


def by_hand(cells=CELLS, roles=ROLES):
    return replace(from_cells(cells, roles), roles=tuple(roles.values()))


def with_typo(sam, receiver, payer, amount):
    values = sam.values.copy()
    values[sam.labels.index(receiver), sam.labels.index(payer)] += amount
    return replace(sam, values=values)


def test_a_fold_worked_by_hand():
    result = import_sam(by_hand())
    # Rice takes 3/4 of the farm. Its sales tax is a tenth of the 115 that is bought at home, less 15 grown there.
    taxed = 10 / 115
    expected = {
        ("lab", "rice"): 75, ("lab", "straw"): 25, ("lab", "trade"): 10, ("trade", "rice"): 10,
        ("rice", "rice"): 15 * (1 - taxed), ("indtx", "rice"): 15 * taxed,
        ("rice", "straw"): 5 * (1 - taxed), ("indtx", "straw"): 5 * taxed,
        ("rice", "hh"): 95 * (1 - taxed), ("indtx", "hh"): 95 * taxed, ("straw", "hh"): 5,
        ("row", "rice"): 40, ("imptx", "rice"): 5, ("rice", "row"): 40, ("straw", "gov"): 15, ("straw", "inv"): 10,
        ("hh", "lab"): 110, ("gov", "indtx"): 10, ("gov", "imptx"): 5, ("inv", "hh"): 10, ("inv", "row"): 7,
        ("row", "inv"): 7,
    }  # fmt: skip
    np.testing.assert_allclose(
        result.prepared.values, from_cells(expected, ("rice", "straw", "trade", *LABELS)).values
    )
    amounts = {step.rule.split()[0]: step.amount for step in result.report.steps}
    assert amounts == {"Trade": 10, "Activities": 100, "An": 25, "Home": 20, "Sales": 10, "Remittances": 7}
    assert [(total.name, total.before) for total in result.report.totals] == [
        ("GDP", 125), ("Exports", 40), ("Imports", 40), ("Tariffs", 5), ("Tax revenue", 15)
    ]  # fmt: skip


@pytest.mark.parametrize("seed", range(16))
def test_folding_keeps_balance_gdp_trade_and_taxes(seed):
    result = import_sam(CONVENTIONS[seed % 4](seed, 4 + seed))
    assert np.abs(result.prepared.gaps).max() < 1e-14 * gdp(result.prepared)
    reexports = sum(step.amount for step in result.report.steps if step.rule.startswith("Re-exports"))
    for total in result.report.totals:
        netted = reexports if total.name in ("Exports", "Imports") else 0
        assert total.after + netted == pytest.approx(total.before, rel=1e-13), total.name
    assert np.array_equal(prepare(aggregate(result.detailed, result.into)).values, result.prepared.values)


@pytest.mark.slow
@pytest.mark.parametrize("make", CONVENTIONS)
def test_any_convention_solves_without_labels_or_roles(make):
    model = xlcge.calibrate("cambodia", replace(scrambled(make(7), 7), roles=()))
    assert np.isfinite(model.solve("tm=0").to_frame()["value"]).all()


def test_export_accounts_join_their_commodities_with_or_without_names():
    sam = two_level(0)
    named, nameless = (
        arrange(sam),
        arrange(replace(sam, labels=tuple(f"{'q' * i}z" for i in range(len(sam.labels))))),
    )
    assert named.labels == ("I.SA", "I.SB", "I.SC", "I.SD", *LABELS)
    assert cell(named, "I.SB", "row") == cell(sam, "X.SB", "AG.ROW")
    assert np.array_equal(named.values, nameless.values)


def test_an_import_account_joins_the_commodity_that_it_supplies():
    cells = {
        cell: amount for cell, amount in CELLS.items() if cell not in (("world", "rice"), ("duty", "rice"))
    }
    cells |= {("m-rice", "rice"): 45, ("world", "m-rice"): 40, ("duty", "m-rice"): 5}
    split = arrange(by_hand(cells, ROLES | {"m-rice": "commodity"}))
    assert np.array_equal(split.values, arrange(by_hand()).values)


def test_taxes_paid_to_a_regional_household_stay_taxes():
    sam = regional_household(0)
    result = import_sam(sam).prepared
    assert result.labels == ("d_AGR", "d_MFG", "d_SER", *LABELS)
    assert cell(result, "gov", "imptx") == pytest.approx(cell(sam, "REGHOUS", "tmm_World"))
    assert cell(result, "gov", "indtx") == pytest.approx(cell(sam, "REGHOUS", "SALTAX"))
    assert cell(result, "row", "d_MFG") == cell(sam, "ww_World", "m_MFG")


def test_doubtful_roles_are_noted_on_the_way_to_the_model():
    notes = arrange(replace(scrambled(hosoe(0), 0), roles=())).notes
    assert any(note.startswith("Check this role.") and "labour from capital" in note for note in notes)


def test_a_subsidy_in_the_mirror_cell_is_a_negative_tax():
    cells = CELLS | {("rice", "aid"): 4, ("aid", "state"): 4, ("rice", "world"): 36, ("state", "world"): 4}
    sam = import_sam(by_hand(cells, ROLES | {"aid": "exptx"})).prepared
    assert (cell(sam, "exptx", "rice"), cell(sam, "gov", "exptx"), cell(sam, "rice", "row")) == (-4, -4, 36)


def test_margins_of_foreign_carriers_are_imports():
    cells = CELLS | {("ship", "rice"): 3, ("world", "ship"): 3, ("rice", "world"): 43}
    assert cell(import_sam(by_hand(cells, ROLES | {"ship": "margin"})).prepared, "row", "rice") == 43


def test_a_sector_may_share_a_name_with_one_of_the_models_accounts():
    sam = hosoe(0)
    assert arrange(replace(sam, labels=("Marg", *sam.labels[1:]))).labels[0] == "Marg_s"


@pytest.mark.parametrize("at", [("rice", "home"), ("work", "farm"), ("trade", "trc"), ("farm", "rice")])
def test_a_typo_is_named_in_the_users_own_accounts(at):
    sam = with_typo(by_hand(), *at, 1)
    place = sam.where(*map(sam.labels.index, at))
    for attempt in (import_sam, lambda sam: prepare(arrange(sam))):
        with pytest.raises(InputError, match=rf"^{place}: .*typo in cell \({at[0]}, {at[1]}\)"):
            attempt(sam)
    result = import_sam(sam, balance=True)
    assert np.abs(result.detailed.gaps).max() < 1e-12
    assert result.report.changes


def test_gaps_that_cancel_in_the_aggregate_pass_with_a_warning():
    sam = with_typo(hosoe(0), "G0", "G1", 30)
    result = import_sam(sam, {"G0": "both", "G1": "both"})
    assert result.detailed.gaps[:2] == pytest.approx([30, -30])
    assert "typo in cell (G0, G1)" in result.report.notes[0]


def test_a_rounded_sam_with_a_tiny_activity():
    sam = supply_use(0, 8)
    sam = replace(
        sam,
        values=np.pad((sam.values * 10).round(), (0, 1)),
        labels=(*sam.labels, "tiny"),
        roles=(),
        locate=None,
    )
    result = import_sam(with_typo(sam, "tiny", "c-2", 1))
    assert "tiny were dropped" in result.report.notes[0]
    assert len(result.prepared.labels) == 8 + len(LABELS)
    # The workbook sees only the numbers.
    assert not prepare(Sam(result.prepared.labels, result.prepared.values)).notes


@pytest.mark.parametrize("prefix", ["a-", "c-"])
def test_sectors_are_aggregated_by_activity_or_by_commodity(prefix):
    into = {f"{prefix}{i}": "farm" if i < 2 else "rest" for i in range(6)} | {"hhd-0": "hh", "flab": "work"}
    result = import_sam(supply_use(0), into)
    assert result.prepared.labels == ("farm", "rest", *LABELS)
    assert [result.into[f"c-{i}"] for i in range(3)] == ["farm", "farm", "rest"]


@pytest.mark.parametrize(
    ("into", "message"),
    [
        ({"G0": "gov"}, "one of the model's other accounts"),
        ({"G0": "a", "LAB": "a"}, "cannot join the sector"),
        ({"G0": " "}, "into nothing"),
    ],
)
def test_mistakes_in_an_aggregation(into, message):
    with pytest.raises(InputError, match=message):
        import_sam(hosoe(0), into)


def test_a_sam_without_households_is_refused():
    with pytest.raises(InputError, match=r"No household was found.*--accounts"):
        arrange(by_hand(roles=ROLES | {"home": "enterprise"}))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "kenya-2019.csv", "indonesia-2018.csv", "japan-2005.csv", "zimbabwe-2013.xlsx", "thailand-2006.csv",
        "mongolia-2008.dat", "thailand-2001-gtap57.csv",
    ],
)  # fmt: skip
def test_published_sams_solve(shared, name):
    result = import_sam(read_sam(shared / "data" / "sams" / name), balance="gtap57" in name)
    assert result.report.totals[0].after == pytest.approx(result.report.totals[0].before, rel=1e-3)
    model = xlcge.calibrate("cambodia", result.prepared)
    for setting in ("tm=0", "wpm*=0.95"):
        assert np.isfinite(model.solve(setting).to_frame()["value"]).all()


def test_the_thai_sam_balances_only_as_an_aggregate(shared):
    sam = read_sam(shared / "data" / "sams" / "thailand-2001-gtap57.csv")
    with pytest.raises(InputError, match=r"wtp pays 504.*balance=True"):
        xlcge.calibrate("cambodia", sam)
    two = import_sam(
        sam, {label: "agr" if i < 14 else "oth" for i, label in enumerate(sam.labels[:57])}
    ).prepared
    reference = arrange(read_sam(shared / "reference" / "cambodia" / "thailand.sam.csv"))
    np.testing.assert_allclose(two.values[:5, :2], reference.values[:5, :2], atol=0.5)


@pytest.mark.slow
def test_all_65_regions(shared):
    grid = read_grid(shared / "data" / "sams" / "gtap5-65-regions-long.csv")
    unsolved = []
    for region in regions(grid):
        sam = sam_from_grid(grid, region=region)
        try:
            xlcge.calibrate("cambodia", sam).solve("tm=0")
        except NoSolution:
            unsolved.append(region)
            xlcge.calibrate("cambodia", sam, sigmak=0.5).solve("tm=0")
    assert (len(regions(grid)), unsolved) == (65, ["jpn", "che"])


@pytest.mark.slow
def test_costa_rica_is_refused(shared):
    with pytest.raises(InputError, match=r"AG\.row pays 9,831,697 more than it receives"):
        import_sam(read_sam(shared / "data" / "pep" / "costa-rica-unbalanced.xlsx"))
