"""What a filter is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from trendcycle.core.gaps import AcrossGaps, interpolate, mean_growth, pad_split
from trendcycle.core.process import Process
from trendcycle.core.settings import Settings
from trendcycle.core.types import Array, Decomposition, Indicators, Target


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
    def min_observed(self) -> int:
        """How many of the `min_length` dates must have a value, if some are missing."""
        return self.min_length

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

    @property
    def optional_estimates(self) -> tuple[str, ...]:
        """Return the estimates that a sound fit may lack, as one on a boundary lacks its errors."""
        return tuple(name for name in self.estimate_names if name.endswith("_se"))

    # True for a filter that is told the process, and so cannot be used on real data.
    needs_process: ClassVar[bool] = False

    # True if `cycle_se` takes estimated parameters as known.
    band_omits_parameter_uncertainty: ClassVar[bool] = False

    @property
    def is_for_ratios(self) -> bool:
        """Whether it is meant for a ratio as it stands, so that logs should not be advised."""
        return False

    def doubt_about_settings(self, label: str, n_obs: int) -> str | None:
        """Return a caution with its remedy, if these settings are unlikely to do what was meant."""
        return None

    def refuses(self, process: Process, n_obs: int) -> str | None:
        """Why a study should leave this filter out for this process, if it should."""
        return None

    def given(self, process: Process, n_obs: int, target: Target) -> "Filter":
        """The filter to apply; called for each target if `needs_process` is set."""
        return self

    @property
    def takes_indicator(self) -> bool:
        """Whether it has `with_indicator`, which is then used wherever there is an indicator."""
        return False

    def with_indicator(self, y: Array, indicator: Indicators) -> Decomposition:
        """Split every column, helped by the same column of `indicator`, which may hold NaN."""
        raise NotImplementedError

    def apply(self, y: Array, indicator: Indicators | None) -> Decomposition:
        """With the indicator, if there is one and the filter takes it."""
        if indicator is not None and self.takes_indicator:
            return self.with_indicator(y, indicator)
        return self(y)

    @abstractmethod
    def __call__(self, y: Array) -> Decomposition:
        """Split every column. The caller has checked the length and the missing values."""

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Split series that have missing dates, and give the trend at those dates too.

        The first and last rows of y are observed. The result also covers `before` earlier and
        `after` later dates, which change nothing at the others. By default a filter that cannot
        handle missing values gets a straight line across each gap, and the trend goes on from each
        end at the `end_slopes`.
        """
        given = y if self.handles_missing else interpolate(y)
        inside = self.apply(given, indicator)
        first_slope, last_slope = self.end_slopes(given, inside.trend)
        split = pad_split(inside, before, after)
        if not self.one_sided:
            split.trend[:before] = inside.trend[0] + np.outer(np.arange(-before, 0), first_slope)
        steps = np.arange(1, after + 1)
        split.trend[before + len(y) :] = inside.trend[-1] + np.outer(steps, last_slope)
        return AcrossGaps.without_errors(split)

    def end_slopes(self, y: Array, trend: Array) -> tuple[Array, Array]:
        """Return the growth of the trend before the first date and after the last."""
        return mean_growth(y), mean_growth(y)

    @property
    def can_forecast(self) -> bool:
        """Whether the method itself says how its trend goes on, so that it may forecast it."""
        return False

    def trend_forecast(
        self, y: Array, horizon: int, indicator: Indicators | None = None
    ) -> tuple[Array, Array]:
        """Return the trend at the next `horizon` dates, and its standard error or NaN."""
        split, errors = self.without_standard_errors().split_across_gaps(
            y, indicator, after=horizon
        )
        return split.trend[len(y) :], errors[len(y) :]

    def without_standard_errors(self) -> "Filter":
        """Return a filter with the same trend and cycle that skips its estimates' errors."""
        return self
