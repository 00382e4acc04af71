"""From config entries to checked processes, filters and metrics."""

import inspect
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from trendcycle.compose.entries import DISPLAY_NAME, settings_of
from trendcycle.core.errors import SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.messages import one_line
from trendcycle.core.plain import plain
from trendcycle.core.process import Process
from trendcycle.core.settings import AUTO, Settings
from trendcycle.external.base import ExternalProcess, Source
from trendcycle.metrics.base import Metric
from trendcycle.user.filter import FunctionFilter
from trendcycle.user.fingerprint import fingerprint
from trendcycle.user.functions import Wrapped
from trendcycle.user.imports import find_target
from trendcycle.user.metric import FunctionMetric
from trendcycle.user.process import FunctionProcess

Kind = TypeVar("Kind", bound=Settings)

_LONGEST_NAME = 60
_GROUP_OF: dict[type, tuple[str, Any]] = {
    Process: ("dgp", FunctionProcess),
    Filter: ("filters", FunctionFilter),
    Metric: ("metrics", FunctionMetric),
}


@dataclass(frozen=True)
class Component(Generic[Kind]):
    """An instance, with its label in the results and the name it has in its group."""

    label: str
    name: str
    instance: Kind
    built_in: bool
    # The import path in its config, if it was not given as a function.
    path: str | None = None
    # What tables and figures call it. It is no part of what identifies it.
    display_name: str | None = None

    @cached_property
    def record(self) -> dict[str, Any]:
        """Return the settings that identify it in a study."""
        use = {} if self.name == self.label else {"use": self.name}
        return use | dict(plain(self.instance.as_config()))

    @property
    def source(self) -> Source | None:
        """Return where the numbers of a user's model or stored draws came from."""
        return self.instance.source if isinstance(self.instance, ExternalProcess) else None

    @property
    def placeless_record(self) -> dict[str, Any]:
        """Return the record without the file or the matrices, for which `source` stands."""
        if not isinstance(self.instance, ExternalProcess):
            return self.record
        return {k: v for k, v in self.record.items() if k != self.instance.source_setting}

    @cached_property
    def code(self) -> str:
        """A hash of the user's own code behind it."""
        return "" if self.built_in else fingerprint(self.instance).digest


def build(
    kind: type[Kind],
    entries: Mapping[str, Mapping[str, Any]],
    per_year: float | None,
    config_dir: Path | None = None,
) -> dict[str, Component[Kind]]:
    """Construct one group. `per_year` fills the settings left at `auto`; None is unknown."""
    group, wrapper = _GROUP_OF[kind]
    components = {}
    for label, entry in entries.items():
        prefix = f"{group}.{label}"
        settings = settings_of(entry)
        target = find_target(entry.get("_target_"), prefix, config_dir)
        shown = None if kind is Metric else _take_display_name(settings, target, prefix)
        if inspect.isclass(target) and issubclass(target, kind):
            instance = target.from_config(_fill_auto(target, settings, per_year, prefix), prefix)
        elif inspect.isclass(target) and issubclass(target, Settings):
            problem = f"{target.__name__} does not belong among the {group}"
            raise SettingError(f"{prefix}._target_", problem)
        else:
            instance = wrapper.wrap(target, settings, prefix)
        built_in = not isinstance(instance, Wrapped) and target.__module__.startswith("trendcycle.")
        path = entry["_target_"] if isinstance(entry["_target_"], str) else None
        components[label] = Component(label, entry["use"], instance, built_in, path, shown)
    _refuse_twins(components, group)
    return components


def display_names(components: Mapping[str, Component[Any]]) -> dict[str, str]:
    """Return the display name of each entry that has one, by its label."""
    return {label: c.display_name for label, c in components.items() if c.display_name}


def _take_display_name(settings: dict[str, Any], target: Any, prefix: str) -> str | None:
    """Remove it from the settings, unless the user's own code has a setting of that name."""
    if DISPLAY_NAME not in settings:
        return None
    with suppress(ValueError, TypeError):
        if DISPLAY_NAME in inspect.signature(target).parameters:
            return None
    name = settings.pop(DISPLAY_NAME)
    if name is None:
        return None
    is_text = isinstance(name, str | int | float) and not isinstance(name, bool)
    if not is_text or not 0 < len(one_line(name)) <= _LONGEST_NAME:
        rule = f"must be text of at most {_LONGEST_NAME} characters"
        raise SettingError(f"{prefix}.{DISPLAY_NAME}", f"{rule}; got {name!r:.60}")
    return one_line(name)


def _refuse_twins(components: Mapping[str, Component[Any]], group: str) -> None:
    shown = Counter(["truth", *(c.display_name or label for label, c in components.items())])
    for label, name in display_names(components).items():
        if shown[name] > 1:
            problem = f"{name} is also the name of another column or row; choose another"
            raise SettingError(f"{group}.{label}.{DISPLAY_NAME}", problem)


def _fill_auto(
    cls: type[Settings], settings: dict[str, Any], per_year: float | None, prefix: str
) -> dict[str, Any]:
    needless = [key for key in cls.unneeded(settings) if str(settings.get(key)) == AUTO]
    settings = {key: value for key, value in settings.items() if key not in needless}
    defaults = cls.frequency_defaults(per_year or 4.0)
    automatic = [key for key in defaults if isinstance(v := settings.get(key), str) and v == AUTO]
    if automatic and per_year is None:
        keys = ", ".join(f"{prefix}.{key}" for key in automatic)
        choices = "frequency=annual, quarterly, monthly, weekly or daily"
        fix = f"say how often they were observed, with {choices}, or set {keys}"
        raise SettingError("frequency", f"the data have no dates; {fix}")
    return settings | {key: defaults[key] for key in automatic}
