import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import f_oneway, rankdata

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
    screened = screen(read(pandemic[:"2020Q2"], ReadOptions()), [], "refuse")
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
    assert_allclose(removed.observed["plain"], removed.observed["raw"] - np.mean(PATTERN))
    assert_allclose(removed.trend + removed.cycle, removed.observed)
    with pytest.raises(TrendcycleError, match="seasonal: remove needs months"):
        trendcycle.decompose(list(gdp), lamb=1600, seasonal="remove")


def test_a_pattern_in_a_few_years_is_found_and_removed(gdp):
    short = gdp[:24] + np.resize([10, -5, 3, -8], 24)
    assert "gdp is seasonal" in cautions(short)
    growth = trendcycle.decompose(short, seasonal="remove").observed.diff()
    assert_allclose(growth.groupby(growth.index.quarter).mean(), growth.mean(), atol=1e-9)


def test_a_pattern_too_faint_to_be_found_is_removed_when_that_is_asked_for(gdp):
    faint = gdp + np.resize([0.1, 0, -0.1, 0], 160)
    assert cautions(faint) == ""
    adjusted = [trendcycle.decompose(y, seasonal="remove").observed for y in (faint, gdp)]
    assert_allclose(*adjusted)


def test_a_series_too_short_for_a_pattern_is_not_passed_off_as_adjusted(gdp):
    with pytest.raises(TrendcycleError, match="remove needs over two years"):
        trendcycle.decompose(gdp[:8], seasonal="remove")
    table = pd.DataFrame({"long": gdp, "short": gdp[:8]})
    assert "No seasonal pattern was removed from short" in cautions(table, seasonal="remove")
    assert_allclose(
        trendcycle.decompose(table, seasonal="remove").observed["short"], table["short"]
    )


@pytest.mark.parametrize("name", ["bk", "bk_low_pass"])
def test_baxter_king_names_a_k_that_keeps_a_long_wave(name):
    quarters = pd.period_range("1940Q1", periods=320, freq="Q")
    wave = pd.Series(
        10 * np.sin(2 * np.pi * np.arange(320) / (62 if name == "bk" else 60)), quarters
    )
    band = {"high": 120, **({"low": 32} if name == "bk" else {})}
    caution = cautions(wave, name, **band)
    kept = trendcycle.decompose(wave, name, **band).cycle.abs().max()
    assert int(re.search(r"keeps only (\d+)%", caution)[1]) == pytest.approx(10 * kept, abs=1)
    key, k = re.search(r"Use (\S+)=(\d+)", caution).groups()
    served = trendcycle.decompose(wave, name, **band, **{key: int(k)})
    assert 9 < served.cycle.abs().max() < 11.5
    assert not served.cautions
    too_short = "Use filters=cf, as the sample is too short"
    assert too_short in cautions(wave[:100], name, exclude="1940:1944", **band)
    assert too_short in cautions(pd.DataFrame({"long": wave, "short": wave[:80]}), name, **band)


@pytest.mark.parametrize("code", ["Y", "Q", "M"])
def test_baxter_kings_own_settings_need_no_caution(gdp, code):
    assert cautions(gdp.set_axis(pd.period_range("1850", periods=160, freq=code)), "bk") == ""


@pytest.mark.parametrize(("name", "omits"), [("clark", True), ("kmw", True), ("uc_bayes", False)])
def test_a_band_that_leaves_out_parameter_uncertainty_says_so_wherever_it_is(cli, gdp, name, omits):
    gdp.to_csv("gdp.csv")
    printed = cli(f"decompose gdp.csv filters={name} out=gap.xlsx plot=gap.svg").out
    sentence = " ".join(printed.split("\n\n")[1].split())
    notes = " ".join(pd.read_excel("gap.xlsx", "notes")["note"])
    assert "95% band" in sentence
    for text in (sentence, notes, Path("gap.svg").read_text()):
        assert ("out parameter uncertainty" in text) == omits


@pytest.mark.parametrize("seasons", [2, 4, 12])
def test_the_seasonal_test_is_an_analysis_of_variance_on_ranks(seasons):
    rng = np.random.default_rng(seasons)
    effect = np.resize(np.linspace(-1, 1, seasons), 121)[:, None] * np.linspace(0, 1.5, 60)
    growth = (rng.standard_normal((121, 60)) + effect).round(1)
    y = (10 * growth).round().cumsum(axis=0)
    ranks = rankdata(np.diff(y, axis=0), axis=0)
    expected = (f_oneway(*(ranks[s::seasons] for s in range(seasons))).pvalue < 1e-4).tolist()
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
