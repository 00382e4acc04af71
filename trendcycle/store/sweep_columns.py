"""The columns that tell the cells of a sweep apart in a study's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from trendcycle.compose.text import as_text

# One of a manifest's `cells`, with its swept values under `sweep` and its settings under `config`.
Cell = Mapping[str, Any]


def sweep_columns(cells: Sequence[Cell]) -> list[dict[str, Any]]:
    """Return each cell's swept values: numbers where all of a key's values are, or else text.

    A swept `dgp` gets no column, since every table has that one. Where one label stands for
    several calibrations, the settings in which they differ get a column each.
    """
    by_key = {key: [cell["sweep"][key] for cell in cells] for key in cells[0]["sweep"]}
    if by_key.pop("dgp", None):
        by_key |= _calibrations(cells)
    columns: list[dict[str, Any]] = [{} for _ in cells]
    for key, values in by_key.items():
        kinds = set(map(type, values))
        plain = kinds <= {int, float} or kinds == {bool}
        for column, value in zip(columns, values, strict=True):
            column[key] = value if plain or isinstance(value, str) else as_text(value)
    return columns


def _calibrations(cells: Sequence[Cell]) -> dict[str, list[Any]]:
    """Return, by key, each cell's value of what tells two processes of one label apart."""
    columns = {}
    for label in dict.fromkeys(label for cell in cells for label in cell["config"]["dgp"]):
        entries = [cell["config"]["dgp"].get(label) for cell in cells]
        # Cells that differ in nothing but the choice of processes.
        alike: dict[str, list[int]] = {}
        for index, cell in enumerate(cells):
            if entries[index] is not None:
                alike.setdefault(repr({**cell["sweep"], "dgp": None}), []).append(index)
        for name in dict.fromkeys(name for entry in entries for name in entry or ()):
            values = ["" if entry is None else entry.get(name, "") for entry in entries]
            if any(len({repr(values[index]) for index in group}) > 1 for group in alike.values()):
                columns[f"dgp.{label}.{name}"] = values
        # Two functions of the user's may have one label and the same settings.
        choices = [cell["sweep"]["dgp"] for cell in cells]
        choices = [c.get(label, c) if isinstance(c, Mapping) else c for c in choices]
        for group in alike.values():
            told_apart = {repr([own[index] for own in columns.values()]) for index in group}
            if len(told_apart) < len({repr(choices[i]) for i in group if choices[i] != label}):
                columns[f"dgp.{label}"] = choices
    return columns


def summary_frame(
    cells: Sequence[Cell], rows: Sequence[tuple[int, dict[str, Any]]]
) -> pd.DataFrame:
    """Put each row, which comes with the number of its cell, after that cell's swept values."""
    columns = sweep_columns(cells)
    return pd.DataFrame(columns[cell] | row for cell, row in rows)
