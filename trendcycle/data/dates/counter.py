"""Tables that are timed by whole numbers in place of dates, such as Stata's count of quarters."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.messages import brief, listing, setting
from trendcycle.data import panel
from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.numbers import numeric_columns, to_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers.limits import check_shape
from trendcycle.data.table import Table
from trendcycle.data.text import codes, matches, spread

_TIME_NAME = (
    r"t[qmhw]|[qmywhd]_?(date|time)|y[qm]|qtr"
    r"|(time|period|date|year|quarter|qtr|month|week|day)[ _.]?(id|no|nr|num|number|index|idx)"
)
# These rise by one a period too, but from a start that is each unit's own.
_OWN_CLOCK = r"(.*[ _.])?(age|tenure|exper(ience)?|duration|spell)([ _.].*)?"
_UNIT_NAME = r"(.*[ _.])?(id|unit|country|firm|panel)"
# Stray faults apart, a counter has whole numbers, and each of them once in a unit.
_MOSTLY = 0.8
_MOST_COLUMNS = 40
# The seasons of a year repeat like a counter, so units that nobody named must be longer.
_SHORTEST_UNIT = 13


@dataclass(frozen=True)
class TimeCounter:
    name: str
    # By row; NaN where the cell is no whole number.
    values: np.ndarray
    # The columns that tell apart the rows that share a count.
    keys: list[str]


def named_counter(table: Table, name: str, keys: list[str]) -> TimeCounter | None:
    """Return the column that `date_column` names, if its numbers are too small to be dates."""
    values = _whole_numbers(table, name)
    if not np.mean(np.abs(values) < 1000) > _MOSTLY:
        return None
    return TimeCounter(name, values, keys or _keys_for(table, name))


def find_counter(table: Table, keys: list[str], options: ReadOptions) -> TimeCounter | None:
    """Return the column that times an undated table, if one does.

    A name such as qdate speaks for itself. Failing that, a panel's counter may have any name, or
    stand in the caller's index.
    """
    wanted = {word.casefold() for word in options.column or ()}
    names = [name for name in table.columns if name not in keys and name.casefold() not in wanted]
    if len(table.columns) == 1:
        return None
    found = _counters_by_name(table, names, keys)
    found = found or list(_counters_by_shape(table, names[:_MOST_COLUMNS], keys))
    if not found:
        return _from_index(table, keys)
    first = found[0]
    if any(np.nanstd(other.values - first.values) > 0 for other in found[1:]):
        # A count of each unit's own rows starts every unit alike, so it is the worse guess.
        widest = max(found, key=lambda one: len(np.unique(one.values)))
        raise SettingError(
            "date_column",
            f"{listing([one.name for one in found])} all count periods; "
            f"choose one, such as {setting('date_column', widest.name)}",
        )
    return _as_rows_if_complete(table, first)


def _as_rows_if_complete(table: Table, counter: TimeCounter) -> TimeCounter | None:
    """Return the counter, but from 1 if every unit has every count in order.

    Such rows are aligned as they stand, and `start=` and the like count them as in any table.
    """
    step = _step(counter.values)
    numbers = (counter.values - np.nanmin(counter.values)) / step + 1
    in_order = np.arange(1, min(np.nanmax(numbers), len(numbers) + 1) + 1)
    if not all(np.array_equal(numbers[rows], in_order) for rows in _units(table, counter.keys)):
        return counter
    return replace(counter, values=numbers) if counter.keys else None


def counter_beside_years(table: Table, year: str, keys: list[str]) -> TimeCounter | None:
    """Return a named counter of the periods within the years, which alone would repeat."""
    years = _whole_numbers(table, year)
    if not ((years >= 1000) & (years <= 9999)).all():
        return None
    others = [name for name in table.columns if name != year and name not in keys]
    for counter in _counters_by_name(table, others, keys):
        # Each count lies in one year, whereas the number of a month or a week comes in all.
        n_pairs = len(np.unique(np.column_stack([counter.values, years]), axis=0))
        if len(np.unique(counter.values)) == n_pairs > 1.5 * len(np.unique(years)) > 1.5:
            return counter
    return None


def _counters_by_name(table: Table, names: list[str], keys: list[str]) -> list[TimeCounter]:
    """Return the counters that are named as such. They may be in any order and have any gaps."""
    found = []
    for name in names:
        if is_date_name(name) or re.fullmatch(_TIME_NAME, name, re.IGNORECASE):
            values = _whole_numbers(table, name)
            if np.isfinite(values).mean() > _MOSTLY:
                counter = TimeCounter(name, values, keys or _keys_for(table, name))
                steps = _steps(values, _units(table, counter.keys), sort=True) / _step(values)
                if len(steps) > 1 and (steps > 0).mean() > _MOSTLY and (steps == 1).mean() > 0.2:
                    found.append(counter)
    return found


def _counters_by_shape(table: Table, names: list[str], keys: list[str]) -> Iterator[TimeCounter]:
    """Yield the columns that move on step by step in each unit, over values that units share."""
    numeric = numeric_columns(table, [name for name in table.columns if name not in keys])
    if len(numeric) < 2:
        return
    given_units = _units(table, keys)
    for name in names:
        values = _whole_numbers(table, name)
        if np.isfinite(values).mean() <= _MOSTLY or re.fullmatch(_OWN_CLOCK, name, re.IGNORECASE):
            continue
        # A number for each row of the whole file also goes up by one within each unit.
        is_shared = len(np.unique(values)) < len(values)
        guessed = _keys_for(table, name, numeric) if is_shared and not keys else []
        if guessed and not _are_units(table, guessed):
            continue
        counter = TimeCounter(name, values, keys or guessed)
        units = _units(table, guessed) if guessed else given_units
        as_given, ordered = _steps(values, units, sort=False), _steps(values, units, sort=True)
        is_monotone = (as_given >= 0).all() or (as_given <= 0).all()
        is_timed = is_shared if counter.keys else is_monotone and name in ("t", "wave")
        if is_timed and len(ordered) > 1 and (ordered > 0).mean() > _MOSTLY:
            needed = 0.5 if is_monotone else _MOSTLY
            if (ordered == _step(values)).mean() > needed:
                yield counter


def stacked_units(table: Table) -> list[str]:
    """Return a column such as id, if an undated table has one long block of rows for each value."""
    for name in list(table.columns)[:_MOST_COLUMNS] if len(table.columns) > 1 else ():
        if re.fullmatch(_UNIT_NAME, name, re.IGNORECASE):
            units = codes(table.text(name))
            if units.max() > 0 and (np.diff(units) >= 0).all() and _are_units(table, [name]):
                return [name]
    return []


def _are_units(table: Table, keys: list[str]) -> bool:
    """Return whether columns that the user has not named are plainly those of a panel's units."""
    numeric = numeric_columns(table, keys)
    is_named = all(re.fullmatch(_UNIT_NAME, name, re.IGNORECASE) for name in numeric)
    return is_named and len(table.rows) >= _SHORTEST_UNIT * len(_units(table, keys))


