"""Keeps an exception or a warning within the replication that caused it.

A fault of the machine is no property of a replication, so it stops the run instead.
"""

import pickle
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from trendcycle.core.errors import MachineError, SettingError
from trendcycle.user.fingerprint import is_users_file

Value = TypeVar("Value")
Reasons = dict[int, str]

# These speak of the code, not of a replication, and may be raised only on a first call.
_ABOUT_CODE = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
# EOFError and UnpicklingError are how a damaged cache shows itself.
_FAULTS = (OSError, MemoryError, ImportError, EOFError, pickle.UnpicklingError, BrokenExecutor)
_LONGEST_REASON = 300


class _ThreadState(threading.local):
    heard: list[str] | None = None
    seconds_in_turn = 0.0


_thread = _ThreadState()
_turn = threading.RLock()


@contextmanager
def taking_turns() -> Iterator[None]:
    """Users' functions take turns among threads. They may share state, and any catch_warnings
    inside one would hide the warnings of another."""
    with _turn:
        before, began = _thread.seconds_in_turn, time.perf_counter()
        try:
            yield
        finally:
            _thread.seconds_in_turn = before + time.perf_counter() - began


def seconds_in_turn() -> float:
    """How long this thread has kept the others waiting."""
    return _thread.seconds_in_turn


def route_warnings() -> None:
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *rest: Any, **named: Any) -> None:
        if _thread.heard is None:
            usual(message, category, *rest, **named)
        else:
            _thread.heard.append(_reason(category, message))

    warnings.simplefilter("always")
    for category in _ABOUT_CODE:
        warnings.simplefilter("ignore", category)
    warnings.showwarning = show


def _reason(kind: type, message: object) -> str:
    text = " ".join(f"{kind.__name__}: {message}".split())[:_LONGEST_REASON]
    return text.encode(errors="replace").decode()


def _place(error: BaseException) -> str:
    """The last line of the user's own code that it passed through. A worker has no file names."""
    lines = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    own = [f" (in {c.co_name}, line {n})" for c, n in lines if is_users_file(Path(c.co_filename))]
    return own[-1] if own else ""


def call_capturing(call: Callable[..., Value], *arguments: Any) -> tuple[Value | None, str]:
    """The value with any warning, or None with the error."""
    heard: list[str] = []
    outer, _thread.heard = _thread.heard, heard
    try:
        return call(*arguments), heard[0] if heard else ""
    except (SettingError, MachineError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        reason = _reason(type(error), error) + _place(error)
        if _is_fault(error) or _is_fault(error.__cause__):
            raise MachineError(reason) from error
        return None, reason
    finally:
        _thread.heard = outer


def _is_fault(error: BaseException | None) -> bool:
    # A TimeoutError is an OSError too, but it is how a solver gives up on one series.
    return isinstance(error, _FAULTS) and not isinstance(error, TimeoutError)


def each_column(call: Callable[[int], Value], width: int) -> tuple[Reasons, Reasons]:
    """Call with each column's number, and return the failures and the warnings.

    `call` keeps its own results, and returns anything but None.
    """
    failures, warned = {}, {}
    with taking_turns():
        for j in range(width):
            value, reason = call_capturing(call, j)
            if value is None:
                failures[j] = reason
            elif reason:
                warned[j] = reason
    return failures, warned


@dataclass
class PartialResults(Generic[Value]):
    """Values by the columns that they cover, and reasons by column."""

    values: list[tuple[slice, Value]] = field(default_factory=list)
    failures: Reasons = field(default_factory=dict)
    warnings: Reasons = field(default_factory=dict)


def call_per_column(
    call: Callable[[slice], Value], width: int, batched: bool
) -> PartialResults[Value]:
    """Call on the whole batch; if that raises or warns, on each column, to see which did."""
    if batched:
        value, reason = call_capturing(call, slice(0, width))
        if value is not None and not reason:
            return PartialResults([(slice(0, width), value)])
    values: list[tuple[slice, Value]] = []

    def keep(j: int) -> bool:
        values.append((slice(j, j + 1), call(slice(j, j + 1))))
        return True

    return PartialResults(values, *each_column(keep, width))
