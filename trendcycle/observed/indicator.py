"""Reading the data together with its indicators: series that move with the cycle."""

import os
from collections.abc import Mapping, Sized
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, listing, setting
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import dates_of
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.data.options import INDICATOR_KEYS, ReadOptions
from trendcycle.data.read import read
from trendcycle.data.table import unique_names
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.observed.alignment import Indicator, IndicatorSet, by_date
from trendcycle.observed.indicator_source import (
    FORMS,
    KEY,
    as_it_stands,
    by_row,
    file_of,
    is_column,
    read_candidates,
)
from trendcycle.observed.panel_units import has_several_units, pair_by_unit, variable_name
from trendcycle.report.time_axis import is_dated


@dataclass(frozen=True)
class _Placed:
    """One indicator on the data's dates, with what there is to say about it."""

    name: str
    values: Indicator | Mapping[str, Indicator]
    # Its dates and how it was read, to follow its name in the description.
    remark: str
    # The last date of the series, if the indicator goes on after it.
    unused_after: str | None
    cautions: list[str]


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
    placed = []
    for name, entry in entries:
        reading = of_columns if is_column(entry) else own
        found = _place_entry(entry, source, options, reading, dataset)
        placed += [replace(found[0], name=name)] if name and len(found) == 1 else found
    names = unique_names([one.name for one in placed])
    placed = [replace(one, name=name) for one, name in zip(placed, names, strict=True)]
    _refuse_repeats(placed)
    return _described(dataset, placed, is_cut=options.end is not None)


def listed(indicator: object) -> list[tuple[str | None, Any]]:
    """Return each indicator with any name that it was given. A list of numbers is one series."""
    if isinstance(indicator, list | tuple | Mapping) and not indicator:
        raise SettingError(KEY, f"is empty; {FORMS}")
    if isinstance(indicator, Mapping) and all(map(_is_whole_series, indicator.values())):
        return [(str(name), entry) for name, entry in indicator.items()]
    if isinstance(indicator, list | tuple) and all(map(_is_whole_series, indicator)):
        return [(None, entry) for entry in indicator]
    return [(None, indicator)]


def _is_whole_series(item: Any) -> bool:
    """Tell a series, or its name, from one value or one dated value of a series."""
    if isinstance(item, str):
        return bool(pd.isna(pd.to_numeric(item, errors="coerce")))
    return isinstance(item, os.PathLike) or (np.iterable(item) and len(cast(Sized, item)) > 2)


def indicator_files(indicator: object) -> list[Path]:
    """Return the files that it names, which no output may replace."""
    return [path for _, entry in listed(indicator) if (path := file_of(entry))]


def _without_columns(source: object, options: ReadOptions, columns: list[str]) -> ReadOptions:
    names = read(source, as_it_stands(options, "all")).frame.columns
    found = (read_candidates(column, source, options, {})[0] for column in columns)
    taken = {name for one in found for name in one.frame.columns}
    others = [name for name in names if name not in taken]
    if not others:
        problem = "is the only series" if len(columns) == 1 else "are all the series"
        raise SettingError(KEY, f"{listing(columns)} {problem}; {FORMS}")
    must_choose = options.column is None and isinstance(source, str | os.PathLike)
    return options if must_choose and len(others) > 1 else replace(options, column=tuple(others))


def _place_entry(
    entry: object, source: object, options: ReadOptions, own: Mapping[str, Any], dataset: Dataset
) -> list[_Placed]:
    """Return the indicators that one entry names. A table may hold several, or one per unit."""
    found, how = read_candidates(entry, source, options, own, dataset)
    names = list(found.frame.columns)
    if len(names) > 1 and (pairs := pair_by_unit(dataset, found)):
        return [_place_by_unit(entry, source, found, how, dataset, pairs)]
    is_named = len(np.atleast_1d(own.get("column", []))) > 1
    is_table = not isinstance(entry, str | os.PathLike) and not found.is_panel
    if len(names) > 1 and not (is_named or is_table):
        problem = f"must be one series; choose from {listing(names, 8)}"
        raise SettingError(KEY, f"{problem}, as in {setting(f'{KEY}_column', names[0])}")
    return [_place_shared(entry, source, _only(found, name), how, dataset) for name in names]


def _only(dataset: Dataset, name: str) -> Dataset:
    return replace(dataset, frame=dataset.frame[[name]])


def _place_shared(
    entry: object, source: object, found: Dataset, how: str, dataset: Dataset
) -> _Placed:
    """Place an indicator that serves every series."""
    name, index = found.frame.columns[0], dataset.frame.index
    placed, aligned = _on_dates(entry, source, found, dataset)
    how += aligned
    shared = _shared_rows(placed, dataset)
    if not len(shared):
        spans = (f"{date_label(x, 0)} to {date_label(x, -1)}" for x in (found.frame.index, index))
        problem = "runs from {} and has no value in the sample, {}".format(*spans)
        raise SettingError(KEY, f"{brief(name)} {problem}{how}; choose another")
    if dataset.frame.shape[1] == 1 and _is_the_series(placed, dataset):
        raise SettingError(KEY, f"{brief(name)} is the series itself; choose another")
    if not is_column(entry) and (remarks := found.description.partition("; ")[2]):
        how += f" ({remarks})"
    cautions = []
    if has_several_units(dataset):
        cautions.append(
            f"The one indicator {brief(name)} is used for every unit of the panel. To give each "
            "its own, name a column or a file that has a series for each."
        )
    dates = f"{date_label(index, shared[0])} to {date_label(index, shared[-1])}"
    return _Placed(name, placed, f", {dates}{how}", _unused_after(found, placed, dataset), cautions)


