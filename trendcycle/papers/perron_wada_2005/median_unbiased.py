"""Stock and Watson's (1998) tests of a constant level, and their median-unbiased estimate.

The model is x(t) = level(t) + e(t), where the level's steps have sd(e) × λ / n. Series are columns.
"""

from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.regression import Term, regress

TESTS = ("L", "MW", "EW", "QLR", "POI7", "POI17")
TRIMMING = 0.15
LAMBDAS = np.array([*range(12), *range(12, 31, 2)], dtype=float)
COVERAGE = 0.9


def statistics(x: Array) -> Array:
    """(test, series), in the order of TESTS.

    L is Nyblom's statistic. MW, EW and QLR are the mean, the exponential mean and the maximum of
    the F statistics for a shift in the mean. POI is the point-optimal test against λ = 7 or 17.
    """
    from scipy.fft import dct

    n = len(x)
    x = x - x.mean(axis=0)
    total, partial = np.square(x).sum(axis=0), np.square(x.cumsum(axis=0))
    splits = np.arange(int(TRIMMING * n), n - int(TRIMMING * n) + 1)
    explained = partial[splits - 1] * (n / (splits * (n - splits)))[:, None]
    f = (n - 2) * explained / (total - explained)
    largest = f.max(axis=0)
    exponential = largest / 2 + np.log(np.exp((f - largest) / 2).mean(axis=0))
    # Cosines are the principal components of a demeaned random walk, so GLS only reweights them.
    walk = 1 / (2 * np.sin(np.pi * np.arange(1, n) / (2 * n))) ** 2
    signal = np.square(np.array([[7], [17]]) / n) * walk
    optimal = n * (signal / (1 + signal)) @ np.square(dct(x, axis=0, norm="ortho")[1:]) / total
    nyblom = partial.sum(axis=0) * (n - 1) / (n * n * total)
    return np.array([nyblom, f.mean(axis=0), exponential, largest, *optimal])


def prewhitened(y: Array, break_date: int, order: int) -> tuple[Array, Array, Array]:
    """Remove a broken line and then an autoregression, both by least squares.

    Returns the residuals, the autoregressive coefficients and the residuals' standard deviation.
    """
    n_obs = len(y)
    t = np.broadcast_to(np.arange(1.0, n_obs + 1)[:, None], y.shape)
    _, cycle = regress(Term(y, 0), [Term(t, 0), Term((t - break_date).clip(0), 0)], n_obs).split()
    lags = [Term(cycle, order - lag) for lag in range(1, order + 1)]
    autoregression = regress(Term(cycle, order), lags, n_obs - order)
    residuals = autoregression.split()[1][order:]
    return residuals, autoregression.slopes, np.sqrt(autoregression.error_variance)


def simulate_statistics(n: int, replications: int, rng: np.random.Generator) -> Array:
    """(λ, test, replication) over LAMBDAS, with the same shocks at each λ."""
    noise, steps = rng.standard_normal((2, n, replications))
    walk = steps.cumsum(axis=0) / n
    return np.array([statistics(noise + lamb * walk) for lamb in LAMBDAS])


@dataclass(frozen=True)
class Inference:
    """By test. An estimate or a bound beyond the last of LAMBDAS is infinite."""

    p_value: Array
    estimate: Array
    low: Array
    high: Array


def infer(observed: Array, simulated: Array) -> Inference:
    """Find the λ at which the observed statistic is the median, or a tail quantile."""

    def invert(share: float) -> Array:
        curves = np.maximum.accumulate(np.quantile(simulated, share, axis=2), axis=0).T
        pairs = zip(observed, curves, strict=True)
        return np.array([np.interp(value, curve, LAMBDAS, right=np.inf) for value, curve in pairs])

    p_value, tail = (simulated[0] > observed[:, None]).mean(axis=1), (1 - COVERAGE) / 2
    return Inference(p_value, invert(0.5), invert(1 - tail), invert(tail))
