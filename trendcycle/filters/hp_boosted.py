"""Phillips and Shi's (2021) boosted HP filter."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.hp import HodrickPrescott, hp_split
from trendcycle.kernels.column_stats import standard_deviation
from trendcycle.kernels.unit_root import adf_critical_value, adf_statistic

# From the passes made, some columns' places in the batch, and their cycles now and one pass on,
# to whether each column should take that pass.
Rule = Callable[[int, NDArray[np.intp], Array, Array], NDArray[np.bool_]]


@dataclass(frozen=True)
class BoostedHodrickPrescott(HodrickPrescott):
    """With S the HP smoother, the cycle after m passes is c(m) = (I - S)^m y.

    `bic` stops at the first local minimum of
    var c(m) / var c(1) + ln T × tr(I - (I - S)^m) / tr(I - S), `adf` when a unit root in c(m) is
    rejected at 5%, and `never` after `max_passes`.
    """

    stop: Literal["bic", "adf", "never"] = "bic"
    max_passes: int = 100

    def check(self) -> None:
        super().check()
        self.require(1 <= self.max_passes <= 10_000, "max_passes", "be from 1 to 10000")

    @property
    def min_length(self) -> int:
        return 10 if self.stop == "adf" else 3

    @property
    def linear(self) -> bool:
        return self.stop == "never"

    @property
    def handles_missing(self) -> bool:
        return False

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return ("passes",)

    def __call__(self, y: Array) -> Decomposition:
        cycle = hp_split(y, self.lamb).cycle
        goes_on = self._rule(cycle)
        passes, columns, now = np.ones(y.shape[1]), np.arange(y.shape[1]), cycle
        for m in range(1, self.max_passes + 1):
            following = hp_split(now, self.lamb).cycle
            with np.errstate(invalid="ignore", divide="ignore"):
                going = goes_on(m, columns, now, following)
            ending = ~going | (m == self.max_passes)
            cycle[:, columns[ending]], passes[columns[ending]] = now[:, ending], m
            columns = columns[going]
            if not columns.size:
                break
            now = following if going.all() else following.compress(going, axis=1)
        reason = f"the {self.stop} rule had not stopped it after max_passes={self.max_passes}"
        warnings = dict.fromkeys(columns.tolist(), reason)
        return Decomposition(y - cycle, cycle, {"passes": passes}, warnings=warnings)

    def _rule(self, first_cycle: Array) -> Rule:
        n_obs = len(first_cycle)
        if self.stop == "never":
            return lambda m, columns, *_: np.full(len(columns), m < self.max_passes)
        if self.stop == "adf":
            # The addend keeps the root of a perfect cube from rounding down.
            lags = math.floor((n_obs - 1 + 1e-6) ** (1 / 3))
            critical = adf_critical_value(n_obs, lags, trend=True)
            return lambda m, columns, now, _: adf_statistic(now, lags, trend=True) > critical
        penalties = self.lamb * penalty_eigenvalues(n_obs)
        kept = penalties / (1 + penalties)
        price = _variance(first_cycle) * math.log(n_obs) / kept.sum()

        def lowers_bic(
            m: int, columns: NDArray[np.intp], now: Array, following: Array
        ) -> NDArray[np.bool_]:
            added_freedom = np.sum(kept**m / (1 + penalties))
            return _variance(now) - _variance(following) > price[columns] * added_freedom

        return lowers_bic


def _variance(x: Array) -> Array:
    return standard_deviation(x) ** 2


@lru_cache(maxsize=4)
def penalty_eigenvalues(n_obs: int) -> Array:
    """The n - 2 positive eigenvalues of D'D, for D the second difference, in linear time.

    They are 16 s⁴, s = sin(θ/2). An eigenvector of DD' mixes a wave of frequency θ with a
    hyperbolic one of rate β, sinh(β/2) = s, and vanishes at two points beyond each end. So
    nθ/2 = (j + 1)π/2 - arctan(q tanh(nβ/2)^±1), with q² = (1 - s²)/(1 + s²) and + for odd j.
    """
    j = np.arange(1, n_obs - 1)
    s = np.sin((j + 0.5) * np.pi / (2 * n_obs))
    # Each step shrinks the error by a factor of about n.
    for _ in range(math.ceil(45 / math.log(n_obs))):
        decay = np.tanh(n_obs * np.arcsinh(s))
        q = np.sqrt((1 - s * s) / (1 + s * s))
        s = np.sin(((j + 1) * np.pi / 2 - np.arctan(q * np.where(j % 2, decay, 1 / decay))) / n_obs)
    return 16 * s**4
