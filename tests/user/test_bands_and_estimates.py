import re
from collections import namedtuple
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import trendcycle
from tests.test_contracts import make
from trendcycle.user.filter import FunctionFilter

SERIES = pd.Series(
    np.random.default_rng(0).normal(size=40), pd.period_range("1990Q1", periods=40, freq="Q")
)


def noisy(rng, n_obs):
    """Whoever takes y for the cycle errs by a standard normal."""
    cycle = rng.normal(size=n_obs)
    return {"y": cycle + rng.normal(size=n_obs), "cycle": cycle}


def banded(y, se=1.0):
    return {"cycle": y, "cycle_se": np.full(len(y), se), "first": y[0], "estimates": {"ok": True}}


@trendcycle.batched
def banded_at_once(y, se=1.0):
    return {"cycle": y, "cycle_se": se + 0 * y, "first": y[0], "ok": 1}


@pytest.fixture
def run(tmp_path):
    def run(**settings):
        usual = {"dgp": noisy, "n_obs": 30, "replications": 50, "skip_first": 0, "out": tmp_path}
        return trendcycle.run(**usual | settings)

    return run


@pytest.mark.parametrize("function", [banded, banded_at_once])
def test_coverage_is_the_share_of_dates_inside_the_band(run, function):
    metrics = {"coverage": {"level": 0.8}, "estimates": {}}
    filters = {"mine": {"use": function, "se": 0.5}}
    scores = run(filters=filters, metrics=metrics, skip_first=4, skip_last=3).replications
    drawn, half = trendcycle.simulate(noisy, 30, 50), 0.5 * NormalDist().inv_cdf(0.9)
    inside = (drawn.y - drawn.cycle).abs() <= half
    np.testing.assert_allclose(scores["coverage"], inside.iloc[4:-3].mean())
    np.testing.assert_array_equal(scores["coverage_last"], inside.iloc[-1])
    np.testing.assert_allclose(scores["band_width"], 2 * half)
    np.testing.assert_array_equal(scores["first"], drawn.y.iloc[0])
    assert (scores["ok"] == 1).all()


def test_a_true_band_covers_nine_in_ten_and_no_band_gets_a_note(run):
    result = run(filters=[banded, "hp"], metrics="coverage", replications=1000)
    assert result.notes == ["Coverage does not apply to hp: it has no band."]
    assert "a nominal coverage of 90%" in result.tables["summary_noisy"].to_markdown()
    for row in result.summary.query("metric != 'band_width'").itertuples():
        assert (row.filter, abs(row.value - 0.9) < 3 * row.mcse) == ("banded", True)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["kmw", "kmw_2025", "uc0", "harvey", "uc_bayes"])
def test_built_in_bands_are_those_that_decompose_gives(run, name):
    scores = run(dgp="uc", filters=name, metrics="coverage", n_obs=80, replications=2).replications
    drawn = trendcycle.simulate("uc", 80, 2)
    split = trendcycle.decompose(drawn.y[1].to_numpy(), name, frequency="quarterly").frame
    half = NormalDist().inv_cdf(0.95) * split["cycle_se"]
    inside = (split["cycle"] - drawn.cycle[1].to_numpy()).abs() <= half
    row = scores.query("target == 'components' and replication == 1").iloc[0]
    assert row["coverage"] == pytest.approx(inside[half.notna()].mean())
    assert row["band_width"] == pytest.approx(2 * half.mean())


def test_dates_without_a_band_are_not_counted_as_misses(run):
    def late(y):
        return {"cycle": y, "cycle_se": np.where(np.arange(30) % 29 < 10, np.nan, 100.0)}

    def negative(y):
        return {"cycle": y, "cycle_se": -1.0}

    result = run(filters=[late, negative], metrics="coverage")
    scores = result.replications.query("filter == 'late'")
    assert (scores["coverage"] == 1).all()
    assert scores["coverage_last"].isna().all()
    assert set(result.failures["filter"]) == {"negative"}


@pytest.mark.parametrize("batch", [lambda function: function, trendcycle.batched])
def test_a_users_metric_gets_them(run, batch):
    def sum_of(cycle_se, estimates):
        return cycle_se.mean(axis=0) + estimates["first"]

    def optional(y, cycle_se=None):
        return 0 * y[0] + (cycle_se is None)

    def setting(y, cycle_se=7.0):
        return 0 * y[0] + cycle_se

    result = run(filters=[banded, "hp"], metrics=list(map(batch, (sum_of, optional, setting))))
    scores = result.replications.set_index("filter")
    first = trendcycle.simulate(noisy, 30, 50).y.iloc[0]
    np.testing.assert_allclose(scores.loc["banded", "sum_of"], 1 + first)
    assert scores.groupby("filter")["optional"].mean().to_dict() == {"banded": 0, "hp": 1}
    assert (scores["setting"] == 7).all()
    assert result.notes == ["sum_of does not apply to hp: it has no band."]


