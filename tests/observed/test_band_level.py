"""The setting `level`, and the files that must say what it was."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import load_workbook
from scipy.stats import norm

import trendcycle
from trendcycle import TrendcycleError

QUICK = {"replications": 40, "filters": ["uc_bayes", "hp"]}
Z = norm.ppf(0.84)


@pytest.mark.parametrize("level", [68, 0.68, "68%"])
def test_it_sets_and_labels_every_band_of_a_decomposition(gdp, level, tmp_path):
    file = tmp_path / "gap.xlsx"
    result = trendcycle.decompose(gdp, "uc_bayes", level=level, forecast=2, out=file)
    frame, ahead = result.frame, result.forecast
    assert result.level == 68
    assert_allclose(ahead["high"], ahead["trend"] + Z * ahead["trend_se"])
    low = frame["cycle"] - Z * frame["cycle_se"]
    assert f"(68% band {low.iloc[-1]:+.2f} to" in " ".join(repr(result).split())
    assert "68% bands for the trend" in result._repr_html_()
    sheets = pd.read_excel(file, None)
    assert_allclose(sheets["briefing"]["uc_bayes gap low"][:160], low)
    assert_allclose(sheets["briefing"]["uc_bayes forecast high"][160:], ahead["high"])
    assert set(sheets["briefing"]["band, low to high"]) == {"68%"}
    assert set(sheets["forecast"]["band_level"]) == {68}
    figure = result.plot()
    assert "Bands are 68%" in figure.legends[0].get_title().get_text()
    drawn = figure.axes[1].collections[0].get_paths()[0].vertices[:, 1]
    assert drawn.min() == pytest.approx(low.min())


def test_it_sets_the_range_of_revisions(gdp):
    result = trendcycle.revisions(gdp, level=50)
    row = result.summary.loc["hp"]
    revisions = (result.final - result.first)[row["since"] : row["until"]]
    assert row["latest_low"] == pytest.approx(row["latest"] + revisions.quantile(0.25))
    assert "50% of past revisions" in " ".join(repr(result).split())
    assert trendcycle.revisions(gdp).level == 90


def test_it_sets_the_band_of_a_recommendation_and_is_stored_with_it(gdp, tmp_path):
    advice = trendcycle.recommend(gdp, level=68, out=tmp_path / "a", **QUICK)
    errors = trendcycle.decompose(gdp, "uc_bayes").frame["cycle_se"].to_numpy()
    assert_allclose(advice.cycle["high"], advice.cycle["cycle"] + Z * errors, atol=1e-6)
    again = trendcycle.load(tmp_path / "a")
    pd.testing.assert_frame_equal(again.cycle, advice.cycle, check_names=False)
    assert again.level == 68
    assert "with a 68% band" in " ".join(repr(again).split())
    assert set(pd.read_csv(tmp_path / "a" / "cycle.csv")["band_level"]) == {68}
    assert "90%" not in re.sub(r'"data:[^"]*"', "", (tmp_path / "a" / "report.html").read_text())


@pytest.mark.parametrize("level", [0.05, 1, 5, 100, -90, "wide"])
def test_a_level_that_is_no_band_s_probability_is_refused(gdp, level):
    for command in (trendcycle.decompose, trendcycle.revisions, trendcycle.recommend):
        with pytest.raises(TrendcycleError, match=r"level: must be .* as in level=90"):
            command(gdp, level=level)


def test_the_new_keywords_still_reach_a_user_s_filter_that_has_them(gdp):
    def mine(y, level=0.0, previous=0.0, pooled=0.0):
        return np.full(len(y), level + previous + pooled) + y / 1e9

    assert trendcycle.decompose(gdp, mine, level=3).cycle.iloc[0] == pytest.approx(3)
    found = trendcycle.revisions(gdp, mine, level=3, previous=4).final
    assert found.iloc[0] == pytest.approx(7)
    both = trendcycle.decompose(gdp, {"uc_bayes": {}, "mine": mine}, pooled=2).cycle
    assert both["mine"].iloc[0] == pytest.approx(2)


def test_the_workbook_opens_on_its_briefing_with_formatted_numbers(economy, tmp_path):
    data = economy.assign(gdp=20 * np.exp(economy["gdp"] / 100)).drop(columns="cycle")
    settings = {"indicator": "unemployment", "transform": "log", "out": tmp_path / "gap.xlsx"}
    result = trendcycle.decompose(data, "uc_bayes", **settings)
    book = load_workbook(settings["out"])
    assert book.sheetnames[0] == "decomposition"
    assert book.active.title == "briefing"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["briefing"]
    cells = {top.value: cell for top, cell in zip(book.active[1], book.active[161], strict=True)}
    assert cells["observed"].number_format == "#,##0"
    assert cells["uc_bayes gap (%)"].number_format == "#,##0.00"
    assert cells["band, low to high"].value == "95%"
    natural = cells["uc_bayes natural level of unemployment"].value
    assert natural == pytest.approx(result.frame["natural"].iloc[-1])


def test_recommend_writes_one_file_where_out_names_one(economy, cli):
    economy.drop(columns="cycle").to_csv("data.csv")
    line = "recommend data.csv indicator=unemployment replications=40 'filters=[uc_bayes,hp]'"
    assert "Wrote x.xlsx" in cli(f"{line} out=x.xlsx").out
    assert load_workbook("x.xlsx").active.title == "briefing"
    (folder,) = Path("results/runs").iterdir()
    cycle, briefing = trendcycle.load(folder).cycle, pd.read_excel("x.xlsx", "briefing")
    assert_allclose(briefing["gap low"], cycle["low"])
    assert_allclose(briefing["natural level of unemployment"], cycle["natural"])
    assert set(briefing["band, low to high"]) == {"90%"}
    assert "is the file being read" in cli(f"{line} out=data.csv", succeeds=False).error()
    for name in ("x.csv", "x.html", "x.svg"):
        trendcycle.recommend(economy["gdp"][:100], out=name, **QUICK)
        assert "90" in Path(name).read_text()
    assert len(list(Path("results/runs").iterdir())) == 1
    # The page has a version of its chart that is no wider than a phone.
    assert '<source media="(max-width: 40rem)"' in Path("x.html").read_text()
