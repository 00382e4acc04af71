"""The Kalman filter of every Gaussian model, for WIDTH parameter vectors at once.

The state is (level, slope, cycle, the cycle's further ARMA states), and y = level + cycle:

    level' = level + slope + shock,   slope' = slope + shock,   c'[i] = ar[i] c[0] + c[i+1] + shock.

The last axis of every array of the system is the lane.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.models.inline import inline

LEVEL, SLOPE, CYCLE = 0, 1, 2
# Variances are multiplied, and a logarithm is taken only this often.
_TERMS_PER_LOG = 16


class System(NamedTuple):
    # By state; zero for the level and the slope.
    ar: Array
    # The lower triangle of the shocks' covariance. The slope's shock is independent.
    shocks: Array
    # 0: level and slope start at zero; 1: the level is diffuse; 2: so is the slope.
    n_diffuse: int


class Trace(NamedTuple):
    """What the smoother needs of lane 0, by date. With no rows, nothing is recorded."""

    innovations: Array
    # 1 / variance of the innovation; 0 at a missing date or one spent on a diffuse state.
    precision: Array
    gain: Array
    # The first column's predicted state, with a row for the date after the last.
    predicted: Array
    # The covariances of the predicted state with the cycle, and with the level's finite part.
    with_cycle: Array
    with_level: Array


@register_jitable
def new_trace(n_obs: int, n_columns: int, size: int) -> Trace:
    return Trace(
        np.zeros((n_obs, n_columns)),
        np.zeros(n_obs),
        np.zeros((n_obs, size)),
        np.zeros((n_obs + 1, size)),
        np.zeros((n_obs, size)),
        np.zeros((n_obs, size)),
    )


@inline
def stationary_covariance(ar: Array, shocks: Array) -> Array:
    """The cycle's block solves P = T P T' + Q; the rest, with a spare row and column, is zero.

    By doubling: after i steps the sum Σ T^k Q T'^k has 2^i terms.
    """
    size = len(ar)
    covariance, powers = np.zeros((size + 1, size + 1, WIDTH)), np.zeros((size, size, WIDTH))
    p, power, phi, q = lanes(covariance), lanes(powers), lanes(ar), lanes(shocks)
    half, square = lanes(np.empty((size, size, WIDTH))), lanes(np.empty((size, size, WIDTH)))
    remainders = np.empty((1, WIDTH))
    for i in range(CYCLE, size):
        power[i, CYCLE] = phi[i]
        if i + 1 < size:
            power[i, i + 1] = 1.0
        for j in range(CYCLE, size):
            p[i, j] = q[max(i, j), min(i, j)]
    for _ in range(40):
        for i in range(CYCLE, size):
            for j in range(CYCLE, size):
                a = b = broadcast(0.0)
                for k in range(CYCLE, size):
                    a = a + power[i, k] * p[k, j]
                    b = b + power[i, k] * power[k, j]
                half[i, j], square[i, j] = a, b
        for i in range(CYCLE, size):
            for j in range(CYCLE, size):
                for k in range(CYCLE, size):
                    p[i, j] += half[i, k] * power[j, k]
        remainder = broadcast(0.0)
        for i in range(CYCLE, size):
            for j in range(CYCLE, size):
                power[i, j] = square[i, j]
                remainder = remainder + abs(square[i, j])
        lanes(remainders)[0] = remainder
        total = 0.0
        for lane in range(WIDTH):
            total += remainders[0, lane]
        if total < 1e-9:
            break
    return covariance


@kernel
def kalman_filter(system: System, columns: Array, trace: Trace) -> tuple[Array, Array]:
    """Σ log F and Σ v v' / F, over the innovations v of the columns (y, regressors).

    Dates at which y is NaN are skipped. The diffuse start is exact (Koopman 1997): the sums
    leave out the first `n_diffuse` observations, on which they are conditional.
    """
    n_obs, n_columns = columns.shape
    size, recording = len(system.ar), len(trace.precision) > 0
    covariance = stationary_covariance(system.ar, system.shocks)
    states, gains = np.zeros((n_columns, size + 1, WIDTH)), np.zeros((size, WIDTH))
    innovations, products = np.zeros((n_columns, WIDTH)), np.zeros((n_columns, n_columns, WIDTH))
    log_variances, spare = np.zeros(WIDTH), np.zeros((1, WIDTH))
    ar, q, p, a = lanes(system.ar), lanes(system.shocks), lanes(covariance), lanes(states)
    gain, v, sums, out = lanes(gains), lanes(innovations), lanes(products), lanes(spare)
    below = lanes(np.zeros((size, WIDTH)))
    # The part of the covariance of level and slope that is multiplied by infinity.
    unknown = system.n_diffuse
    vague_level, vague_cross, vague_slope = 1.0 * (unknown > 0), 0.0, 1.0 * (unknown > 1)
    ll = ls = ss = broadcast(0.0)
    variances = broadcast(1.0)
    for t in range(n_obs):
        observed = not np.isnan(columns[t, 0])
        lc, sc, cc = p[CYCLE, LEVEL], p[CYCLE, SLOPE], p[CYCLE, CYCLE]
        # Covariances with the innovation: of the cycle now, and of the next slope and level.
        of_cycle, of_slope = lc + cc, ls + sc
        of_level, variance = (ll + lc) + of_slope, (ll + lc) + of_cycle
        precision = to_level = to_slope = broadcast(0.0)
        if observed and unknown > 0:
            to_level = broadcast(1 + vague_cross / vague_level)
            to_slope = broadcast(vague_cross / vague_level)
            vague_slope -= vague_cross * vague_cross / vague_level
            vague_level = vague_cross = 0.0
            unknown -= 1
        elif observed:
            precision = 1.0 / variance
            to_level, to_slope = of_level * precision, of_slope * precision
            # Rounding can make a variance negative; it then counts as zero and spoils the sum.
            variances = variances * (0.5 * (variance + abs(variance)))
        vague_level += 2 * vague_cross + vague_slope
        vague_cross += vague_slope
        if recording:
            for i in range(size):
                trace.with_cycle[t, i] = covariance[max(i, CYCLE), min(i, CYCLE), 0]
                trace.with_level[t, i] = covariance[i, LEVEL, 0]
            for i, value in enumerate((ll, ls)):
                out[0] = value
                trace.with_level[t, i] = spare[0, 0]

        # P' = T P T' + Q - g k' - k g' + g g' F holds for any gain g, so for all three cases.
        slack = to_level * variance - of_level
        ll = (ll + ls) + (ls + ss) + q[LEVEL, LEVEL] + to_level * (slack - of_level)
        ls = (ls + ss) + (to_slope * slack - to_level * of_slope)
        ss = ss + q[SLOPE, SLOPE] + to_slope * (to_slope * variance - 2.0 * of_slope)
        for i in range(CYCLE, size):
            phi, under = ar[i], p[i + 1, CYCLE]
            with_level, with_slope = phi * lc + p[i + 1, LEVEL], phi * sc + p[i + 1, SLOPE]
            with_cycle = phi * cc + under
            k = with_level + with_cycle
            below[i], gain[i] = under, k * precision
            p[i, LEVEL] = with_level + with_slope + q[i, LEVEL] - to_level * k
            p[i, SLOPE] = with_slope - to_slope * k
            for j in range(CYCLE, i + 1):
                carried = with_cycle * ar[j] + phi * below[j] + (p[i + 1, j + 1] + q[i, j])
                p[i, j] = carried - k * gain[j]

        for c in range(n_columns):
            level, slope, cycle = a[c, LEVEL], a[c, SLOPE], a[c, CYCLE]
            v[c] = error = (columns[t, c] if observed else 0.0) - (level + cycle)
            a[c, LEVEL] = level + slope + to_level * error
            a[c, SLOPE] = slope + to_slope * error
            for i in range(CYCLE, size):
                a[c, i] = ar[i] * cycle + a[c, i + 1] + gain[i] * error
            for b in range(c + 1):
                sums[c, b] += error * precision * v[b]

        if recording:
            gain[LEVEL], gain[SLOPE], out[0] = to_level, to_slope, precision
            trace.precision[t] = spare[0, 0]
            for c in range(n_columns):
                trace.innovations[t, c] = innovations[c, 0]
            for i in range(size):
                trace.gain[t, i], trace.predicted[t + 1, i] = gains[i, 0], states[0, i, 0]
        if (t + 1) % _TERMS_PER_LOG == 0 or t == n_obs - 1:
            out[0], variances = variances, broadcast(1.0)
            for lane in range(WIDTH):
                log_variances[lane] += np.log(spare[0, lane])
    for c in range(n_columns):
        for b in range(c):
            sums[b, c] = sums[c, b]
    return log_variances, products
