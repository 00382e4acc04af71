"""What vector arithmetic gains: the models against a copy of the package with one lane."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.models import N_OBS, N_SERIES, ONE_SEARCH, PROCESS
from benchmarks.timing import Measurement, best_seconds
from trendcycle.dgp.shocks import Normal
from trendcycle.filters.mixture import Mixture
from trendcycle.filters.state_space import Uncorrelated

ROOT = Path(__file__).parents[1]


def _fitting_seconds() -> list[float]:
    y = PROCESS.simulate(np.random.default_rng(1), (N_OBS, N_SERIES), Normal()).y
    repeats = {Uncorrelated: 30, Mixture: 3}
    return [best_seconds(partial(model(**ONE_SEARCH), y), n) for model, n in repeats.items()]


def _with_one_lane() -> list[float]:
    with TemporaryDirectory() as folder:
        for package in ("benchmarks", "trendcycle"):
            unwanted = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / package, Path(folder, package), ignore=unwanted)
        simd = Path(folder, "trendcycle/kernels/simd.py")
        before, after = simd.read_text("utf-8").split("\nWIDTH = 8\n")
        simd.write_text(f"{before}\nWIDTH = 1\n{after}", "utf-8")
        command = [sys.executable, "-m", "benchmarks.lanes"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        printed = subprocess.check_output(command, cwd=folder, env=environment)
    return list(map(float, printed.split()))


def measure() -> Iterator[Measurement]:
    times = zip(("uc0", "mixture"), _with_one_lane(), _fitting_seconds(), strict=True)
    for model, scalar, vector in times:
        yield Measurement(f"{model}: eight lanes against scalar arithmetic", scalar / vector)


if __name__ == "__main__":
    print(*_fitting_seconds())
