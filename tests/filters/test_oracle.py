from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.test_contracts import make
from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.loadings import LONGEST_DENSE, law
from trendcycle.core.process import LinearProcess, Process
from trendcycle.core.types import Decomposition, Sample
from trendcycle.dgp.components import Clark, SmoothGrowth
from trendcycle.dgp.shocks import Normal
from trendcycle.exact.errors import exact_errors
from trendcycle.filters.band_pass import BaxterKing
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.filters.oracle import InformedOracle, Oracle

CLARK = Clark(0.8, 0.545, 0.021, (1.51, -0.565), 0.603)


@dataclass(frozen=True)
class Integrated(LinearProcess):
    """An I(order) trend, from a polynomial of sd `start`, plus white noise of variance lamb."""

    order: int
    lamb: float
    start: float = 0.0

    targets = ("components",)
    n_shocks = 2

    @property
    def n_initial(self):
        return self.order

    def respond(self, shocks, initial):
        trend, cycle = shocks[:, 0], self.lamb**0.5 * shocks[:, 1]
        for level in initial:
            trend = trend.cumsum(axis=0) + self.start * level
        return Sample(trend + cycle, {"components": Decomposition(trend, cycle)})


def draw(process, n_obs, width=3):
    return process.simulate(np.random.default_rng(2), (n_obs, width), Normal())


def oracle(process, n_obs, target="components", real_time=False):
    return Oracle(real_time).given(process, n_obs, target)


def test_matches_the_kalman_filter_and_smoother_of_statsmodels():
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    y = draw(CLARK, 120, 1).y
    # The states are the trend, its growth, the cycle and its lag.
    transition = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1.51, -0.565], [0, 0, 1, 0]])
    covariance = np.diag([0.545, 0.021, 0.603, 0]) ** 2
    model = KalmanSmoother(1, 4, design=[1, 0, 1, 0], transition=transition, tolerance=0)
    model["selection"], model["state_cov"] = np.eye(4), covariance
    model.bind(y.copy())
    model.initialize_known(np.array([0.8, 0.8, 0, 0]), covariance)
    theirs = model.smooth()
    for real_time, state, variance in (
        (False, theirs.smoothed_state, theirs.smoothed_state_cov),
        (True, theirs.filtered_state, theirs.filtered_state_cov),
    ):
        ours = oracle(CLARK, 120, real_time=real_time)
        assert_allclose(ours(y).cycle[:, 0], state[2], atol=1e-9)
        assert_allclose(exact_errors(ours, law(CLARK, 120), "components").mse, variance[2, 2])


@pytest.mark.parametrize("lamb", [100.0, 1600.0])
def test_hp_is_the_oracle_of_its_own_model(lamb):
    """King and Rebelo's Appendix B. HP knows nothing of the first level and slope."""
    y = draw(Integrated(2, lamb, 10.0), 200).y
    diffuse = oracle(Integrated(2, lamb, 1e5), 200)
    assert_allclose(diffuse(y).cycle, HodrickPrescott(lamb)(y).cycle, atol=1e-4)
    assert np.abs(diffuse(y).cycle - HodrickPrescott(2 * lamb)(y).cycle).max() > 0.5


def test_hp_is_the_oracle_away_from_a_known_start_only_if_the_cycle_is_white():
    def loss(ar):
        process = Clark(0.0, 0.0, 0.025, ar, 1.0)
        filters = HodrickPrescott(1600), oracle(process, 289)
        hp, best = (exact_errors(f, law(process, 289), "components").mse for f in filters)
        return hp[144:] / best[144:]

    assert_allclose(loss(()), 1, atol=1e-9)
    assert loss((0.8,)).min() > 1.2


def test_is_accurate_for_a_trend_integrated_three_times():
    n_obs, process = 500, Integrated(3, 1600.0)
    y = draw(process, n_obs).y
    # The banded normal equations involve no large numbers but y's own third differences.
    third = np.linalg.matrix_power(np.eye(n_obs) - np.eye(n_obs, k=-1), 3)
    expected = third.T @ np.linalg.solve(np.eye(n_obs) / 1600 + third @ third.T, third @ y)
    assert np.abs(y).max() > 1e5
    assert_allclose(oracle(process, n_obs)(y).cycle, expected, atol=1e-6)


