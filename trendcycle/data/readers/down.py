"""Tables whose dates run down a column: their rows, among titles, notes and further tables."""

from dataclasses import dataclass, replace

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.messages import brief, counted
from trendcycle.data.dates.spell_out import axis_frequency, is_summary
from trendcycle.data.readers.grid import Grid
from trendcycle.data.readers.header import find_header, find_title, has_lost_date, header_labels
from trendcycle.data.readers.limits import check_tables
from trendcycle.data.table import Table, unique_names
from trendcycle.data.text import matches

_NEARLY_A_NUMBER = r"[-+]?inf(inity)?|.{0,14}\d[.,]\d+.{0,4}|\d+[^\pL\d]+|\d{3,} ?\pL"
# How far from a table's ends rows that have lost their dates are looked for.
_LOST_ROWS = 100


@dataclass(frozen=True)
class _Section:
    """Rows of observations with no title or header among them."""

    top: int  # of the rows above that belong to it
    body: np.ndarray
    header: int | None


def tables_down(grid: Grid) -> list[tuple[Table, dict[str, int]]]:
    """Each table, with the number of each of its columns in the file."""
    key, keyed = _find_key(grid)
    has_values = grid.number.sum(axis=1) > grid.number[:, key]
    first, last = _find_body(grid, key, keyed, has_values)
    breaks = _breaks(grid, key, first, last, has_values)
    tops = [0, *breaks]
    check_tables(len(tops) // 4)
    sections = []
    for top, stop in zip(tops, [*breaks, len(keyed)], strict=True):
        if breaks:
            rows = slice(top, stop)
            if not keyed[rows].any():
                continue
            first, last = _find_body(grid.part(rows), key, keyed[rows], has_values[rows])
            first, last = first + top, last + top
        body = np.arange(first, last + 1)
        sections.append(_Section(top, body, find_header(grid, key, top, body)))
    sections = _merged(grid, key, sections)
    stops = [*(section.top for section in sections[1:]), len(keyed)]
    return [_table(grid, key, one, stop) for one, stop in zip(sections, stops, strict=True)]


def _find_key(grid: Grid) -> tuple[int, np.ndarray]:
    """The column that shows which rows are observations: the dates, or else the first numbers."""
    number, date = grid.number, grid.date
    # A year may be stated once, above or beside the first of its quarters.
    rows = np.flatnonzero(grid.filled.any(axis=1))
    follows_year = (grid.period[rows[1:]] & date[rows[:-1]]).any(axis=0)
    restated = grid.period & np.maximum.accumulate(date, axis=0) & follows_year
    # A series of four-digit numbers may have a date above it, such as that of its first value.
    valued = number.any(axis=1)
    has_dates = grid.spelled[valued].any(axis=0) | (restated[valued].sum(axis=0) > 1)
    counts = (date | restated).sum(axis=0)
    dated = np.flatnonzero(has_dates & (counts >= valued.sum() / 2))
    if len(dated):
        key = int(dated[counts[dated].argmax()])
        return key, date[:, key] | restated[:, key] | _in_period_column(grid, key)
    key = int((number.sum(axis=0) >= number.sum(axis=0).max() / 13).argmax())
    is_note = grid.worded.any(axis=1) & ~number.any(axis=1)
    keyed = number[:, key] | (grid.missing[:, key] & grid.filled.any(axis=1) & ~is_note)
    if _holds_dates(grid, key):
        above = slice(0, grid.may_be_date[:, key].argmax())
        keyed[above] &= number[above, key]
        keyed |= date[:, key] | _in_period_column(grid, key)
    return key, keyed


def _in_period_column(grid: Grid, key: int) -> np.ndarray:
    """Rows that give only a month or a quarter, in the column after the year's."""
    if key + 1 == len(grid.columns):
        return np.zeros(len(grid.rows), bool)
    after_year = np.maximum.accumulate(grid.date[:, key])
    return grid.period[:, key + 1] & ~grid.filled[:, key] & after_year


def _holds_dates(grid: Grid, key: int) -> bool:
    dates = grid.may_be_date[:, key]
    if len(grid.columns) == 1 or dates.sum() < grid.number[:, key].sum() / 2:
        return False
    if grid.spelled[:, key].sum() > dates.sum() / 2 or _in_period_column(grid, key).sum() > 2:
        return True
    at = grid.at[dates | grid.period[:, key], key]
    return axis_frequency(grid.cells(at[np.diff(at, prepend=-1) != 0])) is not None


def _find_body(grid: Grid, key: int, keyed: np.ndarray, has_values: np.ndarray) -> tuple[int, int]:
    # A lone date or number in a title or a footnote is no observation.
    with_values = keyed & has_values
    core = np.flatnonzero(with_values if with_values.sum() > keyed.sum() / 2 else keyed)
    if not len(core):
        raise DataError("found no rows that hold both a date and a number")
    # A mistyped first or last row must be refused later, not skipped as a note.
    alone = not has_values.any()
    doubtful = ~keyed & grid.filled[:, key] & (has_values | alone)
    cells = grid.cells(grid.at[doubtful, key])
    inside = keyed.copy()
    if alone:
        inside[doubtful] = matches(cells, _NEARLY_A_NUMBER)
    else:
        inside[doubtful] = matches(cells, rf".*\d.*|{_NEARLY_A_NUMBER}") & ~is_summary(cells)
        inside &= keyed | ~grid.missing[:, key]  # the digit in #DIV/0! is no mistyped date
    first, last = int(core[0]), int(core[-1])
    outside = np.flatnonzero(~inside)
    first = int(outside[outside < first].max(initial=-1)) + 1
    last = int(outside[outside > last].min(initial=len(inside))) - 1
    # Values beyond a break, such as an empty row, still belong to the table.
    beyond = np.flatnonzero(keyed & (has_values | alone))
    first, last = int(beyond.min(initial=first)), int(beyond.max(initial=last))
    # pandas heads an unnamed index and unnamed columns with ",0,1".
    if first < last and grid.line(first) == ["", *map(str, range(len(grid.columns) - 1))]:
        first += 1
    return first, last


def _breaks(grid: Grid, key: int, first: int, last: int, has_values: np.ndarray) -> list[int]:
    """Where titles, notes or a new header interrupt the rows of a dated table."""
    is_dated = grid.may_be_date[:, key] | grid.period[:, key] | grid.number[:, key]
    is_dated |= _in_period_column(grid, key)
    is_words = grid.worded.any(axis=1) & ~has_values & ~is_dated
    rows = np.arange(first, last + 1)
    if not is_words[rows].any() or not _holds_dates(grid, key):
        return []
    rows = rows[(is_words | (is_dated & has_values))[rows]]
    starts = is_words[rows[1:]] & ~is_words[rows[:-1]]
    return [int(row) for row in rows[1:][starts]]


def _merged(grid: Grid, key: int, sections: list[_Section]) -> list[_Section]:
    """A note or a repeated header splits nothing, unless the dates start again or change kind."""
    merged = sections[:1]
    for section in sections[1:]:
        last = merged[-1]
        headers = [row for row in (last.header, section.header) if row is not None]
        is_repeat = len(headers) == 2 and np.array_equal(*grid.at[headers])
        is_apart = not grid.filled[last.body[-1] + 1 : section.body[0]].any(axis=1).all()
        if section.header is None or not (is_repeat or _names_most(grid, key, section)):
            section = replace(section, header=last.header)
        elif not is_repeat and is_apart:
            merged.append(section)
            continue
        if _starts_again(grid, key, last.body, section.body) or (
            is_repeat and _is_other_table(grid, key, last, section)
        ):
            merged.append(section)
        else:
            merged[-1] = replace(last, body=np.concatenate([last.body, section.body]))
    return merged


def _names_most(grid: Grid, key: int, section: _Section) -> bool:
    """A heading such as Projections stands over one of several columns."""
    values = np.delete(grid.number[section.body].any(axis=0), key)
    return bool((np.delete(grid.filled[section.header], key) & values).sum() > values.sum() / 2)


def _starts_again(grid: Grid, key: int, before: np.ndarray, after: np.ndarray) -> bool:
    earlier, later = (grid.at[rows[grid.may_be_date[rows, key]], key] for rows in (before, after))
    if len(np.unique(earlier)) < len(earlier) / 1.2:
        # Years beside their months start again only if the first does; a panel always does.
        beside = grid.period[before, key + 1 : key + 2].any()
        return bool(beside and len(later) and later[0] == earlier[0] != earlier[-1])
    return bool(np.isin(later, earlier).any())


def _is_other_table(grid: Grid, key: int, first: _Section, second: _Section) -> bool:
    """Under the same header: a table with a title of its own, or with another kind of date."""
    titles = [find_title(grid, s.top, s.body[0], s.header) for s in (first, second)]
    if titles[1] not in ("", titles[0]) and "cont" not in titles[1].lower():
        return True
    kinds = [axis_frequency(grid.cells(grid.at[s.body, key])) for s in (first, second)]
    return None not in kinds and kinds[0] != kinds[1]


def _table(grid: Grid, key: int, section: _Section, stop: int) -> tuple[Table, dict[str, int]]:
    body, header = section.body, section.header
    names = [""] * len(grid.columns) if header is None else grid.line(header)
    notes = ["no header row"] if header is None else []
    rows = np.arange(section.top, stop)
    others = rows[~np.isin(rows, body, kind="table") & (rows != header)]
    # Rows further inside the table are refused, since they would leave a gap.
    edges = others[(others >= body[0] - _LOST_ROWS) & (others <= body[-1] + _LOST_ROWS)]
    if lost := [row for row in edges.tolist() if has_lost_date(grid, key, row, body[0])]:
        first = f"row {grid.rows[lost[0]]} has '{brief(grid.text(lost[0], key))}'"
        notes.append(f"left out {counted(len(lost), 'row')} with values but no date ({first})")
        others = np.setdiff1d(others, lost)
    notes += grid.skipped(others[others < body[0]], "above")
    notes += grid.skipped(others[(others > body[0]) & (others < body[-1])], "inside")
    notes += grid.skipped(others[others > body[-1]], "below")

    used = np.flatnonzero(grid.filled[body].any(axis=0) | np.array(names, bool))
    faults = {} if header is None else _overfull_rows(grid, body, header)
    if faults:
        used = used[used <= np.flatnonzero(grid.filled[header])[-1]]
    title = find_title(grid, section.top, body[0], header)
    if lost and header is None and len(used) == 2:
        names[used[used != key][0]] = title
    unique = unique_names(names, grid.columns.tolist())
    cells = grid.cells(grid.at[body][:, used].T.ravel())
    labels = header_labels(grid, key, section.top, body[0], header)
    table = Table(
        {unique[j]: cells.slice(i * len(body), len(body)) for i, j in enumerate(used)},
        grid.rows[body],
        labels={unique[j]: labels[j] for j in used},
        title=title,
        notes=tuple(notes),
        faults=faults,
    )
    return table, {unique[j]: int(grid.columns[j]) for j in used}


def _overfull_rows(grid: Grid, body: np.ndarray, header: int) -> dict[int, str]:
    """In a text file, an unquoted 1,234.5 pushes the row's later values into other columns."""
    if grid.separator is None:
        return {}
    extra = grid.number[body, np.flatnonzero(grid.filled[header])[-1] + 1 :].any(axis=1)
    fault = (
        f"has more cells than the header in row {grid.rows[header]}; "
        "name every column, and quote numbers that hold the separator"
    )
    return dict.fromkeys(grid.rows[body[extra]].tolist(), fault)
