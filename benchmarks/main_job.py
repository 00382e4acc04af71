"""Hodrick's study, beside a loop over statsmodels and beside plain batched NumPy.

The baselines draw and score, in a process of their own that our memory settings do not reach. They
are compared with that same work in our engine, and with a whole run, which also reads the config,
stores every replication and writes the summaries and tables.
"""

import multiprocessing
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_limits

import trendcycle
from benchmarks import references
from benchmarks.command import run_command
from benchmarks.timing import Measurement, paired_ratio, seconds, take_turns
from trendcycle.api.study import prepare
from trendcycle.compose.overrides import Overrides
from trendcycle.core.process import LinearProcess
from trendcycle.dgp.shocks import Normal
from trendcycle.runners.draws import BLOCK
from trendcycle.runners.plan import Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.runners.task import Task, compute

N_OBS = 289
PAPERS_SIZE = 5000
COMMAND_PAIRS = 8
# NumPy gets whichever suits it best.
NUMPY_BATCHES = (64, 256, 1024)


@cache
def _jobs() -> list[Job]:
    return prepare(Overrides())[0].jobs


def engine(replications: int, **settings: object) -> float:
    """Seconds per replication of `trendcycle.run`, as for each function below."""
    with TemporaryDirectory() as folder:
        call = partial(trendcycle.run, replications=replications, out=folder, **settings)
        return seconds(call) / (6 * replications)


def _scoring() -> float:
    count = 10 * BLOCK
    tasks = [(PreparedJob(job), Task(0, tuple(job.cases), 0, count)) for job in _jobs()]
    return seconds(lambda: [compute(*task) for task in tasks]) / (6 * count)


def _per_replication(work: Callable[[LinearProcess], object], width: int, count: int) -> float:
    processes = [job.process.instance for job in _jobs()] * (count // width)
    with threadpool_limits(1):
        return seconds(lambda: [work(p) and None for p in processes]) / (len(processes) * width)


def _loop() -> float:
    rng = np.random.default_rng(0)

    def work(process: LinearProcess) -> None:
        y, cycles = references.simulate(process, rng, N_OBS, 1)
        references.statsmodels_scores(y[:, 0], {t: c[:, 0] for t, c in cycles.items()})

    return _per_replication(work, 1, 100)


def _numpy(width: int) -> float:
    rng = np.random.default_rng(0)

    def work(process: LinearProcess) -> None:
        references.numpy_scores(*references.simulate(process, rng, N_OBS, width))

    return _per_replication(work, width, 3072)


def _normals(compiled: bool) -> float:
    rng = np.random.default_rng(0)
    draw = partial(Normal(), rng) if compiled else rng.standard_normal
    return _per_replication(lambda p: draw((N_OBS, p.n_shocks, 256)).size, 256, 25_600)


def measure() -> Iterator[Measurement]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        cost = take_turns(
            3,
            scoring=lambda: min(_scoring() for _ in range(5)),
            whole=partial(engine, 50_000, n_jobs=1),
            loop=lambda: apart.submit(_loop).result(),
            numpy=lambda: min(apart.map(_numpy, NUMPY_BATCHES)),
            normals=partial(_normals, compiled=False),
            compiled=partial(_normals, compiled=True),
        )
        commands: list[float] = []

        def command() -> float:
            commands.append(run_command().seconds)
            return commands[-1]

        def whole_loop() -> float:
            return apart.submit(_loop).result() * 6 * PAPERS_SIZE

        gain, error = paired_ratio(COMMAND_PAIRS, whole_loop, command)
    for rival, name, floor in (("loop", "statsmodels loop", 230), ("numpy", "NumPy", None)):
        for ours, what in (("whole", "whole run"), ("scoring", "draws and scores")):
            times = f"{cost[ours] * 1e6:.1f} µs against {cost[rival] * 1e6:,.0f} µs a replication"
            target = floor if ours == "whole" else None
            label = f"one core, {what}, over {name}"
            yield Measurement(label, cost[rival] / cost[ours], at_least=target, detail=times)
    for rival, name in (("normals", "NumPy's"), ("compiled", "our compiled")):
        label, times = f"whole run, cost in {name} normals", f"{cost[rival] * 1e6:.1f} µs"
        yield Measurement(label, cost["whole"] / cost[rival], detail=times)

    warm = statistics.median(commands)
    label, detail = "whole command, faster than the loop", f"± {error:.0f}; {warm:.2f} s"
    yield Measurement(label, gain, at_least=60, detail=detail)
    compiling = run_command(cold=True).seconds - warm
    yield Measurement("first run's compilation", compiling, "s")
