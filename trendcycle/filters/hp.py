"""The Hodrick-Prescott filter.

The trend's level and slope are eliminated date by date, as in an information filter. Unlike a
factorisation of I + λD'D, this involves no cancellation as λ grows, and it needs no starting
values and no special case for a missing observation.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.errors import SettingError
from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.penalised import Penalised, around_gaps
from trendcycle.kernels.arrays import empty_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, fma
from trendcycle.kernels.strips import strip

# For quarterly data.
BASEL_LAMB = 400_000.0
_ONE_OR_THE_OTHER = "takes the place of lamb; set only one, with lamb=auto or period=null"


@dataclass(frozen=True)
class HodrickPrescott(Penalised):
    """The trend g minimises Σ (y(t) - g(t))² + lamb Σ (Δ²g(t))².

    A `period` sets lamb to (2 sin(π/period))⁻⁴, at which trend and cycle share that period equally.
    """

    lamb: float = 1600.0
    period: float | None = field(default=None, kw_only=True)

    added_settings: ClassVar[tuple[str, ...]] = ("period",)

    def check(self) -> None:
        if self.period is not None:
            self.require(2 <= self.period <= 500_000, "period", "be from 2 to 500000, or null")
            implied = (2 * math.sin(math.pi / self.period)) ** -4
            if self.lamb != HodrickPrescott.lamb and not math.isclose(self.lamb, implied):
                raise SettingError("period", _ONE_OR_THE_OTHER)
            object.__setattr__(self, "lamb", implied)
        super().check()

    @classmethod
    def unneeded(cls, values: Mapping[str, Any]) -> tuple[str, ...]:
        return () if values.get("period") is None else ("lamb",)

    @classmethod
    def from_config(cls, values: Mapping[str, Any], prefix: str = "") -> Self:
        chosen = super().from_config(values, prefix)
        # `check` cannot tell a lamb of 1600 that was asked for from the default.
        if not math.isclose(values.get("lamb", chosen.lamb), chosen.lamb):
            raise SettingError("period", _ONE_OR_THE_OTHER).under(prefix)
        return chosen

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Ravn and Uhlig's rule: λ grows with the fourth power of the frequency."""
        return {"lamb": 1600 * (per_year / 4) ** 4}

    @property
    def min_length(self) -> int:
        return 3

    def __call__(self, y: Array) -> Decomposition:
        return hp_split(y, self.lamb, self.one_sided)

    def end_slopes(self, y: Array, trend: Array) -> tuple[Array, Array]:
        """Return the trend's own slopes: where there are no data, a line has no penalty."""
        if self.one_sided:
            # Its earlier points belong to earlier estimates of the trend.
            trend = hp_split(y, self.lamb).trend
        return trend[1] - trend[0], trend[-1] - trend[-2]

    @property
    def can_forecast(self) -> bool:
        return True


@dataclass(frozen=True)
class OneSidedHodrickPrescott(HodrickPrescott):
    """At each date, the last point of the two-sided trend of the data up to that date.

    A line fits the first two observations exactly, so their cycle is zero.
    """

    @property
    def one_sided(self) -> bool:
        return True

    @property
    def is_for_ratios(self) -> bool:
        """Basel's weight is used for little else than the ratio of credit to GDP."""
        return self.lamb == BASEL_LAMB


def hp_split(y: Array, lamb: float, one_sided: bool = False) -> Decomposition:
    """With a trend at every date, missing ones included. One-sided, each uses no later data."""
    return around_gaps(_split, y, lamb, one_sided)


@kernel
def _split(
    y: Array, observed: NDArray[np.bool_], lamb: float, one_sided: bool
) -> tuple[Array, Array]:
    """The least cost of the data so far, at level l and slope s, is
    a l² + 2 c l s + d s² - 2 (on_level l + on_slope s), with l measured from y[0]."""
    n_obs, width = y.shape
    trends, cycles = empty_batch((n_obs, width)), empty_batch((n_obs, width))
    steps, solutions = _eliminate(observed, lamb, n_obs if one_sided else 1)
    unsolved = n_obs - len(solutions)
    for first in range(0, width, WIDTH):
        series, trend, cycle = strip(y, first), strip(trends, first), strip(cycles, first)
        origin = series[0]
        on_level = on_slope = level = slope = broadcast(0.0)
        for t in range(n_obs):
            if observed[t]:
                on_level += series[t] - origin
            pull = on_slope - on_level
            if t < unsolved:
                trend[t] = pull
            else:
                a, c, d = solutions[t - unsolved]
                level, slope = d * on_level - c * on_slope, a * on_slope - c * on_level
                trend[t], cycle[t] = level + origin, series[t] - (level + origin)
            on_level, on_slope = fma(pull, -steps[t, 0], on_level), pull * (lamb * steps[t, 1])
        for t in range(unsolved - 1, -1, -1):
            to_level, pivot = steps[t, 0], steps[t, 1]
            slope = fma(level, -to_level, fma(slope, lamb * pivot, trend[t] * pivot))
            level -= slope
            trend[t], cycle[t] = level + origin, series[t] - (level + origin)
    return trends, cycles


@kernel
def _eliminate(observed: NDArray[np.bool_], lamb: float, n_solved: int) -> tuple[Array, Array]:
    """What all series share: each date's c / (d + λ) and 1 / (d + λ), and at the last `n_solved`
    dates, a, c and d over their determinant."""
    steps, solutions = np.empty((observed.size, 2)), np.zeros((n_solved, 3))
    a = c = d = 0.0
    n_seen = 0
    for t in range(observed.size):
        if observed[t]:
            a += 1.0
            n_seen += 1
        row, determinant = t - (observed.size - n_solved), a * d - c * c
        # One observation says nothing of the slope; until the second, the trend stays at it.
        if n_seen > 1 and row >= 0:
            solutions[row, 0], solutions[row, 1] = a / determinant, c / determinant
            solutions[row, 2] = d / determinant
        # Move to the next level, l + s, and minimise over this slope given the next.
        d, c = a - 2 * c + d, c - a
        pivot = 1 / (d + lamb)
        steps[t, 0], steps[t, 1] = c * pivot, pivot
        a, c, d = a - c * (c * pivot), c * (lamb * pivot), d * (lamb * pivot)
    return steps, solutions
