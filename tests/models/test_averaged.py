import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, toeplitz
from scipy.signal import lfilter
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.structural import UnobservedComponents

from trendcycle.filters.uc_bayes import BayesianComponents
from trendcycle.models.averaged import inputs, prior, recursion, sampling
from trendcycle.models.averaged.posterior import posterior, prepare
from trendcycle.models.averaged.smoother import mixture

N_OBS = 60


def observations(fall=12):
    e = np.random.default_rng(0).standard_normal((3, N_OBS))
    cycle = lfilter([0.6], [1, -1.4, 0.5], e[0])
    y, u = 0.4 * e[1].cumsum() + cycle, -0.5 * cycle + 0.2 * e[2]
    y[40:] -= fall
    y[41:] += 0.75 * fall
    y[[1, 20, 21]] = u[:7] = u[30] = u[-3:] = np.nan
    return y, u


def draws(dimension, per_year=4.0):
    return prior.parameters(np.random.default_rng(1).standard_normal((dimension, 8)), per_year)


def dense(p, data, of_natural=False):
    """The trend's mean and variance, Σ log F and Σ v² / F, by generalised least squares.

    With `of_natural`, the mean and variance are those of the natural level.
    """
    n, h, t = N_OBS, data.volatility[:, recursion.CYCLE], np.arange(N_OBS)
    later = t > 0

    def moving(ar, variances):
        return lfilter([1], np.r_[1, -np.array(ar)], np.diag(np.sqrt(variances)), axis=0)

    jumps, ar = data.extremes.T, [p[prior.AR1], p[prior.AR2]]
    level = moving([1], later * (p[prior.LEVEL_SHOCK] * h + p[prior.LASTING] * jumps[0]))
    slope = np.eye(n, k=-1) @ moving([2, -1], later * p[prior.GROWTH_SHOCK])
    # The cycle, from 400 dates before the first, with the first date's variance until then.
    cycle = moving(ar, p[prior.CYCLE_SHOCK] * np.r_[np.full(400, h[0]), h])
    extreme = moving([p[prior.DECAY]], (1 - p[prior.LASTING]) * jumps[recursion.EXTREME])
    own = moving(
        [p[prior.OWN_AR]],
        np.r_[
            np.full(400, p[prior.OWN_SHOCK] * h[0]), p[prior.OWN_SHOCK] * h + jumps[recursion.OWN]
        ],
    )[400:]
    natural = moving([1], later * p[prior.NATURAL_SHOCK])
    if len(p) > prior.DRIFT_SHOCK:
        drift = moving([p[prior.DRIFT_AR]], np.full(400 + n, p[prior.DRIFT_SHOCK]))[400:]
        natural = np.hstack([natural, np.tri(n, k=-1) @ drift])
    linked = -p[prior.NOW] * cycle[400:] - p[prior.LAGGED] * cycle[399:-1]
    shared = np.block(
        [[cycle[400:], extreme], [linked, -(p[prior.NOW] + p[prior.LAGGED]) * extreme]]
    )
    trend = level @ level.T + slope @ slope.T
    separate = trend + np.diag(p[prior.NOISE] * h), own @ own.T + natural @ natural.T
    values = data.observations.T.ravel()
    seen = ~np.isnan(values)
    line = np.column_stack([np.ones(n), t, np.zeros(n)])
    x = np.vstack([line, np.tile([0, 0, 1], (n, 1))])[seen]
    covariance = (shared @ shared.T + block_diag(*separate))[seen][:, seen]
    inverse, cross = np.linalg.inv(covariance), np.hstack([trend, 0 * trend])[:, seen]
    if of_natural:
        trend, line = natural @ natural.T, np.tile([0, 0, 1], (n, 1))
        cross = np.hstack([0 * trend, trend])[:, seen]
    unknown = np.linalg.inv(x.T @ inverse @ x)
    beta = unknown @ x.T @ inverse @ values[seen]
    residual, rest = values[seen] - x @ beta, line - cross @ inverse @ x
    variance = (trend - cross @ inverse @ cross.T + rest @ unknown @ rest.T).diagonal()
    logs = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(unknown)[1]
    return line @ beta + cross @ inverse @ residual, variance, logs, residual @ inverse @ residual


