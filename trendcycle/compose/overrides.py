"""Command-line words in Hydra's override grammar, as assignments and sweeps."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from trendcycle.compose.catalogue import (
    COMPONENT_GROUPS,
    EXTERNAL_PROCESSES,
    GROUPS,
    options,
    users_names,
)
from trendcycle.core.errors import SettingError
from trendcycle.core.messages import setting
from trendcycle.core.settings import Settings

LARGEST_SWEEP = 2000
# The keys that hold a sweep in a mapping of settings or in an experiment.
SWEEP = "sweep"
SWEEP_CELLS = "sweep_cells"
_PLAIN_TEXT = re.compile(r"([A-Za-z_][\w.]*)=([^\[{'\"].*)", re.DOTALL)
_PARSER = OverridesParser.create()
_SWEEP_FUNCTION = re.compile(r"(range|choice|interval|glob|sort|shuffle|tag|int|float)\(")


@dataclass
class Overrides:
    """Values by dotted key, oldest first. `+filters` and `~filters` are keys too."""

    values: dict[str, Any] = field(default_factory=dict)
    sweep: dict[str, list[Any]] = field(default_factory=dict)
    # From a stored config.yaml that was given as a mapping; see `record.py`.
    sweep_cells: list[Any] = field(default_factory=list)

    def set(self, key: str, value: Any) -> None:
        """Give a key one value, in place of whatever was said of it before."""
        self.sweep.pop(key, None)
        self.values.pop(key, None)
        self.values[key] = value
        self.sweep_cells = [
            {k: v for k, v in cell.items() if k != key} if isinstance(cell, dict) else cell
            for cell in self.sweep_cells
        ]

    def update(self, settings: Mapping[str, Any]) -> None:
        """Take a mapping of settings, which may hold a sweep."""
        values = dict(as_plain(settings))
        for group in values.keys() & COMPONENT_GROUPS if OmegaConf.is_dict(settings) else ():
            # `instantiate` on a whole config puts each object back into a node of its class.
            if issubclass(OmegaConf.get_type(settings, group) or object, Settings):
                values[group] = OmegaConf.to_object(settings[group])
        sweep, cells = values.pop(SWEEP, None), values.pop(SWEEP_CELLS, None)
        for key, value in values.items():
            self.set(str(key), as_plain(value))
        self.add_sweeps(sweep)
        if cells:
            self.sweep_cells = cells if isinstance(cells, list) else [cells]

    def add_sweeps(self, sweep: Any) -> None:
        """Sweep each key of a mapping over its values."""
        if not isinstance(sweep, Mapping | None):
            raise SettingError(SWEEP, "must map keys to values, as in {'n_obs': [100, 289]}")
        for key, values in (sweep or {}).items():
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise SettingError(key, "give the values to sweep as a list")
            self.add_sweep(str(key), values)

    def add_sweep(self, key: str, values: Iterable[Any]) -> None:
        choices: list[Any] = []
        for value in itertools.islice(values, LARGEST_SWEEP + 1):
            value = as_plain(value)
            value = value.tolist() if hasattr(value, "tolist") else value
            if value not in choices:
                choices.append(value)
        if not choices:
            raise SettingError(key, "the sweep has no values")
        if not key.startswith("+"):
            self.values.pop(key, None)
        self.sweep[key] = choices
        if math.prod(map(len, self.sweep.values())) > LARGEST_SWEEP:
            raise SettingError(key, f"the sweep has over {LARGEST_SWEEP:,} cells; use fewer values")

    def with_globs_expanded(self, config_dir: Path | None) -> "Overrides":
        """Return a copy in which each `glob()` is the names that it matches in its group."""
        expanded = Overrides(dict(self.values), {}, self.sweep_cells)
        for key, values in self.sweep.items():
            if isinstance(values[0], Glob):
                group = key.lstrip("+")
                unready = set(EXTERNAL_PROCESSES) - users_names(group, config_dir)
                names = [name for name in options(group, config_dir) if name not in unready]
                if not (values := values[0].filter(names)):
                    problem = f"the glob matches nothing; `trendcycle list {group}` has the names"
                    raise SettingError(key, problem)
            expanded.add_sweep(key, values)
        return expanded

    def points(self) -> Iterator[dict[str, Any]]:
        """Every combination of the swept values; one empty one if there is no sweep."""
        for combination in itertools.product(*self.sweep.values()):
            yield dict(zip(self.sweep, combination, strict=True))


def parse(words: Sequence[str | Mapping[str, Any]]) -> Overrides:
    """Read words in turn. A mapping among them, such as a Hydra application's, holds settings."""
    overrides = Overrides()
    for word in words:
        if isinstance(word, Mapping):
            overrides.update(word)
        elif isinstance(word, str):
            _parse_word(word, overrides)
        else:
            raise SettingError(f"{word!r:.40}", "is no setting; give it by name, as in dgp=...")
    return overrides


