import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from tests.test_contracts import draw, make
from trendcycle.filters.uc_bayes import BayesianComponents
from trendcycle.models.averaged.link import find_link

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
    single = BayesianComponents(pooled=False).with_indicator(sample.y, sample.indicator)
    assert rms(single.cycle - true) < 0.8 * rms(alone.cycle - true)
    # Pooling keeps at least half of that gain, as the error of a mean is at most the mean error.
    assert rms(helped.cycle - true) < 0.9 * rms(alone.cycle - true)
    covered = [
        np.mean(abs(x.cycle - true) < 1.645 * x.paths["cycle_se"]) for x in (alone, single, helped)
    ]
    assert 0.85 < min(covered) <= max(covered[:2]) < 0.97
    # A mixture's band errs on the wide side, but is narrower than that from one series.
    assert helped.paths["cycle_se"].mean() < alone.paths["cycle_se"].mean()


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
    indicators = np.column_stack([unrelated, survey, brief, np.full(160, 5.0)])
    split = BayesianComponents(pooled=False).with_indicator(y, indicators)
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


def with_correlation(y, wanted):
    """An indicator whose yearly changes have this correlation with those of the annual y."""
    change = np.diff(y) - np.diff(y).mean()
    others = np.column_stack([np.ones(len(change)), change, np.roll(change, 1)])
    noise = np.random.default_rng(4).uniform(-1, 1, len(change))
    noise -= others @ np.linalg.lstsq(others, noise)[0]
    mixed = wanted * change / change.std() + np.sqrt(1 - wanted**2) * noise / noise.std()
    return np.r_[0, mixed.cumsum()]


@pytest.mark.parametrize(
    ("correlation", "warning"),
    [(0.15, "was not used, as its"), (0.25, "was used, but its"), (-0.4, None)],
)
def test_a_weak_indicator_is_used_with_a_warning_and_a_weaker_one_is_not(correlation, warning):
    y = np.random.default_rng(2).uniform(0, 4, 80).cumsum()
    model = BayesianComponents(1)
    split = model.with_indicator(y[:, None], with_correlation(y, correlation)[:, None])
    if warning:
        assert (
            f"{warning} yearly changes have a correlation of only {correlation}"
            in split.warnings[0]
        )
    else:
        assert not split.warnings
    assert np.array_equal(split.cycle, model(y[:, None]).cycle) == (correlation == 0.15)


def test_a_link_that_is_firm_over_eighty_years_may_be_chance_over_twenty():
    y = np.random.default_rng(2).uniform(0, 4, 80).cumsum()
    links = (find_link(with_correlation(x, 0.4), x, 1, pooled=True) for x in (y, y[:20]))
    assert [link.may_be_chance for link in links] == [False, True]


def test_an_indicator_that_answers_a_year_late_is_used_with_the_right_sign():
    y = np.random.default_rng(2).uniform(0, 4, 80).cumsum()
    late = -np.r_[0, y[:-1] - 2 * np.arange(79)]
    assert find_link(late, y, 1, pooled=False).objection
    link = find_link(late, y, 1, pooled=True)
    assert not link.objection
    assert link.correlation == pytest.approx(-np.sqrt(0.5), abs=0.1)
    assert link.unit > 0


def test_the_pooled_result_is_the_equal_mixture_of_fits_that_are_each_made_alone(sample):
    y, u = sample.y[:, :1].copy(), sample.indicator[:, :1].copy()
    util = 80 + 2 * sample.truths["components"].cycle[:, :1] + np.sin(np.arange(160))[:, None]
    both = QUICK.with_indicator(y, {"u": u, "util": util})
    alone = QUICK(y)
    means, sds = [alone.cycle], [alone.paths["cycle_se"]]
    for name, values in {"u": u, "util": util}.items():
        own = QUICK.with_indicator(y, values).paths
        assert_array_equal(both.paths[f"cycle_with_{name}"], own["cycle_with_indicator"])
        assert_array_equal(both.paths[f"natural_{name}"], own["natural"])
        means.append(own["cycle_with_indicator"])
        sds.append(own["cycle_with_indicator_se"])
    assert_array_equal(both.paths["cycle_alone"], alone.cycle)
    assert_allclose(both.cycle, np.mean(means, axis=0), atol=1e-9)
    assert_allclose(both.trend + both.cycle, y)
    second_moment = np.mean(np.square(means) + np.square(sds), axis=0)
    assert_allclose(both.paths["cycle_se"] ** 2, second_moment - both.cycle**2, rtol=1e-7)
    assert both.estimates["loglik"] == alone.estimates["loglik"]


def test_one_poor_indicator_in_a_list_is_left_out_and_gets_no_weight(sample):
    y, u = sample.y[:, :1].copy(), sample.indicator[:, :1].copy()
    split = QUICK.with_indicator(y, {"flat": np.ones_like(u), "u": u})
    assert split.warnings[0].startswith("flat was not used, as it is constant")
    assert_array_equal(split.cycle, QUICK.with_indicator(y, u).cycle)
    assert np.isnan(split.paths["natural_flat"]).all()
    single = BayesianComponents(pooled=False).with_indicator(y, {"a": u, "b": u + 1})
    assert "pooled=false takes one indicator" in single.failures[0]


def test_a_falling_natural_rate_is_found_in_its_own_units_and_kept_out_of_the_gap(sample):
    y, true = sample.y[:, :4].copy(), sample.truths["components"].cycle[:, :4]
    natural = 12 - 0.05 * np.arange(160)[:, None] + 0 * y
    u = natural - 0.45 * true + 0.1 * np.random.default_rng(3).standard_normal(y.shape)
    u[:10] = np.nan
    split = UC.with_indicator(y, 100 - 3 * u)
    found, errors = (100 - split.paths["natural"]) / 3, split.paths["natural_se"] / 3
    assert np.isnan(found[:10]).all()
    assert np.mean(abs(found - natural)[10:] < 1.645 * errors[10:]) > 0.8
    assert np.polyfit(np.arange(150), found[10:].mean(axis=1), 1)[0] == pytest.approx(-0.05, 0.25)
    single = BayesianComponents(pooled=False).with_indicator(y, u)
    assert rms((split.cycle - true)[-20:]) < 0.6 * rms((single.cycle - true)[-20:])
