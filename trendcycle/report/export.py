"""A frame or a chart as the one file that a user names."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.files.own_files import write_named
from trendcycle.report.chart import Chart
from trendcycle.report.workbook import workbook_bytes
from trendcycle.report.write import spreadsheet_text

FRAME_SUFFIXES = (".csv", ".xlsx", ".parquet")
CHART_SUFFIXES = (".png", ".pdf", ".svg")
_ROWS_IN_A_SHEET = 1_048_575


def export_chart(chart: Chart, name: str) -> Path:
    """Write a figure in the format that its name ends in, and return where it went."""
    with warnings.catch_warnings():
        # One warning per letter of a name in a script that the font lacks would fill the screen.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return write_named(name, chart.render(Path(name).suffix.lower()[1:]))


def export_frame(
    frame: pd.DataFrame, name: str, sheets: Callable[[], dict[str, pd.DataFrame]]
) -> Path:
    """Write a tidy frame, and return where it went.

    A workbook has room for more, and gets the `sheets`.
    """
    suffix = Path(name).suffix.lower()
    if suffix == ".xlsx":
        if len(frame) > _ROWS_IN_A_SHEET:
            raise SettingError("out", f"{len(frame):,} rows overflow a sheet; use .csv or .parquet")
        return write_named(name, workbook_bytes(sheets()))
    if "series" in frame:
        frame = frame.astype({"series": str})
    if suffix == ".csv":
        return write_named(name, _without_formulas(frame).to_csv(index=False, lineterminator="\n"))
    return write_named(name, _parquet(frame))


def _without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a frame in which a spreadsheet would run no heading, series or key as a formula."""

    def as_text(value: object) -> object:
        return spreadsheet_text(value) if isinstance(value, str) else value

    safe = {
        str(name): column.astype("category").map(as_text, na_action="ignore")
        for name, column in frame.items()
        if column.dtype.kind == "O" and not isinstance(column.dtype, pd.PeriodDtype)
    }
    return frame.assign(**safe).rename(columns=spreadsheet_text)


def first_days(dates: pd.Index) -> np.ndarray:
    """Of periods, or of timestamps."""
    if isinstance(dates, pd.PeriodIndex):
        return dates.asfreq("D", how="start").asi8.astype("M8[D]")
    return pd.DatetimeIndex(dates).tz_localize(None).to_numpy().astype("M8[D]")


def _parquet(frame: pd.DataFrame) -> bytes:
    for name, column in frame.items():
        if isinstance(column.dtype, pd.PeriodDtype):
            # Outside pandas, a period would read as a bare count.
            frame = frame.assign(**{str(name): first_days(pd.PeriodIndex(column)).astype("M8[s]")})
        elif pd.api.types.infer_dtype(column).startswith("mixed"):
            frame = frame.astype({name: str})
    return frame.to_parquet(index=False)
