"""Trends that are known functions of time, fitted by least squares."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.column_stats import comoments
from trendcycle.kernels.compiled import kernel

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
        if self.break_date == "estimate":
            rest = _fit(y, 1).cycle
            dates = _best_breaks(rest)
            kink = _fit(_kink(len(y), dates), 1).cycle
            cycle = rest - comoments(rest, kink).slope * kink
            split = Decomposition(y - cycle, cycle)
        else:
            dates = np.full(y.shape[1], float(self.break_date))
            split = _fit(y, 1, self.break_date)
        before, after = split.trend[1] - split.trend[0], split.trend[-1] - split.trend[-2]
        values = (dates, before, after - before)
        return replace(split, estimates=dict(zip(self.estimate_names, values, strict=True)))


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


@lru_cache(maxsize=4)
def _basis(n_obs: int, degree: int, break_date: int | None) -> Array:
    """Orthonormal regressors, with rows and columns of zeros up to multiples of four."""
    # Legendre's polynomials span the same space as the powers, and are nearly orthogonal.
    regressors = np.polynomial.legendre.legvander(np.linspace(-1, 1, n_obs), degree)
    if break_date is not None:
        regressors = np.hstack([regressors, _kink(n_obs, np.array([break_date]))])
    basis = np.linalg.qr(regressors).Q
    return np.ascontiguousarray(np.pad(basis, [(0, -n % 4) for n in basis.shape]), dtype=float)


def _kink(n_obs: int, break_dates: Array) -> Array:
    return np.maximum(np.arange(1.0, n_obs + 1)[:, None] - break_dates, 0)


def _fit(y: Array, degree: int, break_date: int | None = None) -> Decomposition:
    trend, cycle = np.empty_like(y), np.empty_like(y)
    _project(y, _basis(len(y), degree, break_date), trend, cycle)
    return Decomposition(trend, cycle)


@kernel
def _project(y: Array, basis: Array, trend: Array, cycle: Array) -> None:
    """Four dates or regressors at a time, since storing costs more than the arithmetic."""
    n_obs, width = y.shape
    size, last = basis.shape[1], n_obs - 1
    # Measuring from the first value keeps the accuracy at any level.
    first, loadings, partial = y[0].copy(), np.zeros((size, width)), np.zeros(width)
    for t in range(0, n_obs, 4):
        y0, y1, y2, y3 = y[t], y[min(t + 1, last)], y[min(t + 2, last)], y[min(t + 3, last)]
        for k in range(size):
            w0, w1, w2, w3 = basis[t, k], basis[t + 1, k], basis[t + 2, k], basis[t + 3, k]
            if w0 == w1 == w2 == w3 == 0:
                continue
            for j in range(width):
                early = w0 * (y0[j] - first[j]) + w1 * (y1[j] - first[j])
                loadings[k, j] += early + (w2 * (y2[j] - first[j]) + w3 * (y3[j] - first[j]))
    for t in range(n_obs):
        fitted = first
        for k in range(0, size, 4):
            w0, w1, w2, w3 = basis[t, k], basis[t, k + 1], basis[t, k + 2], basis[t, k + 3]
            l0, l1, l2, l3 = loadings[k], loadings[k + 1], loadings[k + 2], loadings[k + 3]
            for j in range(width):
                value = fitted[j] + ((w0 * l0[j] + w1 * l1[j]) + (w2 * l2[j] + w3 * l3[j]))
                trend[t, j], cycle[t, j] = value, y[t, j] - value
            if k + 4 < size:
                partial[:] = trend[t]
                fitted = partial
