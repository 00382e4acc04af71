"""A figure of small panels that share a legend, in one column on a phone."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from trendcycle.report.chart import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PAGE_WIDTH, PHONE_WIDTH = 7.0, 3.7
_LEGEND_LINE = 0.2
_TITLE_CHARACTERS_PER_INCH = 14


@dataclass(frozen=True)
class SmallMultiples:
    panels: Sequence[str]
    draw_panel: Callable[["Axes", str], None]
    xlabel: str
    ylabel: str = ""
    # Of one panel, in inches.
    height: float = 2.1
    # Keywords of a line, or of a bar with a `facecolor`, for each entry of the legend.
    legend: dict[str, dict[str, Any]] | None = None

    def chart(self, name: str, title: str, caption: str) -> Chart:
        wide, narrow = ((width, self._total_height(width)) for width in (PAGE_WIDTH, PHONE_WIDTH))
        counts = (1, len(self.panels))
        return Chart(name, title, self._draw, wide, caption, self._draw_on, counts, narrow)

    def _across(self, width: float) -> int:
        if width <= PHONE_WIDTH:
            return 1
        return 2 if len(self.panels) == 4 else min(len(self.panels), 3)

    def _legend_columns(self, width: float) -> int:
        longest = max(map(len, self.legend or [""]))
        return max(1, int(width / (0.65 + 0.068 * longest)))

    def _total_height(self, width: float) -> float:
        legend = _LEGEND_LINE * math.ceil(len(self.legend or ()) / self._legend_columns(width))
        height = self.height if self.panels[1:] else max(self.height, min(1.4 * self.height, 2.8))
        return 0.5 + legend + height * math.ceil(len(self.panels) / self._across(width))

    def _draw(self, figure: "Figure") -> None:
        width = figure.get_figwidth()
        across, count = self._across(width), len(self.panels)
        for index, panel in enumerate(self.panels):
            axes = figure.add_subplot(math.ceil(count / across), across, index + 1)
            room = int(_TITLE_CHARACTERS_PER_INCH * (width / across - 0.4))
            axes.set_title(textwrap.fill(panel, room), size=9)
            self.draw_panel(axes, panel)
            if index % across == 0:
                axes.set_ylabel(textwrap.fill(self.ylabel, 24), size=8.5)
        figure.supxlabel(textwrap.fill(self.xlabel, int(14 * width)), size=9)
        if self.legend:
            columns = self._legend_columns(width)
            figure.legend(handles=self._handles(), loc="outside upper left", ncols=columns)

    def _draw_on(self, panels: list["Axes"]) -> None:
        for axes, panel in zip(panels, self.panels, strict=False):
            self.draw_panel(axes, panel)
            axes.set(title=panel, xlabel=self.xlabel, ylabel=self.ylabel)
        if self.legend:
            panels[0].legend(handles=self._handles())

    def _handles(self) -> list[Any]:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        return [
            Patch(label=label, **style)
            if "facecolor" in style
            else Line2D([], [], label=label, **style)
            for label, style in (self.legend or {}).items()
        ]
