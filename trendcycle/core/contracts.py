"""What a process and a filter are.

Arrays are C-contiguous float64 of shape (time, series). Undefined values are NaN and nothing is
shortened. No one writes to an array that they were given.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.settings import Settings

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


@dataclass(frozen=True)
class Sample:
    """A batch of simulated series and their true decompositions."""

    y: Array
    truths: Mapping[Target, Decomposition]


class Shocks(Protocol):
    """Draws independent shocks of mean 0 and variance 1."""

    def __call__(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array: ...


@dataclass(frozen=True)
class Process(Settings, ABC):
    """A data-generating process; its fields are its parameters."""

    @property
    @abstractmethod
    def targets(self) -> tuple[Target, ...]:
        """The truths that `simulate` returns."""

    @property
    def min_length(self) -> int:
        return 1

    @abstractmethod
    def simulate(self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks) -> Sample:
        """Draw shape[1] series of length shape[0]."""


@dataclass(frozen=True)
class LinearProcess(Process):
    """A process whose series and truths are affine in its shocks.

    Its mean and covariance follow from `respond` on zero and on unit shocks, which is all that
    exact errors and the oracle need.
    """

    @property
    @abstractmethod
    def n_shocks(self) -> int:
        """Shocks per date."""

    @property
    def n_initial(self) -> int:
        """Shocks that set the state before the first date."""
        return 0

    @abstractmethod
    def respond(self, shocks: Array, initial: Array) -> Sample:
        """The sample made by shocks (time, n_shocks, series) and initial (n_initial, series).

        As with a filter, a column must not depend on the others, even in the last bit.
        """

    def draw(
        self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks
    ) -> tuple[Array, Array]:
        """The arguments of `respond`."""
        n_obs, n_series = shape
        # Time comes first and the start has its own stream, so that a longer sample or a higher
        # order keeps the shocks of every date.
        initial = np.empty((0, n_series))
        if self.n_initial:
            initial = shocks(rng.spawn(1)[0], (self.n_initial, n_series))
        return shocks(rng, (n_obs, self.n_shocks, n_series)), initial

    def simulate(self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks) -> Sample:
        return self.respond(*self.draw(rng, shape, shocks))


@dataclass(frozen=True)
class Filter(Settings, ABC):
    """A way to split series; its fields are its settings.

    A column's result must not depend, even in the last bit, on the other columns of the batch.
    """

    @property
    @abstractmethod
    def min_length(self) -> int:
        """The fewest observations that give a meaningful result."""

    @property
    def linear(self) -> bool:
        """Whether the cycle is W y for weights W that do not depend on the data."""
        return False

    @property
    def one_sided(self) -> bool:
        """Whether the result at a date uses no later data, estimation included."""
        return False

    @property
    def handles_missing(self) -> bool:
        """Whether NaN may stand between the first and the last observation."""
        return False

    @property
    def margins(self) -> tuple[int, int]:
        """How many values of the cycle are undefined at the start and at the end."""
        return 0, 0

    @property
    def estimate_names(self) -> tuple[str, ...]:
        """The keys of `Decomposition.estimates`."""
        return ()

    # True for a filter that is told the process, and so cannot be used on real data.
    needs_process: ClassVar[bool] = False

    def refuses(self, process: Process, n_obs: int) -> str | None:
        """Why a study should leave this filter out for this process, if it should."""
        return None

    def given(self, process: Process, n_obs: int, target: Target) -> "Filter":
        """The filter to apply; called for each target if `needs_process` is set."""
        return self

    @abstractmethod
    def __call__(self, y: Array) -> Decomposition:
        """Split every column. The caller has checked the length and the missing values."""
