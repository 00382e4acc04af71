"""The cells of a sweep stay apart in its tables and in its answer."""

import json
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendcycle
from tests.scoreboard.test_answer import words

SMALL = {"targets": "components", "metrics": "accuracy", "n_obs": 60, "replications": 30}
FILTERS = ["hp", "hamilton"]
SIGMAS = [0.1, 3.0]
KEY = "dgp.clark.sigma_cycle"

pytestmark = pytest.mark.usefixtures("cli")


def board(result):
    return result.tables["scoreboard"].to_frame().droplevel("panel")


@pytest.mark.parametrize(
    "settings",
    [
        {"sweep": {"dgp": [{"clark": {"sigma_cycle": x}} for x in SIGMAS]}},
        {"sweep": {"dgp": [*({"clark": {"sigma_cycle": x}} for x in SIGMAS), "uc"]}},
        {"dgp": "clark", "sweep": {"dgp.sigma_cycle": SIGMAS}},
    ],
)
def test_each_calibration_has_its_own_row(settings):
    result = trendcycle.run(**SMALL, **settings, filters=FILTERS, out="a")
    for row, sigma in enumerate(SIGMAS):
        alone = trendcycle.run(**SMALL, dgp={"clark": {"sigma_cycle": sigma}}, filters=FILTERS)
        assert_allclose(board(result).iloc[row], board(alone).iloc[0])
    assert "sigma_cycle=3" in board(result).index[1]
    stored = pd.read_parquet("a/summary.parquet")
    assert not stored.loc[:, :"metric"].duplicated().any()
    key = stored.columns[0]
    again = trendcycle.load("a").replay(0, "clark", **{key: stored[key].unique()[1]})
    assert_allclose(again["observed"], alone.replay(0)["observed"])
    result.report()


def test_a_folder_that_merged_its_calibrations_gets_their_column_when_it_is_opened():
    sweep = {"dgp": [{"clark": {"sigma_cycle": x}} for x in SIGMAS]}
    result = trendcycle.run(**SMALL, sweep=sweep, filters=FILTERS, out="a")
    result.summary.drop(columns=KEY).to_parquet("a/summary.parquet")
    manifest = json.loads(Path("a/manifest.json").read_text())
    del manifest["checksums"]
    Path("a/manifest.json").write_text(json.dumps(manifest))
    assert trendcycle.load("a").summary.equals(result.summary)


@pytest.mark.filterwarnings("ignore:.*seems to return the trend")
def test_functions_can_be_swept_and_those_of_one_name_stay_apart():
    def zero(y):
        return 0 * y

    def half(y):
        return y / 2

    sweep = {"dgp": [{"mine": noise(1)}, {"mine": noise(4)}], "filters": [zero, half]}
    trendcycle.run(**SMALL, sweep=sweep, out="a")
    found = board(trendcycle.load("a"))
    assert list(found.columns) == ["zero", "half"]
    assert_allclose(found / found.iloc[0, 0], [[1, 0.5], [4, 2]])
    assert trendcycle.run(**SMALL, sweep=sweep, out="a")._study.manifest["share_reused"] == 1


def test_a_sweep_is_not_headed_by_one_of_its_values(cli):
    line = "run -m dgp=uc filters=cf filters.cf.variant=asymmetric,symmetric replications=9"
    printed = words(cli(line).out)
    assert "filters.cf.variant=asymmetric,symmetric" in printed
    assert "(filters.cf.variant=symmetric)" not in printed


def test_no_choice_of_dates_is_called_the_best(cli):
    assert "is lowest" not in cli("run -m dgp=uc filters=hp skip_last=0,12 replications=9").out


def noise(size):
    def process(rng, n_obs):
        return {"trend": [0] * n_obs, "cycle": rng.normal(0, size, n_obs)}

    return process


@pytest.mark.parametrize(
    ("choices", "columns"),
    [
        ([noise(1), noise(4)], {"dgp.process": ["process", "process 2"]}),
        ([{"a": {"use": "uc"}}, {"a": {"use": "clark"}}], {"dgp.a": ["{use:uc}", "{use:clark}"]}),
        (
            [{"uc": {"sigma_cycle": 2}}, {"uc": {"sigma_trend": 2}}],
            {"dgp.uc": ["{sigma_cycle:2}", "{sigma_trend:2}"]},
        ),
        ([["clark", "uc"], ["clark"]], {}),
    ],
)
def test_one_column_tells_apart_processes_that_differ_in_more_than_a_setting(choices, columns):
    result = trendcycle.run(**SMALL, sweep={"dgp": choices}, filters=FILTERS)
    leading = result.summary.loc[:, :"dgp"].drop(columns="dgp")
    assert {key: list(values.unique()) for key, values in leading.items()} == columns
    assert board(result)["hp"].nunique() == 2
