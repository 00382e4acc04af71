"""A user's linear model as a data-generating process."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from threadpoolctl import threadpool_limits

from trendcycle.core.errors import SettingError
from trendcycle.core.linear_model import LinearModel
from trendcycle.core.messages import listing
from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.linear_parts import SIGMA_RANGE, forecast_truth, require_horizon
from trendcycle.dgp.linear_system import Parts, as_level, observe
from trendcycle.external.base import ExternalProcess, Source
from trendcycle.external.model_setting import UsersModel, variable_name


@dataclass(frozen=True, eq=False)
class _System:
    """All that a draw needs. The model's variables are the series, the cycle and any indicator."""

    model: LinearModel
    start: Array
    # The effect of each shock on the series' level, as (shock, lag).
    responses: Array
    source: Source


@dataclass(frozen=True, eq=False)
class StateSpace(ExternalProcess, LinearProcess):
    """A solved model, in which `cycle` is the true cycle and the rest of the series is trend.

    y(t) = scale × series(t) + drift × t, where series(t) may instead be growth(1) + … + growth(t).
    The series, its growth and the indicator include their steady states, and the cycle does not.
    `scale` applies to the cycle too.
    """

    model: Any = None
    series: str | None = None
    growth: str | None = None
    cycle: str | None = None
    indicator: str | None = None
    scale: float = 1.0
    drift: float = 0.0
    horizon: int = 8

    source_setting: ClassVar[str] = "model"

    def __post_init__(self) -> None:
        for key in ("series", "growth", "cycle", "indicator"):
            object.__setattr__(self, key, variable_name(getattr(self, key)))
        super().__post_init__()

    def check(self) -> None:
        if self.model is None:
            raise SettingError("model", "give Dynare's NAME_results.mat, or a mapping of matrices")
        low, high = SIGMA_RANGE
        self.require(low <= self.scale <= high, "scale", f"be from {low:g} to {high:g}")
        self.require(abs(self.drift) <= high, "drift", f"be at most {high:g} in size")
        require_horizon(self, self.horizon)
        # The model is read now, so that its faults are found before any work starts.
        _ = self._system

    @cached_property
    def _given(self) -> UsersModel:
        return UsersModel.from_config(self.model)

    @cached_property
    def _system(self) -> _System:
        model = self._given.model.take(self._rows())
        # More threads would change the last bits.
        with threadpool_limits(1):
            parts = Parts.of(model)
            self._check_cycle(parts.sd(1))
            start, responses = parts.start(self.horizon - 1), self._level_responses(model)
        numbers = model.transition, model.selection, model.design, model.means
        source = Source.of(numbers, self._given.file, self._given.notes)
        return _System(model, start, responses, source)

    def _rows(self) -> list[int]:
        choices = f"The model has {listing(self._given.declared, 12)}"
        if self.series is None and self.growth is None:
            problem = "name the observed level, or with growth= a variable to cumulate"
            raise SettingError("series", f"{problem}. {choices}")
        if self.series is not None and self.growth is not None:
            raise SettingError("growth", "give series= for a level or growth= for its change")
        if self.cycle is None:
            raise SettingError("cycle", f"name the variable that is the true cycle. {choices}")
        named = {key: getattr(self, key) for key in ("series", "growth", "cycle", "indicator")}
        return [self._given.row(name, key) for key, name in named.items() if name is not None]

    def _check_cycle(self, sd: float) -> None:
        if sd == np.inf:
            problem = f"{self.cycle} is not stationary (it has a unit root)"
            raise SettingError("cycle", f"{problem}; name a gap, such as output minus its trend")
        if sd == 0:
            raise SettingError("cycle", f"no shock moves {self.cycle}; name another variable")

    def _level_responses(self, model: LinearModel) -> Array:
        effects, state = [], model.selection
        for _ in range(self.horizon):
            effects.append(model.design[0] @ state)
            state = model.transition @ state
        return self.scale * (np.cumsum(effects, axis=0) if self.growth else np.array(effects)).T

    @property
    def source(self) -> Source:
        return self._system.source

    @property
    def matrices(self) -> dict[str, Any]:
        """Return a value of `model` that gives the same draws without the file."""
        return self._system.model.as_config()

    def as_config(self) -> dict[str, Any]:
        given = self._given
        model = os.fspath(self.model) if given.file else given.model.as_config()
        return super().as_config() | {"model": model}

    @property
    def targets(self) -> tuple[Target, ...]:
        return "components", "forecast"

    @property
    def n_shocks(self) -> int:
        return int(self._system.model.selection.shape[1])

    @property
    def n_initial(self) -> int:
        return int(self._system.start.shape[1])

    def respond(self, shocks: Array, initial: Array) -> Sample:
        system, model = self._system, self._system.model
        shocks, initial = np.ascontiguousarray(shocks), np.ascontiguousarray(initial)
        matrices = model.transition, model.selection, model.design, system.start
        paths = observe(*matrices, shocks, initial)
        y = as_level(paths[0] + model.means[0], bool(self.growth), self.scale, self.drift)
        cycle = self.scale * paths[1]
        n_earlier = self.horizon - 1
        earlier = initial[: n_earlier * self.n_shocks].reshape(n_earlier, *shocks.shape[1:])
        forecast = forecast_truth(y, np.concatenate([earlier[::-1], shocks]), [*system.responses])
        indicator = None if self.indicator is None else paths[2] + model.means[2]
        truths: dict[Target, Decomposition] = {"components": Decomposition(y - cycle, cycle)}
        return Sample(y, truths | {"forecast": forecast}, indicator)
