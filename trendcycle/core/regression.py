"""Least squares with a constant, one regression per column of a batch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.compiled import kernel
from trendcycle.core.contracts import Array

# A series and the row at which the sample starts in it: (x, 3) is the lag of (x, 4).
Term = tuple[Array, int]
Rows = NDArray[np.intp]

# A regressor whose variation the earlier ones explain to within this share is left out.
COLLINEAR = 1e-13


@dataclass(frozen=True)
class Regression:
    """`swept` is the cross-product matrix of (response, regressors) with the regressors swept."""

    swept: Array
    n_rows: int
    _pool: Array
    _starts: Rows
    _means: Array
    _terms: Sequence[Term]

    @property
    def slopes(self) -> Array:
        """(regressor, series); 0 for a collinear regressor."""
        return self.swept[0, 1:]

    @property
    def error_variance(self) -> Array:
        return self.swept[0, 0] / (self.n_rows - len(self.swept))

    def standard_error(self, regressor: int) -> Array:
        return np.sqrt(-self.swept[regressor + 1, regressor + 1] * self.error_variance)

    @property
    def intercept(self) -> Array:
        response, *regressors = self._term_means()
        return response - sum(b * mean for b, mean in zip(self.slopes, regressors, strict=True))

    @property
    def intercept_standard_error(self) -> Array:
        means, terms = self._term_means(), range(1, len(self.swept))
        distance = sum(-self.swept[a, b] * means[a] * means[b] for a in terms for b in terms)
        return np.sqrt((1 / self.n_rows + distance) * self.error_variance)

    def _term_means(self) -> list[Array]:
        pairs = zip(self._means, self._terms, strict=True)
        return [mean + series[len(series) // 2] for mean, (series, _) in pairs]

    def residuals(self, out: Array) -> None:
        _residuals(self._pool, self._starts, self._means, self.slopes, out)


def regress(response: Term, regressors: Sequence[Term], n_rows: int) -> Regression:
    """Regress on a constant and the regressors. Successive lags in a row are nearly free.

    It solves the normal equations, so pass differences rather than several lags of a level.
    """
    terms = [response, *regressors]
    sources = {id(series): series for series, _ in terms}
    pool = np.empty((sum(map(len, sources.values())), response[0].shape[1]))
    offsets, row = {}, 0
    for identity, series in sources.items():
        # Sums about a typical value keep their accuracy at any level.
        np.subtract(series, series[len(series) // 2], out=pool[row : row + len(series)])
        offsets[identity] = row
        row += len(series)
    starts = np.array([offsets[id(series)] + start for series, start in terms], dtype=np.intp)
    products, means = centred_products(pool, starts, n_rows)
    sweep(products)
    return Regression(products, n_rows, pool, starts, means, terms)


@kernel
def centred_products(pool: Array, starts: Rows, n: int) -> tuple[Array, Array]:
    size, width = starts.size, pool.shape[1]
    products, means = np.zeros((size, size, width)), np.zeros((size, width))
    in_fours = n - n % 4
    for a in range(size):
        i = starts[a]
        a_is_lag = a > 0 and i == starts[a - 1] - 1
        if a_is_lag:
            for j in range(width):
                means[a, j] = means[a - 1, j] + (pool[i, j] - pool[i + n, j])
        else:
            for t in range(i, i + n):
                for j in range(width):
                    means[a, j] += pool[t, j]
        for b in range(a + 1):
            k = starts[b]
            if a_is_lag and b > 0 and k == starts[b - 1] - 1:
                # Lagging both terms adds one date and drops one.
                for j in range(width):
                    change = pool[i, j] * pool[k, j] - pool[i + n, j] * pool[k + n, j]
                    products[a, b, j] = products[a - 1, b - 1, j] + change
                continue
            for t in range(0, in_fours, 4):
                for j in range(width):
                    total = products[a, b, j]
                    for step in range(4):
                        total += pool[i + t + step, j] * pool[k + t + step, j]
                    products[a, b, j] = total
            for t in range(in_fours, n):
                for j in range(width):
                    products[a, b, j] += pool[i + t, j] * pool[k + t, j]
    for a in range(size):
        for j in range(width):
            means[a, j] /= n
        for b in range(a + 1):
            for j in range(width):
                products[a, b, j] -= n * means[a, j] * means[b, j]
                products[b, a, j] = products[a, b, j]
    return products, means


@kernel
def sweep(m: Array) -> None:
    """Sweep all but the first row: m[0, 0] becomes the SSR, m[0, 1:] the slopes and the rest
    -(X'X)⁻¹."""
    size, width = m.shape[0], m.shape[2]
    floor, inverse = np.empty((size, width)), np.empty(width)
    for k in range(size):
        for j in range(width):
            floor[k, j] = COLLINEAR * abs(m[k, k, j])
    for k in range(1, size):
        for j in range(width):
            inverse[j] = 1 / m[k, k, j] if m[k, k, j] > floor[k, j] else 0.0
        for a in range(size):
            for b in range(size):
                if a != k and b != k:
                    for j in range(width):
                        m[a, b, j] -= m[a, k, j] * inverse[j] * m[k, b, j]
        for a in range(size):
            for j in range(width):
                m[a, k, j] = m[k, a, j] = -inverse[j] if a == k else m[a, k, j] * inverse[j]


@kernel
def _residuals(pool: Array, starts: Rows, means: Array, slopes: Array, out: Array) -> None:
    width = out.shape[1]
    constant = np.empty(width)
    for j in range(width):
        constant[j] = means[0, j]
        for a in range(1, starts.size):
            constant[j] -= slopes[a - 1, j] * means[a, j]
    for t in range(out.shape[0]):
        row = starts[0] + t
        for j in range(width):
            out[t, j] = pool[row, j] - constant[j]
        for a in range(1, starts.size):
            row = starts[a] + t
            for j in range(width):
                out[t, j] -= slopes[a - 1, j] * pool[row, j]
