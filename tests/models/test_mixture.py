from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf

from tests.test_contracts import draw, make
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.mixture.filter import collapsing_filter, new_record
from trendcycle.models.mixture.fit import MixtureFit, slope_posterior
from trendcycle.models.mixture.parameters import build_system
from trendcycle.models.mixture.score import score
from trendcycle.models.mixture.smoothers import kim_smoother, two_date_smoother
from trendcycle.models.standardise import Standardised

AR = (1.3, -0.45)


def run(x, y):
    system, record = build_system(np.array([*x, *AR, 0.2])), new_record(len(y))
    loglik = collapsing_filter(
        system[:, None].repeat(WIDTH, 1), y[:, None].repeat(WIDTH, 1), record
    )
    return loglik[0], system, record.moments(0)


def gaussian(y, trend, growth, cycle, first_cycle, noise):
    """Given each date's standard deviations: the log density of y - y(1), and the level's mean and
    variance, from the covariance of the whole series."""
    n = len(y)
    sums = np.tri(n)
    sums[:, 0] = 0
    slope = 1e-5 + (sums * np.square(growth)) @ sums.T
    level = sums @ (slope + trend**2 * np.eye(n)) @ sums.T
    recursion = np.eye(n + 1) - AR[0] * np.eye(n + 1, k=-1) - AR[1] * np.eye(n + 1, k=-2)
    recursion[1, 0] = 0
    shocks = np.diag(np.r_[0, np.square(cycle)])
    variance, covariance = arma_acovf([1, -AR[0], -AR[1]], [1], 2, first_cycle**2)
    shocks[:2, :2] = [[variance, covariance], [covariance, variance]]
    weights = np.linalg.inv(recursion)[1:]
    rest = weights @ shocks @ weights.T + noise**2 * np.eye(n)
    seen = ~np.isnan(y[1:])
    less_first = (np.eye(n) - np.eye(n)[0])[1:][seen]
    joint = less_first @ (level + rest) @ less_first.T
    surprise = (y - y[0] - 0.2 * np.arange(n))[1:][seen]
    # The level is y(1) less the rest at that date, plus its own steps.
    cross = (level - rest[0]) @ less_first.T
    mean = y[0] + 0.2 * np.arange(n) + cross @ np.linalg.solve(joint, surprise)
    spread = np.diag(level + rest[0, 0] - cross @ np.linalg.solve(joint, cross.T))
    return multivariate_normal(cov=joint).logpdf(surprise), mean, spread


@pytest.mark.parametrize("smoother", [kim_smoother, two_date_smoother])
def test_with_equal_regimes_it_is_the_gaussian_model(smoother):
    y = np.random.default_rng(0).standard_normal(40).cumsum()
    y[[7, 8, 30]] = np.nan
    loglik, system, moments = run([0.4, 0.1, 1.0, 0.8, 0.8, 0.3, 0.3], y)
    expected, mean, variance = gaussian(y, 0.4, np.full(40, 0.1), np.full(40, 0.8), 0.8, 0.3)
    means, covariances = smoother(system, y, moments)
    assert_allclose(loglik, expected, atol=1e-7)
    assert_allclose(means[:, 0], mean, atol=1e-4)
    assert_allclose(covariances[:, 0, 0], variance, atol=1e-4)


@pytest.mark.parametrize(("n_obs", "tolerance"), [(3, 1e-8), (5, 0.05)])
def test_likelihood_against_the_sum_over_every_path_of_regimes(n_obs, tolerance):
    """Nothing is collapsed before the third date, and little is lost soon after it."""
    y = np.array([0.0, 1.5, 1.9, -0.4, 0.1])[:n_obs]
    first_cycle, terms = np.sqrt(0.6 * 0.3**2 + 0.4 * 1.3**2), []
    for path in product(range(4), repeat=n_obs - 1):
        jumps, high = np.divmod([0, *path], 2)
        prior = np.where(jumps, 0.1, 0.9) * np.where(high, 0.4, 0.6)
        density = gaussian(y, 0.2, 0.5 * jumps, np.where(high, 1.3, 0.3), first_cycle, 0.25)[0]
        terms.append(np.log(prior[1:]).sum() + density)
    loglik = run([0.2, 0.5, 0.1, 0.3, 1.3, 0.4, 0.25], y)[0]
    assert_allclose(loglik, logsumexp(terms), atol=tolerance)


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1))
def test_score_is_the_slope_of_the_likelihood(seed):
    """Each lane has its own parameters and its own gaps, and one has a regime that cannot occur."""
    rng = np.random.default_rng(seed)
    y = rng.standard_normal((30, WIDTH)).cumsum(axis=0)
    y[1:][rng.random((29, WIDTH)) < 0.15] = np.nan
    low, high = (
        [0.1, 0, 0.01, 0.2, 0.5, 0.1, 0, 0.2, -0.6, -1],
        [1, 1, 0.1, 1, 2, 0.9, 1, 0.9, 0, 1],
    )
    parameters = rng.uniform(low, high, (WIDTH, len(low))).T
    parameters[2, 0] = 0
    system, record = build_system(parameters), new_record(len(y))
    collapsing_filter(system, y, record)
    gradient = score(system, y, record)
    assert np.isfinite(gradient).all()
    for row, step in enumerate(1e-6 * np.eye(len(system))[..., None]):
        up, down = (collapsing_filter(system + sign * step, y, record) for sign in (1, -1))
        assert_allclose(gradient[row, 1:], (up - down)[1:] / 2e-6, rtol=1e-4, atol=1e-4)


