"""Hamilton's (2018) regression filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.contracts import Array, Decomposition, Filter
from trendcycle.core.regression import regress


@dataclass(frozen=True)
class Hamilton(Filter):
    """The cycle is the residual of y(t) on a constant and y(t-h) … y(t-h-p+1).

    The coefficients come from the whole sample, so it is neither linear nor one-sided.
    """

    h: int = 8
    p: int = 4

    def check(self) -> None:
        self.require(self.h >= 1, "h", "be at least 1")
        self.require(1 <= self.p <= 400, "p", "be from 1 to 400")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Two years ahead. Four lags remove up to four unit roots; at higher frequencies a year
        of lags, up to twelve, also absorbs a seasonal pattern."""
        return {"h": round(2 * per_year), "p": min(max(4, round(per_year)), 12)}

    @property
    def min_length(self) -> int:
        # One more row than coefficients.
        return self.margins[0] + self.p + 2

    @property
    def margins(self) -> tuple[int, int]:
        return self.h + self.p - 1, 0

    def __call__(self, y: Array) -> Decomposition:
        cycle = regression_cycle(y, self.h, self.p)
        return Decomposition(y - cycle, cycle)


def regression_cycle(y: Array, h: int, p: int) -> Array:
    # One level and p - 1 changes span the same space as p levels, and are not nearly collinear.
    first = h + p - 1
    change = y[1:] - y[:-1]
    regressors = [(change, p - 1 - lag) for lag in range(1, p)]
    cycle = np.empty_like(y)
    cycle[:first] = np.nan
    regress((y, first), [(y, p - 1), *regressors], len(y) - first).residuals(cycle[first:])
    return cycle
