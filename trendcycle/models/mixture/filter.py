"""The collapsing filter of Perron and Wada's mixture of normals.

The state is (level, slope, cycle, lagged cycle), and y = level + cycle + noise. Each date's sixteen
updates, one per last regime i and present regime j, are collapsed to four with the same two
moments. Each lane has its own system and its own series.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, aligned_zeros, broadcast, lanes, sqrt
from trendcycle.models.mixture.parameters import (
    AR1,
    AR2,
    AUTOCOVARIANCE,
    GROWTH,
    INITIAL,
    INITIAL_GROWTH_VARIANCE,
    LOW,
    NOISE,
    PRIOR,
    REGIMES,
    TREND,
    VARIANCE,
)

SIZE = 4
# Keeps a regime that the data rule out from dividing zero by zero.
LEAST_WEIGHT = 1e-200


class StateMoments(NamedTuple):
    """The filtered state of one series, by date and regime."""

    probability: Array
    mean: Array
    covariance: Array


class Record(NamedTuple):
    """What the filter computed, by date, regime, …, lane. Covariances are lower triangles."""

    probability: Array
    mean: Array
    covariance: Array
    # The state predicted from each last regime, before the present regime's shocks.
    mean_ahead: Array
    covariance_ahead: Array
    # By present and last regime: the density of y, and 1 / its variance (0 if y is missing).
    density: Array
    precision: Array
    # 1 / the joint density of y and the present regime.
    share: Array

    def moments(self, lane: int) -> StateMoments:
        lower = self.covariance[..., lane]
        whole = lower + np.triu(lower.mT, 1)
        return StateMoments(self.probability[..., lane].copy(), self.mean[..., lane].copy(), whole)


def new_record(n_obs: int) -> Record:
    state, square, pairs = (SIZE,), (SIZE, SIZE), (REGIMES,)
    shapes = (), state, square, state, square, pairs, pairs, ()
    return Record(*(aligned_zeros((n_obs, REGIMES, *shape)) for shape in shapes))


def collapsing_filter(system: Array, y: Array, record: Record) -> Array:
    """The log density of y(2), … given y(1), in each lane. NaN is skipped."""
    _start(system, y[0], record)
    return _filter(system, *split_missing(y), record)


def split_missing(y: Array) -> tuple[Array, Array]:
    """The values, with 0 for a missing one, and 1 where there is a value."""
    observed = ~np.isnan(y)
    return np.where(observed, y, 0.0), observed.astype(float)


def _start(system: Array, first: Array, record: Record) -> None:
    """The cycle is stationary and the level diffuse, so the level is y(1) - cycle - noise."""
    mean, p = record.mean[0], record.covariance[0]
    record.probability[0] = system[PRIOR:]
    mean[:, 0], mean[:, 1] = first, system[INITIAL]
    p[:, 0, 0], p[:, 1, 1] = system[VARIANCE] + system[NOISE], INITIAL_GROWTH_VARIANCE
    p[:, 2, 2] = p[:, 3, 3] = system[VARIANCE]
    p[:, 3, 2] = system[AUTOCOVARIANCE]
    p[:, 2, 0], p[:, 3, 0] = -system[VARIANCE], -system[AUTOCOVARIANCE]


@register_jitable
def _exponential(z: Any) -> Any:
    """exp(z) in each lane, for z ≥ 0: to 1e-7 below 30, past which a weight no longer counts."""
    x = z * (1 / 256)
    value = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(8):
        value = value * value
    return value


@kernel
def _filter(system: Array, values: Array, observed: Array, record: Record) -> Array:
    x, y, seen = lanes(system), lanes(values), lanes(observed)
    probability, mean, p = lanes(record.probability), lanes(record.mean), lanes(record.covariance)
    a, ahead = lanes(record.mean_ahead), lanes(record.covariance_ahead)
    density, precision, share = lanes(record.density), lanes(record.precision), lanes(record.share)
    totals, loglik = np.zeros((1, WIDTH)), np.zeros((1, WIDTH))
    total = lanes(totals)
    ar1, ar2 = x[AR1], x[AR2]
    for t in range(1, len(values)):
        s = t - 1
        for i in range(REGIMES):
            a[t, i, 0], a[t, i, 1] = mean[s, i, 0] + mean[s, i, 1], mean[s, i, 1]
            a[t, i, 2], a[t, i, 3] = ar1 * mean[s, i, 2] + ar2 * mean[s, i, 3], mean[s, i, 2]
            p10, p11, p21, p31 = p[s, i, 1, 0], p[s, i, 1, 1], p[s, i, 2, 1], p[s, i, 3, 1]
            p22, p32, with_level = p[s, i, 2, 2], p[s, i, 3, 2], p[s, i, 2, 0] + p21
            with_lag = ar1 * p22 + ar2 * p32
            ahead[t, i, 0, 0] = p[s, i, 0, 0] + 2 * p10 + p11
            ahead[t, i, 1, 0], ahead[t, i, 1, 1] = p10 + p11, p11
            ahead[t, i, 2, 0] = ar1 * with_level + ar2 * (p[s, i, 3, 0] + p31)
            ahead[t, i, 2, 1] = ar1 * p21 + ar2 * p31
            ahead[t, i, 2, 2] = ar1 * with_lag + ar2 * (ar1 * p32 + ar2 * p[s, i, 3, 3])
            ahead[t, i, 3, 0], ahead[t, i, 3, 1] = with_level, p21
            ahead[t, i, 3, 2], ahead[t, i, 3, 3] = with_lag, p22
        overall = broadcast(0.0)
        for j in range(REGIMES):
            shocks = x[TREND] + x[GROWTH] * (j // 2) + x[LOW + j % 2] + x[NOISE]
            joint = broadcast(0.0)
            for i in range(REGIMES):
                known = ahead[t, i, 0, 0] + 2 * ahead[t, i, 2, 0] + ahead[t, i, 2, 2]
                inverse, error = seen[t] / (known + shocks), y[t] - a[t, i, 0] - a[t, i, 2]
                height = sqrt(inverse + (1 - seen[t])) / _exponential(0.5 * error * error * inverse)
                density[t, j, i], precision[t, j, i] = height, inverse
                joint = joint + (probability[s, i] * x[PRIOR + j] * height + LEAST_WEIGHT)
            probability[t, j], share[t, j], overall = joint, 1 / joint, overall + joint
        for j in range(REGIMES):
            probability[t, j] = probability[t, j] / overall
            growth, cycle = x[GROWTH] * (j // 2), x[LOW + j % 2]
            for r in range(SIZE):
                mean[t, j, r] = 0.0
                for c in range(r + 1):
                    p[t, j, r, c] = 0.0
            p[t, j, 0, 0], p[t, j, 2, 2] = x[TREND] + growth, cycle
            p[t, j, 1, 0] = p[t, j, 1, 1] = growth
            for i in range(REGIMES):
                joint = probability[s, i] * x[PRIOR + j] * density[t, j, i] + LEAST_WEIGHT
                weight, inverse = joint * share[t, j], precision[t, j, i]
                surprise = (y[t] - a[t, i, 0] - a[t, i, 2]) * inverse
                with_y = (
                    ahead[t, i, 0, 0] + ahead[t, i, 2, 0] + (x[TREND] + growth),
                    ahead[t, i, 1, 0] + ahead[t, i, 2, 1] + growth,
                    ahead[t, i, 2, 0] + ahead[t, i, 2, 2] + cycle,
                    ahead[t, i, 3, 0] + ahead[t, i, 3, 2],
                )
                updated = (
                    a[t, i, 0] + with_y[0] * surprise,
                    a[t, i, 1] + with_y[1] * surprise,
                    a[t, i, 2] + with_y[2] * surprise,
                    a[t, i, 3] + with_y[3] * surprise,
                )
                for r in range(SIZE):
                    mean[t, j, r] += weight * updated[r]
                    for c in range(r + 1):
                        left = ahead[t, i, r, c] - with_y[r] * inverse * with_y[c]
                        p[t, j, r, c] += weight * (left + updated[r] * updated[c])
            for r in range(SIZE):
                for c in range(r + 1):
                    p[t, j, r, c] -= mean[t, j, r] * mean[t, j, c]
        total[0] = overall
        for lane in range(WIDTH):
            loglik[0, lane] += np.log(totals[0, lane]) - observed[t, lane] * np.log(2 * np.pi) / 2
    return loglik[0]
