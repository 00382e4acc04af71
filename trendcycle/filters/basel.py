"""The credit-to-GDP gap that guides the countercyclical capital buffer of Basel III."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.hp import BASEL_LAMB, OneSidedHodrickPrescott, hp_split
from trendcycle.filters.penalised import Penalised

_WARM_UP_YEARS = 10


@dataclass(frozen=True)
class BaselGap(Penalised):
    """The cycle is that of the one-sided HP filter, with no value at the first `warm_up` dates.

    It is in points of the ratio, as the Bank for International Settlements publishes it.
    """

    lamb: float = BASEL_LAMB
    warm_up: int = 4 * _WARM_UP_YEARS

    def check(self) -> None:
        super().check()
        self.require(self.warm_up >= 2, "warm_up", "be at least 2 dates")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Scale λ by Ravn and Uhlig's rule, as for `hp`."""
        lamb = BASEL_LAMB * (per_year / 4) ** 4
        return {"lamb": lamb, "warm_up": round(_WARM_UP_YEARS * per_year)}

    @property
    def min_length(self) -> int:
        return self.warm_up + 1

    @property
    def margins(self) -> tuple[int, int]:
        return self.warm_up, 0

    @property
    def one_sided(self) -> bool:
        return True

    @property
    def is_for_ratios(self) -> bool:
        return True

    def __call__(self, y: Array) -> Decomposition:
        split = hp_split(y, self.lamb, one_sided=True)
        split.trend[: self.warm_up] = np.nan
        split.cycle[: self.warm_up] = np.nan
        return split

    def end_slopes(self, y: Array, trend: Array) -> tuple[Array, Array]:
        return OneSidedHodrickPrescott(self.lamb).end_slopes(y, trend)

    @property
    def can_forecast(self) -> bool:
        return True
