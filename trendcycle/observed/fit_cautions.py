"""Cautions about a fitted model, whose search can converge on a cycle that nobody would sign."""

from collections.abc import Iterator, Mapping

import numpy as np

from trendcycle.core.frequency import per_year
from trendcycle.core.messages import listing
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.lags import largest_root
from trendcycle.metrics.cycle_moments import sd
from trendcycle.observed import symptoms
from trendcycle.observed.cautions import Prepared

# The share of a fitted cycle's amplitude that is left after a year; 0.98 a quarter.
_UNDAMPED = 0.98**4
# A fitted cycle's standard deviation over that of the series' growth.
_NIL = 0.25


def fit_cautions(
    prepared: Prepared, splits: Mapping[str, Decomposition], frequency: str | None
) -> Iterator[str]:
    """A likelihood can be at its maximum with a cycle that is a sine wave, or next to nothing."""
    frame, kept = prepared.frame, ~prepared.excluded
    periods = per_year(frequency) if frequency else 4.0
    for label, split in splits.items():
        if "converged" not in split.estimates:
            continue
        usual = symptoms.growth_sd(np.where(kept[:, None], frame.to_numpy(), np.nan))
        sizes = np.array([sd(cycle) for cycle in split.cycle[kept].T])
        problems = {
            "nearly undamped, so it is a fixed wave or a second trend and may miss recessions": (
                _damping(split) ** periods > _UNDAMPED
            ),
            "nearly nil, so the trend takes almost every movement": sizes < _NIL * usual,
        }
        for problem, found in problems.items():
            if found.any():
                names = listing(list(frame.columns[found]))
                yield (
                    f"The cycle that {label} fits to {names} is {problem}. "
                    "Use exclude= on any outliers, or filters=uc_bayes, whose priors resist this."
                )


def _damping(split: Decomposition) -> Array:
    """The modulus of the cycle's largest root; 0 if it has none or the fit failed."""
    estimates = split.estimates
    if "damping" in estimates:
        return np.nan_to_num(estimates["damping"])
    ar = [values for name, values in estimates.items() if name.removeprefix("ar").isdigit()]
    # An MA root may cancel an AR one.
    if not ar or "ma1" in estimates:
        return np.zeros(split.cycle.shape[1])
    return np.array([largest_root(column.tolist()) for column in np.nan_to_num(ar).T])
