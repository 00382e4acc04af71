"""Business-cycle moments as a table and as correlograms."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from trendcycle.core.messages import brief
from trendcycle.core.types import Array
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.report.chart import GREY, Chart
from trendcycle.report.table import Cell, Panel, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADINGS = {"n": "n", "sd": "SD", "relative": "Rel. SD", "ac": "AC({})", "corr": "j={}"}
_LAGS_DRAWN = range(1, 21)
_MOST_SERIES = 4


def moment_heading(column: str) -> str:
    """Return the short heading of one of `Moments.columns`."""
    kind, _, offset = column.partition("_")
    return _HEADINGS[kind].format(offset)


def moment_cell(column: str, value: float, decimals: int = 2) -> Cell:
    is_small_sd = column == "sd" and 0 < value < 0.1
    spec = ".0f" if column == "n_obs" else f".{decimals}{'g' if is_small_sd else 'f'}"
    return Cell(value, spec=spec)


def moments_panel(title: str, frame: pd.DataFrame, decimals: int = 2) -> Panel:
    """Lay out a frame with a row per series and the columns of `Moments.columns`."""
    rows = [
        Row(str(name), [moment_cell(str(key), value, decimals) for key, value in row.items()])
        for name, row in frame.iterrows()
    ]
    return Panel(title, list(map(moment_heading, frame)), rows)


def moments_key(reference: str) -> str:
    base = brief(reference)
    return (
        f"Rel. SD is relative to {base}. AC(k) is the autocorrelation at lag k. Each j gives the "
        f"correlation of the series at t + j with {base} at t; a peak at j < 0 means that it leads."
    )


def correlogram_chart(cycles: Mapping[str, Array], names: Sequence[str], reference: int) -> Chart:
    """Each cycle against its own past, then against the reference's past and the reverse."""
    others = [j for j in range(len(names)) if j != reference][: _MOST_SERIES - 1]
    pairs = [(j, j) for j in (reference, *others)]
    pairs += [pair for j in others for pair in ((reference, j), (j, reference))]
    n_columns = min(len(pairs), 2)
    n_rows = -(-len(pairs) // n_columns)

    def draw(figure: "Figure") -> None:
        for place, (now, past) in enumerate(pairs, 1):
            axes = figure.add_subplot(n_rows, n_columns, place)
            for cycle in cycles.values():
                values = [correlation(cycle[:, now], cycle[:, past], lag) for lag in _LAGS_DRAWN]
                axes.plot(_LAGS_DRAWN, values, marker=".")
            axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
            whose = "its own past" if now == past else f"past {brief(names[past])}"
            axes.set_title(f"{brief(names[now])} with {whose}", wrap=True)
            axes.set(xlabel="Lag", ylabel="Correlation", ylim=(-1, 1), xticks=[1, 5, 10, 15, 20])
        lines = figure.axes[0].get_lines()[: len(cycles)]
        figure.legend(lines, list(cycles), loc="outside upper right", ncols=min(len(cycles), 5))
        if len(names) > _MOST_SERIES:
            note = f"{_MOST_SERIES} of {len(names):,} series."
            figure.supxlabel(note, fontsize="small", color=GREY)

    return Chart("correlograms", "Auto- and cross-correlations", draw, (7.0, 0.8 + 2.0 * n_rows))
