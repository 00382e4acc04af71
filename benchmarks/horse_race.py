"""The default horse race on every core."""

from collections.abc import Iterator

from benchmarks.command import run_command
from benchmarks.timing import Measurement


def measure() -> Iterator[Measurement]:
    run_command("experiment=horse_race", "replications=1")
    cost = run_command("experiment=horse_race")
    detail = f"peak memory {cost.peak_megabytes:.0f} MB"
    yield Measurement("the default horse race", cost.seconds / 60, "min", detail=detail)
