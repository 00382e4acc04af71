"""A result folder: its name, its lock, its manifest, and which study may write to it."""

import json
import platform
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from trendcycle import __version__
from trendcycle.compose.record import external_sources
from trendcycle.core.errors import StoreError
from trendcycle.core.plain import ADDRESS
from trendcycle.files.atomic_write import write_file
from trendcycle.files.own_files import MANIFEST, OwnFiles
from trendcycle.files.steady_read import read_if_there
from trendcycle.store.lock import locked
from trendcycle.user.fingerprint import digest

STUDY = "study"
# The version that each kind of folder is written in, and the highest that can be read.
FORMAT_VERSIONS = {STUDY: 1, "recommendation": 3}
RUNS = Path("results") / "runs"
# The manifest of a run under way. The last finished result stays readable beside it.
PENDING = "pending.json"
SUMMARY = "summary.parquet"
COMPARISON = "comparison.parquet"
# The losses of the summary again, on the dates that each filter shares with its rivals.
COMMON_SUMMARY = "common_dates.parquet"
DIFFERENCES = "differences.parquet"
CONFIG = "config.yaml"
REPORT = "report.html"
_OF_A_RECOMMENDATION = (
    "fits.parquet",
    "ranking.parquet",
    "check.parquet",
    "cycle.parquet",
    "cycle.csv",
)

Manifest = dict[str, Any]


def default_folder(manifest: Manifest, hashes: list[str]) -> Path:
    """Name a study's folder after its settings. `hashes` stand for those that are functions."""
    cells, external = manifest["cells"], external_sources(manifest)
    name = re.sub(r"\W", "_", external[0][0] if external else cells[0]["config"]["experiment"])
    contents = (content for _, _, content in external)
    return RUNS / f"{name}-{digest([*cells, *hashes, *contents])[:8]}"


def read_manifest(folder: Path, name: str = MANIFEST) -> Manifest | None:
    path = folder / name
    if (content := read_if_there(path)) is None:
        return None
    try:
        manifest = json.loads(content)
        written = int(manifest["format_version"])
    except (ValueError, KeyError, TypeError):
        fix = "if it is a damaged one, delete it and run the same command again"
        raise StoreError(f"{path} is not a trendcycle manifest; {fix}") from None
    readable = FORMAT_VERSIONS.get(str(manifest.get("kind")), 1)
    if written > readable:
        raise StoreError(
            f"{folder} has format version {written}, and this trendcycle reads up to "
            f"{readable}; upgrade trendcycle"
        )
    return dict(manifest)


def finished_manifest(folder: Path) -> Manifest:
    if manifest := read_manifest(folder):
        return manifest
    if pending := read_manifest(folder, PENDING):
        raise StoreError(f"{folder} is unfinished; to finish it, run: {pending.get('command')}")
    raise StoreError(f"{folder} is not a result folder: it has no {MANIFEST}")


def new_manifest(kind: str, command: str) -> Manifest:
    names = ("numpy", "scipy", "numba", "pyarrow", "joblib")
    libraries = {name: import_module(name).__version__ for name in names}
    return {
        "format_version": FORMAT_VERSIONS[kind],
        "kind": kind,
        "command": command,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"trendcycle": __version__, "python": platform.python_version(), **libraries},
    }


def write_manifest(folder: Path, manifest: Manifest, name: str = MANIFEST) -> None:
    write_file(folder / name, json.dumps(manifest, indent=1) + "\n")


@contextmanager
def claim(folder: Path, manifest: Manifest) -> Iterator[None]:
    """Hold the folder for a study that is the stored one or an extension of it."""
    check_may_write(folder, manifest)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            check_may_write(folder, manifest)
            OwnFiles(folder).remove_leftovers(MANIFEST, PENDING)
            write_manifest(folder, manifest, PENDING)
            yield
            (folder / PENDING).unlink()
    except OSError as error:
        raise StoreError(f"cannot use {folder}: {error.strerror}; choose another out=") from None


def refuse_result_folder(folder: Path) -> None:
    """For commands that write loose tables, which would mix with a stored result's."""
    if (folder / MANIFEST).exists() or (folder / PENDING).exists():
        raise StoreError(f"{folder} holds a study or a recommendation; choose another out=")


