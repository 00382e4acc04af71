"""Keeping Ctrl-C and SIGTERM out of a step that cannot be left halfway."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def signals_held() -> Iterator[None]:
    """They take effect afterwards. A process that is started meanwhile never hears Ctrl-C.

    Within a fork, Python would print their exceptions and go on, in the parent and in the copy.
    """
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
