"""What the filters that trade fit against a penalty on the trend's differences share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition

LARGEST_LAMB = 1e20


@dataclass(frozen=True)
class Penalised(Filter):
    """A missing observation drops out of the sum of squares, so that it is treated exactly."""

    lamb: float

    def check(self) -> None:
        in_range = 1 / LARGEST_LAMB <= self.lamb <= LARGEST_LAMB
        self.require(in_range, "lamb", f"be positive, at most {LARGEST_LAMB:g}")

    @property
    def linear(self) -> bool:
        return True

    @property
    def handles_missing(self) -> bool:
        return True


def around_gaps(
    split: Callable[..., tuple[Array, Array]], y: Array, *settings: object
) -> Decomposition:
    """Call `split(y, observed, *settings)` on the batch, then on each column that has gaps."""
    y = np.ascontiguousarray(y)
    trend, cycle = split(y, np.ones(len(y), dtype=np.bool_), *settings)
    # A gap spoils the last value, which is quicker to check than every date.
    for j in np.isnan(trend[-1]).nonzero()[0]:
        column = y[:, j : j + 1].copy()
        trend[:, j : j + 1], cycle[:, j : j + 1] = split(column, ~np.isnan(y[:, j]), *settings)
    return Decomposition(trend, cycle)
