"""The l1 trend filter of Kim, Koh, Boyd and Gorinevsky (2009)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.hp import HodrickPrescott, hp_split
from trendcycle.filters.l1_solver import solve_columns
from trendcycle.filters.penalised import LARGEST_LAMB
from trendcycle.kernels.column_stats import column_sums


@dataclass(frozen=True)
class L1Trend(Filter):
    """The trend g minimises ½ Σ (y(t) - g(t))² + lamb Σ |Δ²g(t)|, so it is piecewise linear.

    lamb has the data's units. With none, it takes the one at which the cycle has the same sum of
    squares as the HP filter's at `hp_lamb`.
    """

    lamb: float | None = None
    hp_lamb: float = 1600.0

    def check(self) -> None:
        self.require(self.lamb is None or self.lamb > 0, "lamb", "be positive, or null")
        in_range = 1 / LARGEST_LAMB <= self.hp_lamb <= LARGEST_LAMB
        self.require(in_range, "hp_lamb", f"be positive, at most {LARGEST_LAMB:g}")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return {"hp_lamb": HodrickPrescott.frequency_defaults(per_year)["lamb"]}

    @classmethod
    def unneeded(cls, values: Mapping[str, Any]) -> tuple[str, ...]:
        return () if values.get("lamb") is None else ("hp_lamb",)

    @property
    def min_length(self) -> int:
        return 3

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return "lamb", "kinks"

    def __call__(self, y: Array) -> Decomposition:
        # A line changes nothing, and without it the sums keep their digits.
        x = y - y[0] - np.outer(np.linspace(0, 1, len(y)), y[-1] - y[0])
        lamb, squares = np.full(y.shape[1], self.lamb or 0.0), np.full(y.shape[1], np.nan)
        if self.lamb is None:
            rest = hp_split(x, self.hp_lamb).cycle
            squares = column_sums(rest * rest)
            # HP's counterpart of lamb is the size of its twice-summed cycle.
            lamb = np.sqrt(column_sums(rest.cumsum(axis=0).cumsum(axis=0) ** 2) / len(y))
        rows, kinks = solve_columns(np.ascontiguousarray(x.T), lamb, squares)
        cycle = np.ascontiguousarray(rows.T)
        return Decomposition(y - cycle, cycle, {"lamb": lamb, "kinks": kinks})
