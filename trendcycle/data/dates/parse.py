"""Dates in their many spellings, a column at a time."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.data.dates.periods import (
    COUNTED,
    MONTH_NAME,
    MONTHS_IN,
    NAMED_PERIOD,
    ROMAN,
    WHOLE_YEAR,
    periods_of,
)
from trendcycle.data.text import as_numpy, matches

# How a file orders the digits of its dates: day or month first, or 195201 as year and quarter.
Order = Literal["dmy", "mdy", "yq"]

_Y, _M, _D = r"(?P<year>\d{4})", r"(?P<part>\d\d?)", r"(?P<day>\d\d?)"
_NAME = rf"(?P<period>{MONTH_NAME})\.?"
_TH = "(?:st|nd|rd|th)"
_GAP = r"[-:/._ ]?"
GAP = r"(?: ?[-–:/._,年년] ?| )"
TIME = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?)?"
_EITHER_ORDER = rf"{_D}[-/.] ?{_M}[-/.] ?{_Y}{TIME}"
SIX_DIGITS = rf"{_Y}(?P<part>\d\d)"
_ISO_WEEK = rf"{_Y}[- ]?w(?P<day>\d\d?)"
_ROMAN = rf"(?P<period>{ROMAN})\.?"
# Each spelling with the months that it covers; 0 is a single day, and None leaves it to the name.
_SPELLINGS = {
    rf"{_Y}[-/.]{_M}[-/.]{_D}{TIME}": 0,
    rf"{_Y}q{_M}": 3,  # the usual spelling, ahead of the large pattern that also covers it
    _EITHER_ORDER: 0,
    rf"{_Y}(?: ?年度?|년)?": 12,
    rf"{_Y}[-/]{_M}": 1,
    rf"{_Y}:{_M}": COUNTED,
    SIX_DIGITS: COUNTED,
    rf"{_Y}(?P<part>\d\d)(?P<day>\d\d)": 0,
    rf"{_M}[-/]{_Y}": 1,
    rf"{_Y}{GAP}?(?P<period>{NAMED_PERIOD}|{WHOLE_YEAR})": None,
    rf"(?P<period>{NAMED_PERIOD})(?:{GAP}| of | de )?(?P<year>(?:1\d|2[0-2])\d\d)": None,
    rf"{_Y}{GAP}{_ROMAN}": None,
    rf"{_ROMAN}{GAP}{_Y}": None,
    rf"{_D}(?:\.|{_TH}(?: of)?)?{_GAP}{_NAME},?{_GAP}{_Y}{TIME}": 0,
    rf"{_NAME}[- ]{_D}{_TH}?,?[- ]{_Y}{TIME}": 0,
    rf"{_Y}[- ]{_NAME}[- ]{_D}": 0,
    rf"{_Y}[年년m] ?{_M}[月월d] ?{_D}[日일]?": 0,
    _ISO_WEEK: 0,
}
ANY_SPELLING = re.sub(r"\?P<\w+>", "?:", "|".join(_SPELLINGS))


@dataclass(frozen=True)
class Dates:
    first: np.ndarray  # first day of each period; NaT where the text is no date
    months: np.ndarray  # length of each period; 0 for a day

    @property
    def last(self) -> np.ndarray:
        following = (self.first.astype("M8[M]") + self.months).astype("M8[D]")
        return np.where(self.months == 0, self.first, following - 1)

    def take(self, rows: np.ndarray) -> "Dates":
        return Dates(self.first[rows], self.months[rows])

    def moved(self, months: int) -> "Dates":
        """The same day of a later month; for moving between fiscal and calendar years."""
        month = self.first.astype("M8[M]")
        day = np.minimum(self.first - month.astype("M8[D]"), np.timedelta64(27, "D"))
        return Dates((month + months).astype("M8[D]") + day, self.months) if months else self


def depends_on_order(cells: pa.Array) -> bool:
    return bool(matches(cells, _EITHER_ORDER).any())


def parse_dates(cells: pa.Array, order: Order, frequency: str | None = None) -> Dates:
    """`frequency`, where known, says whether 1947:2 is a month, a quarter or a half-year."""
    first = np.full(len(cells), "NaT", "M8[D]")
    months = np.zeros(len(cells), np.int64)
    text, rows = pc.utf8_lower(cells), np.arange(len(cells))
    for pattern, length in _SPELLINGS.items():
        if not len(rows):
            break
        found = pc.extract_regex(text, f"^{pattern}$")
        hit = as_numpy(found.is_valid())
        if not hit.any():
            continue
        year, part, day, named = _fields(found.filter(hit))
        if pattern == _EITHER_ORDER and order == "mdy":
            part, day = day, part
        lengths = named if length is None else np.full(len(year), length)
        if (counted := lengths == COUNTED).any():
            if pattern == SIX_DIGITS:
                lengths[:] = 3 if order == "yq" else _six_digit_length(year, part, frequency)
            else:
                usual = 1 if length else 3  # Roman numerals are quarters unless they count higher
                lengths[counted] = _counted_length(year[counted], part[counted], frequency, usual)
        if pattern == _ISO_WEEK:
            first[rows[hit]] = _mondays(year, day)
        else:
            first[rows[hit]] = _days(year, (part - 1) * np.maximum(lengths, 1) + 1, day)
        months[rows[hit]] = lengths
        text, rows = text.filter(~hit), rows[~hit]
    return Dates(first, months)


def _fields(found: pa.StructArray) -> tuple[np.ndarray, ...]:
    """The year, its part, the day, and the length that the part's name gives."""
    fields = dict.fromkeys(("year", "part", "day", "length"), np.ones(len(found), np.int64))
    for field, cells in zip(found.type, found.flatten(), strict=True):
        if field.name == "period":
            fields["length"], fields["part"] = periods_of(cells)
        else:
            fields[field.name] = as_numpy(cells.cast(pa.int64()))
    return tuple(fields.values())


def _counted_length(year: np.ndarray, part: np.ndarray, frequency: str | None, usual: int) -> int:
    """Numbers that start again after 2 or 4 count half-years or quarters."""
    if frequency in ("semiannual", "quarterly") and part.max() * MONTHS_IN[frequency] <= 12:
        return MONTHS_IN[frequency]
    if np.ptp(year) and np.ptp(part):
        return {2: 6, 4: 3}.get(int(part.max()), 1 if part.max() > 4 else usual)
    return 1 if part.max() > 4 or frequency == "monthly" else usual


def _six_digit_length(year: np.ndarray, part: np.ndarray, frequency: str | None) -> int:
    """195201 is a month, unless year after year has the numbers 1 to 4 and no others."""
    is_quarterly = frequency in (None, "quarterly") and (np.ptp(year) or frequency)
    return 3 if is_quarterly and set(np.unique(part)) == {1, 2, 3, 4} else 1


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    valid = (year >= 1) & (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(valid, days, np.datetime64("NaT", "D"))


def _mondays(year: np.ndarray, week: np.ndarray) -> np.ndarray:
    """An ISO week belongs to the year of its Thursday."""
    start = (year - 1970).astype("M8[Y]")
    thursday = start.astype("M8[D]") + -start.astype("M8[D]").astype(np.int64) % 7 + 7 * (week - 1)
    valid = (thursday.astype("M8[Y]") == start) & (year > 1)
    return np.where(valid, thursday - 3, np.datetime64("NaT", "D"))
