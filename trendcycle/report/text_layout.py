"""Lays a table's cells out as lines of text, the same way for every format."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from trendcycle.report.table import Cell, Panel, Printed, Row, Shown, Table, with_cells
from trendcycle.report.verdicts import MARKS, tally

_GAP = 2
_LARGEST_FIXED = 1e9
# For plain text, which has no bold or italics. Elsewhere a star would read as significance.
_PLAIN_MARKS = {"best": "*", "level": "="}


@dataclass(frozen=True)
class Entry:
    text: str = ""
    verdict: Shown | None = None
    strong: bool = False
    italic: bool = False


# The room that an entry takes, with the gap before it.
Measure = Callable[[Entry], float]


def _characters(entry: Entry) -> float:
    return len(entry.text) + _GAP


@dataclass(frozen=True)
class Line:
    label: str
    entries: list[Entry]
    # An error or a printed value beneath a row's own numbers.
    minor: bool = False


@dataclass(frozen=True)
class Grid:
    title: str
    corner: str
    columns: list[str]
    lines: list[Line]

    @property
    def widths(self) -> list[int]:
        """Of the labels, then of each column, in characters."""
        return [round(width) for width in self.measured(_characters)]

    def measured(self, measure: Measure) -> list[float]:
        rows = [[Entry(text) for text in (self.corner, *self.columns)]]
        rows += [[Entry(line.label), *line.entries] for line in self.lines]
        return [max(map(measure, column)) for column in zip(*rows, strict=True)]

    def respelt(self, spell: Callable[[str], str]) -> "Grid":
        lines = [
            Line(spell(x.label), [replace(e, text=spell(e.text)) for e in x.entries], x.minor)
            for x in self.lines
        ]
        return Grid(spell(self.title), spell(self.corner), list(map(spell, self.columns)), lines)


def grids(
    panel: Panel,
    width: float = math.inf,
    spell: Callable[[str], str] | None = None,
    measure: Measure = _characters,
) -> Iterator[Grid]:
    """Errors stand beside their values if that fits; else beneath, and then columns wrap."""
    for beside in (True, False):
        lines = [line for row in panel.rows for line in _lines(row, beside)]
        grid = Grid(panel.title, panel.corner, panel.columns, lines)
        grid = grid.respelt(spell) if spell else grid
        if math.isinf(width) or sum(grid.measured(measure)) <= width:
            yield grid
            return
    labels, *widths = grid.measured(measure)
    n_columns = len(widths)
    for size in range(n_columns, 0, -1):
        if all(labels + sum(widths[i : i + size]) <= width for i in range(0, n_columns, size)):
            break
    size = math.ceil(n_columns / math.ceil(n_columns / size))
    for i in range(0, n_columns, size):
        rows = [Row(row.label, row.cells[i : i + size]) for row in panel.rows]
        lines = [line for row in rows if any(row.cells) for line in _lines(row, beside=False)]
        grid = Grid(panel.title if i == 0 else "", panel.corner, panel.columns[i : i + size], lines)
        yield grid.respelt(spell) if spell else grid


def _lines(row: Row, beside: bool) -> Iterator[Line]:
    cells = [cell or Cell(text=" ") for cell in row.cells]
    values, errors = [_value(cell) for cell in cells], [_error(cell) for cell in cells]
    if beside:
        values = [f"{value} {error}".strip() for value, error in zip(values, errors, strict=True)]
    entries = [
        Entry(value.strip(), strong=cell.strong or cell.rank == "best", italic=cell.rank == "level")
        for value, cell in zip(values, cells, strict=True)
    ]
    yield Line(row.label, entries)
    if any(errors) and not beside:
        yield Line("", [Entry(error) for error in errors], minor=True)
    if any(cell.remark for cell in cells):
        yield Line("", [Entry(cell.remark) for cell in cells], minor=True)
    if any(cell.printed for cell in cells):
        yield Line("  paper", [_printed(cell.printed) for cell in cells], minor=True)


def _printed(printed: Printed | None) -> Entry:
    if printed is None:
        return Entry()
    return Entry(f"{MARKS[printed.shown]} {printed.text}", printed.shown)


def number(value: float, spec: str) -> str:
    if math.isnan(value):
        return "n/a"
    if spec.endswith("f") and abs(value) >= _LARGEST_FIXED:
        spec = ".3e"
    return format(value, "z" + spec)


def _value(cell: Cell) -> str:
    return cell.text or ("n/a" if cell.value is None else number(cell.value, cell.spec))


def _error(cell: Cell) -> str:
    if cell.band:
        return f"[{number(cell.band[0], cell.spec)}, {number(cell.band[1], cell.spec)}]"
    if cell.mcse is None or math.isnan(cell.mcse):
        return ""
    # One more decimal than the value, or most errors would read as zero.
    fixed = re.fullmatch(r"(.*\.)(\d+)f", cell.spec)
    return f"({number(cell.mcse, f'{fixed[1]}{int(fixed[2]) + 1}f' if fixed else '.2g')})"


def with_plain_marks(table: Table) -> Table:
    """Return the table with a sign before each ranked value, and a note on the signs."""

    def marked(cell: Cell | None) -> Cell | None:
        if cell is None or cell.rank is None:
            return cell
        return replace(cell, text=f"{_PLAIN_MARKS[cell.rank]} {_value(cell)}")

    notes = _with_key(table, *_PLAIN_MARKS.values())
    return replace(with_cells(table, marked), notes=notes, ranks=None)


def _with_key(table: Table, best: str, level: str) -> list[str]:
    if table.ranks is None:
        return table.notes
    key = f"{best} marks {table.ranks[0]}, and {level} {table.ranks[1]}."
    return [key, *table.notes]


def footnotes(table: Table) -> list[str]:
    """Return the table's notes, the evidence for each misprint, and the count of verdicts."""
    printed = [cell.printed for cell in table.cells() if cell.printed]
    explained = [p for p in printed if p.verdict in ("misprint", "no data") and p.note]
    evidence = dict.fromkeys(f"{MARKS[p.verdict]} {p.note}" for p in explained)
    notes = [*_with_key(table, "Bold", "italics"), *evidence]
    return [*notes, f"Against the paper: {tally([table])}."] if printed else notes
