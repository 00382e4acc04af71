import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.compose.catalogue import options
from trendcycle.compose.hydra_loader import Loader
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.observed.exclusion import date_ranges, excluded_rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

OUT = ["2020Q2", "2020Q3"]


@pytest.mark.parametrize("name", sorted(set(options("filters")) - {"oracle", "oracle_real_time"}))
def test_an_excluded_value_moves_its_own_cycle_and_nothing_else(gdp, name):
    quick = {"starts": 1} if "starts" in Loader(None).load("filters", name) else {}
    dates = ["1985Q1", *OUT, "2024Q4"]
    shock = pd.Series(np.where(gdp.index.astype(str).isin(dates), -9.0, 0), gdp.index)
    calm, hit = (trendcycle.decompose(y, name, exclude=dates, **quick) for y in (gdp, gdp + shock))
    assert_allclose(hit.trend, calm.trend, atol=1e-9)
    assert_allclose(hit.cycle, calm.cycle + shock, atol=1e-9)
    assert hit.cycle[OUT].notna().all()
    if "cycle_se" in hit.frame and name != "bn":
        errors = hit.frame["cycle_se"][gdp.index.astype(str).isin(OUT)]
        # A fitted line counts as known, so its error is zero, or the root of a rounding error.
        assert (errors < 1e-6 if name == "broken_ar" else errors > 0.01).all()


@pytest.mark.parametrize("dates", [OUT, ["2024Q3", "2024Q4"]])
def test_hp_gives_excluded_dates_no_weight(pandemic, dates):
    weights = np.diag(~pandemic.index.astype(str).isin(dates)).astype(float)
    second = np.diff(np.eye(len(pandemic)), 2, axis=0)
    expected = np.linalg.solve(weights + 1600 * second.T @ second, weights @ pandemic.to_numpy())
    result = trendcycle.decompose(pandemic, exclude=dates)
    assert_allclose(result.trend, expected, atol=1e-6)
    assert_allclose(result.cycle, pandemic - expected, atol=1e-6)


def test_hamiltons_regression_drops_every_row_that_holds_an_excluded_date(pandemic):
    hidden = pandemic.mask(pandemic.index.astype(str).isin(OUT))
    lags = sm.add_constant(pd.concat([hidden.shift(8 + k) for k in range(4)], axis=1).to_numpy())
    used = hidden.notna().to_numpy() & ~np.isnan(lags).any(axis=1)
    fit = sm.OLS(hidden.to_numpy()[used], lags[used]).fit()
    cycle = trendcycle.decompose(pandemic, "hamilton", exclude=OUT).cycle
    assert_allclose(cycle[used], fit.resid, atol=1e-7)
    assert cycle["2020Q2"] == pytest.approx(pandemic["2020Q2"] - lags[141] @ fit.params)
    assert cycle[11:].notna().all()


def test_a_polynomial_is_least_squares_on_the_other_dates(pandemic):
    kept, t = pandemic.index.year < 2020, np.arange(160.0)
    expected = np.polyval(np.polyfit(t[kept], pandemic[kept], 2), t)
    trend = trendcycle.decompose(pandemic, "polynomial", degree=2, exclude="2020:2024").trend
    assert_allclose(trend, expected, atol=1e-6)


def test_moments_leave_excluded_dates_out(pandemic):
    cycle = trendcycle.decompose(pandemic, exclude=2020).cycle
    found = trendcycle.moments(pandemic, exclude=2020).iloc[0]
    assert (found["n_obs"], found["sd"]) == (
        156,
        pytest.approx(cycle[cycle.index.year != 2020].std()),
    )


def test_dates_may_be_periods_timestamps_or_spelt_with_a_colon(gdp):
    expected = trendcycle.decompose(gdp, exclude="2020Q2").trend
    for date in (pd.Period("2020Q2"), [pd.Timestamp("2020-04-01")], "2020:Q2", gdp.index[141:142]):
        assert_array_equal(trendcycle.decompose(gdp, exclude=date).trend, expected)


@given(st.lists(st.booleans(), min_size=30, max_size=30), st.sampled_from(["Y", "Q", "M", None]))
def test_listed_ranges_read_back_as_the_same_rows(flags, code):
    index = pd.period_range("1990", periods=30, freq=code) if code else None
    dataset = read(pd.Series(np.arange(30.0), index), ReadOptions())
    entries = date_ranges(dataset.frame.index, np.array(flags))
    assert excluded_rows(dataset, entries).tolist() == flags


@pytest.mark.parametrize(
    ("name", "exclude", "message"),
    [
        ("hp", "2050Q1", "2050Q1 is not in the sample, 1985Q1 to 2024Q4"),
        ("hp", "covid", "exclude: 'covid' is not a date"),
        ("hp", "1985:2024", "has 0 observations"),
        ("hamilton", [f"{year}Q1" for year in range(1985, 2025)], "too few dates are left"),
    ],
)
def test_refusals(gdp, name, exclude, message):
    with pytest.raises(TrendcycleError, match=message):
        trendcycle.decompose(gdp, name, exclude=exclude)


def test_quast_wolters_averages_all_nine_regressions_without_the_date(gdp):
    hidden = gdp.mask(gdp.index == "2000Q2")
    residuals = np.zeros(len(gdp))
    for horizon in range(4, 13):
        lags = np.column_stack([hidden.shift(horizon + lag) for lag in range(4)])
        regressors = sm.add_constant(lags, has_constant="add")
        fit = sm.OLS(hidden.to_numpy(), regressors, missing="drop").fit()
        residuals += hidden.to_numpy() - regressors @ fit.params
    known = np.isfinite(residuals)
    cycle = trendcycle.decompose(gdp, "quast_wolters", exclude="2000Q2").cycle
    assert known.sum() > 120
    assert_allclose(cycle[known], residuals[known] / 9, atol=1e-6)
