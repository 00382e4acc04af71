"""What a researcher who tests for a unit root, and then differences, would estimate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.regression import Regression, Term, regress
from trendcycle.kernels.unit_root import adf_critical_value, adf_regression
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class Differencing(Metric):
    """Coefficients and standard errors, for each number of lags p, of Rotemberg's Table 5:

    adf<p>: Δy(t) = const + Σ dy_lag<i> Δy(t-i) + trend t + y_lag1 y(t-1) + e(t),
    ar<p>:  Δy(t) = const + Σ dy_lag<i> Δy(t-i) + e(t),

    and whether the first rejects a unit root in y at 5%.
    """

    lags: tuple[int, ...] = (1, 2)

    def check(self) -> None:
        self.require(all(1 <= p <= 24 for p in self.lags), "lags", "each be from 1 to 24")
        self.require(len(set(self.lags)) == len(self.lags), "lags", "not repeat")

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is not None or not self.lags:
            return MetricColumns()
        if context.n_obs < 2 * max(self.lags) + 6:
            return MetricColumns(
                note=f"differencing is left out: n_obs={context.n_obs} is too short."
            )
        return MetricColumns(tuple(column for p in self.lags for column in _columns(p)))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        def fit() -> dict[str, Array]:
            pairs = (zip(_columns(p), _values(trial.sample.y, p), strict=True) for p in self.lags)
            return {column: value for pair in pairs for column, value in pair}

        return trial.once(self, fit)


def _columns(p: int) -> Iterator[str]:
    common = ["const", *(f"dy_lag{i}" for i in range(1, p + 1))]
    for model, terms in (("adf", [*common, "trend", "y_lag1"]), ("ar", common)):
        yield from (f"{model}{p}_{term}{part}" for term in terms for part in ("", "_se"))
    yield f"adf{p}_rejection_rate"


def _values(y: Array, p: int) -> Iterator[Array]:
    adf = adf_regression(y, p, trend=True)
    yield from _estimates(adf)
    lagged = [Term(y, p - i, order=1) for i in range(1, p + 1)]
    yield from _estimates(regress(Term(y, p, order=1), lagged, len(y) - 1 - p))
    statistic = adf.slopes[-1] / adf.standard_error(p + 1)
    yield np.heaviside(adf_critical_value(len(y), p, trend=True) - statistic, 0.0)


def _estimates(fit: Regression) -> Iterator[Array]:
    yield from (fit.intercept, fit.intercept_standard_error)
    for i, slope in enumerate(fit.slopes):
        yield from (slope, fit.standard_error(i))
