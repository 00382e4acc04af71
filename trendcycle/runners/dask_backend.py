"""A joblib backend for a Dask cluster, with each way of losing it turned into a clear error.

joblib's own never reports a task that the cluster has lost, so a run would wait for ever.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from joblib.parallel import ParallelBackendBase

from trendcycle.core.errors import RESUME, SettingError, TrendcycleError

CONNECT_SECONDS = 5
WAIT_FOR_WORKER_SECONDS = 3600
_RECOUNT_SECONDS = 2.0


class DaskBackend(ParallelBackendBase):
    """Every call goes to the cluster, however few threads it has."""

    supports_retrieve_callback = True

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            fix = 'install the extra, as in pip install ".[dask]"'
            raise SettingError("backend", f"Dask is not installed; {fix}") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, KeyError):
            problem = f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
            fix = "start one or correct the address"
            raise SettingError("scheduler", f"{problem}; {fix}") from None
        self._address, self._say = address, say
        self._n_threads, self._counted_at, self._counting = 0, -math.inf, threading.Lock()
        self._log_levels = _silence_dask()

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Told of one worker, `Parallel` would make the calls in this process.
        return max(2, self._n_threads)

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        outcome: Future[Any] = Future()
        outcome.add_done_callback(callback)
        threading.Thread(target=self._relay, args=(func, outcome), daemon=True).start()
        return outcome

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()
        for logger, level in self._log_levels.items():
            logger.setLevel(level)

    def _relay(self, func: Callable[[], Any], outcome: Future[Any]) -> None:
        """Wait for one call. Counting the workers meanwhile notices a cluster that has gone."""
        try:
            with self._connection():
                self._recount()
                future, done = self._client.submit(func, pure=False), threading.Event()
                future.add_done_callback(lambda _: done.set())
                while not done.wait(_RECOUNT_SECONDS):
                    self._recount()
                result = future.result()
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(result)

    def _recount(self) -> None:
        with self._counting:
            began = time.monotonic()
            if began - self._counted_at < _RECOUNT_SECONDS:
                return
            if not self._client.nthreads():
                self._say(f"Waiting for a worker to join {self._address}")
            while not (n_threads := sum(self._client.nthreads().values())):
                if time.monotonic() - began > WAIT_FOR_WORKER_SECONDS:
                    raise TrendcycleError(f"no worker joined {self._address} in an hour. {RESUME}")
                time.sleep(0.2)
            self._n_threads, self._counted_at = n_threads, time.monotonic()

    @contextmanager
    def _connection(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except (TrendcycleError, MemoryError):
            raise
        except (Exception, CancelledError) as error:
            # A client that has lost its scheduler raises errors of many kinds.
            is_lost = isinstance(error, KilledWorker | CancelledError | OSError)
            if not is_lost and self._client.status == "running":
                raise
            lost = f"lost the cluster at {self._address} ({type(error).__name__})"
            raise TrendcycleError(f"{lost}. {RESUME}") from None


def _silence_dask() -> dict[logging.Logger, int]:
    """Stop Dask logging a traceback for each lost connection, and return the old levels."""
    noisy = ("distributed", "tornado", "asyncio")
    names = [name for name in logging.root.manager.loggerDict if name.startswith(noisy)]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    return levels
