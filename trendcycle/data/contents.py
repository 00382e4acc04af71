"""What a file holds: every series with its span, and which of them `read` would refuse."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from trendcycle.core.errors import TrendcycleError
from trendcycle.core.frequency import PER_YEAR
from trendcycle.core.messages import find_name
from trendcycle.data.assemble import assemble
from trendcycle.data.catalogue import Series, Source, catalogue
from trendcycle.data.dates.bounds import likeliest_reading, with_year_end
from trendcycle.data.dates.calendar import calendar_of, label, stated_frequency, usual_frequency
from trendcycle.data.numbers import has_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import load_source, naming
from trendcycle.data.readers import formats
from trendcycle.data.readers.sheets import most_telling
from trendcycle.data.suggest import best_series
from trendcycle.data.text import tidy

_MOST_TRIALS = 60


@dataclass(frozen=True, eq=False)
class Entry:
    """A series at one frequency; a file that stacks years and quarters has an entry for each."""

    sheet: str  # empty if the file has only one
    name: str
    labels: tuple[str, ...]
    group: tuple[str, ...]  # the columns that tell a panel's series apart
    frequency: str
    first: str
    last: str
    count: int
    series: Series = field(repr=False)
    # Whether the file has the series at other frequencies too.
    is_stacked: bool = False

    def reading(self, options: ReadOptions) -> ReadOptions:
        """Return the settings that read this series, given those that listed it."""
        return replace(
            options,
            column=(self.name,),
            sheet=self.sheet or options.sheet,
            group=self.group or None,
            frequency=self.frequency if self.is_stacked else options.frequency,
        )

    def mentions(self, words: list[str]) -> bool:
        text = " ".join([self.name, *self.labels]).casefold()
        return all(tidy(word).casefold() in text for word in words)


def contents(source: str, options: ReadOptions) -> list[Entry]:
    """Of every sheet, unless one is named; those without dates only if none has any."""
    with naming(source, options):
        pages = formats.pages_of(load_source(source, []), options)
        names = list(pages)
        if options.sheet is not None:
            names = [find_name(tidy(options.sheet), names, "sheet")]
        found, faults = {}, []
        for name in names:
            try:
                found[name] = catalogue(pages[name]([]), options)
            except TrendcycleError as error:
                faults.append(error)
        if not found:
            raise most_telling(faults)
    dated = {name: own for name, own in found.items() if any(one.source.frequency for one in own)}
    return [
        entry
        for name, own in (dated or found).items()
        for entry in _entries(name if len(pages) > 1 else "", own, options)
    ]


def _entries(sheet: str, series: list[Series], options: ReadOptions) -> Iterator[Entry]:
    spans = {source: _Spans(source, options) for source in {one.source for one in series}}
    for one in series:
        if one.hidden:
            continue
        in_name = {one.name, one.source.table.heading(one.name), *one.name.split("/")}
        labels = tuple(word for word in dict.fromkeys(one.labels.words) if word not in in_name)
        own = list(spans[one.source].of(one))
        for span in own:
            is_stacked = len(own) > 1 and span[0] in PER_YEAR
            yield Entry(sheet, one.name, labels, tuple(one.source.keys), *span, one, is_stacked)


def refusals(entries: list[Entry], options: ReadOptions) -> dict[Entry, TrendcycleError]:
    """Return the error that reading an entry gives, for those that give one.

    A table's series are tried together, and then by halves. After `_MOST_TRIALS` readings, any
    that are still in doubt get the error of the set that they were in.
    """
    tables = defaultdict(list)
    for entry in entries:
        tables[entry.series.source, entry.is_stacked and entry.frequency].append(entry)
    found: dict[Entry, TrendcycleError] = {}
    pending, trials = deque(tables.values()), 0
    while pending:
        some = pending.popleft()
        try:
            assemble([entry.series for entry in some], some[0].reading(options), [])
        except TrendcycleError as error:
            trials += 1
            if len(some) == 1 or some[0].series.source.problem or trials > _MOST_TRIALS:
                found |= dict.fromkeys(some, error)
            else:
                pending += [some[: len(some) // 2], some[len(some) // 2 :]]
    return found


def best_entry(entries: list[Entry], options: ReadOptions) -> Entry:
    """Return the entry to suggest, by the rule by which `read` suggests a series."""
    longest = max(entries, key=lambda entry: (entry.frequency != "irregular", entry.count))
    alike = {
        entry.series: entry
        for entry in entries
        if (entry.sheet, entry.frequency) == (longest.sheet, longest.frequency)
    }
    return alike[best_series(list(alike), longest.reading(options))]


class _Spans:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.stated = has_numbers(source.table, source.numeric)
        self.year_end, self.counter = source.year_end, source.counter
        self.dates = None if source.dates is None else likeliest_reading(source.dates, options)[1]

    def of(self, one: Series) -> Iterator[tuple[str, str, str, int]]:
        """Frequency, first and last date, and number of values."""
        places = np.flatnonzero(self.stated[one.column][one.rows])
        if self.dates is None:
            times = self.counter.values[one.rows[places]] if self.counter else places + 1.0
            times = times[~np.isnan(times)]
            first, last = (f"{end(times):.0f}" if len(times) else "" for end in (np.min, np.max))
            yield "undated", first, last, len(places)
            return
        dates = self.dates.take(one.rows[places])
        known = ~np.isnat(dates.first)
        if not known.any():
            yield "", "", "", 0
        for months in np.unique(dates.months[known]).tolist():
            days = np.unique(dates.first[known & (dates.months == months)])
            frequency = usual_frequency(days, months)
            calendar = calendar_of(frequency or stated_frequency(months), days)
            ends = with_year_end(calendar.index(calendar.numbers(days[[0, -1]])), self.year_end)
            yield frequency or "irregular", label(ends, 0), label(ends, 1), len(days)
