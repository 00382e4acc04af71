"""A decomposition in the units that a reader expects: levels as they came, gaps in percent."""

import math

import numpy as np
import pandas as pd

from trendcycle.core.types import Array
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.metrics.cycle_moments import sd
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.outlook import Outlook
from trendcycle.report.export import first_days

# Half the width of a 95% band, in standard errors.
BAND = 1.96
_COLUMNS_IN_A_SHEET = 16_384
_LARGEST_IN_FULL = 1e12


def in_data_units(values: Array, logged: bool | np.ndarray) -> Array:
    """Undo 100 × ln where it was taken. `logged` may have a flag for each column."""
    with np.errstate(over="ignore"):
        return np.where(logged, np.exp(values / 100), values)


def gap_units(logged: bool) -> str:
    return "Percent of trend" if logged else "Deviation from trend, in the data's units"


def decimals(cycle: Array, digits: int) -> int:
    """The decimals that show about this many digits of a typical cycle."""
    spread = sd(cycle)
    if not 1e-9 < spread < 1e300:
        return digits - 1
    return max(digits - 1 - math.floor(math.log10(spread * 3)), 0)


def gap_text(value: float, cycle: Array, logged: bool, sign: str = "+") -> str:
    if abs(value) >= _LARGEST_IN_FULL:
        return f"{value:{sign}.3g}"
    if logged:
        return f"{value:{sign}z.{max(decimals(cycle, 2), 1)}f}%"
    return f"{value:{sign}z,.{decimals(cycle, 3)}f}"


def briefing_sheet(filtered: Filtered, outlook: Outlook) -> pd.DataFrame:
    """One row a date, forecasts included; no rows if a sheet is too narrow for it."""
    frame, index = filtered.dataset.frame, outlook.index
    logged = frame.columns.isin(filtered.dataset.logged)
    # Only the headings of logged series keep it.
    unit = " (%)"
    observed = in_data_units(frame.to_numpy(), logged)
    # Twelve digits undo the rounding of the logarithm.
    scale = 10.0 ** np.clip(11 - np.floor(np.log10(observed[:, logged])), -300, 300)
    observed[:, logged] = np.round(observed[:, logged] * scale) / scale
    parts = {"observed": observed}
    parts |= {f"{label} gap{unit}": split.cycle for label, split in filtered.splits.items()}
    for label, split in filtered.splits.items():
        parts[f"{label} trend"] = in_data_units(split.trend, logged)
    for label, split in filtered.splits.items():
        if "cycle_se" in split.paths:
            parts[f"{label} gap low{unit}"] = split.cycle - BAND * split.paths["cycle_se"]
            parts[f"{label} gap high{unit}"] = split.cycle + BAND * split.paths["cycle_se"]
    for label, trend in outlook.trends.items():
        parts[f"{label} forecast"] = in_data_units(trend, logged)
        if np.isfinite(margin := BAND * outlook.errors[label]).any():
            parts[f"{label} forecast low"] = in_data_units(trend - margin, logged)
            parts[f"{label} forecast high"] = in_data_units(trend + margin, logged)
    if len(parts) * frame.shape[1] + 2 > _COLUMNS_IN_A_SHEET:
        return pd.DataFrame()
    columns: dict[str, object] = {"date": index}
    if not isinstance(index, pd.RangeIndex):
        columns["date"] = first_days(index).astype(object)
    if isinstance(index, pd.PeriodIndex):
        columns["period"] = [date_label(index, row) for row in range(len(index))]
    parts = {heading: outlook.padded(values) for heading, values in parts.items()}
    for j, name in enumerate(frame.columns):
        prefix = f"{name}: " if frame.shape[1] > 1 else ""
        for heading, values in parts.items():
            columns[prefix + (heading if logged[j] else heading.removesuffix(unit))] = values[:, j]
    return pd.DataFrame(columns)
