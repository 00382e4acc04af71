"""The checks that one series must pass before a gap is recommended for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.frequency import per_year
from trendcycle.core.loadings import LONGEST_DENSE
from trendcycle.core.messages import brief, listing
from trendcycle.core.types import Array, Indicators, change_each
from trendcycle.data.dataset import Dataset
from trendcycle.observed import symptoms
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.cautions import SeasonalChoice, of_one_series, prepare
from trendcycle.observed.exclusion import excluded_rows
from trendcycle.observed.symptoms import Flags

Seasonal = Literal["refuse", "remove", "ignore"]

FEWEST_OBSERVATIONS = 30
FEWEST_YEARS = 10
COMFORTABLE_YEARS = 25


@dataclass(frozen=True)
class Screened:
    """One series, on its own span, that is long enough to tell its trend from its cycle."""

    name: str
    index: pd.Index
    frequency: str
    is_logged: bool
    y: Array
    # With NaN at the excluded dates.
    for_fits: Array
    cautions: list[str]
    excluded: Flags
    # Each has one column.
    indicator: Indicators | None
    indicator_names: list[str]

    @property
    def indicators(self) -> dict[str, Array]:
        """Return each indicator's values by its name."""
        return of_one_series(self.indicator, self.indicator_names)


def screen(
    dataset: Dataset,
    exclude: Sequence[str],
    seasonal: Seasonal,
    indicator: IndicatorSet | None = None,
    *,
    outliers: bool = True,
    is_ratio: bool = False,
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
    prepared = prepare(
        dataset, exclude, choice, indicator, outliers=outliers, needs_last=True, is_ratio=is_ratio
    )
    y = prepared.frame.iloc[rows, 0].to_numpy(copy=True)
    cautions += [*prepared.notes, *prepared.cautions]
    for_fits = np.where(excluded, np.nan, y)
    beside = change_each(prepared.indicator, lambda values: values[rows])
    index, names = frame.index[rows], prepared.indicator_names
    is_logged = dataset.is_logged()
    return Screened(
        name, index, frequency, is_logged, y, for_fits, cautions, excluded, beside, names
    )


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
