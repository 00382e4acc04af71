"""Reads the ways of choosing processes, filters and metrics.

Each becomes a mapping from labels to entries. An entry holds the settings, `use` (the name in the
group, which keys a process's random stream) and, once loaded, `_target_` (the class or function).
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from trendcycle.compose.catalogue import options
from trendcycle.compose.hydra_loader import Loader
from trendcycle.compose.overrides import parse
from trendcycle.core.errors import SettingError
from trendcycle.core.settings import Settings

Entry = dict[str, Any]
Entries = dict[str, Entry]

# Any process or filter may have this beside its settings.
DISPLAY_NAME = "display_name"
_LABEL = re.compile(r"[^\W\d]\w{0,63}")
# These tell `hydra.utils.instantiate` how to call the target, and are no settings of it.
_FOR_INSTANTIATE = ("_partial_", "_convert_", "_recursive_")


def read_entries(group: str, selection: Any, defaults: Entries) -> Entries:
    """Read a name, `name@label`, a function, a mapping from labels, or a list of these.

    A name that is among the `defaults` keeps the settings that it has there.
    """
    entries: Entries = {}
    for label, entry in _labelled(group, selection):
        if not _LABEL.fullmatch(label) or label == "truth":
            rule = "use letters, digits and underscores, and not the word truth"
            raise SettingError(group, f"{label!r:.60} cannot be a name; {rule}")
        if label in entries:
            raise SettingError(group, f"{label} is there twice; label one, as in {label}@second")
        inherited = {} if "_target_" in entry else defaults.get(entry["use"], {})
        entries[label] = inherited | entry | {"use": inherited.get("use", entry["use"])}
    return entries


def built_in_entry(group: str, name: str) -> Entry:
    """Return a built-in's entry, for code that needs it whatever files the user has."""
    return Loader(None).load(group, name) | {"use": name}


def settings_of(entry: Mapping[str, Any]) -> dict[str, Any]:
    """Return an entry without the keys that say what it is."""
    return {k: v for k, v in entry.items() if k not in ("use", "_target_", *_FOR_INSTANTIATE)}


def _labelled(group: str, selection: Any) -> Iterator[tuple[str, Entry]]:
    selection = _as_node(selection)
    if isinstance(selection, str) and selection.startswith("{"):
        # An entry written out, as in a recommendation's `fits.process`.
        yield from _labelled(group, parse([f"{group}={selection}"]).values.get(group))
    elif isinstance(selection, Mapping) and isinstance(selection.get("use"), str):
        yield selection["use"], dict(selection)
    elif isinstance(selection, Mapping) and "_target_" in selection:
        name = _name_of_node(group, selection)
        yield name, {**selection, "use": name}
    elif isinstance(selection, str):
        name, _, label = selection.partition("@")
        yield label or name, {"use": name}
    elif isinstance(selection, Mapping):
        for key, given in selection.items():
            name, _, label = str(key).partition("@")
            value = _as_node(given)
            settings = dict(value) if isinstance(value, Mapping) else {"use": value or name}
            use = settings.pop("use", name)
            source = {"use": name, "_target_": use} if callable(use) else {"use": str(use)}
            yield label or name, settings | source
    elif callable(selection):
        name = getattr(getattr(selection, "func", selection), "__name__", "")
        if not _LABEL.fullmatch(name):
            raise SettingError(group, f"name this function, as in {group}={{'mine': function}}")
        yield name, {"use": name, "_target_": selection}
    elif isinstance(selection, Iterable):
        for item in selection:
            yield from _labelled(group, item)
    else:
        raise SettingError(group, f"must be a name or a list of names, not {selection!r}")


def _as_node(selection: Any) -> Any:
    """Turn what `hydra.utils.instantiate` made of a built-in back into its config."""
    kind = type(selection)
    if not (isinstance(selection, Settings) and kind.__module__.startswith("trendcycle.")):
        return selection
    return {"_target_": f"{kind.__module__}.{kind.__name__}", **selection.as_config()}


def _name_of_node(group: str, node: Mapping[str, Any]) -> str:
    """Name a group's node in another Hydra application, which does not say which option it was.

    It gets the name of the built-in with the same class and the fewest other settings, so that
    `dgp: clark` has the same draws there as here. A user's own gets that of its function.
    """
    target = node["_target_"]
    if not isinstance(target, str):
        return next(_labelled(group, target))[0]
    names = list(options(group)) if target.startswith("trendcycle.") else []
    loaded = Loader(None).load_all((group, name) for name in names)
    differences = {
        name: sum(node.get(key, value) != value for key, value in option.items())
        for name, option in zip(names, loaded, strict=True)
        if option["_target_"] == target
    }
    return min(differences, key=differences.__getitem__, default=target.rpartition(".")[2])
