"""The arrays that pass between processes, filters and metrics.

Arrays are C-contiguous float64 of shape (time, series). Undefined values are NaN and nothing is
shortened. No one writes to an array that they were given.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The two definitions of the true cycle: the simulated component, and y(t) - E[y(t) | t - horizon].
Target = Literal["components", "forecast"]


@dataclass(frozen=True)
class Decomposition:
    """A batch of series split into trend and cycle."""

    trend: Array
    cycle: Array
    # One number per series: fitted parameters, a log-likelihood, 0/1 flags.
    estimates: Mapping[str, Array] = field(default_factory=dict)
    # Further (time, series) outputs, such as `cycle_se`.
    paths: Mapping[str, Array] = field(default_factory=dict)
    # Reasons by column. A failed column is NaN; one with a warning is still usable.
    failures: Mapping[int, str] = field(default_factory=dict)
    warnings: Mapping[int, str] = field(default_factory=dict)
    # What else a user's function returned, with the reason why each is not used.
    unused: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Sample:
    """A batch of simulated series and their true decompositions."""

    y: Array
    truths: Mapping[Target, Decomposition]
    # A second series that moves with the cycle, such as unemployment, if the process has one.
    indicator: Array | None = None


def take(x: Array, columns: slice) -> Array:
    """Return some series of a batch, as a contiguous array."""
    return np.ascontiguousarray(x[..., columns])


def take_split(split: Decomposition, columns: slice) -> Decomposition:
    estimates = {name: values[columns] for name, values in split.estimates.items()}
    paths = {name: take(values, columns) for name, values in split.paths.items()}
    return Decomposition(take(split.trend, columns), take(split.cycle, columns), estimates, paths)


def take_sample(sample: Sample, columns: slice) -> Sample:
    truths = {target: take_split(truth, columns) for target, truth in sample.truths.items()}
    indicator = None if sample.indicator is None else take(sample.indicator, columns)
    return Sample(take(sample.y, columns), truths, indicator)
