"""`revisions` with `previous=`: why the gap changed."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle import TrendcycleError

PARTS = ["previous", "revised_data", "new_data", "current"]
MODEL = {"filters": "uc_bayes", "draws": 256}


def older(data, lag=2, size=0.3):
    """An earlier vintage, which is shorter and differs in its last three years."""
    old = data.iloc[: len(data) - lag].copy()
    old.iloc[-12:] += np.random.default_rng(1).normal(0, size, old.iloc[-12:].shape)
    return old


def hp(y):
    return hpfilter(y, 1600)[0]


def test_the_parts_are_those_of_statsmodels_on_three_samples(gdp):
    old = older(gdp)
    result = trendcycle.revisions(gdp, previous=old)
    change = result.change
    assert list(change) == PARTS
    assert change.index.equals(old.index)
    assert_allclose(change["previous"], hp(old), atol=1e-7)
    assert_allclose(change["revised_data"], hp(gdp[:-2] - old), atol=1e-7)
    assert_allclose(change["new_data"], hp(gdp)[:-2] - hp(gdp[:-2]), atol=1e-7)
    assert_allclose(change["current"], hp(gdp)[:-2], atol=1e-7)
    previous, revised, new, current = change.iloc[-1]
    assert (
        f"the gap in 2024Q2 has gone from {previous:+.2f} to {current:+.2f}. Of that change of "
        f"{current - previous:+.2f}, {revised:+.2f} comes from revised data and {new:+.2f} from 2 "
        f"new observations. The gap in 2024Q4 is {hp(gdp).iloc[-1]:+.2f}."
    ) in " ".join(repr(result).split())
    # The usual comparison is still there for whoever asks.
    again = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(again.summary, trendcycle.revisions(gdp).summary)
    assert trendcycle.revisions(gdp).change.empty


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 6), st.integers(-5, 5), st.sampled_from([0.0, 0.3]))
def test_the_parts_add_up_for_any_filter_whatever_the_two_samples(lag, shift, size):
    dates = pd.period_range("1990Q1", periods=90, freq="Q")
    y = pd.Series(np.random.default_rng(0).normal(0.5, 1, 90).cumsum(), dates)
    new, old = y[max(shift, 0) :], older(y, lag, size)[max(-shift, 0) :]
    filters = {"hamilton": {}, "bk": {}, "cf": {}, "mine": lambda x: np.tanh(x - x.mean())}
    change = trendcycle.revisions(new, filters, previous=old).change
    before, after = (trendcycle.decompose(x, filters).cycle.loc[change.index] for x in (old, new))
    for label in filters:
        assert_allclose(change[label]["previous"], before[label])
        assert_allclose(change[label]["current"], after[label])
        parts = change[label].dropna()
        assert_allclose(parts[PARTS[:3]].sum(axis=1), parts["current"], atol=1e-12)
        assert (parts["new_data"] == 0).all() or lag
        assert (parts["revised_data"] == 0).all() == (not size and not shift) or shift


def test_an_indicator_s_revisions_count_only_where_its_old_vintage_is_known(economy):
    new = economy[["gdp", "unemployment"]]
    old = older(new, size=0.1)

    def cycle(y, u):
        return trendcycle.decompose(y, indicator=u, **MODEL).cycle

    own = trendcycle.revisions(new, previous=old, indicator="unemployment", **MODEL).change
    assert_allclose(own["previous"], cycle(old["gdp"], old["unemployment"]))
    assert_allclose(own["previous"] + own["revised_data"], cycle(*new[:-2].T.iloc))
    given = {"previous": old["gdp"], "indicator": new["unemployment"], **MODEL}
    named = trendcycle.revisions(new["gdp"], previous_indicator=old["unemployment"], **given)
    pd.testing.assert_frame_equal(named.change, own)
    expected = cycle(old["gdp"], new["unemployment"][:-2])
    vintages = pd.concat({"a": old["gdp"], "b": new["gdp"], "u": new["unemployment"]}, axis=1)
    for data, own in (
        (new["gdp"], {}),
        (new, {"indicator": "unemployment"}),
        (vintages, {"column": "b", "previous": "a", "indicator": "u"}),
    ):
        with pytest.warns(UserWarning, match="stand in for the previous vintage"):
            result = trendcycle.revisions(data, **given | own)
        assert_allclose(result.change["previous"], expected)
    assert not named.cautions


def test_each_previous_indicator_is_the_one_that_was_named(economy, cli):
    y, u = economy["gdp"], economy["unemployment"]
    v = 80 + economy["cycle"] + np.random.default_rng(2).normal(0, 0.4, 160)
    now, then = {"u": u, "v": v}, {"u": older(u, 0, 0.1), "v": v[:-3]}
    expected, turned = (
        trendcycle.revisions(y, previous=y, indicator=now, previous_indicator=x, **MODEL).change
        for x in (then, dict(reversed(then.items())))
    )
    pd.testing.assert_frame_equal(turned, expected)
    pd.concat({"new": u, "old": then["u"]}, axis=1).to_csv("rates.csv")
    files = {
        "indicator": "rates.csv",
        "indicator_column": "new",
        "previous_indicator": "rates.csv:old",
    }
    found = trendcycle.revisions(y, previous=y, **files, **MODEL).change
    assert_allclose(
        found["previous"], trendcycle.decompose(y, indicator=then["u"], **MODEL).cycle, atol=1e-6
    )
    noise = np.random.default_rng(0).standard_normal(160)
    with pytest.warns(UserWarning, match="With the previous vintage, .* indicator was not used"):
        trendcycle.revisions(y, previous=y, indicator=u, previous_indicator=noise, **MODEL)


def test_the_previous_vintage_is_never_another_series_of_another_name(gdp, cli):
    frame = gdp.to_frame().set_axis(gdp.index.astype(str))
    pd.concat({"DE": frame, "NL": frame + 1}, names=["country"]).to_csv("new.csv")
    pd.concat({"NL": frame[:-1]}, names=["country"]).to_csv("nl.csv")
    error = cli("revisions new.csv column=DE previous=nl.csv", succeeds=False).error()
    assert "previous: found no 'DE'" in error
    assert "is empty" in cli("revisions nl.csv previous=", succeeds=False).error()
    with pd.ExcelWriter("v.xlsx") as book:
        frame.to_excel(book, sheet_name="new")
        frame[:-1].to_excel(book, sheet_name="old")
    assert "from 1 new observation" in " ".join(
        cli("revisions v.xlsx sheet=new previous=v.xlsx:old").out.split()
    )
    pd.concat({2025: gdp, 2022: gdp[:-2]}, axis=1).to_csv("years.csv")
    assert "from 2 new" in " ".join(
        cli("revisions years.csv column=2025 previous=2022").out.split()
    )


def test_an_indicator_s_newly_published_values_are_new_data_and_no_revision(economy):
    y, u = economy["gdp"], economy["unemployment"]
    result = trendcycle.revisions(y, previous=y, indicator=u, previous_indicator=u[:-2], **MODEL)
    assert (result.change["revised_data"] == 0).all()
    late = trendcycle.decompose(y, indicator=u[:-2], **MODEL).cycle
    assert_allclose(result.change["new_data"], result.change["current"] - late)


def test_settings_reach_both_vintages_and_the_caller_s_dates_come_back(gdp):
    level = np.exp(gdp / 100).to_timestamp().iloc[::-1]
    old = 1.2 * np.exp(older(gdp) / 100)
    settings = {"transform": "log", "lamb": 400, "start": 1990}
    change = trendcycle.revisions(level, previous=old, exclude=[2001, "2024Q4"], **settings).change
    assert change.index.equals(level.index[2:140])
    before = trendcycle.decompose(old, exclude=2001, **settings).cycle
    assert_allclose(change["previous"].iloc[::-1], before)
    shown = trendcycle.revisions(gdp, previous=older(gdp), since=2020, until=2022).change
    assert shown.index.equals(gdp["2020":"2022"].index)


def test_the_command_reads_files_and_columns_and_writes_and_draws_the_parts(gdp, cli):
    old = older(gdp)
    gdp.rename("GDP_2025").to_csv("new.csv")
    old.rename("GDP_2024").to_csv("old.csv")
    pd.concat({"a": old, "b": gdp}, axis=1).to_csv("both.csv")
    result = trendcycle.revisions(gdp, previous=old)
    for data in (
        "new.csv previous=old.csv",
        "both.csv column=b previous=a",
        "new.csv previous=both.csv:a",
    ):
        out = cli(f"revisions {data} out=why.csv").out
        assert "Why the gap changed" in out
        assert_allclose(pd.read_csv("why.csv")[PARTS], result.change, atol=1e-9)
    cli("revisions new.csv previous=old.csv plot=why.svg out=why.xlsx")
    assert pd.ExcelFile("why.xlsx").sheet_names == ["change", "notes"]
    assert (
        "is the file being read"
        in cli("revisions new.csv previous=old.csv out=old.csv", False).error()
    )
    revised, new = result.plot().axes[1].containers
    last = result.change.iloc[-40:]
    assert_allclose(revised.datavalues[:40], last["revised_data"])
    assert_allclose(new.datavalues[:40], last["new_data"])
    stacked = np.where(last["revised_data"] * last["new_data"] > 0, last["revised_data"], 0)
    assert_allclose([bar.get_y() for bar in new[:40]], stacked)


def test_a_previous_vintage_that_cannot_be_one_is_refused_or_doubted(gdp):
    for new, old, problem in (
        (gdp[:-2], gdp, "give the newer one first"),
        (gdp, gdp.groupby(gdp.index.asfreq("Y")).mean(), "is annual and the current vintage is q"),
        (gdp[100:], gdp[:50], "shares no date"),
        (gdp, "missing.csv", "there is no such file"),
        (gdp, gdp[:2], "on its sample, .* needs at least 3"),
    ):
        with pytest.raises(TrendcycleError, match=f"previous: .*{problem}"):
            trendcycle.revisions(new, previous=old)
    with pytest.raises(TrendcycleError, match="previous_indicator: must go with"):
        trendcycle.revisions(gdp, previous=gdp, previous_indicator=gdp)
    with pytest.warns(UserWarning, match="may be another series"):
        trendcycle.revisions(gdp, previous=gdp[::-1].set_axis(gdp.index))
    with pytest.warns(UserWarning, match="is 1.25 times the previous one"):
        trendcycle.revisions(gdp, previous=0.8 * gdp)
