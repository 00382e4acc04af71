import functools
import runpy
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trendcycle

EXAMPLES = Path(__file__).parents[2] / "examples"
OWN = "dgp=sine_cycle 'filters=[hp,moving_average]' 'metrics=[accuracy,worst_error]'"
SMALL = {"dgp": "arima", "metrics": "accuracy", "replications": 300, "n_obs": 60}


def growth(y, scale=1.0):
    return scale * np.r_[np.nan, np.diff(y)]


def test_the_example_gives_the_same_numbers_from_yaml_python_and_processes(cli):
    line = f"run config_dir={EXAMPLES}/conf {OWN} replications=500"
    cli(f"{line} out=a")
    cli(f"{line} backend=loky n_jobs=2 out=b")
    script = runpy.run_path(str(EXAMPLES / "my_study.py"), run_name="__main__")["result"]
    result = trendcycle.load("a")
    assert_frame_equal(result.summary, trendcycle.load("b").summary, check_exact=True)
    assert result.summary["value"].equals(script.summary["value"])
    cycles = result.replay(7, config_dir=f"{EXAMPLES}/conf").pivot(
        index="date", columns="filter", values="cycle"
    )[11:]
    stored = result.replications.query("replication == 7 and filter == 'moving_average'")
    assert stored["worst_error"].item() == (cycles["moving_average"] - cycles["truth"]).abs().max()


@pytest.fixture
def project(cli):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text("_target_: metrics.mine\n")
    Path("conf/metrics.py").write_text(
        "import helper\nPOWER = 1\ndef mine(y):\n    return helper.gap(y) ** POWER\n"
    )
    Path("helper.py").write_text("def gap(y):\n    return y - y.mean()\n")
    return "run config_dir=conf dgp=arima 'filters=[hp,mine]' replications=20"


@pytest.mark.parametrize(
    ("file", "old", "new", "stale"),
    [
        ("conf/metrics.py", "POWER = 1", "POWER = 3", True),
        ("helper.py", "y.mean()", "y.max() ", True),
        ("conf/metrics.py", "def mine", "def other(y):\n    return y\n# Note\ndef mine", False),
        ("conf/metrics.py", "def mine(y):", 'def mine(y):\n    """Remove the mean."""', False),
    ],
)
def test_blocks_are_reused_only_while_the_code_is_unchanged(cli, project, file, old, new, stale):
    cli(f"{project} out=a")
    before = trendcycle.load("a").summary
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert ("the code has changed" in cli("replay a config_dir=conf").out) == stale
    warned = " ".join(cli("report a config_dir=conf").out.split())
    assert ("The code behind mine has changed" in warned) == stale
    assert (">mine<" in Path("a/figures/error_by_date.svg").read_text()) != stale
    again = cli(f"{project} out=a")
    assert f"{'67%' if stale else '100%'} from stored" in again.out
    why = "mine on arima are recomputed: the code or data of filters.mine changed."
    assert (why in " ".join(again.err.split())) == stale
    cli(f"{project} out=afresh")
    assert_frame_equal(trendcycle.load("a").summary, trendcycle.load("afresh").summary)
    assert len(pd.read_parquet("a/replications")) == 3 * 20
    assert before["value"].equals(trendcycle.load("a").summary["value"]) != stale
    assert bool(list(Path("a/superseded").glob("result-*/summary.parquet"))) == stale


def test_a_changed_closure_or_partial_is_not_reused(tmp_path):
    def closure(scale):
        return lambda y: growth(y, scale)

    functions = [closure(1), closure(2), *(functools.partial(growth, scale=s) for s in (3, 4))]
    results = [trendcycle.run(**SMALL, filters={"mine": f}, out=tmp_path) for f in functions]
    assert len({result.summary["value"].iloc[-1] for result in results}) == 4


def test_load_runs_nothing(cli, project):
    cli(f"{project} out=a")
    Path("conf/metrics.py").write_text("open('ran', 'w')")
    sys.modules.pop("metrics")
    result = trendcycle.load("a")
    assert len(result.replications) == 60
    assert len(result.differences("hp")) > 0
    assert not Path("ran").exists()


def test_a_filter_with_no_last_value_has_no_real_time_score(tmp_path):
    def centred(y):
        return {"trend": pd.Series(y).rolling(9, center=True).mean()}

    result = trendcycle.run(
        **SMALL | {"metrics": "real_time"}, filters=[centred, growth], out=tmp_path
    )
    assert set(result.summary["filter"]) == {"growth"}
    assert result.notes == ["Real time does not apply to centred: it has no last value."]


def test_a_process_that_ignores_its_generator_is_refused(tmp_path):
    def loose(rng, n_obs):
        return {"trend": np.zeros(n_obs), "cycle": np.random.default_rng().normal(size=n_obs)}

    with pytest.raises(trendcycle.TrendcycleError, match="draw only from rng"):
        trendcycle.run(dgp=loose, out=tmp_path)


def test_a_filter_that_always_fails_is_an_error_after_the_rest_is_stored(cli, project):
    Path("helper.py").write_text("def gap(y):\n    return y / undefined\n")
    error = cli(f"{project} out=a", False).error()
    assert "mine failed in every replication: NameError" in error
    assert "(in gap, line 2)" in error
    assert set(trendcycle.load("a").summary.query("filter == 'hp'")["n"]) == {20}


