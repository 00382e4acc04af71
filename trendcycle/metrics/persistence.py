"""Statistics of the series itself: variance ratios (Hodrick's Panel C) and a unit-root test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.arrays import empty_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, fma, lanes, sqrt
from trendcycle.kernels.strips import strip
from trendcycle.kernels.unit_root import adf_critical_value, adf_statistic
from trendcycle.metrics.base import Average, Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class VarianceRatio(Metric):
    """√(σ²(k) / σ²(1)), with Cochrane's estimator over the T differences of y:

    σ²(k) = T / (k (T - k)(T - k + 1)) × Σ (y(t) - y(t-k) - k × mean growth)².
    """

    horizons: tuple[int, ...] = (10, 20, 30, 40, 50, 60, 70, 80)
    # The root of the mean ratio, or the mean of the roots.
    summary: Average = "root_mean_square"

    def check(self) -> None:
        self.require(all(k >= 2 for k in self.horizons), "horizons", "each be at least 2")
        self.require(len(set(self.horizons)) == len(self.horizons), "horizons", "not repeat")

    @property
    def average(self) -> Average:
        return self.summary

    def _usable(self, n_obs: int) -> list[int]:
        return [k for k in self.horizons if k < n_obs - 1]

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is not None:
            return MetricColumns()
        usable = self._usable(context.n_obs)
        absent = ", ".join(str(k) for k in self.horizons if k not in usable)
        note = f"Variance ratios at k = {absent} are left out: n_obs={context.n_obs} is too short."
        return MetricColumns(tuple(map(_column, usable)), note=note if absent else "")

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        y = trial.sample.y
        return trial.once(self, lambda: sqrt_variance_ratios(y, self._usable(len(y))))


def _column(horizon: int) -> str:
    return f"sqrt_variance_ratio_{horizon}"


def sqrt_variance_ratios(y: Array, horizons: Sequence[int]) -> dict[str, Array]:
    ratios = _sqrt_variance_ratios(np.ascontiguousarray(y), np.array([1, *horizons]))
    return dict(zip(map(_column, horizons), ratios[1:], strict=True))


@kernel
def _sqrt_variance_ratios(y: Array, horizons: np.ndarray) -> Array:
    """Each over the first horizon's."""
    n, width = y.shape[0] - 1, y.shape[1]
    ratios, x = empty_batch((horizons.size, width)), lanes(empty_batch((n + 1, WIDTH)))
    for first in range(0, width, WIDTH):
        series, base = strip(y, first), broadcast(0.0)
        for t in range(n + 1):
            x[t] = series[t]
        for i in range(horizons.size):
            k = horizons[i]
            drift, count = k * (x[n] - x[0]) / n, n + 1 - k
            # Two sums, so that neither waits for its own last step.
            odd = x[n] - x[n - k] - drift
            even, odd = broadcast(0.0), odd * odd * (count % 2)
            for t in range(0, count - 1, 2):
                u, v = x[t + k] - x[t] - drift, x[t + 1 + k] - x[t + 1] - drift
                even, odd = fma(u, u, even), fma(v, v, odd)
            variance = (even + odd) * (n / (1.0 * k * (n - k) * count))
            base = base if i else variance
            strip(ratios, first)[i] = sqrt(variance / base)
    return ratios


@dataclass(frozen=True)
class GrowthUnitRoot(Metric):
    """The augmented Dickey-Fuller test on Δy, with a constant, and whether it rejects at 5%."""

    lags: int = 4

    def check(self) -> None:
        self.require(0 <= self.lags <= 100, "lags", "be from 0 to 100")

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is not None:
            return MetricColumns()
        if context.n_obs < 2 * self.lags + 6:
            return MetricColumns(
                note=f"The ADF test is left out: n_obs={context.n_obs} is too short."
            )
        return MetricColumns(("adf_statistic", "adf_rejection_rate"))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        return trial.once(self, lambda: self._test(trial.sample.y))

    def _test(self, y: Array) -> dict[str, Array]:
        statistic = adf_statistic(y, self.lags, order=1)
        # Unlike a comparison, heaviside keeps a NaN.
        rejected = np.heaviside(adf_critical_value(len(y) - 1, self.lags) - statistic, 0.0)
        return {"adf_statistic": statistic, "adf_rejection_rate": rejected}
