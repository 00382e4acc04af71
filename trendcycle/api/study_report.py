"""The HTML page of a stored study, and of two side by side."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from trendcycle.api.redrawn import redrawn_figures
from trendcycle.api.repeat import how_to_repeat
from trendcycle.api.study_output import StudyOutput
from trendcycle.files.own_files import OwnFiles, write_named
from trendcycle.report.chart import Chart
from trendcycle.report.formats.html import Block, Code, Page, Part, to_html
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.verdicts import tally_frame, with_evidence
from trendcycle.report.write import exhibit_files
from trendcycle.scoreboard import charts
from trendcycle.store.folder import REPORT

_MOST_OPEN_CELLS = 120


def names_a_page(out: Path) -> bool:
    return out.suffix.lower() in (".html", ".htm") and not out.is_dir()


def write_page(page: Page, figures: Sequence[Chart], out: Path) -> Path:
    """Into a folder with its figures, or alone as the `.html` file that `out` names."""
    out = out.expanduser()
    if names_a_page(out):
        return write_named(out, to_html(page))
    files = {REPORT: to_html(page), **exhibit_files(figures)}
    return OwnFiles(out).write(files, command="report")[REPORT]


def study_page(output: StudyOutput, config_dir: str | None) -> tuple[Page, list[Chart]]:
    """The answer, then the figures, then the tables folded away."""
    study, answer = output.result, output.answer
    redrawn, outdated = redrawn_figures(study, config_dir)
    figures: dict[str, Sequence[Chart | str]] = {
        "Sweep": list(charts.sweep_charts(study)),
        "Filters by process": charts.overviews(study),
        "Distributions": [charts.distributions(study)],
        **redrawn,
    }
    # A large scoreboard is easier to read in the heat maps that follow it.
    opened = [replace(t, detail=len(t.cells()) > _MOST_OPEN_CELLS) for t in answer.tables]
    folded = [replace(table, detail=True) for table in (*output.tables, *output.differences)]
    parts = [
        Part("The answer", opened),
        *(Part(heading, list(map(_drawn, blocks))) for heading, blocks in figures.items()),
        Part("Tables", [*folded, *study.notes]),
        Part("Agreement with the paper", _agreement(with_evidence(study.comparison))),
        Part("Failures", output.failures or ["No replication failed or warned."]),
        Part("Reproduce", how_to_repeat(study.manifest)),
    ]
    cautions = [*answer.cautions, *outdated]
    if output.failures:
        cautions.append("Some replications failed or warned; see Failures.")
    drawn = [block for blocks in figures.values() for block in blocks if isinstance(block, Chart)]
    return Page(answer.title, answer.findings, parts, cautions), drawn


def versus_page(a: StudyOutput, b: StudyOutput, findings: list[str], tables: list[Table]) -> Page:
    parts = [Part("Differences", tables)]
    for letter, output in (("A", a), ("B", b)):
        answer, command = output.answer, Code(output.result.manifest["command"])
        folded = [replace(table, detail=True) for table in answer.tables]
        blocks: list[Block] = [*answer.findings, charts.main_chart(output.result).picture]
        parts.append(Part(f"Study {letter}", [*blocks, *folded, command]))
    cautions = list(dict.fromkeys([*a.answer.cautions, *b.answer.cautions]))
    return Page("Two studies compared", findings, parts, cautions)


def _drawn(block: Chart | str) -> Block:
    return block.picture if isinstance(block, Chart) else block


def _agreement(comparison: pd.DataFrame) -> list[Block]:
    if comparison.empty:
        return []
    blocks: list[Block] = [f"Against the paper: {tally_frame(comparison)}."]
    rows = [
        Row(
            " ".join(filter(None, (r["table"], r["panel"], r["row"], r["column"]))),
            [Cell(r["value"], r["mcse"]), Cell(r["published"], spec="g"), Cell(text=r["verdict"])],
        )
        for r in comparison[comparison["verdict"] != "reproduced"].to_dict("records")
    ]
    if rows:
        panel = Panel("", ["ours", "paper", "verdict"], rows, "table, panel, row, column")
        blocks.append(Table("disagreements", "The values that do not agree", [panel], detail=True))
    return blocks