def test_what_is_not_used_gets_a_note(run):
    def mine(y):
        return {"trend": 0 * y, "cycle_se": y[:5], "weights": y, "kind": "ar", "rmse_cycle": 9.0}

    result = run(filters=mine, metrics=["accuracy", "estimates"])
    note = (
        "Some of what mine returned is not used: cycle_se (it needs a number for each date of each "
        "series); kind, weights (it is not one number for the series)."
    )
    assert result.notes[0] == note
    assert result.notes[1] == "The estimate rmse_cycle of mine is left out; rename it."
    assert "Note: Some of what mine returned" in repr(result)
    assert result.summary.query("metric == 'rmse_cycle'")["value"].item() == pytest.approx(
        1, abs=0.1
    )
    with pytest.warns(UserWarning, match=re.escape(note)):
        trendcycle.decompose(SERIES, mine)


def test_a_batched_band_or_estimate_that_pools_the_series_is_not_used(run):
    @trendcycle.batched
    def pooled(y):
        return {"cycle": y, "cycle_se": y.std(), "all": y.std(), "own": y.std(axis=0)}

    @trendcycle.batched
    def apart(y):
        return {"cycle": y, "cycle_se": y.std(axis=0)}

    result = run(filters=[pooled, apart], metrics=["coverage", "estimates"])
    assert "all, cycle_se (it depends on the other series of its batch" in result.notes[0]
    assert result.summary.query("filter == 'pooled'")["metric"].tolist() == ["own"]
    widths = 2 * NormalDist().inv_cdf(0.95) * trendcycle.simulate(noisy, 30, 50).y.std(ddof=0)
    np.testing.assert_allclose(result.replications["band_width"].dropna(), widths)


def test_pooled_outputs_keep_their_order_so_that_stored_work_is_found_again():
    @trendcycle.batched
    def pooled(y):
        return {"cycle": y, **dict.fromkeys("hgfedcba", y.std())}

    tried = FunctionFilter.wrap(pooled, {}, "filters.pooled").after_trials([make("dgp", "uc")], 30)
    assert "".join(tried.unused) == "hgfedcba"


def test_names_that_look_like_slips_and_plain_objects(run):
    def suffixed(y):
        return {"cycle": y, "trend_se": y, "cycle_sd": 1.5, "ar.L1": 0.5}

    class Fitted(SimpleNamespace):
        @property
        def cycle_se(self):
            raise NotImplementedError

    def plain(y):
        return Fitted(cycle=y, slope=2.0, _cache=y)

    result = run(filters=[suffixed, plain], metrics="estimates")
    values = result.summary.set_index("metric")["value"].to_dict()
    assert values == {"cycle_sd": 1.5, "ar.L1": 0.5, "slope": 2}
    assert [note.partition("used: ")[2][:8] for note in result.notes] == ["trend_se"]


def test_an_estimate_that_only_some_series_have_is_not_passed_over(run):
    drawn = trendcycle.simulate(noisy, 30, 50).y.iloc[0]

    def rare(y):
        more = {"fell_back": 1} if y[0] == drawn[7] else {}
        return {"cycle": y, "positive": y[0] if y[0] > 0 else np.nan, **more}

    result = run(filters=rare, metrics="estimates")
    (row,) = result.failures.itertuples()
    assert (row.replication, row.status) == (7, "warning")
    assert "fell_back came back only for some series" in row.reason
    assert f"down to {(drawn > 0).sum()}," in result.tables["summary_noisy"].to_markdown()


Fit = namedtuple("Fit", "cycle cycle_se break_date converged")


@pytest.mark.filterwarnings("error")
def test_they_reach_decompose():
    def mine(y):
        return Fit(y / 100, np.abs(y), 1973.25, True)

    split = trendcycle.decompose(SERIES.mask(SERIES.index.year == 1990), mine)
    np.testing.assert_array_equal(split.frame["cycle_se"][4:], SERIES[4:].abs())
    assert split.estimates[["break_date", "converged"]].to_numpy().tolist() == [[1973.25, 1]]
    assert "95% band" in repr(split)
