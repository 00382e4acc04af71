"""Reading the data together with its indicators: series that move with the cycle."""

import os
from collections.abc import Mapping, Sized
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, listing, setting
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.options import INDICATOR_KEYS, ReadOptions
from trendcycle.data.read import read
from trendcycle.data.table import unique_names
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.observed.alignment import Indicator, IndicatorSet
from trendcycle.observed.indicator_placing import Found, Placed, only, place_by_unit, place_shared
from trendcycle.observed.indicator_source import (
    FORMS,
    KEY,
    as_it_stands,
    file_of,
    is_column,
    read_every_unit,
    read_named,
)
from trendcycle.observed.panel_units import pair_by_unit, variable_name

_UNNAMED = "indicator"
# A correlation of growth that an indicator does not reach, and a series in other units does.
_SAME_SERIES = 0.9


def read_with_indicator(
    source: object, options: ReadOptions, indicator: object, config: Mapping[str, Any] | None = None
) -> tuple[Dataset, IndicatorSet | None]:
    """Read the data and any indicators, whose own reading settings are among those of `config`.

    Where an indicator is a column of the data, it is not also one of the series.
    """
    own = {INDICATOR_KEYS[key]: x for key, x in (config or {}).items() if key in INDICATOR_KEYS}
    own = {key: value for key, value in own.items() if value is not None}
    if indicator is None:
        for key in own:
            raise SettingError(f"{KEY}_{key}", f"must go with {KEY}=")
        return read(source, options), None
    entries = listed(indicator)
    columns = [str(entry) for _, entry in entries if is_column(entry)]
    # Beside an indicator in another file, the settings are that file's.
    of_columns = own if len(columns) == len(entries) else {}
    if columns and not of_columns and options.column in (None, ("all",)):
        options = _without_columns(source, options, columns)
    dataset = read(source, options)
    placed, given = [], []
    if by_key := _place_by_key(entries, source, options, own, dataset):
        placed, given, entries = [by_key], [None], []
    for name, entry in entries:
        reading = of_columns if is_column(entry) else own
        found = _place_entry(entry, source, options, reading, dataset)
        placed += [replace(found[0], name=name)] if name and len(found) == 1 else found
        given += [entry] if len(found) == 1 else [None] * len(found)
    names = unique_names([one.name for one in placed])
    placed = [replace(one, name=name) for one, name in zip(placed, names, strict=True)]
    _refuse_repeats(placed)
    remarks, cautions = _describe(placed, is_cut=options.end is not None)
    values = {one.name: one.values for one in placed}
    indicators = IndicatorSet(values, cautions, dict(zip(names, given, strict=True)))
    return replace(dataset, description="; ".join([dataset.description, *remarks])), indicators


def listed(indicator: object) -> list[tuple[str | None, Any]]:
    """Return each indicator with any name that it was given. A list of numbers is one series."""
    if isinstance(indicator, list | tuple | Mapping) and not indicator:
        raise SettingError(KEY, f"is empty; {FORMS}")
    if isinstance(indicator, Mapping) and _names_several(indicator):
        return [(str(name), entry) for name, entry in indicator.items()]
    if isinstance(indicator, list | tuple) and all(map(_is_whole_series, indicator)):
        return [(None, entry) for entry in indicator]
    return [(None, indicator)]


def _names_several(mapping: Mapping[Any, Any]) -> bool:
    """Tell a mapping of indicators from one of dated values, and from a table with its dates."""
    has_dates = any(is_date_name(str(name)) for name in mapping)
    return not has_dates and all(map(_is_whole_series, mapping.values()))


def _is_whole_series(item: Any) -> bool:
    """Tell a series, or its name, from one value or one dated value of a series."""
    if isinstance(item, str):
        return bool(pd.isna(pd.to_numeric(item, errors="coerce")))
    return isinstance(item, os.PathLike) or (
        isinstance(item, Sized) and np.iterable(item) and len(item) > 2
    )


def indicator_files(indicator: object) -> list[Path]:
    """Return the files that it names, which no output may replace."""
    return [path for _, entry in listed(indicator) if (path := file_of(entry))]


def _without_columns(source: object, options: ReadOptions, columns: list[str]) -> ReadOptions:
    names = read(source, as_it_stands(options, "all")).frame.columns
    taken: set[str] = set()
    for column in columns:
        in_panel = read_every_unit(column, source, options, {})
        if not (in_panel and in_panel[0].is_panel):
            in_panel = None
        taken.update((in_panel or read_named(column, source, options, {}))[0].frame.columns)
    others = [name for name in names if name not in taken]
    if not others:
        problem = "is the only series" if len(columns) == 1 else "are all the series"
        raise SettingError(KEY, f"{listing(columns)} {problem}; {FORMS}")
    must_choose = options.column is None and isinstance(source, str | os.PathLike)
    return options if must_choose and len(others) > 1 else replace(options, column=tuple(others))


