"""Writing files so that a crash leaves the old content or the new, never a part."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trendcycle.core.errors import StoreError

_TEMPORARY = re.compile(r"\.(.+)\.[0-9a-f]+\.tmp")


def write_file(path: Path, content: bytes | memoryview | str) -> None:
    put_in_place(write_hidden(path, content), path)


def write_hidden(path: Path, content: bytes | memoryview | str) -> Path:
    """Write a temporary file beside `path`. Readers of a Parquet dataset ignore it."""
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    with _writing(path, temporary):
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
    return temporary


def put_in_place(temporary: Path, path: Path) -> None:
    with _writing(path, temporary):
        path.parent.mkdir(exist_ok=True)
        temporary.replace(path)


@contextmanager
def _writing(path: Path, temporary: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        with suppress(OSError):
            temporary.unlink()
        if not isinstance(error, OSError):
            raise
        raise StoreError(
            f"cannot write {path}: {error.strerror}. Fix that or choose another out=, "
            "then run the same command again"
        ) from None


def remove_leftovers(folder: Path, is_ours: Callable[[str], object]) -> None:
    """Delete what a killed run left, of the files whose names are ours."""
    for path in folder.glob(".*.tmp"):
        if (match := _TEMPORARY.fullmatch(path.name)) and is_ours(match[1]):
            path.unlink()
