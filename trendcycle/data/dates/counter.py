"""Tables that are timed by whole numbers in place of dates, such as Stata's count of quarters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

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
from trendcycle.data.text import matches, spread

_TIME_NAME = r"t|t[qmhw]|[qmywh]date|[qmy]time|y[qm]|qtr|wave|round"
# Stray gaps and faults apart, a counter moves on by one step at a time.
_MOSTLY = 0.8
_MOST_COLUMNS = 40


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
    """Return the column that times an undated table, unless its rows are in that order anyway.

    In a panel it may have any name, if the units share its values. Otherwise its name must say so.
    """
    wanted = {word.casefold() for word in options.column or ()}
    names = [name for name in table.columns if name not in keys and name.casefold() not in wanted]
    named = [n for n in names if is_date_name(n) or re.fullmatch(_TIME_NAME, n, re.IGNORECASE)]
    found = _counters(table, named, keys, is_named=True) if len(table.columns) > 1 else []
    if keys and not found:
        found = _counters(table, names[:_MOST_COLUMNS], keys, is_named=False)
    if not found:
        return None
    first = found[0]
    if any(np.nanstd(other.values - first.values) > 0 for other in found[1:]):
        # A count of each unit's own rows starts every unit alike, so it is the worse guess.
        widest = max(found, key=lambda one: len(np.unique(one.values)))
        raise SettingError(
            "date_column",
            f"{listing([one.name for one in found])} all count periods; "
            f"choose one, such as {setting('date_column', widest.name)}",
        )
    steps = np.diff(first.values)
    is_in_order = not first.keys and steps[0] > 0 and (steps == steps[0]).all()
    return None if is_in_order else first


def _counters(table: Table, names: list[str], keys: list[str], is_named: bool) -> list[TimeCounter]:
    found = []
    for name in names:
        values = _whole_numbers(table, name)
        if len(values) < 3 or np.isnan(values).mean() > 1 - _MOSTLY:
            continue
        own_keys = keys or _keys_for(table, name)
        units = panel.groups(table, own_keys).values() if own_keys else [np.arange(len(values))]
        steps = np.concatenate([np.diff(np.sort(values[rows])) for rows in units])
        step = _step(values) if is_named else 1
        # A number for each row of the whole file also goes up by one within each unit.
        is_shared = len(np.unique(values)) < len(values) or len(units) == 1
        if len(steps) and np.mean(steps == step) > _MOSTLY and (is_named or is_shared):
            found.append(TimeCounter(name, values, own_keys))
    return found


def _whole_numbers(table: Table, name: str) -> np.ndarray:
    sample = table.take(spread(len(table.rows), 50), [name]).text(name)
    if matches(sample, r"-?\d{1,9}").mean() < 0.5:
        return np.full(len(table.rows), np.nan)
    cells = table.text(name)
    return np.where(matches(cells, r"-?\d{1,9}"), to_numbers(cells, "point"), np.nan)


def _keys_for(table: Table, counter: str) -> list[str]:
    others = [name for name in table.columns if name != counter]
    return panel.find_keys(table, others, table.text(counter), numeric_columns(table, others))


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
