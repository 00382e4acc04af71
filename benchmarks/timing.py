"""What every benchmark shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from trendcycle.runners.guard import worker_setup


@dataclass(frozen=True)
class Measurement:
    """A measured figure and its target, which is a floor (`at_least`) or a ceiling (`at_most`)."""

    name: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    # The two timings behind a ratio.
    detail: str = ""

    @property
    def met(self) -> bool:
        above = self.at_least is None or self.value >= self.at_least
        return above and (self.at_most is None or self.value <= self.at_most)


def best_seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The least time on one core, after a first call that may compile or import."""
    call()
    times = []
    with worker_setup():
        for _ in range(repeats):
            began = time.perf_counter()
            call()
            times.append(time.perf_counter() - began)
    return min(times)
