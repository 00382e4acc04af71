"""From the chosen series of one table to their values on one regular index."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.messages import brief, counted, listing
from trendcycle.data.catalogue import Series, Source
from trendcycle.data.dates.bounds import in_sample, rows_covered, with_year_end
from trendcycle.data.dates.calendar import label
from trendcycle.data.dates.counter import place_by_counter
from trendcycle.data.dates.parse import Order
from trendcycle.data.dates.place import DateCells, place
from trendcycle.data.numbers import empty_rows, has_numbers, read_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers.limits import check_shape


@dataclass(frozen=True)
class Assembly:
    frame: pd.DataFrame  # from start to end; undated data have a RangeIndex
    frequency: str | None
    order: Order | None
    positions: np.ndarray  # of each row of the table in the frame; -1 if it is not there

    def positions_in(self, index: pd.Index) -> np.ndarray:
        """Return `positions` for an index from which dates, such as holidays, were left out."""
        return np.append(index.get_indexer(self.frame.index), -1)[self.positions]


def assemble(series: list[Series], options: ReadOptions, notes: list[str]) -> Assembly:
    """Series of several tables go on one index, which takes one frequency."""
    by_source: dict[Source, list[Series]] = {}
    for one in series:
        by_source.setdefault(one.source, []).append(one)
    parts = [_assemble(source, own, options, notes) for source, own in by_source.items()]
    if len(parts) > 2:
        # Where each of many tables stands would drown the other notes.
        places = {
            n
            for source in list(by_source)[1:]
            for n in (source.notes[:1] + list(source.table.notes))
        }
        notes[:] = [note for note in notes if note not in places] + [f"read {len(parts):,} tables"]
    first = parts[0]
    if len(parts) == 1:
        return first
    index = first.frame.index
    for part in parts[1:]:
        other = part.frame.index
        if (part.frequency, other.dtype) != (first.frequency, index.dtype) or (
            not isinstance(index, pd.PeriodIndex) and not index.equals(other)
        ):
            names = [brief(one.frame.columns[0]) for one in (first, part)]
            raise SettingError(
                "column", f"{' and '.join(names)} have different dates; read them one at a time"
            )
    frame = pd.concat([part.frame for part in parts], axis="columns")
    if isinstance(index, pd.PeriodIndex):
        frame = frame.reindex(pd.period_range(frame.index.min(), frame.index.max(), name="date"))
    return Assembly(frame[[one.name for one in series]], first.frequency, first.order, np.empty(0))


def _assemble(
    source: Source, series: list[Series], options: ReadOptions, notes: list[str]
) -> Assembly:
    if source.problem:
        raise source.problem
    table = source.table
    notes += source.notes
    if source.keys and not options.group:
        notes.append(f"told the series apart by {listing(source.keys)}")
    groups = np.full(len(table.rows), -1)
    for number, one in enumerate({one.group: one for one in series}.values()):
        groups[one.rows] = number
    empty = empty_rows(table)
    if source.counter:
        found = _counted(source, series, empty, options, notes)
    elif source.dates is None:
        if empty.any():
            first = table.rows[empty.argmax()]
            notes.append(f"took {counted(empty.sum(), 'empty row')} for missing (first {first})")
        found = _undated(source, series, options, notes)
    else:
        if empty.any():
            notes.append(f"skipped {counted(empty.sum(), 'empty row')}")
        groups[empty] = -1
        found = _dated(source, series, groups, options, notes)
    return _filled(source, series, found, options, notes)


def _counted(
    source: Source, series: list[Series], empty: np.ndarray, options: ReadOptions, notes: list[str]
) -> Assembly:
    assert source.counter
    units = {one.group: one.rows[~empty[one.rows]] for one in series}.values()
    index, positions = place_by_counter(source.table, source.counter, units)
    if absent := len(index) - len(np.unique(positions[positions >= 0])):
        notes.append(f"inserted {counted(absent, 'absent period')}")
    return Assembly(pd.DataFrame(index=index), options.frequency, None, positions)


def _undated(
    source: Source, series: list[Series], options: ReadOptions, notes: list[str]
) -> Assembly:
    positions = np.full(len(source.table.rows), -1)
    for one in series:
        positions[one.rows] = np.arange(len(one.rows))
    if len({one.group for one in series}) > 1:
        notes.append("found no dates or counter, so started each series at its own first row")
    given = source.table.index
    index = pd.RangeIndex(1, positions.max() + 2)
    if given is not None and not source.keys:
        index = _counting_index(given, notes)
    return Assembly(pd.DataFrame(index=index), options.frequency, None, positions)


def _counting_index(index: pd.Index, notes: list[str]) -> pd.RangeIndex:
    """The caller's integers where they count the rows, so that start= and end= mean them."""
    if index.dtype.kind == "i" and index.nlevels == 1 and not index.hasnans:
        first, steps = int(index[0]), np.unique(np.diff(index.to_numpy(np.int64)))
        step = int(steps[0]) if len(steps) else 1
        if len(steps) <= 1 and step > 0:
            return pd.RangeIndex(first, first + step * len(index), step)
        notes.append("the index does not count up evenly; took the rows as they stand")
    return pd.RangeIndex(len(index))


