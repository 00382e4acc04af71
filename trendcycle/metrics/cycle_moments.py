"""Business-cycle moments of cycles that share a time axis but not a span.

Each statistic uses every date, or pair of dates, on which what it needs is defined.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trendcycle.core.settings import Settings
from trendcycle.core.types import Array
from trendcycle.kernels.column_stats import comoments, standard_deviation

LARGEST_OFFSET = 1500
MOST_OFFSETS = 50


@dataclass(frozen=True)
class Moments:
    """Of a sample or a population. The last axis runs over the series."""

    sd: Array
    # Over the reference's sd, each on its own span.
    relative_sd: Array
    # (lag, series): corr(x(t), x(t - lag)).
    autocorrelations: Array
    # (shift, series): corr(x(t + shift), reference(t)). A peak at a negative shift means x leads.
    correlations: Array

    def columns(self, lags: Sequence[int], shifts: Sequence[int]) -> dict[str, Array]:
        """Under the names that users see."""
        own = {f"ac_{k}": row for k, row in zip(lags, self.autocorrelations, strict=True)}
        cross = {f"corr_{j}": row for j, row in zip(shifts, self.correlations, strict=True)}
        return {"sd": self.sd, "relative_sd": self.relative_sd, **own, **cross}


def check_offsets(settings: Settings, lags: Sequence[int], shifts: Sequence[int]) -> None:
    settings.require(all(lag >= 1 for lag in lags), "lags", "each be at least 1")
    for key, values in (("lags", lags), ("shifts", shifts)):
        settings.require(len(set(values)) == len(values), key, "not repeat")
        settings.require(len(values) <= MOST_OFFSETS, key, f"be at most {MOST_OFFSETS} numbers")
        near = all(abs(value) <= LARGEST_OFFSET for value in values)
        settings.require(near, key, f"be at most {LARGEST_OFFSET} in size")


def business_cycle_moments(
    cycles: Array, reference: Array, lags: Sequence[int] = (1,), shifts: Sequence[int] = (0,)
) -> Moments:
    """Of cycles (time, series) against a reference (time,); NaN marks undefined dates."""
    columns = list(np.ascontiguousarray(cycles.T))
    sds = np.array([sd(x) for x in columns])
    own = [[correlation(x, x, lag) for x in columns] for lag in lags]
    cross = [[correlation(x, reference, shift) for x in columns] for shift in shifts]
    return Moments(
        sds,
        sds / (sd(reference) or np.nan),
        np.reshape(own, (len(lags), len(columns))),
        np.reshape(cross, (len(shifts), len(columns))),
    )


def sd(x: Array) -> float:
    """With divisor n - 1."""
    defined = x[~np.isnan(x)]
    return float(standard_deviation(defined[:, None])[0]) if len(defined) > 1 else np.nan


def correlation(x: Array, other: Array, shift: int = 0) -> float:
    """Pearson's correlation of x(t + shift) and other(t); NaN for a constant or under 3 pairs."""
    n_pairs = max(len(x) - abs(shift), 0)
    x, other = x[max(shift, 0) :][:n_pairs], other[max(-shift, 0) :][:n_pairs]
    both = ~(np.isnan(x) | np.isnan(other))
    if np.count_nonzero(both) < 3:
        return np.nan
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(comoments(x[both][:, None], other[both][:, None]).correlation[0])
