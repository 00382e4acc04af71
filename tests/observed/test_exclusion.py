import numpy as np
import pandas as pd
import pytest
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
    if "cycle_se" in hit.frame:
        assert_allclose(hit.frame["cycle_se"], calm.frame["cycle_se"], atol=1e-9)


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


def test_a_refusal_of_missing_values_names_the_dates_to_exclude(cli, gdp):
    gdp.mask(gdp.index.astype(str).isin([*OUT, "1990Q1"])).to_csv("gdp.csv")
    line = "decompose gdp.csv filters=hamilton out=cycle.csv"
    advice = "'exclude=[1990Q1,2009Q1,2020Q2,2020Q3]'"
    assert advice in cli(f"{line} exclude=2009Q1", False).error()
    cli(f"{line} {advice}")
    expected = trendcycle.decompose(gdp, "hamilton", exclude=["1990Q1", "2009Q1", *OUT]).trend
    assert_allclose(pd.read_csv("cycle.csv")["trend"], expected)


def test_each_series_of_a_table_loses_its_own_ends(gdp):
    table = pd.DataFrame({"long": gdp, "short": gdp[20:-8]})
    both = trendcycle.decompose(table, "broken_linear", exclude=["1990", "2022Q4"])
    alone = trendcycle.decompose(gdp[24:-9], "broken_linear")
    assert_allclose(both.trend["short"][24:-9], alone.trend)
    assert both.estimates["break_date"][1] == alone.estimates["break_date"][0]
    assert both.cycle["short"].notna().tolist() == table["short"].notna().tolist()


@pytest.mark.parametrize(("name", "own"), [("broken_linear", {}), ("broken_ar", {"p": 0})])
def test_a_late_break_needs_dates_before_it_but_not_values_at_all_of_them(gdp, name, own):
    t, kept = np.arange(1.0, 161), ~gdp.index.year.isin([2008, 2009, 2010])
    regressors = np.c_[t**0, t, (t - 153).clip(0)]
    trend = trendcycle.decompose(gdp, name, break_date="2023Q1", exclude="2008:2010", **own).trend
    assert_allclose(trend, regressors @ np.linalg.lstsq(regressors[kept], gdp[kept])[0])
