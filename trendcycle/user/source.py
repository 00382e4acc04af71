"""Where a user's function can be found again, and the settings that it was called with."""

import inspect
import sys
from functools import partial
from typing import Any

import numpy as np
from omegaconf import MISSING

from trendcycle.user.functions import BATCHED, Wrapped, as_lists


def function_source(wrapped: Wrapped, path: str | None) -> dict[str, Any]:
    """Return its `_target_` and every setting, its defaults included, as YAML can hold them.

    What cannot be written down, such as a lambda or an array, is `???`: it must be given again.
    """
    function, given = wrapped.function, dict(wrapped.keywords)
    if path is None and type(function) is partial and not function.args:
        given = function.keywords | given
        # A partial that is batched and its function that is not are called differently.
        function = function if BATCHED in vars(function) else function.func
    defaults = {
        name: parameter.default
        for name, parameter in wrapped.parameters.items()
        if name not in wrapped.supplied() and _is_plain(as_lists(parameter.default))
        if parameter.kind is not inspect.Parameter.POSITIONAL_ONLY
    }
    settings = {name: _written(value) for name, value in (defaults | given).items()}
    return {"_target_": path or import_path(function), **settings}


def import_path(function: Any) -> str:
    """Return `module.name` if that leads back to this function or class, or else `???`."""
    module, name = getattr(function, "__module__", ""), getattr(function, "__name__", "")
    is_found = getattr(sys.modules.get(module), name, None) is function
    return f"{module}.{name}" if is_found else MISSING


def _written(value: Any) -> Any:
    value = as_lists(value.item() if isinstance(value, np.generic) else value)
    return value if _is_plain(value) else MISSING


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return all(type(key) is str and _is_plain(item) for key, item in value.items())
    if type(value) is list:
        return all(map(_is_plain, value))
    return type(value) in (str, int, float, bool, type(None))
