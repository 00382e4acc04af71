"""Gives a run's tasks to threads, processes or a Dask cluster, and collects what they return."""

import itertools
import math
import queue
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from trendcycle.compose.study import Execution
from trendcycle.metrics.summary import summarise
from trendcycle.runners.dask_cluster import DaskCluster
from trendcycle.runners.packing import call_unpacked, pack
from trendcycle.runners.plan import Job
from trendcycle.runners.pools import Pool, Processes, Threads, may_fork
from trendcycle.runners.prepared import PreparedJob
from trendcycle.runners.schedule import Schedule
from trendcycle.runners.signals import signals_held
from trendcycle.runners.worker import Outcome, Task, compute, compute_files, summarise_if_visible
from trendcycle.store.part_file import CaseSchema, Part, Scores, same_values
from trendcycle.store.summaries import Rows, by_columns, summarise_case
from trendcycle.user.fingerprint import package_fingerprint

# `backend=auto` moves to processes when that should save this long, about twice their start-up.
WORTH_PROCESSES_SECONDS = 3.0
# It forks at the start if the work takes at least this long, and this much more for each worker.
WORTH_FORKING_SECONDS = 0.7
_SECONDS_PER_FORK = 0.02
_POLL_SECONDS = 0.5

Call = Callable[[], Any]


