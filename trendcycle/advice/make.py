"""From a config to a recommendation, and to its folder."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from trendcycle.advice.candidates import candidates
from trendcycle.advice.choose import FEWEST_REPLICATIONS, Advice, advise, indicator_columns
from trendcycle.advice.findings import USUAL_LEVEL
from trendcycle.advice.fitted_process import config_files
from trendcycle.advice.next_steps import next_steps, race_settings
from trendcycle.advice.one_file import names_a_file, write_one_file
from trendcycle.advice.screen import Screened, Seasonal, screen
from trendcycle.advice.stored import CYCLE_CSV, FILES, KIND, StoredAdvice
from trendcycle.compose.hydra_loader import command_defaults
from trendcycle.compose.merge import Config
from trendcycle.compose.study import check_n_jobs
from trendcycle.core.plain import plain
from trendcycle.core.settings import Settings
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.band import Band
from trendcycle.observed.exclusion import date_ranges
from trendcycle.observed.filtered import refuse_overwriting_input
from trendcycle.observed.indicator import indicator_files
from trendcycle.report.progress import progress
from trendcycle.store.folder import RUNS, Manifest, check_may_write, new_manifest
from trendcycle.user.fingerprint import digest

_MOST_REPLICATIONS = 20_000
# These do not say which series is filtered, or how.
_NOT_ABOUT_THE_SERIES = ("filters", "replications", "seed", "out", "n_jobs", "level")


@dataclass(frozen=True)
class RecommendOptions(Settings):
    filters: Any
    indicator: Any
    level: float | str | None
    exclude: tuple[str, ...]
    seasonal: Seasonal
    replications: int
    seed: int
    out: str | None
    config_dir: str | None
    n_jobs: int

    @property
    def band(self) -> Band:
        return Band.of(self.level, USUAL_LEVEL)

    def check(self) -> None:
        _ = self.band
        low, high = FEWEST_REPLICATIONS, _MOST_REPLICATIONS
        self.require(low <= self.replications <= high, "replications", f"be from {low} to {high:,}")
        check_n_jobs(self, self.n_jobs)


@dataclass(frozen=True)
class Request:
    source: object
    dataset: Dataset
    indicator: IndicatorSet | None
    options: RecommendOptions
    # As `--cfg job` shows it, with text in place of an indicator that was passed in Python.
    config: Config
    command: str


class Made(NamedTuple):
    stored: StoredAdvice
    folder: Path
    # What was written in place of a folder, if `out` names a file.
    file: Path | None


def make_recommendation(request: Request, always_save: bool) -> Made:
    """Make the recommendation. With `always_save`, it gets a folder even if `out` names none."""
    options = request.options
    inputs = request.dataset, options.exclude, options.seasonal, request.indicator
    series = screen(*inputs, outliers=False)
    tried = candidates(options.filters, series, options.config_dir)
    if not tried.model_leads:
        # Only the model allows for outliers.
        is_ratio = any(candidate.filter.is_for_ratios for candidate in tried.grid.values())
        series = screen(*inputs, is_ratio=is_ratio)
    manifest = new_manifest(KIND, request.command) | _inputs(series, request.config)
    file = options.out if names_a_file(options.out) else None
    out = None if file else options.out
    folder = Path(out).expanduser() if out else RUNS / f"recommend-{manifest['inputs'][:8]}"
    saving = always_save or out is not None
    outputs = [file, *(folder / name for name in FILES if saving)]
    for source in (request.source, *indicator_files(options.indicator)):
        refuse_overwriting_input(source, "out", outputs)
    if saving:
        check_may_write(folder, manifest)
    with progress("Fitting and simulating"):
        advice = advise(
            series,
            tried,
            band=options.band,
            replications=options.replications,
            seed=options.seed,
            n_jobs=options.n_jobs,
            config_dir=options.config_dir,
        )
    manifest |= {"description": request.dataset.description, "model_leads": tried.model_leads}
    manifest |= _findings(advice, series) | {"level": options.band.percent}
    stored = StoredAdvice(manifest, advice.frames)
    if saving:
        manifest["next_steps"] = next_steps(advice, folder, *_reading(request, series, folder))
        stored.save(folder, config_files(advice.gap.process, race_settings(advice, series)))
    written = write_one_file(stored, file) if file else None
    # A file can only name a function that was passed in Python; the caller gets it back itself.
    for key, chosen in (("choice", advice.choice), ("closest", advice.closest)):
        for use, candidate in chosen.items():
            manifest[key][use]["name"] = candidate.entry["use"]
    return Made(stored, folder, written)


def _inputs(series: Screened, config: Config) -> Manifest:
    settings = {key: value for key, value in config.items() if key not in ("out", "n_jobs")}
    settings = plain(settings, str)
    last_date = date_label(series.index, -1)
    data = np.concatenate([series.y, *series.indicators.values()])
    values = hashlib.sha256(data.tobytes()).hexdigest()
    return {
        "series": series.name,
        "frequency": series.frequency,
        "period": series.index.freqstr if isinstance(series.index, pd.PeriodIndex) else None,
        "last_date": last_date,
        "config": settings,
        "inputs": digest([series.name, last_date, values, settings]),
    }


def _findings(advice: Advice, series: Screened) -> Manifest:
    rows = advice.gap.extreme_rows
    return {
        "notes": advice.cautions,
        "remarks": advice.remarks,
        "choice": {use: candidate.record for use, candidate in advice.choice.items()},
        "closest": {use: candidate.record for use, candidate in advice.closest.items()},
        "latest": advice.latest,
        "process": advice.gap.process,
        "indicators": series.indicator_names,
        "simulated_indicator": advice.gap.simulated_indicator,
        "extreme_dates": [date_label(series.index, row) for row in rows],
        "dates_since_extreme": len(series.y) - 1 - rows[-1] if rows else None,
    }


def _reading(request: Request, series: Screened, folder: Path) -> tuple[str, dict[str, Any]]:
    """The data and the settings with which another command gets the same series."""
    defaults, indicator = command_defaults("recommend"), request.options.indicator
    changed = {
        key: value
        for key, value in request.config.items()
        if key not in _NOT_ABOUT_THE_SERIES and value != defaults.get(key)
    }
    places = [request.source, *(indicator if isinstance(indicator, list | tuple) else [indicator])]
    if all(isinstance(place, str | os.PathLike | None) for place in places):
        # Another command would take every column, and so the indicator's too.
        column = {"column": series.name} if indicator and "column" not in changed else {}
        return os.fspath(cast(str, request.source)), column | changed
    # What was passed in Python can be read from the recommendation's own file.
    settings: dict[str, Any] = {"column": "observed", "frequency": series.frequency}
    if series.excluded.any():
        # A file without dates counts its rows from 1.
        is_undated = isinstance(series.index, pd.RangeIndex)
        index = pd.RangeIndex(1, len(series.y) + 1) if is_undated else series.index
        settings["exclude"] = date_ranges(index, series.excluded)
    if indicator is not None:
        columns = list(indicator_columns(series.indicator_names).values())
        settings["indicator"] = columns if len(columns) > 1 else columns[0]
    if "config_dir" in changed:
        settings["config_dir"] = changed["config_dir"]
    return str(folder / CYCLE_CSV), settings
