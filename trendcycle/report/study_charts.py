"""Figures for any study. Most take one small panel per process."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.core.types import Array
from trendcycle.metrics.summary import Z_95
from trendcycle.report.chart import Chart
from trendcycle.report.colours import DASHES, GREY, filter_colour, filter_styles
from trendcycle.report.names import Names
from trendcycle.report.records import Record, distinct, grouped
from trendcycle.report.small_multiples import PAGE_WIDTH, PHONE_WIDTH, SmallMultiples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A filter this many times worse than the best gets the darkest shade.
_WORST_SHADE = 4.0
_HATCHES = dict(zip(DASHES, ("", "////", "....", "xxxx"), strict=True))


def bars(name: str, title: str, records: list[Record], axis: str) -> Chart:
    """A bar per filter in a group per `case`, in a panel per `panel`."""
    labels = distinct(records, "filter")
    cases = distinct(records, "case")
    styles, shown = filter_styles(labels), Names.in_records(records).filters
    # Hatching tells apart the bars that share a colour.
    looks: dict[str, dict[str, Any]] = {
        label: {"facecolor": style["color"], "hatch": _HATCHES[style["linestyle"]]}
        | {"edgecolor": "white", "linewidth": 0}
        for label, style in styles.items()
    }

    def draw_panel(axes: "Axes", panel: str) -> None:
        own = [record for record in records if record["panel"] == panel]
        thickness = 0.8 / len(labels) if cases[1:] else 0.7
        for (label,), found in grouped(own, "filter").items():
            place = labels.index(label)
            offset = (place - (len(labels) - 1) / 2) * thickness if cases[1:] else place
            axes.barh(
                [cases.index(record["case"]) + offset for record in found],
                [record["value"] for record in found],
                thickness,
                xerr=[Z_95 * record["mcse"] for record in found],
                error_kw={"linewidth": 0.8},
                label=shown[label],
                **looks[label],
            )
        names = cases if cases[1:] else list(shown.values())
        for case in (case for case in cases if case not in distinct(own, "case")):
            axes.text(0, cases.index(case), " does not apply", va="center", color=GREY, size=8)
        axes.set_yticks(range(len(names)), names)
        axes.set_ylim(len(names) - 0.5, -0.5)
        # One scale for every panel.
        axes.update_datalim([(r["value"], 0) for r in records if math.isfinite(r["value"])])
        axes.margins(x=0.05)
        axes.grid(False, axis="y")

    legend = {shown[label]: look for label, look in looks.items()}
    height = 0.6 + len(cases) * (0.1 + len(labels) * (0.1 if cases[1:] else 0.2))
    panels = distinct(records, "panel")
    figure = SmallMultiples(panels, draw_panel, axis, "", height, legend if cases[1:] else None)
    return figure.chart(name, title, "Lines are 95% Monte Carlo intervals.")


def heat_map(name: str, title: str, losses: pd.DataFrame) -> Chart:
    """`losses` has a row per process and a column per filter."""
    ratios = losses.div(losses.min(axis=1), axis=0).to_numpy()
    n_rows, n_columns = ratios.shape
    crowded = n_columns > 8

    def draw(axes: "Axes") -> None:
        from matplotlib.colors import LogNorm

        shades = np.clip(ratios, 1, _WORST_SHADE)
        axes.pcolormesh(
            shades, cmap="Blues", norm=LogNorm(1, _WORST_SHADE), edgecolors="white", linewidth=0.5
        )
        for (i, j), ratio in np.ndenumerate(ratios):
            digits = 0 if ratio >= 9.95 else 1 if crowded else 2
            text = "n/a" if math.isnan(ratio) else ">99" if ratio > 99 else f"{ratio:.{digits}f}"
            axes.text(
                j + 0.5,
                i + 0.5,
                text,
                in_layout=False,
                ha="center",
                va="center",
                size=6 if crowded else 9,
                color="white" if ratio > 2.3 else "black",
                weight="bold" if ratio == 1 else "normal",
            )
        size = 7 if crowded else 9
        axes.set_xticks(
            np.arange(n_columns) + 0.5, losses.columns, rotation=90 * (n_columns > 4), size=size
        )
        axes.set_yticks(np.arange(n_rows) + 0.5, losses.index, size=size)
        axes.xaxis.tick_top()
        axes.tick_params(length=0)
        axes.invert_yaxis()
        axes.grid(False)
        axes.spines[:].set_visible(False)

    height = (1.3 if n_columns > 4 else 0.5) + n_rows * (0.19 if crowded else 0.33)
    caption = "Each filter's error over the lowest in its row, which is in bold. Darker is worse."

    def draw_on(panels: list["Axes"]) -> None:
        draw(panels[0])
        panels[0].set_xlabel(f"{title}: error over the lowest in its row")

    return Chart(
        name,
        title,
        lambda figure: draw(figure.subplots()),
        (max(PAGE_WIDTH, 1.5 + 0.2 * n_columns), height),
        caption,
        draw_on,
        narrow_size=(PHONE_WIDTH, height) if n_columns <= 4 else None,
    )


def distributions(name: str, title: str, records: list[Record], axis: str) -> Chart:
    """`records` are of one metric, and have an entry `panel`."""
    labels = distinct(records, "filter")

    def draw_panel(axes: "Axes", panel: str) -> None:
        found = [record for record in records if record["panel"] == panel]
        y = [labels.index(record["filter"]) for record in found]
        colours = [filter_colour(record["filter"]) for record in found]
        for low, high, width in (("q05", "q95", 1), ("q25", "q75", 6)):
            ends = [record[low] for record in found], [record[high] for record in found]
            axes.hlines(y, *ends, colors=colours, linewidth=width)
        medians = [record["median"] for record in found]
        axes.plot(medians, y, "|", color="white", markersize=6, markeredgewidth=1.5)
        axes.set_yticks(range(len(labels)), list(Names.in_records(records).filters.values()))
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.margins(x=0.05)
        place = axes.get_subplotspec()
        axes.tick_params(labelleft=place is None or place.is_first_col())

    height = 0.7 + 0.17 * len(labels)
    figure = SmallMultiples(distinct(records, "panel"), draw_panel, axis, height=height)
    caption = "Across replications: the median, the middle half and the middle 90%."
    return figure.chart(name, title, caption)


def error_by_date(
    errors: Mapping[str, Mapping[str, Array]],
    axes_labels: tuple[str, str],
    caption: str,
    names: Names,
) -> Chart:
    """`errors` are by panel, then by filter."""
    styles = filter_styles(label for panel in errors.values() for label in panel)

    def draw_panel(axes: "Axes", panel: str) -> None:
        for label, rmse in errors[panel].items():
            axes.plot(np.arange(len(rmse)) + 1, rmse, label=names.filter(label), **styles[label])
        axes.set_ylim(bottom=0)

    legend = {names.filter(label): style for label, style in styles.items()}
    figure = SmallMultiples(list(errors), draw_panel, *axes_labels, legend=legend)
    return figure.chart("error_by_date", "Root mean squared error at each date", caption)
