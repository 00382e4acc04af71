"""What could make a series' cycle misleading, in words that name the remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.frequency import per_year
from trendcycle.core.loadings import LONGEST_DENSE
from trendcycle.core.messages import brief, listing
from trendcycle.core.types import Array
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed import symptoms
from trendcycle.observed.exclusion import date_ranges, exclude_setting, excluded_rows
from trendcycle.observed.symptoms import OUTLIER, Flags

Seasonal = Literal["refuse", "remove", "ignore"]
SeasonalChoice = Literal["warn", "refuse", "remove", "ignore"]

FEWEST_OBSERVATIONS = 30
FEWEST_YEARS = 10
COMFORTABLE_YEARS = 25
_MOST_YEARS_TO_EXCLUDE = 3


@dataclass(frozen=True)
class Prepared:
    """Series that are ready to filter."""

    # Less any seasonal pattern that was removed.
    frame: pd.DataFrame
    # By date.
    excluded: Flags
    # By series, whether a pattern was removed.
    adjusted: Flags
    # What was done as asked, and what may still be wrong.
    notes: list[str]
    cautions: list[str]


def prepare(
    dataset: Dataset,
    exclude: Sequence[str],
    seasonal: SeasonalChoice,
    logged: bool,
    *,
    outliers: bool = True,
    needs_last: bool = False,
    robust: Sequence[str] = (),
) -> Prepared:
    """With `needs_last`, no remedy excludes a series' last date.

    `robust` are the labels of the filters in use that allow for outliers.
    """
    frame, periods = dataset.frame, per_year(dataset.frequency) if dataset.frequency else 0.0
    excluded = excluded_rows(dataset, exclude)
    y = np.where(excluded[:, None], np.nan, frame.to_numpy(dtype=float))
    notes, cautions = [], []

    unlogged = np.zeros(y.shape[1], dtype=bool) if logged else symptoms.needs_logs(y)
    if unlogged.any():
        factor = symptoms.growth_factor(y)[unlogged].max()
        growth = f"{factor:.0f}-fold" if factor >= 4 else f"by {factor - 1:.0%}"
        verb = "grows" if unlogged.sum() == 1 else "grow up to"
        cautions.append(
            f"{_names(frame, unlogged)} {verb} {growth}; you may want transform=log, "
            "which gives the cycle in percent."
        )
    # Else the later changes of a growing level would pass for outliers.
    steady = y.copy()
    steady[:, unlogged] = np.log(y[:, unlogged])

    seasons = int(periods)
    found = symptoms.is_seasonal(steady, seasons)
    if found.any():
        steady[:, found] -= symptoms.seasonal_pattern(steady[:, found], seasons)
        problem = f"{_names(frame, found)} {'is' if found.sum() == 1 else 'are'} seasonal"
        remedy = "an adjusted series, seasonal=remove or resample=annual (or seasonal=ignore)"
        if seasonal == "refuse":
            raise DataError(f"{problem}, which would pass for a cycle; use {remedy}")
        if seasonal == "warn":
            cautions.append(f"{problem}, which can pass for part of the cycle. Use {remedy}.")
        if seasonal == "remove":
            frame = frame - np.where(found, symptoms.seasonal_pattern(y, seasons), 0.0)
            notes.append(
                f"A fixed seasonal pattern was removed from {_names(frame, found)}. "
                "One that changes leaves a trace."
            )
    elif seasonal == "remove" and seasons not in (1, *symptoms.SEASONAL_CRITICAL_VALUES):
        fix = "resample=monthly" if periods else "frequency= to the one they have"
        raise SettingError("seasonal", f"remove needs months, quarters or half-years; set {fix}")
    elif seasonal == "remove":
        notes.append("No seasonal pattern was found, so none was removed.")

    if excluded.any():
        dates = listing(date_ranges(frame.index, excluded), 8)
        notes.append(f"Left out of the fits, but given a cycle: {dates}.")
    if outliers:
        model = f"rely on {robust[0]}" if robust else "filters=uc_bayes"
        cautions += _outlier_cautions(frame, steady, excluded, periods or 4.0, needs_last, model)
    return Prepared(frame, excluded, found & (seasonal == "remove"), notes, cautions)


def stale_indicator(indicator: Array, index: pd.Index, frequency: str | None) -> Iterator[str]:
    last = int(np.flatnonzero(~np.isnan(indicator))[-1])
    if frequency and len(indicator) - 1 - last > per_year(frequency):
        yield (
            f"The indicator ends at {date_label(index, last)}, so it tells little of the latest "
            "gap, which is less certain than simulations or past revisions with it suggest. "
            "Use a later release of it."
        )


def _names(frame: pd.DataFrame, chosen: Flags) -> str:
    return listing(list(frame.columns[chosen]))


def _outlier_cautions(
    frame: pd.DataFrame, y: Array, excluded: Flags, periods: float, needs_last: bool, model: str
) -> Iterator[str]:
    sizes = symptoms.surprises(y)
    found = sizes.max(axis=0) > OUTLIER
    if not found.any():
        return
    worst = int(sizes.max(axis=0).argmax())
    rows = np.flatnonzero(sizes[:, worst] > OUTLIER).tolist()
    dates = listing([date_label(frame.index, t) for t in rows], 6)
    also = found & (np.arange(len(found)) != worst)
    others = f", and there are others in {_names(frame, also)}" if also.any() else ""
    most = round(_MOST_YEARS_TO_EXCLUDE * periods)
    wanted = _dates_to_exclude(y[:, found], most)
    if wanted is None:
        wanted = _dates_to_exclude(y[:, [worst]], most)
    cut = _shorter_sample(frame.index, rows, int(sizes[:, worst].argmax()))
    remedy = f"Try {cut} or {model}."
    last = np.flatnonzero(~np.isnan(y[:, worst]))[-1]
    if wanted is not None and not (needs_last and wanted[last]):
        exclude = exclude_setting(frame.index, excluded | wanted)
        remedy = f"Try {exclude} or {model}; for a lasting jump, {cut}."
    yield (
        f"Outliers can wreck the fits and bend the trend: {brief(frame.columns[worst])} moves by "
        f"up to {sizes.max():.0f} times its usual change at {dates}{others}. {remedy}"
    )


def _shorter_sample(index: pd.Index, outliers: list[int], worst: int) -> str:
    """The setting that avoids every outlier in the worst one's half of the sample."""
    middle = len(index) / 2
    if worst < middle:
        return f"start={date_label(index, max(row for row in outliers if row < middle))}"
    return f"end={date_label(index, min(row for row in outliers if row >= middle) - 1)}"


