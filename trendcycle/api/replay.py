"""Regenerates stored replications from the settings in a manifest."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from trendcycle.compose.catalogue import COMPONENT_GROUPS, config_folder, options
from trendcycle.compose.merge import configure_sweep
from trendcycle.compose.overrides import Overrides
from trendcycle.core.errors import SettingError, StoreError, suggest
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
        job = rebuild(stored, entry, config_dir or stored.manifest["config_dir"])
    else:
        job = stored.live_jobs[stored.jobs.index(entry)]
    assert job is not None
    changed = set(job.cases) != set(entry["cases"])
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
    config = dict(stored.manifest["cells"][entry["cell"]]["config"])
    # The recorded settings are complete, so the experiment's file is not needed.
    del config["experiment"]
    config |= {"dgp": {entry["dgp"]: config["dgp"][entry["dgp"]]}, "target_metrics": []}
    # In a sweep, these may be there for another cell's sake.
    for key, kind in SHOCK_SETTINGS.items():
        config[key] = config[key] if config["shocks"] == kind else None
    if only is not None:
        kept = {label: value for label, value in config["filters"].items() if label in only}
        config |= {"filters": kept, "metrics": {"volatility": {}}}
    for group in COMPONENT_GROUPS:
        built_in, known = options(group), options(group, config_folder(config_dir))
        found = {}
        for label, settings in config[group].items():
            name = settings.get("use", label)
            misnamed = name in built_in and f"{group}.{label}" in stored.manifest["own_code"]
            if name in known and not misnamed and "_target_" not in settings:
                found[label] = settings
            elif only is None:
                raise StoreError(
                    f"{group}.{label} is your own; give its config_dir=, or call replay on "
                    "the result that trendcycle.run returns"
                )
        config[group] = found
    if not config["dgp"]:
        return None
    return make_plan(configure_sweep("run", Overrides(config | {"config_dir": config_dir}))).jobs[0]


def _find_job(stored: StudyFolder, dgp: str | None, cell: Mapping[str, Any]) -> dict[str, Any]:
    jobs = stored.jobs
    cells = [entry["sweep"] for entry in stored.manifest["cells"]]
    swept = [key for key in cells[0] if key != "dgp"]
    for key in cell:
        if key not in swept:
            raise SettingError(
                key, f"no such setting; {suggest(key, [*swept, 'replication', 'dgp'])}"
            )
    for key in swept:
        jobs = [job for job in jobs if key in cell and cell[key] == cells[job["cell"]][key]]
        if not jobs:
            values = dict.fromkeys(str(point[key]) for point in stored.points)
            raise SettingError(key, f"was swept; set it to one of {', '.join(values)}")
    names = list(dict.fromkeys(job["dgp"] for job in jobs))
    if dgp not in names and (dgp is not None or len(names) > 1):
        raise SettingError("dgp", f"must name one of the study's; {suggest(dgp or '', names)}")
    return next(job for job in jobs if dgp in (None, job["dgp"]))
