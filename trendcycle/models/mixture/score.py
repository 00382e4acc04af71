"""The gradient of the collapsing filter's likelihood, by the chain rule from the last date back.

One backward pass gives every derivative, where central differences take twenty forward ones.
Names are those of the filter. `d_x` is the derivative of the log-likelihood with respect to x;
for a covariance it is a symmetric matrix, of which the lower triangle is held.
"""

from typing import NamedTuple

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import aligned_zeros, broadcast, lanes
from trendcycle.models.mixture.filter import LEAST_WEIGHT, SIZE, Record, split_missing
from trendcycle.models.mixture.parameters import (
    AR1,
    AR2,
    AUTOCOVARIANCE,
    GROWTH,
    INITIAL,
    LOW,
    NOISE,
    PRIOR,
    REGIMES,
    TREND,
    VARIANCE,
)


class _Derivatives(NamedTuple):
    """With respect to one date's state, by regime."""

    probability: Array
    mean: Array
    covariance: Array


def _zeros() -> _Derivatives:
    return _Derivatives(
        *(aligned_zeros((REGIMES, *shape)) for shape in ((), (SIZE,), (SIZE, SIZE)))
    )


def score(system: Array, y: Array, record: Record) -> Array:
    """With respect to each row of the system, given the record of the filter for it."""
    d_system, filtered = aligned_zeros((len(system),)), _zeros()
    d_with_y = aligned_zeros((REGIMES, SIZE))
    _pass_back(system, split_missing(y)[0], record, d_system, filtered, _zeros(), d_with_y)
    # The first date's state is itself a function of the system.
    d_p = filtered.covariance.sum(axis=0)
    d_system[PRIOR:] += filtered.probability
    d_system[INITIAL] = filtered.mean[:, 1].sum(axis=0)
    d_system[NOISE] += d_p[0, 0]
    d_system[VARIANCE] = d_p[0, 0] + d_p[2, 2] + d_p[3, 3] - 2 * d_p[2, 0]
    d_system[AUTOCOVARIANCE] = 2 * (d_p[3, 2] - d_p[3, 0])
    return d_system


