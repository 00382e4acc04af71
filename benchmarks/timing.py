"""What every benchmark shares."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from trendcycle.user.worker_setup import worker_setup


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
    with worker_setup():
        return min(seconds(call) for _ in range(repeats))


def best_in_turns(rounds: int, repeats: int, **calls: Callable[[], object]) -> dict[str, float]:
    """`best_seconds` of each, in turns, so that no short call has only a busy moment."""
    timers = {name: partial(best_seconds, call, repeats) for name, call in calls.items()}
    return take_turns(rounds, **timers)


def seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def take_turns(rounds: int, **timers: Callable[[], float]) -> dict[str, float]:
    """The least of each timer's readings. Taking turns gives each a share of a machine's quiet."""
    readings = [{name: timer() for name, timer in timers.items()} for _ in range(rounds)]
    return {name: min(reading[name] for reading in readings) for name in timers}


def paired_ratio(
    pairs: int, first: Callable[[], float], second: Callable[[], float]
) -> tuple[float, float]:
    """The geometric mean of first / second, with its standard error. Each goes first in turn.

    For long readings: few of them fall wholly in a quiet spell, so their least is a matter of luck.
    """
    logs = []
    for number in range(pairs):
        readings = {timer: timer() for timer in ((first, second), (second, first))[number % 2]}
        logs.append(math.log(readings[first] / readings[second]))
    ratio = math.exp(statistics.fmean(logs))
    return ratio, ratio * statistics.stdev(logs) / math.sqrt(pairs)
