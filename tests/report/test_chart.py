import pytest

from trendcycle.report import chart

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