def _from_index(table: Table, keys: list[str]) -> TimeCounter | None:
    """Return a caller's index of integers, if the units share it and start at different counts."""
    index = table.index
    if index is None or not keys or index.dtype.kind != "i" or index.is_unique or index.hasnans:
        return None
    counter = TimeCounter(str(index.name or "the index"), index.to_numpy(float), keys)
    units = _units(table, keys)
    starts = {counter.values[rows].min() for rows in units}
    is_own = index.name is not None or len(starts) > 1
    if is_own and _steps(counter.values, units, sort=True).all():
        return _as_rows_if_complete(table, counter)
    return None


def _units(table: Table, keys: list[str]) -> list[np.ndarray]:
    return list(panel.groups(table, keys).values()) if keys else [np.arange(len(table.rows))]


def _steps(counts: np.ndarray, units: list[np.ndarray], *, sort: bool) -> np.ndarray:
    """Return the changes from one count to the next within the units."""
    known = (counts[rows][~np.isnan(counts[rows])] for rows in units)
    return np.concatenate([np.diff(np.sort(values) if sort else values) for values in known])


def _whole_numbers(table: Table, name: str) -> np.ndarray:
    sample = table.take(spread(len(table.rows), 50), [name]).text(name)
    if matches(sample, r"-?\d{1,9}").mean() < 0.5:
        return np.full(len(table.rows), np.nan)
    cells = table.text(name)
    return np.where(matches(cells, r"-?\d{1,9}"), to_numbers(cells, "point"), np.nan)


def _keys_for(table: Table, counter: str, numeric: list[str] | None = None) -> list[str]:
    """Return the columns that tell apart the rows of one count. `numeric` may be known already."""
    others = [name for name in table.columns if name != counter]
    numeric = numeric_columns(table, others) if numeric is None else numeric
    return panel.find_keys(table, others, table.text(counter), [n for n in numeric if n != counter])


def _step(values: np.ndarray) -> int:
    distinct = np.unique(values[~np.isnan(values)]).astype(np.int64)
    return int(np.gcd.reduce(np.diff(distinct))) or 1


def place_by_counter(
    table: Table, counter: TimeCounter, units: Iterable[np.ndarray]
) -> tuple[pd.RangeIndex, np.ndarray]:
    """Return the counts from the first to the last, and each row's position among them or -1.

    `units` holds the rows of each series that is read.
    """
    used = np.zeros(len(table.rows), bool)
    for rows in units:
        values = counter.values[rows]
        if np.isnan(values).any():
            row = rows[np.isnan(values).argmax()]
            cell = f"'{brief(table.text(counter.name)[row])}' in {brief(counter.name)}"
            raise DataError(f"{table.where(row)}: {cell} is no whole number; correct or remove it")
        if (repeated := pd.Index(values).duplicated()).any():
            value = values[repeated.argmax()]
            one, other = table.rows[rows[values == value][:2]]
            raise DataError(
                f"rows {one} and {other} both have {brief(counter.name)} {value:.0f}; "
                "remove one, or name what tells them apart with group="
            )
        used[rows] = True
    counts = counter.values[used]
    first, last, step = int(counts.min()), int(counts.max()), _step(counter.values)
    check_shape((last - first) // step + 1, 1)
    positions = np.where(used, (counter.values - first) // step, -1).astype(np.int64)
    return pd.RangeIndex(first, last + 1, step), positions
