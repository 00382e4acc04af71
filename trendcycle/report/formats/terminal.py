"""Tables and messages as text. Rich is imported only to colour a terminal."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from typing import TextIO

from rich.cells import cell_len

from trendcycle.core.spelling import spelt_for
from trendcycle.report.table import Table
from trendcycle.report.text_layout import Entry, Grid, footnotes, grids, with_plain_marks

# Pieces of text, each with its style.
_Line = list[tuple[str, str]]

_COLOURS = {
    "reproduced": "green",
    "consistent": "cyan",
    "close": "yellow",
    "differs": "red",
    "misprint": "magenta",
}
# Of tables in a pipe, and of prose anywhere.
_PIPE_WIDTH, _WIDEST_TEXT = 100, 80


def show(tables: Iterable[Table]) -> None:
    out = sys.stdout
    width = shutil.get_terminal_size().columns if _is_terminal(out) else _PIPE_WIDTH
    lines = [line for table in tables for line in _table_lines(table, width, _encoding(out))]
    if not _is_terminal(out):
        out.writelines(f"{_plain(line)}\n" for line in lines)
    elif lines:
        from rich.console import Console
        from rich.text import Text

        text = Text("\n").join(Text.assemble(*line) for line in lines)
        Console(highlight=False, force_jupyter=False).print(text, soft_wrap=True)


def to_text(tables: Iterable[Table], width: int = 80) -> str:
    lines = (line for table in tables for line in _table_lines(table, width, "utf-8"))
    return "\n".join(map(_plain, lines)).strip("\n")


def say(message: str, *, error: bool = False, wrap: bool = False) -> None:
    """Plain text; to stderr if it is about the run rather than a result."""
    out = sys.stderr if error else sys.stdout
    message = printable(message, _encoding(out))
    # A terminal would break a long line inside a word. A command must stay whole, to be pasted.
    if wrap or (_is_terminal(out) and "trendcycle " not in message):
        columns = shutil.get_terminal_size().columns if _is_terminal(out) else _WIDEST_TEXT
        message = wrapped(message, min(columns, _WIDEST_TEXT))
    print(message, file=out, flush=True)


def wrapped(text: str, width: int = 80) -> str:
    """Broken only at spaces, so that a setting or a path can still be pasted."""
    lines = text.split("\n")
    return "\n".join(
        textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False) for line in lines
    )


def printable(text: str, encoding: str) -> str:
    """Without control codes, and with ASCII for what the encoding lacks."""
    return spelt_for(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), encoding)


def _encoding(out: TextIO) -> str:
    return getattr(out, "encoding", None) or "utf-8"


def _is_terminal(out: TextIO) -> bool:
    return bool(os.environ.get("FORCE_COLOR")) or (out is not None and out.isatty())


def _plain(line: _Line) -> str:
    return "".join(text for text, _ in line).rstrip()


def _table_lines(table: Table, width: int, encoding: str) -> Iterator[_Line]:
    def prose(text: str, style: str) -> list[_Line]:
        lines = wrapped(printable(text, encoding), min(width, _WIDEST_TEXT)).splitlines()
        return [[(line, style)] for line in lines]

    table = with_plain_marks(table)
    yield []
    yield from prose(table.title, "bold")
    for panel in table.panels:
        # Text is respelt before it is measured, since `sqrt` is wider than √.
        for grid in grids(panel, width, lambda text: printable(text, encoding)):
            yield []
            yield from prose(grid.title, "italic")
            yield from _grid_lines(grid, printable("─", encoding))
    for note in footnotes(table):
        yield from prose(note, "dim")


def _grid_lines(grid: Grid, rule: str) -> Iterator[_Line]:
    first, *widths = grid.widths

    def line(label: str, entries: list[Entry], style: str) -> _Line:
        pieces = [(label + " " * (first - 2 - cell_len(label)), style)]
        for entry, width in zip(entries, widths, strict=True):
            emphasis = "bold" if entry.strong else _COLOURS.get(entry.verdict or "", style)
            pieces += [(" " * max(1, width - cell_len(entry.text)), ""), (entry.text, emphasis)]
        return pieces

    yield line(grid.corner, [Entry(column) for column in grid.columns], "bold")
    yield [(rule * (first - 2 + sum(widths)), "dim")]
    for row in grid.lines:
        yield line(row.label, row.entries, "dim" if row.minor else "")
