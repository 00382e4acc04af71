"""The process behind `uc_bayes`, without extreme shocks, and the same with an indicator."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trendcycle.core.process import LinearProcess, Process
from trendcycle.core.types import Array, Sample, Target
from trendcycle.dgp.linear_parts import (
    LONGEST_HORIZON,
    autoregression,
    both_truths,
    require_horizon,
    require_sigmas,
    require_stationary,
)
from trendcycle.kernels.lags import impulse_response

# The channels of the shocks. A process may add its own after them.
LEVEL, GROWTH, CYCLE, NOISE = range(4)


class Part(NamedTuple):
    """An autoregression driven by one channel."""

    sigma: float
    ar: tuple[float, ...]
    in_trend: bool = False


@dataclass(frozen=True, kw_only=True)
class TrendCycleNoise(Process):
    """Δg(t) = d(t) + sigma_trend w(t), Δd(t) = sigma_growth u(t) and d(0) = initial_growth.

    The cycle is white noise plus an autoregression that starts `burn_in` dates before the sample.
    """

    initial_growth: float
    sigma_trend: float
    sigma_growth: float
    ar: tuple[float, ...]
    sigma_cycle: float
    sigma_noise: float
    burn_in: int = 100
    horizon: int = 8

    def check(self) -> None:
        require_stationary(self, "ar")
        require_sigmas(self, "sigma_trend", "sigma_growth", "sigma_noise", "sigma_cycle")
        in_range = 0 <= self.burn_in <= LONGEST_HORIZON
        self.require(in_range, "burn_in", f"be from 0 to {LONGEST_HORIZON}")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def parts(self) -> list[Part]:
        return [
            Part(self.sigma_trend, (1.0,), in_trend=True),
            Part(self.sigma_growth, (2.0, -1.0), in_trend=True),
            Part(self.sigma_cycle, self.ar),
            Part(self.sigma_noise, ()),
        ]

    def scaled(self, shocks: Array, initial: Array) -> Array:
        """The shocks times their sigmas, after `burn_in` earlier dates on which the trend rests."""
        parts = self.parts
        history = np.zeros((self.burn_in + len(shocks), len(parts), shocks.shape[2]))
        history[self.burn_in :] = shocks[:, : len(parts)]
        cyclical = [channel for channel, part in enumerate(parts) if not part.in_trend]
        earlier = initial.reshape(self.burn_in, len(cyclical), shocks.shape[2])
        history[: self.burn_in, cyclical] = earlier[::-1]
        return history * np.array([part.sigma for part in parts])[:, None]

    def assemble(self, history: Array) -> Sample:
        n_obs = len(history) - self.burn_in
        cycle = np.zeros((n_obs, history.shape[2]))
        trend = cycle + self.initial_growth * np.arange(1.0, n_obs + 1)[:, None]
        for channel, part in enumerate(self.parts):
            total = trend if part.in_trend else cycle
            total += autoregression(history, channel, 1.0, part.ar)[self.burn_in :]
        responses = [impulse_response(part.ar, (), self.horizon) for part in self.parts]
        return both_truths(trend, cycle, history, responses)


@dataclass(frozen=True, kw_only=True)
class Unobserved(TrendCycleNoise, LinearProcess):
    """Clark's model with noise, and with a cycle that is under way at the first date."""

    @property
    def n_shocks(self) -> int:
        return len(self.parts)

    @property
    def n_initial(self) -> int:
        return self.burn_in * sum(not part.in_trend for part in self.parts)

    def respond(self, shocks: Array, initial: Array) -> Sample:
        return self.assemble(self.scaled(shocks, initial))


@dataclass(frozen=True, kw_only=True)
class WithIndicator(Unobserved):
    """u(t) = n(t) + loading c(t) + loading_lag c(t-1) + v(t), where c leaves out the noise.

    The natural level n is a random walk from `natural` with steps of sigma_natural, and v is an
    AR(1) from zero with coefficient indicator_ar and shocks of sigma_indicator.
    """

    natural: float
    loading: float
    loading_lag: float
    sigma_natural: float
    indicator_ar: float
    sigma_indicator: float

    def check(self) -> None:
        super().check()
        self.require(abs(self.indicator_ar) < 1, "indicator_ar", "lie inside (-1, 1)")
        require_sigmas(self, "sigma_natural", "sigma_indicator")

    @property
    def n_shocks(self) -> int:
        return len(self.parts) + 2

    def respond(self, shocks: Array, initial: Array) -> Sample:
        history = self.scaled(shocks, initial)
        cycle = autoregression(history, CYCLE, 1.0, self.ar)
        linked = self.loading * cycle
        linked[1:] += self.loading_lag * cycle[:-1]
        indicator = self.natural + linked[self.burn_in :]
        indicator += autoregression(shocks, NOISE + 1, self.sigma_natural, [1.0])
        indicator += autoregression(shocks, NOISE + 2, self.sigma_indicator, [self.indicator_ar])
        return replace(self.assemble(history), indicator=indicator)


@dataclass(frozen=True, kw_only=True)
class WithDriftingIndicator(WithIndicator):
    """The natural level also moves by a drift: Δn(t) = m(t-1) + step.

    m is a stationary AR(1) with coefficient drift_ar and shocks of sigma_drift.
    """

    drift_ar: float
    sigma_drift: float

    def check(self) -> None:
        super().check()
        self.require(abs(self.drift_ar) < 1, "drift_ar", "lie inside (-1, 1)")
        require_sigmas(self, "sigma_drift", "sigma_natural", "sigma_indicator")

    @property
    def n_shocks(self) -> int:
        return super().n_shocks + 1

    def respond(self, shocks: Array, initial: Array) -> Sample:
        sample = super().respond(shocks, initial)
        assert sample.indicator is not None
        steps = shocks[:, -1:].copy()
        # The first drift comes from its stationary distribution.
        steps[0] /= math.sqrt(1 - self.drift_ar**2)
        drift = autoregression(steps, 0, self.sigma_drift, [self.drift_ar])
        sample.indicator[1:] += drift[:-1].cumsum(axis=0)
        return sample
