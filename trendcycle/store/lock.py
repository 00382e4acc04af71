"""One run at a time in a folder. No way of ending a run leaves the folder locked for good."""

import errno
import os
import platform
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from trendcycle.core.errors import StoreError

LOCK = ".lock"
# Where the disk has no locks, as on some clusters: a file that the run renews while it lives.
LEASE = ".trendcycle-lease"
RENEW_SECONDS = 5
EXPIRY_SECONDS = 60
_RENEWALS_AWAITED = 3

_HELD = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
_descriptors: set[int] = set()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    # Never truncated or deleted, so a user's file of this name comes to no harm.
    descriptor = os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    _descriptors.add(descriptor)
    try:
        with nullcontext() if _lock(descriptor, folder) else _lease(folder):
            yield
    finally:
        _close({descriptor})


def _close(descriptors: set[int]) -> None:
    for descriptor in descriptors & _descriptors:
        _descriptors.remove(descriptor)
        os.close(descriptor)


# A forked copy would keep the folder locked after the run itself was killed.
if sys.platform != "win32":
    os.register_at_fork(after_in_child=lambda: _close(_descriptors))


def _lock(descriptor: int, folder: Path) -> bool:
    """Whether the system took the lock, which it releases however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _HELD:
            problem = f"another run is using {folder}"
            raise StoreError(f"{problem}; wait or choose another out=") from None
        return False
    return True


@contextmanager
def _lease(folder: Path) -> Iterator[None]:
    path, stop = folder / LEASE, threading.Event()
    with suppress(FileNotFoundError):
        if _has_lapsed(path):
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(f"process {os.getpid()} on {platform.node()}")
    except FileExistsError:
        raise StoreError(
            f"another run is using {folder} ({path.read_text()}). If that run is dead, wait "
            f"{EXPIRY_SECONDS} s or delete {path}, and run the same command again"
        ) from None

    def renew() -> None:
        while not stop.wait(RENEW_SECONDS):
            with suppress(OSError):
                os.utime(path)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
        path.unlink(missing_ok=True)


def _has_lapsed(lease: Path) -> bool:
    """Say whether the run that holds a lease is dead.

    The lease's time is the file server's, whose clock may be behind ours. So one that looks old
    is watched for a renewal before it is taken.
    """
    process, _, host = lease.read_text().removeprefix("process ").partition(" on ")
    if host == platform.node() and process.isdigit() and os.name == "posix":
        try:
            os.kill(int(process), 0)
        except OSError as error:
            if error.errno == errno.ESRCH:
                return True
    renewed = _renewal_time(lease)
    if time.time() - renewed <= EXPIRY_SECONDS:
        return False
    deadline = time.monotonic() + _RENEWALS_AWAITED * RENEW_SECONDS
    while time.monotonic() < deadline:
        time.sleep(RENEW_SECONDS / 10)
        if _renewal_time(lease) != renewed:
            return False
    return True


def _renewal_time(lease: Path) -> float:
    # Opening the file makes NFS ask the server, where `stat` may answer from a cache.
    with lease.open() as file:
        return os.fstat(file.fileno()).st_mtime
