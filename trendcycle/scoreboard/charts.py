"""The figures that a study's summary is enough for."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from trendcycle.compose.record import external_sources
from trendcycle.core.errors import SettingError, suggest
from trendcycle.metrics.ranking import LOSSES, Contest
from trendcycle.report import study_charts
from trendcycle.report.chart import Chart
from trendcycle.report.names import filter_name, process_name
from trendcycle.report.records import Record, distinct, grouped, point_label, swept_keys
from trendcycle.report.sweep_charts import SweepAxes, sweep_chart
from trendcycle.report.words import setting_name, statistic_axis, statistic_name
from trendcycle.scoreboard.scores import Score, groups, setting_label, study_scores
from trendcycle.scoreboard.tables import board_title
from trendcycle.store.losses import stored_losses
from trendcycle.store.study_folder import StudyFolder

_MOST_PANELS = 6
_MOST_BARS = 60
_MOST_HEAT_ROWS = 60


def main_chart(
    study: StudyFolder, metric: str | None = None, dgp: str | None = None, target: str | None = None
) -> Chart:
    """A sweep's curves; or else bars by process and filter, or a heat map if they are many."""
    records = chosen_records(study, metric, dgp, target)
    if keys := plotted_keys(study):
        few = some_processes(records)
        fits = len(grouped(few, "dgp", "target")) <= _MOST_PANELS
        return _curves(study, few if fits else first_targets(few), keys[0])
    records = [record for (record, *_) in grouped(records, "dgp", "target", "filter").values()]
    metric = records[0]["metric"]
    if metric in LOSSES and len(grouped(records, "dgp", "filter")) > _MOST_BARS:
        target = min(distinct(records, "target"))
        shown = (r for r in records if r["target"] == target)
        losses = [(process_name(r), filter_name(r), r["value"]) for r in shown]
        return _heat_map(records[0] | {"target": target}, losses)
    only = "" if distinct(records, "dgp")[1:] else f"{process_name(records[0])}: "
    records.sort(key=lambda record: record["target"])
    placed = [r | {"case": process_name(r), "panel": f"{only}{r['target']} cycle"} for r in records]
    title = f"{statistic_name(metric)} by process and filter"
    return study_charts.bars("scoreboard", title, placed, axis_label(study, metric))


def chosen_records(
    study: StudyFolder, metric: str | None = None, dgp: str | None = None, target: str | None = None
) -> list[Record]:
    """Return the summary's rows of one metric.

    By default they are the scoreboard's errors, on common dates, or else the first statistic.
    """
    rows = study.names.added_to(study.summary)
    if metric is None:
        scored = list(rows["metric"][rows["filter"] != "truth"]) or list(rows["metric"])
        metric = next((loss for loss in LOSSES if loss in scored), scored[0])
        if metric in LOSSES:
            rows = pd.DataFrame(loss.record for loss in stored_losses(study))
    for column, value in (("metric", metric), ("dgp", dgp), ("target", target)):
        known = list(dict.fromkeys(rows[column]))
        if value is not None and value not in known:
            raise SettingError(column, f"there is no {value} here; {suggest(str(value), known)}")
        rows = rows if value is None else rows[rows[column] == value]
    return rows.to_dict("records")


def some_processes(records: list[Record]) -> list[Record]:
    """As many as a figure has panels, spread over the study. `panel` names each."""
    names = distinct(records, "dgp")
    kept = {names[i] for i in np.linspace(0, len(names) - 1, _MOST_PANELS).round().astype(int)}
    shown = (record for record in records if record["dgp"] in kept)
    return [r | {"panel": f"{process_name(r)}: {r['target']} cycle"} for r in shown]


def first_targets(records: list[Record]) -> list[Record]:
    first = {dgp: found[0]["target"] for (dgp,), found in grouped(records, "dgp").items()}
    return [record for record in records if record["target"] == first[record["dgp"]]]


def plotted_keys(study: StudyFolder) -> list[str]:
    """The swept keys, but for a choice of filters, which are lines already."""
    return [key for key in swept_keys(study.summary) if key != "filters"]


