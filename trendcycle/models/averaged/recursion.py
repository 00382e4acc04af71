"""The Kalman filter and smoother for shocks whose variances change by date, WIDTH draws at once.

The states come in pairs that move independently, so the transition is block diagonal: the trend
and its growth; the cycle and its lag; the effect of extreme shocks and the indicator's own
autoregression; the indicator's natural level and its drift. A model takes the first pairs that it
needs. With neither extreme dates nor a drift, the natural level moves up into the place of the
effect of extreme shocks. The series and the indicator are absorbed one after the other.
"""

from typing import NamedTuple

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.models.averaged import prior

TREND, GROWTH, CYCLE, LAG, EXTREME, OWN, NATURAL, DRIFT = range(8)
# Results leave out the other states. So TREND, GROWTH and CYCLE keep their places there, and an
# indicator's natural level takes the next one.
REPORTED_NATURAL = 3
# The prior variance of a diffuse state, in units of s². Results are within 1e-4 of their limit,
# and a larger value would lose more than that to rounding in the smoothed variances.
_VAGUE = 1e5
# Variances are multiplied, and a logarithm is taken only this often.
_DATES_PER_LOG = 8


class Data(NamedTuple):
    # (time, 1 or 2): the series, and any indicator.
    observations: Array
    # 1 where an observation enters the likelihood; 0 if it is missing or spent on a diffuse state.
    counted: Array
    # (time, state): what multiplies the variances of each state's ordinary and extreme shocks.
    volatility: Array
    extremes: Array
    has_extremes: bool


class System(NamedTuple):
    """The last axis of each array is the lane."""

    # (state, 2): the coefficients on the two states of its pair.
    transition: Array
    design: Array
    ordinary: Array
    extreme: Array
    noise: Array
    initial: Array


class Trace(NamedTuple):
    """What the smoother needs, by date. With no rows, nothing is recorded."""

    # By observation: the innovation and 1 / its variance (both 0 if missing), and the gain.
    innovations: Array
    precisions: Array
    gains: Array
    # The filtered trend, growth, c + x and natural level, and their covariances with each state.
    means: Array
    covariances: Array


@kernel
def new_trace(data: Data, recording: bool) -> Trace:
    n_dates = len(data.observations) if recording else 0
    n_observed, size = data.observations.shape[1], data.volatility.shape[1]
    return Trace(
        np.zeros((n_dates, n_observed, WIDTH)),
        np.zeros((n_dates, n_observed, WIDTH)),
        np.zeros((n_dates, n_observed, size, WIDTH)),
        np.zeros((n_dates, 2 + n_observed, WIDTH)),
        np.zeros((n_dates, 2 + n_observed, size, WIDTH)),
    )


@kernel
def reported_state(place: int, size: int) -> int:
    """Return the state whose results stand at this place, in a model with `size` states."""
    # The natural level always leads the last pair.
    return size - 2 if place == REPORTED_NATURAL else place


@kernel
def build_system(parameters: Array, first: int, data: Data) -> System:
    """For the WIDTH columns of `parameters` from `first`."""
    size, has_indicator = data.volatility.shape[1], data.observations.shape[1] > 1
    natural = reported_state(REPORTED_NATURAL, size)
    has_drift = len(parameters) > prior.DRIFT_SHOCK
    step, design = np.zeros((size, 2, WIDTH)), np.zeros((2, size, WIDTH))
    ordinary, extreme = np.zeros((size, WIDTH)), np.zeros((size, WIDTH))
    noise, initial = np.zeros((2, WIDTH)), np.zeros((size, size, WIDTH))
    for k in range(WIDTH):
        p = parameters[:, first + k]
        step[TREND, 0, k] = step[TREND, 1, k] = step[GROWTH, 1, k] = step[LAG, 0, k] = 1.0
        step[CYCLE, 0, k], step[CYCLE, 1, k] = p[prior.AR1], p[prior.AR2]
        design[0, TREND, k] = design[0, CYCLE, k] = 1.0
        ordinary[TREND, k], ordinary[GROWTH, k] = p[prior.LEVEL_SHOCK], p[prior.GROWTH_SHOCK]
        ordinary[CYCLE, k], noise[0, k] = p[prior.CYCLE_SHOCK], p[prior.NOISE]
        initial[TREND, TREND, k] = initial[GROWTH, GROWTH, k] = _VAGUE
        correlation = p[prior.AR1] / (1 - p[prior.AR2])
        variance = p[prior.CYCLE_SHOCK] * data.volatility[0, CYCLE]
        variance /= (1 - correlation * correlation) * (1 - p[prior.AR2] * p[prior.AR2])
        initial[CYCLE, CYCLE, k] = initial[LAG, LAG, k] = variance
        initial[CYCLE, LAG, k] = initial[LAG, CYCLE, k] = correlation * variance
        if data.has_extremes:
            step[EXTREME, 0, k], design[0, EXTREME, k] = p[prior.DECAY], 1.0
            extreme[TREND, k], extreme[EXTREME, k] = p[prior.LASTING], 1 - p[prior.LASTING]
            design[1, EXTREME, k] = -p[prior.NOW] - p[prior.LAGGED] if has_indicator else 0.0
        if has_indicator:
            step[OWN, 1, k], step[natural, 0, k] = p[prior.OWN_AR], 1.0
            design[1, CYCLE, k], design[1, LAG, k] = -p[prior.NOW], -p[prior.LAGGED]
            design[1, OWN, k] = design[1, natural, k] = extreme[OWN, k] = 1.0
            ordinary[OWN, k], ordinary[natural, k] = p[prior.OWN_SHOCK], p[prior.NATURAL_SHOCK]
            own = p[prior.OWN_SHOCK] * data.volatility[0, OWN]
            initial[OWN, OWN, k] = own / (1 - p[prior.OWN_AR] * p[prior.OWN_AR])
            initial[natural, natural, k] = _VAGUE
        if has_drift:
            step[NATURAL, 1, k] = 1.0
            step[DRIFT, 1, k] = p[prior.DRIFT_AR]
            ordinary[DRIFT, k] = p[prior.DRIFT_SHOCK]
            initial[DRIFT, DRIFT, k] = p[prior.DRIFT_SHOCK] / (1 - p[prior.DRIFT_AR] ** 2)
    return System(step, design, ordinary, extreme, noise, initial)


