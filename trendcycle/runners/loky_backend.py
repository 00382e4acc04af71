"""A joblib backend on loky processes, which never outlive the run."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing import resource_tracker
from typing import Any
from weakref import WeakSet

from joblib.externals.loky import ProcessPoolExecutor
from joblib.parallel import LokyBackend, ParallelBackendBase

from trendcycle.core.errors import SettingError
from trendcycle.core.signals import signals_held


class WatchedLokyBackend(ParallelBackendBase):
    """Processes that leave Ctrl-C to their parent, and end when it does.

    They are the run's own, since joblib's shared ones may be busy with the caller's work.
    """

    supports_retrieve_callback = True

    def __init__(self, initializer: Any = None, initargs: Any = (), **_: Any) -> None:
        super().__init__(nesting_level=0)
        self._initargs = (os.getpid(), initializer, initargs)
        self._futures: WeakSet[Any] = WeakSet()
        self._pool: Any = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        self._size: int = LokyBackend(nesting_level=0).effective_n_jobs(n_jobs)
        return self._size

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        others = set(multiprocessing.active_children())
        try:
            # Each starts a tracker, which would let Ctrl-C through if it started during the hold.
            if os.name == "posix":
                resource_tracker.ensure_running()
            self._pool = self._pool or ProcessPoolExecutor(
                self._size,
                initializer=_live_only_with,
                initargs=self._initargs,
                env=dict.fromkeys(self.MAX_NUM_THREADS_VARS, "1"),
            )
            with signals_held():
                self._futures.add(future := self._pool.submit(func))
        except OSError as error:
            # Python would wait for ever, at its exit, for those that did start.
            for started in set(multiprocessing.active_children()) - others:
                started.terminate()
            problem = f"cannot start that many processes ({error.strerror})"
            raise SettingError("n_jobs", f"{problem}; lower it, or use backend=threading") from None
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        return out.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        # Killing its workers, loky fails with a traceback over any call that it has yet to queue.
        deadline = time.monotonic() + 1
        for future in list(self._futures):
            while not (future.running() or future.done()) and time.monotonic() < deadline:
                time.sleep(0.001)
        self.close()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None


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
