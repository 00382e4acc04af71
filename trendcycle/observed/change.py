"""Why a gap changed between two vintages: the effect of revised data, and that of new data.

Three estimates are made, each as `decompose` would: from the previous vintage, from the current
one cut off where the previous ended, and from the whole current one. The first step is the effect
of revised data and the second that of new observations, so the two add up to the change.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.messages import brief, listing
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import rows_covered
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.observed.alignment import Indicator, IndicatorSet
from trendcycle.observed.exclusion import date_ranges
from trendcycle.observed.filtered import Filtered, FilterOptions, filter_data
from trendcycle.observed.previous import Previous
from trendcycle.observed.symptoms import last_rows

PARTS = ("previous", "revised_data", "new_data", "current")
# The growth of two vintages of one series is seldom less alike than this.
_ALIKE = 0.7
# Two vintages whose levels differ by this factor probably have different base years or units.
_REBASED = 1.05


@dataclass(frozen=True)
class Change:
    final: Filtered
    # By filter: the columns PARTS, indexed by the rows of the current vintage that are compared.
    parts: Mapping[str, pd.DataFrame]
    n_new: int
    # Whether the user chose the first date.
    has_start: bool
    cautions: list[str]


def explain_change(
    current: Dataset,
    indicator: IndicatorSet | None,
    previous: Previous,
    options: FilterOptions,
    dates: tuple[str | None, str | None],
) -> Change:
    """Split the change of each filter's gap. `dates` are the settings `since` and `until`."""
    old, index = previous.dataset, current.frame.index
    then = old.frame.iloc[:, 0].reindex(index)
    stop = int(last_rows(then.to_numpy()[:, None])[0]) + 1
    rows = _compared_rows(current, then, stop, *dates)
    final = filter_data(current, options, indicator)
    excluded = pd.Series(final.prepared.excluded, index)
    usual = {trouble[1:] for trouble in final.troubles()}
    cautions = []

    def cycles(dataset: Dataset, beside: IndicatorSet | None, which: str) -> pd.DataFrame:
        own_index = dataset.frame.index
        flags = excluded.reindex(own_index, fill_value=False).to_numpy()
        own = replace(options, exclude=tuple(date_ranges(own_index, flags)))
        try:
            filtered = filter_data(dataset, own, beside)
        except TrendcycleError as error:
            raise SettingError("previous", f"on its sample, {error}") from None
        # An indicator that drops in or out, for one, is itself a reason for a change.
        for _, label, status, reason in filtered.troubles():
            if (label, status, reason) not in usual:
                cautions.append(f"With {which}, {label} had trouble: {reason}.")
        gaps = {label: split.cycle[:, 0] for label, split in filtered.splits.items()}
        return pd.DataFrame(gaps, own_index).reindex(index)

    before = cycles(old, previous.indicator, "the previous vintage")
    cut = replace(current, frame=current.frame.iloc[:stop])
    known = None if indicator is None else _as_far_as(indicator, previous, index[:stop])
    revised = cycles(cut, known, "today's data on the previous vintage's dates")
    cautions += _doubts(current, then)
    if previous.stand_ins:
        cautions.append(
            f"Today's values of {listing(previous.stand_ins)} stand in for the previous vintage, "
            "so their revisions do not count. Give that vintage with previous_indicator=."
        )
    parts = {}
    for label, split in final.splits.items():
        steps = before[label].to_numpy(), revised[label].to_numpy(), split.cycle[:, 0]
        columns = steps[0], steps[1] - steps[0], steps[2] - steps[1], steps[2]
        frame = pd.DataFrame(dict(zip(PARTS, columns, strict=True))).iloc[rows]
        if frame.notna().all(axis=1).any():
            parts[label] = frame
        else:
            cautions.append(f"{label} is left out: it has no gap from both vintages at any date.")
    if not parts:
        raise DataError(f"{' '.join(cautions)} Choose other dates, or another filter such as hp")
    n_new = int(current.frame.iloc[stop:, 0].count())
    return Change(final, parts, n_new, dates[0] is not None, cautions)


def _compared_rows(
    current: Dataset, then: pd.Series, stop: int, since: str | None, until: str | None
) -> slice:
    index = current.frame.index
    first = int((then.notna() & current.frame.iloc[:, 0].notna()).to_numpy().argmax())
    shared = f"{date_label(index, first)} to {date_label(index, stop - 1)}"
    reading = index, current.frequency, current.date_order
    if since is not None:
        first = max(first, rows_covered(*reading, since, "since")[0])
    if until is not None:
        stop = min(stop, rows_covered(*reading, until, "until")[1])
    if first >= stop:
        key = "since" if until is None else "until"
        raise SettingError(key, f"leaves no date to compare; both vintages cover {shared}")
    return slice(first, stop)


def _as_far_as(indicator: IndicatorSet, previous: Previous, index: pd.Index) -> IndicatorSet:
    """Return today's indicators on these dates, each cut off where its previous vintage ended."""
    assert previous.indicator is not None
    placed, stop = {}, len(index)
    pairs = zip(indicator.placed, indicator.each(), previous.indicator.each(), strict=True)
    for name, now, then in pairs:
        ended = previous.dataset.frame.index[last_rows(then.values[:, None])[0]]
        values = np.where(index <= ended, now.values[:stop], np.nan)
        placed[name] = Indicator(values, now.rows[now.rows < stop], now.complete_at, now.seasons)
    return IndicatorSet(placed)


def _doubts(current: Dataset, then: pd.Series) -> Iterator[str]:
    now = current.frame.iloc[:, 0]
    alike = correlation(now.diff().to_numpy(), then.diff().to_numpy())
    if alike < _ALIKE:
        yield (
            f"The previous vintage may be another series: its growth has a correlation of only "
            f"{alike:.2f} with that of {brief(now.name)}. Check previous= and column=."
        )
    elif not current.is_logged() and (now > 0).all():
        factor = (now / then).median()
        if not 1 / _REBASED < factor < _REBASED:
            yield (
                f"The current vintage is {factor:.3g} times the previous one. A new base year or "
                "unit counts as revised data, unless you set transform=log."
            )
