from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.structural import UnobservedComponents

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.core.filter import Filter
from trendcycle.core.types import Decomposition

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", ["hp", "hp_one_sided"])
def test_hp_goes_on_as_if_the_future_were_missing(gdp, name):
    weights = np.diag(np.arange(166) < 160).astype(float)
    second = np.diff(np.eye(166), 2, axis=0)
    expected = np.linalg.solve(weights + 1600 * second.T @ second, np.pad(gdp, (0, 6)))
    found = trendcycle.decompose(gdp, name, forecast=6).forecast
    assert_allclose(found["trend"], expected[160:], atol=1e-6)
    assert list(found["date"]) == list(pd.period_range("2025Q1", periods=6, freq="Q"))
    assert found[["trend_se", "low", "high"]].isna().all(axis=None)


def statsmodels_trend(y, name, x):
    """The smoothed level on the series with eight missing dates added, and its error."""
    padded = np.append(y, np.full(8, np.nan))
    ar = [x.get("ar1"), x.get("ar2")]
    form, parameters = {
        "clark": lambda: (
            {"level": "lltrend", "autoregressive": 2},
            [0, x["sigma_trend"] ** 2, x["sigma_growth"] ** 2, x["sigma_cycle"] ** 2, *ar],
        ),
        "uc0": lambda: (
            {"level": "rwdrift", "autoregressive": 2},
            [x["sigma_trend"] ** 2, x["sigma_cycle"] ** 2, *ar],
        ),
        "hp_mle": lambda: ({"level": "strend"}, [x["var_cycle"], x["var_trend"]]),
        "harvey": lambda: (
            {"level": "strend", "cycle": True, "stochastic_cycle": True, "damped_cycle": True},
            [
                *(x[f"sigma_{part}"] ** 2 for part in ("noise", "growth", "cycle")),
                *(2 * np.pi / x["period"], x["damping"]),
            ],
        ),
    }[name]()
    fit = UnobservedComponents(padded, use_exact_diffuse=True, **form).smooth(parameters)
    return fit.smoothed_state[0, -8:], np.sqrt(fit.smoothed_state_cov[0, 0, -8:])


@pytest.mark.parametrize("name", ["clark", "uc0", "hp_mle", "harvey"])
def test_models_agree_with_statsmodels(gdp, name):
    result = trendcycle.decompose(gdp, name, forecast=8, starts=3, exclude="2024Q1")
    hidden = gdp.mask(gdp.index == "2024Q1")
    mean, error = statsmodels_trend(hidden, name, result.estimates.iloc[0])
    assert_allclose(result.forecast["trend"], mean, atol=1e-3)
    assert_allclose(result.forecast["trend_se"], error, rtol=1e-3)
    assert_allclose(result.forecast["high"], mean + 1.96 * error, atol=1e-2)
    assert_allclose(result.forecast["low"], mean - 1.96 * error, atol=1e-2)


def test_a_broken_line_has_the_error_of_its_regression(gdp):
    result = trendcycle.decompose(gdp[4:], "broken_ar", break_date="2005Q1", p=0, forecast=3)
    t = np.arange(1.0, 160)
    x = np.column_stack([t**0, t, (t - 77).clip(0)])
    inverse = np.linalg.inv(x[:156].T @ x[:156])
    spread = np.sqrt(np.diag(x[156:] @ inverse @ x[156:].T)) * result.estimates["sigma_cycle"][0]
    assert_allclose(result.forecast["trend"], x[156:] @ inverse @ x[:156].T @ gdp[4:], atol=1e-6)
    assert_allclose(result.forecast["trend_se"], spread, rtol=1e-4)


def test_a_random_walks_band_holds_the_error_of_its_drift(gdp):
    result = trendcycle.decompose(gdp, "bn", p=0, q=0, forecast=4)
    h, growth = np.arange(1, 5), gdp.diff()
    assert_allclose(result.forecast["trend"], gdp.iloc[-1] + h * growth.mean())
    assert_allclose(result.forecast["trend_se"], growth.std(ddof=0) * np.sqrt(h + h**2 / 159), 1e-4)


@pytest.mark.parametrize("name", ["hp", "uc0", "uc_bayes"])
def test_excluded_last_dates_get_the_forecast_from_before_them(gdp, name):
    early = trendcycle.decompose(gdp[:-2], name, forecast=5).forecast
    late = trendcycle.decompose(gdp, name, exclude=["2024Q3", "2024Q4"], forecast=3)
    assert_allclose([*late.trend[-2:], *late.forecast["trend"]], early["trend"])
    assert_allclose(late.forecast["trend_se"], early["trend_se"][2:])
    if name != "hp":
        assert_allclose(late.frame["cycle_se"][-2:], early["trend_se"][:2])