def at_first_values(records: list[Record], keys: list[str]) -> tuple[list[Record], str]:
    """Return the records at the first value of these keys, and words that say so."""
    kept = [r for r in records if all(r[key] == records[0][key] for key in keys)]
    return kept, f", at {point_label(records[0], keys)}" if keys else ""


def axis_label(study: StudyFolder, metric: str) -> str:
    # The built-in processes are in 100 × ln.
    is_own = any(key.startswith("dgp.") for key in study.manifest["own_code"])
    is_own |= bool(external_sources(study.manifest))
    return statistic_axis(metric, "units of the series" if is_own else "percentage points")


def sweep_charts(study: StudyFolder) -> Iterator[Chart]:
    """For each swept key, a figure per definition of the cycle."""
    records = some_processes(chosen_records(study))
    first = first_targets(records)
    shown = set(distinct(first, "panel"))
    second = [record for record in records if record["panel"] not in shown]
    for key in plotted_keys(study):
        yield _curves(study, first, key)
        if second:
            yield _curves(study, second, key, suffix=f"_{second[0]['target']}")


def _curves(study: StudyFolder, records: list[Record], key: str, suffix: str = "") -> Chart:
    others = [other for other in plotted_keys(study) if other != key]
    records, where = at_first_values(records, others[1:])
    metric, second = records[0]["metric"], others[0] if others else None
    xlabel, legend = (
        setting_name(name or "", study.config["frequency"], study.names) for name in (key, second)
    )
    shown = SweepAxes(key, second, xlabel + where, axis_label(study, metric), legend)
    title = f"{statistic_name(metric)} by {' and '.join([key, *others[:1]])}{where}"
    if suffix:
        title += f", against the {records[0]['target']} cycle"
    return sweep_chart("sweep_" + re.sub(r"\W", "_", key) + suffix, title, records, shown)


def overviews(study: StudyFolder) -> list[Chart]:
    """The scoreboard as bars, if they are few, and as a heat map for each of its panels."""
    rivals = [score for score in study_scores(study) if score.competes]
    boards = groups(rivals, lambda score: score.board)
    boards = [scores for scores in boards if len({score.label for score in scores}) > 1]
    # A heat map shows each error as a multiple of the best, so it takes a fair contest.
    fair = [scores for scores in boards if _has_common_dates(scores)]
    maps = [_heat_map(scores[0].record, list(map(_heat_cell, scores))) for scores in fair]
    if not boards or plotted_keys(study):
        return maps
    main = main_chart(study)
    if fair != boards:
        main = replace(main, caption=f"{main.caption} Each filter is scored on its own dates.")
    return maps if main.name in {chart.name for chart in maps} else [main, *maps]


def _has_common_dates(scores: list[Score]) -> bool:
    return all(Contest(row).has_common_dates for row in groups(scores, lambda score: score.case))


def _heat_cell(score: Score) -> tuple[str, str, float]:
    return score.case, f"{score.name} {setting_label(score.setting)}".strip(), score.value


def _heat_map(board: Record, cells: list[tuple[str, str, float]]) -> Chart:
    """Draw the loss at each row and column, of the metric and target that `board` names."""
    table: dict[str, dict[str, float]] = {}
    for row, column, value in cells:
        table.setdefault(row, {})[column] = value
    losses = pd.DataFrame(list(table.values()), index=list(table))
    title = board_title(board)
    if max(losses.shape) > _MOST_HEAT_ROWS:
        title += f" (the first {_MOST_HEAT_ROWS} of {max(losses.shape)})"
    shown = losses.iloc[:_MOST_HEAT_ROWS, :_MOST_HEAT_ROWS]
    return study_charts.heat_map(f"heat_map_{board['metric']}_{board['target']}", title, shown)


def distributions(study: StudyFolder) -> Chart:
    records, where = at_first_cell(study)
    metric = records[0]["metric"]
    title = f"{statistic_name(metric)} across replications{where}"
    return study_charts.distributions("distributions", title, records, axis_label(study, metric))


def at_first_cell(study: StudyFolder) -> tuple[list[Record], str]:
    """A record per panel and filter, for the figures that have no axis for a swept key."""
    records, where = at_first_values(
        first_targets(some_processes(chosen_records(study))), plotted_keys(study)
    )
    return [record for (record, *_) in grouped(records, "dgp", "filter").values()], where
