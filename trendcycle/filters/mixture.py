"""Perron and Wada's unobserved components with shocks from mixtures of normals."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from trendcycle.core.gaps import AcrossGaps
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.filters.estimated import Estimated
from trendcycle.models.gaussian.smoother import PATHS
from trendcycle.models.mixture import fit as mixture
from trendcycle.models.mixture.parameters import NAMES
from trendcycle.models.standardise import standardise


@dataclass(frozen=True)
class Mixture(Estimated):
    """y = g + c + noise, with Δg(t) = d(t) + sigma_trend w(t) and c an AR(2).

    With probability growth_probability, d takes a step of standard deviation sigma_growth. The
    cycle's shock has standard deviation sigma_cycle_high with probability high_probability, and
    otherwise sigma_cycle_low. The reported cycle is y - g, so it includes the noise.
    """

    starts: int = 20
    initial_growth: float | None = None

    has_growth: ClassVar[bool] = True

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return NAMES if self.initial_growth is None else NAMES[:-1]

    @property
    def min_length(self) -> int:
        return 4 * len(NAMES)

    def __call__(self, y: Array) -> Decomposition:
        return self.split_across_gaps(y).split

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit and smooth the observed span, and carry the trend on from its ends."""
        data = standardise(y, self.min_length)
        n_series, n_dates = y.shape[1], before + len(y) + after
        paths = np.full((n_series, 2, len(PATHS), n_dates), np.nan)
        of_trend = np.full((n_series, 2, n_dates), np.nan)
        estimates = {name: np.full(n_series, np.nan) for name in self.estimate_names}
        rows = [j for j in range(n_series) if j not in data.failures]
        for fit in mixture.fit_each(data, rows, self.starts, self.initial_growth):
            paths[fit.j], of_trend[fit.j] = fit.across_gaps(before, after)
            found = fit.estimates()
            if self.standard_errors:
                found |= {f"{name}_se": error for name, error in fit.standard_errors().items()}
            for name, values in estimates.items():
                values[fit.j] = found[name]
        return self.with_trend_errors(self.assemble(paths, estimates, data.failures), of_trend)
