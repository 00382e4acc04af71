import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.arima_process import arma_acovf

from trendcycle.dgp.rotemberg import SmoothTrend
from trendcycle.dgp.shocks import Normal


def truth(trend, cycle, n_obs=205, n_series=3):
    rng = np.random.default_rng(2)
    sample = SmoothTrend(trend, cycle).simulate(rng, (n_obs, n_series), Normal())
    return sample.truths["components"]


def squared_error_of_polynomial(path, degree):
    t = np.arange(len(path))
    return np.mean((path - np.polyval(np.polyfit(t, path, degree), t))[16:-16] ** 2)


@pytest.mark.parametrize("trend", ["D1", "D2", "D3", "D4", "D5"])
def test_deterministic_trends_have_the_papers_standard_deviation(trend):
    assert truth(trend, "C1").trend[:, 0].std(ddof=1) == pytest.approx(50, abs=0.75)


def test_the_fourth_trend_needs_ten_times_the_printed_amplitude():
    t = np.arange(1, 206)
    ours = truth("D4", "C1").trend[:, 0]
    as_printed = 0.687 * t + 2.29 * (np.sin(t / 50) - np.cos(t / 50))
    assert ours.std(ddof=1) == pytest.approx(50, abs=0.05)
    assert as_printed.std(ddof=1) == pytest.approx(41.5, abs=0.05)
    # Table 1 has 142.92 for y41, nearly all of it from the trend.
    assert squared_error_of_polynomial(ours, 1) == pytest.approx(142.92, rel=0.01)
    assert squared_error_of_polynomial(as_printed, 1) < 1.5
    cubic = np.polyval(np.polyfit(t, ours, 3), t)
    assert 0.9991 < np.corrcoef(ours, cubic)[0, 1] ** 2 < 0.9992


@pytest.mark.parametrize(("trend", "order", "sigma"), [("D6", 3, 8.2e-5), ("D7", 2, 1.0)])
def test_stochastic_trends_difference_to_their_shocks(trend, order, sigma):
    shocks = np.diff(truth(trend, "C1", n_series=200).trend, order, axis=0)
    assert shocks.std() == pytest.approx(sigma, rel=0.02)
    assert abs(np.mean(shocks[1:] * shocks[:-1])) < 0.02 * sigma**2


@pytest.mark.parametrize(
    ("cycle", "ar", "sigma"),
    [
        ("C1", [1, -0.75], 1),
        ("C2", [1, -1.3, 0.4], 1),
        ("C4", [1], 40),
        ("C5", [1, -0.75], 26.4),
        ("C6", [1, -1.3, 0.4], 12),
    ],
)
def test_cycles_are_stationary_from_the_first_date(cycle, ar, sigma):
    process = SmoothTrend("D1", cycle)
    n_shocks = 2 * process.n_shocks
    units = np.eye(n_shocks + process.n_initial)
    sample = process.respond(units[:n_shocks].reshape(2, process.n_shocks, -1), units[n_shocks:])
    loadings = sample.truths["components"].cycle
    assert_allclose(loadings @ loadings[0], arma_acovf(ar, [1], 2, sigma**2), atol=1e-9)


def test_combinations_and_lengths_share_their_shocks():
    assert_allclose(truth("D6", "C3").cycle, truth("D2", "C1").cycle + truth("D7", "C2").cycle)
    assert_array_equal(truth("D7", "C4").trend, truth("D7", "C6").trend)
    assert_array_equal(truth("D6", "C3", 300).trend[:205], truth("D6", "C3").trend)


@pytest.mark.parametrize(("trend", "cycle"), [("D4", "C3"), ("D6", "C2"), ("D7", "C5")])
def test_the_forecast_is_the_series_without_the_last_shocks(trend, cycle):
    process, rng = SmoothTrend(trend, cycle, horizon=5), np.random.default_rng(4)
    shocks = rng.standard_normal((40, process.n_shocks, 2))
    initial = rng.standard_normal((process.n_initial, 2))
    forecast = process.respond(shocks, initial).truths["forecast"].trend[-1]
    shocks[-5:] = 0
    assert_allclose(forecast, process.respond(shocks, initial).y[-1], atol=1e-10)
