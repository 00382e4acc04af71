"""A new built-in name or keyword never takes over a user's own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle.api import keywords
from trendcycle.compose.hydra_loader import command_defaults

Y = pd.Series(np.random.default_rng(0).normal(size=120).cumsum(), name="y")
Y.index = pd.period_range("1990Q1", periods=120, freq="Q")
CODE = """
def demean(y):
    return y - y.mean()

def scaled(y, period=1, variant=1, title=1, level=1):
    return period * variant * title * level * (y - y.mean())

def noise(rng, n_obs):
    return {"trend": [0] * n_obs, "cycle": rng.normal(size=n_obs)}

def seven(cycle):
    return 7
"""

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def _own_code(cli):
    Path("own.py").write_text(CODE)


def own(name, text):
    Path("conf", name).parent.mkdir(parents=True, exist_ok=True)
    Path("conf", f"{name}.yaml").write_text(text)


def test_a_users_filter_wins_with_a_note_and_only_where_it_is_used(capsys):
    own("filters/wavelet", "_target_: own.demean")
    trendcycle.decompose(Y, "hp", config_dir="conf")
    assert "wavelet" not in capsys.readouterr().err
    assert_allclose(trendcycle.decompose(Y, "wavelet", config_dir="conf").cycle, Y - Y.mean())
    assert capsys.readouterr().err.count("Note: wavelet is your") == 1
    assert not np.allclose(trendcycle.decompose(Y, "wavelet").cycle, Y - Y.mean())


def test_a_users_files_win_in_a_built_in_experiment_which_is_then_not_the_papers():
    own("filters/hp", "_target_: own.demean")
    own("dgp/clark", "_target_: own.noise")
    own("metrics/adf", "_target_: own.seven")
    result = trendcycle.run(config_dir="conf", replications=5)
    assert set(result.summary.query("metric == 'adf'")["value"]) == {7}
    assert result.comparison.empty
    again = trendcycle.load(result.path).replay(0, "clark", config_dir="conf")
    hp = again.query("filter == 'hp'")
    assert_allclose(hp["cycle"], hp["observed"] - hp["observed"].mean())
    assert_allclose(again.query("filter == 'truth'")["trend"], 0)


def test_a_users_experiment_wins_and_takes_their_files_for_what_it_leaves_open():
    own("experiment/horse_race", "# @package _global_\nreplications: 3\nn_obs: 77\n")
    own("filters/hp", "defaults: [hp, _self_]\nlamb: 5")
    config = trendcycle.run(config_dir="conf", experiment="horse_race").config
    assert (config["n_obs"], config["filters"]["hp"]) == (77, {"lamb": 5})


def test_a_stored_study_is_replayed_with_the_filter_that_it_ran():
    settings = {"dgp": "arima", "filters": "wavelet", "replications": 3}
    built_in = trendcycle.run(**settings, out="a")
    own("filters/wavelet", "defaults: [hp, _self_]\nlamb: 5")
    users = trendcycle.run(**settings, config_dir="conf", out="b")
    assert trendcycle.load("a").replay(0, config_dir="conf").equals(built_in.replay(0))
    assert trendcycle.load("b").replay(0).equals(users.replay(0))


def test_recommend_keeps_its_own_model_and_oracle():
    usual = trendcycle.recommend(Y, filters="hp", replications=40)
    for name in ("filters/oracle", "filters/uc_bayes", "filters/cf"):
        own(name, "_target_: own.demean")
    own("dgp/uc", "_target_: own.noise")
    advice = trendcycle.recommend(Y, filters=["hp", "cf"], replications=40, config_dir="conf")
    assert advice.check.equals(usual.check)
    assert "cf" in set(advice.ranking["filter"])


@pytest.mark.parametrize("in_file", ["period: 4", ""])
def test_a_setting_that_a_built_in_gained_later_goes_to_the_users_filter_alone(in_file):
    own("filters/mine", f"_target_: own.scaled\n{in_file}")
    cycles = trendcycle.decompose(Y, ["hp", "mine"], config_dir="conf", period=12).cycle
    assert_allclose(cycles["hp"], hpfilter(Y, 1600)[0], atol=1e-8)
    assert_allclose(cycles["mine"], 12 * (Y - Y.mean()))


def test_a_setting_that_a_built_in_always_had_still_reaches_both():
    own("filters/mine", "_target_: own.scaled\nvariant: 1")
    own("filters/smooth", "defaults: [hp, _self_]")
    found = trendcycle.decompose(
        Y, ["hp", "smooth", "cf", "mine"], config_dir="conf", lamb=5, variant=2
    )
    assert found.settings["hp"]["lamb"] == found.settings["smooth"]["lamb"] == 5
    assert_allclose(found.cycle["mine"], 2 * (Y - Y.mean()))


def test_any_keyword_that_a_command_gains_goes_to_a_users_filter_that_has_it(monkeypatch):
    monkeypatch.setattr(keywords, "command_defaults", lambda c: command_defaults(c) | {"level": 0})
    own("filters/mine", "_target_: own.scaled\nlevel: 1\ntitle: 1")
    cycle = trendcycle.decompose(Y, "mine", config_dir="conf", level=3, title=2).cycle
    assert_allclose(cycle, 6 * (Y - Y.mean()))
