"""Table A.1: tests that the trend has no random walk, from distributions that we simulate."""

from dataclasses import astuple

import numpy as np

from trendcycle.core.types import Array
from trendcycle.dgp.drifting import BrokenTrend
from trendcycle.dgp.shocks import Normal
from trendcycle.papers.perron_wada_2005 import median_unbiased
from trendcycle.papers.perron_wada_2005.labels import PAPER, TITLE
from trendcycle.papers.perron_wada_2005.median_unbiased import TESTS, infer, prewhitened, statistics
from trendcycle.papers.verdict import published
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE

REPLICATIONS = 10_000
ORDER = 2
_RESAMPLES = 20
_SEED = 1


def table_a1(y: Array, break_date: int, note: str) -> Table:
    residuals, ar, sigma = prewhitened(y, break_date, ORDER)
    observed, n = statistics(residuals)[:, 0], len(residuals)
    rng = np.random.default_rng(_SEED)
    simulated = median_unbiased.simulate_statistics(n, REPLICATIONS, rng)
    picks = rng.integers(REPLICATIONS, size=(_RESAMPLES, REPLICATIONS))
    found = np.array(astuple(infer(observed, simulated)))
    errors = np.std([astuple(infer(observed, simulated[..., p])) for p in picks], axis=0, ddof=1)

    # The same null, but with the broken line and the autoregression estimated on every draw.
    process = BrokenTrend(intercept=0, drift=0, ar=tuple(ar[:, 0]), sigma_cycle=1)
    draws = process.simulate(rng, (len(y), REPLICATIONS), Normal()).y
    refitted = (statistics(prewhitened(draws, break_date, ORDER)[0]) > observed[:, None]).mean(1)

    def cell(i: int, column: str, value: float, error: float | None = None) -> Cell:
        printed = published(PAPER)["A.1", "median_unbiased", TESTS[i], column]
        if column == "statistic":
            return printed.judge_estimate(value)
        # An estimate of 0 in every resample has no error, but is simulated all the same.
        return printed.judge_estimate(value, error, evidence="Monte Carlo mean")

    def interval(name: str, unit: float) -> list[Row]:
        columns = name, f"{name}_ci90_low", f"{name}_ci90_high"
        return [
            Row(
                test,
                [
                    cell(i, c, unit * found[k, i], unit * errors[k, i] or None)
                    for k, c in enumerate(columns, 1)
                ],
            )
            for i, test in enumerate(TESTS)
        ]

    tests = [
        Row(
            test,
            [
                cell(i, "statistic", observed[i]),
                cell(i, "p_value", found[0, i], errors[0, i]),
                Cell(refitted[i], float(np.sqrt(refitted[i] * (1 - refitted[i]) / REPLICATIONS))),
            ],
        )
        for i, test in enumerate(TESTS)
    ]
    columns = ["Median-unbiased", "90% from", "to"]
    step_per_lambda = float(sigma[0] / (n * (1 - ar.sum())))
    panels = [
        Panel("Tests of λ = 0", ["Statistic", "p-value", "p, trend refitted"], tests),
        Panel("λ", columns, interval("lambda", 1.0)),
        Panel("σ of the trend's steps", columns, interval("sigma_dbeta", step_per_lambda)),
    ]
    notes = [
        f"From {REPLICATIONS:,} draws of a local level of length {n}. {ERRORS_NOTE} The paper "
        "uses Stock and Watson's tables, for whose own simulation error the verdicts do not allow.",
        "Like the paper's, these distributions ignore that a broken line and an autoregression "
        "were fitted first. The last p-value refits both on each draw.",
        note,
    ]
    return Table("table_a1", f"{TITLE} Table A.1: is the trend deterministic?", panels, notes)
