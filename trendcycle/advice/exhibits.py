"""A recommendation's tables and figure."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from trendcycle.advice.choose import closest_column, indicator_columns
from trendcycle.advice.findings import Findings
from trendcycle.advice.gap import MODEL
from trendcycle.observed.indicator_table import SeparateFits
from trendcycle.report.chart import Chart
from trendcycle.report.colours import filter_colour
from trendcycle.report.small_multiples import PHONE_WIDTH
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.time_axis import time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ERRORS = "Monte Carlo standard errors are in parentheses."
_PARAMETERS = {
    "sigma_trend": "shock to the trend's level, sd",
    "sigma_growth": "shock to the trend's growth, sd",
    "sigma_cycle": "shock to the cycle, sd",
    "sigma_noise": "noise, sd",
    "loading": "indicator on the cycle",
    "loading_lag": "indicator on the cycle's lag",
    "sigma_natural": "shock to the indicator's natural level, sd",
    "sigma_indicator": "indicator's own shock, sd",
    "indicator_ar": "indicator's own autocorrelation",
    "sigma_drift": "shock to the natural level's drift, sd",
    "drift_ar": "autocorrelation of that drift",
}


@dataclass(frozen=True)
class AdviceView(Findings):
    def tables(self) -> list[Table]:
        rankings = [self._best(), self._ranking()] if self.manifest["closest"] else []
        return [*self._separate_fits(), self._check(), *rankings, self._fits()]

    def _separate_fits(self) -> list[Table]:
        if not self.manifest.get("simulated_indicator"):
            return []
        paths = {str(name): column.to_numpy() for name, column in self.frames["cycle"].items()}
        columns = indicator_columns(self.indicator_names)
        indicators = {name: paths[column] for name, column in columns.items()}
        fits = SeparateFits(self.manifest["series"], paths, indicators, self.band)
        return [fits.table(MODEL, -1, self.manifest["last_date"], self.spec)]

    def _check(self) -> Table:
        check = self.frames["check"]
        by_use = {use: rows.set_index("filter") for use, rows in check.groupby("use", sort=False)}
        closest = [choice["label"] for choice in self.manifest["closest"].values()]
        model = check["filter"][check["cost"] == 0]
        rows = []
        for label in dict.fromkeys([*model, *closest, *sorted(check["filter"], reverse=True)]):
            cells: list[Cell | None] = [
                Cell(found["rmse"][label], found["rmse_mcse"][label], self.spec)
                if label in found.index
                else None
                for found in by_use.values()
            ]
            rows.append(Row(label, cells))
        for label, key in (("a gap of zero", "zero_rmse"), ("the oracle", "oracle_rmse")):
            rows.append(Row(label, [Cell(x[key].iloc[0], spec=self.spec) for x in by_use.values()]))
        units = ", in percent of trend" if self.in_percent else ""
        sight = "only the series"
        if name := self.manifest.get("simulated_indicator"):
            sight = (
                f"the series and the indicator, as {MODEL} does; the other filters see only the "
                f"series. The model is the fit with {name}"
            )
        note = (
            f"Root mean squared errors{units}. Real time is the last date. The oracle knows the "
            f"model's parameters, and sees {sight}. The simulations have no extreme or "
            f"missing dates. {_ERRORS}"
        )
        title = "The error of the gap, in simulations of the fitted model"
        return Table("check", title, [Panel("", list(by_use), rows, "filter")], [note])

    def _best(self) -> Table:
        cycle, rows = self.frames["cycle"], []
        for use in self.manifest["closest"]:
            own = cycle[closest_column(use)]
            cells: list[Cell | None] = [
                Cell(text=self.label("closest", use)),
                Cell(own.corr(cycle[MODEL]), spec=".2f"),
                Cell(np.sqrt(((own - cycle[MODEL]) ** 2).mean()), spec=self.spec),
                Cell(own.iloc[-1], spec=self.spec) if np.isfinite(own.iloc[-1]) else None,
            ]
            rows.append(Row(use, cells))
        panel = Panel("", ["filter", "correlation", "distance", "last value"], rows, "closest in")
        title = f"The closest standard filters beside {MODEL}, on the series itself"
        note = "Distance is the root mean squared difference between the two cycles."
        return Table("best_filters", title, [panel], [note], detail=True)

    def _ranking(self) -> Table:
        ranking = self.frames["ranking"].query("rank > 0")
        uses = list(dict.fromkeys(ranking["use"]))
        cells = {
            (r["filter"], r["use"]): Cell(
                r["loss"], r["loss_mcse"], self.spec, strong=r["level_with_best"]
            )
            for r in ranking.to_dict("records")
        }
        labels = dict.fromkeys(ranking["filter"])
        rows = [Row(label, [cells.get((label, use)) for use in uses]) for label in labels]
        notes = [
            "Loss is the root mean squared distance from the oracle's estimate, not from the "
            f"truth. Bold is the best, or within three paired standard errors of it. {_ERRORS}",
            *self.manifest["remarks"],
        ]
        if failed := list(dict.fromkeys(ranking.query("n_failed > 0")["filter"])):
            notes.append(f"Some replications failed for {', '.join(failed)}.")
        panel = Panel("", uses, rows, "filter")
        return Table("ranking", "Every standard filter's loss", [panel], notes, detail=True)

    def _fits(self) -> Table:
        process = self.manifest["process"]
        values = {f"cycle on its lag {lag}": x for lag, x in enumerate(process["ar"], 1)}
        values |= {words: process[key] for key, words in _PARAMETERS.items() if key in process}
        rows = [Row(words, [Cell(value, spec="#.3g")]) for words, value in values.items()]
        note = "The centre of the posterior. Sizes are per date, at the sample's mean volatility."
        panel = Panel("", ["value"], rows, "parameter")
        return Table("fits", "The fitted model", [panel], [note], detail=True)

    def chart(self) -> Chart:
        compared = "history" in self.manifest["closest"]

        def draw(figure: "Figure") -> None:
            axes = figure.subplots(2 if compared else 1, sharex=True, sharey=True, squeeze=False)
            draw_on(list(axes[:, 0]), is_narrow=figure.get_figwidth() <= PHONE_WIDTH)

        def draw_on(axes: list["Axes"], is_narrow: bool = False) -> None:
            self._draw_gap(axes[0])
            for lower in axes[1:]:
                self._draw_comparison(lower)
            for panel in axes:
                panel.axhline(0, color="black", linewidth=0.5)
                panel.set_ylabel("Percent of trend" if self.in_percent else "Units of the series")
                # On a phone the legend has no room beside the title, so it goes beneath.
                corner: Any = "lower left" if is_narrow else "lower right"
                anchor = 0 if is_narrow else 1, 1
                panel.legend(loc=corner, bbox_to_anchor=anchor, ncols=2, borderaxespad=0)
                if is_narrow:
                    panel.set_title(textwrap.fill(panel.get_title("left"), 36), pad=20)

        caption = f"The {self.band} band is from {MODEL}, and includes parameter uncertainty."
        size, counts = ((7.0, 5.6), (1, 2)) if compared else ((7.0, 3.2), (1,))
        narrow = PHONE_WIDTH, size[1]
        return Chart("cycle", "The gap and its band", draw, size, caption, draw_on, counts, narrow)

    def _draw_gap(self, axes: "Axes") -> None:
        cycle, latest = self.frames["cycle"], self.manifest["latest"]
        x, colour = time_axis(axes, cycle.index), filter_colour(self.label("choice", "history"))
        axes.plot(x, cycle["cycle"], color=colour, label=self.label("choice", "history"))
        axes.fill_between(
            x, cycle["low"], cycle["high"], color=colour, alpha=0.2, lw=0, label=f"{self.band} band"
        )
        axes.plot(x[-1], latest["cycle"], "o", color=colour, markersize=4, clip_on=False)
        words = f"{self.signed(latest['cycle'])}\n{self.manifest['last_date']}"
        if self.label("choice", "real time") != self.label("choice", "history"):
            words += "\n" + self.label("choice", "real time").replace(" ", "\n")
        place: Any = {"xytext": (7, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(words, (x[-1], latest["cycle"]), color=colour, annotation_clip=False, **place)
        axes.set_title(f"The gap of {self.manifest['series']}")

    def _draw_comparison(self, axes: "Axes") -> None:
        cycle = self.frames["cycle"]
        x = time_axis(axes, cycle.index)
        lines = {MODEL: MODEL, closest_column("history"): self.label("closest", "history")}
        for column, label in lines.items():
            dashes = "-" if column == MODEL else "--"
            axes.plot(x, cycle[column], dashes, color=filter_colour(label), lw=1, label=label)
        axes.set_title("Beside the closest filter")
