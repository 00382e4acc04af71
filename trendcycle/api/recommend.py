"""`trendcycle.recommend`."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, Literal

from trendcycle.advice.make import RecommendOptions, Request, make_recommendation
from trendcycle.advice.result import Recommendation
from trendcycle.api.keywords import (
    Date,
    FilePath,
    Filters,
    Frequency,
    Names,
    Transform,
    date_text,
    shown_config,
)
from trendcycle.compose.merge import Config, configure
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.text import command_line
from trendcycle.observed.filtered import own_options, read_options
from trendcycle.observed.indicator import listed, read_with_indicator


def recommend(
    data: object,
    *,
    filters: Filters | None = None,
    indicator: object = None,
    level: float | None = None,
    exclude: Date | Sequence[Date] = (),
    seasonal: Literal["refuse", "remove", "ignore"] = "refuse",
    replications: int = 512,
    seed: int = 1,
    out: FilePath | None = None,
    config_dir: FilePath | None = None,
    n_jobs: int = -1,
    column: str | None = None,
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
    sheet: str | int | None = None,
    encoding: str | None = None,
    holidays: Literal["missing", "skip"] = "missing",
    **settings: Any,
) -> Recommendation:
    """Estimate the gap of one series with a band, and find the closest standard filter.

    The gap is that of `uc_bayes`. The standard filters are ranked on simulations of the model that
    it fits, so the ranking assumes that model. Cautions are given as warnings and in `notes`.

    Parameters
    ----------
    data : Series, DataFrame, array, list, path or str
        One series of at least 10 years, annual to monthly. Text is a file, `fred:ID` or
        `example:macrodata`.
    filters : str, function, list or mapping, optional
        The filters to try, each over a grid unless you fix its setting. By default, `uc_bayes`
        and eleven standard ones. Without `uc_bayes` among them, the best of them gives the gap.
    indicator : Series, array, path, str or a list of these, optional
        A series that moves with the gap, such as unemployment, in any units and at any frequency.
        Text is a column of `data`, a file, `FILE:COLUMN` or `fred:ID`. It is never logged.
    level : float, optional
        The probability of the band, as 95 or 0.95. The default is 90%.
    exclude : str or list of str
        Dates, years or `first:last` ranges to leave out of the fits. They still get a gap.
        `uc_bayes` needs none for 2020.
    seasonal : {"refuse", "remove", "ignore"}
        What to do with a seasonal series. "remove" subtracts a fixed pattern.
    replications : int
        Simulations that rank the filters. Fewer, fresh ones give their errors.
    seed : int
        Of the simulations. The gap of `uc_bayes` does not depend on it.
    out : path, optional
        A folder for the page, the frames and the fitted process. Without it nothing is written.
        A name that ends in .xlsx, .csv, .parquet, .html, .png, .pdf or .svg gets that one file.
    config_dir : path, optional
        Your own folder with `filters/`.
    n_jobs : int
        Workers; -1 is one per core.
    column : str, optional
        The series, where the data hold several.
    transform : {"none", "log"} or mapping
        "log" takes 100 ln of the series, so that the gap is in percent of trend.
        A mapping such as {"gdp": "log"} logs only those columns.
    start, end : str, int, date or Period, optional
        The first and the last date to use, such as "1960Q1".
    frequency : str, optional
        For data without dates, such as "quarterly".
    resample : str, optional
        A lower frequency to convert the data to.
    aggregate : {"mean", "last"}
        How `resample` combines the values of a period.
    group, date_column : str or list of str, optional
        The columns that tell a long table's series apart, and those that hold the dates.
    date_order : {"dmy", "mdy"}, optional
        Needed only where the dates could be read both ways.
    decimal : {"point", "comma"}, optional
        Needed only where the numbers could be read both ways.
    sheet, encoding : str, optional
        A workbook's sheet, and a text file's encoding.
    holidays : {"missing", "skip"}
        Of daily data that are to be resampled: "skip" leaves out the days without a value.
    **settings
        Keys as at the prompt, such as ``**{"filters.hp.lamb": 6400, "+filters": ["clark"]}``.

    Returns
    -------
    Recommendation
        With `latest`, `cycle`, `closest` and `plot()`. Print it for the answer in words.

    Examples
    --------
    >>> import trendcycle
    >>> advice = trendcycle.recommend(
    ...     "example:macrodata", column="realgdp", transform="log", indicator="unemp"
    ... )
    >>> advice.latest["high"] < 0  # in 2009Q3
    True
    >>> gap = advice.cycle[["cycle", "low", "high"]]
    """
    keywords = {key: value for key, value in locals().items() if key not in ("data", "settings")}
    defaults = recommend.__kwdefaults__ or {}
    given = {key: value for key, value in keywords.items() if not _is_default(value, defaults[key])}
    given |= {key: date_text(given[key]) for key in ("start", "end", "exclude") if key in given}
    if indicator is not None:
        names = [_name(entry, "<your indicator>") for _, entry in listed(indicator)]
        given["indicator"] = names if len(names) > 1 else names[0]
    overrides = Overrides(given | settings)
    command = command_line(["recommend", _name(data, "<your series>")], overrides)
    request = read_request(data, configure("recommend", overrides), indicator, command)
    result = Recommendation(make_recommendation(request, always_save=False).stored)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    return result


def read_request(source: object, config: Config, indicator: object, command: str) -> Request:
    """What the function and the command share."""
    options = own_options(RecommendOptions, config | {"indicator": indicator})
    dataset, values = read_with_indicator(source, read_options(config), indicator, config)
    # A stored recommendation says in one word whether its one series is logged.
    shown = shown_config(config) | {"transform": "log" if dataset.is_logged() else "none"}
    return Request(source, dataset, values, options, shown, command)


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


def _name(data: object, otherwise: str) -> str:
    return os.fspath(data) if isinstance(data, str | os.PathLike) else otherwise
