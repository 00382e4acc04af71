"""The autoregression of `kmw_2025`, fitted with backcasts at WIDTH values of delta at once."""

from typing import NamedTuple

import numpy as np

from trendcycle.core.types import Array
from trendcycle.filters.kmw import PRIOR_VARIANCE
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes

# The authors' limits: passes, and the mean change of the backcasts over the sd of growth.
_MOST_PASSES = 98
_TOLERANCE = 1e-5
# Raising a diagonal by this share lets collinear lags through.
_RIDGE = 1e-14


class Autoregressions(NamedTuple):
    """The last axis is the value of delta."""

    ar: Array
    # The values before the sample, latest first.
    backcasts: Array
    # The residual sum of squares.
    squares: Array


@kernel
def fit_columns(x: Array, p: int, deltas: Array) -> tuple[Array, Array, Array]:
    """For each column: the first local minimum of delta × Σe², its coefficients and backcasts.

    Explosive fits are passed over, since their backcasts mean nothing; they arise with few lags
    and a small delta. If every fit is explosive, the last is returned.
    """
    width = x.shape[1]
    chosen, ar, backcasts = np.empty(width), np.empty((p, width)), np.empty((p, width))
    series, autoproducts, some = np.empty(len(x)), np.empty(p + 1), np.empty(WIDTH)
    for j in range(width):
        autoproducts[:] = 0.0
        for t in range(len(x)):
            series[t] = x[t, j]
            for lag in range(min(p, t) + 1):
                autoproducts[lag] += series[t] * series[t - lag]
        lowest = np.inf
        for first in range(0, len(deltas), WIDTH):
            for lane in range(WIDTH):
                some[lane] = deltas[min(first + lane, len(deltas) - 1)]
            fits = _fit_with_backcasts(series, autoproducts, some)
            stationary, has_risen = _is_stationary(fits.ar), False
            for lane in range(WIDTH):
                loss = some[lane] * fits.squares[0, lane] if stationary[lane] else np.inf
                has_risen = lowest < np.inf and not loss < lowest
                if has_risen:
                    break
                lowest, chosen[j] = loss, some[lane]
                for k in range(p):
                    ar[k, j], backcasts[k, j] = fits.ar[k, lane], fits.backcasts[k, lane]
            if has_risen:
                break
    return chosen, ar, backcasts


@kernel
def _fit_with_backcasts(x: Array, autoproducts: Array, deltas: Array) -> Autoregressions:
    """From zeros, alternate between the fit and its p + 2 forecasts of the reversed series."""
    p, n = len(autoproducts) - 1, len(x)
    fits = Autoregressions(np.zeros((p, WIDTH)), np.zeros((p + 2, WIDTH)), np.zeros((1, WIDTH)))
    rho, total = np.empty((1, WIDTH)), 0.0
    for lane in range(WIDTH):
        rho[0, lane] = 1 - 1 / np.sqrt(deltas[lane])
    for t in range(n):
        total += x[t]
    tolerance = _TOLERANCE * np.sqrt(max(autoproducts[0] - total * total / n, 0.0) / (n - 1))
    proposed, moving = np.empty((p + 2, WIDTH)), np.ones(WIDTH, dtype=np.bool_)
    ar, new, work = lanes(fits.ar), lanes(proposed), np.empty((2, p + 1, p + 1, WIDTH))
    _fit(x, autoproducts, rho, fits, work)
    for _ in range(_MOST_PASSES):
        for k in range(p + 2):
            value = broadcast(0.0)
            for lag in range(p - 1, k - 1, -1):
                value = value + ar[lag] * x[lag - k]
            for lag in range(min(k, p) - 1, -1, -1):
                value = value + ar[lag] * new[k - 1 - lag]
            new[k] = value
        n_moving = 0
        for lane in range(WIDTH):
            if moving[lane]:
                change = 0.0
                for k in range(p + 2):
                    change += proposed[k, lane] - fits.backcasts[k, lane]
                    fits.backcasts[k, lane] = proposed[k, lane]
                moving[lane] = abs(change) / (p + 2) > tolerance
                n_moving += moving[lane]
        _fit(x, autoproducts, rho, fits, work)
        if not n_moving:
            break
    return fits


@kernel
def _fit(x: Array, autoproducts: Array, rho: Array, fits: Autoregressions, work: Array) -> None:
    """Set the coefficients and the squares of `fits`, given its backcasts."""
    p, n = len(fits.ar), len(x)
    ar, past, total = lanes(fits.ar), lanes(fits.backcasts), lanes(rho)[0]
    # m[i, j] = Σ x(t-i) x(t-j) for i ≥ j. A further lag of both adds one date and drops one.
    m, system = lanes(work[0]), lanes(work[1])
    for i in range(p + 1):
        product = broadcast(autoproducts[i])
        for t in range(i):
            product = product + x[t] * past[i - 1 - t]
        m[i, 0] = product
        for j in range(1, i + 1):
            m[i, j] = m[i - 1, j - 1] + (past[i - 1] * past[j - 1] - x[n - i] * x[n - j])
        for j in range(i + 1):
            system[i, j] = m[j, i] = m[i, j]
    _eliminate(work[1], p + 1)
    prior = abs(system[0, 0]) / ((n - p) * PRIOR_VARIANCE)
    # Row 0 is x(t) - ρ x(t-1), and row i is Δx(t-i).
    for i in range(1, p):
        system[i, 0] = (m[i, 0] - m[i + 1, 0]) - total * (m[i, 1] - m[i + 1, 1])
        for j in range(1, i + 1):
            system[i, j] = (m[i, j] - m[i + 1, j]) - (m[i, j + 1] - m[i + 1, j + 1])
        system[i, i] += prior * (i * i)
    _eliminate(work[1], p)
    # The posterior means b(i) take the place of column 0.
    previous = -1.0 * total
    for i in range(1, p):
        b = system[i, 0]
        for j in range(1, i):
            b = b - system[i, j] * system[j, 0]
        system[i, 0] = b = b * system[i, i]
        ar[i - 1], previous = b - previous, b
    ar[p - 1] = -1.0 * previous
    squares = m[0, 0]
    for i in range(p):
        row = -2.0 * m[i + 1, 0]
        for j in range(p):
            row = row + m[i + 1, j + 1] * ar[j]
        squares = squares + row * ar[i]
    lanes(fits.squares)[0] = squares


@kernel
def _eliminate(products: Array, size: int) -> None:
    """Regress row 0 on the rest, last first, in the lower triangle. The corner becomes the
    residual sum of squares, and the diagonal holds the reciprocals of the pivots."""
    m = lanes(products)
    for k in range(1, size):
        m[k, k] = m[k, k] * (1 + _RIDGE) + 1e-300
    for k in range(size - 1, 0, -1):
        m[k, k] = inverse = 1.0 / m[k, k]
        for i in range(k):
            factor = m[k, i] * inverse
            for j in range(i + 1):
                m[i, j] -= factor * m[k, j]


@kernel
def _is_stationary(ar: Array) -> Array:
    """Whether every partial autocorrelation lies inside (-1, 1)."""
    values, stationary = ar.copy(), np.ones(WIDTH)
    phi = lanes(values)
    for m in range(len(ar) - 1, -1, -1):
        partial = phi[m]
        scale = 1.0 / (1.0 - partial * partial)
        for i in range((m + 1) // 2):
            low, high = phi[i], phi[m - 1 - i]
            phi[i], phi[m - 1 - i] = (low + partial * high) * scale, (high + partial * low) * scale
        for lane in range(WIDTH):
            if not abs(values[m, lane]) < 1:
                stationary[lane] = 0.0
    return stationary
