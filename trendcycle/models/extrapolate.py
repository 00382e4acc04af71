"""A trend with a level and a slope, carried beyond the sample from its state at one end."""

import numpy as np

from trendcycle.core.types import Array


def extrapolated_variance(
    steps: Array, covariance: Array, level_shock: float, slope_shock: float, *, at_once: bool
) -> Array:
    """Return the level's variance `steps` dates away; steps back in time are negative.

    `covariance` is of the level and slope at the end, and the shocks are variances. With `at_once`,
    the slope's shock on a step already moves the level on that step.
    """
    distance = np.abs(steps)
    reach = distance if at_once else distance - 1
    from_state = covariance[0, 0] + 2 * steps * covariance[0, 1] + steps**2 * covariance[1, 1]
    sum_of_squares = reach * (reach + 1) * (2 * reach + 1) / 6
    return from_state + distance * level_shock + sum_of_squares * slope_shock
