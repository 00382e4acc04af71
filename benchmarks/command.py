"""Times and weighs the real command, each time into an empty folder."""

import os
import subprocess
import sys
from dataclasses import dataclass
from tempfile import TemporaryDirectory


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_megabytes: float


# A child's peak memory starts at its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_command(*settings: str, cold: bool = False) -> Cost:
    with TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": f"{folder}/numba"} if cold else {}
        command = [sys.executable, "-m", "trendcycle", "run", *settings, f"out={folder}/result"]
        launch = [sys.executable, "-c", _LAUNCHER, *command]
        seconds, peak = map(float, subprocess.check_output(launch, env=os.environ | cache).split())
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))
