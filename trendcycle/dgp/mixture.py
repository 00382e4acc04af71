"""Perron and Wada's process with rare changes in growth and two sizes of cyclical shock."""

from dataclasses import dataclass

import numpy as np

from trendcycle.core.process import Process, Shocks
from trendcycle.core.types import Sample, Target
from trendcycle.dgp.linear_parts import (
    autoregression,
    both_truths,
    cumulate,
    require_horizon,
    require_sigmas,
    require_stationary,
)
from trendcycle.kernels.lags import impulse_response


@dataclass(frozen=True)
class Mixture(Process):
    """Δg(t) = d(t) + sigma_trend w(t); the cycle is an autoregression from zero, plus noise.

    With probability growth_probability, d takes a step of standard deviation sigma_growth. The
    autoregression's shock has standard deviation sigma_cycle_high with probability
    high_probability, and otherwise sigma_cycle_low.
    """

    initial_growth: float
    sigma_trend: float
    sigma_growth: float
    growth_probability: float
    ar: tuple[float, ...]
    sigma_cycle_low: float
    sigma_cycle_high: float
    high_probability: float
    sigma_noise: float
    horizon: int = 8

    def check(self) -> None:
        require_stationary(self, "ar")
        cyclical = "sigma_noise", "sigma_cycle_low", "sigma_cycle_high"
        require_sigmas(self, "sigma_trend", "sigma_growth", *cyclical)
        for key in ("growth_probability", "high_probability"):
            self.require(0 <= getattr(self, key) <= 1, key, "be from 0 to 1")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    def simulate(self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks) -> Sample:
        n_obs, n_series = shape
        regimes = rng.spawn(1)[0].random((n_obs, 2, n_series))
        scaled = shocks(rng, (n_obs, 4, n_series))
        is_high = regimes[:, 1] < self.high_probability
        scaled[:, 0] *= self.sigma_trend
        scaled[:, 1] *= self.sigma_growth * (regimes[:, 0] < self.growth_probability)
        scaled[:, 2] *= np.where(is_high, self.sigma_cycle_high, self.sigma_cycle_low)
        scaled[:, 3] *= self.sigma_noise
        growth = self.initial_growth + autoregression(scaled, 1, 1.0, [1.0]) + scaled[:, 0]
        cycle = autoregression(scaled, 2, 1.0, self.ar) + scaled[:, 3]
        responses = [
            impulse_response(ar, (), self.horizon) for ar in ([1.0], [2.0, -1.0], self.ar, [])
        ]
        return both_truths(cumulate(growth), cycle, scaled, responses)
