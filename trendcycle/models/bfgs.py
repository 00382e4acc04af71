"""BFGS with central differences, driven by its caller so that it is compiled once for all models.

`minimise` runs many searches in step. One search, in Python or in a kernel, is:

    search = begin(x)
    while advance(search, objective at each column of search.points): pass
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.inline import inline

Indices = NDArray[np.intp]

# For an objective per observation, of parameters of order one.
DIFFERENCE = 1e-5
GRADIENT_TOLERANCE = 5e-7
# Where rounding stops the line search, a gradient this small still counts as convergence.
STALLED_TOLERANCE = 1e-4
# Short steps keep a search in the basin in which it starts.
LONGEST_STEP = 0.3
MOST_TRIALS = 600

# Bounds the memory of a large batch with many starts.
_SEARCHES_AT_ONCE = 2048

_STATUS_SIZE = 5
VALUE, CONVERGED, _LENGTH, _TRIALS, _FRESH = range(_STATUS_SIZE)


class Search(NamedTuple):
    # (parameter, point): the trial moved up and down in each parameter, then copies of it to
    # fill the last lanes.
    points: Array
    # The best point so far.
    x: Array
    gradient: Array
    direction: Array
    inverse_hessian: Array
    status: Array


class Minima(NamedTuple):
    """Where searches ended, one per row. A search that found nothing has an infinite value."""

    x: Array
    value: Array
    converged: Array

    @property
    def rank(self) -> Array:
        """Lower is better. Of searches that end at one minimum, one that converged is best."""
        return self.value - 1e-8 * self.converged


def minimise(objective: Callable[[Array, Indices], Array], starts: Array) -> Minima:
    """Search from each row of `starts`. No search depends on the others.

    `objective(points, rows)` takes the (search, parameter, point) array of the searches that
    are still running, and their rows in `starts`. It returns (search, point).
    """
    ends = np.empty_like(starts)
    status = np.empty((len(starts), _STATUS_SIZE))
    at_origin = begin(np.zeros(starts.shape[1]))
    for first in range(0, len(starts), _SEARCHES_AT_ONCE):
        group = slice(first, first + _SEARCHES_AT_ONCE)
        count = len(starts[group])
        searches = Search(*(np.repeat(part[None], count, axis=0) for part in at_origin))
        searches.x[:] = starts[group]
        searches.points[:] += starts[group, :, None]
        running = np.arange(count)
        while len(running):
            values = objective(searches.points[running], first + running)
            running = running[: _advance_each(searches, running, values)]
        ends[group], status[group] = searches.x, searches.status
    return Minima(ends, status[:, VALUE], status[:, CONVERGED])


def trials(points: Array) -> Array:
    """The (search, parameter) array of the trials around which `points` lie."""
    # A parameter moves in two neighbouring columns only, so it is at rest in the first or the last.
    return np.concatenate([points[:, :1, -1], points[:, 1:, 0]], axis=1)


@kernel
def _advance_each(searches: Search, running: Indices, values: Array) -> int:
    """Move the searches that go on to the front of `running`, and count them."""
    points, x, gradient, direction, inverse_hessian, status = searches
    count = 0
    for i in range(len(running)):
        k = running[i]
        search = Search(points[k], x[k], gradient[k], direction[k], inverse_hessian[k], status[k])
        if advance(search, values[i]):
            running[count] = k
            count += 1
    return count


@register_jitable
def begin(x: Array) -> Search:
    """Plain Python unless a kernel calls it."""
    size = len(x)
    points = np.zeros((size, max(1, (2 * size + WIDTH - 1) // WIDTH) * WIDTH))
    for i in range(size):
        points[i] = x[i]
        points[i, 2 * i] += DIFFERENCE
        points[i, 2 * i + 1] -= DIFFERENCE
    status = np.zeros(_STATUS_SIZE)
    status[VALUE], status[_FRESH] = np.inf, 1.0
    return Search(points, x.copy(), np.zeros(size), np.zeros(size), np.eye(size), status)


@inline
def advance(search: Search, values: Array) -> bool:
    """Take the objective at `search.points`. Returns whether new points are to be evaluated."""
    points, x, gradient, direction, inverse_hessian, status = search
    size, length = len(x), status[_LENGTH]
    value = slope = reach = 0.0
    # The mean over the points is the value at their centre, to the square of the difference.
    for point in range(len(values)):
        value += values[point] / len(values)
    for i in range(size):
        slope += gradient[i] * direction[i]
        reach = max(reach, abs(length * direction[i]))
    status[_TRIALS] += 1
    backtrack = False
    if np.isfinite(value) and value < status[VALUE] + 1e-4 * length * slope:
        _accept(search, values)
        status[VALUE] = value
    elif status[_TRIALS] == 1:
        return False
    elif reach > 1e-9:
        backtrack = True
    elif status[_FRESH]:
        status[CONVERGED] = _largest(gradient) < STALLED_TOLERANCE
        return False
    else:
        status[_FRESH] = 1.0
        for i in range(size):
            for j in range(size):
                inverse_hessian[i, j] = 1.0 if i == j else 0.0

    if backtrack:
        # The minimum of a parabola through what is known, kept within bounds.
        share = -slope * length / (2 * (value - status[VALUE] - slope * length))
        length *= min(share, 0.5) if share > 0.1 else 0.1
    elif _largest(gradient) < GRADIENT_TOLERANCE:
        status[CONVERGED] = 1.0
        return False
    else:
        for i in range(size):
            total = 0.0
            for j in range(size):
                total -= inverse_hessian[i, j] * gradient[j]
            direction[i] = total
        length = min(1.0, LONGEST_STEP / _largest(direction))
    status[_LENGTH] = length
    for i in range(size):
        for point in range(points.shape[1]):
            points[i, point] = x[i] + length * direction[i]
        points[i, 2 * i] += DIFFERENCE
        points[i, 2 * i + 1] -= DIFFERENCE
    return status[_TRIALS] < MOST_TRIALS


@inline
def _accept(search: Search, values: Array) -> None:
    """Move to the trial, and update the inverse Hessian h."""
    _, x, gradient, direction, h, status = search
    size, length = len(x), status[_LENGTH]
    change, image = np.empty(size), np.empty(size)
    curvature = weight = 0.0
    for i in range(size):
        derivative = (values[2 * i] - values[2 * i + 1]) / (2 * DIFFERENCE)
        change[i], gradient[i] = derivative - gradient[i], derivative
        x[i] += length * direction[i]
        curvature += length * direction[i] * change[i]
    if status[_TRIALS] == 1:
        return
    status[_FRESH] = 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += h[i, j] * change[j]
        image[i] = total
        weight += change[i] * total
    for i in range(size):
        for j in range(size):
            if curvature > 0:
                step_i, step_j = length * direction[i], length * direction[j]
                along = (1 + weight / curvature) * step_i * step_j
                h[i, j] += (along - image[i] * step_j - step_i * image[j]) / curvature
            elif length == 1:
                # The slope grew steeper along a full step, so steps are too short.
                h[i, j] *= 3.0


@register_jitable
def _largest(x: Array) -> float:
    largest = 0.0
    for i in range(len(x)):
        largest = max(largest, abs(x[i]))
    return largest
