"""The picture of the race: the best-known filters, under both meanings of the cycle."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.papers.horse_race.families import FAMILIES, family
from trendcycle.report.chart import Chart
from trendcycle.report.colours import GREY
from trendcycle.store.losses import ORACLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# By label in the race: what it is, and how the command line names it.
_FILTERS = {
    "hp": ("Hodrick-Prescott", "hp"),
    "hp_25600": ("HP, smoother trend", "hp lamb=25600"),
    "bk": ("Baxter-King", "bk"),
    "cf": ("Christiano-Fitzgerald", "cf"),
    "hamilton": ("Hamilton", "hamilton"),
    "kmw_2025": ("Kamber-Morley-Wong", "kmw_2025"),
    "rotemberg": ("Rotemberg", "rotemberg"),
    "clark": ("Clark's model", "clark"),
    "uc_bayes": ("Bayesian model", "uc_bayes"),
    "zero": ("A guess of zero", ""),
}
_TITLE = "Which filter finds the true cycle? Lighter is better"
_TITLES = {
    "components": "Cycle = series less its true trend",
    "forecast": "Cycle = two-year forecast error",
}
# Families that share one row, and what stands in place of a name.
_AVERAGED = {"Rotemberg": ("Smooth trends", "rotemberg"), "Stress": ("Stress tests", "stress")}
_DARKEST = 3.0
_NAME: dict[str, Any] = {"color": GREY, "family": "monospace", "size": 8.5}


def race_heat_map(summary: pd.DataFrame, config: dict[str, Any]) -> Chart:
    ratios = ratios_to_best(summary, config)
    n_filters = len(set(config["filters"]) - set(ORACLES))
    note = (
        f"Each cell is a filter's root mean squared error over the lowest of all {n_filters} "
        "filters that were raced. A box marks the best of those shown.\n"
        f"From {config['replications']} samples of {config['n_obs']} quarters, away from their "
        "ends. Grey names work as dgp=NAME and filters=NAME, and lamb as filters.hp.lamb.\n"
        "* hp_model is a process of experiment=horse_race; the stress tests are experiment=stress."
    )

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, len(_TITLES))
        for axes, (target, title) in zip(panels, _TITLES.items(), strict=True):
            mesh = _draw_panel(axes, ratios[target])
            axes.set_title(f"{title}\ntargets={target}", size=10.5, linespacing=1.4)
        for row, (words, name) in enumerate(ratios.index):
            place = {"xy": (0, row + 0.5), "textcoords": "offset points", "va": "center"}
            panels[0].annotate(words, xytext=(-232, 0), size=9.5, **place)
            panels[0].annotate(name, xytext=(-5, 0), ha="right", **_NAME, **place)
        panels[0].annotate(
            "Simulated process", (0, 0), (-232, 7), textcoords="offset points", weight="bold"
        )
        figure.suptitle(_TITLE, x=0.005, ha="left", size=13, weight="bold")
        key = figure.colorbar(mesh, ax=panels, extend="max", shrink=0.8, aspect=25, pad=0.015)
        key.set_ticks([1, 1.5, 2, _DARKEST], labels=["1, best", "1.5", "2", f"{_DARKEST:g}"])
        key.minorticks_off()
        key.set_label("Error over the best filter's")
        figure.supxlabel(note, x=0.005, ha="left", size=8.5)

    return Chart("heat_map", _TITLE, draw, (10.4, 7.3))


def ratios_to_best(summary: pd.DataFrame, config: dict[str, Any]) -> pd.DataFrame:
    """Rows are the picture's, by words and name; columns are by target and filter."""
    scores = summary[(summary["metric"] == "rmse_cycle") & ~summary["filter"].isin(ORACLES)]
    best = scores.groupby(["dgp", "target"])["value"].transform("min")
    scores = scores.assign(log=np.log(scores["value"] / best))
    logs = scores.pivot_table("log", "dgp", ["target", "filter"])
    logs = logs.reindex(columns=pd.MultiIndex.from_product([list(_TITLES), list(_FILTERS)]))
    single: dict[tuple[str, str], pd.Series] = {}
    averaged = {}
    for key, processes in FAMILIES.items():
        labels = [label for label in config["dgp"] if family(label, config) == key]
        if key in _AVERAGED and labels:
            words, name = _AVERAGED[key]
            averaged[f"{words}, mean of {len(labels)}", _marked(name)] = logs.loc[labels].mean()
        else:
            single |= {(processes[x], _marked(x)): logs.loc[x] for x in labels if x in processes}
    return pd.DataFrame(single | averaged).T.map(math.exp)


def _marked(name: str) -> str:
    return f"{name}*" if name in ("hp_model", "stress") else name


def _draw_panel(axes: "Axes", ratios: pd.DataFrame) -> Any:
    from matplotlib.colors import LogNorm
    from matplotlib.patches import Rectangle

    values = ratios.to_numpy()
    mesh = axes.pcolormesh(
        values, cmap="YlGnBu", norm=LogNorm(1, _DARKEST), edgecolors="white", linewidth=0.5
    )
    for (i, j), ratio in np.ndenumerate(values):
        if math.isnan(ratio):
            continue
        is_best = ratio == np.nanmin(values[i])
        axes.text(
            j + 0.5,
            i + 0.5,
            f"{ratio:.1f}" if ratio < 9.95 else f"{ratio:.0f}",
            ha="center",
            va="center",
            color="white" if ratio > 1.85 else "black",
            weight="bold" if is_best else "normal",
        )
        if is_best:
            axes.add_patch(Rectangle((j + 0.05, i + 0.05), 0.9, 0.9, fill=False, linewidth=1.2))
    for i in np.flatnonzero(np.isnan(values).all(axis=1)):
        middle = (len(_FILTERS) / 2, i + 0.5)
        axes.text(*middle, "has no such cycle", ha="center", va="center", color=GREY)
    for j, (words, name) in enumerate(_FILTERS.values()):
        place: dict[str, Any] = {
            "xy": (j + 0.5, len(values)),
            "textcoords": "offset points",
            "va": "top",
        }
        axes.annotate(words, xytext=(0, -4), rotation=90, ha="right", **place)
        axes.annotate(name, xytext=(1, -4), rotation=90, ha="left", **_NAME, **place)
    axes.invert_yaxis()
    axes.set_axis_off()
    return mesh
