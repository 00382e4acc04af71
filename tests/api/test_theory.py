import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendcycle
from trendcycle.cli import main

FILTERS = ["hp", "bk", "cf", "hp_one_sided", "difference", "oracle", "oracle_real_time"]
PROCESSES = ["constant_growth", "slowing_growth", "clark", "arima", "rbc", "rbc_unit_root"]


def model(transition, selection=((1,),), design=((1,),)):
    return {"transition": transition, "selection": selection, "design": design}


@pytest.mark.parametrize("shocks", ["normal", "student_t"])
def test_simulated_errors_agree_with_exact_ones(shocks, tmp_path):
    settings = {"n_obs": 80, "skip_first": 12, "skip_last": 12, "replications": 2000, "n_jobs": 1}
    result = trendcycle.run(
        dgp=PROCESSES, filters=FILTERS, metrics="accuracy", shocks=shocks, out=tmp_path, **settings
    )
    scores = []
    for (dgp, name), rows in result.replications.query("filter != 'truth'").groupby(
        ["dgp", "filter"]
    ):
        errors = trendcycle.theory(name, dgp=dgp, n_obs=80).errors
        for target, rmse in rows.groupby("target")["rmse_cycle"]:
            exact = errors[target]["mse"].loc[13:68].mean()
            scores.append(((rmse**2).mean() - exact) / ((rmse**2).sem() + 1e-15))
    assert len(scores) == 11 * len(FILTERS)
    assert np.abs(scores).max() < 4


def test_errors_on_constant_growth():
    for lamb, expected in ((1600, 0.7272), (25600, 0.5399)):
        errors = trendcycle.theory("hp", lamb=lamb, dgp="constant_growth").errors["components"]
        assert errors["mse"].loc[12:].mean() == pytest.approx(expected, abs=5e-5)
    assert errors["mse_oracle"].loc[12:].mean() ** 0.5 == pytest.approx(0.7157, abs=5e-5)


def test_bias_of_a_difference_is_mean_growth():
    errors = trendcycle.theory("difference", h=8, dgp={"random_walk": {"drift": 0.5}}).errors
    assert_allclose(errors["forecast"].loc[9:, ["bias", "mse"]], [[4, 16]] * 281)
    assert errors["forecast"]["mse"].loc[:8].isna().all()


def test_weights_are_the_inverse_of_hps_normal_equations():
    second = np.diff(np.eye(40), 2, axis=0)
    trend = np.linalg.inv(np.eye(40) + 400 * second.T @ second)
    found = trendcycle.theory("hp", lamb=400, n_obs=40).weights
    assert_allclose(found["trend"], trend, atol=1e-12)
    assert found["cycle"].loc[40, 39] == pytest.approx(-trend[39, 38])


def test_gain_and_phase_of_a_difference():
    found = trendcycle.theory("difference", date=-1)
    frequency = 2 * np.pi / found.gain.index.to_numpy()
    assert found.date == 289
    assert_allclose(found.gain["cycle"], 2 * np.sin(frequency / 2), atol=1e-12)
    assert_allclose(found.phase["cycle"].iloc[:-1], (frequency[:-1] - np.pi) / 2, atol=1e-9)
    # The trend is y(t - 1), a lag of one period.
    assert_allclose(found.phase["trend"], frequency, atol=1e-9)
    assert np.isnan(found.phase.loc[np.inf, "cycle"])


@pytest.mark.parametrize("date", [None, 3, -2])
def test_model_moments_match_a_dense_covariance(date):
    from scipy.linalg import solve_discrete_lyapunov

    rng = np.random.default_rng(0)
    transition, selection, design = (rng.standard_normal(s) for s in ((3, 3), (3, 2), (2, 3)))
    transition *= 0.97 / np.abs(np.linalg.eigvals(transition)).max()
    given = model(transition, selection, dict(zip("ab", design, strict=True)))
    found = trendcycle.theory("hp", model=given, n_obs=30, date=date, lags=[2], shifts=[-1, 1, 40])
    state = solve_discrete_lyapunov(transition, selection @ selection.T)
    ahead = [design @ np.linalg.matrix_power(transition, k) @ state @ design.T for k in range(30)]
    raw = np.array(
        [[ahead[s - u] if s >= u else ahead[u - s].T for u in range(30)] for s in range(30)]
    )
    weights, t = found.weights["cycle"].to_numpy(), found.date - 1
    covariance = np.einsum("as,suij,bu->aibj", weights, raw, weights, optimize=True)
    sd = np.sqrt(np.einsum("aiai->ai", covariance))
    correlation = covariance / np.multiply.outer(sd, sd)
    expected = [sd[t, 1], sd[t, 1] / sd[t, 0], correlation[t - 2, 1, t, 1]]
    expected += [correlation[t - 1, 1, t, 0], correlation[t + 1, 1, t, 0], np.nan]
    assert_allclose(found.moments.loc["b"], expected, rtol=1e-8)


def test_a_model_and_a_process_give_the_same_moments():
    walk = trendcycle.theory("hp", model=model([[1]], [[0.933]]), date=-3).moments.loc["x1"]
    process = trendcycle.theory("hp", dgp="random_walk", date=-3).moments.loc["forecast", :]
    columns = ["sd", "ac_1", "ac_4"]
    assert_allclose(walk[columns], process.loc["hp", columns], rtol=1e-8)


