"""Rows that hold dates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.data.dates.parse import parse_dates
from trendcycle.data.dates.spell_out import axis_frequency, without_footnotes
from trendcycle.data.numbers import to_numbers
from trendcycle.data.readers.grid import NAME_PREFIX, Grid
from trendcycle.data.readers.limits import check_tables
from trendcycle.data.text import as_numpy, matches, mostly

_ROWS_ABOVE = 50  # searched for an earlier header
_YEAR = r"(?:1\d|2[01])\d\d"


@dataclass(frozen=True)
class Band:
    date_rows: tuple[int, ...]  # one row of dates, or that of the years and that of their parts
    dated: np.ndarray  # the columns that have a date
    stop: int = 0  # the row after its last series

    @property
    def top(self) -> int:
        return min(self.date_rows)

    @property
    def start(self) -> int:
        return max(self.date_rows) + 1


def date_cells(grid: Grid, row: int, columns: np.ndarray) -> pa.Array:
    """A header's dates, without what makes them fit to be the names of columns."""
    cells = grid.cells(grid.at[row, columns])
    cells = pc.replace_substring_regex(cells, rf"(?i)^{NAME_PREFIX}(\d{{4}})[._](\d\d)$", r"\1-\2")
    cells = pc.replace_substring_regex(cells, rf"(?i)^{NAME_PREFIX}(\d{{4}})", r"\1")
    return pc.replace_substring_regex(cells, r"^(\d+)\.0$", r"\1")


def find_date_rows(grid: Grid) -> list[Band]:
    """From the top down; where each band stops is not known yet."""
    heads = _years_with_parts(grid)
    taken = {row for head in heads for row in head.date_rows}
    rows = [row for row in _likely_rows(grid) if row not in taken]
    for row in _without_plain_series(grid, rows):
        if head := _row_of_dates(grid, row):
            heads.append(head)
    return sorted(heads, key=lambda head: head.top)


