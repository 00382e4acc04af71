"""A recommendation stored in format 1, in the words, tables and figure that it was made with.

Its filter had the smallest worst loss over several models, each fitted by maximum likelihood.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.core.messages import counted
from trendcycle.report.chart import COLOURS, Chart, line_style
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.report.time_axis import time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOSS = "Loss is the root mean squared distance from the oracle's estimate, not from the truth."
# About twice the Monte Carlo error of a band's edge, as a share of its width.
_BORDERLINE = 0.05
# Below these, the models are said to disagree a good deal.
_SIMILAR_SIZE, _SIMILAR_SHAPE = 2 / 3, 0.8


@dataclass(frozen=True)
class Format1View:
    series: str
    # The label of the last date.
    date: str
    frames: Mapping[str, pd.DataFrame]
    choice: Mapping[str, Mapping[str, Any]]
    latest: Mapping[str, float]

    @property
    def _kept(self) -> pd.DataFrame:
        return self.frames["fits"].query("status == 'kept'")

    @property
    def _spec(self) -> str:
        """Enough decimals for the size of the cycle."""
        size = self.frames["cycle"]["cycle"].std()
        return f".{max(0, 2 - int(np.floor(np.log10(3 * size)))) if size > 0 else 2}f"

    def answer(self) -> str:
        history, real_time = (self.choice[use]["label"] for use in ("history", "real time"))
        uses = f"{history} for history and {real_time} in real time"
        if history == real_time:
            uses = f"{history}, for history and in real time"
        return (
            f"For {self.series}, use {uses}. No filter tried has a smaller worst loss over the "
            f"{counted(len(self._kept), 'fitted model')} that the data allow.\n{self._latest_gap()}"
        )

    def explanation(self) -> list[str]:
        return [
            self._disagreement(),
            "The data alone cannot say what the cycle is. All of this holds only if the series "
            "behaves like one of these models, and a model that was not tried could say otherwise.",
        ]

    def _latest_gap(self) -> str:
        history, real_time = (self.choice[use]["label"] for use in ("history", "real time"))
        gap, low, high = (self.latest[key] for key in ("cycle", "low", "high"))
        sign = "not even its sign is known" if low < 0 < high else "the band excludes zero"
        if min(abs(low), abs(high)) < _BORDERLINE * (high - low):
            sign = "whether it differs from zero is borderline"
        spec, last = "+z" + self._spec, self.frames["cycle"]["cycle"].iloc[-1]
        text = (
            f"The gap at {self.date} is {gap:{spec}} by {real_time}, with a 90% band from "
            f"{low:{spec}} to {high:{spec}}: {sign}."
        )
        if history != real_time and not np.isnan(last):
            text += f" The cycle for history, by {history}, ends at {last:{spec}}."
        return text

    def _disagreement(self) -> str:
        kept = self._kept.set_index("model")
        if len(kept) == 1:
            return f"Only {kept.index[0]} is kept, so the band ignores doubt about the model."
        size, gap = kept["sd_cycle"], kept["latest_gap"]
        shape = self.frames["cycle"][kept.index].corr().fillna(0).to_numpy().min()
        similar = size.min() >= _SIMILAR_SIZE * size.max() and shape >= _SIMILAR_SHAPE

        def extremes(x: pd.Series, spec: str) -> str:
            return f"{x.min():{spec}} ({x.idxmin()}) to {x.max():{spec}} ({x.idxmax()})"

        return (
            f"The models {'broadly agree' if similar else 'disagree a good deal'}. Their own "
            f"cycles have standard deviations from {extremes(size, self._spec)}, and the lowest "
            f"correlation between two is {shape:.2f}. They put the latest gap at "
            f"{extremes(gap, '+z' + self._spec)}."
        )

    def tables(self) -> list[Table]:
        return [self._fits(), self._best(), self._check(), self._ranking()]

    def _fits(self) -> Table:
        fits = self.frames["fits"]
        rows = []
        for r in fits.to_dict("records"):
            flags = {
                r["status"]: True,
                "boundary": r["boundary"],
                "not converged": not r["converged"],
            }
            cells = [
                Cell(r["loglik"], spec=".1f"),
                Cell(r["bic"] - fits["bic"].min(), spec=".1f"),
                Cell(r["sd_cycle"], spec=self._spec),
                Cell(r["latest_gap"], spec=self._spec),
                Cell(text=", ".join(name for name, holds in flags.items() if holds)),
            ]
            rows.append(Row(r["model"], list(cells)))
        panel = Panel(
            "", ["log-lik.", "BIC gap", "cycle sd", "latest gap", "status"], rows, "model"
        )
        note = (
            "A BIC gap over 10 rejects a model. A cycle with a half-life over 8 years is too "
            "persistent to be one. An _upper row is its model with the most variable trend that "
            "the data allow. The log-likelihood is given the first two observations."
        )
        return Table("fits", "The fitted models", [panel], [note])

    def _best(self) -> Table:
        ranking, rows = self.frames["ranking"], []
        best = ranking[ranking["rank"] == 1].set_index(["model", "use"])["filter"]
        for model in self._kept["model"]:
            rows.append(Row(model, [Cell(text=best[model, use]) for use in self.choice]))
        panel = Panel("", list(self.choice), rows, "model")
        return Table("best_filters", "The best filter if each model were true", [panel])

    def _check(self) -> Table:
        panels = []
        for use, found in self.frames["check"].groupby("use", sort=False):
            labels = list(
                dict.fromkeys([self.choice[use]["label"], *sorted(found["filter"], reverse=True)])
            )
            rows = []
            for model, scores in found.groupby("model", sort=False):
                by_filter = {
                    r["filter"]: Cell(r["rmse"], r["rmse_mcse"], self._spec)
                    for r in scores.to_dict("records")
                }
                oracle = Cell(scores["oracle_rmse"].iloc[0], spec=self._spec)
                rows.append(Row(f"RMSE, {model}", [*map(by_filter.get, labels), oracle]))
            worst = found.loc[found.groupby("filter")["loss"].idxmax()].set_index("filter")
            losses = (Cell(worst["loss"][x], worst["loss_mcse"][x], self._spec) for x in labels)
            rows.append(Row("Worst loss", [*losses, None]))
            panels.append(Panel(use.capitalize(), [*labels, "oracle"], rows))
        notes = [f"The first column is the choice. {_LOSS} {ERRORS_NOTE}"]
        return Table("check", "The choice, scored on fresh replications", panels, notes)

    def _ranking(self) -> Table:
        models, panels = list(self.frames["fits"]["model"]), []
        for use, found in self.frames["ranking"].groupby("use", sort=False):
            cells = {
                (r["filter"], r["model"]): Cell(
                    r["loss"], r["loss_mcse"], self._spec, strong=r["level_with_best"]
                )
                for r in found.to_dict("records")
            }
            worst = found[found["model"].isin(self._kept["model"])].groupby("filter")["loss"].max()
            rows = [
                Row(label, [Cell(loss, spec=self._spec), *(cells.get((label, m)) for m in models)])
                for label, loss in worst.sort_values(kind="stable").items()
            ]
            panels.append(Panel(use.capitalize(), ["worst", *models], rows, "filter"))
        notes = [
            f"{_LOSS} The worst is over the models kept. Bold is the best under a model, "
            f"or within three paired standard errors of it. {ERRORS_NOTE}"
        ]
        if failed := list(dict.fromkeys(self.frames["ranking"].query("n_failed > 0")["filter"])):
            notes.append(f"Some replications failed for {', '.join(failed)}.")
        return Table("ranking", "Every filter's loss under every model", panels, notes, detail=True)

    def chart(self) -> Chart:
        cycle = self.frames["cycle"]

        def draw(figure: "Figure") -> None:
            draw_on(list(figure.subplots(2, sharex=True, sharey=True)))

        def draw_on(panels: list["Axes"]) -> None:
            top = panels[0]
            x = time_axis(top, cycle.index)
            top.plot(x, cycle["cycle"], label=self.choice["history"]["label"])
            top.fill_between(
                x, cycle["low"], cycle["high"], color=COLOURS[0], alpha=0.2, lw=0, label="90% band"
            )
            latest: dict[str, Any] = {"color": COLOURS[1], "clip_on": False, "zorder": 5}
            top.vlines(x[-1], self.latest["low"], self.latest["high"], linewidth=2, **latest)
            top.plot(
                x[-1], self.latest["cycle"], "o", label="latest gap, real-time choice", **latest
            )
            top.set_title(f"The cycle of {self.series}")
            for bottom in panels[1:]:
                time_axis(bottom, cycle.index)
                for i, model in enumerate(self._kept["model"]):
                    bottom.plot(x, cycle[model], label=model, linewidth=1, **line_style(i))
                bottom.set_title("Each kept model's own cycle")
            for axes in panels:
                axes.axhline(0, color="black", linewidth=0.5)
                axes.legend(
                    loc="upper center",
                    bbox_to_anchor=(0.5, -0.13 if axes is panels[-1] else -0.03),
                    ncols=4,
                )

        caption = "The band is the filter's simulated error at each date, pooled over those models."
        title = "The estimate, and how far the models differ"
        return Chart("cycle", title, draw, (7.0, 5.6), caption, draw_on, (1, 2))
