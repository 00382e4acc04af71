"""`trendcycle.run`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from trendcycle.api.result import Result
from trendcycle.api.study import run_study
from trendcycle.api.study_settings import DEFAULT, Selection, gather
from trendcycle.compose.text import command_line
from trendcycle.report.formats.terminal import say
from trendcycle.scoreboard.answer import CAUTIONS


def run(
    *overrides: str | Mapping[str, Any],
    sweep: Mapping[str, Iterable[Any]] | None = None,
    experiment: str = DEFAULT,
    dgp: Selection = DEFAULT,
    filters: Selection = DEFAULT,
    metrics: Selection = DEFAULT,
    n_obs: int = DEFAULT,
    replications: int = DEFAULT,
    seed: int = DEFAULT,
    frequency: str = DEFAULT,
    targets: Literal["components", "forecast"] | Sequence[str] = DEFAULT,
    skip_first: int = DEFAULT,
    skip_last: int = DEFAULT,
    shocks: Literal["normal", "student_t", "resampled"] = DEFAULT,
    shocks_df: float | None = DEFAULT,
    shocks_sample: Iterable[float] | str | None = DEFAULT,
    target_mcse: float | None = DEFAULT,
    target_metrics: str | Sequence[str] = DEFAULT,
    baseline: str | None = DEFAULT,
    out: str | PathLike[str] | None = DEFAULT,
    config_dir: str | PathLike[str] | None = DEFAULT,
    n_jobs: int = DEFAULT,
    backend: Literal["auto", "threading", "loky", "dask"] = DEFAULT,
    scheduler: str | None = DEFAULT,
    **settings: Any,
) -> Result:
    """Simulate series whose cycle is known, filter them, and score each filter.

    The study is stored as it runs, so the same call finishes it and a larger one extends it. A
    setting that is left out takes the experiment's value; the defaults below are Hodrick's.

    Parameters
    ----------
    *overrides : str or mapping
        Words as on the command line, such as "filters.hp.lamb=6400"; or a mapping of settings,
        such as a Hydra `DictConfig`. The later wins, and keywords win over these.
    sweep : mapping, optional
        Keys with the values to run; every combination is run.
    experiment : str, default "hodrick_2020"
        Supplies the defaults. `trendcycle list` names the experiments, processes and the rest.
    dgp : str, function, mapping or list, default Hodrick's six
        The processes. A mapping gives each its settings, as in {"clark": {"sigma_trend": 0.6}}.
        Your own is `function(rng, n_obs)`, which returns {"y": ..., "cycle": ...}.
    filters : str, function, mapping or list, default ["hamilton", "hp", "bk"]
        Likewise; "hp@smooth" is a second copy. Your own is `function(y)`, which returns the cycle.
    metrics : str, function, mapping or list, default Hodrick's
        Likewise. The scoreboard needs "accuracy".
    n_obs : int, default 289
        The length of each series.
    replications : int, default 5000
        Series for each process; with `target_mcse`, the most.
    seed : int, default 1
        The same seed gives the same series, whatever the filters and the workers.
    frequency : str, default "quarterly"
        Decides the settings that are left at "auto". It does not recalibrate a process.
    targets : {"components", "forecast"} or a list, default both
        The true cycle: the simulated component, or the error of the best forecast.
    skip_first, skip_last : int, default 11 and 0
        Dates that are left out when an estimate is compared with the truth.
    shocks : {"normal", "student_t", "resampled"}, default "normal"
        Their distribution, scaled to variance 1.
    shocks_df : float, default 5
        Degrees of freedom for "student_t".
    shocks_sample : numbers or the name of a one-column file
        What "resampled" draws from.
    target_mcse : float, optional
        Stop each process once its Monte Carlo errors are this small.
    target_metrics : str or list, default all
        The statistics that `target_mcse` applies to, such as "rmse_cycle".
    baseline : str, optional
        A filter from which every other's paired difference is stored.
    out : path, optional
        The result folder; by default one under results/runs/.
    config_dir : path, optional
        Your folder with dgp/, filters/, metrics/ or experiment/.
    n_jobs : int, default -1
        Workers; -1 is one per core. It changes no number, and nor does `backend`.
    backend : {"auto", "threading", "loky", "dask"}, default "auto"
        Threads, processes or a cluster; "auto" follows a `joblib.parallel_config` around the call,
        or else chooses between the first two.
    scheduler : str, optional
        For "dask", an address such as "tcp://host:8786".
    **settings
        Dotted keys, as in `**{"filters.hp.lamb": 6400}`.

    Returns
    -------
    Result
        It prints the scoreboard, and has `summary`, `tables`, `plot()` and `report()`.

    Examples
    --------
    >>> import trendcycle
    >>> result = trendcycle.run(dgp="clark", filters=["hp", "hamilton"], replications=200)
    >>> result.tables["scoreboard"].to_frame().idxmin(axis=1).tolist()
    ['hp', 'hamilton']
    >>> result = trendcycle.run(
    ...     dgp="clark", filters="hp", sweep={"filters.hp.lamb": [1600, 6400]}, replications=200
    ... )
    """
    keywords = {k: v for k, v in locals().items() if k not in ("overrides", "settings")}
    given = gather(overrides, keywords | settings)
    output = run_study(given, command_line(["run"], given))
    if output.failures:
        say(f"Some replications failed or warned; see .failures ({output.result.path})", error=True)
    for caution in output.result.manifest[CAUTIONS]:
        warnings.warn(caution, stacklevel=2)
    return Result(output)
