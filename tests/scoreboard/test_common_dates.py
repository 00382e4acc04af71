"""A winner must win on the dates that all its rivals cover."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from tests.scoreboard.test_answer import marks, words
from tests.scoreboard.test_versus import gaps
from trendcycle.metrics.ranking import difference
from trendcycle.store.losses import stored_losses
from trendcycle.store.study_folder import load_study

UC = {"dgp": "uc", "targets": "components", "metrics": "accuracy", "n_obs": 100}
UC |= {"replications": 200}

pytestmark = pytest.mark.usefixtures("cli")


def rmse(result):
    return result.summary.query("metric == 'rmse_cycle'").set_index("filter")["value"]


def test_the_scoreboard_names_the_winner_on_common_dates_and_the_summary_keeps_its_own():
    result = trendcycle.run(**UC, filters=["hp", "bk_low_pass"], out="a")
    drawn = trendcycle.simulate("uc", n_obs=100, replications=200)
    errors = drawn.y.apply(lambda y: hpfilter(y, 1600)[0]) - drawn.cycle
    own, common = (np.sqrt((x**2).mean()).mean() for x in (errors[11:], errors[12:-12]))
    assert rmse(result)["hp"] == pytest.approx(own)
    assert rmse(result).idxmin() == "bk_low_pass"
    for shown in (result, trendcycle.load("a")):
        assert shown.tables["scoreboard"].to_frame()["hp"].item() == pytest.approx(common)
        assert f"hp has the lowest RMSE on uc: {common:.3f}" in words(repr(shown))
        assert "scored on dates 13 to 88" in shown.tables["scoreboard"].to_markdown()
    bars = {c.get_label(): c[0].get_width() for c in result.plot().axes[0].containers[1::2]}
    assert bars["hp"] == pytest.approx(common)
    assert len(pd.read_parquet("a/replications")) == 2 * 200


def centred(y):
    return {"trend": pd.Series(y).rolling(31, center=True).mean()}


@pytest.mark.parametrize(
    ("settings", "first", "last"),
    [
        ({"filters": "cf", "sweep": {"filters.cf.variant": ["asymmetric", "symmetric"]}}, 12, 12),
        ({"filters": ["hp", "bk"], "sweep": {"filters.bk.k": [4, 20]}}, 20, 20),
        ({"filters": ["hp", "hamilton"], "sweep": {"filters.hamilton.h": [4, 20]}}, 23, 0),
        ({"sweep": {"filters": ["hp", "bk_low_pass"], "n_obs": [80, 100]}}, 12, 12),
        ({"filters": ["hp", centred, "oracle"]}, 15, 15),
        ({"filters": ["hp", "bk"], "metrics": "distortion"}, 12, 12),
        ({"filters": ["hp", "bk"], "experiment": "horse_race", "skip_first": 0}, 12, 16),
    ],
)
def test_every_ranking_equals_that_of_a_study_cut_to_the_common_dates(settings, first, last):
    settings = UC | settings
    settings = {k: v for k, v in settings.items() if k not in settings.get("sweep", ())}
    result = trendcycle.run(**settings, out="a")
    cut = trendcycle.run(**settings | {"skip_first": first, "skip_last": last}, out="b")
    assert not Path("b/common_dates.parquet").exists()
    for name in {"scoreboard", "best_values", "winners", "overall"} & set(cut.tables):
        assert_frame_equal(result.tables[name].frame, cut.tables[name].frame)
    assert marks(result) == marks(cut)


def test_each_value_of_another_key_keeps_its_own_common_dates():
    sweep = {"frequency": ["annual", "quarterly"]}
    result = trendcycle.run(**UC, filters=["hp", "bk"], sweep=sweep, out="a")
    alone = trendcycle.run(**UC, filters=["hp", "bk"], frequency="annual", out="b")
    assert_allclose(*(x.tables["scoreboard"].to_frame().iloc[0] for x in (result, alone)))
    assert "RMSE is lowest" not in words(repr(result))


def test_filters_with_no_dates_in_common_have_no_winner():
    def half(y, late):
        return np.where((np.arange(len(y)) >= 50) == late, y - y.mean(), np.nan)

    filters = {"early": {"use": half, "late": False}, "late": {"use": half, "late": True}}
    result = trendcycle.run(**UC, filters=filters, out="a")
    assert set(marks(result).values()) == {""}
    assert "none of those is named the best" in words(repr(result))


def test_a_folder_without_scores_on_common_dates_names_no_winner_until_it_is_run_again(cli):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "study_0_1", "a")
    old = trendcycle.load("a")
    # Hamilton's filter starts at date 12, so the study's skip_first=11 leaves both the same.
    assert "has the lowest RMSE" in words(repr(old))
    manifest = json.loads(Path("a/manifest.json").read_text())
    manifest["cells"][0]["config"]["skip_first"] = 0
    Path("a/manifest.json").write_text(json.dumps(manifest))
    unequal = trendcycle.load("a")
    assert "lowest RMSE" not in words(repr(unequal))
    assert "Run the study again" in words(repr(unequal))
    assert set(marks(unequal).values()) == {""}


def test_adding_a_filter_rescores_the_others_and_says_so(cli):
    cli("run dgp=uc filters=hp replications=30 out=a")
    said = words(cli("run dgp=uc 'filters=[hp,bk]' replications=30 out=a").err)
    assert "losses of hp on uc are recomputed: the dates that they share" in said
    assert "recomputed" not in cli("run dgp=uc 'filters=[hp,bk]' replications=40 out=a").err
    cli("run dgp=uc 'filters=[hp,bk]' replications=40 out=b")
    assert_frame_equal(*(pd.read_parquet(f"{x}/common_dates.parquet") for x in "ab"))


@pytest.mark.parametrize("is_old", [True, False])
def test_without_those_scores_a_race_keeps_its_tables_and_bars_but_ranks_nobody(is_old):
    race = {"experiment": "horse_race", "filters": ["hp", "bk"], "skip_first": 0, "skip_last": 0}
    result = trendcycle.run(**UC | race, out="a")
    Path("a/common_dates.parquet").unlink()
    if is_old:
        manifest = json.loads(Path("a/manifest.json").read_text())
        del manifest["dates"], manifest["checksums"], manifest["common_cases"]
        Path("a/manifest.json").write_text(json.dumps(manifest))
    bare = trendcycle.load("a")
    assert list(bare.tables) == list(result.tables)
    assert set(bare.tables["winners"].frame["value"]) == {"n/a"}
    scores = bare.tables["scores_uc"].to_frame()
    assert (list(scores["rank"]), list(scores["RMSE"])) == (["-", "-"], list(rmse(result)))
    assert "Run the study again" in words(repr(bare))
    assert ("common_dates.parquet has been changed or removed" in words(repr(bare))) != is_old
    assert "Each filter is scored on its own dates." in bare.report().read_text()
    assert [path.stem for path in Path("a/figures").glob("[sh]*.pdf")] == ["scoreboard"]


def test_filters_that_differ_only_at_the_end_get_common_dates():
    result = trendcycle.run(**UC, filters=["hp", "bk"], skip_first=12, out="a")
    assert "has the lowest RMSE" in words(repr(result))


def test_versus_falls_back_on_the_losses_that_share_their_dates():
    trendcycle.run(**UC, filters=["hp", "bk"], out="a")
    trendcycle.run(**UC, filters=["hp", "bk"], skip_first=12, skip_last=12, out="b")
    gap = gaps("a", "b")["uc, hp"]
    assert (gap.text, gap.value) == ("", 0)


def flaky(y):
    assert y[5] - y[4] < y[9] - y[8]
    return y - y.mean()


def test_the_count_of_replications_includes_failures():
    result = trendcycle.run(**UC, filters=["hp", flaky], out="a")
    assert "Averages over 200 replications" in words(result.tables["scoreboard"].to_markdown())


def test_a_failing_filter_is_paired_on_every_replication_that_it_has():
    result = trendcycle.run(**UC, filters=["hp", flaky], out="a")
    losses = {x.label: x for x in stored_losses(load_study(Path("a")))}
    wide = result.replications.pivot(index="replication", columns="filter", values="rmse_cycle")
    paired = (wide["flaky"] - wide["hp"]).dropna()
    assert difference(losses["flaky"], losses["hp"]) == pytest.approx((paired.mean(), paired.sem()))


def test_error_bars_are_95_percent_intervals():
    result = trendcycle.run(**UC, filters=["hp", "cf"], out="a")
    row = result.summary.query("metric == 'rmse_cycle' and filter == 'hp'").iloc[0]
    bar = next(c for c in result.plot().axes[0].containers if c.get_label() == "hp")
    (low, _), (high, _) = bar.errorbar.lines[2][0].get_segments()[0]
    assert (high - low) / 2 == pytest.approx(1.96 * row["mcse"], rel=1e-3)
