"""Kamber, Morley and Wong's (2018) Beveridge-Nelson filter."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.kmw_bands import cycle_errors
from trendcycle.kernels.column_stats import column_sums, comoments
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.regression import Term, centred_products, sweep_operator

DELTAS = np.arange(20, 2001) / 2000
PRIOR_VARIANCE = 0.5


@dataclass(frozen=True)
class KamberMorleyWong(Filter):
    """The Beveridge-Nelson cycle of an AR(p) for demeaned growth x, whose coefficients sum to
    ρ = 1 - 1/√delta. With b the posterior mean of x(t) - ρ x(t-1) = Σ b(j) Δx(t-j) + e(t) under
    priors N(0, 0.5/j²), the cycle is √delta (Σ b(j) x(t-j) - ρ x(t)).

    With no `delta`, it takes the first local maximum of var(cycle) / mean(e²).
    """

    p: int = 12
    delta: float | None = None
    mean_window: int | None = None

    band_omits_parameter_uncertainty: ClassVar[bool] = True

    def check(self) -> None:
        self.require(2 <= self.p <= 100, "p", "be from 2 to 100")
        self.require(self.delta is None or self.delta > 0, "delta", "be positive, or null")
        is_window = self.mean_window is None or self.mean_window >= 2
        self.require(is_window, "mean_window", "be at least 2, or null")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Three years of lags, up to 36."""
        return {"p": min(round(3 * per_year), 36)}

    @property
    def min_length(self) -> int:
        return max(2 * self.p + 2, (self.mean_window or 0) + 1)

    @property
    def margins(self) -> tuple[int, int]:
        return 1, 0

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return ("delta",)

    def __call__(self, y: Array) -> Decomposition:
        x = np.diff(y, axis=0) - trailing_growth(y, self.mean_window or len(y) - 1)
        # b, the cycle over √delta and e are each of the form base - ρ slope, so that one pass over
        # the data serves every delta.
        b_base, b_slope = _posterior_means(x, self.p)
        base, slope = weighted_lags(x, b_base), weighted_lags(x, b_slope)
        slope += x
        warnings: dict[int, str] = {}
        if self.delta is None:
            delta = _choose_delta(x, base, slope)
            reason = "the amplitude-to-noise ratio has no peak below delta=1; set delta"
            warnings = dict.fromkeys(np.flatnonzero(delta == DELTAS[-1]).tolist(), reason)
        else:
            delta = np.full(y.shape[1], self.delta)
        rho = 1 - 1 / np.sqrt(delta)
        cycle, errors = np.full_like(y, np.nan), np.full_like(y, np.nan)
        cycle[1:] = np.sqrt(delta) * (base - rho * slope)
        ar = np.diff(b_base - rho * b_slope, axis=0, prepend=-rho[None], append=0.0)
        errors[1:] = cycle_errors(x, ar, len(x))
        paths = {"cycle_se": errors}
        return Decomposition(y - cycle, cycle, {"delta": delta}, paths, warnings=warnings)


def trailing_growth(y: Array, window: int) -> Array:
    """The mean of the last `window` changes, or of the first until there are as many."""
    means = (y[window:] - y[:-window]) / window
    return np.vstack([np.repeat(means[:1], window - 1, axis=0), means])


def _posterior_means(x: Array, p: int) -> tuple[Array, Array]:
    """Of the coefficients of x(t), and of x(t-1), on Δx(t-1) … Δx(t-p+1), from a zero past."""
    n, width = x.shape
    padded = np.concatenate([np.zeros((p, width)), x])
    changes = [Term(padded, p - 1 - lag, order=1) for lag in range(1, p)]
    products, means = centred_products([Term(padded, p), Term(padded, p - 1), *changes], n)
    # These regressions have no constant.
    products += n * means[:, None] * means[None, :]
    unrestricted = products.copy()
    sweep_operator(unrestricted)
    error_variance = np.maximum(unrestricted[0, 0], 0) / (n - p)
    for lag in range(1, p):
        products[lag + 1, lag + 1] += error_variance * lag**2 / PRIOR_VARIANCE

    def posterior(response: int) -> Array:
        terms = [response, *range(2, p + 1)]
        system = np.ascontiguousarray(products[np.ix_(terms, terms)])
        sweep_operator(system)
        return system[0, 1:].copy()

    return posterior(0), posterior(1)


def _choose_delta(x: Array, base: Array, slope: Array) -> Array:
    cycle = comoments(base, slope)
    # The trend's change, x less the cycle's change, is √delta e.
    e_base, e_slope = (x - np.diff(part, axis=0, prepend=0.0) for part in (base, slope))
    error = [column_sums(e_base**2), column_sums(e_base * e_slope), column_sums(e_slope**2)]
    return _first_peak(np.array([cycle.aa, cycle.ab, cycle.bb]), np.array(error), DELTAS)


@kernel
def _first_peak(cycle: Array, error: Array, deltas: Array) -> Array:
    """Each column of `cycle` and `error` holds a, b, c of a sum of squares a - 2bρ + cρ²."""
    chosen, rhos = np.empty(cycle.shape[1]), 1 - 1 / np.sqrt(deltas)
    for j in range(chosen.size):
        best = 0.0
        for i in range(deltas.size):
            rho = rhos[i]
            amplitude = deltas[i] * (cycle[0, j] + rho * (rho * cycle[2, j] - 2 * cycle[1, j]))
            ratio = amplitude / (error[0, j] + rho * (rho * error[2, j] - 2 * error[1, j]))
            if i > 0 and not ratio > best:
                break
            chosen[j], best = deltas[i], ratio
    return chosen


@kernel
def weighted_lags(x: Array, weights: Array) -> Array:
    """Σ weights[k] x[t - 1 - k], with each column's own weights."""
    out = np.zeros(x.shape)
    for t in range(1, x.shape[0]):
        for k in range(min(weights.shape[0], t)):
            for j in range(x.shape[1]):
                out[t, j] += weights[k, j] * x[t - 1 - k, j]
    return out
