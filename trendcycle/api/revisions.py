"""`trendcycle.revisions`, and the steps that the command shares with it."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from trendcycle.api.keywords import (
    Date,
    FilePath,
    Filters,
    Frequency,
    Names,
    Transform,
    is_one_filter,
    python_config,
)
from trendcycle.compose.merge import Config
from trendcycle.compose.study import check_n_jobs
from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.data.options import ReadOptions
from trendcycle.observed.alignment import Indicator
from trendcycle.observed.filtered import FilterOptions, filter_data, own_options, read_options
from trendcycle.observed.indicator import indicator_file, read_with_indicator
from trendcycle.observed.revisions import History, compared_rows, replay_history, source_note
from trendcycle.observed.revisions_exhibits import findings, revisions_chart
from trendcycle.observed.revisions_result import Revisions
from trendcycle.observed.vintages import Vintages, find_vintages
from trendcycle.report.export import FRAME_SUFFIXES, export_chart, export_frame


@dataclass(frozen=True)
class RevisionsOptions(FilterOptions):
    indicator: Any
    since: str | None
    until: str | None
    vintages: bool
    recessions: bool
    n_jobs: int

    def check(self) -> None:
        super().check()
        self.require_suffix("out", FRAME_SUFFIXES)
        self.require(bool(self.plot) or not self.recessions, "recessions", "go with plot=")
        check_n_jobs(self, self.n_jobs)


def revisions(
    data: object,
    filters: Filters = "hp",
    *,
    indicator: object = None,
    since: Date | None = None,
    until: Date | None = None,
    vintages: bool = False,
    exclude: Date | Iterable[Date] = (),
    seasonal: Literal["warn", "refuse", "remove", "ignore"] = "warn",
    out: FilePath | None = None,
    plot: FilePath | None = None,
    recessions: bool = False,
    n_jobs: int = -1,
    config_dir: FilePath | None = None,
    column: Names | None = None,
    transform: Transform = "none",
    start: Date | None = None,
    end: Date | None = None,
    frequency: Frequency | None = None,
    resample: Frequency | None = None,
    aggregate: Literal["mean", "last"] = "mean",
    group: Names | None = None,
    date_column: Names | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    holidays: Literal["missing", "skip"] = "missing",
    **settings: Any,
) -> Revisions:
    """Compare each date's first estimate of the cycle with its final one.

    Parameters
    ----------
    data : Series, DataFrame, array, list, path or "fred:ID"
        One series, which is cut short at each date, or a table with a column for each vintage.
    filters : str, function, list or mapping
        A name from `trendcycle list filters`, your own function of one array, a list of these,
        or a mapping from labels to functions or settings.
    indicator : str, path, Series or array, optional
        For "uc_bayes", a series that moves with the cycle, such as unemployment: a column of the
        data, a file, "FILE:COLUMN" or "fred:ID". It is never logged, and may have other dates.
    since, until : date, optional
        The dates to compare. By default they run from the first vintage, or from a third of the
        way into one series, to five years before the end.
    vintages : bool
        Take the columns for vintages even if they are not recognised as such.
    exclude : date or list of dates
        Dates to leave out of the trends and the statistics: "2020Q2", a whole year, or a range
        such as "2020Q2:2021Q1".
    seasonal : {"warn", "refuse", "remove", "ignore"}
        What to do with a seasonal series. "remove" takes out a fixed pattern.
    out, plot : path, optional
        A .csv, .xlsx or .parquet file for every date, and a .png, .pdf or .svg file. A file that
        exists is replaced only if trendcycle wrote it.
    recessions : bool
        Shade US recessions in the `plot` file.
    n_jobs : int
        Workers; -1 is one per core.
    config_dir : path, optional
        A folder with your own `filters/`.
    column : str or list of str, optional
        The series to read, or "all".
    transform : {"none", "log"} or mapping
        "log" takes 100 × ln, so that the cycle is in percent.
        A mapping such as {"gdp": "log"} logs only those columns.
    start, end : date, optional
        The sample, as in "1960Q1". The first vintage that reaches `end` is the final one.
    frequency : {"annual", "quarterly", "monthly", ...}, optional
        Of undated data, or the one to take from a file that mixes several.
    resample, aggregate : str, optional
        A lower frequency to convert to, by each period's "mean" or "last" value.
    group, date_column : str or list of str, optional
        The columns that tell the series of a long panel apart, and those that hold the dates.
    date_order, decimal, sheet, encoding : str, optional
        How to read a file, where it does not show this itself.
    holidays : {"missing", "skip"}
        Of daily data: "skip" leaves out the days without a value.
    **settings
        Any other keyword, such as `lamb=6400`, goes to each filter that has such a setting.

    Returns
    -------
    Revisions
        With `summary`, `first`, `final`, `frame`, `cautions` and `plot()`. Each caution is also
        issued as a warning.

    Examples
    --------
    >>> import trendcycle
    >>> gdp = dict(column="realgdp", transform="log")
    >>> result = trendcycle.revisions("example:macrodata", ["hp", "hamilton"], **gdp)
    >>> result.summary["correlation"].round(1).to_dict()
    {'hp': 0.5, 'hamilton': 0.9}
    """
    result, history, _ = compare_and_write(
        data, python_config("revisions", locals()), is_one_filter(filters)
    )
    history.final.warn(*history.troubles)
    return result


def compare_and_write(
    source: object, config: Config, one_filter: bool, say_read: Callable[[str], None] | None = None
) -> tuple[Revisions, History, list[Path]]:
    """Compare first and final estimates, and return them with the files that were written."""
    options, reading = own_options(RevisionsOptions, config), read_options(config)
    options.check_files([source, indicator_file(options.indicator)], ["out", "plot"])
    vintages, indicator = _read(source, reading, options, config)
    if say_read:
        say_read(f"{vintages.dataset.description}.")
    window = compared_rows(vintages, options.since, options.until)
    final = filter_data(vintages.final, options, indicator)
    history = replay_history(vintages, final, indicator, window, options.n_jobs)
    result = Revisions(history, one_filter)
    written = []
    if options.plot:
        written.append(export_chart(revisions_chart(history, options.recessions), options.plot))

    def sheets() -> dict[str, pd.DataFrame]:
        notes = [*findings(history), source_note(history), *final.notes(), *history.troubles]
        return {
            "revisions": result.frame,
            "summary": result.summary.reset_index(),
            "notes": pd.DataFrame({"note": notes}),
        }

    if options.out:
        written.insert(0, export_frame(result.frame, options.out, sheets))
    return result, history, written


def _read(
    source: object, reading: ReadOptions, options: RevisionsOptions, config: Config
) -> tuple[Vintages, Indicator | None]:
    """A file of several series needs `column=`, unless they are vintages."""

    def read_as(how: ReadOptions) -> tuple[Vintages, Indicator | None]:
        dataset, indicator = read_with_indicator(source, how, options.indicator, config)
        return find_vintages(dataset, options.vintages, how.end is not None), indicator

    every_column = replace(reading, column=reading.column or ("all",))
    try:
        return read_as(every_column if options.vintages else reading)
    except SettingError as error:
        is_file = isinstance(source, str | os.PathLike)
        if error.key != "column" or reading.column or options.vintages or not is_file:
            raise
        with suppress(TrendcycleError):
            return read_as(every_column)
        raise SettingError("column", f"{error.problem}; for vintages, add vintages=true") from None
