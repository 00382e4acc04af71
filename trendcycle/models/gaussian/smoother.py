"""The backward pass of the Kalman smoother, and the two things that are read from it.

Called from Python, each of the two runs its kernels in turn, so the pass is compiled only once.
"""

import numpy as np
from numba.extending import register_jitable

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.models.gaussian.kalman import CYCLE, LEVEL, SLOPE, System, Trace

# The rows of `components`, for filtered and then smoothed estimates.
PATHS = ("trend", "growth", "cycle", "cycle_variance")


@kernel
def look_back(system: System, trace: Trace) -> tuple[Array, Array]:
    """r[t] = Z' v / F + L' r[t+1] for each column, and its variance N[t], with L = T - gain Z."""
    n_obs, n_columns = trace.innovations.shape
    size = len(system.ar)
    r, n = np.zeros((n_obs + 1, n_columns, size)), np.zeros((n_obs + 1, size, size))
    half = np.zeros((1, size, size))
    for t in range(n_obs - 1, -1, -1):
        precision = trace.precision[t]
        for source, now, target, then, transposed in (
            (r, t + 1, r, t, False),
            (n, t + 1, half, 0, False),
            (half, 0, n, t, True),
        ):
            # Each row (or column) of the source times L, which is sparse.
            for row in range(source.shape[1]):
                gained = lagged = last = 0.0
                for i in range(size):
                    x = source[now, i, row] if transposed else source[now, row, i]
                    gained += trace.gain[t, i] * x
                    lagged += system.ar[i, 0] * x
                    target[then, row, i] = x + last if i <= SLOPE else last
                    last = x
                target[then, row, LEVEL] -= gained
                target[then, row, CYCLE] = lagged - gained
        for i in (LEVEL, CYCLE):
            for c in range(n_columns):
                r[t, c, i] += precision * trace.innovations[t, c]
            n[t, i, LEVEL] += precision
            n[t, i, CYCLE] += precision
    return r, n


@register_jitable
def components(system: System, trace: Trace, y: Array, out: Array) -> None:
    """Fill out[0] with the filtered PATHS of y and out[1] with the smoothed ones.

    The cycle has no diffuse part, so the ordinary formulas hold for it at every date. Level and
    slope are unwound from the end by their smoothed shocks, which is as exact.
    """
    r, n = look_back(system, trace)
    _components(system.shocks, trace, r, n, y, out)


@kernel
def _components(q: Array, trace: Trace, r: Array, n: Array, y: Array, out: Array) -> None:
    innovations, precision, _, predicted, with_cycle, _ = trace
    size = len(q)
    level, slope = predicted[len(y), LEVEL], predicted[len(y), SLOPE]
    for t in range(len(y) - 1, -1, -1):
        cycle, variance = predicted[t, CYCLE], with_cycle[t, CYCLE]
        with_y = with_cycle[t, LEVEL] + variance
        filtered = cycle + with_y * precision[t] * innovations[t, 0]
        out[0, 0, t] = predicted[t, LEVEL] if np.isnan(y[t]) else y[t] - filtered
        out[0, 1, t], out[0, 2, t] = predicted[t + 1, SLOPE], filtered
        out[0, 3, t] = variance - with_y * with_y * precision[t]
        slope -= q[SLOPE, SLOPE, 0] * r[t + 1, 0, SLOPE]
        level -= slope
        for i in range(size):
            level -= q[i, LEVEL, 0] * r[t + 1, 0, i]
            cycle += with_cycle[t, i] * r[t, 0, i]
            for j in range(size):
                variance -= with_cycle[t, i] * n[t, i, j] * with_cycle[t, j]
        out[1, 0, t] = level if np.isnan(y[t]) else y[t] - cycle
        out[1, 1, t], out[1, 2, t], out[1, 3, t] = slope, cycle, variance


def best_break(system: System, trace: Trace, swept: Array, first: int, last: int) -> int:
    """The date, from 1, at which a change in the drift lowers the sum of squares most.

    Such a change is a shock to the slope, so r and N hold its GLS cross-products with the
    columns at every date (de Jong and Penzer 1998). `swept` is the regression without it.
    """
    return _best_break(*look_back(system, trace), swept, first, last)


@kernel
def _best_break(r: Array, n: Array, swept: Array, first: int, last: int) -> int:
    best, largest = first, 0.0
    for date in range(first, last + 1):
        t = date - 1
        score, information = r[t, 0, SLOPE], n[t, SLOPE, SLOPE]
        for a in range(1, len(swept)):
            score -= swept[0, a, 0] * r[t, a, SLOPE]
            for b in range(1, len(swept)):
                information += r[t, a, SLOPE] * swept[a, b, 0] * r[t, b, SLOPE]
        if information > 1e-10 * n[t, SLOPE, SLOPE] and score * score > largest * information:
            best, largest = date, score * score / information
    return best
