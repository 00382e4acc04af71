"""Before stored replications are reused, a few are computed again and compared.

A hash cannot see all that a function depends on: a file, the environment, an installed package.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from trendcycle.runners.plan import Case, Job
from trendcycle.runners.task import Task
from trendcycle.runners.workers import Workers
from trendcycle.store.part_file import Part, same_values
from trendcycle.store.summaries import flagged_rows

# The hash of built-in code is complete, so one replication of it is only a safeguard.
CHECKS_OF_OWN_CODE = 6


def stale_cases(
    stored: Mapping[str, Sequence[Part]], jobs: Sequence[Job], workers: Workers
) -> set[str]:
    """The cases whose files hold a replication that now comes out differently."""
    owners = {key: index for index, job in enumerate(jobs) for key in job.cases}
    # Cases that are checked on the same replication share its draw.
    together: dict[tuple[int, int], list[str]] = defaultdict(list)
    for key, parts in stored.items():
        for replication in _chosen(jobs[owners[key]].cases[key], parts):
            together[owners[key], replication].append(key)
    tasks = (Task(job, tuple(keys), r, r + 1) for (job, r), keys in together.items())
    stale = set()
    for task, scores in workers.scores(tasks).items():
        for key, now in scores.items():
            part = next(part for part in stored[key] if part.start <= task.start < part.stop)
            columns = jobs[task.job].cases[key].layout.columns
            if not same_values(part.numbers(task.start, task.stop, columns), now.values[:, 0]):
                stale.add(key)
    return stale


def _chosen(case: Case, parts: Sequence[Part]) -> set[int]:
    """Evenly spread, and the first that failed, since its cause may have been mended."""
    if not case.has_own_code:
        return {parts[0].start}
    ends = np.cumsum([part.stop - part.start for part in parts])
    places = np.linspace(0, ends[-1] - 1, CHECKS_OF_OWN_CODE).astype(int)
    holders = np.searchsorted(ends, places, side="right")
    chosen = {int(parts[i].stop - ends[i] + p) for i, p in zip(holders, places, strict=True)}
    for table in flagged_rows((part, part.start, part.stop) for part in parts):
        rows = zip(table["replication"].to_pylist(), table["status"].to_pylist(), strict=True)
        if failed := [replication for replication, status in rows if status == "failed"]:
            return chosen | {failed[0]}
    return chosen
