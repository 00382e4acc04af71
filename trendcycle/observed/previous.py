"""Reading the previous vintage of a series, and of its indicators."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.core.messages import listing
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.indicator import read_with_indicator
from trendcycle.observed.indicator_source import is_column, place_and_column

_KEY, _INDICATOR_KEY = "previous", "previous_indicator"
_FORMS = "name a file, FILE:COLUMN, FILE:SHEET or a column of the data"


@dataclass(frozen=True)
class Previous:
    dataset: Dataset
    indicator: IndicatorSet | None
    # The indicators for whose previous vintage today's values stand in.
    stand_ins: list[str]


def read_previous(
    source: object,
    reading: ReadOptions,
    config: Mapping[str, Any],
    current: Dataset,
    indicator: IndicatorSet | None,
) -> Previous:
    """Read what `previous` and `previous_indicator` name, with the settings of the current data."""
    old, place, reading = _find(config[_KEY], source, reading, current)
    _check_comparable(old, current)
    if indicator is None:
        return Previous(old, None, [])
    if config[_INDICATOR_KEY] is not None:
        return _with_given_indicators(place, reading, config, list(indicator.placed))
    placed, stand_ins = {}, []
    for (name, entry), today in zip(indicator.entries.items(), indicator.each(), strict=True):
        beside = _try_to_read(place, reading, entry, config)
        # Only a column in another file has a vintage of its own.
        if beside is None or not is_column(entry) or place is source:
            stand_ins.append(name)
        if beside is None:
            values = pd.Series(today.values, current.frame.index).reindex(old.frame.index)
            beside = read_with_indicator(place, reading, values)[1]
        assert beside is not None
        placed[name] = next(beside.each())
    if own := [name for name in placed if name not in stand_ins]:
        old = replace(old, description=f"{old.description}; with its own {listing(own)}")
    return Previous(old, IndicatorSet(placed), stand_ins)


def _try_to_read(
    place: object, reading: ReadOptions, entry: object, config: Mapping[str, Any]
) -> IndicatorSet | None:
    """Return what names today's indicator on the previous vintage's dates, if it is there."""
    if entry is not None:
        own_settings = None if is_column(entry) else config
        with suppress(SettingError):
            return read_with_indicator(place, reading, entry, own_settings)[1]
    return None


def _with_given_indicators(
    place: object, reading: ReadOptions, config: Mapping[str, Any], names: list[str]
) -> Previous:
    """Pair the previous indicators with today's: by name if the names agree, and else in order."""
    try:
        old, beside = read_with_indicator(place, reading, config[_INDICATOR_KEY], config)
    except SettingError as error:
        problem = re.sub(r"\bindicator=", f"{_INDICATOR_KEY}=", error.problem)
        problem = problem.replace("a column of the data", "a column of the previous vintage's file")
        raise SettingError(_INDICATOR_KEY, problem) from None
    assert beside is not None
    if len(beside.placed) != len(names):
        problem = f"must name one for each indicator, in order: {listing(names)}"
        raise SettingError(_INDICATOR_KEY, problem)
    order = names if set(names) == set(beside.placed) else list(beside.placed)
    placed = {name: beside.placed[own] for name, own in zip(names, order, strict=True)}
    return Previous(old, IndicatorSet(placed), [])


def _find(
    previous: object, source: object, reading: ReadOptions, current: Dataset
) -> tuple[Dataset, object, ReadOptions]:
    """Return the previous vintage's one series, where it is, and the settings that read it."""
    place, word = previous, None
    if isinstance(previous, str | int | os.PathLike):
        place, word = place_and_column(str(previous) if isinstance(previous, int) else previous)
    if place is None and not word:
        raise SettingError(_KEY, f"is empty; {_FORMS}")
    has_sheets = isinstance(place, str) and ".xls" in Path(place).suffix.lower()
    place = source if place is None else place
    reading = replace(reading, transform="log" if current.is_logged() else "none")
    same_name = replace(reading, column=(current.frame.columns[0],))
    if word:
        ways = [replace(reading, column=(word,))]
        ways += [replace(same_name, sheet=word)] if has_sheets else []
    else:
        ways = [same_name, reading]
        # A table with one series of another name may hold another country, unless it has no names.
        if not isinstance(place, str | os.PathLike) and len(getattr(place, "columns", ())) < 2:
            ways.append(replace(reading, column=None))
    problems = []
    for way in ways:
        try:
            if (old := read(place, way)).frame.shape[1] == 1:
                return old, place, way
        except TrendcycleError as error:
            problems.append(getattr(error, "problem", str(error)))
    problem = re.sub(r"; did you mean .*", "", problems[0]) if problems else "it must be one series"
    if place is source and word:
        problem = f"there is no such file, and in the data: {problem}"
    raise SettingError(_KEY, f"{problem} ({_FORMS})")


def _check_comparable(old: Dataset, current: Dataset) -> None:
    then, now = (one.frame.dropna().index for one in (old, current))
    if _calendar(old) != _calendar(current):
        problem = f"is {_calendar(old)} and the current vintage is {_calendar(current)}"
        raise SettingError(_KEY, f"{problem}; give two vintages of one series")
    if then[-1] > now[-1]:
        ends = f"ends at {date_label(then, -1)}, after the current vintage's {date_label(now, -1)}"
        raise SettingError(_KEY, f"{ends}; give the newer one first, and the older as previous=")
    if not then.isin(now).any():
        dates = f"{date_label(then, 0)} to {date_label(then, -1)}"
        raise SettingError(_KEY, f"runs from {dates}, and shares no date with the current vintage")


def _calendar(dataset: Dataset) -> str:
    index = dataset.frame.index
    if isinstance(index, pd.RangeIndex):
        return "undated"
    year_end = index.freqstr.partition("-")[2] if isinstance(index, pd.PeriodIndex) else ""
    fiscal = f", with years that end in {year_end.title()}" if year_end not in ("", "DEC") else ""
    return f"{dataset.frequency}{fiscal}"
