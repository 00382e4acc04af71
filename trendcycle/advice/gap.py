"""The gap of one series with its band, and the model behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.advice.fitted_process import fitted_process
from trendcycle.advice.screen import Screened
from trendcycle.compose.text import as_text
from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.uc_bayes import FEWEST_EFFECTIVE_DRAWS, BayesianComponents
from trendcycle.models.averaged.inputs import extreme_variances
from trendcycle.models.averaged.prior import N_NORMALS, N_NORMALS_WITH_INDICATOR
from trendcycle.observed.apply_filters import split_all

MODEL = "uc_bayes"
BAND = 0.90


@dataclass(frozen=True)
class Gap:
    # Of one column.
    split: Decomposition
    process: dict[str, Any]
    # The one row of `Recommendation.fits`.
    fit: pd.DataFrame
    extreme_rows: list[int]

    def band(self, estimate: Array) -> tuple[Array, Array]:
        """The band centred on any estimate that holds the cycle with posterior probability BAND.

        It widens where the estimate strays from the model's own, the posterior mean.
        """
        from scipy.special import chndtrix

        mean, sd = self.split.cycle[:, 0], self.split.paths["cycle_se"][:, 0]
        # (estimate - cycle)² / sd² is a noncentral χ²(1).
        with np.errstate(all="ignore"):
            half = sd * np.sqrt(chndtrix(BAND, 1, ((estimate - mean) / sd) ** 2))
        return estimate - half, estimate + half


def estimate_gap(series: Screened, indicator: Array | None, model: BayesianComponents) -> Gap:
    split = apply_to(series, {MODEL: model}, indicator)[MODEL]
    if split.failures:
        raise DataError(split.failures[0])
    used = None if indicator is None else np.where(series.excluded, np.nan, indicator)
    estimates = model.fit_one(series.for_fits, used)
    growth = split.paths["growth"][:, 0]
    process = fitted_process(
        estimates,
        float(growth[np.isfinite(growth)][0]),
        0.0 if used is None else float(np.nanmean(used)),
        per_year(series.frequency),
    )
    fit = {
        "model": MODEL,
        "loglik": estimates["loglik"],
        # The prior's normals, and s².
        "n_parameters": 1 + (N_NORMALS_WITH_INDICATOR if "loading" in process else N_NORMALS),
        # The likelihood is averaged over the parameters, which is what BIC approximates.
        "bic": -2 * estimates["loglik"],
        "status": "kept",
        "converged": estimates["effective_draws"] >= FEWEST_EFFECTIVE_DRAWS,
        "boundary": False,
        "sd_cycle": np.nanstd(split.cycle, ddof=1),
        "latest_gap": split.cycle[-1, 0],
        "process": as_text(process),
    }
    extremes = np.flatnonzero(extreme_variances(series.for_fits)).tolist()
    return Gap(split, process, pd.DataFrame([fit]), extremes)


def apply_to(
    series: Screened, filters: Mapping[str, Filter], indicator: Array | None = None
) -> dict[str, Decomposition]:
    """Exactly as `decompose` would."""
    frame = pd.DataFrame({series.name: series.y}, series.index)
    return split_all(frame, filters, series.excluded, indicator)
