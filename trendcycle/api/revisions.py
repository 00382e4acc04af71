"""`trendcycle.revisions`, and the steps that the command shares with it."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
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
from trendcycle.core.messages import setting
from trendcycle.data.options import ReadOptions
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.band import BAND_LEVEL, Band
from trendcycle.observed.change import explain_change
from trendcycle.observed.change_exhibits import (
    CHANGE_NOTE,
    change_chart,
    change_findings,
    change_frame,
    change_table,
)
from trendcycle.observed.filtered import (
    Filtered,
    FilterOptions,
    filter_data,
    own_options,
    read_options,
)
from trendcycle.observed.indicator import indicator_files, read_with_indicator
from trendcycle.observed.indicator_source import file_of
from trendcycle.observed.previous import Previous, read_previous
from trendcycle.observed.revisions import History, compared_rows, replay_history, source_note
from trendcycle.observed.revisions_exhibits import findings, revisions_chart, revisions_table
from trendcycle.observed.revisions_result import Revisions
from trendcycle.observed.vintages import Vintages, find_vintages
from trendcycle.report.chart import Chart
from trendcycle.report.export import FRAME_SUFFIXES, export_chart, export_frame
from trendcycle.report.table import Table


@dataclass(frozen=True)
class RevisionsOptions(FilterOptions):
    indicator: Any
    level: float | str | None
    previous: Any
    previous_indicator: Any
    since: str | None
    until: str | None
    vintages: bool
    recessions: bool
    n_jobs: int

    @property
    def band(self) -> Band:
        return Band.of(self.level, 90.0)

    def check(self) -> None:
        super().check()
        self.require_suffix("out", FRAME_SUFFIXES)
        self.require(bool(self.plot) or not self.recessions, "recessions", "go with plot=")
        check_n_jobs(self, self.n_jobs)
        if self.previous_indicator is not None and (
            self.previous is None or self.indicator is None
        ):
            raise SettingError("previous_indicator", "must go with previous= and indicator=")
        self.require(self.previous is None or not self.vintages, "vintages", "go without previous=")


def revisions(
    data: object,
    filters: Filters = "hp",
    *,
    indicator: object = None,
    previous: object = None,
    previous_indicator: object = None,
    level: float | None = None,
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

    With `previous`, say instead why the gap has changed since that vintage.

    Parameters
    ----------
    data : Series, DataFrame, array, list, path or "fred:ID"
        One series, which is cut short at each date, or a table with a column for each vintage.
    filters : str, function, list or mapping
        A name from `trendcycle list filters`, your own function of one array, a list of these,
        or a mapping from labels to functions or settings.
    indicator : str, path, Series, array or a list of these, optional
        For "uc_bayes", a series that moves with the cycle, such as unemployment: a column of the
        data, a file, "FILE:COLUMN" or "fred:ID". It is never logged, and may have other dates.
    previous : Series, DataFrame, array, path or str, optional
        The previous vintage of the series, which is read with the same settings. Text is a file,
        "FILE:COLUMN", "fred:ID@DATE" or a column of the data.
    previous_indicator : as `indicator`, optional
        The indicator's previous vintage. By default an indicator that is a column of the data is
        also read from `previous`; for any other, today's values stand in.
    level : float, optional
        The share of past revisions in the latest gap's range, as 95 or 0.95. The default is 90%.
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
        With `summary`, `first`, `final`, `frame`, `change`, `cautions` and `plot()`. Each caution
        is also issued as a warning.

    Examples
    --------
    >>> import trendcycle
    >>> gdp = dict(column="realgdp", transform="log")
    >>> result = trendcycle.revisions("example:macrodata", ["hp", "hamilton"], **gdp)
    >>> result.summary["correlation"].round(1).to_dict()
    {'hp': 0.5, 'hamilton': 0.9}
    """
    config = python_config("revisions", locals())
    result, answer = compare_and_write(data, config, is_one_filter(filters))
    answer.final.warn(*answer.cautions, *answer.troubles)
    return result


