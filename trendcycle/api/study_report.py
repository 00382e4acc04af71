"""The HTML page of a stored study, and of two side by side."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from trendcycle.api.repeat import how_to_repeat
from trendcycle.api.replay import rebuild, replication_frame
from trendcycle.api.study_output import StudyOutput
from trendcycle.core.types import Array, Target
from trendcycle.files.own_files import OwnFiles
from trendcycle.report.chart import Chart
from trendcycle.report.formats.html import Block, Code, Page, Part, to_html
from trendcycle.report.records import Record, grouped
from trendcycle.report.replication import replication_chart
from trendcycle.report.study_charts import error_by_date
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.verdicts import tally_frame, with_evidence
from trendcycle.report.words import periods
from trendcycle.report.write import save
from trendcycle.runners.batch import cycle_errors
from trendcycle.runners.plan import Job
from trendcycle.scoreboard import charts
from trendcycle.scoreboard.scores import LOSSES, oracles
from trendcycle.store.folder import REPORT
from trendcycle.store.study_folder import StudyFolder

_MOST_LINES = 5
_MOST_OPEN_CELLS = 120
# Errors by date are not stored. They are computed again, within these limits for each process.
_REDRAWN = 1024
_FIRST_DRAWN = 64
_REDRAW_SECONDS = 1.0

Figures = dict[str, Sequence[Chart | str]]


def names_a_page(out: Path) -> bool:
    return out.suffix.lower() in (".html", ".htm") and not out.is_dir()


def write_page(page: Page, figures: Sequence[Chart], out: Path) -> Path:
    """Into a folder with its figures, or alone as the `.html` file that `out` names."""
    out = out.expanduser()
    if names_a_page(out):
        OwnFiles(out.parent).write({out.name: to_html(page)})
        return out
    save(figures, out, {REPORT: to_html(page)})
    return out / REPORT


def study_page(output: StudyOutput, config_dir: str | None) -> tuple[Page, list[Chart]]:
    """The answer, then the figures, then the tables folded away."""
    study, answer = output.result, output.answer
    figures: Figures = {
        "Sweep": list(charts.sweep_charts(study)),
        "Filters by process": charts.overviews(study),
        "Distributions": [charts.distributions(study)],
        **_redrawn(study, config_dir),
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
    cautions = list(answer.cautions)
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


def _redrawn(study: StudyFolder, config_dir: str | None) -> Figures:
    """The figures that need replications to be generated again."""
    records, where = charts.at_first_cell(study)
    records = [record for record in records if record["filter"] not in oracles(study)]
    shown = _shown_filters(records)
    errors, counts = {}, []
    example: list[Chart | str] = []
    for (dgp, target, panel), found in grouped(records, "dgp", "target", "panel").items():
        index = next(i for i, job in enumerate(study.jobs) if found[0]["case"] in job["cases"])
        job = _job(study, index, config_dir, shown)
        if job is None or not job.filters:
            continue
        errors[panel], count = _rmse_by_date(job, target, study.jobs[index]["replications"])
        counts.append(count)
        if not example:
            example.append(replication_chart(replication_frame(job, 0), f"Replication 0 of {dgp}"))
    by_date: list[Chart | str] = []
    if errors:
        caption = f"Over the first {min(counts):,} or more replications{where}."
        if len(grouped(records, "filter")) > len(shown):
            caption += f" Only the leading {len(shown)} filters are shown."
        date = f"Date ({periods(study.config['frequency'])})"
        by_date.append(
            error_by_date(errors, (date, charts.axis_label(study, "rmse_cycle")), caption)
        )
    if study.manifest["own_code"] and config_dir is None and study.live_jobs is None:
        by_date.append("Your own code is left out of these figures; config_dir= lets them run it.")
    return {"Error by date": by_date, "An example": example}


def _shown_filters(records: list[Record]) -> list[str]:
    values = pd.Series([r["value"] for r in records], [r["filter"] for r in records], dtype=float)
    means = values.groupby(level=0, sort=False).mean()
    is_loss = any(record["metric"] in LOSSES for record in records)
    return list((means.sort_values() if is_loss else means).index[:_MOST_LINES])


def _job(study: StudyFolder, index: int, config_dir: str | None, only: list[str]) -> Job | None:
    """A study that has just run still holds the user's functions."""
    if study.live_jobs is None:
        return rebuild(study, study.jobs[index], config_dir, only=only)
    job = study.live_jobs[index]
    return replace(
        job, filters={label: job.filters[label] for label in job.filters if label in only}
    )


def _rmse_by_date(job: Job, target: Target, replications: int) -> tuple[dict[str, Array], int]:
    deadline, count = time.perf_counter() + _REDRAW_SECONDS, 0
    pieces: dict[str, list[Array]] = {label: [] for label in job.filters}
    while count < min(replications, _REDRAWN) and (not count or time.perf_counter() < deadline):
        stop = min(max(2 * count, _FIRST_DRAWN), replications)
        for label, errors in cycle_errors(job, target, count, stop):
            pieces[label].append(errors)
        count = stop
    squares = {label: pd.DataFrame(np.hstack(found) ** 2) for label, found in pieces.items()}
    return {label: np.sqrt(x.mean(axis=1).to_numpy()) for label, x in squares.items()}, count
