import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from tests.test_contracts import draw, make
from trendcycle.filters.uc_bayes import BayesianComponents

UC = BayesianComponents()
QUICK = BayesianComponents(draws=128)


def rms(x):
    return np.sqrt(np.mean(x * x))


@pytest.fixture(scope="module")
def sample():
    return draw(make("dgp", "okun"), 16, 160)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-6, 6), st.floats(-5, 5), st.floats(-4, 4), st.sampled_from([-1, 1]))
def test_results_scale_with_the_data_and_ignore_the_indicators_units(power, slope, other, sign):
    one = draw(make("dgp", "okun"), 1, 60)
    scale, line = 10.0**power, 50 + slope * np.arange(60)[:, None]
    plain = QUICK.with_indicator(one.y, one.indicator)
    moved = QUICK.with_indicator(scale * (one.y + line), sign * 10.0**other * (one.indicator + 9))
    assert_allclose(moved.cycle / scale, plain.cycle, atol=1e-5)
    assert_allclose(moved.paths["cycle_se"] / scale, plain.paths["cycle_se"], atol=1e-3)
    assert_allclose(moved.paths["growth"] / scale - slope, plain.paths["growth"], atol=1e-5)


def test_it_beats_hp_and_an_indicator_makes_it_better_with_honest_bands(sample):
    true = sample.truths["components"].cycle
    alone, helped = UC(sample.y), UC.with_indicator(sample.y, sample.indicator)
    assert rms(alone.cycle - true) < rms(make("filters", "hp")(sample.y).cycle - true)
    assert rms(helped.cycle - true) < 0.8 * rms(alone.cycle - true)
    for split in (alone, helped):
        assert 0.85 < np.mean(abs(split.cycle - true) < 1.645 * split.paths["cycle_se"]) < 0.97


@pytest.mark.parametrize("kept", [slice(40, 120), slice(3, None, 4)])
def test_an_indicator_may_cover_other_dates(sample, kept):
    y, true = sample.y[:, :6].copy(), sample.truths["components"].cycle[:, :6]
    partial = np.full(y.shape, np.nan)
    partial[kept] = sample.indicator[kept, :6]
    errors = (rms((x.cycle - true)[kept]) for x in (UC.with_indicator(y, partial), UC(y)))
    assert next(errors) < 0.9 * next(errors)


def test_an_indicator_that_would_mislead_is_left_out_with_the_reason(sample):
    y, noise = sample.y[:, :4].copy(), np.random.default_rng(1).standard_normal((160, 2))
    unrelated = lfilter([1], [1, -0.9], noise[:, 0])
    survey = 50 + 4 * np.gradient(y[:, 1]) + noise[:, 1]
    brief = np.where(np.arange(160) < 15, sample.indicator[:, 2], np.nan)
    split = UC.with_indicator(y, np.column_stack([unrelated, survey, brief, np.full(160, 5.0)]))
    assert "correlation of only" in split.warnings[0]
    assert "growth more closely" in split.warnings[1]
    assert_array_equal(split.cycle[:, :2], UC(y).cycle[:, :2])
    assert "share 5 years" in split.failures[2]
    assert "constant" in split.failures[3]


def test_later_data_decide_whether_a_jump_lasts(sample):
    y = np.repeat(sample.y[:, :1], 3, axis=1)
    y[100, 1] -= 12
    y[100:, 2] -= 12
    cycle = UC(y).cycle
    assert cycle[100, 1] - cycle[100, 0] < -9
    assert abs(cycle[110:, 1:] - cycle[110:, :1]).max() < 1.2


def test_filtered_and_smoothed_cycles_meet_at_the_last_date(sample):
    y = sample.y[:, :1].copy()
    split, filtered = UC(y), BayesianComponents(component="filtered")(y)
    assert_array_equal(filtered.cycle, split.paths["filtered_cycle"])
    assert_array_equal(filtered.paths["smoothed_cycle_se"], split.paths["cycle_se"])
    assert filtered.cycle[-1] == pytest.approx(split.cycle[-1])
    assert (filtered.paths["cycle_se"][:-20] > split.paths["cycle_se"][:-20]).all()


def test_the_trend_forecast_continues_the_trend_and_covers_the_true_one():
    future = draw(make("dgp", "uc"), 60, 140)
    y = future.y[:120]
    split, (mean, sd) = QUICK(y), QUICK.trend_forecast(y, 20)
    assert_allclose(mean[-1], split.trend[-1] + 20 * split.paths["growth"][-1], atol=1e-6)
    assert (np.diff(sd, axis=0) > 0).all()
    assert 0.6 < rms((future.truths["components"].trend[120:] - mean) / sd) < 1.25


def test_annual_and_monthly_data_give_much_the_same_gap():
    process = make("dgp", "uc")
    monthly = np.repeat(draw(process, 1, 240).y, 3, axis=0)
    monthly = lfilter(np.ones(3) / 3, 1, monthly, axis=0)[12:]
    gaps = []
    for months in (1, 3, 12):
        y = monthly.reshape(-1, months).mean(axis=1)[:, None]
        gaps.append(BayesianComponents(12 / months)(y).cycle.reshape(59, -1).mean(axis=1))
    assert np.corrcoef(gaps).min() > 0.85


def test_a_rebound_does_not_move_the_trend(sample):
    y = sample.y[:, :1]
    fallen = y.copy()
    fallen[100:] -= 20
    fallen[104:] += 15
    steps = np.diff(QUICK(fallen).trend - QUICK(y).trend, axis=0)[:, 0]
    # The fall may be permanent in part. Nothing of the rebound, a year later, is.
    assert steps[99] < -1
    assert steps[103] == pytest.approx(0, abs=0.5)
