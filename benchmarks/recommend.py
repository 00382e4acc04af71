"""How good the gap of `recommend` is where the truth is known: `uc_bayes` beside HP and a guess of
zero, on each process of the stress experiment and the horse race that has a cycle component."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import joblib
import numpy as np

from benchmarks import gap_on_countries, gap_on_gdp
from benchmarks.timing import Measurement
from trendcycle.api.study import prepare
from trendcycle.compose.overrides import Overrides
from trendcycle.core.process import Process
from trendcycle.core.types import Array
from trendcycle.dgp.shocks import Normal
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.filters.uc_bayes import BayesianComponents
from trendcycle.metrics.ranking import relative_influence
from trendcycle.metrics.summary import average
from trendcycle.runners.draws import stream
from trendcycle.user.worker_setup import worker_setup

N_SERIES, SEED = 400, 1
OURS, HELPED, BASE = "uc_bayes", "uc_bayes with the indicator", "HP(1600)"
UNPOOLED = f"{HELPED}, pooled=false"
DATES = {"history": slice(None), "last date": slice(-1, None)}
MOST = {"history": 0.95, "last date": 0.87}
_NORMAL_95 = 1.6449

# A value and its Monte Carlo error.
Estimate = tuple[float, float]


@dataclass(frozen=True)
class Scored:
    """By filter and dates: RMSE over HP(1600)'s, and the percentage that the 90% band covers."""

    ratios: dict[tuple[str, str], Estimate]
    coverage: dict[tuple[str, str], Estimate]


def _score(label: str, process: Process, n_obs: int) -> Scored:
    # A stream for each label makes the processes' errors independent.
    sample = process.simulate(stream(SEED, label, 0), (n_obs, N_SERIES), Normal())
    true = sample.truths["components"].cycle
    with worker_setup():
        banded = {OURS: BayesianComponents()(sample.y)}
        if sample.indicator is not None:
            for name, pooled in ((HELPED, True), (UNPOOLED, False)):
                model = BayesianComponents(pooled=pooled)
                banded[name] = model.with_indicator(sample.y, sample.indicator)
    errors = {name: split.cycle - true for name, split in banded.items()}
    for lamb in gap_on_gdp.LAMBS:
        errors[f"HP({lamb})"] = HodrickPrescott(lamb)(sample.y).cycle - true
    errors["zero"] = true
    scored = Scored({}, {})
    for use, dates in DATES.items():
        rmses = {name: np.sqrt(np.mean(x[dates] ** 2, axis=0)) for name, x in errors.items()}
        scored.ratios.update({(name, use): _ratio(x, rmses[BASE]) for name, x in rmses.items()})
        for name, split in banded.items():
            inside = np.abs(errors[name]) < _NORMAL_95 * split.paths["cycle_se"]
            scored.coverage[name, use] = average(100 * inside[dates].mean(axis=0))
    return scored


def _ratio(ours: Array, theirs: Array) -> Estimate:
    ratio = float(np.sqrt(np.mean(ours**2) / np.mean(theirs**2)))
    first, second = (relative_influence(x, "root_mean_square") for x in (ours, theirs))
    return ratio, ratio * average(first - second)[1]


def _geometric_mean(estimates: list[Estimate]) -> Estimate:
    values, errors = np.array(estimates).T
    mean = float(np.exp(np.log(values).mean()))
    return mean, mean * float(np.linalg.norm(errors / values)) / len(values)


def _shown(estimate: Estimate, decimals: int = 3) -> str:
    return f"{estimate[0]:.{decimals}f} ± {estimate[1]:.{decimals}f}"


def _each(scores: Mapping[str, Scored]) -> Iterator[Measurement]:
    for label, scored in scores.items():
        for name, use in scored.coverage:
            rivals = [k for k, at in scored.ratios if at == use and k != BASE and OURS not in k]
            detail = f"± {scored.ratios[name, use][1]:.3f}; "
            detail += ", ".join(f"{k} {_shown(scored.ratios[k, use])}" for k in rivals)
            detail += f"; covers {_shown(scored.coverage[name, use], 1)}%"
            title = f"{label}{name.removeprefix(OURS)}: {use}"
            yield Measurement(title, scored.ratios[name, use][0], detail=detail)


def _overall(scores: Mapping[str, Scored]) -> Iterator[Measurement]:
    for use, most in MOST.items():
        for name in (OURS, *(f"HP({lamb})" for lamb in gap_on_gdp.LAMBS[1:]), "zero"):
            ratios = {label: scored.ratios[name, use] for label, scored in scores.items()}
            mean, error = _geometric_mean(list(ratios.values()))
            limit, detail = most if name == OURS else None, f"± {error:.3f}; {mean:.3f}"
            yield Measurement(f"{name}: geometric mean, {use}", mean, "×", None, limit, detail)
            worst = max(ratios, key=ratios.__getitem__)
            limit = 1.4 if (name, use) == (OURS, "history") else None
            detail = f"± {ratios[worst][1]:.3f}; {worst}"
            yield Measurement(f"{name}: worst, {use}", ratios[worst][0], "×", None, limit, detail)
        covered = {label: scored.coverage[OURS, use] for label, scored in scores.items()}
        shares, errors = np.array(list(covered.values())).T
        detail = f"± {np.linalg.norm(errors) / len(errors):.2f}; {len(errors)} processes"
        yield Measurement(f"90% band covers, {use}", shares.mean(), "%", 88, 97, detail)
        least = min(covered, key=covered.__getitem__)
        detail = f"± {covered[least][1]:.1f}; {least}"
        yield Measurement(f"least coverage, {use}", covered[least][0], "%", 75, detail=detail)


def measure() -> Iterator[Measurement]:
    processes = {}
    for experiment in ("horse_race", "stress"):
        settings = {"experiment": experiment, "filters": "hp", "metrics": "accuracy"}
        for job in prepare(Overrides(settings))[0].jobs:
            if "components" in job.process.instance.targets:
                processes[job.process.label] = job.process.instance, job.design.n_obs
    found = joblib.Parallel(-1)(joblib.delayed(_score)(k, *v) for k, v in processes.items())
    scores = dict(zip(processes, found, strict=True))
    yield from _each(scores)
    # From one series, okun_drift is okun again.
    yield from _overall({label: x for label, x in scores.items() if label != "okun_drift"})
    yield from gap_on_countries.measure()
    yield from gap_on_gdp.measure()
