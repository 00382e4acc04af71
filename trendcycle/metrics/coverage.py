"""How often a filter's confidence or credible band holds the true cycle."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.column_stats import column_sums
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext

_TRIALS = 5


def has_band(context: ScoringContext) -> bool:
    """Say whether the filter gives `cycle_se`, by trying it on a few draws of the process.

    So a user's own filter need not declare it. Its errors are left for the study to report.
    """
    if context.filter is None or context.filter.needs_process:
        return False
    for seed in range(_TRIALS):
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            rng = np.random.default_rng(seed)
            sample = context.process.simulate(rng, (context.n_obs, 1), _normal_shocks)
            if "cycle_se" in context.filter.apply(sample.y, sample.indicator).paths:
                return True
    return False


def _normal_shocks(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    return rng.standard_normal(shape)


@dataclass(frozen=True)
class Coverage(Metric):
    """The share of dates at which the band holds the true cycle, and the band's mean width.

    The band is cycle ± z × cycle_se, with z the normal quantile for `level`. `coverage` and
    `band_width` average over the dates of the window that have a band. `coverage_last` is 1 or 0
    at the last date of the sample, where the estimate is also the real-time one.
    """

    level: float = 0.9

    def check(self) -> None:
        self.require(0 < self.level < 1, "level", "be between 0 and 1, as in 0.9")

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns()
        if not has_band(context):
            return MetricColumns(
                note=f"Coverage does not apply to {context.label}: it has no band."
            )
        if context.filter.margins[1]:
            note = f"coverage_last does not apply to {context.label}: it has no last value."
            return MetricColumns(("coverage", "band_width"), note=note)
        return MetricColumns(
            ("coverage", "coverage_last", "band_width"), optional=("coverage_last",)
        )

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        cycle, span = trial.estimate.cycle, trial.context.span()
        errors = trial.estimate.paths.get("cycle_se", np.full_like(cycle, np.nan))
        if (errors < 0).any():
            raise ValueError("cycle_se is negative")
        half_width = NormalDist().inv_cdf(0.5 + self.level / 2) * errors
        is_given = ~np.isnan(half_width)
        is_inside = (np.abs(cycle - trial.truth.cycle) <= half_width).astype(float)
        n_dates = column_sums(is_given[span].astype(float))
        return {
            "coverage": column_sums(is_inside[span]) / n_dates,
            "coverage_last": np.where(is_given[-1], is_inside[-1], np.nan),
            "band_width": 2 * column_sums(np.where(is_given, half_width, 0.0)[span]) / n_dates,
        }
