"""Ctrl-C and SIGTERM: when they may interrupt a run, and how it then ends."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from trendcycle.core.errors import RESUME


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off both signals until the end. A process that starts meanwhile never hears Ctrl-C."""
    heard: list[int] = []
    try:
        with ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(usual := signal.getsignal(number)):
                        restore.callback(signal.signal, number, usual)
                        signal.signal(number, lambda received, _: heard.append(received))
            if hasattr(signal, "pthread_sigmask"):
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            yield
    finally:
        if heard:
            signal.raise_signal(heard[0])


class _Terminated(BaseException):
    pass


@contextmanager
def stopping_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM, with which a batch system ends a job, into an exit that cleans up."""

    def stop(*_: object) -> None:
        raise _Terminated

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except _Terminated:
        print(f"Terminated. {RESUME}.", file=sys.stderr)
        raise SystemExit(128 + signal.SIGTERM) from None
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
