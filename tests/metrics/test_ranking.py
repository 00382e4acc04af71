import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from trendcycle.metrics.ranking import Contest, Loss, beats, difference, relative_influence


def contest(losses, kind="mean"):
    return Contest([Loss.of(label, values, kind, "all") for label, values in losses.items()])


def labels(losses):
    return [loss.label for loss in losses]


@pytest.mark.parametrize(("errors", "is_clear"), [(2.9, False), (3.1, True)])
def test_a_gap_is_clear_beyond_three_paired_errors(errors, is_clear):
    rng = np.random.default_rng(0)
    better, noise = rng.gamma(20, size=400), rng.normal(0, 0.1, 400)
    worse = better + noise - noise.mean() + errors * stats.sem(noise)
    held = contest({"worse": worse, "better": better})
    assert held.best.label == "better"
    assert labels(held.level) == ([] if is_clear else ["worse"])


@pytest.mark.parametrize(("gap", "is_clear"), [(1.49, False), (1.51, True)])
def test_without_replications_the_errors_are_taken_as_independent(gap, is_clear):
    better = Loss(label="a", value=1, mcse=0.3, dates="all")
    assert beats(better, Loss(label="b", value=1 + gap, mcse=0.4, dates="all")) == is_clear


def test_rounding_is_no_lead_and_a_filter_without_values_is_not_ranked():
    common = np.random.default_rng(0).gamma(2, size=400)
    losses = {"c": common + 0.05, "a": common, "twin": common * (1 + 1e-15)}
    losses |= {"lost": common * np.nan, "b": common + 0.005 + 0.1 * np.resize([1, -1], 400)}
    held = contest(losses)
    assert labels(held.ranked) == ["a", "twin", "b", "c"]
    assert labels(held.level) == ["twin", "b"]


def test_losses_on_different_dates_have_no_winner():
    values = np.random.default_rng(0).gamma(2, size=400)
    low, high = (
        Loss.of("low", values, "mean", (12, 12)),
        Loss.of("high", values + 5, "mean", (0, 0)),
    )
    assert not beats(low, high)
    assert (Contest([low, high]).best, Contest([low, high]).level) == (None, [])


def test_failing_in_the_hardest_replications_does_not_win():
    steady = np.random.default_rng(0).gamma(2, size=400)
    flaky = np.where(steady < 2, steady + 0.1, np.nan)
    assert np.nanmean(flaky) < steady.mean()
    held = contest({"flaky": flaky, "steady": steady})
    assert (held.best.label, held.level) == ("steady", [])


def test_a_longer_study_is_compared_with_its_own_first_replications():
    values = np.random.default_rng(0).gamma(2, size=4000)
    gap, error = difference(*(Loss.of("hp", values[:n], "mean", "all") for n in (1000, 4000)))
    assert gap == pytest.approx(values[:1000].mean() - values.mean())
    assert error == pytest.approx(values.std() * np.sqrt(1 / 1000 - 1 / 4000), rel=0.05)


@given(st.integers(0, 2**32), st.floats(0, 0.5), st.floats(0, 0.3))
def test_the_shortcut_in_beats_agrees_with_the_paired_t_statistic(seed, shift, failing):
    rng = np.random.default_rng(seed)
    better = rng.gamma(2, size=200)
    worse = better + shift + rng.normal(0, 0.5, 200)
    worse[rng.random(200) < failing] = np.nan
    t = stats.ttest_rel(worse, better, nan_policy="omit").statistic
    assert beats(*(Loss.of("", x, "mean", "all") for x in (better, worse))) == (t > 3)


def test_the_order_follows_the_kind_of_average():
    losses = {"steady": np.full(100, 1.2), "erratic": np.resize([0.0, 2.0], 100)}
    assert contest(losses).best.label == "erratic"
    assert contest(losses, "root_mean_square").best.label == "steady"


@pytest.mark.parametrize(("kind", "power"), [("mean", 1), ("root_mean_square", 2)])
def test_influence_is_the_jackknifes(kind, power):
    x = np.random.default_rng(0).gamma(9, size=2000)
    x[::5] = np.nan

    def log_average(values):
        return np.log(np.nanmean(values**power)) / power

    jackknife = [len(x) * (log_average(x) - log_average(np.delete(x, i))) for i in range(20)]
    assert relative_influence(x, kind)[:20] == pytest.approx(jackknife, rel=0.01, abs=1e-9)
