"""What the harness adds to each call of a user's function."""

from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import trendcycle
from benchmarks.timing import Measurement, seconds, take_turns

CALLS = 20_000
N_OBS = 289
_NOISE = np.random.default_rng(0).standard_normal(N_OBS)


def unchanged(y: np.ndarray) -> dict[str, np.ndarray]:
    return {"cycle": y}


def last(cycle: np.ndarray) -> float:
    return cycle[-1]


def constant(rng: np.random.Generator, n_obs: int) -> dict[str, np.ndarray]:
    return {"trend": _NOISE, "cycle": _NOISE}


def _run(**changes: object) -> float:
    """Seconds per replication of a whole run."""
    study = {"dgp": "random_walk", "filters": "hp", "metrics": "accuracy"} | changes
    with TemporaryDirectory() as folder:
        call = partial(trendcycle.run, **study, replications=CALLS, n_jobs=1, out=folder)
        return seconds(call) / CALLS


def measure() -> Iterator[Measurement]:
    cost = take_turns(
        3,
        built_in=_run,
        filter=partial(_run, filters=["hp", unchanged]),
        metric=partial(_run, metrics=["accuracy", last]),
        process=partial(_run, dgp=constant),
        batched=partial(_run, filters=["hp", trendcycle.batched(partial(unchanged))]),
    )
    added = {name: (taken - cost["built_in"]) * 1e6 for name, taken in cost.items()}
    for kind in ("filter", "metric", "process"):
        yield Measurement(f"added to each call of a {kind}", added[kind], "µs")
    yield Measurement("added to each series of a batched filter", added["batched"], "µs")
