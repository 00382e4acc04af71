"""Trends that are known functions of time, fitted by least squares."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, pad_dates
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.filters.least_squares import fit_each, fitted_values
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

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit the polynomial to the observed dates."""
        regressors = _polynomials(len(y), self.degree, before, after)
        y = pad_dates(y, before, after)
        trend = fit_each(regressors, y)
        return AcrossGaps.without_errors(Decomposition(trend, y - trend))

    @property
    def can_forecast(self) -> bool:
        return self.degree <= 1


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
    def min_observed(self) -> int:
        return 5

    @property
    def linear(self) -> bool:
        return self.break_date != "estimate"

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return ("break_date", "drift", "drift_change")

    def __call__(self, y: Array) -> Decomposition:
        if self.break_date == "estimate":
            rest = _fit(y, 1).cycle
            dates = _best_breaks(rest, np.ones(len(y), dtype=bool))
            kink = _fit(_kink(len(y), dates), 1).cycle
            cycle = rest - comoments(rest, kink).slope * kink
            return self._with_estimates(Decomposition(y - cycle, cycle), dates)
        dates = np.full(y.shape[1], float(self.break_date))
        return self._with_estimates(_fit(y, 1, self.break_date), dates)

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit the broken line, and any break date, to the observed dates."""
        line, padded = _polynomials(len(y), 1, before, after), pad_dates(y, before, after)
        dates, trend = np.empty(y.shape[1]), np.empty(padded.shape)
        for j, series in enumerate(padded.T):
            if self.break_date == "estimate":
                rest = (series - fitted_values(line, series))[before : before + len(y), None]
                dates[j] = _best_breaks(np.nan_to_num(rest), ~np.isnan(y[:, j]))[0]
            else:
                dates[j] = self.break_date
            kink = _kink(len(padded), before + dates[j : j + 1]) / len(y)
            trend[:, j] = fitted_values(np.hstack([line, kink]), series)
        split = self._with_estimates(Decomposition(trend, padded - trend), dates)
        return AcrossGaps.without_errors(split)

    @property
    def can_forecast(self) -> bool:
        return True

    def _with_estimates(self, split: Decomposition, dates: Array) -> Decomposition:
        early, late = split.trend[1] - split.trend[0], split.trend[-1] - split.trend[-2]
        values = (dates, early, late - early)
        return replace(split, estimates=dict(zip(self.estimate_names, values, strict=True)))


def _best_breaks(rest: Array, observed: NDArray[np.bool_]) -> Array:
    """Return the break date of best fit, from a line's residuals, which are 0 where not observed.

    A kink z lowers their sum of squares by (Σ z rest)² / Σ (z less its own line)².
    """
    n = len(rest)
    trimmed = max(2, math.ceil(_TRIM * n))
    dates, time = np.arange(trimmed, n - trimmed + 1.0), np.arange(1.0, n + 1)

    def with_kinks(x: Array) -> Array:
        """Return Σ x(t) max(t - date, 0) for each of the dates."""
        return x[::-1].cumsum(axis=0).cumsum(axis=0)[::-1][trimmed : n - trimmed + 1]

    centred = observed * (time - time[observed].mean())
    total = with_kinks(observed.astype(float))
    squares = with_kinks(observed * time) - dates * total
    spread = squares - total**2 / observed.sum() - with_kinks(centred) ** 2 / (centred @ centred)
    return dates[np.argmax(with_kinks(rest) ** 2 / spread[:, None], axis=0)]


def _polynomials(n_obs: int, degree: int, before: int = 0, after: int = 0) -> Array:
    """Return Legendre's polynomials, which span the powers of t and are nearly orthogonal."""
    step = 2 / (n_obs - 1)
    time = np.linspace(-1 - before * step, 1 + after * step, before + n_obs + after)
    return np.asarray(np.polynomial.legendre.legvander(time, degree), dtype=float)


@lru_cache(maxsize=4)
def _basis(n_obs: int, degree: int, break_date: int | None) -> Array:
    """Orthonormal regressors, with rows and columns of zeros up to multiples of four."""
    regressors = _polynomials(n_obs, degree)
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
