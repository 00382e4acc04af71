"""`trendcycle.decompose`, and the steps that the command shares with it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from trendcycle.api.keywords import (
    NO_FORECAST,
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
from trendcycle.observed.band import BAND_LEVEL, Band
from trendcycle.observed.briefing import briefing_sheet
from trendcycle.observed.chart import View, decomposition_chart
from trendcycle.observed.filtered import (
    Filtered,
    FilterOptions,
    filter_data,
    own_options,
    read_options,
)
from trendcycle.observed.indicator import indicator_files, read_with_indicator
from trendcycle.observed.outlook import LONGEST_HORIZON, Outlook, forecast_trends
from trendcycle.observed.result import Decomposed
from trendcycle.report.export import FRAME_SUFFIXES, export_chart, export_frame
from trendcycle.report.workbook import BRIEFING, LATEST


@dataclass(frozen=True)
class DecomposeOptions(FilterOptions):
    indicator: Any
    level: float | str | None
    forecast: int
    by_row: bool | None
    recessions: bool
    title: str | None
    gap_only: bool
    plot_start: str | None
    plot_end: str | None

    @property
    def band(self) -> Band:
        return Band.of(self.level, 95.0)

    def check(self) -> None:
        super().check()
        self.require_suffix("out", FRAME_SUFFIXES)
        in_range = 0 <= self.forecast <= LONGEST_HORIZON
        self.require(in_range, "forecast", f"be from 0 to {LONGEST_HORIZON:,} periods")
        for key in ("recessions", "title", "gap_only", "plot_start", "plot_end"):
            self.require(bool(self.plot) or not getattr(self, key), key, "go with plot=")
        self.require(bool(self.out) or not self.by_row, "by_row", "go with out=")


def decompose(
    data: object,
    filters: Filters = "hp",
    *,
    indicator: object = None,
    level: float | None = None,
    exclude: Date | Iterable[Date] = (),
    seasonal: Literal["warn", "refuse", "remove", "ignore"] = "warn",
    forecast: int = NO_FORECAST,
    out: FilePath | None = None,
    by_row: bool | None = None,
    plot: FilePath | None = None,
    recessions: bool = False,
    title: str | None = None,
    gap_only: bool = False,
    plot_start: Date | None = None,
    plot_end: Date | None = None,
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
) -> Decomposed:
    """Split series into trend and cycle.

    Parameters
    ----------
    data : Series, DataFrame, array, list, path or "fred:ID"
        One series, or a table with one in each column.
    filters : str, function, list or mapping
        A name from `trendcycle list filters`, your own function of one array, a list of these,
        or a mapping from labels to functions or settings.
    indicator : str, path, Series, array or a list of these, optional
        For "uc_bayes", a series that moves with the cycle, such as unemployment: a column of the
        data, a file, "FILE:COLUMN" or "fred:ID". It is never logged, and may have other dates.
        Its file takes its own reading settings, as in `indicator_sheet` or `indicator_decimal`.
        In a panel, each country gets its own.
    level : float, optional
        The probability of the bands, as 90 or 0.9. The default is 95%.
    exclude : date or list of dates
        Dates that do not bend the trend or enter a regression, and still get a cycle: "2020Q2",
        a whole year, or a range such as "2020Q2:2021Q1".
    seasonal : {"warn", "refuse", "remove", "ignore"}
        What to do with a seasonal series. "remove" takes out a fixed pattern.
    forecast : int
        Periods ahead to forecast the trend, for HP and the models.
    out, plot : path, optional
        A .csv, .xlsx or .parquet file for every date, and a .png, .pdf or .svg file. A file that
        exists is replaced only if trendcycle wrote it.
    by_row : bool, optional
        For a long panel, write `Decomposed.by_row()` to `out`, with the panel's own keys.
    recessions, title, gap_only, plot_start, plot_end : optional
        For the `plot` file: shade US recessions, a title, no levels, and the dates to show.
    config_dir : path, optional
        A folder with your own `filters/`.
    column : str or list of str, optional
        The series to read, or "all".
    transform : {"none", "log"} or mapping
        "log" takes 100 × ln, so that the cycle is in percent.
        A mapping such as {"gdp": "log"} logs only those columns.
    start, end : date, optional
        The sample, as in "1960Q1".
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
    Decomposed
        With `trend`, `cycle`, `frame`, `forecast`, `estimates`, `cautions` and `plot()`. Each
        caution is also issued as a warning.

    Examples
    --------
    >>> import trendcycle
    >>> gdp = dict(column="realgdp", transform="log")
    >>> result = trendcycle.decompose("example:macrodata", "hp", lamb=1600, **gdp)
    >>> print(f"{result.cycle['2009Q3']:.1f}% of trend")
    -2.6% of trend
    >>> both = trendcycle.decompose("example:macrodata", ["hp", "hamilton"], **gdp)
    >>> list(both.cycle.columns)
    ['hp', 'hamilton']
    """
    config = python_config("decompose", locals())
    result, filtered, outlook, _ = decompose_and_write(data, config, is_one_filter(filters))
    filtered.warn(*outlook.notes)
    return result


def decompose_and_write(
    source: object, config: Config, one_filter: bool, say_read: Callable[[str], None] | None = None
) -> tuple[Decomposed, Filtered, Outlook, list[Path]]:
    """Filter the series, and return the result with its parts and the files that were written."""
    options, reading = own_options(DecomposeOptions, config), read_options(config)
    options.check_files([source, *indicator_files(options.indicator)], ["out", "plot"])
    dataset, indicator = read_with_indicator(source, reading, options.indicator, config)
    if say_read:
        say_read(f"{dataset.description}.")
    filtered = filter_data(dataset, options, indicator)
    outlook = forecast_trends(filtered, options.forecast)
    result = Decomposed(filtered, outlook, source, one_filter)
    rows = _with_keys(result.by_row()) if options.by_row else None
    written = []
    if options.plot:
        dates = options.plot_start, options.plot_end
        view = View(options.recessions, options.title, options.gap_only, *dates)
        written.append(export_chart(decomposition_chart(filtered, outlook, view), options.plot))

    def sheets() -> dict[str, pd.DataFrame]:
        briefing, notes = briefing_sheet(filtered, outlook), [*filtered.notes(), *outlook.notes]
        if filtered.has_bands:
            notes.append(f"Bands are {filtered.band}.")
        if briefing.empty:
            notes.append(f"There are too many series for the sheet {BRIEFING}.")
        return {
            "decomposition": result.frame if rows is None else rows,
            "estimates": result.estimates,
            "notes": pd.DataFrame({"note": notes}),
            BRIEFING: briefing,
            "forecast": _labelled(result.forecast, result.level),
            LATEST: _labelled(result.latest, result.level)
            if filtered.dataset.frame.shape[1] > 1
            else pd.DataFrame(),
        }

    if options.out:
        frame = _with_forecasts(result) if rows is None else rows
        written.insert(0, export_frame(frame, options.out, sheets))
    return result, filtered, outlook, written


def _labelled(frame: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return the frame with the level of its band, in the rows that have one."""
    return frame.assign(**{BAND_LEVEL: pd.Series(level, frame.index).where(frame["low"].notna())})


def _with_forecasts(result: Decomposed) -> pd.DataFrame:
    """Forecasts follow as rows without an observation, in place of any empty ones."""
    if result.forecast.empty:
        return result.frame
    rows = pd.concat([result.frame, result.forecast.drop(columns=["low", "high"])])
    if rows["date"].dtype == object:
        rows["date"] = rows["date"].astype(str)
    return rows.drop_duplicates(["date", "series", "filter"], keep="last")


def _with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with any keys that stand in their index as columns, as a file needs them."""
    index = rows.index
    is_row_number = index.names == [None] and index.dtype.kind in "iu"
    levels = [] if is_row_number else [j for j, name in enumerate(index.names) if name not in rows]
    return rows.reset_index(levels).reset_index(drop=True).rename(columns=str)
