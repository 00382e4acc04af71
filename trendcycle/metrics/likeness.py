"""Whether an estimated cycle behaves like the true one: size, persistence, sign and timing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.column_stats import column_sums, comoments, standard_deviation
from trendcycle.kernels.compiled import kernel
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class Likeness(Metric):
    """In the window: sd(ĉ) / sd(c); the first autocorrelation of ĉ less that of c; and the share
    of dates at which ĉ and c have the same sign."""

    def offer(self, context: ScoringContext) -> MetricColumns:
        columns = ("amplitude_ratio", "persistence_error", "sign_agreement")
        return MetricColumns(columns if context.filter else ())

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        span = trial.context.span()
        ours, true = trial.estimate.cycle[span], trial.truth.cycle[span]
        ours_lag, true_lag = (comoments(x[1:], x[:-1]).correlation_or_zero for x in (ours, true))
        # A gap of exactly zero is half right.
        agreement = (1 + np.sign(ours) * np.sign(true)) / 2
        return {
            "amplitude_ratio": standard_deviation(ours) / standard_deviation(true),
            "persistence_error": ours_lag - true_lag,
            "sign_agreement": column_sums(agreement) / len(ours),
        }


@dataclass(frozen=True)
class TurningPoints(Metric):
    """A peak is higher than the `reach` dates on either side, and a trough lower.

    `turns_found` is the share of true turns with an estimated one of the same kind within
    `tolerance` dates; `turns_false` the share of estimated turns with no true one so near; and
    `turns_lag` the mean delay to the nearest estimated turn within `reach`. A share of no turns,
    and a mean of no delays, is 0.
    """

    reach: int = 4
    tolerance: int = 1

    def check(self) -> None:
        self.require(self.reach >= 1, "reach", "be at least 1")
        self.require(0 <= self.tolerance <= self.reach, "tolerance", "be from 0 to reach")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return {"reach": round(per_year), "tolerance": int(per_year // 4)}

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns()
        span = context.span()
        if span.stop - span.start <= 4 * self.reach:
            return MetricColumns(
                note=f"Turning points are left out: n_obs={context.n_obs} is too short."
            )
        return MetricColumns(("turns_found", "turns_false", "turns_lag"))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        span = trial.context.span()
        ours, true = (_turns(x.cycle[span], self.reach) for x in (trial.estimate, trial.truth))
        found, _, lag = _match(true, ours, self.tolerance, self.reach)
        _, false, _ = _match(ours, true, self.tolerance, self.reach)
        return {"turns_found": found, "turns_false": false, "turns_lag": lag}


@kernel
def _turns(x: Array, reach: int) -> Array:
    """1 at a peak, -1 at a trough, else 0."""
    turns = np.zeros(x.shape)
    for t in range(reach, len(x) - reach):
        for j in range(x.shape[1]):
            high, low = -np.inf, np.inf
            for k in range(1, reach + 1):
                high = max(high, x[t - k, j], x[t + k, j])
                low = min(low, x[t - k, j], x[t + k, j])
            turns[t, j] = 1.0 if x[t, j] > high else -1.0 if x[t, j] < low else 0.0
    return turns


@kernel
def _match(turns: Array, others: Array, tolerance: int, reach: int) -> tuple[Array, Array, Array]:
    """The shares of `turns` with and without a near one in `others`, and the mean delay."""
    width = turns.shape[1]
    with_match, without, delay = np.zeros(width), np.zeros(width), np.zeros(width)
    for j in range(width):
        count = near = paired = total_delay = 0
        for t in range(reach, len(turns) - reach):
            if turns[t, j] == 0:
                continue
            count += 1
            for k in range(reach + 1):
                early, late = others[t - k, j] == turns[t, j], others[t + k, j] == turns[t, j]
                if early or late:
                    near += k <= tolerance
                    paired += 1
                    total_delay += k * (int(late) - int(early))
                    break
        with_match[j], without[j] = near / max(count, 1), (count - near) / max(count, 1)
        delay[j] = total_delay / max(paired, 1)
    return with_match, without, delay
