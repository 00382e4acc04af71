"""The change of a gap between two vintages, in words, as a table and as a figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from trendcycle.core.messages import brief, counted
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.change import PARTS, Change
from trendcycle.observed.gap_units import decimals, gap_units
from trendcycle.report.chart import Chart
from trendcycle.report.colours import COLOURS, GREY, filter_styles
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.time_axis import RECESSIONS_NOTE, is_dated, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CHANGE_NOTE = (
    "The effect of revised data is the change that today's values make on the previous "
    "vintage's dates. That of new data is the rest. They add up exactly before rounding."
)
_DATES_IN_TABLE = 6
# More bars than this are too thin to read.
_DATES_IN_FIGURE = 40
_EFFECTS = {"revised_data": ("revised data", COLOURS[1]), "new_data": ("new data", COLOURS[2])}


def _spec(change: Change, label: str) -> str:
    places = decimals(change.final.splits[label].cycle[:, 0], 3)
    return f".{max(places, 2) if change.final.dataset.is_logged() else places}f"


def change_findings(change: Change) -> list[str]:
    """Return a paragraph for each filter on the last date that both vintages cover."""
    final, sentences = change.final, []
    index, is_logged = final.dataset.frame.index, final.dataset.is_logged()
    percent, points = ("%", " points") if is_logged else ("", "")
    for label, parts in change.parts.items():
        spec, cycle = f"+z,{_spec(change, label)}", final.splits[label].cycle[:, 0]
        row = int(parts.dropna().index[-1])
        previous, revised, new, current = parts.loc[row].tolist()
        news = counted(change.n_new, "new observation") if change.n_new else "new data"
        text = (
            f"By {final.names.filter(label)}, the gap in {date_label(index, row)} has gone from "
            f"{previous:{spec}}{percent} to {current:{spec}}{percent}. Of that change of "
            f"{current - previous:{spec}}{points}, {revised:{spec}} comes from revised data and "
            f"{new:{spec}} from {news}."
        )
        if (last := int(np.flatnonzero(~np.isnan(cycle))[-1])) > row:
            text += f" The gap in {date_label(index, last)} is {cycle[last]:{spec}}{percent}."
        sentences.append(text)
    return sentences


def change_table(change: Change) -> Table:
    final, panels = change.final, []
    for label, parts in change.parts.items():
        shown, spec = parts.dropna().tail(_DATES_IN_TABLE), _spec(change, label)
        rows = [
            Row(date_label(final.dataset.frame.index, row), [Cell(x, spec=spec) for x in values])
            for row, *values in shown.itertuples()
        ]
        headings = [name.replace("_", " ") for name in PARTS]
        panels.append(Panel("", headings, rows, final.names.filter(label)))
    notes = [f"{gap_units(final.dataset.is_logged())}.", CHANGE_NOTE]
    return Table("change", "Why the gap changed", panels, notes)


def change_frame(change: Change) -> pd.DataFrame:
    """Return the parts in long form, after the columns date and filter."""
    index, frames = change.final.dataset.frame.index, []
    for label, parts in change.parts.items():
        keys = pd.DataFrame({"date": index[parts.index], "filter": label}, parts.index)
        frames.append(keys.join(parts))
    return pd.concat(frames, ignore_index=True)


def change_chart(change: Change, recessions: bool) -> Chart:
    """Draw both vintages' gaps above the parts of their difference."""
    final, labels = change.final, list(change.parts)
    compared = change.parts[labels[0]].index
    start = compared[0] if change.has_start else compared[-_DATES_IN_FIGURE:][0]
    stop = min(compared[-1] + 1 + change.n_new, len(final.dataset.frame))
    index, styles = final.dataset.frame.index[start:stop], filter_styles(labels)
    is_logged, series = final.dataset.is_logged(), brief(final.dataset.frame.columns[0])

    def gaps(axes: "Axes", label: str) -> None:
        x, parts = time_axis(axes, index, recessions), change.parts[label]
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
        previous = parts["previous"].reindex(range(start, stop))
        axes.plot(x, previous, "--", color=GREY, label="previous")
        current = final.splits[label].cycle[start:stop, 0]
        axes.plot(x, current, "-", color=styles[label]["color"], label="current")
        axes.set_title(f"Cycle of {series} by {final.names.filter(label)}")
        axes.set_ylabel(gap_units(is_logged).replace(", in", ",\nin"))
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)

    def effects(axes: "Axes", label: str) -> None:
        x = time_axis(axes, index, recessions)
        parts = change.parts[label].reindex(range(start, stop))
        width = 0.8 * np.median(np.diff(x)) if len(x) > 1 else 0.8
        revised, new = (parts[name].fillna(0).to_numpy() for name in _EFFECTS)
        # Effects of one sign are stacked, and those of opposite signs each start from zero.
        bases = np.zeros(len(x)), np.where(revised * new > 0, revised, 0.0)
        for (words, colour), size, base in zip(
            _EFFECTS.values(), (revised, new), bases, strict=True
        ):
            axes.bar(x, size, width, base, color=colour, label=words)
        axes.plot(x, parts["current"] - parts["previous"], "k.", markersize=4, label="change")
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
        axes.use_sticky_edges = False
        axes.set_xlim(x[0] - width, x[-1] + width)
        axes.set_title("Why it changed")
        axes.set_ylabel("Percentage points" if is_logged else "In the data's units")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)

    def draw_on(panels: list["Axes"]) -> None:
        painters = (gaps, effects) if len(panels) > len(labels) else (effects,)
        jobs = [(paint, label) for label in labels for paint in painters]
        for axes, (paint, label) in zip(panels, jobs, strict=True):
            paint(axes, label)

    def draw(figure: "Figure") -> None:
        draw_on(list(figure.subplots(2 * len(labels), sharex=True)))
        if recessions and is_dated(index):
            figure.supxlabel(RECESSIONS_NOTE, fontsize="small", color=GREY)

    size, counts = (7.0, 0.6 + 4.4 * len(labels)), (len(labels), 2 * len(labels))
    return Chart("change", "Why the gap changed", draw, size, draw_on=draw_on, n_axes=counts)
