"""Settings with their defaults and comments, read from conf/ without loading Hydra."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from trendcycle.cli.commands import Command
from trendcycle.compose.catalogue import BUILT_IN, COMPONENT_GROUPS, config_folder, options
from trendcycle.core.errors import SettingError, suggest

_SETTING = re.compile(r"([A-Za-z]\w*):\s*(.*)")


class Setting(NamedTuple):
    # As it would be typed.
    default: str
    comment: str


def typed_values(words: list[str]) -> dict[str, str]:
    pairs = (word.partition("=") for word in words)
    return {key: value.strip('"') for key, equals, value in pairs if equals and value != "null"}


def settings_in(path: Path) -> dict[str, Setting]:
    """The top-level keys of a YAML file."""
    found = {}
    for line in path.read_text("utf-8", errors="replace").splitlines():
        text, _, comment = line.partition(" # ")
        if (match := _SETTING.fullmatch(text.rstrip())) and match[1] != "defaults":
            found[match[1]] = Setting(match[2].replace(", ", ","), comment)
    return found


def settings_of(command: Command) -> dict[str, Setting]:
    files = (settings_in(BUILT_IN / f"{name}.yaml") for name in command.configs)
    return {key: setting for found in files for key, setting in found.items()}


def in_force(command: Command, typed: dict[str, str]) -> dict[str, Setting]:
    """With the values of the experiment, which is the default one unless `typed` names another."""
    settings = settings_of(command)
    if "experiment" not in settings:
        return settings
    name = typed.get("experiment", settings["experiment"].default)
    values = _experiment(name, config_folder(typed.get("config_dir"))) | {"experiment": name}
    for key in settings.keys() & values.keys():
        value = _names(values[key]) if key in COMPONENT_GROUPS else values[key]
        settings[key] = settings[key]._replace(default=_as_typed(value))
    return settings


def _experiment(name: str, config_dir: Path | None) -> dict[str, Any]:
    known = options("experiment", config_dir)
    if name not in known:
        raise SettingError("experiment", f"there is no {name!r:.60}; {suggest(name, known)}")
    if known[name].is_relative_to(BUILT_IN):
        import yaml

        values = yaml.safe_load(known[name].read_text("utf-8"))
        chosen = (pair for item in values.pop("defaults", ()) for pair in item.items())
        return {key.removeprefix("override /"): names for key, names in chosen} | dict(values)
    # Only Hydra can follow a user's file, which may build on another.
    from trendcycle.compose.experiment import experiment_config
    from trendcycle.compose.hydra_loader import Loader

    config = experiment_config(name, Loader(config_dir))
    for group in COMPONENT_GROUPS:
        if isinstance(entries := config[group], dict):
            config[group] = [k if k == e["use"] else f"{e['use']}@{k}" for k, e in entries.items()]
    return config


def _names(entries: Any) -> list[str]:
    """Of a group's entries, without their settings."""
    if isinstance(entries, list):
        return [name for entry in entries for name in _names(entry)]
    return list(map(str, entries)) if isinstance(entries, dict) else [str(entries)]


def _as_typed(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value)
