"""Two approximate smoothers for the mixture of normals. Each gives means and covariances by date.

Kim's (1994) is the paper's. It ignores what later data say about a regime, and so pulls unlikely
regimes onto the smoothed path with gains that can explode. The other is the one to use.
"""

from collections.abc import Callable

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.models.mixture.filter import SIZE, StateMoments
from trendcycle.models.mixture.parameters import (
    AR1,
    AR2,
    GROWTH,
    HIGH,
    LOW,
    NOISE,
    PRIOR,
    REGIMES,
    TREND,
)

Smoother = Callable[[Array, Array, StateMoments], tuple[Array, Array]]

# In standard units. A boundary fit has combinations of states that are known exactly.
_RIDGE = 1e-9 * np.eye(SIZE)


def collapse(weight: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
    """The mean and covariance of a mixture, over the last axis of `weight`."""
    centre = np.einsum("...k,...ka->...a", weight, mean)
    apart = mean - centre[..., None, :]
    between = np.einsum("...ka,...kb->...ab", weight[..., None] * apart, apart)
    return centre, np.einsum("...k,...kab->...ab", weight, covariance) + between


def _matrices(system: Array) -> tuple[Array, Array, Array]:
    """The transition matrix, and each regime's probability and shock covariance."""
    ar1, ar2 = system[[AR1, AR2]]
    transition = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, ar1, ar2], [0, 0, 1, 0]])
    shocks = np.zeros((REGIMES, SIZE, SIZE))
    shocks[2:, :2, :2] = system[GROWTH]
    shocks[:, 0, 0] += system[TREND]
    shocks[:, 2, 2] = system[[LOW, HIGH, LOW, HIGH]]
    return transition, system[PRIOR:], shocks


def two_date_smoother(system: Array, y: Array, filtered: StateMoments) -> tuple[Array, Array]:
    """Collapse the sixteen joint laws of the states at t and t + 1, given the data to t + 1, to one
    normal, and pass revisions back through its regression of the earlier state on the later."""
    transition, priors, shocks = _matrices(system)
    both = np.vstack([np.eye(SIZE), transition])
    observe = np.array([0, 0, 0, 0, 1.0, 0, 1.0, 0])
    shocks = np.pad(shocks, ((0, 0), (SIZE, 0), (SIZE, 0)))
    # Axes: date, last regime, new regime, states.
    mean, covariance = filtered.mean[:-1] @ both.T, both @ filtered.covariance[:-1] @ both.T
    with_y = (covariance @ observe)[:, :, None] + shocks @ observe
    variance = with_y @ observe + system[NOISE]
    observed = ~np.isnan(y[1:, None, None])
    error = np.where(observed, y[1:, None, None] - (mean @ observe)[..., None], 0)
    precision = observed / variance
    misfit = (error**2 * precision + observed * np.log(variance)) / 2
    weight = filtered.probability[:-1, :, None] * priors
    weight = (weight + 1e-300) * np.exp(misfit.min(axis=(1, 2), keepdims=True) - misfit)
    weight /= weight.sum(axis=(1, 2), keepdims=True)

    pairs = len(weight), -1, 2 * SIZE
    updated = (mean[:, :, None] + with_y * (error * precision)[..., None]).reshape(pairs)
    centre = np.einsum("tk,tka->ta", weight.reshape(pairs[:2]), updated)
    apart = (updated - centre[:, None]) * np.sqrt(weight).reshape(*pairs[:2], 1)
    learnt = (with_y * np.sqrt(weight * precision)[..., None]).reshape(pairs)
    joint = apart.mT @ apart - learnt.mT @ learnt
    joint += np.einsum("ti,tiab->tab", weight.sum(axis=2), covariance)
    joint += np.einsum("tj,jab->tab", weight.sum(axis=1), shocks)
    gain = np.linalg.solve(joint[:, SIZE:, SIZE:] + _RIDGE, joint[:, SIZE:, :SIZE])
    means, covariances = collapse(*filtered)
    _pass_back(centre, joint, gain, means, covariances)
    return means, covariances


@kernel
def _pass_back(centre: Array, joint: Array, gain: Array, means: Array, covariances: Array) -> None:
    for t in range(len(centre) - 1, -1, -1):
        for r in range(SIZE):
            means[t, r] = centre[t, r]
            for c in range(SIZE):
                means[t, r] += gain[t, c, r] * (means[t + 1, c] - centre[t, SIZE + c])
                covariances[t, r, c] = joint[t, r, c]
                for a in range(SIZE):
                    for b in range(SIZE):
                        change = covariances[t + 1, a, b] - joint[t, SIZE + a, SIZE + b]
                        covariances[t, r, c] += gain[t, a, r] * change * gain[t, b, c]


def kim_smoother(system: Array, y: Array, filtered: StateMoments) -> tuple[Array, Array]:
    """The paper's equations A.4 and A.5. The regimes keep their filtered probabilities."""
    transition, _, shocks = _matrices(system)
    probability, mean, covariance = (values.copy() for values in filtered)
    for t in range(len(y) - 2, -1, -1):
        cross = (transition @ covariance[t])[:, None]
        ahead = cross @ transition.T + shocks
        gain = np.linalg.solve(ahead + _RIDGE, cross).mT
        surprise = mean[t + 1] - (mean[t] @ transition.T)[:, None]
        means = mean[t, :, None] + (gain @ surprise[..., None])[..., 0]
        covariances = covariance[t, :, None] + gain @ (covariance[t + 1] - ahead) @ gain.mT
        mean[t], covariance[t] = collapse(probability[t + 1], means, covariances)
    return collapse(probability, mean, covariance)
