"""Summaries over replications, each with its Monte Carlo standard error."""

import math

import numpy as np

from trendcycle.core.contracts import Array
from trendcycle.metrics.base import Average

QUANTILES = {"median": 0.5, "q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95}
STATISTICS = (
    "value",
    "mcse",
    *(name + suffix for name in ("sd", *QUANTILES) for suffix in ("", "_mcse")),
)
Z_95 = 1.959963984540054


def average(x: Array, kind: Average = "mean") -> tuple[float, float]:
    """The mean with error s/√n, or the root mean square with the delta method's error."""
    if x.size == 0:
        return math.nan, math.nan
    terms = x if kind == "mean" else x * x
    mean = float(terms.mean())
    error = float(terms.std(ddof=1)) / math.sqrt(x.size) if x.size > 1 else math.nan
    if kind == "mean" or mean == 0:
        return mean, error
    return math.sqrt(mean), error / (2 * math.sqrt(mean))


def spread(x: Array) -> tuple[float, float]:
    """The standard deviation s. Its error, √((m₄ - s⁴ (n-3)/(n-1)) / n) / 2s, does not assume
    that the values are normal."""
    n = x.size
    if n < 2:
        return math.nan, math.nan
    squares = x - x.mean()
    squares *= squares
    variance = float(squares.sum()) / (n - 1)
    if variance == 0:
        return 0.0, 0.0
    squares /= variance
    squares *= squares
    excess = max(float(squares.mean()) - (n - 3) / (n - 1), 0.0)
    return math.sqrt(variance), math.sqrt(variance * excess / n) / 2


def quantile(ordered: Array, p: float) -> tuple[float, float]:
    """A quantile of sorted values. Its error is the width of the distribution-free 95% interval,
    between the quantiles at p ± 1.96 √(p(1-p)/n), over 2 × 1.96; NaN if that leaves the sample."""
    n = ordered.size
    if n == 0:
        return math.nan, math.nan

    def at(share: float) -> float:
        below = math.floor(position := share * (n - 1))
        low, high = ordered[below], ordered[min(below + 1, n - 1)]
        return float(low + (position - below) * (high - low))

    reach = Z_95 * math.sqrt(p * (1 - p) / n)
    if not reach <= p <= 1 - reach:
        return at(p), math.nan
    return at(p), (at(p + reach) - at(p - reach)) / (2 * Z_95)


def summarise(x: Array, kind: Average = "mean") -> dict[str, float]:
    """Every one of STATISTICS, from finite values."""
    ordered = np.sort(x)
    with np.errstate(over="ignore", invalid="ignore"):
        pairs = [average(x, kind), spread(x), *(quantile(ordered, p) for p in QUANTILES.values())]
    return dict(zip(STATISTICS, (number for pair in pairs for number in pair), strict=True))


def paired_difference(a: Array, b: Array, kind: Average = "mean") -> tuple[float, float, int]:
    """average(a) - average(b), its error and the count, on the replications that both have."""
    both = np.isfinite(a) & np.isfinite(b)
    a, b = a[both], b[both]
    (first, _), (second, _) = average(a, kind), average(b, kind)
    if kind == "root_mean_square" and first > 0 and second > 0:
        a, b = a * a / (2 * first), b * b / (2 * second)
    return first - second, average(a - b)[1], a.size
