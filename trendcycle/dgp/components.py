"""A trend plus an autoregressive cycle that starts at zero."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.linear_parts import (
    autoregression,
    require_horizon,
    require_sigmas,
    require_stationary,
    side_by_side,
)
from trendcycle.kernels.arrays import empty_batch, zero_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.lags import impulse_response, lag_pool, split_off_pool
from trendcycle.kernels.simd import WIDTH, broadcast, lanes
from trendcycle.kernels.strips import strip


class _Form(NamedTuple):
    """Δg(t) = mean(t) + sigma_level e(t, first) + d(t - delay), in which
    d(t) = persistence d(t-1) + sigma_growth e(t, last but one). The last channel drives the cycle.
    """

    mean: Array
    sigma_level: float
    delay: int
    persistence: float
    sigma_growth: float
    ar: Array
    sigma_cycle: float
    # Each channel's effects on y, up to the horizon.
    responses: Array

    def sample(self, shocks: Array) -> Sample:
        y, trend, cycle, forecast, error = _integrate(np.ascontiguousarray(shocks), *self)
        components = Decomposition(trend, cycle)
        return Sample(y, {"components": components, "forecast": Decomposition(forecast, error)})


@dataclass(frozen=True)
class SmoothGrowth(LinearProcess):
    """Δg(t) = (1 - ρ) m(t) + ρ Δg(t-1) + sigma_growth w(t), where ρ is `persistence`.

    The mean m(t) takes the values of `growth` over equal parts of the sample, plus
    decline × ((T + 1)/2 - t) / T. With `adjustment=instant`, growth moves with m(t) at once:
    Δg(t) - m(t) is the AR(1). Δg(0) is `initial_growth`, or m(1) if that is null.
    """

    growth: tuple[float, ...]
    decline: float
    adjustment: Literal["instant", "gradual"]
    initial_growth: float | None
    persistence: float
    sigma_growth: float
    ar: tuple[float, ...]
    sigma_cycle: float
    horizon: int = 8

    def check(self) -> None:
        self.require(len(self.growth) > 0, "growth", "have at least one value")
        self.require(abs(self.persistence) <= 1, "persistence", "be from -1 to 1, not explosive")
        require_stationary(self, "ar")
        require_sigmas(self, "sigma_growth", "sigma_cycle")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return 2

    def expected_growth(self, n_obs: int) -> Array:
        t = np.arange(1, n_obs + 1)
        part = ((t - 0.5) * len(self.growth) / n_obs).astype(int)
        mean = np.array(self.growth)[part] + self.decline * ((n_obs + 1) / 2 - t) / n_obs
        # What is left of each change in the mean, and of the start, dies out at rate ρ.
        lag = np.zeros(n_obs)
        if self.adjustment == "gradual":
            lag[1:] = mean[:-1] - mean[1:]
        if self.initial_growth is not None:
            lag[0] = self.initial_growth - mean[0]
        behind = autoregression(lag[:, None, None], 0, self.persistence, [self.persistence])
        return mean + behind[:, 0]

    def _form(self, n_obs: int) -> _Form:
        responses = [
            self.sigma_growth * impulse_response([self.persistence], (), self.horizon).cumsum(),
            self.sigma_cycle * impulse_response(self.ar, (), self.horizon),
        ]
        growth = 0.0, 0, float(self.persistence), float(self.sigma_growth)
        cycle = np.array(self.ar, dtype=float), float(self.sigma_cycle)
        return _Form(self.expected_growth(n_obs), *growth, *cycle, side_by_side(responses))

    def respond(self, shocks: Array, initial: Array) -> Sample:
        return _form_of(self, len(shocks)).sample(shocks)


@dataclass(frozen=True)
class Clark(LinearProcess):
    """Δg(t) = d(t-1) + sigma_trend w(t); Δd(t) = sigma_growth u(t); d(0) = initial_growth."""

    initial_growth: float
    sigma_trend: float
    sigma_growth: float
    ar: tuple[float, ...]
    sigma_cycle: float
    horizon: int = 8

    def check(self) -> None:
        require_stationary(self, "ar")
        require_sigmas(self, "sigma_trend", "sigma_growth", "sigma_cycle")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return 3

    def _form(self, n_obs: int) -> _Form:
        responses = [
            np.full(self.horizon, self.sigma_trend),
            self.sigma_growth * np.arange(self.horizon),
            self.sigma_cycle * impulse_response(self.ar, (), self.horizon),
        ]
        mean = np.full(n_obs, float(self.initial_growth))
        growth = float(self.sigma_trend), 1, 1.0, float(self.sigma_growth)
        cycle = np.array(self.ar, dtype=float), float(self.sigma_cycle)
        return _Form(mean, *growth, *cycle, side_by_side(responses))

    def respond(self, shocks: Array, initial: Array) -> Sample:
        return _form_of(self, len(shocks)).sample(shocks)


@lru_cache(maxsize=64)
def _form_of(process: SmoothGrowth | Clark, n_obs: int) -> _Form:
    return process._form(n_obs)


@kernel
def _integrate(
    shocks: Array,
    mean: Array,
    sigma_level: float,
    delay: int,
    persistence: float,
    sigma_growth: float,
    ar: Array,
    sigma_cycle: float,
    responses: Array,
) -> tuple[Array, Array, Array, Array, Array]:
    """y, its trend and cycle, and its forecast and the error.

    The order of y's arithmetic fixes its last bits, which an estimated filter would magnify.
    """
    (n_obs, n_channels, width), shape = shocks.shape, (len(shocks), shocks.shape[2])
    y, trends, cycles = empty_batch(shape), empty_batch(shape), empty_batch(shape)
    forecasts, errors, pool = empty_batch(shape), empty_batch(shape), lag_pool(responses, n_obs)
    e, past = lanes(pool.rows), lanes(zero_batch((ar.size + n_obs, WIDTH)))
    on_level, on_growth, on_cycle = pool.origins[0], pool.origins[-2], pool.origins[-1]
    for first in range(0, width, WIDTH):
        drawn, series = strip(shocks, first), strip(y, first)
        trend, cycle = strip(trends, first), strip(cycles, first)
        level = drift = broadcast(0.0)
        for t in range(n_obs):
            e[on_level + t] = drawn[t * n_channels]
            e[on_growth + t] = drawn[(t + 1) * n_channels - 2]
            e[on_cycle + t] = drawn[(t + 1) * n_channels - 1]
            drift = e[on_growth + t - delay] * sigma_growth + persistence * drift
            level += e[on_level + t] * sigma_level + drift + mean[t]
            value = e[on_cycle + t] * sigma_cycle
            for k in range(ar.size):
                value += ar[k] * past[ar.size + t - 1 - k]
            past[ar.size + t] = value
            trend[t], cycle[t], series[t] = level, value, level + value
        split_off_pool(y, first, pool, forecasts, errors)
    return y, trends, cycles, forecasts, errors
