"""The moments of a user's model, measured in simulated samples just as they were in the data."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from trendcycle.core.frequency import per_year
from trendcycle.core.messages import listing
from trendcycle.core.types import Array
from trendcycle.external.model_setting import UsersModel
from trendcycle.metrics.cycle_moments import business_cycle_moments
from trendcycle.observed.apply_filters import split_all
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.model_series import Counterpart, simulated_series
from trendcycle.observed.symptoms import seasonal_pattern
from trendcycle.report.progress import progress

COLUMNS = ["data", "mean", "mcse", "q05", "q95", "replications"]
# SDs this many times apart are more likely in other units than a failure of the model.
_OTHER_UNITS = 20


@dataclass(frozen=True)
class Simulations:
    """The samples of a model to draw, and the moments to take of each."""

    model: UsersModel
    # By column of the data.
    counterparts: Mapping[str, Counterpart]
    replications: int
    seed: int
    reference: int
    lags: Sequence[int]
    shifts: Sequence[int]


def compare_moments(
    filtered: Filtered, of_data: Mapping[str, pd.DataFrame], wanted: Simulations
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return, by filter, a frame of `COLUMNS` for each series and moment; and any cautions."""
    n_obs, parts = len(filtered.dataset.frame), list(wanted.counterparts.values())
    draws: dict[str, list[Array]] = {label: [] for label in filtered.filters}
    failures: dict[str, Counter[str]] = {label: Counter() for label in filtered.filters}
    with progress("Simulating the model") as bar:
        bar.expect(wanted.replications * len(draws))
        for paths in simulated_series(wanted.model, parts, n_obs, wanted.replications, wanted.seed):
            for label, found in draws.items():
                cycles = _cycles(filtered, label, paths, failures[label])
                found += (_moments(sample, wanted) for sample in cycles.T)
                bar.advance(paths.shape[2])
    frames = {label: _summary(of_data[label], np.array(draws[label])) for label in draws}
    cautions = [
        f"{label} failed on {reasons.total():,} of the model's {wanted.replications * len(parts):,}"
        f" series, which are left out: {reasons.most_common(1)[0][0]}."
        for label, reasons in failures.items()
        if reasons
    ]
    return frames, [*cautions, *_other_units(next(iter(frames.values())))]


def _cycles(filtered: Filtered, label: str, paths: Array, failures: Counter[str]) -> Array:
    """Filter simulated series with the data's gaps, excluded dates and seasonal adjustment."""
    dataset, prepared = filtered.dataset, filtered.prepared
    cycles = np.full(paths.shape, np.nan)
    for j, is_missing in enumerate(dataset.frame.isna().to_numpy().T):
        if j in filtered.splits[label].failures:
            continue
        y = np.where(is_missing[:, None], np.nan, paths[j])
        if prepared.adjusted[j]:
            kept = np.where(prepared.excluded[:, None], np.nan, y)
            y -= seasonal_pattern(kept, int(per_year(str(dataset.frequency))))
        frame = pd.DataFrame(y, dataset.frame.index)
        split = split_all(frame, {label: filtered.filters[label]}, prepared.excluded)[label]
        cycles[j] = np.where(prepared.excluded[:, None], np.nan, split.cycle)
        failures.update(split.failures.values())
    return cycles


def _moments(cycles: Array, wanted: Simulations) -> Array:
    """Return one sample's moments as (series, moment), from its cycles as (time, series)."""
    offsets = wanted.lags, wanted.shifts
    found = business_cycle_moments(cycles, cycles[:, wanted.reference], *offsets)
    return np.column_stack(list(found.columns(*offsets).values()))


def _summary(of_data: pd.DataFrame, draws: Array) -> pd.DataFrame:
    """Set the data's moments beside those of draws, which are (replication, series, moment)."""
    data = of_data.drop(columns="n_obs")
    index = pd.MultiIndex.from_product([data.index, data.columns], names=["series", "moment"])
    model = pd.DataFrame(draws.reshape(len(draws), -1), columns=index)
    quantiles = (model.quantile(share) for share in (0.05, 0.95))
    values = pd.Series(data.to_numpy().ravel(), index), model.mean(), model.sem(), *quantiles
    return pd.DataFrame(dict(zip(COLUMNS, (*values, model.count()), strict=True)))


def _other_units(frame: pd.DataFrame) -> Iterator[str]:
    sds = frame.xs("sd", level="moment")
    ratios = sds["data"] / sds["mean"]
    apart = ratios[(ratios > _OTHER_UNITS) | (ratios < 1 / _OTHER_UNITS)]
    if len(apart):
        yield (
            f"The model's SD of {listing(list(apart.index))} is far from the data's "
            f"({sds['mean'][apart.index[0]]:.2g} against {sds['data'][apart.index[0]]:.2g}), so "
            "their units may differ. Logged data are in percent, so a model in logs needs a "
            "scale of 100 in variables. A model in percent needs transform to log any levels."
        )
