"""The standard error that Kamber, Morley and Wong give their cycle.

It is the standard deviation of the Beveridge-Nelson cycle of the fitted autoregression, with the
shock variance of an unrestricted one. It leaves out the uncertainty of the coefficients.
"""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.regression import Term, regress

# Windows are set side by side, so that a narrow batch does not pay for a call at each date.
_REGRESSIONS_AT_ONCE = 256


def cycle_errors(x: Array, ar: Array, window: int) -> Array:
    """By date, for demeaned growth x and coefficients `ar` of shape (lag, series).

    The shock variance is that of an AR with a constant on the last `window` values; the dates
    before the first window has filled share it. An explosive `ar` gives NaN.
    """
    p, variance = len(ar), np.full(x.shape, np.nan)
    # A shorter window leaves that regression no degree of freedom.
    window = max(window, 2 * p + 2)
    if window > len(x):
        return variance
    windows = np.lib.stride_tricks.sliding_window_view(x, window, axis=0)
    step = max(1, _REGRESSIONS_AT_ONCE // x.shape[1])
    for first in range(0, len(windows), step):
        recent = np.ascontiguousarray(windows[first : first + step].reshape(-1, window).T)
        lags = [Term(recent, p - lag) for lag in range(1, p + 1)]
        found = regress(Term(recent, p), lags, window - p).error_variance
        variance[window - 1 + first :][:step] = found.reshape(-1, x.shape[1])
    variance[: window - 1] = variance[window - 1]
    variance *= _unit_variance(ar)
    return np.sqrt(np.maximum(variance, 0.0))


@kernel
def _unit_variance(ar: Array) -> Array:
    """The variance of Σ w(k) x(t-k), w(k) = Σ(j>k) ar(j) / (1 - Σ ar), for shocks of variance 1.

    Levinson's recursion, run downwards, rewrites that sum in uncorrelated prediction errors.
    """
    p, width = ar.shape
    out, phi, weights = np.zeros(width), np.empty(p), np.empty(p)
    for j in range(width):
        total = 0.0
        for k in range(p - 1, -1, -1):
            phi[k] = ar[k, j]
            total += phi[k]
            weights[k] = total
        error_variance = 1 / (1 - total) ** 2
        for m in range(p - 1, -1, -1):
            partial = phi[m]
            kept = 1 - partial * partial if abs(partial) < 1 else np.nan
            for i in range((m + 1) // 2):
                low, high = phi[i], phi[m - 1 - i]
                phi[i] = (low + partial * high) / kept
                phi[m - 1 - i] = (high + partial * low) / kept
            error_variance /= kept
            out[j] += weights[m] ** 2 * error_variance
            for i in range(m):
                weights[m - 1 - i] += weights[m] * phi[i]
    return out
