"""Müller and Watson's low-frequency projection, with a line added for trending series."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, pad_dates
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.filters.least_squares import fit_each
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes

# Dates times cosines: 160 MB.
_LARGEST_BASIS = 20_000_000


@dataclass(frozen=True)
class Cosine(Filter):
    """The trend is the least-squares fit of a constant, t and cos(jπ(t - ½)/T) for every j whose
    period 2T/j is at least `high`."""

    high: float = 32.0

    def check(self) -> None:
        self.require(self.high >= 4, "high", "be at least 4")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods above 8 years."""
        return {"high": 8 * per_year}

    @property
    def min_length(self) -> int:
        return 5

    @property
    def linear(self) -> bool:
        return True

    def __call__(self, y: Array) -> Decomposition:
        n_obs, width = y.shape
        basis = _basis(n_obs, self._n_cosines(n_obs))
        # Measuring from the first value keeps the accuracy at any level.
        padded = np.empty((n_obs, width + -width % WIDTH))
        np.subtract(y, y[0], out=padded[:, :width])
        padded[:, width:] = 0.0
        _remove_fit(padded.reshape(n_obs, -1, WIDTH), basis)
        cycle = np.ascontiguousarray(padded[:, :width])
        return Decomposition(y - cycle, cycle)

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit the cosines of the whole span, further dates included, to the observed dates."""
        y = pad_dates(y, before, after)
        trend = fit_each(_regressors(len(y), self._n_cosines(len(y))), y)
        return AcrossGaps.without_errors(Decomposition(trend, y - trend))

    def _n_cosines(self, n_obs: int) -> int:
        if n_obs * 2 * n_obs / self.high > _LARGEST_BASIS:
            least = math.ceil(2 * n_obs * n_obs / _LARGEST_BASIS)
            raise DataError(
                f"{n_obs:,} observations need too many cosines; set high={least} or more"
            )
        return int(2 * n_obs / self.high)


def _regressors(n_obs: int, n_cosines: int) -> Array:
    t = np.arange(0.5, n_obs) / n_obs
    return np.column_stack([np.cos(np.pi * np.outer(t, np.arange(n_cosines + 1))), t])


@lru_cache(maxsize=4)
def _basis(n_obs: int, n_cosines: int) -> Array:
    """Orthonormal regressors as rows, with rows of zeros up to a multiple of four."""
    rows = np.linalg.qr(_regressors(n_obs, n_cosines)).Q.T
    return np.ascontiguousarray(np.pad(rows, ((0, -len(rows) % 4), (0, 0))), dtype=float)


@kernel
def _remove_fit(x: Array, basis: Array) -> None:
    """In place, for x of shape (time, group, lane). A group stays in the cache throughout."""
    n_obs = len(x)
    whole, rest = lanes(x), lanes(np.empty((n_obs, WIDTH)))
    for group in range(x.shape[1]):
        for t in range(n_obs):
            rest[t] = whole[t, group]
        for k in range(0, len(basis), 4):
            w0, w1, w2, w3 = basis[k], basis[k + 1], basis[k + 2], basis[k + 3]
            a = b = c = d = broadcast(0.0)
            for t in range(n_obs):
                now = rest[t]
                a, b, c, d = a + w0[t] * now, b + w1[t] * now, c + w2[t] * now, d + w3[t] * now
            for t in range(n_obs):
                rest[t] -= (w0[t] * a + w1[t] * b) + (w2[t] * c + w3[t] * d)
        for t in range(n_obs):
            whole[t, group] = rest[t]
