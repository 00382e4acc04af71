"""Every filter with dates excluded at the start, in the middle and at the end."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag, solve_discrete_lyapunov
from statsmodels.tsa.statespace.structural import UnobservedComponents

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.compose.catalogue import options
from trendcycle.compose.hydra_loader import Loader
from trendcycle.filters.deterministic import BrokenLinear

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

N_OBS = 160
T = np.arange(1.0, N_OBS + 1)
PLACES = {
    "start": ("1985:1986", np.r_[:8]),
    "middle": ("2000:2002", np.r_[60:72]),
    "end": ("2023Q3:2024", np.r_[154:160]),
    "all three": (["1985Q1", "2001", "2024Q4"], np.r_[0, 64:68, 159]),
}
EXACT = {
    *("hp", "hp_one_sided", "basel", "exponential", "polynomial", "broken_linear", "cosine"),
    *("hamilton", "quast_wolters", "uc_bayes", "mixture"),
    *("clark", "hp_mle", "harvey", "uc0", "ucur", "bn", "broken_ar"),
}
NAMES = sorted(set(options("filters")) - {"oracle", "oracle_real_time"})


@pytest.fixture(params=PLACES)
def place(request):
    """The setting, and whether each date is kept."""
    exclude, rows = PLACES[request.param]
    return exclude, ~np.isin(np.arange(N_OBS), rows)


def decompose(y, name, **settings):
    quick = {"starts": 2} if "starts" in Loader(None).load("filters", name) else {}
    return trendcycle.decompose(y, name, **quick, **settings)


def least_squares(regressors, y, kept):
    fit = sm.OLS(y.to_numpy()[kept], regressors[kept]).fit()
    return regressors @ fit.params, fit.ssr


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"cosine"}))
def test_excluded_ends_give_the_shorter_sample_and_invent_nothing(gdp, name):
    ours = decompose(gdp, name, exclude=["1985Q1:1985Q3", "2024Q4"])
    shorter = decompose(gdp[3:-1], name)
    assert_allclose(ours.trend[3:-1], shorter.trend, atol=1e-6)
    if "cycle_se" in shorter.frame:
        assert_allclose(ours.frame["cycle_se"][3:-1], shorter.frame["cycle_se"], atol=1e-6)
    pd.testing.assert_frame_equal(ours.estimates, shorter.estimates, atol=1e-6)


@pytest.mark.parametrize("name", sorted(set(NAMES) - EXACT))
def test_filters_that_need_every_date_get_a_line_across_the_gap(gdp, name):
    line = gdp.mask(gdp.index.year == 2001).interpolate()
    ours = decompose(gdp, name, exclude=2001)
    assert_allclose(ours.trend, decompose(line, name).trend, atol=1e-6)
    assert_allclose(ours.cycle["2001"], (gdp - ours.trend)["2001"])
    if "cycle_se" in ours.frame:
        assert ours.frame["cycle_se"].isna()[60:72].tolist() == [
            *[False] * 4,
            *[True] * 4,
            *[False] * 4,
        ]


def test_a_filter_with_no_rule_of_its_own_goes_on_at_mean_growth(gdp):
    trend = decompose(gdp, "cf", exclude=[1985, 2024]).trend.to_numpy()
    growth = gdp[4:-4].diff().mean()
    assert_allclose(np.diff(trend[:5]), growth)
    assert_allclose(np.diff(trend[-5:]), growth)


def test_a_difference_needs_no_value_at_its_own_date(gdp):
    cycle = decompose(gdp, "hamilton_difference", exclude=[1985, 2024]).cycle
    assert_allclose(cycle, gdp - gdp.mask(gdp.index.year == 1985).shift(8))


@pytest.mark.parametrize(("name", "order", "lamb"), [("hp", 2, 1600), ("exponential", 1, 40)])
def test_penalised_filters_give_excluded_dates_no_weight(gdp, place, name, order, lamb):
    exclude, kept = place
    differences = np.diff(np.eye(N_OBS), order, axis=0)
    expected = np.linalg.solve(np.diag(kept) + lamb * differences.T @ differences, kept * gdp)
    result = decompose(gdp, name, exclude=exclude)
    assert_allclose(result.trend, expected, atol=1e-6)
    assert_allclose(result.cycle, gdp - expected, atol=1e-6)


def test_one_sided_hp_is_the_last_point_of_each_weighted_solution(gdp, place):
    exclude, kept = place
    trend, first = decompose(gdp, "hp_one_sided", exclude=exclude).trend.to_numpy(), kept.argmax()
    assert np.isnan(trend[:first]).all()
    for n in (first + 3, 62, 68, 73, 156, 160):
        second = np.diff(np.eye(n), 2, axis=0)
        solution = np.linalg.solve(np.diag(kept[:n]) + 1600 * second.T @ second, (kept * gdp)[:n])
        assert trend[n - 1] == pytest.approx(solution[-1], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "own", "regressors"),
    [
        ("polynomial", {"degree": 3}, np.vander(T / N_OBS, 4)),
        ("broken_linear", {"break_date": "2005Q1"}, np.c_[T**0, T, (T - 81).clip(0)]),
        ("cosine", {}, np.c_[T, np.cos(np.pi * np.outer(T - 0.5, range(11)) / N_OBS)]),
    ],
)
def test_least_squares_trends_use_the_other_dates(gdp, place, name, own, regressors):
    exclude, kept = place
    trend = decompose(gdp, name, exclude=exclude, **own).trend
    assert_allclose(trend, least_squares(regressors, gdp, kept)[0], atol=1e-6)


def test_the_break_date_is_that_of_least_squares_on_the_other_dates(gdp, place):
    exclude, kept = place
    fits = {d: least_squares(np.c_[T**0, T, (T - d).clip(0)], gdp, kept) for d in range(32, 130)}
    best = min(fits, key=lambda date: fits[date][1])
    result = decompose(gdp, "broken_linear", exclude=exclude)
    assert result.estimates["break_date"][0] == gdp.index[best - 1]
    assert_allclose(result.trend, fits[best][0], atol=1e-6)
    assert result.estimates["drift"][0] == pytest.approx(np.diff(fits[best][0])[0])


@settings(max_examples=25)
@given(st.integers(0, 2**31), st.lists(st.booleans(), min_size=32, max_size=32))
def test_no_break_date_fits_better_whatever_is_missing(seed, middle):
    y = pd.Series(np.random.default_rng(seed).normal(size=40).cumsum())
    kept, t = np.array([True] * 4 + middle + [True] * 4), T[:40]
    cycle = BrokenLinear().split_across_gaps(y.where(kept).to_numpy()[:, None]).split.cycle
    squares = [least_squares(np.c_[t**0, t, (t - d).clip(0)], y, kept)[1] for d in range(6, 35)]
    assert np.nansum(cycle**2) == pytest.approx(min(squares))


def test_cosines_that_the_other_dates_do_not_determine_are_refused(gdp):
    with pytest.raises(TrendcycleError, match="do not determine this trend; exclude fewer"):
        decompose(gdp, "cosine", exclude="1987:2024")


@pytest.mark.parametrize(("name", "horizons"), [("hamilton", [8]), ("quast_wolters", range(4, 13))])
def test_regressions_drop_every_row_that_holds_an_excluded_date(gdp, place, name, horizons):
    exclude, kept = place
    hidden, fits = gdp.where(kept), []
    for h in horizons:
        lags = sm.add_constant(np.column_stack([hidden.shift(h + lag) for lag in range(4)]))
        fits.append(lags @ sm.OLS(hidden.to_numpy(), lags, missing="drop").fit().params)
    expected = np.mean(fits, axis=0)
    known, trend = ~np.isnan(expected), decompose(gdp, name, exclude=exclude).trend
    assert_allclose(trend[known], expected[known], atol=1e-6)
    assert_array_equal(trend.notna(), np.arange(N_OBS) >= known.argmax())


def unobserved_components(y, name, x):
    ar = [x.get("ar1"), x.get("ar2")]
    if name == "hp_mle":
        form, values = {"level": "strend"}, [x["var_cycle"], x["var_trend"]]
    elif name == "clark":
        form = {"level": "lltrend", "autoregressive": 2}
        values = [0, *(x[f"sigma_{part}"] ** 2 for part in ("trend", "growth", "cycle")), *ar]
    else:
        form = {"level": "strend", "cycle": True, "stochastic_cycle": True, "damped_cycle": True}
        values = [x[f"sigma_{part}"] ** 2 for part in ("noise", "growth", "cycle")]
        values += [2 * np.pi / x["period"], x["damping"]]
    return UnobservedComponents(y.to_numpy(), use_exact_diffuse=True, **form).smooth(values)


@pytest.mark.parametrize("name", ["clark", "hp_mle", "harvey"])
@pytest.mark.parametrize("component", ["smoothed", "filtered"])
def test_after_the_start_models_have_statsmodels_level_and_its_error(gdp, name, component):
    result = decompose(gdp, name, exclude=["2000:2002", "2024"], component=component)
    out = gdp.index.year.isin([2000, 2001, 2002, 2024])
    fit = unobserved_components(gdp.mask(out), name, result.estimates.iloc[0])
    level = getattr(fit, f"{component}_state")[0, out]
    variance = getattr(fit, f"{component}_state_cov")[0, 0, out]
    assert_allclose(result.trend[out], level, atol=0.05 if name == "harvey" else 1e-5)
    # statsmodels starts Harvey's cycle as unknown, where ours is stationary.
    assert_allclose(
        result.frame["cycle_se"][out], np.sqrt(variance), rtol=1e-2 if name == "harvey" else 1e-5
    )


def state_space(name, x):
    """The cycle's transition, the covariance of the shocks to (level, slope, cycle), and noise."""
    if name == "hp_mle":
        return np.zeros((1, 1)), np.diag([0, x["var_trend"], x["var_cycle"]]), 0.0
    if name == "harvey":
        cos, sin = np.cos(2 * np.pi / x["period"]), np.sin(2 * np.pi / x["period"])
        sigmas = np.array([0, x["sigma_growth"], x["sigma_cycle"], x["sigma_cycle"]])
        turn = x["damping"] * np.array([[cos, sin], [-sin, cos]])
        return turn, np.diag(sigmas**2), x["sigma_noise"] ** 2
    if name == "bn":
        # For an AR(1) in growth, the trend takes e / (1 - φ) and the cycle the rest of e.
        loadings = x["sigma"] * np.array([1, 0, -x["ar1"]]) / (1 - x["ar1"])
        return np.array([[x["ar1"]]]), np.outer(loadings, loadings), 0.0
    sigmas = np.array([x.get(f"sigma_{part}", 0.0) for part in ("trend", "growth", "cycle", "")])
    shocks = np.diag(sigmas**2)
    shocks[0, 2] = shocks[2, 0] = x.get("correlation", 0.0) * sigmas[0] * sigmas[2]
    return np.array([[x["ar1"], x["ar2"]], [1, 0]]), shocks, 0.0


