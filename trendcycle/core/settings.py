"""Frozen dataclasses whose values are checked against their annotations on construction."""

import math
import numbers
import os
import types
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin, get_type_hints

from trendcycle.core.errors import SettingError, suggest

# The value of a setting that follows the frequency of the data.
AUTO = "auto"
_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    types.NoneType: "null",
}


@dataclass(frozen=True)
class Settings:
    """Base of every process, filter, metric and command's options.

    Fields may be bool, int, float, str, Literal, tuple[X, ...], Any, or unions of these.
    """

    # Fields that a later release added. At their defaults they are left out of `as_config`, so
    # that a study stored before them is still the same study.
    added_settings: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        self._fill_auto()
        for name, annotation in _annotations(type(self)).items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, _convert(value, annotation))
            except (TypeError, OverflowError):
                problem = f"must be {_describe(annotation)}, not {value!r:.60}"
                raise SettingError(name, problem) from None
        self.check()

    def _fill_auto(self) -> None:
        """Take `auto` as quarterly, for `hydra.utils.instantiate`. A command has filled it in."""
        values = vars(self)
        if automatic := [k for k, v in values.items() if isinstance(v, str) and v == AUTO]:
            unneeded = {key: getattr(type(self), key) for key in self.unneeded(values)}
            defaults = self.frequency_defaults(4.0) | unneeded
            values.update({key: defaults[key] for key in automatic if key in defaults})

    def check(self) -> None:
        """Call `require` for whatever the types alone do not rule out."""

    def require(self, holds: bool, key: str, rule: str) -> None:
        if not holds:
            value = getattr(self, key)
            shown = list(value) if isinstance(value, tuple) else value
            raise SettingError(key, f"must {rule}; got {shown!r:.60}")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Values of the settings that a config leaves at `auto`."""
        return {}

    @classmethod
    def unneeded(cls, values: Mapping[str, Any]) -> tuple[str, ...]:
        """Settings that the others make needless; at `auto` they keep the class's default."""
        return ()

    @classmethod
    def from_config(cls, values: Mapping[str, Any], prefix: str = "") -> Self:
        """Construct from users' keys; an error names the key in full."""
        known = _annotations(cls)
        try:
            for key in values:
                if key not in known:
                    raise SettingError(str(key), f"no such setting; {suggest(str(key), known)}")
            for field in fields(cls):
                has_default = field.default is not MISSING or field.default_factory is not MISSING
                if not has_default and field.name not in values:
                    raise SettingError(field.name, "needs a value")
            return cls(**values)
        except SettingError as error:
            raise error.under(prefix) from None

    def as_config(self) -> dict[str, Any]:
        """The settings as plain values, as they would stand in YAML."""
        values = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name not in self.added_settings or getattr(self, field.name) != field.default
        }
        return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}


def _read_annotations(cls: type[Settings]) -> dict[str, Any]:
    hints = get_type_hints(cls)
    return {field.name: hints[field.name] for field in fields(cls)}


_annotations: Callable[..., dict[str, Any]] = cache(_read_annotations)


def _convert(value: Any, annotation: Any) -> Any:
    origin, options = get_origin(annotation), get_args(annotation)
    if annotation is Any:
        return value
    if origin in (Union, types.UnionType):
        # A number is kept a number wherever the union allows one.
        for option in sorted(options, key=lambda option: option is str):
            try:
                return _convert(value, option)
            except TypeError:
                continue
    elif origin is Literal:
        if any(type(value) is type(option) and value == option for option in options):
            return value
    elif origin is tuple:
        is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        return tuple(_convert(item, options[0]) for item in (value if is_list else [value]))
    elif isinstance(value, bool):
        if annotation is bool:
            return value
    elif isinstance(value, numbers.Real):
        if annotation is float and math.isfinite(value):
            return float(value)
        if annotation is int and math.isfinite(value) and value == math.floor(value):
            return math.floor(value)
        # The override grammar reads a year or a folder called 2020 as a number.
        if annotation is str and isinstance(value, numbers.Integral):
            return str(value)
    elif annotation is str and isinstance(value, os.PathLike):
        return os.fspath(value)
    elif isinstance(value, annotation):
        return value
    raise TypeError


def _describe(annotation: Any) -> str:
    origin, options = get_origin(annotation), get_args(annotation)
    if origin in (Union, types.UnionType):
        return " or ".join(_describe(option) for option in options)
    if origin is Literal:
        return " or ".join(str(option) for option in options)
    if origin is tuple:
        return f"a list such as [a,b], each {_describe(options[0])}"
    return _TYPE_NAMES.get(annotation, annotation.__name__)
