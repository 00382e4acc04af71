"""Regenerates stored replications from the settings in a manifest."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from trendcycle.compose.catalogue import COMPONENT_GROUPS, config_folder
from trendcycle.compose.entries import built_in_entry
from trendcycle.compose.hydra_loader import command_defaults
from trendcycle.compose.merge import SweepCell
from trendcycle.compose.stored import stored_entry, with_stored_source
from trendcycle.compose.study import Design
from trendcycle.core.errors import SettingError, StoreError, suggest
from trendcycle.core.messages import one_line, setting
from trendcycle.runners.batch import batches
from trendcycle.runners.plan import SHOCK_SETTINGS, TRUTH, Job, make_plan
from trendcycle.runners.prepared import PreparedJob
from trendcycle.store.study_folder import StudyFolder
from trendcycle.user.worker_setup import worker_setup


@dataclass(frozen=True)
class Replay:
    dgp: str
    cell: int
    # date, filter, target, observed, trend, cycle, status, reason
    frame: pd.DataFrame
    code_changed: bool


def replay(
    stored: StudyFolder,
    replication: int,
    dgp: str | None,
    cell: Mapping[str, Any],
    config_dir: str | None = None,
) -> Replay:
    entry = _find_job(stored, dgp, cell)
    if not 0 <= replication < entry["replications"]:
        raise SettingError("replication", f"must be from 0 to {entry['replications'] - 1}")
    if stored.live_jobs is None:
        job = rebuild(stored, entry, config_dir)
    else:
        job = stored.live_jobs[stored.jobs.index(entry)]
    assert job is not None
    changed = set(job.summary_cases) != set(entry["cases"])
    return Replay(entry["dgp"], entry["cell"], replication_frame(job, replication), changed)


def replication_frame(job: Job, replication: int) -> pd.DataFrame:
    frames = []
    with worker_setup():
        ((_, batch),) = batches(PreparedJob(job), replication, replication + 1)
        targets = [t for t in job.process.instance.targets if t in job.design.targets]
        for label in (TRUTH, *job.filters):
            by_target = label == TRUTH or job.filters[label].needs_process
            for target in targets if by_target else targets[:1]:
                split = batch.estimate(label, target)
                status = "failed" if split.failures else "warning" if split.warnings else "ok"
                columns = {
                    "date": range(1, job.design.n_obs + 1),
                    "filter": label,
                    "target": target if by_target else "",
                    "observed": batch.sample.y[:, 0],
                    "trend": split.trend[:, 0],
                    "cycle": split.cycle[:, 0],
                    "status": status,
                    "reason": split.failures.get(0) or split.warnings.get(0, ""),
                }
                frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def rebuild(
    stored: StudyFolder,
    entry: Mapping[str, Any],
    config_dir: str | None,
    only: Collection[str] | None = None,
) -> Job | None:
    """The job behind one of the manifest's `jobs`. Own code is found only through `config_dir`.

    With `only`, it has those of these filters that can be found; None if the process cannot.
    """
    manifest, folder = stored.manifest, config_folder(config_dir)
    recorded = manifest["cells"][entry["cell"]]["config"]
    config: dict[str, Any] = _design(recorded) | {"config_dir": config_dir}
    for group in COMPONENT_GROUPS:
        labels = [entry["dgp"]] if group == "dgp" else list(recorded[group])
        if group == "filters" and only is not None:
            labels = [label for label in labels if label in only]
        config[group] = {}
        for label in labels:
            if found := stored_entry(manifest, entry["cell"], group, label, folder):
                config[group][label] = found
            elif only is None:
                raise StoreError(_how_to_find(f"{group}.{label}", manifest))
    if not config["dgp"]:
        return None
    label = entry["dgp"]
    config["dgp"][label] = with_stored_source(manifest, entry["cell"], label, config["dgp"][label])
    if only is not None and not any("sd_cycle" in x.columns for x in stored.layouts.values()):
        # The stored metrics may all need what was left out, and a plan must score something.
        config["metrics"]["volatility"] = built_in_entry("metrics", "volatility")
    return make_plan([SweepCell({}, config)]).jobs[0]


def _design(recorded: Mapping[str, Any]) -> dict[str, Any]:
    """Return a cell's design, with the default of any setting that its release did not have."""
    settings = command_defaults("run") | dict(recorded)
    design = {field.name: settings[field.name] for field in fields(Design)}
    if isinstance(design["shocks_sample"], str):
        raise StoreError("the manifest names a file for shocks_sample, where a run stores numbers")
    # In a sweep, these may be there for another cell's sake.
    unused = {key: None for key, kind in SHOCK_SETTINGS.items() if design["shocks"] != kind}
    return design | unused | {"target_metrics": []}


def _how_to_find(key: str, manifest: Mapping[str, Any]) -> str:
    if not manifest["config_dir"]:
        return f"{key} is your own; give its config_dir=, or replay the result that run returns"
    given = setting("config_dir", one_line(manifest["config_dir"]))
    return f"{key} is not built in; if you trust its code, give its folder. The run had {given}"


def _find_job(stored: StudyFolder, dgp: str | None, cell: Mapping[str, Any]) -> dict[str, Any]:
    jobs = stored.jobs
    cells = [entry["sweep"] for entry in stored.manifest["cells"]]
    swept = list(stored.points[0])
    for key in cell:
        if key not in swept:
            raise SettingError(
                key, f"no such setting; {suggest(key, [*swept, 'replication', 'dgp'])}"
            )
    # A column that tells one process's calibrations apart says nothing of another process.
    needed = [key for key in swept if key in cells[0] or dgp in (None, key.split(".")[1])]
    for key in needed:
        # A value may be given as it was swept, or as the tables show it.
        jobs = [
            job
            for job in jobs
            if key in cell
            and cell[key] in (cells[job["cell"]].get(key), stored.points[job["cell"]][key])
        ]
        if not jobs:
            values = dict.fromkeys(str(point[key]) for point in stored.points)
            raise SettingError(key, f"was swept; set it to one of {', '.join(values)}")
    names = list(dict.fromkeys(job["dgp"] for job in jobs))
    if dgp not in names and (dgp is not None or len(names) > 1):
        raise SettingError("dgp", f"must name one of the study's; {suggest(dgp or '', names)}")
    return next(job for job in jobs if dgp in (None, job["dgp"]))
