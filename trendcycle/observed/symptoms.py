"""Tests of whether series are seasonal, have outliers or need logs.

Each takes (time, series) with NaN anywhere, and treats the columns apart.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trendcycle.core.types import Array

Flags = NDArray[np.bool_]

# In robust standard deviations of growth. Before 2020, no quarter of US GDP comes near.
OUTLIER = 6.0
_NORMAL_MAD = 0.6745
# The seasons in a year that are tested, and the p-value below which they are found to differ.
SEASONS = (2, 4, 12)
_SEASONAL_LEVEL = 1e-4
# 100 × ln of anything that is counted or paid stays below this.
_LARGEST_LOG = 4000.0


def _mean(x: Array) -> Array:
    return np.nansum(x, axis=0) / (~np.isnan(x)).sum(axis=0)


def _median(x: Array) -> Array:
    """np.nanmedian warns of an empty column, and is slow on many."""
    ordered, count = np.sort(x, axis=0), (~np.isnan(x)).sum(axis=0)
    middle = np.stack([(count - 1) // 2, count // 2]).clip(0)
    return np.take_along_axis(ordered, middle, axis=0).mean(axis=0)


def last_rows(y: Array) -> np.ndarray:
    """Return the row of each column's last value, or -1 if it has none."""
    missing = np.isnan(y)
    return np.where(missing.all(axis=0), -1, len(y) - 1 - missing[::-1].argmin(axis=0))


def _growth(y: Array) -> Array:
    return np.diff(y, axis=0, prepend=np.nan)


@np.errstate(all="ignore")
def growth_sd(y: Array) -> Array:
    """Zero where the changes differ by rounding alone, as on a straight line."""
    growth = _growth(y)
    spread = np.sqrt(_mean((growth - _mean(growth)) ** 2))
    return np.where(spread > 1e-9 * np.fmax.reduce(np.abs(y), axis=0), spread, 0.0)


@np.errstate(all="ignore")
def is_seasonal(y: Array, seasons: int) -> Flags:
    """Return whether growth differs by season, in an F test on its ranks.

    That is Kruskal and Wallis's test, in a form that keeps its power on a few years of data.
    """
    if seasons not in SEASONS:
        return np.zeros(y.shape[1], dtype=bool)
    ranks = pd.DataFrame(_growth(y)).rank().to_numpy()
    ranks = ranks - _mean(ranks)
    by_season = (ranks[season::seasons] for season in range(seasons))
    between = sum(np.nansum(x, axis=0) * _mean(x) for x in by_season)
    freedom = (~np.isnan(ranks)).sum(axis=0) - seasons
    within = (np.nansum(ranks**2, axis=0) - between).clip(0)
    statistic = between / (seasons - 1) / (within / freedom)
    # No smaller statistic is significant, and most series are spared the slow import.
    found = (statistic > 3) & (freedom > seasons) & (growth_sd(y) > 0)
    if found.any():
        from scipy.special import fdtrc

        found &= fdtrc(seasons - 1, freedom, statistic) < _SEASONAL_LEVEL
    return found


def shows_each_season_twice(y: Array, seasons: int) -> Flags:
    """Return whether there are enough changes to tell a seasonal pattern from the rest."""
    known = ~np.isnan(_growth(y))
    return np.min([known[season::seasons].sum(axis=0) for season in range(seasons)], axis=0) >= 2


@np.errstate(all="ignore")
def seasonal_pattern(y: Array, seasons: int) -> Array:
    """The fixed pattern in the level that gives each season its mean growth, outliers apart."""

    def pattern(growth: Array) -> Array:
        means = np.array([_mean(growth[season::seasons]) for season in range(seasons)])
        level = np.cumsum(means - means.mean(axis=0), axis=0)
        return np.nan_to_num(level - level.mean(axis=0))[np.arange(len(y)) % seasons]

    growth = _growth(y)
    return pattern(np.where(surprises(y - pattern(growth)) > OUTLIER, np.nan, growth))


@np.errstate(all="ignore")
def surprises(y: Array) -> Array:
    """How far each change is from the median one, in robust standard deviations; 0 if unknown.

    A change across k dates is scaled by √k, as a random walk's is.
    """
    rows = np.arange(len(y))[:, None]
    latest = np.maximum.accumulate(np.where(np.isnan(y), 0, rows), axis=0)[:-1]
    change, steps = y[1:] - np.take_along_axis(y, latest, axis=0), rows[1:] - latest
    if not len(change):
        return np.zeros(y.shape)
    excess = np.abs(change - steps * _median(change / steps)) / np.sqrt(steps)
    # A series that seldom moves has a median change of zero.
    scale = np.maximum(_median(excess) / _NORMAL_MAD, _mean(excess))
    sizes = np.where(growth_sd(y) > 0, np.nan_to_num(excess / scale), 0.0)
    return np.vstack([np.zeros(y.shape[1]), sizes])


@np.errstate(all="ignore")
def growth_factor(y: Array) -> Array:
    """The last value over the first."""
    seen, columns = ~np.isnan(y), np.arange(y.shape[1])
    return y[::-1][seen[::-1].argmax(axis=0), columns] / y[seen.argmax(axis=0), columns]


@np.errstate(all="ignore")
def needs_logs(y: Array) -> Flags:
    """Positive and growing, with changes that grow too or a level that no logarithm has."""
    is_large, factor = np.fmax.reduce(y, axis=0) > _LARGEST_LOG, growth_factor(y)
    found = (np.fmin.reduce(y, axis=0) > 0) & (factor > np.where(is_large, 1.2, 1.5))
    y, is_large, factor = y[:, found], is_large[found], factor[found]
    count = (~np.isnan(y)).sum(axis=0)
    share = np.where(np.isnan(y), np.nan, np.cumsum(~np.isnan(y), axis=0) / count)
    time, level = share - _mean(share), y - _mean(y)
    is_steady = _mean(time * level) > 0.9 * np.sqrt(_mean(time**2) * _mean(level**2))
    # Without outliers, or a pandemic at the end would pass for growing changes.
    size = np.where(surprises(y) > OUTLIER, np.nan, np.abs(_growth(y)))
    early, late = (_mean(np.where(third, size, np.nan)) for third in (share < 1 / 3, share > 2 / 3))
    # The log of this ratio has a standard error of about 1.9 / √n if the changes do not grow.
    widens = np.log(late / early) > 6 / np.sqrt(count)
    found[found] = (is_steady | (factor > 4)) & (widens | is_large)
    return found