@pytest.mark.parametrize(("fall", "extremes"), [(12, [40, 41]), (0, [])])
@pytest.mark.parametrize("drifts", [False, True])
@pytest.mark.parametrize("state", [recursion.TREND, recursion.REPORTED_NATURAL])
def test_the_recursions_match_a_dense_solve_with_gaps_and_an_indicator(
    fall, extremes, drifts, state
):
    data, p = prepare(*observations(fall), 4.0, drifts=drifts), draws(12 + drifts)
    # A larger drift than usual, so that an error in it would show.
    p[prior.DRIFT_SHOCK :] *= 100
    assert np.flatnonzero(data.extremes[:, recursion.EXTREME]).tolist() == extremes
    means, variances, logs, squares = map(
        np.array, zip(*(dense(x, data, state != recursion.TREND) for x in p.T), strict=True)
    )
    scales = np.linspace(0.5, 2, 8)
    mean, variance, _ = mixture(p, scales, data)
    assert_allclose(mean[1, state], means.mean(axis=0), atol=2e-3)
    total = (scales[:, None] * variances).mean(axis=0) + means.var(axis=0)
    assert_allclose(variance[1, state], total, rtol=2e-3)
    sums = recursion.likelihood_sums(p, data)
    assert_allclose(sums[1], squares, rtol=1e-3)
    # The two conventions for a diffuse start differ by a constant.
    assert np.ptp(sums[0] - logs) < 2e-3


def smoothed_both_ways():
    """One draw with constant volatility, smoothed by statsmodels and by us."""
    y = observations()[0][:40]
    data, p = prepare(y, None, 4.0), np.repeat(draws(7)[:, :1], 8, axis=1)
    data.volatility[:] = 1.0
    rows = [prior.NOISE, prior.LEVEL_SHOCK, prior.GROWTH_SHOCK, prior.CYCLE_SHOCK, 0, 1]
    model = UnobservedComponents(y, "lltrend", autoregressive=2, use_exact_diffuse=True)
    return model.smooth(p[rows, 0]), mixture(p, np.ones(8), data)


def test_without_extremes_it_is_statsmodels_unobserved_components():
    theirs, (mean, variance, _) = smoothed_both_ways()
    assert_allclose(mean[1], theirs.smoothed_state[:3], atol=1e-3)
    assert_allclose(mean[0, :, 3:], theirs.filtered_state[:3, 3:], atol=1e-3)
    for k in (recursion.TREND, recursion.GROWTH):
        assert_allclose(variance[1, k, 3:], theirs.smoothed_state_cov[k, k, 3:], rtol=1e-3)
        assert_allclose(variance[0, k, 3:], theirs.filtered_state_cov[k, k, 3:], rtol=1e-3)


def test_importance_sampling_finds_a_narrow_normal_posterior_and_its_evidence():
    centre, sd = np.array([1.5, -1, 0, 0.5, 2]), np.array([0.1, 0.2, 3, 0.3, 0.15])
    likelihood = multivariate_normal(centre, sd**2)
    z, log_weights = sampling.importance_sample(lambda z: likelihood.logpdf(z.T), 5, 6, 512)
    weights = sampling.normalised(log_weights)
    assert_allclose(z @ weights, centre / (1 + sd**2), atol=0.03)
    assert_allclose(np.cov(z, aweights=weights).diagonal(), sd**2 / (1 + sd**2), rtol=0.1)
    evidence = multivariate_normal(centre, 1 + sd**2).pdf(np.zeros(5))
    assert np.exp(log_weights).mean() == pytest.approx(evidence, rel=0.15)


def test_the_posterior_is_that_of_many_random_draws_from_the_prior():
    y = observations()[0]
    rng, data = np.random.default_rng(2), prepare(y, None, 4.0)
    p = prior.parameters(rng.standard_normal((7, 40_000)), 4.0)
    (logs, squares), m = recursion.likelihood_sums(p, data), N_OBS - 5
    chosen = rng.choice(40_000, 4000, p=sampling.normalised(-(logs + m * np.log(squares)) / 2))
    mean, variance, _ = mixture(p[:, chosen].copy(), squares[chosen] / (m - 2), data)
    found = posterior(y, None, 4.0, 512)
    assert_allclose(found.means[1], mean[1], atol=0.25)
    assert_allclose(found.variances[1], variance[1], rtol=0.2)


