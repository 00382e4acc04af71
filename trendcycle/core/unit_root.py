"""The augmented Dickey-Fuller regression."""

import numpy as np

from trendcycle.core.contracts import Array
from trendcycle.core.regression import Term, regress

# MacKinnon's (2010) response surfaces for the 5% critical value, in powers of 1/n.
_FIVE_PERCENT = {
    False: (-2.86154, -2.8903, -4.234, -40.040),
    True: (-3.41049, -4.3904, -9.036, -45.374),
}


def adf_statistic(x: Array, lags: int, trend: bool = False) -> Array:
    """The t-ratio of ρ in Δx(t) = a [+ b t] + ρ x(t-1) + Σ γ(i) Δx(t-i) + e(t)."""
    change = x[1:] - x[:-1]
    regressors: list[Term] = [(change, lags - i) for i in range(1, lags + 1)]
    if trend:
        regressors.append((np.broadcast_to(np.arange(len(x), dtype=float)[:, None], x.shape), 0))
    fit = regress((change, lags), [*regressors, (x, lags)], len(change) - lags)
    return fit.slopes[-1] / fit.standard_error(len(regressors))


def adf_critical_value(length: int, lags: int, trend: bool = False) -> float:
    """A unit root is rejected at 5% below this value."""
    n = length - 1 - lags
    return sum(weight / n**power for power, weight in enumerate(_FIVE_PERCENT[trend]))
