"""Other forms of a table: a line per cell, with other digits, and with less in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from trendcycle.report.table import Cell, Panel, Row, Table, pruned, with_cells

CELL_COLUMNS = (
    *("panel", "row", "column", "value", "mcse", "low", "high"),
    *("published", "verdict", "evidence"),
)
ERRORS_NOTE = "Monte Carlo standard errors are in parentheses."
CHANGED = "Settings that differ from the defaults:"
# As in "Hodrick's Table 5: Clark's model".
_PAPERS_TITLE = re.compile(r"(?P<source>[^:]*'s (?:Table|section)[^:]*): (?P<subject>.+)")


@dataclass(frozen=True)
class Digest(Table):
    """A table for readers whose CSV file is for programs: every statistic, by its code name."""

    csv_panels: list[Panel] = field(default_factory=list)


def placed_cells(panels: Iterable[Panel]) -> Iterator[tuple[tuple[str, str, str], Cell]]:
    """Each cell with its panel, row and column."""
    for panel in panels:
        for row in panel.rows:
            for column, cell in zip(panel.columns, row.cells, strict=True):
                if cell is not None:
                    yield (panel.title, row.label, column), cell


def judgement(cell: Cell) -> tuple[str, str, str]:
    """The published value, the verdict and the kind of evidence."""
    printed = cell.printed
    return (printed.text, printed.verdict, printed.evidence) if printed else ("", "", "")


def has_paper(table: Table) -> bool:
    return any(cell.printed for cell in table.cells())


def own_title(title: str) -> tuple[str, str]:
    """What a table shows, and the place in a paper that its title names, if any."""
    if (parts := _PAPERS_TITLE.fullmatch(title)) is None:
        return title, ""
    subject = parts["subject"]
    # A symbol such as β keeps its case.
    return (subject[0].upper() + subject[1:] if subject[0].isascii() else subject), parts["source"]


def without_paper(table: Table) -> Table:
    """Our own numbers, with no printed value, verdict or remark on one."""

    def ours(cell: Cell | None) -> Cell | None:
        if cell is None or (cell.value is None and not cell.text):
            return None
        return replace(cell, printed=None)

    panels = []
    for panel in table.panels:
        rows = [Row(row.label, list(map(ours, row.cells))) for row in panel.rows]
        panels += pruned(panel.title, panel.columns, rows, panel.corner)
    sentences = (part for note in table.notes for part in re.split(r"(?<=\.) (?=[A-Z])", note))
    notes = [text for text in sentences if not re.search("[Vv]erdict|no comparison", text)]
    subject, source = own_title(table.title)
    title = f"{subject} (after {source})" if source else subject
    return replace(table, title=title, panels=panels, notes=notes)


def stating(table: Table, design: str, is_changed: bool) -> Table:
    """Return the table with the design among its notes.

    With changed settings, one that is not compared with a paper gives up the paper's name.
    """
    title = own_title(table.title)[0] if is_changed and not has_paper(table) else table.title
    return replace(table, title=title, notes=[*table.notes, design])


def changes_line(changes: Mapping[str, str]) -> list[str]:
    """Return the settings that differ from the defaults as they would be typed, if any do."""
    listed = " ".join(f"{key}={value}" for key, value in changes.items())
    return [f"{CHANGED} {listed}"] if set(changes) - {"experiment"} else []


def with_digits(table: Table, digits: int) -> Table:
    """Return the table with this many decimals in every value that is not a count."""

    def rounded(cell: Cell | None) -> Cell | None:
        if cell is None or cell.spec.endswith(".0f"):
            return cell
        return replace(cell, spec=f".{digits}{'e' if cell.spec.endswith('e') else 'f'}")

    return with_cells(table, rounded)


def without_errors(table: Table) -> Table:
    """Return the table without its Monte Carlo errors, or the sentence that explains them."""
    notes = [" ".join(note.replace(ERRORS_NOTE, "").split()) for note in table.notes]
    bare = with_cells(table, lambda cell: cell and replace(cell, mcse=None))
    return replace(bare, notes=list(filter(None, notes)))
