"""Composes configs with Hydra's compose API, which leaves no folders or logging behind.

A composition takes about a tenth of a second, so those of built-in files are remembered.
"""

import copy
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, cast

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime
from hydra.errors import HydraException
from hydra.version import VersionBase
from omegaconf import OmegaConf
from omegaconf.basecontainer import BaseContainer
from omegaconf.errors import OmegaConfBaseException

from trendcycle.compose.catalogue import BUILT_IN, GROUPS, options, users_names
from trendcycle.compose.config_source import OPTIONS, StudySearchPath, StudySource, served_folder
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.messages import one_line, quoted

_hydra_lock = threading.Lock()
_built_in_options: dict[Path, dict[str, Any]] = {}


def command_defaults(command: str) -> dict[str, Any]:
    """Return a command's primary config, with no experiment chosen."""
    return copy.deepcopy(_compose_built_in(command))


class Loader:
    """Composes experiments and options, from the built-in groups and from a user's folder."""

    def __init__(self, config_dir: Path | None) -> None:
        self.config_dir = config_dir
        self._options = cache(lambda group: options(group, config_dir))
        self._own: dict[Path, dict[str, Any]] = {}

    def experiment(self, name: str, *choices: str) -> dict[str, Any]:
        """Compose the primary config of a study with this experiment and these overrides."""
        file, override = self._file("experiment", name), f"experiment={quoted(name)}"
        if file.is_relative_to(BUILT_IN) and not choices and not self._has_built_in_names():
            return copy.deepcopy(_compose_built_in("run", override))
        return _compose("run", [override, *choices], self.config_dir, str(file))

    def load(self, group: str, name: str) -> dict[str, Any]:
        """Return the settings of one process, filter or metric."""
        return self.load_all([(group, name)])[0]

    def load_all(self, wanted: Iterable[tuple[str, str]]) -> list[dict[str, Any]]:
        """Return the settings for each group and name, from at most one composition."""
        files = [self._file(group, name) for group, name in wanted]
        if new := [file for file in dict.fromkeys(files) if file not in self._memory(file)]:
            overrides = [f"+{f.parent.name}@option{i}={quoted(f.stem)}" for i, f in enumerate(new)]
            try:
                composed = _compose(None, overrides, self.config_dir, str(new[0]))
            except SettingError:
                # One at a time, to see whose fault it is.
                for file, override in zip(new, overrides, strict=True):
                    _compose(None, [override], self.config_dir, str(file))
                raise
            for i, file in enumerate(new):
                self._memory(file)[file] = composed.get(f"option{i}", {})
        return [copy.deepcopy(self._memory(file)[file]) for file in files]

    def _has_built_in_names(self) -> bool:
        """Say whether a file of the user's takes the place of a built-in one."""
        return self.config_dir is not None and any(
            users_names(group, self.config_dir) & options(group).keys() for group in GROUPS
        )

    def _file(self, group: str, name: str) -> Path:
        known = self._options(group)
        if name not in known:
            raise SettingError(group, f"there is no {name!r:.60}; {suggest(name, known)}")
        return known[name]

    def _memory(self, file: Path) -> dict[Path, dict[str, Any]]:
        return _built_in_options if file.is_relative_to(BUILT_IN) else self._own


@cache
def _compose_built_in(primary: str, *overrides: str) -> dict[str, Any]:
    composed = _compose(primary, list(overrides), None, primary)
    for group, chosen in composed.get(OPTIONS, {}).items():
        _built_in_options.update({BUILT_IN / group / f"{k}.yaml": v for k, v in chosen.items()})
    return composed


def _compose(
    primary: str | None, overrides: list[str], config_dir: Path | None, file: str
) -> dict[str, Any]:
    """Return Hydra's composition, unresolved. An error is laid at the door of `file`."""
    try:
        with _hydra_started(config_dir):
            return cast(dict[str, Any], OmegaConf.to_container(hydra.compose(primary, overrides)))
    except SettingError:
        raise
    except RecursionError:
        raise SettingError(
            file, "its defaults list leads back to itself; remove the loop"
        ) from None
    # Hydra meets some malformed defaults lists with an assertion.
    except (HydraException, OmegaConfBaseException, ValueError, AssertionError) as error:
        problem = str(error).partition("\n\n")[0].partition("Config search path")[0]
        problem = one_line(problem or error.__cause__ or "its defaults list is malformed")
        if absent := re.search(r"Could not (?:find|load) '(\w+)/(\w+)'", problem):
            known = options(absent[1], config_dir)
            problem = f"{absent[1]} has no {absent[2]!r}; {suggest(absent[2], known)}"
        raise SettingError(file, problem[:200]) from None


@contextmanager
def _hydra_started(config_dir: Path | None) -> Iterator[None]:
    with _hydra_lock, _callers_hydra_set_aside(), warnings.catch_warnings(action="ignore"):
        for plugin in (StudySource, StudySearchPath):
            Plugins.instance().register(plugin)
        token = served_folder.set(str(config_dir or ""))
        try:
            with hydra.initialize_config_dir(str(BUILT_IN), "trendcycle", version_base="1.3"):
                yield
        finally:
            served_folder.reset(token)


@contextmanager
def _callers_hydra_set_aside() -> Iterator[None]:
    """Keep the state of a Hydra application that calls trendcycle.

    Starting Hydra replaces its global state, its version base, its job's name and any resolver
    that shares a name with one of Hydra's.
    """
    singletons: dict[Any, Any] = Singleton._instances
    replaced = (GlobalHydra, JobRuntime, VersionBase)
    callers = {kind: singletons.pop(kind) for kind in replaced if kind in singletons}
    resolvers = dict(BaseContainer._resolvers)
    try:
        yield
    finally:
        for kind in replaced:
            singletons.pop(kind, None)
        singletons.update(callers)
        BaseContainer._resolvers.update(resolvers)
