"""Clark's model with noise and extreme shocks, averaged over its parameters."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, pad_dates
from trendcycle.core.types import Array, Decomposition
from trendcycle.models.averaged import prior
from trendcycle.models.averaged.inputs import Indicator, as_unemployment
from trendcycle.models.averaged.posterior import Posterior, posterior
from trendcycle.models.averaged.recursion import CYCLE, GROWTH, TREND
from trendcycle.models.standardise import standardise

_SHOCKS = {
    "sigma_trend": prior.LEVEL_SHOCK,
    "sigma_growth": prior.GROWTH_SHOCK,
    "sigma_cycle": prior.CYCLE_SHOCK,
    "sigma_noise": prior.NOISE,
}
INDICATOR_ESTIMATES = ("loading", "loading_lag", "sigma_natural", "indicator_ar", "sigma_indicator")
FEWEST_EFFECTIVE_DRAWS = 20
_FEW_DRAWS = (
    "the model suits these data badly, so its band may be too narrow; check that the series is "
    "adjusted for seasons and in logs, or try filters.uc_bayes.draws=4096"
)


@dataclass(frozen=True)
class _Fit:
    """Arrays are in the data's units: (filtered or smoothed, TREND or GROWTH or CYCLE, time)."""

    means: Array
    sds: Array
    estimates: dict[str, float]
    warning: str


@dataclass(frozen=True)
class BayesianComponents(Filter):
    """y(t) = g(t) + c(t) + x(t) + noise, and the cycle is y - g.

    Δg(t) = d(t-1) + shock, d is a random walk, c is an AR(2), and x is an AR(1) that only extreme
    dates move. An indicator is u(t) = n(t) + loading c(t) + loading_lag c(t-1) + their sum × x(t)
    + v(t), with a random walk n and an AR(1) v. Means and variances are those of the posterior,
    so they include doubt about the parameters.
    """

    per_year: float = 4.0
    component: Literal["smoothed", "filtered"] = "smoothed"
    draws: int = 512

    allows_for_outliers: ClassVar[bool] = True

    def check(self) -> None:
        self.require(1 <= self.per_year <= 366, "per_year", "be from 1 to 366")
        usable = 128 <= self.draws <= 65_536 and self.draws % 16 == 0
        self.require(usable, "draws", "be a multiple of 16 from 128 to 65,536")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        return {"per_year": per_year}

    @property
    def min_length(self) -> int:
        return max(12, math.ceil(3 * self.per_year))

    @property
    def handles_missing(self) -> bool:
        return True

    @property
    def takes_indicator(self) -> bool:
        return True

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return "ar1", "ar2", *_SHOCKS, "n_extreme", "effective_draws", "loglik"

    def __call__(self, y: Array) -> Decomposition:
        return self.split_across_gaps(y).split

    def with_indicator(self, y: Array, indicator: Array) -> Decomposition:
        """`indicator` has the shape of y, any units and sign, and NaN where it has no value."""
        return self.split_across_gaps(y, indicator).split

    @property
    def can_forecast(self) -> bool:
        return True

    def fit_one(self, y: Array, indicator: Array | None) -> dict[str, float]:
        """The estimates for one series, with the indicator's."""
        beside = None if indicator is None else indicator[:, None]
        fits, failures = self._fits(y[:, None], beside)
        if failures:
            raise DataError(failures[0])
        return fits[0].estimates

    def split_across_gaps(
        self, y: Array, indicator: Array | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Average the smoother over the parameters. At a missing date the cycle is c + x."""
        fits, failures = self._fits(y, indicator, before, after)
        y = pad_dates(y, before, after)
        means, sds = np.full((2, 2, 3, *y.shape), np.nan)
        estimates = {name: np.full(y.shape[1], np.nan) for name in self.estimate_names}
        for j, fit in fits.items():
            means[..., j], sds[..., j] = fit.means, fit.sds
            for name, values in estimates.items():
                values[j] = fit.estimates[name]
        cycles = np.where(np.isnan(y), means[:, CYCLE], y - means[:, TREND])
        errors = np.where(np.isnan(y), sds[:, CYCLE], sds[:, TREND])
        # One observation says nothing of growth.
        means[0, GROWTH, before] = sds[0, GROWTH, before] = np.nan
        chosen, other = (1, "filtered") if self.component == "smoothed" else (0, "smoothed")
        paths = {
            "cycle_se": errors[chosen],
            f"{other}_cycle": cycles[1 - chosen],
            f"{other}_cycle_se": errors[1 - chosen],
            "growth": means[chosen, GROWTH],
            "growth_se": sds[chosen, GROWTH],
        }
        warnings = {j: fit.warning for j, fit in fits.items() if fit.warning}
        trend = means[chosen, TREND]
        split = Decomposition(trend, cycles[chosen], estimates, paths, failures, warnings)
        return AcrossGaps(split, np.where(np.isnan(y), sds[chosen, TREND], np.nan))

    def _fits(
        self, y: Array, indicator: Array | None, before: int = 0, after: int = 0
    ) -> tuple[dict[int, _Fit], dict[int, str]]:
        """Return the fits, and the reasons for those that failed, by column."""
        data = standardise(y, self.min_length)
        fits, failures = {}, dict(data.failures)
        dates = np.arange(1.0 - before, len(y) + after + 1)
        for j, series in enumerate(data.series):
            if j in failures:
                continue
            link, warning = None, ""
            try:
                if indicator is not None:
                    link = as_unemployment(indicator[:, j].copy(), series, self.per_year)
                if link is not None and link.objection:
                    warning = f"the indicator was not used, as {link.objection}; choose another"
                    link = None
                values = None if link is None else link.values
                found = posterior(series, values, self.per_year, self.draws, before, after)
            except DataError as error:
                failures[j] = str(error)
                continue
            means = found.means * data.scale[j]
            means[:, TREND] += data.intercept[j] + data.drift[j] * dates
            means[:, GROWTH] += data.drift[j]
            estimates = _estimates(found, data.scale[j], link)
            sds = np.sqrt(found.variances) * data.scale[j]
            if found.effective_draws < FEWEST_EFFECTIVE_DRAWS:
                warning = warning or _FEW_DRAWS
            fits[j] = _Fit(means, sds, estimates, warning)
        return fits, failures


def _estimates(found: Posterior, scale: float, link: Indicator | None) -> dict[str, float]:
    p = found.central
    sigmas = np.sqrt(np.abs(p) * found.scale)
    estimates = {
        "ar1": p[prior.AR1],
        "ar2": p[prior.AR2],
        **{name: sigmas[row] * scale for name, row in _SHOCKS.items()},
        "n_extreme": found.n_extreme,
        "effective_draws": found.effective_draws,
        "loglik": found.loglik - found.n_terms * math.log(scale),
    }
    if link is not None:
        estimates |= {
            "loading": -p[prior.NOW] * link.unit / scale,
            "loading_lag": -p[prior.LAGGED] * link.unit / scale,
            "sigma_natural": sigmas[prior.NATURAL_SHOCK] * abs(link.unit),
            "indicator_ar": p[prior.OWN_AR],
            "sigma_indicator": sigmas[prior.OWN_SHOCK] * abs(link.unit),
        }
        n_terms = np.count_nonzero(~np.isnan(link.values)) - 1
        estimates["loglik"] -= n_terms * math.log(abs(link.unit))
    return {name: float(value) for name, value in estimates.items()}
