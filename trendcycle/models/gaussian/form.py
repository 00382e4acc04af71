"""The Gaussian models as one family, and the maps from free numbers to its state-space system.

A parameter vector is (ar…, ma…, trend, shared, growth, cycle). The last four load independent
standard shocks: the cycle's is cycle × e₁, the level's is shared × e₁ + trend × e₂, and the
slope's is growth × e₃. The search sees angles instead. Their sines give the partial
autocorrelations and the loadings up to a common scale, so that every boundary is an ordinary
point at a finite distance.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.models.gaussian.kalman import CYCLE, LEVEL, SLOPE, System
from trendcycle.models.inline import inline

# The stationary start needs autoregressive roots inside the unit circle.
LARGEST_PARTIAL = 0.9999
_REACH = float(np.arctanh(LARGEST_PARTIAL))
# Shocks to growth accumulate twice, so the ones that matter are small.
GROWTH_UNIT = 0.1


class ModelSpec(NamedTuple):
    p: int
    q: int = 0
    # Which of the loadings are free.
    trend: bool = False
    shared: bool = False
    growth: bool = False
    # The ARMA(p, q) is of Δy, and its one shock is split as by Beveridge and Nelson.
    arima: bool = False


@register_jitable
def n_diffuse(form: ModelSpec) -> int:
    return 2 if form.growth else 1 if form.trend or form.arima else 0


@register_jitable
def n_states(form: ModelSpec) -> int:
    return CYCLE + max(form.p, form.q, 1)


@register_jitable
def ar_partial(angle: Any) -> Any:
    """Steps shorten near a unit root, where one long step would reach a rival maximum."""
    return np.tanh(_REACH * np.sin(angle / _REACH))


def ar_angles(partials: Array) -> Array:
    return _REACH * np.arcsin((np.arctanh(partials) / _REACH).clip(-1, 1))


@inline
def from_partials(values: Array, first: int, order: int) -> None:
    """Turn rows of partial autocorrelations into autoregressive coefficients, in place."""
    x = lanes(values)
    for k in range(first + 1, first + order):
        for i in range((k - first + 1) // 2):
            low, high = x[first + i], x[k - 1 - i]
            x[first + i], x[k - 1 - i] = low - x[k] * high, high - x[k] * low


def to_partials(coefficients: Array) -> Array:
    """The inverse of `from_partials`. Some lie outside (-1, 1) unless the process is stationary."""
    x = np.array(coefficients, dtype=float)
    with np.errstate(all="ignore"):
        for k in range(len(x) - 1, 0, -1):
            x[:k] = (x[:k] + x[k] * x[:k][::-1]) / (1 - x[k] ** 2)
    return x


@kernel
def from_angles(form: ModelSpec, points: Array, first: int) -> Array:
    """The parameter vectors of WIDTH columns of `points`, from column `first` on."""
    n_arma = form.p + form.q
    parameters = np.zeros((n_arma + 4, WIDTH))
    for lane in range(WIDTH):
        for i in range(n_arma):
            x = points[i, first + lane]
            parameters[i, lane] = ar_partial(x) if i < form.p else np.sin(x)
        angle, rest = n_arma, 1.0
        for i, free in enumerate((form.trend, form.shared, form.growth)):
            if free:
                parameters[n_arma + i, lane] = rest * np.sin(points[angle, first + lane])
                rest *= np.cos(points[angle, first + lane])
                angle += 1
        parameters[n_arma + 2, lane] *= GROWTH_UNIT
        parameters[n_arma + 3, lane] = rest
    for start, order in ((0, form.p), (form.p, form.q)):
        from_partials(parameters, start, order)
    for i in range(form.p, n_arma):
        for lane in range(WIDTH):
            parameters[i, lane] *= -1.0
    return parameters


def to_angles(form: ModelSpec, parameters: Array) -> Array:
    """The inverse of `from_angles`, for one vector with loadings of any scale."""
    ar, ma = parameters[: form.p], parameters[form.p : -4]
    loadings = parameters[-4:] / [1, 1, GROWTH_UNIT, 1]
    free = np.flatnonzero([form.trend, form.shared, form.growth])
    shares = [np.arctan2(loadings[i], np.hypot.reduce(loadings[i + 1 :])) for i in free]
    return np.concatenate([ar_angles(to_partials(ar)), np.arcsin(to_partials(-ma)), shares])


@kernel
def build_system(form: ModelSpec, parameters: Array) -> System:
    n_arma, size = form.p + form.q, n_states(form)
    system = System(np.zeros((size, WIDTH)), np.zeros((size, size, WIDTH)), n_diffuse(form))
    x, ar, q = lanes(parameters), lanes(system.ar), lanes(system.shocks)
    trend, growth, cycle = x[n_arma], x[n_arma + 2], x[n_arma + 3]
    loading = lanes(np.zeros((size, WIDTH)))
    loading[LEVEL], loading[CYCLE] = x[n_arma + 1], cycle
    ar_at_one = ma_at_one = broadcast(1.0)
    for i in range(form.p):
        ar[CYCLE + i] = x[i]
        ar_at_one = ar_at_one - x[i]
    if form.arima:
        # θ(L)/φ(L) = ψ + (1 - L) b(L)/φ(L): the level takes ψ e, and the cycle is b(L)/φ(L) e.
        for i in range(form.q):
            ma_at_one = ma_at_one + x[form.p + i]
        loading[LEVEL] = cycle * ma_at_one / ar_at_one
        loading[CYCLE] = cycle - loading[LEVEL]
        for i in range(CYCLE, size - 1):
            loading[i + 1] = loading[i] + loading[LEVEL] * ar[i]
            if i - CYCLE < form.q:
                loading[i + 1] += cycle * x[form.p + i - CYCLE]
    for i in range(size):
        for j in range(i + 1):
            q[i, j] = loading[i] * loading[j]
    q[LEVEL, LEVEL] += trend * trend
    q[SLOPE, SLOPE] = growth * growth
    return system
