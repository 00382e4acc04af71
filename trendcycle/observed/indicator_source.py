"""Finding and reading what `indicator=` names: a column, a file, a FRED series or an object."""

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
from trendcycle.core.messages import counted
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.options import INDICATOR_KEYS, ReadOptions
from trendcycle.data.read import read

KEY = "indicator"
FORMS = "name a column of the data, a file, FILE:COLUMN or fred:ID"
# A reading setting in a message, unless it belongs to a command that the message suggests.
_SETTING = re.compile(rf"trendcycle series .*|\b({'|'.join(INDICATOR_KEYS.values())})=")


def file_of(indicator: object) -> Path | None:
    """Return the file that a setting such as `indicator` names, if it names one."""
    if isinstance(indicator, str | os.PathLike):
        path = Path(place_and_column(indicator)[0] or "").expanduser()
        return path if _is_file(path) else None
    return None


def _is_file(name: str | Path) -> bool:
    return os.path.isfile(os.path.expanduser(name))  # noqa: PTH111, PTH113


def place_and_column(indicator: str | os.PathLike[str]) -> tuple[str | None, str | None]:
    """Split FILE:COLUMN and the like. No place means the data's own."""
    text = os.fspath(indicator)
    if not isinstance(indicator, str) or text.lower().startswith("fred:") or _is_file(text):
        return text, None
    for colon in (i for i, letter in enumerate(text) if letter == ":"):
        if _is_file(text[:colon]) or text[:colon] == "example:macrodata":
            return text[:colon], text[colon + 1 :]
    return None, text


def is_column(indicator: object) -> bool:
    if isinstance(indicator, str):
        return place_and_column(indicator)[0] is None
    return isinstance(indicator, int)


def as_it_stands(options: ReadOptions, column: str) -> ReadOptions:
    whole = replace(options, column=(column,), transform="none", start=None, end=None)
    return replace(whole, resample=None, aggregate="mean")


def _reading(
    indicator: object, options: ReadOptions, own: Mapping[str, Any]
) -> tuple[object, ReadOptions]:
    """Return the place that an indicator names, or None for the data's own, and how to read it."""
    place: object = indicator
    column = None
    if isinstance(indicator, str | os.PathLike):
        place, column = place_and_column(indicator)
    elif isinstance(indicator, int):
        place, column = None, str(indicator)
    if place is None and not own:
        return None, as_it_stands(options, str(column))
    # The column of FILE:COLUMN is this entry's own, where indicator_column is every entry's.
    named = {"column": column} if column and place is not None else {}
    return place, ReadOptions.from_config({"column": column, **own, **named})


def read_every_unit(
    indicator: object, source: object, options: ReadOptions, own: Mapping[str, Any]
) -> tuple[Dataset, str | None] | None:
    """Return every series that an indicator fits, and the column that it names; None on an error.

    `read_named` then reports that error.
    """
    with suppress(TrendcycleError):
        place, reading = _reading(indicator, options, own)
        found = read(source if place is None else place, reading, every_unit=True)
        return found, reading.column[0] if reading.column else None
    return None


def read_named(
    indicator: object, source: object, options: ReadOptions, own: Mapping[str, Any]
) -> tuple[Dataset, str]:
    """Return the series that an indicator names, and a remark if they took the data's settings."""
    place = None if is_column(indicator) else indicator
    as_the_data = place is None and not own
    try:
        place, reading = _reading(indicator, options, own)
        if as_the_data:
            return read(source, reading), ""
        return _read_elsewhere(place, source, reading, options)
    except (SettingError, DataError) as error:
        if as_the_data:
            problem = getattr(error, "problem", str(error)).replace("column=", f"{KEY}=")
            raise SettingError(KEY, f"{problem} ({FORMS})") from None
        key = f"{KEY}_{error.key}" if isinstance(error, SettingError) else KEY
        problem = re.sub(",? or column=all", "", getattr(error, "problem", str(error)))
        problem = _SETTING.sub(lambda m: f"{KEY}_{m[0]}" if m[1] else m[0], problem)
        raise SettingError(key, problem if place is not None else f"{problem} ({FORMS})") from None


def _read_elsewhere(
    place: object, source: object, own: ReadOptions, data: ReadOptions
) -> tuple[Dataset, str]:
    """Read an indicator by its own settings. The data's serve only if it cannot do without."""
    # In the data's own file, their sheet holds the series itself.
    is_file = isinstance(source, str | os.PathLike)
    is_same = is_file and file_of(source) == file_of(place)
    taken = data.sheet if is_same else None
    try:
        return read(source if place is None else place, own, taken), ""
    except TrendcycleError:
        if own == ReadOptions(column=own.column) and (own.column or not is_same):
            column = own.column[0] if own.column else "all"
            spelling = {key: getattr(data, key) for key in ("date_order", "decimal", "encoding")}
            for borrowed in (ReadOptions((column,), **spelling), as_it_stands(data, column)):
                with suppress(TrendcycleError):
                    if not str(place).lower().startswith("fred:"):
                        found = read(place, borrowed)
                        if found.frame.shape[1] == 1:
                            return found, ", read with the data's settings"
        raise


def by_row(indicator: object, found: Dataset, source: object, dataset: Dataset) -> Array:
    """Without dates, values go with the data's rows, in the order in which those were given."""
    index, origin, series = dataset.frame.index, dataset.origin, found.frame.iloc[:, 0]
    if is_column(indicator):
        return series.reindex(index).to_numpy()
    if not isinstance(found.frame.index, pd.RangeIndex):
        raise SettingError(KEY, "has dates and the data have none; give both dates, or neither")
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
        raise SettingError(KEY, f"{problem}; give it dates, or one value for each row")
    return series.to_numpy()
