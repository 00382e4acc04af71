from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import argrelmax, argrelmin
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle.core.filter import Filter
from trendcycle.core.types import Decomposition

METRICS = ["accuracy", "efficiency", "likeness", "turning_points", "real_time"]
WINDOW = slice(11, None)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    settings = {"filters": ["hp", "hp_one_sided", "bk", "hamilton", "oracle"], "metrics": METRICS}
    settings |= {"dgp": ["clark", "broken_trend"], "n_obs": 150, "targets": "components"}
    return trendcycle.run(**settings, replications=6, out=tmp_path_factory.mktemp("race"))


@pytest.fixture(params=range(3))
def one(study, request):
    """A replication's series, its cycles by filter, and its stored scores by filter."""
    frame = study.replay(request.param, "clark")
    cycles = {label: rows["cycle"].to_numpy() for label, rows in frame.groupby("filter")}
    scores = study.replications.query(f"dgp == 'clark' and replication == {request.param}")
    return frame["observed"].to_numpy()[:150], cycles, scores.set_index("filter")


def test_likeness_and_efficiency(one):
    _, cycles, scores = one
    ours, true, best = (cycles[label][WINDOW] for label in ("hp", "truth", "oracle"))
    expected = {
        "amplitude_ratio": ours.std() / true.std(),
        "persistence_error": np.corrcoef(ours[1:], ours[:-1])[0, 1]
        - np.corrcoef(true[1:], true[:-1])[0, 1],
        "sign_agreement": np.mean((ours > 0) == (true > 0)),
        "rmse_over_oracle": np.linalg.norm(ours - true) / np.linalg.norm(best - true),
    }
    assert scores.loc["hp", list(expected)].to_dict() == pytest.approx(expected)


def test_turning_points_against_scipys_extrema(one):
    _, cycles, scores = one
    found, false, lags = [], [], []
    for extrema in (argrelmax, argrelmin):
        ours, true = (extrema(cycles[label][WINDOW], order=4)[0] for label in ("hamilton", "truth"))
        ours, true = (dates[(dates >= 4) & (dates < 139 - 4)] for dates in (ours, true))
        delays = ours[None] - true[:, None]
        nearest = abs(delays).min(axis=1)
        found += list(nearest <= 1)
        false += list(abs(delays).min(axis=0) > 1)
        lags += [d[abs(d) == n].mean() for d, n in zip(delays, nearest, strict=True) if n <= 4]
    stored = scores.loc["hamilton", ["turns_found", "turns_false", "turns_lag"]]
    assert_allclose(stored.astype(float), [np.mean(found), np.mean(false), np.mean(lags)])


def test_real_time_uses_only_the_data_then_available(one):
    y, cycles, scores = one
    ends = np.array([130, 122, 114, 150])
    first = np.array([next(iter(hpfilter(y[:end], 1600)))[-1] for end in ends])
    errors, revisions = first - cycles["truth"][ends - 1], (first - cycles["hp"][ends - 1])[:3]
    expected = [np.sqrt(np.mean(x**2)) for x in (errors, revisions)]
    assert_allclose(scores.loc["hp", ["rmse_real_time", "rms_revision"]].astype(float), expected)
    assert scores.loc["hp_one_sided", "rms_revision"] == 0
    assert scores.loc["hamilton", "rms_revision"] > 0


def test_real_time_errors_are_pooled_as_squares(study):
    errors = study.replications.query("dgp == 'clark' and filter == 'hp'")["rmse_real_time"]
    rows = study.summary.query("dgp == 'clark' and filter == 'hp' and metric == 'rmse_real_time'")
    assert rows["value"].item() == pytest.approx(np.sqrt((errors**2).mean()))


def test_what_does_not_apply_is_left_out_and_said(study):
    rows = study.summary
    assert "rmse_real_time" not in set(rows.query("filter == 'bk'")["metric"])
    assert "rmse_over_oracle" not in set(rows.query("dgp == 'broken_trend'")["metric"])
    assert rows["n_failed"].sum() == 0
    assert any("does not apply to bk" in note for note in study.notes)


def test_a_real_time_estimate_sees_the_indicator_up_to_its_own_date(tmp_path):
    drawn = trendcycle.simulate("okun", n_obs=80)
    indicator, true = drawn.indicator[0].to_numpy(), drawn.cycle[0].to_numpy()

    @dataclass(frozen=True)
    class Okun(Filter):
        """Its last estimate is the last value of the indicator that it was given."""

        min_length = 4
        takes_indicator = True

        def __call__(self, y):
            raise AssertionError

        def with_indicator(self, y, indicator):
            cycle = np.ones_like(y) * indicator[-1]
            return Decomposition(y - cycle, cycle)

    result = trendcycle.run(
        dgp="okun", filters={"okun": Okun}, metrics="real_time", targets="components",
        n_obs=80, replications=1, n_jobs=1, out=tmp_path,
    )  # fmt: skip
    ends = np.array([60, 52, 44, 80]) - 1
    expected = np.sqrt(np.mean((indicator[ends] - true[ends]) ** 2))
    assert result.replications["rmse_real_time"].item() == pytest.approx(expected)
