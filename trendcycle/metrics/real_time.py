"""How wrong the latest estimate is, and how much it is later revised."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.column_stats import column_sums
from trendcycle.metrics.base import Average, Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class RealTime(Metric):
    """The filter is run afresh, estimation included, on each of `vintages` shorter samples, which
    end `spacing` dates apart and at least `hindsight` dates before the whole sample does.

    `rmse_real_time` is the error of ĉ(t | y(1) … y(t)) at those ends and at the last date.
    `rms_revision` is its distance from the whole sample's estimate, at those ends.
    """

    vintages: int = 3
    spacing: int = 8
    hindsight: int = 20

    def check(self) -> None:
        self.require(1 <= self.vintages <= 1000, "vintages", "be from 1 to 1000")
        self.require(self.spacing >= 1, "spacing", "be at least 1")
        self.require(self.hindsight >= 1, "hindsight", "be at least 1")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return {"spacing": round(2 * per_year), "hindsight": round(5 * per_year)}

    @property
    def average(self) -> Average:
        # A mean of roots would depend on the number of vintages.
        return "root_mean_square"

    def _lengths(self, n_obs: int) -> list[int]:
        return [n_obs - self.hindsight - i * self.spacing for i in range(self.vintages)]

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns()
        if context.filter.margins[1]:
            return MetricColumns(
                note=f"Real time does not apply to {context.label}: it has no last value."
            )
        if self._lengths(context.n_obs)[-1] < max(context.filter.min_length, 3):
            return MetricColumns(
                note=f"Real time is left out for {context.label}: n_obs is too short."
            )
        return MetricColumns(("rmse_real_time", "rms_revision"))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        chosen, y, final = trial.context.filter, trial.sample.y, trial.estimate.cycle
        assert chosen is not None
        ends = np.array(self._lengths(len(y))) - 1

        def known_at(t: int) -> Array:
            indicator = trial.sample.indicator
            so_far = None if indicator is None else indicator[: t + 1]
            return chosen.apply(y[: t + 1], so_far).cycle[t]

        first = trial.once(
            (self, id(trial.estimate)), lambda: np.array([*map(known_at, ends), final[-1]])
        )
        return {
            "rmse_real_time": _root_mean_square(first - trial.truth.cycle[[*ends, -1]]),
            "rms_revision": _root_mean_square(first[:-1] - final[ends]),
        }


def _root_mean_square(x: Array) -> Array:
    return np.sqrt(column_sums(x * x) / len(x))
