"""A filter's error as a multiple of the least that is possible."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.process import Process
from trendcycle.core.types import Array, Target
from trendcycle.kernels.column_stats import comoments
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext

# An error below this share of the cycle's size is rounding.
_EXACT = 1e-5


@dataclass(frozen=True)
class Efficiency(Metric):
    """RMSE over the oracle's RMSE on the same replication and dates."""

    oracle: str = "oracle"

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None or context.label == self.oracle:
            return MetricColumns()
        if self.oracle not in context.filters:
            return MetricColumns(
                note=f"rmse_over_oracle is left out where {self.oracle} does not run."
            )
        oracle, window = context.filters[self.oracle], (context.window.start, context.window.stop)
        if _is_exact(oracle, context.process, context.n_obs, context.target, window):
            return MetricColumns(
                note="rmse_over_oracle is left out where the oracle makes no error."
            )
        return MetricColumns(("rmse_over_oracle",), rivals=(self.oracle,))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        span = trial.context.span(self.oracle)
        splits = (trial.estimate, trial.rivals[self.oracle])
        ours, least = (comoments(s.cycle[span], trial.truth.cycle[span]).rmse for s in splits)
        return {"rmse_over_oracle": ours / least}


@lru_cache(maxsize=256)
def _is_exact(
    oracle: Filter, process: Process, n_obs: int, target: Target, window: tuple[int, int]
) -> bool:
    """As with a deterministic trend. An error that can be made shows in any draw."""
    sample = process.simulate(np.random.default_rng(0), (n_obs, 4), lambda r, s: r.normal(size=s))
    true = sample.truths[target].cycle[slice(*window)]
    estimate = oracle.given(process, n_obs, target)(sample.y).cycle[slice(*window)]
    return bool(np.nanmax(np.abs(estimate - true)) <= _EXACT * np.abs(true).max())
