"""The series that tables hold: each with its own table's dates, and a name of its own."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.messages import brief, listing
from trendcycle.data import panel
from trendcycle.data.dates.counter import (
    TimeCounter,
    counter_beside_years,
    find_counter,
    named_counter,
    stacked_units,
)
from trendcycle.data.dates.detect import date_columns, date_text, is_date_name
from trendcycle.data.dates.spell_out import axis_frequency
from trendcycle.data.dates.undated import refuse_dates_as_names, row_counters
from trendcycle.data.fold import fold, is_total
from trendcycle.data.numbers import numeric_columns, to_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers.limits import check_shape
from trendcycle.data.table import Labels, Table, unique_names

_COUNTERS = {"column1", "rownames", "unnamed: 0", "row", "line", "#"}


@dataclass(eq=False)
class Source:
    """A table, with what has been found out about it."""

    table: Table
    notes: list[str]
    dates: pa.Array | None = None  # the text of each row's date
    counter: TimeCounter | None = None  # what times the rows in place of dates
    time_columns: list[str] = field(default_factory=list)  # those that hold either
    year_end: int = 12
    numeric: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # columns that are neither dates nor numbers
    keys: list[str] = field(default_factory=list)  # those that tell a panel's series apart
    trim: bool = False  # whether its layout has cells for dates before and after its series
    # Raised only if one of its series is read, since other tables may be sound.
    problem: TrendcycleError | None = None

    @cached_property
    def frequency(self) -> str | None:
        return None if self.dates is None else axis_frequency(self.dates.unique())


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    source: Source
    column: str
    rows: np.ndarray  # positions in the table
    labels: Labels
    group: str | None = None
    # Codes, and the single columns of a grid, are read only when they are named.
    hidden: bool = False


def catalogue(tables: list[Table], options: ReadOptions) -> list[Series]:
    found = [_series_of(table, _own_options(table, tables, options)) for table in tables]
    if not any(found):
        texts = [name for table in tables for name in table.columns]
        raise DataError(
            f"found no column of numbers beside the dates (there are {listing(texts)}); "
            "each series needs one"
        )
    found = [series for series in found if series]
    check_shape(1, sum(map(len, found)))
    return found[0] if len(found) == 1 else _named_apart(found)


def _own_options(table: Table, tables: list[Table], options: ReadOptions) -> ReadOptions:
    """Of several tables, those without the column that a setting names ignore the setting."""

    def has(one: Table, words: tuple[str, ...]) -> bool:
        return {word.casefold() for word in words} <= {name.casefold() for name in one.columns}

    def is_for_another(words: tuple[str, ...] | None) -> bool:
        if not words or has(table, words):
            return False
        return table.turned or any(has(other, words) for other in tables)

    if is_for_another(options.date_column) and options.date_column != ("none",):
        options = replace(options, date_column=None)
    if table.is_undated and options.date_column is None:
        options = replace(options, date_column=("none",))
    if is_for_another(options.group):
        options = replace(options, group=None)
    return options


def _series_of(table: Table, options: ReadOptions) -> list[Series]:
    if not len(table.rows):
        raise DataError("there are no rows")
    source = Source(table, list(table.notes), trim=table.turned)
    taken: list[str] = list(table.date_columns)
    dated: list[str] = []
    source.keys = panel.named_keys(table, options.group or ())
    try:
        dated = date_columns(table, options, source.notes, source.keys)
        if options.date_column and len(dated) == 1 and not table.turned:
            source.counter = named_counter(table, dated[0], source.keys)
        elif not dated and options.date_column is None:
            refuse_dates_as_names(table, numeric_columns(table, list(table.columns)))
            source.keys = source.keys or stacked_units(table)
            source.counter = find_counter(table, source.keys, options)
        elif len(dated) == 1 and options.date_column is None:
            source.counter = counter_beside_years(table, dated[0], source.keys)
        if source.counter:
            dated, taken, source.keys = [], [source.counter.name, *dated], source.counter.keys
            source.notes.append(f"took {brief(taken[0])} for a count of the periods")
        elif dated:
            taken = dated
            source.dates = date_text(table, dated, options, source.notes)
            source.year_end = table.year_ends.get(dated[0], 12)
        elif options.date_column is None:
            taken = row_counters(table, source.notes)
    except (DataError, SettingError) as error:
        source.problem = error
    source.time_columns = taken
    rest = [name for name in table.columns if name not in taken and name not in source.keys]
    source.numeric = numeric_columns(table, rest)
    if source.problem and not source.numeric:
        raise source.problem
    if table.faults and not source.numeric:
        row = min(table.faults)
        raise DataError(f"row {row} {table.faults[row]}")
    numeric = set(source.numeric)
    source.texts = [name for name in rest if name not in numeric]

    folded = None
    if len(dated) == 1 and table.index is None and len(source.numeric) > 1:
        folded = fold(table, dated[0], source.numeric)
    if source.dates is not None and not source.keys:
        source.keys = panel.find_keys(table, rest, source.dates, source.numeric)
        source.numeric = [name for name in source.numeric if name not in source.keys]
        source.texts = [name for name in source.texts if name not in source.keys]
    series = _list_series(source)
    if folded is None:
        return series
    grid = _series_of(folded[0], options)
    totals = {n for n in source.numeric if n not in folded[1] and is_total(table, n)}
    if options.frequency == "annual" and totals:
        return [replace(one, hidden=one.column not in totals) for one in series]
    for one in grid:
        one.source.trim = True
    return grid + [replace(one, hidden=True) for one in series]


def _list_series(source: Source) -> list[Series]:
    """One per numeric column; in a long panel, one per numeric column and group."""
    table, columns = source.table, source.numeric
    hidden = _counters(source)
    if not source.keys:
        rows = np.arange(len(table.rows))
        return [Series(n, source, n, rows, table.labels_of(n), None, n in hidden) for n in columns]
    groups = panel.groups(table, source.keys)
    check_shape(1, len(groups) * len(columns))
    constant = panel.constant_columns(table, [*columns, *source.texts], groups)
    if not {*columns} <= {*constant, *hidden}:
        hidden |= constant
    labels = panel.labels(
        table, [*source.keys, *(n for n in source.texts if n in constant)], groups
    )
    pairs = [(column, group) for column in columns for group in groups]
    # A counter such as qdate is a column of numbers too, so the series are named as beside one.
    counter = source.counter.name if source.counter else None
    is_beside = counter in table.columns and not is_date_name(str(counter))
    is_alone = len(columns) == 1 and not is_beside
    names = unique_names([g if is_alone else f"{c}/{g}" for c, g in pairs])
    return [
        Series(name, source, c, groups[g], Labels((*labels[g], c)), g, c in hidden)
        for name, (c, g) in zip(names, pairs, strict=True)
    ]


def _counters(source: Source) -> set[str]:
    """Beside dates and another series, a column that numbers the rows."""
    table = source.table
    if table.index is not None or source.dates is None or len(source.numeric) < 2:
        return set()
    name = source.numeric[0]
    if name.lower() not in _COUNTERS:
        return set()
    numbers = to_numbers(table.text(name), "point")
    return {name} if (np.diff(numbers[np.isfinite(numbers)]) == 1).all() else set()


def _named_apart(found: list[list[Series]]) -> list[Series]:
    """A name that several tables have stays with the first, if only that has its frequency."""
    owners = defaultdict(list)
    for series in found:
        for one in series:
            owners[one.name].append(one.source)
    titles = [series[0].source.table.title for series in found]
    counts = Counter(titles)
    named = []
    for number, (series, title) in enumerate(zip(found, titles, strict=True), 1):
        prefix = title if title and counts[title] == 1 else f"table{number}"
        note = f"table {number} of {len(found)}" + (f" ({brief(title)})" if title else "")
        for source in {one.source for one in series}:
            source.notes.insert(0, note)
        for one in series:
            first, *others = owners[one.name]
            keeps = one.source is first and all(o.frequency != first.frequency for o in others)
            labels = Labels(
                (*one.labels.own, one.name), (*filter(None, [title]), *one.labels.inherited)
            )
            name = one.name if keeps else f"{prefix}/{one.name}"
            named.append(replace(one, name=name, labels=labels))
    return named
