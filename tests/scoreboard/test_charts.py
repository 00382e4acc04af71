import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex

import trendcycle

LAMBS, LENGTHS = [100, 1600, 25600], [60, 90]


@pytest.fixture(autouse=True)
def _no_windows():
    pyplot.switch_backend("agg")


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    sweep = {"filters.hp.lamb": LAMBS, "n_obs": LENGTHS}
    return trendcycle.run(
        dgp="clark", sweep=sweep, replications=20, out=tmp_path_factory.mktemp("s")
    )


def test_a_sweep_has_a_line_for_each_value_of_its_second_key(swept):
    axes = swept.plot("rmse_cycle", target="components").axes[0]
    lines = {bars.get_label(): bars.lines[0] for bars in axes.containers}
    rows = swept.summary.query("metric == 'rmse_cycle' and target == 'components'")
    assert len(lines) == 3 * len(LENGTHS)
    for (label, n_obs), found in rows.groupby(["filter", "n_obs"]):
        assert list(lines[f"{label}, n_obs={n_obs}"].get_ydata()) == list(found["value"])
    assert list(axes.get_xticks()) == LAMBS


def test_a_filter_keeps_its_colour_whatever_else_is_drawn(swept, tmp_path):
    curves = {c.get_label().split(",")[0]: c.lines[0] for c in swept.plot().axes[0].containers}
    other = trendcycle.run(dgp="arima", filters=["bk", "cf", "hp"], replications=9, out=tmp_path)
    bars = {c.get_label(): c[0] for c in other.plot().axes[0].containers}
    for label in ("hp", "bk"):
        assert to_hex(bars[label].get_facecolor()) == to_hex(curves[label].get_color())
    assert len({to_hex(line.get_color()) for line in curves.values()}) == 3


def test_a_plot_goes_on_the_axes_that_it_is_given(swept):
    figure, (left, right) = pyplot.subplots(1, 2)
    assert swept.plot(ax=right) is figure
    assert pyplot.get_fignums() == [figure.number]
    assert (bool(left.lines), bool(right.lines)) == (False, True)
    assert right.get_xlabel() == "Smoothing parameter λ of hp"
    assert right.get_ylabel() == "RMSE of cycle (percentage points)"
    swept.plot("corr_cycle", ax=[left, right])
    assert (left.get_title(), left.get_ylabel()) == ("clark: components cycle", "Corr. of cycles")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"ax": "left"}, "Axes"), ({"metric": "rmse_cyc"}, "rmse_cycle"), ({"dgp": "arima"}, "clark")],
)
def test_a_wrong_argument_is_named(swept, keywords, message):
    with pytest.raises(trendcycle.TrendcycleError, match=message):
        swept.plot(**keywords)
