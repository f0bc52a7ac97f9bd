import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

import xlcge
from tests.support.economies import changes, random_sam
from xlcge.solver import factors, roots
from xlcge.solver.factors import Factors, Singular
from xlcge.solver.threads import one_thread


def markets(flows=3000, prices=60, seed=0):
    """Each flow follows two prices, and each price clears the flows that depend on it, with no diagonal."""
    rng = np.random.default_rng(seed)
    places = np.repeat(np.arange(flows), 2), rng.integers(prices, size=2 * flows)
    slopes = sparse.csr_array((rng.uniform(0.2, 1, 2 * flows), places), (flows, prices))
    return sparse.csr_array(sparse.bmat([[sparse.eye(flows), slopes], [slopes.T / 50, None]]))


def chain(length=5000):
    return sparse.csr_array(sparse.diags([-0.4, 1.0, -0.5], [-1, 0, 1], (length, length)))


def shuffled(length=1500):
    """No row has its own variable, so nothing can be substituted out."""
    return chain(length)[np.roll(np.arange(length), 7)]


@pytest.mark.parametrize("matrix", [markets(), markets(100, 10), chain(), shuffled()])
@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("columns", [(), (3,)])
def test_the_factors_solve_the_matrix(matrix, transposed, columns):
    wanted = np.random.default_rng(1).normal(size=(matrix.shape[0], *columns))
    right = (matrix.T if transposed else matrix) @ wanted
    assert np.abs(Factors(matrix).solve(right, transposed=transposed) - wanted).max() < 1e-11


def test_a_core_too_large_to_be_dense_stays_sparse(monkeypatch):
    monkeypatch.setattr(factors, "LARGEST_DENSE_CORE", 10)
    matrix = markets()
    assert Factors(matrix).solve(matrix @ np.ones(3060)) == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize("flows", [100, 3000])
@pytest.mark.parametrize("fault", [0, np.nan])
def test_an_empty_or_undefined_row_is_singular(flows, fault):
    matrix = markets(flows, 10)
    matrix.data[matrix.indptr[-2] :] = fault
    with pytest.raises(Singular):
        Factors(matrix)


@pytest.fixture(scope="module")
def large():
    return xlcge.calibrate("cambodia", random_sam(25))


def test_re_using_factors_gives_the_answer_of_plain_newton(large, monkeypatch):
    quick = changes(large.solve("tm=0", "wpm*=1.3"))
    monkeypatch.setattr(roots, "BROYDEN_STEPS", 0)
    assert changes(large.solve("tm=0", "wpm*=1.3")) == pytest.approx(quick, abs=1e-9)


def test_a_solve_does_not_depend_on_those_before_it(large):
    first = large.solve("tm=0").values
    large.solve("wpm*=3")
    assert np.array_equal(large.solve("tm=0").values, first)


def test_a_large_singular_closure_names_what_is_undetermined(large):
    with pytest.raises(xlcge.NoSolution, match=r"rent.*undetermined"):
        large.solve("sigmak=0", "omegaf=0", "omegak=0", "tm=0")


def test_re_used_factors_do_not_lead_newton_astray(monkeypatch):
    model, shock = xlcge.calibrate("cambodia", random_sam(2, 5)), ("sigmam=1000", "wpm*=1.5")
    slices = model.solve(*shock, method="newton").slices
    monkeypatch.setattr(roots, "BROYDEN_STEPS", 0)
    assert slices == model.solve(*shock, method="newton").slices == 1


def test_a_programs_own_number_of_threads_comes_back():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2):
        before = threads()
        first, second = one_thread(), one_thread()  # as two threads of the program may overlap
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before
