"""Reading a stored file, without taking a passing fault of the disk for damage."""

import time
from pathlib import Path

from trendcycle.core.errors import StoreError

# A network disk may fail once, as with a stale handle, and then read the same file well.
_PAUSES = (0.05, 0.2)


def read_if_there(path: Path) -> bytes | None:
    """Return a file's bytes, or None if there is no such file."""
    pauses = list(_PAUSES)
    while True:
        try:
            return path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            if not pauses:
                fix = "Fix that, then run the same command again"
                raise StoreError(f"cannot read {path}: {error.strerror}. {fix}") from None
        time.sleep(pauses.pop(0))
