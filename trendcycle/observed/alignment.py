"""An indicator put on the dates of a series, whatever their two frequencies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from trendcycle.core.frequency import per_year
from trendcycle.core.messages import counted
from trendcycle.core.types import Array, Indicators
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import dates_of
from trendcycle.data.dates.parse import Dates
from trendcycle.observed import symptoms
from trendcycle.observed.symptoms import Flags

# Days by which daily or weekly values may fall short of a period that they cover.
_SHORTFALL = np.timedelta64(7, "D")
# Holidays, or one missing week, leave no longer stretch without a value.
_LONGEST_BREAK = np.timedelta64(14, "D")
_STEADY_STEPS = 4


@dataclass(frozen=True)
class Indicator:
    """An indicator by row of the data, in its own units, and NaN where it has no value."""

    values: Array
    # The rows at which its successive periods stand, and by row, the row at which that period ends.
    rows: np.ndarray
    complete_at: np.ndarray
    # How many of those periods make a year.
    seasons: int

    def is_seasonal(self, excluded: Flags) -> bool:
        own = np.where(excluded, np.nan, self.values)[self.rows, None]
        return bool(symptoms.is_seasonal(own, self.seasons)[0])

    def known_by(self, stop: int | None, excluded: Flags, adjusted: bool) -> Array:
        """Return the values whose periods end before row `stop`, seasonally adjusted if asked.

        With no `stop`, that is all of them.
        """
        known = self.values[:stop].copy()
        if stop is not None:
            known[self.complete_at[:stop] >= stop] = np.nan
        if adjusted and self.seasons in symptoms.SEASONS:
            rows = self.rows[self.rows < len(known)]
            own = np.where(excluded, np.nan, known)[rows, None]
            known[rows] -= symptoms.seasonal_pattern(own, self.seasons)[:, 0]
        return known


@dataclass(frozen=True)
class IndicatorSet:
    """The indicators of some series, by name. Each serves all series, or is given by series."""

    placed: Mapping[str, Indicator | Mapping[str, Indicator]]
    cautions: list[str] = field(default_factory=list)
    # By name, what the user gave for it; None for one of several in a table.
    entries: Mapping[str, object] = field(default_factory=dict)

    @property
    def is_by_series(self) -> bool:
        return any(isinstance(own, Mapping) for own in self.placed.values())

    def __getitem__(self, rows: int | slice | np.ndarray) -> Any:
        """Return the values at these rows, where there is just one indicator."""
        (only,) = self.each()
        return only.values[rows]

    def each(self) -> Iterator[Indicator]:
        for own in self.placed.values():
            yield from own.values() if isinstance(own, Mapping) else [own]

    def known_by(
        self, series: Sequence[str], stop: int | None, excluded: Flags, adjusted: bool
    ) -> Indicators:
        """Return what a filter takes for these series. The rest is as for one `Indicator`."""
        shape, arrays = (len(excluded), len(series)), {}
        for name, own in self.placed.items():
            if isinstance(own, Indicator):
                values = own.known_by(stop, excluded, adjusted)
                arrays[name] = np.broadcast_to(values[:, None], shape)
                continue
            arrays[name] = np.full(shape, np.nan)
            for j, one in enumerate(series):
                if one in own:
                    arrays[name][:, j] = own[one].known_by(stop, excluded, adjusted)
        return arrays if len(arrays) > 1 or self.is_by_series else next(iter(arrays.values()))


def by_date(found: Dataset, dataset: Dataset) -> tuple[Indicator, str]:
    """Return the indicator on the data's dates, and a remark on how it was put there.

    A more frequent one gives its mean over each whole period. A less frequent one stands at the
    middle of its own period.
    """
    assert found.frequency
    assert dataset.frequency
    values, n_rows = found.frame.iloc[:, 0].to_numpy(), len(dataset.frame)
    own = dates_of(found.frame.index, found.frequency)
    periods = dates_of(dataset.frame.index, dataset.frequency)
    # A week is known by one of its days, and takes what has come in since the week before.
    first = periods.first - (6 if dataset.frequency == "weekly" else 0)
    middle = own.first + (own.last - own.first) // 2
    rows = np.searchsorted(periods.last, middle)
    inside = (rows < n_rows) & (middle >= first[0])
    used = inside & ~np.isnan(values)
    counts = np.bincount(rows[used], minlength=n_rows)
    sums = np.bincount(rows[used], values[used], minlength=n_rows)
    means = np.where(counts > 0, sums / counts.clip(1), np.nan)
    complete_at = np.arange(n_rows)
    np.maximum.at(complete_at, rows[used], np.searchsorted(periods.last, own.last[used]))
    own_rate, rate, how = per_year(found.frequency), per_year(dataset.frequency), ""
    if own_rate < rate:
        how = f", {found.frequency}, at the middle of each period"
    elif own_rate > rate:
        how = f", as means of {found.frequency} data"
        partial = _partly_covered(first, periods.last, own.take(~np.isnan(values))) & (counts > 0)
        means[partial] = np.nan
        if partial.any():
            how += f", without {counted(partial.sum(), 'period')} that it covers only in part"
    return Indicator(means, np.unique(rows[inside]), complete_at, int(min(own_rate, rate))), how


def _partly_covered(first: np.ndarray, last: np.ndarray, seen: Dates) -> Flags:
    """Return which of the periods from `first` to `last` lack some of their days.

    Values that come at a steady longer step, as a quarterly survey's do on monthly rows, lack none.
    """
    stops = np.append(np.datetime64("0001-01-01"), seen.last)
    resumes = np.append(seen.first, np.datetime64("9999-12-31"))
    is_break = resumes - stops > _LONGEST_BREAK
    steps = np.diff(seen.first).astype(int)
    is_steady = np.zeros(len(is_break), dtype=bool)
    for i in np.flatnonzero(is_break[1:-_STEADY_STEPS]):
        run = steps[i : i + _STEADY_STEPS]
        is_steady[i + 1 : i + 1 + _STEADY_STEPS] |= run.max() < 1.1 * run.min()
    is_steady[[0, -1]] = is_steady[[1, -2]]
    partial = np.zeros(len(first), dtype=bool)
    for i in np.flatnonzero(is_break & ~is_steady):
        partial |= np.minimum(last, resumes[i]) - np.maximum(first, stops[i]) > _SHORTFALL
    return partial
