"""Folders that release 0.2.0 wrote, from simulated data. Never regenerate them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import trendcycle

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def study(cli):
    return shutil.copytree(FIXTURES / "study_0_2", Path("study_0_2"))


@pytest.fixture
def recommendation(cli):
    return shutil.copytree(FIXTURES / "recommendation_2", Path("recommendation_2"))


def assert_holds(frame, file):
    stored = pd.read_parquet(file)
    assert_frame_equal(frame[stored.columns], stored, check_dtype=False)


def test_the_study_opens_whole(study):
    result = trendcycle.load(study)
    assert_holds(result.summary, study / "summary.parquet")
    assert_holds(result.differences("hp"), study / "differences.parquet")
    assert len(result.replications) == 3 * 3
    assert result.config["filters"]["hp"]["period"] == 32
    assert "uc_bayes has the lowest RMSE on okun: 0.930" in " ".join(str(result).split())


def test_the_study_replays_to_its_stored_numbers(study):
    result = trendcycle.load(study)
    stored = result.replications.set_index(["replication", "filter"])["rmse_cycle"]
    for replication in range(3):
        cycles = result.replay(replication).pivot(index="date", columns="filter", values="cycle")
        errors = cycles.sub(cycles.pop("truth"), axis=0).iloc[result.config["skip_first"] :]
        found = np.sqrt((errors**2).mean())
        assert_allclose(found, stored[replication][found.index], atol=1e-7, rtol=0)


def test_the_study_accepts_its_own_command_again(study, cli):
    before = trendcycle.load(study).summary
    command = json.loads((study / "manifest.json").read_text())["command"]
    cli(command.removeprefix("trendcycle "))
    after = trendcycle.load(study).summary
    # With an indicator, uc_bayes now pools its fits.
    same = before["filter"] != "uc_bayes"
    assert_allclose(after["value"][same], before["value"][same], atol=1e-7, rtol=0)


def test_pooled_false_gives_the_study_s_numbers(study, cli):
    command = json.loads((study / "manifest.json").read_text())["command"]
    cli(f"{command.removeprefix('trendcycle ')} filters.uc_bayes.pooled=false out=again")
    before, after = (trendcycle.load(folder).summary["value"] for folder in (study, "again"))
    assert_allclose(after, before, atol=1e-7, rtol=0)


def test_the_recommendation_opens_whole_and_reports(recommendation, cli):
    advice = trendcycle.load(recommendation)
    for name in ("fits", "ranking", "check"):
        assert_holds(getattr(advice, name), recommendation / f"{name}.parquet")
    written = pd.read_csv(recommendation / "cycle.csv", index_col="date")
    assert advice.cycle.index.equals(pd.period_range("2001Q1", "2015Q4", freq="Q"))
    assert_allclose(advice.cycle[written.columns], written)
    assert advice.latest == pytest.approx({"cycle": 0.190, "low": -1.761, "high": 2.141}, abs=1e-3)
    assert advice.choice["history"]["name"] == "uc_bayes"
    assert advice.closest["history"]["settings"] == {"lamb": 102400}
    (caution,) = advice.notes
    cli(f"report {recommendation}")
    page = (recommendation / "report.html").read_text()
    assert caution in page
    assert advice.level == 90
    # Its oracle was not given the indicator, and its page still says so.
    assert "sees only the series" in page


def test_the_recommendation_is_still_a_config_dir(recommendation):
    race = trendcycle.run(config_dir=recommendation, experiment="fitted", replications=2)
    assert set(race.summary["dgp"]) == {"fitted"}
    assert race.failures.empty


def test_pooled_false_gives_the_recommendation_s_gap_and_band(recommendation):
    stored = trendcycle.load(recommendation).cycle
    settings = {"indicator": stored["indicator"], "pooled": False, "level": 90}
    result = trendcycle.decompose(stored["observed"], "uc_bayes", **settings)
    assert_allclose(result.cycle, stored["cycle"], atol=1e-6)
    assert result.latest["high"].item() == pytest.approx(stored["high"].iloc[-1], abs=1e-5)
