"""A statistic against one swept key, with a line for each filter and value of a second key."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from numbers import Real
from typing import TYPE_CHECKING, Any

from trendcycle.metrics.summary import Z_95
from trendcycle.report.chart import Chart
from trendcycle.report.colours import GREY, filter_styles
from trendcycle.report.names import Names
from trendcycle.report.records import Record, distinct, grouped, value_label, varies
from trendcycle.report.small_multiples import SmallMultiples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of different lengths, so that their pairs do not repeat soon.
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvP*X<"
_LABEL_CHARACTERS_PER_INCH = 11


@dataclass(frozen=True)
class SweepAxes:
    """The swept key along x, the one that parts the lines, and their names in words."""

    key: str
    second: str | None
    xlabel: str
    ylabel: str
    second_label: str


def sweep_chart(name: str, title: str, records: list[Record], shown: SweepAxes) -> Chart:
    """`records` are of one metric, vary in no other key, and have an entry `panel`."""
    key, second = shown.key, shown.second
    values = distinct(records, key)
    is_numeric = all(isinstance(x, Real) and not isinstance(x, bool) for x in values)
    values = sorted(values) if is_numeric else values
    position = {value: value if is_numeric else index for index, value in enumerate(values)}
    styles = filter_styles(distinct(records, "filter"))
    names = Names.in_records(records).filters
    looks = zip(distinct(records, second) if second else (), cycle(_DASHES), cycle(_MARKERS))
    patterns = {value: {"linestyle": dash, "marker": marker} for value, dash, marker in looks}

    def draw_panel(axes: "Axes", panel: str) -> None:
        own = [record for record in records if record["panel"] == panel]
        for (label,), found in grouped(own, "filter").items():
            # A filter that the second key does not move has one line, with no marker.
            parted = second is not None and varies(found, second, [key, second])
            for line in grouped(found, second).values() if second and parted else [found]:
                style: dict[str, Any] = {"marker": "" if second else "o", "label": names[label]}
                style |= styles[label]
                if parted:
                    value = line[0][second]
                    style |= patterns[value] | {
                        "label": f"{names[label]}, {second}={value_label(value)}"
                    }
                    # Dashes are taken, so open markers tell apart filters of one colour.
                    style["markerfacecolor"] = None if styles[label]["linestyle"] == "-" else "w"
                points = sorted({position[r[key]]: r for r in line}.items())
                x, y = [at for at, _ in points], [r["value"] for _, r in points]
                errors = [Z_95 * r["mcse"] for _, r in points]
                axes.errorbar(x, y, errors, markersize=4, elinewidth=0.8, **style)
        _ticks(axes, list(position.values()), list(map(value_label, values)), is_numeric)

    legend = {names[label]: style for label, style in styles.items()}
    for value, pattern in patterns.items():
        entry = f"{shown.second_label}: {value_label(value)}"
        legend[entry] = {"color": GREY, "markersize": 4, **pattern}
    figure = SmallMultiples(
        distinct(records, "panel"), draw_panel, shown.xlabel, shown.ylabel, legend=legend
    )
    caption = "Bars are 95% Monte Carlo intervals."
    if second:
        caption += f" A line without markers does not depend on {second}."
    return figure.chart(name, title, caption)


def _ticks(axes: "Axes", positions: Sequence[float], labels: list[str], is_numeric: bool) -> None:
    """A tick at every swept value, and a label at as many as there is room for."""
    is_geometric = is_numeric and 0 < 10 * positions[0] < positions[-1] and _bunch(positions)
    if is_geometric:
        axes.set_xscale("log")
        axes.minorticks_off()
    axes.margins(x=0.06)
    inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    places = [math.log(x) for x in positions] if is_geometric else list(positions)
    per_unit = _LABEL_CHARACTERS_PER_INCH * inches / ((places[-1] - places[0]) or 1)

    def spaced(room: float) -> list[str]:
        shown, last = [], -math.inf
        for place, label in zip(places, labels, strict=True):
            fits = (place - last) * per_unit >= room
            shown.append(label if fits else "")
            last = place if fits else last
        return shown

    if all(spaced(max(map(len, labels)) + 0.5)):
        axes.set_xticks(positions, labels)
    else:
        axes.set_xticks(positions, spaced(2.6), rotation=45, ha="right", rotation_mode="anchor")


def _bunch(positions: Sequence[float]) -> bool:
    """Whether the values bunch at the low end, as an evenly spaced range does not."""
    return positions[-1] - positions[-2] > 1.5 * (positions[1] - positions[0])
