"""A changed function must never be answered from stored blocks."""

import functools
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trendcycle
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.user.fingerprint import fingerprint

SMALL = {"dgp": "arima", "metrics": "accuracy", "replications": 40, "n_obs": 60}

pytestmark = pytest.mark.usefixtures("cli")


def from_environment(y):
    return (y - y.mean()) * float(os.environ["SCALE"])


def from_file(y):
    return (y - y.mean()) * float(Path("scale.txt").read_text())


def from_library(y):
    return (y - y.mean()) * np.scale_for_a_test


@pytest.fixture
def set_scale(monkeypatch):
    def change(value):
        monkeypatch.setenv("SCALE", str(value))
        monkeypatch.setattr(np, "scale_for_a_test", value, raising=False)
        Path("scale.txt").write_text(str(value))

    return change


@pytest.mark.parametrize("function", [from_environment, from_file, from_library])
@pytest.mark.parametrize("out", ["a", None])
def test_a_change_that_no_hash_sees_is_said_and_recomputed(set_scale, capsys, function, out):
    run = functools.partial(trendcycle.run, **SMALL, filters=["hp", function], out=out)
    set_scale(1)
    first = run()
    run()
    assert "differ" not in capsys.readouterr().err
    set_scale(1.0001)
    second = run(replications=50)
    assert f"of {function.__name__} on arima differ" in capsys.readouterr().err
    afresh = run(replications=50, out="afresh")
    assert_frame_equal(second.summary, afresh.summary, check_exact=True)
    assert_frame_equal(trendcycle.load(second.path).replications, afresh.replications)
    assert len(pd.read_parquet(second.path / "replications")) == 2 * 50
    # What was stored is not lost, and the earlier result still reads its own.
    means = first.replications.groupby("filter")["rmse_cycle"].mean()
    stated = first.summary.query("metric == 'rmse_cycle'").set_index("filter")["value"]
    assert means.to_dict() == pytest.approx(stated.to_dict(), rel=1e-12)


def test_the_old_tables_are_set_aside_though_the_study_is_the_same(set_scale):
    for scale in (1, 2):
        set_scale(scale)
        result = trendcycle.run(**SMALL, filters=from_file, out="a")
    (aside,) = Path("a/superseded").glob("result-*")
    assert not trendcycle.load(aside).summary["value"].equals(result.summary["value"])


def test_workers_see_a_changed_environment(set_scale):
    run = functools.partial(trendcycle.run, **SMALL, filters=from_environment, n_jobs=2)
    for scale in (1, 2):
        set_scale(scale)
        result = run(backend="loky", out="a")
    assert_frame_equal(result.summary, run(out="afresh").summary, check_exact=True)


def test_a_mended_cause_of_a_rare_failure_is_noticed(monkeypatch):
    def picky(y):
        if y[0] == float(os.environ["REFUSED"]):
            raise ValueError("not this one")
        return y - y.mean()

    start = trendcycle.run(**SMALL, filters="hp", out="hp").replay(3)["observed"][0]
    for refused, failures in ((start, 1), (0.0, 0)):
        monkeypatch.setenv("REFUSED", str(refused))
        assert len(trendcycle.run(**SMALL, filters=picky, out="a").failures) == failures


def test_built_in_code_is_checked_too(monkeypatch):
    first = trendcycle.run(**SMALL, filters="hp", out="a").summary
    usual = HodrickPrescott.__call__
    monkeypatch.setattr(HodrickPrescott, "__call__", lambda self, y: usual(self, 2 * y))
    assert not trendcycle.run(**SMALL, filters="hp", out="a").summary.equals(first)


class Smoother:
    def __init__(self, attribute):
        setattr(self, attribute, from_file)
        self.width = 1

    def __call__(self, y):
        return y


@pytest.mark.parametrize(
    "make", [lambda: Smoother("func"), lambda: Smoother("__wrapped__"), lambda: lambda y: y]
)
def test_the_hash_sees_an_attribute(make):
    function = make()
    before = fingerprint(function).digest
    assert fingerprint(function).digest == before
    function.width = 41
    assert fingerprint(function).digest != before


def test_the_hash_sees_a_global_rebound_to_another_function_that_is_named():
    scope = {"__name__": "__main__"}
    exec("def a(y): return y\ndef b(y): return -y\ndef f(y): return chosen(y) + a(y) + b(y)", scope)
    digests = set()
    for name in "ab":
        scope["chosen"] = scope[name]
        digests.add(fingerprint(scope["f"]).digest)
    assert len(digests) == 2
