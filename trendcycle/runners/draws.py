"""The random streams. Replication r is the same whatever else a study runs, and however."""

import hashlib
from collections.abc import Iterator
from functools import cache

import numpy as np

from trendcycle.core.process import LinearProcess
from trendcycle.core.seeds import Start, siblings
from trendcycle.core.types import Array, Decomposition, Sample
from trendcycle.runners.plan import Job
from trendcycle.user.isolation import PartialResults, each_column
from trendcycle.user.process import FunctionProcess, as_sample

# Changing this, or the keys in `streams`, changes every simulated number. It is wide enough to
# spread Python's costs, and below the 500 at which NumPy hands over the GIL for each small sum.
BLOCK = 384


def streams(seed: int, process: str, blocks: range) -> Iterator[Start]:
    """What starts the generator for each of these blocks of the process with this name."""
    return siblings(seed, (_number_of(process),), blocks)


@cache
def _number_of(process: str) -> int:
    return int.from_bytes(hashlib.sha256(process.encode()).digest()[:4], "big")


class Block:
    """BLOCK replications of a job's process, drawn once however many batches they are cut into."""

    def __init__(self, job: Job, index: int, stream: Start) -> None:
        self._design, self._name, self._process = job.design, job.process.name, job.process.instance
        self.index, self._stream = index, stream
        # Not cached properties: on Python 3.11 their one lock would make the workers take turns.
        self._shocks: tuple[Array, Array] | None = None
        self._whole: Sample | None = None

    def sample(self, columns: slice) -> Sample:
        process, n_obs, law = self._process, self._design.n_obs, self._design.draw_shocks
        if isinstance(process, LinearProcess):
            self._shocks = self._shocks or process.draw(self._stream(), (n_obs, BLOCK), law)
            return process.respond(*(take(x, columns) for x in self._shocks))
        self._whole = self._whole or process.simulate(self._stream(), (n_obs, BLOCK), law)
        return take_sample(self._whole, columns)

    def sample_each(self, first: int, width: int) -> PartialResults[Sample]:
        """A user's function gives one series at a time, each from a stream of its own."""
        process, n_obs, law = self._process, self._design.n_obs, self._design.draw_shocks
        assert isinstance(process, FunctionProcess)
        key = (_number_of(self._name), self.index)
        starts = list(siblings(self._design.seed, key, range(first, first + width)))
        rows: dict[str, Array] = {}

        def fill(j: int) -> bool:
            for name, series in process.outputs(starts[j](), (n_obs,), law).items():
                if name not in rows:
                    rows[name] = np.full((width, n_obs), np.nan)
                rows[name][j] = series
            return True

        reasons = each_column(fill, width)
        parts = {name: x.T.copy() for name, x in rows.items()}
        return PartialResults([(slice(0, width), as_sample(parts))] if parts else [], *reasons)


def blocks(job: Job, indices: range) -> Iterator[Block]:
    starts = streams(job.design.seed, job.process.name, indices)
    return (Block(job, index, start) for index, start in zip(indices, starts, strict=True))


def take(x: Array, columns: slice) -> Array:
    return np.ascontiguousarray(x[..., columns])


def take_split(split: Decomposition, columns: slice) -> Decomposition:
    estimates = {name: values[columns] for name, values in split.estimates.items()}
    return Decomposition(take(split.trend, columns), take(split.cycle, columns), estimates)


def take_sample(sample: Sample, columns: slice) -> Sample:
    truths = {target: take_split(truth, columns) for target, truth in sample.truths.items()}
    indicator = None if sample.indicator is None else take(sample.indicator, columns)
    return Sample(take(sample.y, columns), truths, indicator)
