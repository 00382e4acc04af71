import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, rosen

from trendcycle.dgp.drifting import Uncorrelated
from trendcycle.dgp.shocks import Normal
from trendcycle.kernels.simd import WIDTH
from trendcycle.models import bfgs
from trendcycle.models.bfgs import CONVERGED, MOST_TRIALS, VALUE, advance, begin
from trendcycle.models.gaussian.form import ModelSpec, to_angles
from trendcycle.models.gaussian.likelihood import design, objective
from trendcycle.models.standardise import standardise


def minimise(objective, start):
    search, trials = begin(np.array(start, dtype=float)), 1
    while advance(search, np.array([objective(x) for x in search.points.T])):
        trials += 1
    return search, trials


@pytest.mark.parametrize("size", [2, 4, 9])
def test_finds_rosenbrocks_minimum(size):
    search, _ = minimise(rosen, np.linspace(0.2, 0.7, size))
    assert search.status[CONVERGED]
    assert_allclose(search.x, 1, atol=1e-4)


def test_searches_in_step_end_where_each_ends_alone(monkeypatch):
    monkeypatch.setattr(bfgs, "_SEARCHES_AT_ONCE", 3)
    starts, shifts = np.random.default_rng(0).uniform(-1, 1, (2, 7, 4))

    def shifted(points, rows):
        assert_allclose(bfgs.trials(points), points.mean(axis=2), atol=1e-12)
        moved = points - shifts[rows, :, None]
        return np.array([[rosen(x) for x in search.T] for search in moved])

    ends = bfgs.minimise(shifted, starts)
    for k, start in enumerate(starts):
        alone, _ = minimise(lambda x, k=k: rosen(x - shifts[k]), start)
        assert (*ends.x[k], ends.value[k]) == (*alone.x, alone.status[VALUE])


def test_agrees_with_scipy_on_likelihoods():
    process = Uncorrelated(drift=0.8, ar=(1.5, -0.6), sigma_trend=0.5, sigma_cycle=0.7)
    y = process.simulate(np.random.default_rng(0), (300, 10), Normal()).y
    form = ModelSpec(2, trend=True)
    start = to_angles(form, np.array([1.5, -0.6, 0.5, 0, 0, 0.7]))
    for series in standardise(y, 10).series:

        def at(x, columns=design(form, series, 0)):  # noqa: B008
            return objective(form, np.repeat(x[:, None], WIDTH, axis=1), columns, 299)[0]

        ours, _ = minimise(at, start)
        theirs = minimize(at, start, method="BFGS", jac="3-point", tol=1e-8)
        assert ours.status[VALUE] == pytest.approx(theirs.fun, abs=1e-8)


def test_steps_back_from_where_the_objective_is_undefined():
    search, _ = minimise(lambda x: 50 * x[0] - np.log(x[0]) if x[0] > 0 else np.inf, [0.1])
    assert search.x[0] == pytest.approx(0.02, abs=1e-6)


@pytest.mark.parametrize("objective", [lambda x: np.nan, lambda x: -x[0]])
def test_gives_up_and_says_so(objective):
    search, trials = minimise(objective, [0.0])
    assert not search.status[CONVERGED]
    assert trials <= MOST_TRIALS
