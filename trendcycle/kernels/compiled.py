"""The one way a function is compiled."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from trendcycle.kernels.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL so that threads scale.

    There is no fastmath: it would let a result depend on the processor and on a series' place
    in its batch. Division by zero gives inf or NaN, as in NumPy, which also lets loops vectorise.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # With no writable folder, it is compiled on each run.
    with suppress(RuntimeError):
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


class _PauseCollection(event.Listener):
    """Compiling makes millions of small objects, and scanning them took an eighth of its time."""

    # Numba holds its compiler lock around these events, and they nest.
    _was_enabled: list[bool] = []  # noqa: RUF012

    def on_start(self, _: Any) -> None:
        self._was_enabled.append(gc.isenabled())
        gc.disable()

    def on_end(self, _: Any) -> None:
        if self._was_enabled.pop():
            gc.enable()


event.register("numba:compile", _PauseCollection())


@contextmanager
def on_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` whenever something is compiled, as opposed to loaded from the cache."""

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            announce()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
