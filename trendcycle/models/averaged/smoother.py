"""Each draw's filtered and smoothed states, and their mixture over the draws."""

from typing import NamedTuple

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.models.averaged.recursion import (
    CYCLE,
    EXTREME,
    GROWTH,
    TREND,
    Data,
    System,
    Trace,
    build_system,
    carry,
    kalman_filter,
    new_trace,
    reported_state,
)


class Moments(NamedTuple):
    """The states' moments are by (filtered or smoothed, state, time).

    The states are TREND, GROWTH, CYCLE and, with an indicator, REPORTED_NATURAL.
    """

    means: Array
    # That of CYCLE is NaN where the series is observed, since it is then the trend's.
    variances: Array
    # Of the smoothed trend and growth at the first date.
    first_covariance: float


def mixture(parameters: Array, scales: Array, data: Data) -> Moments:
    """Return the moments over equally weighted draws, whose s² are `scales`.

    Each variance is the mean of the draws' variances plus the variance of their means.
    """
    sums, products = _moment_sums(parameters, scales, data)
    first, second = sums.sum(axis=-1) / len(scales)
    variances = (second - first * first).clip(0)
    variances[:, CYCLE, ~np.isnan(data.observations[:, 0])] = np.nan
    covariance = products.sum() / len(scales) - first[1, TREND, 0] * first[1, GROWTH, 0]
    return Moments(first, variances, float(covariance))


@kernel
def _moment_sums(parameters: Array, scales: Array, data: Data) -> tuple[Array, Array]:
    n_dates, n_observed = data.observations.shape
    sums = np.zeros((2, 2, 2 + n_observed, n_dates, WIDTH))
    trace = new_trace(data, recording=True)
    products = np.zeros((1, WIDTH))
    for first in range(0, parameters.shape[1], WIDTH):
        system = build_system(parameters, first, data)
        kalman_filter(system, data, trace)
        own_scales = scales[first : first + WIDTH].reshape(1, WIDTH)
        _look_back(system, data, trace, own_scales, sums, products)
    return sums, products


@kernel
def _look_back(
    system: System, data: Data, trace: Trace, scales: Array, moments: Array, products: Array
) -> None:
    """Add to the first and second `moments`, and to the `products` of trend and growth at the first
    date. The smoothed state is a + P r and its variance is P - P N P, where a and P are filtered,
    and r and N weigh the later innovations."""
    (n_dates, n_observed, size, _), scale = trace.gains.shape, lanes(scales)[0]
    scores, information = np.zeros((size, WIDTH)), np.zeros((size, size, WIDTH))
    transposed = np.empty((size, 2, WIDTH))
    r, n, z, sums = lanes(scores), lanes(information), lanes(system.design), lanes(moments)
    innovations, precisions = lanes(trace.innovations), lanes(trace.precisions)
    gains, means, p = lanes(trace.gains), lanes(trace.means), lanes(trace.covariances)
    with_gain, state = lanes(np.empty((size, WIDTH))), lanes(np.empty((2 + n_observed, WIDTH)))
    for i in range(size):
        for j in range(2):
            lanes(transposed)[i, j] = lanes(system.transition)[i - i % 2 + j, i % 2]
    for t in range(n_dates - 1, -1, -1):
        for k in range(2 + n_observed):
            filtered = smoothed = means[t, k]
            for i in range(size):
                smoothed = smoothed + p[t, k, i] * r[i]
            sums[0, 0, k, t] += filtered
            sums[0, 1, k, t] += smoothed
            state[k] = smoothed
            if k != CYCLE or np.isnan(data.observations[t, 0]):
                variance, learnt = p[t, k, reported_state(k, size)], broadcast(0.0)
                if k == CYCLE and data.has_extremes:
                    variance = variance + p[t, k, EXTREME]
                for i in range(size):
                    total = 0.5 * n[i, i] * p[t, k, i]
                    for j in range(i):
                        total = total + n[i, j] * p[t, k, j]
                    learnt = learnt + 2.0 * total * p[t, k, i]
                sums[1, 0, k, t] += filtered * filtered + scale * variance
                sums[1, 1, k, t] += smoothed * smoothed + scale * (variance - learnt)
        if t == 0:
            covariance = p[t, TREND, GROWTH]
            for i in range(size):
                for j in range(size):
                    covariance = covariance - p[t, TREND, i] * n[i, j] * p[t, GROWTH, j]
            lanes(products)[0] += state[TREND] * state[GROWTH] + scale * covariance
        # With L = I - gain z': r = z v / F + L' r, and N = z z' / F + L' N L.
        for o in range(n_observed - 1, -1, -1):
            news, weight = innovations[t, o] * precisions[t, o], precisions[t, o]
            for i in range(size):
                total = broadcast(0.0)
                for j in range(size):
                    total = total + n[i, j] * gains[t, o, j]
                with_gain[i] = total
                news, weight = news - gains[t, o, i] * r[i], weight + gains[t, o, i] * total
            for i in range(size):
                r[i] += z[o, i] * news
                own = z[o, i] * weight - with_gain[i]
                for j in range(i + 1):
                    n[i, j] = n[j, i] = n[i, j] + own * z[o, j] - z[o, i] * with_gain[j]
        carry(transposed, scores, information)
