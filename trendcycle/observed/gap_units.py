"""Levels and gaps in the units that a reader expects: levels as they came, gaps in percent."""

import math

import numpy as np

from trendcycle.core.types import Array
from trendcycle.metrics.cycle_moments import sd

_LARGEST_IN_FULL = 1e12


def in_data_units(values: Array, logged: bool | np.ndarray) -> Array:
    """Undo 100 × ln where it was taken. `logged` may have a flag for each column."""
    with np.errstate(over="ignore"):
        return np.where(logged, np.exp(values / 100), values)


def gap_units(logged: bool) -> str:
    return "Percent of trend" if logged else "Deviation from trend, in the data's units"


def decimals(cycle: Array, digits: int) -> int:
    """The decimals that show about this many digits of a typical cycle."""
    spread = sd(cycle)
    if not 1e-9 < spread < 1e300:
        return digits - 1
    return max(digits - 1 - math.floor(math.log10(spread * 3)), 0)


def gap_text(value: float, cycle: Array, logged: bool, sign: str = "+") -> str:
    if abs(value) >= _LARGEST_IN_FULL:
        return f"{value:{sign}.3g}"
    if logged:
        return f"{value:{sign}z.{max(decimals(cycle, 2), 1)}f}%"
    return f"{value:{sign}z,.{decimals(cycle, 3)}f}"
