"""From a public function's arguments to a config, and back to what `--cfg job` shows."""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from trendcycle.compose.catalogue import config_folder
from trendcycle.compose.entries import Entries
from trendcycle.compose.hydra_loader import command_defaults
from trendcycle.compose.merge import Config, configure
from trendcycle.compose.overrides import Overrides
from trendcycle.data.options import INDICATOR_KEYS
from trendcycle.user.imports import find_target

# For the signatures of public functions.
FilePath = str | os.PathLike[str]
Names = str | Sequence[str]
Date = str | int | date | pd.Period
Frequency = Literal[
    "annual", "semiannual", "quarterly", "monthly", "weekly", "business_daily", "daily"
]
Transform = Literal["none", "log"] | Mapping[str, Literal["none", "log"]]
Filters = str | Callable[..., Any] | Sequence[Any] | Mapping[str, Any]

# The keywords that were never free. Any other was once passed on to a user's filter, so it still
# goes there if that filter has such a setting. Never add to this list.
_RESERVED = (
    *("filters", "out", "plot", "config_dir", "recessions", "reference", "lags", "shifts"),
    *("column", "transform", "start", "end", "frequency", "resample", "aggregate", "group"),
    *("date_column", "date_order", "decimal", "sheet", "encoding"),
    *("since", "until", "vintages", "n_jobs"),
)
_DATA_KEYS = ("indicator", "previous", "previous_indicator")
_DATE_KEYS = ("start", "end", "exclude", "plot_start", "plot_end", "since", "until")


class _NotGiven(int):
    """A default that can be told from the same number passed on purpose."""


# A caller's own `forecast=0` must reach a function of theirs whose default is another.
NO_FORECAST = _NotGiven(0)


def python_config(command: str, arguments: Mapping[str, Any]) -> Config:
    """From the `locals()` of a public function that takes `data`, `filters` and `**settings`."""
    values = {key: value for key, value in arguments.items() if key not in ("data", "settings")}
    values |= {key: date_text(values[key]) for key in _DATE_KEYS if key in values}
    if values["exclude"] is None:
        values["exclude"] = []
    defaults = command_defaults(command)
    given = {
        key: value
        for key, value in values.items()
        if value is not NO_FORECAST
        if key in ("filters", "forecast") or not _is(value, defaults.get(key))
    }
    return filters_config(command, Overrides(given | arguments["settings"]))


def filters_config(command: str, overrides: Overrides) -> Config:
    """A key that is not the command's own goes to every filter that has such a setting."""
    own, values = command_defaults(command), dict(overrides.values)
    loose = {
        key: values.pop(key)
        for key in overrides.values
        if not ("." in key or (key.lstrip("+~") in own and key.lstrip("+~") in _RESERVED))
    }
    config = configure(command, Overrides(values, overrides.sweep))
    if not loose:
        return config
    as_given = {}
    # A setting that names its filter comes later, and so wins.
    named = {key: values.pop(key) for key in list(values) if "." in key}
    for key, value in loose.items():
        is_indicators = key in INDICATOR_KEYS and "indicator" in own
        owners = _owners(config, key, key in own or is_indicators)
        if key in _DATA_KEYS and key in own and not owners:
            # It may be a whole series, which a config does not hold.
            as_given[key] = value
        else:
            # With no owner, it is the command's, or is refused with a suggestion.
            for place in [f"filters.{label}.{key}" for label in owners] or [key]:
                values.setdefault(place, value)
    return configure(command, Overrides(values | named)) | as_given


def _owners(config: Config, key: str, is_commands: bool) -> list[str]:
    """Return the filters that get a bare keyword. A newer setting never takes it from a user's."""
    entries: Entries = config["filters"]
    functions = {k: e["_target_"] for k, e in entries.items() if callable(e.get("_target_"))}
    takers = [label for label, function in functions.items() if _takes(function, key)]
    holders = [label for label, entry in entries.items() if key in entry]
    older = [label for label in holders if not _is_added_setting(entries[label], key)]
    if is_commands:
        return older or takers
    if any(not _is_built_in(entries[label]) for label in holders):
        return older
    if holders and not older:
        return takers + _naming(config, key) or holders
    return holders or list(functions)


def filters_taking(config: Config, key: str) -> list[str]:
    """Return the user's filters that have a setting of this name, in their file or their code."""
    return _owners(config, key, is_commands=True) or _naming(config, key)


def _naming(config: Config, key: str) -> list[str]:
    """Return the user's filters whose function names this parameter, though their file does not."""
    folder = config_folder(config["config_dir"])
    return [
        label
        for label, entry in config["filters"].items()
        if not (callable(entry.get("_target_")) or _is_built_in(entry))
        if key in _parameters(find_target(entry.get("_target_"), f"filters.{label}", folder))
    ]


def _takes(function: Callable[..., object], name: str) -> bool:
    parameters = _parameters(function)
    return name in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())


def _parameters(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """Return the parameters of a filter function that follow the series, or all of a class's."""
    try:
        parameters = list(inspect.signature(function).parameters.items())
    except ValueError:
        return {}
    return dict(parameters if inspect.isclass(function) else parameters[1:])


def _is_built_in(entry: Mapping[str, Any]) -> bool:
    return str(entry.get("_target_")).startswith("trendcycle.")


def _is_added_setting(entry: Mapping[str, Any], key: str) -> bool:
    if not _is_built_in(entry):
        return False
    built_in = find_target(entry["_target_"], f"filters.{entry['use']}", None)
    return key in getattr(built_in, "added_settings", ())


def _is(value: object, default: object) -> bool:
    value = list(value) if isinstance(value, tuple) else value
    return type(value) is type(default) and value == default


def date_text(value: Any) -> Any:
    """Periods and timestamps, alone or in a collection, as they would be typed."""
    if isinstance(value, date | pd.Period | np.datetime64):
        return re.sub(r"[ T]00:00:00.*", "", str(value))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [date_text(item) for item in value]
    return value


def is_one_filter(filters: Any) -> bool:
    """Whether a caller named one filter, as opposed to a collection that may hold only one."""
    return isinstance(filters, str) or callable(filters)


def shown_config(config: Config) -> Config:
    """For `--cfg job`; `auto` stays, since it depends on the data."""
    filters = {
        label: {k: v for k, v in entry.items() if k != "_target_" and (k, v) != ("use", label)}
        for label, entry in config["filters"].items()
    }
    return config | {"filters": filters}
