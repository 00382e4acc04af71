"""Hamilton's (2018) regression filter, and Quast and Wolters' (2022) variant of it."""

from dataclasses import dataclass
from typing import Any

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.regression import Term, regress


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
        return _regression_split(y, self.h, self.p)


@dataclass(frozen=True)
class QuastWolters(Filter):
    """The mean of Hamilton's cycles at the horizons h_min … h_max, each from its own regression."""

    h_min: int = 4
    h_max: int = 12
    p: int = 4

    def check(self) -> None:
        self.require(self.h_min >= 1, "h_min", "be at least 1")
        self.require(self.h_min <= self.h_max, "h_min", f"be at most h_max ({self.h_max})")
        self._longest.check()

    @property
    def _longest(self) -> Hamilton:
        return Hamilton(self.h_max, self.p)

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """One to three years ahead."""
        p = Hamilton.frequency_defaults(per_year)["p"]
        return {"h_min": round(per_year), "h_max": round(3 * per_year), "p": p}

    @property
    def min_length(self) -> int:
        return self._longest.min_length

    @property
    def margins(self) -> tuple[int, int]:
        return self._longest.margins

    def __call__(self, y: Array) -> Decomposition:
        cycle = _regression_split(y, self.h_max, self.p).cycle
        for h in range(self.h_min, self.h_max):
            cycle += _regression_split(y, h, self.p).cycle
        cycle /= self.h_max - self.h_min + 1
        return Decomposition(y - cycle, cycle)


def _regression_split(y: Array, h: int, p: int) -> Decomposition:
    # One level and p - 1 changes span the same space as p levels, and are not nearly collinear.
    first = h + p - 1
    regressors = [Term(y, p - 1), *(Term(y, p - 1 - lag, order=1) for lag in range(1, p))]
    return Decomposition(*regress(Term(y, first), regressors, len(y) - first).split())
