import numpy as np
import pytest

import xlcge
from tests.support.economies import changes, random_sam
from xlcge.models.catalogue import calibration_for
from xlcge.simulation.equilibrium import Solver
from xlcge.solver import roots
from xlcge.solver.system import Point


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("cambodia", random_sam(3))


@pytest.mark.parametrize("sectors", [3, 14])
def test_both_root_finders_agree(sectors):
    model = xlcge.calibrate("cambodia", random_sam(sectors))
    first, second = (
        changes(model.solve("tm=0", "wpm[s2]*=1.4", method=method)) for method in ("root", "newton")
    )
    assert first == pytest.approx(second, abs=1e-8)


def test_the_method_follows_the_size(model):
    assert model.solve("tm=0").method == "root"
    assert xlcge.calibrate("cambodia", random_sam(6)).solve("tm=0").method == "newton"


@pytest.mark.parametrize("method", ["root", "newton"])
def test_world_prices_times_five_in_one_step_or_ten(model, method):
    whole, sliced = (model.solve("wpm*=5", method=method, steps=steps) for steps in (1, 10))
    assert sliced.slices >= 10
    assert changes(whole) == pytest.approx(changes(sliced), abs=1e-8)


@pytest.mark.slow
def test_a_shock_too_large_for_one_step_is_sliced(model):
    result = model.solve("tm=30", "sigmam=12", method="newton")
    assert result.slices > 1
    assert changes(result) == pytest.approx(changes(model.solve("tm=30", "sigmam=12", steps=50)), abs=1e-7)


@pytest.mark.parametrize("factor", [1e9, 1e-6])
@pytest.mark.parametrize("method", ["root", "newton"])
def test_the_sams_units_do_not_matter(model, factor, method):
    sam = random_sam(3)
    sam.values[:] *= factor
    rescaled = xlcge.calibrate("cambodia", sam).solve("tm=0", method=method)
    assert changes(rescaled) == pytest.approx(changes(model.solve("tm=0")), abs=1e-9)


@pytest.mark.parametrize("method", ["root", "newton"])
def test_a_failure_says_how_far_it_got_and_why(model, method):
    with pytest.raises(
        xlcge.NoSolution, match=r"at (\d+)% of this shock, investment \(xi\) reaches zero.*savf"
    ) as stop:
        model.solve("savf+=-2000", "tm*=0.9", method=method)
    share = int(str(stop.value).split("%")[0].split()[-1]) / 100
    almost = model.solve(f"savf+={-2000 * (share - 0.01)}", f"tm*={1 - 0.1 * share}")
    assert -100 < changes(almost)["xi", "", ""] < -90


@pytest.mark.slow
def test_a_tariff_of_minus_100_percent_has_no_solution(model):
    with pytest.raises(xlcge.NoSolution, match=r"No equilibrium.* \d+(\.\d)?% of this shock.*tm\["):
        model.solve("tm=-1")


def test_rents_that_cannot_be_split_are_named(model):
    with pytest.raises(xlcge.NoSolution, match=r"rent.*undetermined.*sigmak"):
        model.solve("sigmak=0", "omegaf=0", "omegak=0", "tm=0")


def test_a_root_finder_that_stops_early_never_gives_a_solution(model, monkeypatch):
    def sloppy(point: Point):
        return roots.newton(point).moved(
            1e-7 * point.values[point.system.unknowns] * (point.system.unknowns % 2)
        )

    monkeypatch.setitem(roots.METHODS, "newton", sloppy)
    with pytest.raises(xlcge.NoSolution):
        model.solve("tm=0", method="newton")


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [(), ("sigmap=1", "sigmam=1", "sigmax=inf", "omegak=inf", "epse[s1]=inf")]
)
def test_the_jacobian_matches_numerical_differences(settings):
    sam = random_sam(4, lacking={1: "capital", 2: "exports"})
    calibration = (
        xlcge.calibrate("cambodia", sam, sigmap=0.4, sigmag=0.7, omegal=0.3).solve(settings).calibration
    )
    start = calibration.start()
    system, base = start.system, start.values[start.system.unknowns]
    point = start.moved(base * np.random.default_rng(0).uniform(-0.1, 0.1, system.count))
    steps = np.diag(1e-6 * np.abs(base))
    differences = np.transpose([(point.moved(h).residuals - point.moved(-h).residuals) / 2e-6 for h in steps])
    exact = system.matrix(point.entries).toarray() * np.abs(base)
    assert np.abs((exact - differences) / point.sizes[:, None]).max() < 1e-8
    assert np.count_nonzero(exact) < 0.05 * system.count**2


@pytest.mark.slow
def test_thirty_five_thousand_equations_solve():
    calibration = calibration_for("cambodia", random_sam(173))
    assert calibration.system().count > 35_000
    shocked = calibration.base.copy()
    shocked[calibration.definition.tm.span] = 0
    assert abs(Solver(calibration).solve(shocked).walras) < 1e-9
