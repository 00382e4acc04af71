"""One fit of the model in the data's units, and the equal mixture of several fits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.models.averaged import prior
from trendcycle.models.averaged.link import Link
from trendcycle.models.averaged.posterior import Posterior
from trendcycle.models.averaged.recursion import GROWTH, REPORTED_NATURAL, TREND

SHOCKS = {
    "sigma_trend": prior.LEVEL_SHOCK,
    "sigma_growth": prior.GROWTH_SHOCK,
    "sigma_cycle": prior.CYCLE_SHOCK,
    "sigma_noise": prior.NOISE,
}


@dataclass(frozen=True)
class Fit:
    """Arrays are by (filtered or smoothed, TREND or GROWTH or CYCLE, time)."""

    means: Array
    sds: Array
    estimates: dict[str, float]
    # With an indicator: by (mean or standard deviation, filtered or smoothed, time), in its units.
    natural: Array | None = None


def in_data_units(
    found: Posterior, line: Array, slope: float, scale: float, link: Link | None, before: int
) -> Fit:
    """Undo `standardise`, which took a `line` of this `slope` from the series and scaled the rest.

    The paths start `before` dates earlier than the data.
    """
    means = found.means[:, :REPORTED_NATURAL] * scale
    means[:, TREND] += line
    means[:, GROWTH] += slope
    sds = np.sqrt(found.variances)
    natural = None
    if link is not None:
        level = link.origin + link.unit * found.means[:, REPORTED_NATURAL]
        natural = np.array([level, abs(link.unit) * sds[:, REPORTED_NATURAL]])
        # Until the indicator starts, little or nothing is known of its level.
        natural[..., : before + np.isnan(link.values).argmin()] = np.nan
    return Fit(means, sds[:, :REPORTED_NATURAL] * scale, _estimates(found, scale, link), natural)


def pool(fits: Sequence[Fit]) -> Fit:
    """Return the equal mixture, whose variance is the mean variance plus that of the means.

    The first fit is that of the series alone. The others explain other data, so the likelihood is
    the first's. Parameters are means over the fits, and the effective draws are the fewest.
    """
    if len(fits) == 1:
        return fits[0]
    means = np.array([fit.means for fit in fits])
    variances = np.mean([fit.sds**2 for fit in fits], axis=0) + means.var(axis=0)
    estimates = dict(fits[0].estimates)
    for name in ("ar1", "ar2", *SHOCKS):
        estimates[name] = float(np.mean([fit.estimates[name] for fit in fits]))
    estimates["effective_draws"] = min(fit.estimates["effective_draws"] for fit in fits)
    return Fit(means.mean(axis=0), np.sqrt(variances), estimates)


def _estimates(found: Posterior, scale: float, link: Link | None) -> dict[str, float]:
    p = found.central
    sigmas = np.sqrt(np.abs(p) * found.scale)
    estimates = {
        "ar1": p[prior.AR1],
        "ar2": p[prior.AR2],
        **{name: sigmas[row] * scale for name, row in SHOCKS.items()},
        "n_extreme": found.n_extreme,
        "effective_draws": found.effective_draws,
        "loglik": found.loglik - found.n_terms * math.log(scale),
    }
    if link is not None:
        estimates |= {
            "loading": -p[prior.NOW] * link.unit / scale,
            "loading_lag": -p[prior.LAGGED] * link.unit / scale,
            "sigma_natural": sigmas[prior.NATURAL_SHOCK] * abs(link.unit),
            "indicator_ar": p[prior.OWN_AR],
            "sigma_indicator": sigmas[prior.OWN_SHOCK] * abs(link.unit),
        }
        if len(p) > prior.DRIFT_SHOCK:
            estimates["drift_ar"] = p[prior.DRIFT_AR]
            estimates["sigma_drift"] = sigmas[prior.DRIFT_SHOCK] * abs(link.unit)
        n_terms = np.count_nonzero(~np.isnan(link.values)) - 1
        estimates["loglik"] -= n_terms * math.log(abs(link.unit))
    return {name: float(value) for name, value in estimates.items()}
