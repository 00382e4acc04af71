"""Each filter's trend for the dates after each series ends."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.gaps import pad_dates
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.periods import MONTHS_IN
from trendcycle.observed.batches import plan
from trendcycle.observed.filtered import Filtered

LONGEST_HORIZON = 1000
# The last dates, which show the calendar that forecasts continue.
_RECENT = 60


@dataclass(frozen=True)
class Outlook:
    """Arrays have a row for each date of `index`, and are NaN but at the dates forecast."""

    # The data's dates, and as many more as the forecasts need.
    index: pd.Index
    # By filter that can forecast. An error is NaN where there is no model.
    trends: Mapping[str, Array]
    errors: Mapping[str, Array]
    notes: list[str]

    def padded(self, values: Array) -> Array:
        """Return an array on the data's dates with NaN at the further ones."""
        return pad_dates(values, 0, len(self.index) - len(values))


def forecast_trends(filtered: Filtered, horizon: int) -> Outlook:
    frame, excluded = filtered.dataset.frame, filtered.prepared.excluded
    if not horizon:
        return Outlook(frame.index, {}, {}, [])
    able = {label: chosen for label, chosen in filtered.filters.items() if chosen.can_forecast}
    if not able:
        raise SettingError("forecast", "needs HP or a model, as in filters=hp or filters=uc_bayes")
    y = frame.to_numpy(dtype=float)
    n_rows = max(len(y), np.flatnonzero(~np.isnan(y).all(axis=1))[-1] + 1 + horizon)
    trends = {label: np.full((n_rows, y.shape[1]), np.nan) for label in able}
    errors = {label: values.copy() for label, values in trends.items()}
    for label, chosen in able.items():
        failures = filtered.splits[label].failures
        for batch in plan(frame, excluded, label, chosen, leave_out=True)[0]:
            if not (columns := [j for j in batch.columns if j not in failures]):
                continue
            own, indicator = batch._replace(columns=columns).inputs(y, excluded, filtered.indicator)
            ahead = slice(batch.span.stop, batch.span.stop + horizon)
            mean, error = batch.filter.trend_forecast(own, ahead.stop - batch.kept.stop, indicator)
            trends[label][ahead, columns] = mean[-horizon:]
            errors[label][ahead, columns] = error[-horizon:]
    unable = [label for label in filtered.filters if label not in able]
    notes = [f"There is no forecast from {', '.join(unable)}: it takes HP or a model."]
    return Outlook(_extended(filtered.dataset, n_rows), trends, errors, notes if unable else [])


def _extended(dataset: Dataset, n_rows: int) -> pd.Index:
    index = dataset.frame.index
    if isinstance(index, pd.RangeIndex):
        return pd.RangeIndex(index.start, index.start + n_rows * index.step, index.step)
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[0], periods=n_rows, name=index.name)
    if dataset.frequency == "semiannual":
        step = pd.DateOffset(months=6)
    else:
        # Weeks, days and working weeks of any length all go on over the weekdays that they have.
        counts = np.bincount(index[-_RECENT:].day_of_week, minlength=7)
        step = pd.offsets.CustomBusinessDay(weekmask=(counts > counts.max() / 3).tolist())
    later = pd.date_range(index[-1] + step, periods=n_rows - len(index), freq=step, unit=index.unit)
    return index.append(later.rename(index.name))


def as_given(dataset: Dataset, index: pd.Index) -> pd.Index:
    """Return the dates of an Outlook as timestamps on the caller's calendar, if they gave such."""
    origin = dataset.origin
    if origin is None or not isinstance(origin.index, pd.DatetimeIndex) or not dataset.frequency:
        return index
    order = origin.positions.argsort()
    given, rows = origin.index.tz_localize(None)[order], origin.positions[order]
    if index[-1].year >= pd.Timestamp.max.year:
        given = given.as_unit("us")
    distances = np.arange(len(index)) - rows[-1]
    if months := MONTHS_IN.get(dataset.frequency):
        days = _same_day_in(np.datetime64(given[-1], "M") + distances * months, given[-_RECENT:])
        stamps = days + (given[-1] - given[-1].normalize())
    else:
        stamps = index + (given[-1] - index[rows[-1]])
    values = stamps.as_unit(given.unit).to_numpy(copy=True)
    values[rows] = given
    # The clocks may change at the very hour of a stamp.
    return pd.DatetimeIndex(values).tz_localize(origin.index.tz, True, "shift_forward")


def _same_day_in(months: np.ndarray, given: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return a day in each month, by the rule that gives most of the `given` days."""

    def by_rule(month: np.ndarray) -> list[np.ndarray]:
        first, last = month.astype("M8[D]"), (month + 1).astype("M8[D]") - 1
        weekday = [day == given[-1].weekday() for day in range(7)]
        usual = np.minimum(first + (np.bincount(given.day).argmax() - 1), last)
        return [
            last,
            usual,
            np.busday_offset(usual, 0, "modifiedfollowing"),
            np.busday_offset(usual, 0, "preceding"),
            np.busday_offset(first, 0, "forward"),
            np.busday_offset(last, 0, "backward"),
            np.busday_offset(last, 0, "backward", weekday),
            np.busday_offset(first, (given[-1].day - 1) // 7, "forward", weekday),
        ]

    days = given.to_numpy().astype("M8[D]")
    hits = [(rule == days).sum() for rule in by_rule(days.astype("M8[M]"))]
    return pd.DatetimeIndex(by_rule(months)[np.argmax(hits)].astype("M8[s]"))
