"""The race's contests: on each process and target, which filter has the least error."""

from trendcycle.metrics.ranking import Contest
from trendcycle.store.losses import StoredLoss, stored_losses
from trendcycle.store.study_folder import StudyFolder

USES = {"rmse_cycle": "history", "rmse_real_time": "real time"}

RaceContest = Contest[StoredLoss]


def contests(result: StudyFolder, metric: str) -> list[RaceContest]:
    """Return a contest for each process and target on which any filter has a value."""
    rivals: dict[tuple[str, str], dict[str, StoredLoss]] = {}
    for loss in stored_losses(result):
        if loss.record["metric"] == metric:
            rivals.setdefault((loss.record["dgp"], loss.record["target"]), {})[loss.label] = loss
    held = (Contest(list(losses.values())) for losses in rivals.values())
    return [contest for contest in held if contest.ranked]


def process_of(contest: RaceContest) -> str:
    """Return the label of the process on which a contest was held."""
    return contest.entrants[0].record["dgp"]


def target_of(contest: RaceContest) -> str:
    """Return the definition of the true cycle that a contest was scored against."""
    return contest.entrants[0].record["target"]
