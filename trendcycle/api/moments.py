"""`trendcycle.moments`, and the steps that the command shares with it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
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
from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, find_name, setting
from trendcycle.data.dataset import Dataset
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.external.model_setting import UsersModel
from trendcycle.metrics.cycle_moments import business_cycle_moments, check_offsets
from trendcycle.observed import model_exhibits
from trendcycle.observed.filtered import (
    Filtered,
    FilterOptions,
    filter_data,
    own_options,
    read_options,
    refuse_overwriting_input,
)
from trendcycle.observed.model_moments import Simulations, compare_moments
from trendcycle.observed.model_series import counterparts
from trendcycle.report.chart import Chart
from trendcycle.report.cycle_moments import correlogram_chart, moments_key, moments_panel
from trendcycle.report.export import FRAME_SUFFIXES, export_chart
from trendcycle.report.table import Table
from trendcycle.report.write import save

_TABLE_FILES = tuple(f"tables/moments.{suffix}" for suffix in ("md", "tex", "csv"))
_USUAL_REPLICATIONS, _MOST_REPLICATIONS = 1000, 100_000


@dataclass(frozen=True)
class MomentsOptions(FilterOptions):
    reference: str | None
    lags: tuple[int, ...]
    shifts: tuple[int, ...]
    model: Any
    variables: Any
    replications: int | None
    seed: int | None

    def check(self) -> None:
        super().check()
        check_offsets(self, self.lags, self.shifts)
        is_file = Path(self.out or "").suffix.lower() in (*FRAME_SUFFIXES, ".md", ".tex")
        self.require(not is_file, "out", "name a folder, which gets the table in each format")
        for key in ("variables", "replications", "seed"):
            self.require(
                getattr(self, key) is None or self.model is not None, key, "go with model="
            )
        is_mapping = self.variables is None or isinstance(self.variables, Mapping)
        self.require(is_mapping, "variables", "map columns to variables, as in {gdp:y,cpi:infl}")
        in_range = self.replications is None or 20 <= self.replications <= _MOST_REPLICATIONS
        self.require(in_range, "replications", f"be from 20 to {_MOST_REPLICATIONS:,}")
        self.require(0 <= (self.seed or 0) < 2**63, "seed", "be from 0 to 2^63 - 1")


@dataclass(frozen=True)
class Tabulated:
    """The moments of the data, or their comparison with a model's, with their exhibits."""

    filtered: Filtered
    # By filter.
    frames: dict[str, pd.DataFrame]
    table: Table
    findings: list[str]
    chart: Chart
    # Those of the model. The data's are in `filtered`.
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()
    written: tuple[Path, ...] = ()


def moments(
    data: object,
    filters: Filters = "hp",
    *,
    reference: str | None = None,
    lags: Sequence[int] = (1, 2, 4),
    shifts: Sequence[int] = (-4, -2, -1, 0, 1, 2, 4),
    model: FilePath | Mapping[str, Any] | None = None,
    variables: Mapping[Any, str | Mapping[str, Any]] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    exclude: Date | Iterable[Date] = (),
    seasonal: Literal["warn", "refuse", "remove", "ignore"] = "warn",
    out: FilePath | None = None,
    plot: FilePath | None = None,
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
) -> pd.DataFrame:
    """The business-cycle moments of filtered series, one row each, or beside a model's.

    Parameters
    ----------
    data : Series, DataFrame, array, list, path or "fred:ID"
        One series, or a table with one in each column.
    filters : str, function, list or mapping
        A name from `trendcycle list filters`, your own function of one array, a list of these,
        or a mapping from labels to functions or settings.
    reference : str, optional
        The series that the others are compared with; by default the first.
    lags, shifts : list of int
        Each k of an autocorrelation, and each j in corr(x(t+j), reference(t)).
    model : path or mapping, optional
        Dynare's `NAME_results.mat`, or matrices as `theory` takes them. The model is simulated at
        the data's length, and each sample goes through the same filters.
    variables : mapping, optional
        The model's variable for each column, as in {"gdp": "y"}; by default that of the same name.
        {"gdp": {"growth": "dy"}} cumulates one, and may have a `scale` and a `drift` too.
    replications, seed : int, optional
        How many samples of the model to draw, and from which seed; by default 1000 and 1.
    exclude : date or list of dates
        Dates to leave out of the trends and the moments: "2020Q2", a whole year, or a range such
        as "2020Q2:2021Q1".
    seasonal : {"warn", "refuse", "remove", "ignore"}
        What to do with a seasonal series. "remove" takes out a fixed pattern.
    out, plot : path, optional
        A folder for the table as Markdown, LaTeX and CSV, and a .png, .pdf or .svg file for the
        figure. A file that exists is replaced only if trendcycle wrote it.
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
    DataFrame
        The columns are n_obs, sd, relative_sd, `ac_k` for each lag and `corr_j` for each shift.
        With a model, there is a row for each series and moment, and the columns are `data` and the
        model's `mean`, `mcse`, `q05`, `q95` and `replications`.
        After a list of filters, rows take the filter first. Cautions are issued as warnings.

    Examples
    --------
    >>> import trendcycle
    >>> names = ["realgdp", "realinv"]
    >>> table = trendcycle.moments("example:macrodata", column=names, transform="log")
    >>> print(f"{table.loc['realinv', 'relative_sd']:.1f} times as volatile")
    4.7 times as volatile
    """
    made = tabulate(data, python_config("moments", locals()))
    made.filtered.warn(*made.notes, *made.cautions)
    dataset = made.filtered.dataset
    names = dataset.frame.columns if dataset.origin is None else dataset.origin.columns
    series = names.to_flat_index().rename("series")
    frames = {label: _relabelled(frame, series) for label, frame in made.frames.items()}
    if is_one_filter(filters):
        return next(iter(frames.values()))
    return pd.concat(frames, names=["filter"])


