"""The figure of a decomposition: the series with its trends, and the gaps."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief
from trendcycle.core.types import Array
from trendcycle.data.dates.bounds import rows_covered
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.gap_units import gap_text, gap_units, in_data_units
from trendcycle.observed.latest import MOST_UNITS
from trendcycle.observed.outlook import Outlook
from trendcycle.report.chart import Chart
from trendcycle.report.colours import GREY, filter_styles
from trendcycle.report.time_axis import RECESSIONS_NOTE, is_dated, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With more series than this, a figure has a grid of their gaps and no levels.
MOST_SERIES = 6
# A level that grows more than this is drawn on a ratio scale, on which equal gaps look equal.
_LARGEST_ON_A_PLAIN_SCALE = 3.0
# Between two labels, in points.
_LABEL_SPACING = 10.0
_TITLE_CHARACTERS_PER_INCH = 10


@dataclass(frozen=True)
class View:
    """What to show. Nothing here changes an estimate."""

    recessions: bool = False
    title: str | None = None
    gap_only: bool = False
    start: str | None = None
    end: str | None = None


def decomposition_chart(filtered: Filtered, outlook: Outlook, view: View) -> Chart:
    painter = _Painter(filtered, outlook, view, _rows_shown(filtered, outlook, view))
    frame = filtered.dataset.frame
    failed = set.intersection(*(set(split.failures) for split in filtered.splits.values()))
    fitted = [j for j in range(frame.shape[1]) if j not in failed][:MOST_UNITS]
    is_grid = len(fitted) > MOST_SERIES
    across = math.ceil(math.sqrt(0.6 * len(fitted)))
    down = math.ceil(len(fitted) / across)
    notes = _notes(filtered, outlook, view, len(fitted))

    def paint(panels: Sequence["Axes"]) -> dict[str, Any]:
        """Draw on the panels, and return the legend's lines by label."""
        shown = fitted if len(panels) == len(fitted) else fitted[:MOST_SERIES]
        has_levels = len(panels) > len(shown)
        for place, j in enumerate(shown):
            if has_levels:
                painter.levels(panels[2 * place], j)
            painter.gaps(panels[2 * place + 1 if has_levels else place], j, has_levels)
        lines, labels = panels[0].get_legend_handles_labels()
        return dict(zip(labels, lines, strict=True))

    def add_panels(figure: "Figure") -> list["Axes"]:
        if is_grid:
            return [figure.add_subplot(down, across, place + 1) for place in range(len(fitted))]
        shape = (len(fitted), 1) if view.gap_only else (len(fitted), 2)
        return list(np.ravel(figure.subplots(*((2, 1) if shape == (1, 2) else shape), sharex=True)))

    def draw(figure: "Figure") -> None:
        panels = add_panels(figure)
        lines = paint(panels)
        if is_grid and len({axes.get_ylabel() for axes in panels}) == 1:
            figure.supylabel(panels[0].get_ylabel().replace("\n", " "), fontsize="medium")
            for axes in panels:
                axes.set_ylabel("")
        # Beneath the panels, as a title takes the top.
        legend = figure.legend(
            lines.values(), lines, loc="outside lower center", ncols=min(len(lines), 5)
        )
        if notes:
            legend.set_title(textwrap.fill(" ".join(notes), 120))
            legend.get_title().set(color=GREY, fontsize="small")
        if view.title:
            # Matplotlib's own wrapping would read a title with dollar signs as a formula.
            width = int(_TITLE_CHARACTERS_PER_INCH * figure.get_figwidth())
            title = "\n".join(textwrap.fill(line, width) for line in view.title.splitlines())
            figure.suptitle(title, x=0.01, ha="left", fontweight="bold")

    def draw_on(panels: list["Axes"]) -> None:
        paint(panels)
        panels[0].legend(title=f"Bands are {filtered.band}" if filtered.has_bands else None)
        if view.title:
            panels[0].set_title(view.title)

    size = (7.0, 3.6 if view.gap_only else 5.6)
    if is_grid:
        size = (3.3 * across, 0.9 + 1.7 * down)
    elif len(fitted) > 1:
        size = (7.0 if view.gap_only else 9.0, 1.1 + 1.8 * len(fitted))
    few = len(fitted[:MOST_SERIES])
    n_axes = (len(fitted), few) if view.gap_only else (len(fitted), few, 2 * few)
    return Chart("decomposition", "Trends and cycles", draw, size, draw_on=draw_on, n_axes=n_axes)


def _notes(filtered: Filtered, outlook: Outlook, view: View, n_shown: int) -> list[str]:
    frame, band, notes = filtered.dataset.frame, filtered.band, []
    if view.recessions and is_dated(frame.index):
        notes.append(RECESSIONS_NOTE)
    if filtered.has_bands:
        notes.append(f"Bands are {band}: ± {band.reach:.2f} standard errors.")
        notes += filtered.band_notes(filtered.splits)
    if outlook.trends and not view.gap_only and n_shown <= MOST_SERIES:
        notes.append("Dotted lines are forecasts.")
    if n_shown < frame.shape[1]:
        notes.append(f"{n_shown} of {frame.shape[1]:,} series are shown.")
    return notes


