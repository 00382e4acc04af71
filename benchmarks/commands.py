"""How long the other commands keep a user waiting. These are plain times, so none has a target."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.timing import Measurement, seconds

GDP = "example:macrodata column=realgdp transform=log"
# `report` reads what the first one stores.
COMMANDS = ("run out=study", "report study", f"decompose {GDP}", f"recommend {GDP}", "--help")


def _median_seconds(words: str, folder: str) -> float:
    command = [sys.executable, "-m", "trendcycle", *words.split()]
    run = partial(subprocess.run, command, cwd=folder, capture_output=True, check=True)
    # The first may compile.
    run()
    return statistics.median(seconds(run) for _ in range(3))


def measure() -> Iterator[Measurement]:
    with TemporaryDirectory() as folder:
        for words in COMMANDS:
            name = (
                "run, with every replication stored" if words == COMMANDS[0] else words.split()[0]
            )
            yield Measurement(f"trendcycle {name}", _median_seconds(words, folder), "s")
