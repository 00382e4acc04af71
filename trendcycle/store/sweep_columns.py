"""The columns that tell the cells of a sweep apart in a study's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from trendcycle.compose.text import as_text
from trendcycle.store.folder import Manifest


def sweep_columns(manifest: Manifest) -> list[dict[str, Any]]:
    """Return each cell's swept values: numbers where all of a key's values are, or else text.

    A swept `dgp` gets no column, since every table has that one. A label that stands for several
    calibrations gets a column that tells them apart.
    """
    cells = manifest["cells"]
    by_key = {key: [cell["sweep"][key] for cell in cells] for key in cells[0]["sweep"]}
    if by_key.pop("dgp", None):
        for label in dict.fromkeys(job["dgp"] for job in manifest["jobs"]):
            by_key |= _calibrations(manifest, label)
    columns: list[dict[str, Any]] = [{} for _ in cells]
    for key, values in by_key.items():
        kinds = set(map(type, values))
        plain = kinds <= {int, float} or kinds == {bool}
        for column, value in zip(columns, values, strict=True):
            column[key] = value if plain or isinstance(value, str) else as_text(value)
    return columns


def _calibrations(manifest: Manifest, label: str) -> dict[str, list[Any]]:
    """Return a column for this label, with each cell's value; none if it is always one process.

    The column is the one setting that differs, or else the whole of the swept value.
    """
    cells = manifest["cells"]
    entries = [cell["config"]["dgp"].get(label) for cell in cells]
    # Jobs whose cells differ in nothing but the choice of processes.
    groups: dict[str, list[dict[str, Any]]] = {}
    for job in (job for job in manifest["jobs"] if job["dgp"] == label):
        groups.setdefault(repr({**cells[job["cell"]]["sweep"], "dgp": None}), []).append(job)
    # A case's key hashes the process's code too, so two functions of one name count as two.
    counts = [len({tuple(job["cases"]) for job in jobs}) for jobs in groups.values()]
    if max(counts) == 1:
        return {}

    def n_values(name: str) -> list[int]:
        found = ({repr(entries[job["cell"]].get(name)) for job in jobs} for jobs in groups.values())
        return list(map(len, found))

    names = dict.fromkeys(name for entry in entries for name in entry or ())
    differing = [name for name in names if max(n_values(name)) > 1]
    if len(differing) == 1 and n_values(name := differing[0]) == counts:
        return {f"dgp.{label}.{name}": [(entry or {}).get(name, "") for entry in entries]}
    choices = (cell["sweep"]["dgp"] for cell in cells)
    return {f"dgp.{label}": [c.get(label, c) if isinstance(c, Mapping) else c for c in choices]}


def summary_frame(manifest: Manifest, rows: Sequence[tuple[int, dict[str, Any]]]) -> pd.DataFrame:
    """Put each row, which comes with the number of its cell, after that cell's swept values."""
    columns = sweep_columns(manifest)
    return pd.DataFrame(columns[cell] | row for cell, row in rows)
