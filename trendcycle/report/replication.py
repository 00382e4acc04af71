"""One replayed replication, as a table and a plot."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from trendcycle.report.chart import Chart
from trendcycle.report.colours import GREY, filter_colour
from trendcycle.report.names import Names
from trendcycle.report.small_multiples import PAGE_WIDTH, PHONE_WIDTH
from trendcycle.report.table import Cell, Panel, Row, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DATES_SHOWN = 12


def _splits(frame: pd.DataFrame, names: Names) -> dict[str, pd.DataFrame]:
    groups = frame.groupby([frame["filter"].map(names.filter), "target"], sort=False)
    return {f"{name} ({target})" if target else name: rows for (name, target), rows in groups}


def replication_table(frame: pd.DataFrame, title: str, names: Names) -> Table:
    splits = _splits(frame, names)
    observed = next(iter(splits.values()))["observed"]
    rows = []
    for i in np.unique(np.linspace(0, len(observed) - 1, _DATES_SHOWN).round().astype(int)):
        values = [observed.iloc[i], *(split["cycle"].iloc[i] for split in splits.values())]
        rows.append(Row(str(i + 1), [Cell(value) for value in values]))
    firsts = {name: split.iloc[0] for name, split in splits.items()}
    notes = [f"{name}: {r['status']}: {r['reason']}" for name, r in firsts.items() if r["reason"]]
    panel = Panel("The series and its cycles at some dates", ["observed", *splits], rows, "date")
    return Table("replication", title, [panel], notes)


def replication_chart(frame: pd.DataFrame, title: str, names: Names) -> Chart:
    splits = _splits(frame, names)
    truths = {name: rows for name, rows in splits.items() if rows["filter"].iloc[0] == "truth"}
    estimates = [name for name in splits if name not in truths]
    n_rows = 1 + max(1, len(estimates))

    def draw(figure: "Figure") -> None:
        top, *panels = figure.subplots(n_rows, sharex=True)
        first = next(iter(truths.values()))
        top.plot(first["date"], first["observed"], "-", color=GREY, label="observed")
        top.plot(first["date"], first["trend"], "--", color="black", label="true trend")
        top.set(title=title, ylabel="Level")
        top.legend()
        for axes, name in zip(panels, estimates or [""], strict=True):
            for (label, truth), style in zip(truths.items(), ("-", ":"), strict=False):
                axes.plot(
                    truth["date"], truth["cycle"], style, color=GREY, linewidth=1, label=label
                )
            if name:
                estimate = splits[name]
                colour = filter_colour(estimate["filter"].iloc[0])
                axes.plot(estimate["date"], estimate["cycle"], "-", color=colour)
            failed = name and splits[name]["status"].iloc[0] == "failed"
            axes.set(title=f"{name or 'truth'}{' (failed)' if failed else ''}", ylabel="Cycle")
        panels[-1].set_xlabel("Date")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)

    height = 1.0 + 1.45 * n_rows
    caption = "Each filter's estimate of the cycle, in colour, over the true cycle."
    size, narrow = (PAGE_WIDTH, height), (PHONE_WIDTH, height)
    return Chart("replication", title, draw, size, caption, narrow_size=narrow)
