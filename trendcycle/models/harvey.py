"""Harvey's trend and stochastic cycle on the Kalman filter of the other Gaussian models.

A parameter vector is (sigma_growth, sigma_cycle, sigma_noise, damping, frequency). With ρ the
damping and ω the frequency, c and -ρ cos ω c + ρ sin ω c* are the states of an ARMA with
coefficients 2ρ cos ω and -ρ². White noise is one more such ARMA, whose two polynomials cancel, so
the filter's cycle is their sum.
"""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.bfgs import CONVERGED, VALUE, advance, begin
from trendcycle.models.gaussian.form import GROWTH_UNIT, LARGEST_PARTIAL
from trendcycle.models.gaussian.kalman import CYCLE, SLOPE, System, kalman_filter, new_trace
from trendcycle.models.gaussian.likelihood import ZERO
from trendcycle.models.gaussian.smoother import components
from trendcycle.models.gaussian.starts import CANDIDATES, SEED

N_PARAMETERS = 5
# The level and the slope.
N_DIFFUSE = 2

# The lowest and the highest frequency that the cycle may have.
Band = tuple[float, float]


@kernel
def from_angles(points: Array, band: Band) -> Array:
    """Columns of four angles to parameters, with shocks of a common scale. Every boundary is an
    ordinary point at a finite distance."""
    out = np.empty((N_PARAMETERS, points.shape[1]))
    for i in range(points.shape[1]):
        rest = np.cos(points[0, i])
        out[0, i] = GROWTH_UNIT * np.sin(points[0, i])
        out[1, i], out[2, i] = rest * np.cos(points[1, i]), rest * np.sin(points[1, i])
        out[3, i] = LARGEST_PARTIAL * np.sin(points[2, i]) ** 2
        out[4, i] = band[0] + (band[1] - band[0]) * np.sin(points[3, i]) ** 2
    return out


def to_angles(parameters: Array, band: Band) -> Array:
    """The inverse of `from_angles`, for columns with shocks of any scale."""
    growth, cycle, noise, damping, frequency = parameters
    shares = np.array([damping / LARGEST_PARTIAL, (frequency - band[0]) / (band[1] - band[0])])
    first = np.arctan2(growth / GROWTH_UNIT, np.hypot(cycle, noise))
    return np.array([first, np.arctan2(noise, cycle), *np.arcsin(np.sqrt(shares.clip(0, 1)))])


def seeded_angles(count: int) -> Array:
    """The CANDIDATES, which look like a business cycle, and then starts from anywhere, as rows."""
    draws = np.random.default_rng(SEED).uniform(0, 1, (count, 4))
    typical = np.array([0.15, 0.1, 1.1, 0.15]) + np.array([1.0, 0.6, 0.3, 0.7]) * draws
    return np.where(np.arange(count)[:, None] < CANDIDATES, typical, 0.05 + 1.45 * draws)


@kernel
def build_system(parameters: Array, first: int) -> System:
    """For WIDTH columns from `first` on; the last column fills the lanes that are left."""
    size = CYCLE + 3
    ar, q, lags = np.zeros((size, WIDTH)), np.zeros((size, size, WIDTH)), np.ones(3)
    for lane in range(WIDTH):
        i = min(first + lane, parameters.shape[1] - 1)
        cycle, noise, damping = parameters[1, i] ** 2, parameters[2, i] ** 2, parameters[3, i]
        turned = damping * np.cos(parameters[4, i])
        ar[CYCLE, lane], ar[CYCLE + 1, lane] = 2 * turned, -damping * damping
        lags[1], lags[2] = -ar[CYCLE, lane], -ar[CYCLE + 1, lane]
        for a in range(3):
            for b in range(a + 1):
                q[CYCLE + a, CYCLE + b, lane] = noise * lags[a] * lags[b]
        q[CYCLE, CYCLE, lane] += cycle
        q[CYCLE + 1, CYCLE, lane] -= cycle * turned
        q[CYCLE + 1, CYCLE + 1, lane] += cycle * damping * damping
        q[SLOPE, SLOPE, lane] = parameters[0, i] ** 2
    return System(ar, q, ZERO + N_DIFFUSE)


@kernel
def likelihood_terms(parameters: Array, y: Array) -> tuple[Array, Array]:
    """Σ log F and Σ v²/F at each column of `parameters`, for y of shape (time, 1)."""
    count = parameters.shape[1]
    logs, squares = np.empty(count), np.empty(count)
    for first in range(0, count, WIDTH):
        sums, products = kalman_filter(
            build_system(parameters, first), y, new_trace(ZERO, ZERO, ZERO)
        )
        for lane in range(min(WIDTH, count - first)):
            logs[first + lane], squares[first + lane] = sums[lane], products[0, 0, lane]
    return logs, squares


@kernel
def _objective(points: Array, band: Band, y: Array, n_terms: int) -> Array:
    """Minus the log-likelihood per term, up to a constant, at the best scale of the shocks."""
    values, squares = likelihood_terms(from_angles(points, band), y)
    for i in range(len(values)):
        value = (np.log(squares[i]) + values[i] / n_terms) / 2
        values[i] = value if np.isfinite(value) else np.inf
    return values


@kernel
def maximise(
    y: Array, n_terms: int, band: Band, candidates: Array, starts: Array
) -> tuple[Array, float, float]:
    """The parameters as a column, the log-likelihood, and whether the search converged. It starts
    from the likeliest column of `candidates` and from each row of `starts`."""
    screened, likeliest = _objective(candidates, band, y, n_terms), 0
    for i in range(len(screened)):
        likeliest = i if screened[i] < screened[likeliest] else likeliest
    lowest, best, converged = np.inf, np.full((4, 1), np.nan), 0.0
    for k in range(-1, len(starts)):
        search = begin(starts[k] if k >= 0 else candidates[:, likeliest].copy())
        while advance(search, _objective(search.points, band, y, n_terms)):
            pass
        # Among searches that end at one maximum, one that converged is kept.
        value = search.status[VALUE] - 1e-8 * search.status[CONVERGED]
        if value < lowest:
            lowest, converged = value, search.status[CONVERGED]
            for i in range(len(best)):
                best[i, 0] = search.x[i]
    parameters = from_angles(best, band)
    logs, squares = likelihood_terms(parameters, y)
    variance = squares[0] / n_terms
    for i in range(3):
        parameters[i, 0] = abs(parameters[i, 0]) * np.sqrt(variance)
    return parameters, -(logs[0] + n_terms * (np.log(2 * np.pi * variance) + 1)) / 2, converged


def smooth(parameters: Array, y: Array, paths: Array) -> None:
    """Fill `paths` with the filtered and the smoothed components, at one column of parameters."""
    system = build_system(parameters, 0)
    trace = new_trace(len(y), 1, len(system.ar))
    kalman_filter(system, y, trace)
    components(system, trace, y.ravel(), paths)
