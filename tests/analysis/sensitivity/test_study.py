"""What an analysis finds, and what it declines to say."""

import numpy as np
import pytest
from scipy.integrate import quad

import xlcge
from xlcge.analysis.sensitivity import wording
from xlcge.models.cambodia.accounts import LABELS
from xlcge.models.catalogue import MODELS, family
from xlcge.sam.matrix import Sam


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("cambodia")


@pytest.fixture(scope="module")
def one_good():
    """Labour earns 60% of its value, and capital the rest."""
    labels = ("good", *LABELS)
    sam = np.zeros((len(labels), len(labels)))
    flows = {
        ("lab", "good"): 60,
        ("kap", "good"): 40,
        ("hh", "lab"): 60,
        ("hh", "kap"): 40,
        ("good", "hh"): 100,
    }
    for cell, amount in flows.items():
        sam[tuple(map(labels.index, cell))] = amount
    return xlcge.calibrate("cambodia", Sam(labels, sam))


def growth(sigma):
    """Of that good's output, in percent, when labour becomes half as productive again."""
    rho = 1 - 1 / sigma
    return 100 * ((0.6 * 1.5**rho + 0.4) ** (1 / rho) - 1)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sobol", "latin-hypercube", "stroud"])
def test_quadrature_and_sampling_find_a_known_answer(one_good, method):
    mean = quad(growth, 2, 3)[0]
    deviation = quad(lambda sigma: (growth(sigma) - mean) ** 2, 2, 3)[0] ** 0.5
    study = xlcge.sensitivity(
        one_good, "lambdal*=1.5", vary="sigmav=2..3", method=method, draws=64, show="xp"
    )
    found, draws = study.summary().loc["xp[good]"], study.draws()
    assert draws["xp[good]"].tolist() == pytest.approx(growth(draws["sigmav="]).tolist(), rel=1e-9)
    assert found["central"] == pytest.approx(growth(2.5))
    assert found["mean"] == pytest.approx(mean, abs=0.05 * abs(growth(2.5) - mean))
    assert found["sd"] == pytest.approx(deviation, rel=0.02)
    if method == "stroud":
        assert len(draws) == 2
        assert [found["low"], found["high"]] == pytest.approx(
            found["mean"] + found["sd"] * np.array([-1, 1]) * 20**0.5
        )
        assert np.isnan(found["same_sign"])
    else:
        assert [found["low"], found["high"]] == pytest.approx(
            [growth(2.025), growth(2.975)], abs=0.3 * deviation
        )
        assert (found["same_sign"], found["matters_most"]) == (1, "sigmav")


@pytest.mark.slow
def test_an_uncertain_shock_keeps_its_sign_as_often_as_it_should(model):
    """The import price is the world price, so it rises in the three quarters of the draws in which that does."""
    ranges = "wpm*=0.95..1.15 each", "sigmam*=0.5..1.5"
    study = xlcge.sensitivity(model, vary=ranges, draws=64, show=["pm[oth]", "er"])
    price, fixed = (study.summary().loc[name] for name in ("pm[oth]", "er"))
    assert price[["central", "mean", "same_sign"]].tolist() == pytest.approx([5, 5, 0.75], abs=0.02)
    assert (price["matters_most"], price["variance_share"]) == ("wpm", pytest.approx(1))
    effects = study.effects().loc["pm[oth]"]
    assert effects.index.tolist() == ["wpm[agr]", "wpm[oth]", "sigmam"]
    assert effects.to_numpy() == pytest.approx(np.array([[0, 0, 0], [-10, 10, 1], [0, 0, 0]]), abs=1e-6)
    assert fixed["sd"] == 0
    assert fixed[["same_sign", "matters_most"]].isna().all()


def test_one_at_a_time_gives_ranges_and_no_probabilities(model):
    study = xlcge.sensitivity(
        model, "tm=0", vary=["sigmam=2..6", "epse=10..30"], method="oat", closure="deficit"
    )

    def welfare(*settings):
        return model.solve("tm=0", *settings, closure="deficit").summary().loc["EV", "value"]

    ends = [welfare(setting) for setting in ("sigmam=2", "sigmam=6", "epse=10", "epse=30")]
    assert study.draws()["EV"].tolist() == pytest.approx(ends)
    found = study.summary().loc["EV"]
    assert found[["central", "low", "high"]].tolist() == pytest.approx([welfare(), min(ends), max(ends)])
    assert found["swing"] == pytest.approx(max(abs(ends[1] - ends[0]), abs(ends[3] - ends[2])))
    assert found[["mean", "sd", "same_sign"]].isna().all()


@pytest.mark.slow
def test_with_periods_each_draw_has_its_own_baseline():
    dynamic = xlcge.calibrate("pep", periods=3)
    study = xlcge.sensitivity(dynamic, "ttim@2-=0", vary="n=0..0.06", method="oat", show="real_imports@1-")
    for (_, draw), growth_rate in zip(study.draws().iterrows(), (0, 0.06), strict=True):
        alone = dynamic.solve("ttim@2-=0", f"n={growth_rate}").summary().loc["real_imports", "pct_change"]
        assert draw.iloc[1:-1].tolist() == pytest.approx(alone.tolist(), abs=1e-8)
    assert study.summary()["central"].ne(0).tolist() == [False, True, True]


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_every_model_gives_what_it_gives_alone(name):
    model = xlcge.calibrate(name, periods=2 if family(name).has_periods and name != "pep" else None)
    definition = model._calibration.definition
    elasticity = definition.examples.elasticity
    study = xlcge.sensitivity(model, scenario="zero-tariff", vary=f"{elasticity}*=0.8..1.2", method="oat")
    alone = model.solve(f"{elasticity}*=1.2", scenario="zero-tariff")
    gain = study.draws()[
        study.calibration.wording.symbol(definition.EV.offset) + "@2" * bool(definition.periods)
    ]
    assert gain[2] == pytest.approx(alone.level(definition.EV.offset))
    assert gain[1] != pytest.approx(gain[2])