def check_may_write(folder: Path, new: Manifest) -> None:
    """Refuse a folder that holds another result, or a file of the user's that this one needs."""
    finished = read_manifest(folder)
    # What an interrupted extension added binds nobody: its replications are only set aside.
    stored = finished or read_manifest(folder, PENDING)
    if stored is None:
        names = (CONFIG, SUMMARY, COMPARISON) if new["kind"] == STUDY else _OF_A_RECOMMENDATION
        OwnFiles(folder).refuse_others(names)
    elif stored.get("kind") != new["kind"] or not _has_same_inputs(stored, new):
        raise StoreError(f"{folder} holds a different {stored.get('kind')}; choose another out=")
    elif new["kind"] == STUDY and not (_extends if finished else _overlaps)(stored, new):
        raise StoreError(
            f"{folder} holds a different study ({_difference(stored, new)}); choose another "
            "out=. A folder's study can only grow"
        )


def _extends(stored: Manifest, new: Manifest) -> bool:
    """Say whether the new study has all that the stored one has, at least as precisely."""
    if ADDRESS.search(json.dumps(stored["cells"])):
        # Releases 0.1 and 0.2 hashed a function's address in memory, which no later run has.
        grown = ("replications", "experiment")
        return _size(new) >= _size(stored) and not set(_changed_keys(stored, new)) - {*grown}
    sizes = stored["contents"].items()
    is_covered = all(_covers(new["contents"].get(key), size) for key, size in sizes)
    return is_covered and not _replaced_sources(stored, new)


def _replaced_sources(stored: Manifest, new: Manifest) -> list[str]:
    """Return the external processes of which a new study has neither the file nor its content.

    A file may move, or change as the user's code may. If both differ, it is another model.
    """
    now = external_sources(new)
    return [
        label
        for label, file, content in external_sources(stored)
        if not any(
            label == other and (content == its_content or (file and file == its_file))
            for other, its_file, its_content in now
        )
    ]


def _size(manifest: Manifest) -> int:
    return min(cell["config"]["replications"] for cell in manifest["cells"])


def _overlaps(unfinished: Manifest, new: Manifest) -> bool:
    """Say whether two studies share work. One that never finished may be cut or corrected."""
    return bool(unfinished["contents"].keys() & new["contents"].keys())


def _has_same_inputs(stored: Manifest, new: Manifest) -> bool:
    """An earlier format hashed other settings, so there the series alone decides."""
    is_earlier = stored["format_version"] < new["format_version"]
    # So it does where an earlier release hashed a function's address in memory.
    is_earlier |= bool(ADDRESS.search(json.dumps(stored.get("config"))))
    keys = ("series", "last_date") if is_earlier else ("inputs",)
    return all(stored.get(key) == new.get(key) for key in keys)


def _covers(new: list[float] | None, stored: list[float]) -> bool:
    """Sizes are [replications, target_mcse or 0]."""
    return new is not None and new[0] >= stored[0] and new[1] <= stored[1]


def _changed_keys(stored: Manifest, new: Manifest) -> list[str]:
    now = _values_by_key(new)
    return [key for key, old in _values_by_key(stored).items() if not old <= now.get(key, set())]


def _difference(stored: Manifest, new: Manifest) -> str:
    before, now, changed = _values_by_key(stored), _values_by_key(new), _changed_keys(stored, new)
    for label in _replaced_sources(stored, new):
        if f"dgp.{label}.cycle" in now:
            return f"its {label} has another model or other draws"
    # More replications are allowed, so anything else that changed is the likelier cause.
    for key in sorted(changed, key=lambda key: key in ("replications", "experiment")):
        if key not in now:
            return f"it has {'.'.join(key.split('.')[:2])}"
        return f"it has {key}={','.join(sorted(before[key]))[:80]}"
    return "its settings differ"


def _values_by_key(manifest: Manifest) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}

    def visit(prefix: str, node: Any) -> None:
        if isinstance(node, Mapping) and node:
            for key, value in node.items():
                visit(f"{prefix}.{key}" if prefix else key, value)
        else:
            text = ADDRESS.sub("", json.dumps(node, separators=(",", ":")))
            found.setdefault(prefix, set()).add(text)

    for cell in manifest["cells"]:
        visit("", cell["config"])
    return found
