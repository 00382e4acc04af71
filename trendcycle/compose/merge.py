"""A command's defaults, its experiment and the overrides, merged into one plain config.

Hydra composes the files once. Each cell of a sweep then updates the values in a copy.
"""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any

from omegaconf import MISSING

from trendcycle.compose.catalogue import (
    COMPONENT_GROUPS,
    DEFAULT_EXPERIMENT,
    GROUPS,
    config_folder,
    options,
)
from trendcycle.compose.entries import DISPLAY_NAME, Entries, Entry, read_entries, settings_of
from trendcycle.compose.experiment import experiment_config
from trendcycle.compose.guesses import advice_for
from trendcycle.compose.hydra_loader import Loader, command_defaults
from trendcycle.compose.interpolation import Resolver, replaced
from trendcycle.compose.overrides import SWEEP, SWEEP_CELLS, Overrides, as_plain
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.messages import override

Config = dict[str, Any]


@dataclass(frozen=True)
class SweepCell:
    # The swept keys' values; empty without a sweep.
    point: dict[str, Any]
    config: Config


def configure(command: str, overrides: Overrides) -> Config:
    """Return the config of a command that does not sweep."""
    for key in overrides.sweep:
        raise SettingError(key, f"takes one value; write a list as '{key}=[a,b]'")
    return configure_sweep(command, overrides)[0].config


def configure_sweep(command: str, overrides: Overrides) -> list[SweepCell]:
    """Return the config of each cell. In it, each group maps labels to loaded entries."""
    loader = Loader(config_folder(overrides.values.get("config_dir")))
    overrides = overrides.with_globs_expanded(loader.config_dir)
    if added := overrides.sweep.pop("+dgp", None):
        # Processes never affect each other, so one cell can have them all.
        overrides.values["+dgp"] = [overrides.values.get("+dgp", []), added]
    own_choices = _take_own_choices(overrides, loader) if command == "run" else []
    defaults = cache(lambda experiment: _defaults(command, experiment, loader, own_choices))

    def defaults_for(values: Mapping[str, Any]) -> Config:
        return copy.deepcopy(defaults(str(values.get("experiment", DEFAULT_EXPERIMENT))))

    sweep = _with_experiments_sweep(overrides, defaults_for(overrides.values))
    # A stored sweep over experiments has all their settings itself.
    sweeps_experiments = "experiment" in overrides.sweep
    chosen = []
    for point in sweep.points():
        config = defaults_for(point if sweeps_experiments else overrides.values)
        stored = config.pop(SWEEP, None) or {}
        if stored and sweeps_experiments:
            problem = f"{point['experiment']} has a sweep of its own; run it by itself"
            raise SettingError("experiment", problem)
        values = _values_of_cell(config, overrides, point, stored)
        for group in _groups(config):
            config[group] = _choose(group, config[group], values)
        chosen.append((point, values, config))
    _load_options([config for _, _, config in chosen], loader)
    cells: list[SweepCell] = []
    resolver = Resolver()
    applied: set[str] = set()
    for point, values, config in chosen:
        applied |= _assign(config, values, point)
        swept = _with_additions_spelt_out(point, config)
        if swept == point or all(swept != cell.point for cell in cells):
            cells.append(SweepCell(swept, resolver.resolve(config)))
    # A sweep may set a filter that only some of its cells run.
    for key in (*overrides.values, *sweep.sweep):
        if key not in applied and key.lstrip("+~") not in _groups(cells[0].config):
            raise _unknown_key(key, cells[0].config, loader)
    return cells


def _take_own_choices(overrides: Overrides, loader: Loader) -> list[str]:
    """Remove and return the overrides that choose from a group of the user's own."""
    if loader.config_dir is None:
        return []
    folders = {file.parent.name for file in loader.config_dir.glob("*/*.yaml")} - set(GROUPS)
    own = {name for name in folders if name not in command_defaults("run")}
    for key in own & overrides.sweep.keys():
        raise SettingError(key, "is a group of yours, and cannot be swept; sweep its settings")
    return [override(key, str(overrides.values.pop(key))) for key in own & {*overrides.values}]


