"""What `trendcycle.decompose` returns."""

import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.types import Array, Decomposition
from trendcycle.observed.batches import BREAK_DATE, is_position
from trendcycle.observed.chart import View, decomposition_chart
from trendcycle.observed.exhibits import decomposition_tables, latest_gaps
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.latest import latest_frame
from trendcycle.observed.outlook import Outlook, as_given

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trendcycle.report.chart import AxesLike


class Decomposed:
    """Series split into trend and cycle, on the index and under the names that they came with.

    Data from polars or xarray come back as pandas objects on their dates.

    Attributes
    ----------
    observed : Series or DataFrame
        The series as they were filtered: after any transform, sample, resampling and removal of a
        seasonal pattern. A Series for one series, and a DataFrame for a table.
    trend, cycle : Series or DataFrame
        As `observed`. After a list or mapping of filters they take the filter first, as in
        `cycle["hp"]`. With `transform="log"`, the cycle is in percent of the trend.
    frame : DataFrame
        The same in long form: date, series, filter, observed, trend, cycle, then any paths that a
        filter adds, such as cycle_se, or an indicator's natural level.
    forecast : DataFrame
        With `forecast=`: date, series, filter, trend, and for a model trend_se and the band's
        low and high, all in the units of `trend`.
    latest : DataFrame
        series, filter, date, cycle, low and high: each last gap, with any band.
    level : float
        The probability of every band, in percent.
    estimates : DataFrame
        series, filter, and a column for each number that a filter estimates.
    settings : dict
        By filter, every setting as it was used.
    cautions : list of str
        What could make these cycles misleading, each with its remedy.
    failures : DataFrame
        series, filter, status and reason, for each series that failed, warned or was left out.
    """

    def __init__(
        self, filtered: Filtered, outlook: Outlook, source: object, one_filter: bool
    ) -> None:
        self._filtered, self._dataset, self._one_filter = filtered, filtered.dataset, one_filter
        self._outlook = outlook
        origin, names = self._dataset.origin, self._dataset.frame.columns
        self._names = names if origin is None else origin.columns
        self._one_series = len(names) == 1 and len(getattr(source, "shape", ())) < 2
        is_unnamed = isinstance(source, pd.Series) and source.name is None
        self._name = None if is_unnamed else self._names[0]

    @cached_property
    def observed(self) -> Any:
        """The series as they were filtered: after any transform, sample and resampling."""
        return self._labelled(self._dataset.frame.to_numpy())

    @cached_property
    def trend(self) -> Any:
        return self._by_filter(lambda split: split.trend)

    @cached_property
    def cycle(self) -> Any:
        return self._by_filter(lambda split: split.cycle)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """date, series, filter, observed, trend, cycle, then any paths such as cycle_se."""
        data, origin, splits = self._dataset.frame, self._dataset.origin, self._filtered.splits
        rows = np.arange(len(data)) if origin is None else origin.positions
        keeps_index = origin is not None and origin.index.nlevels == 1
        dates = origin.index if origin and keeps_index else data.index[rows]

        def stacked(parts: list[Array | None]) -> Array:
            out = np.full((data.shape[1], len(parts), len(rows)), np.nan)
            for i, part in enumerate(parts):
                if part is not None:
                    out[:, i] = part[rows].T
            return out.ravel()

        which = np.indices((data.shape[1], len(splits), len(rows))).reshape(3, -1)
        columns = {
            "date": dates.take(which[2]),
            "series": self._names.to_flat_index().take(which[0]),
            "filter": pd.Index(list(splits)).take(which[1]),
            "observed": stacked([data.to_numpy()] * len(splits)),
            "trend": stacked([split.trend for split in splits.values()]),
            "cycle": stacked([split.cycle for split in splits.values()]),
        }
        for name in dict.fromkeys(name for split in splits.values() for name in split.paths):
            columns[name] = stacked([split.paths.get(name) for split in splits.values()])
        return pd.DataFrame(columns, copy=False)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """series, filter, and a column for each number that a filter estimates."""
        index, frames = self._dataset.frame.index, []
        for label, split in self._filtered.splits.items():
            values: dict[str, Any] = dict(split.estimates)
            if BREAK_DATE in values and is_position(BREAK_DATE, self._filtered.filters[label]):
                values[BREAK_DATE] = [
                    index[int(i) - 1] if i > 0 else None for i in values[BREAK_DATE]
                ]
            if values:
                names = {"series": self._names.to_flat_index(), "filter": label}
                frames.append(pd.DataFrame(names | values))
        if not frames:
            return pd.DataFrame(columns=["series", "filter"])
        return pd.concat(frames, ignore_index=True)

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        """By filter, every setting as it was used."""
        return self._filtered.settings

    @property
    def failures(self) -> pd.DataFrame:
        """series, filter, status and reason, for each fit that failed or warned."""
        columns = ["series", "filter", "status", "reason"]
        return pd.DataFrame(self._filtered.troubles(), columns=columns)

    @property
    def cautions(self) -> list[str]:
        """What could make these cycles misleading, each with its remedy."""
        return list(self._filtered.cautions)

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """date, series, filter, trend, trend_se, low and high; no rows without `forecast=`."""
        outlook, frames = self._outlook, []
        dates = as_given(self._dataset, outlook.index)
        for label, trend in outlook.trends.items():
            series, rows = np.nonzero(~np.isnan(trend.T))
            mean, error = trend[rows, series], outlook.errors[label][rows, series]
            columns = {
                "date": dates.take(rows),
                "series": self._names.to_flat_index().take(series),
                "filter": label,
                "trend": mean,
                "trend_se": error,
                "low": mean - self._filtered.band.reach * error,
                "high": mean + self._filtered.band.reach * error,
            }
            frames.append(pd.DataFrame(columns))
        if not frames:
            names = ["date", "series", "filter", "trend", "trend_se", "low", "high"]
            return pd.DataFrame(columns=names)
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def latest(self) -> pd.DataFrame:
        """series, filter, date, cycle, low and high: each last gap, with any band."""
        found = latest_frame(self._filtered)
        keys = {
            "series": self._names.to_flat_index().take(found["column"]),
            "filter": found["filter"],
            "date": as_given(self._dataset, self._dataset.frame.index).take(found["row"]),
        }
        return pd.DataFrame(keys).join(found[["cycle", "low", "high"]])

    @property
    def level(self) -> float:
        """The probability of every band, in percent."""
        return self._filtered.band.percent

    def by_row(self) -> pd.DataFrame:
        """Return a long panel's results on its own rows, index and keys, to join or merge back.

        The columns are `trend`, `cycle` and any paths, after the names of the variable and the
        filter where there are several, as in `gdp_hp_cycle`.
        """
        if self._dataset.panel is None:
            raise SettingError("by_row", "needs a long panel, read with group= and not resampled")
        splits = self._filtered.splits
        results: dict[str, Array] = {}
        for label, split in splits.items():
            parts = {"trend": split.trend, "cycle": split.cycle, **split.paths}
            results |= {f"{label}_{k}" if len(splits) > 1 else k: x for k, x in parts.items()}
        return self._dataset.panel.beside(results)

    def plot(
        self,
        recessions: bool = False,
        *,
        ax: "AxesLike | None" = None,
        title: str | None = None,
        gap_only: bool = False,
        start: object = None,
        end: object = None,
    ) -> "Figure":
        """Draw the series with their trends in the data's units, and the gaps with their bands.

        Parameters
        ----------
        recessions : bool
            Shade those of the US.
        ax : Axes or a sequence of them, optional
            Where to draw. One for each series gets its gap; two get its level and its gap, for
            the first six series.
        title : str, optional
        gap_only : bool
            Leave out the levels.
        start, end : date, optional
            The dates to show, such as "2005Q1". Nothing is estimated again.

        Returns
        -------
        matplotlib.figure.Figure
        """
        first, last = (
            None if x is None else str(x).removesuffix(" 00:00:00") for x in (start, end)
        )
        view = View(recessions, title, gap_only, first, last)
        return decomposition_chart(self._filtered, self._outlook, view).figure(ax)

    def __repr__(self) -> str:
        filtered = self._filtered
        lines = [*latest_gaps(filtered), *filtered.notes()[1:]]
        return short_text(f"Decomposed. {self._dataset.description}.", lines)

    def _repr_html_(self) -> str:
        from trendcycle.report.formats.html import Block, to_fragment

        filtered = self._filtered
        first, *others = decomposition_tables(filtered, self._outlook)
        folded = [replace(table, detail=table.name == "estimates") for table in others]
        method = " ".join([f"{self._dataset.description}.", *filtered.method_notes()])
        blocks: list[Block] = [*latest_gaps(filtered), first, *folded, method]
        return to_fragment("Decomposed", blocks, [*filtered.trouble_notes(), *filtered.cautions])

    def _labelled(self, values: Array) -> Any:
        data = self._dataset.frame
        frame = self._dataset.restore(pd.DataFrame(values, data.index, data.columns, copy=True))
        return frame.iloc[:, 0].rename(self._name) if self._one_series else frame

    def _by_filter(self, part: Callable[[Decomposition], Array]) -> Any:
        parts = {label: self._labelled(part(s)) for label, s in self._filtered.splits.items()}
        if self._one_filter:
            return next(iter(parts.values()))
        return pd.concat(parts, axis="columns", names=["filter"])


def short_text(heading: str, lines: list[str]) -> str:
    """A result's `repr`, within 80 columns."""
    indents = [""] + ["  "] * len(lines)
    return "\n".join(
        textwrap.fill(
            line, 80, initial_indent=indent, subsequent_indent="    ", break_on_hyphens=False
        )
        for line, indent in zip([heading, *lines], indents, strict=True)
    )
