from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from tests.dynare import FIXTURES, NK, TREND, results, simulate_as_dynare_does

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NOISE = {"transition": [[0.0]], "selection": [[2.0]], "design": {"x": [1]}, "steady_state": [3]}


def data(n_obs, *names):
    values = np.random.default_rng(0).normal(size=(n_obs, len(names)))
    return pd.DataFrame(values, pd.period_range("1700Q1", periods=n_obs, freq="Q"), list(names))


def as_it_is(y):
    return y


def test_the_range_of_a_standard_deviation_is_that_of_chi_squared():
    frame = data(30, "x")
    frame.iloc[:10] = np.nan
    found = trendcycle.moments(
        frame.assign(z=data(30, "z")["z"]),
        as_it_is,
        model=NOISE,
        variables={"x": "x", "z": "x"},
        replications=3000,
    )
    for name, df in (("x", 19), ("z", 29)):
        quantiles = 2 * np.sqrt(chi2.ppf([0.05, 0.95], df) / df)
        np.testing.assert_allclose(found.loc[(name, "sd"), ["q05", "q95"]], quantiles, atol=0.045)
    assert found.loc[("x", "sd"), "data"] == pytest.approx(frame["x"].std())
    assert found.loc[("x", "sd"), "mcse"] == pytest.approx(2 / np.sqrt(38 * 3000), rel=0.05)


def test_simulated_moments_are_the_exact_ones():
    """Dynare's moments hold far from the ends, so only the middle of each sample is kept."""

    def middle_of_hp(y):
        return np.where(np.abs(np.arange(len(y)) - 1000) < 900, hpfilter(y)[0], np.nan)

    theirs = pd.read_csv(FIXTURES / "moments.csv").query("model == 'nk' and filter == 'hp'")
    theirs = theirs.set_index("variable").loc[["gap", "infl", "unemp"]]
    ours = trendcycle.moments(data(2000, *theirs.index), middle_of_hp, model=NK, replications=60)
    for moment, column in (("sd", "sd"), ("ac_1", "autocorrelation"), ("corr_0", "correlation")):
        found = ours.xs(moment, level="moment")
        assert ((found["mean"] - theirs[column]).abs() <= 3 * found["mcse"] + 1e-12).all()


def test_a_non_linear_filter_and_a_unit_root_against_a_plain_loop():
    def hamilton(y):
        lags = np.column_stack([np.ones(len(y) - 11), *(y[3 - k : -8 - k] for k in range(4))])
        return y[11:] - lags @ np.linalg.lstsq(lags, y[11:])[0]

    rng, covariance, draws = np.random.default_rng(5), results(TREND)["M_"]["Sigma_e"], []
    shocks = rng.multivariate_normal(np.zeros(5), covariance, 100 + 80 * 300)
    paths = simulate_as_dynare_does(TREND, shocks)
    for y, c in zip(*(paths[name][100:].reshape(300, 80) for name in "yc"), strict=True):
        y, c = hamilton(y + 0.5 * np.arange(80)), hamilton(3 * c)
        draws.append([y.std(ddof=1), c.std(ddof=1), np.corrcoef(c[2:], y[:-2])[0, 1]])
    variables = {"gdp": {"growth": "dy"}, "cons": {"series": "c", "scale": 3}}
    frame = data(80, "other", "gdp", "cons")
    ours = trendcycle.moments(frame, "hamilton", model=TREND, variables=variables, replications=400)
    found = ours.loc[[("gdp", "sd"), ("cons", "sd"), ("cons", "corr_2")]]
    errors = np.hypot(found["mcse"], np.std(draws, axis=0) / np.sqrt(300))
    assert (np.abs(found["mean"] - np.mean(draws, axis=0)) < 3 * errors).all()


def test_the_model_is_treated_as_the_data_were():
    seen = []

    def spy(y):
        seen.append(y)
        return y

    model, variables = (
        NOISE | {"selection": [[1e-9]]},
        {"x": {"growth": "x", "scale": 2, "drift": 1}},
    )
    found = trendcycle.moments(
        data(20, "x"), spy, model=model, variables=variables, replications=20, exclude="1704"
    )
    np.testing.assert_allclose(seen[-1], 7 * np.arange(1, 17), atol=1e-6)
    assert found.loc[("x", "sd"), "mean"] == pytest.approx(7 * np.arange(16).std(ddof=1))
    # A seasonal pattern for each quarter takes up three degrees of freedom.
    plain, adjusted = (
        trendcycle.moments(data(12, "x"), as_it_is, model=NOISE, seasonal=choice).loc[("x", "sd")]
        for choice in ("ignore", "remove")
    )
    assert adjusted["mean"] < plain["mean"] - 4 * plain["mcse"]


