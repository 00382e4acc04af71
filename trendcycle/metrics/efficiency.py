"""A filter's error as a multiple of the least that is possible."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from trendcycle.core.contracts import Array, Filter, Process, Target
from trendcycle.core.moments import comoments
from trendcycle.metrics.base import Metric, Offer, Scene, Trial

# An error below this share of the cycle's size is rounding.
_EXACT = 1e-5


@dataclass(frozen=True)
class Efficiency(Metric):
    """RMSE over the oracle's RMSE on the same replication and dates."""

    oracle: str = "oracle"

    def offer(self, scene: Scene) -> Offer:
        if scene.filter is None or scene.label == self.oracle:
            return Offer()
        if self.oracle not in scene.filters:
            return Offer(note=f"rmse_over_oracle is left out where {self.oracle} does not run.")
        oracle, window = scene.filters[self.oracle], (scene.window.start, scene.window.stop)
        if _is_exact(oracle, scene.process, scene.n_obs, scene.target, window):
            return Offer(note="rmse_over_oracle is left out where the oracle makes no error.")
        return Offer(("rmse_over_oracle",), rivals=(self.oracle,))

    def __call__(self, trial: Trial) -> Mapping[str, Array]:
        span = trial.scene.span(self.oracle)
        splits = (trial.estimate, trial.rivals[self.oracle])
        ours, least = (comoments(s.cycle[span], trial.truth.cycle[span]).rmse for s in splits)
        return {"rmse_over_oracle": ours / least}


@lru_cache(maxsize=256)
def _is_exact(
    oracle: Filter, process: Process, n_obs: int, target: Target, window: tuple[int, int]
) -> bool:
    """As with a deterministic trend. An error that can be made shows in any draw."""
    sample = process.simulate(np.random.default_rng(0), (n_obs, 4), lambda r, s: r.normal(size=s))
    true = sample.truths[target].cycle[slice(*window)]
    estimate = oracle.given(process, n_obs, target)(sample.y).cycle[slice(*window)]
    return bool(np.nanmax(np.abs(estimate - true)) <= _EXACT * np.abs(true).max())
