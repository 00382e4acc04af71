"""What was known of a series at each date: its published vintages, or itself cut short."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, listing, setting
from trendcycle.data.dataset import Dataset
from trendcycle.metrics.cycle_moments import correlation
from trendcycle.observed.symptoms import last_rows

# Neighbouring vintages mostly repeat each other; the growth of different series seldom does so.
_ALIKE = 0.95
_FEWEST_ENDS = 3


class Release(NamedTuple):
    """A column up to `rows.stop`. It is the first to hold the `rows`."""

    column: int
    rows: slice


@dataclass(frozen=True)
class Vintages:
    """Oldest first, so the last column is the final one. A single column is cut short."""

    dataset: Dataset

    @property
    def are_published(self) -> bool:
        return self.dataset.frame.shape[1] > 1

    @property
    def final(self) -> Dataset:
        origin = self.dataset.origin
        if origin is not None:
            origin = replace(origin, columns=origin.columns[-1:])
        return replace(self.dataset, frame=self.dataset.frame.iloc[:, -1:], origin=origin)

    @property
    def span(self) -> range:
        """The rows that can have a first estimate."""
        y = self.dataset.frame.to_numpy()
        first = last_rows(y)[0] if self.are_published else np.isnan(y).argmin()
        return range(first, last_rows(y)[-1] + 1)

    def releases(self, since: int) -> Iterator[Release]:
        y = self.dataset.frame.to_numpy()
        if not self.are_published:
            rows = np.flatnonzero(~np.isnan(y[:, 0])).tolist()
            yield from (Release(0, slice(row, row + 1)) for row in rows if row >= since)
            return
        start = max(since, self.span.start)
        for column, last in enumerate(last_rows(y).tolist()):
            if last >= start:
                yield Release(column, slice(start, last + 1))
                start = last + 1


def find_vintages(dataset: Dataset, declared: bool, is_cut: bool) -> Vintages:
    """With `is_cut`, `end=` has set a date, and the first vintage that reaches it is the final."""
    frame = dataset.frame
    if frame.shape[1] == 1 and declared:
        raise SettingError("vintages", "needs a column for each vintage, and there is only one")
    if frame.shape[1] == 1:
        return Vintages(dataset)
    ends = last_rows(frame.to_numpy())
    in_time = np.arange(len(ends))[:: -1 if ends[0] > ends[-1] else 1]
    order = in_time[np.argsort(ends[in_time], kind="stable")]
    if is_cut:
        order = order[: ends[order].argmax() + 1]
    ordered = frame.iloc[:, order]
    if not (declared or _look_like_vintages(ordered)):
        raise SettingError(
            "column",
            f"takes one series here, as in {setting('column', frame.columns[0])}; if "
            f"{listing(list(frame.columns), 2)} are vintages of one series, add vintages=true",
        )
    if 0 < len(dataset.logged) < frame.shape[1]:
        raise SettingError("transform", "must be the same for every vintage; give log or none")
    if ends.min() == ends.max():
        problem = f"{brief(frame.columns[0])} and the others all end at the same date"
        raise SettingError("vintages", f"{problem}; choose one with column= to cut it short")
    return Vintages(replace(dataset, frame=ordered))


def _look_like_vintages(ordered: pd.DataFrame) -> bool:
    y = ordered.to_numpy()
    if len(set(last_rows(y).tolist())) < _FEWEST_ENDS:
        return False
    growth = np.diff(y, axis=0).T
    alike = [correlation(older, newer) for older, newer in pairwise(growth)]
    return bool(np.median(np.nan_to_num(alike)) > _ALIKE)