class Workers:
    """Local threads, and the pool that `backend` names; with `auto`, that may change midway."""

    def __init__(
        self,
        jobs: Sequence[Job],
        execution: Execution,
        say: Callable[[str], None],
        needed_later: Sequence[str],
    ) -> None:
        self._to_import = [name for name in needed_later if name not in sys.modules]
        self._jobs, self._say, self._backend = jobs, say, execution.backend
        self._prepared = lru_cache(maxsize=8)(lambda index: PreparedJob(jobs[index]))
        self._packed = cache(lambda index: pack(jobs[index]))
        self._size = execution.n_jobs if execution.n_jobs > 0 else _usable_cores()
        self._threads = Threads(self._size)
        self._remote: Pool | None = None
        self._is_remote_warm = False
        self._dismissal: threading.Thread | None = None
        self._may_move = self._backend == "auto" and self._size > 1
        if self._backend in ("loky", "dask"):
            for index in range(len(jobs)):
                self._packed(index)
        if self._backend == "dask":
            self._remote = DaskCluster(str(execution.scheduler), say)

    def dismiss(self) -> None:
        """When the work is done. Other processes end while this one goes on."""
        if self._remote:
            self._dismissal = threading.Thread(target=self._remote.close, daemon=True)
            self._dismissal.start()

    def close(self) -> None:
        self._threads.close()
        if self._dismissal:
            self._dismissal.join()
        elif self._remote:
            self._remote.close()

    def compute(self, schedule: Schedule, metrics: list[str], marker: Path) -> Iterator[Outcome]:
        """A worker that sees the marker leaves its files beside it; any other returns them."""
        if self._may_move and self._repays_forking(schedule):
            self._compile_here()
            schedule.try_out(lambda task: compute(self._prepared(task.job), task))
            self._move_to_processes(fork=True)

        def calls() -> Iterator[tuple[Pool, Call]]:
            while schedule:
                lost = schedule.lost_on_threads(self._size)
                if self._may_move and lost >= WORTH_PROCESSES_SECONDS:
                    self._move_to_processes(fork=False)
                pool = self._pool()
                self._is_remote_warm = pool is self._remote
                task = schedule.take(pool.count())
                yield pool, self._call(pool, compute_files, task, metrics, marker)

        for outcome in _results(calls(), self._import_next):
            schedule.observe(outcome)
            yield outcome

    def scores(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, dict[str, Scores]]]:
        """Without storing them. Only users' code can differ between here and the workers."""

        def calls() -> Iterator[tuple[Pool, Call]]:
            for task in tasks:
                cases = [self._jobs[task.job].cases[key] for key in task.cases]
                pool = self._pool() if any(c.has_own_code for c in cases) else self._threads
                yield pool, partial(_keyed, task, self._call(pool, compute, task))

        return _results(calls())

    def summaries(
        self, cases: Sequence[tuple[CaseSchema, list[Part], int]], marker: Path
    ) -> list[Rows]:
        """A worker that cannot see the marker leaves the work to this machine."""
        pool = self._remote if self._remote and self._is_remote_warm else self._threads
        n_pieces = math.ceil(2 * pool.count() / len(cases))
        pieces = [
            (number, (piece, parts, n))
            for number, (layout, parts, n) in enumerate(cases)
            for piece in by_columns(layout, n_pieces)
        ]
        found: dict[int, Rows | None] = {}
        first_try = partial(summarise_if_visible, marker)
        for place, function in ((pool, first_try), (self._threads, summarise_case)):
            due = [i for i in range(len(pieces)) if found.get(i) is None]
            calls = (partial(_keyed, i, partial(function, *pieces[i][1])) for i in due)
            found.update(_results(zip(itertools.repeat(place), calls)))
        rows: list[Rows] = [{} for _ in cases]
        for i, (number, _) in enumerate(pieces):
            rows[number] |= found[i] or {}
        return rows

    def _import_next(self) -> None:
        """Beside threads it would gain nothing, as it holds the GIL."""
        if self._remote and self._to_import:
            # An extension that is loading can swallow Ctrl-C, or turn it into another error.
            with signals_held():
                import_module(self._to_import.pop(0))

    def _pool(self) -> Pool:
        if self._backend == "loky" and self._remote is None and self._size > 1:
            self._remote = Processes(self._size)
            self._compile_here()
        return self._remote or self._threads

    def _compile_here(self) -> None:
        """Once, or each process would."""
        summarise(np.arange(2.0))
        tried: set[tuple[str, str]] = set()
        for index, job in enumerate(self._jobs):
            ours = {
                (case.layout.dgp, case.layout.filter): key
                for key, case in job.cases.items()
                if not case.has_own_code
            }
            if ours.keys() - tried:
                tried |= ours.keys()
                compute(self._prepared(index), Task(index, tuple(ours.values()), 0, 1))

    def _call(self, pool: Pool, function: Callable[..., Any], task: Task, *rest: Any) -> Call:
        if pool is self._threads:
            return partial(function, self._prepared(task.job), task, *rest)
        code = package_fingerprint()
        return partial(call_unpacked, function, self._packed(task.job), code, task, *rest)

    def _repays_forking(self, schedule: Schedule) -> bool:
        """Users' code may rest on libraries that do not survive a fork."""
        fixed = 0.0 if self._to_import else WORTH_FORKING_SECONDS
        return (
            schedule.least_seconds() >= fixed + self._size * _SECONDS_PER_FORK
            and may_fork(self._threads.n_started)
            and not any(job.has_own_code for job in self._jobs)
        )

    def _move_to_processes(self, fork: bool) -> None:
        self._may_move = False
        # Besides a function that cannot be sent, a daemon or a sandbox may not start processes.
        with suppress(Exception):
            self._remote = Processes(self._size, fork)
            if fork or self._behaves_the_same(self._remote):
                return
        if self._remote:
            self._remote.close()
        self._remote = None
        if any(job.has_own_code for job in self._jobs):
            self._say("Your function cannot move to other processes as it is, so it gets one core.")

    def _behaves_the_same(self, pool: Pool) -> bool:
        """A function may not survive pickling, or may rest on state that stays behind."""
        own = {i: job for i, job in enumerate(self._jobs) if job.has_own_code} or {0: self._jobs[0]}
        for index in own:
            self._packed(index)
        probes = {job.process.label: Task(i, tuple(job.cases), 0, 1) for i, job in own.items()}
        found = _results(
            (place, partial(_keyed, task, self._call(place, compute, task)))
            for task in probes.values()
            for place in (pool, self._threads)
        )
        first: dict[Task, dict[str, Scores]] = {}
        for task, scores in found:
            other = first.setdefault(task, scores)
            if not all(same_values(scores[key].values, other[key].values) for key in scores):
                return False
        return True


def _usable_cores() -> int:
    """joblib heeds a container's quota as well as the affinity."""
    import joblib

    return int(joblib.cpu_count())


def _keyed(key: Any, call: Call) -> tuple[Any, Any]:
    return key, call()


def _results(
    calls: Iterator[tuple[Pool, Call]], while_waiting: Call = lambda: None
) -> Iterator[Any]:
    """In the order that they finish. A call is taken only when there is room for it, so it can
    depend on earlier results, and results cannot pile up."""
    done: queue.SimpleQueue[int] = queue.SimpleQueue()
    running: dict[int, tuple[Pool, Any]] = {}

    def finish_one() -> Any:
        while True:
            if done.empty():
                while_waiting()
            with suppress(queue.Empty):
                pool, future = running.pop(done.get(timeout=_POLL_SECONDS))
                break
            # Counting a cluster's workers also notices that it has gone.
            for pool in {pool for pool, _ in running.values()}:
                pool.count()
        return pool.result(future)

    for number, (pool, call) in enumerate(calls):
        running[number] = pool, pool.submit(call, lambda _, n=number: done.put(n))  # type: ignore[misc]
        while len(running) >= pool.capacity():
            yield finish_one()
    while running:
        yield finish_one()