def _dated(
    source: Source, series: list[Series], groups: np.ndarray, options: ReadOptions, notes: list[str]
) -> Assembly:
    """What is wrong with the dates may lie outside the sample, and then it does not matter."""
    assert source.dates is not None
    rows = np.flatnonzero(groups >= 0)
    if not len(rows):
        raise DataError("the chosen series have no rows with a date")
    try:
        return _placed(source, series, rows, groups, options, notes)
    except TrendcycleError:
        if options.start is None and options.end is None:
            raise
        inside = rows[in_sample(source.dates.take(rows), groups[rows], options, source.year_end)]
        if len(inside) in (0, len(rows)):
            raise
    notes.append(
        f"left out {counted(len(rows) - len(inside), source.table.line)} outside the sample"
    )
    return _placed(source, series, inside, groups, options, notes)


def _placed(
    source: Source,
    series: list[Series],
    rows: np.ndarray,
    groups: np.ndarray,
    options: ReadOptions,
    notes: list[str],
) -> Assembly:
    assert source.dates is not None
    table = source.table

    def has_values() -> np.ndarray:
        stated = has_numbers(table, list({one.column for one in series}))
        return np.logical_or.reduce(list(stated.values()))[rows]

    dates = DateCells(source.dates.take(rows), lambda i: table.where(rows[i]), has_values)
    placed = place(dates, options)
    first, last = placed.numbers.min(), placed.numbers.max()
    check_shape(last - first + 1, 1)
    index = with_year_end(placed.calendar.index(np.arange(first, last + 1)), source.year_end)
    rows, places = rows[placed.kept], placed.numbers - first

    by_group = np.argsort(groups[rows], kind="stable")
    backwards = np.diff(places[by_group])[np.diff(groups[rows][by_group]) == 0] < 0
    repeated = pd.Index(groups[rows] * len(index) + places).duplicated()
    if repeated.any():
        i = repeated.argmax()
        one, other = table.rows[rows[(places == places[i]) & (groups[rows] == groups[rows[i]])][:2]]
        fix = "remove one, or name what tells them apart with group="
        if table.turned:
            fix = "remove one"
        elif placed.calendar.frequency.endswith("daily") and repeated.mean() > 0.4:
            fix = "for several values a day, take the rows as they stand with date_column=none"
            if backwards.any() or source.keys:
                fix = "keep one value a day"
        raise DataError(
            f"{table.line}s {one} and {other} are both dated {label(index, places[i])}; {fix}"
        )
    notes += placed.notes
    if backwards.any():
        how = "reversed the newest-first" if backwards.all() else "sorted the"
        notes.append(f"{how} {table.line}s")
    absent = np.flatnonzero(np.bincount(places) == 0)
    if len(absent) and options.holidays == "missing":
        notes.append(
            f"inserted {counted(len(absent), 'absent date')} (first {label(index, absent[0])})"
        )
    positions = np.full(len(table.rows), -1)
    positions[rows] = places
    return Assembly(pd.DataFrame(index=index), placed.calendar.frequency, placed.order, positions)


def _filled(
    source: Source, series: list[Series], found: Assembly, options: ReadOptions, notes: list[str]
) -> Assembly:
    """The values from start to end. Cells outside the sample may hold anything."""
    start, stop = _sample(found, options)
    check_shape(stop - start, len(series))
    rows = np.flatnonzero(found.positions >= 0)
    table = source.table if len(rows) == len(found.positions) else source.table.take(rows)
    inside = (found.positions >= start) & (found.positions < stop)
    positions = np.where(inside, found.positions - start, -1)
    if table.faults:
        for row in source.table.rows[inside].tolist():
            if row in table.faults:
                raise DataError(f"row {row} {table.faults[row]}")

    needed: dict[str, np.ndarray] = {}
    place_in_table = np.cumsum(found.positions >= 0) - 1
    for one in series:
        mask = needed.setdefault(one.column, np.zeros(len(rows), bool))
        mask[place_in_table[one.rows[inside[one.rows]]]] = True
    numbers = read_numbers(table, needed, source.numeric, options.decimal, notes)
    values = np.full((stop - start, len(series)), np.nan)
    for j, one in enumerate(series):
        own = one.rows[inside[one.rows]]
        values[positions[own], j] = numbers[one.column][place_in_table[own]]
    frame = pd.DataFrame(values, found.frame.index[start:stop], [one.name for one in series])
    stated = np.flatnonzero(~np.isnan(values).all(axis=1))
    if source.trim and len(stated):
        frame = frame.iloc[stated[0] : stated[-1] + 1]
    return Assembly(frame, found.frequency, found.order, positions)


def _sample(found: Assembly, options: ReadOptions) -> tuple[int, int]:
    index = found.frame.index
    start, stop = 0, len(index)
    if options.start is not None:
        start = rows_covered(index, found.frequency, found.order, options.start, "start")[0]
    if options.end is not None:
        stop = rows_covered(index, found.frequency, found.order, options.end, "end")[1]
    if start >= stop:
        raise SettingError(
            "start" if start else "end",
            f"the sample is empty; the data run from {label(index, 0)} to {label(index, -1)}",
        )
    return start, stop
