import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.statespace.sarimax import SARIMAX

import trendcycle
from tests.test_contracts import draw, make
from trendcycle.core.errors import SettingError
from trendcycle.filters.hp import HodrickPrescott

GAUSSIAN = ["bn", "uc0", "ucur", "broken_ar", "clark", "hp_mle"]
Y = draw(make("dgp", "broken_trend"), 3, 160).y


def model(name, **settings):
    return replace(make("filters", name), **settings)


def first(split):
    return {name: values[0] for name, values in split.estimates.items()}


def test_broken_ar_estimates_and_errors_are_statsmodels():
    t = np.arange(1.0, len(Y) + 1)
    regressors = np.column_stack([np.ones_like(t), t, (t - 80).clip(0)])
    theirs = SARIMAX(Y[:, 0], regressors, order=(2, 0, 0))
    found = first(model("broken_ar", break_date=80)(Y))
    names = ["intercept", "drift", "drift_change", "ar1", "ar2"]
    at_ours = theirs.smooth([*map(found.get, names), found["sigma_cycle"] ** 2], cov_type="approx")
    assert found["loglik"] == pytest.approx(at_ours.llf, abs=1e-6)
    assert_allclose(theirs.score(at_ours.params) * at_ours.bse, 0, atol=1e-3)
    assert_allclose([found[f"{name}_se"] for name in names], at_ours.bse[:5], rtol=1e-3)


def test_hp_mle_is_hp_at_its_lambda_and_recovers_it():
    rng = np.random.default_rng(0)
    y = 0.1 * rng.standard_normal((400, 30)).cumsum(0).cumsum(0) + rng.standard_normal((400, 30))
    split = model("hp_mle", starts=1)(y)
    lamb = split.estimates["lamb"]
    assert_allclose(split.trend[:, :1], HodrickPrescott(lamb[0])(y[:, :1].copy()).trend, atol=1e-7)
    assert np.median(lamb) == pytest.approx(100, rel=0.2)


@pytest.mark.parametrize("name", ["broken_ar", "uc0"])
def test_estimated_break_is_the_best_of_all_dates(name):
    quick = {"starts": 4, "standard_errors": False}
    found = model(name, break_date="estimate", **quick)(Y).estimates
    dates = np.arange(24, 137)
    profile = np.array([model(name, break_date=d, **quick)(Y).estimates["loglik"] for d in dates])
    assert_array_equal(found["break_date"], dates[profile.argmax(axis=0)])
    assert_allclose(found["loglik"], profile.max(axis=0), atol=1e-5)


@pytest.mark.parametrize("name", GAUSSIAN)
@given(power=st.integers(-20, 20), drift=st.floats(-5, 5))
def test_results_scale_with_the_data_and_ignore_a_line(name, power, drift):
    chosen, y, scale = model(name, starts=1, standard_errors=False), Y[:, :1], 10.0**power
    plain, moved = chosen(y), chosen(scale * (y + drift * np.arange(len(y))[:, None]))
    assert_allclose(moved.cycle / scale, plain.cycle, atol=1e-3)
    assert_allclose(moved.paths["cycle_se"] / scale, plain.paths["cycle_se"], atol=1e-3)


def test_more_starts_never_lower_the_likelihood():
    y = draw(make("dgp", "random_walk"), 20, 100).y
    few, many = (model("bn", starts=n, standard_errors=False)(y).estimates for n in (1, 20))
    assert (many["loglik"] > few["loglik"] - 1e-5).all()
    assert (many["loglik"] > few["loglik"] + 0.1).any()


def test_bands_cover_a_simulated_cycle():
    sample = draw(make("dgp", "uc0"), 40, 2000)
    split = model("uc0", starts=1, standard_errors=False)(sample.y)
    truth = sample.truths["components"].cycle
    paths = split.paths
    pairs = (split.cycle, paths["cycle_se"]), (paths["filtered_cycle"], paths["filtered_cycle_se"])
    for cycle, error in pairs:
        assert np.mean(np.abs(cycle - truth) < 1.645 * error) == pytest.approx(0.9, abs=0.05)


def test_component_swaps_the_reported_path_with_the_other():
    smoothed, filtered = (
        model("clark", starts=1, component=c)(Y) for c in ("smoothed", "filtered")
    )
    assert_array_equal(smoothed.paths["filtered_cycle"], filtered.cycle)
    assert_array_equal(filtered.paths["smoothed_cycle_se"], smoothed.paths["cycle_se"])
    assert_allclose(smoothed.cycle[-1], filtered.cycle[-1])


@pytest.mark.parametrize("name", [*GAUSSIAN, "mixture"])
def test_series_that_cannot_be_fitted_fail_alone(name):
    t, walk = np.arange(len(Y), dtype=float), Y[:, 0]
    sparse = np.where((t > 2) & (t < t[-1]), np.nan, walk)
    columns = [walk, 0 * t, 3 + t / 7, walk * 1e200, walk * 1e-200, sparse]
    split = model(name, starts=1)(np.column_stack(columns))
    words = ["constant", "straight line", "rescale", "rescale", "at least"]
    assert sorted(split.failures) == [1, 2, 3, 4, 5]
    assert all(word in split.failures[j] for j, word in enumerate(words, 1))
    assert_array_equal(np.isfinite(split.cycle).all(axis=0), [True] + [False] * 5)


@pytest.mark.parametrize("name", [*GAUSSIAN, "mixture"])
def test_series_with_no_noise_are_flagged(name):
    t = np.arange(80.0)
    split = model(name, starts=2)(np.column_stack([np.sin(t / 3), t * t, (-1) ** t]))
    flagged = (split.estimates["boundary"] == 1) | (split.estimates["converged"] == 0)
    assert all(flagged[j] or j in split.failures for j in range(3))


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("uc0", {"starts": 0}, "starts: must be from 1"),
        ("uc0", {"break_date": 1}, "break_date: must be at least 2"),
        ("uc0", {"break_date": 160}, "before the last observation"),
        ("ucur", {"p": 1}, "not identified"),
        ("bn", {"q": -1}, "q: must be from 0"),
        ("uc0", {"start_values": (1, 2)}, r"\[ar1,ar2,sigma_trend,sigma_cycle\]"),
        ("uc0", {"start_values": (1.38, -0.28, 1, 1)}, "stationary"),
        ("uc0", {"start_values": (1.28, -0.38, 0, 1)}, "above 0"),
        ("ucur", {"start_values": (1.28, -0.38, 1, 1, -1)}, "correlation inside"),
    ],
)
def test_bad_settings_are_named(name, settings, message):
    with pytest.raises(SettingError, match=message):
        model(name, **settings)(Y)


def test_an_undefined_standard_error_fails_no_replication(tmp_path):
    settings = {"dgp": "random_walk", "filters": "ucur", "metrics": "estimates", "n_obs": 80}
    result = trendcycle.run(replications=10, out=tmp_path, n_jobs=1, **settings)
    assert result.failures.empty
    short = result.summary.query("n < 10")
    assert list(short["metric"]) == ["correlation_se"]
    assert (short["n"] + short["n_failed"] == 10).all()


def test_a_run_without_models_does_not_import_them(tmp_path):
    script = (
        f"import sys, trendcycle; trendcycle.run(replications=2, out={str(tmp_path)!r});"
        "sys.exit(any(name.startswith('trendcycle.models') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
