import numpy as np
import pytest

from trendcycle.report import chart
from trendcycle.report.cycle_moments import correlogram_chart

LONG_LABEL = "A label\nthat takes\nfour\nlines"


def drawn(figures):
    def draw(figure):
        figures.append(figure)
        figure.subplots().set_ylabel(LONG_LABEL)

    return chart.Chart("name", "Title", draw, size=(3, 2))


def test_a_pdf_embeds_the_truetype_fonts_that_journals_ask_for(monkeypatch, shipped_chart_style):
    monkeypatch.setattr(chart, "_STYLE", shipped_chart_style)
    pdf = drawn([]).render("pdf")
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


@pytest.mark.parametrize("file_format", ["svg", "pdf", "png"])
def test_one_layout_serves_every_format_in_any_order(file_format):
    figures = []
    used = drawn(figures)
    for earlier in ("png", "pdf", "svg"):
        used.render(earlier)
    assert used.render(file_format) == drawn([]).render(file_format)
    (figure,) = figures
    usual = drawn([]).figure()
    usual.draw_without_rendering()
    bounds = usual.axes[0].get_position().bounds
    assert figure.axes[0].get_position().bounds == pytest.approx(bounds, abs=0.02)


def test_a_cross_correlogram_shows_which_series_leads():
    x = np.random.default_rng(0).normal(size=203)
    figure = correlogram_chart({"hp": np.c_[x[3:], x[:-3]]}, ["lead", "lag"], 0).figure()
    (axes,) = (a for a in figure.axes if a.get_title("left") == "lag with past lead")
    assert axes.lines[0].get_ydata()[2] == pytest.approx(1)