def dense_trend(y, kept, cycle, shocks, noise, regressors):
    """The trend's mean and variance by generalised least squares, with unknown coefficients."""
    size = len(shocks)
    transition = block_diag([[1, 1], [0, 1]], cycle)
    variance = block_diag(1, 0, solve_discrete_lyapunov(cycle, shocks[2:, 2:]))
    joint = np.zeros((N_OBS, size, N_OBS, size))
    for s in range(N_OBS):
        block = variance
        for t in range(s, N_OBS):
            joint[t, :, s], joint[s, :, t], block = block, block.T, transition @ block
        variance = transition @ variance @ transition.T + shocks
    cross = (joint[:, 0, :, 0] + joint[:, 0, :, 2])[:, kept]
    of_y = joint[:, [0, 2]][..., [0, 2]].sum(axis=(1, 3)) + noise * np.eye(N_OBS)
    weights = np.linalg.solve(of_y[kept][:, kept], np.hstack([cross.T, regressors[kept]])).T
    smoother, whitened = weights[:N_OBS], weights[N_OBS:]
    unknown = np.linalg.inv(whitened @ regressors[kept])
    rest = regressors - smoother @ regressors[kept]
    mean = (smoother + rest @ unknown @ whitened) @ y.to_numpy()[kept]
    return mean, (joint[:, 0, :, 0] - smoother @ cross.T + rest @ unknown @ rest.T).diagonal()