def _rows_shown(filtered: Filtered, outlook: Outlook, view: View) -> slice:
    dataset, index = filtered.dataset, outlook.index
    start, stop = 0, len(index)
    if view.start is not None:
        start = rows_covered(
            index, dataset.frequency, dataset.date_order, view.start, "plot_start"
        )[0]
    if view.end is not None:
        stop = rows_covered(index, dataset.frequency, dataset.date_order, view.end, "plot_end")[1]
    if start + 1 >= min(stop, len(dataset.frame)):
        dates = f"{date_label(index, 0)} to {date_label(dataset.frame.index, -1)}"
        key = "plot_start" if start else "plot_end"
        raise SettingError(key, f"leaves fewer than two dates to show; the data run from {dates}")
    return slice(start, stop)


@dataclass(frozen=True)
class _Painter:
    filtered: Filtered
    outlook: Outlook
    view: View
    rows: slice

    def _column(self, values: Array, j: int) -> Array:
        return self.outlook.padded(values[:, [j]])[self.rows, 0]

    def levels(self, axes: "Axes", j: int) -> None:
        frame, logged = self.filtered.dataset.frame, self.filtered.dataset.is_logged(j)
        x = time_axis(axes, self.outlook.index[self.rows], self.view.recessions)
        observed = in_data_units(self._column(frame.to_numpy(), j), logged)
        axes.plot(x, observed, "-", color=GREY, linewidth=0.9, label="observed")
        for label, style in filter_styles(self.filtered.splits).items():
            trend = self._column(self.filtered.splits[label].trend, j)
            axes.plot(
                x, in_data_units(trend, logged), label=self.filtered.names.filter(label), **style
            )
            if label in self.outlook.trends:
                ahead = self._column(self.outlook.trends[label], j)
                margin = self.filtered.band.reach * self._column(self.outlook.errors[label], j)
                low, high = (in_data_units(ahead + side * margin, logged) for side in (-1, 1))
                axes.fill_between(x, low, high, color=style["color"], alpha=0.15, linewidth=0)
                # From the last estimate, so that one date ahead is a line too.
                joined = np.where(np.roll(np.isfinite(ahead), -1), np.fmax(trend, ahead), ahead)
                axes.plot(x, in_data_units(joined, logged), ":", color=style["color"])
        lowest, highest = np.fmin.reduce(observed), np.fmax.reduce(observed)
        is_ratio = logged and highest > _LARGEST_ON_A_PLAIN_SCALE * lowest
        if is_ratio:
            _ratio_scale(axes, highest / lowest)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.set_title(f"{brief(frame.columns[j])} and its trend")
        axes.set_ylabel("Level, on a ratio scale" if is_ratio else "Level")

    def gaps(self, axes: "Axes", j: int, with_forecasts: bool) -> None:
        frame, logged = self.filtered.dataset.frame, self.filtered.dataset.is_logged(j)
        index = self.outlook.index[self.rows]
        n_shown = len(index) if with_forecasts else len(frame.index[self.rows])
        x = time_axis(axes, index[:n_shown], self.view.recessions)
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
        ends = []
        for label, style in filter_styles(self.filtered.splits).items():
            split, colour = self.filtered.splits[label], style["color"]
            cycle = self._column(split.cycle, j)[:n_shown]
            axes.plot(x, cycle, label=self.filtered.names.filter(label), **style)
            if "cycle_se" in split.paths:
                margin = (
                    self.filtered.band.reach * self._column(split.paths["cycle_se"], j)[:n_shown]
                )
                axes.fill_between(x, cycle - margin, cycle + margin, color=colour, alpha=0.15, lw=0)
            for row in np.flatnonzero(np.isfinite(cycle))[-1:]:
                ends.append(
                    (row, cycle[row], gap_text(cycle[row], split.cycle[:, j], logged), colour)
                )
        last = max((row for row, *_ in ends), default=0)
        points = [
            (x[row], value, f"{text} in {date_label(index, row)}" if row < last else text, colour)
            for row, value, text, colour in ends
        ]
        label_ends(axes, points, date_label(index, last))
        axes.set_title(f"Cycle of {brief(frame.columns[j])}")
        axes.set_ylabel(gap_units(logged).replace(", in", ",\nin"))


def _ratio_scale(axes: "Axes", ratio: float) -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    axes.set_yscale("log")
    steps = (1, 2, 3, 5, 7) if ratio < 8 else (1, 2, 5) if ratio < 300 else (1,)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_minor_locator(NullLocator())


def label_ends(axes: "Axes", points: list[tuple[float, float, str, str]], heading: str) -> None:
    """Mark each (x, y, text, colour), and list the texts in the right margin in order of height."""
    if not points:
        return
    ordered = sorted(points, key=lambda point: -point[1])
    low, high = axes.get_ylim()
    middle = float(np.clip((np.median([y for _, y, *_ in points]) - low) / (high - low), 0.2, 0.8))
    for x, y, _, colour in ordered:
        axes.annotate("●", (x, y), color=colour, fontsize=6, ha="center", va="center_baseline")
    lines = [(heading, GREY), *((text, colour) for *_, text, colour in ordered)]
    for place, (text, colour) in enumerate(lines):
        axes.annotate(
            text,
            (1, middle),
            (6, _LABEL_SPACING * ((len(points) + 1) / 2 - place)),
            xycoords="axes fraction",
            textcoords="offset points",
            color=colour,
            va="center",
            fontweight="bold" if place else "normal",
        )
