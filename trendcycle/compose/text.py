"""Settings as text: for a reader, for the command line, and as YAML."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import yaml
from hydra.core.override_parser.types import Glob

from trendcycle.compose.overrides import SWEEP_CELLS, Overrides, parse
from trendcycle.core.errors import SettingError
from trendcycle.core.messages import escaped, quoted

# Opens whatever stands, in a command, for a value that cannot be typed.
PLACEHOLDER = "<your "
_LONGEST_TYPED_LIST = 100


def as_text(value: Any) -> str:
    """Return a value for a table or a sentence, much as it would be typed."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(as_text, value)) + "]"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if callable(value):
        return f"{PLACEHOLDER}function {getattr(value, '__name__', '')}>"
    return f'"{value}"' if set(str(value)) & set(",[]{}()") else str(value)


def settings_text(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={as_text(value)}" for key, value in settings.items()) or "no settings"


def command_line(start: list[str], overrides: Overrides) -> str:
    """Return the shell command that gives these settings."""
    words = [f"{key}={_typed(value)}" for key, value in overrides.values.items()]
    for key, values in overrides.sweep.items():
        choices = ",".join(map(_typed, values))
        is_one = len(values) == 1 and not isinstance(values[0], Glob)
        words.append(f"{key}=choice({choices})" if is_one else f"{key}={choices}")
    if overrides.sweep_cells:
        words.append(f"{SWEEP_CELLS}={PLACEHOLDER}cells>")
    return shlex.join(["trendcycle", *start, *(["-m"] if overrides.sweep else []), *words])


def _typed(value: Any) -> str:
    """Return the text that the override grammar reads back as this value, or a placeholder."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Glob):
        return f"glob({_typed(value.include)},exclude={_typed(value.exclude)})"
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return text if _reads_back(text) else quoted(text)
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | range) and len(value) <= _LONGEST_TYPED_LIST:
        return "[" + ",".join(map(_typed, value)) + "]"
    if value is None or isinstance(value, int | float) or callable(value):
        return as_text(value)
    return f"{PLACEHOLDER}{'values' if isinstance(value, Iterable) else type(value).__name__}>"


def _reads_back(text: str) -> bool:
    """Say whether text needs no quotes, even inside a list."""
    try:
        return text.startswith(PLACEHOLDER) or parse([f"key=[{text}]"]).values == {"key": [text]}
    except SettingError:
        return False


def escaped_texts(value: Any) -> Any:
    """Return resolved settings in a form that is not resolved a second time."""
    if isinstance(value, Mapping):
        return {key: escaped_texts(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [escaped_texts(item) for item in value]
    return escaped(value) if isinstance(value, str) else value


def config_text(config: dict[str, Any]) -> str:
    """Return a resolved config as YAML that Hydra reads back as the same values."""
    return yaml.dump(
        escaped_texts(config), None, _Dumper, sort_keys=False, default_flow_style=None, width=100
    )


class _Dumper(yaml.SafeDumper):
    """A dumper of our own, so that its way with text does not change PyYAML's."""


def _represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.Node:
    # Unlike PyYAML, OmegaConf reads 1e5 as a number.
    looks_numeric = re.fullmatch(r"[-+]?[\d_.]+[eE][-+]?\d+", text)
    style = "'" if looks_numeric else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _represent_text)
