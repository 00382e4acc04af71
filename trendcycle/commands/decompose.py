"""`trendcycle decompose` and `trendcycle.decompose`."""

from dataclasses import dataclass
from typing import Any

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.decomposed import Decomposed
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
from trendcycle.report.decomposition import decomposition_chart, decomposition_tables
from trendcycle.report.export import FRAME_SUFFIXES, export_chart, export_frame
from trendcycle.report.terminal import say, show
from trendcycle.runners.config import Config, configure
from trendcycle.runners.engine import config_text
from trendcycle.runners.overrides import parse


@dataclass(frozen=True)
class Options(FilterOptions):
    recessions: bool

    def check(self) -> None:
        super().check()
        self.require_suffix("out", FRAME_SUFFIXES)
        self.require(bool(self.plot) or not self.recessions, "recessions", "go with plot=")


def decompose(data: object, filters: Any = "hp", **settings: Any) -> Decomposed:
    """Split a list, array, Series, DataFrame, file or `fred:ID` into trend and cycle.

    `filters` is a name, your own function, a list of these, or a mapping from labels to functions
    or settings. Keywords are the settings of `trendcycle decompose --help`; any other goes to each
    filter that has it.

        decompose(series, "hp", lamb=1600).cycle
        decompose(frame, ["hp", "hamilton"], transform="log").plot()
        decompose("gdp.csv", {"hp": {}, "hp@smooth": {"lamb": 25600}}).frame
    """
    config = python_config("decompose", filters, settings)
    options = _checked_options(data, config)
    filtered = filter_data(read_data(data, config), options)
    filtered.warn()
    result = Decomposed(filtered, data, is_one_filter(filters))
    _write(result, filtered, options)
    return result


def main(arguments: Arguments) -> None:
    config = configure("decompose", parse(arguments.overrides))
    options = _checked_options(arguments.subject, config)
    if arguments.show_config:
        print(config_text(shown_config(config)), end="")
        return
    dataset = read_data(arguments.subject, config)
    say(f"{dataset.description}.")
    filtered = filter_data(dataset, options)
    _write(Decomposed(filtered, arguments.subject, one_filter=False), filtered, options)
    show(decomposition_tables(dataset.frame, filtered.splits))
    say("\n".join(["", *filtered.settings_notes()]))
    for note in filtered.trouble_notes():
        say(note, error=True)
    if written := [name for name in (options.out, options.plot) if name]:
        say(f"\nWrote {' and '.join(written)}")
    else:
        say("\nFor every date, add out=cycles.csv; for a figure, plot=cycles.png")


def _checked_options(source: object, config: Config) -> Options:
    options = own_options(Options, config)
    protect(source, "out", [options.out])
    protect(source, "plot", [options.plot])
    return options


def _write(result: Decomposed, filtered: Filtered, options: Options) -> None:
    if options.out:
        notes = [f"{filtered.dataset.description}.", *filtered.settings_notes()]
        export_frame(result.frame, options.out, result.estimates, notes + filtered.trouble_notes())
    if options.plot:
        chart = decomposition_chart(filtered.dataset.frame, filtered.splits, options.recessions)
        export_chart(chart, options.plot)
