"""Tables as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from trendcycle.report.table import Table
from trendcycle.report.text_layout import Entry, footnotes, grids

# An underscore between letters is not emphasis.
_SPECIAL = re.compile(r"[\\`*|<>\[\]$&~#]|(?<![^\W_])_|_(?![^\W_])")


def to_markdown(table: Table, *, raw_title: bool = False, notes: bool = True) -> str:
    """Return a heading, the panels and the notes. A raw title is Markdown already."""
    blocks = [f"## {table.title if raw_title else _escape(table.title)}"]
    for panel in table.panels:
        (grid,) = grids(panel)
        rows = [[_escape(text) for text in (grid.corner, *grid.columns)]]
        rows.append([":--", *["--:"] * len(grid.columns)])
        for line in grid.lines:
            label = f"*{line.label.strip()}*" if line.minor and line.label else _escape(line.label)
            rows.append([label, *map(_entry, line.entries)])
        blocks += [f"**{_escape(grid.title)}**"] if grid.title else []
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return "\n\n".join([*blocks, *map(_escape, footnotes(table) if notes else ())]) + "\n"


def to_document(title: str, paragraphs: Iterable[str], tables: Iterable[str]) -> str:
    """`tables` are in Markdown already."""
    opening = [f"# {_escape(title)}\n", *(f"{_escape(text)}\n" for text in paragraphs)]
    return "\n".join([*opening, *tables])


def _entry(entry: Entry) -> str:
    mark = "**" if entry.strong else "*" if entry.italic else ""
    return f"{mark}{_escape(entry.text)}{mark}"


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda match: "\\" + match[0], " ".join(text.split()))
