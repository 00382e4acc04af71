"""What a worker does: given a job and a range of replications, return numbers."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trendcycle.runners.batch import Batch, Scenes
from trendcycle.runners.draws import BLOCK
from trendcycle.runners.guard import worker_setup
from trendcycle.runners.parts import Scores
from trendcycle.runners.plan import Case


@dataclass(frozen=True)
class Task:
    """Replications `start` to `stop` of some of one job's cases."""

    job: int
    cases: tuple[str, ...]
    start: int
    stop: int


@dataclass(frozen=True)
class Outcome:
    task: Task
    scores: dict[str, Scores]
    seconds: float


def batches(scenes: Scenes, start: int, stop: int) -> Iterator[tuple[int, Batch]]:
    while start < stop:
        end = min(stop, (start // BLOCK + 1) * BLOCK)
        yield start, Batch(scenes, start, end)
        start = end


def compute(scenes: Scenes, task: Task) -> Outcome:
    began = time.perf_counter()
    cases = {key: scenes.job.cases[key] for key in task.cases}
    scores = {key: Scores.empty(case.layout, task.start, task.stop) for key, case in cases.items()}
    with worker_setup():
        for start, batch in batches(scenes, task.start, task.stop):
            for key, case in cases.items():
                _score(batch, case, scores[key], start - task.start)
    for key, case in cases.items():
        _flag_not_finite(case, scores[key])
    return Outcome(task, scores, time.perf_counter() - began)


def _score(batch: Batch, case: Case, scores: Scores, offset: int) -> None:
    label = case.layout.filter
    for t, (target, offers) in enumerate(case.offers.items()):
        rows = slice(offset, offset + batch.width)
        estimate = batch.estimate(label, target)
        warnings, failures = dict(estimate.warnings), dict(estimate.failures)
        for metric, offer in offers:
            pieces = batch.score(label, target, metric, offer)
            lost = [*estimate.failures, *pieces.failures]
            for name in offer.columns:
                values = scores.values[name][rows, t]
                for columns, piece in pieces.values:
                    values[columns] = piece[name]
                if lost:
                    values[lost] = np.nan
            warnings = {j: f"{name}: {why}" for j, why in pieces.warnings.items()} | warnings
            failures = {j: f"{name}: {why}" for j, why in pieces.failures.items()} | failures
        scores.flags.update({(offset + j, t): ("warning", why) for j, why in warnings.items()})
        scores.flags.update({(offset + j, t): ("failed", why) for j, why in failures.items()})


def _flag_not_finite(case: Case, scores: Scores) -> None:
    for t, offers in enumerate(case.offers.values()):
        for name, offer in ((name, offer) for _, offer in offers for name in offer.columns):
            values = scores.values[name][:, t]
            for row in np.flatnonzero(~np.isfinite(values)).tolist():
                values[row] = np.nan
                has_failed = scores.flags.get((row, t), ("ok",))[0] == "failed"
                if not has_failed and name not in offer.optional:
                    scores.flags[row, t] = ("failed", f"{name} is not finite")
