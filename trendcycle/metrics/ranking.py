"""The one comparison of losses: which is lowest, and which gaps are beyond Monte Carlo error.

The ends of a sample are the hardest dates for every filter. A filter that gives no values there
would gain from it, so only losses that cover the same dates are compared.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from trendcycle.core.types import Array
from trendcycle.metrics.base import Average
from trendcycle.metrics.summary import average, paired_difference

# Three, not two, since a ranking makes many comparisons.
STANDARD_ERRORS = 3.0
# What filters may be ranked by, with its name in tables. MSE stands in where there is no RMSE.
LOSSES = {"rmse_cycle": "RMSE", "mse_cycle": "MSE", "rmse_real_time": "RMSE"}
# These average over the dates on which a filter is defined. Real-time dates are the same for all.
FULL_SAMPLE_LOSSES = ("rmse_cycle", "mse_cycle")
# Two routes to the same filter differ by rounding alone, which is less than this share of a loss.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Loss:
    """One filter's average loss over replications."""

    label: str
    value: float
    mcse: float
    # Equal for two losses only if they cover the same dates.
    dates: Hashable
    kind: Average = "mean"
    n_failed: int = 0
    # Reads the loss in each replication, with NaN for a failure. None if they are not at hand.
    replications: Callable[[], Array | None] = lambda: None
    # An oracle is told the process, so it is a floor and no rival.
    competes: bool = True

    @classmethod
    def of(cls, label: str, values: Array, kind: Average, dates: Hashable) -> Self:
        """Average a filter's loss in each replication."""
        usable = values[np.isfinite(values)]
        value, mcse = average(usable, kind)
        return cls(
            label=label,
            value=value,
            mcse=mcse,
            dates=dates,
            kind=kind,
            n_failed=values.size - usable.size,
            replications=lambda: values,
        )


def difference(first: Loss, second: Loss) -> tuple[float, float]:
    """Return the first loss minus the second, and the standard error of that gap.

    Replication r of both may share its shocks, so the error is that of the paired difference.
    Without the replications, the two are taken to be independent.
    """
    ours, theirs = first.replications(), second.replications()
    if ours is None or theirs is None:
        return first.value - second.value, math.hypot(first.mcse, second.mcse)
    if ours.size == theirs.size:
        return paired_difference(ours, theirs, first.kind)[:2]
    if min(ours.size, theirs.size) < 2:
        return first.value - second.value, math.nan
    # Each replication's pulls on the two averages are netted; those that one lacks pull on one.
    n = max(ours.size, theirs.size)
    pulls = np.zeros(n)
    for sign, loss, values in ((1, first, ours), (-1, second, theirs)):
        if loss.value != 0:
            influence = relative_influence(values, loss.kind)
            pulls[: values.size] += sign * loss.value * influence / values.size
    return first.value - second.value, math.sqrt(float(pulls @ pulls) * n / (n - 1))


def beats(better: Loss, worse: Loss) -> bool:
    """Say whether one loss is below another on the same dates, beyond Monte Carlo error."""
    if better.dates != worse.dates:
        return False
    rounding = _ROUNDING * abs(worse.value)
    if not (better.n_failed or worse.n_failed):
        # No error of a difference is above the sum of the two, so most pairs need nothing read.
        if worse.value - better.value > STANDARD_ERRORS * (better.mcse + worse.mcse) + rounding:
            return True
        if worse.value <= better.value:
            return False
    gap, error = difference(worse, better)
    return gap > STANDARD_ERRORS * error and gap > rounding


Entrant = TypeVar("Entrant", bound=Loss)


@dataclass(frozen=True)
class Contest(Generic[Entrant]):
    """Losses of rival filters, or of one filter at rival settings, on the same series."""

    entrants: Sequence[Entrant]

    @cached_property
    def ranked(self) -> list[Entrant]:
        """Return those that compete and have a value, lowest first.

        Failing in the hardest replications lowers an average. So nobody leads whom another beats
        on the replications that both have.
        """
        usable = (loss for loss in self.entrants if loss.competes and not math.isnan(loss.value))
        order = sorted(usable, key=lambda loss: loss.value)
        unbeaten = (loss for loss in order if not any(beats(rival, loss) for rival in order))
        leader = next(unbeaten, None)
        return sorted(order, key=lambda loss: loss is not leader)

    @property
    def has_common_dates(self) -> bool:
        """Say whether all the rivals were scored on the same dates."""
        return len({loss.dates for loss in self.ranked}) <= 1

    @property
    def best(self) -> Entrant | None:
        """Return the winner; None if there was nobody to beat, or the dates differ."""
        return self.ranked[0] if self.ranked[1:] and self.has_common_dates else None

    @cached_property
    def level(self) -> list[Entrant]:
        """Return the rivals that are within Monte Carlo error of the winner."""
        best = self.best
        return [loss for loss in self.ranked[1:] if best and not beats(best, loss)]


def relative_influence(x: Array, kind: Average) -> Array:
    """Return each replication's pull on the log of the average, or 0 for a failure.

    Any combination of averages, on shared shocks or not, gets its error from the same combination
    of these.
    """
    terms = x if kind == "mean" else x * x
    pull = np.nan_to_num(terms / np.nanmean(terms) - 1) / np.isfinite(x).mean()
    return pull if kind == "mean" else pull / 2
