"""Real series and their decompositions, in words and as tables."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice, product

import numpy as np
import pandas as pd

from trendcycle.core.messages import brief, listing
from trendcycle.core.types import Array, Decomposition
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.metrics.cycle_moments import sd
from trendcycle.observed.batches import LEFT_OUT, is_position
from trendcycle.observed.cautions import of_one_series
from trendcycle.observed.chart import MOST_SERIES
from trendcycle.observed.filtered import Filtered
from trendcycle.observed.gap_units import decimals, gap_text, in_data_units
from trendcycle.observed.indicator_table import SeparateFits
from trendcycle.observed.latest import latest_table
from trendcycle.observed.outlook import Outlook
from trendcycle.report.table import Cell, Panel, Row, Table

Splits = Mapping[str, Decomposition]

_MOST_ROWS = 40
_LATEST_DATES = 6
_MOST_FORECASTS = 12


def latest_gaps(filtered: Filtered, most: int = MOST_SERIES) -> list[str]:
    """A sentence for each series and filter; none if there would be more than `most`."""
    frame = filtered.dataset.frame
    if frame.shape[1] * len(filtered.splits) > most:
        return []
    sentences = []
    for (j, name), (label, split) in product(enumerate(frame.columns), filtered.splits.items()):
        if j in split.failures:
            continue
        cycle, logged = split.cycle[:, j], filtered.dataset.is_logged(j)
        last = np.flatnonzero(~np.isnan(cycle))[-1]
        gap = cycle[last]
        size, side = gap_text(abs(gap), cycle, logged, sign=""), "below" if gap < 0 else "above"
        place = f"{size} {side}" if size.strip("0.%") else "on"
        shown, date = filtered.names.filter(label), date_label(frame.index, last)
        text = f"{shown} puts {brief(name)} {place} trend in {date}"
        if not logged and place != "on":
            text += ", in the data's units"
        errors = split.paths.get("cycle_se")
        if errors is not None and (margin := filtered.band.reach * errors[last, j]) > 0:
            low, high = (gap_text(end, cycle, logged) for end in (gap - margin, gap + margin))
            # An error that is zero in theory can be 1e-8, the root of a rounding error.
            if low != high:
                omits = filtered.filters[label].band_omits_parameter_uncertainty
                caveat = ", which leaves out parameter uncertainty" if omits else ""
                text += f" ({filtered.band} band {low} to {high}{caveat})"
        sentences.append(f"{text}.")
    return sentences


def decomposition_tables(filtered: Filtered, outlook: Outlook) -> Iterator[Table]:
    frame = filtered.dataset.frame
    splits = {filtered.names.filter(label): split for label, split in filtered.splits.items()}
    n_series = frame.shape[1]
    if n_series > 1 and (filtered.has_bands or filtered.dataset.is_panel):
        yield latest_table(filtered)
    if n_series == 1:
        yield from _indicator_tables(filtered)
    pairs = list(islice(product(range(n_series), splits), _MOST_ROWS))
    rows = [_summary_row(frame, j, label, splits[label]) for j, label in pairs]
    panels = [Panel("", ["From", "To", "SD of cycle", "Last trend", "Last cycle"], rows)]
    if n_series == 1:
        panels.append(_latest_cycles(frame, splits))
    left_out = n_series * len(splits) - len(pairs)
    notes = [f"{left_out:,} more rows are not shown."] if left_out else []
    if len(logged := [name for name in frame if name in filtered.dataset.logged]) == n_series:
        notes.append("Levels are 100 × ln of the data, so cycles are in percent of trend.")
    elif logged:
        notes.append(f"For {listing(logged)}, levels are 100 × ln and cycles percent of trend.")
    yield Table("decomposition", "Trends and cycles", panels, notes)
    if outlook.trends:
        yield from _forecasts(filtered, outlook)
    if panels := [
        _estimates(filtered, label) for label, s in filtered.splits.items() if s.estimates
    ]:
        notes = []
        if any(name.endswith("_se") for s in splits.values() for name in s.estimates):
            notes.append("Standard errors are in parentheses.")
        if n_series > MOST_SERIES:
            notes.append(f"These are the first {MOST_SERIES} series; out=FILE.xlsx holds all.")
        yield Table("estimates", "Estimates", panels, notes)


def _indicator_tables(filtered: Filtered) -> Iterator[Table]:
    """Yield what each indicator says about the one series, for each `uc_bayes`."""
    frame, prepared = filtered.dataset.frame, filtered.prepared
    indicators = of_one_series(prepared.indicator, prepared.indicator_names)
    for label, model in filtered.gap_models.items():
        if indicators and model.latest_rows:
            paths = {name: path[:, 0] for name, path in model.split.paths.items()}
            fits = SeparateFits(frame.columns[0], paths, indicators, filtered.band)
            row, places = model.latest_rows[0], decimals(model.split.cycle[:, 0], 3)
            date = date_label(frame.index, row)
            yield fits.table(filtered.names.filter(label), row, date, f".{places}f")


def _fixed(cycle: Array) -> str:
    return f".{decimals(cycle, 4)}f"


def _summary_row(frame: pd.DataFrame, j: int, label: str, split: Decomposition) -> Row:
    cycle = split.cycle[:, j]
    name = f"{brief(frame.columns[j])}, {label}" if frame.shape[1] > 1 else label
    if j in split.failures:
        status = "left out" if split.failures[j].startswith(LEFT_OUT) else "failed"
        return Row(name, [Cell(text=status), None, None, None, None])
    first, last = np.flatnonzero(~np.isnan(cycle))[[0, -1]]
    dates = [Cell(text=date_label(frame.index, row)) for row in (first, last)]
    values, spec = (sd(cycle), split.trend[last, j], cycle[last]), _fixed(cycle)
    return Row(name, [*dates, *(Cell(value, spec=spec) for value in values)])


def _latest_cycles(frame: pd.DataFrame, splits: Splits) -> Panel:
    cycles = [split.cycle[:, 0] for split in splits.values()]
    observed, specs = frame.iloc[:, 0].to_numpy(), [_fixed(cycle) for cycle in cycles]
    rows = [
        Row(
            date_label(frame.index, t),
            [
                Cell(x[t], spec=s)
                for x, s in zip([observed, *cycles], specs[:1] + specs, strict=True)
            ],
        )
        for t in np.flatnonzero(~np.isnan(observed))[-_LATEST_DATES:]
    ]
    return Panel("The latest cycles", ["observed", *splits], rows)


def _estimate_format(value: float) -> str:
    if value.is_integer() or not math.isfinite(value):
        return ".0f"
    places = 3 - math.floor(math.log10(abs(value)))
    return f".{max(places, 2)}f" if places <= 6 else ".3e"


def _estimates(filtered: Filtered, label: str) -> Panel:
    frame, split = filtered.dataset.frame, filtered.splits[label]

    def cell(name: str, j: int) -> Cell:
        value, errors = split.estimates[name][j], split.estimates.get(f"{name}_se")
        if is_position(name, filtered.filters[label]) and value > 0:
            return Cell(text=date_label(frame.index, int(value) - 1))
        return Cell(value, None if errors is None else errors[j], _estimate_format(value))

    shown = range(min(frame.shape[1], MOST_SERIES))
    names = [n for n in split.estimates if not (n.endswith("_se") and n[:-3] in split.estimates)]
    rows = [Row(name, [cell(name, j) for j in shown]) for name in names]
    return Panel(
        "", [brief(frame.columns[j]) for j in shown], rows, corner=filtered.names.filter(label)
    )


def _forecasts(filtered: Filtered, outlook: Outlook) -> Iterator[Table]:
    """In the data's units: the first dates and the last of each series shown."""
    panels = []
    for j, name in enumerate(filtered.dataset.frame.columns[:MOST_SERIES]):
        ahead = np.column_stack([trend[:, j] for trend in outlook.trends.values()])
        dates = np.flatnonzero(np.isfinite(ahead).any(axis=1)).tolist()
        logged = filtered.dataset.is_logged(j)
        level = in_data_units(filtered.dataset.frame.iloc[:, j].to_numpy(), logged)
        rows, spec = [], _fixed(np.diff(level))
        for t in dates[: _MOST_FORECASTS - 1] + dates[_MOST_FORECASTS - 1 :][-1:]:
            cells: list[Cell | None] = []
            for label, trend in outlook.trends.items():
                margin = filtered.band.reach * outlook.errors[label][t, j]
                value, low, high = in_data_units(
                    trend[t, j] + np.array([0, -margin, margin]), logged
                )
                band = (low, high) if math.isfinite(margin) else None
                cells.append(Cell(value, spec=spec, band=band))
            rows.append(Row(date_label(outlook.index, t), cells))
        if rows:
            columns = list(map(filtered.names.filter, outlook.trends))
            panels.append(Panel("", columns, rows, corner=brief(name)))
    notes = list(outlook.notes)
    if any(np.isfinite(errors).any() for errors in outlook.errors.values()):
        meaning = f"Brackets hold {filtered.band} bands for the trend, not for the series."
        notes = [meaning, *filtered.band_notes(outlook.trends), *notes]
    yield Table("forecasts", "Forecasts of the trend, in the data's units", panels, notes)
