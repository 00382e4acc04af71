"""Kamber, Morley and Wong's (2025) refinement of their Beveridge-Nelson filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.kmw import DELTAS, KamberMorleyWong, trailing_growth, weighted_lags
from trendcycle.filters.kmw_backcasts import fit_columns
from trendcycle.filters.kmw_bands import cycle_errors
from trendcycle.kernels.column_stats import standard_deviation

# The authors' limits: passes, and the sd of the cycle's change over that of growth.
_MOST_PASSES = 100
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class RefinedKamberMorleyWong(KamberMorleyWong):
    """As `kmw`, with three changes. Growth before the sample is backcast. With no `delta`, it takes
    the first local minimum of delta × mean(e²), the variance of the trend's shocks. And the mean
    over `mean_window` is that of the trend's growth, so trend and mean are found in turn.
    """

    mean_window: int | None = 40

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """A window of ten years."""
        return super().frequency_defaults(per_year) | {"mean_window": round(10 * per_year)}

    @property
    def min_length(self) -> int:
        return max(2 * self.p + 3, super().min_length)

    @property
    def margins(self) -> tuple[int, int]:
        return 0, 0

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return "delta", "passes"

    def __call__(self, y: Array) -> Decomposition:
        n_obs, width = y.shape
        window = self.mean_window or n_obs - 1
        deltas = DELTAS if self.delta is None else np.array([self.delta])
        cycle, growth, ar = np.zeros_like(y), np.empty_like(y[1:]), np.empty((self.p, width))
        delta, passes, columns = np.empty(width), np.zeros(width), np.arange(width)
        for _ in range(_MOST_PASSES):
            levels, previous = y.take(columns, axis=1), cycle.take(columns, axis=1)
            x = np.diff(levels, axis=0) - trailing_growth(levels - previous, window)
            delta[columns], coefficients, backcasts = fit_columns(x, self.p, deltas)
            now = _cycle(x, coefficients, backcasts)
            cycle[:, columns], growth[:, columns], ar[:, columns] = now, x, coefficients
            passes[columns] += 1
            change = standard_deviation(now - previous)
            columns = columns[change > _TOLERANCE * standard_deviation(x)]
            if self.mean_window is None:
                # The sample mean is not iterated.
                columns = columns[:0]
            if not columns.size:
                break
        errors = cycle_errors(growth, ar, window)
        no_low = np.flatnonzero((delta == DELTAS[-1]) & (self.delta is None))
        explosive = np.flatnonzero(np.isnan(errors[-1]))
        reasons = {
            f"the mean had not settled after {_MOST_PASSES} passes; set delta": columns,
            "the trend's shocks have no least variance below delta=1; set delta": no_low,
            "the autoregression is explosive, so there is no band; raise delta or p": explosive,
        }
        return Decomposition(
            y - cycle,
            cycle,
            {"delta": delta, "passes": passes},
            {"cycle_se": np.vstack([errors[:1], errors])},
            warnings={j: reason for reason, found in reasons.items() for j in found.tolist()},
        )


def _cycle(x: Array, ar: Array, backcasts: Array) -> Array:
    """Minus the sum of all forecasts of x, from the date before its first on."""
    tails = np.cumsum(ar[::-1], axis=0)[::-1]
    # `weighted_lags` starts at lag 1, so one more row moves it to lag 0.
    extended = np.vstack([backcasts[::-1], x, x[:1]])
    return weighted_lags(extended, tails / (tails[0] - 1))[len(ar) :]
