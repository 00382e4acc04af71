"""The exact l1 trend, by adding and dropping kinks.

Given the dates of the kinks and their signs, the trend's heights there solve a tridiagonal system.
The residuals' second sums z are then ±lamb at the kinks, and the trend is optimal if |z| ≤ lamb
everywhere. If not, each stretch gains a kink where |z| is largest, and kinks that would change sign
are dropped, as in Lawson and Hanson's method. The objective falls at every round.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel

# Relative to lamb, and to the sum of squares that is aimed at.
_TOLERANCE = 1e-11
# Rounding alone could keep either search going.
_MOST_ROUNDS = 1000
_MOST_TRIALS = 200


class Knots(NamedTuple):
    """The two ends and the kinks between them fill the first entries of each array."""

    dates: NDArray[np.intp]
    # Of the change in slope; 0 at the ends.
    signs: Array
    heights: Array
    # The sum of the series times the tent that is 1 here and 0 at the other knots.
    sums: Array
    # The best heights for these signs are fitted - lamb × shrunk.
    fitted: Array
    shrunk: Array
    pivots: Array


@kernel
def solve_columns(series: Array, lambs: Array, squares: Array) -> tuple[Array, Array]:
    """The cycle of each row and its number of kinks. Where `squares` is not NaN, the row's entry
    of `lambs` is a first guess, and is changed until the cycle has that sum of squares."""
    n_series, n_obs = series.shape
    cycles, kinks, w = np.empty((n_series, n_obs)), np.empty(n_series), np.zeros((6, n_obs))
    knots = Knots(np.zeros(n_obs, dtype=np.intp), w[0], w[1], w[2], w[3], w[4], w[5])
    for j in range(n_series):
        y, cycle, size = series[j], cycles[j], int(np.intp(2))
        knots.dates[1], knots.signs[1], knots.heights[0], knots.heights[1] = n_obs - 1, 0, 0, 0
        below, above = 0.0, np.inf
        for _ in range(_MOST_TRIALS):
            lamb = lambs[j]
            size = _solve(y, lamb, knots, size, cycle)
            excess = -squares[j]
            for t in range(n_obs):
                excess += cycle[t] * cycle[t]
            if not abs(excess) > _TOLERANCE * squares[j] or not lamb > 0:
                break
            below, above = (below, lamb) if excess > 0 else (lamb, above)
            # While the kinks stay, the sum of squares is a constant plus lamb² × curvature.
            curvature = 0.0
            for k in range(1, size - 1):
                curvature += knots.signs[k] * _bend(knots.dates, knots.shrunk, k)
            if above - below < _TOLERANCE * below or (size == 2 and excess < 0):
                break
            guess = np.sqrt(max(lamb * lamb - excess / curvature, 0.0))
            lambs[j] = guess if below < guess < above else (below + min(above, 3 * lamb)) / 2
        kinks[j] = size - 2
    return cycles, kinks


@kernel
def _solve(y: Array, lamb: float, knots: Knots, size: int, cycle: Array) -> int:
    """From any trend whose kinks have the knots' signs. Returns the new number of knots."""
    dates, heights, sums = knots.dates, knots.heights, knots.sums
    for _ in range(_MOST_ROUNDS):
        sums[0] = 0.0
        for k in range(size - 1):
            total = moment = 0.0
            for i in range(dates[k + 1] - dates[k]):
                total += y[dates[k] + i]
                moment += i * y[dates[k] + i]
            sums[k + 1] = moment / (dates[k + 1] - dates[k])
            sums[k] += total - sums[k + 1]
        sums[size - 1] += y[-1]
        size = _descend(lamb, knots, size)
        for k in range(size - 1):
            slope = (heights[k + 1] - heights[k]) / (dates[k + 1] - dates[k])
            for i in range(dates[k + 1] - dates[k] + 1):
                cycle[dates[k] + i] = y[dates[k] + i] - (heights[k] + i * slope)
        previous, size = size, _add_kinks(cycle, lamb, knots, size)
        if size == previous:
            break
    return size


