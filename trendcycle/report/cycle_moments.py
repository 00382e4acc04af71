"""Business-cycle moments of real series, as a table and as correlograms."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from trendcycle.core.contracts import Array
from trendcycle.data.wording import brief
from trendcycle.metrics.business_cycle import BusinessCycleMoments, correlation
from trendcycle.report.chart import GREY, Chart
from trendcycle.report.table import Cell, Panel, Row, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAGS_DRAWN = range(1, 21)
_MOST_SERIES = 4


def moments_table(
    found: Mapping[str, BusinessCycleMoments],
    names: Sequence[str],
    reference: int,
    lags: Sequence[int],
    shifts: Sequence[int],
    notes: Sequence[str],
) -> Table:
    base = brief(names[reference])
    columns = ["n", "SD", "Rel. SD", *(f"AC({k})" for k in lags), *(f"j={j}" for j in shifts)]

    def row(m: BusinessCycleMoments, j: int) -> Row:
        ratios = (m.relative_sd[j], *m.autocorrelations[:, j], *m.correlations[:, j])
        sd = Cell(m.sd[j], spec=".2f" if m.sd[j] >= 0.1 else ".2g")
        return Row(
            names[j], [Cell(m.n_obs[j], spec=".0f"), sd, *(Cell(r, spec=".2f") for r in ratios)]
        )

    panels = [
        Panel(f"Cycles from {label}", columns, [row(m, j) for j in range(len(names))])
        for label, m in found.items()
    ]
    key = (
        f"Rel. SD is relative to {base}. AC(k) is the autocorrelation at lag k. Under j is the "
        f"correlation of the series at t + j with {base} at t; a peak at j < 0 means that it leads."
    )
    return Table("moments", "Business-cycle moments", panels, [key, *notes])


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
