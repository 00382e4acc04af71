"""A stored study's losses, each with the dates that it covers."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache, partial

from trendcycle.compose.stored import built_in_filter
from trendcycle.core.errors import StoreError
from trendcycle.core.types import Array
from trendcycle.metrics.ranking import FULL_SAMPLE_LOSSES, LOSSES, Loss
from trendcycle.report.records import Record
from trendcycle.store.study_folder import StudyFolder

ORACLES = ("oracle", "oracle_real_time")
# Stands for the dates of a loss in real time, which are the same for every filter.
REAL_TIME = "real time"


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredLoss(Loss):
    """A loss with its row of the study's summary.

    Its `dates` are how many are left out at the start and at the end, if the folder says so.
    """

    # On common dates it has a `case` of its own. `summary_case` is always that of the summary.
    record: Record


def oracles(study: StudyFolder) -> set[str]:
    """Return the labels of the filters that are told the process."""
    entries = (e for cell in study.manifest["cells"] for e in cell["config"]["filters"].items())
    return {
        label
        for label, entry in entries
        if entry.get("use", label) in ORACLES
        if f"filters.{label}" not in study.manifest["own_code"]
    }


def stored_losses(study: StudyFolder, on_common_dates: bool = True) -> list[StoredLoss]:
    """Return a loss for each row of the summary that holds one.

    `on_common_dates` takes a filter's loss on the dates that it shares with its rivals, wherever
    the study stored one. Otherwise each has the dates on which it is defined, as in the summary.
    """
    summary, told = study.names.added_to(study.summary), oracles(study)
    place = [*study.points[0], "dgp", "filter", "target", "metric"]
    shared = study.common_summary.to_dict("records") if on_common_dates else []
    common = {tuple(record[key] for key in place): record for record in shared}
    layouts, dates = study.layouts | study.common_layouts, dates_by_case(study)
    # A few at a time, so that the leader is read once and a long study's memory stays flat.
    read = lru_cache(maxsize=4)(partial(_replications, study))
    losses = []
    for own in summary[summary["metric"].isin(LOSSES)].to_dict("records"):
        record = own | common.get(tuple(own[key] for key in place), {})
        layout, metric = layouts[record["case"]], record["metric"]
        size = record["n"] + record["n_failed"]
        loss = StoredLoss(
            label=record["filter"],
            value=record["value"],
            mcse=record["mcse"],
            dates=dates[layout.case] if metric in FULL_SAMPLE_LOSSES else REAL_TIME,
            kind=layout.averages[record["target"]][metric],
            n_failed=record["n_failed"],
            replications=partial(read, record["case"], record["target"], metric, size),
            competes=record["filter"] not in told,
            record=record | {"summary_case": own["case"]},
        )
        losses.append(loss)
    return losses


def _replications(study: StudyFolder, case: str, target: str, metric: str, n: int) -> Array | None:
    layout = study.layouts.get(case) or study.common_layouts[case]
    try:
        return next(values for own, _, values in study.values(layout, n, [metric]) if own == target)
    except StoreError:
        # A folder may have been passed on without its replications.
        return None


def dates_by_case(study: StudyFolder) -> dict[str, Hashable]:
    """Return how many dates each case leaves out at its ends, or text if that is not known."""
    if "dates" in study.manifest:
        return {case: tuple(ends) for case, ends in study.manifest["dates"].items()}
    # Releases 0.1 and 0.2 did not record them, but a built-in filter knows its margins.
    dates: dict[str, Hashable] = {}
    for job in study.jobs:
        config = study.manifest["cells"][job["cell"]]["config"]
        skipped = config["skip_first"], config["skip_last"]
        known = {}
        for case in job["cases"]:
            if chosen := built_in_filter(study.manifest, job["cell"], study.layouts[case].filter):
                known[case] = tuple(map(max, skipped, chosen.margins))
        # With this entry, release 0.2 says that the filters of each cell had the same dates.
        are_alike = study.manifest.get("common_dates", "absent") is None
        usual = next(iter(known.values()), f"those of cell {job['cell']}")
        for case in job["cases"]:
            dates[case] = known.get(case, usual if are_alike else f"those of {case}")
    return dates
