"""How a stored study's settings differ from the defaults. It runs no code of the user's."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from trendcycle.compose.build import build
from trendcycle.compose.catalogue import (
    COMPONENT_GROUPS,
    DEFAULT_EXPERIMENT,
    EXTERNAL_PROCESSES,
    options,
)
from trendcycle.compose.entries import built_in_entry, settings_of
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.text import as_text
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.process import Process
from trendcycle.metrics.base import Metric
from trendcycle.user.fingerprint import digest
from trendcycle.user.imports import find_target

_KINDS: dict[str, Any] = {"dgp": Process, "filters": Filter, "metrics": Metric}
_LONGEST_LIST = 12


def changed_settings(manifest: Mapping[str, Any]) -> dict[str, str]:
    """Values as they would be typed, by key; a swept key has all of its values, with commas.

    The defaults are those of the study's experiment, if it is built in.
    """
    changed = set()
    for cell in manifest["cells"]:
        config = cell["config"]
        defaults = {"experiment": DEFAULT_EXPERIMENT} | _defaults(
            config, _base(config), manifest["own_code"]
        )
        changed |= {key for key, value in _flat(config).items() if value != defaults.get(key)}
    return {key: text for key, text in all_settings(manifest).items() if key in changed}


def all_settings(manifest: Mapping[str, Any], also: Iterable[str] = ()) -> dict[str, str]:
    """Return the values of every recorded setting by key, as they would be typed.

    A setting that a later release added is not recorded while it has its default. It is filled in
    wherever another cell, or `also`, has that key.
    """
    configs = [cell["config"] for cell in manifest["cells"]]
    keys = [*(key for config in configs for key in _flat(config)), *also]
    values: dict[str, dict[str, None]] = {key: {} for key in keys}
    for config in configs:
        flat = _added_defaults(config, manifest["own_code"]) | _flat(config)
        for key in values.keys() & flat.keys():
            values[key][_typed(key, flat[key])] = None
    return {key: ",".join(texts) for key, texts in values.items() if texts}


def _added_defaults(config: Mapping[str, Any], own_code: list[str]) -> dict[str, Any]:
    defaults: dict[str, Any] = {}
    for group in COMPONENT_GROUPS:
        for label, entry in config[group].items():
            if f"{group}.{label}" not in own_code:
                defaults |= _dotted(group, label, _added_to(group, entry.get("use", label)))
    return defaults


@cache
def _added_to(group: str, name: str) -> dict[str, Any]:
    """Return the defaults of the settings that a built-in has gained since its first release."""
    if name not in options(group):
        return {}
    built_in = find_target(built_in_entry(group, name)["_target_"], f"{group}.{name}", None)
    return {key: getattr(built_in, key) for key in built_in.added_settings}


def _flat(config: Mapping[str, Any]) -> dict[str, Any]:
    """By dotted key. A group's own key lists its entries, as `name` or `name@label`."""
    values = {key: value for key, value in config.items() if key not in COMPONENT_GROUPS}
    for group in COMPONENT_GROUPS:
        usual = _experiment(_base(config))[group]
        values[group] = [_entry_name(label, entry, usual) for label, entry in config[group].items()]
        for label, entry in config[group].items():
            values |= _dotted(group, label, entry)
    return values


def _base(config: Mapping[str, Any]) -> str:
    """A user's own experiment is itself a change from the usual one."""
    name = config["experiment"]
    return name if name in _built_in_experiments() else DEFAULT_EXPERIMENT


@cache
def _built_in_experiments() -> frozenset[str]:
    return frozenset(options("experiment"))


def _defaults(config: Mapping[str, Any], experiment: str, own_code: list[str]) -> dict[str, Any]:
    """The experiment's values, and the default settings of the built-in entries of `config`."""
    usual = _experiment(experiment)
    values = {key: value for key, value in usual.items() if key != "experiment"}
    for group in COMPONENT_GROUPS:
        values[group] = list(usual[group])
        for label, entry in config[group].items():
            if f"{group}.{label}" not in own_code:
                found = _default_entry(experiment, group, label, entry.get("use", label))
                values |= _dotted(group, label, found)
    return values


@cache
def _experiment(name: str) -> dict[str, Any]:
    return configure("run", Overrides({"experiment": name}))


@cache
def _default_entry(experiment: str, group: str, label: str, name: str) -> dict[str, Any]:
    usual = _experiment(experiment)
    if usual[group].get(label, {}).get("use") == name:
        entry = usual[group][label]
    elif name in options(group):
        entry = built_in_entry(group, name)
    else:
        return {}
    if group == "dgp" and name in EXTERNAL_PROCESSES:
        return settings_of(entry)
    # Building it fills in the settings that are left at `auto`.
    return build(_KINDS[group], {label: entry}, per_year(usual["frequency"]))[label].record


def _dotted(group: str, label: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{group}.{label}.{key}": value for key, value in entry.items() if key != "use"}


def _entry_name(label: str, entry: Mapping[str, Any], usual: Mapping[str, Any]) -> str:
    """A copy that the experiment defines goes by its label alone."""
    name = entry.get("use", label)
    return label if name in (label, usual.get(label, {}).get("use")) else f"{name}@{label}"


def _typed(key: str, value: Any) -> str:
    if key in COMPONENT_GROUPS:
        return as_text(value[0] if len(value) == 1 else value)
    if isinstance(value, Mapping) and "transition" in value:
        return f"(matrices {digest(value)[:6]})"
    if isinstance(value, list) and len(value) > _LONGEST_LIST:
        return f"[{as_text(value[0])},{as_text(value[1])} and {len(value) - 2:,} more]"
    return as_text(value)
