"""What a user's filter returns beside its trend and cycle: a band, and numbers it estimated."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from trendcycle.core.messages import brief, one_line
from trendcycle.core.types import Array

BAND = "cycle_se"
ESTIMATES = "estimates"
# The columns that stand beside the estimates in `decompose`.
_TAKEN = ("series", "filter")
_LONGEST_NAME = 64


class Extras(NamedTuple):
    """A filter's further outputs, by name."""

    # `cycle_se`, in the shape of the series, if there is one.
    paths: dict[str, Array]
    # Each with a number for every series.
    estimates: dict[str, Array]
    # Why each of the rest is of no use.
    unused: dict[str, str]


def extras(result: Any, shape: tuple[int, ...]) -> Extras:
    """Sort what a filter returned by name for a series (time,) or a batch (time, series)."""
    found = Extras({}, {}, {})
    items = _items(result)
    if hasattr(items.get(ESTIMATES), "keys"):
        items = _items(items.pop(ESTIMATES)) | items
    for key, value in items.items():
        if value is None or key in ("trend", "cycle"):
            continue
        is_name = isinstance(key, str) and 0 < len(key) <= _LONGEST_NAME and key == one_line(key)
        if key in _TAKEN or not is_name:
            found.unused[brief(key)] = "it needs another name"
        elif (numbers := _in_shape(value, shape[1:])) is not None and key != BAND:
            found.estimates[key] = numbers
        elif key != BAND:
            found.unused[key] = "it is not one number for the series"
        elif numbers is not None:
            found.paths[key] = numbers + np.zeros(shape)
        elif (numbers := _in_shape(value, shape)) is not None:
            found.paths[key] = numbers
        else:
            found.unused[key] = "it needs a number for each date of each series"
    return found


def _items(result: Any) -> dict[Any, Any]:
    """Return a mapping's items, or an object's public attributes. What fails is passed over."""
    items = {}
    if hasattr(result, "keys"):
        with suppress(Exception):
            items = {key: result[key] for key in result.keys()}  # noqa: SIM118
        return items
    # Other properties are not read, since they may compute at length.
    stored = getattr(result, "_fields", None) or getattr(result, "__slots__", ())
    for name in (*stored, *getattr(result, "__dict__", ()), BAND, ESTIMATES):
        with suppress(Exception):
            if not name.startswith("_"):
                items[name] = getattr(result, name)
    return items


def _in_shape(value: Any, shape: tuple[int, ...]) -> Array | None:
    """Return a copy in this shape, which one number fills; None if it is anything else."""
    with suppress(Exception):
        given = value if np.ma.isMaskedArray(value) else np.asarray(value)
        if given.dtype.kind in "biuf":
            numbers = np.array(np.ma.filled(given.astype(float), np.nan))
            if numbers.size == 1:
                return np.full(shape, numbers.item())
            if numbers.squeeze().shape == tuple(size for size in shape if size > 1):
                return numbers.reshape(shape)
    return None
