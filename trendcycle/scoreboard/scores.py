"""A study's errors, grouped into contests, and who leads each beyond Monte Carlo error."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from trendcycle.compose.record import external_sources
from trendcycle.metrics.ranking import LOSSES, Contest
from trendcycle.report.names import filter_name, process_name
from trendcycle.report.records import Record, grouped, swept_keys, value_label, varies
from trendcycle.store.losses import StoredLoss, stored_losses
from trendcycle.store.study_folder import StudyFolder

Item = TypeVar("Item")

# These change the draws or what is scored, so no value of theirs is better than another.
_NEUTRAL = (
    *("seed", "replications", "target_mcse", "experiment"),
    *("targets", "metrics", "skip_first", "skip_last"),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Score(StoredLoss):
    """One filter's error, at one of its swept settings, on one process."""

    # Swept values that belong to the process or the design, and to this filter.
    conditions: dict[str, Any]
    setting: dict[str, Any]
    # Those conditions that name a user's model or draws, of which none is better than another.
    files: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """Return the filter's display name."""
        return filter_name(self.record)

    @property
    def case(self) -> str:
        """Return the process, with the swept values that it shares with its rivals."""
        return _case(process_name(self.record), self.conditions)

    @property
    def board(self) -> tuple[str, str]:
        """Return the metric and the definition of the true cycle."""
        return self.record["metric"], self.record["target"]


ScoreContest = Contest[Score]


def short_key(key: str) -> str:
    """`lamb` for `filters.hp.lamb`, where the filter or the process is named already."""
    return key.rpartition(".")[2] if key.count(".") > 1 else key


def setting_label(values: Mapping[str, Any], between: str = ", ") -> str:
    return between.join(f"{short_key(key)}={value_label(value)}" for key, value in values.items())


def _case(dgp: str, values: Mapping[str, Any]) -> str:
    return f"{dgp} ({setting_label(values)})" if values else dgp


def groups(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    found: dict[Hashable, list[Item]] = {}
    for item in items:
        found.setdefault(key(item), []).append(item)
    return list(found.values())


def study_scores(study: StudyFolder, on_common_dates: bool = True) -> list[Score]:
    """Return one score per process, filter and swept value, without the copies of a sweep."""
    keys, losses = swept_keys(study.summary), stored_losses(study, on_common_dates)
    metrics = [name for name in LOSSES if any(x.record["metric"] == name for x in losses)]
    if "rmse_cycle" in metrics and "mse_cycle" in metrics:
        metrics.remove("mse_cycle")
    records: list[Record] = [
        x.record | {"loss": x} for x in losses if x.record["metric"] in metrics
    ]
    records.sort(key=lambda record: (metrics.index(record["metric"]), record["target"]))
    of_filters = [key for key in keys if key.lstrip("+~").partition(".")[0] == "filters"]
    external = {label for label, _, _ in external_sources(study.manifest)}
    files = tuple(k for k in keys if k.startswith("dgp.") and k.endswith((".model", ".file")))
    scores = []
    for (*_, dgp), on_process in grouped(records, "metric", "target", "dgp").items():
        by_filter = grouped(on_process, "filter")
        shared = [
            key
            for key in keys
            if key not in of_filters and _moves_process(key, dgp, by_filter.values(), keys)
        ]
        for (label,), found in by_filter.items():
            # Through an interpolation, one filter's key can move another filter too.
            own = [k for k in of_filters if _names(k, "filters", label) or varies(found, k, keys)]
            for first, *_ in grouped(found, *shared, *own).values():
                conditions, setting = ({key: first[key] for key in part} for part in (shared, own))
                loss, its_files = vars(first["loss"]), files if dgp in external else ()
                scores.append(
                    Score(**loss, conditions=conditions, setting=setting, files=its_files)
                )
    return scores


def _names(key: str, group: str, label: str) -> bool:
    return key.split(".")[:2] == [group, label]


def _moves_process(key: str, dgp: str, by_filter: Iterable[list[Record]], keys: list[str]) -> bool:
    """Say whether a key bears on this process. It need not name it, as `dgp.sigma` does not."""
    if not key.startswith("dgp.") or _names(key, "dgp", dgp):
        return True
    return any(varies(records, key, keys) for records in by_filter)


def filter_contests(scores: Sequence[Score]) -> list[ScoreContest]:
    """Return a contest per case and true cycle. A swept filter enters at its best setting."""
    contests = []
    for rivals in groups(scores, lambda score: (score.board, score.case)):
        by_filter = groups(rivals, lambda score: score.label)
        contests.append(Contest([(Contest(own).ranked or own)[0] for own in by_filter]))
    return contests


def free_values(score: Score) -> dict[str, Any]:
    """Return the swept values that a sweep chooses among: the filter's, or else the conditions."""
    conditions = (item for item in score.conditions.items() if item[0] not in score.files)
    return score.setting or {k: v for k, v in conditions if k.partition(".")[0] not in _NEUTRAL}


def held_values(score: Score) -> dict[str, Any]:
    """The swept values that are not being chosen among."""
    return {key: value for key, value in score.conditions.items() if key not in free_values(score)}


def held_case(score: Score) -> str:
    return _case(process_name(score.record), held_values(score))


def value_contests(scores: Sequence[Score]) -> list[ScoreContest]:
    """Return a contest among swept values for each filter and case; none without a sweep."""
    tuned = [score for score in scores if score.setting]
    entered = [score for score in tuned or scores if score.competes and free_values(score)]
    rivals = groups(entered, lambda score: (score.board, held_case(score), score.label))
    return list(map(Contest, rivals))
