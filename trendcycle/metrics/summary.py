"""Summaries over replications, each with its Monte Carlo standard error.

The passes over the values are kernels. As NumPy calls, each would hand the GIL to another worker.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.metrics.base import Average

QUANTILES = {"median": 0.5, "q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95}
STATISTICS = (
    "value",
    "mcse",
    *(name + suffix for name in ("sd", *QUANTILES) for suffix in ("", "_mcse")),
)
Z_95 = 1.959963984540054
# Partial sums, which the processor adds side by side, in the same order on any machine.
_SUMS = 32

Ranks = NDArray[np.intp]


class _Moments(NamedTuple):
    mean: float
    # With divisor n - 1.
    variance: float
    # The fourth central moment over the square of that variance.
    kurtosis: float
    low: float
    high: float


def average(x: Array, kind: Average = "mean") -> tuple[float, float]:
    """The mean with error s/√n, or the root mean square with the delta method's error."""
    if x.size == 0:
        return math.nan, math.nan
    return _average(_moments(x, squared=kind != "mean"), x.size, kind)


def _average(terms: _Moments, n: int, kind: Average) -> tuple[float, float]:
    error = math.sqrt(terms.variance / n)
    if kind == "mean" or terms.mean == 0:
        return terms.mean, error
    return math.sqrt(terms.mean), error / (2 * math.sqrt(terms.mean))


def _spread(moments: _Moments, n: int) -> tuple[float, float]:
    """The standard deviation s. Its error, √((m₄ - s⁴ (n-3)/(n-1)) / n) / 2s, does not assume
    that the values are normal."""
    if n < 2 or moments.variance == 0:
        return moments.variance, moments.variance
    excess = max(moments.kurtosis - (n - 3) / (n - 1), 0.0)
    return math.sqrt(moments.variance), math.sqrt(moments.variance * excess / n) / 2


def _quantiles(x: Array, moments: _Moments) -> list[tuple[float, float]]:
    """Each quantile, interpolated linearly, with its error: the width of the distribution-free 95%
    interval, between the quantiles at p ± 1.96 √(p(1-p)/n), over 2 × 1.96. NaN if that leaves
    the sample."""
    ranks, fractions, divisors = _quantile_places(x.size)
    below, above = order_statistics(x, ranks, moments.low, moments.high).reshape(2, 3, -1)
    low, middle, high = below + fractions * (above - below)
    return list(zip(middle.tolist(), ((high - low) / divisors).tolist(), strict=True))


@lru_cache(maxsize=16)
def _quantile_places(n: int) -> tuple[Ranks, Array, Array]:
    p = np.array(list(QUANTILES.values()))
    reach = Z_95 * np.sqrt(p * (1 - p) / n)
    positions = np.clip([p - reach, p, p + reach], 0, 1) * (n - 1)
    ranks = np.array([np.floor(positions), np.ceil(positions)], np.intp).ravel()
    return ranks, positions % 1, np.where((reach <= p) & (p <= 1 - reach), 2 * Z_95, np.nan)


def order_statistics(x: Array, ranks: Ranks, low: float, high: float) -> Array:
    """sorted(x)[ranks], given its least and greatest. Only the values near them are sorted; a full
    sort would cost a sixth of a long study."""
    if not 1e-300 < high - low < math.inf:
        return np.sort(x)[ranks] if high > low else np.full(ranks.shape, low)
    near, places = _near_ranks(x, ranks, low, high)
    near.sort()
    return near[places]


@kernel
def _near_ranks(x: Array, ranks: Ranks, low: float, high: float) -> tuple[Array, Ranks]:
    """The values in the histogram's bins that hold these ranks, and the ranks among those."""
    n_bins = min(1 + x.size // 8, 4096)
    scale = (n_bins - 1) / (high - low)
    counts, is_wanted = np.zeros(n_bins, np.intp), np.zeros(n_bins, np.intp)
    for value in x:
        counts[np.uintp((value - low) * scale)] += 1
    places, seen, kept = np.zeros(ranks.size, np.intp), 0, 0
    for b in range(n_bins):
        for i in range(ranks.size):
            if seen <= ranks[i] < seen + counts[b]:
                places[i], is_wanted[b] = kept + ranks[i] - seen, 1
        seen, kept = seen + counts[b], kept + is_wanted[b] * counts[b]
    near, kept = np.empty(kept), 0
    for value in x:
        if is_wanted[np.uintp((value - low) * scale)]:
            near[kept] = value
            kept += 1
    return near, places


def _moments(x: Array, squared: bool) -> _Moments:
    return _Moments(*_sum_moments(np.require(x, float, ("C", "W")).ravel(), squared))


@kernel
def _sum_moments(x: Array, squared: bool) -> tuple[float, float, float, float, float]:
    n, first = x.size, x[0] * x[0] if squared else x[0]
    work = np.zeros((5, _SUMS))
    for j in range(_SUMS):
        work[1, j] = work[2, j] = first
    for start in range(0, n, _SUMS):
        piece = x[start : start + _SUMS]
        for j in range(piece.size):
            value = piece[j] * piece[j] if squared else piece[j]
            work[0, j] += value
            work[1, j] = value if value < work[1, j] else work[1, j]
            work[2, j] = value if value > work[2, j] else work[2, j]
    total, low, high = 0.0, first, first
    for j in range(_SUMS):
        total, low, high = total + work[0, j], min(low, work[1, j]), max(high, work[2, j])
    mean = low if low == high and total == total else total / n
    # Deviations are measured in the range, so that fourth powers cannot overflow.
    unit = high - low if high - low > 1e-300 else 1.0
    for start in range(0, n, _SUMS):
        piece = x[start : start + _SUMS]
        for j in range(piece.size):
            deviation = ((piece[j] * piece[j] if squared else piece[j]) - mean) * (1 / unit)
            work[3, j] += deviation * deviation
            work[4, j] += (deviation * deviation) * (deviation * deviation)
    squares = fourths = 0.0
    for j in range(_SUMS):
        squares, fourths = squares + work[3, j], fourths + work[4, j]
    variance = squares / np.float64(n - 1)
    return mean, variance * unit * unit, fourths / n / (variance * variance), low, high


def summarise(x: Array, kind: Average = "mean") -> dict[str, float]:
    """Every one of STATISTICS, from finite values."""
    if x.size == 0:
        return dict.fromkeys(STATISTICS, math.nan)
    moments = _moments(x, squared=False)
    terms = moments if kind == "mean" else _moments(x, squared=True)
    with np.errstate(over="ignore", invalid="ignore"):
        pairs = [_average(terms, x.size, kind), _spread(moments, x.size), *_quantiles(x, moments)]
    return dict(zip(STATISTICS, (number for pair in pairs for number in pair), strict=True))


def paired_difference(a: Array, b: Array, kind: Average = "mean") -> tuple[float, float, int]:
    """average(a) - average(b), its error and the count, on the replications that both have."""
    both = np.isfinite(a) & np.isfinite(b)
    a, b = a[both], b[both]
    (first, _), (second, _) = average(a, kind), average(b, kind)
    if kind == "root_mean_square" and first > 0 and second > 0:
        a, b = a * a / (2 * first), b * b / (2 * second)
    return first - second, average(a - b)[1], a.size
