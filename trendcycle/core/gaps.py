"""This module holds a filter's result across missing dates, and the arithmetic of its default."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trendcycle.core.types import Array, Decomposition


class AcrossGaps(NamedTuple):
    """A decomposition whose trend also covers dates without an observation."""

    split: Decomposition
    # The trend's standard error at those dates. It is NaN at the others, and without a model.
    trend_se: Array

    @classmethod
    def without_errors(cls, split: Decomposition) -> "AcrossGaps":
        return cls(split, np.full(split.trend.shape, np.nan))


def pad_dates(x: Array, before: int, after: int) -> Array:
    """Return a (time, series) array with further dates at each end, which are NaN."""
    return np.pad(x, ((before, after), (0, 0)), constant_values=np.nan)


def pad_split(split: Decomposition, before: int, after: int) -> Decomposition:
    """Return a decomposition with further dates at each end, which are NaN."""
    return replace(
        split,
        trend=pad_dates(split.trend, before, after),
        cycle=pad_dates(split.cycle, before, after),
        paths={name: pad_dates(path, before, after) for name, path in split.paths.items()},
    )


def mean_growth(y: Array) -> Array:
    """Return each series' mean change from its first date to its last."""
    return (y[-1] - y[0]) / max(len(y) - 1, 1)


def interpolate(y: Array, after: int = 0) -> Array:
    """Draw a straight line across each gap, and go on at mean growth for `after` more dates."""
    filled = y.copy()
    for column in filled.T:
        missing = np.isnan(column)
        seen = np.flatnonzero(~missing)
        column[missing] = np.interp(np.flatnonzero(missing), seen, column[seen])
    return np.vstack([filled, y[-1] + np.outer(np.arange(1, after + 1), mean_growth(y))])
