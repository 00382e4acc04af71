"""An indicator's sign and scale, and whether it follows a series closely enough to be used."""

import math
from dataclasses import dataclass

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.types import Array
from trendcycle.models.averaged.inputs import OKUN

FEWEST_SHARED_YEARS = 5
# These are correlations of yearly changes. A fit that stands alone needs a firm link. A pooled fit
# does little harm with a weak one, so it drops only the weakest.
_FIRM_LINK = 0.3
_WEAKEST_POOLED_LINK = 0.2
# An indicator that leads the cycle by a little is about as close to growth as to the level.
_LEAD_ALLOWANCE = 1.2


@dataclass(frozen=True)
class Link:
    """An indicator rescaled to move like unemployment. The original is origin + unit × values."""

    values: Array
    origin: float
    unit: float
    correlation: float
    # Whether an unrelated series could well be as closely linked, over so many years.
    may_be_chance: bool
    # Why it should not be used, if so. The model would take such an indicator's own swings for
    # the cycle, and give them a narrow band.
    objection: str


def find_link(indicator: Array, y: Array, per_year: float, pooled: bool) -> Link:
    """Find an indicator's sign and scale from the changes over a year that it shares with y.

    Unemployment and inflation often answer late. So for a `pooled` fit the correlation is the
    larger of two: with y, and with the mean of y and of y a year earlier.
    """
    shared = np.flatnonzero(~np.isnan(indicator) & ~np.isnan(y))
    year = math.ceil(per_year)
    year_before = np.searchsorted(shared, shared - year, side="right") - 1
    ends = shared[year_before >= 0]
    starts = shared[year_before[year_before >= 0]]
    if len(ends) < FEWEST_SHARED_YEARS or shared[-1] - shared[0] < FEWEST_SHARED_YEARS * per_year:
        raise DataError(f"the indicator must share {FEWEST_SHARED_YEARS} years with the series")

    def changes(x: Array) -> Array:
        """Return yearly surprises, clipped so that a pandemic decides neither sign nor scale."""
        change, steps = x[ends] - x[starts], ends - starts
        surprise = (change - steps * np.median(change / steps)) / np.sqrt(steps)
        limit = 4 * np.abs(surprise).mean()
        return surprise.clip(-limit, limit)

    own, of_level = changes(indicator), changes(y)
    if not own.std() > 1e-12 * np.nanmax(np.abs(indicator)):
        raise DataError("the indicator is constant or a straight line, so it tells nothing")
    dates = np.arange(len(y))
    bridged = np.interp(dates, dates[~np.isnan(y)], y[~np.isnan(y)])
    quarter_ago, year_ago = (bridged[(dates - lag).clip(0)] for lag in (math.ceil(year / 4), year))
    others = bridged + year_ago, bridged - quarter_ago, bridged - year_ago
    with np.errstate(all="ignore"):
        correlations = np.atleast_2d(np.corrcoef([own, of_level, *map(changes, others)]))
        at_once, delayed, *with_growth = np.nan_to_num(correlations[0, 1:])
        link = max(at_once, delayed, key=abs) if pooled else at_once
        unit = -math.copysign(own.std() / of_level.std() / OKUN, link)
    objection = ""
    if max(map(abs, with_growth)) > max(_LEAD_ALLOWANCE * abs(link), _FIRM_LINK):
        objection = "it follows the series' growth more closely than its level"
    elif abs(link) < (_WEAKEST_POOLED_LINK if pooled else _FIRM_LINK):
        objection = f"its yearly changes have a correlation of only {link:.2f} with the series'"
    origin = indicator[shared[0]]
    two_errors = 2 / math.sqrt((shared[-1] - shared[0]) / per_year)
    may_be_chance = abs(link) < max(_FIRM_LINK, two_errors)
    return Link((indicator - origin) / unit, origin, unit, link, may_be_chance, objection)
