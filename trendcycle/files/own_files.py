"""The one rule for writing over a file: it is replaced only if it is exactly as we wrote it.

A record in each folder keeps the checksums. Any other file survives, and the user is told where:

- A file of the user's, or one of ours that they have edited, stays. The new one goes beside it.
- A file with no checksum that looks like earlier output moves to `KEPT`, so that a script written
  for an earlier release finds the new numbers under the usual name.
- So does a changed file that a result is read from, since it must agree with the manifest.
"""

import hashlib
import json
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path, PurePath

from trendcycle.core.errors import StoreError
from trendcycle.core.messages import tell
from trendcycle.files.atomic_write import remove_leftovers, write_file
from trendcycle.files.resemblance import looks_like_earlier_output
from trendcycle.files.steady_read import read_if_there

RECORD = ".trendcycle-files.json"
KEPT = "trendcycle-kept"
MANIFEST = "manifest.json"
# A manifest repeats the checksums under this key, since `cp -r folder/*` leaves the record behind.
CHECKSUMS = "checksums"
# In the record, this and a command's name follow the checksums of that command's files.
_WRITTEN_BY = "by "
_MOST_NAMED = 3
_UNSURE = "No checksum rules out an edit of yours; if you made none, you may delete what was moved"

Content = bytes | memoryview | str