@dataclass(frozen=True)
class Answer:
    """What the command prints and writes, whichever question was asked."""

    final: Filtered
    findings: list[str]
    table: Table
    chart: Chart
    # The sheets of a workbook. A file of another kind gets the first.
    frames: dict[str, pd.DataFrame]
    cautions: list[str]
    troubles: list[str]
    written: list[Path] = field(default_factory=list)


def compare_and_write(
    source: object, config: Config, one_filter: bool, say_read: Callable[[str], None] | None = None
) -> tuple[Revisions, Answer]:
    """Compare first and final estimates, or two vintages, and write any files."""
    options, reading = own_options(RevisionsOptions, config), read_options(config)
    inputs = [source, file_of(options.previous), *indicator_files(options.indicator)]
    options.check_files([*inputs, *indicator_files(options.previous_indicator)], ["out", "plot"])
    vintages, indicator = _read(source, reading, options, config)
    say = say_read or (lambda _: None)
    say(f"{vintages.dataset.description}.")
    if options.previous is None:
        result, answer = _first_and_final(vintages, indicator, options, one_filter)
    else:
        if vintages.are_published:
            choice = setting("column", vintages.dataset.frame.columns[-1])
            raise SettingError("column", f"must name the current vintage, as in {choice}")
        previous = read_previous(source, reading, config, vintages.dataset, indicator)
        say(_described(previous))
        result, answer = _two_vintages(vintages, indicator, previous, options, one_filter)
    _write(answer, options)
    return result, answer


def _first_and_final(
    vintages: Vintages, indicator: IndicatorSet | None, options: RevisionsOptions, one_filter: bool
) -> tuple[Revisions, Answer]:
    window = compared_rows(vintages, options.since, options.until)
    final = filter_data(vintages.final, options, indicator)
    history = replay_history(vintages, final, indicator, window, options.n_jobs)
    result = Revisions(final, history, None, one_filter)
    sentences = findings(history)
    notes = [*sentences, source_note(history), *final.notes(), *history.troubles]
    frames = {
        "revisions": result.frame,
        "summary": result.summary.reset_index().assign(**{BAND_LEVEL: result.level}),
        "notes": pd.DataFrame({"note": notes}),
    }
    table, chart = revisions_table(history), revisions_chart(history, options.recessions)
    return result, Answer(final, sentences, table, chart, frames, [], history.troubles)


def _two_vintages(
    vintages: Vintages,
    indicator: IndicatorSet | None,
    previous: Previous,
    options: RevisionsOptions,
    one_filter: bool,
) -> tuple[Revisions, Answer]:
    dates = options.since, options.until
    change = explain_change(vintages.dataset, indicator, previous, options, dates)
    final, sentences = change.final, change_findings(change)
    replay = partial(_replay, vintages, final, indicator, dates, options.n_jobs)
    notes = [*sentences, CHANGE_NOTE, _described(previous), *final.notes()]
    notes += [f"Caution: {caution}" for caution in change.cautions]
    frames = {"change": change_frame(change), "notes": pd.DataFrame({"note": notes})}
    table, chart = change_table(change), change_chart(change, options.recessions)
    answer = Answer(final, sentences, table, chart, frames, change.cautions, [])
    return Revisions(final, replay, change, one_filter), answer


def _replay(
    vintages: Vintages,
    final: Filtered,
    indicator: IndicatorSet | None,
    dates: tuple[str | None, str | None],
    n_jobs: int,
) -> History:
    return replay_history(vintages, final, indicator, compared_rows(vintages, *dates), n_jobs)


def _described(previous: Previous) -> str:
    return f"The previous vintage is {previous.dataset.description.removeprefix('Read ')}."


def _write(answer: Answer, options: RevisionsOptions) -> None:
    if options.plot:
        answer.written.append(export_chart(answer.chart, options.plot))
    if options.out:
        first = next(iter(answer.frames.values()))
        answer.written.insert(0, export_frame(first, options.out, lambda: answer.frames))


def _read(
    source: object, reading: ReadOptions, options: RevisionsOptions, config: Config
) -> tuple[Vintages, IndicatorSet | None]:
    """A file of several series needs `column=`, unless they are vintages."""

    def read_as(how: ReadOptions) -> tuple[Vintages, IndicatorSet | None]:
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
