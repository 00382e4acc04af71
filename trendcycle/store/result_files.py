"""The files of a finished result: how one result takes the place of another, and reading them.

The manifest is written last. Before anything is replaced, the old result is copied under
`superseded/`, where readers find it for as long as its manifest is the folder's.
"""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

import pandas as pd

from trendcycle.files.atomic_write import write_file
from trendcycle.files.own_files import CHECKSUMS, MANIFEST, Content, OwnFiles, checksum
from trendcycle.files.steady_read import read_if_there
from trendcycle.store.folder import (
    COMMON_SUMMARY,
    DIFFERENCES,
    REPORT,
    Manifest,
    read_manifest,
    write_manifest,
)
from trendcycle.store.parquet import parquet_frame
from trendcycle.store.replications import SUPERSEDED
from trendcycle.user.fingerprint import digest

# Files that show a result, and that the next result may not write again.
_SHOWING = ("tables/*", "figures/*", "report*.html", "versus_*.html", COMMON_SUMMARY)
# A manifest's checksum of the rest of itself.
_SEAL = "seal"


def publish(folder: Path, manifest: Manifest, files: Mapping[str, Content]) -> None:
    """Make these files the folder's result. The caller holds the folder's lock."""
    own, stored = OwnFiles(folder), read_manifest(folder)
    frames = {name: content for name, content in files.items() if name.endswith(".parquet")}
    outdated: list[str] = []
    if stored and (_is_archived(folder, stored) or _is_another_result(folder, stored, frames)):
        showing = [n for n in own.recorded() if any(fnmatchcase(n, p) for p in _SHOWING)]
        outdated = [*showing, REPORT, DIFFERENCES, *_figures_of_page(folder)]
        _archive(folder, stored, [*files, *outdated])
    own.write(files, read_back=frames, outdated=outdated)
    if stored and stored.get(_SEAL, _seal(stored)) != _seal(stored):
        # A copy is moved, so that the folder is never without a manifest.
        write_manifest(folder, stored, copy := f"edited_{MANIFEST}")
        own.keep([copy], f"It holds your changes to {MANIFEST}")
    manifest[CHECKSUMS] = own.unchanged()
    manifest[_SEAL] = _seal(manifest)
    write_manifest(folder, manifest)


def _seal(manifest: Manifest) -> str:
    return digest({key: value for key, value in manifest.items() if key != _SEAL})


def _figures_of_page(folder: Path) -> list[str]:
    """Return the figures that the folder's page shows, which may not be in any record."""
    page = read_if_there(folder / REPORT) or b""
    shown = (svg for svg in folder.glob("figures/*.svg") if b64encode(svg.read_bytes()) in page)
    return [f"figures/{svg.stem}.{suffix}" for svg in shown for suffix in ("svg", "pdf")]


def archive_of(folder: Path, manifest: Manifest) -> Path:
    """Return the folder where this result is kept once another has taken its place."""
    return folder / SUPERSEDED / f"result-{digest(manifest)[:8]}"


def _is_archived(folder: Path, manifest: Manifest) -> bool:
    return (archive_of(folder, manifest) / MANIFEST).exists()


def _is_another_result(folder: Path, stored: Manifest, frames: Mapping[str, Content]) -> bool:
    before = _checksums(stored) or ResultFiles.read(folder, stored, frames).checksums
    return any(name in before and before[name] != checksum(frames[name]) for name in frames)


def _archive(folder: Path, stored: Manifest, names: Iterable[str]) -> None:
    if _is_archived(folder, stored):
        return
    archive = archive_of(folder, stored)
    for name in dict.fromkeys(names):
        if (folder / name).is_file():
            write_file(archive / name, read_if_there(folder / name) or b"")
    write_manifest(archive, stored)


def _checksums(manifest: Manifest) -> dict[str, str]:
    return dict(manifest.get(CHECKSUMS, {}))


@dataclass(frozen=True)
class ResultFiles:
    """The Parquet files of one result, read at one time, so that a later run cannot mix in."""

    folder: Path
    contents: dict[str, bytes]
    # The names of those that are missing, or differ from what the run wrote.
    edited: tuple[str, ...] = ()

    @classmethod
    def read(cls, folder: Path, manifest: Manifest, names: Iterable[str]) -> Self:
        """Read those of these files that the result has."""
        contents, edited, written = {}, [], _checksums(manifest)
        # Releases 0.1 and 0.2 did not list their files.
        for name in (name for name in names if name in written or not written):
            content = read_if_there(folder / name)
            is_intact = content is not None and checksum(content) == written.get(name)
            if not is_intact and _is_archived(folder, manifest):
                content = read_if_there(archive_of(folder, manifest) / name)
            if content is not None:
                contents[name] = content
            if written and checksum(content or b"") != written[name]:
                edited.append(name)
        return cls(folder, contents, tuple(edited))

    @property
    def checksums(self) -> dict[str, str]:
        """Return the checksum of each file."""
        return {name: checksum(content) for name, content in self.contents.items()}

    @property
    def cautions(self) -> list[str]:
        """Return a sentence for each file that is no longer as the run wrote it."""
        fix = "run the same command again to restore it, which keeps any version of yours"
        return [f"{name} has been changed or removed; {fix}." for name in self.edited]

    def frame(self, name: str) -> pd.DataFrame:
        """Decode one of the files."""
        return parquet_frame(self.contents.get(name), self.folder / name)