@kernel
def _pass_back(
    system: Array,
    values: Array,
    record: Record,
    d_system: Array,
    filtered: _Derivatives,
    predicted: _Derivatives,
    d_with_ys: Array,
) -> None:
    """Each date turns `filtered` into `predicted`, and that into the last date's `filtered`."""
    x, y, d_x, d_with_y = lanes(system), lanes(values), lanes(d_system), lanes(d_with_ys)
    probability, mean, p = lanes(record.probability), lanes(record.mean), lanes(record.covariance)
    a, ahead = lanes(record.mean_ahead), lanes(record.covariance_ahead)
    density, precision, share = lanes(record.density), lanes(record.precision), lanes(record.share)
    d_probability, d_last = lanes(filtered.probability), lanes(predicted.probability)
    d_mean, d_a = lanes(filtered.mean), lanes(predicted.mean)
    d_p, d_ahead = lanes(filtered.covariance), lanes(predicted.covariance)
    ar1, ar2 = x[AR1], x[AR2]
    for t in range(len(values) - 1, 0, -1):
        s = t - 1
        # With respect to the log of the density of y, which also divides the probabilities.
        d_log_overall = broadcast(1.0)
        for j in range(REGIMES):
            d_log_overall = d_log_overall - d_probability[j] * probability[t, j]
            d_last[j] = 0.0
            for r in range(SIZE):
                d_a[j, r] = d_with_y[j, r] = 0.0
                for c in range(r + 1):
                    d_ahead[j, r, c] = 0.0

        for j in range(REGIMES):
            growth, cycle, prior = x[GROWTH] * (j // 2), x[LOW + j % 2], x[PRIOR + j]
            d_trend, d_cycle = d_p[j, 0, 0], d_p[j, 2, 2]
            d_growth = d_trend + 2 * d_p[j, 1, 0] + d_p[j, 1, 1]
            d_log_joint = probability[t, j] * (d_probability[j] + d_log_overall)
            of_shocks = d_trend * x[TREND] + d_growth * growth + d_cycle * cycle
            for i in range(REGIMES):
                chance = probability[s, i] * prior * density[t, j, i]
                weight, inverse = (chance + LEAST_WEIGHT) * share[t, j], precision[t, j, i]
                surprise = (y[t] - a[t, i, 0] - a[t, i, 2]) * inverse
                with_y = (
                    ahead[t, i, 0, 0] + ahead[t, i, 2, 0] + (x[TREND] + growth),
                    ahead[t, i, 1, 0] + ahead[t, i, 2, 1] + growth,
                    ahead[t, i, 2, 0] + ahead[t, i, 2, 2] + cycle,
                    ahead[t, i, 3, 0] + ahead[t, i, 3, 2],
                )
                apart = (
                    a[t, i, 0] + with_y[0] * surprise - mean[t, j, 0],
                    a[t, i, 1] + with_y[1] * surprise - mean[t, j, 1],
                    a[t, i, 2] + with_y[2] * surprise - mean[t, j, 2],
                    a[t, i, 3] + with_y[3] * surprise - mean[t, j, 3],
                )
                # Raising this pair's weight moves the collapsed moments toward its own.
                d_weight, learnt, d_surprise = of_shocks, broadcast(0.0), broadcast(0.0)
                for r in range(SIZE):
                    on_apart = on_with_y = broadcast(0.0)
                    for c in range(SIZE):
                        entry = d_p[j, r, c] if c <= r else d_p[j, c, r]
                        on_apart = on_apart + entry * apart[c]
                        on_with_y = on_with_y + entry * with_y[c]
                        if c <= r:
                            d_ahead[i, r, c] += weight * entry
                            change = entry * (ahead[t, i, r, c] - p[t, j, r, c])
                            d_weight = d_weight + (change if c == r else 2 * change)
                    d_weight = d_weight + (d_mean[j, r] + on_apart) * apart[r]
                    learnt = learnt + on_with_y * with_y[r]
                    d_updated = weight * (d_mean[j, r] + 2 * on_apart)
                    d_surprise = d_surprise + d_updated * with_y[r]
                    d_a[i, r] += d_updated
                    d_entry = d_updated * surprise - 2 * weight * inverse * on_with_y
                    d_with_y[i, r] += d_entry
                    if r == 0:
                        d_trend = d_trend + d_entry
                    if r <= 1:
                        d_growth = d_growth + d_entry
                    if r == 2:
                        d_cycle = d_cycle + d_entry
                d_chance = (d_weight - inverse * learnt + d_log_joint) * share[t, j]
                d_x[PRIOR + j] += d_chance * density[t, j, i] * probability[s, i]
                d_last[i] += d_chance * density[t, j, i] * prior
                d_log_density = d_chance * chance
                d_error = d_surprise * inverse - d_log_density * surprise
                d_variance = (weight * inverse * learnt - d_surprise * surprise) * inverse
                d_variance = d_variance + 0.5 * d_log_density * (surprise * surprise - inverse)
                for r in (0, 2):
                    d_a[i, r] -= d_error
                    d_with_y[i, r] += d_variance
                d_x[NOISE] += d_variance
                d_trend, d_growth = d_trend + d_variance, d_growth + d_variance
                d_cycle = d_cycle + d_variance
            d_x[TREND] += d_trend
            d_x[GROWTH] += d_growth * (j // 2)
            d_x[LOW + j % 2] += d_cycle

        # Through the transition T: d_mean = T' d_a, and d_p = T' B T, where B is d_ahead with
        # what came by way of with_y.
        for i in range(REGIMES):
            of_slope, of_lag = 0.5 * d_with_y[i, 1], 0.5 * d_with_y[i, 3]
            b00, b22 = d_ahead[i, 0, 0] + d_with_y[i, 0], d_ahead[i, 2, 2] + d_with_y[i, 2]
            b10, b21 = d_ahead[i, 1, 0] + of_slope, d_ahead[i, 2, 1] + of_slope
            b30, b32 = d_ahead[i, 3, 0] + of_lag, d_ahead[i, 3, 2] + of_lag
            b20 = d_ahead[i, 2, 0] + 0.5 * (d_with_y[i, 0] + d_with_y[i, 2])
            # The cycle's row of B T.
            row = b20, b20 + b21, ar1 * b22 + b32, ar2 * b22
            for lag in range(2):
                d_x[AR1 + lag] += d_a[i, 2] * mean[s, i, 2 + lag] + 2 * (
                    row[0] * p[s, i, 2 + lag, 0]
                    + row[1] * p[s, i, 2 + lag, 1]
                    + row[2] * p[s, i, 2 + lag, 2]
                    + row[3] * p[s, i, 3, 2 + lag]
                )
            d_probability[i] = d_last[i]
            d_mean[i, 0], d_mean[i, 1] = d_a[i, 0], d_a[i, 0] + d_a[i, 1]
            d_mean[i, 2], d_mean[i, 3] = ar1 * d_a[i, 2] + d_a[i, 3], ar2 * d_a[i, 2]
            d_p[i, 0, 0], d_p[i, 1, 0] = b00, b00 + b10
            d_p[i, 1, 1] = b00 + 2 * b10 + d_ahead[i, 1, 1]
            d_p[i, 2, 0], d_p[i, 2, 1] = ar1 * b20 + b30, ar1 * row[1] + b30 + d_ahead[i, 3, 1]
            d_p[i, 2, 2] = ar1 * (row[2] + b32) + d_ahead[i, 3, 3]
            for c in range(SIZE):
                d_p[i, 3, c] = ar2 * row[c]
