"""The `replications/` dataset of one folder: what it has, what it lacks, and reading it back."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from trendcycle.core.errors import StoreError
from trendcycle.files.atomic_write import remove_leftovers, write_hidden
from trendcycle.files.own_files import OwnFiles
from trendcycle.store.part_file import CaseSchema, NewPart, Part, encode, schema

REPLICATIONS = "replications"
# The same for the losses on the dates that rival filters share, which are not in the summary.
COMMON_DATES = "common_dates"
SUPERSEDED = "superseded"
# Files that a spot check refuted. They have the names of current ones, so they are kept apart.
STALE = "superseded/stale"
_MARKER = "marker"
# Within the name that a sync tool gives to a conflicted copy of a file.
_OF_A_PART = re.compile(r"[0-9a-f]{16}_\d{9}_\d{9}_")

Range = tuple[int, int]


def parts_in(folders: Iterable[Path]) -> dict[str, list[Part]]:
    found = defaultdict(list)
    for folder in folders:
        for path in sorted(folder.glob("*.parquet")):
            if part := Part.at(path):
                found[part.case].append(part)
    return found


def stray_files(folder: Path) -> list[str]:
    """Return the files that pandas or DuckDB would read as replications, though they are not."""
    return [
        path.relative_to(folder).as_posix()
        for dataset in (folder / REPLICATIONS, folder / COMMON_DATES)
        for path in sorted(dataset.rglob("[!._]*"))
        if not (path.parent == dataset and Part.at(path))
        if (".parquet" in path.name or _OF_A_PART.search(path.name)) and path.is_file()
    ]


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

    def __init__(
        self,
        folder: Path,
        metrics: list[str],
        common: Mapping[str, CaseSchema],
        donors: Sequence[Path] = (),
    ) -> None:
        """`common` has the cases that belong in `COMMON_DATES`, and `donors` are other studies."""
        self._shown_folder = folder
        # Workers in other processes may have another working directory.
        folder = folder.resolve()
        self.folder = folder / REPLICATIONS
        self.metrics, self._common = metrics, common
        self.parts: dict[str, list[Part]] = defaultdict(list)
        self._superseded, self._stale = folder / SUPERSEDED, folder / STALE
        self._datasets = [self.folder, folder / COMMON_DATES]
        others = [donor / dataset.name for donor in donors for dataset in self._datasets]
        self._sources = [*self._datasets, self._superseded, *others]
        # By case, the files of each source that has any.
        self._unchecked: dict[str, list[list[Part]]] = defaultdict(list)
        self._spare: dict[str, list[Part]] = defaultdict(list)

    def open(self, cases: Iterable[str]) -> None:
        """Keep the whole files of these cases, and move the others out of the dataset."""
        self._remove_hidden()
        own = OwnFiles(self._shown_folder)
        why = "A file that is no part of the study would add rows for pandas and other readers"
        own.keep(stray_files(self._shown_folder), why)
        wanted, damaged = set(cases), []
        for case, parts in parts_in(self._datasets).items():
            covered, columns = 0, schema(self._metrics_of(case))
            for part in parts:
                # It is read twice, since the fault may lie in the reading.
                if case in wanted and not (part.is_whole() or part.is_whole()):
                    damaged.append(f"{part.path.parent.name}/{part.path.name}")
                elif case in wanted and part.start >= covered and part.column_names() == columns:
                    covered = part.stop
                else:
                    _move(part, self._superseded)
        own.keep(damaged, "Replications that were damaged or edited are recomputed")
        for source in self._sources:
            for case, parts in parts_in([source]).items():
                self._unchecked[case].append(parts)

    def _metrics_of(self, case: str) -> list[str]:
        return self._common[case].columns if case in self._common else self.metrics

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
        for dataset in self._datasets:
            remove_leftovers(dataset, lambda name: name == _MARKER or Part.at(Path(name)))

    def unchecked(self, case: str, stop: int) -> list[Part]:
        """The next source's files that would be reused. Answer with `accept` or `reject`."""
        sources = self._unchecked[case]
        while sources and sources[0][0].path.parent not in self._datasets:
            held = [*self.parts[case], *self._spare[case]]
            lacking = gaps(((part.start, part.stop) for part in held), stop)
            useful = (p for p in sources[0] if any(p.start < b and a < p.stop for a, b in lacking))
            sources[0] = [part for part in useful if _is_usable(part)]
            if sources[0]:
                break
            del sources[0]
        return sources[0] if sources else []

    def accept(self, case: str) -> None:
        for part in self._unchecked[case].pop(0):
            (self.parts if part.path.parent in self._datasets else self._spare)[case].append(part)

    def reject(self, case: str) -> None:
        """Another folder's files are only passed over."""
        for part in self._unchecked[case].pop(0):
            if part.path.parent in (*self._datasets, self._superseded):
                _move(part, self._stale)

    def missing(self, case: str, stop: int) -> list[Range]:
        """The ranges to compute, after copying in what other folders have of this case."""
        for spare in self._spare[case]:
            for first, last in self._gaps(case, stop):
                first, last = max(first, spare.start), min(last, spare.stop)
                if first < last and _is_usable(spare):
                    table = spare.read(first, last)
                    self.add(encode(case, first, last, table, self._metrics_of(case)))
        return self._gaps(case, stop)

    def add(self, file: NewPart) -> None:
        is_common = file.name.partition("_")[0] in self._common
        part = file.add_to(self.folder.with_name(COMMON_DATES) if is_common else self.folder)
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


def _is_usable(spare: Part) -> bool:
    """Say whether a file from outside the dataset is whole. An unreadable one is passed over."""
    try:
        return spare.is_whole()
    except StoreError:
        return False


def _move(part: Part, folder: Path) -> Part:
    folder.mkdir(parents=True, exist_ok=True)
    return replace(part, path=part.path.replace(folder / part.path.name))
