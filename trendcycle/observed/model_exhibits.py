"""A model's moments beside the data's, as sentences, a table and a figure."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.core.messages import brief, counted
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.model_moments import Simulations
from trendcycle.report.chart import GREY, Chart
from trendcycle.report.colours import filter_colour
from trendcycle.report.cycle_moments import moment_cell, moment_heading, moments_key
from trendcycle.report.names import Names
from trendcycle.report.settings_in_words import settings_sentence
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.words import joined, periods
from trendcycle.user.functions import Wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# By filter, a frame with a row for each series and moment.
Comparison = Mapping[str, pd.DataFrame]

_TITLE = "Business-cycle moments of the data and the model"
_MOST_SERIES = 6
# A range this narrow is that of a moment that is 1 by definition.
_NO_RANGE = 1e-9


def _outside(frame: pd.DataFrame, reference: str) -> pd.Series:
    """Return whether the data lie outside the model's range, for each moment that can."""
    # The reference's correlations with itself only repeat its autocorrelations.
    frame = frame[[name != reference or "corr" not in moment for name, moment in frame.index]]
    free = frame[(frame["q95"] - frame["q05"] > _NO_RANGE) & frame["data"].notna()]
    return (free["data"] < free["q05"]) | (free["data"] > free["q95"])


def findings(comparison: Comparison, names: Names, reference: str) -> list[str]:
    """Return a sentence for each filter on how many of the data's moments the model covers."""
    by_filter = {label: _outside(frame, reference) for label, frame in comparison.items()}
    return [
        f"After {names.filter(label)}, the data lie outside the model's 5% to 95% range in "
        f"{outside.sum()} of {counted(len(outside), 'moment')}."
        for label, outside in by_filter.items()
    ]


def _model_note(wanted: Simulations, length: str) -> str:
    """Return the sentences that say how the model's moments were made."""
    pairs = [f"{brief(column)} is {one}" for column, one in wanted.counterparts.items()]
    model = f"The model in {wanted.model.file.name}" if wanted.model.file else "The model"
    return (
        f"{model} was simulated {counted(wanted.replications, 'time')} for {length} with "
        f"normal shocks (seed {wanted.seed}), and each sample was filtered as the data were. Its "
        f"columns give the mean, with the 5% and 95% quantiles in brackets. In the model, "
        f"{joined(pairs, 12)}."
    )


def comparison_notes(filtered: Filtered, wanted: Simulations, cautions: list[str]) -> list[str]:
    """Return the notes of the table, in words. A caution's remedy is left to the screen."""
    dataset, frequency = filtered.dataset, filtered.dataset.frequency or ""
    notes = [
        _model_note(wanted, f"{len(dataset.frame):,} {periods(frequency)}"),
        *wanted.model.notes,
    ]
    notes += [moments_key(dataset.frame.columns[wanted.reference]), f"{dataset.description}."]
    notes += filtered.prepared.notes
    for label, used in filtered.settings.items():
        settings = {key: [value] for key, value in used.items() if value not in (None, [])}
        built_in = None if isinstance(filtered.filters[label], Wrapped) else label
        if settings:
            notes.append(
                settings_sentence(filtered.names.filter(label), built_in, settings, frequency)
            )
    for caution in (*filtered.cautions, *cautions):
        problem = " ".join(part for part in re.split(r"(?<=[.;]) ", caution) if "=" not in part)
        notes += [f"Caution: {problem.rstrip('.;')}."] if problem else []
    return [*notes, *filtered.trouble_notes()]


