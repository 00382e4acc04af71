"""Clark's model with noise and extreme shocks, averaged over its parameters."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, pad_dates
from trendcycle.core.types import Array, Decomposition, Indicators, by_name
from trendcycle.models.averaged.fit import SHOCKS, Fit, in_data_units, pool
from trendcycle.models.averaged.link import Link, find_link
from trendcycle.models.averaged.posterior import posterior
from trendcycle.models.averaged.recursion import CYCLE, GROWTH, TREND
from trendcycle.models.standardise import Standardised, standardise

FEWEST_EFFECTIVE_DRAWS = 20
# The path of the cycle from the series alone, in a pooled result.
ALONE = "cycle_alone"
_FEW_DRAWS = (
    "the model suits these data badly, so its band may be too narrow; check that the series is "
    "adjusted for seasons and in logs, or try filters.uc_bayes.draws=4096"
)


class IndicatorPaths(NamedTuple):
    """The names of the paths that belong to one indicator. Each also has a path `NAME_se`."""

    cycle: str
    natural: str


def indicator_paths(names: Sequence[str]) -> dict[str, IndicatorPaths]:
    """Return each indicator's paths, which bear its name only if there are several."""
    if len(names) == 1:
        return {names[0]: IndicatorPaths("cycle_with_indicator", "natural")}
    # The paths of an indicator x_se must not be taken for the standard errors of those of x.
    errors = {f"{name}_se" for name in names}
    stems = {name: f"{name}_" if name in errors else name for name in names}
    return {name: IndicatorPaths(f"cycle_with_{x}", f"natural_{x}") for name, x in stems.items()}


class _Fits(NamedTuple):
    """All that is fitted to one series."""

    answer: Fit
    alone: Fit | None
    # By the name of each indicator that was used.
    helped: dict[str, Fit]
    warnings: list[str]


