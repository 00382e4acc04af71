"""Which columns of a table hold its dates."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.core.errors import DataError
from trendcycle.core.messages import brief, find_name, listing, setting
from trendcycle.data.dates.join import join, spanned_years
from trendcycle.data.dates.numeric import DAY_NUMBER, DECIMAL_YEAR
from trendcycle.data.dates.parse import parse_dates
from trendcycle.data.dates.periods import PERIOD, periods_of
from trendcycle.data.dates.spell_out import (
    axis_frequency,
    looks_like_date,
    spell_out,
    without_footnotes,
)
from trendcycle.data.numbers import end_to_end, is_missing, is_number, to_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.table import Table
from trendcycle.data.text import matches, mostly, spread

_YEAR = "year|yr|jahr|année|annee|año|ano|anno|år|jaar|rok|год|年份?|年度"
_QUARTER = "quarter|qtr|quartal|trimestre|季度|四半期"
_MONTH = "month|monat|mois|mes|mês|mese|月份?"
_DAY = "day|tag|jour|día|dia|giorno"
# The ONS puts its series' codes in a row that starts with CDID.
_DATE = (
    "(.*[ _.]|sas|obs)?date|dates|time|(time[ _])?period|timestamp|datum|zeit|fecha|periodo|période"
    f"|yyyy(mm|mmdd|qq)|cdid|年月|日期|时间|{_YEAR}|{_QUARTER}|{_MONTH}"
)
_PART = (
    rf"(.*[ _.])?({_QUARTER}|{_MONTH}|time|date|season|sem|per|hy)([ _.].*)?"
    r"|variable|[hs]|column\d+|.*(period|hal[fvb]|semest).*"
)
_CODE = (
    r"(.*[ _.])?(scenario|sector|model|series|aggregate|indicator|measure|item|case|group|type"
    r"|quartile|tercile|segment|sample|treatment)s?([ _.].*)?"
)


def is_date_name(name: str) -> bool:
    return _is_named(name, _DATE)


def _is_named(name: str, pattern: str) -> bool:
    return re.fullmatch(pattern, name, re.IGNORECASE) is not None


def date_columns(
    table: Table, options: ReadOptions, notes: list[str], keys: Sequence[str] = ()
) -> list[str]:
    """Return one column of dates, or a year with its part and perhaps a day, or none.

    `keys` are columns that tell a panel's series apart, and so are no part of a date.
    """
    if options.date_column == ("none",):
        return []
    if table.date_columns:
        return list(table.date_columns)
    if options.date_column:
        return [find_name(n, list(table.columns), "date_column") for n in options.date_column]
    found = _detect(table, notes)
    return found[:1] if set(found[1:]) & set(keys) else found


def date_text(table: Table, names: list[str], options: ReadOptions, notes: list[str]) -> pa.Array:
    """Each row's date, spelled so that it can be parsed by itself."""
    if len(names) == 1:
        return spell_out(table.text(names[0]), options, notes)
    year, part, *day = (without_footnotes(table.text(name), notes) for name in names)
    if day:
        return pc.utf8_trim(
            pc.binary_join_element_wise(_restated(year, part), part, day[0], "-"), "-"
        )
    heading = table.heading(names[1])
    link = " q" if _is_named(heading, _QUARTER) else " m" if _is_named(heading, _MONTH) else ":"
    return join(year, part, link)


def _restated(year: pa.Array, part: pa.Array) -> pa.Array:
    unstated = matches(year, "") & ~matches(part, "")
    return year.take(np.maximum.accumulate(np.where(unstated, 0, np.arange(len(year)))))


def _sample(table: Table, name: str) -> pa.Array:
    """Cells from all over the column, without the missing ones."""
    cells = table.take(spread(len(table.rows)), [name]).text(name)
    return cells.filter(~is_missing(cells))


def _with_words(table: Table) -> set[str]:
    """The columns that spell dates or periods, found at one go since there may be thousands."""
    names = [name for name in table.columns if table.is_text(name)]
    if not names:
        return set()
    cells = end_to_end(table.take(spread(len(table.rows)), names), names)
    words = ~is_number(cells) & ~is_missing(cells)
    texts = cells.filter(words)
    words[words] = looks_like_date(texts) | matches(texts, PERIOD)
    return {
        name for name, row in zip(names, words.reshape(len(names), -1), strict=True) if row.any()
    }


