"""A table as data, from which every format is rendered. All text is plain; renderers escape it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

Verdict = Literal["reproduced", "close", "differs", "misprint", "no data"]
# What agreement is evidence of. An exact value involves no random draw; a Monte Carlo mean is any
# summary of many replications; a single draw is one replication; an input is what we were given.
Evidence = Literal["exact", "Monte Carlo mean", "single draw", "input"]
Rank = Literal["best", "level"]
Shown = Verdict | Literal["consistent", "input"]


def shown_as(verdict: Verdict, evidence: Evidence) -> Shown:
    """A single draw can only be consistent with ours, and an input shows nothing."""
    if evidence == "input":
        return "input"
    return "consistent" if (verdict, evidence) == ("reproduced", "single draw") else verdict


@dataclass(frozen=True)
class Printed:
    """A paper's value, its key among that paper's published values, and how ours compares."""

    key: tuple[str, str, str, str]
    text: str
    verdict: Verdict
    note: str = ""
    evidence: Evidence = "exact"

    @property
    def shown(self) -> Shown:
        return shown_as(self.verdict, self.evidence)


@dataclass(frozen=True)
class Cell:
    """A number with, where they exist, its Monte Carlo error and the value that a paper prints."""

    value: float | None = None
    mcse: float | None = None
    # A format specification for the value and its error.
    spec: str = ".3f"
    printed: Printed | None = None
    # Shown in place of the error: where the central 95% of single draws fall.
    band: tuple[float, float] | None = None
    # Shown in place of the value, as in "n/a".
    text: str = ""
    # Set in bold.
    strong: bool = False
    # The best of its row is set in bold, and those level with it in italics.
    rank: Rank | None = None
    # A few words on a line beneath, such as the setting at which the value was found.
    remark: str = ""


@dataclass(frozen=True)
class Row:
    label: str
    # One entry per column; None leaves a blank.
    cells: list[Cell | None]


@dataclass(frozen=True)
class Panel:
    title: str
    columns: list[str]
    rows: list[Row]
    # The heading over the row labels.
    corner: str = ""


def pruned(title: str, columns: list[str], rows: list[Row], corner: str = "") -> list[Panel]:
    """The panel without its empty rows and columns; no panel if nothing is left."""
    kept = [i for i in range(len(columns)) if any(row.cells[i] for row in rows)]
    filled = [Row(row.label, [row.cells[i] for i in kept]) for row in rows if any(row.cells)]
    return [Panel(title, [columns[i] for i in kept], filled, corner)] if kept else []


@dataclass(frozen=True)
class Table:
    # The stem of its files, such as `table_2`.
    name: str
    title: str
    panels: list[Panel]
    notes: list[str] = field(default_factory=list)
    # One of many: saved, folded on a page, and left out of the terminal.
    detail: bool = False
    # What the cells of each `Rank` are, as in "the lowest in its row". Each format adds its marks.
    ranks: tuple[str, str] | None = field(default=None, kw_only=True)
    # The labels of the processes that it shows, if those are only some of a study's.
    processes: tuple[str, ...] = field(default=(), kw_only=True)

    def mentions(self, pattern: str) -> bool:
        """Say whether a regular expression is found in a heading of any panel, row or column."""
        rows = (row.label for panel in self.panels for row in panel.rows)
        others = (text for panel in self.panels for text in (panel.title, *panel.columns))
        return any(re.search(pattern, text) for text in (*rows, *others))

    def cells(self) -> list[Cell]:
        rows = (row for panel in self.panels for row in panel.rows)
        return [cell for row in rows for cell in row.cells if cell is not None]


def with_cells(table: Table, change: Callable[[Cell | None], Cell | None]) -> Table:
    """Return the table with a change made to every cell."""
    panels = [
        replace(panel, rows=[Row(row.label, list(map(change, row.cells))) for row in panel.rows])
        for panel in table.panels
    ]
    return replace(table, panels=panels)
