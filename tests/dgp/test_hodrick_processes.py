from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tsa.arima_process import arma_acovf

from trendcycle.api.study import prepare
from trendcycle.compose.overrides import Overrides
from trendcycle.dgp.arima import Arima
from trendcycle.dgp.shocks import Normal, Resampled, StudentT

T = 289


@pytest.fixture(scope="module")
def processes():
    return {job.process.label: job.process.instance for job in prepare(Overrides())[0].jobs}


def respond(process, shocks):
    return process.respond(shocks, np.zeros((process.n_initial, shocks.shape[2])))


def mean_growth(process, n_obs=T):
    return np.diff(respond(process, np.zeros((n_obs, process.n_shocks, 1))).y[:, 0], prepend=0)


@pytest.mark.parametrize("horizon", [1, 8])
@pytest.mark.parametrize(
    ("ar", "ma"), [((1.271, -0.682), (-0.979, 0.54)), ((0.999,), ()), ((0.5,), (0.3, 0.2, 0.4))]
)
def test_arima_growth_is_stationary_from_the_first_date(ar, ma, horizon):
    process = Arima(0.0, ar, ma, 0.85, horizon)
    unit = np.eye(12 + process.n_initial)
    y = process.respond(unit[:12, None].copy(), unit[12:]).y
    growth = np.diff(y, axis=0, prepend=0)
    expected = arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], 12, 0.85**2)
    assert_allclose((growth @ growth.T)[0], expected, rtol=1e-8)
    assert_allclose((growth**2).sum(axis=1), expected[0], rtol=1e-8)


@pytest.mark.parametrize(
    "name", ["random_walk", "arima", "constant_growth", "clark", "broken_growth", "slowing_growth"]
)
def test_forecast_cycle_is_what_the_last_eight_shocks_add(processes, name):
    process = processes[name]
    shocks = np.random.default_rng(0).standard_normal((40, process.n_shocks, 2))
    known = shocks.copy()
    known[-8:] = 0
    sample, forecast = respond(process, shocks), respond(process, known).y[-1]
    assert_allclose(sample.truths["forecast"].cycle[-1], sample.y[-1] - forecast)


def test_broken_growth_steps_at_once_or_as_equation_44(processes):
    steps = np.repeat([1.0, 0.7786, 0.554], [96, 97, 96])
    assert_allclose(mean_growth(processes["broken_growth"]), steps)
    gradual = mean_growth(replace(processes["broken_growth"], adjustment="gradual"))
    assert_allclose(gradual, 0.1 * steps + 0.9 * np.r_[1.0, gradual[:-1]])


@pytest.mark.parametrize("n_obs", [T, 578])
def test_slowing_growth_is_equation_45(processes, n_obs):
    growth, t = mean_growth(processes["slowing_growth"], n_obs), np.arange(1, n_obs + 1)
    intercept = 0.07786 + 0.04428 * ((n_obs + 1) / 2 - t) / n_obs
    assert_allclose(growth, intercept + 0.9 * np.r_[0.7786, growth[:-1]])


def test_clark_follows_its_equations(processes):
    shocks = np.random.default_rng(0).standard_normal((30, 3, 1))
    truth = respond(replace(processes["clark"], initial_growth=0.9), shocks).truths["components"]
    g, d, c, c_lag = 0.0, 0.9, 0.0, 0.0
    for t, (w, u, v) in enumerate(shocks[:, :, 0]):
        g, d = g + d + 0.545 * w, d + 0.021 * u
        c, c_lag = 1.51 * c - 0.565 * c_lag + 0.603 * v, c
        assert (truth.trend[t, 0], truth.cycle[t, 0]) == pytest.approx((g, c))


def test_a_longer_sample_starts_with_the_same_shocks(processes):
    short, long = (
        processes["arima"].simulate(np.random.default_rng(1), (n, 3), Normal()).y for n in (50, 90)
    )
    assert_array_equal(short, long[:50])


def test_compiled_normals_are_numpys():
    ours = Normal()(np.random.default_rng(5), (1000, 100))
    assert_allclose(ours, np.random.default_rng(5).standard_normal((1000, 100)), rtol=1e-15)


def test_student_t_shocks_have_unit_variance():
    draws = StudentT(5)(np.random.default_rng(0), (20_000,))
    reference = stats.t(5, scale=1 / stats.t(5).std())
    assert stats.kstest(draws, reference.cdf).pvalue > 0.001
    assert stats.kstest(draws, "norm").pvalue < 0.001


def test_resampled_shocks_are_the_standardised_values():
    draws = Resampled((1.0, 2.0, 6.0))(np.random.default_rng(0), (500,))
    assert_allclose(np.unique(draws), stats.zscore([1, 2, 6]))