@dataclass(frozen=True)
class BayesianComponents(Filter):
    """y(t) = g(t) + c(t) + x(t) + noise, and the cycle is y - g.

    Δg(t) = d(t-1) + shock, d is a random walk, c is an AR(2), and x is an AR(1) that only extreme
    dates move. An indicator is u(t) = n(t) + loading c(t) + loading_lag c(t-1) + their sum × x(t)
    + v(t), with a random walk n and an AR(1) v. Means and variances are those of the posterior,
    so they include parameter uncertainty.

    If `pooled`, n also has a drift, and the result is the equal mixture of the fit to the series
    alone and one fit with each indicator. Without either, the gap mirrors the indicator.
    """

    per_year: float = 4.0
    component: Literal["smoothed", "filtered"] = "smoothed"
    draws: int = 512
    pooled: bool = field(default=True, kw_only=True)

    added_settings: ClassVar[tuple[str, ...]] = ("pooled",)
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
        return "ar1", "ar2", *SHOCKS, "n_extreme", "effective_draws", "loglik"

    def __call__(self, y: Array) -> Decomposition:
        return self.split_across_gaps(y).split

    def with_indicator(self, y: Array, indicator: Indicators) -> Decomposition:
        """Split every column. An indicator may have any units and sign, and NaN anywhere."""
        return self.split_across_gaps(y, indicator).split

    @property
    def can_forecast(self) -> bool:
        return True

    def fit_one(self, y: Array, indicator: Array | None) -> dict[str, float]:
        """Return the estimates of one fit, with its indicator's. Nothing is pooled."""
        data = standardise(y[:, None], self.min_length)
        if data.failures:
            raise DataError(data.failures[0])
        link = None if indicator is None else self._link(indicator, data.series[0])
        return self._fit(data, 0, 0, 0, link).estimates

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Average the smoother over the parameters. At a missing date the cycle is c + x."""
        data = standardise(y, self.min_length)
        fits, failures = {}, dict(data.failures)
        for j in sorted(set(range(y.shape[1])) - set(failures)):
            try:
                fit = partial(self._fit, data, j, before, after)
                fits[j] = self._fits(fit, data.series[j], indicator, j)
            except DataError as error:
                failures[j] = str(error)
        y = pad_dates(y, before, after)
        answers = {j: own.answer for j, own in fits.items()}
        means, sds = _side_by_side(answers, y.shape)
        cycles, errors = _cycles(answers, y)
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
        for name, (path, error_path) in self._parts(fits, list(by_name(indicator)), y).items():
            paths |= {name: path[chosen], f"{name}_se": error_path[chosen]}
        estimates = {name: np.full(y.shape[1], np.nan) for name in self.estimate_names}
        for j, answer in answers.items():
            for name, values in estimates.items():
                values[j] = answer.estimates[name]
        warnings = {j: "; ".join(own.warnings) for j, own in fits.items() if own.warnings}
        trend = means[chosen, TREND]
        split = Decomposition(trend, cycles[chosen], estimates, paths, failures, warnings)
        return AcrossGaps(split, np.where(np.isnan(y), sds[chosen, TREND], np.nan))

    def _link(self, indicator: Array, series: Array) -> Link:
        return find_link(np.ascontiguousarray(indicator), series, self.per_year, self.pooled)

    def _fit(self, data: Standardised, j: int, before: int, after: int, link: Link | None) -> Fit:
        series = data.series[j]
        values = None if link is None else link.values
        drifts = self.pooled and link is not None
        found = posterior(series, values, self.per_year, self.draws, before, after, drifts)
        line = data.intercept[j] + data.drift[j] * np.arange(1.0 - before, len(series) + after + 1)
        return in_data_units(found, line, data.drift[j], data.scale[j], link, before)

    def _fits(
        self, fit: Callable[[Link | None], Fit], series: Array, given: Indicators | None, j: int
    ) -> _Fits:
        """Fit series j with each of its indicators that can be used, and alone where needed."""
        helped, warnings = {}, []
        if not self.pooled and len(by_name(given)) > 1:
            raise DataError("pooled=false takes one indicator; choose one, or leave pooled out")
        for name, values in by_name(given).items():
            try:
                link = self._link(values[:, j], series)
            except DataError as error:
                # In a list or a panel, one poor indicator should not cost the whole answer.
                if not isinstance(given, Mapping):
                    raise
                reason = str(error).replace("the indicator", "it")
                warnings.append(f"{name} was not used, as {reason}")
                continue
            if link.objection:
                warnings.append(f"{name} was not used, as {link.objection}; choose another")
                continue
            if self.pooled and link.may_be_chance:
                warnings.append(
                    f"{name} was used, but its yearly changes have a correlation of only "
                    f"{link.correlation:.2f} with the series', so it may mislead"
                )
            helped[name] = fit(link)
        alone = fit(None) if self.pooled or not helped else None
        answer = pool([own for own in (alone, *helped.values()) if own is not None])
        if answer.estimates["effective_draws"] < FEWEST_EFFECTIVE_DRAWS:
            warnings.append(_FEW_DRAWS)
        return _Fits(answer, alone, helped, warnings)

    def _parts(
        self, fits: Mapping[int, _Fits], names: list[str], y: Array
    ) -> dict[str, Sequence[Array]]:
        """Return each natural level and each pooled fit's own cycle, with their standard errors."""
        parts: dict[str, Sequence[Array]] = {}
        if names and self.pooled:
            parts[ALONE] = _cycles({j: own.alone for j, own in fits.items() if own.alone}, y)
        for name, paths in indicator_paths(names).items():
            helped = {j: own.helped[name] for j, own in fits.items() if name in own.helped}
            if self.pooled:
                parts[paths.cycle] = _cycles(helped, y)
            natural = np.full((2, 2, *y.shape), np.nan)
            for j, fit in helped.items():
                natural[..., j] = fit.natural
            parts[paths.natural] = list(natural)
        return parts


def _side_by_side(fits: Mapping[int, Fit], shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the fits' means and standard deviations, with a last axis for the series."""
    means, sds = np.full((2, 2, 3, *shape), np.nan)
    for j, fit in fits.items():
        means[..., j] = fit.means
        sds[..., j] = fit.sds
    return means, sds


def _cycles(fits: Mapping[int, Fit], y: Array) -> tuple[Array, Array]:
    """Return the cycle and its standard error, by (filtered or smoothed, time, series)."""
    means, sds = _side_by_side(fits, y.shape)
    cycles = np.where(np.isnan(y), means[:, CYCLE], y - means[:, TREND])
    return cycles, np.where(np.isnan(y), sds[:, CYCLE], sds[:, TREND])
