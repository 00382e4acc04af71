"""Resolves `${...}` in a config, and refuses a `???` that was never filled in."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from trendcycle.compose.catalogue import COMPONENT_GROUPS, config_folder
from trendcycle.core.errors import SettingError
from trendcycle.core.frequency import PER_YEAR
from trendcycle.core.settings import AUTO
from trendcycle.user.imports import HOW_TO_NAME, find_target

# These name things in a user's data, such as the column `GDP ${bn}`. What is no valid
# interpolation there is text.
_NAMES_IN_DATA = (
    *("column", "date_column", "group", "sheet"),
    *("indicator_column", "indicator_date_column", "indicator_group", "indicator_sheet"),
    *("indicator", "previous", "previous_indicator", "reference", "find", "title"),
)
_PLAIN = (str, int, float, type(None))

Place = tuple[Any, ...]


class Resolver:
    """Resolves the cells of one study, which all see the same `${now:...}`."""

    def __init__(self) -> None:
        self._last: DictConfig | None = None

    def resolve(self, config: dict[str, Any]) -> dict[str, Any]:
        """Return the config with each interpolation replaced by its value."""
        texts = dict(_texts(config, ()))
        for place, text in texts.items():
            if text == MISSING and place[0] not in _NAMES_IN_DATA:
                fix = (
                    HOW_TO_NAME
                    if place[-1] == "_target_"
                    else f"give one, as in {_key(place)}=VALUE"
                )
                raise SettingError(_key(place), f"needs a value; {fix}")
        places = [place for place, text in texts.items() if "${" in text]
        if not places:
            return config
        view, automatic = self._view(config, {place: texts[place] for place in places})
        for place in places:
            try:
                value = _value_at(view, place)
            except (OmegaConfBaseException, RecursionError) as error:
                if place[0] in _NAMES_IN_DATA:
                    continue
                raise _unresolved(place, error) from None
            for marker in [marker for marker in automatic if marker in str(value)]:
                # The data's frequency is not known yet, so it must be the same at every one.
                if value != marker or automatic[marker] != _automatic_values(config, place):
                    problem = f"refers to {marker}, which is not known yet"
                    raise SettingError(_key(place), f"{problem}; give a number")
                value = AUTO
            config = replaced(config, place, value)
        return config

    def _view(
        self, config: dict[str, Any], interpolations: dict[Place, str]
    ) -> tuple[DictConfig, dict[str, dict[str, Any]]]:
        """Return what interpolations see: the config with a number for each `auto`.

        Where the frequency is still unknown, a marker stands for the number. The second result
        gives each marker's value by frequency.
        """
        view = OmegaConf.create(_without_code(config))
        if self._last is not None:
            OmegaConf.copy_cache(self._last, view)
        self._last = view
        for place, text in interpolations.items():
            try:
                _node_at(view, place[:-1])[place[-1]] = text
            except OmegaConfBaseException as error:
                if place[0] not in _NAMES_IN_DATA:
                    raise _unresolved(place, error) from None
                _node_at(view, place[:-1])[place[-1]] = MISSING
        # A command that reads data takes the frequency from them.
        frequency = ""
        with suppress(OmegaConfBaseException):
            frequency = "" if "column" in config else str(view.get("frequency"))
        automatic = {}
        for place, text in _texts(config, ()):
            if text == AUTO and (values := _automatic_values(config, place)) is not None:
                marker = f"{_key(place)}={AUTO}"
                automatic[marker] = values
                _node_at(view, place[:-1])[place[-1]] = values.get(frequency, marker)
        return view, automatic


def replaced(node: Any, place: Place, value: Any) -> Any:
    """Return a copy of nested dicts and lists, with a new value at one place."""
    if not place:
        return value
    copy = dict(node) if isinstance(node, Mapping) else list(node)
    key: Any = place[0]
    copy[key] = replaced(node[key], place[1:], value) if place[1:] else value
    return copy


def _texts(node: Any, place: Place) -> Iterator[tuple[Place, str]]:
    if isinstance(node, str):
        yield place, node
    elif isinstance(node, dict | list | tuple):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _texts(item, (*place, key))


def _without_code(node: Any) -> Any:
    """Copy the plain values, with None for each interpolation and text for any other object."""
    node = node.tolist() if hasattr(node, "tolist") else node
    if isinstance(node, dict):
        return {
            key: _without_code(item) for key, item in node.items() if isinstance(key, str | int)
        }
    if isinstance(node, list | tuple):
        return [_without_code(item) for item in node]
    value = node if type(node) in _PLAIN or isinstance(node, bool) else str(node)
    return None if isinstance(value, str) and "${" in value else value


def _automatic_values(config: dict[str, Any], place: Place) -> dict[str, Any] | None:
    """Return what `auto` means for this setting at each frequency; None if it has no `auto`.

    The result is empty for a setting that another one decides, as `period` does HP's `lamb`.
    """
    if len(place) != 3 or place[0] not in COMPONENT_GROUPS:
        return None
    group, label, key = place
    entry = config[group][label]
    folder = config_folder(config.get("config_dir"))
    target = find_target(entry.get("_target_"), f"{group}.{label}", folder)
    if not hasattr(target, "frequency_defaults") or key not in target.frequency_defaults(4.0):
        return None
    if key in target.unneeded(entry):
        return {}
    return {name: target.frequency_defaults(count)[key] for name, count in PER_YEAR.items()}


def _node_at(view: Any, place: Place) -> Any:
    for key in place:
        view = view[key]
    return view


def _value_at(view: DictConfig, place: Place) -> Any:
    value = _node_at(view, place)
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def _key(place: Place) -> str:
    return ".".join(str(key) for key in place if not isinstance(key, int))


def _unresolved(place: Place, error: Exception) -> SettingError:
    problem = str(error).partition("\n")[0][:200]
    if short := re.search(rf"'({'|'.join(COMPONENT_GROUPS)})\.(\w+)' not found", problem):
        problem += f"; say whose it is, as in ${{{short[1]}.NAME.{short[2]}}}"
    if "HydraConfig" in problem:
        problem = "${hydra:...} is only for a Hydra application of your own; write the value"
    return SettingError(_key(place), problem)
