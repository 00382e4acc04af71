from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl import load_workbook

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.filters.state_space import BrokenAutoregression

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def level(gdp):
    return np.exp(gdp / 100).round(3)


def test_the_chart_has_levels_in_the_datas_units_and_the_gap_in_percent(level):
    result = trendcycle.decompose(level, transform="log")
    levels, gaps = result.plot(ax=Figure().subplots(2)).axes
    assert_allclose(levels.lines[0].get_ydata(), level)
    assert_allclose(levels.lines[1].get_ydata(), level / np.exp(result.cycle / 100))
    assert gaps.get_ylabel() == "Percent of trend"
    assert {"2024Q4", f"{result.cycle.iloc[-1]:+.1f}%"} <= {text.get_text() for text in gaps.texts}


def test_a_range_of_dates_shows_the_same_estimates(level, tmp_path):
    result, axes = trendcycle.decompose(level, transform="log"), Figure().subplots()
    result.plot(ax=axes, title="Output gap", start=2005, end=pd.Period("2010Q2"))
    assert_array_equal(axes.lines[-1].get_ydata(), result.cycle["2005":"2010Q2"])
    assert axes.get_title() == "Output gap"
    view = {"title": "Output gap", "gap_only": True, "plot_start": 2005}
    trendcycle.decompose(level, transform="log", plot=tmp_path / "c.svg", **view)
    text = (tmp_path / "c.svg").read_text()
    assert [x in text for x in ("Output gap", ">2010<", "its trend", ">1990<")] == [1, 1, 0, 0]
    with pytest.raises(TrendcycleError, match="plot_start: leaves fewer than two dates"):
        result.plot(start=2030)
    with pytest.raises(TrendcycleError, match="title: must go with plot="):
        trendcycle.decompose(level, title="Output gap")


@pytest.mark.parametrize("name", ["kmw", "kmw_2025", "uc_bayes", "harvey"])
def test_a_band_reaches_the_words_the_file_and_the_chart(gdp, name, tmp_path):
    result = trendcycle.decompose(gdp, name, out=tmp_path / "c.csv")
    written, axes = pd.read_csv(tmp_path / "c.csv"), Figure().subplots()
    result.plot(ax=axes)
    (band,) = axes.collections
    highest = (written["cycle"] + 1.96 * written["cycle_se"]).max()
    assert max(path.vertices[:, 1].max() for path in band.get_paths()) == pytest.approx(highest)
    assert "95% band" in " ".join(repr(result).split())


@pytest.mark.parametrize(
    ("error", "is_given"), [(0, False), (1e-8, False), (np.nan, False), (0.1, True)]
)
def test_the_words_leave_out_a_band_of_no_width(gdp, error, is_given, monkeypatch):
    def split(self, y):
        return replace(real(self, y), paths={"cycle_se": np.full(y.shape, error)})

    real = BrokenAutoregression.__call__
    monkeypatch.setattr(BrokenAutoregression, "__call__", split)
    result = trendcycle.decompose(gdp, "broken_ar", starts=1)
    assert ("95% band" in " ".join(repr(result).split())) == is_given


def test_a_workbook_gets_a_sheet_with_real_dates_after_the_others(level, tmp_path):
    settings = {"transform": "log", "forecast": 2, "out": tmp_path / "c.xlsx"}
    result = trendcycle.decompose(level, ["hp", "kmw"], **settings)
    book = load_workbook(tmp_path / "c.xlsx")
    assert book.sheetnames == ["decomposition", "estimates", "notes", "briefing", "forecast"]
    assert (book["decomposition"]["A3"].value, book["decomposition"].max_row) == ("1985Q2", 321)
    assert book["briefing"]["A3"].value == datetime(1985, 4, 1)
    sheet = pd.read_excel(tmp_path / "c.xlsx", "briefing")
    assert_array_equal(sheet["observed"][:160], level)
    assert_allclose(sheet["kmw gap (%)"][:160], result.cycle["kmw"])
    assert_allclose(sheet["hp trend"][:160], np.exp(result.trend["hp"] / 100))
    assert_allclose(sheet["hp forecast"][160:], np.exp(result.forecast["trend"] / 100))


def test_the_text_is_short_and_the_html_is_escaped(level):
    result = trendcycle.decompose(level.rename("<b>gdp"), transform="log")
    lines, gap = repr(result).splitlines(), result.cycle.iloc[-1]
    assert len(lines) < 6
    assert max(map(len, lines)) <= 80
    side = "below" if gap < 0 else "above"
    assert f"  hp puts <b>gdp {abs(gap):.1f}% {side} trend in 2024Q4." in lines
    assert "&lt;b&gt;gdp" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_a_notebook_shows_each_result_and_each_plot_once(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    cells = [
        "import trendcycle\ngdp = dict(column='realgdp', transform='log')\n"
        "result = trendcycle.decompose('example:macrodata', **gdp)\nresult",
        "result.plot()",
        "figure = result.plot(gap_only=True)",
        "import matplotlib.pyplot as plt\nresult.plot(ax=plt.subplots()[1])",
        "revised = trendcycle.revisions('example:macrodata', since=2000, **gdp)\nrevised",
        "revised.plot()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [
        [set(x["data"]) - {"text/plain"} for x in c.outputs if "data" in x] for c in notebook.cells
    ]
    page, picture = [{"text/html"}], [{"image/png"}]
    assert shown == [page, picture, picture, picture, page, picture]
