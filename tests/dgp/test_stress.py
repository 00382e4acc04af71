from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import periodogram
from scipy.stats import skew
from statsmodels.tsa.arima_process import arma_acovf

from tests.test_contracts import draw, make
from trendcycle.core.errors import SettingError


def expected(name, **settings):
    process = replace(make("dgp", name), **settings)
    shocks, initial = np.zeros((100, process.n_shocks, 1)), np.zeros((process.n_initial, 1))
    truth = process.respond(shocks, initial).truths["components"]
    return truth.trend[:, 0], truth.cycle[:, 0]


def cycles(name):
    return draw(make("dgp", name), 2000, 256).truths["components"].cycle


def test_uc_has_its_stated_variances_from_the_first_date():
    sample = draw(make("dgp", "uc"), 8000, 12)
    truth = sample.truths["components"]
    variance = arma_acovf([1, -1.4, 0.5], [1], 1, 0.36)[0] + 0.01
    assert_allclose(truth.cycle[[0, -1]].var(axis=1), variance, rtol=0.05)
    assert np.diff(truth.trend, axis=0).var() == pytest.approx(0.16 + 7 * 0.0004, rel=0.02)
    surprise = sample.truths["forecast"]
    assert abs(np.corrcoef(surprise.cycle[-1], surprise.trend[-1])[0, 1]) < 0.04


def test_the_indicator_follows_okuns_law():
    process = replace(make("dgp", "okun"), sigma_noise=0, sigma_natural=0)
    sample = draw(process, 200)
    cycle = sample.truths["components"].cycle
    own = sample.indicator[1:] - 5.5 + 0.25 * cycle[1:] + 0.2 * cycle[:-1]
    assert (own[1:] - 0.6 * own[:-1]).std() == pytest.approx(0.15, rel=0.02)


def test_events_come_where_and_how_they_are_stated():
    trend, cycle = expected("growth_collapse")
    assert_allclose(np.diff(trend, prepend=0), np.repeat([2.25, 1, 0.25], [30, 35, 35]))
    assert not cycle.any()
    trend, cycle = expected("level_shift", initial_growth=0)
    assert_allclose(trend, np.repeat([0, -8], [60, 40]))
    trend, cycle = expected("pandemic", initial_growth=0)
    assert_allclose(cycle[89:93], [0, -10, -3.5, -1.225])
    assert not trend.any()
    assert expected("pandemic", at=[1])[1][-1] == -10


def test_the_cycles_have_their_stated_shapes():
    moderated = cycles("moderation")
    assert moderated[160:].std() / moderated[:128].std() == pytest.approx(0.5, rel=0.03)
    frequencies, power = periodogram(cycles("financial_cycle"), axis=0)
    assert 1 / frequencies[power.mean(axis=1).argmax()] == 64
    slumping = cycles("skewed_cycle")
    assert skew(slumping.ravel()) < -1
    assert abs(slumping.mean()) < 0.05


@pytest.mark.parametrize(
    ("name", "settings"),
    [("level_shift", {"size": [1, 2]}), ("pandemic", {"at": [40]}), ("okun", {"indicator_ar": 1})],
)
def test_an_impossible_setting_is_named(name, settings):
    with pytest.raises(SettingError, match=next(iter(settings))):
        replace(make("dgp", name), **settings)


def test_the_natural_rate_of_okun_drift_has_a_stationary_drift_from_the_first_date():
    process = replace(make("dgp", "okun_drift"), loading=0, loading_lag=0, sigma_indicator=0)
    steps = np.diff(draw(process, 20_000, 40).indicator, axis=0)
    drift = 0.015**2 / (1 - 0.98**2)
    assert_allclose(steps[[0, -1]].var(axis=1), drift + 0.08**2, rtol=0.04)
    assert np.cov(steps[0], steps[30])[0, 1] == pytest.approx(drift * 0.98**30, rel=0.08)
