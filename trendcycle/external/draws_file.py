"""Reads a file of simulated series into arrays of dates by draws.

A table is long, with a row for each draw and date, or wide, with columns such as y_1 and y_2. A
MATLAB file has a matrix for each variable, or the columns of a long table as vectors.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.messages import brief, counted, listing, spelt
from trendcycle.core.types import Array
from trendcycle.data.numbers import read_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers import formats
from trendcycle.data.readers.matlab_file import is_matlab
from trendcycle.data.table import Table
from trendcycle.data.text import as_numpy, matches
from trendcycle.external.draws_layout import (
    DATE_NAMES,
    DRAW_NAMES,
    Layout,
    date_order,
    draw_numbers,
    key_column,
)

# As in y_1, y1, y.1, or ('y', 1), which pandas writes for columns of two levels.
_NUMBERED = r"\W*{}[\W_]*(\d+)\W*"
# Neighbouring draws should be unrelated, and neighbouring dates seldom are.
_RELATED = 0.3
_FILL = "fill it in, or remove that draw, or that date from every draw"


def read_draws(path: Path, layout: Layout, notes: list[str]) -> dict[str, Array]:
    """Return the series, its true cycles and any indicator, by the names of their settings."""
    content = formats.load(path)
    if path.suffix in (".npy", ".npz", ".pkl"):
        raise DataError("this format is not read; save the arrays with scipy.io.savemat")
    draws = _from_matrices(content, layout, notes) if is_matlab(content) else None
    if draws is None:
        table = formats.to_tables(content, ReadOptions(date_column=("none",)), notes)[0]
        for row, fault in table.faults.items():
            raise DataError(f"row {row} {fault}")
        table = _without_blank_rows(table)
        is_long = any(name and spelt(name, table.columns) for name in layout.names.values())
        draws = (_from_long if is_long else _from_wide)(table, layout, notes)
    return _complete(draws)


def _without_blank_rows(table: Table) -> Table:
    is_blank = np.ones(len(table.rows), bool)
    for name, cells in table.columns.items():
        is_blank &= matches(cells, "") if table.is_text(name) else np.isnan(as_numpy(cells))
        if not is_blank.any():
            return table
    return table.take(np.flatnonzero(~is_blank))


def _complete(draws: dict[str, Array]) -> dict[str, Array]:
    """Return the arrays, if they have one shape and all but the indicator have every value."""
    n_dates, n_draws = draws["series"].shape
    for key, values in draws.items():
        if values.shape != (n_dates, n_draws):
            raise DataError(
                f"the {key} has {values.shape[1]:,} draws of {len(values):,} dates, and the series "
                f"{n_draws:,} of {n_dates:,}; make them alike"
            )
        unusable = np.isinf(values) if key == "indicator" else ~np.isfinite(values)
        for draw, date in np.argwhere(unusable.T)[:1] + 1:
            raise DataError(
                f"the {key} has no finite value at date {date} of draw {draw}, counting both "
                f"from 1; {_FILL}"
            )
    return {key: np.ascontiguousarray(values) for key, values in draws.items()}


def _from_matrices(content: bytes, layout: Layout, notes: list[str]) -> dict[str, Array] | None:
    """Return a MATLAB file's matrices; None if it has the vectors of a long table instead."""
    variables = formats.matlab_variables(content)
    if variables.get(series := str(layout.names["series"]), True) is None:
        raise DataError(
            f"{brief(series)} is no matrix of two dimensions; save it as dates by draws"
        )
    matrices = {name: x for name, x in variables.items() if x is not None and x.dtype.kind == "f"}
    draws = {key: matrices[name] for key, name in layout.chosen(list(matrices)).items()}
    return None if min(draws["series"].shape) == 1 else _oriented(draws, layout, notes)


