"""What the linear processes are built from. `shocks` is always (time, channel, series)."""

from collections.abc import Sequence

import numpy as np

from trendcycle.core.settings import Settings
from trendcycle.core.types import Array, Decomposition, Sample
from trendcycle.kernels.lags import (
    autoregress,
    driven_autoregression,
    largest_root,
    split_off_lags,
)

LONGEST_HORIZON = 10_000
LARGEST_ORDER = 48
# Beyond these, squares of the series overflow or vanish.
SIGMA_RANGE = (1e-50, 1e50)


def autoregression(shocks: Array, channel: int, sigma: float, ar: Sequence[float]) -> Array:
    """x(t) = Σ ar[k] x(t-1-k) + sigma × shock(t), from a zero past."""
    return driven_autoregression(shocks, channel, float(sigma), np.array(ar, dtype=float))


def cumulate(x: Array) -> Array:
    """Running sums, in place."""
    autoregress(x, np.ones(1))
    return x


def forecast_truth(y: Array, shocks: Array, responses: Sequence[Array]) -> Decomposition:
    """y(t) - E[y(t) | state at t - h]: the last h shocks, weighted by their effects on the level.

    `responses` has up to h effects for each channel. `shocks` may start before y does.
    """
    y, shocks = np.ascontiguousarray(y), np.ascontiguousarray(shocks)
    return Decomposition(*split_off_lags(y, shocks, side_by_side(responses)))


def side_by_side(responses: Sequence[Array]) -> Array:
    """(channel, lag), with zeros after the shorter."""
    weights = np.zeros((len(responses), max(map(len, responses))))
    for row, response in zip(weights, responses, strict=True):
        row[: len(response)] = response
    return weights


def both_truths(trend: Array, cycle: Array, shocks: Array, responses: Sequence[Array]) -> Sample:
    y = trend + cycle
    components = Decomposition(trend, cycle)
    return Sample(y, {"components": components, "forecast": forecast_truth(y, shocks, responses)})


def require_stationary(process: Settings, key: str) -> None:
    ar = getattr(process, key)
    process.require(len(ar) <= LARGEST_ORDER, key, f"have at most {LARGEST_ORDER} coefficients")
    root = largest_root(ar)
    rule = f"be stationary, not explosive or integrated (largest root {root:.3g}, not below 1)"
    process.require(root < 1 - 1e-9, key, rule)


def require_sigmas(process: Settings, *keys: str) -> None:
    low, high = SIGMA_RANGE
    for key in keys:
        sigma = getattr(process, key)
        rule = f"be a standard deviation: 0, or from {low:g} to {high:g}"
        process.require(sigma == 0 or low <= sigma <= high, key, rule)
    random = any(getattr(process, key) for key in keys)
    process.require(random, keys[-1], "be above 0, or nothing is random")


def require_horizon(process: Settings, horizon: int) -> None:
    process.require(1 <= horizon <= LONGEST_HORIZON, "horizon", f"be from 1 to {LONGEST_HORIZON}")
