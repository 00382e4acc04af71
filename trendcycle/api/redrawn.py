"""The figures of a study's page that need its replications to be simulated again."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from trendcycle.api.replay import rebuild, replication_frame
from trendcycle.core.errors import StoreError
from trendcycle.core.types import Array, Target
from trendcycle.metrics.ranking import LOSSES
from trendcycle.report.chart import Chart
from trendcycle.report.records import Record, grouped
from trendcycle.report.replication import replication_chart
from trendcycle.report.study_charts import error_by_date
from trendcycle.report.words import joined, periods
from trendcycle.runners.batch import cycle_errors
from trendcycle.runners.plan import Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.runners.task import Task, compute
from trendcycle.scoreboard import charts
from trendcycle.store.losses import oracles
from trendcycle.store.study_folder import StudyFolder

_MOST_LINES = 5
# Errors by date are not stored. They are computed again, within these limits for each process.
_REDRAWN = 1024
_FIRST_DRAWN = 64
_REDRAW_SECONDS = 1.0
# These many replications must come out as they were stored, to within what a figure could show.
_CHECKED = 6
_TOLERANCE = 1e-4


def redrawn_figures(
    study: StudyFolder, config_dir: str | None
) -> tuple[dict[str, list[Chart | str]], list[str]]:
    """Return the errors by date and an example replication, by heading, and any caution."""
    records, where = charts.at_first_cell(study)
    records = [record for record in records if record["filter"] not in oracles(study)]
    shown = _shown_filters(records)
    errors, counts = {}, []
    example: list[Chart | str] = []
    changed: dict[str, None] = {}
    unavailable: dict[str, None] = {}
    for (dgp, target, panel), found in grouped(records, "dgp", "target", "panel").items():
        case = found[0].get("summary_case", found[0]["case"])
        index = next(i for i, job in enumerate(study.jobs) if case in job["cases"])
        if study.live_jobs is None:
            try:
                job = rebuild(study, study.jobs[index], config_dir, only=shown)
            except StoreError as error:
                unavailable[f"Some figures are left out, since {error}."] = None
                continue
        else:
            # A study that has just run still holds the user's functions.
            job = study.live_jobs[index]
        if job is None:
            continue
        differing = _changed_filters(study, index, job, shown)
        changed |= dict.fromkeys(differing)
        drawn = [label for label in job.filters if label in shown and label not in differing]
        if not drawn:
            continue
        job = replace(job, filters={label: job.filters[label] for label in drawn})
        errors[panel], count = _rmse_by_date(job, target, study.jobs[index]["replications"])
        counts.append(count)
        if not example:
            title = f"Replication 0 of {study.names.process(dgp)}"
            example.append(replication_chart(replication_frame(job, 0), title, study.names))
    by_date: list[Chart | str] = [*unavailable]
    if errors:
        caption = f"Over the first {min(counts):,} or more replications{where}."
        if len(grouped(records, "filter")) > len(shown):
            caption += f" Only the leading {len(shown)} filters are shown."
        date = f"Date ({periods(study.config['frequency'])})"
        axes = date, charts.axis_label(study, "rmse_cycle")
        by_date.append(error_by_date(errors, axes, caption, study.names))
    if study.manifest["own_code"] and config_dir is None and study.live_jobs is None:
        by_date.append("Your own code is left out of these figures; config_dir= lets them run it.")
    cautions = []
    if changed:
        cautions.append(
            f"The code behind {joined(list(changed))} has changed since the run, or cannot be "
            "checked against it. The tables are those of the run, and the figures that simulate "
            "again leave it out. Run the study again to bring them up to date."
        )
    return {"Error by date": by_date, "An example": example}, cautions


def _shown_filters(records: list[Record]) -> list[str]:
    values = pd.Series([r["value"] for r in records], [r["filter"] for r in records], dtype=float)
    means = values.groupby(level=0, sort=False).mean()
    is_loss = any(record["metric"] in LOSSES for record in records)
    return list((means.sort_values() if is_loss else means).index[:_MOST_LINES])


def _changed_filters(study: StudyFolder, index: int, job: Job, shown: list[str]) -> list[str]:
    """Return the shown filters whose first replications now get other scores than were stored."""
    stored = {study.layouts[key].filter: study.layouts[key] for key in study.jobs[index]["cases"]}
    n = min(_CHECKED, study.jobs[index]["replications"])
    cases = {
        key: case
        for key, case in job.summary_cases.items()
        if case.layout.filter in shown and case.layout.filter in job.filters.keys() & stored.keys()
    }
    changed = []
    for key, scores in compute(PreparedJob(job), Task(0, tuple(cases), 0, n)).items():
        layout = cases[key].layout
        targets = list(layout.averages)
        try:
            pairs = [
                (values, scores.values[layout.column_numbers[name], :, targets.index(target)])
                for target, name, values in study.values(stored[layout.filter], n)
                if name in layout.averages.get(target, ())
            ]
        except StoreError:
            # A folder may have been passed on without its replications.
            pairs = []
        is_same = all(np.allclose(*pair, _TOLERANCE, _TOLERANCE, equal_nan=True) for pair in pairs)
        if not is_same or (not pairs and cases[key].has_own_code):
            changed.append(layout.filter)
    return changed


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
