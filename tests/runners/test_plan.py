"""What decides whether stored work is the same work."""

import numpy as np
import pandas as pd
import pytest

import trendcycle
from trendcycle.api.study import prepare
from trendcycle.compose.overrides import parse
from trendcycle.store.part_file import Part
from trendcycle.user import packing

SMALL = {"dgp": "arima", "filters": "hp", "metrics": "accuracy", "n_obs": 60}

pytestmark = pytest.mark.usefixtures("cli")


def plan(*words):
    return prepare(parse(["dgp=clark", "shocks=student_t", *words]))[0]


@pytest.mark.parametrize(
    "change",
    [
        "seed=2",
        "n_obs=200",
        "skip_first=5",
        "skip_last=5",
        "shocks=normal",
        "shocks_df=9",
        "dgp.clark.sigma_trend=0.1",
        "filters.hp.lamb=400",
        # The rival in HP's encompassing regression.
        "filters.hamilton.h=4",
    ],
)
def test_every_setting_that_moves_a_score_moves_its_key(change):
    before, after = (
        {key for key, layout in p.layouts.items() if layout.filter == "hp"}
        for p in (plan(), plan(change))
    )
    assert len(before) == len(after) == 1
    assert before != after


def test_a_worker_with_other_code_is_refused(monkeypatch):
    packed = packing.pack(plan().jobs[0], [])
    monkeypatch.setattr(packing, "package_fingerprint", lambda: "another fingerprint")
    with pytest.raises(trendcycle.TrendcycleError, match="another version"):
        packing.unpack(packed)


def test_a_folder_refuses_a_looser_precision():
    trendcycle.run(**SMALL, target_mcse=0.01, out="a")
    with pytest.raises(trendcycle.TrendcycleError, match="target_mcse"):
        trendcycle.run(**SMALL, target_mcse=0.1, out="a")


def test_replications_beyond_the_study_leave_the_dataset(tmp_path):
    trendcycle.run(**SMALL, replications=500, out="a")
    # As after a kill, when the size may still be cut.
    (tmp_path / "a/manifest.json").rename(tmp_path / "a/pending.json")
    trendcycle.run(**SMALL, replications=100, out="a")
    assert pd.read_parquet("a/replications")["replication"].tolist() == list(range(100))


def test_a_file_is_read_from_the_right_row():
    result = trendcycle.run(**SMALL, replications=100, n_jobs=1)
    part = Part.at(max(result.path.glob("replications/*")))
    assert part.read(part.start + 3, part.start + 5)["replication"].to_pylist() == [
        part.start + 3,
        part.start + 4,
    ]


def test_each_replication_of_a_users_process_has_its_own_draws():
    def noise(rng, n_obs):
        return {"trend": np.zeros(n_obs), "cycle": rng.normal(size=n_obs)}

    result = trendcycle.run(**SMALL | {"dgp": noise}, replications=500)
    assert result.replications["rmse_cycle"].is_unique


def test_a_rivals_failure_fails_the_score_that_needs_it_and_says_why():
    def hamilton(y):
        if y[0] > 2:
            raise ValueError("too high")
        return y - y.mean()

    settings = SMALL | {"filters": ["hp", hamilton], "metrics": ["accuracy", "encompassing"]}
    failures = trendcycle.run(**settings, replications=100).failures.query("filter == 'hp'")
    assert len(failures) > 0
    assert failures["reason"].str.contains("hamilton: ValueError: too high").all()