def test_failed_draws_are_counted_and_listed(one_good):
    study = xlcge.sensitivity(one_good, vary="lambdal*=-1..3", draws=8, show="xp")
    draws, found = study.draws(), study.summary().iloc[0]
    failed = draws["lambdal*="] < 0
    assert failed.sum() == study.failed == found["failed"] == 2
    assert draws["failure"][failed].str.contains("must stay above zero").all()
    assert draws["xp[good]"].isna().tolist() == draws["failure"].notna().tolist() == failed.tolist()
    assert found["mean"] == pytest.approx(draws["xp[good]"].mean())
    assert found[["low", "high", "matters_most"]].isna().all()  # too few draws for those
    report = wording.report(study, [])
    first = failed.idxmax()
    assert not report.ok
    assert f"FAILED draw {first} (lambdal*={draws['lambdal*='][first]:.6g}): lambdal[good] is" in report.text
    assert "2 of 8 draws failed. The statistics are of the other 6 alone" in report.text


def test_the_quadrature_says_nothing_without_all_its_points(one_good):
    study = xlcge.sensitivity(one_good, vary="lambdal*=-2..4", method="stroud", show="xp")
    assert study.failed == 1
    assert study.summary().iloc[0][["mean", "sd", "low", "high", "matters_most"]].isna().all()
    assert "gives no statistics" in study.notes[0]


def test_a_range_that_varies_nothing_is_named(model):
    study = xlcge.sensitivity(
        model, "tm=0", vary=["sigmap*=1..2", "omegaf*=1..2 each"], method="stroud", show="EV"
    )
    assert study.draws().columns.tolist() == ["omegaf[oth]*=", "EV", "failure"]
    assert "sigmap*=uniform(1, 2) varies nothing" in study.notes[1]
    assert "None of these results moves" in study.notes[0]  # that sector has no land


def test_a_base_of_mere_rounding_has_no_percent_change(model):
    study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..6", method="oat", show="Walras")
    assert study.summary().loc["Walras", ["unit", "low", "high"]].tolist() == ["SAM units", 0, 0]


def test_a_cell_that_a_later_range_sets_is_drawn_once(model):
    study = xlcge.sensitivity(model, "tm=0", vary=["sigmam=2..6 each", "sigmam[agr]=1..2"], method="oat")
    assert study.effects().loc["EV"].index.tolist() == ["sigmam[oth]", "sigmam[agr]"]


def test_the_quadrature_warns_of_a_result_that_bends(model):
    """Welfare peaks within this range of tariffs."""
    study = xlcge.sensitivity(model, vary="tm=-0.1..0.4", method="stroud", show=["EV", "xm"])
    assert study.notes[0].startswith("The response of EV is far from a straight line")


@pytest.mark.slow
def test_the_effects_at_the_ends_are_solved_or_missing(one_good):
    study = xlcge.sensitivity(one_good, "sigmav=2", vary="lambdal*=-0.5..3.5", draws=32, show="xp")
    effect, output = study.effects().iloc[0], 100 * (0.6 * np.sqrt([1.5, 3.5]) + 0.4) ** 2
    assert np.isnan(effect["at_low"])
    assert effect["at_high"] == pytest.approx(output[1] - output[0])
    assert study.failed == 4  # an end is no draw


@pytest.mark.parametrize(
    ("shock", "given", "message"),
    [
        ("tm=0", {"vary": "sigmam=normal(4,3)"}, "goes too far.*cannot be negative.*lognormal"),
        ("tm=0", {"vary": "tm*=0..1"}, "varies nothing"),
        ("tm=0", {"vary": "pm*=1..2"}, "endogenous"),
        ("tm=0", {"vary": "sigmm=1..2"}, "Did you mean sigmam"),
        ("tm=0", {"vary": ["sigmam[agr]=1..2", "sigmam=2..3"]}, "sets the same cells again"),
        ("tm=0", {"vary": []}, "Nothing is uncertain"),
        ("eta=1", {}, "There is no shock"),
        ("tm=0", {"show": "sigmax"}, "not a result"),
        ("tm=0", {"show": "EV@2"}, "has no periods"),
        ("tm=0", {"method": "carlo"}, "no method"),
        ("tm=0", {"draws": 2.5}, "whole number"),
        ("tm=0", {"seed": -1}, "whole number"),
        ("tm=0", {"workers": 0}, "number of workers"),
    ],
)
def test_mistakes_are_refused_before_any_draw(model, kept_draws, shock, given, message):
    with pytest.raises(xlcge.InputError, match=message):
        xlcge.sensitivity(model, shock, **{"vary": "sigmam=2..6"} | given)
    assert not kept_draws.exists()


def test_a_central_case_without_a_solution_stops_the_run(model):
    with pytest.raises(xlcge.NoSolution, match="The central case"):
        xlcge.sensitivity(model, "tm=-1", vary="sigmam=2..6")
