"""What `read` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief
from trendcycle.data.dates.bounds import rows_covered
from trendcycle.data.dates.calendar import label
from trendcycle.data.dates.parse import Order


@dataclass(frozen=True, eq=False)
class Origin:
    """The labels that a Python caller passed."""

    index: pd.Index
    positions: np.ndarray  # of each of the caller's rows in the dataset's frame
    columns: pd.Index  # one for each of the frame's


@dataclass(frozen=True, eq=False)
class PanelRows:
    """The rows of a long panel as its user has them, and where their values went."""

    # The columns of units and dates, under the user's names and on their index.
    keys: pd.DataFrame
    # By row: its position in the dataset's frame, and for each variable, the frame's column or -1.
    positions: np.ndarray
    columns: Mapping[str, np.ndarray]

    def beside(self, results: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """Return the keys, and each result in the frame's shape as a column for each variable."""
        added = {}
        for variable, columns in self.columns.items():
            for name, values in results.items():
                heading = f"{variable}_{name}" if len(self.columns) > 1 else name
                while heading in self.keys or heading in added:
                    heading += "_"
                added[heading] = np.where(columns >= 0, values[self.positions, columns], np.nan)
        return self.keys.assign(**added)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Series on a regular index, oldest first, with NaN wherever there is no value.

    The index is a PeriodIndex for years, quarters and months, a DatetimeIndex for half-years,
    weeks and days, and a RangeIndex for undated data. The columns are distinct strings.
    Fiscal periods keep their own frequency, such as Q-MAR; `holidays=skip` leaves days out.
    """

    frame: pd.DataFrame
    frequency: str | None
    description: str
    date_order: Order | None = field(default=None, repr=False)
    origin: Origin | None = field(default=None, repr=False)
    panel: PanelRows | None = field(default=None, repr=False)
    # The columns that hold 100 × ln of what was read.
    logged: frozenset[str] = field(default=frozenset(), repr=False)
    # For each column that comes from a long panel, its unit, such as a country.
    units: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def is_panel(self) -> bool:
        return bool(self.units)

    def is_logged(self, column: int = 0) -> bool:
        return self.frame.columns[column] in self.logged

    def restore(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A result on `self.frame.index`, put back on the rows that a Python caller passed.

        Their column labels come back too if the result has the columns of `self.frame`.
        """
        if self.origin is None:
            return frame
        restored = frame.iloc[self.origin.positions].set_axis(self.origin.index)
        if frame.columns.equals(self.frame.columns):
            return restored.set_axis(self.origin.columns, axis="columns")
        return restored

    def locate(self, date_text: str, key: str) -> int:
        """Position of the one row that a typed date names; `key` is the setting that held it."""
        index, text = self.frame.index, str(date_text)
        start, stop = rows_covered(index, self.frequency, self.date_order, text, key)
        if stop - start == 1:
            return start
        if stop > start:
            problem = f"covers {stop - start} observations; name one, such as {label(index, start)}"
        elif 0 < start < len(index):
            problem = f"falls between {label(index, start - 1)} and {label(index, start)}; name one"
        else:
            problem = f"is outside the sample, {label(index, 0)} to {label(index, -1)}"
        raise SettingError(key, f"{brief(text)} {problem}")
