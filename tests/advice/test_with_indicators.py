"""What `recommend` simulates, shows and stores when it has indicators."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendcycle
from tests.advice.test_recommend import QUICK, economy, process_of, words


def test_with_an_indicator_the_oracle_sees_it_and_losses_order_the_filters_as_errors_do():
    data = economy()
    settings = {"indicator": "unemployment", "filters": ["uc_bayes", "hp"], "replications": 320}
    advice = trendcycle.recommend(data, **settings)
    for frame in (advice.check, advice.ranking):
        history = frame.query("use == 'history'")
        assert (history["oracle_rmse"] < history["rmse"]).all()
        excess = np.sqrt(history["rmse"] ** 2 - history["oracle_rmse"] ** 2)
        assert_allclose(history["loss"], excess, rtol=0.15)
    assert advice.ranking.query("rank == 0")["level_with_best"].all()
    assert (advice.ranking.groupby("use")["oracle_rmse"].nunique() == 1).all()
    assert "sees the series and the indicator" in words(advice._repr_html_())


@pytest.mark.filterwarnings("ignore:.*flat was not used")
def test_a_list_of_indicators_is_pooled_as_in_decompose_and_stored_whole(cli):
    data = economy(100)
    noise = np.random.default_rng(1).normal(0, 1.5, 100)
    given = {
        "flat": np.ones(100),
        "util": noise - 4 * data["unemployment"],
        "u": data["unemployment"],
    }
    advice = trendcycle.recommend(data["gdp"], indicator=given, out="a", **QUICK)
    frame = trendcycle.decompose(data["gdp"], "uc_bayes", indicator=given).frame
    columns = ["cycle", "cycle_alone", "cycle_with_u", "natural_util", "natural_util_se"]
    assert_allclose(trendcycle.load("a").cycle[columns], frame[columns])
    assert "from this series alone, with util and with u." in words(advice)
    page = words(Path("a/report.html").read_text())
    assert "The model is the fit with u." in page
    assert f"{frame['cycle_with_util'].iloc[-1]:.2f}" in page
    assert process_of(advice)["natural"] == pytest.approx(data["unemployment"].mean())
    steps = dict(json.loads(Path("a/manifest.json").read_text())["next_steps"])
    command = steps["How far past gaps were revised"].removeprefix("trendcycle ")
    cli(f"{command} since=1983 until=1984 out=r.csv")
    assert pd.read_csv("r.csv")["final"].iloc[-1] == pytest.approx(advice.latest["cycle"])
