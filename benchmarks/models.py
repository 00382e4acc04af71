"""Maximum-likelihood fits at T = 200: against statsmodels and each other."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.timing import Measurement, best_seconds, paired_ratio, seconds
from trendcycle.core.filter import Filter
from trendcycle.core.types import Array
from trendcycle.dgp.drifting import BrokenTrend
from trendcycle.dgp.shocks import Normal
from trendcycle.filters import state_space
from trendcycle.filters.mixture import Mixture
from trendcycle.user.worker_setup import worker_setup

N_OBS, N_SERIES = 200, 100
# The two searches end at different maxima of about 1% of ARIMA fits, which 100 cannot resolve.
N_ARIMA = 400
PROCESS = BrokenTrend(
    intercept=724.18,
    drift=0.95,
    drift_change=-0.29,
    break_date="middle",
    ar=(1.28, -0.38),
    sigma_cycle=0.94,
)
# Morley, Nelson and Zivot's estimates.
UC0_START = (1.530, -0.610, 0.689, 0.620)
ARIMA_START = (1.342, -0.706, -1.054, 0.519, 0.969)
DRIFT_START = 0.81
ONE_SEARCH = {"starts": 1, "standard_errors": False}


def statsmodels_uc0(y: Array) -> float:
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    ar1, ar2, trend, cycle = UC0_START
    dates = np.arange(len(y), dtype=float)
    model = UnobservedComponents(y, "rwalk", autoregressive=2, exog=dates, use_exact_diffuse=True)
    start = [trend**2, cycle**2, ar1, ar2, DRIFT_START]
    found = model.fit(start, disp=False, maxiter=500, return_params=True)
    # It counts a constant for the observation that is spent on the diffuse level.
    return float(model.loglike(found) + np.log(2 * np.pi) / 2)


def statsmodels_arima(y: Array) -> float:
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    *arma, sigma = ARIMA_START
    model = SARIMAX(np.diff(y), exog=np.ones(len(y) - 1), order=(2, 0, 2))
    found = model.fit([DRIFT_START, *arma, sigma**2], disp=False, maxiter=500, return_params=True)
    return float(model.loglike(found))


def _race(
    name: str, ours: Filter, theirs: Callable[[Array], float], y: Array, target: float
) -> Iterator[Measurement]:
    logliks, times = [], []
    with worker_setup(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs(y[:, 0])
        for series in y.T:
            began = time.perf_counter()
            logliks.append(theirs(series))
            times.append(time.perf_counter() - began)
    slow, fast = np.mean(times), best_seconds(partial(ours, y), 10) / y.shape[1]
    detail = f"{1e3 * fast:.2f} ms against {1e3 * slow:.0f} ms"
    yield Measurement(f"{name} fit against statsmodels", slow / fast, "×", target, detail=detail)
    gain = ours(y).estimates["loglik"] - logliks
    share, detail = 100 * np.mean(gain > -0.01), f"higher on {np.mean(gain > 0.01):.0%}"
    yield Measurement(f"{name} log-likelihood as high, within 0.01", share, "%", 98, detail=detail)


def measure() -> Iterator[Measurement]:
    many = PROCESS.simulate(np.random.default_rng(1), (N_OBS, N_ARIMA), Normal()).y
    y = many[:, :N_SERIES].copy()
    uc0, bn = state_space.Uncorrelated(**ONE_SEARCH), state_space.BeveridgeNelson(**ONE_SEARCH)
    yield from _race("UC0", replace(uc0, start_values=UC0_START), statsmodels_uc0, y, 80)
    arima = replace(bn, start_values=ARIMA_START)
    yield from _race("ARIMA(2,1,2)", arima, statsmodels_arima, many, 150)

    drifting = {
        "uc0": uc0,
        "bn": bn,
        "ucur": state_space.Correlated(**ONE_SEARCH),
        "broken_ar": state_space.BrokenAutoregression(break_date=None, **ONE_SEARCH),
    }
    filters = {
        **drifting,
        **{f"{n}, break estimated": replace(f, break_date="estimate") for n, f in drifting.items()},
        "clark": state_space.Clark(**ONE_SEARCH),
        "hp_mle": state_space.LikelihoodHp(**ONE_SEARCH),
    }
    batches = dict.fromkeys([*filters, "mixture"], y)
    batches |= {"mixture, ten series": y[:, :10].copy(), "mixture, one series": y[:, :1].copy()}
    fits = {
        name: partial(filters.get(name, Mixture(**ONE_SEARCH)), x) for name, x in batches.items()
    }
    # In pairs: the least of a short call's times would find a quiet moment that a long one cannot.
    for name in list(fits)[1:]:
        fits[name]()
        with worker_setup():
            ratio, error = paired_ratio(15, *(partial(seconds, fits[n]) for n in (name, "uc0")))
        scale = N_SERIES / batches[name].shape[1]
        target = 70 if name in ("mixture", "mixture, ten series") else None
        label, detail = f"{name}: time relative to uc0", f"± {scale * error:.1f}"
        yield Measurement(label, scale * ratio, at_most=target, detail=detail)