def troublesome(y):
    if y[0] > 2.0:
        raise ArithmeticError("too high")
    if y[0] < -0.5:
        warnings.warn("rather low", stacklevel=1)
    return growth(y) * (np.inf if 0.5 < y[0] < 0.6 else 1.0)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_trouble_stays_in_its_replication(tmp_path, backend):
    def first(y):
        return y[0]

    starts = trendcycle.run(
        **SMALL | {"metrics": first}, filters="hp", skip_first=0, out=tmp_path / "starts"
    ).replications["first"]
    filters = [growth, troublesome]
    result = trendcycle.run(**SMALL, filters=filters, backend=backend, n_jobs=2, out=tmp_path / "a")
    good, bad = (rows.reset_index() for _, rows in result.replications.groupby("filter"))
    raised, warned, infinite = starts > 2, starts < -0.5, starts.between(0.5, 0.6)
    assert min(raised.sum(), warned.sum(), infinite.sum()) > 0
    line = troublesome.__code__.co_firstlineno + 2
    too_high = f"ArithmeticError: too high (in troublesome, line {line})"
    assert set(bad["reason"][raised]) == {too_high}
    assert set(bad["reason"][warned]) == {"UserWarning: rather low"}
    assert set(bad["reason"][infinite]) == {"the cycle is not finite"}
    failed = raised | infinite
    assert (bad["status"] == np.select([failed, warned], ["failed", "warning"], "ok")).all()
    assert bad["rmse_cycle"].equals(good["rmse_cycle"].mask(failed))
    row = result.summary.query("filter == 'troublesome' and metric == 'rmse_cycle'").iloc[0]
    assert list(row[["n", "n_failed", "n_warned"]]) == [(~failed).sum(), failed.sum(), warned.sum()]
    assert len(result.failures) == (failed | warned).sum()
    assert "too high" in (result.path / "tables" / "failures.md").read_text()
    assert too_high in set(result.replay(int(raised.idxmax()))["reason"])


def test_failures_of_a_process_or_a_metric_spare_the_rest(tmp_path):
    def fragile(rng, n_obs):
        if rng.uniform() < 0.2:
            raise ValueError("no luck")
        return {"trend": rng.normal(size=n_obs).cumsum(), "cycle": rng.normal(size=n_obs)}

    def log_of_last(cycle):
        return np.log(cycle[-1])

    settings = SMALL | {"dgp": fragile, "metrics": ["accuracy", log_of_last]}
    rows = trendcycle.run(**settings, filters="hp", out=tmp_path).replications
    no_series = rows["reason"].str.startswith("fragile: ValueError: no luck", na=False)
    assert 30 < no_series.sum() < 90
    assert rows["rmse_cycle"].isna().equals(no_series.astype(bool))
    assert rows["log_of_last"].isna().equals((rows["status"] == "failed").astype(bool))
    assert 80 < rows["log_of_last"].count() < 160


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda y: (y, y), "returned a tuple"),
        (lambda y: y[1:], r"returned shape \(59,\) for 60 dates"),
        (lambda y: {"trend": y, "cylce": y}, "returned 'cylce'; did you mean 'cycle'"),
        (lambda y: None, "returned shape"),
        (lambda y, width: y, "filters.mine.width: needs a value"),
    ],
)
def test_a_function_of_the_wrong_form_is_named(tmp_path, function, message):
    with pytest.raises(trendcycle.TrendcycleError, match=message):
        trendcycle.run(**SMALL, filters={"mine": function}, out=tmp_path / "a")
    assert not (tmp_path / "a").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("_target_: nowhere.mine", "cannot import nowhere"),
        ("_target_: metrics.other", "metrics has no function other"),
        ("width: 3", "must name a function"),
        ("_target_: metrics.mine\nwidth: 3", "filters.mine.width: no such setting"),
        ("_target_: [", "mine.yaml"),
    ],
)
def test_a_faulty_yaml_is_named(cli, project, content, message):
    Path("conf/filters/mine.yaml").write_text(content)
    assert message in cli(project, False).error()


def test_own_variant_and_experiment_and_a_stored_config_as_one(cli):
    for group in ("filters", "experiment"):
        Path("conf", group).mkdir(parents=True)
    Path("conf/filters/credit_gap.yaml").write_text("defaults: [hp, _self_]\nlamb: 400000\n")
    Path("conf/experiment/mine.yaml").write_text(
        "dgp: clark\nfilters: [credit_gap]\nreplications: 9"
    )
    cli("run config_dir=conf experiment=mine out=a")
    assert trendcycle.load("a").config["filters"] == {"credit_gap": {"lamb": 400000}}
    shutil.copy("a/config.yaml", "conf/experiment/again.yaml")
    cli("run config_dir=conf experiment=again out=b")
    assert_frame_equal(trendcycle.load("a").summary, trendcycle.load("b").summary)


def test_a_process_with_a_seed_of_its_own_is_warned_of(tmp_path):
    def seeded(rng, n_obs):
        return {"trend": np.zeros(n_obs), "cycle": np.random.default_rng(1).normal(size=n_obs)}

    with pytest.warns(UserWarning, match="seeded gives the same series in every replication"):
        trendcycle.run(dgp=seeded, replications=9, out=tmp_path)
    assert "same series" in " ".join(repr(trendcycle.load(tmp_path)).split())
    with pytest.warns(UserWarning, match="same series"):
        trendcycle.simulate(seeded, replications=2)


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_solver_that_times_out_fails_only_its_replication(tmp_path, wrapped):
    def solver(y):
        if y[5] > y[4] + 1.5 and wrapped:
            raise RuntimeError("gave up") from TimeoutError()
        if y[5] > y[4] + 1.5:
            raise TimeoutError("gave up")
        return y - y.mean()

    y = trendcycle.simulate("arima", n_obs=60, replications=300).y.to_numpy()
    failures = trendcycle.run(**SMALL, filters=solver, out=tmp_path).failures
    assert list(failures["replication"]) == list(np.flatnonzero(y[5] > y[4] + 1.5))
    assert len(failures) > 10