def _likely_rows(grid: Grid) -> list[int]:
    """A quick sieve, since each of a million rows of values may hold three numbers like 1990."""
    dates = grid.may_be_date
    count = (dates | grid.period).sum(axis=1)
    likely = (
        (count >= 3) & dates.any(axis=1) & ((grid.number & ~dates).sum(axis=1) <= 2 + count / 5)
    )
    # A row like the one above it is one more observation.
    spelled, numbers = grid.spelled, grid.number & dates
    follows = (spelled[1:] & spelled[:-1]).sum(axis=1) + (numbers[1:] & grid.number[:-1]).sum(
        axis=1
    )
    fresh = np.concatenate([[True], follows < dates[1:].sum(axis=1) / 2])
    rows = np.flatnonzero(likely & fresh)
    if len(rows):
        # Unless it counts years, as no series does, below a table with dates across.
        later = np.flatnonzero(likely & ~fresh)
        later = later[later > rows[0]]
        is_year = matches(grid.words, _YEAR)
        value = np.zeros(len(is_year), np.int16)
        value[is_year] = as_numpy(grid.words.filter(is_year).cast(pa.int16()))
        steps = (np.abs(np.diff(value[grid.at[later]], axis=1)) == 1).sum(axis=1)
        counts = (steps >= 4) & (steps >= count[later] - 2)
        repeats = (grid.at[later] == grid.at[rows[0]])[:, dates[rows[0]]].all(axis=1)
        rows = np.union1d(rows, later[counts | repeats])
    check_tables(len(rows) // 4)
    return [int(row) for row in rows]


def _without_plain_series(grid: Grid, rows: list[int]) -> Iterator[int]:
    """Yield the rows that are worth parsing, which takes milliseconds for each.

    Thousands of series may have values such as 2031 or 43210. Below other rows, plain numbers are
    dates only if many of their steps are alike.
    """
    words = np.unique(grid.at[rows][grid.may_be_date[rows]])
    values = np.full(len(grid.words), np.nan)
    values[words] = to_numbers(grid.cells(words), "point")
    for row in rows:
        columns = np.flatnonzero(grid.may_be_date[row])
        steps = np.abs(np.diff(values[grid.at[row, columns]]))
        if np.isnan(steps).any() or grid.period[row].sum() > 1 or _is_first(grid, row, columns):
            yield row
        elif len(steps):
            # Half-years such as 201906 and 201912 take steps of two sizes by turns.
            usual = np.quantile(steps, 0.5, method="lower")
            if usual > 0 and np.mean(np.abs(steps - usual) <= 0.15 * usual) >= 0.45:
                yield row


def _is_first(grid: Grid, row: int, columns: np.ndarray) -> bool:
    """Return whether no row just above has cells in most of these columns."""
    above = grid.filled[max(row - _ROWS_ABOVE, 0) : row]
    return bool((above[:, columns].sum(axis=1) < len(columns) / 2).all())


def _row_of_dates(grid: Grid, row: int) -> Band | None:
    restated = grid.period[row] & np.maximum.accumulate(grid.date[row])
    dated = grid.may_be_date[row] | (restated & (restated.sum() > 1))
    if grid.spelled[row].sum() > dated.sum() / 2:
        dated &= grid.date[row] | grid.period[row]
    columns = np.flatnonzero(dated)
    # In x1, x2, … x2000 some names look like years.
    if (
        len(columns) < 3
        or matches(grid.cells(grid.at[row]), r"\D?\d{1,3}").sum() > len(columns) / 2
    ):
        return None
    cells = date_cells(grid, row, columns)
    is_steady = axis_frequency(cells) is not None
    if not grid.number[row, columns].all():
        return Band((row,), columns) if is_steady or _is_ordered(cells) else None

    # Plain numbers may be the values of a series that grows slowly.
    if mostly(matches(cells, r"(0\d|1[0-4]|2[2-9]|[3-9]\d)\d\d")):
        return None
    is_first = _is_first(grid, row, columns)
    if is_steady and (is_first or len(cells.unique()) > 0.9 * len(cells)):
        return Band((row,), columns)
    has_label = grid.worded[row : row + 3, : columns[0]].any()
    return Band((row,), columns) if is_first and has_label and _is_ordered(cells) else None


def _is_ordered(cells: pa.Array) -> bool:
    """Dates that keep no rhythm, such as those of censuses, still go one way."""
    cells = without_footnotes(cells, [])
    if not mostly(matches(cells, rf".*\D.*|{_YEAR}")):
        return False
    for dates in (parse_dates(cells, "dmy"), parse_dates(cells, "mdy")):
        known = ~np.isnat(dates.first)
        steps = np.diff(dates.first[known]).astype(np.int64)
        if mostly(known) and max((steps > 0).sum(), (steps < 0).sum()) > 0.9 * len(steps):
            return True
    return False


def _years_with_parts(grid: Grid) -> list[Band]:
    """Two rows: years, merged or repeated, and their quarters or months."""
    small = matches(grid.words, r"0?[1-9]|1[0-2]")[grid.at]
    is_year = grid.date & (
        grid.number | matches(grid.words, r"\D*\d{4}(\D{1,4}|[-/]\d+)?|[^年]+年")[grid.at]
    )
    named, counted = grid.period.sum(axis=1), small.sum(axis=1)
    only_years = is_year.any(axis=1) & (is_year.sum(axis=1) >= 0.8 * grid.number.sum(axis=1))
    only_parts = (named >= 3) | ((counted >= 6) & (counted >= grid.number.sum(axis=1)))
    heads = []
    for offset in (-1, -2, 1):
        rows = np.flatnonzero(only_parts)
        rows = rows[(rows + offset >= 0) & (rows + offset < len(only_years))]
        rows = rows[only_years[rows + offset]]
        check_tables(len(rows) // 4)
        for row in rows.tolist():
            parts = np.flatnonzero(grid.period[row] if named[row] >= 3 else small[row])
            years = np.flatnonzero(is_year[row + offset])
            over = years[(years >= parts[0] - 1) & (years <= parts[-1])]
            if not len(over) or len(np.unique(grid.at[row + offset, over])) > len(parts) / 1.5:
                continue
            if named[row] < 3 and not _counts_on(grid, row, parts):
                continue
            if offset == 1 and (over[0] < parts[0] or grid.may_be_date[row + 2 : row + 3].all()):
                continue  # the first year of a grid of years by months
            if offset == -2 and grid.number[row - 1].any():
                continue
            heads.append(Band((row + offset, row), np.union1d(years, parts)))
            only_parts[row] = False
    return heads


def _counts_on(grid: Grid, row: int, columns: np.ndarray) -> bool:
    numbers = as_numpy(grid.cells(grid.at[row, columns]).cast(pa.int64()))
    return mostly(np.abs(np.diff(numbers)) == 1) or mostly(np.abs(np.diff(numbers)) == 3)
