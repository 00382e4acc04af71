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
from trendcycle.data.dataset import Dataset
from trendcycle.filters.uc_bayes import FEWEST_EFFECTIVE_DRAWS, BayesianComponents, indicator_paths
from trendcycle.models.averaged.inputs import extreme_variances
from trendcycle.models.averaged.link import find_link
from trendcycle.models.averaged.prior import (
    N_NORMALS,
    N_NORMALS_WITH_DRIFT,
    N_NORMALS_WITH_INDICATOR,
)
from trendcycle.observed.apply_filters import split_all
from trendcycle.observed.band import Band
from trendcycle.observed.gap_cautions import GapModel

MODEL = "uc_bayes"
_N_NORMALS = {"uc": N_NORMALS, "okun": N_NORMALS_WITH_INDICATOR, "okun_drift": N_NORMALS_WITH_DRIFT}


@dataclass(frozen=True)
class Gap:
    # Of one column.
    split: Decomposition
    process: dict[str, Any]
    # The one row of `Recommendation.fits`.
    fit: pd.DataFrame
    extreme_rows: list[int]
    # The indicator whose fit is the process, if any could be used.
    simulated_indicator: str | None
    cautions: list[str]

    def band(self, estimate: Array, band: Band) -> tuple[Array, Array]:
        """Return the band around any estimate that holds the cycle with the band's probability.

        It widens where the estimate strays from the model's own, the posterior mean.
        """
        from scipy.special import chndtrix

        mean, sd = self.split.cycle[:, 0], self.split.paths["cycle_se"][:, 0]
        # (estimate - cycle)² / sd² is a noncentral χ²(1).
        with np.errstate(all="ignore"):
            half = sd * np.sqrt(chndtrix(band.share, 1, ((estimate - mean) / sd) ** 2))
        return estimate - half, estimate + half


def estimate_gap(series: Screened, model: BayesianComponents) -> Gap:
    split = apply_to(series, {MODEL: model})[MODEL]
    if split.failures:
        raise DataError(split.failures[0])
    name, used = _best_linked(series, split, model)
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
        "n_parameters": 1 + _N_NORMALS[process["use"]],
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
    logged = frozenset([series.name] if series.is_logged else [])
    dataset = Dataset(_frame(series), series.frequency, "", logged=logged)
    checked = GapModel(dataset, series.excluded, series.indicator_names, split, model.per_year)
    cautions = list(checked.cautions(must_stay=False))
    return Gap(split, process, pd.DataFrame([fit]), extremes, name, cautions)


def _best_linked(
    series: Screened, split: Decomposition, model: BayesianComponents
) -> tuple[str | None, Array | None]:
    """Return the indicator whose fit is simulated, since no one model holds all the pooled fits."""
    used = {
        name: np.where(series.excluded, np.nan, series.indicators[name])
        for name, paths in indicator_paths(series.indicator_names).items()
        if np.isfinite(split.paths[paths.natural]).any()
    }
    links = {
        name: abs(find_link(values, series.for_fits, model.per_year, model.pooled).correlation)
        for name, values in used.items()
    }
    best = max(links, key=links.__getitem__, default=None)
    return best, None if best is None else used[best]


def apply_to(series: Screened, filters: Mapping[str, Filter]) -> dict[str, Decomposition]:
    """Filter the series exactly as `decompose` would."""
    return split_all(_frame(series), filters, series.excluded, series.indicator)


def _frame(series: Screened) -> pd.DataFrame:
    return pd.DataFrame({series.name: series.y}, series.index)
