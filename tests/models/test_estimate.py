import hashlib
import re
import subprocess
import sys

import numpy as np
import pytest

from xlcge.models.cambodia import accounts
from xlcge.models.cambodia.estimate import (
    PROVENANCE,
    TEN_SECTORS,
    TWO_SECTORS,
    assumed,
    balancing,
    build,
    estimate,
    published,
)
from xlcge.models.cambodia.estimate.notation import by_sector

SAM = estimate()
SECTORS = " ".join(SAM.labels[:57])
AGR, OTH = " ".join(SAM.labels[:14]), " ".join(SAM.labels[14:57])
FACTORS = "Unskl Skill Captl LandR natrs"
TAXES = "indtx prdtx imptx exptx dirtx"
BUYERS = f"{SECTORS} hhsld govnt invst"
GDP = 4529


def positions(rows, columns):
    return np.ix_(*([SAM.labels.index(label) for label in labels.split()] for labels in (rows, columns)))


def block(rows, columns):
    return SAM.values[positions(rows, columns)]


def paid(rows, columns):
    return block(rows, columns).sum()


def output(sectors):
    return paid(f"{SECTORS} {FACTORS} indtx prdtx", sectors)


def exactly(amount):
    return pytest.approx(amount, abs=1e-9)


def test_labels_are_those_of_a_gtap_sam(shared):
    header = (shared / "data/sams/thailand-2001-gtap57.csv").read_text().splitlines()[0]
    assert SAM.labels == tuple(header.split(",")[1:])


def test_every_account_has_its_own_description_and_the_role_of_its_model_account():
    assert len(set(SAM.labels)) == len(set(SAM.descriptions)) == len(SAM.roles) == 74
    expected = {label: role for label, role, _ in accounts.ACCOUNTS} | {"agr": "sector", "oth": "sector"}
    pairs = zip(SAM.labels, SAM.roles, strict=True)
    finer = {label: role for label, role in pairs if role != expected[TWO_SECTORS[label]]}
    assert finer == {"ROW": "partner", "natrs": "resource"}


def test_it_balances_exactly_in_thousands_of_dollars():
    thousands = np.rint(SAM.values * 1000)
    assert np.array_equal(thousands / 1000, SAM.values)
    assert np.array_equal(thousands.sum(axis=0), thousands.sum(axis=1))
    assert np.abs(SAM.gaps).max() < 1e-12 * GDP


def test_it_is_the_same_on_every_machine():
    # A change to the data changes this digest, and the figures in docs/cambodia-data.md with it.
    thousands = np.rint(SAM.values * 1000).astype("<i8")
    assert hashlib.sha256(thousands.tobytes()).hexdigest()[:16] == "6cde0cf8af04eaee"


@pytest.mark.parametrize("noise", [-3e-6, 3e-6])
def test_no_cell_is_close_enough_to_a_tie_for_arithmetic_noise_to_move_it(monkeypatch, noise):
    whole = balancing.whole
    for module in (balancing, build):
        monkeypatch.setattr(module, "whole", lambda amounts: whole(amounts + noise))
    assert np.array_equal(estimate().values, SAM.values)