def _place_by_unit(
    entry: object, source: object, found: Dataset, how: str, dataset: Dataset, pairs: dict[str, str]
) -> _Placed:
    """Place an indicator that has a series of its own for each unit of a panel."""
    name = variable_name(list(found.frame.columns))
    if dataset.frame.shape[1] == 1:
        one = _place_shared(entry, source, _only(found, *pairs.values()), how, dataset)
        return replace(one, name=name, remark=f" ({brief(one.name)}){one.remark}") if name else one
    name = name or _stem(entry)
    placed, later, n_same = {}, set(), 0
    for series, column in pairs.items():
        own, beside = _only(dataset, series), _only(found, column)
        placed[series], aligned = _on_dates(entry, source, beside, own)
        later.add(_unused_after(beside, placed[series], own))
        n_same += _is_the_series(placed[series], own)
    if n_same == len(pairs):
        raise SettingError(KEY, f"{brief(name)} is the series itself; choose another")
    cautions = []
    if lacking := [series for series in dataset.frame.columns if series not in pairs]:
        cautions.append(
            f"The indicator {brief(name)} has no series for {listing(lacking)}. Check that both "
            "sources spell the units alike."
        )
    first_series, first_column = next(iter(pairs.items()))
    remark = f", each unit's own ({brief(first_column)} for {brief(first_series)}){how}{aligned}"
    ends = sorted(filter(None, later))
    return _Placed(name, placed, remark, listing(ends) if ends else None, cautions)


def _stem(entry: object) -> str:
    return path.stem if (path := file_of(entry)) else "indicator"


def _on_dates(
    entry: object, source: object, found: Dataset, dataset: Dataset
) -> tuple[Indicator, str]:
    """Return the one series of `found` on the data's rows, and a remark on how it was put there."""
    index = dataset.frame.index
    if not isinstance(found.frame.index, pd.RangeIndex) and not isinstance(index, pd.RangeIndex):
        return by_date(found, dataset)
    rows, seasons = np.arange(len(index)), per_year(dataset.frequency or "annual")
    return Indicator(by_row(entry, found, source, dataset), rows, rows, int(seasons)), ""


def _shared_rows(placed: Indicator, dataset: Dataset) -> np.ndarray:
    return np.flatnonzero(~np.isnan(placed.values) & dataset.frame.notna().any(axis=1).to_numpy())


def _is_the_series(placed: Indicator, dataset: Dataset) -> bool:
    shared = _shared_rows(placed, dataset)
    series = dataset.frame.to_numpy()[shared, 0]
    as_read = np.exp(series / 100) if dataset.is_logged() else series
    return len(shared) > 2 and np.allclose(as_read, placed.values[shared], rtol=1e-9, atol=0)


def _unused_after(found: Dataset, placed: Indicator, dataset: Dataset) -> str | None:
    """Return the last date of the series, if the indicator has values after it."""
    index, own_index = dataset.frame.index, found.frame.dropna().index
    last = int(np.flatnonzero(dataset.frame.notna().any(axis=1))[-1])
    goes_on = not np.isnan(placed.values[last + 1 :]).all()
    if is_dated(index) and is_dated(own_index) and len(own_index):
        assert dataset.frequency
        assert found.frequency
        own_start = dates_of(own_index[-1:], found.frequency).first[0]
        goes_on |= own_start > dates_of(index, dataset.frequency).last[last]
    return date_label(index, last) if goes_on else None


def _refuse_repeats(placed: list[_Placed]) -> None:
    """Refuse an indicator that is listed twice, even in other units, as it would count double."""

    def stacked(one: _Placed) -> Array:
        each = [one.values] if isinstance(one.values, Indicator) else one.values.values()
        return np.concatenate([x.values for x in each])

    for first, second in combinations(placed, 2):
        x, y = stacked(first), stacked(second)
        if np.array_equal(np.isnan(x), np.isnan(y)) and abs(correlation(x, y)) > 1 - 1e-9:
            names = listing([first.name, second.name])
            raise SettingError(KEY, f"one series is listed twice ({names}); list each once")


def _described(
    dataset: Dataset, placed: list[_Placed], is_cut: bool
) -> tuple[Dataset, IndicatorSet]:
    """Add the indicators to the data's description. With `is_cut`, `end=` has set the last date."""
    remarks, cautions = [], []
    for number, one in enumerate(placed, 1):
        which = "the indicator" if len(placed) == 1 else f"indicator {number}"
        remark = f"{which} is {brief(one.name)}{one.remark}"
        if one.unused_after and is_cut:
            remark += ", and its later values are not used"
        elif one.unused_after:
            cautions.append(
                f"The values of the indicator {brief(one.name)} after {one.unused_after}, where "
                "the series ends, are not used. They will count once the series reaches them."
            )
        remarks.append(remark)
        cautions += one.cautions
    description = "; ".join([dataset.description, *remarks])
    indicators = IndicatorSet({one.name: one.values for one in placed}, cautions)
    return replace(dataset, description=description), indicators
