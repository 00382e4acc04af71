"""Named columns, which every kind of source becomes before its dates and series are found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.data.cells import tidy_all
from trendcycle.data.options import DecimalMark


@dataclass(frozen=True)
class Table:
    columns: dict[str, pa.Array]  # float64, or tidy text; never null
    rows: np.ndarray  # the number by which a message names each row
    usual_decimal: DecimalMark | None = None  # what the format implies if no cell shows it

    def text(self, name: str) -> pa.Array:
        """A column as labels or dates, in which 1959.0 is 1959."""
        cells = self.columns[name]
        if not self.is_text(name):
            return pc.if_else(pc.is_nan(cells), "", cells.cast(pa.string()))
        return pc.replace_substring_regex(cells, r"^(\d+)\.0$", r"\1")

    def is_text(self, name: str) -> bool:
        return pa.types.is_string(self.columns[name].type)

    def take(self, rows: np.ndarray) -> "Table":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows])


def unique_names(names: Sequence[str]) -> list[str]:
    """Blank and repeated names get their position, so that neither twin passes for the only one."""
    names = [name or f"column{position}" for position, name in enumerate(names, 1)]
    while len(counts := Counter(names)) < len(names):
        names = [name if counts[name] == 1 else f"{name}_{i}" for i, name in enumerate(names, 1)]
    return names


def to_cells(values: pd.Series) -> pa.Array:
    """A typed column as a table holds it. Dates become text, so that one parser reads them all."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    values = values.infer_objects()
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
