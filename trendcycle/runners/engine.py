"""Carries out a plan: computes what the folder lacks, and summarises."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from trendcycle.compose.catalogue import config_folder
from trendcycle.compose.record import study_record
from trendcycle.compose.study import Execution
from trendcycle.core.messages import listing
from trendcycle.core.signals import stopping_on_sigterm
from trendcycle.metrics.summary import average
from trendcycle.report.progress import ProgressBar
from trendcycle.runners.draws import BLOCK
from trendcycle.runners.plan import Job, Plan
from trendcycle.runners.reuse import code_hashes, hashes_of_settings, why_recomputed
from trendcycle.runners.schedule import Schedule, segments
from trendcycle.runners.spot_check import stale_cases
from trendcycle.runners.task import Outcome
from trendcycle.runners.workers import Workers
from trendcycle.store.folder import (
    COMMON_SUMMARY,
    PENDING,
    RUNS,
    STUDY,
    SUMMARY,
    Manifest,
    claim,
    default_folder,
    new_manifest,
    read_manifest,
)
from trendcycle.store.parquet import parquet_bytes
from trendcycle.store.replications import Range, Store, gaps
from trendcycle.store.result_files import ResultFiles
from trendcycle.store.study_folder import StudyFolder
from trendcycle.store.summaries import finite, read_metrics
from trendcycle.store.sweep_columns import summary_frame
from trendcycle.user.worker_setup import worker_setup

# Precision is checked at fixed sizes, so the stopping point does not depend on the workers.
CHECK_GROWTH = 1.5


@contextmanager
def execute(
    plan: Plan, execution: Execution, monitor: ProgressBar, command: str
) -> Iterator[StudyFolder]:
    """Yield the result with the folder still locked, for the caller to publish with its tables."""
    began = time.perf_counter()
    manifest = _manifest(plan, execution, command)
    default = default_folder(manifest, hashes_of_settings(plan))
    folder = Path(execution.out).expanduser() if execution.out else default
    # A default folder's name changes with its settings, so it draws on its neighbours.
    donors = [] if execution.out else [path for path in RUNS.glob("*") if path != folder]
    earlier = read_manifest(folder, PENDING) or read_manifest(folder)
    with (
        stopping_on_sigterm(),
        closing(Workers(plan.jobs, execution, monitor.say)) as workers,
        claim(folder, manifest),
    ):
        store = Store(folder, plan.columns, plan.common_layouts, donors)
        store.open(plan.layouts | plan.common_layouts)
        for reason in why_recomputed(plan, earlier, manifest):
            monitor.say(reason)
        with worker_setup(), store.marked() as marker:
            run = _Run(plan, store, marker, workers, monitor)
            run.compute()
            rows = run.summarise()
        manifest |= run.record() | {"seconds": round(time.perf_counter() - began, 3)}
        frames = {
            name: parquet_bytes(summary_frame(manifest, own))
            for name, cases in ((SUMMARY, plan.layouts), (COMMON_SUMMARY, plan.common_layouts))
            if (own := [(cell, row) for cell, row in rows if row["case"] in cases])
        }
        yield StudyFolder(ResultFiles(folder, frames), manifest, plan.jobs)


class _Run:
    def __init__(
        self, plan: Plan, store: Store, marker: Path, workers: Workers, monitor: ProgressBar
    ) -> None:
        self.plan, self.store, self.marker = plan, store, marker
        self.workers, self.monitor = workers, monitor
        self.sizes = [_next_size(job, 0) for job in plan.jobs]
        self.notes = list(plan.notes)
        self.computed = 0
        self._schedule = Schedule(plan.jobs)

    def compute(self) -> None:
        self._check_stored()
        growing = list(range(len(self.plan.jobs)))
        while growing:
            self._fill(growing)
            growing = [index for index in growing if self._grow(index)]
        self.store.trim(self._lengths(self.sizes))

    def _check_stored(self) -> None:
        """Source by source, until each case has all that it could use."""
        caps, changed = self._lengths([job.design.replications for job in self.plan.jobs]), set()
        while stored := {c: p for c, n in caps.items() if (p := self.store.unchecked(c, n))}:
            stale = stale_cases(stored, self.plan.jobs, self.workers)
            for case in stored:
                (self.store.reject if case in stale else self.store.accept)(case)
            changed |= stale
        layouts = self.plan.layouts | self.plan.common_layouts
        if names := sorted({f"{layouts[c].filter} on {layouts[c].dgp}" for c in changed}):
            self.monitor.say(
                f"Stored replications of {listing(names)} differ from what the code gives now, so "
                "they are not reused. Something that it reads has changed, or it is random."
            )

    def _fill(self, indices: list[int]) -> None:
        # Cells of a sweep share the cases that the swept keys do not touch.
        claimed: dict[str, int] = defaultdict(int)
        for index in indices:
            size = self.sizes[index]
            missing: dict[str, list[Range]] = {}
            for case in self.plan.jobs[index].cases:
                held = gaps(self.store.missing(case, size), size)
                missing[case] = gaps([*held, (0, claimed[case])], size)
                claimed[case] = max(claimed[case], size)
            tasks = list(segments(index, missing))
            self._schedule.extend(tasks)
            self.monitor.expect(sum(task.size for task in tasks))
        self.workers.compute(self._schedule, self.store.metrics, self.marker, self._keep)

    def _keep(self, outcome: Outcome) -> None:
        for file in outcome.files:
            self.store.add(file)
        self._schedule.observe(outcome.task, outcome.seconds)
        cases = self.plan.jobs[outcome.task.job].summary_cases.keys() & outcome.task.cases
        self.computed += outcome.task.size * len(cases)
        self.monitor.advance(outcome.task.size)

    def _grow(self, index: int) -> bool:
        job, size = self.plan.jobs[index], self.sizes[index]
        target = job.design.target_mcse
        if target is None:
            return False
        error, name = max(self._errors(job, size), default=(0.0, ""))
        if error > target and size == job.design.replications:
            needed = f"about {size * (error / target) ** 2:,.0f}"
            self.notes.append(
                f"{job.process.label} reached the cap of {size:,} replications with an error of "
                f"{error:.2g} in {name}; target_mcse={target:g} needs {needed}."
            )
        elif error > target:
            self.sizes[index] = _next_size(job, size)
        return self.sizes[index] > size

    def _errors(self, job: Job, size: int) -> Iterator[tuple[float, str]]:
        for key, case in job.summary_cases.items():
            layout, only = case.layout, job.design.target_metrics
            for target, name, values in read_metrics(layout, self.store.parts[key], size, only):
                error = average(finite(values), layout.averages[target][name])[1]
                if not math.isnan(error):
                    yield error, name

    def _lengths(self, sizes: list[int]) -> dict[str, int]:
        lengths: dict[str, int] = defaultdict(int)
        for job, size in zip(self.plan.jobs, sizes, strict=True):
            lengths |= {case: max(lengths[case], size) for case in job.cases}
        return lengths

    def summarise(self) -> list[tuple[int, dict[str, Any]]]:
        """Each row, after the number of its cell."""
        jobs = list(zip(self.plan.jobs, self.sizes, strict=True))
        layouts = self.plan.layouts | self.plan.common_layouts
        wanted = list(dict.fromkeys((case, size) for job, size in jobs for case in job.cases))
        summaries = self.workers.summaries(
            [(layouts[case], self.store.parts[case], size) for case, size in wanted], self.marker
        )
        rows = dict(zip(wanted, summaries, strict=True))
        return [
            (job.cell, rows[case, n][target, name])
            for job, n in jobs
            for case in job.cases
            for target, names in layouts[case].averages.items()
            for name in names
        ]

    def record(self) -> dict[str, Any]:
        jobs = [
            {"cell": job.cell, "dgp": job.process.label, "replications": n}
            | {"cases": [*job.summary_cases]}
            for job, n in zip(self.plan.jobs, self.sizes, strict=True)
        ]
        total = sum(map(self._lengths(self.sizes).__getitem__, self.plan.layouts))
        reused = round(max(0.0, 1 - self.computed / total), 6)
        parts = sorted(part.path.name for found in self.store.parts.values() for part in found)
        return {"jobs": jobs, "notes": self.notes, "share_reused": reused, "parts": parts}


def _next_size(job: Job, size: int) -> int:
    if job.design.target_mcse is None:
        return job.design.replications
    grown = BLOCK * math.ceil(size * CHECK_GROWTH / BLOCK)
    return min(max(grown, BLOCK), job.design.replications)


def _manifest(plan: Plan, execution: Execution, command: str) -> Manifest:
    contents: dict[str, list[float]] = {}
    for job in plan.jobs:
        size = [job.design.replications, job.design.target_mcse or 0.0]
        for key in sorted(key for case in job.summary_cases.values() for key in case.contents):
            known = contents.get(key, size)
            contents[key] = [max(known[0], size[0]), min(known[1], size[1])]
    config_dir = config_folder(execution.config_dir)
    return new_manifest(STUDY, command) | {
        "seed": plan.studies[0].design.seed,
        "block_size": BLOCK,
        "config_dir": config_dir and str(config_dir),
        **study_record(plan.points, plan.studies),
        "cases": {key: asdict(layout) for key, layout in plan.layouts.items()},
        "common_cases": {key: asdict(layout) for key, layout in plan.common_layouts.items()},
        "dates": {key: case.unscored for job in plan.jobs for key, case in job.cases.items()},
        "contents": contents,
        "code": code_hashes(plan),
    }
