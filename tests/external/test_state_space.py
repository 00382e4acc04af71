import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.linalg import solve_discrete_lyapunov, sqrtm

import trendcycle
from tests.dynare import (
    FIXTURES,
    NK,
    NK_PROCESS,
    TREND,
    results,
    simulate_as_dynare_does,
    solution_only,
)
from trendcycle.core.loadings import law
from trendcycle.dgp.shocks import Normal
from trendcycle.external.state_space import StateSpace

ON_NK = "dgp=state_space dgp.growth=dy dgp.cycle=gap n_obs=60 replications=30"
# A random walk plus an AR(1).
WALK = {
    "transition": [[1, 0], [0, 0.8]],
    "selection": [[0.5, 0], [0, 0.6]],
    "design": {"y": [1, 1], "gap": [0, 1], "level": [1, 0], "nothing": [0, 0]},
}


def test_paths_are_dynares_own_recursion():
    process = StateSpace(TREND, series="y", cycle="gap", indicator="u", scale=2, drift=0.3)
    shocks = np.random.default_rng(0).normal(size=(50, 5, 1))
    sample = process.respond(shocks, np.zeros((process.n_initial, 1)))
    covariance = results(TREND)["M_"]["Sigma_e"][:4, :4]
    sds = np.sqrt(np.diag(covariance))
    scaled = shocks[:, :4, 0] @ sqrtm(covariance / np.outer(sds, sds)) * sds
    paths = simulate_as_dynare_does(TREND, np.c_[scaled, np.zeros(50)])
    np.testing.assert_allclose(sample.y[:, 0], 2 * paths["y"] + 0.3 * np.arange(1, 51), atol=1e-9)
    np.testing.assert_allclose(sample.truths["components"].cycle[:, 0], 2 * paths["gap"], atol=1e-9)
    np.testing.assert_allclose(sample.indicator[:, 0], paths["u"], atol=1e-9)


def test_cumulated_growth_is_the_level_with_its_drift():
    level = StateSpace(TREND, series="y", cycle="gap", drift=0.5)
    growth = StateSpace(TREND, growth="dy", cycle="gap")
    first, second = (
        p.simulate(np.random.default_rng(1), (40, 3), Normal()) for p in (level, growth)
    )
    np.testing.assert_allclose(np.diff(first.y, axis=0), np.diff(second.y, axis=0), atol=1e-9)
    np.testing.assert_allclose(*(x.truths["forecast"].cycle for x in (first, second)), atol=1e-9)


@pytest.mark.parametrize("horizon", [1, 8])
def test_the_cycle_is_stationary_from_the_first_date(horizon):
    dynares = pd.read_csv(FIXTURES / "moments.csv").query("filter == 'none' and variable == 'gap'")
    known = law(StateSpace(**NK_PROCESS, horizon=horizon), 30)
    cycle = known.cycles["components"].loadings
    np.testing.assert_allclose(np.linalg.norm(cycle, axis=1), dynares["sd"].item(), rtol=1e-9)
    lagged = (cycle[1:] * cycle[:-1]).sum(axis=1) / dynares["sd"].item() ** 2
    np.testing.assert_allclose(lagged, dynares["autocorrelation"].item(), rtol=1e-9)
    np.testing.assert_allclose(known.y.mean, 0.5 * np.arange(1, 31))


def test_a_random_walk_plus_an_autoregression_has_its_closed_forms():
    known = law(StateSpace(WALK, series="y", cycle="gap", horizon=4), 12)
    t, stationary = np.arange(1, 13), 0.36 / (1 - 0.64)
    expected = 0.25 * np.minimum.outer(t, t) + stationary * 0.8 ** np.abs(np.subtract.outer(t, t))
    np.testing.assert_allclose(known.y.loadings @ known.y.loadings.T, expected, atol=1e-12)
    error = known.cycles["forecast"].loadings
    np.testing.assert_allclose((error**2).sum(axis=1), 4 * 0.25 + stationary * (1 - 0.8**8))
    # A forecast error is unrelated to all that was known, and related to the cycle from date 1.
    np.testing.assert_allclose(np.tril(error @ known.y.loadings.T, -4), 0, atol=1e-12)
    with_cycle = (error * known.cycles["components"].loadings).sum(axis=1)
    np.testing.assert_allclose(with_cycle, stationary * (1 - 0.8**8))


