"""Changes as cycles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, interpolate, pad_split
from trendcycle.core.types import Array, Decomposition, Indicators


@dataclass(frozen=True)
class Difference(Filter):
    """The cycle is y(t) - y(t-h), mean growth included, and the trend is y(t-h)."""

    h: int = 1

    def check(self) -> None:
        self.require(self.h >= 1, "h", "be at least 1")

    @property
    def min_length(self) -> int:
        return self.h + 1

    @property
    def linear(self) -> bool:
        return True

    @property
    def one_sided(self) -> bool:
        return True

    @property
    def margins(self) -> tuple[int, int]:
        return self.h, 0

    def __call__(self, y: Array) -> Decomposition:
        trend = np.empty_like(y)
        trend[: self.h] = np.nan
        trend[self.h :] = y[: -self.h]
        return Decomposition(trend, y - trend)

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Take y(t-h) from the straight line across a gap, if it is missing."""
        return AcrossGaps.without_errors(pad_split(self(interpolate(y, after)), before, 0))


@dataclass(frozen=True)
class HamiltonDifference(Difference):
    """What Hamilton's regression tends to, up to a constant, if y is a random walk."""

    h: int = 8

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return {"h": round(2 * per_year)}
