"""`trendcycle.simulate`."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from trendcycle.api.study_settings import DEFAULT, Selection, gather
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.study import Study
from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.types import Array, Sample
from trendcycle.runners.batch import batches
from trendcycle.runners.plan import SHOCK_SETTINGS, Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.scoreboard.checks import unrandom_processes
from trendcycle.user.imports import forget_users_modules
from trendcycle.user.worker_setup import worker_setup

# Of float64, in each of the five or so frames.
_MOST_NUMBERS = 100_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Truth:
    """One definition's true trend and cycle, which add up to the series."""

    trend: pd.DataFrame
    cycle: pd.DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """Simulated series. Every frame has a row per date, from 1, and a column per replication.

    Attributes
    ----------
    dgp : str
        The process.
    y : pandas.DataFrame
        The series.
    trend, cycle : pandas.DataFrame
        The simulated components; for a process that has none, the forecast and its error.
    truths : dict
        The `trend` and `cycle` under each definition that the process has: "components", the
        simulated ones, and "forecast", the best earlier forecast and its error.
    indicator : pandas.DataFrame or None
        A second series that moves with the cycle, if the process has one.
    """

    dgp: str
    y: pd.DataFrame
    truths: Mapping[str, Truth]
    indicator: pd.DataFrame | None

    @property
    def trend(self) -> pd.DataFrame:
        return self._usual.trend

    @property
    def cycle(self) -> pd.DataFrame:
        return self._usual.cycle

    @property
    def _usual(self) -> Truth:
        return self.truths.get("components") or self.truths["forecast"]

    def __repr__(self) -> str:
        n_obs, n_series = self.y.shape
        return (
            f"Simulation of {self.dgp}: {n_obs:,} dates by {n_series:,} series.\n"
            f"See .y, .trend, .cycle and .truths, which has {' and '.join(self.truths)}."
        )


def simulate(
    dgp: Selection,
    n_obs: int = DEFAULT,
    replications: int = 1,
    seed: int = DEFAULT,
    *,
    shocks: Literal["normal", "student_t", "resampled"] = DEFAULT,
    shocks_df: float | None = DEFAULT,
    shocks_sample: Iterable[float] | str | None = DEFAULT,
    experiment: str = DEFAULT,
    config_dir: str | PathLike[str] | None = DEFAULT,
    **settings: Any,
) -> Simulation:
    """Draw series with their true trends and cycles. Nothing is stored.

    Column r is replication r of a study with the same process, length and seed.

    Parameters
    ----------
    dgp : str, function or mapping
        One process, in any form that `run` takes. `trendcycle list dgp` has the names.
    n_obs : int, default 289
        The length of each series.
    replications : int, default 1
        How many series.
    seed : int, default 1
        The seed of the study to match.
    shocks : {"normal", "student_t", "resampled"}, default "normal"
        Their distribution, scaled to variance 1.
    shocks_df : float, default 5
        Degrees of freedom for "student_t".
    shocks_sample : numbers or the name of a one-column file
        What "resampled" draws from.
    experiment : str, default "hodrick_2020"
        Supplies the defaults, and names such as "y43" of "rotemberg_1999".
    config_dir : path, optional
        Your folder with dgp/.
    **settings
        Parameters of the process, such as `sigma_trend=0.6`.

    Returns
    -------
    Simulation
        With the frames `y`, `trend` and `cycle`, of dates by replications, and `truths`, which
        has the `trend` and `cycle` of each definition: "components" and "forecast".

    Examples
    --------
    >>> import trendcycle
    >>> drawn = trendcycle.simulate("clark", n_obs=120, replications=3, seed=7, sigma_trend=0.6)
    >>> drawn.y.shape
    (120, 3)
    >>> bool((drawn.y - drawn.trend - drawn.cycle).abs().max().max() < 1e-9)
    True
    >>> error = drawn.truths["forecast"].cycle
    """
    job = _job({k: v for k, v in locals().items() if k != "settings"}, settings)
    samples = _draw(job)
    for caution in unrandom_processes([job]):
        warnings.warn(caution, stacklevel=2)

    def frame(parts: Iterable[Array | None]) -> pd.DataFrame:
        values = np.hstack([part for part in parts if part is not None])
        dates = pd.RangeIndex(1, len(values) + 1, name="date")
        return pd.DataFrame(values, dates, pd.RangeIndex(values.shape[1], name="replication"))

    truths: dict[str, Truth] = {}
    for target in samples[0].truths:
        splits = [sample.truths[target] for sample in samples]
        truths[target] = Truth(frame(s.trend for s in splits), frame(s.cycle for s in splits))
    indicator = None if samples[0].indicator is None else frame(s.indicator for s in samples)
    return Simulation(job.process.label, frame(s.y for s in samples), truths, indicator)


def _job(keywords: Mapping[str, Any], settings: Mapping[str, Any]) -> Job:
    """A study's job with nothing to score, so that it draws just as a study does."""
    values = gather([], keywords).values
    values |= {"filters": [], "metrics": "volatility", "skip_first": 0, "skip_last": 0}
    labels = list(configure("run", Overrides(values))["dgp"])
    if len(labels) != 1:
        raise SettingError("dgp", "must be one process; call simulate once for each")
    for key, value in settings.items():
        values[key if "." in key or key == "frequency" else f"dgp.{labels[0]}.{key}"] = value
    forget_users_modules()
    study = Study.from_config(configure("run", Overrides(values)))
    design = study.design
    for key, kind in SHOCK_SETTINGS.items():
        if getattr(design, key) is not None and design.shocks != kind:
            raise SettingError(key, f"has no effect without shocks={kind}")
    if design.replications < int(values["replications"]):
        problem = f"must be at most {design.replications:,}, the draws that the file holds"
        raise SettingError("replications", problem)
    source = study.processes[labels[0]].source
    for note in source.notes if source else ():
        warnings.warn(note, stacklevel=3)
    most = _MOST_NUMBERS // design.n_obs
    rule = f"be at most {most:,} at this length, to fit in memory; `run` takes more"
    design.require(design.replications <= most, "replications", rule)
    return Job(design, study.processes[labels[0]], {}, {}, 0)


def _draw(job: Job) -> list[Sample]:
    samples = []
    with worker_setup():
        for first, batch in batches(PreparedJob(job), 0, job.design.replications):
            failures = next(iter(batch.sample.truths.values())).failures
            for column, reason in failures.items():
                raise DataError(f"replication {first + column} failed: {reason}")
            samples.append(batch.sample)
    return samples
