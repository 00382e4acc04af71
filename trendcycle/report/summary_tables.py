"""Tables for any study, made from its summary."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from trendcycle.report.table import Cell, Panel, Row, Table

ERRORS_NOTE = "Monte Carlo standard errors are in parentheses."
_MOST_REASONS = 12
# A mean this many times the quartiles, as of an unbounded estimate, tells nothing.
_SWAMPED = 1e4

Record = dict[Any, Any]


def swept_keys(frame: pd.DataFrame) -> list[str]:
    return list(frame.columns[: list(frame.columns).index("dgp")])


def point_label(record: Record, keys: list[str], with_keys: bool = True) -> str:
    values = [f"{v:.10g}" if isinstance(v := record[key], float) else str(v) for key in keys]
    pairs = zip(keys, values, strict=True)
    return ", ".join(f"{key}={value}" if with_keys else value for key, value in pairs)


def grouped(records: list[Record], *keys: str) -> dict[tuple[Any, ...], list[Record]]:
    """In order of first appearance."""
    groups: dict[tuple[Any, ...], list[Record]] = {}
    for record in records:
        groups.setdefault(tuple(record[key] for key in keys), []).append(record)
    return groups


def estimate_cell(record: Record) -> Cell:
    if (
        abs(record["value"])
        > _SWAMPED * max(abs(record.get(q, math.inf)) for q in ("q25", "q75"))
        > 0
    ):
        return Cell(record["median"], text=f"median {record['median']:.4g}")
    tiny = 0 < abs(record["value"]) < 0.01 and not record["mcse"] > 1e-4
    return Cell(record["value"], record["mcse"], ".2e" if tiny else ".3f")


def pivot(title: str, records: list[Record], row: str, column: str, corner: str = "") -> Panel:
    columns = list(dict.fromkeys(record[column] for record in records))
    rows = []
    for (label,), found in grouped(records, row).items():
        cells = {record[column]: estimate_cell(record) for record in found}
        rows.append(Row(str(label), [cells.get(name) for name in columns]))
    return Panel(title, [str(name) for name in columns], rows, corner)


def summary_tables(
    frame: pd.DataFrame, stem: str = "summary", about: str = "", metric: str | None = None
) -> list[Table]:
    """One per process: metrics by filters or, for a sweep, swept values by filters."""
    keys = swept_keys(frame)
    records = (frame if metric is None else frame[frame["metric"] == metric]).to_dict("records")
    tables = []
    for (dgp,), found in grouped(records, "dgp").items():
        sizes = sorted({record["n"] + record.get("n_failed", 0) for record in found})
        size = f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if sizes[1:] else "")
        note = f"Averages over {size} replications. {ERRORS_NOTE}"
        tables.append(Table(f"{stem}_{dgp}", f"{dgp}{about}", list(_panels(found, keys)), [note]))
    return tables


def _panels(records: list[Record], keys: list[str]) -> Iterator[Panel]:
    for (target,), found in grouped(records, "target").items():
        if not keys:
            yield pivot(f"Against the {target} cycle", found, "metric", "filter")
            continue
        for (metric,), cells in grouped(found, "metric").items():
            cells = [cell | {"point": point_label(cell, keys, with_keys=False)} for cell in cells]
            title = f"{metric}, against the {target} cycle"
            yield pivot(title, cells, "point", "filter", corner=", ".join(keys))


def failure_table(failures: pd.DataFrame) -> Table:
    """The commonest reasons, each with a replication to replay."""
    keys = swept_keys(failures)
    once = failures.drop_duplicates([*keys, "dgp", "filter", "replication", "status"])
    groups = once.groupby([*keys, "dgp", "filter", "status"], sort=False)
    counted = sorted((rows for _, rows in groups), key=len, reverse=True)
    rows = []
    numbers: dict[str, list[str]] = {}
    for number, found in enumerate(counted[:_MOST_REASONS], 1):
        reasons = found["reason"].value_counts()
        example: Record = found[found["reason"] == reasons.index[0]].iloc[0].to_dict()
        place = " ".join(filter(None, (example["dgp"], point_label(example, keys))))
        texts = (example["filter"], example["status"], f"{len(found):,}", example["replication"])
        rows.append(Row(f"{number}. {place}", [Cell(text=str(text)) for text in texts]))
        others = f" (and {len(reasons) - 1:,} other reasons)" if len(reasons) > 1 else ""
        numbers.setdefault(example["reason"] + others, []).append(str(number))
    notes = [f"{', '.join(found)}. {reason}" for reason, found in numbers.items()]
    if len(counted) > _MOST_REASONS:
        notes.append(f"{len(counted) - _MOST_REASONS} more groups are in the stored replications.")
    notes.append("Failed values are left out of the averages; values with a warning are kept.")
    panel = Panel("", ["filter", "status", "count", "example"], rows, "process")
    return Table("failures", "Replications that failed or warned", [panel], notes)