def _defaults(command: str, experiment: str, loader: Loader, own_choices: list[str]) -> Config:
    if command == "run":
        return experiment_config(experiment, loader, *own_choices)
    config = command_defaults(command)
    return config | {group: read_entries(group, config[group], {}) for group in _groups(config)}


def _groups(config: Config) -> list[str]:
    return [group for group in COMPONENT_GROUPS if group in config]


def _with_experiments_sweep(overrides: Overrides, defaults: Config) -> Overrides:
    """Return the sweep to run: the experiment's, less the keys that are overridden, and ours."""
    sweep = Overrides()
    sweep.add_sweeps(defaults.get(SWEEP))
    fixed = set(_dotted_keys(overrides.values)) - {"experiment"}
    for key in list(sweep.sweep):
        if {key, _without_label(key)} & fixed or key in map(_without_label, fixed):
            del sweep.sweep[key]
    for key, values in overrides.sweep.items():
        sweep.add_sweep(key, values)
    return sweep


def _dotted_keys(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield each key, and the dotted key of each value in a mapping under it."""
    for key, value in values.items():
        yield str(key)
        if isinstance(value, Mapping):
            yield from (f"{key}.{inner}" for inner in _dotted_keys(value))


def _without_label(key: str) -> str:
    """Return `filters.lamb` for `filters.hp.lamb`, which is the same if hp is the only filter."""
    parts = key.split(".")
    return f"{parts[0]}.{parts[2]}" if len(parts) == 3 else key


def _with_additions_spelt_out(point: Mapping[str, Any], config: Config) -> dict[str, Any]:
    """Return the swept values with all that a cell runs in place of `+filters=cf`."""
    swept = {key.lstrip("+"): value for key, value in point.items()}
    return swept | {group: list(config[group]) for group in _groups(config) if f"+{group}" in point}


def _values_of_cell(
    config: Config, overrides: Overrides, point: Mapping[str, Any], stored: Mapping[str, Any]
) -> Config:
    """Return the overrides of one cell, and put what its experiment recorded of it in `config`.

    A `stored` sweep has `sweep_cells` for settings that followed from the swept ones. Where a swept
    key is overridden with a new value, those of its first value are taken.
    """
    values = as_plain(overrides.values) | point
    for key in point.keys() & overrides.values.keys():
        # Both `+filters=cf` and a sweep over `+filters` add.
        if key.startswith("+"):
            values[key] = [overrides.values[key], point[key]]
    cell = {k: values[k] if values.get(k, ()) in [*v] else next(iter(v)) for k, v in stored.items()}
    recorded = _recorded(config.pop(SWEEP_CELLS, None), values | cell)
    given = _recorded(overrides.sweep_cells, values)
    for key, value in recorded.items():
        if key not in config:
            raise SettingError(
                f"{key} in {SWEEP_CELLS}", f"no such setting; {suggest(key, config)}"
            )
        config[key] = read_entries(key, value, {}) if key in COMPONENT_GROUPS else value
    for key in point:
        # The record already holds what the swept value chose.
        if key in COMPONENT_GROUPS and key in recorded | given:
            del values[key]
    return values | given


def _recorded(cells: Any, values: Mapping[str, Any]) -> Config:
    """Return the settings of those `sweep_cells` whose `when` holds for these values."""
    found: Config = {}
    for cell in cells if isinstance(cells, list) else [cells] if cells else []:
        if not (isinstance(cell, Mapping) and isinstance(cell.get("when"), Mapping)):
            raise SettingError(SWEEP_CELLS, "must be a list of mappings, each with a `when`")
        if all(key in values and values[key] == value for key, value in cell["when"].items()):
            found |= {key: copy.deepcopy(value) for key, value in cell.items() if key != "when"}
    return found


def _choose(group: str, defaults: Entries | str, values: Mapping[str, Any]) -> Entries:
    selection = values.get(group)
    is_given = group in values
    if isinstance(selection, str) and selection == MISSING:
        defaults, selection, is_given = MISSING, None, False
    if isinstance(defaults, str):
        if selection is None and f"+{group}" not in values:
            raise SettingError(group, f"needs a value; `trendcycle list {group}` has the names")
        defaults = {}
    chosen = read_entries(group, selection, defaults) if is_given else dict(defaults)
    chosen |= read_entries(group, values.get(f"+{group}") or [], defaults)
    for label in values.get(f"~{group}", []):
        if label is None:
            chosen = {}
        elif chosen.pop(str(label), None) is None:
            problem = f"{label} is not chosen; {suggest(str(label), chosen)}"
            raise SettingError(f"~{group}", problem)
    return chosen


def _load_options(configs: list[Config], loader: Loader) -> None:
    """Put each entry that has only a name over the settings in its file."""
    bare = [
        (config[group], group, label)
        for config in configs
        for group in _groups(config)
        for label, entry in config[group].items()
        if "_target_" not in entry
    ]
    loaded = loader.load_all((group, entries[label]["use"]) for entries, group, label in bare)
    for (entries, _, label), option in zip(bare, loaded, strict=True):
        entries[label] = option | entries[label]


def _assign(config: Config, values: Mapping[str, Any], point: Mapping[str, Any]) -> set[str]:
    """Set the values that have a place in this config, and return their keys. The later wins."""
    applied = set()
    for key, value in values.items():
        group, *path = key.split(".")
        if key.lstrip("+") in _groups(config):
            if value is not None and key not in point:
                entries = config[key.lstrip("+")]
                for label, entry in read_entries(key.lstrip("+"), value, {}).items():
                    if label in entries:
                        entries[label] = entries[label] | settings_of(entry)
        elif not path and (key in config or key in _indicator_keys(config)):
            config[key] = value
            applied.add(key)
        elif group in _groups(config) and path:
            entries = config[group]
            if len(entries) == 1 and path[0] not in entries:
                # As in Hydra, `dgp=clark dgp.sigma_trend=0.6` needs no label.
                ((label, entry),) = entries.items()
                path = [label, *path] if path[0] in (*settings_of(entry), DISPLAY_NAME) else path
            if path[0] in entries:
                entries[path[0]] = _with_setting(entries[path[0]], path[1:], value, key)
                applied.add(key)
    return applied


def _indicator_keys(config: Config) -> list[str]:
    """Return the keys for reading an indicator's file, which a config holds only when set."""
    if "indicator" not in config:
        return []
    # A study has no indicator, and should not wait for the reader to be imported.
    from trendcycle.data.options import INDICATOR_KEYS

    return list(INDICATOR_KEYS)


def _with_setting(entry: Entry, path: list[str], value: Any, key: str) -> Entry:
    """Return the entry with one setting changed, or one item of a setting, or several settings."""
    place: list[Any] = []
    node: Any = entry
    for name in path:
        if isinstance(node, list | tuple) and name.isdecimal() and int(name) < len(node):
            place.append(int(name))
            node = node[int(name)]
        elif isinstance(node, Mapping):
            place.append(name)
            node = node.get(name)
    if len(path) > 1 and len(place) == len(path):
        return dict(replaced(entry, tuple(place), value))
    settings = {".".join(path): value} if path else value
    if not isinstance(settings, Mapping) or "use" in settings:
        owner = ".".join(key.split(".")[:2])
        raise SettingError(key, f"name one of its settings, as in {owner}.name=1")
    return entry | dict(settings)


def _unknown_key(key: str, config: Config, loader: Loader) -> SettingError:
    group, _, rest = key.partition(".")
    label = rest.partition(".")[0]
    if group in COMPONENT_GROUPS and label in options(group, loader.config_dir) and group in config:
        return SettingError(key, f"{label} is not among the chosen {group}; add +{group}={label}")
    full = [
        f"{group}.{label}.{name}"
        for group in COMPONENT_GROUPS
        for label, entry in config.get(group, {}).items()
        for name in settings_of(entry)
    ]
    # A bare `lamb` or `lam` means the first setting that ends so.
    meanings = {name.rpartition(".")[2]: name for name in reversed(full)}
    meanings |= {name: name for name in (*config, *full, *_indicator_keys(config))}
    if key not in meanings and (advice := advice_for(key, config)):
        return SettingError(key, f"no such setting; {advice}")
    nearest = get_close_matches(key, meanings, n=1) or get_close_matches(
        key.rpartition(".")[2], meanings, n=1
    )
    hint = f"did you mean {meanings[nearest[0]]}?" if nearest else "see --help"
    return SettingError(key, f"no such setting; {hint}")
