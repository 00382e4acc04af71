"""Cuts what is missing into tasks of about the same duration. No number depends on the cuts."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from trendcycle.runners.draws import BLOCK
from trendcycle.runners.plan import Job
from trendcycle.runners.task import Task
from trendcycle.store.replications import Range
from trendcycle.user.isolation import seconds_in_turn

# A task writes a file per case: long enough to dwarf that, and so short that a kill loses little.
SECONDS_PER_CASE = 0.15
SMALLEST_TASK = 8
LARGEST_TASK = 64 * BLOCK
FIRST_TASK = 32
GROWTH = 256
# About this share of the built-in code's time holds the GIL, and so cannot overlap on threads.
_SHARE_HOLDING_GIL = 0.1
_TRIAL_SECONDS = 0.03
_ALL_TRIALS_SECONDS = 1.0


def segments(job: int, missing: Mapping[str, Sequence[Range]]) -> Iterator[Task]:
    """Ranges within which the same cases are missing, so that they share one draw."""
    edges = sorted({edge for ranges in missing.values() for span in ranges for edge in span})
    for start, stop in itertools.pairwise(edges):
        cases = [key for key, ranges in missing.items() if any(a <= start < b for a, b in ranges)]
        if cases:
            yield Task(job, tuple(cases), start, stop)


class Schedule:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs
        # A sweep may go from a quick filter to one that is a thousand times as slow.
        self._kinds = [
            (*job.filters, job.design.n_obs, job.process.built_in or job.process.label)
            for job in jobs
        ]
        first = SMALLEST_TASK if any(job.has_own_code for job in jobs) else FIRST_TASK
        self._sizes = dict.fromkeys(self._kinds, first)
        self._pending: deque[Task] = deque()
        self._left = 0

    def __bool__(self) -> bool:
        return bool(self._pending)

    def extend(self, tasks: Sequence[Task]) -> None:
        self._pending.extend(tasks)
        self._left += sum(task.size for task in tasks)

    def try_out(self, compute: Callable[[Task], object]) -> float:
        """Size the first tasks from a short trial, which spares small files.

        Return the seconds of the remaining work that threads would have to do in turn. A run to a
        precision is taken to reach its cap.
        """
        paces: dict[tuple[object, ...], float] = {}
        deadline, total = math.inf, 0.0
        for whole in self._pending:
            kind, design = self._kinds[whole.job], self._jobs[whole.job].design
            if kind not in paces and time.perf_counter() < deadline:
                paces[kind] = self._pace_in_turn(whole, compute)
                deadline = min(deadline, time.perf_counter() + _ALL_TRIALS_SECONDS)
            stop = design.replications if design.target_mcse else whole.stop
            total += paces.get(kind, max(paces.values())) * (stop - whole.start)
        return total

    def _pace_in_turn(self, whole: Task, compute: Callable[[Task], object]) -> float:
        """Time ever larger trials, after one that may compile, and return the best pace."""
        compute(replace(whole, stop=whole.start + 1))
        paces = []
        for size in (1, 16, 256):
            began, before = time.perf_counter(), seconds_in_turn()
            compute(trial := replace(whole, stop=whole.start + size))
            seconds, in_turn = time.perf_counter() - began, seconds_in_turn() - before
            paces.append((in_turn + _SHARE_HOLDING_GIL * (seconds - in_turn)) / size)
            self.observe(trial, seconds)
            if seconds > _TRIAL_SECONDS or 128 * size > self._left:
                break
        return min(paces)

    def observe(self, task: Task, seconds: float) -> None:
        """Size later tasks of this kind from the time that this one took."""
        aim = SECONDS_PER_CASE * max(len(task.cases), 3)
        fitting = int(task.size * aim / max(seconds, 1e-6))
        size = self._sizes[kind := self._kinds[task.job]]
        # A task's fixed costs make a small one look slow, so a quick one never shrinks the next.
        if seconds < aim:
            fitting = max(fitting, size)
        self._sizes[kind] = max(SMALLEST_TASK, min(fitting, size * GROWTH, LARGEST_TASK))

    def take(self, n_workers: int) -> Task:
        # Shorter tasks towards the end keep every worker busy.
        share = 2 * self._left // (3 * n_workers) if n_workers > 1 else self._left
        whole = self._pending.popleft()
        usual = self._sizes[self._kinds[whole.job]]
        size = min(usual, max(share, usual // 8, SMALLEST_TASK))
        # A user's batched function gets whole blocks, in case its last digits depend on the width.
        if self._jobs[whole.job].has_batched_code:
            size = max(size, BLOCK)
        stop = whole.start + size
        if size >= BLOCK:
            stop -= stop % BLOCK
        # A sliver would cost as many files as a whole task.
        if whole.stop - stop <= size // 4:
            stop = whole.stop
        else:
            self._pending.appendleft(Task(whole.job, whole.cases, stop, whole.stop))
        task = Task(whole.job, whole.cases, whole.start, stop)
        self._left -= task.size
        return task
