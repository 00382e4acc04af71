"""A stored study, as pandas frames. Opening one reads JSON and Parquet, and runs nothing."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from trendcycle.compose.study import check_baseline
from trendcycle.compose.text import as_text
from trendcycle.core.errors import StoreError
from trendcycle.core.types import Array, Target
from trendcycle.metrics.summary import paired_difference
from trendcycle.store.folder import (
    COMPARISON,
    MANIFEST,
    STUDY,
    SUMMARY,
    Manifest,
    finished_manifest,
)
from trendcycle.store.parquet import read_frame
from trendcycle.store.part_file import LABEL_COLUMNS, CaseSchema, Part, schema
from trendcycle.store.replications import REPLICATIONS, STALE, SUPERSEDED, covering, gaps, parts_in
from trendcycle.store.summaries import flagged_rows, read_metrics

_DIFFERENCE_COLUMNS = ["dgp", "filter", "baseline", "target", "metric", "value", "mcse", "n"]


class StudyFolder:
    """A finished study, as the package reads it. Users get a `Result`."""

    def __init__(
        self,
        path: Path,
        manifest: Manifest,
        summary: pd.DataFrame,
        live_jobs: Sequence[Any] | None = None,
    ) -> None:
        self.path, self.shown_path = path.resolve(), path
        self.manifest, self.summary = manifest, summary
        # The jobs of a study that has just run, which hold users' functions; the folder cannot.
        self.live_jobs = live_jobs
        self.layouts = {key: CaseSchema(**fields) for key, fields in manifest["cases"].items()}
        self.jobs: list[dict[str, Any]] = manifest["jobs"]
        self.points = _sweep_columns([cell["sweep"] for cell in manifest["cells"]])
        # Listed now, so that a later run into the folder cannot pass its files off as this one's.
        self._listed = parts_in([self.path / REPLICATIONS])
        self._set_aside = parts_in([self.path / SUPERSEDED])
        self._whole: dict[str, list[Part]] = {}

    def parts(self, case: str) -> list[Part]:
        if case not in self._whole:
            whole = self._find(self._listed[case])
            size = max(job["replications"] for job in self.jobs if case in job["cases"])
            # An interrupted extension may have moved some aside.
            if gaps(((part.start, part.stop) for part in whole), size):
                whole += self._find(self._set_aside[case])
            self._whole[case] = whole
        return self._whole[case]

    def _find(self, parts: list[Part]) -> list[Part]:
        """Each that is whole, wherever a later run has put it."""
        found: list[Part] = []
        for part in parts:
            places = (self.path / name for name in (REPLICATIONS, SUPERSEDED, STALE))
            copies = (replace(part, path=place / part.path.name) for place in places)
            found += islice(filter(Part.is_whole, copies), 1)
        return found

    def cases(self) -> Iterator[tuple[dict[str, Any], CaseSchema, int]]:
        """Each cell's swept values with each of its cases and its number of replications."""
        for job in self.jobs:
            for case in job["cases"]:
                yield self.points[job["cell"]], self.layouts[case], job["replications"]

    def values(
        self, layout: CaseSchema, n: int, only: Sequence[str] = ()
    ) -> Iterator[tuple[Target, str, Array]]:
        return read_metrics(layout, self.parts(layout.case), n, only)

    @property
    def config(self) -> dict[str, Any]:
        """The resolved settings; for a sweep, those of its first cell."""
        return copy.deepcopy(self.manifest["cells"][0]["config"])

    @property
    def notes(self) -> list[str]:
        """What was left out, and why."""
        return list(self.manifest["notes"])

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Our values beside the paper's. Empty unless the settings are the paper's."""
        return read_frame(self.path / COMPARISON)

    @cached_property
    def replications(self) -> pd.DataFrame:
        """Every replication's scores, with a column per swept key."""
        frames = []
        for point, layout, n in self.cases():
            parts = covering(self.parts(layout.case), n)
            columns = schema(layout.columns)
            tables = [part.read(start, stop, columns) for part, start, stop in parts]
            frames.append(pa.concat_tables(tables).to_pandas().assign(**point))
        metrics = list(dict.fromkeys(self.summary["metric"]))
        return pd.concat(frames, ignore_index=True)[[*self.points[0], *schema(metrics)]]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The replications that failed or warned, with the reasons."""
        summary = self.summary
        troubled = set(summary["case"][summary["n_failed"] + summary["n_warned"] > 0])
        frames = [
            table.to_pandas().assign(**point)
            for point, layout, n in self.cases()
            if layout.case in troubled
            for table in flagged_rows(covering(self.parts(layout.case), n))
        ]
        columns = [*self.points[0], *LABEL_COLUMNS]
        if not frames:
            return pd.DataFrame(columns=columns)
        return pd.concat(frames, ignore_index=True)[columns]

    def differences(self, baseline: str) -> pd.DataFrame:
        """Each filter's value minus the baseline's, with the error of the paired difference."""
        rows = []
        check_baseline(baseline, [layout.filter for layout in self.layouts.values()])
        for job in self.jobs:
            layouts = {self.layouts[case].filter: self.layouts[case] for case in job["cases"]}
            layouts.pop("truth", None)
            if (base := layouts.pop(baseline, None)) is None:
                continue
            n, point = job["replications"], self.points[job["cell"]]
            for target, metric, theirs in self.values(base, n):
                for layout in layouts.values():
                    for its_target, _, ours in self.values(layout, n, [metric]):
                        if its_target == target:
                            kind = base.averages[target][metric]
                            labels = (job["dgp"], layout.filter, baseline, target, metric)
                            numbers = paired_difference(ours, theirs, kind)
                            rows.append([*point.values(), *labels, *numbers])
        return pd.DataFrame(rows, columns=[*self.points[0], *_DIFFERENCE_COLUMNS])


def load_study(folder: Path) -> StudyFolder:
    manifest = finished_manifest(folder)
    if manifest.get("kind") != STUDY:
        raise StoreError(f"{folder} holds a {manifest.get('kind')}, not a study")
    try:
        return StudyFolder(folder, manifest, read_frame(folder / SUMMARY))
    except (KeyError, TypeError, AttributeError):
        raise StoreError(f"{folder / MANIFEST} does not describe a study") from None


def summary_frame(
    points: Sequence[dict[str, Any]], rows: Sequence[tuple[int, dict[str, Any]]]
) -> pd.DataFrame:
    """Each row comes with the number of its cell, whose swept values lead it."""
    columns = _sweep_columns(points)
    return pd.DataFrame(columns[cell] | row for cell, row in rows)


def _sweep_columns(points: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Swept values as table entries: numbers where all of a key's values are, or else text.

    A swept `dgp` gets no column, since every table has that one.
    """
    columns: list[dict[str, Any]] = [{} for _ in points]
    for key in (key for key in points[0] if key != "dgp"):
        kinds = {type(point[key]) for point in points}
        plain = kinds <= {int, float} or kinds == {bool}
        for column, point in zip(columns, points, strict=True):
            value = point[key]
            column[key] = value if plain or isinstance(value, str) else as_text(value)
    return columns
