"""This module finds the series that a filter can take, and groups those that share their dates."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.filter import Filter
from trendcycle.core.messages import brief, counted
from trendcycle.core.types import Array, Indicators, change_each
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.exclusion import date_ranges, exclude_setting
from trendcycle.observed.symptoms import Flags
from trendcycle.user.functions import Wrapped

# As a setting and as an estimate, it counts the rows of the data from 1.
BREAK_DATE = "break_date"
# How the reason starts for a series that a filter was not tried on.
LEFT_OUT = "left out: "
_MOST_RANGES_TO_SUGGEST = 12


def is_position(estimate: str, chosen: Filter) -> bool:
    """Say whether an estimate counts rows. A user's function may mean anything by its names."""
    return estimate == BREAK_DATE and not isinstance(chosen, Wrapped)


class Batch(NamedTuple):
    """A batch is a set of columns with the same dates, which a filter takes in one call."""

    filter: Filter
    columns: list[int]
    # The rows from the first value to the last, and the same without excluded dates at the ends.
    span: slice
    kept: slice

    def inputs(
        self, y: Array, excluded: Flags, indicator: Indicators | None
    ) -> tuple[Array, Indicators | None]:
        """Return the series and the indicators on the kept rows, with NaN at the excluded dates."""

        def own(x: Array) -> Array:
            return np.where(excluded[self.kept, None], np.nan, x[self.kept].take(self.columns, 1))

        return own(y), change_each(indicator, own)


def plan(
    frame: pd.DataFrame, excluded: Flags, label: str, chosen: Filter, leave_out: bool
) -> tuple[list[Batch], dict[int, str]]:
    """Return the batches, and the reason for each column that is left out."""
    present = frame.notna().to_numpy()
    used = present & ~excluded[:, None]
    starts, stops = _ends(used)
    rows = np.arange(len(frame))[:, None]
    gaps = ~present & ~excluded[:, None] & (rows >= starts) & (rows < stops)
    first_gaps = np.where(gaps.any(axis=0), gaps.argmax(axis=0), -1)
    shapes = np.column_stack([*_ends(present), starts, stops, used.sum(axis=0), first_gaps])
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for j, shape in enumerate(shapes.tolist()):
        alike[tuple(shape)].append(j)
    batches: list[Batch] = []
    refusals: list[TrendcycleError] = []
    left_out: dict[int, str] = {}
    for (first, last, start, stop, count, gap), columns in alike.items():
        name, kept = brief(frame.columns[columns[0]]), slice(start, stop)
        own = _fitted_to_span(chosen, label, name, frame.index, kept, count)
        if isinstance(own, Filter) and gap >= 0 and not chosen.handles_missing:
            problem = f"{name} has no value at {date_label(frame.index, gap)}"
            fix = _avoiding_gaps(frame, excluded | gaps.any(axis=1), gap)
            error = DataError(f"{problem}, and {label} cannot bridge a gap; {fix}")
            own = _Refusal("it cannot bridge a gap, as filters=hp or exclude= can", error)
        if isinstance(own, Filter):
            batches.append(Batch(own, columns, slice(first, last), kept))
        else:
            refusals.append(own.error)
            left_out |= dict.fromkeys(columns, LEFT_OUT + own.reason)
    if refusals and not (leave_out and batches):
        raise refusals[0]
    return batches, left_out


def _ends(flags: Flags) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's first row that is true, and the row after its last."""
    return flags.argmax(axis=0), len(flags) - flags[::-1].argmax(axis=0)


class _Refusal(NamedTuple):
    # For a note on several series, and for one series alone.
    reason: str
    error: TrendcycleError


def _fitted_to_span(
    chosen: Filter, label: str, name: str, index: pd.Index, span: slice, count: int
) -> Filter | _Refusal:
    """Return the filter with any break date counted from the span's start, or why it cannot run."""
    dates = f"{date_label(index, span.start)} to {date_label(index, span.stop - 1)}"
    if isinstance(position := getattr(chosen, BREAK_DATE, None), int):
        if not span.start + 1 < position < span.stop:
            problem = f"must lie inside the span of {name}, {dates}"
            error = SettingError(f"filters.{label}.{BREAK_DATE}", problem)
            return _Refusal("it needs data on both sides of the break", error)
        try:
            chosen = replace(chosen, **{BREAK_DATE: position - span.start})
        except SettingError as refused:
            raise refused.under(f"filters.{label}") from None
    if count < chosen.min_observed:
        problem = (
            f"{name} has {counted(count, 'observation')} ({dates}) and {label} needs at least "
            f"{chosen.min_observed:,}; use a longer sample, other settings or another filter"
        )
        reason = f"too short, as it needs at least {counted(chosen.min_observed, 'observation')}"
        return _Refusal(reason, DataError(problem))
    return chosen


def _avoiding_gaps(frame: pd.DataFrame, to_exclude: Flags, row: int) -> str:
    """Return the remedies for a gap at this row."""
    index = frame.index
    fix = "use filters=hp, which can, or avoid it with start=, end= or resample="
    if len(date_ranges(index, to_exclude)) <= _MOST_RANGES_TO_SUGGEST:
        fix = f"leave it out with {exclude_setting(index, to_exclude)}, {fix}"
    is_daily = isinstance(index, pd.DatetimeIndex) and (index[row] - index[row - 1]).days < 7
    if is_daily and frame.iloc[row].isna().all():
        return f"for trading days, add holidays=skip; else {fix}"
    return fix
