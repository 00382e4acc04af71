import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.data import fred
from trendcycle.data.options import ReadOptions
from trendcycle.observed.indicator import read_with_indicator


def aligned(source, indicator, **settings):
    dataset, values = read_with_indicator(source, ReadOptions(**settings), indicator)
    return pd.Series(values[:], dataset.frame.index)


def test_every_way_to_name_it_gives_the_same_unlogged_values(economy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    both, rate = economy[["gdp", "unemployment"]], economy["unemployment"]
    both.to_csv("both.csv")
    rate.to_csv("rate.csv")
    ways = [
        (both, "unemployment"),
        ("both.csv", "Unemployment"),
        (both["gdp"], "rate.csv"),
        (both["gdp"], tmp_path / "rate.csv"),
        (both["gdp"], "both.csv:unemployment"),
        (both["gdp"], rate.to_timestamp().iloc[::-1]),
        (both["gdp"].iloc[::-1], rate.to_numpy()[::-1]),
        (both["gdp"].reset_index(), rate.reset_index(drop=True)),
    ]
    for source, indicator in ways:
        options = ReadOptions(transform="log", start="1990Q1")
        dataset, values = read_with_indicator(source, options, indicator)
        assert list(dataset.frame) == ["gdp"]
        assert_allclose(values[:], rate["1990Q1":])
    assert_allclose(aligned(list(both["gdp"]), list(rate), start="20"), rate[20:])


def test_months_are_averaged_over_whole_quarters_only(gdp):
    months = pd.Series(np.arange(24.0), pd.period_range("1999-02", periods=24, freq="M"))
    expected = months.groupby(months.index.asfreq("Q")).mean().iloc[1:-1]
    assert aligned(gdp, months).dropna().to_dict() == expected.to_dict()


def test_trading_days_are_averaged_and_years_stand_in_their_middle(gdp):
    days = pd.Series(1.0, pd.bdate_range("2000-01-03", "2001-02-15")).cumsum()
    expected = days.groupby(days.index.to_period("Q")).mean().iloc[:-1]
    assert aligned(gdp, days).dropna().to_dict() == expected.to_dict()
    years = pd.Series([4.0, 5, 6], pd.period_range("1984", periods=3, freq="Y"))
    assert aligned(gdp, years).dropna().rename(str).to_dict() == {"1985Q3": 5, "1986Q3": 6}


def test_it_follows_the_series_to_a_lower_frequency(economy):
    rate = aligned(economy, "unemployment", column="gdp", resample="annual", aggregate="last")
    assert_allclose(rate, economy["unemployment"].groupby(economy.index.year).mean())


def test_it_brings_the_gap_closer_to_the_truth(economy):
    def error(**settings):
        result = trendcycle.decompose(economy, ["uc_bayes", "hp"], column="gdp", **settings)
        return result.cycle.droplevel(1, axis=1).sub(economy["cycle"], axis=0).std()

    alone, helped = error(), error(indicator=economy["unemployment"])
    assert helped["uc_bayes"] < 0.7 * alone["uc_bayes"]
    assert helped["hp"] == alone["hp"]


def test_it_is_hidden_at_excluded_dates(economy):
    rate = economy["unemployment"]
    cycles = [
        trendcycle.decompose(economy["gdp"], "uc_bayes", indicator=x, exclude="2020Q2").cycle
        for x in (rate, rate.mask(rate.index == "2020Q2", 15))
    ]
    assert_array_equal(*cycles)


def test_the_command_names_it_and_never_writes_over_it(cli, economy):
    economy["gdp"].to_csv("gdp.csv")
    economy["unemployment"]["1990":].to_csv("u.csv")
    line = "decompose gdp.csv filters=uc_bayes indicator=u.csv"
    assert "the indicator is unemployment, 1990Q1 to 2024Q4" in cli(line).out
    assert "is the file being read" in cli(f"{line} out=u.csv", False).error()


@pytest.mark.parametrize(
    ("indicator", "message"),
    [
        ("unemploy", r"indicator: found no 'unemploy'; did you mean indicator=unemployment\?"),
        ("absent.csv", "a file, FILE:COLUMN or fred:ID"),
        ("us.csv", "indicator_column: there are 3 series.*choose with indicator_column=gdp$"),
        ([1.0, 2.0], "has 2 values and no dates, for 160 rows"),
        (
            pd.Series([1.0, 2], pd.period_range("1950Q1", periods=2, freq="Q")),
            "no value in the sample",
        ),
        ("unemployment", "needs a filter that takes one; set filters=uc_bayes"),
    ],
)
def test_refusals(economy, tmp_path, monkeypatch, indicator, message):
    monkeypatch.chdir(tmp_path)
    economy.to_csv("us.csv")
    with pytest.raises(TrendcycleError, match=message):
        trendcycle.decompose(economy, column="gdp", indicator=indicator)


def test_a_fred_name_is_read_like_a_file(economy, tmp_path, monkeypatch):
    rate = economy["unemployment"]
    rate.to_timestamp().rename("UNRATE").rename_axis("observation_date").to_csv(tmp_path / "u.csv")
    monkeypatch.setattr(fred, "download", lambda name, *_: {"UNRATE": tmp_path / "u.csv"}[name])
    assert_allclose(aligned(economy["gdp"], "fred:UNRATE", transform="log"), rate)


@pytest.mark.parametrize("function", ["decompose", "revisions"])
def test_one_that_ends_early_gets_a_caution(economy, function):
    gdp, rate = economy["gdp"]["2010":], economy["unemployment"][:"2022Q4"]
    settings = {"since": "2020Q1"} if function == "revisions" else {}
    with pytest.warns(UserWarning, match="The indicator ends at 2022Q4"):
        getattr(trendcycle, function)(gdp, "uc_bayes", indicator=rate, **settings)


@pytest.mark.parametrize(
    ("code", "hole", "lost"),
    [
        ("MS", slice("2000-04", "2000-05"), ["2000Q2"]),
        ("MS", slice("2000-06", "2000-07"), ["2000Q2", "2000Q3"]),
        ("B", slice("2000-04-03", "2000-05-31"), ["2000Q2"]),
        ("B", slice("2000-04-27", "2000-05-05"), []),
        ("W", slice("2000-05-01", "2000-05-07"), []),
    ],
)
def test_a_quarter_that_lacks_more_than_holidays_has_no_mean(gdp, code, hole, lost):
    values = pd.Series(1.0, pd.date_range("2000-01-01", "2000-12-31", freq=code)).cumsum()
    values[hole] = np.nan
    expected = (
        values.groupby(values.index.to_period("Q")).mean().drop(pd.PeriodIndex(lost, freq="Q"))
    )
    assert aligned(gdp, values).dropna().to_dict() == expected.to_dict()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seasonal", ["warn", "remove"])
@pytest.mark.parametrize("code", ["Y", "Y-JUN", "Q"])
def test_a_first_estimate_has_only_the_periods_that_had_ended(economy, code, seasonal):
    gdp, rate = economy["gdp"]["2005":], economy["unemployment"]["2005":]
    slow = rate.groupby(rate.index.asfreq(code)).mean()
    settings = {"draws": 128, "seasonal": seasonal}
    window = {"since": "2023Q1", "until": "2024Q4", "n_jobs": 1}
    first = trendcycle.revisions(gdp, "uc_bayes", indicator=slow, **window, **settings).first
    for date in gdp.index[-8:-4]:
        known = slow[slow.index.end_time <= date.end_time]
        then = trendcycle.decompose(gdp[:date], "uc_bayes", indicator=known, **settings).cycle
        assert first[date] == pytest.approx(then[date])


@pytest.mark.parametrize("monthly", [None, "gdp", "unemployment"])
def test_a_seasonal_one_gets_the_caution_and_the_remedy(economy, monthly):
    def at_own_frequency(series):
        return series.resample("M").ffill() if series.name == monthly else series

    gdp, plain = at_own_frequency(economy["gdp"]), at_own_frequency(economy["unemployment"])
    raw = plain + np.array([0.6, -0.1, -0.2, -0.3])[plain.index.quarter - 1]

    def run(rate, **settings):
        with warnings.catch_warnings(action="ignore"):
            return trendcycle.decompose(gdp, "uc_bayes", indicator=rate, draws=128, **settings)

    assert "indicator is seasonal" not in str(run(plain).cautions).replace(" are ", " is ")
    assert re.search("indicator (is|are) seasonal.*seasonal=remove", str(run(raw).cautions))
    assert_allclose(
        run(raw, seasonal="remove").cycle, run(plain, seasonal="remove").cycle, atol=1e-6
    )


def test_recommend_refuses_a_seasonal_one(economy):
    raw = economy["unemployment"] + np.resize([0.6, -0.1, -0.2, -0.3], 160)
    with pytest.raises(TrendcycleError, match=r"the indicator is seasonal.*seasonal=remove"):
        trendcycle.recommend(economy["gdp"], indicator=raw)


@pytest.fixture
def book(economy, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
        for name in ("gdp", "unemployment"):
            economy[name].rename("value").rename(index=str).to_excel(writer, sheet_name=name)
    return str(tmp_path / "book.xlsx")


def test_its_own_sheet_is_read_and_never_that_of_the_series(economy, book):
    settings = {"sheet": "gdp", "draws": 128}
    with pytest.raises(TrendcycleError, match=r"such as indicator_sheet=unemployment$"):
        trendcycle.decompose(book, "uc_bayes", indicator=book, **settings)
    for transform in ("none", "log"):
        with pytest.raises(TrendcycleError, match="indicator: value is the series itself"):
            trendcycle.decompose(
                book, indicator=book, indicator_sheet="gdp", transform=transform, sheet="gdp"
            )
    expected = trendcycle.decompose(
        economy, "uc_bayes", column="gdp", indicator="unemployment", draws=128
    )
    for name in (book, "value"):
        ours = trendcycle.decompose(
            book, "uc_bayes", indicator=name, indicator_sheet="unemployment", **settings
        )
        assert_allclose(ours.cycle, expected.cycle["gdp"], atol=1e-6)


def test_its_own_decimal_mark_wins_over_that_of_the_series(gdp, tmp_path):
    (tmp_path / "u.csv").write_text("date;u\n2000Q1;5,123\n2000Q2;6,250\n")
    reading = gdp, ReadOptions(decimal="point"), str(tmp_path / "u.csv")
    assert read_with_indicator(*reading, {"indicator_decimal": "comma"})[1][60] == 5.123
    dataset, borrowed = read_with_indicator(*reading)
    assert borrowed[60] == 5123
    assert "read with the data's settings" in dataset.description


def test_the_commands_that_recommend_suggests_keep_its_settings(cli, book):
    line = f"recommend {book} sheet=gdp indicator={book} indicator_sheet=unemployment"
    commands = re.findall(r"  trendcycle (.*)", cli(f"{line} replications=40").out)
    for command in commands:
        assert ("indicator_sheet=unemployment" in command) == command.startswith("revisions")
    cli(commands[0])
    assert "indicator is value" in cli(f"{commands[-2]} since=2023Q1 until=2024Q4").out


def test_its_settings_need_it_and_yield_to_a_filter_of_the_users(gdp):
    with pytest.raises(TrendcycleError, match="indicator_sheet: must go with indicator="):
        trendcycle.decompose(gdp, indicator_sheet="a")
    own = trendcycle.decompose(
        gdp, {"own": lambda y, indicator_start=0: y - indicator_start}, indicator_start=3
    )
    assert_allclose(own.cycle["own"], gdp - 3)


def test_a_quarterly_survey_on_monthly_rows_is_whole_until_it_turns_monthly(gdp):
    months = pd.Series(np.arange(120.0), pd.period_range("2000-01", periods=120, freq="M"))
    quarterly = months.where(months.index.month % 3 == 0)
    mixed = quarterly.fillna(months["2005":])
    for values in (quarterly, mixed):
        expected = values.groupby(values.index.asfreq("Q")).mean()
        assert aligned(gdp, values).dropna().to_dict() == expected.to_dict()


def test_what_was_left_out_of_it_is_reported(gdp, tmp_path):
    rows = [f"2000-{month:02},{month}.5" for month in range(2, 13)]
    (tmp_path / "u.csv").write_text("\n".join(["date,u", "#NAME?,1.5", *rows]))
    said = read_with_indicator(gdp, ReadOptions(), tmp_path / "u.csv")[0].description
    assert "without 1 period that it covers only in part (left out 1 row with values but no" in said
