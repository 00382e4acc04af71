"""`trendcycle recommend` and `trendcycle.recommend`."""

import hashlib
import json
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.console import progress
from trendcycle.commands.filtering import own_options, protect, read_data, shown_config
from trendcycle.commands.recommendation import FRAMES, KIND, Recommendation
from trendcycle.commands.run import command_line
from trendcycle.core.settings import Settings
from trendcycle.data.dataset import Dataset
from trendcycle.data.timeline import label as date_label
from trendcycle.report.terminal import say, show
from trendcycle.runners import folder as files
from trendcycle.runners.advice import Simulation, advise
from trendcycle.runners.config import Config, configure
from trendcycle.runners.engine import config_text
from trendcycle.runners.fingerprint import digest
from trendcycle.runners.overrides import Overrides, parse
from trendcycle.runners.screening import Screened, Seasonal, screen
from trendcycle.runners.study import check_n_jobs

# The band needs its tails, and every fresh error is held in memory.
_REPLICATIONS = (40, 20_000)


@dataclass(frozen=True)
class Options(Settings):
    filters: Any
    exclude: tuple[str, ...]
    seasonal: Seasonal
    replications: int
    seed: int
    out: str | None
    config_dir: str | None
    n_jobs: int

    def check(self) -> None:
        low, high = _REPLICATIONS
        self.require(low <= self.replications <= high, "replications", f"be from {low} to {high:,}")
        check_n_jobs(self, self.n_jobs)


def recommend(data: object, **settings: Any) -> Recommendation:
    """Find the filter for one series: a list, array, Series, file or `fred:ID`.

    Keywords are the settings of `trendcycle recommend --help`. Nothing is written without `out`.

        recommend(gdp, transform="log", exclude=["2020Q2", "2020Q3"]).cycle
    """
    config = configure("recommend", Overrides(settings))
    subject = os.fspath(data) if isinstance(data, str | os.PathLike) else "<your series>"
    command = command_line(["recommend", subject], Overrides(settings))
    result, _ = _recommend(data, read_data(data, config), config, command, always_save=False)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    return result


def main(arguments: Arguments) -> None:
    config = configure("recommend", parse(arguments.overrides))
    own_options(Options, config)
    if arguments.show_config:
        print(config_text(shown_config(config)), end="")
        return
    dataset = read_data(arguments.subject, config)
    say(f"{dataset.description}.")
    result, folder = _recommend(arguments.subject, dataset, config, arguments.command_line, True)
    show(table for table in result._view.tables() if not table.detail)
    for paragraph in (*result._view.findings(), *(f"Caution: {note}" for note in result.notes)):
        say(f"\n{paragraph}", wrap=True)
    say(f"\nThe page is {folder / files.REPORT}, and the cycle is in {folder / 'cycle.csv'}")


def _recommend(
    source: object, dataset: Dataset, config: Config, command: str, always_save: bool
) -> tuple[Recommendation, Path]:
    options = own_options(Options, config)
    series = screen(dataset, options.exclude, options.seasonal, config["transform"] == "log")
    manifest = files.new_manifest(KIND, command) | _inputs(series, config)
    default = files.RUNS / f"recommend-{manifest['inputs'][:8]}"
    folder = Path(options.out).expanduser() if options.out else default
    saving = always_save or options.out is not None
    if saving:
        protect(source, "out", [folder / "cycle.csv", folder / "cycle.parquet"])
        files.check_may_write(folder, manifest)
    simulation = Simulation(options.replications, options.seed, options.n_jobs, options.config_dir)
    with progress("Fitting and simulating"):
        advice = advise(series, options.filters, simulation)
    manifest |= {"description": dataset.description, "notes": advice.cautions}
    manifest |= {"choice": advice.choice, "latest": advice.latest}
    frames = {name: getattr(advice, name) for name in FRAMES}
    result = Recommendation(manifest, frames)
    if saving:
        result._save(folder)
    return result, folder


def _inputs(series: Screened, config: Config) -> dict[str, Any]:
    settings = {k: v for k, v in shown_config(config).items() if k not in ("out", "n_jobs")}
    settings = json.loads(json.dumps(settings, default=str))
    last_date = date_label(series.index, -1)
    values = hashlib.sha256(series.y.tobytes()).hexdigest()
    return {
        "series": series.name,
        "frequency": series.frequency,
        "last_date": last_date,
        "config": settings,
        "inputs": digest([series.name, last_date, values, settings]),
    }
