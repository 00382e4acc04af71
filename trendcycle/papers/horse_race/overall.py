"""The overall ranking: each filter's RMSE over the best one's, with one vote to a family."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array
from trendcycle.metrics.ranking import relative_influence
from trendcycle.papers.horse_race.contests import RaceContest, process_of
from trendcycle.papers.horse_race.families import FAMILIES, OTHER, family
from trendcycle.report.table import Cell, Panel, Row

NOTE = (
    "1 is the best filter on every process. A family's column is the geometric mean over its "
    "processes, and all is the geometric mean of those columns, so that each family counts once. "
    "worst is the highest ratio on any process, and places are the best and the worst place that "
    "the filter takes when any one family is left out."
)


@dataclass(frozen=True)
class _LogRatio:
    value: float
    # Of each replication on the value; None if there are too few, or they cannot be paired.
    pulls: Array | None

    @property
    def cell(self) -> Cell:
        if math.isnan(self.value):
            return Cell(text="n/a")
        ratio, pulls = math.exp(self.value), self.pulls
        error = None if pulls is None else ratio * float(pulls.std(ddof=1)) / pulls.size**0.5
        return Cell(ratio, error, ".2f")


def _log_ratio(label: str, contest: RaceContest) -> _LogRatio:
    ours, best = next((p for p in contest.ranked if p.label == label), None), contest.ranked[0]
    if ours is None or best.value == 0 or not contest.has_common_dates:
        return _LogRatio(math.nan, None)
    ratio, own, least = math.log(ours.value / best.value), ours.replications(), best.replications()
    if own is None or least is None or own.size < 2:
        return _LogRatio(ratio, None)
    return _LogRatio(
        ratio, relative_influence(own, ours.kind) - relative_influence(least, ours.kind)
    )


def _mean(ratios: list[_LogRatio]) -> _LogRatio:
    pulls = [ratio.pulls for ratio in ratios if ratio.pulls is not None]
    paired = len(pulls) == len(ratios) and len({pull.size for pull in pulls}) == 1
    value = float(np.mean([ratio.value for ratio in ratios]))
    return _LogRatio(value, np.mean(pulls, axis=0) if paired else None)


def _places_without_one(logs: Array) -> list[Cell]:
    """`logs` has a row for each filter and a column for each family."""
    others = logs.sum(axis=1, keepdims=True) - logs
    places = 1 + (others[None] < others[:, None]).sum(axis=1)
    cells = []
    for row, own in zip(others, places, strict=True):
        span = f"{own.min()} to {own.max()}" if own.min() < own.max() else str(own.min())
        cells.append(Cell(text="n/a" if np.isnan(row).any() else span))
    return cells


def overall_panel(
    title: str, labels: list[str], race: list[RaceContest], config: dict[str, Any]
) -> Panel:
    """For the contests of one target and use; the best filter comes first."""
    groups = {
        key: [c for c in race if family(process_of(c), config) == key] for key in (*FAMILIES, OTHER)
    }
    groups = {key: group for key, group in groups.items() if group}
    # Contest by contest, so that the replications of each one's best filter are read once.
    by_family = [
        [{label: _log_ratio(label, contest) for label in labels} for contest in group]
        for group in groups.values()
    ]
    means, worst = [], []
    for label in labels:
        ratios = [[by_label[label] for by_label in group] for group in by_family]
        means.append([_mean(group) for group in ratios])
        worst.append(_LogRatio(np.max([x.value for group in ratios for x in group]), None).cell)
    logs = np.array([[mean.value for mean in row] for row in means])
    columns = {
        "all": [_mean(row).cell for row in means],
        **{key: [row[i].cell for row in means] for i, key in enumerate(groups)},
        "worst": worst,
    }
    if len(groups) > 1:
        columns["places"] = _places_without_one(logs)
    order = np.argsort(logs.sum(axis=1), kind="stable")
    rows = [Row(labels[i], [cells[i] for cells in columns.values()]) for i in order]
    return Panel(title, list(columns), rows)