@pytest.mark.parametrize(("per_year", "step"), [(1.0, 1), (12.0, 12)])
def test_the_prior_gives_the_same_years_at_any_frequency(per_year, step):
    def yearly(p, step):
        ar = np.array([1, -p[prior.AR1], -p[prior.AR2]])
        roots = np.sort_complex(np.roots(ar) ** step)
        cycle = arma_acovf(ar, [1], 1, p[prior.CYCLE_SHOCK])[0]
        shocks = p[prior.LEVEL_SHOCK] * step, p[prior.GROWTH_SHOCK] * step**3
        return *roots, *(np.array(shocks) / cycle)

    for own, quarterly in zip(draws(7, per_year).T, draws(7).T, strict=True):
        assert_allclose(yearly(own, step), yearly(quarterly, 4), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("per_year", [1.0, 12.0])
def test_the_natural_level_drifts_as_far_in_a_year_at_any_frequency(per_year):
    def yearly(p, n):
        cycle = arma_acovf([1, -p[prior.AR1], -p[prior.AR2]], [1], 1, p[prior.CYCLE_SHOCK])[0]
        drift = p[prior.DRIFT_SHOCK] / (1 - p[prior.DRIFT_AR] ** 2)
        return p[prior.DRIFT_AR] ** n, drift * n**2 / cycle

    for own, quarterly in zip(draws(13, per_year).T, draws(13).T, strict=True):
        assert_allclose(yearly(own, per_year), yearly(quarterly, 4), rtol=1e-6)


def test_variances_are_shares_of_the_variance_of_growth():
    for p in draws(7).T:
        cycle = toeplitz(arma_acovf([1, -p[0], -p[1]], [1], 2, p[prior.CYCLE_SHOCK]))
        growth = [1, -1] @ cycle @ [1, -1] + p[prior.LEVEL_SHOCK] + 2 * p[prior.NOISE]
        assert growth == pytest.approx(1)


def test_only_the_first_extreme_of_an_episode_may_move_the_trend():
    extremes = np.zeros(40)
    extremes[[5, 6, 14, 23]] = 50
    assert np.flatnonzero(inputs.without_rebounds(extremes, 4)).tolist() == [5, 23]


def test_at_a_missing_date_the_cycle_has_the_variance_of_its_own_states():
    theirs, ours = smoothed_both_ways()
    for k, expected in enumerate([theirs.filtered_state_cov, theirs.smoothed_state_cov]):
        assert_allclose(ours.variances[k, recursion.CYCLE, 20:22], expected[2, 2, 20:22], rtol=1e-3)


def test_an_extreme_shock_adds_its_variance_to_the_cycle_at_a_missing_date():
    y = observations()[0]
    y[42] = np.nan
    data, p = prepare(y, None, 4.0), np.repeat(draws(7)[:, :1], 8, axis=1)
    p[prior.NOISE] = 0.0
    variances = mixture(p, np.ones(8), data).variances[1]
    # Once y(42) is seen, c + x errs as the trend does. Before, it lacks what y(42) would tell.
    means = []
    for value in (0.0, 1.0):
        data.observations[42, 0] = value
        seen = mixture(p, np.ones(8), data)
        means.append(seen.means[1, recursion.TREND, 42])
    weight, left = means[1] - means[0], seen.variances[1, recursion.TREND, 42]
    of_y = (variances[recursion.TREND, 42] - left) / weight**2
    assert variances[recursion.CYCLE, 42] == pytest.approx(left + (1 - weight) ** 2 * of_y, 1e-3)


def test_earlier_dates_get_the_trend_of_a_dense_solve(monkeypatch):
    y, u = observations(fall=0)
    y[:6] = np.nan
    p = draws(12)[:, :1]
    monkeypatch.setattr(prior, "parameters", lambda normals, _: p.repeat(normals.shape[1], axis=1))
    monkeypatch.setattr(inputs, "volatility", lambda y, *_: np.full(len(y), 1.5))
    found = posterior(y[6:], u[6:], 4.0, 128, before=6)
    mean, variance, *_ = dense(p[:, 0], prepare(y, u, 4.0))
    assert_allclose(found.means[1, recursion.TREND], mean, atol=2e-3)
    assert_allclose(found.variances[1, recursion.TREND], found.scale * variance, rtol=2e-3)


def test_the_filters_band_at_a_missing_date_is_that_of_the_cycle_and_the_noise(monkeypatch):
    y, p = observations()[0][:40], draws(7)[:, :1]
    p[prior.NOISE] = 0.3
    monkeypatch.setattr(prior, "parameters", lambda normals, _: p.repeat(normals.shape[1], axis=1))
    monkeypatch.setattr(inputs, "volatility", lambda y, *_: np.ones(len(y)))
    split, trend_se = BayesianComponents(draws=128).split_across_gaps(y[:, None])
    x = {name: values[0] for name, values in split.estimates.items()}
    variances = [x[f"sigma_{part}"] ** 2 for part in ("noise", "trend", "growth", "cycle")]
    model = UnobservedComponents(y, "lltrend", autoregressive=2, use_exact_diffuse=True)
    theirs = model.smooth([*variances, x["ar1"], x["ar2"]]).smoothed_state_cov[..., 20:22]
    assert_allclose(split.paths["cycle_se"][20:22, 0] ** 2, theirs[2, 2] + variances[0], rtol=1e-3)
    assert_allclose(trend_se[20:22, 0] ** 2, theirs[0, 0], rtol=1e-3)
