"""Named columns, which every kind of source becomes before its dates and series are found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.data.options import DecimalMark
from trendcycle.data.text import tidy_all


@dataclass(frozen=True)
class Labels:
    """The other words by which a column can be asked for."""

    own: tuple[str, ...] = ()
    inherited: tuple[str, ...] = ()  # from a merged cell or a heading over several columns

    @property
    def words(self) -> tuple[str, ...]:
        return self.inherited + self.own


@dataclass(frozen=True, eq=False)
class Table:
    """Time runs down the rows, however it ran in the file."""

    columns: dict[str, pa.Array]  # float64, or tidy text; never null
    rows: np.ndarray  # the number by which a message names each row
    usual_decimal: DecimalMark | None = None  # what the format implies if no cell shows it
    labels: Mapping[str, Labels] = field(default_factory=dict)
    title: str = ""
    notes: tuple[str, ...] = ()
    # The columns that hold the dates, where the layout shows them.
    date_columns: tuple[str, ...] = ()
    # The format says that no column holds dates, whatever their names.
    is_undated: bool = False
    # In the file its rows were columns.
    turned: bool = False
    # By row number, what is wrong with a row, which matters only if it is read.
    faults: Mapping[int, str] = field(default_factory=dict)
    # For columns of fiscal periods, the month in which the year ends.
    year_ends: Mapping[str, int] = field(default_factory=dict)
    # For a Python object, the caller's own index.
    index: pd.Index | None = None

    def text(self, name: str) -> pa.Array:
        """A column as labels or dates, in which 1959.0 is 1959."""
        cells = self.columns[name]
        if not self.is_text(name):
            return pc.if_else(pc.is_nan(cells), "", cells.cast(pa.string()))
        return pc.replace_substring_regex(cells, r"^(\d+)\.0$", r"\1")

    def is_text(self, name: str) -> bool:
        return pa.types.is_string(self.columns[name].type)

    def heading(self, name: str) -> str:
        """As the file has it, without the position that is added to a repeated one."""
        plain = name.rpartition("_")[0]
        return plain if plain in self.labels_of(name).own else name

    def labels_of(self, name: str) -> Labels:
        return self.labels.get(name, Labels())

    def take(self, rows: np.ndarray, names: Sequence[str] | None = None) -> "Table":
        positions = pa.array(rows)
        columns = {name: self.columns[name].take(positions) for name in names or self.columns}
        return replace(self, columns=columns, rows=self.rows[rows])

    @property
    def line(self) -> str:
        """What the file's reader calls one of the table's rows."""
        return "column" if self.turned else "row"

    def where(self, row: int | np.integer) -> str:
        return f"{self.line} {self.rows[row]}"


def unique_names(names: Sequence[str], positions: Sequence[int] | None = None) -> list[str]:
    """Blank and repeated names get their position, so that neither twin passes for the only one."""
    places = range(1, len(names) + 1) if positions is None else positions
    names = [name or f"column{place}" for name, place in zip(names, places, strict=True)]
    while len(counts := Counter(names)) < len(names):
        names = [
            name if counts[name] == 1 else f"{name}_{place}"
            for name, place in zip(names, places, strict=True)
        ]
    return names


def typed_table(frame: pd.DataFrame, names: Sequence[str], rows: np.ndarray) -> Table:
    """From columns that have types, as in a DataFrame or a Parquet file."""
    is_float = np.array([dtype == np.float64 for dtype in frame.dtypes], bool)
    # Taking thousands of columns out of a frame one at a time is slow.
    floats = iter(np.ascontiguousarray(frame.iloc[:, is_float].to_numpy(np.float64).T))
    cells, ends = {}, {}
    for j, name in enumerate(names):
        if is_float[j]:
            cells[name] = pa.array(next(floats))
            continue
        values = _plain(frame.iloc[:, j])
        cells[name], ends[name] = to_cells(values), year_end(values.dtype)
    return Table(cells, rows, year_ends=ends)


def year_end(dtype: object) -> int:
    """The last month of the year of quarters such as Q-MAR, or of years such as Y-JUN."""
    if not isinstance(dtype, pd.PeriodDtype):
        return 12
    return getattr(dtype.freq, "startingMonth", None) or getattr(dtype.freq, "month", None) or 12


def _plain(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    return values.infer_objects()


def to_cells(values: pd.Series) -> pa.Array:
    """A typed column as a table holds it. Dates become text, so that one parser reads them all."""
    values = _plain(values)
    if values.dtype.kind in "iuf":
        return pa.array(values.to_numpy(np.float64, na_value=np.nan))
    if isinstance(values.dtype, pd.PeriodDtype) and values.dtype.name[7] not in "YAQM":
        values = values.dt.asfreq("D").dt.to_timestamp()
    if values.dtype.kind == "M":
        days = values.dt.tz_localize(None).to_numpy().astype("M8[D]")
        text = np.datetime_as_string(days).tolist()
    else:
        text = [str(value).encode(errors="replace") for value in values]
    return tidy_all(pa.array(text, pa.string(), mask=values.isna().to_numpy()).fill_null(""))
