"""Hodrick's study, beside a loop over statsmodels and beside plain batched NumPy.

Our times include the config, the files, the summaries and the tables. The baselines only draw and
score, in a process of their own that our memory settings do not reach.
"""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_limits

import trendcycle
from benchmarks import references
from benchmarks.command import run_command
from benchmarks.timing import Measurement, seconds, take_turns
from trendcycle.commands.run import prepare
from trendcycle.core.contracts import LinearProcess
from trendcycle.dgp.shocks import Normal
from trendcycle.runners.overrides import Overrides

N_OBS = 289
PAPERS_SIZE = 5000
# NumPy gets whichever suits it best.
NUMPY_BATCHES = (64, 256, 1024)


@cache
def _processes() -> list[LinearProcess]:
    return [job.process.instance for job in prepare(Overrides())[0].jobs]


def engine(replications: int, **settings: object) -> float:
    """Seconds per replication of `trendcycle.run`, as for each function below."""
    with TemporaryDirectory() as folder:
        call = partial(trendcycle.run, replications=replications, out=folder, **settings)
        return seconds(call) / (6 * replications)


def _per_replication(work: Callable[[LinearProcess], object], width: int, count: int) -> float:
    processes = _processes() * (count // width)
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
            4,
            ours=partial(engine, 50_000, n_jobs=1),
            loop=lambda: apart.submit(_loop).result(),
            numpy=lambda: min(apart.map(_numpy, NUMPY_BATCHES)),
            normals=partial(_normals, compiled=False),
            compiled=partial(_normals, compiled=True),
        )
    ours = cost["ours"]

    def detail(rival: str) -> str:
        return f"{ours * 1e6:.1f} µs against {cost[rival] * 1e6:,.1f} µs a replication"

    for rival, name, floor in (("loop", "the statsmodels loop", 120), ("numpy", "NumPy", 5)):
        label = f"one core, faster than {name}"
        yield Measurement(label, cost[rival] / ours, at_least=floor, detail=detail(rival))
    for rival, name in (("normals", "NumPy's"), ("compiled", "our compiled")):
        label = f"one core, cost in {name} normals"
        yield Measurement(label, ours / cost[rival], detail=detail(rival))

    warm, loop = min(run_command().seconds for _ in range(4)), cost["loop"] * 6 * PAPERS_SIZE
    label, times = "whole command, faster than the loop", f"{warm:.2f} s against {loop:.0f} s"
    yield Measurement(label, loop / warm, at_least=25, detail=times)
    compiling = run_command(cold=True).seconds - warm
    yield Measurement("first run's compilation", compiling, "s", at_most=20)

    one, two = take_turns(3, **{str(n): partial(engine, 150_000, n_jobs=n) for n in (1, 2)}).values()
    times = f"{two * 1e6:.1f} µs against {one * 1e6:.1f} µs at 6 × 150,000"
    yield Measurement("two cores, faster than one", one / two, at_least=1.7, detail=times)
