"""Turns the settings in a folder's manifest back into processes, filters and metrics.

A folder is data, and may be a stranger's. So nothing in it is read as an override or an
interpolation, and it never chooses what is imported. Each `_target_` comes from a built-in file, or
from a file in the `config_dir` that the user has just given.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from trendcycle.compose.build import build
from trendcycle.compose.catalogue import options, users_names
from trendcycle.compose.entries import Entry, settings_of
from trendcycle.compose.hydra_loader import Loader
from trendcycle.compose.record import EXTERNAL, MODELS, SOURCES
from trendcycle.core.errors import SettingError, StoreError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import one_line
from trendcycle.core.process import Process

_GAP_MODEL = "trendcycle.filters.uc_bayes.BayesianComponents"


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
    if defaults and defaults["_target_"] == _GAP_MODEL and SOURCES not in manifest:
        # The study is from release 0.2, whose numbers come from a single fit.
        defaults = defaults | {"pooled": False}
    return defaults and defaults | settings_of(recorded) | {"use": name}


def with_stored_source(manifest: Mapping[str, Any], cell: int, label: str, entry: Entry) -> Entry:
    """Return a process's entry with the model that the manifest holds, or its file of draws.

    Raises `StoreError` unless it then has the content that it had in the run.
    """
    if "trendcycle.external." not in str(entry["_target_"]):
        return entry
    source = manifest[EXTERNAL][cell][label]
    if "model" in entry:
        # A path in a stranger's folder is never opened for a model.
        is_given = isinstance(entry["model"], Mapping)
        return entry if is_given else entry | {"model": dict(manifest[MODELS][source["content"]])}
    # The folder may have moved together with the file. A pipe or a device is no file.
    for file in filter(os.path.isfile, (source["file"], entry["file"])):
        with suppress(SettingError):
            found = build(Process, {label: entry | {"file": file}}, None)[label].source
            if found and found.content == source["content"]:
                return entry | {"file": file}
    problem = f"{one_line(source['file'])}, which has changed or is no longer there"
    raise StoreError(f"the draws of {label} were read from {problem}; put it back")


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
