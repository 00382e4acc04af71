"""The dates that `exclude` names, from its entries to rows and back."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import rows_covered
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.symptoms import Flags

_LONGEST_LISTED_RUN = 4


def excluded_rows(dataset: Dataset, exclude: Sequence[str]) -> Flags:
    """Each entry is a date, a longer period such as a year, or `first:last`."""
    index = dataset.frame.index
    excluded = np.zeros(len(index), dtype=bool)
    for text in exclude:
        ends = [
            rows_covered(index, dataset.frequency, dataset.date_order, end.strip(), "exclude")
            for end in _range_ends(text)
        ]
        start, stop = ends[0][0], ends[-1][1]
        if start >= stop:
            sample = f"{date_label(index, 0)} to {date_label(index, -1)}"
            raise SettingError("exclude", f"{brief(text)} is not in the sample, {sample}")
        excluded[start:stop] = True
    return excluded


def _range_ends(text: str) -> list[str]:
    """A colon also stands within one date, as in 2020:Q2 and 2020:2."""
    ends = text.split(":")
    is_range = len(ends) == 2 and not len(ends[1]) < len(ends[0]) == 4
    return ends if is_range else [text]


def date_ranges(index: pd.Index, chosen: Flags) -> list[str]:
    """The entries of `exclude` for these rows."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    entries = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start > _LONGEST_LISTED_RUN:
            entries.append(f"{date_label(index, start)}:{date_label(index, stop - 1)}")
        else:
            entries += [date_label(index, row) for row in range(start, stop)]
    return entries


def exclude_setting(index: pd.Index, chosen: Flags) -> str:
    """Return the setting that excludes these rows, quoted for a shell."""
    return f"'exclude=[{','.join(date_ranges(index, chosen))}]'"
