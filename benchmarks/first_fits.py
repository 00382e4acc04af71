"""Fits with whichever trendcycle is on the path: `python first_fits.py SERIES.npz RESULTS.npz`.

With a third argument, it stops after each model's first use.
It uses only what release 0.1.0 also has. Times are CPU seconds.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from trendcycle.filters import state_space
from trendcycle.filters.mixture import Mixture


def cpu_seconds(fit: Callable[[np.ndarray], object], y: np.ndarray) -> float:
    began = time.process_time()
    fit(y)
    return time.process_time() - began


def main(series: str, results: str, only_first: str = "") -> None:
    y, regimes = np.load(series).values()
    gaussian = {
        "uc0": state_space.Uncorrelated(starts=5),
        "bn": state_space.BeveridgeNelson(starts=5),
        "ucur": state_space.Correlated(starts=5, break_date="estimate"),
        "broken_ar": state_space.BrokenAutoregression(starts=5),
        "clark": state_space.Clark(starts=5),
        "hp_mle": state_space.LikelihoodHp(starts=5),
    }
    quick = {"starts": 1, "standard_errors": False}
    uc0, mixture = state_space.Uncorrelated(**quick), Mixture(**quick)
    first_use = [cpu_seconds(fit, y[:, :1].copy()) for fit in (*gaussian.values(), mixture)]
    if only_first:
        np.savez(results, first_use=first_use)
        return
    outputs = []
    for fit in gaussian.values():
        split = fit(y[:, :20].copy())
        outputs += [split.trend, split.cycle, *split.estimates.values(), *split.paths.values()]
    both = mixture(np.hstack([y, regimes]))
    searched = Mixture(standard_errors=False)(np.hstack([y[:, :5], regimes[:, :5]]))
    np.savez(
        results,
        uc0_seconds=min(cpu_seconds(uc0, y) for _ in range(10)),
        mixture_seconds=cpu_seconds(mixture, y),
        gaussian=np.concatenate([values.ravel() for values in outputs]),
        loglik=np.concatenate([both.estimates["loglik"], searched.estimates["loglik"]]),
        cycle=np.hstack([both.cycle, searched.cycle]),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
