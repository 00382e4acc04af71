"""Reading the previous vintage of a series, and of its indicators."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.core.messages import listing
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.indicator import listed, read_with_indicator
from trendcycle.observed.indicator_source import is_column, place_and_column

_KEY, _INDICATOR_KEY = "previous", "previous_indicator"


@dataclass(frozen=True)
class Previous:
    dataset: Dataset
    indicator: IndicatorSet | None
    # False if today's values stand in for the previous vintage of any indicator.
    has_own_indicator: bool


def read_previous(
    source: object,
    reading: ReadOptions,
    config: Mapping[str, Any],
    current: Dataset,
    indicator: IndicatorSet | None,
) -> Previous:
    """Read what `previous` and `previous_indicator` name, with the settings of the current data."""
    place, reading = _find(config[_KEY], source, reading, current)
    old = read(place, reading)
    _check_comparable(old, current)
    if indicator is None:
        return Previous(old, None, False)
    if config[_INDICATOR_KEY] is not None:
        old, beside = _read_indicator(place, reading, config)
        if beside is None or len(beside.placed) != len(indicator.placed):
            problem = (
                f"must name one for each indicator, in order: {listing(list(indicator.placed))}"
            )
            raise SettingError(_INDICATOR_KEY, problem)
        return Previous(old, beside, True)
    with suppress(SettingError):
        # A column of the data has its own vintage beside the previous series.
        old, beside = read_with_indicator(place, reading, config["indicator"], config)
        are_columns = all(is_column(entry) for _, entry in listed(config["indicator"]))
        return Previous(old, beside, are_columns and place is not source)
    todays = {
        name: pd.Series(one.values, current.frame.index).reindex(old.frame.index)
        for name, one in zip(indicator.placed, indicator.each(), strict=True)
    }
    return Previous(*read_with_indicator(place, reading, todays), False)


def _find(
    previous: object, source: object, reading: ReadOptions, current: Dataset
) -> tuple[object, ReadOptions]:
    """Return where the previous vintage is, and the settings that read its one series."""
    place, column = previous, None
    if isinstance(previous, str | os.PathLike):
        place, column = place_and_column(previous)
    # A vintage's column may bear its date, so its name can differ from today's.
    columns = [(column,)] if column else [(current.frame.columns[0],), reading.column, None]
    reading = replace(reading, transform="log" if current.is_logged() else "none")
    place, errors = source if place is None else place, []
    for choice in columns:
        try:
            if read(place, replace(reading, column=choice)).frame.shape[1] == 1:
                return place, replace(reading, column=choice)
        except TrendcycleError as error:
            errors.append(getattr(error, "problem", str(error)))
    problem = errors[0] if errors else "it must be one series"
    if place is source and column:
        problem = f"there is no such file, and in the data: {problem}"
    problem = re.sub(r"; did you mean .*", "", problem)
    raise SettingError(_KEY, f"{problem} (name a file, FILE:COLUMN or a column of the data)")


def _read_indicator(
    place: object, reading: ReadOptions, config: Mapping[str, Any]
) -> tuple[Dataset, IndicatorSet | None]:
    try:
        return read_with_indicator(place, reading, config[_INDICATOR_KEY], config)
    except SettingError as error:
        problem = re.sub(r"\bindicator=", f"{_INDICATOR_KEY}=", error.problem)
        raise SettingError(_INDICATOR_KEY, problem) from None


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
