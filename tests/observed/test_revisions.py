import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle import TrendcycleError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def vintages(gdp):
    """One a quarter from 2005Q1, each with its own base and errors."""
    rng = np.random.default_rng(4)
    return pd.DataFrame(
        {f"v{stop}": gdp[:stop] + stop + rng.normal(0, 0.05, stop) for stop in range(81, 161)}
    )


def test_cutting_short_agrees_with_statsmodels(gdp):
    result = trendcycle.revisions(gdp)
    first = np.array([hpfilter(gdp.to_numpy()[: t + 1], 1600)[0][-1] for t in range(53, 160)])
    final = hpfilter(gdp.to_numpy(), 1600)[0]
    assert_allclose(result.first[53:], first, atol=1e-7)
    assert_allclose(result.frame["revision"], final[53:] - first, atol=1e-7)
    early, late = first[:87], final[53:140]
    revision = late - early
    row = result.summary.loc["hp"]
    assert (str(row["since"]), str(row["until"])) == ("1998Q2", "2019Q4")
    assert row.drop(["since", "until"]).to_dict() == pytest.approx(
        {
            "n_obs": 87,
            "correlation": np.corrcoef(early, late)[0, 1],
            "noise_to_signal": np.sqrt(np.mean(revision**2)) / late.std(),
            "same_sign": np.mean(early * late > 0),
            "mean_revision": revision.mean(),
            "rms_revision": np.sqrt(np.mean(revision**2)),
            "latest": final[-1],
            "latest_low": final[-1] + np.percentile(revision, 5),
            "latest_high": final[-1] + np.percentile(revision, 95),
        },
        abs=1e-6,
    )


def test_a_first_estimate_knows_nothing_of_later_dates(economy):
    economy["gdp"] += np.resize([2, -1, 0.5, -1.5], 160)
    settings = {"column": "gdp", "indicator": "unemployment", "seasonal": "remove"}
    settings |= {"filters": ["uc_bayes", "hamilton"], "exclude": "2021Q1"}
    first = trendcycle.revisions(economy, since="2022Q1", until="2024Q4", **settings).first
    then = trendcycle.decompose(economy[:"2023Q2"], **settings).cycle
    assert_allclose(first.loc["2023Q2"], then.loc["2023Q2"])


def test_a_one_sided_filter_is_never_revised(gdp):
    result = trendcycle.revisions(gdp, "hp_one_sided")
    assert result.summary["rms_revision"].item() == 0
    assert "None of its estimates was revised" in " ".join(repr(result).split())


def test_vintages_in_either_order_from_a_frame_or_a_file(vintages, tmp_path):
    vintages.to_csv(tmp_path / "v.csv")
    first = [hpfilter(column.dropna(), 1600)[0].iloc[-1] for _, column in vintages.items()]
    for source in (vintages, vintages.iloc[:, ::-1], tmp_path / "v.csv"):
        result = trendcycle.revisions(source)
        assert_allclose(result.first["2005Q1":], first, atol=1e-7)
        assert_allclose(result.final, hpfilter(vintages["v160"], 1600)[0], atol=1e-7)
    past = trendcycle.revisions(vintages, end="2019Q4").final
    assert_allclose(past, hpfilter(vintages["v140"].dropna(), 1600)[0], atol=1e-7)


def test_a_date_belongs_to_the_first_vintage_that_holds_it(vintages):
    yearly = vintages.iloc[:, 3::4]
    repeated = yearly.assign(again=yearly["v100"] + np.arange(160) % 2)
    first = trendcycle.revisions(repeated).first
    assert_allclose(first["2009"], hpfilter(vintages["v100"].dropna(), 1600)[0][-4:], atol=1e-7)


def test_the_philadelphia_feds_vintages(input_samples):
    found = trendcycle.revisions(
        input_samples / "philfed_ROUTPUTQvQd.xlsx",
        ["hp", "hamilton", "kmw"],
        transform="log",
        end="2019Q4",
        since=1970,
        until=2015,
    ).summary
    expected = [[0.53, 1.03, 0.60], [0.96, 0.30, 0.93], [0.91, 0.49, 0.87]]
    assert_allclose(found[["correlation", "noise_to_signal", "same_sign"]], expected, atol=0.01)


def test_the_command_answers_and_writes(cli, gdp, tmp_path):
    np.exp(gdp / 100).to_csv("gdp.csv")
    line = "revisions gdp.csv transform=log 'filters=[hp,bk]' lamb=6400"
    for out in ("r.csv", "r.csv", "r.xlsx", "r.xlsx"):
        said = cli(f"{line} out={out}")
    expected = trendcycle.revisions(gdp, lamb=6400)
    assert f"hp puts the gap at {expected.final.iloc[-1]:+.1f}% in 2024Q4" in said.out
    assert "bk is left out: it has no estimate for the latest date" in said.err
    assert_allclose(pd.read_csv("r.csv")["first"], expected.frame["first"], atol=1e-9)
    assert pd.read_excel("r.xlsx", "summary")["n_obs"].item() == 87
    cli(f"{line} plot=r.svg recessions=true")
    assert "first estimate" in (tmp_path / "r.svg").read_text()


def test_the_plot_takes_axes(gdp):
    result, axes = trendcycle.revisions(gdp, ["hp", "hamilton"]), Figure().subplots()
    assert result.plot(ax=axes) is axes.figure
    assert_array_equal(axes.lines[-1].get_ydata(), result.first["hamilton"][53:])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("", "column: .*vintages=true"),
        ("column=all", "takes one series here, as in column=gdp"),
        ("vintages=true", "all end at the same date"),
        ("column=gdp vintages=true", "there is only one"),
        ("column=gdp since=2024", "since: there must be at least 8 dates"),
        ("column=gdp end=1987", "use a longer sample"),
        ("column=gdp filters=bk", "no estimate for the latest date. Choose another"),
    ],
)
def test_refusals(cli, economy, settings, message):
    economy.to_csv("us.csv")
    assert re.search(message, cli(f"revisions us.csv {settings}", False).error())


def test_a_ragged_panel_is_not_taken_for_vintages(economy):
    for j in range(3):
        economy.iloc[157 + j :, j] = np.nan
    with pytest.raises(TrendcycleError, match="takes one series"):
        trendcycle.revisions(economy)


def test_excluded_dates_are_in_none_of_the_statistics(pandemic):
    result = trendcycle.revisions(pandemic, exclude="2020Q2", since="2018Q1", until="2022Q4")
    revision = (result.final - result.first)["2018Q1":"2022Q4"].drop(pd.Period("2020Q2"))
    row = result.summary.loc["hp"]
    assert row["n_obs"] == 19
    assert row["rms_revision"] == pytest.approx(np.sqrt(np.mean(revision**2)))
