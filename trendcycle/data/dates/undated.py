"""Making sure that a table in which no dates were found really has none."""

import re

import numpy as np
import pyarrow as pa

from trendcycle.core.errors import DataError
from trendcycle.core.messages import brief, listing
from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.dates.periods import MONTH_NAME
from trendcycle.data.dates.spell_out import (
    looks_like_date,
)
from trendcycle.data.numbers import is_number, to_numbers
from trendcycle.data.table import Table
from trendcycle.data.text import matches, mostly

_HOLDS_YEAR = r"(.*\D)?(1[6-9]|2[01])\d\d(\D.*)?"
_UNDATED = ", or if the oldest row is first and none is absent, use date_column=none"


def row_counters(table: Table, notes: list[str]) -> list[str]:
    """In an undated table, the columns that only number the rows. Unknown dates are refused."""
    counters = []
    for position, name in enumerate(table.columns if len(table.columns) > 1 else ()):
        if not (is_date_name(name) or (position == 0 and table.is_text(name))):
            continue
        cells = table.text(name)
        steps = np.diff(to_numbers(cells, "point").clip(-1e300, 1e300))
        counts = len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02)
        unread = ~is_number(cells) & matches(cells, r".*\d\d.*")
        is_counter = name.lower() in ("column1", "t", "obs", "rownames")
        if counts and (is_date_name(name) or (steps[0] == 1 and is_counter)):
            counters.append(name)
            notes.append(f"took {brief(name)} for a count of the rows")
        elif is_date_name(name) or mostly(unread):
            raise DataError(
                f"{table.where(0)}: '{brief(cells[0])}' in {brief(name)} is not a date; "
                f"write dates like 1947Q1 or 1947-01-31{_UNDATED if _runs_forward(cells) else ''}"
            )
    return counters


def _runs_forward(cells: pa.Array) -> bool:
    """Return whether unread dates may be in order: none repeats, and their years do not fall.

    Without a year of four digits, no number in them may mostly fall.
    """
    texts = cells.to_pylist()
    years = [int(year[0]) for text in texts if (year := re.search(r"(1[6-9]|2[01])\d\d", text))]
    if len(set(texts)) < len(texts) or (np.diff(years) < 0).any():
        return False
    if len(set(years)) > 1:
        return True
    numbers = [[int(digits) for digits in re.findall("[0-9]{1,9}", text)] for text in texts]
    steps = np.diff(np.array(list(zip(*numbers, strict=False)), ndmin=2), axis=1)
    rises, falls = (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)
    return not ((falls > 0) & (falls > 3 * rises)).any()


def refuse_dates_as_names(table: Table, numeric: list[str]) -> None:
    """An undated table whose columns are named after years: its rows are not points in time."""
    names = pa.array(numeric, pa.string())
    if len(numeric) < 3:
        return
    dated = looks_like_date(names) & matches(names, r".*\D.*|(1[6-9]|2[01])\d\d(\d\d){0,2}")
    texts = [name for name in list(table.columns)[:2] if name not in numeric]
    if table.index is None:
        # Beside a column that names the rows, far less is needed to raise the doubt.
        if texts and len(table.text(texts[0]).unique()) > len(table.rows) / 2:
            dated |= matches(names, rf"{_HOLDS_YEAR}|\D*\d\d\D+\d\d?|(fy|')?\d\d|{MONTH_NAME}")
        elif len(numeric) > len(table.rows):
            dated |= matches(names, _HOLDS_YEAR)
    if dated.sum() >= 3 and mostly(dated):
        shown = listing(names.filter(dated).to_pylist(), 2)
        if table.index is not None:
            raise DataError(
                f"the columns are named like dates ({shown}); transpose the data so that time "
                "runs down the rows, or take them as they stand with date_column=none"
            )
        raise DataError(
            f"the dates seem to run across the header ({shown}) in an unknown spelling; "
            "write them like 1947, 1947Q1 or 1947-01"
        )