def _relabelled(frame: pd.DataFrame, series: pd.Index) -> pd.DataFrame:
    """Return the frame under the caller's own names of the series."""
    if frame.index.nlevels == 1:
        return frame.set_axis(series)
    return frame.set_axis(pd.MultiIndex.from_product([series, frame.index.unique("moment")]))


def tabulate(source: object, config: Config) -> Tabulated:
    """Filter, measure, and write the files that were asked for."""
    options, reading = own_options(MomentsOptions, config), read_options(config)
    folder = Path(options.out or "").expanduser()
    if options.out:
        refuse_overwriting_input(source, "out", [folder / name for name in _TABLE_FILES])
    options.check_files([source], ["plot"])
    model = None if options.model is None else UsersModel.from_config(options.model)
    dataset = _read_columns(source, reading, options.variables)
    names = list(dataset.frame.columns)
    asked = options.reference and find_name(options.reference, names, "reference")
    parts = model and counterparts(options.variables or {}, names, model)
    filtered = filter_data(dataset, options)
    reference = _reference(filtered, asked)
    made = _of_data(filtered, reference, options)
    if model and parts:
        count = options.replications or _USUAL_REPLICATIONS
        seed = 1 if options.seed is None else options.seed
        offsets = options.lags, options.shifts
        made = _beside_model(
            made, Simulations(model, parts, count, seed, reference, *offsets), reading
        )
    written = []
    if options.out:
        save([made.table, made.chart] if model else [made.table], folder, command="moments")
        written += [folder / "tables", *([folder / "figures"] if model else [])]
    if options.plot:
        written.append(export_chart(made.chart, options.plot))
    return replace(made, written=tuple(written))


def _read_columns(source: object, reading: ReadOptions, variables: Any) -> Dataset:
    """Read the columns that were asked for, or else those that `variables` maps."""
    if not variables or reading.column is not None or isinstance(source, np.ndarray):
        return read(source, reading)
    try:
        return read(source, replace(reading, column=tuple(map(str, variables))))
    except SettingError as error:
        if error.key != "column":
            raise
        problem = f"its keys must be columns of the data: {error.problem.replace('column=', '')}"
        raise SettingError("variables", problem) from None


def _of_data(filtered: Filtered, reference: int, options: MomentsOptions) -> Tabulated:
    names, excluded = list(filtered.dataset.frame.columns), filtered.prepared.excluded
    cycles = {
        label: np.where(excluded[:, None], np.nan, split.cycle)
        for label, split in filtered.splits.items()
    }
    found, offsets = {}, (options.lags, options.shifts)
    for label, cycle in cycles.items():
        columns = business_cycle_moments(cycle, cycle[:, reference], *offsets).columns(*offsets)
        found[label] = pd.DataFrame({"n_obs": pd.notna(cycle).sum(axis=0), **columns}, names)
    notes = [moments_key(names[reference]), *filtered.notes()]
    if excluded.any():
        notes.insert(1, "Excluded dates are in none of these moments.")
    shown = filtered.names.filter
    panels = [moments_panel(f"Cycles from {shown(label)}", x) for label, x in found.items()]
    table = Table("moments", "Business-cycle moments", panels, notes)
    chart = correlogram_chart({shown(label): x for label, x in cycles.items()}, names, reference)
    return Tabulated(filtered, found, table, [], chart)


def _beside_model(of_data: Tabulated, wanted: Simulations, reading: ReadOptions) -> Tabulated:
    filtered = of_data.filtered
    reference = filtered.dataset.frame.columns[wanted.reference]
    frames, cautions = compare_moments(filtered, of_data.frames, wanted)
    if reading.resample:
        cautions.append(
            f"Only the data were resampled, so the model is taken to be {reading.resample}. If its "
            "period is shorter, the comparison is wrong; use data of the model's frequency."
        )
    notes = model_exhibits.comparison_notes(filtered, wanted, cautions)
    return Tabulated(
        filtered,
        frames,
        model_exhibits.comparison_table(frames, filtered.names, notes),
        model_exhibits.findings(frames, filtered.names, reference),
        model_exhibits.comparison_chart(frames, filtered.names, reference),
        wanted.model.notes,
        cautions,
    )


def _reference(filtered: Filtered, asked: str | None) -> int:
    """By default the first series that no filter left out."""
    names = list(filtered.dataset.frame.columns)
    left_out = {row[0]: row for row in filtered.troubles() if row[2] == "left out"}
    usable = [name for name in names if name not in left_out] or names
    if asked and asked not in usable:
        _, label, _, reason = left_out[asked]
        problem = f"{label} left out {brief(asked)} ({reason})"
        raise SettingError("reference", f"{problem}; try {setting('reference', usable[0])}")
    return names.index(asked or usable[0])
