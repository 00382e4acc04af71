"""Processes whose drift may change once. Their parameters are the matching filters' estimates."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.arima import Arima
from trendcycle.dgp.linear_parts import (
    LONGEST_HORIZON,
    autoregression,
    both_truths,
    cumulate,
    require_horizon,
    require_sigmas,
    require_stationary,
)
from trendcycle.kernels.lags import impulse_response


@dataclass(frozen=True, kw_only=True)
class Drifting(LinearProcess):
    """The mean of y(t) is drift t + drift_change max(t - break_date, 0)."""

    drift: float
    drift_change: float = 0.0
    break_date: int | Literal["middle"] | None = None
    ar: tuple[float, ...]
    horizon: int = 8

    def check(self) -> None:
        if isinstance(self.break_date, int):
            self.require(self.break_date >= 1, "break_date", "be at least 1, middle or null")
        dated = self.break_date is not None or self.drift_change == 0
        self.require(dated, "break_date", "be a position or middle, since drift_change is not 0")
        require_stationary(self, "ar")
        require_horizon(self, self.horizon)

    @property
    def min_length(self) -> int:
        return self.break_date + 1 if isinstance(self.break_date, int) else 1

    def last_before_break(self, n_obs: int) -> int:
        return n_obs // 2 if self.break_date == "middle" else self.break_date or n_obs

    def line(self, n_obs: int) -> Array:
        t = np.arange(1.0, n_obs + 1)[:, None]
        return self.drift * t + self.drift_change * (t - self.last_before_break(n_obs)).clip(0)


@dataclass(frozen=True, kw_only=True)
class BrokenArima(Drifting):
    """Δy less its mean is a stationary ARMA whose shock has standard deviation sigma."""

    ma: tuple[float, ...]
    sigma: float

    def check(self) -> None:
        super().check()
        self._arima.check()

    @cached_property
    def _arima(self) -> Arima:
        return Arima(0.0, self.ar, self.ma, self.sigma, self.horizon)

    @property
    def targets(self) -> tuple[Target, ...]:
        return ("forecast",)

    @property
    def n_shocks(self) -> int:
        return 1

    @property
    def n_initial(self) -> int:
        return self._arima.n_initial

    def respond(self, shocks: Array, initial: Array) -> Sample:
        sample = self._arima.respond(shocks, initial)
        y, cycle = sample.y + self.line(len(shocks)), sample.truths["forecast"].cycle
        return Sample(y, {"forecast": Decomposition(y - cycle, cycle)})


@dataclass(frozen=True, kw_only=True)
class _WithCycle(Drifting):
    """An autoregressive cycle, which starts from zero `burn_in` dates before the sample."""

    sigma_cycle: float
    burn_in: int = 100

    def check(self) -> None:
        super().check()
        in_range = 0 <= self.burn_in <= LONGEST_HORIZON
        self.require(in_range, "burn_in", f"be from 0 to {LONGEST_HORIZON}")

    @property
    @abstractmethod
    def _trend_loadings(self) -> tuple[float, ...]:
        """The trend's response to each shock. The first shock is the cycle's."""

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return len(self._trend_loadings)

    @property
    def n_initial(self) -> int:
        return self.burn_in * self.n_shocks

    def respond(self, shocks: Array, initial: Array) -> Sample:
        earlier = initial.reshape(self.burn_in, *shocks.shape[1:])[::-1]
        history = np.concatenate([earlier, shocks])
        cycle = autoregression(history, 0, self.sigma_cycle, self.ar)[self.burn_in :]
        steps = np.zeros_like(cycle)
        for channel, loading in enumerate(self._trend_loadings):
            steps += loading * shocks[:, channel]
        responses = [np.full(self.horizon, loading) for loading in self._trend_loadings]
        responses[0] += self.sigma_cycle * impulse_response(self.ar, (), self.horizon)
        return both_truths(cumulate(steps) + self.line(len(shocks)), cycle, history, responses)


@dataclass(frozen=True, kw_only=True)
class BrokenTrend(_WithCycle):
    """g(t) = intercept + drift t + drift_change max(t - break_date, 0)."""

    intercept: float

    def check(self) -> None:
        super().check()
        require_sigmas(self, "sigma_cycle")

    @property
    def _trend_loadings(self) -> tuple[float, ...]:
        return (0.0,)

    def line(self, n_obs: int) -> Array:
        return self.intercept + super().line(n_obs)


@dataclass(frozen=True, kw_only=True)
class Uncorrelated(_WithCycle):
    """Δg(t) = drift + sigma_trend w(t), with w independent of the cycle."""

    sigma_trend: float

    def check(self) -> None:
        super().check()
        require_sigmas(self, "sigma_trend", "sigma_cycle")

    @property
    def _trend_loadings(self) -> tuple[float, ...]:
        return 0.0, self.sigma_trend


@dataclass(frozen=True, kw_only=True)
class Correlated(Uncorrelated):
    """Δg(t) = drift + sigma_trend w(t), with w correlated with the cycle's shock."""

    correlation: float

    def check(self) -> None:
        super().check()
        self.require(abs(self.correlation) <= 1, "correlation", "be from -1 to 1")

    @property
    def _trend_loadings(self) -> tuple[float, ...]:
        own = (1 - self.correlation**2) ** 0.5
        return self.sigma_trend * self.correlation, self.sigma_trend * own
