"""Hodrick's study, beside a loop over statsmodels and beside plain batched NumPy."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np

import trendcycle
from benchmarks import references
from benchmarks.command import run_command
from benchmarks.timing import Measurement, best_seconds
from trendcycle.commands.run import prepare
from trendcycle.dgp.shocks import Normal
from trendcycle.runners.draws import BLOCK
from trendcycle.runners.overrides import Overrides

N_OBS = 289
PAPERS_SIZE = 5000


def engine_seconds(replications: int, repeats: int = 3, **settings: object) -> float:
    """All of `trendcycle.run`: the config, the draws, the files, the summaries and the tables."""

    def call() -> None:
        with TemporaryDirectory() as folder:
            trendcycle.run(replications=replications, out=folder, **settings)

    return best_seconds(call, repeats)


def measure() -> Iterator[Measurement]:
    processes = [job.process.instance for job in prepare(Overrides())[0].jobs]
    rng = np.random.default_rng(0)

    def loop() -> None:
        for process in processes * 50:
            y, cycles = references.simulate(process, rng, N_OBS, 1)
            references.statsmodels_scores(y[:, 0], {t: c[:, 0] for t, c in cycles.items()})

    def batched() -> None:
        for process in processes * 4:
            references.numpy_scores(*references.simulate(process, rng, N_OBS, BLOCK))

    def normals(draw: object) -> float:
        shapes = [(N_OBS, process.n_shocks, BLOCK) for process in processes * 20]
        return best_seconds(lambda: all(draw(shape).size for shape in shapes)) / (120 * BLOCK)

    ours = engine_seconds(50_000, n_jobs=1) / (6 * 50_000)
    in_a_loop = best_seconds(loop) / 300
    in_numpy = best_seconds(batched) / (24 * BLOCK)
    by_numpy, by_us = normals(rng.standard_normal), normals(lambda shape: Normal()(rng, shape))

    def per_replication(theirs: float) -> str:
        return f"{ours * 1e6:.1f} µs against {theirs * 1e6:,.1f} µs a replication"

    for name, theirs, floor in (("statsmodels loop", in_a_loop, 120), ("NumPy", in_numpy, 5)):
        label = f"one core, faster than the {name}"
        yield Measurement(label, theirs / ours, at_least=floor, detail=per_replication(theirs))
    for name, theirs in (("NumPy's", by_numpy), ("our compiled", by_us)):
        label = f"one core, cost in {name} normals"
        yield Measurement(label, ours / theirs, detail=per_replication(theirs))

    warm = min(run_command().seconds for _ in range(4))
    whole_loop = in_a_loop * 6 * PAPERS_SIZE
    detail = f"{warm:.2f} s against {whole_loop:.0f} s"
    yield Measurement(
        "whole command, faster than the loop", whole_loop / warm, "×", 25, None, detail
    )
    compiling = run_command(cold=True).seconds - warm
    yield Measurement("first run's compilation", compiling, "s", at_most=20)

    one, two = (engine_seconds(200_000, repeats=2, n_jobs=n_jobs) for n_jobs in (1, 2))
    detail = f"{two:.1f} s against {one:.1f} s for 6 × 200,000"
    yield Measurement("two cores, faster than one", one / two, at_least=1.7, detail=detail)
