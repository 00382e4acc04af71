"""Each filter against the quickest way that Python offers, on 1,000 series."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import statsmodels.api as sm
from quantecon import hamilton_filter as quantecon_hamilton
from statsmodels.tsa.statespace.structural import UnobservedComponents

from benchmarks import filter_baselines as baselines
from benchmarks.timing import Measurement, best_in_turns, best_seconds
from trendcycle.core.filter import Filter
from trendcycle.core.types import Array
from trendcycle.dgp.harvey import Harvey as HarveyProcess
from trendcycle.dgp.shocks import Normal
from trendcycle.filters.band_pass import BaxterKing, BaxterKingLowPass, ChristianoFitzgerald
from trendcycle.filters.butterworth import Butterworth
from trendcycle.filters.cosine import Cosine
from trendcycle.filters.deterministic import BrokenLinear, Polynomial
from trendcycle.filters.difference import HamiltonDifference
from trendcycle.filters.exponential import ExponentialSmoothing
from trendcycle.filters.hamilton import Hamilton, QuastWolters
from trendcycle.filters.harvey import Harvey
from trendcycle.filters.hp import HodrickPrescott, OneSidedHodrickPrescott
from trendcycle.filters.hp_boosted import BoostedHodrickPrescott
from trendcycle.filters.hp_forecast import ForecastHodrickPrescott
from trendcycle.filters.kmw_2025 import RefinedKamberMorleyWong
from trendcycle.filters.l1 import L1Trend
from trendcycle.filters.wavelet import Wavelet

SHAPE = (289, 1000)
# Loops over series take the same time for each, so a slow one is timed on some and scaled.
IN_A_LOOP = 100

# A function of a batch, and whether it is a slow loop.
Rival = tuple[Callable[[Array], object], bool]


def _each(split: Callable[[Array], object], slow: bool = True) -> Rival:
    return lambda y: [split(series) for series in y.T], slow


def _kalman(model: str, variances: list[float], method: str) -> Rival:
    return _each(
        lambda y: getattr(UnobservedComponents(y, model), method)(variances, return_ssm=True)
    )


def _statsmodels_hamilton(y: Array) -> object:
    if hasattr(sm.tsa.filters, "hamilton_filter"):
        return sm.tsa.filters.hamilton_filter(y, 8, 4)
    return sm.tsa.AutoReg(y, lags=[8, 9, 10, 11]).fit().resid


def _low_pass(y: Array) -> object:
    return y[12:-12] - sm.tsa.filters.bkfilter(y, 2, 32, 12)


def _broken_line(y: Array) -> object:
    t = np.arange(1.0, len(y) + 1)
    fitted = sm.OLS(y, np.column_stack([t**0, t, np.maximum(t - 105, 0)])).fit().fittedvalues
    return fitted, y - fitted


def _five_passes(y: Array) -> object:
    for _ in range(5):
        y = sm.tsa.filters.hpfilter(y, 1600)[0]
    return y


def _contests() -> Iterator[tuple[str, Filter, Rival, float]]:
    """Both sides give the trend as well as the cycle."""
    filters = sm.tsa.filters
    yield "hp, statsmodels", HodrickPrescott(), _each(filters.hpfilter), 100
    yield "hamilton, statsmodels", Hamilton(), _each(_statsmodels_hamilton), 100
    yield "hamilton, QuantEcon", Hamilton(), _each(lambda y: quantecon_hamilton(y, 8, 4), False), 1
    difference = _each(lambda y: quantecon_hamilton(y, 8), False)
    yield "hamilton_difference, QuantEcon", HamiltonDifference(), difference, 1
    horizons = _each(lambda y: sum(quantecon_hamilton(y, h, 4)[0] for h in range(4, 13)) / 9)
    yield "quast_wolters, QuantEcon", QuastWolters(), horizons, 1
    yield "bk, statsmodels", BaxterKing(), (lambda y: (filters.bkfilter(y), _low_pass(y)), False), 1
    yield "bk_low_pass, statsmodels", BaxterKingLowPass(), (_low_pass, False), 1
    yield "cf, statsmodels", ChristianoFitzgerald(), (filters.cffilter, False), 1
    for degree in (1, 3):
        detrended: Rival = (lambda y, degree=degree: y - sm.tsa.detrend(y, degree), False)
        yield f"polynomial of degree {degree}, statsmodels", Polynomial(degree), detrended, 1
    yield "broken_linear, statsmodels", BrokenLinear(105), (_broken_line, False), 1
    one_sided = _kalman("smooth trend", [1600.0, 1.0], "filter")
    yield "hp_one_sided, statsmodels", OneSidedHodrickPrescott(), one_sided, 1
    smoother = _kalman("local level", [40.0, 1.0], "smooth")
    yield "exponential, statsmodels", ExponentialSmoothing(), smoother, 1
    boosted = BoostedHodrickPrescott(stop="never", max_passes=5)
    yield "hp_boosted with 5 passes, statsmodels", boosted, _each(_five_passes), 1


def _times(
    rival: Callable[[Array], object], some: Array, ours: Filter, y: Array, rounds: int, repeats: int
) -> tuple[float, float]:
    """Theirs, scaled to all of y, and ours."""
    cost = best_in_turns(rounds, repeats, theirs=partial(rival, some), ours=partial(ours, y))
    return cost["theirs"] * y.size / some.size, cost["ours"]


def _against_baselines() -> Iterator[Measurement]:
    """The detail has the largest gap between the two cycles. Two baselines estimate otherwise."""
    like_gdp = HarveyProcess(0.77, 0.122, 0.694, 0.0, 0.902, 19.2)
    y = like_gdp.simulate(np.random.default_rng(1), SHAPE, Normal()).y
    fixed, symmetric = (ChristianoFitzgerald(variant=name) for name in ("fixed", "symmetric"))
    one_search = Harvey(starts=1, standard_errors=False)
    # The last entry is the number of series on which a loop is timed; None takes the batch.
    contests: list[tuple[str, Filter, Callable[[Array], Array], int | None]] = [
        ("butterworth, SciPy's banded solve", Butterworth(), baselines.butterworth, None),
        ("wavelet, SciPy's cosine transform", Wavelet(), baselines.wavelet, None),
        ("cosine, statsmodels", Cosine(), baselines.cosine, None),
        ("cf fixed, SciPy", fixed, baselines.cf_fixed, None),
        ("cf symmetric, NumPy", symmetric, baselines.cf_symmetric, None),
        ("hp_forecast, statsmodels", ForecastHodrickPrescott(), baselines.hp_forecast, 50),
        ("l1, an interior-point method in SciPy", L1Trend(50), baselines.l1, 50),
        ("kmw_2025, NumPy", RefinedKamberMorleyWong(), baselines.kmw_2025, 3),
        ("harvey, statsmodels", one_search, baselines.harvey, 3),
    ]
    for name, ours, baseline, count in contests:
        some = y[:, :count].copy()
        rival = partial(np.apply_along_axis, baseline, 0) if count else baseline
        theirs, seconds = _times(rival, some, ours, y, *((1, 2) if count else (5, 4)))
        apart = np.nanmax(np.abs(ours(some).cycle - rival(some)))
        detail = f"{seconds * 1e3:.2f} ms against {theirs * 1e3:.1f} ms; {apart:.0e} apart"
        yield Measurement(name, theirs / seconds, at_least=1, detail=detail)


def measure() -> Iterator[Measurement]:
    rng = np.random.default_rng(1)
    y = rng.normal(0.8, 1, SHAPE).cumsum(axis=0)
    yield from _against_baselines()
    for name, ours, (rival, slow), floor in _contests():
        some = y[:, :IN_A_LOOP] if slow else y
        theirs, seconds = _times(rival, some, ours, y, 2 if slow else 5, 4)
        detail = f"{seconds * 1e3:.2f} ms against {theirs * 1e3:.1f} ms"
        yield Measurement(name, theirs / seconds, at_least=floor, detail=detail)
    long, hp = rng.standard_normal((1_000_000, 1)).cumsum(axis=0), HodrickPrescott(1e12)
    tenth, whole = (best_seconds(partial(hp, part), 5) for part in (long[:100_000], long))
    detail = f"{whole * 1e3:.0f} ms against {tenth * 1e3:.1f} ms"
    yield Measurement(
        "hp, time at 1,000,000 points over 100,000", whole / tenth, at_most=15, detail=detail
    )
    tracemalloc.start()
    hp(long)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Measurement("hp, peak memory over the series' size", peak / long.nbytes, at_most=5)
