"""Tables for any study, made from its summary."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from trendcycle.report.names import Names, process_name
from trendcycle.report.records import Record, distinct, grouped, pivot, point_label, swept_keys
from trendcycle.report.statistic_panels import TRUTH, by_filter, by_swept_value
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE, Digest
from trendcycle.report.words import joined

TRUE_CYCLE_IS = "The true cycle is"
TRUE_CYCLES = {
    "components": "the one that was simulated and added to the trend",
    "forecast": "the error of the best forecast from earlier data, as Hamilton defines it",
}
HODRICK_HEADINGS = {"hamilton": "H", "hp": "HP", "bk": "BK", TRUTH: "In Sim"}
_FILTER_NAMES = {
    "hamilton": "Hamilton's regression",
    "hp": "Hodrick-Prescott",
    "bk": "Baxter-King",
    TRUTH: "the true trend and cycle in the simulation",
}
_MOST_REASONS = 12


def summary_tables(
    frame: pd.DataFrame,
    stem: str = "summary",
    about: str = "",
    headings: Mapping[str, str] | None = None,
) -> list[Table]:
    """One per process: statistics by filter or, for a sweep, by swept value."""
    keys = swept_keys(frame)
    tables: list[Table] = []
    for (dgp,), found in grouped(frame.to_dict("records"), "dgp").items():
        notes = [f"Averages over {replication_count(found)}. {ERRORS_NOTE}"]
        if fewer := [record["n"] for record in found if record.get("n_failed") and record["n"]]:
            notes.append(
                f"Some values rest on fewer, down to {min(fewer):,}, as they failed or were "
                "undefined in the others."
            )
        if keys:
            panels, is_whole = by_swept_value(found, keys)
            if not is_whole:
                notes.append(f"The other statistics are in {stem}_{dgp}.csv.")
        else:
            panels = by_filter(found, headings or {})
            notes += key_notes(panels, headings or {}, distinct(found, "target"))
        everything = list(_coded_panels(found, keys))
        title = f"{process_name(found[0])}{about}"
        tables.append(
            Digest(f"{stem}_{dgp}", title, panels, notes, False, everything, processes=(dgp,))
        )
    return tables


def replication_count(records: Iterable[Record]) -> str:
    sizes = sorted({record["n"] + record.get("n_failed", 0) for record in records})
    span = f"{sizes[0]:,} to {sizes[-1]:,}" if sizes[1:] else f"{sizes[0]:,}"
    return f"{span} replication" if sizes == [1] else f"{span} replications"


def short_headings(names: Names) -> dict[str, str]:
    """Return Hodrick's headings, but for those that display names replace or have taken."""
    taken = {*names.filters.values()}
    usual = HODRICK_HEADINGS.items()
    return {label: x for label, x in usual if label not in names.filters and x not in taken}


def heading_key(panels: Iterable[Panel], headings: Mapping[str, str]) -> str:
    """What the short column headings stand for."""
    used = {column for panel in panels for column in panel.columns}
    known = (headings or {TRUTH: "The column truth"}).items()
    meanings = [
        f"{short} is {_FILTER_NAMES[x]}" for x, short in known if headings.get(x, x) in used
    ]
    return f"{joined(meanings)}." if meanings else ""


def key_notes(panels: list[Panel], headings: Mapping[str, str], targets: list[str]) -> list[str]:
    first, *others = targets
    cycle = f"{TRUE_CYCLE_IS} {TRUE_CYCLES[first]}"
    cycle += "".join(f"; the {other} cycle is {TRUE_CYCLES[other]}" for other in others)
    return [note for note in (f"{cycle}.", heading_key(panels, headings)) if note]


def _coded_panels(records: list[Record], keys: list[str]) -> Iterator[Panel]:
    """The layout of the CSV files, on which users' scripts rely."""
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
