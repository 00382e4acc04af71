"""The latest gap of every series under every filter, with its band."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.core.messages import brief
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.gap_units import decimals
from trendcycle.observed.symptoms import last_rows
from trendcycle.report.table import Cell, Row, Table, pruned

# It takes in every country of the world.
MOST_UNITS = 250


def latest_frame(filtered: Filtered) -> pd.DataFrame:
    """Return `column`, `filter`, `row`, `cycle`, `low` and `high`, without the fits that failed."""
    frames = []
    for label, split in filtered.splits.items():
        rows = last_rows(split.cycle)
        columns = np.flatnonzero(rows >= 0)
        rows = rows[columns]
        cycle = split.cycle[rows, columns]
        errors = split.paths.get("cycle_se")
        margin = np.nan if errors is None else filtered.band.reach * errors[rows, columns]
        place = {"column": columns, "filter": label, "row": rows}
        gaps = {"cycle": cycle, "low": cycle - margin, "high": cycle + margin}
        frames.append(pd.DataFrame(place | gaps))
    return pd.concat(frames).sort_values("column", kind="stable", ignore_index=True)


def latest_table(filtered: Filtered) -> Table:
    """Return a table with a row for each series, and each filter's gap and band as columns."""
    frame, splits = filtered.dataset.frame, filtered.splits
    latest = latest_frame(filtered)
    rows = []
    for j, own in latest[latest["column"] < MOST_UNITS].groupby("column"):
        by_filter = {gap["filter"]: gap for gap in own.to_dict("records")}
        last = own["row"].max()
        cells: list[Cell | None] = [Cell(text=date_label(frame.index, last))]
        for label in splits:
            cells += _cells(filtered, by_filter[label], last) if label in by_filter else [None] * 3
        rows.append(Row(brief(frame.columns[j]), cells))
    columns = ["date"]
    for label in splits:
        columns += [filtered.names.filter(label), f"{filtered.band} low", f"{filtered.band} high"]
    n_logged = frame.columns.isin(filtered.dataset.logged).sum()
    units = "percent of trend" if n_logged else "the data's units"
    mixed = ", or the data's units for a series without logs" if n_logged % frame.shape[1] else ""
    notes = [f"Gaps are in {units}{mixed}.", *filtered.band_notes(splits)]
    if frame.shape[1] > MOST_UNITS:
        notes.append(f"These are the first {MOST_UNITS} series; out=FILE.xlsx holds all.")
    return Table("latest", "The latest gaps", pruned("", columns, rows), notes)


def _cells(filtered: Filtered, gap: Mapping[Any, Any], last: int) -> list[Cell | None]:
    """Return a gap and the ends of its band. One from before the row `last` shows its date."""
    cycle = filtered.splits[gap["filter"]].cycle[:, gap["column"]]
    places = decimals(cycle, 3)
    if filtered.dataset.is_logged(gap["column"]):
        places = max(places - 1, 1)
    spec = f".{places}f"
    date = date_label(filtered.dataset.frame.index, gap["row"])
    ends = [Cell(gap[end], spec=spec) if np.isfinite(gap[end]) else None for end in ("low", "high")]
    return [Cell(gap["cycle"], spec=spec, remark="" if gap["row"] == last else f"in {date}"), *ends]
