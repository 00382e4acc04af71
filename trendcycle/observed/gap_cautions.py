"""Cautions about the latest gap of `uc_bayes`: fits that disagree, and long booms and slumps."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trendcycle.core.messages import brief, listing
from trendcycle.core.types import Array, Decomposition
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.filters.basel import BaselGap
from trendcycle.filters.hp import hp_split
from trendcycle.filters.uc_bayes import ALONE, indicator_paths
from trendcycle.observed.band import Band
from trendcycle.observed.gap_units import gap_text
from trendcycle.observed.symptoms import Flags, last_rows

# No rule finds every such case, so this goes with every answer.
LONG_SWINGS = (
    "uc_bayes takes most of a boom or slump for trend if it lasts much longer than a business "
    "cycle, and its band does not allow for that."
)
# It is fixed, so that the cautions do not depend on the level at which bands are shown.
_DISAGREEMENT = Band(90.0)
# In standard errors of the gap. On simulations of the model itself, under 1% pass three.
_FAR_FROM_A_STIFF_TREND = 4.0


@dataclass(frozen=True)
class GapModel:
    """The result of `uc_bayes` on some series, with the data that it was given."""

    dataset: Dataset
    excluded: Flags
    indicator_names: list[str]
    split: Decomposition
    per_year: float

    @cached_property
    def _fitted(self) -> Array:
        return np.where(self.excluded[:, None], np.nan, self.dataset.frame.to_numpy())

    @cached_property
    def latest_rows(self) -> dict[int, int]:
        """Return the last row that was fitted, by each column that did not fail."""
        rows = enumerate(last_rows(self._fitted).tolist())
        return {j: row for j, row in rows if j not in self.split.failures}

    def cautions(self, must_stay: bool) -> Iterator[str]:
        """Yield the cautions. With `must_stay`, their advice keeps uc_bayes among the filters."""
        yield from self._disagreements()
        yield from self._long_swings(must_stay)

    def _text(self, gap: float, j: int) -> str:
        return gap_text(gap, self.split.cycle[:, j], self.dataset.is_logged(j))

    def _place(self, j: int) -> str:
        frame = self.dataset.frame
        return f"{brief(frame.columns[j])} in {date_label(frame.index, self.latest_rows[j])}"

    def _others(self, columns: list[int]) -> str:
        names = list(self.dataset.frame.columns[columns[1:]])
        return f" The same goes for {listing(names, 12)}." if names else ""

    def _disagreements(self) -> Iterator[str]:
        """Yield a caution if the pooled fits lie further apart than the band reaches."""
        paths = self.split.paths
        if ALONE not in paths:
            return
        fits = {"from the series alone": paths[ALONE]}
        for name, own in indicator_paths(self.indicator_names).items():
            fits[f"with {brief(name)}"] = paths[own.cycle]
        found = {}
        for j, row in self.latest_rows.items():
            gaps = {words: x[row, j] for words, x in fits.items() if np.isfinite(x[row, j])}
            if np.ptp(list(gaps.values())) > _DISAGREEMENT.reach * paths["cycle_se"][row, j]:
                found[j] = gaps
        if found:
            j, gaps = next(iter(found.items()))
            each = ", ".join(f"{self._text(gap, j)} {words}" for words, gap in gaps.items())
            yield (
                f"The fits disagree about the gap of {self._place(j)}: {each}. The answer is their "
                "average, and its band is widened to match. Any of them may be the wrong one: the "
                "series alone takes a long boom or slump for trend, and an indicator's fit may "
                "take a shift in its natural level for the cycle. Report them all."
                f"{self._others(list(found))}"
            )

    def _long_swings(self, must_stay: bool) -> Iterator[str]:
        """Yield a caution if the latest trend is far from that of HP with Basel's λ."""
        lamb = BaselGap.frequency_defaults(self.per_year)["lamb"]
        stiff_gaps = {}
        for j, row in self.latest_rows.items():
            y = self._fitted[: row + 1, j]
            stiff = hp_split(y[np.isnan(y).argmin() :, None].copy(), lamb).cycle[-1, 0]
            distance = abs(stiff - self.split.cycle[row, j])
            if distance > _FAR_FROM_A_STIFF_TREND * self.split.paths["cycle_se"][row, j]:
                stiff_gaps[j] = stiff
        if not stiff_gaps:
            return
        j, stiff = next(iter(stiff_gaps.items()))
        gap = self.split.cycle[self.latest_rows[j], j]
        choice = "'filters=[uc_bayes,{}]'" if must_stay else "filters={}"
        which = "another series" if self.indicator_names else "a series"
        remedies = [
            f"indicator= with {which} such as unemployment",
            f"{choice.format('hp')} filters.hp.lamb={lamb:.10g} for that trend",
        ]
        if not self.dataset.is_logged(j):
            remedies.append(f"{choice.format('basel')} for a ratio of credit to GDP")
        yield (
            f"A long {'boom' if stiff > gap else 'slump'} may have gone into the trend. The gap of "
            f"{self._place(j)} is {self._text(gap, j)}, but against a much stiffer trend it is "
            f"{self._text(stiff, j)}. A lasting change in growth would look the same. "
            f"Try {', or '.join(remedies)}.{self._others(list(stiff_gaps))}"
        )
