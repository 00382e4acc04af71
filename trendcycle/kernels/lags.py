"""Moving averages and autoregressions down the rows of a batch."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.arrays import empty_batch, zero_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, fma, lanes
from trendcycle.kernels.strips import strip

Rows = NDArray[np.intp]

# `split_off` takes four dates at a time, and so reads this many rows past the last.
OVERRUN = 3


@kernel
def split_off(
    whole: Any, part: Any, rest: Any, n: int, pool: Any, starts: Rows, weights: Any, constant: Any
) -> None:
    """On strips: part[t] = constant + Σ weights[k] pool[starts[k] + t], and rest = whole - part."""
    for t in range(0, n, OVERRUN + 1):
        a = b = c = d = constant
        for k in range(starts.size):
            row, weight = starts[np.uintp(k)] + t, weights[k]
            a, b = fma(weight, pool[row], a), fma(weight, pool[row + 1], b)
            c, d = fma(weight, pool[row + 2], c), fma(weight, pool[row + 3], d)
        for date in range(t, min(t + OVERRUN + 1, n)):
            part[date], rest[date] = a, whole[date] - a
            a, b, c = b, c, d


class LagPool(NamedTuple):
    """Room for a strip of each channel of some shocks, and `split_off`'s terms for their lags."""

    rows: Array
    # Where each channel has date 0, after a row for each lag.
    origins: Rows
    starts: Rows
    weights: Array


@kernel
def lag_pool(weights: Array, n_obs: int) -> LagPool:
    """For m(t) = Σ weights[c, k] x[t - k, c]. It holds zeros at first."""
    n_channels, n_lags = weights.shape
    origins, starts = np.empty(n_channels, np.intp), np.empty(weights.size, np.intp)
    spread, count = empty_batch((weights.size, WIDTH)), 0
    for channel in range(n_channels):
        origins[channel] = channel * (n_lags + n_obs) + n_lags
        for k in range(n_lags):
            if weights[channel, k] != 0:
                starts[count], lanes(spread)[count] = origins[channel] - k, weights[channel, k]
                count += 1
    rows = zero_batch((n_channels * (n_lags + n_obs) + OVERRUN, WIDTH))
    return LagPool(rows, origins, starts[:count], spread)


@kernel
def split_off_pool(y: Array, first: int, pool: LagPool, rest: Array, lags: Array) -> None:
    """Write y - m and m in the strip at `first`, whose shocks are in the pool."""
    strips = strip(y, first), strip(lags, first), strip(rest, first)
    split_off(*strips, len(y), lanes(pool.rows), pool.starts, lanes(pool.weights), broadcast(0))


@kernel
def split_off_lags(y: Array, x: Array, weights: Array) -> tuple[Array, Array]:
    """y - m and m, for m(t) = Σ weights[c, k] x[t - k, c]. x ends with y and may start earlier."""
    rest, lags, pool = empty_batch(y.shape), empty_batch(y.shape), lag_pool(weights, len(y))
    rows, early = lanes(pool.rows), len(x) - len(y)
    for first in range(0, y.shape[1], WIDTH):
        shocks = strip(x, first)
        for channel, origin in enumerate(pool.origins):
            for t in range(-min(early, weights.shape[1]), len(y)):
                rows[origin + t] = shocks[(early + t) * x.shape[1] + channel]
        split_off_pool(y, first, pool, rest, lags)
    return rest, lags


@kernel
def driven_autoregression(x: Array, channel: int, scale: float, ar: Array) -> Array:
    """out[t] = scale × x[t, channel] + Σ ar[k] out[t - 1 - k], from a zero past."""
    out = empty_batch((x.shape[0], x.shape[2]))
    for t in range(x.shape[0]):
        for j in range(x.shape[2]):
            out[t, j] = x[t, channel, j] * scale
        for k in range(min(ar.size, t)):
            coefficient = ar[k]
            for j in range(x.shape[2]):
                out[t, j] += coefficient * out[t - 1 - k, j]
    return out


@kernel
def autoregress(x: Array, ar: Array) -> None:
    """x[t] += Σ ar[k] x[t - 1 - k], in place, from a zero past. With ar = [1] it cumulates."""
    for t in range(1, x.shape[0]):
        for k in range(min(ar.size, t)):
            coefficient = ar[k]
            for j in range(x.shape[1]):
                x[t, j] += coefficient * x[t - 1 - k, j]


@kernel
def centred_averages(y: Array, weights: Array, others: Array | None) -> Array:
    """Σ weights[|i|] y(t - i) for i = -k … k, with NaN at the k dates of each end; and in the same
    pass, that with the `others`."""
    k, (n_obs, width) = weights.size - 1, y.shape
    count = 1 if others is None else 2
    out = empty_batch((count * n_obs, width)).reshape((count, n_obs, width))
    x = lanes(zero_batch((n_obs + 1, WIDTH)))
    for first in range(0, width, WIDTH):
        series, averages = strip(y, first), strip(out, first)
        for t in range(n_obs):
            x[t] = series[t]
            if not k <= t < n_obs - k:
                averages[t] = averages[(count - 1) * n_obs + t] = np.nan
        # Two dates at a time, which share all but two of the rows that they read.
        for t in range(k, n_obs - k, 2):
            before, after = x[t], x[t + 1]
            now, then = before * weights[0], after * weights[0]
            if others is not None:
                other_now, other_then = before * others[0], after * others[0]
            for i in range(1, k + 1):
                earlier, later, lag = x[t - i], x[t + 1 + i], np.uintp(i)
                pair, next_pair = earlier + after, before + later
                now, then = fma(pair, weights[lag], now), fma(next_pair, weights[lag], then)
                if others is not None:
                    other_now = fma(pair, others[lag], other_now)
                    other_then = fma(next_pair, others[lag], other_then)
                before, after = earlier, later
            # If there is no second date, the first writes over it.
            second = min(t + 1, n_obs - k - 1)
            averages[second], averages[t] = then, now
            if others is not None:
                averages[n_obs + second], averages[n_obs + t] = other_then, other_now
    return out


def impulse_response(ar: Sequence[float], ma: Sequence[float], length: int) -> Array:
    """The first weights ψ of (1 + Σ ma[k] L^(k+1)) / (1 - Σ ar[k] L^(k+1))."""
    return _impulse_response(tuple(ar), tuple(ma), length).copy()


@lru_cache(maxsize=64)
def _impulse_response(ar: tuple[float, ...], ma: tuple[float, ...], length: int) -> Array:
    response = np.zeros((length, 1))
    numerator = [1.0, *ma][:length]
    response[: len(numerator), 0] = numerator
    autoregress(response, np.array(ar, dtype=float))
    return response[:, 0]


def largest_root(ar: Sequence[float]) -> float:
    """The largest modulus among the inverse roots of 1 - Σ ar[k] L^(k+1); below 1 if stationary."""
    return float(np.abs(np.roots([1.0, *(-a for a in ar)])).max(initial=0.0))
