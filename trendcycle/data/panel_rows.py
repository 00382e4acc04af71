"""The way back from the series of a long panel to the rows that they came from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from trendcycle.data.assemble import Assembly
from trendcycle.data.catalogue import Series
from trendcycle.data.dataset import Dataset, PanelRows
from trendcycle.data.table import Table
from trendcycle.data.text import as_numpy, matches


def with_panel_rows(
    dataset: Dataset, chosen: list[Series], found: Assembly, given: pd.DataFrame | None = None
) -> Dataset:
    """Return the dataset with its `panel`, if it is one table's, at that table's own frequency.

    `given` is the frame that a Python caller passed.
    """
    source, frame = chosen[0].source, dataset.frame
    # Leaving out holidays can turn daily data into business days, and keeps their dates.
    is_resampled = dataset.frequency not in (found.frequency, "business_daily")
    if not source.keys or not len(found.positions) or is_resampled:
        return dataset
    positions = found.positions_in(frame.index)
    variables = dict.fromkeys(one.column for one in chosen)
    columns = {name: np.full(len(positions), -1) for name in variables}
    places = frame.columns.get_indexer([one.name for one in chosen])
    for one, place in zip(chosen, places, strict=True):
        columns[one.column][one.rows] = place
    rows = np.flatnonzero((positions >= 0) & (np.max(list(columns.values()), axis=0) >= 0))
    names = [name for name in source.table.columns if name in (*source.keys, *source.time_columns)]
    keys = _of_file(source.table, names) if given is None else _of_frame(source.table, names, given)
    columns = {name: place[rows] for name, place in columns.items()}
    return replace(dataset, panel=PanelRows(keys.iloc[rows], positions[rows], columns))


def _of_file(table: Table, names: list[str]) -> pd.DataFrame:
    """Return these columns as the file spells them, and as integers where that loses nothing."""
    keys = {}
    for name in names:
        cells = table.text(name)
        is_integer = matches(cells, r"0|-?[1-9]\d{0,17}").all()
        keys[name] = as_numpy(cells.cast("int64") if is_integer else cells)
    return pd.DataFrame(keys)


def _of_frame(table: Table, names: list[str], given: pd.DataFrame) -> pd.DataFrame:
    """Return those of these columns that are not in the caller's index, with that index."""
    # The table has any levels of the index in front of the caller's columns.
    own = list(table.columns)[-given.shape[1] :]
    return given.iloc[:, [j for j, name in enumerate(own) if name in names]].copy()
