"""The sheet of a workbook that is laid out for a reader, in the data's own units."""

import numpy as np
import pandas as pd

from trendcycle.data.dates.calendar import label as date_label
from trendcycle.filters.uc_bayes import indicator_paths
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.gap_units import in_data_units
from trendcycle.observed.outlook import Outlook
from trendcycle.report.export import first_days

BAND_HEADING = "band, low to high"
_COLUMNS_IN_A_SHEET = 16_384


def briefing_sheet(filtered: Filtered, outlook: Outlook) -> pd.DataFrame:
    """One row a date, forecasts included; no rows if a sheet is too narrow for it."""
    frame, index = filtered.dataset.frame, outlook.index
    reach = filtered.band.reach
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
            parts[f"{label} gap low{unit}"] = split.cycle - reach * split.paths["cycle_se"]
            parts[f"{label} gap high{unit}"] = split.cycle + reach * split.paths["cycle_se"]
    for label, trend in outlook.trends.items():
        parts[f"{label} forecast"] = in_data_units(trend, logged)
        if np.isfinite(margin := reach * outlook.errors[label]).any():
            parts[f"{label} forecast low"] = in_data_units(trend - margin, logged)
            parts[f"{label} forecast high"] = in_data_units(trend + margin, logged)
    has_band = any(heading.removesuffix(unit).endswith(" low") for heading in parts)
    for label, model in filtered.gap_models.items():
        for name, paths in indicator_paths(filtered.prepared.indicator_names).items():
            parts[f"{label} natural level of {name}"] = model.split.paths[paths.natural]
    if len(parts) * frame.shape[1] + 3 > _COLUMNS_IN_A_SHEET:
        return pd.DataFrame()
    columns = date_columns(index)
    parts = {heading: outlook.padded(values) for heading, values in parts.items()}
    for j, name in enumerate(frame.columns):
        prefix = f"{name}: " if frame.shape[1] > 1 else ""
        for heading, values in parts.items():
            columns[prefix + (heading if logged[j] else heading.removesuffix(unit))] = values[:, j]
    if has_band:
        columns[BAND_HEADING] = str(filtered.band)
    return pd.DataFrame(columns)


def date_columns(index: pd.Index) -> dict[str, object]:
    """Return a column of days that a spreadsheet can chart, and one that names each period."""
    columns: dict[str, object] = {"date": index}
    if not isinstance(index, pd.RangeIndex):
        columns["date"] = first_days(index).astype(object)
    if isinstance(index, pd.PeriodIndex):
        columns["period"] = [date_label(index, row) for row in range(len(index))]
    return columns
