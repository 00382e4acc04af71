"""Trends that are known functions of time, fitted by least squares."""

from dataclasses import dataclass

import numpy as np

from trendcycle.core.compiled import kernel
from trendcycle.core.contracts import Array, Decomposition, Filter


@dataclass(frozen=True)
class Polynomial(Filter):
    """The trend is the least-squares fit of b(0) + b(1) t + … + b(degree) t^degree."""

    degree: int = 1

    def check(self) -> None:
        self.require(0 <= self.degree <= 20, "degree", "be from 0 to 20")

    @property
    def min_length(self) -> int:
        return self.degree + 2

    @property
    def linear(self) -> bool:
        return True

    def __call__(self, y: Array) -> Decomposition:
        # Legendre's polynomials span the same space as the powers, and are nearly orthogonal.
        return _fit(y, np.polynomial.legendre.legvander(np.linspace(-1, 1, len(y)), self.degree))


def _fit(y: Array, regressors: Array) -> Decomposition:
    """All columns share the regressors, which include a constant, and so one factorisation."""
    basis = np.ascontiguousarray(np.linalg.qr(regressors).Q)
    trend, cycle = np.empty_like(y), np.empty_like(y)
    _project(y, basis, trend, cycle)
    return Decomposition(trend, cycle)


@kernel
def _project(y: Array, basis: Array, trend: Array, cycle: Array) -> None:
    n_obs, width = y.shape
    loadings, fitted = np.zeros((basis.shape[1], width)), np.empty(width)
    for t in range(n_obs):
        for k in range(basis.shape[1]):
            weight = basis[t, k]
            for j in range(width):
                loadings[k, j] += weight * (y[t, j] - y[0, j])
    for t in range(n_obs):
        fitted[:] = 0.0
        for k in range(basis.shape[1]):
            weight = basis[t, k]
            for j in range(width):
                fitted[j] += weight * loadings[k, j]
        for j in range(width):
            trend[t, j] = y[0, j] + fitted[j]
        for j in range(width):
            cycle[t, j] = (y[t, j] - y[0, j]) - fitted[j]
