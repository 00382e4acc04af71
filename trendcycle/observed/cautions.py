"""What could make a series' cycle misleading, in words that name the remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, listing
from trendcycle.core.types import Array, Indicators, by_name
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed import symptoms
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.exclusion import date_ranges, exclude_setting, excluded_rows
from trendcycle.observed.symptoms import OUTLIER, Flags

SeasonalChoice = Literal["warn", "refuse", "remove", "ignore"]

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
    # Likewise without any pattern that was removed.
    indicator: Indicators | None
    indicator_names: list[str]
    # What was done as asked, and what may still be wrong.
    notes: list[str]
    cautions: list[str]


def of_one_series(indicator: Indicators | None, names: Sequence[str]) -> dict[str, Array]:
    """Return each indicator's values for the first series, by the indicator's name."""
    return dict(zip(names, (x[:, 0] for x in by_name(indicator).values()), strict=True))


def prepare(
    dataset: Dataset,
    exclude: Sequence[str],
    seasonal: SeasonalChoice,
    indicator: IndicatorSet | None = None,
    *,
    outliers: bool = True,
    needs_last: bool = False,
    robust: Sequence[str] = (),
    is_ratio: bool = False,
) -> Prepared:
    """Check the series, and remove their seasonal patterns if that is asked for.

    With `needs_last`, no remedy excludes a series' last date. `robust` are the labels of the
    filters in use that allow for outliers. With `is_ratio`, logs are not advised.
    """
    frame, periods = dataset.frame, per_year(dataset.frequency) if dataset.frequency else 0.0
    excluded = excluded_rows(dataset, exclude)
    y = np.where(excluded[:, None], np.nan, frame.to_numpy(dtype=float))
    notes, cautions = [], []

    unlogged = symptoms.needs_logs(y) & ~frame.columns.isin(dataset.logged)
    if unlogged.any() and not is_ratio:
        factor = symptoms.growth_factor(y)[unlogged].max()
        growth = f"{factor:.0f}-fold" if factor >= 4 else f"by {factor - 1:.0%}"
        verb = "grows" if unlogged.sum() == 1 else "grow up to"
        advice = "to add log to transform for each" if dataset.logged else "transform=log"
        cautions.append(
            f"{_names(frame, unlogged)} {verb} {growth}; you may want {advice}, "
            "which gives the cycle in percent."
        )
    # Else the later changes of a growing level would pass for outliers.
    steady = y.copy()
    steady[:, unlogged] = np.log(y[:, unlogged])

    seasons = int(periods)
    found = symptoms.is_seasonal(steady, seasons)
    if found.any():
        steady[:, found] -= symptoms.seasonal_pattern(steady[:, found], seasons)
    names = list(frame.columns[found])
    if indicator is not None and any(one.is_seasonal(excluded) for one in indicator.each()):
        names.append("the indicator" if len(indicator.placed) == 1 else "an indicator")
    if names and seasonal in ("warn", "refuse"):
        problem = f"{listing(names)} {'is' if len(names) == 1 else 'are'} seasonal"
        remedy = "an adjusted series, seasonal=remove or resample=annual (or seasonal=ignore)"
        if seasonal == "refuse":
            raise DataError(f"{problem}, which would pass for a cycle; use {remedy}")
        problem = problem if found.any() else problem.capitalize()
        cautions.append(f"{problem}, which can pass for part of the cycle. Use {remedy}.")
    adjusted = np.zeros(y.shape[1], dtype=bool)
    if seasonal == "remove" and seasons == 1:
        notes.append("Annual data have no seasonal pattern, so none was removed.")
    elif seasonal == "remove":
        adjusted = _adjustable(y, seasons)
        frame = frame - np.where(adjusted, symptoms.seasonal_pattern(y, seasons), 0.0)
        names = list(frame.columns[adjusted])
        if indicator is not None and any(x.seasons in symptoms.SEASONS for x in indicator.each()):
            names.append("the indicator" if len(indicator.placed) == 1 else "the indicators")
        notes.append(
            f"A fixed seasonal pattern was removed from {listing(names)}. "
            "One that changes leaves a trace."
        )
        if not adjusted.all():
            short = _names(frame, ~adjusted)
            cautions.append(
                f"No seasonal pattern was removed from {short}: it takes over two years."
            )

    if excluded.any():
        dates = listing(date_ranges(frame.index, excluded), 8)
        notes.append(f"Left out of the fits, but given a cycle where there is a trend: {dates}.")
    if outliers:
        model = f"rely on {robust[0]}" if robust else "filters=uc_bayes"
        cautions += _outlier_cautions(frame, steady, excluded, periods or 4.0, needs_last, model)
    if indicator is None:
        return Prepared(frame, excluded, adjusted, None, [], notes, cautions)
    values = indicator.known_by(list(frame.columns), None, excluded, bool(adjusted.any()))
    cautions += [*indicator.cautions, *_stale_indicators(values, frame, periods)]
    return Prepared(frame, excluded, adjusted, values, list(indicator.placed), notes, cautions)


def _adjustable(y: Array, seasons: int) -> Flags:
    """Return which series are long enough to have a seasonal pattern removed."""
    if seasons not in symptoms.SEASONS:
        fix = "resample=monthly" if seasons else "frequency= to the one they have"
        raise SettingError("seasonal", f"remove needs months, quarters or half-years; set {fix}")
    found = symptoms.shows_each_season_twice(y, seasons)
    if not found.any():
        problem = "remove needs over two years of data, with each season in them"
        raise SettingError("seasonal", f"{problem}; use a longer sample or an adjusted series")
    return found


def _stale_indicators(indicators: Indicators, frame: pd.DataFrame, periods: float) -> Iterator[str]:
    ends = symptoms.last_rows(frame.to_numpy())
    for name, values in by_name(indicators).items():
        last = symptoms.last_rows(values)
        is_stale = (ends - last > periods) & (last >= 0)
        if periods and is_stale.any():
            subject = "The indicator" + (f" {brief(name)}" if isinstance(indicators, dict) else "")
            which = "" if is_stale.all() else f" for {_names(frame, is_stale)}"
            yield (
                f"{subject} ends at {date_label(frame.index, last[is_stale].max())}{which}, so it "
                "tells little of the latest gap, which is less certain than simulations or past "
                "revisions with it suggest. Use a later release of it."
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
