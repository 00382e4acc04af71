"""The state of a process while it computes replications."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache

import numpy as np
from threadpoolctl import ThreadpoolController

from trendcycle.user.isolation import route_warnings

_setup_lock = threading.Lock()
_setup = ExitStack()
_setup_users = 0
_thread = threading.local()


@contextmanager
def worker_setup() -> Iterator[None]:
    """While any thread is inside, warnings go to the thread that raised them, and BLAS keeps to
    one thread so that it neither multiplies with the workers nor changes a last digit."""
    global _setup_users
    with _setup_lock:
        if _setup_users == 0:
            _setup.enter_context(_thread_pools(len(sys.modules)).limit(limits=1))
            _setup.enter_context(warnings.catch_warnings())
            route_warnings()
        _setup_users += 1
    if not hasattr(_thread, "has_heap"):
        _thread.has_heap = True
        _prepare_heap()
    try:
        yield
    finally:
        with _setup_lock:
            _setup_users -= 1
            if _setup_users == 0:
                _setup.close()


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Find the loaded BLAS libraries. The search is slow, and only an import can add one."""
    return ThreadpoolController()


def _prepare_heap() -> None:
    """On Linux this is worth a fifth of a study's time, and elsewhere it does no harm.

    Freeing a large array raises glibc's threshold for handing memory back, which would otherwise
    happen, with its page faults, after every block. The second then comes from this thread's
    heap, and NumPy asks for huge pages there, which the batches inherit.
    """
    for _ in range(2):
        np.empty(30 * 2**20, dtype=np.uint8)
