"""Settings by period, the baseline, and runs that fail part of the way."""

import pytest

import xlcge


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("pep", periods=5)


def series(result, *key, column=8):
    return [row[column] for row in result.rows() if row[2 : 2 + len(key)] == key]


@pytest.mark.parametrize(
    ("settings", "tariffs"),
    [
        (["ttim@3*=0.5"], [0.1, 0.1, 0.05, 0.1, 0.1]),
        (["ttim[agr]@2-3=0"], [0.1, 0, 0, 0.1, 0.1]),
        (["TTIM_agr @ 4- += 0.1"], [0.1, 0.1, 0.1, 0.2, 0.2]),
        (["ttim=0.2", "ttim@5*=0.25"], [0.2, 0.2, 0.2, 0.2, 0.05]),
    ],
)
def test_a_setting_holds_in_its_periods(model, settings, tariffs):
    assert series(model.solve(settings), "ttim", "agr") == pytest.approx(tariffs)


def test_the_built_in_scenarios(model):
    assert series(model.solve(scenario="tariff-phase-out"), "ttim", "agr") == pytest.approx(
        [0.08, 0.06, 0.04, 0.02, 0]
    )
    assert series(model.solve(scenario="full-trade-reform"), "TIXT") == pytest.approx([0] * 5, abs=1e-9)
    frame = model.solve(scenario="baseline", closure="direct-tax").to_frame()
    assert frame["value"].tolist() == pytest.approx(frame["base"].tolist(), rel=1e-12, abs=1e-12)
    assert (set(frame["scenario"]), set(frame["period"])) == ({"baseline"}, {1, 2, 3, 4, 5})


def test_only_a_stock_carries_a_shock_forward(model):
    result = model.solve("G@2*=1.1", "KD[cap,ind]@4*=0.9")
    assert series(result, "G", column=9) == pytest.approx([0, 10, 0, 0, 0])
    capital = series(result, "KD", "cap", "ind", column=9)
    assert (
        capital[:2] == [0, 0] and -1 < capital[2] < -0.01 and -11 < capital[3] < -10 and -11 < capital[4] < -5
    )
    assert not any("adds up" in note for note in result.notes)
    assert any("KD is a stock" in note for note in model.solve("KD*=1.01").notes)


def test_growth_can_differ_by_period_and_moves_the_baseline(model):
    result = model.solve("n@2-=0.01")
    assert series(result, "LS", "low", column=7) == pytest.approx(
        [2020 * 1.03 ** min(t, 1) * 1.01 ** max(t - 1, 0) for t in range(5)]
    )
    assert series(result, "W", "low", column=7)[-1] > 1.001
    assert series(model.solve(), "W", "low", column=7) == pytest.approx([1] * 5)


def test_solution_sams_are_set_against_their_own_period(model):
    rows = [row for row in model.solve("ttim@5=0").sam_rows() if row[2:4] == ("TM", "I.agr")]
    assert [row[4] for row in rows] == pytest.approx([18 * 1.03**t for t in range(5)])
    assert [row[6] for row in rows] == pytest.approx([0, 0, 0, 0, -100])


def test_a_caution_names_its_periods(model):
    notes = model.solve("frisch=-50", "sh1@2-3+=0.03").notes
    assert any(note.startswith("In periods 2 and 3: Some households can no longer") for note in notes)
    assert not any("subsistence" in note for note in model.solve("frisch=-50").notes)


@pytest.mark.slow
def test_a_failure_names_its_period_and_keeps_those_before(model):
    with pytest.raises(
        xlcge.NoSolution, match=r"Period 4 of 5 failed.*reaches zero.*only periods 1 to 3"
    ) as caught:
        model.solve("ttim*=0.5", "G@4*=5")
    kept = caught.value.result
    assert series(kept, "GDP_BP") == pytest.approx(series(model.solve("ttim*=0.5"), "GDP_BP")[:3])
    assert set(kept.to_frame()["scenario"]) == {"custom (incomplete)"}
    with pytest.raises(xlcge.InputError, match="no period 4"):
        kept.period(4)


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("ttim@0=0", "from 1 to 5"),
        ("ttim@6=0", "from 1 to 5"),
        ("ttim@4-2=0", "the earlier first"),
        ("ttim@2020-=0", "from 1 to 5"),
        ("ttim@x=0", "@3 for one"),
        ("sigma_M@2=3", "the same in every period"),
        ("PWM@3=-1", r"above zero.*period 3"),
    ],
)
def test_bad_periods_are_refused(model, setting, complaint):
    with pytest.raises(xlcge.InputError, match=complaint):
        model.solve(setting)


@pytest.mark.parametrize(("name", "periods"), [("pep", 0), ("pep", 2.5), ("pep", 101), ("cambodia", 3)])
def test_a_bad_number_of_periods_is_refused(name, periods):
    with pytest.raises(xlcge.InputError, match="periods"):
        xlcge.calibrate(name, periods=periods)
