"""Approximations to the ideal filter that keeps a band of periods."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Literal

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.lags import centred_averages

_SERIES_IN_CACHE = 32

# Shares of a wave inside the band that Baxter and King's average keeps.
_TOO_LITTLE_KEPT = 0.7
_ENOUGH_KEPT = 0.9


def ideal_low_pass(period: float, lags: Array) -> Array:
    """The weights sin(jω)/(jπ), with ω = 2π/period, of the filter that keeps longer periods."""
    return 2 / period * np.sinc(2 * lags / period)


@lru_cache(maxsize=64)
def low_pass_weights(period: float, k: int) -> Array:
    """The ideal weights at lags -k … k, shifted so that they sum to one."""
    weights = ideal_low_pass(period, np.arange(-k, k + 1.0))
    return weights + (1 - weights.sum()) / weights.size


@dataclass(frozen=True)
class BandPass(Filter):
    """The cycle keeps periods from `low` to `high`."""

    low: float = 6.0
    high: float = 32.0

    def check(self) -> None:
        self.require(self.low >= 2, "low", "be at least 2, the shortest period there is")
        self.require(self.low < self.high, "low", f"be below high ({self.high:g})")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods of 1.5 to 8 years."""
        return {"low": max(2.0, 1.5 * per_year), "high": 8 * per_year}

    @property
    def linear(self) -> bool:
        return True


