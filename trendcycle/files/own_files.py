"""The record of what trendcycle wrote in a folder. Only those files are replaced or moved."""

import hashlib
import json
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from trendcycle.core.errors import StoreError
from trendcycle.files.atomic_write import remove_leftovers, write_file
from trendcycle.files.unrecorded_files import recognise

RECORD = ".trendcycle-files.json"

Content = bytes | memoryview | str

_INSIDE = re.compile(r"(?!.*\.\./)[^/\\:][^\\:]*")


class OwnFiles:
    """Files are named from the folder, with `/`. The record keeps a checksum of each."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._checksums = self._read_record()

    def check(self, names: Iterable[str]) -> None:
        """Refuse, before any work is done, names that a file of the user's holds."""
        for name in names:
            if self._is_foreign(name):
                raise StoreError(
                    f"{self.folder / name} is not from trendcycle; move it, or choose another out="
                )

    def write(self, files: Mapping[str, Content]) -> None:
        """A file of ours that the user has edited stays, and the new one goes beside it."""
        encoded = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}
        sums = {name: checksum(content) for name, content in encoded.items()}
        # Writing the bytes that are there already takes nothing from anyone.
        self.check(n for n in sums if n not in self._checksums and self._on_disk(n) != sums[n])
        due = {free: name for name in sums if (free := self._free_name(name, sums[name]))}
        # Old and new are both ours until all is written, so that a kill disowns nothing.
        new = {free: [sums[name]] for free, name in due.items()}
        self._write_record({name: self._checksums.get(name, []) + new[name] for name in due})
        for free, name in due.items():
            write_file(self.folder / free, encoded[name])
        self._write_record(new)

    def unchanged(self) -> list[str]:
        """The recorded files that are as they were written."""
        return [name for name, ours in self._checksums.items() if self._on_disk(name) in ours]

    def move(self, names: Iterable[str], to: Path) -> None:
        for name in names:
            (to / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).replace(to / name)
            self._checksums.pop(name, None)
        self._write_record({})

    def remove_leftovers(self, *also: str) -> None:
        """Delete the temporary files that a killed run left of these names and the recorded."""
        names = {RECORD, *also, *self._checksums}
        remove_leftovers(self.folder, names.__contains__)

    def _free_name(self, name: str, new: str) -> str | None:
        found, ours = self._on_disk(name), self._checksums.get(name, [])
        # Nobody edits a Parquet file in place: one that differs is damaged.
        if found in (None, new, *ours) or (ours and name.endswith(".parquet")):
            return name
        if new in ours:
            return None
        stem, _, suffix = name.rpartition(".")
        if beside := self._free_name(f"{stem}.new.{suffix}", new):
            note = f"Kept your edits in {self.folder / name}; the new version is {beside}"
            print(note, file=sys.stderr)
        return beside

    def _is_foreign(self, name: str) -> bool:
        return name not in self._checksums and self._on_disk(name) is not None

    def _on_disk(self, name: str) -> str | None:
        path = self.folder / name
        try:
            return checksum(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return "a broken link" if path.is_symlink() else None
        except OSError:
            return "unreadable"

    def _read_record(self) -> dict[str, list[str]]:
        try:
            record = json.loads((self.folder / RECORD).read_bytes())
            return {name: list(sums) for name, sums in record.items() if _INSIDE.fullmatch(name)}
        except (OSError, ValueError, TypeError, AttributeError):
            found = recognise(self.folder)
            return {name: [self._on_disk(name) or ""] if found[name] else [] for name in found}

    def _write_record(self, changes: Mapping[str, list[str]]) -> None:
        self._checksums |= changes
        lines = (f"{json.dumps(n)}: {json.dumps(c)}" for n, c in sorted(self._checksums.items()))
        write_file(self.folder / RECORD, "{\n" + ",\n".join(lines) + "\n}\n")


def checksum(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
