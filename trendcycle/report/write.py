"""Tables and figures as files."""

import csv
import io
import math
from collections.abc import Iterable
from pathlib import Path

from trendcycle.files.own_files import Content, OwnFiles
from trendcycle.report.chart import Chart
from trendcycle.report.formats.latex import to_latex
from trendcycle.report.formats.markdown import to_markdown
from trendcycle.report.table import Table
from trendcycle.report.table_forms import (
    CELL_COLUMNS,
    Digest,
    has_paper,
    judgement,
    placed_cells,
    without_paper,
)


def save(
    exhibits: Iterable[Table | Chart], folder: Path, command: str, outdated: Iterable[str] = ()
) -> None:
    """Write a command's tables and figures, in place of all that it wrote in the folder before."""
    OwnFiles(folder).write(exhibit_files(exhibits), outdated=outdated, command=command)


def exhibit_files(exhibits: Iterable[Table | Chart], label_prefix: str = "") -> dict[str, Content]:
    """Return tables as Markdown, LaTeX and CSV under `tables/`, and figures as PDF and SVG."""
    files: dict[str, Content] = {}
    for exhibit in exhibits:
        files |= _files(exhibit, label_prefix)
    return files


def _files(exhibit: Table | Chart, label_prefix: str) -> dict[str, Content]:
    if isinstance(exhibit, Chart):
        stem = f"figures/{exhibit.name}"
        return {f"{stem}.pdf": exhibit.render("pdf"), f"{stem}.svg": exhibit.picture.svg}
    stem, label = f"tables/{exhibit.name}", f"tab:{label_prefix}{exhibit.name}"
    files: dict[str, Content] = {
        f"{stem}.md": to_markdown(exhibit),
        f"{stem}.tex": to_latex(exhibit, label),
        f"{stem}.csv": to_csv(exhibit),
    }
    if has_paper(exhibit) and (clean := without_paper(exhibit)).panels:
        files[f"{stem}_clean.tex"] = to_latex(clean, f"{label}_clean")
    return files


def to_csv(table: Table) -> str:
    """One line per cell, in the table's reading order."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(CELL_COLUMNS)
    for place, cell in placed_cells(
        table.csv_panels if isinstance(table, Digest) else table.panels
    ):
        value = _digits(cell.value) or spreadsheet_text(cell.text)
        errors = map(_digits, (cell.mcse, *(cell.band or (None, None))))
        writer.writerow([*map(spreadsheet_text, place), value, *errors, *judgement(cell)])
    return text.getvalue()


def _digits(value: float | None) -> str:
    # Ten digits are more than any error allows, and are the same on every machine.
    return "" if value is None or math.isnan(value) else f"{value:.10g}"


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a label in a CSV file as a formula."""
    try:
        float(text)
    except ValueError:
        return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text
    return text
