"""Compiled code on disk, keyed by all the source that it was compiled from.

Numba's own cache looks only at a kernel's file, and so misses a change to a kernel that it calls.
Its shared index can also pair a signature with the wrong code when two cold workers write at once.
Here each compiled signature is one file, written atomically and checked when it is read.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from trendcycle.core.errors import StoreError
from trendcycle.files.atomic_write import write_file
from trendcycle.kernels.source_hash import hash_files, with_imports

_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
_CHECKSUM_BYTES = 32


class KernelCache(FunctionCache):
    """Numba chooses the folder: NUMBA_CACHE_DIR, `__pycache__`, or the user's cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        module = Path(function.__code__.co_filename)
        self._cache_file = _KernelFiles(Path(self.cache_path), module, function.__name__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that it can compile, SciPy included, which takes a third
        # of a second. Compiled code needs only the runtime.
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except (OSError, StoreError):
            _say_not_kept(self.cache_path)


class _KernelFiles:
    """Named `<module>.<source hash>.<function>.<signature hash>.kernel`."""

    def __init__(self, folder: Path, module: Path, function: str) -> None:
        self._folder, self._module, self._function = folder, module.stem, function
        self._current = f"{module.stem}.{hash_files(with_imports(module))}."

    def load(self, key: Any) -> Any:
        """None, which has it compiled again, if the file is absent or damaged."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == checksum else None

    def save(self, key: Any, data: Any) -> None:
        self._remove(keep_current=True)
        pickled = dumps(data)
        write_file(self._path(key), hashlib.sha256(pickled).digest() + pickled)

    def flush(self) -> None:
        self._remove(keep_current=False)

    def _path(self, key: Any) -> Path:
        signature = hashlib.sha256(repr((key, _TOOLS)).encode()).hexdigest()[:16]
        return self._folder / f"{self._current}{self._function}.{signature}.kernel"

    def _remove(self, keep_current: bool) -> None:
        # The .nbi and .nbc files are those of Numba's own cache, which release 0.1 used.
        for pattern in ("*.kernel", "*.nb[ic]"):
            for path in self._folder.glob(f"{self._module}.{pattern}"):
                if not (keep_current and path.name.startswith(self._current)):
                    with suppress(OSError):
                        path.unlink()


@cache
def _say_not_kept(folder: str) -> None:
    # Not a warning, which would be stored with the replication that happened to compile.
    print(
        f"Cannot keep compiled code in {folder}, which may be full, so it is compiled on each run; "
        "set NUMBA_CACHE_DIR to a folder with room.",
        file=sys.stderr,
    )
