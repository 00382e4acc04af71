"""The setting that makes irregular dates readable, where there is one."""

import numpy as np

from trendcycle.core.frequency import PER_YEAR
from trendcycle.data.dates.calendar import calendar_of, first_misfit, label, usual_frequency
from trendcycle.data.dates.periods import MONTHS_IN

_SHORTEST_SAMPLE = 12
_MOST_BREAKS = 200


def for_irregular(days: np.ndarray, months: int, in_order: bool) -> str:
    """Return the end of a message about sorted, distinct dates that keep no rhythm.

    `in_order` says that the file has each of them once, from the oldest to the newest.
    """
    ways = []
    if cut := regular_sample(days, months):
        ways.append(f"cut it off with {cut}")
    if frequency := _common_calendar(days, months):
        step = np.median(np.diff(days).astype(np.int64))
        if frequency in MONTHS_IN or step < 1.5 * 365 / PER_YEAR[frequency]:
            ways.append(f"treat absent dates as missing with frequency={frequency}")
        elif step < 31:
            lower = "weekly" if step < 7 else "monthly"
            ways.append(f"take {lower} means with frequency={frequency} resample={lower}")
    if not ways and in_order and not np.ptp(np.diff(days)):
        ways.append("take the rows as they stand with date_column=none")
    return " or ".join(ways or ["make a table of evenly spaced dates, which the filters need"])


def regular_sample(days: np.ndarray, months: int) -> str | None:
    """`start=` or `end=` for a regular stretch at either end that holds half of the dates."""
    frequency = usual_frequency(days, months)
    if frequency is None:
        return None
    calendar = calendar_of(frequency, days)
    numbers = calendar.numbers(days)
    breaks = np.flatnonzero(np.diff(numbers) != 1) + 1
    shortest = max(_SHORTEST_SAMPLE, len(days) / 2)

    def is_regular(part: np.ndarray) -> bool:
        return len(part) >= shortest and first_misfit(part, calendar) is None

    def name(i: int) -> str:
        return label(calendar.index(numbers[i : i + 1]), 0)

    # Without a gap if possible, since most filters cannot bridge one.
    for i in [*breaks[-1:], *breaks[:_MOST_BREAKS]]:
        start = i + 1 if numbers[i] == numbers[i - 1] else i
        if is_regular(days[start:]):
            return f"start={name(start)}"
    for i in breaks[:1]:
        stop = i - 1 if numbers[i] == numbers[i - 1] else i
        if is_regular(days[:stop]):
            return f"end={name(stop - 1)}"
    return None


def _common_calendar(days: np.ndarray, months: int) -> str | None:
    """The lowest frequency on which each date has a period of its own and all steps are whole."""
    month_steps = np.diff(days.astype("M8[M]")).astype(np.int64)
    day_steps = np.diff(days).astype(np.int64)
    if month_steps.all() and (months or np.abs(day_steps - 30.44 * month_steps).max() < 6):
        return next(name for name, length in MONTHS_IN.items() if not (month_steps % length).any())
    if not (day_steps % 7).any():
        return "weekly"
    if usual_frequency(days, months) in MONTHS_IN:
        return None
    return "business_daily" if np.is_busday(days).all() else "daily"
