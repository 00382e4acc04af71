"""Series in standard units, so that a fit scales with the data and ignores any line added."""

from dataclasses import dataclass, replace

import numpy as np

from trendcycle.core.types import Array

# Beyond these, variances in the data's units overflow or vanish.
SCALE_RANGE = (1e-40, 1e40)
# Movements below this share of the level are rounding errors.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Standardised:
    """y(t) = intercept + drift × t + scale × series, with t from 1 and one series per row.

    Sums along a row do not depend on the other rows. A series that has failed is all NaN.
    """

    series: Array
    intercept: Array
    drift: Array
    scale: Array
    failures: dict[int, str]

    @property
    def dates(self) -> Array:
        return np.arange(1.0, self.series.shape[1] + 1)

    @property
    def line(self) -> Array:
        return self.intercept[:, None] + self.drift[:, None] * self.dates

    @property
    def counts(self) -> Array:
        """How many observations there are up to each date."""
        return np.cumsum(~np.isnan(self.series), axis=1, dtype=float)

    def padded(self, before: int, after: int) -> "Standardised":
        """Return the same data with further missing dates at each end."""
        series = np.pad(self.series, ((0, 0), (before, after)), constant_values=np.nan)
        return replace(self, series=series, intercept=self.intercept - before * self.drift)


def standardise(y: Array, fewest: int) -> Standardised:
    """Remove the line through the ends of each column, and divide by the size of its changes."""
    rows = np.ascontiguousarray(y.T)
    n_obs, observed = len(y), ~np.isnan(rows)
    with np.errstate(all="ignore"):
        drift = (rows[:, -1] - rows[:, 0]) / (n_obs - 1)
        series = rows - rows[:, :1] - drift[:, None] * np.arange(n_obs)
        bridged = series
        if not observed.all():
            latest = np.maximum.accumulate(observed * np.arange(n_obs), axis=1)
            bridged = np.take_along_axis(series, latest, axis=1)
        changes = np.diff(bridged, axis=1)
        largest = np.abs(changes).max(axis=1)
        scale = largest * np.sqrt(np.square(changes / largest[:, None]).mean(axis=1))
        series = series / scale[:, None]
        intercept = rows[:, 0] - drift
    low, high = SCALE_RANGE
    problems = {
        f"the changes must be of a size from {low:g} to {high:g}; rescale the series": ~(
            (low < scale) & (scale < high)
        ),
        "the series is constant or a straight line, so there is no model to fit": (
            largest <= ROUNDING * np.maximum(abs(rows[:, 0]), abs(rows[:, -1]))
        ),
        "the first and the last value must not be missing": ~(observed[:, 0] & observed[:, -1]),
        f"the model needs at least {fewest} observations": observed.sum(axis=1) < fewest,
    }
    failures = {int(j): why for why, found in problems.items() for j in np.flatnonzero(found)}
    for values in (series, intercept, drift, scale):
        values[list(failures)] = np.nan
    return Standardised(series, intercept, drift, scale, failures)
