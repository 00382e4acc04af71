"""Serves the built-in config files and a user's folder to Hydra.

Hydra merges all the chosen options of a group into one node, but a study keeps its processes,
filters and metrics apart. So this source gives each option a package of its own, under `OPTIONS`.
An experiment may also choose them in a list, which Hydra cannot merge with a mapping of their
settings. So what each experiment file says about them is kept apart too, under `CHOICES`, where
`experiment.py` reads it. Every other setting is merged by Hydra as usual.
"""

import builtins
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import MISSING, OmegaConf

from trendcycle.compose.catalogue import BUILT_IN, COMPONENT_GROUPS, GROUPS, note_if_shadowing
from trendcycle.compose.guesses import advice_for
from trendcycle.compose.yaml_file import read_settings
from trendcycle.core.errors import SettingError

OPTIONS = "_options_"
CHOICES = "_choices_"
# Stands for an experiment's `???`, which in a merge would give way to the command's default.
MANDATORY = "_mandatory_"
# After a name, this asks for the built-in file even if the user has one of that name.
_BUILT_IN_SUFFIX = "__built_in"

# The user's folder, or "" for none. It is unset while any other Hydra application composes.
served_folder: ContextVar[str] = ContextVar("served_folder")


class StudySearchPath(SearchPathPlugin):
    """Puts `StudySource` ahead of the plain files, while trendcycle composes."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if (folder := served_folder.get(None)) is not None:
            address = f"{StudySource.scheme()}://{folder}"
            search_path.prepend("trendcycle", address, SearchPathQuery(provider="main"))


class StudySource(ConfigSource):
    """The user's folder that `path` names, and after it the built-in folder."""

    @staticmethod
    def scheme() -> str:
        return "trendcycle"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return any(place.is_dir() for place in self._places(config_path))

    def is_config(self, config_path: str) -> bool:
        return bool(self._files(config_path))

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        files = (file for place in self._places(config_path) for file in place.glob("*.yaml"))
        return [] if results_filter == ObjectType.GROUP else sorted({file.stem for file in files})

    def load_config(self, config_path: str) -> ConfigResult:
        file = self._files(config_path)[0]
        text, content = read_settings(file)
        package = self._get_header_dict(text)["package"]
        group, _, name = config_path.removesuffix(".yaml").partition("/")
        if group in GROUPS:
            note_if_shadowing(file)
            content = _with_namesake_built_in(content, file)
        if group in COMPONENT_GROUPS:
            package = f"{OPTIONS}.{group}.{name}"
            content = _with_parents_in_place(content)
        elif group == "experiment" or (package == "_global_" and not file.is_relative_to(BUILT_IN)):
            content = _with_choices_apart(content, file, has_header=package == "_global_")
            package = "_global_"
        elif group != "hydra" and name and content.keys() & COMPONENT_GROUPS:
            # A part of an experiment, which a defaults list brings in with `@_here_`.
            content = _with_choices_apart(content, file, has_header=False)
        config = OmegaConf.create(content)
        return ConfigResult(self.provider, self.full_path(), config, {"package": package})

    def _places(self, config_path: str) -> builtins.list[Path]:
        if _BUILT_IN_SUFFIX in config_path or not self.path:
            return [BUILT_IN / config_path.replace(_BUILT_IN_SUFFIX, "")]
        places = [Path(self.path) / config_path, BUILT_IN / config_path]
        # Outside the four groups, a user's run.yaml or the like is not meant for us.
        return places if config_path.partition("/")[0] in GROUPS else places[::-1]

    def _files(self, config_path: str) -> builtins.list[Path]:
        """Return the files of this name. A labelled copy, such as `hp@smooth`, has that of `hp`."""
        name = config_path.removesuffix(".yaml").partition("@")[0]
        return [place for place in self._places(f"{name}.yaml") if place.is_file()]


def _with_namesake_built_in(content: dict[str, Any], file: Path) -> dict[str, Any]:
    """Have a user's hp.yaml that says `defaults: [hp]` build on the built-in, not on itself."""
    defaults, namesake = content.get("defaults"), BUILT_IN / file.parent.name / file.name
    if not (isinstance(defaults, list) and namesake.is_file()):
        return content
    parents = [file.stem + _BUILT_IN_SUFFIX if item == file.stem else item for item in defaults]
    return content | {"defaults": parents}


def _with_parents_in_place(option: dict[str, Any]) -> dict[str, Any]:
    """Have the options that this one builds on join its package, in place of their own."""
    if not isinstance(option.get("defaults"), list):
        return option
    defaults = [
        f"{item}@_here_" if isinstance(item, str) and item != "_self_" and "@" not in item else item
        for item in option["defaults"]
    ]
    return option | {"defaults": defaults}


def _with_choices_apart(experiment: dict[str, Any], file: Path, has_header: bool) -> dict[str, Any]:
    """Move what an experiment file says about processes, filters and metrics under `CHOICES`."""
    if "hydra" in experiment:
        node = experiment["hydra"] if isinstance(experiment["hydra"], dict) else {}
        inner = [key for part in node.values() if isinstance(part, dict) for key in part]
        _refuse_hydra_setting(".".join(map(str, ["hydra", *node, *inner])), file)
    written = {group: experiment[group] for group in COMPONENT_GROUPS if group in experiment}
    settings = {
        key: MANDATORY if value == MISSING else value
        for key, value in experiment.items()
        if key not in written
    }
    in_defaults = []
    defaults = settings.get("defaults")
    for item in defaults if isinstance(defaults, list) else ():
        for key, value in item.items() if isinstance(item, dict) else ():
            group = str(key).rpartition(" ")[2].lstrip("/")
            if group.startswith("hydra/"):
                _refuse_hydra_setting(group, file)
            if group in COMPONENT_GROUPS:
                in_defaults.append(group)
                if value == MISSING:
                    # Hydra would refuse it before the command line could fill it in.
                    item[key] = None
                    written[group] = MISSING
    choices = {
        "written": written,
        "in_defaults": in_defaults,
        "changes_default": bool(in_defaults) or (has_header and "dgp" not in written),
    }
    return settings | {CHOICES: {str(file): choices}}


def _refuse_hydra_setting(key: str, file: Path) -> None:
    advice = advice_for(key, read_settings(BUILT_IN / "run.yaml")[1])
    raise SettingError(f"hydra in {file}", f"no such setting; {advice}")
