"""Putting one indicator on the data's dates: the same for all series, or one for each unit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import brief, listing
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.bounds import dates_of
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.alignment import Indicator, by_date
from trendcycle.observed.indicator_source import KEY, by_row, is_column
from trendcycle.observed.panel_units import serves_other_units
from trendcycle.report.time_axis import is_dated


class Found(NamedTuple):
    """One series of an indicator as it was read."""

    # What the user gave for it.
    entry: object
    dataset: Dataset
    # A remark if it took the data's reading settings.
    how: str

    @property
    def name(self) -> str:
        return str(self.dataset.frame.columns[0])


@dataclass(frozen=True)
class Placed:
    """One indicator on the data's dates, with what there is to say about it."""

    name: str
    values: Indicator | Mapping[str, Indicator]
    # Its dates and how it was read, to follow its name in the description.
    remark: str
    # The last date of the series, if the indicator goes on after it.
    unused_after: str | None
    cautions: list[str]


def only(dataset: Dataset, name: str) -> Dataset:
    """Return the dataset with just this series."""
    units = {name: dataset.units[name]} if name in dataset.units else {}
    return replace(dataset, frame=dataset.frame[[name]], units=units)


def place_shared(found: Found, source: object, dataset: Dataset) -> Placed:
    """Place an indicator that serves every series."""
    name, index, own_index = brief(found.name), dataset.frame.index, found.dataset.frame.index
    placed, aligned = _on_dates(found, source, dataset)
    how = found.how + aligned
    shared = _shared_rows(placed, dataset)
    if not len(shared):
        spans = (f"{date_label(x, 0)} to {date_label(x, -1)}" for x in (own_index, index))
        problem = "runs from {} and has no value in the sample, {}".format(*spans)
        raise SettingError(KEY, f"{name} {problem}{how}; choose another")
    if dataset.frame.shape[1] == 1 and _is_the_series(placed, dataset):
        raise SettingError(KEY, f"{name} is the series itself; choose another")
    if not is_column(found.entry) and (remarks := found.dataset.description.partition("; ")[2]):
        how += f" ({remarks})"
    cautions = []
    if serves_other_units(dataset, found.dataset):
        cautions.append(
            f"The one indicator {name} is used for {listing(list(dataset.frame))}. To give each "
            "country or unit its own, name a column or a table that has a series for each."
        )
    remark = f", {date_label(index, shared[0])} to {date_label(index, shared[-1])}{how}"
    return Placed(found.name, placed, remark, _unused_after(found, placed, dataset), cautions)


def place_by_unit(
    name: str, by_series: Mapping[str, Found], source: object, dataset: Dataset
) -> Placed:
    """Place an indicator that has a series of its own for each unit of a panel."""
    first_series, first = next(iter(by_series.items()))
    if dataset.frame.shape[1] == 1:
        one = place_shared(first, source, dataset)
        remark = one.remark if name == one.name else f" ({brief(one.name)}){one.remark}"
        return replace(one, name=name, remark=remark, cautions=[])
    placed, ends, n_same = {}, set(), 0
    for series, found in by_series.items():
        own = only(dataset, series)
        placed[series], aligned = _on_dates(found, source, own)
        ends.add(_unused_after(found, placed[series], own))
        n_same += _is_the_series(placed[series], own)
    if n_same == len(by_series):
        raise SettingError(KEY, f"{brief(name)} is the series itself; choose another")
    cautions = []
    if lacking := [series for series in dataset.frame.columns if series not in by_series]:
        cautions.append(
            f"There is no {brief(name)} for {listing(lacking)}. If there should be, check that "
            "both sources spell the units alike."
        )
    example = f"{brief(first.name)} for {brief(first_series)}"
    remark = f", each unit's own ({example}){first.how}{aligned}"
    return Placed(name, placed, remark, listing(sorted(filter(None, ends))) or None, cautions)


def _on_dates(found: Found, source: object, dataset: Dataset) -> tuple[Indicator, str]:
    """Return the series on the data's rows, and a remark on how it was put there."""
    index = dataset.frame.index
    if is_dated(found.dataset.frame.index) and is_dated(index):
        return by_date(found.dataset, dataset)
    rows, seasons = np.arange(len(index)), per_year(dataset.frequency or "annual")
    values = by_row(found.entry, found.dataset, source, dataset)
    return Indicator(values, rows, rows, int(seasons)), ""


def _shared_rows(placed: Indicator, dataset: Dataset) -> np.ndarray:
    return np.flatnonzero(~np.isnan(placed.values) & dataset.frame.notna().any(axis=1).to_numpy())


def _is_the_series(placed: Indicator, dataset: Dataset) -> bool:
    shared = _shared_rows(placed, dataset)
    series = dataset.frame.to_numpy()[shared, 0]
    as_read = np.exp(series / 100) if dataset.is_logged() else series
    return len(shared) > 2 and np.allclose(as_read, placed.values[shared], rtol=1e-9, atol=0)


def _unused_after(found: Found, placed: Indicator, dataset: Dataset) -> str | None:
    """Return the last date of the series, if the indicator has values after it."""
    index, own_index = dataset.frame.index, found.dataset.frame.dropna().index
    last = int(np.flatnonzero(dataset.frame.notna().any(axis=1))[-1])
    goes_on = not np.isnan(placed.values[last + 1 :]).all()
    if is_dated(index) and is_dated(own_index) and len(own_index):
        assert dataset.frequency
        assert found.dataset.frequency
        own_start = dates_of(own_index[-1:], found.dataset.frequency).first[0]
        goes_on |= own_start > dates_of(index, dataset.frequency).last[last]
    return date_label(index, last) if goes_on else None
