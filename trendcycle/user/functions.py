"""A user's function: its settings, how it is called, and what it may return."""

import inspect
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache, partial
from typing import Any, ClassVar, Self

import numpy as np

from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.plain import plain
from trendcycle.core.settings import Settings
from trendcycle.core.types import Array
from trendcycle.user.isolation import call_capturing

# The attribute that `trendcycle.batched` sets.
BATCHED = "trendcycle_batched"
TRIAL_RUNS = 5


class ExitCalledError(RuntimeError):
    """A user's function called sys.exit(), which would end the command without a word."""


@dataclass(frozen=True)
class Wrapped(Settings):
    """Unless it is batched it gets one series at a time, and a failure stays in that one."""

    key: str
    function: Any
    keywords: Any

    inputs: ClassVar[str] = "a filter gets only the series"

    @classmethod
    def wrap(cls, function: Callable[..., Any], settings: dict[str, Any], key: str) -> Self:
        wrapped = cls(key, function, settings)
        parameters = wrapped.parameters
        supplied = wrapped.supplied()
        own = {name: p for name, p in parameters.items() if name not in supplied}
        takes_any = any(p.kind is p.VAR_KEYWORD for p in own.values())
        for name in settings:
            if name not in own and not takes_any:
                raise SettingError(f"{key}.{name}", f"no such setting; {suggest(str(name), own)}")
        for name, p in own.items():
            optional = p.default is not p.empty or p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
            if not optional and name not in settings:
                raise SettingError(f"{key}.{name}", f"needs a value; {cls.inputs}")
        return replace(wrapped, keywords=settings | _tuples_restored(own, settings))

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        try:
            return inspect.signature(self.function).parameters
        except ValueError:
            return {}

    @property
    def is_batched(self) -> bool:
        # A functools.partial keeps its function in `func`.
        sources = (self.function, getattr(self.function, "func", None))
        return any(getattr(source, BATCHED, False) is True for source in sources)

    def supplied(self) -> list[str]:
        """The parameters that the engine fills."""
        return list(self.parameters)[:1]

    def as_config(self) -> dict[str, Any]:
        return dict(plain(self.keywords))

    def call(self, *arguments: Any, **named: Any) -> Any:
        try:
            return self.function(*arguments, **named, **self.keywords)
        except SystemExit as stop:
            error = ExitCalledError(f"sys.exit({'' if stop.code is None else repr(stop.code)})")
            raise error.with_traceback(stop.__traceback__) from None

    def named_outputs(
        self, result: Any, known: tuple[str, ...], may_have_suffixes: bool = False
    ) -> dict[str, Any]:
        """Return the known outputs among its keys or attributes, and refuse a misspelt one.

        With `may_have_suffixes`, a key such as `trend_se` beside a known one is no misspelling.
        """
        keys = tuple(result) if isinstance(result, dict) else ()
        if may_have_suffixes and any(name in keys for name in known):
            keys = tuple(key for key in keys if not re.fullmatch(r"(trend|cycle)_\w+", str(key)))
        if keys and (slip := _misspelling(keys, known)):
            raise SettingError(self.key, f"returned {slip[0]!r}; did you mean {slip[1]!r}?")
        if type(result) is np.ndarray:
            return {}
        get = result.get if hasattr(result, "keys") else partial(getattr, result)
        return {name: x for name in known if (x := get(name, None)) is not None}

    def series(self, values: Any, shape: tuple[int, ...]) -> Array:
        """What it returned, as one series (time,) or a batch (time, series)."""
        if isinstance(values, tuple):
            problem = "returned a tuple, whose order is unclear"
            raise SettingError(self.key, f"{problem}; return {{'trend': ..., 'cycle': ...}}")
        series = self.numbers(values)
        if series.shape == shape:
            return series
        if series.squeeze().shape == tuple(size for size in shape if size > 1):
            return series.reshape(shape)
        wanted = f"{shape[0]} dates" + "".join(f" of {width} series" for width in shape[1:])
        problem = f"returned shape {series.squeeze().shape} for {wanted}"
        raise SettingError(self.key, f"{problem}; give one value per date, NaN if undefined")

    def numbers(self, values: Any) -> Array:
        """A masked value is undefined. Copy what you keep: the function may use it again."""
        try:
            if hasattr(values, "filled") and isinstance(values, np.ma.MaskedArray):
                return np.asarray(np.ma.filled(values.astype(float), np.nan))
            return np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            raise SettingError(self.key, f"returned {values!r:.40}, not numbers") from None

    def require_separate_columns(self, together: Array, alone: Array) -> None:
        """Of a batched function, on the first series of a batch and on that series alone."""
        if not is_same_column(together, alone):
            problem = "is batched, but a series' result depends on the others in its batch"
            raise SettingError(self.key, f"{problem}; work down the columns, with axis=0")

    def trial_runs(self, call: Callable[[np.random.Generator], Any]) -> tuple[list[Any], str]:
        """What a few calls return, and the last error. They show the shape of its output."""
        with warnings.catch_warnings(action="ignore"):
            runs = [call_capturing(call, np.random.default_rng(i)) for i in range(TRIAL_RUNS)]
        reasons = [reason for value, reason in runs if value is None]
        return [value for value, _ in runs if value is not None], reasons[-1] if reasons else ""


def is_same_column(together: Array, alone: Array) -> bool:
    """Say whether a series has the same result in a batch as alone, but for rounding."""
    scale = np.abs(alone[np.isfinite(alone)]).max(initial=0.0)
    return bool(np.allclose(together, alone, rtol=0, atol=1e-6 * scale, equal_nan=True))


def as_lists(value: Any) -> Any:
    """Return a value with its tuples as lists, as a config file would give it back."""
    return [as_lists(item) for item in value] if type(value) in (tuple, list) else value


def _tuples_restored(
    parameters: Mapping[str, inspect.Parameter], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the defaults that are tuples and that the settings repeat as lists."""
    return {
        name: parameter.default
        for name, parameter in parameters.items()
        if type(parameter.default) is tuple
        and repr(settings.get(name)) == repr(as_lists(parameter.default))
    }


def takes_one_series(instance: object) -> bool:
    return isinstance(instance, Wrapped) and not instance.is_batched


@lru_cache(maxsize=64)
def _misspelling(keys: Sequence[Any], known: Sequence[str]) -> tuple[Any, str] | None:
    absent = [name for name in known if name not in keys]
    for key in keys:
        meant = get_close_matches(str(key).lower(), absent, n=1, cutoff=0.75)
        if meant and key not in known:
            return key, meant[0]
    return None
