"""Processes with no separate cycle: their only truth is the forecast error."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.linear_parts import (
    LARGEST_ORDER,
    require_horizon,
    require_sigmas,
    require_stationary,
)
from trendcycle.kernels.arrays import empty_batch, zero_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.lags import impulse_response, lag_pool, split_off_pool
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.kernels.strips import strip


@dataclass(frozen=True)
class Arima(LinearProcess):
    """Δy(t) = constant + Σ ar[k] Δy(t-1-k) + e(t) + Σ ma[k] e(t-1-k), with sd(e) = sigma.

    Growth starts in its stationary distribution, early enough for the first date to have a
    forecast error.
    """

    constant: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    sigma: float
    horizon: int = 8

    def check(self) -> None:
        require_stationary(self, "ar")
        self.require(len(self.ma) <= LARGEST_ORDER, "ma", f"have at most {LARGEST_ORDER} terms")
        require_sigmas(self, "sigma")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return ("forecast",)

    @property
    def n_shocks(self) -> int:
        return 1

    @property
    def n_initial(self) -> int:
        return self.horizon - 1 + max(len(self.ar), len(self.ma))

    @cached_property
    def _carry_over(self) -> Array:
        """A square root of the covariance of what the past adds to the first r growth rates.

        With companion matrix F and loadings b, it solves P = F P F' + σ² b b'.
        """
        order = max(len(self.ar), len(self.ma))
        ar, ma = (np.pad(terms, (0, order - len(terms))) for terms in (self.ar, self.ma))
        companion = np.eye(order, k=1)
        companion[:, :1] = ar[:, None]
        loadings = self.sigma * (ar + ma)
        covariance = np.outer(loadings, loadings)
        # Doubling: after i steps the sum has 2^i terms.
        for _ in range(40):
            covariance += companion @ covariance @ companion.T
            companion = companion @ companion
        variances, axes = np.linalg.eigh(covariance)
        return (axes * np.sqrt(variances.clip(0))) @ axes.T

    @cached_property
    def _coefficients(self) -> tuple[float, Array, Array, Array, Array]:
        response = self.sigma * impulse_response(self.ar, self.ma, self.horizon).cumsum()
        ar, ma = np.array(self.ar, dtype=float), self.sigma * np.array([1.0, *self.ma])
        return self.constant / (1 - sum(self.ar)), ar, ma, self._carry_over, response[None]

    def respond(self, shocks: Array, initial: Array) -> Sample:
        shocks, initial = np.ascontiguousarray(shocks), np.ascontiguousarray(initial)
        y, trend, cycle = _integrate(shocks, initial, *self._coefficients)
        return Sample(y, {"forecast": Decomposition(trend, cycle)})


@kernel
def _integrate(
    shocks: Array,
    initial: Array,
    mean: float,
    ar: Array,
    ma: Array,
    carry_over: Array,
    response: Array,
) -> tuple[Array, Array, Array]:
    """y, its forecast and the error. `initial` has the shocks before the first date, the latest
    first, and then those of the carry-over.

    The order of y's arithmetic fixes its last bits, which an estimated filter would magnify.
    """
    shape, early = (len(shocks), shocks.shape[2]), response.size - 1
    y, trend, cycle = empty_batch(shape), empty_batch(shape), empty_batch(shape)
    pool = lag_pool(response, len(y))
    e, origin = lanes(pool.rows), pool.origins[0]
    growth = lanes(zero_batch((ar.size + early + len(y), WIDTH)))
    for first in range(0, shape[1], WIDTH):
        now, before, level = strip(shocks, first), strip(initial, first), broadcast(0.0)
        for step in range(early + len(y)):
            t = step - early
            e[origin + t] = now[t] if t >= 0 else before[-1 - t]
            value = broadcast(0.0)
            for k in range(len(carry_over) if step < len(carry_over) else 0):
                value += carry_over[step, k] * before[early + k]
            n_lags, row = min(ma.size, step + 1), origin + t
            for k in range(0, n_lags - 3, 4):
                recent = ma[k] * e[row - k] + ma[k + 1] * e[row - k - 1]
                value += recent + (ma[k + 2] * e[row - k - 2] + ma[k + 3] * e[row - k - 3])
            for k in range(n_lags - n_lags % 4, n_lags):
                value += ma[k] * e[row - k]
            for k in range(ar.size):
                value += ar[k] * growth[ar.size + step - 1 - k]
            growth[ar.size + step] = value
            if t >= 0:
                level += value + mean
                strip(y, first)[t] = level
        split_off_pool(y, first, pool, trend, cycle)
    return y, trend, cycle


@dataclass(frozen=True)
class RandomWalk(LinearProcess):
    """y(t) = drift + y(t-1) + e(t), with sd(e) = sigma."""

    drift: float
    sigma: float
    horizon: int = 8

    def check(self) -> None:
        require_sigmas(self, "sigma")
        require_horizon(self, self.horizon)

    @cached_property
    def _arima(self) -> Arima:
        return Arima(self.drift, (), (), self.sigma, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return self._arima.targets

    @property
    def n_shocks(self) -> int:
        return 1

    @property
    def n_initial(self) -> int:
        return self._arima.n_initial

    def respond(self, shocks: Array, initial: Array) -> Sample:
        return self._arima.respond(shocks, initial)
