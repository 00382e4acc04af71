"""Reading grows in proportion to the number of series whose dates run across the page."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Measurement, take_turns
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read

FEW, MANY, QUARTERS = 200, 2000, 240
# Arrow allocates outside Python's heap, so each has its own peak. A fresh process starts both at 0.
_PEAK = """
import sys, tracemalloc, pyarrow
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
tracemalloc.start()
read(sys.argv[1], ReadOptions(column="all"))
print(tracemalloc.get_traced_memory()[1] + pyarrow.default_memory_pool().max_memory())
"""


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        few, many = (_write(Path(folder), count) for count in (FEW, MANY))
        for column, what in (("all", "all"), ("Land 7", "one")):
            timers = {"few": partial(_cpu, few, column), "many": partial(_cpu, many, column)}
            best = take_turns(3, **timers)
            yield Measurement(
                f"time to read {what} of {MANY:,} series, against {FEW}",
                best["many"] / best["few"],
                at_most=12,
                detail=f"{best['many']:.2f} s and {best['few']:.2f} s of CPU",
            )
        peaks = [_peak_bytes(path) / 1e6 for path in (many, few)]
        yield Measurement(
            f"memory to read {MANY:,} series, against {FEW}",
            peaks[0] / peaks[1],
            at_most=12,
            detail=f"{peaks[0]:.0f} MB and {peaks[1]:.0f} MB",
        )
        across, down = _write_both_ways(Path(folder))
        best = take_turns(3, across=partial(_cpu, across, "s7"), down=partial(_cpu, down, "s7"))
        yield Measurement(
            "time to read one of 2,945 series with dates across, against dates down",
            best["across"] / best["down"],
            at_most=1.5,
            detail=f"{best['across']:.2f} s and {best['down']:.2f} s of CPU",
        )


def _write(folder: Path, count: int) -> Path:
    values = 1000 + np.random.default_rng(0).normal(size=(count, QUARTERS)).cumsum(axis=1)
    labels = pd.MultiIndex.from_tuples(
        [(f"Land {i}", f"L{i}", "Output") for i in range(count)], names=["Land", "Code", "Item"]
    )
    dates = pd.period_range("1960Q1", periods=QUARTERS, freq="Q")
    path = folder / f"{count}.csv"
    pd.DataFrame(values, labels, dates).to_csv(path, float_format="%.4f")
    return path


def _write_both_ways(folder: Path) -> tuple[Path, Path]:
    """Write series that start late and have flags. Many of their values could be years."""
    rng, shape = np.random.default_rng(0), (2945, 85)
    growth = rng.normal(0.01, 0.02, shape).cumsum(axis=1)
    values = (10 ** rng.uniform(2, 4.5, (shape[0], 1)) * np.exp(growth)).astype(int).astype(str)
    values = np.where(rng.random(shape) < 0.3, np.char.add(values, " p"), values)
    values = np.where(np.arange(shape[1]) >= rng.integers(0, 80, (shape[0], 1)), values, ":")
    dates = pd.period_range("2003Q1", periods=shape[1], freq="Q")
    table = pd.DataFrame(values, [f"s{i}" for i in range(shape[0])], dates)
    table.to_csv(folder / "across.csv")
    table.T.to_csv(folder / "down.csv")
    return folder / "across.csv", folder / "down.csv"


def _cpu(path: Path, column: str) -> float:
    began = time.process_time()
    read(path, ReadOptions(column=(column,)))
    return time.process_time() - began


def _peak_bytes(path: Path) -> int:
    return int(subprocess.check_output([sys.executable, "-c", _PEAK, str(path)]))
