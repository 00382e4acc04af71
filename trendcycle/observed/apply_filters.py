"""Filters on real series, which may start, end and break off on different dates."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.compose.build import Component, build
from trendcycle.core.errors import SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.data.dataset import Dataset
from trendcycle.observed.batches import BREAK_DATE, Batch, is_position, plan
from trendcycle.observed.symptoms import Flags
from trendcycle.user.functions import Wrapped
from trendcycle.user.isolation import call_per_column
from trendcycle.user.worker_setup import worker_setup


def build_filters(
    entries: Mapping[str, Mapping[str, Any]], dataset: Dataset, config_dir: Path | None = None
) -> dict[str, Component[Filter]]:
    """Build filters for the data's frequency, with a break's date turned into its position."""
    if not entries:
        raise SettingError("filters", "name at least one, as in filters=hp")
    placed = {label: _place_break(label, entry, dataset) for label, entry in entries.items()}
    frequency = per_year(dataset.frequency) if dataset.frequency else None
    built = build(Filter, placed, frequency, config_dir)
    for label, component in built.items():
        if component.instance.needs_process:
            problem = f"{label} must be told the true process, which only a simulation knows"
            raise SettingError("filters", f"{problem}; choose another, or use it in trendcycle run")
    return built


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
    indicator: Indicators | None = None,
    *,
    leave_out: bool = False,
) -> dict[str, Decomposition]:
    """Filter each column on its own span. The results have the frame's shape.

    `excluded` has one value per row, and an indicator has the frame's shape. Data that a filter
    cannot take are refused before any work; with `leave_out`, only if it can take no column. A
    column that is left out, or whose fit fails, is NaN, with its reason in `failures`.
    """
    y = frame.to_numpy(dtype=float)
    excluded = np.zeros(len(y), dtype=bool) if excluded is None else excluded
    plans = {label: plan(frame, excluded, label, f, leave_out) for label, f in filters.items()}
    with worker_setup():
        return {label: _split(y, excluded, indicator, *work) for label, work in plans.items()}


def _split(
    y: Array,
    excluded: Flags,
    indicator: Indicators | None,
    batches: list[Batch],
    left_out: Mapping[int, str],
) -> Decomposition:
    trend, cycle = np.full(y.shape, np.nan), np.full(y.shape, np.nan)
    paths: dict[str, Array] = defaultdict(lambda: np.full(y.shape, np.nan))
    estimates = {name: np.full(y.shape[1], np.nan) for name in batches[0].filter.estimate_names}
    unused: dict[str, str] = {}
    failures = dict(left_out)
    warnings: dict[int, str] = {}
    for batch in batches:
        rows, columns = batch.span, batch.columns
        pieces = call_per_column(
            partial(_split_without, batch, y, excluded, indicator),
            len(columns),
            batched=not isinstance(batch.filter, Wrapped),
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
                offset = batch.kept.start if is_position(name, batch.filter) else 0
                estimates.setdefault(name, np.full(y.shape[1], np.nan))[places] = values + offset
            unused |= part.unused
            failures |= {places[j]: reason for j, reason in part.failures.items()}
            warnings |= {places[j]: reason for j, reason in part.warnings.items()}
    unusable = np.isinf(cycle).any(axis=0) | np.isnan(cycle).all(axis=0)
    failures = dict.fromkeys(np.flatnonzero(unusable).tolist(), "no finite result") | failures
    trend[:, list(failures)] = cycle[:, list(failures)] = np.nan
    warnings = {j: reason for j, reason in warnings.items() if j not in failures}
    return Decomposition(trend, cycle, estimates, dict(paths), failures, warnings, unused)


def _split_without(
    batch: Batch, y: Array, excluded: Flags, indicator: Indicators | None, some: slice
) -> Decomposition:
    """Split some of a batch's columns, so that an excluded value affects only its own cycle."""
    batch = batch._replace(columns=batch.columns[some])
    span, kept = batch.span, batch.kept
    inputs = batch.inputs(y, excluded, indicator)
    if not excluded[span].any():
        return batch.filter.apply(*inputs)
    ends = kept.start - span.start, span.stop - kept.stop
    split, trend_se = batch.filter.split_across_gaps(*inputs, *ends)
    left_out = excluded[span, None]
    # That cycle is the value minus the trend, so it errs as the trend does.
    paths = {
        name: np.where(left_out, trend_se if name == "cycle_se" else np.nan, path)
        for name, path in split.paths.items()
        # The natural level of an indicator may have "cycle" in its name.
        if "cycle" in name and not name.startswith("natural")
    }
    cycle = np.where(left_out, y[span][:, batch.columns] - split.trend, split.cycle)
    return replace(split, cycle=cycle, paths={**split.paths, **paths})
