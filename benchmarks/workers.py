"""How far a second worker helps, beside two unrelated runs that share the machine."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.main_job import engine
from benchmarks.timing import Measurement, paired_ratio

SIZE = 100_000
# On a shared host, one reading strays by a tenth, which is as much as the target leaves.
PAIRS = 16


def _in_halves(pair: ProcessPoolExecutor, replications: int) -> float:
    """Time two unrelated runs at once, which show how far the machine lets this work scale."""
    return max(pair.map(partial(engine, n_jobs=1), [replications // 2] * 2)) / 2


def measure() -> Iterator[Measurement]:
    # Each run has a process to itself, as a command has.
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, fresh) as pair, ProcessPoolExecutor(1, fresh) as alone:

        def whole(replications: int, n_jobs: int) -> float:
            return alone.submit(engine, replications, n_jobs=n_jobs).result()

        _in_halves(pair, 10_000)
        whole(5000, 2)
        halves = partial(_in_halves, pair, SIZE)
        speed_up, _ = paired_ratio(2, partial(whole, SIZE, 1), halves)
        share, error = paired_ratio(PAIRS, halves, partial(whole, SIZE, 2))
    label = "two workers, share of two unrelated runs' speed-up"
    detail = f"± {100 * error:.1f}; {share * speed_up:.2f}× against {speed_up:.2f}×"
    yield Measurement(label, 100 * share, "%", at_least=88, detail=detail)
