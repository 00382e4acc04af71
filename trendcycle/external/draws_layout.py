"""Finds the columns of a table of draws, and puts its rows in order by draw and by date."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError, SettingError, suggest
from trendcycle.core.messages import brief, spelt
from trendcycle.core.types import Array
from trendcycle.data.dates.parse import parse_dates
from trendcycle.data.numbers import to_numbers
from trendcycle.data.options import DateOrder
from trendcycle.data.table import Table

DRAW_NAMES = ("draw", "replication", "rep", "simulation", "sim", "run", "path", "sample", "sim_id")
DATE_NAMES = ("date", "t", "time", "period", "step", "tick", "quarter", "month", "year", "obs")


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
        taken = {spelt(name, available) for name in self.names.values() if name}
        for key, name in self.names.items():
            own = spelt(name or key, available)
            if name is not None and own is None:
                raise _not_found(key, name, available)
            # `forecast_cycle=cycle` says that the file's only cycle is of that kind.
            if own is not None and (name is not None or own not in taken):
                found[key] = own
        if not {"cycle", "forecast_cycle"} & found.keys():
            raise _not_found("cycle", "cycle", [n for n in available if n not in found.values()])
        return found


def _not_found(key: str, name: str, available: Sequence[str]) -> SettingError:
    advice = suggest(name, available, 8)
    return SettingError(key, f"the file has no {brief(name)}; {advice}")


def key_column(table: Table, layout: Layout, key: str, usual: Sequence[str]) -> str | None:
    """Return the column that the setting `key` names, or else the first with a usual name."""
    if (given := getattr(layout, key)) is not None:
        if given not in table.columns:
            raise _not_found(key, given, list(table.columns))
        return str(given)
    taken = {layout.draw, layout.date, *layout.names.values()}
    by_name = {name.casefold(): name for name in table.columns if name not in taken}
    return next((by_name[name] for name in usual if name in by_name), None)


def draw_numbers(table: Table, draw: str) -> tuple[np.ndarray, list[str]]:
    """Return each row's draw, from 0, and the draws' labels. Only numbers are put in order."""
    numbers, labels = pd.factorize(table.text(draw).to_pandas())
    if "" in labels:
        row = int((numbers == labels.get_loc("")).argmax())
        raise DataError(f"{table.where(row)} has no {brief(draw)}; fill it in")
    values = pd.to_numeric(pd.Series(labels), errors="coerce").to_numpy(float)
    order = np.arange(len(labels)) if np.isnan(values).any() else np.argsort(values)
    return np.argsort(order)[numbers], [brief(label) for label in labels[order]]


def date_order(table: Table, layout: Layout, draws: np.ndarray) -> np.ndarray:
    """Return the rows by draw and then by date. Without dates, the file's order stands."""
    date = None if layout.date == "none" else key_column(table, layout, "date", DATE_NAMES)
    if date is None:
        return np.argsort(draws, kind="stable")
    faults = []
    for times, is_calendar in _readings(table, date):
        order = np.lexsort((times, draws))
        if (fault := _fault(times, order.reshape(draws.max() + 1, -1), is_calendar)) is None:
            return order
        faults.append(fault)
    row, problem = faults[0]
    raise DataError(
        f"{brief(date)} '{brief(table.text(date)[row])}' in {table.where(row)} {problem}; give "
        "each draw every date once, or set its date to none if the rows are in order"
    )


def _readings(table: Table, date: str) -> Iterator[tuple[Array, bool]]:
    """Yield each way to turn the dates into numbers, and whether those count days."""
    cells = table.text(date)
    numbers = to_numbers(cells, "point")
    if not np.isnan(numbers).all():
        yield numbers, False
        if (year := spelt("year", table.columns)) not in (None, date):
            years = to_numbers(table.text(str(year)), "point")
            yield years * np.nanmax(numbers) + numbers, False
        return
    for order in get_args(DateOrder):
        days = parse_dates(cells, order).first
        yield np.where(np.isnat(days), np.nan, days.astype(float)), True


def _fault(times: Array, rows: np.ndarray, is_calendar: bool) -> tuple[int, str] | None:
    """Return a row whose date is unread or out of step. `rows` are by draw and then by date."""
    if np.isnan(times).any():
        return int(np.isnan(times).argmax()), "is no date"
    steps, later = np.diff(times[rows]), rows[:, 1:]
    if (steps == 0).any():
        return int(later[steps == 0][0]), "repeats"
    # Months and quarters differ in length by a tenth at most. Days may skip a weekend.
    shortest = steps.min(initial=np.inf)
    gaps = steps > (7 if is_calendar and shortest == 1 else 1.5 * shortest)
    return (int(later[gaps][0]), "follows a gap") if gaps.any() else None
