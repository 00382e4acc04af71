"""A linear process as matrices: series = mean + loadings × independent unit shocks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trendcycle.core.process import LinearProcess, Process
from trendcycle.core.types import Array, Target

# Memory grows with the square of the length and time with its cube.
LONGEST_DENSE = 1500
# Shocks this large drown the mean, so that subtracting it costs no digits. A power of two is exact.
LARGE_SHOCK = 2.0**60
# Few enough to stay in the cache.
SHOCKS_AT_ONCE = 128


@dataclass(frozen=True)
class Affine:
    """x = mean + loadings e, with a row for each date and a column for each shock."""

    mean: Array
    loadings: Array


@dataclass(frozen=True)
class ShockLoadings:
    """The series and each true cycle, in terms of the same shocks."""

    y: Affine
    cycles: Mapping[Target, Affine]
    # Only if it was asked for, and the process has one.
    indicator: Affine | None = None


def why_no_law(process: Process, n_obs: int) -> str | None:
    if not isinstance(process, LinearProcess):
        return "the process is not linear in its shocks"
    if n_obs > LONGEST_DENSE:
        return f"n_obs is above {LONGEST_DENSE}, the limit for dense matrices"
    return None


def law(process: LinearProcess, n_obs: int, with_indicator: bool = False) -> ShockLoadings:
    """Feed the process no shock, then each shock alone."""
    n_dated = n_obs * process.n_shocks
    n_all = n_dated + process.n_initial

    def respond(draws: Array) -> Array:
        shocks = draws[:n_dated].reshape(n_obs, process.n_shocks, -1)
        sample = process.respond(shocks, draws[n_dated:])
        cycles = (sample.truths[target].cycle for target in process.targets)
        beside = [sample.indicator] if with_indicator and sample.indicator is not None else []
        return np.array([sample.y, *cycles, *beside])

    means = respond(np.zeros((n_all, 1)))
    loadings = np.empty((len(means), n_obs, n_all))
    for first in range(0, n_all, SHOCKS_AT_ONCE):
        width = min(SHOCKS_AT_ONCE, n_all - first)
        responses = respond(LARGE_SHOCK * np.eye(n_all, width, -first))
        loadings[..., first : first + width] = (responses - means) / LARGE_SHOCK
    y, *others = map(Affine, means[..., 0], loadings)
    cycles = dict(zip(process.targets, others, strict=False))
    return ShockLoadings(y, cycles, *others[len(cycles) :])
