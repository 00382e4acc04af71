"""Harvey's smooth trend and stochastic cycle."""

import math
from dataclasses import dataclass

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Sample, Target
from trendcycle.dgp.linear_parts import (
    autoregression,
    both_truths,
    cumulate,
    require_horizon,
    require_sigmas,
)
from trendcycle.kernels.compiled import kernel


@dataclass(frozen=True)
class Harvey(LinearProcess):
    """y = g + c + sigma_noise e(t), with Δg(t) = d(t-1), Δd(t) = sigma_growth u(t) and
    d(0) = initial_growth. Each date, (c, c*) is rotated by 2π/period, multiplied by `damping`, and
    given two independent shocks of size sigma_cycle; it is stationary from the first date.

    The true cycle is y - g, so it includes the noise.
    """

    initial_growth: float
    sigma_growth: float
    sigma_cycle: float
    sigma_noise: float
    damping: float
    period: float
    horizon: int = 8

    def check(self) -> None:
        self.require(0 <= self.damping < 1, "damping", "be at least 0 and below 1")
        self.require(self.period >= 2, "period", "be at least 2, the shortest period there is")
        require_sigmas(self, "sigma_growth", "sigma_noise", "sigma_cycle")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return 4

    @property
    def n_initial(self) -> int:
        return 2

    def respond(self, shocks: Array, initial: Array) -> Sample:
        growth = np.full_like(shocks[:, 0], self.initial_growth)
        growth[1:] += autoregression(shocks[:-1], 0, self.sigma_growth, [1.0])
        turn = self.damping * np.exp(1j * math.tau / self.period)
        cycle = _rotate(shocks, initial / math.sqrt(1 - self.damping**2), turn.real, turn.imag)
        cycle = self.sigma_cycle * cycle + self.sigma_noise * shocks[:, 3]
        lags = np.arange(float(self.horizon))
        waves = turn**lags
        responses: list[Array] = [
            self.sigma_growth * lags,
            self.sigma_cycle * waves.real,
            self.sigma_cycle * waves.imag,
            np.array([self.sigma_noise]),
        ]
        return both_truths(cumulate(growth), cycle, shocks, responses)


@kernel
def _rotate(shocks: Array, state: Array, cosine: float, sine: float) -> Array:
    """c for the shocks in channels 1 and 2, from a `state` of (c, c*) that it overwrites."""
    cycle = np.empty((shocks.shape[0], shocks.shape[2]))
    for t in range(len(cycle)):
        for j in range(cycle.shape[1]):
            c, partner = state[0, j], state[1, j]
            cycle[t, j] = state[0, j] = cosine * c + sine * partner + shocks[t, 1, j]
            state[1, j] = cosine * partner - sine * c + shocks[t, 2, j]
    return cycle
