"""Trends that are known functions of time, fitted by least squares."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trendcycle.core.compiled import kernel
from trendcycle.core.contracts import Array, Decomposition, Filter
from trendcycle.core.moments import comoments

_TRIM = 0.15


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
        return _fit(y, self.degree)


@dataclass(frozen=True)
class BrokenLinear(Filter):
    """The trend is the least-squares fit of a + b t + c max(t - break_date, 0), t = 1, 2, …

    To `estimate` the break date, it takes the one of best fit in the central 70% of the sample.
    """

    break_date: int | Literal["estimate"] = "estimate"

    def check(self) -> None:
        is_late_enough = self.break_date == "estimate" or self.break_date >= 2
        self.require(is_late_enough, "break_date", "be the second observation or later")

    @property
    def min_length(self) -> int:
        return 5 if self.break_date == "estimate" else max(5, self.break_date + 1)

    @property
    def linear(self) -> bool:
        return self.break_date != "estimate"

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return ("break_date", "drift", "drift_change")

    def __call__(self, y: Array) -> Decomposition:
        rest = _fit(y, 1).cycle
        given = self.break_date
        dates = _best_breaks(rest) if given == "estimate" else np.full(y.shape[1], float(given))
        kink = _fit(np.maximum(np.arange(1.0, len(y) + 1)[:, None] - dates, 0), 1).cycle
        change = comoments(rest, kink).slope
        cycle = rest - change * kink
        trend = y - cycle
        values = (dates, trend[1] - trend[0], change)
        return Decomposition(trend, cycle, dict(zip(self.estimate_names, values, strict=True)))


def _best_breaks(rest: Array) -> Array:
    """A kink z lowers the squares of a line's residuals by (Σ z rest)² / Σ (z less its line)²."""
    n = len(rest)
    trimmed = max(2, math.ceil(_TRIM * n))
    dates = np.arange(trimmed, n - trimmed + 1.0)
    total = (n - dates) * (n - dates + 1) / 2
    squares = total * (2 * (n - dates) + 1) / 3
    with_time = squares + (dates - (n + 1) / 2) * total
    spread = squares - total**2 / n - with_time**2 / (n * (n * n - 1) / 12)
    products = rest[::-1].cumsum(axis=0).cumsum(axis=0)[::-1][trimmed : n - trimmed + 1]
    return dates[np.argmax(products**2 / spread[:, None], axis=0)]


def _fit(y: Array, degree: int) -> Decomposition:
    """All columns share the regressors, and so one factorisation."""
    # Legendre's polynomials span the same space as the powers, and are nearly orthogonal.
    regressors = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(y)), degree)
    basis = np.ascontiguousarray(np.linalg.qr(regressors).Q, dtype=float)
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
