"""Lists of indicators, panels in which each unit has its own, and what is said about them."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendcycle
from tests.test_contracts import draw, make
from trendcycle import TrendcycleError
from trendcycle.observed.panel_units import pair_by_unit

UNITS = ["AT", "BE", "CH", "DE", "ES", "FI", "GR"]


def gap(data, **settings):
    return trendcycle.decompose(data, "uc_bayes", draws=256, **settings)


@pytest.fixture
def data(economy):
    noise = np.random.default_rng(1).normal(0, 0.4, 160)
    return economy.drop(columns="cycle").assign(util=80 + 1.5 * economy["cycle"] + noise)


@pytest.fixture(scope="module")
def panel():
    sample = draw(make("dgp", "okun"), len(UNITS), 48)
    dates = pd.period_range("2001Q1", periods=48, freq="Q").astype(str)
    columns = {"gdp": 500 + sample.y, "unemp": sample.indicator}
    return pd.concat(
        pd.DataFrame({"country": unit, "date": dates, **{k: x[:, j] for k, x in columns.items()}})
        for j, unit in enumerate(UNITS)
    ).reset_index(drop=True)


def own_gap(panel, unit):
    rows = panel.query("country == @unit").drop(columns="country")
    return gap(rows, indicator="unemp").cycle.iloc[:, 0].to_numpy()


def test_every_way_to_give_a_list_gives_the_same_gap(data, cli):
    data.to_csv("all.csv")
    data["util"].to_csv("util.csv")
    names = ["unemployment", "util"]
    expected = gap(data, indicator=names)
    assert list(expected.cycle) == ["gdp"]
    for indicator in (
        [data["unemployment"], data["util"]],
        {name: data[name].to_numpy() for name in names},
        data[names],
        ("all.csv:unemployment", "util.csv"),
    ):
        pd.testing.assert_frame_equal(gap(data["gdp"], indicator=indicator).frame, expected.frame)
    out = cli("decompose all.csv filters=uc_bayes draws=256 'indicator=[unemployment,util]'").out
    last = expected.frame.iloc[-1]
    assert re.search(rf"gdp alone +{last['cycle_alone']:.2f} ", out)
    low = last["cycle_with_util"] - 1.96 * last["cycle_with_util_se"]
    row = (
        rf"with util +{last['cycle_with_util']:.2f} \[{low:.2f}, .* {data['util'].iloc[-1]:.1f}\d*"
    )
    assert re.search(row + rf" +{last['natural_util']:.1f}\d* \[", out)
    assert "business cycle, and its band does not allow for that" in out


@pytest.mark.parametrize(
    ("indicator", "problem"),
    [([], "is empty"), (["util", "util"], "listed twice"), (["util", "nope"], "found no 'nope'")],
)
def test_a_bad_list_is_refused(data, indicator, problem):
    with pytest.raises(TrendcycleError, match=f"indicator: .*{problem}"):
        gap(data, column="gdp", indicator=indicator)


def test_indicators_that_disagree_get_a_caution_with_each_one_s_gap(data):
    boom = np.r_[np.zeros(154), np.arange(1, 7)]
    split = data.assign(
        unemployment=data["unemployment"] + 0.6 * boom, util=data["util"] + 2 * boom
    )
    with pytest.warns(UserWarning, match="The fits disagree about the gap of gdp in 2024Q4"):
        result = gap(split, indicator=["unemployment", "util"])
    last = result.frame.iloc[-1]
    assert f"{last['cycle_with_util']:+.2f} with util" in result.cautions[-1]
    assert last["cycle_with_util"] - last["cycle_with_unemployment"] > 1.645 * last["cycle_se"]


def test_an_indicator_s_name_or_units_cannot_make_it_pass_for_another(data):
    plain = gap(data, indicator=["unemployment", "util"]).frame
    named = gap(data["gdp"], indicator={"u": data["unemployment"], "u_se": data["util"]}).frame
    assert_allclose(named["natural_u_se"], plain["natural_unemployment_se"])
    assert_allclose(named["cycle_with_u_se_"], plain["cycle_with_util"])
    with pytest.raises(TrendcycleError, match="listed twice"):
        gap(data["gdp"], indicator={"u": data["unemployment"], "e": 100 - data["unemployment"]})


def test_excluded_dates_take_no_part_in_the_cautions_on_the_latest_gap(data):
    spiked = data.assign(gdp=data["gdp"] + 400 * (data.index == "2024Q3"))
    assert not gap(spiked["gdp"], exclude="2024Q3").cautions
    page = gap(spiked, indicator=["unemployment", "util"], exclude="2024Q3:2024Q4")._repr_html_()
    assert "tells uc_bayes about 2024Q2" in page


def test_later_values_of_an_indicator_are_said_to_be_unused(data):
    rate = data["unemployment"]
    with pytest.warns(
        UserWarning, match="unemployment after 2024Q2, where the series ends, are not"
    ):
        early = gap(data["gdp"][:-2], indicator=rate)
    assert_allclose(early.cycle, gap(data["gdp"][:-2], indicator=rate[:-2]).cycle)
    # One month of a new quarter counts too, and so does an empty cell under the series.
    months = rate.resample("M").ffill()[:-2]
    ragged = data.assign(gdp=data["gdp"][:-1])[["gdp", "unemployment"]]
    for source, indicator in ((data["gdp"][:-1], months), (ragged, "unemployment")):
        with pytest.warns(UserWarning, match="after 2024Q3, where the series ends"):
            gap(source, indicator=indicator)
    cut = gap(data["gdp"], indicator=rate, end="2020")
    assert "its later values are not used" in " ".join(repr(cut).split())


@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_swing_gets_a_caution_whose_advice_gives_the_gap_that_it_names(gdp, cli, sign):
    (gdp + sign * 0.025 * np.arange(-120, 40).clip(0) ** 2).to_csv("long.csv")
    out = cli("decompose long.csv filters=uc_bayes").out
    assert f"A long {'boom' if sign > 0 else 'slump'} may have gone into the trend" in out
    stiff, advice = re.search(
        r"stiffer trend it is (\S+)\. .* or (.*) for that trend", out
    ).groups()
    cli(f"decompose long.csv {advice} out=c.csv")
    assert pd.read_csv("c.csv")["cycle"].iloc[-1] == pytest.approx(float(stiff), abs=0.05)
    assert not gap(gdp).cautions


def test_each_unit_of_a_panel_gets_its_own_indicator_however_it_is_given(panel, cli):
    expected = np.column_stack([own_gap(panel, unit) for unit in UNITS])
    shuffled = panel.sample(frac=1, random_state=0)
    shuffled.drop(columns="gdp").to_csv("rates.csv", index=False)
    wide = {
        name: panel.pivot(index="date", columns="country", values=name) for name in ("gdp", "unemp")
    }
    wide["unemp"][UNITS[::-1]].to_csv("wide.csv")
    long = {"column": "gdp", "group": "country"}
    for source, settings in (
        (panel, {"indicator": "unemp", **long}),
        (panel, {"indicator": "unemp", "group": "country"}),
        (panel, {"indicator": "rates.csv", **long}),
        (panel, {"indicator": "wide.csv", **long}),
        (panel, {"indicator": shuffled.set_index(["country", "date"])["unemp"], **long}),
        (wide["gdp"], {"indicator": wide["unemp"][UNITS[::-1]]}),
        (wide["gdp"], {"indicator": dict(wide["unemp"][UNITS[::-1]].items())}),
        (wide["gdp"].add_prefix("gdp_"), {"indicator": wide["unemp"].add_suffix(" rate")}),
        (panel.melt(["country", "date"]), {"indicator": "unemp", "group": ["country", "variable"]}),
    ):
        assert_allclose(gap(source, **settings).cycle, expected)
    for indicator in ("unemp", wide["unemp"], "rates.csv"):
        one = gap(panel, column="gdp/DE", indicator=indicator)
        assert_allclose(one.cycle.iloc[:, 0], expected[:, 3])


def test_no_unit_is_given_another_s_indicator_in_silence(panel, cli):
    gdp, rates = (panel.pivot(index="date", columns="country", values=x) for x in ("gdp", "unemp"))
    with pytest.raises(TrendcycleError, match="none is named as a unit of the data"):
        gap(gdp, indicator=rates.rename(columns=lambda name: f"{name}U"))
    rates.to_csv("rates.csv")
    for table in (rates, "rates.csv"):
        with pytest.raises(TrendcycleError, match="as in indicator_column=DE"):
            gap(gdp["DE"], indicator=table)
    with pytest.raises(TrendcycleError, match="as in indicator_column=rate"):
        gap(gdp["DE"], indicator=gdp[["DE"]].assign(rate=rates["DE"]))
    only_es = panel.assign(unemp=panel["unemp"].where(panel["country"] == "ES"))
    with pytest.raises(TrendcycleError, match="there is no unemp for gdp/DE"):
        gap(only_es, column="gdp/DE", indicator="unemp")
    with warnings.catch_warnings(action="ignore"):
        both = gap(only_es, column=["gdp/DE", "gdp/ES"], indicator="unemp").cycle
        assert_allclose(both["gdp/DE"], gap(gdp["DE"]).cycle)
        assert_allclose(both["gdp/ES"], own_gap(panel, "ES"))
        for shared in (
            gap(gdp[["DE", "ES"]], indicator=rates["ES"]),
            gap(panel, column="gdp/DE", indicator="unemp/ES"),
        ):
            assert "To give each country or unit its own" in shared.cautions[0]


def test_a_series_whose_name_fits_two_units_gets_neither():
    pairs = pair_by_unit(["gdp/north/DE", "gdp/east/DE"], ["u/DE", "u/north"], "u")
    assert pairs == {"gdp/east/DE": "u/DE"}


def test_a_unit_without_an_indicator_is_fitted_alone_and_one_rate_for_all_gets_a_caution(panel):
    some = panel.query("country in ['AT', 'BE', 'CH']")
    long = {"column": "gdp", "group": "country"}
    rates = some.query("country != 'BE'").drop(columns="gdp")
    with pytest.warns(UserWarning, match="BE") as caught:
        result = gap(some, indicator=rates, **long)
    assert any("There is no indicator for gdp/BE" in str(one.message) for one in caught)
    assert_allclose(result.cycle["gdp/BE"], gap(some, **long).cycle["gdp/BE"])
    assert_allclose(result.cycle["gdp/CH"], own_gap(panel, "CH"))
    with pytest.warns(UserWarning, match="unemp/AT is used for|was (not )?used"):
        shared = gap(some, indicator="unemp/AT", **long)
    assert "unemp/AT is used for gdp/AT, gdp/BE, gdp/CH" in shared.cautions[0]


def test_a_file_of_several_variables_is_not_paired_with_the_series_itself(panel, cli):
    panel.to_csv("panel.csv", index=False)
    line = "decompose panel.csv column=gdp group=country filters=uc_bayes"
    assert "indicator" in cli(f"{line} indicator=panel.csv", succeeds=False).error()
    assert "is the series itself" in cli(f"{line} indicator=gdp", succeeds=False).error()


def test_a_panel_has_a_table_of_the_latest_gaps_and_a_figure_of_every_unit(panel, cli):
    ragged = panel.query("not (country == 'BE' and date == '2012Q4')")
    ragged.to_csv("panel.csv", index=False)
    settings = "column=gdp group=country filters=uc_bayes draws=256 indicator=unemp level=80"
    out = cli(f"decompose panel.csv {settings} out=gaps.xlsx").out
    result = gap(ragged, column="gdp", group="country", indicator="unemp", level=80)
    last = result.frame.dropna(subset="cycle").groupby("series").tail(1)
    assert_allclose(result.latest["high"], last["cycle"] + 1.28155 * last["cycle_se"], rtol=1e-4)
    assert result.latest["date"].astype(str).tolist() == ["2012Q4", "2012Q3", *["2012Q4"] * 5]
    assert re.search(r"date +uc_bayes +80% low +80% high", out)
    for row in result.latest.itertuples():
        found = re.search(rf"{row.series} +{row.date} +(\S+) +(\S+) +(\S+)\n", out).groups()
        assert_allclose(list(map(float, found)), [row.cycle, row.low, row.high], atol=0.051)
    sheet = pd.read_excel("gaps.xlsx", "latest")
    assert_allclose(sheet["low"], result.latest["low"])
    assert set(sheet["band_level"]) == {80}
    titles = [axes.get_title("left") for axes in result.plot().axes]
    assert titles == [f"Cycle of gdp/{unit}" for unit in UNITS]


@pytest.mark.filterwarnings("ignore:.*seasonal")
def test_the_real_cases_that_went_wrong_in_silence(countries):
    weo = {"data": countries / "weo_2025_10.csv", "filters": "uc_bayes", "transform": "log"}
    germany = trendcycle.decompose(**weo, column="gdp/DEU", end=2020, indicator="unemp")
    assert germany.cycle.iloc[-1] < 0
    with pytest.warns(UserWarning, match="The fits disagree"):
        greece = trendcycle.decompose(**weo, column="gdp/GRC", end=2013, indicator="unemp")
    assert greece.cycle.iloc[-1] < -10
    italy = trendcycle.decompose(**weo, column="gdp/ITA", indicator="unemp")
    assert italy.failures.empty
    houses = {"column": "house_prices_real", "transform": "log", "end": 2006}
    for name, settings in {
        "weo_2025_10": {"column": "gdp/GRC", "transform": "log", "end": 2013},
        "bis_credit": {"column": "credit_gdp/ES", "end": 2006},
        "us_quarterly": houses,
    }.items():
        with pytest.warns(UserWarning, match="may have gone into the trend|transform=log"):
            result = trendcycle.decompose(countries / f"{name}.csv", "uc_bayes", **settings)
        assert "may have gone into the trend" in result.cautions[-1]
