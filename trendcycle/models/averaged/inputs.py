"""What is read from the data beforehand: extreme dates and volatility."""

import math

import numpy as np

from trendcycle.core.types import Array

# In robust standard deviations of growth. Before 2020, no quarter of US GDP comes near.
EXTREME = 6.0
# An indicator's changes have fatter tails: ordinary recessions take unemployment's past 6.
EXTREME_FOR_INDICATOR = 10.0
REBOUND_YEARS = 2
VOLATILITY_YEARS = 4
# The volatility of the whole sample counts as this much nearby data.
_VOLATILITY_PRIOR_YEARS = 2
# An indicator is rescaled to fall by this much when the series rises by one, as under Okun's law.
OKUN = 0.5
_NORMAL_MAD = 0.6745


def extreme_variances(y: Array, threshold: float = EXTREME) -> Array:
    """J(t): the squared change into t, in robust standard deviations, where it is extreme."""
    dates = np.flatnonzero(~np.isnan(y))
    change, steps = np.diff(y[dates]), np.diff(dates)
    surprise = np.abs(change - steps * np.median(change / steps)) / np.sqrt(steps)
    # A series that seldom moves has a median change of zero.
    scale = max(np.median(surprise) / _NORMAL_MAD, float(surprise.mean()))
    is_extreme = surprise > threshold * scale
    variances = np.zeros(len(y))
    variances[dates[1:][is_extreme]] = steps[is_extreme] * (surprise[is_extreme] / scale) ** 2
    return variances


def without_rebounds(extremes: Array, per_year: float) -> Array:
    """J1(t): the first extreme of each episode, so that a rebound cannot move the trend back."""
    dates = np.flatnonzero(extremes)
    first = extremes.copy()
    first[dates[1:][np.diff(dates) <= REBOUND_YEARS * per_year]] = 0.0
    return first


def volatility(y: Array, extremes: Array, per_year: float) -> Array:
    """h(t): a Gaussian-weighted mean of the squared changes of growth, relative to their mean."""
    growth = np.where(extremes > 0, np.nan, np.diff(y, prepend=np.nan))
    squares = np.diff(growth, prepend=np.nan) ** 2
    known = ~np.isnan(squares)
    if not squares[known].sum() > 0:
        return np.ones(len(y))
    squares = np.where(known, squares / squares[known].mean(), 0.0)
    width = VOLATILITY_YEARS * per_year
    reach = min(math.ceil(4 * width), len(y))
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    total, count = (np.convolve(x, weights)[reach:-reach] for x in (squares, known.astype(float)))
    prior = _VOLATILITY_PRIOR_YEARS * per_year
    return (total + prior) / (count + prior)
