"""Each filter's first estimate of the cycle at each date, beside its final one.

The first estimate is made afresh, parameters included, from the data that were then known. The
revision is the final estimate less the first.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, counted
from trendcycle.core.types import Array
from trendcycle.data.dates.bounds import rows_covered
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.apply_filters import split_all
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.symptoms import seasonal_pattern
from trendcycle.observed.vintages import Release, Vintages
from trendcycle.report.progress import progress
from trendcycle.user.worker_setup import worker_setup

# Later estimates have had too little time to be revised, and would flatter the filter.
_YEARS_OF_HINDSIGHT = 5
_FEWEST_DATES = 8


@dataclass(frozen=True)
class History:
    vintages: Vintages
    # The last vintage, filtered.
    final: Filtered
    # By filter that has them, on the final's rows.
    first: Mapping[str, Array]
    # The rows that the statistics cover.
    window: slice
    summary: pd.DataFrame
    troubles: list[str]
    # Whether each vintage has an indicator of its own.
    has_indicator_vintages: bool


def compared_rows(vintages: Vintages, since: str | None, until: str | None) -> slice:
    dataset, span = vintages.dataset, vintages.span
    index, periods = dataset.frame.index, per_year(dataset.frequency or "quarterly")
    start = span.start
    if since is not None:
        asked = rows_covered(index, dataset.frequency, dataset.date_order, since, "since")[0]
        start = max(start, asked)
    elif not vintages.are_published:
        # Estimates from a far shorter sample say little of how today's will be revised.
        start += len(span) // 3
    stop = span.stop - min(round(_YEARS_OF_HINDSIGHT * periods), max(span.stop - start, 0) // 3)
    if until is not None:
        asked = rows_covered(index, dataset.frequency, dataset.date_order, until, "until")[1]
        stop = min(span.stop, asked)
    if stop - start < _FEWEST_DATES:
        dates = f"{date_label(index, span.start)} to {date_label(index, span.stop - 1)}"
        problem = f"there must be at least {_FEWEST_DATES} dates to compare, from within {dates}"
        if since is None and until is None:
            raise DataError(f"{problem}; use a longer sample, or widen it with since= and until=")
        raise SettingError("since" if until is None else "until", f"{problem}; widen the range")
    return slice(start, stop)


def replay_history(
    vintages: Vintages, final: Filtered, indicator: IndicatorSet | None, window: slice, n_jobs: int
) -> History:
    releases = list(vintages.releases(window.start))
    first, rows, troubles = {}, {}, []
    with progress("First estimates") as bar, worker_setup():
        bar.expect(len(releases) * len(final.filters))
        for label, chosen in final.filters.items():
            cycle = final.splits[label].cycle[:, 0]
            if np.isnan(cycle[vintages.span[-1]]):
                troubles.append(f"{label} is left out: it has no estimate for the latest date")
                bar.advance(len(releases))
                continue
            estimate = joblib.delayed(_first_estimates)
            quick = chosen.without_standard_errors()
            calls = (estimate(vintages, final, indicator, label, quick, x) for x in releases)
            # Threads gain nothing on a filter that takes less time than Python does to call it.
            workers = n_jobs if "loglik" in chosen.estimate_names else 1
            results = joblib.Parallel(workers, "threading", return_as="generator")(calls)
            values, problems = np.full(len(cycle), np.nan), {}
            for release, (found, problem) in zip(releases, results, strict=True):
                values[release.rows] = found
                if problem:
                    problems[release.rows.stop - 1] = problem
                bar.advance(1)
            if problems:
                row, problem = next(iter(problems.items()))
                date, count = date_label(final.dataset.frame.index, row), len(problems)
                troubles.append(
                    f"{label} had trouble at {counted(count, 'date')}; at {date}, {problem}"
                )
            if statistics := _statistics(values, cycle, final, window, vintages.span[-1]):
                first[label], rows[label] = values, statistics
            else:
                troubles.append(f"{label} is left out: it has too few first estimates to compare")
    if not first:
        raise DataError(f"{'; '.join(troubles)}. Choose another filter, such as filters=hp")
    summary = pd.DataFrame.from_dict(rows, orient="index").rename_axis("filter")
    by_vintage = indicator is not None and indicator.is_by_series
    return History(vintages, final, first, window, summary, troubles, by_vintage)


def _first_estimates(
    vintages: Vintages,
    final: Filtered,
    indicator: IndicatorSet | None,
    label: str,
    chosen: Filter,
    release: Release,
) -> tuple[Array | float, str]:
    """Return the cycle at the release's rows, and any reason for a failure or a warning."""
    stop, prepared = release.rows.stop, final.prepared
    known, excluded = vintages.dataset.frame.iloc[:stop, [release.column]], prepared.excluded[:stop]
    if prepared.adjusted[0]:
        seasons = int(per_year(str(final.dataset.frequency)))
        known = known - seasonal_pattern(np.where(excluded[:, None], np.nan, known), seasons)
    beside = None
    if indicator is not None:
        beside = indicator.known_by(list(known), stop, excluded, prepared.adjusted[0])
    try:
        split = split_all(known, {label: chosen}, excluded, beside)[label]
    except (DataError, SettingError) as error:
        return np.nan, str(error).partition(";")[0]
    return split.cycle[release.rows, 0], split.failures.get(0) or split.warnings.get(0, "")


def _statistics(
    first: Array, cycle: Array, final: Filtered, window: slice, last: int
) -> dict[str, Any]:
    usable = np.isfinite(first + cycle) & ~final.prepared.excluded
    rows = np.flatnonzero(usable[window]) + window.start
    if len(rows) < _FEWEST_DATES:
        return {}
    revision, index = cycle[rows] - first[rows], final.dataset.frame.index
    rms = float(np.sqrt(np.mean(revision**2)))
    tail = (100 - final.band.percent) / 200
    low, high = cycle[last] + np.quantile(revision, [tail, 1 - tail])
    return {
        "since": index[rows[0]],
        "until": index[rows[-1]],
        "n_obs": len(rows),
        "correlation": correlation(first[rows], cycle[rows]),
        "noise_to_signal": rms / (float(cycle[rows].std()) or np.nan),
        "same_sign": float(np.mean(np.sign(first[rows]) == np.sign(cycle[rows]))),
        "mean_revision": float(revision.mean()),
        "rms_revision": rms,
        "latest": cycle[last],
        "latest_low": low,
        "latest_high": high,
    }


def source_note(history: History) -> str:
    names = history.vintages.dataset.frame.columns
    if history.vintages.are_published:
        note = (
            f"A first estimate is from the first vintage that holds its date, and the final from "
            f"{brief(names[-1])}, so revisions of the data count too."
        )
    else:
        note = (
            "A first estimate is from today's data up to its date, so data revisions do not count."
        )
    if history.has_indicator_vintages:
        note += " Each vintage has its own indicator."
    elif history.final.indicator is not None:
        note += " The indicator is today's, cut off likewise."
    return note