def _dates_to_exclude(y: Array, most: int) -> Flags | None:
    """The outliers, and as many dates after them as it takes to bridge them without another."""
    wanted = symptoms.surprises(y).max(axis=1) > OUTLIER
    while wanted.sum() <= most:
        sizes = symptoms.surprises(np.where(wanted[:, None], np.nan, y))
        more = (sizes.max(axis=1) > OUTLIER) & np.append(False, wanted[:-1])
        if not more.any():
            return wanted
        wanted |= more
    return None


@dataclass(frozen=True)
class Screened:
    """One series, on its own span, that is long enough to tell its trend from its cycle."""

    name: str
    index: pd.Index
    frequency: str
    y: Array
    # With NaN at the excluded dates.
    for_fits: Array
    cautions: list[str]
    # Of the dataset's frame.
    rows: slice
    excluded: Flags


def screen(
    dataset: Dataset,
    exclude: Sequence[str],
    seasonal: Seasonal,
    logged: bool,
    *,
    outliers: bool = True,
) -> Screened:
    frame, frequency = dataset.frame, dataset.frequency
    if frame.shape[1] > 1:
        raise SettingError("column", f"takes one series here; choose from {listing(list(frame))}")
    if frequency is None:
        fix = "say how often they were observed, with frequency=quarterly, monthly or annual"
        raise SettingError("frequency", f"the data have no dates; {fix}")
    present = np.flatnonzero(frame.iloc[:, 0].notna())
    rows, name = slice(int(present[0]), int(present[-1]) + 1), str(frame.columns[0])
    excluded = excluded_rows(dataset, exclude)[rows]
    if excluded[0] or excluded[-1]:
        raise SettingError("exclude", "cannot take the first or last date; use start= or end=")
    usable = frame.iloc[rows, 0].notna().to_numpy() & ~excluded
    cautions = list(_length_cautions(brief(name), usable.sum(), len(usable), per_year(frequency)))
    if not symptoms.growth_sd(frame.to_numpy()[rows])[0]:
        raise DataError("the series is constant or a straight line, so it has no cycle to find")
    choice: SeasonalChoice = "warn" if seasonal == "ignore" else seasonal
    prepared = prepare(dataset, exclude, choice, logged, outliers=outliers, needs_last=True)
    y = prepared.frame.iloc[rows, 0].to_numpy(copy=True)
    cautions += [*prepared.notes, *prepared.cautions]
    for_fits = np.where(excluded, np.nan, y)
    return Screened(name, frame.index[rows], frequency, y, for_fits, cautions, rows, excluded)


def _length_cautions(name: str, count: int, length: int, periods: float) -> Iterator[str]:
    if periods > 12:
        problem = "a cycle of years needs too long an autoregression at this frequency"
        raise SettingError("resample", f"{problem}; set resample=monthly or resample=quarterly")
    least = max(FEWEST_OBSERVATIONS, round(FEWEST_YEARS * periods))
    if count < least:
        raise DataError(
            f"{name} has {count} usable observations, and telling trend from cycle needs at least "
            f"{least}; `trendcycle decompose` can still filter it"
        )
    if length > LONGEST_DENSE:
        problem = f"{name} has {length:,} dates and the oracle takes up to {LONGEST_DENSE:,}"
        raise DataError(f"{problem}; set start= or resample=quarterly")
    if count < COMFORTABLE_YEARS * periods:
        yield f"{count / periods:.0f} years hold few cycles, so the bands are likely too narrow."
