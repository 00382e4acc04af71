"""Tables whose dates run across a row, turned so that they run down."""

import re
from collections import Counter, defaultdict

import numpy as np

from trendcycle.core.messages import listing
from trendcycle.data.dates.periods import WHOLE_YEAR
from trendcycle.data.dates.spell_out import is_summary
from trendcycle.data.readers.date_rows import Band, date_cells
from trendcycle.data.readers.grid import Grid
from trendcycle.data.readers.header import ERROR, find_title
from trendcycle.data.readers.limits import check_shape
from trendcycle.data.table import Labels, Table, unique_names
from trendcycle.data.text import matches

_LONGEST_NAME = 120  # a longer label is a note
# Labels that name a series: each with whether the row states it, or has it from above.
_Parts = list[tuple[str, bool]]


def tables_across(grid: Grid, band: Band, top: int) -> list[Table]:
    """One table, or several if labels stand between the dates. `top` is where its titles start."""
    rows = np.arange(band.start, band.stop)
    rows = rows[grid.number[rows][:, band.dated].any(axis=1)]
    is_label = grid.worded[rows].sum(axis=0) > grid.number[rows].sum(axis=0)
    is_label[band.dated] = False
    # Columns of flags stand between the dates too, but hold only a letter or two.
    for column in np.flatnonzero(is_label[band.dated[0] : band.dated[-1]]) + band.dated[0]:
        is_label[column] = not matches(grid.cells(grid.at[rows, column]), ".{0,2}|[a-z]{3}").all()
    runs = np.cumsum(is_label)[band.dated]
    blocks = np.split(band.dated, np.flatnonzero(np.diff(runs)) + 1)
    if min(map(len, blocks)) < 3:
        blocks = [band.dated]
    tables, left = [], 0
    for dated in blocks:
        right = len(grid.columns) if dated is blocks[-1] else dated[-1] + 1
        own = rows[grid.number[rows][:, dated].any(axis=1)]
        if len(own):
            columns = _with_undated_values(grid, band, own, dated, right)
            labels = [j for j in range(left, right) if j < dated[0] or j > columns[-1]]
            tables.append(_table(grid, band, top, own, columns, labels))
        left = right
    return tables


def _with_undated_values(
    grid: Grid, band: Band, rows: np.ndarray, dated: np.ndarray, right: int
) -> np.ndarray:
    """Numbers among the dates, or next to them under a mistyped date, are refused if read."""
    last = dated[-1]
    has_numbers = np.asarray(grid.number[rows].any(axis=0))
    if last + 1 < right and has_numbers[last + 1]:
        heading = grid.cells(grid.at[band.start - 1, last + 1 : last + 2])
        is_mistyped = matches(heading, r"\W*\pL?\W*\d\w?\w?\d.{0,6}") & ~is_summary(heading)
        is_year_total = len(band.date_rows) == 2 and matches(heading, WHOLE_YEAR)[0]
        if is_mistyped[0] or is_year_total:
            last += 1
    inside = np.arange(dated[0], last + 1)
    return np.union1d(dated, inside[has_numbers[inside]])


def _table(
    grid: Grid, band: Band, top: int, rows: np.ndarray, columns: np.ndarray, beside: list[int]
) -> Table:
    check_shape(len(columns), len(rows))
    used = np.asarray(grid.filled[band.start : band.stop].any(axis=0))
    left = [j for j in beside if j < columns[0] and used[j]]
    right = [j for j in beside if j > columns[-1] and used[j]]
    numeric = [j for j in right if grid.number[rows, j].sum() > grid.worded[rows, j].sum()]
    parts = _label_parts(grid, band, rows, left)
    more = [grid.cells(grid.at[rows, j]).to_pylist() for j in right if j not in numeric]
    names = unique_names(_names(parts, grid.rows[rows]), grid.rows[rows].tolist())
    whole = [grid.cells(grid.at[rows, j]).to_pylist() for j in left]
    labels = {
        name: Labels(
            tuple(dict.fromkeys(filter(None, [*_texts(own, True), *(c[i] for c in whole + more)]))),
            tuple(_texts(own, False)),
        )
        for i, (name, own) in enumerate(zip(names, parts, strict=True))
    }

    date_names = ["date"] if len(band.date_rows) == 1 else ["year", "part of year"]
    while set(date_names) & set(names):
        date_names = [f"{name}_" for name in date_names]
    table = {
        n: date_cells(grid, r, columns) for n, r in zip(date_names, band.date_rows, strict=True)
    }
    cells = grid.cells(grid.at[rows][:, columns].ravel())
    table |= {name: cells.slice(i * len(columns), len(columns)) for i, name in enumerate(names)}

    notes = [f"the dates run across row {grid.rows[band.top]}"]
    notes += grid.skipped(np.arange(top, band.top), "above")
    lost = [j for j in left[1:] if re.fullmatch(ERROR, grid.text(band.start - 1, j))]
    if undated := lost + numeric:
        headings = [grid.text(band.start - 1, j) or f"column {grid.columns[j]}" for j in undated]
        notes.append(f"left out columns without a date ({listing(headings, 2)})")
    return Table(
        table,
        grid.columns[columns],
        labels=labels,
        title=find_title(grid, top, band.top, None),
        notes=tuple(notes),
        date_columns=tuple(date_names),
        turned=True,
    )


