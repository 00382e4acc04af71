"""The HP filter on a series extended by its forecasts, which steadies the last dates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.estimated import LARGEST_ORDER
from trendcycle.filters.hp import HodrickPrescott, hp_split
from trendcycle.filters.state_space import BeveridgeNelson

_LONGEST_HORIZON = 100_000


@dataclass(frozen=True)
class ForecastHodrickPrescott(HodrickPrescott):
    """The HP trend of y and `horizon` forecasts of it, from an ARIMA(p, 1, 0) with drift that is
    fitted by exact maximum likelihood."""

    horizon: int = 12
    p: int = 1

    def check(self) -> None:
        super().check()
        in_range = 1 <= self.horizon <= _LONGEST_HORIZON
        self.require(in_range, "horizon", f"be from 1 to {_LONGEST_HORIZON}")
        self.require(0 <= self.p <= LARGEST_ORDER, "p", f"be from 0 to {LARGEST_ORDER}")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Three years of forecasts."""
        return super().frequency_defaults(per_year) | {"horizon": round(3 * per_year)}

    @property
    def _model(self) -> BeveridgeNelson:
        return BeveridgeNelson(p=self.p, q=0, starts=1, standard_errors=False)

    @property
    def min_length(self) -> int:
        return self._model.min_length

    @property
    def linear(self) -> bool:
        return self.p == 0

    @property
    def handles_missing(self) -> bool:
        return False

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return "drift", *(f"ar{lag + 1}" for lag in range(self.p))

    def __call__(self, y: Array) -> Decomposition:
        n_obs = len(y)
        drift, ar = (y[-1] - y[0]) / (n_obs - 1), np.zeros((self.p, y.shape[1]))
        warnings: dict[int, str] = {}
        if self.p:
            model = self._model(y)
            found = np.array([model.estimates[name] for name in self.estimate_names])
            fitted = np.isfinite(found).all(axis=0)
            drift, ar = np.where(fitted, found[0], drift), np.where(fitted, found[1:], ar)
            for j, reason in model.failures.items():
                warnings[j] = f"the forecasts are those of a random walk, as {reason}"
        growth = list(np.diff(y[n_obs - self.p - 1 :], axis=0) - drift)
        for _ in range(self.horizon):
            growth.append(sum((a * growth[-1 - k] for k, a in enumerate(ar)), 0 * drift))
        forecasts = y[-1] + np.cumsum(drift + np.array(growth[self.p :]), axis=0)
        trend = hp_split(np.vstack([y, forecasts]), self.lamb).trend[:n_obs]
        estimates = dict(zip(self.estimate_names, (drift, *ar), strict=True))
        return Decomposition(trend, y - trend, estimates, warnings=warnings)
