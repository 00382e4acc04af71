"""Notices a user's filter that returns its trend where its cycle belongs."""

import numpy as np

from trendcycle.core.types import Array

_FEWEST_DATES = 8


def looks_swapped(trend: Array, cycle: Array) -> bool:
    """Whether one series' "cycle" is both far larger and smoother than its "trend".

    Neither alone is a fault: noise is larger than its trend, and a band-pass cycle is smooth.
    """
    defined = np.isfinite(trend) & np.isfinite(cycle)
    trend, cycle = trend[defined], cycle[defined]
    if trend.size < _FEWEST_DATES:
        return False
    is_larger = np.abs(cycle).mean() > 2 * np.abs(trend).mean()
    # Roughness is sd(Δx) / sd(x); multiplied out, so that a flat series divides nothing by zero.
    is_smoother = np.diff(cycle).std() * trend.std() < np.diff(trend).std() * cycle.std()
    return bool(is_larger and is_smoother)


def swapped_caution(label: str) -> str:
    return (
        f"{label} seems to return the trend as the cycle. A filter that returns one array must "
        "return the cycle; if yours is the trend, return {'trend': ...}."
    )