def test_hp_makes_an_i4_series_stationary():
    from scipy.integrate import quad

    given = model(np.triu(np.ones((4, 4))), np.ones(4), [1, 0, 0, 0])
    variance = quad(lambda w: (1600 / (1 + 1600 * (2 - 2 * np.cos(w)) ** 2)) ** 2, 0, np.pi)[0]
    found = trendcycle.theory("hp", model=given, n_obs=801).moments
    assert found.loc["x1", "sd"] == pytest.approx((variance / np.pi) ** 0.5, rel=1e-6)


def test_a_unit_root_that_survives_has_infinite_variance_and_spares_other_series():
    given = model([[1, 1], [0, 1]], [0, 1], {"growth": [0, 1], "level": [1, 0], "none": [0, 0]})
    moments = trendcycle.theory("difference", model=given).moments
    assert_allclose(moments["sd"], [1, np.inf, 0])
    assert moments.loc[["level", "none"], "ac_1"].isna().all()


def test_a_root_near_one_is_not_taken_for_a_unit_root():
    found = trendcycle.theory(lambda y: y, model=model([[0.9999]]), n_obs=20).moments
    assert found.loc["x1", "sd"] == pytest.approx((1 - 0.9999**2) ** -0.5)


def test_own_linear_function():
    def less_mean(y, window):
        return y - pd.Series(y).rolling(window, center=True).mean()

    found = trendcycle.theory(less_mean, window=5, n_obs=30, dgp="clark")
    assert_allclose(found.weights["cycle"].loc[10, 7:13], [0, -0.2, -0.2, 0.8, -0.2, -0.2, 0])
    assert found.errors["components"]["mse"].isna().sum() == 4


@pytest.mark.parametrize(
    ("chosen", "settings", "message"),
    [
        ("hamilton", {}, "not linear"),
        (lambda y: y - np.median(y), {}, "not linear"),
        (lambda y: y + 1, {}, "not linear"),
        (lambda y: np.diff(y, prepend=y[0]).clip(-10, 10), {}, "not linear"),
        (lambda y: y[1000], {}, "raised IndexError"),
        (["hp", "bk"], {}, "one name"),
        ("oracle", {}, "add dgp="),
        ("bk", {"date": -1}, "covers dates 13 to 277"),
        ("bk", {"n_obs": 20}, "at least 25"),
        ("hp", {"date": 0}, "date: must be a position"),
        ("hp", {"n_obs": 5000}, "n_obs: must be from"),
        ("hp", {"lambda_": 5}, "did you mean lamb"),
        ("hp", {"dgp": ["clark", "arima"]}, "one process"),
        ("hp", {"dgp": "arima", "targets": "components"}, "only forecast"),
        ("hp", {"model": [[1]]}, "keys transition"),
        ("hp", {"model": model([[1.1]])}, "explosive"),
        ("hp", {"model": model(np.eye(2))}, "selection needs a row"),
        ("hp", {"model": model([[1, "a"]])}, "finite numbers"),
    ],
)
def test_refusals(chosen, settings, message):
    with pytest.raises(trendcycle.TrendcycleError, match=message):
        trendcycle.theory(chosen, **settings)


@pytest.mark.parametrize(("dgp", "n_axes"), [(None, 3), ("clark", 5)])
def test_plot(dgp, n_axes):
    found = trendcycle.theory("hp", dgp=dgp, n_obs=40)
    figure = found.plot()
    assert len(figure.axes) == n_axes
    assert_allclose(figure.axes[1].lines[0].get_ydata(), found.gain["cycle"].loc[:256.0])


@pytest.mark.parametrize(
    ("n_axes", "drawn"),
    [(1, ["Gain"]), (2, ["Weight", "Gain"]), (5, ["Weight", "Gain", "Phase", "Root", "Root"])],
)
def test_plot_on_ones_own_axes(n_axes, drawn):
    from matplotlib import pyplot

    figure, ax = pyplot.subplots(n_axes)
    assert trendcycle.theory("hp", dgp="clark", n_obs=40).plot(ax=ax) is figure
    assert [axes.get_ylabel().split()[0] for axes in figure.axes] == drawn


@pytest.mark.parametrize(
    ("name", "settings", "period", "gain"),
    [
        ("butterworth", {"order": 4}, 32, 0.5),
        ("hp_forecast", {"p": 0, "period": 20}, 20, 0.5),
        ("wavelet", {}, 32, 0.5),
        ("cosine", {}, 8, 1),
        ("cf", {"variant": "symmetric"}, 12, 1),
    ],
)
def test_gain_of_the_other_linear_filters(name, settings, period, gain):
    found = trendcycle.theory(name, **settings).gain.loc[period, "cycle"]
    assert found == pytest.approx(gain, abs=0.05)


def test_command_prints_and_saves(tmp_path, capsys):
    assert main(["theory", "dgp=constant_growth", "skip_first=11", f"out={tmp_path}"]) == 0
    assert "0.7272" in capsys.readouterr().out
    assert {path.stem for path in tmp_path.glob("*/*.csv")} == {"filter", "errors", "moments"}
    assert {path.stem for path in tmp_path.glob("*/*.pdf")} == {"weights", "gain", "errors"}


def test_command_takes_a_model(capsys):
    given = "model={transition:[[1]],selection:[[1]],design:{walk:[1]}}"
    assert main(["theory", "filters=hamilton_difference", given]) == 0
    assert "walk  2.828" in capsys.readouterr().out
