"""What a user's filter returns beside its trend and cycle: a band, and numbers it estimated."""

import dataclasses
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from trendcycle.core.messages import brief
from trendcycle.core.types import Array

BAND = "cycle_se"
_ESTIMATES = "estimates"
# The columns that stand beside the estimates in `decompose`.
_TAKEN = ("series", "filter")
_NAME = re.compile(r"[^\W\d]\w{0,63}")


class Extras(NamedTuple):
    # `cycle_se`, in the shape of the series, if there is one.
    paths: dict[str, Array]
    # Each with a number for every series.
    estimates: dict[str, Array]
    # What is neither.
    unused: list[str]


def extras(result: Any, shape: tuple[int, ...]) -> Extras:
    """Sort what a filter returned by name for a series (time,) or a batch (time, series)."""
    found = Extras({}, {}, [])
    items = _items(result)
    inner: Any = items.get(_ESTIMATES)
    if isinstance(inner, Mapping) or hasattr(inner, "to_dict"):
        del items[_ESTIMATES]
        items |= {key: value for key, value in inner.items() if key not in items}
    for key, value in items.items():
        if value is None or key in ("trend", "cycle"):
            continue
        numbers = _numbers(value, shape if key == BAND else shape[1:])
        if numbers is None or key in _TAKEN or not (isinstance(key, str) and _NAME.fullmatch(key)):
            found.unused.append(brief(key))
        elif key == BAND:
            found.paths[key] = numbers
        else:
            found.estimates[key] = numbers
    return found


def _items(result: Any) -> dict[Any, Any]:
    if hasattr(result, "keys"):
        return {key: result[key] for key in result.keys()}  # noqa: SIM118
    if dataclasses.is_dataclass(result):
        return {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    # Of any other object only these are read, since its properties may compute at length.
    names = getattr(result, "_fields", (BAND, _ESTIMATES))
    return {name: getattr(result, name, None) for name in names}


def _numbers(value: Any, shape: tuple[int, ...]) -> Array | None:
    """Return a copy in this shape, which one number fills; None if it is anything else."""
    with suppress(TypeError, ValueError, OverflowError):
        given = value if np.ma.isMaskedArray(value) else np.asarray(value)
        if given.dtype.kind in "biuf":
            numbers = np.array(np.ma.filled(given.astype(float), np.nan))
            if numbers.size == 1:
                return np.full(shape, numbers.item())
            if numbers.squeeze().shape == tuple(size for size in shape if size > 1):
                return numbers.reshape(shape)
    return None
