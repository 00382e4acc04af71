from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.test_contracts import draw, make
from trendcycle.core.errors import SettingError


def responses(process, n_obs):
    """To no shock, and to each shock in turn."""
    size = n_obs * process.n_shocks
    units = np.eye(size + process.n_initial, size + process.n_initial + 1, k=1)
    return process.respond(units[:size].reshape(n_obs, process.n_shocks, -1), units[size:])


@pytest.mark.parametrize("name", ["broken_trend", "uc0", "ucur", "bn"])
@pytest.mark.parametrize(("date", "last"), [("middle", 10), (4, 4)])
def test_drift_changes_with_growth_into_the_date_after_the_break(name, date, last):
    process = replace(make("dgp", name), drift=1.0, drift_change=-0.5, break_date=date)
    assert_allclose(np.diff(responses(process, 20).y[:, 0]), [1] * (last - 1) + [0.5] * (20 - last))


def test_ucur_and_arima_calibrations_are_one_process():
    def covariance(name):
        y = responses(make("dgp", name), 12).y
        changes = np.diff(y[:, 1:] - y[:, :1], axis=0)
        return changes @ changes.T

    assert_allclose(covariance("ucur"), covariance("bn"), atol=0.005)


def test_forecast_cycle_is_the_effect_of_the_last_shocks():
    process = make("dgp", "ucur")
    sample = responses(process, 20)
    effects, recent = sample.y[-1, 1:] - sample.y[-1, 0], np.zeros(40 + process.n_initial)
    recent[40 - 2 * process.horizon : 40] = 1
    assert_allclose(sample.truths["forecast"].cycle[-1, 1:], effects * recent, atol=1e-10)


def test_mixtures_forecast_trend_is_the_conditional_mean():
    forecast = draw(make("dgp", "mixture"), 20_000, 30).truths["forecast"]
    assert abs(np.corrcoef(forecast.cycle[-1], forecast.trend[-1])[0, 1]) < 0.025


def test_a_change_needs_a_date_inside_the_sample():
    with pytest.raises(SettingError, match="break_date"):
        replace(make("dgp", "uc0"), drift_change=0.1)
    assert replace(make("dgp", "broken_trend"), break_date=300).min_length == 301
