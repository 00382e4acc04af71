"""Finding and reading an indicator: a series that moves with the cycle, such as unemployment."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, counted, listing, setting
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.data.options import INDICATOR_KEYS, ReadOptions
from trendcycle.data.read import read
from trendcycle.observed.alignment import Indicator, by_date

_KEY = "indicator"
_FORMS = "name a column of the data, a file, FILE:COLUMN or fred:ID"
# A reading setting in a message, unless it belongs to a command that the message suggests.
_SETTING = re.compile(rf"trendcycle series .*|\b({'|'.join(INDICATOR_KEYS.values())})=")


def read_with_indicator(
    source: object, options: ReadOptions, indicator: object, config: Mapping[str, Any] | None = None
) -> tuple[Dataset, Indicator | None]:
    """Read the data and any indicator, whose own reading settings are among those of `config`.

    Where the indicator is a column of the data, it is not also one of the series.
    """
    own = {INDICATOR_KEYS[key]: x for key, x in (config or {}).items() if key in INDICATOR_KEYS}
    own = {key: value for key, value in own.items() if value is not None}
    if indicator is None:
        for key in own:
            raise SettingError(f"{_KEY}_{key}", f"must go with {_KEY}=")
        return read(source, options), None
    if _is_column(indicator) and not own and options.column in (None, ("all",)):
        options = _without_column(source, options, str(indicator))
    dataset = read(source, options)
    found, how = _read(indicator, source, options, own)
    name, index = brief(found.frame.columns[0]), dataset.frame.index
    if isinstance(found.frame.index, pd.RangeIndex) or isinstance(index, pd.RangeIndex):
        rows, seasons = np.arange(len(index)), per_year(dataset.frequency or "annual")
        placed = Indicator(_by_row(indicator, found, source, dataset), rows, rows, int(seasons))
    else:
        placed, aligned = by_date(found, dataset)
        how += aligned
    shared = np.flatnonzero(~np.isnan(placed.values) & dataset.frame.notna().any(axis=1).to_numpy())
    if not len(shared):
        spans = (f"{date_label(x, 0)} to {date_label(x, -1)}" for x in (found.frame.index, index))
        problem = "runs from {} and has no value in the sample, {}".format(*spans)
        raise SettingError(_KEY, f"{name} {problem}{how}; choose another")
    if dataset.frame.shape[1] == 1 and len(shared) > 2:
        series, values = dataset.frame.to_numpy()[shared, 0], placed[shared]
        as_read = np.exp(series / 100) if dataset.is_logged() else series
        if np.allclose(as_read, values, rtol=1e-9, atol=0):
            raise SettingError(_KEY, f"{name} is the series itself; choose another")
    if not _is_column(indicator) and (remarks := found.description.partition("; ")[2]):
        how += f" ({remarks})"
    dates = f"{date_label(index, shared[0])} to {date_label(index, shared[-1])}"
    description = f"{dataset.description}; the indicator is {name}, {dates}{how}"
    return replace(dataset, description=description), placed


def indicator_file(indicator: object) -> Path | None:
    """The file that it names, which no output may replace."""
    if isinstance(indicator, str | os.PathLike):
        path = Path(_place_and_column(indicator)[0] or "").expanduser()
        return path if _is_file(path) else None
    return None


def _is_file(name: str | Path) -> bool:
    return os.path.isfile(os.path.expanduser(name))  # noqa: PTH111, PTH113


def _place_and_column(indicator: str | os.PathLike[str]) -> tuple[str | None, str | None]:
    """No place means the data's own."""
    text = os.fspath(indicator)
    if not isinstance(indicator, str) or text.lower().startswith("fred:") or _is_file(text):
        return text, None
    for colon in (i for i, letter in enumerate(text) if letter == ":"):
        if _is_file(text[:colon]) or text[:colon] == "example:macrodata":
            return text[:colon], text[colon + 1 :]
    return None, text


def _is_column(indicator: object) -> bool:
    if isinstance(indicator, str):
        return _place_and_column(indicator)[0] is None
    return isinstance(indicator, int)


def _as_it_stands(options: ReadOptions, column: str) -> ReadOptions:
    whole = replace(options, column=(column,), transform="none", start=None, end=None)
    return replace(whole, resample=None, aggregate="mean")


