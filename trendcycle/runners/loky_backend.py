"""joblib's loky backend, with workers that never outlive the run."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing import resource_tracker
from typing import Any
from weakref import WeakSet

from joblib.externals.loky import get_reusable_executor
from joblib.parallel import LokyBackend

from trendcycle.core.errors import SettingError
from trendcycle.core.signals import signals_held

# Runs on several threads of one program share loky's processes, so the last one ends them.
_in_use: set["WatchedLokyBackend"] = set()
_in_use_lock = threading.Lock()


class WatchedLokyBackend(LokyBackend):
    """Processes that leave Ctrl-C to their parent, and end when it does."""

    def __init__(self, inner_max_num_threads: int | None = 1, **options: Any) -> None:
        callers = options.get("initializer"), options.get("initargs", ())
        options |= {"initializer": _live_only_with, "initargs": (os.getpid(), *callers)}
        super().__init__(nesting_level=0, inner_max_num_threads=inner_max_num_threads, **options)
        self._futures: WeakSet[Any] = WeakSet()

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        with _in_use_lock:
            _in_use.add(self)
        others = set(multiprocessing.active_children())
        try:
            if os.name == "posix":
                # loky would start it, and that lets Ctrl-C through to workers that are importing.
                resource_tracker.ensure_running()
            with signals_held():
                self._futures.add(future := super().submit(func, callback))
        except OSError as error:
            # Python would wait for ever, at its exit, for those that did start.
            for started in set(multiprocessing.active_children()) - others:
                started.terminate()
            problem = f"cannot start that many processes ({error.strerror})"
            raise SettingError("n_jobs", f"{problem}; lower it, or use backend=threading") from None
        return future

    def abort_everything(self, ensure_ready: bool = True) -> None:
        # Killing its workers, loky fails with a traceback over any call that it has yet to queue.
        deadline = time.monotonic() + 1
        for future in list(self._futures):
            while not (future.running() or future.done()) and time.monotonic() < deadline:
                time.sleep(0.001)
        super().abort_everything(ensure_ready)

    def close(self) -> None:
        """End the idle workers, which would keep an old environment and old imports."""
        with _in_use_lock:
            if _in_use == {self}:
                get_reusable_executor(reuse=True).shutdown(kill_workers=True)
            _in_use.discard(self)


def _live_only_with(parent: int, then: Callable[..., Any] | None, arguments: Any) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher stands between the two, and a parent's number never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    if then is not None:
        then(*arguments)
