from dataclasses import replace

import numpy as np
import pytest

from tests.support.har import gtap_headers, har
from tests.support.worlds import largest_imbalance, long_table, world
from xlcge import calibrate, read_sam
from xlcge.errors import InputError, Unbalanced
from xlcge.models.globe.accounts import prepared
from xlcge.models.globe.example.world import example
from xlcge.sam.roles import headline_totals
from xlcge.sam.world.cells import lines
from xlcge.sam.world.closing import closed
from xlcge.sam.world.matrix import WorldSam

GOODS = ("COMM", ("serv", "agri", "manu"))
REGIONS = ("REG", example().sets.regions)


def copied(sam):
    return replace(sam, **{name: block.copy() for name, block in sam.blocks.items()})


def by_index(result, variable, column):
    rows = result.to_frame().query("variable == @variable")
    return {
        tuple(filter(None, (row.index1, row.index2, row.index3))): getattr(row, column)
        for row in rows.fillna("").itertuples(index=False)
    }


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gtap")
    (folder / "basedata.har").write_bytes(har(gtap_headers(example(), classic=True)))
    producers = ("PROD", (*GOODS[1], "cgds"))
    classic = {
        "ESBD": ([GOODS], [1, 2, 3]),
        "ESBM": ([GOODS], [4, 5, 8]),
        "ESBV": ([producers], [1.5, 0.25, 1, 9]),
    }
    (folder / "default.prm").write_bytes(har(classic))
    by_region = [GOODS, REGIONS], np.arange(1.0, 13).reshape(3, 4)
    (folder / "v7.prm").write_bytes(har(dict.fromkeys(classic, by_region)))
    long_table(folder / "world.csv", lines(example()))
    return folder


def test_the_example_balances_exactly_and_has_every_feature():
    sam = example()
    assert largest_imbalance(sam) == 0
    assert [name for name, block in sam.blocks.items() if not block.any()] == ["government_saving"]
    landed = sam.trade + sam.margins.sum(axis=0) + sam.tariff
    assert 0 < landed[0, 1, 3] < 0.02 * landed[0, :, 3].sum()
    assert sam.trade[:, 3, 3].all()


def test_the_examples_free_trade_area_creates_and_diverts_trade():
    result = calibrate("globe").solve(scenario="free-trade-area[Eastia,Southia]")
    flows, imports = by_index(result, "QMR", "pct_change"), by_index(result, "QM", "pct_change")
    assert flows["Eastia", "manu", "Southia"] > 20
    assert imports["manu", "Southia"] > 3
    assert flows["Northia", "manu", "Southia"] < -3


@pytest.mark.parametrize("seed", range(3))
def test_free_trade_has_a_solution_in_generated_worlds(seed):
    result = calibrate("globe", world(6, 3, 5, services=2, seed=seed, sparse=0.2)).solve(
        scenario="free-trade"
    )
    assert sum(by_index(result, "QM", "pct_change").values()) > 0


@pytest.mark.parametrize(
    ("block", "at", "value", "message"),
    [
        (
            "factor_use",
            (0, 0, 1),
            -5,
            r"cell \(f:Land, a:agri\) of Eastia holds -5, but it cannot be negative",
        ),
        (
            "tariff",
            (0, 0, 0),
            7,
            r"cell \(tm:Northia, c:agri\) of Northia holds 7, but the flow that bears it",
        ),
        (
            "export_tax",
            (0, 1, 3),
            9e3,
            r"cell \(te:Westia, c:agri\) of Eastia holds 9,000, a tax which is all",
        ),
    ],
)
def test_a_cell_that_the_model_cannot_take_is_named_by_line(tmp_path, block, at, value, message):
    sam = copied(example())
    sam.blocks[block][at] = value
    with pytest.raises(InputError, match=rf"w.csv, line \d+, column D: {message}"):
        calibrate("globe", long_table(tmp_path / "w.csv", lines(closed(sam))))


def test_exports_above_output_are_treated_and_reported():
    sam = copied(example())
    for flow in ((0, 1, 2), (0, 2, 1)):  # Eastia and Southia pass farm goods back and forth
        sam.trade[flow] += 60_000
    fit = prepared(sam)
    assert sam.home_sales[0, 2] < 0
    assert fit.home_sales.min() == pytest.approx(0, abs=1e-9)
    assert largest_imbalance(fit) < 1e-13
    assert "the sales tax took the gap: agri in Southia" in fit.notes[0]


def test_a_world_too_large_to_solve_is_refused_before_it_is_built():
    sets = replace(example().sets, regions=tuple(f"r{number}" for number in range(300)))
    with pytest.raises(InputError, match=r"270,000 flows of trade.*--aggregate"):
        calibrate("globe", WorldSam.of(sets, {}))


def elasticities(files, name, **options):
    calibration = calibrate("globe", files, **options)._calibration
    item = calibration.definition.items[name]
    return {tuple(item.labels(position)): calibration.base[position] for position in item.positions}


@pytest.mark.slow
def test_gtaps_elasticities_load_only_when_given(files):
    assert set(elasticities(files, "sigmac").values()) == {2}
    classic = {"params": files / "default.prm"}
    assert elasticities(files, "sigmac", **classic)["manu", "Eastia"] == 3
    assert elasticities(files, "sigmam", **classic)["agri", "Westia"] == 5
    assert elasticities(files, "sigmam", **classic)["agri", "glo"] == 5
    assert elasticities(files, "sigmam", params=files / "v7.prm")["agri", "glo"] == 4
    assert elasticities(files, "sigmava", **classic)["serv", "Northia"] == 1.5
    assert elasticities(files, "sigmava", params=files / "v7.prm")["agri", "Southia"] == 7
    assert elasticities(files, "sigmac", sigmac=0.5, **classic)["manu", "Eastia"] == 0.5


