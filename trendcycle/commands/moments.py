"""`trendcycle moments` and `trendcycle.moments`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.filtering import (
    Filtered,
    FilterOptions,
    filter_data,
    is_one_filter,
    own_options,
    protect,
    python_config,
    read_data,
    shown_config,
)
from trendcycle.data.dataset import Dataset
from trendcycle.data.wording import find_name
from trendcycle.metrics.business_cycle import business_cycle_moments, check_offsets
from trendcycle.report.cycle_moments import correlogram_chart, moments_key, moments_panel
from trendcycle.report.export import FRAME_SUFFIXES, export_chart
from trendcycle.report.save import save
from trendcycle.report.table import Table
from trendcycle.report.terminal import say, show
from trendcycle.runners.config import Config, configure
from trendcycle.runners.engine import config_text
from trendcycle.runners.overrides import parse


@dataclass(frozen=True)
class Options(FilterOptions):
    reference: str | None
    lags: tuple[int, ...]
    shifts: tuple[int, ...]

    def check(self) -> None:
        super().check()
        check_offsets(self, self.lags, self.shifts)
        is_file = Path(self.out or "").suffix.lower() in (*FRAME_SUFFIXES, ".md", ".tex")
        self.require(not is_file, "out", "name a folder, which gets the table in each format")


def moments(data: object, filters: Any = "hp", **settings: Any) -> pd.DataFrame:
    """The business-cycle moments of filtered series, one row each.

    The arguments are as for `decompose`, with the settings of `trendcycle moments --help`. The
    columns are n_obs, sd, relative_sd, `ac_k` for each lag k and `corr_j` for each shift j, which
    is corr(x(t+j), reference(t)). After a list of filters, rows take the filter first.

        moments(frame, "hamilton", transform="log", reference="gdp")
    """
    config = python_config("moments", filters, settings)
    options = _checked_options(data, config)
    dataset = read_data(data, config)
    filtered, found, _ = _tabulate(dataset, options)
    filtered.warn()
    names = dataset.frame.columns if dataset.origin is None else dataset.origin.columns
    series = names.to_flat_index().rename("series")
    frames = {label: frame.set_axis(series) for label, frame in found.items()}
    if is_one_filter(filters):
        return next(iter(frames.values()))
    return pd.concat(frames, names=["filter"])


def main(arguments: Arguments) -> None:
    config = configure("moments", parse(arguments.overrides))
    options = _checked_options(arguments.subject, config)
    if arguments.show_config:
        print(config_text(shown_config(config)), end="")
        return
    *_, table = _tabulate(read_data(arguments.subject, config), options)
    show([table])
    written = [str(Path(options.out) / "tables")] if options.out else []
    if written := written + ([options.plot] if options.plot else []):
        say(f"\nWrote {' and '.join(written)}")


def _checked_options(source: object, config: Config) -> Options:
    options = own_options(Options, config)
    if options.out:
        protect(source, "out", Path(options.out).expanduser().glob("tables/moments.*"))
    protect(source, "plot", [options.plot])
    return options


def _tabulate(
    dataset: Dataset, options: Options
) -> tuple[Filtered, dict[str, pd.DataFrame], Table]:
    """Filter, measure, and write the files that were asked for."""
    names = list(dataset.frame.columns)
    reference = names.index(find_name(options.reference or names[0], names, "reference"))
    filtered = filter_data(dataset, options)
    cycles = {label: split.cycle for label, split in filtered.splits.items()}
    found, offsets = {}, (options.lags, options.shifts)
    for label, cycle in cycles.items():
        columns = business_cycle_moments(cycle, cycle[:, reference], *offsets).columns(*offsets)
        found[label] = pd.DataFrame({"n_obs": pd.notna(cycle).sum(axis=0), **columns}, names)
    notes = [f"{dataset.description}.", *filtered.settings_notes(), *filtered.trouble_notes()]
    panels = [moments_panel(f"Cycles from {label}", frame) for label, frame in found.items()]
    table = Table(
        "moments", "Business-cycle moments", panels, [moments_key(names[reference]), *notes]
    )
    if options.out:
        save([table], Path(options.out).expanduser())
    if options.plot:
        export_chart(correlogram_chart(cycles, names, reference), options.plot)
    return filtered, found, table
