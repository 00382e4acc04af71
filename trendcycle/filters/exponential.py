"""Two-sided exponential smoothing, King and Rebelo's first-order cousin of the HP filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.penalised import Penalised, around_gaps
from trendcycle.kernels.compiled import kernel


@dataclass(frozen=True)
class ExponentialSmoothing(Penalised):
    """The trend g minimises Σ (y(t) - g(t))² + lamb Σ (Δg(t))²."""

    lamb: float = 40.0

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """The root of HP's λ, so that both filters halve the same period of about ten years."""
        return {"lamb": 40 * (per_year / 4) ** 2}

    @property
    def min_length(self) -> int:
        return 2

    def __call__(self, y: Array) -> Decomposition:
        return around_gaps(_split, y, self.lamb)

    def end_slopes(self, y: Array, trend: Array) -> tuple[Array, Array]:
        """Return zeros: where there are no data, a flat trend has no penalty."""
        return np.zeros(y.shape[1]), np.zeros(y.shape[1])


@kernel
def _split(y: Array, observed: NDArray[np.bool_], lamb: float) -> tuple[Array, Array]:
    """The least cost of the data so far, at a level l above y[0], is a l² - 2 pull l."""
    n_obs, width = y.shape
    trend, cycle, pivots = np.empty((n_obs, width)), np.empty((n_obs, width)), np.empty(n_obs)
    pull, level = np.zeros(width), np.zeros(width)
    a = 0.0
    for t in range(n_obs):
        if observed[t]:
            a += 1.0
            for j in range(width):
                pull[j] += y[t, j] - y[0, j]
        # The last level has no successor to be drawn to.
        pivots[t] = 1 / (a + lamb) if t < n_obs - 1 else 1 / a
        keep = lamb * pivots[t]
        for j in range(width):
            trend[t, j] = pull[j]
            pull[j] *= keep
        a *= keep
    for t in range(n_obs - 1, -1, -1):
        pivot = pivots[t]
        for j in range(width):
            level[j] = (trend[t, j] + lamb * level[j]) * pivot
            trend[t, j] = level[j] + y[0, j]
        for j in range(width):
            cycle[t, j] = y[t, j] - trend[t, j]
    return trend, cycle