def test_gtaps_elasticities_are_weighted_under_aggregation(files):
    options = {
        "params": files / "default.prm",
        "aggregate": {"agri": "goods", "manu": "goods", "serv": "serv"},
    }
    sam = example()
    for name, values, weights in (
        ("sigmac", [2, 3], sam.demand),
        ("sigmam", [5, 8], (sam.trade + sam.margins[0] + sam.tariff).sum(axis=1)),
        ("sigmava", [0.25, 1], (sam.factor_use + sam.factor_use_tax).sum(axis=0)),
    ):
        expected = np.average(values, weights=weights[:2, 1])
        assert elasticities(files, name, **options)["goods", "Eastia"] == pytest.approx(expected)


def test_a_parameter_file_that_does_not_fit_is_named(files):
    with pytest.raises(InputError, match="header ESBD has no value for s01"):
        calibrate("globe", world(), params=files / "default.prm")
    with pytest.raises(InputError, match="it lacks header ESBD, ESBM and ESBV"):
        calibrate("globe", params=files / "basedata.har")
    with pytest.raises(InputError, match="are for the globe model"):
        calibrate("pep", params=files / "default.prm")


def test_one_region_keeps_its_totals_but_not_its_trade_with_itself(files):
    sam, whole = read_sam(files / "world.csv", region="westia"), example()
    assert not sam.gaps.any()
    assert not any(guess.doubtful for guess in sam.guesses)
    totals, within = headline_totals(sam), whole.trade[:, 3, 3].sum()
    assert totals["GDP"] == whole.gdp[3]
    assert totals["Exports"] == whole.exports[:, 3].sum() - within
    assert totals["Imports"] == whole.imports[:, 3].sum() - within
    assert totals["Tariffs"] == whole.tariff[:, :3, 3].sum()
    assert f"with itself became home sales: {within:,.0f}" in sam.notes[0]


@pytest.mark.parametrize("model", ["cambodia", "pep", "mongolia"])
@pytest.mark.parametrize(("name", "region"), [("world.csv", "Westia"), ("basedata.har", "Southia")])
def test_one_region_solves_zero_tariff_in_every_single_country_model(files, model, name, region):
    result = calibrate(model, read_sam(files / name, region=region)).solve(scenario="zero-tariff")
    imports = result.calibration.definition.examples.imports
    assert max(by_index(result, imports, "pct_change").values()) > 1


@pytest.mark.slow
@pytest.mark.parametrize("model", ["cambodia", "pep", "mongolia"])
@pytest.mark.parametrize(("name", "region"), [("5x5", "CHN"), ("3x3", "EU_28"), ("2x3-v7", "USA")])
def test_regions_of_gtap_solve_zero_tariff(shared, model, name, region):
    result = calibrate(model, read_sam(shared / "data/gtap" / name, region=region)).solve(
        scenario="zero-tariff"
    )
    assert result.shocks


def test_in_mongolia_partners_and_factors_keep_their_own_tax_rates(files):
    result, sam = calibrate("mongolia", read_sam(files / "world.csv", region="Northia")).solve(), example()
    tariffs = result.to_frame().query("variable == 'tm' and index2 == 'c:agri' and index4 == 'TAR'")
    rates = sam.tariff[0, 1:, 0] / (sam.trade + sam.margins[0])[0, 1:, 0]
    assert tariffs.base[tariffs.index3 != "w:glo"].tolist() == pytest.approx(rates, rel=1e-12)
    land = sam.factor_use_tax[0, 0, 0] / sam.factor_use[0, 0, 0]
    assert land < 0
    assert pytest.approx(land, rel=1e-12) in by_index(result, "txfv", "base").values()


def test_a_setting_needs_no_prefix(files):
    model = calibrate("cambodia", read_sam(files / "world.csv", region="Eastia"))
    assert (
        model.solve("tm[Manu]=0").shocks == model.solve("tm[c:manu]=0").shocks != model.solve("tm=0").shocks
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", ["cambodia", "pep", "mongolia"])
def test_one_region_takes_a_mapping_without_prefixes(files, model):
    sam, into = read_sam(files / "world.csv", region="Eastia"), {"agri": "goods", "manu": "goods"}
    result = calibrate(model, sam, aggregate=into).solve(scenario="zero-tariff")
    assert {"goods", "c:serv"} <= set(result.to_frame().index1)
    assert not {"c:agri", "a:agri"} & set(result.to_frame().index1)


def test_only_the_chosen_regions_gaps_matter(tmp_path):
    rows = [
        (*line[:3], line[3] + 99 * (line[:3] == ("Eastia", "c:manu", "h:hh"))) for line in lines(example())
    ]
    path = long_table(tmp_path / "w.csv", rows)
    assert calibrate("cambodia", read_sam(path, region="Southia")).solve("tm=0").shocks
    with pytest.raises(Unbalanced, match=r"w.csv, line \d+, column D.*typo in cell \(c:manu, h:hh\)"):
        calibrate("cambodia", read_sam(path, region="Eastia"))


def test_the_wrong_kind_of_sam_or_region_is_explained(files):
    with pytest.raises(InputError, match=r'no region "Eastern". Did you mean Eastia'):
        read_sam(files, region="Eastern")
    with pytest.raises(InputError, match="--region"):
        calibrate("cambodia", files)
    with pytest.raises(InputError, match="needs a global SAM"):
        calibrate("globe", read_sam(files, region="Eastia"))
