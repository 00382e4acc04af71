"""Which files are trendcycle's in a folder without a record, as release 0.1 left them.

A file counts only if a manifest or a page of ours vouches for it, or it has our exact heading.
"""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_TABLE_HEADING = b"panel,row,column,value,mcse,low,high,published,verdict"
_REPLAY_HEADING = b"date,filter,target,observed,trend,cycle,status,reason"
_FOOTER = b"<footer>Made with trendcycle "
_THEORY_FIGURES = ("weights", "gain", "errors")
_FILES_OF_KIND = {
    "study": ("config.yaml", "summary.parquet", "comparison.parquet"),
    "recommendation": (
        *(f"{frame}.parquet" for frame in ("fits", "ranking", "check", "cycle")),
        "cycle.csv",
    ),
}
# The formats of one table or figure are written together. One that is much newer was edited.
_TOGETHER_SECONDS = 5


def recognise(folder: Path) -> dict[str, bool]:
    """Our files by name, each with whether it seems to be as we wrote it."""
    found = {}
    for group in _groups(folder):
        written = {path: path.stat().st_mtime for path in group if path.is_file()}
        for path, time in written.items():
            is_unedited = time - min(written.values()) < _TOGETHER_SECONDS
            found[path.relative_to(folder).as_posix()] = is_unedited
    return found


def _groups(folder: Path) -> Iterator[list[Path]]:
    manifest = _json(folder / "manifest.json")
    kind = manifest.get("kind") if isinstance(manifest, dict) else None
    yield from ([folder / name] for name in _FILES_OF_KIND.get(str(kind), ()))
    if kind == "study" and any(folder.glob("tables/differences*.csv")):
        yield [folder / "differences.parquet"]
    page = _bytes(folder / "report.html")
    if _FOOTER in page:
        yield [folder / "report.html"]
    if any(_section(path) for path in folder.glob("*/sections/*.json")):
        yield [folder / "comparison.parquet"]
    figures = set()
    for path in folder.glob("sections/*.json"):
        if records := _section(path):
            figures |= {record.get("figure") for record in records}
            yield [path]
    for path in folder.glob("tables/*.csv"):
        if _bytes(path).startswith(_TABLE_HEADING):
            figures |= set(_THEORY_FIGURES if path.stem == "filter" else ())
            starts = {path.with_suffix(".md"): b"#", path.with_suffix(".tex"): b"% Needs"}
            yield [path, *(p for p, start in starts.items() if _bytes(p).startswith(start))]
    for path in folder.glob("figures/*.svg"):
        if path.stem in figures or (_FOOTER in page and base64.b64encode(_bytes(path)) in page):
            yield [path, path.with_suffix(".pdf")]
    for path in folder.glob("*_[0-9]*.csv"):
        if _bytes(path, len(_REPLAY_HEADING)) == _REPLAY_HEADING:
            yield [path, path.with_suffix(".png")]


def _section(path: Path) -> list[dict[str, Any]]:
    """The tables and figures in a record of `trendcycle tables`; none if it is anything else."""
    records = _json(path)
    is_ours = isinstance(records, list) and all(
        isinstance(record, dict) and "title" in record and {"figure", "panels"} & set(record)
        for record in records
    )
    return records if is_ours else []


def _json(path: Path) -> Any:
    try:
        return json.loads(_bytes(path))
    except ValueError:
        return None


def _bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError:
        return b""
