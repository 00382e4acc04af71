"""Turns Hydra's composition of an experiment into a config with entries for its three groups."""

from collections.abc import Mapping
from typing import Any

from omegaconf import MISSING

from trendcycle.compose.catalogue import (
    BUILT_IN,
    COMPONENT_GROUPS,
    DEFAULT_EXPERIMENT,
    USUAL_METRICS,
    options,
    users_names,
)
from trendcycle.compose.config_source import CHOICES, MANDATORY, OPTIONS
from trendcycle.compose.entries import Entries, read_entries
from trendcycle.compose.hydra_loader import Loader
from trendcycle.compose.overrides import SWEEP, SWEEP_CELLS
from trendcycle.compose.yaml_file import read_settings
from trendcycle.core.errors import SettingError, suggest


def experiment_config(name: str, loader: Loader, *own_choices: str) -> dict[str, Any]:
    """Return the defaults of a study under this experiment. They may include a sweep.

    `own_choices`, such as "size=big", choose from groups that only the user's folder has.
    """
    config = loader.experiment(name, *own_choices)
    choices = list(config.pop(CHOICES).values())
    chosen = config.pop(OPTIONS, {})
    known = [*read_settings(BUILT_IN / "run.yaml")[1], SWEEP, SWEEP_CELLS]
    for key, value in config.items():
        if key not in known:
            problem = f"no such setting; {suggest(str(key), known)}"
            raise SettingError(f"{key} in experiment {name}", problem)
        config[key] = MISSING if value == MANDATORY else value
    for group in COMPONENT_GROUPS:
        config[group] = _entries(group, choices, chosen.get(group, {}), config[group], loader)
    return config | {"experiment": name}


def _entries(
    group: str,
    choices: list[dict[str, Any]],
    chosen: Mapping[str, Any],
    packaged: Mapping[str, Any] | None,
    loader: Loader,
) -> Entries | str:
    """Apply what each experiment file says of a group, in the order in which Hydra merged them.

    `chosen` has the options that a defaults list chose, and `packaged` those that it also placed,
    as in `/filters@filters.smooth: hp`. A list replaces the entries, and a mapping changes them.
    """
    named = {key: option | {"use": key.partition("@")[0]} for key, option in chosen.items()}
    from_defaults = read_entries(group, named, {})
    placed = read_entries(group, packaged or {}, {})
    entries: Entries | None = None
    is_mandatory = False
    earlier: Any = None
    for choice in choices:
        if group in choice["in_defaults"]:
            is_mandatory = False
            entries = {
                label: _merged(entry, (entries or {}).get(label, {}))
                for label, entry in from_defaults.items()
            }
        written = choice["written"].get(group)
        if written == MISSING:
            is_mandatory = True
        elif written is not None:
            is_mandatory = False
            if _is_one_entry(written) and _is_one_entry(earlier):
                written = _merged(earlier, written)
            if not isinstance(written, Mapping) or _is_one_entry(written):
                entries = read_entries(group, written, {})
            else:
                if entries is None:
                    entries = _default_entries(group, loader) if choice["changes_default"] else {}
                changed = _changed(group, _with_added(entries, placed), written, loader)
                # As in any merge, a mapping takes the place of a single name.
                is_new = isinstance(earlier, str) and changed.keys() > {*entries, *placed}
                entries = _changed(group, placed, written, loader) if is_new else changed
            earlier = written
    if entries is None:
        changes_default = any(choice["changes_default"] for choice in choices)
        is_open = changes_default or (group == "metrics" and not placed)
        entries = _default_entries(group, loader) if is_open else {}
    if not any(group in choice["in_defaults"] for choice in choices):
        placed |= from_defaults
    return MISSING if is_mandatory else _with_added(entries, placed)


def _is_one_entry(written: Any) -> bool:
    return isinstance(written, Mapping) and ("use" in written or "_target_" in written)


def _with_added(entries: Entries, others: Entries) -> Entries:
    return entries | {label: entry for label, entry in others.items() if label not in entries}


def _default_entries(group: str, loader: Loader) -> Entries:
    """Return what a study has if its experiment leaves this group open."""
    if group == "metrics":
        return read_entries(group, USUAL_METRICS, {})
    entries = experiment_config(DEFAULT_EXPERIMENT, Loader(None))[group]
    # An entry with only a name is loaded later, from the user's file of that name.
    own = users_names(group, loader.config_dir)
    return {k: {"use": e["use"]} if e["use"] in own else e for k, e in entries.items()}


def _changed(group: str, entries: Entries, written: Mapping[str, Any], loader: Loader) -> Entries:
    """Merge a mapping from labels into the entries. A label that is new adds an entry.

    If there is only one entry, its settings may stand directly in the mapping, as in Hydra.
    """
    names = options(group, loader.config_dir)
    only = next(iter(entries)) if len(entries) == 1 else None
    for key, value in written.items():
        name = str(value or key).partition("@")[0]
        is_entry = key in entries or isinstance(value, Mapping) or name in names
        if only is not None and key not in entries and (not is_entry or key in entries[only]):
            entries = entries | {only: _merged(entries[only], {key: value})}
            continue
        if not is_entry and not isinstance(value, str | None):
            fix = f"put it under a name, as in {group}: {{NAME: {{{key}: ...}}}}"
            raise SettingError(f"{group}.{key}", f"it is unclear whose setting this is; {fix}")
        for label, entry in read_entries(group, {key: value}, {}).items():
            if label in entries and entry["use"] in (label, entries[label]["use"]):
                entry = _merged(entries[label], entry | {"use": entries[label]["use"]})
            entries = entries | {label: entry}
    return entries


def _merged(entry: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(entry)
    for key, value in changes.items():
        both_nested = isinstance(value, Mapping) and isinstance(entry.get(key), Mapping)
        merged[key] = _merged(entry[key], value) if both_nested else value
    return merged
