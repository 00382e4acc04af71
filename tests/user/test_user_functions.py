import functools
import sys
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import trendcycle

SMALL = {"dgp": "arima", "metrics": "accuracy", "replications": 500, "n_obs": 60}

pytestmark = pytest.mark.usefixtures("cli")


def detrended(y, degree=1):
    powers = np.vander(np.linspace(0, 1, len(y)), degree + 1)
    return {"trend": powers @ np.linalg.lstsq(powers, y)[0]}


def largest_error(cycle, true_cycle):
    return np.abs(cycle - true_cycle).max(axis=0)


def as_batched(function):
    return trendcycle.batched(functools.partial(function))


def test_a_batched_filter_and_metric_give_the_same_numbers_for_any_workers():
    plain, one, two = (
        trendcycle.run(
            **SMALL | {"metrics": wrap(largest_error)}, filters=wrap(detrended), n_jobs=n, out=out
        ).replications.drop(columns="case")
        for wrap, n, out in (
            (functools.partial, 1, "a"),
            (as_batched, 1, "b"),
            (as_batched, 2, "c"),
        )
    )
    assert_frame_equal(plain, one, rtol=1e-9)
    assert_frame_equal(one, two, check_exact=True)


def test_a_batched_function_gets_whole_blocks():
    @trendcycle.batched
    def width(y):
        Path(f"width_{y.shape[1]}").touch()
        return y

    trendcycle.run(**SMALL, filters=width)
    assert {path.name for path in Path().glob("width_???")} == {"width_384", "width_116"}


def test_a_batched_process_draws_a_column_for_each_replication():
    @trendcycle.batched
    def noise(rng, n_obs, n_series, sigma=2.0):
        cycle = sigma * rng.standard_normal((n_obs, n_series))
        return {"trend": 0 * cycle, "cycle": cycle}

    result = trendcycle.run(**SMALL | {"dgp": noise, "metrics": "volatility"}, filters="hp")
    sd = result.replications.query("filter == 'truth'")["sd_cycle"]
    assert sd.is_unique
    assert (sd**2).mean() == pytest.approx(4, abs=0.15)
    assert result.replay(400).query("filter == 'truth'")["cycle"].std() == pytest.approx(
        sd.iloc[400]
    )


def test_a_batched_filter_that_mixes_its_columns_is_refused():
    with pytest.raises(trendcycle.TrendcycleError, match="depends on the others"):
        trendcycle.run(**SMALL, filters={"mine": trendcycle.batched(lambda y: y - y.mean())})


def test_a_failure_in_a_batch_stays_in_its_replication():
    def picky(y):
        if np.any(y[0] > 2):
            raise ValueError("too high")
        return y - y.mean(axis=0)

    result = trendcycle.run(**SMALL, filters={"a": picky, "b": as_batched(picky)})
    a, b = (list(rows["replication"]) for _, rows in result.failures.groupby("filter"))
    assert a == b
    assert 0 < len(a) < 100


def test_a_masked_value_is_undefined():
    def masked(y):
        return np.ma.masked_array(y - y.mean(), np.arange(len(y)) >= 50)

    def padded(y):
        return masked(y).filled(np.nan)

    rmse = trendcycle.run(**SMALL, filters=[masked, padded]).summary.query("metric == 'rmse_cycle'")
    assert rmse["value"].nunique() == 1


@pytest.mark.parametrize(
    "command",
    ["run dgp=arima replications=9", "theory", "decompose example:macrodata column=realgdp"],
)
@pytest.mark.parametrize("source", ["def mine(y):\n    sys.exit()", "sys.exit()"])
def test_sys_exit_is_an_error_with_a_message(cli, command, source):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text("_target_: leaving.mine")
    Path("leaving.py").write_text(f"import sys\n{source}")
    sys.modules.pop("leaving", None)
    assert "exit" in cli(f"{command} config_dir=conf filters=mine", False).error().lower()


@pytest.mark.parametrize(
    "target",
    ["trendcycle.nowhere.X", "trendcycle.filters.hp.X", ".x.y", "trendcycle.dgp.arima.Arima"],
)
def test_a_target_that_is_no_filter_is_named(cli, target):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text(f"_target_: {target}")
    assert "filters.mine._target_" in cli("run config_dir=conf filters=mine", False).error()
