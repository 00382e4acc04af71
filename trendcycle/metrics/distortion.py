"""How a filter distorts the cycle and ties it to the trend: Rotemberg's Tables 1-4."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.column_stats import column_sums, comoments, standard_deviation
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext

_FEWEST_DATES = 3


@dataclass(frozen=True)
class Distortion(Metric):
    """In the window: the mean squared error, the estimated less the true cycle's standard
    deviation and first autocorrelation, and for each horizon v

    β(v) = -Σ c(t) (d(t+v) - 2 d(t) + d(t-v)) / Σ c(t)².

    For the truth: the cycle's variance and the trend's mean squared second difference.
    """

    horizons: tuple[int, ...] = (10, 25)

    def check(self) -> None:
        self.require(all(v >= 1 for v in self.horizons), "horizons", "each be at least 1")
        self.require(len(set(self.horizons)) == len(self.horizons), "horizons", "not repeat")

    def _usable(self, context: ScoringContext) -> list[int]:
        span = _beta_span(context)
        return [v for v in self.horizons if span.stop - span.start - 2 * v >= _FEWEST_DATES]

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns(("variance_cycle", "trend_roughness"))
        usable = self._usable(context)
        absent = ", ".join(f"beta_{v}" for v in self.horizons if v not in usable)
        note = f"n_obs={context.n_obs} is too short for {absent}." if absent else ""
        betas = (f"beta_{v}" for v in usable)
        return MetricColumns(("mse_cycle", "sd_difference", "ac1_difference", *betas), note=note)

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        context, span = trial.context, trial.context.span()
        ours, true = trial.estimate.cycle[span], trial.truth.cycle[span]
        if context.filter is None:
            return {
                "variance_cycle": standard_deviation(true) ** 2,
                "trend_roughness": roughness(trial.truth.trend[span]),
            }
        sums = comoments(ours, true)
        key = ("ac1", context.target, span.start, span.stop)
        return {
            "mse_cycle": sums.rmse**2,
            "sd_difference": np.sqrt(sums.aa / (len(ours) - 1))
            - np.sqrt(sums.bb / (len(ours) - 1)),
            "ac1_difference": _ac1(ours) - trial.once(key, lambda: _ac1(true)),
            **{
                f"beta_{v}": beta(trial.estimate, v, _beta_span(context))
                for v in self._usable(context)
            },
        }


def _ac1(x: Array) -> Array:
    return comoments(x[1:], x[:-1]).correlation


def _beta_span(context: ScoringContext) -> slice:
    """Rotemberg's sums start at t = k + v, so they reach one date before a window of k+1 … T-k."""
    span = context.span()
    return slice(max(span.start - 1, context.span(windowed=False).start), span.stop)


def beta(split: Decomposition, v: int, span: slice) -> Array:
    """Over the dates whose t - v and t + v lie in the span."""
    trend, cycle = split.trend[span], split.cycle[span][v:-v]
    bend = trend[2 * v :] - 2 * trend[v:-v] + trend[: -2 * v]
    return -column_sums(cycle * bend) / column_sums(cycle * cycle)


def roughness(trend: Array) -> Array:
    """The mean squared change in the trend's growth."""
    return column_sums(np.diff(trend, 2, axis=0) ** 2) / (len(trend) - 2)
