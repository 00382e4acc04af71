from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.signal import lfilter
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle

N_OBS, N_DRAWS = 40, 12


def draws(n_draws=N_DRAWS, seed=0):
    rng = np.random.default_rng(seed)
    cycle = lfilter([1], [1, -0.8], rng.normal(size=(N_OBS, n_draws)), axis=0)
    return rng.normal(0.5, 0.4, cycle.shape).cumsum(axis=0) + cycle, cycle


def long_table(y, cycle):
    date, draw = np.indices(y.shape)
    columns = {"draw": draw + 1, "t": date + 1, "y": y, "cycle": cycle}
    return pd.DataFrame({name: x.T.ravel() for name, x in columns.items()})


def wide_table(y, cycle):
    frames = [pd.DataFrame(x).add_prefix(f"{name}_") for name, x in (("y", y), ("cycle", cycle))]
    return pd.concat(frames, axis=1)


def with_quarters(table):
    quarters = pd.period_range("1990Q1", periods=N_OBS, freq="Q").astype(str)
    return table.assign(t=quarters[table["t"] - 1])[::-1]


WRITERS = {
    "long": lambda y, c: long_table(y, c).to_parquet("f"),
    "shuffled": lambda y, c: long_table(y, c).sample(frac=1, random_state=0).to_csv("f"),
    "dated": lambda y, c: with_quarters(long_table(y, c)).to_csv("f", index=False),
    "undated": lambda y, c: (
        long_table(y, c).sort_values(["t", "draw"]).drop(columns="t").to_csv("f")
    ),
    "capitals and a blank row": lambda y, c: Path("f").write_text(
        long_table(y, c).to_csv(index=False).upper().replace("\n", "\n,,,\n", 3)
    ),
    "any name for the date": lambda y, c: (
        long_table(y, c)[::-1].rename(columns={"t": "k"}).to_csv("f")
    ),
    "years and quarters": lambda y, c: (
        long_table(y, c)[::-1]
        .assign(year=lambda x: 1990 + (x["t"] - 1) // 4, quarter=lambda x: (x["t"] - 1) % 4 + 1)
        .drop(columns="t")
        .to_csv("f", index=False)
    ),
    "days first": lambda y, c: (
        with_quarters(long_table(y, c))
        .assign(t=lambda x: pd.PeriodIndex(x["t"], freq="Q").start_time.strftime("%d/%m/%Y"))
        .to_csv("f", index=False)
    ),
    "indexed": lambda y, c: long_table(y, c).set_index(["draw", "t"]).to_parquet("f"),
    "wide": lambda y, c: wide_table(y, c).sort_index(axis=1).to_csv("f", index=False),
    "two levels": lambda y, c: pd.concat(
        {"y": pd.DataFrame(y), "cycle": pd.DataFrame(c)}, axis=1
    ).to_parquet("f"),
    "matrices": lambda y, c: savemat("f", {"y": y, "cycle": c}),
    "vectors": lambda y, c: savemat("f", {k: x.to_numpy() for k, x in long_table(y, c).items()}),
}


@pytest.mark.filterwarnings("ignore:f.* taken for")
@pytest.mark.parametrize("layout", WRITERS)
def test_every_layout_gives_the_draws_in_order(cli, layout):
    y, cycle = draws()
    WRITERS[layout](y, cycle)
    drawn = trendcycle.simulate("stored", N_OBS, N_DRAWS, file="f")
    np.testing.assert_allclose(drawn.y, y, rtol=1e-14)
    np.testing.assert_allclose(drawn.cycle, cycle, rtol=1e-14)
    assert list(drawn.truths) == ["components"]


def test_other_names_and_series(cli):
    y, cycle = draws()
    table = long_table(y, cycle).rename(columns={"y": "gdp", "draw": "k", "t": "q"})
    table.assign(u=-table["cycle"])[::-1].to_parquet("f")
    names = {"series": "gdp", "draw": "k", "date": "q", "indicator": "u", "forecast_cycle": "cycle"}
    drawn = trendcycle.simulate("stored", 30, 5, file="f", **names)
    assert list(drawn.truths) == ["forecast"]
    np.testing.assert_array_equal(drawn.indicator, -cycle[:30, :5])
    np.testing.assert_array_equal(drawn.trend, (y - cycle)[:30, :5])


def test_draws_in_rows_are_not_misread(cli):
    y, cycle = draws(60)
    savemat("f", {"y": y.T, "cycle": cycle.T})
    with pytest.raises(trendcycle.TrendcycleError, match="draws_in: neighbouring columns move"):
        trendcycle.simulate("stored", N_OBS, file="f")
    np.testing.assert_array_equal(
        trendcycle.simulate("stored", N_OBS, 60, file="f", draws_in="rows").y, y
    )


def test_replication_r_is_draw_r_and_there_are_no_more(cli):
    y, cycle = draws(400)
    long_table(y, cycle).to_parquet("f.parquet")
    settings = "filters=hp metrics=accuracy n_obs=40 skip_first=0 targets=components"
    out = cli(f"run dgp=stored dgp.file=f.parquet {settings} out=study").out
    assert "stored has 400 replications, since its file holds no more draws" in " ".join(
        out.split()
    )
    assert "5,000" not in out
    study = trendcycle.load("study")
    errors = np.array(
        [np.sqrt(np.mean((hpfilter(a)[0] - b) ** 2)) for a, b in zip(y.T, cycle.T, strict=True)]
    )
    np.testing.assert_allclose(study.replications["rmse_cycle"], errors, rtol=1e-8)
    (row,) = study.summary.query("metric == 'rmse_cycle'").itertuples()
    assert (row.n, row.mcse) == (400, pytest.approx(errors.std(ddof=1) / 20))
    assert study.config["replications"] == 400
    cli(f"run 'dgp=[stored,clark]' dgp.stored.file=f.parquet {settings} replications=450 out=both")
    sizes = trendcycle.load("both").summary.groupby("dgp")["n"].max()
    assert sizes.to_dict() == {"stored": 400, "clark": 450}
    with pytest.raises(trendcycle.TrendcycleError, match="replications: must be at most 400"):
        trendcycle.simulate("stored", N_OBS, 401, file="f.parquet")


def test_a_corrected_cycle_is_computed_afresh_and_no_file_is_the_best(cli):
    y, cycle = draws()
    settings = "dgp=stored n_obs=40 filters=hp metrics=volatility"
    for name, scale in (("a.csv", 1), ("b.csv", 2)):
        long_table(y, scale * cycle).to_csv(name)
    assert (
        "Best values"
        not in cli(f"run -m {settings} +metrics=accuracy dgp.file=a.csv,b.csv out=s").out
    )
    first, second = trendcycle.load("s").summary.query(
        "filter == 'truth' and metric == 'sd_cycle'"
    )["value"]
    assert second == pytest.approx(2 * first)


def test_a_changed_file_is_computed_afresh_and_never_replayed(cli):
    line = "run dgp=stored dgp.file=f.csv n_obs=40 filters=hp metrics=accuracy out=study"
    long_table(*draws()).to_csv("f.csv")
    cli(line)
    replayed = trendcycle.load("study").replay(3).query("filter == 'hp'")
    np.testing.assert_allclose(replayed["observed"], draws()[0][:, 3])
    long_table(*draws(seed=1)).to_csv("f.csv")
    assert "has changed or is no longer there" in cli("replay study", succeeds=False).error()
    cli("report study")
    assert "Some figures are left out" in Path("study/report.html").read_text()
    assert "from stored blocks" not in cli(line).out


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (
            lambda x: x,
            "n_obs=41",
            "n_obs: is 41, and the draws of stored are shorter; set n_obs=40",
        ),
        (lambda x: x, "shocks=student_t", "shocks: cannot change the draws"),
        (lambda x: x.drop(index=45), "", "draw 2 has 39 rows and 1 has 40"),
        (lambda x: x.assign(t=x["t"].replace(7, 6)), "", "t '6' in row 8 repeats"),
        (lambda x: x.query("t != 7"), "n_obs=39", "t '8' in row 8 follows a gap"),
        (lambda x: x.assign(y=x["y"].mask(x.index == 44)), "", "row 46 has no y"),
        (lambda x: wide_table(*draws()).replace(draws()[0][4, 1], None), "", "date 5 of draw 2"),
        (lambda x: x.drop(columns="cycle"), "", "dgp.stored.cycle: the file has no cycle"),
        (lambda x: x.rename(columns={"y": "gdp"}), "", "dgp.stored.series: the file has no y"),
        (lambda x: x.rename(columns={"draw": "k"}), "", "dgp.stored.draw: found no column"),
        (lambda x: wide_table(*draws()).drop(columns="cycle_3"), "", "draw 3 lacks"),
    ],
)
def test_faults_are_named(cli, change, settings, message):
    change(long_table(*draws())).to_csv("f.csv", index=False)
    line = f"run dgp=stored dgp.file=f.csv n_obs=40 filters=hp {settings}"
    assert message in cli(line, succeeds=False).error()


@pytest.mark.filterwarnings("ignore:Only 12 of 200")
def test_resampling_by_hand_gets_a_warning(tmp_path):
    y, cycle = draws()

    def by_hand(rng, n_obs):
        j = rng.integers(N_DRAWS)
        return {"y": y[:, j], "cycle": cycle[:, j]}

    def fresh(rng, n_obs):
        return {"y": y[:, 0] + rng.normal(size=n_obs), "cycle": cycle[:, 0]}

    result = trendcycle.run(
        dgp=[by_hand, fresh], filters="hp", n_obs=40, replications=200, out=tmp_path
    )
    words = " ".join(repr(result).split())
    assert "Only 12 of 200 replications of by_hand differ from one another" in words
    assert words.count("Warning") == 1
