"""Reads a file of simulated series into arrays of dates by draws.

A table is long, with a row for each draw and date, or wide, with columns such as y_1 and y_2. A
MATLAB file has a matrix for each variable, or the columns of a long table as vectors.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, suggest
from trendcycle.core.messages import brief, counted, listing
from trendcycle.core.types import Array
from trendcycle.data.dates.parse import parse_dates
from trendcycle.data.numbers import read_numbers, to_numbers
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers import formats
from trendcycle.data.readers.matlab_file import is_matlab
from trendcycle.data.table import Table
from trendcycle.data.text import as_numpy, matches

_DRAW = ("draw", "replication", "rep", "simulation", "sim", "run", "path", "sample", "id")
_DATE = ("date", "t", "time", "period", "quarter", "month", "year", "obs")
# As in y_1, y1, y.1, or ('y', 1), which pandas writes for columns of two levels.
_NUMBERED = r"\W*{}[\W_]*(\d+)\W*"
# Neighbouring draws should be unrelated, and neighbouring dates seldom are.
_RELATED = 0.3


@dataclass(frozen=True)
class Layout:
    """What the user said of the file. A name that is None is looked for under its setting's."""

    names: Mapping[str, str | None]
    draw: str | None
    date: str | None
    draws_in: str | None

    def chosen(self, available: Sequence[str]) -> dict[str, str]:
        """Return the file's name for each variable that it has, by the setting's name."""
        found = {}
        taken = {_spelt(name, available) for name in self.names.values() if name}
        for key, name in self.names.items():
            spelt = _spelt(name or key, available)
            if name is not None and spelt is None:
                raise _not_found(key, name, available)
            # `forecast_cycle=cycle` says that the file's only cycle is of that kind.
            if spelt is not None and (name is not None or spelt not in taken):
                found[key] = spelt
        if not {"cycle", "forecast_cycle"} & found.keys():
            raise _not_found("cycle", "cycle", [n for n in available if n not in found.values()])
        return found


def _spelt(name: str, available: Collection[str]) -> str | None:
    """Return a name as the file spells it. Case matters only between names that differ in it."""
    alike = [name] if name in available else [x for x in available if x.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else None


def _not_found(key: str, name: str, available: Sequence[str]) -> SettingError:
    advice = suggest(name, available)
    if advice.startswith("choose"):
        advice = f"choose from {listing(available, 8)}"
    return SettingError(key, f"the file has no {brief(name)}; {advice}")


def read_draws(path: Path, layout: Layout, notes: list[str]) -> dict[str, Array]:
    """Return the series, its true cycles and any indicator, by the names of their settings."""
    content = formats.load(path)
    draws = _from_matrices(content, layout) if is_matlab(content) else None
    if draws is None:
        table = formats.to_tables(content, ReadOptions(date_column=("none",)), notes)[0]
        for row, fault in table.faults.items():
            raise DataError(f"row {row} {fault}")
        table = _without_blank_rows(table)
        is_long = _spelt(str(layout.names["series"]), table.columns) is not None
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
                "from 1; correct or remove that draw"
            )
    return {key: np.ascontiguousarray(values) for key, values in draws.items()}


def _from_matrices(content: bytes, layout: Layout) -> dict[str, Array] | None:
    """Return a MATLAB file's matrices; None if it has the vectors of a long table instead."""
    variables = formats.matlab_variables(content).items()
    matrices = {name: x for name, x in variables if x is not None and x.dtype.kind == "f"}
    draws = {key: matrices[name] for key, name in layout.chosen(list(matrices)).items()}
    return None if min(draws["series"].shape) == 1 else _oriented(draws, layout)


def _from_wide(table: Table, layout: Layout, notes: list[str]) -> dict[str, Array]:
    stems = [re.sub(r"^\W*|[\W_]*\d+\W*$", "", name) for name in table.columns]
    numbered: dict[str, dict[int, str]] = {}
    for key, stem in layout.chosen(list(dict.fromkeys(filter(None, stems)))).items():
        found = (re.fullmatch(_NUMBERED.format(re.escape(stem)), name) for name in table.columns)
        numbered[key] = dict(sorted((int(match[1]), match[0]) for match in found if match))
        for number in sorted(numbered[key].keys() ^ numbered["series"].keys())[:1]:
            raise DataError(f"draw {number} lacks its series or its {key}; add or remove it")
    columns = _numbers(table, [name for own in numbered.values() for name in own.values()], notes)
    order = _date_order(table, layout, np.zeros(len(table.rows), int))
    draws = {
        key: np.column_stack([columns[name] for name in own.values()])[order]
        for key, own in numbered.items()
    }
    return _oriented(draws, layout)


