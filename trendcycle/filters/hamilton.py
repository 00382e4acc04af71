"""Hamilton's (2018) regression filter, and Quast and Wolters' (2022) variant of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, interpolate, pad_dates, pad_split
from trendcycle.core.types import Array, Decomposition, Indicators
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

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        return _across_gaps(y, [self.h], self.p, before, after)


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

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        return _across_gaps(y, range(self.h_min, self.h_max + 1), self.p, before, after)


def _regression_split(y: Array, h: int, p: int) -> Decomposition:
    # One level and p - 1 changes span the same space as p levels, and are not nearly collinear.
    first = h + p - 1
    regressors = [Term(y, p - 1), *(Term(y, p - 1 - lag, order=1) for lag in range(1, p))]
    return Decomposition(*regress(Term(y, first), regressors, len(y) - first).split())


def _across_gaps(y: Array, horizons: Sequence[int], p: int, before: int, after: int) -> AcrossGaps:
    """Return the mean of the fits at these horizons, from the rows that hold no missing date.

    A fitted value that needs such a date takes it from the line across the gap, so that an
    excluded outlier has no echo h dates later.
    """
    filled, observed = interpolate(y, after), ~np.isnan(pad_dates(y, 0, after))
    trend = np.zeros(filled.shape)
    for h in horizons:
        dates = np.arange(h + p - 1, len(filled))
        lags = dates[:, None] - h - np.arange(p)
        trend[: dates[0]] = np.nan
        for j, (series, seen) in enumerate(zip(filled.T, observed.T, strict=True)):
            used = seen[dates] & seen[lags].all(axis=1)
            if used.sum() < p + 2:
                raise DataError("too few dates are left for the regression; exclude fewer")
            level, scale = series.mean(), series.std() or 1.0
            regressors = np.column_stack([np.ones(len(dates)), (series[lags] - level) / scale])
            coefficients = np.linalg.lstsq(regressors[used], series[dates[used]] - level)[0]
            trend[dates, j] += (level + regressors @ coefficients) / len(horizons)
    return AcrossGaps.without_errors(pad_split(Decomposition(trend, filled - trend), before, 0))