@pytest.mark.parametrize(
    ("name", "own"),
    [
        *((name, {}) for name in ("clark", "hp_mle", "harvey", "uc0", "ucur")),
        ("bn", {"p": 1, "q": 0, "component": "smoothed"}),
        ("uc0", {"break_date": "2005Q1"}),
    ],
)
def test_models_agree_with_a_dense_solve(gdp, place, name, own):
    exclude, kept = place
    result = decompose(gdp, name, exclude=exclude, **own)
    regressors = np.c_[T**0, T, (T - 81).clip(0)][:, : 2 + ("break_date" in own)]
    model = state_space(name, result.estimates.iloc[0])
    mean, variance = dense_trend(gdp, kept, *model, regressors)
    assert_allclose(result.trend, mean, atol=1e-4)
    errors, inside = result.frame["cycle_se"].to_numpy(), (T > 50) & (T < 100)
    assert_allclose(errors[~kept & ~inside], np.sqrt(variance[~kept & ~inside]), rtol=1e-4)
    # Inside the sample an estimated drift counts as known, as it does at the other dates.
    if "drift" in result.estimates:
        _, variance = dense_trend(gdp, kept, *model, regressors[:, :1])
    assert_allclose(errors[~kept & inside], np.sqrt(variance[~kept & inside]), rtol=1e-4)