@given(st.integers(0, 10_000), st.integers(0, 2), st.integers(1, 4))
def test_a_stationary_variable_is_found_in_any_basis_and_units(seed, n_unit, n_stable):
    rng, n = np.random.default_rng(seed), n_unit + n_stable
    stable = rng.normal(size=(n_stable, n_stable))
    stable *= rng.uniform(0.2, 0.97) / np.abs(np.linalg.eigvals(stable)).max()
    transition = np.zeros((n, n))
    transition[:n_unit] = rng.normal(size=(n_unit, n))
    transition[:n_unit, :n_unit] = np.triu(np.ones((n_unit, n_unit)))
    transition[n_unit:, n_unit:] = stable
    selection, basis = rng.normal(size=(n, 2)), np.linalg.qr(rng.normal(size=(n, n)))[0]
    units = 10.0 ** rng.integers(-6, 7, n)
    change, back = units[:, None] * basis, basis.T / units
    model = {
        "transition": change @ transition @ back,
        "selection": change @ selection,
        "design": {"first": back[0], "last": back[-1]},
    }
    cycle = law(StateSpace(model, series="first", cycle="last"), 5).cycles["components"].loadings
    variance = solve_discrete_lyapunov(stable, selection[n_unit:] @ selection[n_unit:].T)[-1, -1]
    np.testing.assert_allclose((cycle**2).sum(axis=1), variance, rtol=1e-6)
    if n_unit:
        with pytest.raises(trendcycle.TrendcycleError, match="first is not stationary"):
            StateSpace(model, series="first", cycle="first")


def test_the_units_of_the_states_do_not_matter():
    # The first state is the series in dollars, and the second is the gap as a small fraction.
    change = np.array([[1e12, 1e12], [0, 1e-3]])
    back = np.array([[1e-12, -1e3], [0, 1e3]])
    dollars = {
        "transition": change @ WALK["transition"] @ back,
        "selection": change @ WALK["selection"],
        "design": {name: row @ back for name, row in WALK["design"].items()},
    }
    ours, usual = (law(StateSpace(x, series="y", cycle="gap"), 6).y for x in (dollars, WALK))
    np.testing.assert_allclose(*(x.loadings @ x.loadings.T for x in (ours, usual)), rtol=1e-9)
    sds = trendcycle.theory(lambda y: y, model=dollars).moments["sd"]
    assert sds[["y", "gap"]].tolist() == [np.inf, pytest.approx(1)]


def test_a_state_whose_terms_cancel_upsets_nothing():
    model = {
        "transition": [[1, 0, 0, 0], [0, 1, 0, 0], [0.7, -2.1, 0.5, 0], [0, 0, 1, 0.6]],
        "selection": [[0.3, 0], [0.1, 0], [0, 0], [0, 0.8]],
        "design": {"y": [1, 0, 0, 1], "gap": [0, 0, 1, 1], "nothing": [0, 0, 1, 0]},
    }
    cycle = law(StateSpace(model, series="y", cycle="gap"), 6).cycles["components"].loadings
    np.testing.assert_allclose(np.linalg.norm(cycle, axis=1), 1)
    with pytest.raises(trendcycle.TrendcycleError, match="no shock moves nothing"):
        StateSpace(model, series="y", cycle="nothing")


def test_simulated_errors_are_the_exact_ones(tmp_path):
    dgp = {"state_space": {"model": TREND, "series": "y", "cycle": "gap"}}

    def mse(cycle, true_cycle):
        return np.mean((cycle - true_cycle) ** 2)

    filters = ["hp", "oracle"]
    study = trendcycle.run(
        dgp=dgp,
        filters=filters,
        metrics=mse,
        n_obs=60,
        skip_first=0,
        replications=1500,
        out=tmp_path,
    )
    exact = trendcycle.theory("hp", dgp=dgp, n_obs=60).errors.mean()
    assert len(study.summary) == 4
    for row in study.summary.itertuples():
        expected = exact[row.target, "mse" if row.filter == "hp" else "mse_oracle"]
        assert abs(row.value - expected) < 3 * row.mcse


def test_simulated_moments_are_dynares():
    dynares = pd.read_csv(FIXTURES / "moments.csv").query("model == 'nk' and filter == 'none'")
    dynares = dynares.set_index("variable")
    drawn = trendcycle.simulate("state_space", 4, 20_000, indicator="unemp", **NK_PROCESS)
    for name, x in (("gap", drawn.cycle), ("unemp", drawn.indicator), ("dy", drawn.y)):
        first, (mean, sd) = x.iloc[0], dynares.loc[name, ["mean", "sd"]]
        assert abs(first.mean() - mean) < 3 * sd / np.sqrt(20_000)
        assert abs(first.std() - sd) < 3 * sd / np.sqrt(2 * 20_000)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": None}, "model: give Dynare's NAME_results.mat"),
        ({"series": None}, "series: name the observed level"),
        ({"growth": "y"}, "growth: give series= for a level or growth="),
        ({"cycle": None}, "cycle: name the variable that is the true cycle. The model has y, gap"),
        ({"cycle": "gpa"}, "cycle: the model has no variable gpa; did you mean gap"),
        ({"indicator": "u"}, "indicator: the model has no variable u; choose from y, gap"),
        ({"cycle": "level"}, "cycle: level is not stationary"),
        ({"cycle": "nothing"}, "cycle: no shock moves nothing"),
        ({"scale": 0}, "scale: must be from"),
        ({"model": WALK | {"steady_state": {"z": 1}}}, "model: steady_state has z"),
    ],
)
def test_mistakes_name_the_setting(settings, message):
    with pytest.raises(trendcycle.TrendcycleError, match=f"dgp.state_space.{message}"):
        trendcycle.simulate(
            "state_space", **{"model": WALK, "series": "y", "cycle": "gap"} | settings
        )


