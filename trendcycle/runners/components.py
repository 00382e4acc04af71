"""From config entries to checked processes, filters and metrics."""

import importlib
import inspect
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from trendcycle.core.contracts import Filter, Process
from trendcycle.core.errors import SettingError
from trendcycle.core.settings import Settings
from trendcycle.metrics.base import Metric
from trendcycle.runners.fingerprint import fingerprint, is_users_module
from trendcycle.runners.functions import FunctionFilter, FunctionMetric, FunctionProcess, Wrapped

Kind = TypeVar("Kind", bound=Settings)

_GROUP_OF: dict[type, tuple[str, Any]] = {
    Process: ("dgp", FunctionProcess),
    Filter: ("filters", FunctionFilter),
    Metric: ("metrics", FunctionMetric),
}
_imported_for_users: set[str] = set()


@dataclass(frozen=True)
class Component(Generic[Kind]):
    """An instance, with its label in the results and the name it has in its group."""

    label: str
    name: str
    instance: Kind
    built_in: bool

    @cached_property
    def record(self) -> dict[str, Any]:
        """The entry that stands for it in `config.yaml`."""
        use = {} if self.name == self.label else {"use": self.name}
        return use | self.instance.as_config()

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
        settings = {key: value for key, value in entry.items() if key not in ("use", "_target_")}
        target = _find(entry.get("_target_"), prefix, config_dir)
        if inspect.isclass(target) and issubclass(target, kind):
            instance = target.from_config(_fill_auto(target, settings, per_year, prefix), prefix)
        else:
            instance = wrapper.wrap(target, settings, prefix)
        built_in = not isinstance(instance, Wrapped) and target.__module__.startswith("trendcycle.")
        components[label] = Component(label, entry["use"], instance, built_in)
    return components


def _fill_auto(
    cls: type[Settings], settings: dict[str, Any], per_year: float | None, prefix: str
) -> dict[str, Any]:
    defaults = cls.frequency_defaults(per_year or 4.0)
    automatic = [key for key in defaults if isinstance(v := settings.get(key), str) and v == "auto"]
    if automatic and per_year is None:
        keys = ", ".join(f"{prefix}.{key}" for key in automatic)
        raise SettingError(
            "frequency", f"the data have no dates; set it (frequency=quarterly) or {keys}"
        )
    return settings | {key: defaults[key] for key in automatic}


def forget_users_modules() -> None:
    """Have the next study read users' files afresh, as they may have been edited since."""
    while _imported_for_users:
        sys.modules.pop(_imported_for_users.pop(), None)
    importlib.invalidate_caches()


def _find(target: Any, prefix: str, config_dir: Path | None) -> Any:
    if callable(target):
        return target
    key = f"{prefix}._target_"
    module_name, _, attribute = str(target).rpartition(".")
    if not module_name:
        raise SettingError(key, "must name a function in your file, as in my_file.my_function")
    if module_name.startswith("trendcycle."):
        module = importlib.import_module(module_name)
    else:
        module = _import_users(module_name, key, config_dir)
    if not callable(found := getattr(module, attribute, None)):
        raise SettingError(key, f"{module_name} has no function {attribute}")
    return found


def _import_users(name: str, key: str, config_dir: Path | None) -> Any:
    roots = [*((config_dir, config_dir.parent) if config_dir else ()), Path.cwd()]
    folders = list(dict.fromkeys(map(str, roots)))
    before, path, dont_write = set(sys.modules), sys.path[:], sys.dont_write_bytecode
    sys.path[:0] = folders
    # Cached bytecode can hide an edit made within the same second.
    sys.dont_write_bytecode = True
    try:
        return importlib.import_module(name)
    except Exception as error:
        problem = f"cannot import {name} ({type(error).__name__}: {error})"
        raise SettingError(key, f"{problem}; looked in {', '.join(folders)}") from None
    finally:
        # The folders stay, at the end, for imports inside the user's functions.
        sys.path[:] = path + [folder for folder in folders if folder not in path]
        sys.dont_write_bytecode = dont_write
        new = set(sys.modules) - before
        _imported_for_users.update(name for name in new if is_users_module(sys.modules[name]))
