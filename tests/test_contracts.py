"""Every process, filter and metric in conf/ keeps its contract."""

from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trendcycle
from tests.dynare import FIXTURES, TREND
from trendcycle.compose.build import build
from trendcycle.compose.catalogue import GROUPS, description, options
from trendcycle.compose.hydra_loader import Loader
from trendcycle.core.filter import Filter
from trendcycle.core.process import LinearProcess, Process
from trendcycle.dgp.shocks import Normal
from trendcycle.metrics.base import Metric

N_OBS = 140
KINDS = {"dgp": Process, "filters": Filter, "metrics": Metric}
# Settings that change what a filter claims, or take it down another path.
VARIANTS = {
    "cf symmetric": {"variant": "symmetric"},
    "cf fixed": {"variant": "fixed"},
    "hp period": {"period": 32},
    "hp_forecast linear": {"p": 0},
    "kmw_2025 whole": {"mean_window": None},
    "l1 given": {"lamb": 20},
}
# What the processes that are the user's own need.
GIVEN = {
    "state_space": {"model": str(TREND), "series": "y", "cycle": "gap", "indicator": "u"},
    "stored": {"file": str(FIXTURES.parent / "draws.csv")},
}
FILTERS = [*options("filters"), *VARIANTS]


# One composition for all, which the loader remembers.
Loader(None).load_all((group, name) for group in KINDS for name in options(group))


def entry(group, name):
    return Loader(None).load(group, name)


def make(group, name, per_year=4.0):
    use = name.split()[0]
    entries = {use: entry(group, use) | (VARIANTS | GIVEN).get(name, {}) | {"use": use}}
    return build(KINDS[group], entries, per_year)[use].instance


def those(group, claims):
    names = FILTERS if group == "filters" else options(group)
    return pytest.mark.parametrize("name", [x for x in names if claims(make(group, x))])


def draw(process, n_series=4, n_obs=N_OBS):
    return process.simulate(np.random.default_rng(7), (n_obs, n_series), Normal())


@pytest.fixture(scope="module")
def y():
    return draw(make("dgp", "constant_growth")).y


@pytest.fixture(params=FILTERS, scope="module")
def chosen(request):
    found = make("filters", request.param)
    if found.needs_process:
        return found.given(make("dgp", "constant_growth"), N_OBS, "components")
    return found


@pytest.mark.parametrize(("group", "name"), [(g, name) for g in GROUPS for name in options(g)])
def test_file_describes_itself_and_shows_every_setting(group, name):
    assert description(options(group)[name])
    if group in KINDS:
        settings = {field.name for field in fields(make(group, name))}
        assert settings == set(entry(group, name)) - {"_target_"}


@pytest.mark.parametrize("name", options("dgp"))
def test_process_is_the_sum_of_each_truth(name):
    process = make("dgp", name)
    sample = draw(process)
    assert tuple(sample.truths) == process.targets
    assert sample.y.shape == (N_OBS, 4)
    assert np.isfinite(sample.y).all()
    assert_array_equal(sample.y, draw(process).y)
    assert not np.allclose(sample.y[:, 0], sample.y[:, 1])
    for truth in sample.truths.values():
        assert_allclose(truth.trend + truth.cycle, sample.y, atol=1e-9)


@those("dgp", lambda process: isinstance(process, LinearProcess))
def test_linear_process_is_affine_and_gives_the_same_bits_in_any_batch(name):
    process = make("dgp", name)
    rng = np.random.default_rng(1)
    shocks = rng.standard_normal((N_OBS, process.n_shocks, 3))
    initial = rng.standard_normal((process.n_initial, 3))
    for x in (shocks, initial):
        x[..., 2] = 0.3 * x[..., 0] + 0.7 * x[..., 1]
    sample = process.respond(shocks, initial)
    alone = process.respond(shocks[..., 1:2].copy(), initial[:, 1:2].copy())
    for target, truth in sample.truths.items():
        assert_array_equal(truth.cycle[:, 1], alone.truths[target].cycle[:, 0])
        assert_array_equal(truth.trend[:, 1], alone.truths[target].trend[:, 0])
    for x in (sample.y, *(truth.cycle for truth in sample.truths.values())):
        assert_allclose(x[:, 2], 0.3 * x[:, 0] + 0.7 * x[:, 1], atol=1e-8)


