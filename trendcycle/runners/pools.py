"""Where a call runs on this machine: on threads, or on joblib's loky processes."""

import contextlib
import gc
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, Protocol

from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.runners.signals import signals_held

RESUME = "Finished blocks are stored; run the same command again to continue"
_ONE_BLAS_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}


class Pool(Protocol):
    def count(self) -> int:
        """How many workers it has now."""

    def capacity(self) -> int:
        """How many calls to keep submitted: enough that no worker waits for the next."""

    def submit(self, call: Callable[[], Any], when_done: Callable[[Any], None]) -> Any:
        """`when_done` gets a future, perhaps on another thread. Keep what this returns."""

    def result(self, future: Any) -> Any: ...

    def close(self) -> None:
        """Abandon whatever is still running."""


class Threads:
    """Daemons, unlike the standard library's, so that Ctrl-C does not wait for a slow task.

    One worker is the calling thread, where a debugger or a signal can reach a user's function.
    """

    def __init__(self, size: int) -> None:
        self._size, self.n_started = size, 0
        self._queue: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._closed = False

    def count(self) -> int:
        return self._size

    def capacity(self) -> int:
        return 1 if self._size == 1 else self._size + 1

    def submit(self, call: Callable[[], Any], when_done: Callable[[Any], None]) -> Any:
        future: Future[Any] = Future()
        future.add_done_callback(when_done)
        if self._size == 1:
            future.set_result(call())
            return future

        def run() -> None:
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)

        self._queue.put(run)
        if self.n_started < self._size:
            self.n_started += 1
            threading.Thread(target=self._serve, daemon=True).start()
        return future

    def result(self, future: Any) -> Any:
        return future.result()

    def close(self) -> None:
        self._closed = True
        for _ in range(self.n_started):
            self._queue.put(None)

    def _serve(self) -> None:
        while (run := self._queue.get()) and not self._closed:
            run()
            del run


def may_fork(n_idle_threads: int) -> bool:
    """A copy inherits any lock that another thread holds, and macOS's libraries forbid copies."""
    return sys.platform == "linux" and threading.active_count() == 1 + n_idle_threads


class Processes:
    """New for each run: an idle worker would keep an old environment and old imports.

    With `fork` they are copies of this process, which have nothing to import or load.
    """

    def __init__(self, size: int, fork: bool = False) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._size, self._is_fork, self._running = size, fork, set[Any]()
        self._executor = ProcessPoolExecutor(
            size,
            context=multiprocessing.get_context("fork") if fork else None,
            initializer=_live_only_with,
            initargs=(os.getpid(),),
            env=_ONE_BLAS_THREAD,
        )
        others = set(multiprocessing.active_children())
        try:
            if os.name == "posix" and not fork:
                # loky would start it, and that lets Ctrl-C through to workers that are importing.
                resource_tracker.ensure_running()
            # Python warns of any thread at a fork, even BLAS's, which expect it.
            with signals_held(), warnings.catch_warnings(action="ignore"):
                # This starts them.
                self._running.add(self._executor.submit(int))
        except BaseException as error:
            # Python would wait for ever, at its exit, for those that did start.
            for started in set(multiprocessing.active_children()) - others:
                # A copy still has the parent's handler, and may drop a SIGTERM that comes early.
                started.kill() if fork else started.terminate()
            if not isinstance(error, OSError):
                raise
            problem = f"cannot start {size} processes ({error.strerror})"
            raise SettingError("n_jobs", f"{problem}; lower it, or use backend=threading") from None

    def count(self) -> int:
        return self._size

    def capacity(self) -> int:
        # Copies start at once, and get all that loky queues, to last while this process imports.
        return 2 * self._size + 1 if self._is_fork else self._size + (self._size + 1) // 2

    def submit(self, call: Callable[[], Any], when_done: Callable[[Any], None]) -> Any:
        try:
            with signals_held():
                self._running.add(future := self._executor.submit(call))
        except BrokenExecutor:
            raise _worker_died() from None
        future.add_done_callback(when_done)
        return future

    def result(self, future: Any) -> Any:
        self._running.discard(future)
        try:
            return future.result()
        except BrokenExecutor:
            raise _worker_died() from None

    def close(self) -> None:
        # Killing its workers, loky fails with a traceback over any call that it has yet to queue.
        deadline = time.monotonic() + 1
        for future in self._running:
            while not (future.running() or future.done()) and time.monotonic() < deadline:
                time.sleep(0.001)
        with contextlib.suppress(OSError):
            # Idle copies end together at once, which is quicker than killing each.
            is_idle = self._is_fork and all(future.done() for future in self._running)
            self._executor.shutdown(kill_workers=not is_idle)


def _worker_died() -> TrendcycleError:
    return TrendcycleError(f"a worker process died, perhaps for want of memory. {RESUME}")


def _live_only_with(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A copy must run neither the parent's handler nor the finalisers of the parent's garbage.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()
    # On Windows a launcher stands between the two, and a parent's number never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class _Terminated(BaseException):
    pass


@contextmanager
def stopping_on_sigterm() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, which would skip stopping workers and unlocking."""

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
