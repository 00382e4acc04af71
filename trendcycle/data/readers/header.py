"""What stands above a table's observations: its title, and the names of its columns."""

import re

import numpy as np

from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.readers.grid import Grid
from trendcycle.data.table import Labels
from trendcycle.data.text import matches

_HEADER_SEARCH = 100  # rows above the first observation
_LABEL_ROWS = 20
# What a spreadsheet, in any language, or pandas leaves of a date that it could not compute.
ERROR = r"#[^ ]*[!?#]|#N/?[ADV]|NaT"


def find_header(grid: Grid, key: int, top: int, body: np.ndarray) -> int | None:
    """The row that names the most columns; names beat units, codes and titles."""
    used = np.flatnonzero(grid.filled[body].any(axis=0))
    others = used[used != key] if len(used) > 1 else used

    def named(row: int) -> np.ndarray:
        names = grid.filled[row, others] & ~grid.spelled[row, others]
        # Columns named after their vintage, as opposed to the day on which each series starts.
        dates = grid.at[row, others][grid.spelled[row, others]]
        if is_date_name(grid.text(row, key)) and len(np.unique(dates)) == len(dates) > 1:
            return grid.filled[row, others]
        return names

    def rank(row: int) -> tuple[int, ...]:
        corner = grid.text(row, key)
        return (
            is_date_name(corner) and named(row).sum() > len(others) / 2,
            grid.worded[row, others].sum(),
            bool(corner),
            # Units stand under the names and leave the corner empty; titles stand over them.
            row if corner else -row,
        )

    above = range(max(body[0] - _HEADER_SEARCH, top), body[0])
    rows = [row for row in above if not has_lost_date(grid, key, row, body[0])]
    found = max((row for row in rows if named(row).any()), key=rank, default=None)
    if found is None:
        found = max((r for r in rows if grid.spelled[r, others].sum() > 1), default=None)
    return found


def has_lost_date(grid: Grid, key: int, row: int, observation: int) -> bool:
    """Return whether a row has values as the `observation` does, and an error for its date."""
    corner, is_missing = grid.text(row, key), grid.missing[row, key]
    is_error = re.fullmatch(ERROR, corner)
    if not (is_error or (corner and is_missing)) or not grid.number[row].any():
        return False
    # A mere dash may be the corner of a header whose names are codes.
    has_decimals = matches(grid.cells(grid.at[row]), r".*\d[.,]\d.*").any()
    has_names = np.delete(grid.worded[row] & grid.number[observation], key).any()
    return bool((is_error or has_decimals) and not has_names)


def find_title(grid: Grid, top: int, first: int, header: int | None) -> str:
    """The nearest row above the observations that has a single cell."""
    for row in range(first - 1, max(top, first - _HEADER_SEARCH) - 1, -1):
        if row != header and grid.filled[row].sum() == 1 and grid.worded[row].any():
            return grid.text(row, int(grid.filled[row].argmax()))
    return ""


def header_labels(grid: Grid, key: int, top: int, first: int, header: int | None) -> list[Labels]:
    """For each column, every cell above it, and the merged cells that reach over it."""
    own: list[list[str]] = [[] for _ in grid.columns]
    inherited: list[list[str]] = [[] for _ in grid.columns]
    rows = {*range(max(top, first - _LABEL_ROWS), first), *([] if header is None else [header])}
    if grid.separator == " ":
        rows &= {header}  # the words of a title fall into columns by chance
    for row in sorted(rows):
        reaching = ""
        is_upper = header is not None and row < header and grid.filled[row].sum() > 1
        for column, text in enumerate(grid.line(row)):
            if text:
                own[column].append(text)
                reaching = text if is_upper and column > key else ""
            elif reaching:
                inherited[column].append(reaching)
    return [Labels(tuple(a), tuple(b)) for a, b in zip(own, inherited, strict=True)]