def comparison_table(comparison: Comparison, names: Names, notes: list[str]) -> Table:
    """Return panels for each filter, with the moments down them and the series across."""

    def cells(moment: str, row: Any) -> list[Cell | None]:
        data, has_range = moment_cell(moment, row["data"]), row["q95"] - row["q05"] > _NO_RANGE
        spec = moment_cell(moment, row["mean"]).spec
        band = (row["q05"], row["q95"]) if has_range else None
        return [data, Cell(row["mean"], row["mcse"] if has_range else None, spec, band=band)]

    panels = []
    for label, frame in comparison.items():
        series = frame.index.unique("series")
        # Two series fit a page, and a wider panel would be cut between data and model.
        for pair in (series[i : i + 2] for i in range(0, len(series), 2)):
            rows = [
                Row(moment_heading(m), [c for x in pair for c in cells(m, frame.loc[x, m])])
                for m in frame.index.unique("moment")
            ]
            columns = [f"{brief(name)}, {side}" for name in pair for side in ("data", "model")]
            panels.append(Panel(f"Cycles from {names.filter(label)}", columns, rows))
    return Table("moments", _TITLE, panels, notes)


def comparison_chart(comparison: Comparison, names: Names, reference: str) -> Chart:
    """Return a row of panels for each series: its SD, autocorrelations and cross-correlations."""
    index = next(iter(comparison.values())).index
    series, moments = index.unique("series"), index.unique("moment")
    shown = series[:_MOST_SERIES]
    kinds = {
        "sd": ("SD", ""),
        "ac": ("Autocorrelation", "Lag"),
        "corr": (f"Correlation with {reference:.16}", "j, for the series at t + j"),
    }
    groups = {kind: [m for m in moments if m.partition("_")[0] == kind] for kind in kinds}
    groups = {kind: own for kind, own in groups.items() if own}

    def draw(figure: "Figure") -> None:
        widths = [len(own) + 1 for own in groups.values()]
        grid = figure.subplots(len(shown), len(groups), width_ratios=widths, squeeze=False)
        for name, row in zip(shown, grid, strict=True):
            for axes, (kind, own) in zip(row, groups.items(), strict=True):
                _draw_ranges(axes, {k: x.loc[name].loc[own] for k, x in comparison.items()})
                axes.set_ylim((0, 1.1 * axes.get_ylim()[1]) if kind == "sd" else (-1.05, 1.05))
            row[0].set_ylabel(brief(name))
        for top, bottom, kind in zip(grid[0], grid[-1], groups, strict=True):
            top.set_title(kinds[kind][0])
            bottom.set_xlabel(kinds[kind][1])
        _legend(figure, {label: names.filter(label) for label in comparison})
        if len(series) > len(shown):
            figure.supxlabel(f"{len(shown)} of {len(series)} series.", size="small", color=GREY)

    return Chart("moments", _TITLE, draw, (7.0, 1.1 + 1.5 * len(shown)))


def _draw_ranges(axes: "Axes", by_filter: Comparison) -> None:
    width = 0.7 / len(by_filter)
    for number, (label, frame) in enumerate(by_filter.items()):
        x = np.arange(len(frame)) + (number - (len(by_filter) - 1) / 2) * width
        colour, half = filter_colour(label), 0.4 * width
        height = frame["q95"] - frame["q05"]
        axes.bar(x, height, 2 * half, frame["q05"], color=colour, alpha=0.3, linewidth=0)
        axes.hlines(frame["mean"], x - half, x + half, color=colour, linewidth=1.5)
        axes.plot(x, frame["data"], "o", color="black", markersize=3.5, clip_on=False)
    offsets = [moment.partition("_")[2].replace("-", "−") for moment in frame.index]
    axes.set_xticks(range(len(frame)) if any(offsets) else [], offsets if any(offsets) else [])
    axes.set_xlim(-0.6, len(frame) - 0.4)
    axes.grid(axis="x", visible=False)


def _legend(figure: "Figure", names: Mapping[str, str]) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles: list[Any] = [Line2D([], [], color="black", marker="o", markersize=3.5, linestyle="")]
    for colour in map(filter_colour, names):
        handles.append((Patch(color=colour, alpha=0.3, lw=0), Line2D([], [], color=colour, ls="-")))
    labels = ["Data", *(f"Model, {name}" for name in names.values())]
    title = "The model's mean and its 5% to 95% range, beside the data"
    figure.legend(handles, labels, loc="outside upper center", ncols=4, title=title)