def test_a_fitted_line_is_known_inside_the_sample_and_has_its_error_beyond(gdp, place):
    exclude, kept = place
    result = decompose(gdp, "broken_ar", exclude=exclude, break_date="2005Q1", p=0)
    regressors = np.c_[T**0, T, (T - 81).clip(0)]
    assert_allclose(result.trend, least_squares(regressors, gdp, kept)[0], atol=1e-6)
    leverage = np.diag(
        regressors @ np.linalg.inv(regressors[kept].T @ regressors[kept]) @ regressors.T
    )
    beyond = ~kept & ((T < 50) | (T > 100))
    expected = beyond * np.sqrt(leverage) * result.estimates["sigma_cycle"][0]
    assert_allclose(result.frame["cycle_se"], expected, atol=1e-6)


@pytest.mark.parametrize("name", ["bn", "clark", "harvey", "mixture", "uc_bayes"])
def test_a_filtered_estimate_needs_an_earlier_observation(gdp, name):
    result = decompose(gdp, name, exclude=1985, component="filtered")
    assert result.frame[["trend", "cycle", "cycle_se"]][:4].isna().all(axis=None)
    assert_allclose(result.trend[4:], decompose(gdp[4:], name, component="filtered").trend)


def test_the_backcast_likelihood_gets_a_line_and_its_trend_uses_no_later_value(gdp):
    own = {"p": 1, "q": 0, "likelihood": "backcast"}
    result = decompose(gdp, "bn", exclude=2001, **own)
    line = decompose(gdp.mask(gdp.index.year == 2001).interpolate(), "bn", **own)
    assert result.estimates["ar1"][0] == pytest.approx(line.estimates["ar1"][0])
    assert_allclose(result.trend.diff()["2001"], result.estimates["drift"][0])