@kernel
def _descend(lamb: float, knots: Knots, size: int) -> int:
    """Move the heights towards their best values, dropping each kink that straightens."""
    dates, signs, heights, sums = knots.dates, knots.signs, knots.heights, knots.sums
    while True:
        _best_heights(knots, size)
        step, blocking = 1.0, 0
        for k in range(1, size - 1):
            goal = signs[k] * (_bend(dates, knots.fitted, k) - lamb * _bend(dates, knots.shrunk, k))
            if goal < 0:
                now = max(signs[k] * _bend(dates, heights, k), 0.0)
                if now / (now - goal) < step:
                    step, blocking = now / (now - goal), k
        for k in range(size):
            heights[k] += step * (knots.fitted[k] - lamb * knots.shrunk[k] - heights[k])
        if not blocking:
            return size
        before, after = blocking - 1, blocking + 1
        share = (dates[blocking] - dates[before]) / (dates[after] - dates[before])
        sums[before] += (1 - share) * sums[blocking]
        sums[after] += share * sums[blocking]
        size -= 1
        for k in range(blocking, size):
            dates[k], signs[k] = dates[k + 1], signs[k + 1]
            heights[k], sums[k] = heights[k + 1], sums[k + 1]


@kernel
def _best_heights(knots: Knots, size: int) -> None:
    """Set `fitted` and `shrunk`, by elimination in the tents' cross-products."""
    dates, signs, _, sums, fitted, shrunk, pivots = knots
    diagonal, cross, pull = 1.0, 0.0, 0.0
    for k in range(size):
        span = dates[k + 1] - dates[k] if k < size - 1 else 1
        inverse = 1 / span
        # The squares of one side of a tent, without its tip.
        side = (span - 1) * (2 * span - 1) * inverse / 6
        next_pull = (signs[k + 1] - signs[k]) * inverse if k < size - 1 else 0.0
        diagonal += side
        fitted[k], shrunk[k] = sums[k], next_pull - pull
        if k:
            diagonal -= cross * pivots[k - 1]
            fitted[k] -= cross * fitted[k - 1]
            shrunk[k] -= cross * shrunk[k - 1]
        cross, scale = (span - inverse) / 6, 1 / diagonal
        pivots[k], fitted[k], shrunk[k] = cross * scale, fitted[k] * scale, shrunk[k] * scale
        diagonal, pull = 1 + side, next_pull
    for k in range(size - 2, -1, -1):
        fitted[k] -= pivots[k] * fitted[k + 1]
        shrunk[k] -= pivots[k] * shrunk[k + 1]


@kernel
def _add_kinks(cycle: Array, lamb: float, knots: Knots, size: int) -> int:
    """Between each two knots, add one where |z| most exceeds lamb, leaving the trend as it is."""
    dates, signs = knots.dates[:size].copy(), knots.signs[:size].copy()
    heights, new_size = knots.heights[:size].copy(), 1
    for k in range(size - 1):
        first, span = dates[k], dates[k + 1] - dates[k]
        # The slope of z that takes it from this knot's value to the next one's.
        slope = lamb * (signs[k + 1] - signs[k])
        for i in range(1, span):
            slope -= (span - i) * cycle[first + i]
        slope /= span
        z, worst, place = lamb * signs[k], lamb * (1 + _TOLERANCE), 0
        for i in range(1, span):
            z += slope
            slope += cycle[first + i]
            if abs(z) > abs(worst):
                worst, place = z, i
        if place:
            knots.dates[new_size], knots.signs[new_size] = first + place, np.sign(worst)
            knots.heights[new_size] = heights[k] + place / span * (heights[k + 1] - heights[k])
            new_size += 1
        knots.dates[new_size], knots.signs[new_size] = dates[k + 1], signs[k + 1]
        knots.heights[new_size] = heights[k + 1]
        new_size += 1
    return new_size


@kernel
def _bend(dates: NDArray[np.intp], heights: Array, k: int) -> float:
    """The change in slope at knot k."""
    after = (heights[k + 1] - heights[k]) / (dates[k + 1] - dates[k])
    return after - (heights[k] - heights[k - 1]) / (dates[k] - dates[k - 1])
