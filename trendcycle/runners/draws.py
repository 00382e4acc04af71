"""The random streams. Replication r is the same whatever else a study runs, and however."""

import hashlib
from functools import cache, partial

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.types import Array, Sample, take, take_sample
from trendcycle.external.stored import Stored
from trendcycle.runners.plan import Job
from trendcycle.user.isolation import PartialResults, each_column
from trendcycle.user.process import FunctionProcess, as_sample

# Changing this, or the keys in `stream`, changes every simulated number. It is wide enough to
# spread Python's costs, and below the 500 at which NumPy hands over the GIL for each small sum.
BLOCK = 384


def stream(seed: int, process: str, *place: int) -> np.random.Generator:
    """Return the generator of a block of the named process, or of one column in a block."""
    key = (_number_of(process), *place)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


@cache
def _number_of(process: str) -> int:
    return int.from_bytes(hashlib.sha256(process.encode()).digest()[:4], "big")


class Block:
    """BLOCK replications of a job's process, drawn once however many batches they are cut into."""

    def __init__(self, job: Job, index: int) -> None:
        self._design, self._process = job.design, job.process.instance
        self._stream = partial(stream, job.design.seed, job.process.name, index)
        self._first_replication = index * BLOCK
        # Not cached properties: on Python 3.11 their one lock would make the workers take turns.
        self._shocks: tuple[Array, Array] | None = None
        self._whole: Sample | None = None

    def sample(self, columns: slice) -> Sample:
        process, n_obs, law = self._process, self._design.n_obs, self._design.draw_shocks
        if isinstance(process, Stored):
            first = self._first_replication
            return process.sample(n_obs, slice(first + columns.start, first + columns.stop))
        if isinstance(process, LinearProcess):
            self._shocks = self._shocks or process.draw(self._stream(), (n_obs, BLOCK), law)
            return process.respond(*(take(x, columns) for x in self._shocks))
        self._whole = self._whole or process.simulate(self._stream(), (n_obs, BLOCK), law)
        return take_sample(self._whole, columns)

    def sample_each(self, first: int, width: int) -> PartialResults[Sample]:
        """A user's function gives one series at a time, each from a stream of its own."""
        process, n_obs, law = self._process, self._design.n_obs, self._design.draw_shocks
        assert isinstance(process, FunctionProcess)
        rows: dict[str, Array] = {}

        def fill(j: int) -> bool:
            for name, series in process.outputs(self._stream(first + j), (n_obs,), law).items():
                if name not in rows:
                    rows[name] = np.full((width, n_obs), np.nan)
                rows[name][j] = series
            return True

        reasons = each_column(fill, width)
        parts = {name: x.T.copy() for name, x in rows.items()}
        return PartialResults([(slice(0, width), as_sample(parts))] if parts else [], *reasons)
