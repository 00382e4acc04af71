"""Rotemberg's (1999) artificial series: one of seven smooth trends plus one of six cycles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Sample, Target
from trendcycle.dgp.linear_parts import autoregression, both_truths, cumulate, require_horizon
from trendcycle.kernels.lags import impulse_response

# Every combination has all five channels, so that copies of the process share their shocks.
N_CHANNELS, N_CYCLE_CHANNELS = 5, 3
# The slowest root is 0.8, so the variance is then stationary to rounding error.
BURN_IN = 100

_FORMULAS: dict[str, Callable[[Array], Array]] = {
    "D1": lambda t: 0.845 * t,
    "D2": lambda t: 1.16 * t - 0.0015 * t**2,
    "D3": lambda t: 225 * np.cos(t / 200 + 3.5),
    # The paper prints 2.29, which gives neither its standard deviation of 50 nor its Table 1.
    "D4": lambda t: 0.687 * t + 22.9 * (np.sin(t / 50) - np.cos(t / 50)),
    "D5": lambda t: 0.87 * t + 17.4 * np.cos(t / 20),
    "D6": lambda t: 0.76 * t,
    "D7": lambda t: 0 * t,
}
# (channel, sigma, times cumulated)
_TREND_NOISE = {"D6": (3, 8.2e-5, 3), "D7": (4, 1.0, 2)}

_AR1, _AR2 = (0.75,), (1.3, -0.4)
# Sums of (channel, sigma, ar).
_CYCLES: dict[str, list[tuple[int, float, tuple[float, ...]]]] = {
    "C1": [(0, 1.0, _AR1)],
    "C2": [(1, 1.0, _AR2)],
    "C3": [(0, 1.0, _AR1), (1, 1.0, _AR2)],
    "C4": [(2, 40.0, ())],
    "C5": [(2, 0.66 * 40, _AR1)],
    "C6": [(2, 0.3 * 40, _AR2)],
}


@dataclass(frozen=True)
class SmoothTrend(LinearProcess):
    """y(t) = D(t) + C(t), t = 1 … n_obs, with a stationary cycle.

    The trends are calibrated to 205 observations. A sample of another length is the start, or the
    continuation, of the same path: nothing is rescaled.
    """

    trend: Literal["D1", "D2", "D3", "D4", "D5", "D6", "D7"] = "D4"
    cycle: Literal["C1", "C2", "C3", "C4", "C5", "C6"] = "C3"
    horizon: int = 8

    def check(self) -> None:
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return N_CHANNELS

    @property
    def n_initial(self) -> int:
        return BURN_IN * N_CYCLE_CHANNELS

    def respond(self, shocks: Array, initial: Array) -> Sample:
        n_obs, _, width = shocks.shape
        past = initial.reshape(N_CYCLE_CHANNELS, BURN_IN, width)
        parts, noise = _CYCLES[self.cycle], _TREND_NOISE.get(self.trend)
        # Only the channels in use, with their past; the trend's shocks start with the sample.
        history = np.zeros((BURN_IN + n_obs, len(parts) + bool(noise), width))
        trend, cycle = np.zeros((n_obs, width)), np.zeros((n_obs, width))
        responses = []
        for slot, (channel, sigma, ar) in enumerate(parts):
            history[:BURN_IN, slot], history[BURN_IN:, slot] = past[channel], shocks[:, channel]
            cycle += autoregression(history, slot, sigma, ar)[BURN_IN:]
            responses.append(sigma * impulse_response(ar, (), self.horizon))
        if noise:
            channel, sigma, order = noise
            history[BURN_IN:, -1] = shocks[:, channel]
            trend += sigma * shocks[:, channel]
            response = sigma * impulse_response((), (), self.horizon)
            for _ in range(order):
                trend, response = cumulate(trend), response.cumsum()
            responses.append(response)
        trend += _FORMULAS[self.trend](np.arange(1.0, n_obs + 1))[:, None]
        return both_truths(trend, cycle, history, responses)