def test_every_sample_is_new_and_the_reference_is_the_one_asked_for():
    firsts = []

    def spy(y):
        firsts.append(y[0])
        return y

    variables = {"x": "x", "z": {"series": "x", "scale": -4}}
    settings = {"model": NOISE, "variables": variables, "replications": 400}
    found = trendcycle.moments(data(10, "x", "z"), spy, reference="z", **settings)["mean"]
    assert len(set(firsts)) == 2 + 2 * 400
    assert (found["x", "relative_sd"], found["x", "corr_0"]) == pytest.approx((0.25, -1))


def test_resampled_data_get_a_caution():
    with pytest.warns(UserWarning, match="the model is taken to be annual"):
        trendcycle.moments(data(80, "x"), model=NOISE, resample="annual", replications=20)


def test_the_seed_decides_the_draws_unless_the_filter_has_one():
    def mean(chosen=as_it_is, **settings):
        found = trendcycle.moments(data(20, "x"), chosen, model=NOISE, replications=20, **settings)
        return found.loc[("x", "sd"), "mean"]

    def seeded(y, seed=1):
        return seed * y

    assert mean() == mean(seed=1) != mean(seed=0)
    assert mean(seeded, seed=3) == pytest.approx(3 * mean())


def test_the_command_writes_a_table_and_a_figure(cli):
    mapping = "'variables={realgdp:{growth:dy},unemp:unemp}' 'transform={realgdp:log}'"
    out = cli(f"moments example:macrodata model={NK} {mapping} replications=100 out=m").out
    cells = pd.read_csv("m/tables/moments.csv").set_index(["row", "column"])
    assert cells.loc[("SD", "realgdp, data"), "value"] == pytest.approx(1.5439, abs=1e-4)
    mean, low, high = cells.loc[("SD", "realgdp, model"), ["value", "low", "high"]]
    assert f"{mean:.2f} [{low:.2f}, {high:.2f}]" in out
    free = cells.xs("unemp, model", level="column").join(
        cells.xs("unemp, data", level="column")["value"].rename("data")
    )
    own = (
        cells.xs("realgdp, model", level="column")
        .loc[["SD", "AC(1)", "AC(2)", "AC(4)"]]
        .join(cells.xs("realgdp, data", level="column")["value"].rename("data"))
    )
    outside = pd.concat([free, own]).eval("data < low or data > high").sum()
    assert f"range in {outside} of 16 moments" in " ".join(out.split())
    notes = Path("m/tables/moments.md").read_text()
    assert "realgdp is dy cumulated" in notes
    assert "For hp, the smoothing parameter λ is 1600." in notes
    assert "Correlation with realgdp" in Path("m/figures/moments.svg").read_text()


def test_failures_and_other_units_are_reported():
    def picky(y):
        if y[0] > 3:
            raise ValueError("too high")
        return y

    with pytest.warns(UserWarning, match="picky failed on|units") as caught:
        found = trendcycle.moments(data(30, "x") / 100, picky, model=NOISE, replications=200)
    failed = 200 - found.loc[("x", "sd"), "replications"]
    messages = " ".join(str(warning.message) for warning in caught)
    assert f"picky failed on {failed:.0f} of the model's 200 series" in messages
    assert abs(failed - 100) < 3 * np.sqrt(50)
    assert "so their units may differ" in messages


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (f"model={NK} column=realgdp", "the model has no variable realgdp; map the column"),
        (f"model={NK} 'variables={{realgdp:gpa}}'", "no variable gpa; did you mean gap?"),
        (f"model={NK} column=unemp 'variables={{cpi:infl}}'", "cpi is not among the columns"),
        (f"model={NK} 'variables={{cpi:{{scale:2}}}}'", "variables.cpi.series: name a variable"),
        (f"model={NK} column=unemp replications=5", "replications: must be from 20"),
        (f"model={NK} 'variables={{dy:realgdp}}'", "variables: its keys must be columns"),
        ("column=unemp seed=2", "seed: must go with model="),
    ],
)
def test_mistakes_name_the_setting(cli, settings, message):
    assert message in cli(f"moments example:macrodata {settings}", succeeds=False).error()
