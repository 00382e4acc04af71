"""What can be learnt only while a study's filters are at hand, and is kept for its answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trendcycle.core.types import Array
from trendcycle.external.stored import Stored
from trendcycle.runners.batch import batches
from trendcycle.runners.plan import TRUTH, Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.store.study_folder import StudyFolder
from trendcycle.user.swapped import looks_swapped, swapped_caution
from trendcycle.user.worker_setup import worker_setup

_TRIALS = 5
_FINE_SCORES = ("rmse_cycle", "sd_cycle")
_MOST_COMPARED = 20_000
# With fewer copies than this leaves, a Monte Carlo error is right to within a few percent.
_FEWEST_DISTINCT = 0.95


def swapped_filters(study: StudyFolder, jobs: Sequence[Job]) -> list[str]:
    """A caution for each of the user's filters whose cycle looks like a trend."""
    own = [key for key in study.manifest["own_code"] if key.startswith("filters.")]
    cautions = []
    for label in (key.removeprefix("filters.") for key in own):
        # A swap shows best on the process where the filter's cycle is largest.
        rows = study.summary[study.summary["filter"] == label]
        sizes = rows[rows["metric"].isin(["rmse_cycle", "sd_cycle"])].nlargest(1, "value")
        running = [job for job in jobs if label in job.filters]
        worst = [job for job in running if set(sizes["case"]) & set(job.cases)]
        if running and _seems_swapped((worst or running)[0], label):
            cautions.append(swapped_caution(label))
    return cautions


def _seems_swapped(job: Job, label: str) -> bool:
    alone = PreparedJob(replace(job, filters={label: job.filters[label]}))
    target = job.process.instance.targets[0]
    with worker_setup():
        _, batch = next(batches(alone, 0, min(_TRIALS, job.design.replications)))
        split, true = batch.estimate(label, target), batch.sample.truths[target].cycle
    votes = [
        looks_swapped(trend, cycle) or _trend_is_nearer(trend, cycle, truth)
        for trend, cycle, truth in zip(split.trend.T, split.cycle.T, true.T, strict=True)
    ]
    return sum(votes) > len(votes) / 2


def _trend_is_nearer(trend: Array, cycle: Array, true: Array) -> bool:
    """Whether the trend is the nearer to the true cycle, and the rougher as a cycle would be."""
    dates = np.isfinite(trend) & np.isfinite(cycle) & np.isfinite(true)
    if dates.sum() < _TRIALS:
        return False
    errors = [(estimate - true)[dates] for estimate in (trend, cycle)]
    is_rougher = np.diff(trend[dates]).std() > np.diff(cycle[dates]).std()
    return bool(is_rougher and np.sum(errors[0] ** 2) < np.sum(errors[1] ** 2))


def unrandom_processes(jobs: Sequence[Job]) -> list[str]:
    """Return a caution for each of the user's processes that draws one series every time."""
    labels = (job.process.label for job in jobs if not job.process.built_in and _repeats(job))
    return [
        f"{label} gives the same series in every replication, so the results rest on one draw and "
        "their Monte Carlo errors mean nothing; draw every random number from its rng argument, "
        "as in rng.normal(size=n_obs)."
        for label in dict.fromkeys(labels)
    ]


def repeated_draws(study: StudyFolder, jobs: Sequence[Job]) -> list[str]:
    """Return a caution for each of the user's processes in which some replications are copies."""
    cautions = {}
    for job, stored in zip(jobs, study.jobs, strict=True):
        is_stored = isinstance(job.process.instance, Stored)
        if job.process.built_in and not is_stored:
            continue
        # Scores as fine as these are equal only where the series are.
        n = min(stored["replications"], _MOST_COMPARED)
        layouts = (
            case.layout for case in job.summary_cases.values() if case.layout.filter != TRUTH
        )
        scores = (x for layout in layouts for _, _, x in study.values(layout, n, _FINE_SCORES))
        counts = [(len(np.unique(x[np.isfinite(x)])), int(np.isfinite(x).sum())) for x in scores]
        distinct, scored = max(counts, default=(0, 0))
        if 1 < distinct < _FEWEST_DISTINCT * scored:
            fix = "remove the copies" if is_stored else "for a file of draws, use dgp=stored"
            cautions[job.process.label] = (
                f"Only {distinct:,} of {scored:,} replications of {job.process.label} differ from "
                f"one another, so the Monte Carlo errors are too small; {fix}."
            )
    return list(cautions.values())


def _repeats(job: Job) -> bool:
    with worker_setup():
        series = next(batches(PreparedJob(job), 0, _TRIALS))[1].sample.y
    drawn = series[:, np.isfinite(series).all(axis=0)]
    return bool(drawn.shape[1] > 1 and (drawn == drawn[:, :1]).all())