def test_a_fit_does_not_depend_on_the_series_that_share_its_lanes():
    y = draw(make("dgp", "mixture"), 5, 60).y
    y[20, 1], y[:, 3] = np.nan, 7.0
    chosen = replace(make("filters", "mixture"), starts=3, standard_errors=False)
    together, alone = chosen(y), chosen(y[:, 4:].copy())
    assert list(together.failures) == [3]
    assert_array_equal(together.cycle[:, 4:], alone.cycle)
    assert_array_equal(together.estimates["loglik"][4:], alone.estimates["loglik"])
    assert list(chosen(y[:, 3:4].copy()).failures) == [0]


def test_slope_on_the_grid_is_the_gaussian_smoother_when_every_date_has_a_step():
    growth = 1 + 0.5 * np.random.default_rng(2).standard_normal(30)
    x = {"initial_growth": 1, "sigma_trend": 0.5, "sigma_growth": 0.1, "growth_probability": 1}
    grid, posterior = slope_posterior(growth, x)
    prior = 1e-5 + 0.01 * np.minimum.outer(np.arange(1, 31), np.arange(1, 31))
    expected = 1 + prior @ np.linalg.solve(prior + 0.25 * np.eye(30), growth - 1)
    assert_allclose(posterior @ grid, expected, atol=1e-4)


def test_filter_recovers_its_own_process_and_smoothing_helps():
    process = make("dgp", "mixture")
    sample = draw(process, 10, 1200)
    split = replace(make("filters", "mixture"), starts=1)(sample.y)
    for name in ("sigma_cycle_low", "sigma_cycle_high", "high_probability", "sigma_noise"):
        assert np.median(split.estimates[name]) == pytest.approx(getattr(process, name), abs=0.1)
    assert 0.5 < split.estimates["ar1"].std() / np.median(split.estimates["ar1_se"]) < 2
    truth = sample.truths["components"].cycle
    smoothed, filtered = (np.std(x - truth) for x in (split.cycle, split.paths["filtered_cycle"]))
    assert smoothed < filtered


def test_filter_scales_with_the_data():
    y, chosen = (
        draw(make("dgp", "mixture"), 1, 150).y,
        replace(make("filters", "mixture"), starts=1),
    )
    assert_allclose(chosen(1e6 * y + 5e7).cycle / 1e6, chosen(y).cycle, atol=1e-3)


def test_beyond_the_sample_the_trend_is_that_of_the_gaussian_model(monkeypatch):
    y = np.random.default_rng(0).standard_normal(40).cumsum()
    y[[7, 8, 35, 36, 37, 38, 39]] = np.nan
    x = [0.4, 0.1, 1.0, 0.8, 0.8, 0.3, 0.3]
    monkeypatch.setattr(MixtureFit, "_parameters", lambda *_: np.array([*x, *AR, 0.2])[:, None])
    data = Standardised(y[None, :35], np.array([5.0]), np.array([0.5]), np.array([2.0]), {})
    fit = MixtureFit(data, 0, None, None, np.zeros(1), 1.0, 0.0, run(x, y[:35])[2])
    paths, of_trend = fit.across_gaps(3, 5)
    _, mean, variance = gaussian(y, 0.4, np.full(40, 0.1), np.full(40, 0.8), 0.8, 0.3)
    assert_allclose(paths[1, 0, 3:], 5 + 0.5 * np.arange(1, 41) + 2 * mean, atol=1e-3)
    assert_allclose(of_trend[1, 3:], np.where(np.isnan(y), 4 * variance, np.nan), atol=1e-3)
    # The first slope is a parameter, so going back adds only the shocks to level and slope.
    back = np.array([3, 2, 1])
    assert_allclose(paths[1, 0, :3], paths[1, 0, 3] - back * (0.5 + 2 * 0.2), atol=1e-2)
    shocks = 0.4**2 * back + 0.1**2 * np.array([1 + 4, 1, 0])
    assert_allclose(of_trend[1, :3], 4 * (variance[0] + shocks), atol=1e-2)
    # At a missing date the cycle also lacks what y would tell: the trend takes a share of that.
    seen = [np.where(np.arange(40) == 7, value, y) for value in (0.0, 1.0)]
    (_, low, left), (_, high, _) = (
        gaussian(z, 0.4, np.full(40, 0.1), np.full(40, 0.8), 0.8, 0.3) for z in seen
    )
    share = high[7] - low[7]
    of_cycle = left[7] + (variance[7] - left[7]) * ((1 - share) / share) ** 2
    assert paths[1, 3, 3 + 7] == pytest.approx(4 * of_cycle, rel=1e-3)
