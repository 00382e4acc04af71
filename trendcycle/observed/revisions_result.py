"""What `trendcycle.revisions` returns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from trendcycle.core.types import Array
from trendcycle.observed.change import PARTS, Change
from trendcycle.observed.change_exhibits import change_chart, change_findings, change_table
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.result import short_text
from trendcycle.observed.revisions import History
from trendcycle.observed.revisions_exhibits import findings, revisions_chart, revisions_table
from trendcycle.report.formats.terminal import to_text
from trendcycle.report.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trendcycle.report.chart import AxesLike


class Revisions:
    """The first estimate of the cycle at each date, beside the final one.

    Attributes
    ----------
    summary : DataFrame
        A row for each filter. Over the `n_obs` dates from `since` to `until`: the `correlation` of
        first and final, `noise_to_signal` (the root mean square revision over the final's standard
        deviation), `same_sign` (a share), `mean_revision` and `rms_revision`. Then the `latest`
        gap, and `latest_low` and `latest_high`: that plus the range that holds the central
        `level` percent of revisions.
    level : float
        That percentage.
    change : DataFrame
        With `previous=`, at each date of that vintage: its gap `previous`, the effects of
        `revised_data` and of `new_data`, and their sum, the gap `current`. After a list or mapping
        of filters it takes the filter first, as in `change["hp"]`.
    first, final : Series or DataFrame
        On the data's dates: a Series for one filter, and a column each after a list or mapping.
        `first` is NaN before `since`.
    frame : DataFrame
        The same in long form, from `since` on: date, filter, first, final and revision, which is
        final less first.
    settings : dict
        By filter, every setting as it was used.
    cautions : list of str
        What could make the cycles misleading, and any trouble that a filter had.
    """

    def __init__(
        self,
        final: Filtered,
        history: History | Callable[[], History],
        change: Change | None,
        one_filter: bool,
    ) -> None:
        self._final = final
        self._source = history
        self._change = change
        self._one_filter = one_filter

    @cached_property
    def _history(self) -> History:
        """With `previous=`, the first estimates are made only if they are asked for."""
        return self._source if isinstance(self._source, History) else self._source()

    @property
    def _finals(self) -> dict[str, Array]:
        labels = self._change.parts if self._change else self._history.first
        return {label: self._final.splits[label].cycle[:, 0] for label in labels}

    @cached_property
    def change(self) -> pd.DataFrame:
        """By date: previous + revised_data + new_data = current. No rows without `previous=`."""
        if self._change is None:
            return pd.DataFrame(columns=list(PARTS), dtype=float)
        dataset, parts = self._final.dataset, self._change.parts
        frame = pd.concat(parts, axis="columns", names=["filter"])
        rows = frame.index.to_numpy()
        if dataset.origin is None:
            frame.index = dataset.frame.index[rows]
        else:
            kept = np.isin(dataset.origin.positions, rows)
            frame = frame.loc[dataset.origin.positions[kept]].set_axis(dataset.origin.index[kept])
        return frame.droplevel("filter", axis="columns") if self._one_filter else frame

    @property
    def level(self) -> float:
        """The percentage of past revisions between `latest_low` and `latest_high`."""
        return self._final.band.percent

    @cached_property
    def summary(self) -> pd.DataFrame:
        """By filter: how well first estimates foretold final ones, and the latest gap's range."""
        return self._history.summary.copy()

    @cached_property
    def first(self) -> Any:
        """The estimate for each date when it was the latest."""
        return self._labelled(self._history.first)

    @cached_property
    def final(self) -> Any:
        """The estimate for each date from all the data."""
        return self._labelled(self._finals)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """date, filter, first, final and revision."""
        history, frames = self._history, []
        rows = slice(history.window.start, history.vintages.span.stop)
        for label in history.first:
            first, final = history.first[label][rows], self._final.splits[label].cycle[:, 0]
            columns = {"date": history.final.dataset.frame.index[rows], "filter": label}
            columns |= {"first": first, "final": final[rows], "revision": final[rows] - first}
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        """By filter, every setting as it was used."""
        return self._final.settings

    @property
    def cautions(self) -> list[str]:
        """What could make the cycles misleading, and any trouble that a filter had."""
        own = self._change.cautions if self._change else self._history.troubles
        return [*self._final.trouble_notes(), *self._final.cautions, *own]

    def plot(self, recessions: bool = False, *, ax: "AxesLike | None" = None) -> "Figure":
        """Draw each filter's first and final estimates, and the likely range of the latest.

        With `previous=`, draw both vintages' gaps and the parts of their difference.

        Parameters
        ----------
        recessions : bool
            Shade those of the US.
        ax : Axes or a sequence of them, optional
            Where to draw: one for all filters, or one each. With `previous=`, one for each filter
            gets the parts, and two get the gaps and the parts.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if self._change:
            return change_chart(self._change, recessions).figure(ax)
        return revisions_chart(self._history, recessions).figure(ax)

    def _answer(self) -> tuple[list[str], Table]:
        if self._change:
            return change_findings(self._change), change_table(self._change)
        return findings(self._history), revisions_table(self._history)

    def __repr__(self) -> str:
        sentences, table = self._answer()
        lines = [*sentences, *(f"Caution: {note}" for note in self.cautions)]
        words = short_text(f"Revisions. {self._final.dataset.description}.", lines)
        return f"{words}\n\n{to_text([replace(table, notes=[])]).strip()}"

    def _repr_html_(self) -> str:
        from trendcycle.report.formats.html import Block, to_fragment

        sentences, table = self._answer()
        method = " ".join([f"{self._final.dataset.description}.", *self._final.method_notes()])
        blocks: list[Block] = [*sentences, table, method]
        return to_fragment("Revisions", blocks, self.cautions)

    def _labelled(self, cycles: Mapping[str, Array]) -> Any:
        dataset = self._final.dataset
        frame = dataset.restore(pd.DataFrame(dict(cycles), dataset.frame.index))
        frame.columns = pd.Index(list(cycles), name="filter")
        return frame.iloc[:, 0] if self._one_filter else frame