def _parse_word(word: str, overrides: Overrides) -> None:
    try:
        _record(_PARSER.parse_override(word), overrides)
    except (HydraException, ValueError, TypeError, ArithmeticError, RecursionError) as error:
        if isinstance(error, SettingError):
            raise
        # The grammar has no place for accents or parentheses, but file names do.
        plain = _PLAIN_TEXT.fullmatch(word)
        if plain is None or _SWEEP_FUNCTION.match(plain[2]):
            forms = "key=value, key=[a,b] or, with -m, key=a,b or key=range(1,5)"
            raise SettingError(word[:80], f"cannot be read; write {forms}") from None
        overrides.set(plain[1], plain[2])


def as_plain(value: Any) -> Any:
    """Resolve any of OmegaConf's containers into dicts and lists. A `???` stays, to be filled."""
    if OmegaConf.is_config(value):
        try:
            return OmegaConf.to_container(value, resolve=True)
        except OmegaConfBaseException as error:
            raise SettingError(str(error.full_key), str(error).partition("\n")[0]) from None
    if type(value) is dict:
        return {key: as_plain(item) for key, item in value.items()}
    return [as_plain(item) for item in value] if type(value) is list else value


def _record(override: Override, overrides: Overrides) -> None:
    key, value = override.key_or_group, _unquoted(override.value())
    adds = override.is_add() and key in COMPONENT_GROUPS
    if override.package is not None:
        group, _, label = override.package.partition(".")
        if not (adds and group == key and label and isinstance(value, str)):
            raise SettingError(key, f"give a copy its own name with '{key}=[name@label]'")
        value = f"{value}@{label}"
    if override.is_delete():
        group, _, label = key.partition(".")
        overrides.values.setdefault(f"~{group}", []).extend(_as_list(label or value))
    elif override.is_interval_sweep() or (isinstance(value, Glob) and key not in GROUPS):
        raise SettingError(key, "list the values, as in a,b,c or range(start,stop,step)")
    elif override.is_sweep_override() and key.endswith(".display_name"):
        name = ",".join(str(_unquoted(part)) for part in override.sweep_iterator())
        raise SettingError(key, f"needs quotes around a comma, as in {setting(key, name)}")
    elif override.is_sweep_override():
        # A glob waits for `config_dir`, which may come later.
        values = [value] if isinstance(value, Glob) else map(_unquoted, override.sweep_iterator())
        overrides.add_sweep(f"+{key}" if adds else key, values)
    elif adds:
        overrides.values.setdefault(f"+{key}", []).extend(_as_list(value))
    else:
        overrides.set(key, value)


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _unquoted(value: Any) -> Any:
    if isinstance(value, list):
        return [_unquoted(item) for item in value]
    if isinstance(value, dict):
        return {_unquoted(key): _unquoted(item) for key, item in value.items()}
    return value.text if isinstance(value, QuotedString) else value