def _from_wide(table: Table, layout: Layout, notes: list[str]) -> dict[str, Array]:
    stems = [re.sub(r"^\W*|[\W_]*\d+\W*$", "", name) for name in table.columns]
    numbered: dict[str, dict[int, str]] = {}
    for key, stem in layout.chosen(list(dict.fromkeys(filter(None, stems)))).items():
        found = (re.fullmatch(_NUMBERED.format(re.escape(stem)), name) for name in table.columns)
        numbered[key] = dict(sorted((int(match[1]), match[0]) for match in found if match))
        for number in sorted(numbered[key].keys() ^ numbered["series"].keys())[:1]:
            raise DataError(f"draw {number} lacks its series or its {key}; add or remove it")
    columns = _numbers(table, [name for own in numbered.values() for name in own.values()], notes)
    order = date_order(table, layout, np.zeros(len(table.rows), int))
    draws = {
        key: np.column_stack([columns[name] for name in own.values()])[order]
        for key, own in numbered.items()
    }
    return _oriented(draws, layout, notes)


def _oriented(draws: dict[str, Array], layout: Layout, notes: list[str]) -> dict[str, Array]:
    """Return the arrays with their dates in rows. A guess that looks wrong is refused."""
    if layout.draws_in is not None:
        return {key: x.T for key, x in draws.items()} if layout.draws_in == "rows" else draws
    if _seems_turned(draws["series"]):
        raise SettingError(
            "draws_in",
            "neighbouring columns move together more than neighbouring rows, as if the draws "
            "were in rows; set this to rows if they are, or to columns",
        )
    n_dates, n_draws = draws["series"].shape
    notes.append(f"its {n_dates:,} rows are taken for dates and its {n_draws:,} columns for draws")
    return draws


def _seems_turned(y: Array) -> bool:
    if min(y.shape) < 3 or not np.isfinite(y).all():
        return False
    rest = y - y.mean(axis=0) - y.mean(axis=1, keepdims=True) + y.mean()
    down, across = (rest[1:] * rest[:-1]).mean(), (rest[:, 1:] * rest[:, :-1]).mean()
    return bool(across > max(down, _RELATED * rest.var()))


def _from_long(table: Table, layout: Layout, notes: list[str]) -> dict[str, Array]:
    if layout.draws_in is not None:
        raise SettingError("draws_in", "is for matrices, and this is a long table; leave it out")
    names = layout.chosen(list(table.columns))
    draw = key_column(table, layout, "draw", DRAW_NAMES)
    if draw is None:
        others = [name for name in table.columns if name not in names.values()]
        advice = f"name it, from {listing(others, 8)}" if others else "add one to the file"
        raise SettingError("draw", f"found no column that tells the draws apart; {advice}")
    numbers, labels = draw_numbers(table, draw)
    lengths = np.bincount(numbers)
    if lengths.min() != lengths.max():
        short, long = lengths.argmin(), lengths.argmax()
        raise DataError(
            f"{brief(draw)} {labels[short]} has {counted(lengths[short], 'row')} and "
            f"{labels[long]} has {lengths[long]:,}; give every draw the same dates"
        )
    layout = replace(layout, draw=draw)
    if layout.date is None and key_column(table, layout, "date", DATE_NAMES) is None:
        unused = (name for name in table.columns if name not in (draw, *names.values()))
        # Every draw has the same dates, whatever their column is called.
        for name in [x for x in unused if len(table.columns[x].unique()) == lengths[0]][:1]:
            layout = replace(layout, date=name)
            notes.append(f"{brief(name)} is taken for the date")
    order = date_order(table, layout, numbers)
    columns = _numbers(table, list(names.values()), notes)
    for name in (name for key, name in names.items() if key != "indicator"):
        for row in np.flatnonzero(np.isnan(columns[name]))[:1]:
            raise DataError(f"{table.where(row)} has no {brief(name)}; {_FILL}")
    return {key: columns[name][order].reshape(len(labels), -1).T for key, name in names.items()}


def _numbers(table: Table, names: list[str], notes: list[str]) -> dict[str, Array]:
    every_row = np.ones(len(table.rows), bool)
    try:
        return read_numbers(table, dict.fromkeys(names, every_row), names, None, notes)
    except DataError as error:
        # A draw may have no gaps.
        raise DataError(str(error).removesuffix(", or leave the cell empty")) from None