def test_filter_fills_its_span_and_leaves_its_input_alone(chosen, y):
    given = y.copy()
    split = chosen(given)
    assert_array_equal(given, y)
    first, last = chosen.margins
    defined = np.zeros(y.shape, dtype=bool)
    defined[first : N_OBS - last] = True
    assert_array_equal(np.isfinite(split.cycle), defined)
    assert_array_equal(np.isfinite(split.trend), defined)
    assert set(split.estimates) == set(chosen.estimate_names)
    assert all(values.shape == (4,) for values in split.estimates.values())
    assert all(values.shape == y.shape for values in split.paths.values())
    if "cycle_se" in split.paths:
        assert_array_equal(split.paths["cycle_se"] >= 0, defined)


def test_filter_gives_a_column_the_same_bits_in_any_batch(chosen, y):
    together, alone = chosen(y), chosen(y[:, 2:3].copy())
    assert_array_equal(together.cycle[:, 2], alone.cycle[:, 0])
    assert_array_equal(together.trend[:, 2], alone.trend[:, 0])
    for name, values in together.paths.items():
        assert_array_equal(values[:, 2], alone.paths[name][:, 0])


def test_filter_is_one_sided_exactly_when_it_says(chosen, y):
    cut = N_OBS - 20
    changed = y[:, :2].copy()
    changed[cut:] += 5 * np.random.default_rng(3).standard_normal((20, 2))
    before, after = chosen(y[:, :2].copy()).cycle[:cut], chosen(changed).cycle[:cut]
    assert np.allclose(before, after, atol=1e-9, rtol=0, equal_nan=True) == chosen.one_sided


@those("filters", lambda chosen: chosen.linear)
def test_filter_that_says_it_is_linear_is(name, y):
    chosen = make("filters", name)
    cycle = chosen(np.column_stack([y[:, 0], y[:, 1], 2 * y[:, 0] - 3 * y[:, 1]])).cycle
    assert_allclose(cycle[:, 2], 2 * cycle[:, 0] - 3 * cycle[:, 1], atol=1e-8)


@those("filters", lambda chosen: chosen.handles_missing)
def test_filter_that_handles_missing_values_does(name, y):
    chosen = make("filters", name)
    holed = y[:, :2].copy()
    holed[70, 0] = np.nan
    split = chosen(holed)
    first, last = chosen.margins
    assert np.isfinite(split.trend[first : N_OBS - last]).all()
    assert_array_equal(split.cycle[:, 1], chosen(y).cycle[:, 1])


def test_filter_works_at_its_least_length(chosen):
    shortest = draw(make("dgp", "constant_growth"), 2, chosen.min_length).y
    split = chosen(shortest)
    assert np.isfinite(split.cycle[chosen.margins[0]]).all() or split.failures


@pytest.mark.parametrize("per_year", [1.0, 12.0])
@pytest.mark.parametrize("name", options("filters"))
def test_filter_has_defaults_for_annual_and_monthly_data(name, per_year):
    found = make("filters", name, per_year)
    assert replace(found) == found
    # Thirty years must be enough.
    assert found.min_length <= 30 * per_year or name == "mixture"


@pytest.mark.parametrize("name", options("metrics"))
def test_metric_scores_each_replication_whatever_its_batch(name, tmp_path):
    def run(replications):
        settings = {"dgp": "constant_growth", "filters": filters, "n_obs": N_OBS, "n_jobs": 1}
        folder = tmp_path / str(replications)
        return trendcycle.run(metrics=name, replications=replications, out=folder, **settings)

    filters = ["hamilton", "hp", "oracle", "uc0"]
    few, more = run(1), run(5)
    assert (more.summary["n"] == 5).all()
    first = more.replications.query("replication == 0").reset_index(drop=True)
    assert first.equals(few.replications)
