"""Times and weighs the real command, each time into an empty folder."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from tempfile import TemporaryDirectory


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_megabytes: float


def run_command(*settings: str, cold: bool = False) -> Cost:
    with TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": f"{folder}/numba"} if cold else {}
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "trendcycle", "run", *settings, f"out={folder}/result"],
            env=os.environ | cache,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    if status:
        raise RuntimeError(f"trendcycle run {' '.join(settings)} failed")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
