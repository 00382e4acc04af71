"""Runs a study's tasks with `joblib.Parallel`, on threads, loky processes or a Dask cluster."""

import math
import multiprocessing
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from joblib.parallel import LokyBackend, ParallelBackendBase, ThreadingBackend

from trendcycle.compose.study import Execution
from trendcycle.core.errors import RESUME, TrendcycleError
from trendcycle.metrics.summary import summarise
from trendcycle.runners.dask_backend import DaskBackend
from trendcycle.runners.loky_backend import WatchedLokyBackend
from trendcycle.runners.plan import Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.runners.schedule import Schedule
from trendcycle.runners.task import Outcome, Task, compute, compute_files, summarise_if_visible
from trendcycle.store.part_file import CaseSchema, Part, Scores, same_values
from trendcycle.store.summaries import Rows, by_columns, summarise_case
from trendcycle.user.packing import pack, unpack

# `backend=auto` takes processes if that should save this long, about twice their start-up.
WORTH_PROCESSES_SECONDS = 3.0

Call = Callable[[], Any]


class Workers:
    """The joblib backend of one run, with local threads for what is not worth sending to it."""

    def __init__(self, jobs: Sequence[Job], execution: Execution, say: Callable[[str], None]):
        self._jobs, self._say = jobs, say
        self._prepared = lru_cache(maxsize=8)(lambda index: PreparedJob(jobs[index]))
        self._packed = cache(lambda index: pack(jobs[index], jobs[index].own_instances))
        with joblib.parallel_config() as self._callers:
            is_given = execution.n_jobs == -1 and isinstance(self._callers["n_jobs"], int)
        self._n_jobs = self._callers["n_jobs"] if is_given else execution.n_jobs
        self._backend = self._threads = ThreadingBackend()
        self._sizes: dict[ParallelBackendBase, int] = {}
        self._is_auto, self._has_begun = execution.backend == "auto", False
        if execution.backend in ("loky", "dask"):
            for index in range(len(jobs)):
                self._packed(index)
        if execution.backend == "loky":
            self._backend = WatchedLokyBackend()
        elif execution.backend == "dask":
            self._backend = DaskBackend(str(execution.scheduler), say)

    def close(self) -> None:
        if isinstance(self._backend, WatchedLokyBackend | DaskBackend):
            self._backend.close()

    def compute(
        self, schedule: Schedule, metrics: list[str], marker: Path, keep: Callable[[Outcome], None]
    ) -> None:
        """Run the schedule's tasks, and hand each outcome to `keep` as it arrives."""
        if schedule and not self._has_begun:
            self._begin(schedule)

        def calls() -> Iterator[Call]:
            while schedule:
                task = schedule.take(self._size(self._backend))
                yield self._call(self._backend, compute_files, task, metrics, marker)

        self._run(self._backend, calls(), keep)

    def scores(self, tasks: Iterable[Task]) -> dict[Task, dict[str, Scores]]:
        """Compute tasks without storing them. Only users' code can differ on another worker."""
        own, built_in = list[Task](), list[Task]()
        for task in tasks:
            cases = self._jobs[task.job].cases
            (own if any(cases[key].has_own_code for key in task.cases) else built_in).append(task)
        return self._scores(self._backend, own) | self._scores(self._threads, built_in)

    def summaries(
        self, cases: Sequence[tuple[CaseSchema, list[Part], int]], marker: Path
    ) -> list[Rows]:
        """Summarise each case's files: on the workers if they see the marker, or else here."""
        backend = self._backend if self._has_begun else self._threads
        n_pieces = math.ceil(2 * self._size(backend) / len(cases))
        pieces = [
            (number, (piece, parts, n))
            for number, (layout, parts, n) in enumerate(cases)
            for piece in by_columns(layout, n_pieces)
        ]
        calls = {i: partial(summarise_if_visible, marker, *p) for i, (_, p) in enumerate(pieces)}
        found = self._gather(backend, calls)
        left = {i: partial(summarise_case, *pieces[i][1]) for i in found if found[i] is None}
        found |= self._gather(self._threads, left)
        rows: list[Rows] = [{} for _ in cases]
        for i, (number, _) in enumerate(pieces):
            rows[number] |= found[i]
        return rows

    def _begin(self, schedule: Schedule) -> None:
        """Size the first tasks from a short trial, and settle what `backend=auto` means."""
        self._has_begun = True
        backend = self._callers_backend() if self._is_auto else self._backend
        n_threads = self._size(self._threads)
        # A cluster's work is not tried here, since this may be a login node.
        if n_threads > 1 and isinstance(backend, ThreadingBackend | WatchedLokyBackend | None):
            in_turn = schedule.try_out(lambda task: compute(self._prepared(task.job), task))
            if backend is None and in_turn * (1 - 1 / n_threads) >= WORTH_PROCESSES_SECONDS:
                backend = WatchedLokyBackend()
            if isinstance(backend, WatchedLokyBackend):
                self._compile_here()
        self._backend = backend or self._threads
        if self._is_auto and not self._gives_the_same_results():
            self.close()
            self._backend = self._threads
            if any(job.has_own_code for job in self._jobs):
                self._say("Your function cannot run in other processes, so it gets one core.")

    def _callers_backend(self) -> ParallelBackendBase | None:
        """Return the backend that a `joblib.parallel_config` around the run asks for, if any."""
        backend = self._callers["backend"]
        hints = self._callers["prefer"], self._callers["require"]
        if "sharedmem" in hints and not getattr(backend, "supports_sharedmem", False):
            return self._threads
        if type(backend) is LokyBackend:
            return WatchedLokyBackend(**backend.backend_kwargs)
        if isinstance(backend, ParallelBackendBase):
            return backend
        if "threads" in hints or multiprocessing.current_process().daemon:
            return self._threads
        return WatchedLokyBackend() if "processes" in hints else None

    def _gives_the_same_results(self) -> bool:
        """Check that the workers start, and that users' code gives there what it gives here."""
        if self._shares_memory(self._backend):
            return True
        own = {i: job for i, job in enumerate(self._jobs) if job.has_own_code}
        probes = {job.process.label: Task(i, tuple(job.cases), 0, 1) for i, job in own.items()}
        with suppress(Exception):
            self._gather(self._backend, {i: partial(len, self._packed(i)) for i in own or [0]})
            there, here = (self._scores(b, probes.values()) for b in (self._backend, self._threads))
            pairs = ((there[task][key], here[task][key]) for task in here for key in task.cases)
            return all(same_values(first.values, second.values) for first, second in pairs)
        return False

    def _compile_here(self) -> None:
        """Compile the kernels before processes start, so that each does not compile them again."""
        summarise(np.arange(2.0))
        compiled: set[tuple[str, str]] = set()
        for index, job in enumerate(self._jobs):
            cases = {key: case for key, case in job.cases.items() if not case.has_own_code}
            parts = {("filter", case.layout.filter) for case in cases.values()}
            if cases and not (parts := parts | {("dgp", job.process.name)}) <= compiled:
                compiled |= parts
                compute(self._prepared(index), Task(index, tuple(cases), 0, 1))

    def _size(self, backend: ParallelBackendBase) -> int:
        # joblib's own Dask backend cannot be asked from the thread that takes the next task.
        if backend not in self._sizes or isinstance(backend, DaskBackend):
            self._sizes[backend] = backend.effective_n_jobs(self._n_jobs)
        return self._sizes[backend]

    def _shares_memory(self, backend: ParallelBackendBase) -> bool:
        return getattr(backend, "supports_sharedmem", False) or self._size(backend) == 1

    def _call(self, backend: Any, function: Callable[..., Any], task: Task, *rest: Any) -> Call:
        if self._shares_memory(backend):
            return partial(function, self._prepared(task.job), task, *rest)
        return partial(_on_unpacked, function, self._packed(task.job), task, *rest)

    def _scores(self, backend: Any, tasks: Iterable[Task]) -> dict[Task, dict[str, Scores]]:
        return self._gather(backend, {task: self._call(backend, compute, task) for task in tasks})

    def _gather(self, backend: ParallelBackendBase, calls: Mapping[Any, Call]) -> dict[Any, Any]:
        results: dict[Any, Any] = {}
        self._run(backend, (partial(_keyed, *item) for item in calls.items()), results.update)
        return results

    def _run(self, backend: Any, calls: Iterator[Call], receive: Callable[[Any], None]) -> None:
        """Make the calls, and hand each result to `receive` in the order that they finish.

        `Parallel` fixes its number of workers at the start, and never waits for its reader. So a
        round ends when a cluster has grown, or when unread results would begin to pile up.
        """
        n_taken = n_received = 0

        def one_round(call: Call | None, size: int) -> Iterator[Any]:
            nonlocal n_taken
            while call is not None:
                n_taken += 1
                yield joblib.delayed(call)()
                if n_taken - n_received > 4 * size + 8 or self._size(backend) > 1.25 * size:
                    return
                call = next(calls, None)

        streams = backend.supports_return_generator or self._size(backend) == 1
        options = {"return_as": "generator_unordered" if streams else "list", "batch_size": 1}
        for first in calls:
            parallel = joblib.Parallel(self._n_jobs, backend, max_nbytes=None, **options)
            results: Any = []
            try:
                for result in (results := parallel(one_round(first, self._size(backend)))):
                    receive(result)
                    n_received += 1
            except BrokenExecutor:
                problem = "a worker process died, perhaps for want of memory"
                raise TrendcycleError(f"{problem}. {RESUME}") from None
            finally:
                # This stops what is still running. joblib would advise taking fewer tasks.
                with warnings.catch_warnings(action="ignore"):
                    getattr(results, "close", list)()


_unpacked = lru_cache(maxsize=8)(lambda packed: PreparedJob(unpack(packed)))


def _on_unpacked(function: Callable[..., Any], packed: bytes, *arguments: Any) -> Any:
    return function(_unpacked(packed), *arguments)


def _keyed(key: Any, call: Call) -> dict[Any, Any]:
    return {key: call()}
