import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2, kruskal

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.advice.screen import screen
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.observed import symptoms

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PATTERN = np.resize([2, -1, 0.5, -1.5], 160)


def cautions(*arguments, **settings):
    return " ".join(trendcycle.decompose(*arguments, **settings).cautions)


def test_a_plain_series_gets_none(gdp):
    assert cautions(gdp, ["hp", "hamilton", "clark"], starts=3) == ""


@pytest.mark.parametrize("command", ["decompose", "moments", "revisions"])
def test_each_remedy_works_when_pasted(cli, pandemic, command):
    np.exp((pandemic + PATTERN) / 100).to_csv("gdp.csv")
    out = " ".join(cli(f"{command} gdp.csv").out.split())
    assert out.count("Caution:") == 3
    remedies = [
        re.search(pattern, out)[0]
        for pattern in ("transform=log", "seasonal=remove", "'exclude=.*?'")
    ]
    assert shlex.split(remedies[2]) == ["exclude=[2020Q2,2020Q3]"]
    assert "Caution" not in cli(f"{command} gdp.csv {' '.join(remedies)}").out


@pytest.mark.parametrize("function", ["decompose", "moments"])
def test_python_callers_are_warned_and_not_refused(pandemic, function):
    with pytest.warns(
        UserWarning, match=r"gdp moves by up to \d+ times .* at 2020Q2, 2020Q3"
    ) as heard:
        getattr(trendcycle, function)(pandemic)
    assert heard[0].filename == __file__


def test_a_lasting_jump_is_not_one_to_exclude(gdp):
    text = cautions(gdp - 60 * (gdp.index >= "2020Q2"))
    assert "Try end=2020Q1 or filters=uc_bayes" in text
    assert "exclude" not in text


def test_a_filter_that_is_in_use_is_not_one_to_try(pandemic):
    assert "or rely on uc_bayes" in cautions(pandemic, ["hp", "uc_bayes"])


def test_the_last_date_is_one_to_exclude_only_where_that_is_allowed(pandemic):
    assert "'exclude=[2020Q2]'" in cautions(pandemic[:"2020Q2"])
    screened = screen(read(pandemic[:"2020Q2"], ReadOptions()), [], "refuse", logged=True)
    assert "Try end=2020Q1" in screened.cautions[0]


def test_a_model_of_extreme_shocks_needs_no_word_of_them(pandemic):
    assert cautions(pandemic, "uc_bayes") == ""
    assert "Outliers" in cautions(pandemic, ["uc_bayes", "hp"])


def test_seasonal_choices(gdp):
    table = pd.DataFrame({"plain": gdp, "raw": gdp + PATTERN})
    assert cautions(table).startswith("raw is seasonal")
    assert cautions(table, seasonal="ignore") == ""
    with pytest.raises(TrendcycleError, match=r"raw is seasonal.*seasonal=remove"):
        trendcycle.decompose(table, seasonal="refuse")
    removed = trendcycle.decompose(table, seasonal="remove")
    assert_allclose(removed.observed["raw"], gdp, atol=0.15)
    assert removed.observed["plain"].equals(gdp)
    assert_allclose(removed.trend + removed.cycle, removed.observed)
    with pytest.raises(TrendcycleError, match="seasonal: remove needs months"):
        trendcycle.decompose(list(gdp), lamb=1600, seasonal="remove")


@pytest.mark.parametrize("seasons", [2, 4, 12])
def test_the_seasonal_test_is_kruskal_and_wallis(seasons):
    assert symptoms.SEASONAL_CRITICAL_VALUES[seasons] == round(chi2.isf(1e-4, seasons - 1), 3)
    rng = np.random.default_rng(seasons)
    effect = np.resize(np.linspace(-1, 1, seasons), 121)[:, None] * np.linspace(0, 1.5, 60)
    growth = (rng.standard_normal((121, 60)) + effect).round(1)
    y = (10 * growth).round().cumsum(axis=0)
    expected = [
        kruskal(*(np.diff(x)[s::seasons] for s in range(seasons))).pvalue < 1e-4 for x in y.T
    ]
    assert symptoms.is_seasonal(y, seasons).tolist() == expected
    assert 10 < sum(expected) < 55


def test_logs_are_suggested_for_levels_and_seldom_for_logs():
    walks = np.random.default_rng(2).normal(0.8, 1, (240, 300)).cumsum(axis=0)
    assert symptoms.needs_logs(np.exp(walks / 100)).mean() > 0.99
    assert symptoms.needs_logs(15_000 * np.exp(walks[:80] / 100)).mean() > 0.99
    for start in (5, 100, 700):
        assert symptoms.needs_logs(start + walks).mean() < 0.02
    assert (symptoms.surprises(walks).max(axis=0) > symptoms.OUTLIER).mean() < 0.01


def test_a_fitted_wave_and_a_fitted_nothing_are_named(gdp):
    rng = np.random.default_rng(1)
    walk = pd.Series(700 + rng.normal(0.8, 1, 160).cumsum(), gdp.index, name="gdp")
    wave = walk + 4 * np.sin(np.arange(160) / 3)
    assert "that uc0 fits to gdp is nearly undamped" in cautions(wave, "uc0", starts=10)
    assert "nearly undamped" in cautions(wave, "harvey", starts=5) + cautions(
        wave, "clark", starts=9
    )
    smooth = 700 + (walk - 700).cumsum() / 100
    assert "that hp_mle fits to gdp is nearly nil" in cautions(smooth, "hp_mle", starts=2)


def test_clarks_wave_in_us_gdp_is_named_and_mended(data_dir):
    settings = {"data": data_dir / "GDPC1.csv", "filters": "clark", "transform": "log"}
    assert "nearly undamped" in cautions(**settings)
    mended = trendcycle.decompose(**settings, exclude=["2020Q2", "2020Q3"])
    assert mended.cautions == []
    assert mended.cycle["2020Q2"] < -8


def test_a_filter_that_returns_its_trend_is_noticed(gdp):
    def smooth(y):
        return pd.Series(y).rolling(9, center=True, min_periods=1).mean()

    assert "smooth seems to return the trend" in cautions(gdp, smooth)


def test_an_outlier_does_not_enter_the_seasonal_pattern(gdp):
    shock = np.where(gdp.index == "2020Q2", -40.0, 0)
    adjusted = trendcycle.decompose(gdp + PATTERN + shock, seasonal="remove").observed
    assert_allclose(adjusted, gdp + shock, atol=0.15)