@dataclass(frozen=True)
class BaxterKingLowPass(Filter):
    """The trend keeps periods above `high`, through a moving average of k leads and lags."""

    high: float = 32.0
    k: int = 12

    def check(self) -> None:
        self.require(self.high > 2, "high", "be above 2, the shortest period there is")
        self.require(self.k >= 1, "k", "be at least 1")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods above 8 years, and 3 years of leads and lags."""
        return {"high": 8 * per_year, "k": round(3 * per_year)}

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
        (trend,) = centred_averages(y, low_pass_weights(self.high, self.k)[self.k :], None)
        return Decomposition(trend, y - trend)

    def doubt_about_settings(self, label: str, n_obs: int) -> str | None:
        """Warn if k is too small for the band, which a short average cannot tell from the trend."""
        low = self._shortest_period
        # A long wave, but one well inside the band.
        period = max(self.high / 2, math.sqrt(low * self.high))

        def gain(k: int) -> float:
            weights = low_pass_weights(low, k) - low_pass_weights(self.high, k)
            return abs(weights @ np.cos(math.tau / period * np.arange(-k, k + 1)))

        if gain(self.k) >= _TOO_LITTLE_KEPT:
            return None
        remedy = "filters=cf, as the sample is too short for a k that would serve"
        # Baxter and King's own ratio: 12 leads and lags for periods up to 32.
        k = max(self.k + 1, round(3 / 8 * self.high))
        while 2 * k < n_obs and gain(k) < _ENOUGH_KEPT:
            k += 1 + k // 100
        if 2 * k < n_obs:
            remedy = f"filters.{label}.k={k}, which loses {k} dates at each end, or filters=cf"
        return (
            f"With k={self.k}, {label} keeps only {gain(self.k):.0%} of a wave of {period:.0f} "
            f"periods, which lies inside its band. Use {remedy}."
        )

    @property
    def _shortest_period(self) -> float:
        return 2.0


@dataclass(frozen=True)
class BaxterKing(BaxterKingLowPass, BandPass):
    """The cycle keeps periods from `low` to `high`, through a moving average of k leads and lags.

    The trend is the separate low-pass filter at `high`, so trend + cycle leaves out the noise at
    periods below `low`.
    """

    def check(self) -> None:
        BandPass.check(self)
        super().check()

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return BandPass.frequency_defaults(per_year) | super().frequency_defaults(per_year)

    @property
    def _shortest_period(self) -> float:
        return self.low

    def __call__(self, y: Array) -> Decomposition:
        slow = low_pass_weights(self.high, self.k)
        band = low_pass_weights(self.low, self.k) - slow
        return Decomposition(*centred_averages(y, slow[self.k :], band[self.k :]))


@dataclass(frozen=True)
class ChristianoFitzgerald(BandPass):
    """The ideal filter on the series extended by its first and last values, as a random walk's
    forecasts are. With `drift`, the line through those two values goes to the trend first.

    The `fixed` variant sees only k leads and lags at each date, and the `symmetric` one as many of
    each as the nearer end allows, which must be k or more. Both remove a line by themselves.

    The trend is y less the cycle, so it holds the noise at periods below `low`.
    """

    drift: bool = True
    variant: Literal["asymmetric", "symmetric", "fixed"] = "asymmetric"
    k: int | None = None

    added_settings: ClassVar[tuple[str, ...]] = ("variant", "k")

    def check(self) -> None:
        super().check()
        if self.k is not None:
            self.require(self.k >= 1, "k", "be at least 1, or null")

    @property
    def min_length(self) -> int:
        return max(3, sum(self.margins) + 1)

    @property
    def margins(self) -> tuple[int, int]:
        if self.variant == "asymmetric":
            return 0, 0
        # Three years, at the default `high` of eight.
        k = self.k or round(3 * self.high / 8)
        return k, k

    def __call__(self, y: Array) -> Decomposition:
        n_obs = len(y)
        lags = np.arange(float(n_obs))
        weights = ideal_low_pass(self.low, lags) - ideal_low_pass(self.high, lags)
        rise = y[-1] - y[0]
        x = y - y[0]
        if self.variant != "asymmetric":
            least = self.margins[0]
            cycle = _symmetric_sums(x, weights, least, least if self.variant == "fixed" else n_obs)
            return Decomposition(np.subtract(y, cycle, out=x), cycle)
        if self.drift:
            x -= np.outer(lags / (n_obs - 1), rise)
        cycle = _convolve(x, weights)
        if not self.drift:
            # The weights sum to zero, which gives the sum of those beyond the last date.
            cycle += np.outer((weights[0] / 2 - np.cumsum(weights))[::-1], rise)
        return Decomposition(np.subtract(y, cycle, out=x), cycle)


@kernel
def _symmetric_sums(x: Array, weights: Array, least: int, most: int) -> Array:
    """Σ weights[|i|] x(t - i) over |i| < k, with the weight at ±k that makes their sum zero.

    k is the distance to the nearer end, up to `most`; where it is below `least`, NaN.
    """
    n_obs, width = x.shape
    out = np.empty((n_obs, width))
    for t in range(n_obs):
        k = min(t, n_obs - 1 - t, most)
        if k < least:
            out[t] = np.nan
            continue
        outer = -weights[0] / 2
        for i in range(1, k):
            outer -= weights[i]
        for j in range(width):
            out[t, j] = weights[0] * x[t, j] + outer * (x[t - k, j] + x[t + k, j])
        # Four pairs at a time, since storing costs more than the arithmetic.
        in_fours = k - (k - 1) % 4
        for i in range(1, in_fours, 4):
            w0, w1, w2, w3 = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
            a0, a1, a2, a3 = x[t - i], x[t - i - 1], x[t - i - 2], x[t - i - 3]
            b0, b1, b2, b3 = x[t + i], x[t + i + 1], x[t + i + 2], x[t + i + 3]
            for j in range(width):
                near = w0 * (a0[j] + b0[j]) + w1 * (a1[j] + b1[j])
                out[t, j] += near + (w2 * (a2[j] + b2[j]) + w3 * (a3[j] + b3[j]))
        for i in range(in_fours, k):
            weight, before, after = weights[i], x[t - i], x[t + i]
            for j in range(width):
                out[t, j] += weight * (before[j] + after[j])
    return out


def _convolve(x: Array, weights: Array) -> Array:
    """Σ weights[|t - s|] x[s] over the sample, by Fourier transform in n log n time."""
    n_obs, width = x.shape
    least = 2 * n_obs - 1
    size = min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5))
    # A real gain scales real and imaginary parts alike, with no rounding that depends on a batch.
    gain = np.repeat(2 * np.fft.rfft(weights, size).real - weights[0], 2)
    out = np.empty_like(x)
    padded = np.zeros((min(width, _SERIES_IN_CACHE), size))
    for start in range(0, width, _SERIES_IN_CACHE):
        columns = slice(start, min(start + _SERIES_IN_CACHE, width))
        block = padded[: columns.stop - start]
        block[:, :n_obs] = x[:, columns].T
        spectrum = np.fft.rfft(block)
        spectrum.view(float)[:] *= gain
        out[:, columns] = np.fft.irfft(spectrum, size)[:, :n_obs].T
    return out