class OwnFiles:
    """The files that trendcycle wrote in one folder, named from that folder with `/`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._record = self._read_record()

    def refuse_others(self, names: Iterable[str]) -> None:
        """Raise an error if a file that is not in the record holds one of these names."""
        for name in names:
            if name not in self._record and self._on_disk(name) is not None:
                raise StoreError(
                    f"{self.folder / name} is not from trendcycle; move it, or choose another out="
                )

    def recorded(self) -> list[str]:
        """Return the names in the record, whatever has become of their files."""
        return list(self._record)

    def unchanged(self) -> dict[str, str]:
        """Return the checksums of the recorded files that are as they were written."""
        found = {name: self._on_disk(name) for name in self._record}
        return {name: own for name, own in found.items() if own and own in self._record[name]}

    def write(
        self,
        files: Mapping[str, Content],
        *,
        read_back: Collection[str] = (),
        outdated: Iterable[str] = (),
        command: str | None = None,
    ) -> dict[str, Path]:
        """Write files by the rule above, and return where each one went.

        `read_back` names those that a result is read from. `outdated` names files that would
        contradict the new ones, as do any that the same `command` wrote before and does not now.
        """
        encoded = {name: _encoded(content) for name, content in files.items()}
        for name in encoded:
            if not _is_inside(name):
                raise StoreError(f"{name!r} cannot name a file in {self.folder}")
        with self._taking_turns():
            self._record = self._read_record()
            in_the_way = [n for n in encoded if self._gives_way(n, encoded[n], n in read_back)]
            self.keep(in_the_way, _UNSURE)
            places = {name: self._free_name(name, content) for name, content in encoded.items()}
            signature = [_WRITTEN_BY + command] if command else []
            new = {places[n]: [checksum(content), *signature] for n, content in encoded.items()}
            self._remove(self._outdated(places, outdated, command), encoded)
            # Old and new are both ours until all is written, so that a kill disowns nothing.
            self._write_record({n: self._record.get(n, []) + new[n] for n in new})
            for name, content in encoded.items():
                write_file(self.folder / places[name], content)
            self._write_record(new)
        if displaced := {name: place for name, place in places.items() if place != name}:
            theirs, ours = (self._listed(names) for names in (displaced, displaced.values()))
            tell(f"Kept {theirs}: not as trendcycle wrote it. The new version is in {ours}")
        return {name: self.folder / place for name, place in places.items()}

    def keep(self, names: Collection[str], reason: str) -> None:
        """Move files into `KEPT` without replacing any there, and tell the user why and where."""
        moved = []
        for name in names:
            first = self.folder / KEPT / name
            numbered = (first.with_stem(f"{first.stem}.{n}") if n > 1 else first for n in count(1))
            place = next(path for path in numbered if not os.path.lexists(path))
            with _changing(self.folder / name):
                place.parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).rename(place)
            moved.append(place)
        if moved:
            where = self.folder / KEPT if moved[1:] else moved[0]
            tell(f"Moved {self._listed(names)} to {where}. {reason}.")

    def remove_leftovers(self, *also: str) -> None:
        """Delete the temporary files that a killed run left of these names and the recorded."""
        names = {RECORD, *also, *self._record}
        remove_leftovers(self.folder, names.__contains__)

    def _is_replaceable(self, name: str, new: bytes | memoryview) -> bool:
        """Say whether nothing is lost: the file is absent, empty, the new one, or as we left it."""
        harmless = (None, checksum(b""), checksum(new), *self._record.get(name, []))
        return self._on_disk(name) in harmless

    def _gives_way(self, name: str, new: bytes | memoryview, is_read_back: bool) -> bool:
        if self._is_replaceable(name, new):
            return False
        path = self.folder / name
        return is_read_back or (name not in self._record and looks_like_earlier_output(path, new))

    def _free_name(self, name: str, new: bytes | memoryview) -> str:
        return name if self._is_replaceable(name, new) else self._free_name(beside(name), new)

    def _outdated(
        self, places: Mapping[str, str], named: Iterable[str], command: str | None
    ) -> list[str]:
        """Return the files that the new ones outdate. Another command's are left alone."""
        writers = {
            name: entry.removeprefix(_WRITTEN_BY)
            for name, entries in self._record.items()
            for entry in entries
            if entry.startswith(_WRITTEN_BY)
        }
        names = [name for name in named if not command or name not in writers]
        names += [name for name, writer in writers.items() if writer == command]
        # A version that went beside an edited file is outdated once the name is free again.
        names += [beside(place) for place in places.values() if beside(place) in self._record]
        return [name for name in dict.fromkeys(names) if name not in {*places, *places.values()}]

    def _remove(self, names: Iterable[str], new: Mapping[str, bytes | memoryview]) -> None:
        """Delete the outdated files that are ours, and keep the others as the rule has it."""
        examples = {PurePath(name).suffix: content for name, content in new.items()}
        earlier, left = [], []
        for name in names:
            if (found := self._on_disk(name)) in self._record.get(name, []):
                with _changing(self.folder / name):
                    (self.folder / name).unlink()
                del self._record[name]
            elif self._gives_way(name, examples.get(PurePath(name).suffix, b""), False):
                earlier.append(name)
            elif found is not None:
                left.append(name)
        self.keep(earlier, _UNSURE)
        if left:
            tell(f"Kept {self._listed(left)}, which may show the results of an earlier command.")

    def _listed(self, names: Iterable[str]) -> str:
        paths = [str(self.folder / name) for name in names]
        more = f" and {len(paths) - _MOST_NAMED:,} more" if paths[_MOST_NAMED:] else ""
        return ", ".join(paths[:_MOST_NAMED]) + more

    def _on_disk(self, name: str) -> str | None:
        """Return the checksum of whatever holds a name, or None if the name is free."""
        path = self.folder / name
        content = None if os.path.isdir(path) else read_if_there(path)  # noqa: PTH112
        if content is None:
            return "not a file" if os.path.lexists(path) else None
        return checksum(content)

    def _read_record(self) -> dict[str, list[str]]:
        record: dict[str, list[str]] = {}
        # A damaged record vouches for nothing, so its files are kept.
        with suppress(ValueError, TypeError, AttributeError):
            stored = json.loads(read_if_there(self.folder / RECORD) or b"{}")
            record = {name: list(map(str, entries)) for name, entries in stored.items()}
        with suppress(ValueError, TypeError, AttributeError, KeyError, StoreError):
            manifest = json.loads(read_if_there(self.folder / MANIFEST) or b"{}")
            for name, own in manifest[CHECKSUMS].items():
                record[name] = list(dict.fromkeys([*record.get(name, []), str(own)]))
        return {name: entries for name, entries in record.items() if _is_inside(name)}

    def _write_record(self, changes: Mapping[str, list[str]]) -> None:
        self._record |= changes
        lines = (f"{json.dumps(n)}: {json.dumps(c)}" for n, c in sorted(self._record.items()))
        write_file(self.folder / RECORD, "{\n" + ",\n".join(lines) + "\n}\n")

    @contextmanager
    def _taking_turns(self) -> Iterator[None]:
        """Wait for other commands that write here, or one would drop another's checksums."""
        with ExitStack() as stack:
            # Not every disk can lock a folder. A lost checksum then costs only a kept copy.
            with suppress(OSError):
                self.folder.mkdir(parents=True, exist_ok=True)
                if sys.platform != "win32":
                    import fcntl

                    descriptor = os.open(self.folder, os.O_RDONLY)
                    stack.callback(os.close, descriptor)
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield


def write_named(name: str | os.PathLike[str], content: Content) -> Path:
    """Write the one file that a user named, by the same rule, and return where it went."""
    path = Path(name).expanduser()
    return OwnFiles(path.parent).write({path.name: content})[path.name]


def checksum(content: Content) -> str:
    """Return the first 16 hexadecimal digits of the content's SHA-256."""
    return hashlib.sha256(_encoded(content)).hexdigest()[:16]


def _encoded(content: Content) -> bytes | memoryview:
    return content.encode() if isinstance(content, str) else content


def beside(name: str) -> str:
    """Return the name that a new version gets when the user's file keeps the usual one."""
    stem, _, suffix = name.rpartition(".")
    return f"{stem}.new.{suffix}"


def _is_inside(name: str) -> bool:
    path = PurePath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"cannot move {path}: {error.strerror}; choose another out=") from None
