"""A stored study, as pandas frames. Opening one reads JSON and Parquet, and runs nothing."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from trendcycle.core.contracts import Array, Target
from trendcycle.core.errors import SettingError, StoreError, suggest
from trendcycle.core.files import write_file
from trendcycle.metrics.summary import paired_difference
from trendcycle.runners import folder as files
from trendcycle.runners.overrides import as_text
from trendcycle.runners.parts import LABEL_COLUMNS, Layout, Part, schema
from trendcycle.runners.store import REPLICATIONS, SUPERSEDED, covering, parts_in
from trendcycle.runners.summaries import flagged_rows, read_metrics

if TYPE_CHECKING:
    from trendcycle.runners.plan import Plan

_DIFFERENCE_COLUMNS = ["dgp", "filter", "baseline", "target", "metric", "value", "mcse", "n"]


class Stored:
    """The package's own view of a finished folder."""

    def __init__(self, folder: Path, manifest: files.Manifest, plan: "Plan | None" = None) -> None:
        self.folder, self.manifest, self.plan = folder, manifest, plan
        self.layouts = {key: Layout(**fields) for key, fields in manifest["cases"].items()}
        self.jobs: list[dict[str, Any]] = manifest["jobs"]
        self.points = sweep_columns([cell["sweep"] for cell in manifest["cells"]])
        self._whole: dict[str, list[Part]] = {}

    @cached_property
    def _parts(self) -> dict[str, list[Part]]:
        # An interrupted extension may have moved some aside.
        return parts_in([self.folder / REPLICATIONS, self.folder / SUPERSEDED])

    def parts(self, case: str) -> list[Part]:
        if case not in self._whole:
            self._whole[case] = [part for part in self._parts[case] if part.is_whole()]
        return self._whole[case]

    def cases(self) -> Iterator[tuple[dict[str, Any], Layout, int]]:
        """Each cell's swept values with each of its cases and its number of replications."""
        for job in self.jobs:
            for case in job["cases"]:
                yield self.points[job["cell"]], self.layouts[case], job["replications"]

    def values(
        self, layout: Layout, n: int, only: Sequence[str] = ()
    ) -> Iterator[tuple[Target, str, Array]]:
        return read_metrics(layout, self.parts(layout.case), n, only)


class Result:
    """A finished study. `trendcycle.run` and `trendcycle.load` return one."""

    def __init__(
        self,
        path: Path,
        manifest: files.Manifest,
        summary: pd.DataFrame,
        plan: "Plan | None" = None,
    ) -> None:
        self._stored = Stored(path.resolve(), manifest, plan)
        self._summary = summary
        self._shown_path = path

    @property
    def path(self) -> Path:
        """The result folder."""
        return self._stored.folder

    @property
    def summary(self) -> pd.DataFrame:
        """One row per sweep cell, process, filter, target and metric."""
        return self._summary

    @property
    def config(self) -> dict[str, Any]:
        """The resolved settings; for a sweep, those of its first cell."""
        return copy.deepcopy(self._stored.manifest["cells"][0]["config"])

    @property
    def notes(self) -> list[str]:
        """What was left out, and why."""
        return list(self._stored.manifest["notes"])

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Our values beside the paper's. Empty unless the settings are the paper's."""
        return read_frame(self.path / files.COMPARISON)

    @cached_property
    def replications(self) -> pd.DataFrame:
        """Every replication's scores, with a column per swept key."""
        stored, frames = self._stored, []
        for point, layout, n in stored.cases():
            parts = covering(stored.parts(layout.case), n)
            columns = schema(layout.columns)
            tables = [part.read(start, stop, columns) for part, start, stop in parts]
            frames.append(pa.concat_tables(tables).to_pandas().assign(**point))
        metrics = list(dict.fromkeys(self.summary["metric"]))
        return pd.concat(frames, ignore_index=True)[[*stored.points[0], *schema(metrics)]]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The replications that failed or warned, with the reasons."""
        stored, summary = self._stored, self.summary
        troubled = set(summary["case"][summary["n_failed"] + summary["n_warned"] > 0])
        frames = [
            table.to_pandas().assign(**point)
            for point, layout, n in stored.cases()
            if layout.case in troubled
            for table in flagged_rows(stored.parts(layout.case), n)
        ]
        columns = [*stored.points[0], *LABEL_COLUMNS]
        if not frames:
            return pd.DataFrame(columns=columns)
        return pd.concat(frames, ignore_index=True)[columns]

    def differences(self, baseline: str) -> pd.DataFrame:
        """Each filter's value minus the baseline's, with the error of the paired difference."""
        stored, rows = self._stored, []
        check_baseline(baseline, [layout.filter for layout in stored.layouts.values()])
        for job in stored.jobs:
            layouts = {stored.layouts[case].filter: stored.layouts[case] for case in job["cases"]}
            layouts.pop("truth", None)
            if (base := layouts.pop(baseline, None)) is None:
                continue
            n, point = job["replications"], stored.points[job["cell"]]
            for target, metric, theirs in stored.values(base, n):
                for layout in layouts.values():
                    for its_target, _, ours in stored.values(layout, n, [metric]):
                        if its_target == target:
                            kind = base.averages[target][metric]
                            labels = (job["dgp"], layout.filter, baseline, target, metric)
                            numbers = paired_difference(ours, theirs, kind)
                            rows.append([*point.values(), *labels, *numbers])
        return pd.DataFrame(rows, columns=[*stored.points[0], *_DIFFERENCE_COLUMNS])

    def replay(self, replication: int, dgp: str | None = None, **cell: Any) -> pd.DataFrame:
        """One replication again: the series, its truths and every filter's estimate.

        In a sweep, name the cell by its swept keys. This runs the study's code, yours included.
        """
        from trendcycle.runners.replay import replay

        return replay(self._stored, replication, dgp, cell).frame

    def __repr__(self) -> str:
        shown = [*self._stored.points[0], "dgp", "filter", "target", "metric", "value", "mcse", "n"]
        return f"Result({str(self._shown_path)!r})\n{self.summary[shown]}"


def load_study(folder: Path) -> Result:
    manifest = files.finished_manifest(folder)
    if manifest.get("kind") != files.STUDY:
        raise StoreError(f"{folder} holds a {manifest.get('kind')}, not a study")
    try:
        return Result(folder, manifest, read_frame(folder / files.SUMMARY))
    except (KeyError, TypeError, AttributeError):
        raise StoreError(f"{folder / files.MANIFEST} does not describe a study") from None


def check_baseline(baseline: str, labels: Sequence[str]) -> None:
    known = [label for label in dict.fromkeys(labels) if label != "truth"]
    if baseline not in known:
        raise SettingError(
            "baseline", f"{baseline} is not in the study; {suggest(baseline, known)}"
        )


def sweep_columns(points: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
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


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    buffer = BytesIO()
    frame.to_parquet(buffer, index=False, write_page_checksum=True)
    write_file(path, buffer.getvalue())


def read_frame(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            # Without pandas' metadata, which can name modules to import.
            return file.read().replace_schema_metadata().to_pandas()
    except (OSError, pa.ArrowException):
        raise StoreError(f"{path} is missing or damaged; run the same command again") from None