@kernel
def carry(transition: Array, vector: Array, matrix: Array) -> None:
    """v = T v and M = T M T', in place, for a symmetric M."""
    step, v, m = lanes(transition), lanes(vector), lanes(matrix)
    for i in range(0, len(vector), 2):
        a, b, c, d = step[i, 0], step[i, 1], step[i + 1, 0], step[i + 1, 1]
        v[i], v[i + 1] = a * v[i] + b * v[i + 1], c * v[i] + d * v[i + 1]
        for j in range(0, i + 1, 2):
            m00, m01, m10, m11 = m[i, j], m[i, j + 1], m[i + 1, j], m[i + 1, j + 1]
            m00, m01, m10, m11 = (
                a * m00 + b * m10,
                a * m01 + b * m11,
                c * m00 + d * m10,
                c * m01 + d * m11,
            )
            e, f, g, h = step[j, 0], step[j, 1], step[j + 1, 0], step[j + 1, 1]
            m[i, j] = m[j, i] = m00 * e + m01 * f
            m[i, j + 1] = m[j + 1, i] = m00 * g + m01 * h
            m[i + 1, j] = m[j, i + 1] = m10 * e + m11 * f
            m[i + 1, j + 1] = m[j + 1, i + 1] = m10 * g + m11 * h


@kernel
def kalman_filter(system: System, data: Data, trace: Trace) -> Array:
    """Rows Σ log F and Σ v² / F, over the counted innovations v. It uses up `system.initial`."""
    (n_dates, n_observed), size = data.observations.shape, len(system.transition)
    states, sums, spare = np.zeros((size, WIDTH)), np.zeros((2, WIDTH)), np.empty((1, WIDTH))
    a, p, z = lanes(states), lanes(system.initial), lanes(system.design)
    ordinary, extreme, noise = lanes(system.ordinary), lanes(system.extreme), lanes(system.noise)
    innovations, precisions = lanes(trace.innovations), lanes(trace.precisions)
    gains, means, covariances = lanes(trace.gains), lanes(trace.means), lanes(trace.covariances)
    with_error, recording = lanes(np.empty((size, WIDTH))), len(trace.means) > 0
    variances, squares = broadcast(1.0), broadcast(0.0)
    for t in range(n_dates):
        if t > 0:
            carry(system.transition, states, system.initial)
            for i in range(size):
                p[i, i] += ordinary[i] * data.volatility[t, i] + extreme[i] * data.extremes[t, i]
        for o in range(n_observed):
            if np.isnan(data.observations[t, o]):
                continue
            error = broadcast(data.observations[t, o])
            variance = noise[o] * data.volatility[t, CYCLE]
            for i in range(size):
                total = broadcast(0.0)
                for j in range(size):
                    total = total + p[i, j] * z[o, j]
                with_error[i] = total
                error, variance = error - z[o, i] * a[i], variance + z[o, i] * total
            precision = 1.0 / variance
            for i in range(size):
                gain = with_error[i] * precision
                a[i] += gain * error
                for j in range(i + 1):
                    p[i, j] = p[j, i] = p[i, j] - gain * with_error[j]
                if recording:
                    gains[t, o, i] = gain
            if data.counted[t, o]:
                variances, squares = variances * variance, squares + error * error * precision
            if recording:
                innovations[t, o], precisions[t, o] = error, precision
        if recording:
            for place in range(2 + n_observed):
                k = reported_state(place, size)
                with_extreme = k == CYCLE and data.has_extremes
                means[t, place] = a[k] + a[EXTREME] if with_extreme else a[k]
                for i in range(size):
                    covariances[t, place, i] = p[k, i] + p[EXTREME, i] if with_extreme else p[k, i]
        if (t + 1) % _DATES_PER_LOG == 0 or t == n_dates - 1:
            lanes(spare)[0], variances = variances, broadcast(1.0)
            for lane in range(WIDTH):
                sums[0, lane] += np.log(spare[0, lane])
    lanes(sums)[1] = squares
    return sums


@kernel
def likelihood_sums(parameters: Array, data: Data) -> Array:
    """Rows Σ log F and Σ v² / F, with a column for each of a multiple of WIDTH draws."""
    sums, trace = np.empty((2, parameters.shape[1])), new_trace(data, recording=False)
    for first in range(0, parameters.shape[1], WIDTH):
        found = kalman_filter(build_system(parameters, first, data), data, trace)
        for lane in range(WIDTH):
            sums[0, first + lane], sums[1, first + lane] = found[0, lane], found[1, lane]
    return sums
