"""A user's function as a process."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.process import Process, Shocks
from trendcycle.core.types import Array, Decomposition, Sample, Target
from trendcycle.dgp.shocks import Normal
from trendcycle.user.functions import TRIAL_RUNS, Wrapped
from trendcycle.user.isolation import taking_turns

_CYCLE_KEYS: dict[Target, str] = {"components": "cycle", "forecast": "forecast_cycle"}
_OUTPUTS = ("y", "trend", *_CYCLE_KEYS.values())


@dataclass(frozen=True)
class FunctionProcess(Wrapped, Process):
    """`function(rng, n_obs, **settings)` returns `y` (or `trend`) with `cycle` and/or
    `forecast_cycle` by name. A parameter `shocks` gets a function from a shape to shocks.

    A batched one takes the number of series third.
    """

    found_targets: Any = ()
    takes_shocks: bool = False

    inputs: ClassVar[str] = "a process gets only rng, n_obs and shocks"

    def supplied(self) -> list[str]:
        return [*list(self.parameters)[: 3 if self.is_batched else 2], "shocks"]

    @classmethod
    def wrap(cls, function: Any, settings: dict[str, Any], key: str) -> Self:
        wrapped = super().wrap(function, settings, key)
        return replace(wrapped, takes_shocks="shocks" in wrapped.parameters)

    @property
    def targets(self) -> tuple[Target, ...]:
        return tuple(self.found_targets)

    def with_targets(self, n_obs: int) -> Self:
        samples, reason = self.trial_runs(lambda rng: self.simulate(rng, (n_obs, 1), Normal()))
        if not samples:
            raise SettingError(self.key, f"failed on each of {TRIAL_RUNS} trial runs: {reason}")
        again, _ = self.trial_runs(lambda rng: self.simulate(rng, (n_obs, 1), Normal()))
        if again and not np.array_equal(samples[0].y, again[0].y, equal_nan=True):
            problem = "gives other numbers from the same seed; draw only from rng"
            raise SettingError(self.key, problem)
        return replace(self, found_targets=tuple(samples[0].truths))

    def simulate(self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks) -> Sample:
        with taking_turns():
            parts = self.outputs(rng, shape if self.is_batched else shape[:1], shocks)
            return as_sample({name: x.reshape(shape).copy() for name, x in parts.items()})

    def outputs(
        self, rng: np.random.Generator, shape: tuple[int, ...], shocks: Shocks
    ) -> dict[str, Array]:
        """What one call returns, by name."""
        if self.takes_shocks:
            result = self.call(rng, *shape, shocks=lambda n: shocks(rng, tuple(np.atleast_1d(n))))
        else:
            result = self.call(rng, *shape)
        parts = self.named_outputs(result, _OUTPUTS)
        has_series = "y" in parts or ("trend" in parts and "cycle" in parts)
        if not has_series or not ("cycle" in parts or "forecast_cycle" in parts):
            raise SettingError(self.key, "must return {'y': ..., 'cycle': ...}")
        return {name: self.series(values, shape) for name, values in parts.items()}


def as_sample(parts: dict[str, Array]) -> Sample:
    y = parts["y"] if "y" in parts else parts["trend"] + parts["cycle"]
    cycles = {target: parts[key] for target, key in _CYCLE_KEYS.items() if key in parts}
    truths = {target: Decomposition(y - cycle, cycle) for target, cycle in cycles.items()}
    if "trend" in parts and "cycle" in parts:
        truths["components"] = Decomposition(parts["trend"], parts["cycle"])
    return Sample(y, truths)
