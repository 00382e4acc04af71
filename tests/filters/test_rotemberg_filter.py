from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import null_space

from trendcycle.core.errors import DataError, SettingError
from trendcycle.dgp.rotemberg import SmoothTrend
from trendcycle.dgp.shocks import Normal
from trendcycle.filters import rotemberg_modes
from trendcycle.filters.rotemberg import Rotemberg


def draw(trend="D4", n_obs=205, n_series=6, seed=0):
    rng = np.random.default_rng(seed)
    return SmoothTrend(trend, "C3").simulate(rng, (n_obs, n_series), Normal()).y


def matrices(n, k):
    second = np.diff(np.eye(n), 2, axis=0)
    return second.T @ second, (np.eye(n, k=k) + np.eye(n, k=-k)) / 2


def dense_trend(y, k, lamb):
    """Equation 5, about a least-squares line, which the filter passes unchanged."""
    penalty, fit = matrices(len(y), k)
    t = np.arange(len(y))
    line = np.polyval(np.polyfit(t, y, 1), t)
    return line + np.linalg.solve(lamb * penalty + fit, fit @ (y - line))


def equation_3(y, k, v, lamb):
    d = dense_trend(y, k, lamb)
    t = np.arange(k + v, len(y) - k - v + 1) - 1
    return (y - d)[t] @ (d[t + v] - 2 * d[t] + d[t - v])


@pytest.mark.parametrize(
    ("n_obs", "k", "lamb"), [(205, 16, 7e4), (204, 16, 4e3), (50, 16, 1e4), (31, 4, 100.0)]
)
def test_fixed_lamb_solves_the_first_order_conditions(n_obs, k, lamb):
    y = draw(n_obs=n_obs, n_series=1)
    split = Rotemberg(k, 2, lamb)(y)
    assert_allclose(split.trend[:, 0], dense_trend(y[:, 0], k, lamb), atol=1e-7)


# At 700 the modes at the two ends have the same eigenvalue to every digit.
@pytest.mark.parametrize(
    ("n_obs", "k", "v"), [(205, 16, 5), (160, 12, 7), (70, 4, 1), (700, 16, 5)]
)
def test_the_chosen_lamb_is_the_lowest_root_above_the_pole(n_obs, k, v):
    y = draw("D5", n_obs, 2)
    split = Rotemberg(k, v)(y)
    pole = rotemberg_modes.modes(n_obs, k, v).largest_pole
    for series, trend, lamb in zip(y.T, split.trend.T, split.estimates["lamb"], strict=True):
        below = np.geomspace(1.05 * pole, lamb * (1 - 1e-5), 8)
        assert all(equation_3(series, k, v, trial) > 0 for trial in below)
        assert equation_3(series, k, v, lamb * (1 + 1e-5)) < 0
        assert_allclose(trend, dense_trend(series, k, lamb), atol=1e-6)


def test_the_objective_has_a_minimum_exactly_above_the_pole():
    pole = rotemberg_modes.modes(205, 16, 5).largest_pole
    penalty, fit = matrices(205, 16)
    least = [np.linalg.eigvalsh(share * pole * penalty + fit)[0] for share in (0.999, 1.001)]
    assert least[0] < 0 < least[1]


def test_without_a_root_it_says_so_and_fits_the_limiting_line():
    y = draw("D1", n_series=200)
    split = Rotemberg()(y)
    flagged = np.flatnonzero(split.estimates["no_root"])
    assert 2 <= len(flagged) <= 25
    assert list(split.warnings) == list(flagged)
    assert (split.estimates["lamb"][flagged] == 1e20).all()
    penalty, fit = matrices(205, 16)
    lines = null_space(penalty)
    expected = lines @ np.linalg.solve(lines.T @ fit @ lines, lines.T @ fit @ y[:, flagged])
    assert_allclose(split.trend[:, flagged], expected, atol=1e-5)
    assert all(equation_3(y[:, flagged[0]], 16, 5, x) > 0 for x in np.geomspace(4e3, 1e9, 12))


@given(st.integers(0, 99), st.sampled_from([-3.0, 1e-170, 1e170]), st.floats(-100, 100))
def test_units_and_an_added_line_leave_lamb_as_it_is(seed, scale, slope):
    y = draw(n_series=1, seed=seed)
    moved = scale * (y + 1000 + slope * np.arange(205)[:, None])
    before, after = Rotemberg()(y), Rotemberg()(moved)
    assert_allclose(after.estimates["lamb"], before.estimates["lamb"], rtol=1e-6)
    assert_allclose(after.cycle / scale, before.cycle, atol=1e-6)


def test_a_constant_has_no_cycle():
    split = Rotemberg()(np.full((80, 1), 3.0))
    assert not split.cycle.any()
    assert split.estimates["no_root"][0] == 1


def test_threads_and_a_full_cache_change_no_bit(monkeypatch):
    y, lengths = draw(), [90, 121, 205] * 4
    expected = [Rotemberg()(y[:n]).trend for n in lengths]
    monkeypatch.setattr(rotemberg_modes, "_cache", {})
    monkeypatch.setattr(rotemberg_modes, "CACHE_BYTES", 1)
    with ThreadPoolExecutor(4) as pool:
        for ours, theirs in zip(
            pool.map(lambda n: Rotemberg()(y[:n]), lengths), expected, strict=True
        ):
            assert_array_equal(ours.trend, theirs)
    assert len(rotemberg_modes._cache) == 1


@pytest.mark.parametrize("k", [1, 2, 4, 8, 16, 48])
def test_a_line_has_a_best_fit_at_the_least_length(k):
    n = Rotemberg(k, 1).min_length
    lines = np.vander(np.arange(n), 2)
    assert np.linalg.eigvalsh(lines.T @ matrices(n, k)[1] @ lines)[0] > 0


@pytest.mark.parametrize("settings", [{"k": 0}, {"v": 0}, {"lamb": 0}, {"lamb": 1e30}])
def test_bad_settings_are_named(settings):
    with pytest.raises(SettingError, match=f"^{next(iter(settings))}: must"):
        Rotemberg(**settings)


@pytest.mark.parametrize(
    ("lamb", "n_obs", "fix"), [(1600, 205, "set lamb above 3500"), (None, 100_000, "at most 2,500")]
)
def test_what_it_cannot_do_is_refused_with_the_fix(lamb, n_obs, fix):
    assert fix in Rotemberg(lamb=lamb).refuses(SmoothTrend(), n_obs)
    with pytest.raises(DataError, match=fix):
        Rotemberg(lamb=lamb)(np.zeros((n_obs, 1)))


def test_lamb_for_us_gdp_is_within_a_tenth_of_the_papers(data_dir):
    gdp = np.log(pd.read_csv(data_dir / "GDPC1_19980731.csv").iloc[:205, 1:].to_numpy(float))
    assert Rotemberg()(gdp).estimates["lamb"][0] == pytest.approx(70_235, rel=0.1)
    trend = Rotemberg(lamb=70_235)(gdp).trend[:, 0]
    assert np.mean(np.diff(trend, 2) ** 2) == pytest.approx(10.7e-10, rel=0.01)
    # The paper finds trend growth at its highest in the second half of 1962.
    assert str(pd.Period("1947Q2") + np.diff(trend).argmax()) in ("1962Q3", "1962Q4")