@pytest.mark.parametrize("real_time", [False, True])
@pytest.mark.parametrize(
    ("process", "target"),
    [
        (SmoothGrowth((1.0, 0.5), 0, "instant", None, 0.9, 0, (1.25, -0.45), 0.8), "components"),
        # No shock reaches the first date, so the covariance is singular.
        (Clark(0.8, 0.0, 0.1, (), 0.0), "forecast"),
        (Clark(0.0, 0.0, 0.1, (), 0.0), "forecast"),
    ],
)
def test_recovers_a_cycle_that_the_data_reveal(process, target, real_time):
    sample = draw(process, 289)
    found = oracle(process, 289, target, real_time)(sample.y)
    assert_allclose(found.cycle, sample.truths[target].cycle, atol=1e-7)


@pytest.mark.parametrize("t", [1, 7, 8, 33, 60])
def test_a_prefix_gets_the_projection_on_that_prefix(t):
    process = SmoothGrowth((1.0, 0.2), 0, "instant", None, 0.9, 0.1, (0.7,), 0.8)
    known, y = law(process, 60), draw(process, 60).y
    series, cycle = known.y.loadings[:t], known.cycles["forecast"].loadings[:t]
    expected = cycle @ np.linalg.pinv(series) @ (y[:t] - known.y.mean[:t, None])
    found = oracle(process, 60, "forecast")(y[:t]).cycle
    assert_allclose(found, expected, atol=1e-9)
    assert_array_equal(found[-1], oracle(process, 60, "forecast", True)(y).cycle[t - 1])


def test_a_column_has_the_same_bits_in_a_wide_batch():
    y, best = draw(CLARK, 50, 67).y, oracle(CLARK, 50)
    for j in (0, 31, 66):
        assert_array_equal(best(y).cycle[:, j], best(y[:, j : j + 1].copy()).cycle[:, 0])


@given(
    st.just(0.0) | st.floats(1e-6, 2),
    st.floats(0.001, 1),
    st.floats(-0.95, 0.95),
    st.floats(1, 1e6),
    st.sampled_from(["components", "forecast"]),
)
def test_is_a_floor_at_every_date(sigma_trend, sigma_growth, ar, lamb, target):
    process = Clark(0.5, sigma_trend, sigma_growth, (ar,), 1.0)
    known = law(process, 40)
    floor = exact_errors(oracle(process, 40, target), known, target).mse
    for rival in (HodrickPrescott(lamb), BaxterKing(), oracle(process, 40, target, True)):
        assert not (exact_errors(rival, known, target).mse < floor - 1e-9).any()


def test_says_what_it_cannot_do():
    class Switching(Process):
        targets = ("components",)
        simulate = None

    assert "not linear" in Oracle().refuses(Switching(), 100)
    assert str(LONGEST_DENSE) in Oracle().refuses(CLARK, LONGEST_DENSE + 1)
    assert Oracle().refuses(CLARK, LONGEST_DENSE) is None
    with pytest.raises(SettingError, match="true process"):
        Oracle()(np.zeros((10, 1)))
    with pytest.raises(DataError, match="up to 10"):
        oracle(CLARK, 10)(np.zeros((11, 1)))


@pytest.mark.parametrize("name", ["okun_drift", "uc"])
def test_the_informed_oracle_is_the_regression_of_the_cycle_on_both_series(name):
    process, n_obs = make("dgp", name), 6
    sample = process.simulate(np.random.default_rng(1), (n_obs, 50_000), Normal())
    seen = [x for x in (sample.y, sample.indicator) if x is not None]
    regressors = np.vstack([np.ones_like(sample.y[:1]), *seen]).T
    fitted = regressors @ np.linalg.lstsq(regressors, sample.truths["components"].cycle.T)[0]
    oracle = InformedOracle().given(process, n_obs, "components")
    errors = oracle.apply(sample.y, sample.indicator).cycle - fitted.T
    assert np.sqrt(np.mean(errors**2)) < 0.04
