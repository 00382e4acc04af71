"""Cuts what is missing into tasks of about the same duration. No number depends on the cuts."""

import itertools
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence

from trendcycle.runners.draws import BLOCK
from trendcycle.runners.plan import Job
from trendcycle.runners.worker import Outcome, Task
from trendcycle.store.replications import Range

# A task writes a file per case: long enough to dwarf that, and so short that a kill loses little.
SECONDS_PER_CASE = 0.15
SMALLEST_TASK = 8
LARGEST_TASK = 64 * BLOCK
FIRST_TASK = 32
GROWTH = 256
# Threads that wait for the GIL less than this share of their time are not worth more memory.
TOLERATED_WAITING = 0.15
_LEAST_SECONDS_PER_DATE = 8e-9
_TRIAL_SECONDS = 0.004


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
        self._kinds = [(*job.filters, job.design.n_obs) for job in jobs]
        first = SMALLEST_TASK if any(job.has_own_code for job in jobs) else FIRST_TASK
        self._sizes = dict.fromkeys(self._kinds, first)
        self._pending: deque[Task] = deque()
        self._left = 0
        # Seconds per replication: in users' functions, and for recent tasks on and off a processor.
        self._pace_in_turn = 0.0
        self._recent: deque[tuple[float, float]] = deque(maxlen=16)

    def __bool__(self) -> bool:
        return bool(self._pending)

    def extend(self, tasks: Sequence[Task]) -> None:
        self._pending.extend(tasks)
        self._left += sum(task.size for task in tasks)

    def try_out(self, compute: Callable[[Task], object]) -> None:
        """Size the first tasks from a few milliseconds' trial, which spares small files."""
        first = self._pending[0]
        for size in (1, 16, 256):
            trial = Task(first.job, first.cases, first.start, min(first.start + size, first.stop))
            began = time.perf_counter()
            compute(trial)
            seconds = time.perf_counter() - began
            self._resize(trial, seconds)
            if seconds > _TRIAL_SECONDS:
                return

    def observe(self, outcome: Outcome) -> None:
        self._resize(outcome.task, outcome.seconds)
        done = outcome.task.size
        self._pace_in_turn = outcome.seconds_in_turn / done
        waited = outcome.seconds - outcome.cpu_seconds
        self._recent.append((outcome.cpu_seconds / done, waited / done))

    def _resize(self, task: Task, seconds: float) -> None:
        aim = SECONDS_PER_CASE * max(len(task.cases), 3)
        fitting = int(task.size * aim / max(seconds, 1e-6))
        size = self._sizes[kind := self._kinds[task.job]]
        # A task's fixed costs make a small one look slow, so a quick one never shrinks the next.
        if seconds < aim:
            fitting = max(fitting, size)
        self._sizes[kind] = max(SMALLEST_TASK, min(fitting, size * GROWTH, LARGEST_TASK))

    def least_seconds(self) -> float:
        """What is left would take one core about this long with the quickest filters."""
        dates = (t.size * len(t.cases) * self._jobs[t.job].design.n_obs for t in self._pending)
        return _LEAST_SECONDS_PER_DATE * sum(dates)

    def lost_on_threads(self, n_workers: int) -> float:
        """Seconds more than on processes, for what is left: users' functions take turns, and any
        code may wait for the GIL. Only what all recent tasks show counts, unlike compilation."""
        lost = self._pace_in_turn * (1 - 1 / n_workers)
        if len(self._recent) == self._recent.maxlen:
            working, waiting = map(min, zip(*self._recent, strict=True))
            if waiting > TOLERATED_WAITING * (working + waiting):
                lost = max(lost, waiting / n_workers)
        return lost * self._left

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
