"""The augmented Dickey-Fuller regression."""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.regression import Regression, Term, regress

# MacKinnon's (2010) response surfaces for the 5% critical value, in powers of 1/n.
_FIVE_PERCENT = {
    False: (-2.86154, -2.8903, -4.234, -40.040),
    True: (-3.41049, -4.3904, -9.036, -45.374),
}


def adf_regression(y: Array, lags: int, trend: bool = False, order: int = 0) -> Regression:
    """Δx(t) = a + Σ γ(i) Δx(t-i) [+ b t] + ρ x(t-1) + e(t), in that order; x starts at t = 1.

    x is y, or with `order` 1 its change.
    """
    regressors = [Term(y, lags - i, order + 1) for i in range(1, lags + 1)]
    if trend:
        dates = np.arange(len(y)) + (lags + 2.0)
        regressors.append(Term(np.broadcast_to(dates[:, None], y.shape), 0))
    response, level = Term(y, lags, order + 1), Term(y, lags, order)
    return regress(response, [*regressors, level], len(y) - order - 1 - lags)


def adf_statistic(y: Array, lags: int, trend: bool = False, order: int = 0) -> Array:
    """The t-ratio of ρ in `adf_regression`."""
    fit = adf_regression(y, lags, trend, order)
    return fit.slopes[-1] / fit.standard_error(lags + trend)


def adf_critical_value(length: int, lags: int, trend: bool = False) -> float:
    """A unit root is rejected at 5% below this value."""
    n = length - 1 - lags
    return sum(weight / n**power for power, weight in enumerate(_FIVE_PERCENT[trend]))