def _place_by_key(
    entries: list[tuple[str | None, Any]],
    source: object,
    options: ReadOptions,
    own: Mapping[str, Any],
    dataset: Dataset,
) -> Placed | None:
    """Return the one indicator that a mapping holds, if its keys are the units of a panel."""
    by_key = {name: entry for name, entry in entries if name}
    series = list(dataset.frame.columns)
    if not by_key or not (len(series) > 1 or dataset.is_panel):
        return None
    by_series = {}
    for name, key in pair_by_unit(series, list(by_key), "").items():
        found, how = read_named(by_key[key], source, options, own)
        if found.frame.shape[1] > 1:
            raise SettingError(KEY, f"the entry for {brief(key)} must be one series")
        by_series[name] = Found(by_key[key], found, how)
    return place_by_unit(_UNNAMED, by_series, source, dataset) if by_series else None


def _place_entry(
    entry: object, source: object, options: ReadOptions, own: Mapping[str, Any], dataset: Dataset
) -> list[Placed]:
    """Return the indicators that one entry names. A table may hold several, or one per unit."""
    series = list(dataset.frame.columns)
    may_have_units = len(series) > 1 or dataset.is_panel or "/" in series[0]
    every_unit = read_every_unit(entry, source, options, own) if may_have_units else None
    if every_unit and (by_unit := _place_own_units(entry, *every_unit, source, dataset)):
        return [by_unit]
    try:
        found, how = read_named(entry, source, options, own)
    except SettingError:
        # The reader would suggest the first column, which in a table of countries is another's.
        every_unit = every_unit or read_every_unit(entry, source, options, own)
        if is_column(entry) or not every_unit or not _has_namesake(every_unit[0], dataset):
            raise
        found, how = every_unit[0], ""
    names = list(found.frame.columns)
    if len(names) > 1 and len(np.atleast_1d(own.get("column", []))) < 2:
        if len(series) > 1 and not is_column(entry):
            problem = f"has several series ({listing(names)}), and none is named as a unit of the"
            fix = "name them alike, or give a list of indicators that serve every series"
            raise SettingError(KEY, f"{problem} data ({listing(series)}); {fix}")
        if isinstance(entry, str | os.PathLike) or found.is_panel or series[0] in names:
            others = (name for name in names if name != series[0])
            guess = series[0] if _has_namesake(found, dataset) else next(others)
            problem = f"must be one series; choose from {listing(names, 8)}"
            raise SettingError(KEY, f"{problem}, as in {setting(f'{KEY}_column', guess)}")
    return [place_shared(Found(entry, only(found, name), how), source, dataset) for name in names]


def _has_namesake(found: Dataset, dataset: Dataset) -> bool:
    """Say whether a table has a column named as the one series, which is not that series."""
    name = dataset.frame.columns[0]
    if dataset.frame.shape[1] > 1 or found.frame.shape[1] < 2 or name not in found.frame:
        return False
    theirs = found.frame[name].reindex(dataset.frame.index)
    return (
        not correlation(theirs.diff().to_numpy(), dataset.frame[name].diff().to_numpy())
        > _SAME_SERIES
    )


def _place_own_units(
    entry: object, found: Dataset, word: str | None, source: object, dataset: Dataset
) -> Placed | None:
    """Return the indicator with a series for each unit, unless `found` is not a table of units."""
    series, candidates = list(dataset.frame.columns), list(found.frame.columns)
    variable = variable_name(candidates, word)
    # A word that is the whole name picks that one series.
    if len(candidates) == 1 and not (found.is_panel and variable and variable != candidates[0]):
        return None
    pairs = pair_by_unit(series, candidates, variable)
    if not pairs and variable and found.is_panel and dataset.is_panel:
        problem = f"there is no {brief(variable)} for {listing(series)}"
        raise SettingError(KEY, f"{problem}, only {listing(candidates)}; choose another")
    if not pairs:
        return None
    path = file_of(entry)
    name = variable or (path and path.stem) or getattr(entry, "name", None) or _UNNAMED
    by_series = {own: Found(entry, only(found, column), "") for own, column in pairs.items()}
    return place_by_unit(str(name), by_series, source, dataset)


def _refuse_repeats(placed: list[Placed]) -> None:
    """Refuse an indicator that is listed twice, even in other units, as it would count double."""

    def stacked(one: Placed) -> Array:
        each = [one.values] if isinstance(one.values, Indicator) else one.values.values()
        return np.concatenate([x.values for x in each])

    for first, second in combinations(placed, 2):
        x, y = stacked(first), stacked(second)
        if np.array_equal(np.isnan(x), np.isnan(y)) and abs(correlation(x, y)) > 1 - 1e-9:
            names = listing([first.name, second.name])
            raise SettingError(KEY, f"one series is listed twice ({names}); list each once")


def _describe(placed: list[Placed], is_cut: bool) -> tuple[list[str], list[str]]:
    """Return remarks for the description, and cautions. `is_cut` if `end=` set the last date."""
    remarks, cautions = [], []
    for number, one in enumerate(placed, 1):
        which = "the indicator" if len(placed) == 1 else f"indicator {number}"
        remark = f"{which} is {brief(one.name)}{one.remark}".replace(f"is {_UNNAMED}, ", "is ")
        subject = "the indicator" + ("" if one.name == _UNNAMED else f" {brief(one.name)}")
        if one.unused_after and is_cut:
            remark += ", and its later values are not used"
        elif one.unused_after:
            cautions.append(
                f"The values of {subject} after {one.unused_after}, where "
                "the series ends, are not used. They will count once the series reaches them."
            )
        remarks.append(remark)
        cautions += one.cautions
    return remarks, cautions
