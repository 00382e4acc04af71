"""A stored study, as pandas frames. Opening one reads JSON and Parquet, and runs nothing."""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from trendcycle.compose.record import NAMES
from trendcycle.compose.study import check_baseline
from trendcycle.core.errors import StoreError
from trendcycle.core.types import Array, Target
from trendcycle.files.own_files import MANIFEST
from trendcycle.metrics.summary import paired_difference
from trendcycle.report.names import Names
from trendcycle.store.folder import (
    COMMON_SUMMARY,
    COMPARISON,
    DIFFERENCES,
    STUDY,
    SUMMARY,
    Manifest,
    finished_manifest,
)
from trendcycle.store.part_file import LABEL_COLUMNS, CaseSchema, Part, schema
from trendcycle.store.replications import (
    COMMON_DATES,
    REPLICATIONS,
    STALE,
    SUPERSEDED,
    covering,
    parts_in,
    stray_files,
)
from trendcycle.store.result_files import ResultFiles
from trendcycle.store.summaries import flagged_rows, read_metrics
from trendcycle.store.sweep_columns import sweep_columns

_DIFFERENCE_COLUMNS = ["dgp", "filter", "baseline", "target", "metric", "value", "mcse", "n"]


class StudyFolder:
    """A finished study, as the package reads it. Users get a `Result`."""

    def __init__(
        self,
        files: ResultFiles,
        manifest: Manifest,
        live_jobs: Sequence[Any] | None = None,
    ) -> None:
        self.path, self.shown_path = files.folder.resolve(), files.folder
        self.files, self.manifest = files, manifest
        # The jobs of a study that has just run, which hold users' functions; the folder cannot.
        self.live_jobs = live_jobs
        self.layouts = _layouts(manifest["cases"])
        self.common_layouts = _layouts(manifest.get("common_cases", {}))
        self.jobs: list[dict[str, Any]] = manifest["jobs"]
        self.points = sweep_columns(manifest)
        self.summary = self._with_every_swept_key(files.frame(SUMMARY))
        # Listed now, so that a later run into the folder cannot pass its files off as this one's.
        self._listed = self._list_parts()
        self._whole: dict[str, list[Part]] = {}

    def _with_every_swept_key(self, summary: pd.DataFrame) -> pd.DataFrame:
        """Add the columns that tell calibrations apart, which releases 0.1 and 0.2 left out."""
        for key in (key for key in self.points[0] if key not in summary):
            values = {layout.case: point[key] for point, layout, _ in self.cases()}
            summary.insert(list(summary).index("dgp"), key, summary["case"].map(values))
        return summary

    def _list_parts(self) -> dict[str, list[Part]]:
        if "parts" not in self.manifest:
            # Releases 0.1 and 0.2 did not list them. An interrupted extension moves some aside.
            return parts_in([self.path / REPLICATIONS, self.path / SUPERSEDED])
        listed = defaultdict(list)
        for part in filter(None, (Part.at(Path(name)) for name in self.manifest["parts"])):
            listed[part.case].append(part)
        return listed

    def parts(self, case: str) -> list[Part]:
        """Return each file of a case that is whole, wherever a later run has put it."""
        # A later run may move the files after they were first found.
        if case not in self._whole or not all(part.path.exists() for part in self._whole[case]):
            self._whole[case] = []
            # The replications of an earlier result stay with the study that grew from it.
            is_earlier = self.path.parent.name == SUPERSEDED and "parts" in self.manifest
            root = self.path.parents[1] if is_earlier else self.path
            for part in self._listed[case]:
                places = (REPLICATIONS, COMMON_DATES, SUPERSEDED, STALE)
                copies = (replace(part, path=root / at / part.path.name) for at in places)
                self._whole[case] += islice(filter(Part.is_whole, copies), 1)
        return self._whole[case]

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

    @cached_property
    def names(self) -> Names:
        """Return the display names of its filters and processes."""
        stored = self.manifest.get(NAMES, {})
        return Names(stored.get("filters", {}), stored.get("dgp", {}))

    @property
    def notes(self) -> list[str]:
        """What was left out, and why."""
        return list(self.manifest["notes"])

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Our values beside the paper's. Empty unless the settings are the paper's."""
        return self.files.frame(COMPARISON)

    @cached_property
    def common_summary(self) -> pd.DataFrame:
        """Return the losses on common dates, of the filters that are defined on other dates too."""
        has_any = COMMON_SUMMARY in self.files.contents
        return self.files.frame(COMMON_SUMMARY) if has_any else pd.DataFrame()

    @property
    def cautions(self) -> list[str]:
        """Return a sentence for each way in which the folder was changed after its run."""
        strays = [
            f"{name} is no part of the study, and adds rows for pandas and other readers of "
            "its folder; remove it."
            for name in stray_files(self.path)[:1]
        ]
        return [*self.files.cautions, *strays]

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


def _layouts(cases: dict[str, dict[str, Any]]) -> dict[str, CaseSchema]:
    return {key: CaseSchema(**fields) for key, fields in cases.items()}


def load_study(folder: Path) -> StudyFolder:
    manifest = finished_manifest(folder)
    if manifest.get("kind") != STUDY:
        raise StoreError(f"{folder} holds a {manifest.get('kind')}, not a study")
    try:
        frames = (SUMMARY, COMMON_SUMMARY, COMPARISON, DIFFERENCES)
        return StudyFolder(ResultFiles.read(folder, manifest, frames), manifest)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise StoreError(f"{folder / MANIFEST} does not describe a study") from None
