"""Adaptive importance sampling of a posterior whose prior is standard normal, on fixed points."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.types import Array

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
# A proposal's covariance, as a multiple of the weighted draws'.
_INFLATION = 1.3
# A proposal is fitted to at least this many effective draws for each dimension.
_DRAWS_PER_DIMENSION = 5


class _Normal:
    def __init__(self, mean: Array, covariance: Array) -> None:
        self.mean, self.factor = mean, np.linalg.cholesky(covariance)
        self._inverse, self._height = np.linalg.inv(self.factor), 1 / self.factor.diagonal().prod()

    def density(self, draws: Array) -> Array:
        """Without the powers of 2π, which cancel with the prior's."""
        standard = self._inverse @ (draws - self.mean)
        return self._height * np.exp(-0.5 * (standard * standard).sum(axis=0))


def importance_sample(
    log_likelihood: Callable[[Array], Array], dimension: int, rounds: int, per_round: int
) -> tuple[Array, Array]:
    """The draws (dimension, rounds × per_round), and the log of their weights.

    The first round is from the prior, and each later one from a normal fitted to all before it.
    A weight is likelihood × prior / the mean of every round's density (Cornuet et al. 2012), so
    the mean of the weights estimates the marginal likelihood.
    """
    points = _normal_points(dimension, rounds, per_round)
    draws, log_posterior = np.empty((dimension, 0)), np.empty(0)
    proposals = [_Normal(np.zeros((dimension, 1)), np.eye(dimension))]
    densities = np.empty(0)
    for standard in points:
        new = proposals[-1].mean + proposals[-1].factor @ standard
        found = log_likelihood(new) - 0.5 * (new * new).sum(axis=0)
        log_posterior = np.append(log_posterior, np.where(np.isfinite(found), found, -np.inf))
        if not np.isfinite(log_posterior).any():
            raise DataError("the likelihood is not finite: the model fits this series exactly")
        earlier = densities + proposals[-1].density(draws)
        densities = np.append(earlier, sum(proposal.density(new) for proposal in proposals))
        draws = np.hstack([draws, new])
        log_weights = log_posterior - np.log(densities / len(proposals))
        if len(proposals) < rounds:
            proposals.append(_fit_normal(draws, log_weights))
    return draws, log_weights


def normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(weights: Array) -> float:
    return float(1 / (weights * weights).sum())


def resample(weights: Array, order_by: Array, size: int) -> np.ndarray:
    """The draws at `size` evenly spaced quantiles of `order_by`, which is thus well spanned."""
    order = np.argsort(order_by, kind="stable")
    return order[np.searchsorted(np.cumsum(weights[order]), (np.arange(size) + 0.5) / size)]


@lru_cache(maxsize=8)
def _normal_points(dimension: int, rounds: int, per_round: int) -> Array:
    """Richtmyer's evenly spread points, n √prime mod 1, as (round, dimension, draw)."""
    from scipy.special import ndtri

    counts = np.arange(1, rounds * per_round + 1).reshape(rounds, 1, per_round)
    return np.asarray(ndtri(counts * np.sqrt(_PRIMES[:dimension])[:, None] % 1))


def _fit_normal(draws: Array, log_weights: Array) -> _Normal:
    """After flattening weights that rest on too few draws."""
    weights, enough = normalised(log_weights), _DRAWS_PER_DIMENSION * len(draws)
    for power in 0.8 ** np.arange(1, 60):
        if effective_size(weights) >= enough:
            break
        weights = normalised(power * log_weights)
    mean = draws @ weights[:, None]
    covariance = ((draws - mean) * weights) @ (draws - mean).T
    return _Normal(mean, _INFLATION * covariance)