def test_inflation_may_be_called_inf(cli):
    content = solution_only(NK)
    content["M_"]["endo_names"][3] = "inf"
    savemat("m.mat", content)
    out = cli("theory dgp=state_space dgp.model=m.mat dgp.series=inf dgp.cycle=inf").out
    assert "truth  0.468" in out


def with_larger_shocks(path):
    content = solution_only(NK)
    content["M_"]["Sigma_e"] = 4 * content["M_"]["Sigma_e"]
    savemat(path, content)


def rmse(folder):
    summary = trendcycle.load(folder).summary.query("filter == 'oracle' and metric == 'rmse_cycle'")
    return summary["value"].to_numpy()


def test_the_content_of_the_file_keys_the_stored_work(cli):
    line = f"run {ON_NK} filters=oracle metrics=accuracy out=study dgp.model="
    shutil.copy(NK, "a.mat")
    cli(f"{line}a.mat")
    before = rmse("study")
    savemat("moved.mat", solution_only(NK))
    assert "100% from stored blocks" in cli(f"{line}moved.mat").out
    with_larger_shocks("other.mat")
    assert "its state_space has another model" in cli(f"{line}other.mat", succeeds=False).error()
    with_larger_shocks("moved.mat")
    again = cli(f"{line}moved.mat")
    assert "the content of moved.mat changed" in again.err
    np.testing.assert_allclose(rmse("study"), 2 * before, rtol=1e-6)


def test_a_changed_file_gets_a_default_folder_of_its_own(cli):
    shutil.copy(NK, "a.mat")
    cli(f"run {ON_NK} dgp.model=a.mat")
    with_larger_shocks("a.mat")
    assert "from stored blocks" not in cli(f"run {ON_NK} dgp.model=a.mat").out
    assert [path.name[:12] for path in Path("results/runs").iterdir()] == ["state_space-"] * 2


def test_a_sweep_over_files_keeps_them_apart(cli):
    with_larger_shocks("b.mat")
    cli(f"run -m {ON_NK} filters=oracle metrics=accuracy out=study dgp.model={NK},b.mat")
    first, second = rmse("study").reshape(2, -1)
    np.testing.assert_allclose(second, 2 * first, rtol=1e-6)


def test_workers_and_later_readers_need_no_file(cli):
    shutil.copy(NK, "gone.mat")
    settings = {"n_obs": 60, "replications": 30, "metrics": "accuracy"}
    dgp = {"state_space": NK_PROCESS | {"model": "gone.mat"}}

    def deleting(y):
        """It is first tried after the model is read, and before any worker starts."""
        Path("gone.mat").unlink(missing_ok=True)
        return y * 0

    filters = ["hp", deleting]
    there = trendcycle.run(dgp=dgp, filters=filters, backend="loky", n_jobs=2, **settings)
    shutil.copy(NK, "gone.mat")
    here = trendcycle.run(dgp=dgp, filters="hp", out="study", **settings)
    Path("gone.mat").unlink()
    scores = (x.replications.query("filter == 'hp'")["rmse_cycle"] for x in (here, there))
    np.testing.assert_array_equal(*scores)
    pd.testing.assert_frame_equal(
        trendcycle.load("study").replay(7), here.replay(7), rtol=0, atol=0
    )
    assert "code has changed" not in cli("replay study replication=7").out


def test_matrices_are_recorded_and_tell_studies_apart(cli):
    def run(model, out):
        process = {"model": model, "series": "y", "cycle": "gap"}
        return trendcycle.run(dgp={"state_space": process}, n_obs=60, replications=20, out=out)

    first = run(WALK | {"transition": np.array(WALK["transition"])}, "study")
    Path("conf/experiment").mkdir(parents=True)
    shutil.copy("study/config.yaml", "conf/experiment/again.yaml")
    cli("run config_dir=conf experiment=again out=again")
    assert trendcycle.load("again").summary.equals(first.summary)
    assert json.loads(Path("study/manifest.json").read_text())["models"] == {}
    with pytest.raises(trendcycle.TrendcycleError, match="holds a different study"):
        run(WALK | {"transition": [[1, 0], [0, 0.7]]}, "study")


def test_the_same_seed_keeps_giving_the_same_draws():
    drawn = trendcycle.simulate("state_space", 4, 2, model=TREND, series="y", cycle="gap")
    pinned = [[99.45625777, 98.65522739], [101.13413989, 98.65726522]]
    np.testing.assert_allclose(drawn.y.loc[[1, 4]], pinned, rtol=0, atol=1e-7)
