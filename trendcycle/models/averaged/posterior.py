"""The posterior of one series' trend and cycle, in the standard units of `standardise`."""

import math
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.averaged import inputs, prior, recursion, sampling
from trendcycle.models.averaged.recursion import CYCLE, GROWTH, TREND, Data, likelihood_sums
from trendcycle.models.averaged.smoother import Moments, mixture
from trendcycle.models.extrapolate import extrapolated_variance

# Rounds of importance sampling, without an indicator and with one.
_ROUNDS, _ROUNDS_WITH_INDICATOR = 4, 8


@dataclass(frozen=True)
class Posterior:
    # As in `Moments`, but the variance of CYCLE includes the noise.
    means: Array
    variances: Array
    # The parameters at the posterior mean of the prior's normals, and s² given them.
    central: Array
    scale: float
    # The log of the likelihood averaged over the prior, and the number of its terms from y.
    loglik: float
    n_terms: int
    effective_draws: float
    n_extreme: int


def posterior(
    y: Array,
    indicator: Array | None,
    per_year: float,
    draws: int,
    before: int = 0,
    after: int = 0,
    drifts: bool = False,
) -> Posterior:
    """Return the posterior, with paths that also cover dates `before` and `after` those of y.

    `draws` is the number in each round; half as many are smoothed. With `drifts`, the indicator's
    natural level has a drift.

    s² has the prior 1 / s² and is integrated out: over m terms, with S = Σ v² / F,
    log L = -(Σ log F + m log S) / 2 + constant and E[s²] = S / (m - 2).
    """
    data = prepare(y, indicator, per_year, after, drifts)
    n_terms = data.counted.sum()
    constant = math.lgamma(n_terms / 2) - n_terms / 2 * math.log(math.pi)

    def log_likelihood(normals: Array) -> Array:
        log_variances, squares = likelihood_sums(prior.parameters(normals, per_year), data)
        all_squares.append(squares)
        return constant - (log_variances + n_terms * np.log(squares)) / 2

    all_squares: list[Array] = []
    dimension, rounds = prior.N_NORMALS, _ROUNDS
    if indicator is not None:
        dimension = prior.N_NORMALS_WITH_DRIFT if drifts else prior.N_NORMALS_WITH_INDICATOR
        rounds = _ROUNDS_WITH_INDICATOR
    with np.errstate(all="ignore"):
        normals, log_weights = sampling.importance_sample(log_likelihood, dimension, rounds, draws)
    weights = sampling.normalised(log_weights)
    # Draws differ most in how much of the series they give to the trend, so those are spanned.
    chosen = sampling.resample(weights, normals[2] + normals[3], draws // 2)
    scales = np.concatenate(all_squares)[chosen] / (n_terms - 2)
    parameters = prior.parameters(normals[:, chosen], per_year)
    moments = mixture(parameters, scales, data)
    shocks = (parameters * scales).mean(axis=1)
    moments.variances[:, CYCLE] += shocks[prior.NOISE] * data.volatility[:, CYCLE]
    level_shock = shocks[prior.LEVEL_SHOCK] * data.volatility[0, TREND]
    means, variances = _with_earlier_dates(moments, before, level_shock, shocks[prior.GROWTH_SHOCK])
    centre = np.repeat(normals @ weights[:, None], WIDTH, axis=1)
    central = prior.parameters(centre, per_year)
    return Posterior(
        means,
        variances,
        central[:, 0],
        float(likelihood_sums(central, data)[1, 0] / (n_terms - 2)),
        float(log_weights.max() - math.log(weights.max() * len(weights))),
        int(data.counted[:, 0].sum()),
        sampling.effective_size(weights),
        int(np.count_nonzero(inputs.extreme_variances(y))),
    )


def _with_earlier_dates(
    moments: Moments, before: int, level_shock: float, growth_shock: float
) -> tuple[Array, Array]:
    """Return the means and variances, with the smoothed trend carried back over `before` dates.

    The smoother itself would lose its accuracy there, since the start is only nearly diffuse.
    """
    means, variances = (
        np.pad(x, ((0, 0), (0, 0), (before, 0)), constant_values=np.nan) for x in moments[:2]
    )
    trend, growth = moments.means[1, [TREND, GROWTH], 0]
    of_trend, of_growth = moments.variances[1, [TREND, GROWTH], 0]
    cross, steps = moments.first_covariance, np.arange(-before, 0.0)
    covariance = np.array([[of_trend, cross], [cross, of_growth]])
    means[1, TREND, :before] = trend + steps * growth
    means[1, GROWTH, :before] = growth
    variances[1, TREND, :before] = extrapolated_variance(
        steps, covariance, level_shock, growth_shock, at_once=True
    )
    variances[1, GROWTH, :before] = of_growth - steps * growth_shock
    return means, variances


def prepare(
    y: Array, indicator: Array | None, per_year: float, horizon: int = 0, drifts: bool = False
) -> Data:
    """The observations, and the course of each shock's variance."""
    columns = [y] if indicator is None else [y, indicator]
    observations = np.vstack([np.column_stack(columns), np.full((horizon, len(columns)), np.nan)])
    y = observations[:, 0]
    extremes = inputs.extreme_variances(y)
    volatility, jumps = np.ones((len(y), 8)), np.zeros((len(y), 8))
    changing = [recursion.TREND, recursion.CYCLE, recursion.OWN]
    volatility[:, changing] = inputs.volatility(y, extremes, per_year)[:, None]
    jumps[:, recursion.TREND] = inputs.without_rebounds(extremes, per_year)
    jumps[:, recursion.EXTREME] = extremes
    has_extremes = bool(extremes.any())
    size = 6 if has_extremes else 4
    if indicator is not None:
        own = inputs.extreme_variances(observations[:, 1], inputs.EXTREME_FOR_INDICATOR)
        # At the series' extremes, the indicator may stray by half of its usual response.
        jumps[:, recursion.OWN] = inputs.OKUN**2 * np.where(extremes > 0, extremes / 4, own)
        size = recursion.DRIFT + 1 if drifts else size + 2
    present = ~np.isnan(observations)
    # The trend and its growth take two observations to place, and the natural level one.
    counted = present & (present.cumsum(axis=0) > [2, 1][: len(columns)])
    profiles = volatility[:, :size].copy(), jumps[:, :size].copy()
    return Data(observations, counted.astype(float), *profiles, has_extremes)