def test_it_needs_neither_scipy_nor_pandas():
    code = (
        "import sys; from xlcge.models.cambodia.estimate import estimate; estimate();"
        "print(sorted({'scipy', 'pandas'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_only_the_models_cells_are_used():
    rest = SAM.values.copy()
    for rows, columns in [
        (SECTORS, f"{BUYERS} ROW"),
        (f"{FACTORS} prdtx imptx exptx ROW", SECTORS),
        ("indtx", BUYERS),
        ("hhsld", f"{FACTORS} govnt"),
        ("govnt", TAXES),
        ("dirtx depry", "hhsld"),
        ("invst", "hhsld govnt depry bop"),
        ("ROW", "bop"),
        ("bop", "ROW"),
    ]:
        rest[positions(rows, columns)] = 0
    assert not rest.any()


def test_only_government_saving_is_negative():
    assert [(SAM.labels[i], SAM.labels[j]) for i, j in np.argwhere(SAM.values < 0)] == [("invst", "govnt")]


@pytest.mark.parametrize("sector", SECTORS.split())
def test_a_sectors_flows_are_possible(sector):
    made, exports = output(sector), paid(sector, "ROW")
    assert (made > 0) == (paid(FACTORS, sector) > 0) == (paid("Captl", sector) > 0)
    assert exports < 0.98 * made or exports == made == 0
    assert paid("imptx", sector) <= 0.15 * paid("ROW", sector)
    assert paid("exptx", sector) <= 0.11 * exports
    assert paid("prdtx", sector) <= 0.11 * made
    assert paid("indtx", sector) <= 0.02 * paid(SECTORS, sector)


@pytest.mark.parametrize(
    ("rows", "columns", "amount"),
    [
        (f"{SECTORS} indtx", "hhsld", 3811),
        (f"{SECTORS} indtx", "govnt", 242),
        (f"{SECTORS} indtx", "invst", 1016),
        (SECTORS, "ROW", 2676),
        ("ROW", SECTORS, 3216),
        (f"{FACTORS} indtx prdtx imptx exptx", BUYERS, GDP),
        ("govnt", "indtx prdtx imptx exptx", 307),
        ("imptx", SECTORS, 99),
        ("invst", "depry", 423),
    ],
    ids=["C", "G", "I", "exports", "imports", "GDP", "indirect taxes", "customs", "depreciation"],
)
def test_published_totals_are_exact(rows, columns, amount):
    assert paid(rows, columns) == exactly(amount)


def test_income_tax_has_its_published_share():
    assert paid("govnt", "dirtx") / paid("govnt", TAXES) == pytest.approx(0.108, abs=1.5e-6)  # $500


@pytest.mark.parametrize("name", published.INDUSTRIES)
def test_value_added_and_labour_have_their_published_shares(name):
    industry = published.INDUSTRIES[name]
    sectors = " ".join(industry.sectors)
    for rows, share in [(FACTORS, industry.value_added), ("Unskl Skill", industry.labour)]:
        assert paid(rows, sectors) / paid(rows, SECTORS) == pytest.approx(share, abs=2e-5)
    # The published shares within finance sum to 0.996, and within transport to 0.9992.
    miss = {"finance": 3.4e-3, "transport and communication": 5e-4}.get(name, 1e-4)
    for sector, share in industry.sectors.items():
        assert paid(FACTORS, sector) / paid(FACTORS, sectors) == pytest.approx(share, abs=miss)


def test_merchandise_trade_has_its_published_shares():
    goods = " ".join(SAM.labels[:42])
    for sectors, exports, imports in [
        ("tex wap lea lum ppp crp nmm i_s fmp mvh otn ele ome omf", 0.973, 0.780),
        ("pfb ocr wol frs", 0.021, 0.026),
        ("pdr wht gro v_f osd c_b ctl oap rmk fsh cmt omt vol mil pcr sgr ofd b_t", 0.005, 0.077),
    ]:
        assert paid(sectors, "ROW") / paid(goods, "ROW") == exactly(exports)
        assert paid("ROW", sectors) / paid("ROW", goods) == exactly(imports)


@pytest.mark.parametrize("name", assumed.RATIO_APPLIES_TO)
def test_value_added_over_output_is_as_published_but_for_textiles_and_trade(name):
    sectors = assumed.RATIO_APPLIES_TO[name]
    expected = (published.VALUE_ADDED_RATIOS | {"textiles": 0.29, "trade": 0.5055})[name]
    assert paid(FACTORS, sectors) / output(sectors) == pytest.approx(expected, abs=1e-4)


def test_the_published_textiles_ratio_would_not_cover_garment_exports():
    assert paid(FACTORS, "wap") / published.VALUE_ADDED_RATIOS["textiles"] < paid("wap", "ROW")


@pytest.mark.parametrize(
    "pair",
    ["wap tex", "pcr pdr", "cmt ctl", "omt oap", "sgr c_b", "lum frs", "ely p_c", "cns nmm", "pdr crp"],
)
def test_a_sectors_largest_input_is_the_obvious_one(pair):
    buyer, good = pair.split()
    assert SAM.labels[block(SECTORS, buyer).argmax()] == good


def test_garments_are_made_for_export_from_imported_cloth_and_tourists_buy_services():
    assert paid("wap", "ROW") > 0.9 * output("wap")
    assert paid("ROW", "tex") > 10 * output("tex")
    assert paid("trd otp atp ros", "ROW") > 0.2 * paid(SECTORS, "ROW")


def test_balancing_stays_near_the_assumed_purchases(monkeypatch):
    scalings = []

    def watched(weights, rows, columns):
        table = balancing.ras(weights, rows, columns)
        scalings.extend(table[weights > 0] / weights[weights > 0])
        return table

    monkeypatch.setattr(build, "ras", watched)
    estimate()
    assert 0.5 < min(scalings) < max(scalings) < 2


@pytest.mark.parametrize("sectors", [AGR, OTH], ids=["agr", "oth"])
def test_both_of_two_sectors_have_every_factor_and_both_trade_taxes(sectors):
    for rows in ("Unskl Skill", "Captl", "LandR natrs", "imptx", "exptx"):
        assert paid(rows, sectors) > 1, rows


def test_saving_is_as_documented():
    saving = block("invst", "hhsld govnt bop")[0]
    assert saving == exactly([170.83, -117.83, 540])


def test_the_authors_income_elasticities_calibrate():
    saving = paid("invst", "hhsld")
    income = 3811 + saving
    farm_goods = 3811 * paid(AGR, "hhsld") / paid(SECTORS, "hhsld")
    mus = 1 - (0.56 * farm_goods + 1 * (3811 - farm_goods)) / income
    assert 0 < saving / mus < income
    assert mus * income / saving == pytest.approx(4.5, abs=0.05)


@pytest.mark.parametrize(("mapping", "count"), [(TWO_SECTORS, 2), (TEN_SECTORS, 10)], ids=["two", "ten"])
def test_an_aggregation_gives_working_sectors_and_then_the_models_accounts(mapping, count):
    assert sorted(mapping) == sorted(SAM.labels)
    order = tuple(dict.fromkeys(mapping.values()))
    assert order[count:] == accounts.LABELS
    for into in order[:count]:
        assert re.fullmatch("[a-z]{3,8}", into)
        members = " ".join(label for label in mapping if mapping[label] == into)
        assert min(output(members), paid(members, "ROW"), paid("ROW", members), paid(members, "hhsld")) > 0


def test_agriculture_is_the_first_fourteen_sectors():
    assert [TWO_SECTORS[label] for label in SECTORS.split()] == ["agr"] * 14 + ["oth"] * 43


def test_provenance_warns_first_and_credits_its_sources():
    assert "not official data" in PROVENANCE[0][1]
    text = " ".join(sentence for _, sentence in PROVENANCE)
    for phrase in ("Sothea Oum", "World Bank", "Asian Development Bank", "model-labelled estimates"):
        assert phrase in text


def test_a_sector_cannot_be_given_two_numbers():
    assert by_sector("pdr 3, ctl oap .5") == {"pdr": 3, "ctl": 0.5, "oap": 0.5}
    with pytest.raises(ValueError, match="pdr appears twice"):
        by_sector("pdr 3, ctl pdr 1")


def test_totals_that_cannot_be_met_are_refused():
    with pytest.raises(ValueError, match="no table"):
        balancing.ras(np.eye(2), np.array([1, 2]), np.array([2, 1]))