def _oriented(draws: dict[str, Array], layout: Layout) -> dict[str, Array]:
    """Return the arrays with their dates in rows. A guess that looks wrong is refused."""
    if layout.draws_in is None and _seems_turned(draws["series"]):
        raise SettingError(
            "draws_in",
            "neighbouring columns move together more than neighbouring rows, as if the draws "
            "were in rows; set this to rows if they are, or to columns",
        )
    return {key: x.T for key, x in draws.items()} if layout.draws_in == "rows" else draws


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
    draw = _key_column(table, layout, "draw", _DRAW)
    if draw is None:
        others = [name for name in table.columns if name not in names.values()]
        advice = f"name it, from {listing(others, 8)}" if others else "add one to the file"
        raise SettingError("draw", f"found no column that tells the draws apart; {advice}")
    numbers, labels = _draw_numbers(table, draw)
    lengths = np.bincount(numbers)
    if lengths.min() != lengths.max():
        short, long = lengths.argmin(), lengths.argmax()
        raise DataError(
            f"{brief(draw)} {labels[short]} has {counted(lengths[short], 'row')} and "
            f"{labels[long]} has {lengths[long]:,}; give every draw the same dates"
        )
    order = _date_order(table, replace(layout, draw=draw), numbers)
    columns = _numbers(table, list(names.values()), notes)
    for name in (name for key, name in names.items() if key != "indicator"):
        for row in np.flatnonzero(np.isnan(columns[name]))[:1]:
            raise DataError(f"{table.where(row)} has no {brief(name)}; correct or remove its draw")
    return {key: columns[name][order].reshape(len(labels), -1).T for key, name in names.items()}


def _key_column(table: Table, layout: Layout, key: str, usual: Sequence[str]) -> str | None:
    """Return the column that the setting `key` names, or else the first with a usual name."""
    if (given := getattr(layout, key)) is not None:
        if given not in table.columns:
            raise _not_found(key, given, list(table.columns))
        return str(given)
    taken = {layout.draw, layout.date, *layout.names.values()}
    by_name = {name.casefold(): name for name in table.columns if name not in taken}
    return next((by_name[name] for name in usual if name in by_name), None)


def _draw_numbers(table: Table, draw: str) -> tuple[np.ndarray, list[str]]:
    """Return each row's draw, from 0, and the draws' labels. Only numbers are put in order."""
    numbers, labels = pd.factorize(table.text(draw).to_pandas())
    if "" in labels:
        row = int((numbers == labels.get_loc("")).argmax())
        raise DataError(f"{table.where(row)} has no {brief(draw)}; fill it in")
    values = pd.to_numeric(pd.Series(labels), errors="coerce").to_numpy(float)
    order = np.arange(len(labels)) if np.isnan(values).any() else np.argsort(values)
    return np.argsort(order)[numbers], [brief(label) for label in labels[order]]


def _date_order(table: Table, layout: Layout, draws: np.ndarray) -> np.ndarray:
    """Return the rows by draw and then by date. Without dates, the file's order stands."""
    date = _key_column(table, layout, "date", _DATE)
    if date is None:
        return np.argsort(draws, kind="stable")
    cells = table.text(date)
    times = to_numbers(cells, "point")
    if is_calendar := np.isnan(times).all():
        days = parse_dates(cells, "mdy").first
        times = np.where(np.isnat(days), np.nan, days.astype(float))

    def refuse(rows: np.ndarray, fault: str) -> None:
        for row in rows[:1]:
            place = f"{brief(date)} '{brief(cells[row])}' in {table.where(row)}"
            raise DataError(f"{place} {fault}; give each draw every date once, as 1, 2, 3 and on")

    refuse(np.flatnonzero(np.isnan(times)), "is no date")
    order = np.lexsort((times, draws))
    rows = order.reshape(draws.max() + 1, -1)
    steps = np.diff(times[rows])
    refuse(rows[:, 1:][steps == 0], "repeats")
    # Months and quarters differ in length by a tenth at most. Days may skip a weekend.
    if steps.size and not (is_calendar and steps.min() == 1):
        refuse(rows[:, 1:][steps > 1.5 * steps.min()], "follows a gap")
    return order


def _numbers(table: Table, names: list[str], notes: list[str]) -> dict[str, Array]:
    every_row = np.ones(len(table.rows), bool)
    return read_numbers(table, dict.fromkeys(names, every_row), names, None, notes)
