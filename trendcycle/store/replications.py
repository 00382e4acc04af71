"""The `replications/` dataset of one folder: what it has, what it lacks, and reading it back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from trendcycle.core.errors import StoreError
from trendcycle.files.atomic_write import remove_leftovers, write_hidden
from trendcycle.store.part_file import NewPart, Part, encode, schema

REPLICATIONS = "replications"
SUPERSEDED = "superseded"
# Files that a spot check refuted. They have the names of current ones, so they are kept apart.
STALE = "superseded/stale"
_MARKER = "marker"

Range = tuple[int, int]


def parts_in(folders: Iterable[Path]) -> dict[str, list[Part]]:
    found = defaultdict(list)
    for folder in folders:
        for path in sorted(folder.glob("*.parquet")):
            if part := Part.at(path):
                found[part.case].append(part)
    return found


def gaps(ranges: Iterable[Range], stop: int) -> list[Range]:
    """What the ranges leave uncovered between 0 and `stop`."""
    uncovered, position = [], 0
    for first, last in [*sorted(ranges), (stop, stop)]:
        if position < min(first, stop):
            uncovered.append((position, min(first, stop)))
        position = max(position, last)
    return uncovered


def covering(parts: Iterable[Part], stop: int) -> Iterator[tuple[Part, int, int]]:
    """Parts, each with the range to take from it, that give replications 0 to `stop` in order."""
    position = 0
    for part in sorted(parts, key=lambda part: part.start):
        if part.start <= position < min(part.stop, stop):
            yield part, position, min(part.stop, stop)
            position = part.stop
    if position < stop:
        raise StoreError(
            f"stored replications from {position} on are missing or damaged; "
            "run the study's command again to recompute them"
        )


class Store:
    """Only the parent process uses it, and only while it holds the folder's lock.

    Stored files count only once the caller has checked them: see `unchecked`.
    """

    def __init__(self, folder: Path, metrics: list[str], donors: Sequence[Path] = ()) -> None:
        # Workers in other processes may have another working directory.
        folder = folder.resolve()
        self.folder = folder / REPLICATIONS
        self.metrics = metrics
        self.parts: dict[str, list[Part]] = defaultdict(list)
        self.damaged = 0
        self._superseded, self._stale = folder / SUPERSEDED, folder / STALE
        self._sources = [self.folder, self._superseded, *(path / REPLICATIONS for path in donors)]
        # By case, the files of each source that has any.
        self._unchecked: dict[str, list[list[Part]]] = defaultdict(list)
        self._spare: dict[str, list[Part]] = defaultdict(list)

    def open(self, cases: Iterable[str]) -> None:
        """Keep the whole files of these cases, and move the others out of the dataset."""
        self._remove_hidden()
        wanted, columns = set(cases), schema(self.metrics)
        for case, parts in parts_in([self.folder]).items():
            covered = 0
            for part in parts:
                if case in wanted and not part.is_whole():
                    self.damaged += 1
                    part.path.unlink()
                elif case in wanted and part.start >= covered and part.column_names() == columns:
                    covered = part.stop
                else:
                    _move(part, self._superseded)
        for source in self._sources:
            for case, parts in parts_in([source]).items():
                self._unchecked[case].append(parts)

    @contextmanager
    def marked(self) -> Iterator[Path]:
        """A hidden file in the dataset. A worker that finds it shares this very folder, and not
        only its path, with a run that is still going."""
        try:
            yield write_hidden(self.folder / _MARKER, b"")
        finally:
            # With it go the files of tasks that were abandoned, or that a cluster ran twice.
            with suppress(OSError):
                self._remove_hidden()

    def _remove_hidden(self) -> None:
        remove_leftovers(self.folder, lambda name: name == _MARKER or Part.at(Path(name)))

    def unchecked(self, case: str, stop: int) -> list[Part]:
        """The next source's files that would be reused. Answer with `accept` or `reject`."""
        sources = self._unchecked[case]
        while sources and sources[0][0].path.parent != self.folder:
            held = [*self.parts[case], *self._spare[case]]
            lacking = gaps(((part.start, part.stop) for part in held), stop)
            useful = (p for p in sources[0] if any(p.start < b and a < p.stop for a, b in lacking))
            sources[0] = [part for part in useful if part.is_whole()]
            if sources[0]:
                break
            del sources[0]
        return sources[0] if sources else []

    def accept(self, case: str) -> None:
        for part in self._unchecked[case].pop(0):
            (self.parts if part.path.parent == self.folder else self._spare)[case].append(part)

    def reject(self, case: str) -> None:
        """Another folder's files are only passed over."""
        for part in self._unchecked[case].pop(0):
            if self.owns(part):
                _move(part, self._stale)

    def owns(self, part: Part) -> bool:
        return part.path.parent in (self.folder, self._superseded)

    def missing(self, case: str, stop: int) -> list[Range]:
        """The ranges to compute, after copying in what other folders have of this case."""
        for spare in self._spare[case]:
            for first, last in self._gaps(case, stop):
                first, last = max(first, spare.start), min(last, spare.stop)
                if first < last and spare.is_whole():
                    self.add(encode(case, first, last, spare.read(first, last), self.metrics))
        return self._gaps(case, stop)

    def add(self, file: NewPart) -> None:
        part = file.add_to(self.folder)
        self.parts[part.case].append(part)

    def trim(self, lengths: Mapping[str, int]) -> None:
        """Leave exactly the replications that the summary is made of."""
        for case, stop in lengths.items():
            for part in [part for part in self.parts[case] if part.stop > stop]:
                self.parts[case].remove(part)
                self._spare[case].append(_move(part, self._superseded))
            self.missing(case, stop)

    def _gaps(self, case: str, stop: int) -> list[Range]:
        return gaps(((part.start, part.stop) for part in self.parts[case]), stop)


def _move(part: Part, folder: Path) -> Part:
    folder.mkdir(parents=True, exist_ok=True)
    return replace(part, path=part.path.replace(folder / part.path.name))