def test_each_series_is_forecast_from_its_own_end_on_the_callers_dates(gdp, tmp_path):
    table = pd.DataFrame({"long": gdp, "short": gdp[10:-3]})
    table.index = table.index.to_timestamp(how="end").normalize()
    with pytest.warns(UserWarning, match="no forecast from bk"):
        result = trendcycle.decompose(table, ["hp", "bk"], forecast=2, out=tmp_path / "c.csv")
    dates = ["2025-03-31", "2025-06-30", "2024-06-30", "2024-09-30"]
    assert list(result.forecast["date"].astype(str)) == dates
    alone = trendcycle.decompose(gdp[10:-3], forecast=2).forecast
    assert_allclose(result.forecast["trend"][2:], alone["trend"])
    written = pd.read_csv(tmp_path / "c.csv")
    assert not written.duplicated(["date", "series", "filter"]).any()
    assert_allclose(written["trend"][-4:], result.forecast["trend"])


def test_a_filter_without_a_future_is_refused(gdp):
    with pytest.raises(TrendcycleError, match="forecast: needs HP or a model"):
        trendcycle.decompose(gdp, "hamilton", forecast=4)
    assert trendcycle.decompose(gdp).forecast.empty


def test_correlated_shocks_enter_the_band_of_ucur(gdp):
    result = trendcycle.decompose(gdp, "ucur", forecast=8, starts=2, standard_errors=False)
    x = result.estimates.iloc[0]
    assert abs(x["correlation"]) > 0.2
    loadings = np.diag([x["sigma_trend"], 0, x["sigma_cycle"], 0])
    correlations = np.eye(4)
    correlations[[0, 2], [2, 0]] = x["correlation"]
    model = MLEModel(np.append(gdp, np.full(8, np.nan)), k_states=4)
    model["design"], model["selection"] = [[1, 0, 1, 0]], np.eye(4)
    model["transition"] = block_diag([[1, 1], [0, 1]], [[x["ar1"], x["ar2"]], [1, 0]])
    model["state_cov"] = loadings @ correlations @ loadings
    start = Initialization(4)
    start.set((0, 2), "diffuse")
    start.set((2, 4), "stationary")
    model.ssm.initialize(start)
    variances = model.ssm.smooth().smoothed_state_cov[0, 0, -8:]
    assert_allclose(result.forecast["trend_se"], np.sqrt(variances), rtol=1e-3)


@pytest.mark.parametrize(
    "code",
    [
        *(
            "MS",
            "ME",
            "BME",
            "BMS",
            "WOM-3FRI",
            "LWOM-TUE",
            "QS-DEC",
            "QE-NOV",
            "BQE-DEC",
            "QS-FEB",
        ),
        *("YS-JUL", "YE-JUN", "BYE-DEC", "2QS-APR", "6ME", "W-WED", "B", "D"),
        pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"),
        pd.DateOffset(months=1),
    ],
    ids=str,
)
@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_forecasts_continue_the_callers_calendar(gdp, code, zone):
    for end in ("2024-11-15 09:30", "2025-02-28 09:30"):
        dates = pd.date_range(end=end, periods=86, freq=code).tz_localize(zone)
        # Without a frequency on the index, and newest first.
        y = pd.Series(gdp.to_numpy()[:80], pd.DatetimeIndex(list(dates[:80])))[::-1]
        own = {"holidays": "skip"} if str(code) == "<CustomBusinessDay>" else {}
        found = trendcycle.decompose(y, lamb=1600, forecast=6, **own).forecast
        assert list(found["date"]) == list(dates[80:])


def test_the_longest_horizon_runs_past_the_last_year_of_nanoseconds(gdp):
    years = gdp[:40].set_axis(pd.date_range("1985", periods=40, freq="YS", unit="ns"))
    assert trendcycle.decompose(years, forecast=1000).forecast["date"].iloc[-1].year == 3024


def test_a_users_class_can_forecast_and_handle_excluded_dates_as_a_built_in_does(gdp):
    @dataclass(frozen=True)
    class Mean(Filter):
        min_length, can_forecast, handles_missing = 2, True, True

        def __call__(self, y):
            return Decomposition(
                np.nanmean(y, axis=0) + np.zeros(y.shape), y - np.nanmean(y, axis=0)
            )

        def end_slopes(self, y, trend):
            return 0 * y[0], 0 * y[0]

    result = trendcycle.decompose(
        gdp, {"mean": {"_target_": Mean}}, exclude=[1985, 2000], forecast=2
    )
    expected = gdp[~gdp.index.year.isin([1985, 2000])].mean()
    assert_allclose([*result.trend["mean"], *result.forecast["trend"]], expected)


@pytest.mark.parametrize("rolled", [False, True])
def test_one_late_stamp_or_a_weekend_does_not_move_the_day_of_the_month(gdp, rolled):
    dates = pd.date_range("2000-01-01", periods=60, freq="MS") + pd.Timedelta(days=14)
    dates = dates + pd.offsets.BDay(0) if rolled else dates
    given = dates[:54].delete(20).insert(20, pd.Timestamp("2001-09-20"))
    found = trendcycle.decompose(gdp[:54].set_axis(given), forecast=6).forecast
    assert list(found["date"]) == list(dates[54:])
