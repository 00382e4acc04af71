"""The prior, as a map from independent standard normals to parameters.

It is stated for a quarter of a year and carried to other intervals, so that the cycle lasts as
many years, and the trend wanders as far in a year, whatever the frequency.
"""

import numpy as np

from trendcycle.core.types import Array

# The rows of a matrix of parameters, whose columns are draws. Variances are relative to s², the
# variance of ordinary growth. Those from NOW on belong to an indicator.
AR1, AR2, LEVEL_SHOCK, GROWTH_SHOCK, CYCLE_SHOCK, NOISE, DECAY, LASTING = range(8)
NOW, LAGGED, NATURAL_SHOCK, OWN_AR, OWN_SHOCK = range(8, 13)
DRIFT_AR, DRIFT_SHOCK = range(13, 15)
N_NORMALS, N_NORMALS_WITH_INDICATOR, N_NORMALS_WITH_DRIFT = 7, 12, 13
# The share of the natural level's drift that is left after a quarter. A rate is bounded, so its
# drift dies out, where the trend's growth does not.
_DRIFT_PERSISTENCE = 0.9


def parameters(normals: Array, per_year: float) -> Array:
    """Return the parameters for each column of normals, whose length says which model it is."""
    from scipy.special import ndtr

    z, quarters = normals, 4 / per_year
    first_autocorrelation = 1 / (1 + 0.07 * np.exp(0.8 * z[0]))
    ar2 = -0.85 * ndtr(z[1])
    ar1 = first_autocorrelation * (1 - ar2)
    cycle_variance = _variance(ar1, ar2)
    if quarters != 1:
        spread = np.sqrt(ar1 * ar1 + 4 * ar2 + 0j)
        ar1 = (((ar1 + spread) / 2) ** quarters + ((ar1 - spread) / 2) ** quarters).real
        ar2 = -((-ar2) ** quarters)
    cycle = cycle_variance / _variance(ar1, ar2)
    level = (0.7 * np.exp(0.8 * z[2])) ** 2 * quarters
    growth = (0.04 * np.exp(z[3])) ** 2 * quarters**3
    # Noise averages out over a longer period.
    noise = (0.15 * np.exp(z[4])) ** 2 / quarters
    ordinary = 2 * cycle_variance * (1 - ar1 / (1 - ar2)) + level + 2 * noise
    rows = [ar1, ar2, level / ordinary, growth / ordinary, cycle / ordinary, noise / ordinary]
    rows += [(0.8 * ndtr(z[5])) ** quarters, ndtr(z[6]) ** 3]
    if len(z) == N_NORMALS:
        return np.array(rows)
    # The loading may be near zero, so that a useless indicator can be ignored.
    loading, current = 0.5 + 0.25 * z[7], 0.5 + 0.4 * z[8]
    natural = (0.08 * np.exp(0.7 * z[9])) ** 2 * quarters
    own_ar = 0.9 * ndtr(z[10])
    own_variance = (0.15 * np.exp(0.7 * z[11])) ** 2 / (1 - own_ar**2)
    own = own_variance * (1 - own_ar ** (2 * quarters))
    # These two are relative to the variance of a quarter's growth.
    quarterly = (
        2 * cycle_variance * (1 - first_autocorrelation) + level / quarters + 2 * noise * quarters
    ) / ordinary
    lagged = loading * (1 - current) / max(quarters, 1)
    rows += [loading - lagged, lagged, natural * quarterly, own_ar**quarters, own * quarterly]
    if len(z) == N_NORMALS_WITH_DRIFT:
        # It is small and vague, so that the data decide whether there is any drift to speak of.
        shock = (0.01 * np.exp(z[12])) ** 2
        drift_variance = shock / (1 - _DRIFT_PERSISTENCE**2) * quarters**2
        drift_ar = np.full_like(shock, _DRIFT_PERSISTENCE**quarters)
        rows += [drift_ar, drift_variance * (1 - drift_ar**2) * quarterly]
    return np.array(rows)


def _variance(ar1: Array, ar2: Array) -> Array:
    """Of an AR(2) with unit shocks."""
    return 1 / ((1 - (ar1 / (1 - ar2)) ** 2) * (1 - ar2 * ar2))
