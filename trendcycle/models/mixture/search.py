"""The search for the mixture's maximum. The lanes hold eight searches, of one series or several."""

from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.bfgs import Indices, Minima, minimise, trials
from trendcycle.models.gaussian.starts import SEED
from trendcycle.models.mixture.filter import Record, collapsing_filter, new_record
from trendcycle.models.mixture.parameters import NAMES, build_system, from_angles
from trendcycle.models.mixture.score import score

# A persistent cycle with both kinds of shock, as angles in standard units, and how far the seeded
# starts stray from it.
_TYPICAL = np.array([0.3, 0.8, 0.8, 0.4, 1.1, 0.6, 0.2, 1.6, -0.4, 0.0])
_SPREAD = np.array([0.3, 0.8, 0.7, 0.3, 0.5, 0.5, 0.2, 0.8, 0.5, 1.0])


def maximise(series: Array, starts: int, free: Indices, fixed: Array) -> Minima:
    """The best search of each row of `series`. Angles not `free` are that row's `fixed`."""
    strays = np.random.default_rng(SEED).uniform(-1, 1, (starts, len(NAMES)))
    strays[0] = 0
    n_series, n_obs = series.shape
    owners = np.arange(n_series).repeat(starts)
    objective = _Objective(series, owners, free, fixed, new_record(n_obs))
    ends = minimise(objective, np.tile((_TYPICAL + _SPREAD * strays)[:, free], (n_series, 1)))
    best = np.arange(n_series) * starts + ends.rank.reshape(n_series, starts).argmin(axis=1)
    ends.x[np.isinf(ends.value)] = np.nan
    return Minima(*(part[best] for part in ends))


def blocks(count: int) -> Indices:
    """Rows of WIDTH indices that cover range(count). The last index fills the spare lanes."""
    return np.arange(-(-count // WIDTH) * WIDTH).clip(max=count - 1).reshape(-1, WIDTH)


@dataclass(frozen=True)
class _Objective:
    """Minus the log-likelihood per date, at the points around each search's trial.

    The filter runs at the trial alone. The points are so near it that its gradient gives the rest.
    """

    series: Array
    owners: Indices
    free: Indices
    fixed: Array
    record: Record

    def __call__(self, points: Array, rows: Indices) -> Array:
        owners = self.owners[rows]
        # Axes: angle, search, and then the trial followed by its points.
        angles = self.fixed[owners].T[..., None].repeat(1 + points.shape[2], axis=2)
        angles[self.free, :, 0] = trials(points).T
        angles[self.free, :, 1:] = points.transpose(1, 0, 2)
        with np.errstate(all="ignore"):
            systems = build_system(from_angles(angles))
            loglik, gradient = np.empty(len(rows)), np.empty(systems.shape[:2])
            for block in blocks(len(rows)):
                system, y = systems[:, block, 0].copy(), self.series[owners[block]].T.copy()
                loglik[block] = collapsing_filter(system, y, self.record)
                gradient[:, block] = score(system, y, self.record)
            changes = sum(gradient[..., None] * (systems[..., 1:] - systems[..., :1]))
            return -(loglik[:, None] + changes) / self.series.shape[1]
