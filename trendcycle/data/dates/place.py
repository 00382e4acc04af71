"""From the text of each row's date to its place on a regular calendar."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.frequency import PER_YEAR
from trendcycle.core.messages import brief, counted, listing
from trendcycle.data.dates import advice
from trendcycle.data.dates.bounds import disorder
from trendcycle.data.dates.calendar import (
    Calendar,
    calendar_of,
    first_misfit,
    stated_frequency,
    usual_frequency,
)
from trendcycle.data.dates.century import SHORT_YEAR
from trendcycle.data.dates.parse import GAP, Order, depends_on_order, parse_dates
from trendcycle.data.dates.periods import WHOLE_YEAR
from trendcycle.data.dates.spell_out import is_summary
from trendcycle.data.options import ReadOptions
from trendcycle.data.text import matches

_ORDERS: dict[Order, str] = {"dmy": "day first", "mdy": "month first"}


@dataclass(frozen=True)
class DateCells:
    text: pa.Array
    where: Callable[[int], str]  # names the row or column of the file that holds a date
    has_values: Callable[[], np.ndarray]  # at which dates the chosen series have any


@dataclass(frozen=True)
class Placement:
    calendar: Calendar
    kept: np.ndarray  # positions of the rows that are used
    numbers: np.ndarray  # their periods on the calendar
    order: Order | None
    notes: tuple[str, ...]


def place(cells: DateCells, options: ReadOptions) -> Placement:
    """Day or month first is settled by which gives real dates, and then a regular series."""
    text = cells.text
    if not depends_on_order(text):
        return _Reading(cells, options, options.date_order).place()
    orders = [options.date_order] if options.date_order else list(_ORDERS)
    readings = [_Reading(cells, options, order) for order in orders]
    placed, errors = [], []
    # If neither order works, the error to show is that of the one that comes nearer.
    for reading in sorted(readings, key=lambda reading: disorder(reading.dates)):
        try:
            placed.append(reading.place())
        except TrendcycleError as error:
            errors.append(error)
    if not placed:
        raise errors[0]
    best, other = placed[0], placed[-1]
    if best is other:
        assert best.order
        return replace(best, notes=(*best.notes, f"dates read {_ORDERS[best.order]}"))
    if best.calendar == other.calendar and np.array_equal(best.numbers, other.numbers):
        return replace(best, order=None)
    raise SettingError(
        "date_order",
        f"dates such as {brief(text[-1])} are regular with either the day or the month first; "
        "set date_order=dmy or date_order=mdy",
    )


class _Reading:
    """The dates, read in one order of day and month."""

    def __init__(self, cells: DateCells, options: ReadOptions, order: Order | None) -> None:
        self.text, self.where, self.has_values = cells.text, cells.where, cells.has_values
        self.options, self.order = options, order
        self.dates = parse_dates(cells.text, order or "dmy", options.frequency)

    def place(self) -> Placement:
        notes: list[str] = []
        kept = self._one_spelling(self._without_totals(notes), notes)
        calendar = self._calendar(kept)
        days = self.dates.first[kept]
        numbers = calendar.numbers(days)
        if calendar.frequency == "weekly" and (calendar.dates(numbers).first != days).any():
            notes.append("moved dates to the usual day of their week")
        order, first = self.order, self.text[kept[0] : kept[0] + 1]
        if self.dates.months[kept[0]] == 3 and matches(first, r"\d{6}")[0]:
            notes.append(f"took dates such as {first[0]} for a year and a quarter")
            order = "yq"
        return Placement(calendar, kept, numbers, order, tuple(notes))

    def _without_totals(self, notes: list[str]) -> np.ndarray:
        """The rows that are observations. A date that cannot be read is refused."""
        unread = np.isnat(self.dates.first)
        totals = np.zeros(len(unread), bool)
        if unread.any() and not unread.all():
            totals[unread] = is_summary(self.text.filter(unread))
        if (unread & ~totals).any():
            self._refuse(int((unread & ~totals).argmax()))
        years = (self.dates.months == 12) & ~unread
        if self.options.frequency != "annual" and years.any() and not (years | unread).all():
            totals[years] = matches(self.text.filter(years), rf"\d{{4}}{GAP}?(?:{WHOLE_YEAR})")
        if totals.any():
            shown = listing(self.text.filter(totals).to_pylist(), 1)
            notes.append(f"left out totals and averages ({shown})")
        return np.flatnonzero(~totals)

    def _refuse(self, row: int) -> None:
        where, cell = self.where(row), self.text[row : row + 1]
        if not cell[0].as_py():
            raise DataError(f"{where} has no date; fill it in or remove it")
        if matches(cell, SHORT_YEAR)[0]:
            raise DataError(f"{where}: '{cell[0]}' has no century; write years with four digits")
        fix = "write it like 1947Q1 or 1947-01-31, or remove it"
        unread = np.isnat(self.dates.first)
        if matches(cell, r"-?\d{1,3}|-\d+")[0] and not unread.all():
            # Long histories open with a few benchmark years.
            days = np.unique(self.dates.first[~unread])
            if cut := advice.regular_sample(np.concatenate([days[:1] - 3000, days]), 12):
                fix = f"leave out the early years with {cut}"
        raise DataError(f"{where}: '{brief(cell[0])}' is not a date; {fix}")

    def _one_spelling(self, rows: np.ndarray, notes: list[str]) -> np.ndarray:
        """Of a file that stacks years, quarters and months, the rows that were asked for."""
        months = self.dates.months[rows]
        lengths, counts = np.unique(months, return_counts=True)
        if len(lengths) == 1:
            return rows
        names = [stated_frequency(length) for length in lengths]
        if self.options.frequency not in names:
            # Years may only head their quarters, or be there for other series.
            valued = self.has_values()[rows]
            used = np.isin(months, months[valued])
            if used.any() and not used.all():
                return self._one_spelling(rows[used], notes)
            rare = int(rows[(months == lengths[counts.argmin()]).argmax()])
            raise SettingError(
                "frequency",
                f"the dates are partly {' and partly '.join(names)} ({self.where(rare)} has "
                f"{brief(self.text[rare])}); choose one, such as "
                f"frequency={names[counts.argmax()]}",
            )
        kept = rows[months == lengths[names.index(self.options.frequency)]]
        notes.append(f"left out {counted(len(rows) - len(kept), 'date')} of other frequencies")
        return kept

    def _calendar(self, kept: np.ndarray) -> Calendar:
        days, first_at = np.unique(self.dates.first[kept], return_index=True)
        months = int(self.dates.months[kept[0]])
        found, asked = usual_frequency(days, months), self.options.frequency
        in_order = np.array_equal(days, self.dates.first[kept])
        misfit = first_misfit(days, calendar_of(found, days)) if found else 1

        def pair(i: int) -> str:
            before, after = int(kept[first_at[i - 1]]), int(kept[first_at[i]])
            shown = f"{brief(self.text[after])} follows {brief(self.text[before])}"
            return f"{self.where(after)}: {shown}"

        if found and misfit is None:
            if asked in (None, found) or (asked, found) == ("daily", "business_daily"):
                return calendar_of(asked or found, days)
            is_lower = PER_YEAR[str(asked)] < PER_YEAR[found] and asked != "business_daily"
            fix = f"to convert them, use resample={asked}" if is_lower else "leave it out"
            if asked == "business_daily" and found == "daily":
                fix = "for a week of other working days, use holidays=skip"
            raise SettingError("frequency", f"the dates are {found}, not {asked}; {fix}")
        if asked is None:
            rhythm = f"the other dates are {found}" if found else "the dates are irregular"
            fix = advice.for_irregular(days, months, in_order)
            raise DataError(f"{pair(misfit or 1)}, but {rhythm}; correct it, or {fix}")
        calendar = calendar_of(asked, days)
        if months and PER_YEAR[asked] > 12 / months:
            raise SettingError("frequency", f"the dates are too coarse to be {asked}")
        shared = np.flatnonzero(np.diff(calendar.numbers(days)) == 0)
        if len(shared):
            fix = advice.for_irregular(days, months, in_order)
            raise DataError(
                f"{pair(shared[0] + 1)} within one {asked} period; correct it, or {fix}"
            )
        if asked == "business_daily" and not np.is_busday(days).all():
            row = int(kept[first_at[np.is_busday(days).argmin()]])
            raise DataError(f"{self.where(row)} falls on a weekend; set frequency=daily")
        return calendar