def _texts(parts: _Parts, stated: bool) -> list[str]:
    return [text for text, is_stated in parts if text and is_stated == stated]


def _label_parts(grid: Grid, band: Band, rows: np.ndarray, left: list[int]) -> list[_Parts]:
    """For each series its labels, the same number for all, in the order in which they name it."""
    words: list[_Parts] = []
    codes: list[_Parts] = []
    # A label may stand in a row without values.
    lines = np.flatnonzero(grid.filled[band.start : band.stop].any(axis=1)) + band.start
    own = np.searchsorted(lines, rows)
    outer_stated = np.zeros(len(lines), bool)
    for column in left:
        texts = grid.cells(grid.at[rows, column]).to_pylist()
        stated = grid.filled[lines, column]
        if not stated[own].any():
            continue
        # A merged cell reaches down to the next label, unless a label to its left starts anew.
        has_inner = grid.filled[lines, column + 1 : left[-1] + 1].any(axis=1)
        starts = stated | outer_stated | ~has_inner
        source = lines[np.maximum.accumulate(np.where(starts, np.arange(len(lines)), 0))[own]]
        reaching = grid.cells(grid.at[source, column]).to_pylist()
        filled = list(zip(reaching, stated[own].tolist(), strict=True))
        is_code = grid.worded[rows, column].sum() <= grid.number[rows, column].sum()
        is_code |= grid.spelled[rows, column].any() or max(map(len, texts)) > 2 * _LONGEST_NAME
        if not is_code:
            outer_stated |= stated
        # Eurostat packs several labels into one cell, under as many names.
        commas = grid.text(band.start - 1, column).count(",")
        if commas and all(text.count(",") == commas for text in texts):
            split = [text.split(",") for text in texts]
            words += [[(row[i].strip(), True) for row in split] for i in range(commas + 1)]
        else:
            (codes if is_code else words).append(filled)
    sections = [(text, False) for text in _section_headings(grid, band, rows)]
    return [list(parts) for parts in zip(*words, sections, *codes, strict=True)]


def _section_headings(grid: Grid, band: Band, rows: np.ndarray) -> list[str]:
    """For each series, the last row above it that has one label and no values."""
    inside = slice(band.start, band.stop)
    is_heading = (grid.filled[inside].sum(axis=1) == 1) & grid.worded[inside].any(axis=1)
    headings = np.flatnonzero(is_heading) + band.start
    texts = [grid.text(row, int(grid.filled[row].argmax())) for row in headings.tolist()]
    return [texts[i - 1] if i else "" for i in np.searchsorted(headings, rows)]


def _names(parts: list[_Parts], rows: np.ndarray) -> list[str]:
    """The first label that varies, and as many further ones as it takes to tell twins apart."""
    names: list[list[str]] = [[] for _ in parts]
    twins = [list(range(len(parts)))]
    for level in range(len(parts[0])):
        still: list[list[int]] = []
        for group in twins:
            by_label = defaultdict(list)
            for i in group:
                by_label[parts[i][level][0]].append(i)
            for text, members in by_label.items():
                if text and len(by_label) > 1:
                    for i in members:
                        names[i].append(text)
                # A row whose first label is in a later column still needs a name.
                if len(members) > 1 or not names[members[0]]:
                    still.append(members)
        twins = still
    firsts = [next((text for text, _ in own if text), "") for own in parts]
    joined = ["/".join(name) or first for name, first in zip(names, firsts, strict=True)]
    counts = Counter(joined)
    return [
        name or ("value" if counts[name] == 1 else f"row{row}")
        for name, row in zip(joined, rows, strict=True)
    ]
