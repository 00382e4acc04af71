"""A prediction of how far many workers help, from the processor time of two and of their parent."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from distributed import Client

from benchmarks.command import run_command
from benchmarks.main_job import engine
from benchmarks.timing import Measurement

LONG = 500_000
CHECKED = 200_000
PREDICTED = 10_000_000


@dataclass(frozen=True)
class Parts:
    """T(n) = fixed + N (work / n + parent), for N replications on n workers that have a core each.

    It takes the parent's time as wholly serial, and memory and the disk as no limit.
    """

    fixed: float
    work: float
    parent: float

    def seconds(self, n_workers: int, replications: int) -> float:
        return self.fixed + 6 * replications * (self.work / n_workers + self.parent)


def _cpu_of_children() -> float:
    own = psutil.Process()
    ended = own.cpu_times().children_user + own.cpu_times().children_system
    return ended + sum(sum(child.cpu_times()[:2]) for child in own.children(recursive=True))


def _cpu(run: Callable[[], float]) -> tuple[float, float]:
    """Seconds of this process's CPU and of its children's, per replication."""
    parent, children, count = time.process_time(), _cpu_of_children(), 6 * LONG
    run()
    return (time.process_time() - parent) / count, (_cpu_of_children() - children) / count


@contextmanager
def _cluster() -> Iterator[str]:
    """A scheduler and two workers of one thread, each in a process of its own, on loopback."""
    processes = []
    with TemporaryDirectory() as folder:

        def launch(*words: str) -> None:
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *words, *local]
            processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

        try:
            launch("scheduler", "--port", "0", "--scheduler-file", "address.json")
            file = Path(folder, "address.json")
            while not (file.exists() and file.read_text().rstrip().endswith("}")):
                time.sleep(0.1)
            address = json.loads(file.read_text())["address"]
            for _ in range(2):
                launch("worker", address, "--nthreads", "1", "--no-nanny")
            yield address
        finally:
            for process in processes:
                process.kill()
                process.wait()


def _hide_the_disk(address: str) -> None:
    def hide() -> None:
        from trendcycle.runners import task

        task.is_visible = lambda marker: False

    with Client(address) as client:
        client.run(hide)


def measure() -> Iterator[Measurement]:
    engine(1000)
    used = {"loky": _cpu(partial(engine, LONG, backend="loky", n_jobs=2))}
    with _cluster() as address:
        on_dask = partial(engine, backend="dask", scheduler=address)
        on_dask(10_000)
        used["dask"] = _cpu(partial(on_dask, LONG))
        _hide_the_disk(address)
        used["dask, no shared disk"] = _cpu(partial(on_dask, LONG))

    def on_loky(replications: int) -> float:
        settings = f"{replications=}", "backend=loky", "n_jobs=2"
        return statistics.median(run_command(*settings).seconds for _ in range(3))

    fixed = on_loky(10)
    for backend, (parent, others) in used.items():
        detail = f"{parent * 1e6:.2f} µs against the workers' {others * 1e6:.1f} µs a replication"
        share = 100 * parent / (parent + others)
        yield Measurement(f"{backend}: the parent's share of CPU", share, "%", detail=detail)
        parts = Parts(fixed, others, parent)
        for n in (16, 256):
            predicted = parts.seconds(n, PREDICTED)
            detail = f"{predicted:.0f} s at 6 × {PREDICTED:,}"
            gain = parts.seconds(1, PREDICTED) / predicted
            yield Measurement(f"  PREDICTED speed-up of {n} workers", gain, detail=detail)
    parent, others = used["loky"]
    predicted, taken = Parts(fixed, others, parent).seconds(2, CHECKED), on_loky(CHECKED)
    detail = f"{taken:.1f} s at 6 × {CHECKED:,}; {fixed:.1f} s fixed"
    yield Measurement("the model over another loky run's time", predicted / taken, detail=detail)
