"""Filters on real series, which may start, end and break off on different dates."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trendcycle.compose.build import build
from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, counted
from trendcycle.core.types import Array, Decomposition
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.exclusion import split_without
from trendcycle.observed.symptoms import Flags
from trendcycle.user.functions import Wrapped
from trendcycle.user.isolation import call_per_column
from trendcycle.user.worker_setup import worker_setup

# As a setting and as an estimate, it counts the rows of the data from 1.
BREAK_DATE = "break_date"
# How the reason starts for a series that a filter was not tried on.
LEFT_OUT = "left out: "


def build_filters(
    entries: Mapping[str, Mapping[str, Any]], dataset: Dataset, config_dir: Path | None = None
) -> dict[str, Filter]:
    """With the defaults for the data's frequency, and a break's date turned into its position."""
    if not entries:
        raise SettingError("filters", "name at least one, as in filters=hp")
    placed = {label: _place_break(label, entry, dataset) for label, entry in entries.items()}
    frequency = per_year(dataset.frequency) if dataset.frequency else None
    filters = {}
    built = build(Filter, placed, frequency, config_dir)
    for label, component in built.items():
        if component.instance.needs_process:
            problem = f"{label} must be told the true process, which only a simulation knows"
            raise SettingError("filters", f"{problem}; choose another, or use it in trendcycle run")
        filters[label] = component.instance
    return filters


def _place_break(label: str, entry: Mapping[str, Any], dataset: Dataset) -> Mapping[str, Any]:
    value = entry.get(BREAK_DATE)
    if value in (None, "estimate") or not str(entry.get("_target_")).startswith("trendcycle."):
        return entry
    if isinstance(value, int | float | np.integer):
        is_dated = not isinstance(dataset.frame.index, pd.RangeIndex)
        # A year, or a day written as 19730131, reaches here as a number.
        if not (is_dated and value > max(len(dataset.frame), 999)):
            return entry
    row = dataset.locate(str(value).removesuffix(" 00:00:00"), f"filters.{label}.{BREAK_DATE}")
    return {**entry, BREAK_DATE: row + 1}


def split_all(
    frame: pd.DataFrame,
    filters: Mapping[str, Filter],
    excluded: Flags | None = None,
    indicator: Array | None = None,
    *,
    leave_out: bool = False,
) -> dict[str, Decomposition]:
    """Filter each column on its own span. The results have the frame's shape.

    `excluded` and `indicator` have one value per row. Data that a filter cannot take are refused
    before any work; with `leave_out`, only if it can take no column. A column that is left out, or
    whose fit fails, is NaN, with its reason in `failures`.
    """
    y = frame.to_numpy(dtype=float)
    excluded = np.zeros(len(y), dtype=bool) if excluded is None else excluded
    if indicator is not None:
        indicator = np.where(excluded, np.nan, indicator)
    plans = {label: _plan(frame, excluded, label, f, leave_out) for label, f in filters.items()}
    with worker_setup():
        return {label: _split(y, excluded, indicator, *plan) for label, plan in plans.items()}


# A filter, and the rows and columns that it takes in one call.
Batch = tuple[Filter, slice, list[int]]


def _plan(
    frame: pd.DataFrame, excluded: Flags, label: str, chosen: Filter, leave_out: bool
) -> tuple[list[Batch], dict[int, str]]:
    """The batches, and the reason for each column that is left out."""
    present = frame.notna().to_numpy()
    starts, stops = present.argmax(axis=0), len(frame) - present[::-1].argmax(axis=0)
    counts = (present & ~excluded[:, None]).sum(axis=0)
    rows = np.arange(len(frame))[:, None]
    gaps = ~present & ~excluded[:, None] & (rows >= starts) & (rows < stops)
    first_gaps = np.where(gaps.any(axis=0), gaps.argmax(axis=0), -1)
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for j, shape in enumerate(np.column_stack([starts, stops, counts, first_gaps]).tolist()):
        alike[tuple(shape)].append(j)
    batches: list[Batch] = []
    refusals: list[TrendcycleError] = []
    left_out: dict[int, str] = {}
    for (start, stop, count, gap), columns in alike.items():
        name, span = brief(frame.columns[columns[0]]), slice(start, stop)
        own = _fitted_to_span(chosen, label, name, frame, span, count, gap)
        if isinstance(own, Filter):
            batches.append((own, span, columns))
        else:
            refusals.append(own.error)
            left_out |= dict.fromkeys(columns, LEFT_OUT + own.reason)
    if refusals and not (leave_out and batches):
        raise refusals[0]
    return batches, left_out


class _Refusal(NamedTuple):
    # For a note on several series, and for one series alone.
    reason: str
    error: TrendcycleError


def _fitted_to_span(
    chosen: Filter, label: str, name: str, frame: pd.DataFrame, span: slice, count: int, gap: int
) -> Filter | _Refusal:
    index = frame.index
    dates = f"{date_label(index, span.start)} to {date_label(index, span.stop - 1)}"
    if gap >= 0 and not chosen.handles_missing:
        fix = "use filters=hp, which can, or avoid it with start=, end= or resample="
        if _is_holiday(frame, gap):
            fix = f"for trading days, add holidays=skip; else {fix}"
        problem = (
            f"{name} has no value at {date_label(index, gap)}, and {label} cannot bridge a gap"
        )
        return _Refusal("it cannot bridge a gap, as filters=hp can", DataError(f"{problem}; {fix}"))
    if isinstance(position := getattr(chosen, BREAK_DATE, None), int):
        if not span.start + 1 < position < span.stop:
            problem = f"must lie inside the span of {name}, {dates}"
            error = SettingError(f"filters.{label}.{BREAK_DATE}", problem)
            return _Refusal("it needs data on both sides of the break", error)
        try:
            chosen = replace(chosen, **{BREAK_DATE: position - span.start})
        except SettingError as refused:
            raise refused.under(f"filters.{label}") from None
    if count < chosen.min_length:
        problem = (
            f"{name} has {counted(count, 'observation')} ({dates}) and {label} needs at least "
            f"{chosen.min_length:,}; use a longer sample, other settings or another filter"
        )
        reason = f"too short, as it needs at least {counted(chosen.min_length, 'observation')}"
        return _Refusal(reason, DataError(problem))
    return chosen


def _is_holiday(frame: pd.DataFrame, row: int) -> bool:
    """Whether the rows are days, and no series has a value on this one."""
    index = frame.index
    is_daily = isinstance(index, pd.DatetimeIndex) and (index[row] - index[row - 1]).days < 7
    return is_daily and bool(frame.iloc[row].isna().all())


def _split(
    y: Array,
    excluded: Flags,
    indicator: Array | None,
    batches: list[Batch],
    left_out: Mapping[int, str],
) -> Decomposition:
    trend, cycle = np.full(y.shape, np.nan), np.full(y.shape, np.nan)
    paths: dict[str, Array] = defaultdict(lambda: np.full(y.shape, np.nan))
    estimates = {name: np.full(y.shape[1], np.nan) for name in batches[0][0].estimate_names}
    failures = dict(left_out)
    warnings: dict[int, str] = {}
    for chosen, rows, columns in batches:
        block, helper = (
            y[rows].take(columns, axis=1),
            None if indicator is None else indicator[rows],
        )
        pieces = call_per_column(
            lambda some: split_without(chosen, block[:, some], excluded[rows], helper),  # noqa: B023
            len(columns),
            batched=not isinstance(chosen, Wrapped),
        )
        failures |= {
            columns[j]: why.removeprefix("DataError: ") for j, why in pieces.failures.items()
        }
        warnings |= {columns[j]: reason for j, reason in pieces.warnings.items()}
        for some, part in pieces.values:
            places = columns[some]
            trend[rows, places], cycle[rows, places] = part.trend, part.cycle
            for name, values in part.paths.items():
                paths[name][rows, places] = values
            for name, values in part.estimates.items():
                estimates[name][places] = values + (rows.start if name == BREAK_DATE else 0)
            failures |= {places[j]: reason for j, reason in part.failures.items()}
            warnings |= {places[j]: reason for j, reason in part.warnings.items()}
    unusable = np.isinf(cycle).any(axis=0) | np.isnan(cycle).all(axis=0)
    failures = dict.fromkeys(np.flatnonzero(unusable).tolist(), "no finite result") | failures
    trend[:, list(failures)] = cycle[:, list(failures)] = np.nan
    warnings = {j: reason for j, reason in warnings.items() if j not in failures}
    return Decomposition(trend, cycle, estimates, dict(paths), failures, warnings)