def _without_column(source: object, options: ReadOptions, column: str) -> ReadOptions:
    names = read(source, _as_it_stands(options, "all")).frame.columns
    taken = _read(column, source, options, {})[0].frame.columns
    others = [name for name in names if name not in taken]
    if not others:
        raise SettingError(_KEY, f"{brief(column)} is the only series; {_FORMS}")
    must_choose = options.column is None and isinstance(source, str | os.PathLike)
    return options if must_choose and len(others) > 1 else replace(options, column=tuple(others))


def _read(
    indicator: object, source: object, options: ReadOptions, own: Mapping[str, Any]
) -> tuple[Dataset, str]:
    """Return the indicator's one series, and a remark if it took the data's settings."""
    place: object = indicator
    column = None
    if isinstance(indicator, str | os.PathLike):
        place, column = _place_and_column(indicator)
    elif isinstance(indicator, int):
        place, column = None, str(indicator)
    try:
        if place is None and not own:
            found, remark = read(source, _as_it_stands(options, str(column))), ""
        else:
            reading = ReadOptions.from_config({"column": column, **own})
            found, remark = _read_elsewhere(place, source, reading, options)
    except (SettingError, DataError) as error:
        if place is None and not own:
            problem = getattr(error, "problem", str(error)).replace("column=", f"{_KEY}=")
            raise SettingError(_KEY, f"{problem} ({_FORMS})") from None
        key = f"{_KEY}_{error.key}" if isinstance(error, SettingError) else _KEY
        problem = re.sub(",? or column=all", "", getattr(error, "problem", str(error)))
        problem = _SETTING.sub(lambda m: f"{_KEY}_{m[0]}" if m[1] else m[0], problem)
        raise SettingError(key, problem if place is not None else f"{problem} ({_FORMS})") from None
    if len(names := list(found.frame.columns)) > 1:
        problem = f"must be one series; choose from {listing(names, 8)}"
        raise SettingError(_KEY, f"{problem}, as in {setting(f'{_KEY}_column', names[0])}")
    return found, remark


def _read_elsewhere(
    place: object, source: object, own: ReadOptions, data: ReadOptions
) -> tuple[Dataset, str]:
    """Read an indicator by its own settings. The data's serve only if it cannot do without."""
    # In the data's own file, their sheet holds the series itself.
    is_file = isinstance(source, str | os.PathLike)
    is_same = is_file and indicator_file(source) == indicator_file(place)
    taken = data.sheet if is_same else None
    try:
        return read(source if place is None else place, own, taken), ""
    except TrendcycleError:
        if own == ReadOptions(column=own.column) and (own.column or not is_same):
            column = own.column[0] if own.column else "all"
            spelling = {key: getattr(data, key) for key in ("date_order", "decimal", "encoding")}
            for borrowed in (ReadOptions((column,), **spelling), _as_it_stands(data, column)):
                with suppress(TrendcycleError):
                    if not str(place).lower().startswith("fred:"):
                        found = read(place, borrowed)
                        if found.frame.shape[1] == 1:
                            return found, ", read with the data's settings"
        raise


def _by_row(indicator: object, found: Dataset, source: object, dataset: Dataset) -> Array:
    """Without dates, values go with the data's rows, in the order in which those were given."""
    index, origin, series = dataset.frame.index, dataset.origin, found.frame.iloc[:, 0]
    if _is_column(indicator):
        return series.reindex(index).to_numpy()
    if not isinstance(found.frame.index, pd.RangeIndex):
        raise SettingError(_KEY, "has dates and the data have none; give both dates, or neither")
    if isinstance(source, pd.Series | pd.DataFrame) and origin and source.index.is_unique:
        labels = indicator.index if isinstance(indicator, pd.Series) else source.index
        has_labels = labels.is_unique and labels.isin(source.index).any()
        if len(series) == (len(labels) if has_labels else len(source)):
            given = series.set_axis(labels if has_labels else source.index)
            values = np.full(len(index), np.nan)
            values[origin.positions] = given.reindex(origin.index).to_numpy()
            return values
    if isinstance(source, list | tuple | np.ndarray) and len(series) == len(source):
        return series.reindex(index).to_numpy()
    if len(series) != len(index):
        problem = f"has {counted(len(series), 'value')} and no dates, for {len(index):,} rows"
        raise SettingError(_KEY, f"{problem}; give it dates, or one value for each row")
    return series.to_numpy()
