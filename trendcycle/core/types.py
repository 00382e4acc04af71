"""The arrays that pass between processes, filters and metrics.

Arrays are C-contiguous float64 of shape (time, series). Undefined values are NaN and nothing is
shortened. No one writes to an array that they were given.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Series that move with the cycle, each in the shape of y: one alone, or any number by name.
Indicators = Array | Mapping[str, Array]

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


def by_name(indicators: Indicators | None) -> Mapping[str, Array]:
    """Return indicators as a mapping, in which one that came alone is "the indicator"."""
    if indicators is None:
        return {}
    return indicators if isinstance(indicators, Mapping) else {"the indicator": indicators}


def change_each(
    indicators: Indicators | None, change: Callable[[Array], Array]
) -> Indicators | None:
    """Apply a function to every indicator, and keep their names if they have any."""
    if isinstance(indicators, Mapping):
        return {name: change(values) for name, values in indicators.items()}
    return None if indicators is None else change(indicators)


def take_split(split: Decomposition, columns: slice) -> Decomposition:
    estimates = {name: values[columns] for name, values in split.estimates.items()}
    paths = {name: take(values, columns) for name, values in split.paths.items()}
    return Decomposition(take(split.trend, columns), take(split.cycle, columns), estimates, paths)


def take_sample(sample: Sample, columns: slice) -> Sample:
    truths = {target: take_split(truth, columns) for target, truth in sample.truths.items()}
    indicator = None if sample.indicator is None else take(sample.indicator, columns)
    return Sample(take(sample.y, columns), truths, indicator)
