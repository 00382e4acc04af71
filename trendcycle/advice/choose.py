"""One series' gap, and the standard filter that comes closest in simulations of its model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from trendcycle.advice.candidates import Candidate, Candidates
from trendcycle.advice.gap import MODEL, Gap, apply_to, estimate_gap
from trendcycle.advice.scores import USES, Simulation, check_frame, ranking_frame, with_model
from trendcycle.advice.screen import Screened
from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.types import Array
from trendcycle.filters.uc_bayes import ALONE, indicator_paths
from trendcycle.observed.band import Band
from trendcycle.user.worker_setup import worker_setup

FEWEST_REPLICATIONS = 40
# The model is refitted to every fresh replication, so there are fewer of them, with fewer draws.
_SHARE_FRESH, _SHARE_FRESH_WITH_INDICATOR = 1 / 4, 1 / 8
_DRAWS_IN_SIMULATION = 128


@dataclass(frozen=True)
class Advice:
    # `fits`, `ranking`, `check` and `cycle`, as docs/recommend.md describes them.
    frames: dict[str, pd.DataFrame]
    # By use.
    choice: dict[str, Candidate]
    closest: dict[str, Candidate]
    latest: dict[str, float]
    gap: Gap
    window: slice
    # What could change the answer, and what only concerns the ranking.
    cautions: list[str]
    remarks: list[str]


@worker_setup()
def advise(
    series: Screened,
    tried: Candidates,
    *,
    band: Band,
    replications: int,
    seed: int,
    n_jobs: int,
    config_dir: str | None,
) -> Advice:
    gap = estimate_gap(series, tried.model_filter)
    grid, n_obs = tried.grid, len(series.y)
    first, last = np.max([(0, 0), *(c.filter.margins for c in grid.values())], axis=0).tolist()
    window = slice(first, n_obs - last)
    simulation = Simulation(gap.process, n_obs, series.frequency, window, seed, n_jobs, config_dir)
    ranking = ranking_frame(simulation.score(grid, 0, replications), grid)
    closest = _closest(ranking, grid)
    choice = dict.fromkeys(USES, tried.model) if tried.model_leads else closest
    for use in USES:
        if use not in choice:
            problem = f"none always gives a value in {use}; add one, such as hp"
            raise SettingError("filters", problem)

    remarks = list(tried.notes)
    if extreme := [c.title for c in closest.values() if c.is_extreme]:
        titles = " or ".join(dict.fromkeys(extreme))
        remarks.append(f"A value beyond the grid may do better than {titles}.")
    cautions = [*series.cautions, *map(_sentence, gap.split.warnings.values())]
    if tried.model_leads:
        cautions += gap.cautions
    else:
        cautions, remarks = cautions + remarks, []
    cycle, latest = _paths(series, gap, closest, tried.model_leads, band)
    cycle = cycle.assign(**_separate_fits(series, gap))
    check = _check(simulation, tried, closest, replications)
    if tried.model_leads:
        ranking = with_model(ranking, check, tried.model.title, bool(gap.simulated_indicator))
    frames = {"fits": gap.fit, "ranking": ranking, "check": check, "cycle": cycle}
    return Advice(frames, choice, closest, latest, gap, window, cautions, remarks)


def indicator_columns(names: Sequence[str]) -> dict[str, str]:
    """Return the column of the frame `cycle` that holds each indicator."""
    return {name: f"indicator_{name}" if len(names) > 1 else "indicator" for name in names}


def _separate_fits(series: Screened, gap: Gap) -> dict[str, Array]:
    """Return the indicators, their natural levels, and the gap by each fit that was pooled."""
    names = series.indicator_names
    columns = {column: series.indicators[x] for x, column in indicator_columns(names).items()}
    for path in (ALONE, *chain(*indicator_paths(names).values())):
        if path in gap.split.paths:
            columns |= {key: gap.split.paths[key][:, 0] for key in (path, f"{path}_se")}
    return columns


def _sentence(text: str) -> str:
    """Return a warning as a sentence. An indicator's name at its start keeps its spelling."""
    return f"{text[0].upper()}{text[1:]}." if text.startswith("the ") else f"{text}."


def _closest(ranking: pd.DataFrame, grid: Mapping[str, Candidate]) -> dict[str, Candidate]:
    """A filter that ever fails is not chosen: its average would leave out its hardest cases."""
    by_title = {candidate.title: candidate for candidate in grid.values()}
    best = ranking[ranking["n_failed"] == 0].drop_duplicates("use")
    return {use: by_title[title] for use, title in zip(best["use"], best["filter"], strict=True)}


def _check(
    simulation: Simulation, tried: Candidates, closest: Mapping[str, Candidate], used: int
) -> pd.DataFrame:
    """On fresh replications: those that chose a filter would flatter it."""
    titles = {use: candidate.title for use, candidate in closest.items()}
    finalists = {k: c for k, c in tried.grid.items() if c.title in titles.values() or c.is_usual}
    quick = replace(tried.model, entry=tried.model.entry | {"draws": _DRAWS_IN_SIMULATION})
    finalists[quick.title] = quick
    share = _SHARE_FRESH_WITH_INDICATOR if "loading" in simulation.process else _SHARE_FRESH
    fresh = max(FEWEST_REPLICATIONS, round(share * used))
    check = check_frame(simulation.score(finalists, used, used + fresh), finalists, quick.title)
    always = [quick.title, *(c.title for c in finalists.values() if c.is_usual)]
    shown = check["filter"].isin(always) | (check["filter"] == check["use"].map(titles))
    return check[shown].reset_index(drop=True)


def _paths(
    series: Screened, gap: Gap, closest: Mapping[str, Candidate], model_leads: bool, band: Band
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The frame `cycle`, and `latest`."""
    standard = apply_to(series, {use: candidate.filter for use, candidate in closest.items()})
    history, real_time = (gap.split if model_leads else standard[use] for use in USES)
    for split in (history, real_time):
        if split.failures:
            raise DataError(f"the chosen filter fails on the series: {split.failures[0]}")
    low, high = gap.band(history.cycle[:, 0], band)
    columns = {
        "observed": series.y,
        "trend": history.trend[:, 0],
        "cycle": history.cycle[:, 0],
        "low": low,
        "high": high,
        MODEL: gap.split.cycle[:, 0],
        "growth": gap.split.paths["growth"][:, 0],
        **{closest_column(use): split.cycle[:, 0] for use, split in standard.items()},
    }
    last = real_time.cycle[:, 0], *gap.band(real_time.cycle[:, 0], band)
    latest = {key: float(x[-1]) for key, x in zip(("cycle", "low", "high"), last, strict=True)}
    return pd.DataFrame(columns, series.index), latest


def closest_column(use: str) -> str:
    return f"closest_{use.replace(' ', '_')}"
