"""Each filter's trend for the dates after each series ends."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.gaps import pad_dates
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import dates_of
from trendcycle.data.dates.calendar import calendar_of
from trendcycle.observed.batches import plan
from trendcycle.observed.filtered import Filtered

LONGEST_HORIZON = 1000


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
    assert dataset.frequency
    days = dates_of(index, dataset.frequency).first
    calendar = calendar_of(dataset.frequency, days)
    later = calendar.numbers(days[-1:]) + np.arange(1, n_rows - len(index) + 1)
    return index.append(calendar.index(later))


def as_given(dataset: Dataset, index: pd.Index) -> pd.Index:
    """The dates of an Outlook, as timestamps if a caller's were: at the same place in a period."""
    origin = dataset.origin
    if origin is None or not isinstance(origin.index, pd.DatetimeIndex) or not dataset.frequency:
        return index
    periods, latest = dates_of(index, dataset.frequency), origin.positions.argmax()
    stamp, row = origin.index.tz_localize(None)[latest], origin.positions[latest]
    is_at_end = stamp.normalize() == pd.Timestamp(periods.last[row])
    days = pd.DatetimeIndex((periods.last if is_at_end else periods.first).astype("M8[s]"))
    return (days + (stamp - days[row])).tz_localize(origin.index.tz)
