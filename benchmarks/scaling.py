"""How the time and the memory of Hodrick's study grow with its size."""

from collections.abc import Iterator
from functools import partial

from benchmarks.command import run_command
from benchmarks.main_job import engine
from benchmarks.timing import Measurement, take_turns

# Ten times the size may cost this many times as much and still count as linear, or as flat.
LINEAR = 12.5
FLAT = 1.2


def measure() -> Iterator[Measurement]:
    run_command("replications=8")
    # Each backend is named, since `auto` takes threads at one size and processes at the other.
    for backend, ceiling in (("loky", FLAT), ("threading", None)):
        small, large = (
            run_command(f"replications={n}", f"backend={backend}") for n in (50_000, 500_000)
        )
        name, detail = f"{backend}: peak memory, 6 × 500,000", f"in {large.seconds:.0f} s"
        yield Measurement(name, large.peak_megabytes, "MB", at_most=600, detail=detail)
        growth = large.peak_megabytes / small.peak_megabytes
        name = f"{backend}: memory, 500,000 over 50,000"
        yield Measurement(name, growth, at_most=ceiling, detail=f"{small.peak_megabytes:.0f} MB")

    engine(8)
    cost = take_turns(
        2,
        usual=partial(engine, 10_000, n_jobs=1),
        more=partial(engine, 100_000, n_jobs=1),
        longer=partial(engine, 10_000, n_jobs=1, n_obs=2890),
    )
    for name, growth, each in (
        ("100,000 replications over 10,000", 10 * cost["more"] / cost["usual"], cost["more"]),
        ("n_obs 2,890 over 289", cost["longer"] / cost["usual"], cost["longer"]),
    ):
        detail = f"{each * 1e6:.1f} µs against {cost['usual'] * 1e6:.1f} µs a replication"
        yield Measurement(f"time, {name}", growth, at_most=LINEAR, detail=detail)
