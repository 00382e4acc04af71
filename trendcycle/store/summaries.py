"""Summaries of stored replications, read a few columns at a time so that memory stays flat."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from trendcycle.core.types import Array, Target
from trendcycle.metrics.summary import summarise
from trendcycle.store.part_file import LABEL_COLUMNS, CaseSchema, Part
from trendcycle.store.replications import covering

_NUMBERS_IN_MEMORY = 3 * 2**20

# By target and metric.
Rows = dict[tuple[Target, str], dict[str, Any]]


def read_metrics(
    layout: CaseSchema, parts: Sequence[Part], n: int, only: Sequence[str] = ()
) -> Iterator[tuple[Target, str, Array]]:
    """Each metric's first n values, in order, with NaN where a replication failed."""
    names = [name for name in layout.columns if not only or name in only]
    n_targets = len(layout.averages)
    at_once = max(1, _NUMBERS_IN_MEMORY // (n * n_targets))
    for i in range(0, len(names), at_once):
        chosen = names[i : i + at_once]
        values = np.empty((len(chosen), n_targets, n))
        for part, start, stop in covering(parts, n):
            for row, stored in zip(values, part.numbers(start, stop, chosen), strict=True):
                row[:, start:stop] = stored.reshape(-1, n_targets).T
        for row, name in zip(values, chosen, strict=True):
            for column, (target, averages) in zip(row, layout.averages.items(), strict=True):
                if name in averages:
                    yield target, name, column


def flagged_rows(ranges: Iterable[tuple[Part, int, int]]) -> Iterator[pa.Table]:
    """The labels and reasons of the replications that failed or warned."""
    for part, start, stop in ranges:
        if part.has_flags():
            table = part.read(start, stop, LABEL_COLUMNS)
            yield table.filter(table["reason"].is_valid())


def finite(x: Array) -> Array:
    """Stored values are finite or NaN, and a NaN is the greatest."""
    return x[~np.isnan(x)] if np.isnan(x.max()) else x


def summarise_case(layout: CaseSchema, parts: Sequence[Part], n: int) -> Rows:
    warned = dict.fromkeys(layout.averages, 0)
    for table in flagged_rows(covering(parts, n)):
        for target, status in zip(
            *table.select(["target", "status"]).to_pydict().values(), strict=True
        ):
            warned[target] += status == "warning"
    rows = {}
    for target, metric, values in read_metrics(layout, parts, n):
        usable = finite(values)
        labels = {"dgp": layout.dgp, "filter": layout.filter, "target": target, "metric": metric}
        counts = {"n": usable.size, "n_failed": n - usable.size, "n_warned": warned[target]}
        statistics = summarise(usable, layout.averages[target][metric])
        leading = {name: statistics.pop(name) for name in ("value", "mcse")}
        rows[target, metric] = labels | leading | counts | statistics | {"case": layout.case}
    return rows


def by_columns(layout: CaseSchema, n_pieces: int) -> Iterator[CaseSchema]:
    """The same case in up to that many pieces, which workers can summarise apart."""
    for first in range(min(n_pieces, len(layout.columns))):
        kept = layout.columns[first::n_pieces]
        averages = {
            target: {name: kind for name, kind in names.items() if name in kept}
            for target, names in layout.averages.items()
        }
        yield replace(layout, averages=averages)
