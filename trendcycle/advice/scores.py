"""Filters on simulations of the fitted model.

A filter's loss is its root mean squared distance from the oracle's estimate. Its square is what
the filter adds to the least mean squared error that the data allow. The oracle sees any
indicator, as the model does; else the model would be charged for what it learns from that.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
import pandas as pd

from trendcycle.advice.candidates import Candidate
from trendcycle.advice.gap import MODEL
from trendcycle.compose.entries import built_in_entry
from trendcycle.compose.merge import configure_sweep
from trendcycle.compose.overrides import Overrides
from trendcycle.core.types import Array
from trendcycle.filters.oracle import InformedOracle
from trendcycle.metrics.ranking import Contest, Loss, beats, relative_influence
from trendcycle.metrics.summary import average
from trendcycle.runners.batch import cycle_errors
from trendcycle.runners.plan import Job, make_plan

USES = ("history", "real time")
COLUMNS = (
    *("model", "use", "filter", "rank", "level_with_best", "loss", "loss_mcse"),
    *("rmse", "rmse_mcse", "oracle_rmse", "n_failed"),
)
_ORACLE, _ZERO = "oracle", "gap_of_zero"
_INFORMED_ORACLE = f"{InformedOracle.__module__}.{InformedOracle.__name__}"
# The most replications that a worker takes at a time.
_CHUNK = 64

# By use and by "rmse" or "loss", then by filter: one value per replication.
Scores = Mapping[tuple[str, str], Mapping[str, Array]]


@dataclass(frozen=True)
class Simulation:
    process: Mapping[str, Any]
    n_obs: int
    frequency: str
    # The dates that count as history.
    window: slice
    seed: int
    n_jobs: int
    config_dir: str | None

    def score(self, grid: Mapping[str, Candidate], start: int, stop: int) -> Scores:
        """On these replications."""
        job = self._job(grid)
        size = min(_CHUNK, math.ceil((stop - start) / joblib.effective_n_jobs(self.n_jobs)))
        chunks = joblib.Parallel(self.n_jobs, "threading")(
            joblib.delayed(self._score_chunk)(job, first, min(first + size, stop))
            for first in range(start, stop, size)
        )
        return {
            key: {label: np.concatenate([chunk[key][label] for chunk in chunks]) for label in found}
            for key, found in chunks[0].items()
        }

    def _job(self, grid: Mapping[str, Candidate]) -> Job:
        # The oracle comes first, so that each later filter can be compared with it.
        oracle = built_in_entry("filters", _ORACLE) | {"_target_": _INFORMED_ORACLE}
        filters = {_ORACLE: oracle, _ZERO: {"use": gap_of_zero}}
        settings = {
            "dgp": {
                MODEL: built_in_entry("dgp", self.process.get("use", MODEL)) | dict(self.process)
            },
            "filters": filters | {label: candidate.entry for label, candidate in grid.items()},
            "metrics": "accuracy",
            "targets": "components",
            "n_obs": self.n_obs,
            "frequency": self.frequency,
            "skip_first": 0,
            "seed": self.seed,
            "config_dir": self.config_dir,
        }
        return make_plan(configure_sweep("run", Overrides(settings))).jobs[0]

    def _score_chunk(self, job: Job, start: int, stop: int) -> Scores:
        scores: dict[tuple[str, str], dict[str, Array]] = defaultdict(dict)
        for label, errors in cycle_errors(job, "components", start, stop):
            if label == _ORACLE:
                oracles = errors
            for use, dates in zip(USES, (self.window, slice(-1, None)), strict=True):
                for name, x in (("rmse", errors[dates]), ("loss", errors[dates] - oracles[dates])):
                    so_far = scores[use, name].get(label, np.empty(0))
                    scores[use, name][label] = np.append(so_far, np.sqrt((x * x).mean(axis=0)))
        return scores


def gap_of_zero(y: Array) -> Array:
    return np.zeros_like(y)


def ranking_frame(scores: Scores, grid: Mapping[str, Candidate]) -> pd.DataFrame:
    """For each use, best first. A filter that has no value at the last date is not in real time."""
    rows = [row for use in USES for row in _rows(scores, grid, use)]
    return pd.DataFrame(rows, columns=COLUMNS)


def with_model(
    ranking: pd.DataFrame, check: pd.DataFrame, model: str, has_indicator: bool = False
) -> pd.DataFrame:
    """Head each use with the model's own scores, so that `choice` can be looked up in `ranking`.

    Refitting it to every replication would take too long. So its scores are those of `check`, it
    has rank 0, and its comparison with the best of the others is not paired. With an indicator
    those replications are so few that their RMSE would mislead beside the others', so it is the
    one that the model's loss implies on the others' replications.
    """
    rows = []
    for own in check[check["filter"] == model].to_dict("records"):
        others = ranking[ranking["use"] == own["use"]].to_dict("records")
        best = others[0] if others else own
        theirs, ours = (
            Loss(label=row["filter"], value=row["loss"], mcse=row["loss_mcse"], dates=row["use"])
            for row in (best, own)
        )
        if has_indicator:
            rmse = math.hypot(best["oracle_rmse"], own["loss"])
            error = math.hypot(best["rmse_mcse"], own["loss_mcse"] * own["loss"] / rmse)
            own |= {"rmse": rmse, "rmse_mcse": error, "oracle_rmse": best["oracle_rmse"]}
        rows += [own | {"rank": 0, "level_with_best": not beats(theirs, ours)}, *others]
    return pd.DataFrame(rows, columns=COLUMNS)


def check_frame(scores: Scores, grid: Mapping[str, Candidate], model: str) -> pd.DataFrame:
    """With each filter's `cost`: its RMSE over that of the filter labelled `model`, less 1."""
    labels = {candidate.title: label for label, candidate in grid.items()}
    frame = ranking_frame(scores, grid).drop(columns=["rank", "level_with_best"])
    extra = []
    for use, title, rmse in zip(frame["use"], frame["filter"], frame["rmse"], strict=True):
        errors = scores[use, "rmse"]
        ratio = rmse / _root_mean_square(errors[model])[0]
        ours, theirs = (
            relative_influence(errors[k], "root_mean_square") for k in (labels[title], model)
        )
        zero = _root_mean_square(errors[_ZERO])[0]
        extra.append((ratio - 1, ratio * average(ours - theirs)[1], zero))
    return frame.join(pd.DataFrame(extra, columns=["cost", "cost_mcse", "zero_rmse"]))


def _rows(scores: Scores, grid: Mapping[str, Candidate], use: str) -> Iterator[tuple[Any, ...]]:
    errors, losses = scores[use, "rmse"], scores[use, "loss"]
    oracle = _root_mean_square(errors[_ORACLE])[0]
    # `Simulation` scores every filter on the same dates for a use.
    contest = Contest([Loss.of(label, losses[label], "root_mean_square", use) for label in grid])
    for position, place in enumerate(contest.ranked, 1):
        own = errors[place.label]
        standing = position, position == 1 or place in contest.level, place.value, place.mcse
        failed = int((~np.isfinite(own)).sum())
        yield (
            MODEL,
            use,
            grid[place.label].title,
            *standing,
            *_root_mean_square(own),
            oracle,
            failed,
        )


def _root_mean_square(x: Array) -> tuple[float, float]:
    return average(x[np.isfinite(x)], "root_mean_square")