def _detect(table: Table, notes: list[str]) -> list[str]:
    spelled: list[str] = []
    numeric: list[str] = []
    worded = _with_words(table)
    for position, name in enumerate(table.columns):
        may_lead = table.is_text(name) and position == 0
        is_named = is_date_name(table.heading(name))
        if not (name in worded or may_lead or is_named):
            continue
        cells = _sample(table, name)
        dated = looks_like_date(cells)
        if (dated & ~is_number(cells)).any() and mostly(dated | matches(cells, PERIOD)):
            spelled.append(name)
        elif len(table.columns) == 1:
            break
        elif dated.any() and mostly(matches(cells, PERIOD)) and not numeric:
            spelled.append(name)  # years that head their quarters
        elif is_named:
            if mostly(dated | matches(cells, DAY_NUMBER)) or _counts_decimals(table, name):
                numeric.append(name)
        elif may_lead and _runs_like_dates(table, name):
            numeric.append(name)

    # A column that repeats one date, such as the day of the download, dates nothing.
    spelled = [n for n in spelled if len(_sample(table, n).unique()) > 1] or (
        [] if numeric else spelled[:1]
    )
    if len(spelled) > 1:
        named = [name for name in spelled if is_date_name(name)]
        if len(named) != 1 and _agree(table, named or spelled):
            named = (named or spelled)[:1]
        if len(named) != 1:
            steady = [name for name in named or spelled if axis_frequency(table.text(name))]
            raise DataError(
                f"several columns hold dates ({listing(spelled)}); "
                f"choose one, such as {setting('date_column', (steady or spelled)[0])}"
            )
        notes.append(f"dates from {brief(named[0])}")
        spelled = named
    found = (spelled or numeric)[:1]
    return [*found, *_parts_of_year(table, found[0], worded)] if found else []


def _agree(table: Table, names: list[str]) -> bool:
    """Whether columns spell the same periods in different ways, as a code and its label do."""
    first, *others = (parse_dates(table.text(name), "dmy") for name in names)
    return all(
        np.array_equal(first.first, other.first) and np.array_equal(first.months, other.months)
        for other in others
    )


def _counts_decimals(table: Table, name: str) -> bool:
    cells = table.text(name)
    if not matches(cells, DECIMAL_YEAR).any():
        return False
    return axis_frequency(cells.unique()) is not None


def _runs_like_dates(table: Table, name: str) -> bool:
    """Whether unlabelled numbers such as 1947, 194701 or 1947.25 count up as only dates do."""
    cells = table.text(name)
    cells = cells.filter(~is_missing(cells))
    if _counts_decimals(table, name):
        return True
    month, day = "(0[1-9]|1[0-2])", "([0-2][0-9]|3[01])"
    if not mostly(matches(cells, rf"(1[6-9]|2[01])\d\d({month}{day}?)?")):
        return False
    values = to_numbers(cells, "point")
    if np.nanmedian(values) > 10_000:
        return len(values) > 2
    steps = np.diff(values.clip(-1e300, 1e300))
    steps = steps[steps != 0]
    if not len(steps):
        return bool(_parts_of_year(table, name, _with_words(table)))
    return mostly(steps == 1) or mostly(steps == -1)


def _parts_of_year(table: Table, year: str, worded: set[str]) -> list[str]:
    years = _sample(table, year)
    years = without_footnotes(years, [])
    if not mostly(matches(years, r"\d{4}(年度?|년)?")) and spanned_years(years) is None:
        return []
    others = [name for name in table.columns if name != year]

    def holds(name: str, heading: str) -> bool:
        is_named = _is_named(table.heading(name), heading)
        return is_named and mostly(matches(_sample(table, name), r"\d\d?"))

    parts = [name for name in others if holds(name, _MONTH)]
    spelled = [n for n in others if n in worded and mostly(matches(_sample(table, n), PERIOD))]
    parts += [name for name in spelled if not _holds_codes(table, name, year)]
    parts += [name for name in others if holds(name, f"{_QUARTER}|period|half")]
    if not parts and pc.count_distinct(table.columns[year]).as_py() < len(table.rows) / 1.5:
        parts = [name for name in others if holds(name, r"q|m|column2")]
    days = [name for name in others if holds(name, _DAY)]
    return parts[:1] + days[:1] if parts else []


def _holds_codes(table: Table, name: str, year: str) -> bool:
    """Return whether codes such as S1 and S2, or M1 to M3, name series and not parts of a year."""
    cells, heading = table.text(name), table.heading(name)
    cells = cells.filter(~is_missing(cells))
    distinct = cells.unique()
    if _is_named(heading, _PART) or not matches(distinct, r"[a-z] ?\d+").all():
        return False
    if _is_named(heading, _CODE):
        return True
    n_years = len(table.text(year).unique())
    months, numbers = periods_of(distinct)
    for length in set(months.tolist()) - {12}:
        own, per_year = np.sort(numbers[months == length]), 12 // max(length, 1)
        # Parts of a year go round it evenly, as M1 to M12 do, and M3, M6, M9 and M12.
        is_uneven = np.ptp(np.diff(own, append=own[0] + per_year)) > 0
        if own[0] < 1 or own[-1] > per_year or (is_uneven and n_years > 2):
            return True
    # Any two codes go round a year, so only a heading shows that they are its halves.
    return bool((months == 6).any())
