"""Output, as 100 × its log, in King and Rebelo's real-business-cycle model.

The state starts in its stationary distribution, early enough for the first date to have a
forecast error. The defaults are the paper's calibration.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trendcycle.core.linear_model import LinearModel
from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.linear_parts import cumulate, forecast_truth, require_horizon, require_sigmas
from trendcycle.kernels.lags import autoregress
from trendcycle.models.real_business_cycle import Solution, solve


@dataclass(frozen=True)
class Economy(LinearProcess):
    """What both kinds of technology share. Rates are in percent a period."""

    labour_share: float = 0.58
    depreciation: float = 2.5
    drift: float = 0.39920213
    interest: float = 1.625
    hours: float = 0.2
    sigma: float = 1.0
    horizon: int = 8

    def check(self) -> None:
        for key in ("labour_share", "hours"):
            self.require(0.001 <= getattr(self, key) <= 0.999, key, "be from 0.001 to 0.999")
        self.require(0.001 <= self.depreciation <= 100, "depreciation", "be from 0.001 to 100")
        self.require(0 <= self.drift <= 50, "drift", "be from 0 to 50")
        growth = 100 * (self.gross_growth - 1)
        rule = f"be above the growth rate ({growth:.4g}) and at most 100"
        self.require(growth < self.interest <= 100, "interest", rule)
        require_sigmas(self, "sigma")
        require_horizon(self, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return 1

    @property
    def gross_growth(self) -> float:
        return math.exp(self.drift / 100)

    def _solve(self, persistence: float) -> Solution:
        rates = self.depreciation / 100, self.gross_growth, 1 + self.interest / 100
        return solve(self.labour_share, *rates, self.hours, persistence)

    def _history(self, shocks: Array, initial: Array) -> Array:
        """One row for the starting state, the horizon - 1 shocks before the sample, and its own."""
        return np.concatenate([initial[-self.horizon :][::-1, None], shocks])

    def _sample(self, model: LinearModel, history: Array, level: Array, cycle: Array) -> Sample:
        trend = level + self.drift * np.arange(1.0, len(cycle) + 1)[:, None]
        state, response = model.selection[:, 0], np.empty(self.horizon)
        for lag in range(self.horizon):
            response[lag], state = model.design[0] @ state, model.transition @ state
        y = trend + cycle
        forecast = forecast_truth(y, history, [response])
        return Sample(y, {"components": Decomposition(trend, cycle), "forecast": forecast})


@dataclass(frozen=True)
class Stationary(Economy):
    """Productivity is an AR(1). The trend is the deterministic growth path."""

    persistence: float = 0.9

    def check(self) -> None:
        super().check()
        self.require(abs(self.persistence) < 1, "persistence", "be between -1 and 1")

    @property
    def n_initial(self) -> int:
        return self.horizon + 1

    @cached_property
    def solution(self) -> Solution:
        return self._solve(self.persistence)

    @cached_property
    def model(self) -> LinearModel:
        return self.solution.stationary(self.sigma)

    def respond(self, shocks: Array, initial: Array) -> Sample:
        (mu, pi), rho = self.solution.next_capital, self.persistence
        history = self._history(shocks, initial)
        technology = self.sigma * history[:, 0]
        technology[0] /= math.sqrt(1 - rho**2)
        autoregress(technology, np.array([rho]))
        # Capital at the start: its regression on technology, plus an independent remainder.
        remainder = self.sigma * initial[0] / math.sqrt(1 - mu**2)
        start = (rho * technology[0] + remainder) / (1 - mu * rho)
        capital = pi * np.concatenate([start[None], technology[:-1]])
        autoregress(capital, np.array([mu]))
        on_capital, on_technology = self.solution.rules["output"]
        cycle = (on_capital * capital + on_technology * technology)[self.horizon :]
        return self._sample(self.model, history, np.zeros_like(cycle), cycle)


@dataclass(frozen=True)
class UnitRoot(Economy):
    """Labour-augmenting technology is a random walk with drift, and is the trend.

    The cycle is then the gap that remains while capital catches up with technology.
    """

    @property
    def n_initial(self) -> int:
        return self.horizon

    @cached_property
    def model(self) -> LinearModel:
        return self._solve(0.0).unit_root(self.sigma)

    def respond(self, shocks: Array, initial: Array) -> Sample:
        mu, history = self.model.transition[0, 0], self._history(shocks, initial)
        capital = -self.sigma * history[:, 0]
        capital[0] /= math.sqrt(1 - mu**2)
        autoregress(capital, np.array([mu]))
        cycle = self.model.design[0, 0] * capital[self.horizon :]
        return self._sample(self.model, history, cumulate(self.sigma * shocks[:, 0]), cycle)
