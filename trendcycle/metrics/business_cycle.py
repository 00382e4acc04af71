"""Business-cycle moments of cycles that share a time axis but not a span.

Each statistic uses every date, or pair of dates, on which what it needs is defined.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.contracts import Array
from trendcycle.core.moments import comoments, standard_deviation


@dataclass(frozen=True)
class BusinessCycleMoments:
    """The last axis runs over the series."""

    n_obs: NDArray[np.intp]
    sd: Array
    # Over the reference's sd, each on its own span.
    relative_sd: Array
    # (lag, series): corr(x(t), x(t - lag)).
    autocorrelations: Array
    # (shift, series): corr(x(t + shift), reference(t)). A peak at a negative shift means x leads.
    correlations: Array


def business_cycle_moments(
    cycles: Array, reference: Array, lags: Sequence[int] = (1,), shifts: Sequence[int] = (0,)
) -> BusinessCycleMoments:
    """Of cycles (time, series) against a reference (time,); NaN marks undefined dates."""
    columns = list(np.ascontiguousarray(cycles.T))
    sds = np.array([sd(x) for x in columns])
    own = [[correlation(x, x, lag) for x in columns] for lag in lags]
    cross = [[correlation(x, reference, shift) for x in columns] for shift in shifts]
    return BusinessCycleMoments(
        np.count_nonzero(~np.isnan(cycles), axis=0),
        sds,
        sds / (sd(reference) or np.nan),
        np.reshape(own, (len(lags), len(columns))),
        np.reshape(cross, (len(shifts), len(columns))),
    )


def sd(x: Array) -> float:
    """With divisor n - 1."""
    defined = x[~np.isnan(x)]
    return float(standard_deviation(defined[:, None], None)[0]) if len(defined) > 1 else np.nan


def correlation(x: Array, other: Array, shift: int = 0) -> float:
    """Pearson's correlation of x(t + shift) and other(t); NaN for a constant or under 3 pairs."""
    n_pairs = max(len(x) - abs(shift), 0)
    x, other = x[max(shift, 0) :][:n_pairs], other[max(-shift, 0) :][:n_pairs]
    both = ~(np.isnan(x) | np.isnan(other))
    if np.count_nonzero(both) < 3:
        return np.nan
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(comoments(x[both][:, None], other[both][:, None]).correlation[0])
