"""The frequency of a set of dates, and the regular index on which they lie."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from trendcycle.data.dates.parse import Dates, depends_on_order, parse_dates
from trendcycle.data.dates.periods import MONTHS_IN
from trendcycle.data.text import mostly

_FREQUENCY_OF = {months: name for name, months in MONTHS_IN.items()}
_PERIOD_CODES = {"annual": "Y", "quarterly": "Q", "monthly": "M"}
_THURSDAY = np.datetime64("1970-01-01")  # day 0 of NumPy's dates


@dataclass(frozen=True)
class Calendar:
    """Numbers the periods of one frequency with consecutive integers."""

    frequency: str
    weekday: int = 0  # of weekly dates, in days after Thursday

    def numbers(self, days: np.ndarray) -> np.ndarray:
        if self.frequency in MONTHS_IN:
            return days.astype("M8[M]").astype(np.int64) // MONTHS_IN[self.frequency]
        if self.frequency == "weekly":
            return (days.astype(np.int64) - self.weekday + 3) // 7
        if self.frequency == "business_daily":
            monday, day = np.divmod(days.astype(np.int64) + 3, 7)
            return monday * 5 + np.minimum(day, 4)
        return days.astype(np.int64)

    def dates(self, numbers: np.ndarray) -> Dates:
        months = MONTHS_IN.get(self.frequency, 0)
        if months:
            first = (numbers * months).astype("M8[M]").astype("M8[D]")
        elif self.frequency == "weekly":
            first = _THURSDAY + (numbers * 7 + self.weekday)
        elif self.frequency == "business_daily":
            first = _THURSDAY + (numbers // 5 * 7 + numbers % 5 - 3)
        else:
            first = _THURSDAY + numbers
        return Dates(first, np.full(len(numbers), months))

    def index(self, numbers: np.ndarray) -> pd.Index:
        """Half-years, weeks and days have no periods in pandas that print as users write them."""
        if code := _PERIOD_CODES.get(self.frequency):
            return pd.PeriodIndex.from_ordinals(numbers, freq=code, name="date")
        return pd.DatetimeIndex(self.dates(numbers).first.astype("M8[s]"), name="date")


def calendar_of(frequency: str, days: np.ndarray) -> Calendar:
    weekday = np.bincount(days.astype(np.int64) % 7).argmax() if frequency == "weekly" else 0
    return Calendar(frequency, int(weekday))


def stated_frequency(months: int) -> str:
    """The frequency that the spelling of a date implies."""
    return _FREQUENCY_OF.get(months, "daily")


def usual_frequency(days: np.ndarray, months: int) -> str | None:
    """The frequency of the usual step between sorted, distinct dates, if it has a name."""
    if len(days) == 1:
        return stated_frequency(months)
    step = np.quantile(np.diff(days).astype(np.int64), 0.5, method="lower")
    if step == 1:
        spans_weekend = not np.is_busday(np.arange(days[0], min(days[-1], days[0] + 7))).all()
        return "business_daily" if spans_weekend and np.is_busday(days).all() else "daily"
    if step == 7:
        return "weekly"
    for frequency, length in MONTHS_IN.items():
        # Months differ in length, and a month's last trading day moves by a few days.
        if abs(step - length * 30.44) < 5:
            return frequency
    return None


def steady_frequency(cells: pa.Array) -> str | None:
    """The frequency of three or more dates that mostly move on by one period at a time."""
    for order in ("dmy", "mdy") if depends_on_order(cells) else ("dmy",):
        dates = parse_dates(cells, "dmy" if order == "dmy" else "mdy")
        valid = ~np.isnat(dates.first)
        if not mostly(valid):
            continue
        months = int(np.bincount(dates.months[valid]).argmax())
        days = dates.first[valid & (dates.months == months)]
        distinct = np.unique(days)
        if len(distinct) >= 3 and (frequency := usual_frequency(distinct, months)):
            steps = np.diff(calendar_of(frequency, distinct).numbers(days))
            if mostly(np.abs(steps[steps != 0]) == 1):
                return frequency
    return None


def first_misfit(days: np.ndarray, calendar: Calendar) -> int | None:
    """Position of the first of the sorted, distinct dates that breaks the rhythm."""
    steps = np.diff(calendar.numbers(days))
    broken = steps == 0
    if calendar.frequency == "weekly":
        broken |= np.diff(days).astype(np.int64) % 7 != 0
    elif calendar.frequency in MONTHS_IN:
        length = MONTHS_IN[calendar.frequency] * 30.44
        excess = np.diff(days).astype(np.int64) - steps * length
        # A source may change from the first day of each period or month to the last.
        month = days.astype("M8[M]")
        is_first, is_last = month == days, month != (days + 1).astype("M8[M]")
        changes_end = (is_first[:-1] & is_last[1:]) | (is_last[:-1] & is_first[1:])
        broken |= (np.abs(excess) > 16) & ~(changes_end & (steps == 1) & (excess > -length / 2))
    if not broken.any() and len(steps) >= 4:
        # Four equal long steps in a row are another frequency, not missing dates.
        runs = np.lib.stride_tricks.sliding_window_view(steps, 4)
        broken = (runs.min(axis=1) > 1) & (runs.min(axis=1) >= 0.8 * runs.max(axis=1))
    if not broken.any() and steps.sum() > 2 * len(days):
        broken = steps == steps.max()
    return int(broken.argmax()) + 1 if broken.any() else None


def label(index: pd.Index, position: int) -> str:
    """A row's date as users would type it."""
    return str(index[position]).removesuffix(" 00:00:00")
