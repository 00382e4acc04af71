"""Turns the settings in a folder's manifest back into processes, filters and metrics.

A folder is data, and may be a stranger's. So nothing in it is read as an override or an
interpolation, and it never chooses what is imported. Each `_target_` comes from a built-in file, or
from a file in the `config_dir` that the user has just given.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from trendcycle.compose.build import build
from trendcycle.compose.catalogue import options, users_names
from trendcycle.compose.entries import Entry, settings_of
from trendcycle.compose.hydra_loader import Loader
from trendcycle.compose.record import SOURCES
from trendcycle.core.errors import SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year


def stored_entry(
    manifest: Mapping[str, Any], cell: int, group: str, label: str, config_dir: Path | None
) -> Entry | None:
    """Return an entry that `build` can take; None if it is the user's own and cannot be found."""
    recorded, key = manifest["cells"][cell]["config"][group][label], f"{group}.{label}"
    name = recorded.get("use", label)
    source = manifest[SOURCES][cell].get(key, {}) if SOURCES in manifest else {}
    is_own = key in manifest["own_code"]
    is_in_config_dir = name in users_names(group, config_dir)
    if not is_own and source:
        # The user's file was a built-in class with other settings.
        target = source.get("_target_")
        defaults = {"_target_": target} if target in _built_in_targets(group) else None
    elif is_in_config_dir and (is_own or SOURCES not in manifest):
        defaults = Loader(config_dir).load(group, name)
    elif not is_own and name in options(group):
        defaults = Loader(None).load(group, name)
    else:
        defaults = None
    return defaults and defaults | settings_of(recorded) | {"use": name}


def built_in_filter(manifest: Mapping[str, Any], cell: int, label: str) -> Filter | None:
    """Return a stored study's filter of this label, if it is a built-in one."""
    config = manifest["cells"][cell]["config"]
    entry = label in config["filters"] and stored_entry(manifest, cell, "filters", label, None)
    try:
        built = build(Filter, {label: entry} if entry else {}, per_year(config["frequency"]))
    except SettingError:
        return None
    return built[label].instance if built else None


@cache
def _built_in_targets(group: str) -> list[str]:
    loaded = Loader(None).load_all((group, name) for name in options(group))
    return [option["_target_"] for option in loaded]
