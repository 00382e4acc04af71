"""Approximations to the ideal filter that keeps a band of periods."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.contracts import Array, Decomposition, Filter
from trendcycle.core.lags import centred_average


def ideal_low_pass(period: float, lags: Array) -> Array:
    """The weights sin(jω)/(jπ), with ω = 2π/period, of the filter that keeps longer periods."""
    return 2 / period * np.sinc(2 * lags / period)


def low_pass_weights(period: float, k: int) -> Array:
    """The ideal weights at lags -k … k, shifted so that they sum to one."""
    weights = ideal_low_pass(period, np.arange(-k, k + 1.0))
    return weights + (1 - weights.sum()) / weights.size


@dataclass(frozen=True)
class BaxterKing(Filter):
    """The cycle keeps periods from `low` to `high`, through a moving average of k leads and lags.

    The trend is the separate low-pass filter at `high`, so trend + cycle leaves out the noise at
    periods below `low`.
    """

    low: float = 6.0
    high: float = 32.0
    k: int = 12

    def check(self) -> None:
        self.require(self.low >= 2, "low", "be at least 2, the shortest period there is")
        self.require(self.low < self.high, "low", f"be below high ({self.high:g})")
        self.require(self.k >= 1, "k", "be at least 1")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods of 1.5 to 8 years, and 3 years of leads and lags."""
        return {"low": max(2.0, 1.5 * per_year), "high": 8 * per_year, "k": round(3 * per_year)}

    @property
    def min_length(self) -> int:
        return 2 * self.k + 1

    @property
    def linear(self) -> bool:
        return True

    @property
    def margins(self) -> tuple[int, int]:
        return self.k, self.k

    def __call__(self, y: Array) -> Decomposition:
        slow = low_pass_weights(self.high, self.k)
        band = low_pass_weights(self.low, self.k) - slow
        return Decomposition(centred_average(y, slow), centred_average(y, band))
