"""The time of `uc_bayes` on 200 dates against one statsmodels fit, and of a warm `recommend`."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import trendcycle
from benchmarks.models import N_OBS, statsmodels_uc0
from benchmarks.timing import Measurement, best_seconds, seconds, take_turns
from trendcycle.api.study import prepare
from trendcycle.compose.overrides import Overrides
from trendcycle.dgp.shocks import Normal
from trendcycle.filters.uc_bayes import BayesianComponents
from trendcycle.user.worker_setup import worker_setup

N_SERIES, LONG = 20, 314


def measure() -> Iterator[Measurement]:
    process = prepare(Overrides({"dgp": "okun"}))[0].jobs[0].process.instance
    sample = process.simulate(np.random.default_rng(1), (LONG, N_SERIES), Normal())
    assert sample.indicator is not None
    y, indicator, ours = sample.y[:N_OBS], sample.indicator[:N_OBS], BayesianComponents()
    with_extreme = y - 12 * (np.arange(N_OBS) == N_OBS - 20)[:, None]
    calls = {
        "statsmodels": lambda: [statsmodels_uc0(series) for series in y.T],
        "uc_bayes": partial(ours, y),
        "uc_bayes with an extreme date": partial(ours, with_extreme),
        "uc_bayes with an indicator": partial(ours.with_indicator, y, indicator),
    }
    with warnings.catch_warnings(action="ignore"):
        # Load SciPy's BLAS first, or it would escape the limit of one thread and spin.
        statsmodels_uc0(y[:30, 0])
    with worker_setup(), warnings.catch_warnings(action="ignore"):
        times = take_turns(3, **{name: partial(seconds, call) for name, call in calls.items()})
    theirs = times.pop("statsmodels")
    for name, time in times.items():
        detail = f"{1e3 * time / N_SERIES:.1f} ms against {1e3 * theirs / N_SERIES:.0f} ms"
        most = None if "indicator" in name else 1 / 3
        yield Measurement(f"{name} over a UC0 fit", time / theirs, at_most=most, detail=detail)
    for name, helper in (("recommend", None), ("with an indicator", sample.indicator[:, 0])):
        call = partial(
            trendcycle.recommend, sample.y[:, 0], frequency="quarterly", indicator=helper
        )
        with warnings.catch_warnings(action="ignore"):
            yield Measurement(f"{name}, {LONG} quarters", best_seconds(call), "s", at_most=5)
