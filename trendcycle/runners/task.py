"""What a worker does: given a job and a range of replications, return their files."""

import os
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trendcycle.core.types import Array
from trendcycle.runners.batch import Batch, batches
from trendcycle.runners.plan import Case
from trendcycle.runners.prepared import Offers, PreparedJob, Share
from trendcycle.store.part_file import CaseSchema, NewPart, Part, Scores, encode
from trendcycle.store.summaries import Rows, summarise_case
from trendcycle.user.worker_setup import worker_setup


@dataclass(frozen=True)
class Task:
    """Replications `start` to `stop` of some of one job's cases."""

    job: int
    cases: tuple[str, ...]
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Outcome:
    task: Task
    # One for each case.
    files: list[NewPart]
    seconds: float


def compute_files(prepared: PreparedJob, task: Task, metrics: list[str], marker: Path) -> Outcome:
    began = time.perf_counter()
    files = []
    for key, scores in compute(prepared, task).items():
        case = prepared.job.cases[key]
        columns = case.layout.columns if case.is_common else metrics
        encoded = encode(key, task.start, task.stop, scores.to_table(case.layout), columns)
        files.append(encoded.left_in(marker.parent) if is_visible(marker) else encoded)
    return Outcome(task, files, time.perf_counter() - began)


def summarise_if_visible(
    marker: Path, layout: CaseSchema, parts: list[Part], n: int
) -> Rows | None:
    """None leaves it to the parent."""
    with suppress(OSError):
        return summarise_case(layout, parts, n) if is_visible(marker) else None
    return None


def is_visible(marker: Path) -> bool:
    """And this user's, since the run might not be allowed to read another's files."""
    try:
        owner = marker.stat().st_uid
    except OSError:
        return False
    return sys.platform == "win32" or owner == os.geteuid()


def compute(prepared: PreparedJob, task: Task) -> dict[str, Scores]:
    cases = {key: prepared.job.cases[key] for key in task.cases}
    scores = {key: Scores.empty(case.layout, task.start, task.stop) for key, case in cases.items()}
    shared, summed = prepared.shared_pass(task.cases), {}
    with worker_setup():
        for start, batch in batches(prepared, task.start, task.stop):
            offset = start - task.start
            if (results := batch.compute(shared.statistics)) is not None:
                summed[offset] = results
            for share in shared.shares:
                offers = share.all_offers if results is None else share.other_offers
                _score(batch, share, offers, scores[share.layout.case], offset)
            # The next batch then gets the same memory, which is still in the cache.
            del batch
    _share_out(summed, shared.shares, scores)
    for key, case in cases.items():
        _flag_not_finite(case, scores[key])
    return scores


def _share_out(summed: Mapping[int, Array], shares: list[Share], scores: dict[str, Scores]) -> None:
    """Runs of batches at once, since each copy would hand the GIL to another thread."""
    runs: list[tuple[int, list[Array]]] = []
    stop = -1
    for offset, results in summed.items():
        if offset != stop:
            runs.append((offset, []))
        runs[-1][1].append(results)
        stop = offset + results.shape[1]
    for offset, pieces in runs:
        joined = np.hstack(pieces)
        for share in shares:
            values = scores[share.layout.case].values[:, offset : offset + joined.shape[1]]
            values[share.numbers, :, share.target_number] = joined[share.rows]


def _score(batch: Batch, share: Share, offers: Offers, scores: Scores, offset: int) -> None:
    layout, target, t = share.layout, share.target, share.target_number
    estimate = batch.estimate(layout.filter, target)
    if not (offers or estimate.warnings or estimate.failures):
        return
    values, place = scores.values, layout.column_numbers
    warnings, failures = dict(estimate.warnings), dict(estimate.failures)
    for names, pieces in batch.score(layout.case, target, offers) if offers else ():
        for columns, piece in pieces.values:
            rows = values[:, offset + columns.start : offset + columns.stop, t]
            for name in names:
                rows[place[name]] = piece[name]
        if not (failures or pieces.failures or pieces.warnings):
            continue
        if lost := [offset + j for j in (*estimate.failures, *pieces.failures)]:
            for name in names:
                values[place[name], lost, t] = np.nan
        for found, kept in ((pieces.warnings, warnings), (pieces.failures, failures)):
            for j, reason in found.items():
                kept.setdefault(j, f"{names[-1]}: {reason}")
    for status, reasons in (("warning", warnings), ("failed", failures)):
        for j, reason in reasons.items():
            scores.flags[offset + j, t] = (status, reason)


def _flag_not_finite(case: Case, scores: Scores) -> None:
    is_finite = np.isfinite(scores.values)
    is_whole = [bool(column.all()) for column in is_finite]
    for t, offers in enumerate(case.offers.values()):
        for _, offer in offers:
            for name in offer.columns:
                if is_whole[column := case.layout.column_numbers[name]]:
                    continue
                for row in np.flatnonzero(~is_finite[column, :, t]).tolist():
                    scores.values[column, row, t] = np.nan
                    has_failed = scores.flags.get((row, t), ("ok",))[0] == "failed"
                    if not has_failed and name not in offer.optional:
                        scores.flags[row, t] = ("failed", f"{name} is not finite")
